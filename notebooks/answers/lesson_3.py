"""The judges of lesson 3."""

from functools import cache
from typing import Any

import numpy as np
from support.birth_death import MEAN, SD, invented_outbreak, serial_interval

import epikit as ek
from epikit.classroom import Checks, Wrong, choose, day_number, expect, number, returned

check = Checks()
DAY_1 = "2020-02-15"


def italy(last_day: str = "2020-04-10") -> Any:
    return ek.load("covid19", "Italy").loc[:last_day]


@cache
def fit_of(last_day: str = "2020-04-10", to: str | None = None) -> ek.Fit:
    lifted = {"mu": (None, None)} if to else None
    return ek.fit(ek.BirthDeath, italy(last_day), to=to, bounds=lifted)


@cache
def sir_fit(*to: str) -> ek.Fit:
    return ek.fit(ek.SIR, italy(), to=list(to))


def peak_of_new_cases(a: float, b: float, mu: float) -> float:
    """Found by looking at the curve, so that this file does not give the formula away."""
    t = np.arange(0, 300, 0.01)
    model = ek.BirthDeath(a, b, mu, 1)
    return float(t[np.argmax(model.infection_rate(t) * model.active(t))])


@check.exercise("3.1")
def constant_rates(active_on_day_20: Any) -> str:
    curves = ek.BirthDeath(a=0.3, b=0, mu=0.1, I0=5).curves(20).iloc[0]
    slips = {
        5 * np.exp(0.3 * 20): "That is with nobody removed. Cases grow at the rate λ − μ.",
        5 * np.exp(0.4 * 20): "Removals lower the active cases: they grow at the rate λ − μ.",
        5 * 1.2**20: "That grows in one step a day. Here growth is continuous, so use np.exp.",
        curves.active / 5: "That is from one case, and there are five.",
        curves.active / np.exp(0.2): "That is after 19 days. The five cases belong to t = 0.",
        curves.total: "That is the total. Some of those cases are no longer active.",
    }
    advice = "Solve dI/dt = (λ − μ)·I with I(0) = 5, and put in t = 20."
    expect(active_on_day_20, curves.active, advice, slips)
    return "Constant rates mean exponential growth for ever. For a peak, λ has to fall."


@check.exercise("3.2")
def new_cases_turn_first(new_cases_peak: Any) -> str:
    for a, b, mu in [(0.7, 0.04, 0.09), (1.3, 0.11, 0.03), (0.25, 0.01, 0.06)]:
        answer, right = returned(new_cases_peak, a, b, mu), peak_of_new_cases(a, b, mu)
        active_peak = ek.BirthDeath(a, b, mu, 1).peak_day
        slips = {
            active_peak: "That is the peak of active cases. New cases are λ·I, and λ is falling.",
            right / np.log(10): "Use the natural logarithm, np.log, not log10.",
            -right: "Your day is negative. Mind the sign when you take logarithms.",
        }
        advice = (
            f"For a = {a}, b = {b} and mu = {mu}, new cases peak on day {right:.1f}; "
            f"you give {answer:.1f}. Set the slope of log(λ·I) to zero."
        )
        expect(answer, right, advice, slips, within=0.06)
    return (
        "New cases always peak before active cases do. This day is lesson 2's turning point, and "
        "Italy's active cases went on rising for a month after it."
    )


@check.exercise("3.3")
def removal_rate(mu_estimate: Any) -> str:
    if np.size(mu_estimate) > 1 and not isinstance(mu_estimate, tuple | np.ndarray):
        raise Wrong("That is a whole column. Take the removed on the last day, with .iloc[-1].")
    known = italy()
    removed, area = known.total - known.active, known.active.sum()
    right = removed.iloc[-1] / area
    slips = {
        1 / right: "That is 1/μ, the days for which a case stays active.",
        removed.sum() / area: "The removed are a running total: take the last, not their sum.",
        known.total.iloc[-1] / area: "That uses the total. The removed are total minus active.",
        known.deaths.iloc[-1] / area: "Those are only the dead. The recovered are removed too.",
        known.total.iloc[-1] - known.active.iloc[-1] / area: "Put the subtraction in brackets.",
        fit_of().model.mu: "That is the fitted μ. Here, work it out from the counts alone.",
    }
    advice = "Divide the removed on 10 April by the sum of all the days' active cases."
    expect(mu_estimate, right, advice, slips, rel=0.04, share=True)  # room for the trapezium rule
    return (
        f"About {right:.3f} per day, so a case stayed active for {1 / right:.0f} days. "
        "This needs both series: neither alone shows the removed."
    )


@check.exercise("3.4")
def joint_against_single(mu_joint: Any, mu_active_alone: Any) -> str:
    fits = [fit_of("2020-03-21", to) for to in (None, "active", "total")]
    both, active, total = (fit.model.mu for fit in fits)
    slips = {
        fit_of().model.mu: "That mu_joint is from the counts to 10 April. End them on 21 March.",
        active: "The two answers are the wrong way round.",
    }
    advice = "For mu_joint, end the table on 21 March and leave out `to`."
    expect(mu_joint, both, advice, slips, rel=0.02, share=True, name="mu_joint", fits=fits[:2])
    if abs(number(mu_active_alone, "mu_active_alone")) < 1e-6:
        raise Wrong("mu_active_alone has stopped on its bound of 0. Lift it with `bounds`.")
    slips = {
        total: 'That is the fit to the total. Change it to to="active".',
        both: "mu_active_alone is the joint fit's again. Take it from your second fit.",
        -active: "mu_active_alone has lost its sign, which is the point.",
    }
    advice = 'For mu_active_alone, use the same days, to="active" and the lifted bound.'
    expect(
        mu_active_alone,
        active,
        advice,
        slips,
        rel=0.02,
        share=True,
        name="mu_active_alone",
        fits=fits[:2],
    )
    return (
        f"Either series alone gives an impossible μ. Together they give {both:.3f}, because the "
        "gap between them is the removed, which is what μ describes."
    )


@check.exercise("3.5")
def reproduction_number_one(day_R_is_1: Any, R_at_new_peak: Any) -> str:
    model = fit_of().model
    turning_day = peak_of_new_cases(model.a, model.b, model.mu)
    day = day_number(day_R_is_1, DAY_1, "day_R_is_1")
    for slip, reply in {
        turning_day: "That is the peak of new cases; R(t) is still above 1 then.",
        fit_of(to="total").model.peak_day: "That is the line of the fit to the total alone.",
    }.items():
        if abs(day - slip) <= 1.5:
            raise Wrong(f"day_R_is_1: {reply}")
    advice = "For day_R_is_1, find where the joint fit's line meets the level line at 1."
    expect(day, model.peak_day, advice, within=1.5, name="day_R_is_1")
    right = float(model.reproduction_number(turning_day))
    slips = {
        1: "The day is right. But R(t) is 1 when active cases peak, and new cases peak earlier.",
        turning_day: "That is the day on which new cases peak. Put it into equation 12.",
        right * model.mu: "That is λ on that day. Divide it by μ.",
        right - 1: "That is b/μ. On that day λ is μ + b.",
    }
    advice = "The day is right. For R_at_new_peak, put the day of exercise 3.2 into equation 12."
    expect(R_at_new_peak, right, advice, slips, rel=0.035, name="R_at_new_peak")  # a whole day
    return (
        f"Day {model.peak_day:.1f} is the peak day again: active cases turn when each case just "
        f"replaces itself. Yet new cases fall from day {turning_day:.1f}, with R at {right:.1f}."
    )


@check.exercise("3.6")
def narrow_interval(reason: Any) -> str:
    replies = {
        "a": "More rows make such an interval narrower still.",
        "b": "The form was wrong, as λ levelled off, and errors in a running total are not "
        "independent. The interval knows of neither.",
        "c": "Chance gives near misses. This one was by ten times the interval's half-width.",
        "d": "It did: we and the paper reach the same fit with different software.",
    }
    return choose(reason, "b", replies)


@check.exercise("3.7")
def against_sir(sir_population: Any, sir_peak_day: Any) -> str:
    sir = sir_fit("active", "total")
    if number(sir_population, "sir_population") > 1e7:
        raise Wrong("That is the N to expect. Let the fit choose N, and report what it finds.")
    advice = 'Fit both series, to=["active", "total"], using the table `known`.'
    expect(sir_population, sir.model.N, advice, rel=0.02, name="sir_population", fits=[sir])
    day = day_number(sir_peak_day, DAY_1, "sir_peak_day")
    slips = {fit_of().model.peak_day: "N is right. That peak day is the birth-and-death fit's."}
    advice = "N is right. The peak day is the fit's .model.peak_day."
    expect(day, sir.model.peak_day, advice, slips, within=0.6, name="sir_peak_day", fits=[sir])
    return (
        f"SIR needs an Italy of {round(sir.model.N, -3):,.0f} people, fewer than were to fall ill "
        f"by May. Its RMSE is {sir.rmse / fit_of().rmse:.1f} times the birth-and-death fit's, and "
        f"its peak, day {sir.model.peak_day:.0f}, had already passed."
    )


@check.exercise("3.8")
def against_no_model(same_as_last_week: Any) -> str:
    model = ek.printed("viswanath2020", "Annex Table 7").total
    happened = ek.printed("viswanath2020", "Annex actual counts").total
    wins = []
    for country in model.index:
        cases = ek.load("covid19", country).loc[:"2020-06-03"]
        last, daily = cases.total.iloc[-1], cases.new.iloc[-7:].mean()
        right = last + 17 * daily
        slips = {
            17 * daily: "Those are the 17 days' new cases. Add the total on 3 June.",
            last + 17 * 7 * daily: "That adds a week's cases every day. Take their mean.",
        }
        advice = f"For {country}, take {last:,.0f} and add 17 days of {daily:,.0f}."
        expect(returned(same_as_last_week, cases), right, advice, slips, within=20, digits=3)
        if abs(right - happened[country]) < abs(model[country] - happened[country]):
            wins.append(country)
    return (
        f"The one-line rule beats the paper's forecast in {len(wins)} of {len(model)} countries "
        f"({', '.join(wins)}). Always score a forecast against a simple rule."
    )


@check.exercise("3.9")
def renewal(R_today: Any) -> str:
    backwards = "The weights run backwards: w[1] goes with yesterday."
    for new, w in [
        ([5, 10, 20, 40, 90], [0, 0.2, 0.5, 0.3]),
        ([90, 70, 80, 55, 30, 24], [0, 0.1, 0.4, 0.3, 0.2]),
        ([300, 500, 410], [0, 0.75, 0.25]),
    ]:
        counts, weights = np.array(new, dtype=float), np.array(w)
        today, before = counts[-1], counts[-len(w) : -1]
        infectious = weights[1:] @ before[::-1]
        slips = {
            infectious: "That is Λ. Now compare today's cases with it.",
            infectious / today: "That is upside down: R is today's cases divided by Λ.",
            today / (weights[1:] @ before): backwards,
            today / (weights @ counts[-len(w) :]): backwards,
            today / (weights[1:] @ counts[: -len(w) : -1]): "A day out: yesterday is new[-2].",
            today / before[-1]: "That is growth since yesterday. Weigh all the earlier days.",
        }
        answer = returned(R_today, counts.copy(), weights.copy())
        advice = (
            f"For new = {new} and w = {w}, Λ is {infectious:.4g} and R is "
            f"{today / infectious:.2f}; you give {answer:.3g}. The count s days ago is new[-1 - s]."
        )
        expect(answer, today / infectious, advice, slips)
    return "That is the heart of the method. It needs no curve, no μ and no count of recoveries."


@check.exercise("3.10")
def how_late(R_on_day_49: Any, first_day_below_1: Any) -> str:
    infections, reports = (
        ek.estimate_R(counts.to_frame("new"), serial_interval(MEAN, SD), quiet=True).estimate
        for counts in invented_outbreak()
    )
    unseen = "That is from the infections, which nobody sees. Use `reports`."
    slips = {infections[49]: "That is the true R, which nobody sees. What does `reports` give?"}
    advice = "For R_on_day_49, read the column `estimate` on day 49, with the usual window."
    expect(R_on_day_49, reports[49], advice, slips, name="R_on_day_49")
    right = (reports < 1).idxmax()
    slips = {
        (infections < 1).idxmax(): unseen,
        right - 1: "R is still just above 1 on that day.",
        reports[right]: "That is R on that day. For the day itself, take `.index[0]`.",
        right - 40: "That is the delay. Give the day's number.",
    }
    advice = (
        "R_on_day_49 is right. Now find the first `estimate` below 1, and give its row's label."
    )
    day = day_number(first_day_below_1, DAY_1, "first_day_below_1")
    if day > right and day % 1 == 0:
        raise Wrong("It is below 1 sooner than that. A loop needs a `break` at the first such day.")
    expect(day, right, advice, slips, within=0.4, name="first_day_below_1")
    return (
        f"Nine days into a lockdown that worked at once, R still reads {reports[49]:.1f}. The good "
        f"news takes {right - 40} days to arrive."
    )

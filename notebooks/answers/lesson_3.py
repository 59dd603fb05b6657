"""The judges of lesson 3."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from support.birth_death import MEAN, SD, invented_outbreak

import epikit as ek
from epikit.classroom import Checks, Wrong, call, choose, day_number, expect, near, number, returned

check = Checks()
DAY_1 = "2020-02-15"
USE_RNG = "Draw with the `rng` that your function is given, and do not make a new one inside it."
EVERY_GAME = "Play a new game on each pass of the loop, keep every result, and return after it."
LAST_VALUE = "From each game, keep only the last value of the list, with [-1]."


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
def one_hour(next_hour: Any) -> str:
    rng = np.random.default_rng(1)
    for I, lam, mu in [(400, 0.96, 0.24), (150, 0.24, 0.84)]:
        draws = np.array([returned(next_hour, I, lam, mu, rng) for _ in range(1000)])
        if np.ptp(draws) == 0:
            raise Wrong(f"Your function gives {draws[0]:g} every time. {USE_RNG}")
        if (draws % 1).any():
            raise Wrong(
                "Cases come in whole numbers. Divide each rate by 24 inside `rng.binomial`, and "
                "use the counts that it draws as they are."
            )
        births, removals = I * lam / 24, I * mu / 24
        per_hour = "The rates are per day. Divide both by 24 to get the probabilities for an hour."
        mistakes = [
            (births - removals, "That is the change in the hour. Add it to I."),
            (I + births, "Nobody is removed. Subtract the removals."),
            (I - removals, "Nobody is infected. Add the births."),
            (I + births + removals, "Removals lower the active cases, so subtract them."),
            (I - births + removals, "Births and removals are swapped. Births use `lam`."),
            (I + 24 * (births - removals), per_hour),
            (I + 24 * births - removals, per_hour),
            (I + births - 24 * removals, per_hour),
        ]
        right, start = I + births - removals, f"From I = {I}, with lam = {lam} and mu = {mu},"
        if not near(draws.mean(), right, within=1):  # seven standard errors
            for value, reply in mistakes:
                if near(draws.mean(), value, within=1.5):
                    raise Wrong(reply)
            raise Wrong(
                f"{start} the result should average {right:.0f}; yours averages "
                f"{draws.mean():.0f}. Draw the births with probability lam / 24, and the removals "
                "with mu / 24."
            )
        if not near(draws.var(), births + removals, rel=0.3):
            raise Wrong(
                "Your average is right, but the spread of your results is not. Make two separate "
                "draws from the I cases: one for the births, and one for the removals."
            )
    return (
        f"{start} the check played 1,000 separate hours. Your results ran from {draws.min():.0f} "
        f"to {draws.max():.0f}, and averaged {draws.mean():.1f}. The rules predict {right:.2f}."
    )


def hourly_average(I0: int, lam: Any, mu: float) -> np.ndarray:
    """The average game, at the start and after each hour, given each hour's infection rate."""
    return I0 * np.cumprod([1, *(1 + (lam - mu) / 24)])


def one_game(play: Any, a: float, b: float, mu: float, I0: int, days: int, rng: Any) -> list[float]:
    """A list from the student's `play`, once it has the right length and start."""
    answer = call(play, a, b, mu, I0, days, rng)
    if not isinstance(answer, Iterable) or isinstance(answer, str):
        raise Wrong("Return the whole list, with every value of I that you have collected.")
    items = answer.values() if isinstance(answer, dict) else answer
    active = [number(item, "Each item of your list") for item in items]
    hours = 24 * days
    if len(active) != hours + 1:
        advice = "Start the list before the loop, and append to it once in every hour."
        if len(active) <= 2:
            advice += " Indent `append` inside the loop, and line up `return` with `for`."
        elif len(active) in (days, days + 1):
            advice = "Take one step for each hour, with range(24 * days)."
        elif len(active) == hours:
            advice = "Put I0 in the list before the loop, and loop over range(24 * days)."
        raise Wrong(
            f"For {days} days the list needs {hours + 1} values: I0, then one after each hour. "
            f"Yours has {len(active)}. {advice}"
        )
    if active[0] != I0:
        raise Wrong(f"The list should start with I0, here {I0}. Yours starts with {active[0]:g}.")
    return active


@check.exercise("3.2")
def whole_game(play: Any) -> str:
    rng = np.random.default_rng(2)
    # With thousands of cases, the average of five games is within about 1% of the true average.
    for a, b, mu, I0, days in [(0.8, 0.3, 0.2, 2000, 4), (0.5, 0.1, 0.6, 3000, 3)]:
        games = np.array([one_game(play, a, b, mu, I0, days, rng) for _ in range(5)])
        if near(games, np.full(games.shape, I0), rel=0.08) and (games[:, 1:] != I0).any():
            raise Wrong(
                "Your outbreak stays near I0. Store each result, as in `I = next_hour(I, ...)`, so "
                "that the next hour starts from it. Pass the rates per day, not divided by 24."
            )
        if (games == I0).all():
            raise Wrong("I never changes. Store each result, as in `I = next_hour(I, ...)`.")
        if (games == games[0]).all():
            raise Wrong(f"Every game comes out the same. {USE_RNG}")
        if (games[:, 1] == I0).all():
            raise Wrong("I0 appears twice. Play the hour first, and then append I.")
        t, average = np.arange(24 * days) / 24, games.mean(axis=0)
        right = hourly_average(I0, a * np.exp(-b * t), mu)
        if near(average, right, rel=0.08):
            continue
        for lam, reply in [
            (a * np.exp(-b * 24 * t), "Your rate fades too fast. The time t is hour / 24."),
            (np.full_like(t, a), "Your rate does not fade. Work it out inside the loop."),
            (a * np.exp(b * t), "Your rate grows. The exponent is -b * t."),
            (a * np.exp(-b * np.floor(t)), "Your rate changes only once a day. Use t = hour / 24."),
            (np.full_like(t, a * np.exp(-b * days)), "Use t = hour / 24, not `days`."),
        ]:
            if near(average, hourly_average(I0, lam, mu), rel=0.08):
                raise Wrong(reply)
        worst = np.argmax(abs(average / right - 1))
        raise Wrong(
            f"With a = {a}, b = {b}, mu = {mu} and I0 = {I0}, there should be about "
            f"{right[worst]:,.0f} cases after {worst} hours; your games average "
            f"{average[worst]:,.0f}. In each hour, give `next_hour` the latest I, the rate "
            "a * np.exp(-b * hour / 24), and mu."
        )
    return "You have built a stochastic model: one in which chance decides what happens."


@check.exercise("3.3")
def average_game(average_active: Any) -> str:
    rng = np.random.default_rng(3)

    def yours(model: ek.BirthDeath, days: int, games: int) -> float:
        return returned(average_active, model.a, model.b, model.mu, int(model.I0), days, games, rng)

    # A large outbreak that has passed its peak tells the usual mistakes apart.
    large = ek.BirthDeath(a=0.95, b=0.5, mu=0.5, I0=1000)
    curve = large.active(np.arange(24 * 5 + 1) / 24)
    answer = yours(large, 5, 8)
    if not near(answer, curve[-1], rel=0.1):
        for value, reply in [
            (8 * curve[-1], "That is the sum of the last values. Return their average."),
            (curve[-1] / 8, f"That is one game's last value divided by `games`. {EVERY_GAME}"),
            (curve.mean(), LAST_VALUE),
            (curve.max(), LAST_VALUE),
        ]:
            if near(answer, value, rel=0.2):
                raise Wrong(reply)
        raise Wrong(
            f"For one outbreak that the check tried, equation 8 gives {curve[-1]:.0f}; you give "
            f"{answer:,.0f}. Pass a, b, mu, I0, days and rng to `play`. {LAST_VALUE}"
        )
    singles = np.array([yours(large, 1, 1) for _ in range(6)])
    if np.ptp(singles) == 0 or (singles % 1).any():
        raise Wrong(
            "With games = 1, the result should be one random game's count. Call `play` exactly "
            "`games` times, and pass it the `rng` that your function is given."
        )
    # From a single case, no one game can end near this average of 1.6, and nor can the median.
    small = ek.BirthDeath(a=0.9, b=0.2, mu=0.5, I0=1)
    answer, right = yours(small, 2, 2000), float(small.active(2))
    if not near(answer, right, within=0.3):
        raise Wrong(
            f"From one case, 2,000 games should average about {right:.1f}; you give {answer:.3g}. "
            f"{EVERY_GAME} Return their mean, unrounded, and include the games that end at 0."
        )
    toy = ek.BirthDeath(a=0.5, b=0.05, mu=0.1, I0=5)
    return (
        f"With the lesson's `toy` rates, 400 of your games average {yours(toy, 10, 400):.1f} "
        f"active cases on day 10. Equation 8 gives {float(toy.active(10)):.1f}. Chance typically "
        "moves such an average by about 3%."
    )


@check.exercise("3.4")
def new_cases_turn_first(new_cases_peak: Any) -> str:
    for a, b, mu in [(0.7, 0.04, 0.09), (1.3, 0.11, 0.03), (0.25, 0.01, 0.06)]:
        answer, right = returned(new_cases_peak, a, b, mu), peak_of_new_cases(a, b, mu)
        active_peak = ek.BirthDeath(a, b, mu, 1).peak_day
        mistakes = {
            active_peak: "That is the peak of active cases. New cases are λ·I, and λ is falling.",
            right / np.log(10): "Use the natural logarithm, np.log, not log10.",
            -right: "Your day is negative. Mind the sign when you take logarithms.",
        }
        advice = (
            f"For a = {a}, b = {b} and mu = {mu}, new cases peak on day {right:.1f}; "
            f"you give {answer:.1f}. Set the slope of log(λ·I) to zero."
        )
        expect(answer, right, advice, mistakes, within=0.06)
    return (
        "This is equation 11 with μ + b in place of μ, so new cases peak before active cases do. "
        "In Italy the two peaks were a month apart."
    )


@check.exercise("3.5")
def removal_rate(mu_estimate: Any) -> str:
    if np.size(mu_estimate) > 1 and not isinstance(mu_estimate, tuple | np.ndarray):
        raise Wrong("That is a whole column. Take the removed on the last day, with .iloc[-1].")
    known = italy()
    removed, area = known.total - known.active, known.active.sum()
    right = removed.iloc[-1] / area
    mistakes = {
        1 / right: "That is 1/μ, the days for which a case stays active.",
        removed.sum() / area: "The removed are a running total: take the last, not their sum.",
        known.total.iloc[-1] / area: "That uses the total. The removed are total minus active.",
        known.deaths.iloc[-1] / area: "Those are only the dead. The recovered are removed too.",
        known.total.iloc[-1] - known.active.iloc[-1] / area: "Put the subtraction in brackets.",
        fit_of().model.mu: "That is the fitted μ. Here, work it out from the counts alone.",
    }
    advice = "Divide Italy's removed on 10 April by the sum of its active cases up to that day."
    expect(
        mu_estimate, right, advice, mistakes, rel=0.04, share=True
    )  # room for the trapezium rule
    return (
        f"About {right:.3f} per day, so a case stayed active for {1 / right:.0f} days. "
        "You needed both series, because the removed are the gap between them."
    )


@check.exercise("3.6")
def narrow_interval(reason: Any) -> str:
    replies = {
        "a": "More rows make such an interval narrower still.",
        "b": "The curve had the wrong form, because λ levelled off. The residuals were also "
        "autocorrelated. The interval allows for neither fault.",
        "c": "Chance would put the total just outside the interval. It ended about ten times as "
        "far from the curve as the interval's edge.",
        "d": "The optimiser did find the best fit: we and the paper reach the same one.",
    }
    return choose(reason, "b", replies)


@check.exercise("3.7")
def against_sir(sir_population: Any, sir_peak_day: Any) -> str:
    sir = sir_fit("active", "total")
    if number(sir_population, "sir_population") > 1e7:
        raise Wrong("That is far more than the fit finds. Let the fit choose N, and report it.")
    advice = 'Fit ek.SIR to Italy\'s table `known`, with to=["active", "total"]. Read .params["N"].'
    expect(sir_population, sir.model.N, advice, rel=0.02, name="sir_population")
    day = day_number(sir_peak_day, DAY_1, "sir_peak_day")
    mistakes = {fit_of().model.peak_day: "N is right. That peak day is the birth-and-death fit's."}
    advice = "N is right. The peak day is the fit's .model.peak_day."
    expect(day, sir.model.peak_day, advice, mistakes, within=0.6, name="sir_peak_day")
    return (
        f"SIR needs an Italy of {round(sir.model.N, -3):,.0f} people, but Italy had more cases "
        f"than that by May. SIR's RMSE is {sir.rmse / fit_of().rmse:.1f} times the birth-and-death "
        f"fit's. It peaks on day {sir.model.peak_day:.0f}, though the active cases were still "
        "rising on day 56."
    )


@check.exercise("3.8")
def joint_against_single(mu_joint: Any, mu_active_alone: Any) -> str:
    fits = [fit_of("2020-03-21", to) for to in (None, "active", "total")]
    both, active, total = (fit.model.mu for fit in fits)
    mistakes = {
        fit_of().model.mu: "That mu_joint is from the counts to 10 April. End them on 21 March.",
        active: "The two answers are the wrong way round.",
    }
    advice = "For mu_joint, end the table on 21 March and leave out `to`."
    expect(mu_joint, both, advice, mistakes, rel=0.02, share=True, name="mu_joint")
    if abs(number(mu_active_alone, "mu_active_alone")) < 1e-6:
        raise Wrong("mu_active_alone has stopped on its bound of 0. Lift it with `bounds`.")
    mistakes = {
        total: 'That is the fit to the total. Change it to to="active".',
        both: "mu_active_alone is the joint fit's again. Take it from your second fit.",
        -active: "mu_active_alone has lost its sign. The fitted value is negative.",
    }
    advice = 'For mu_active_alone, use the same days, to="active" and the lifted bound.'
    expect(mu_active_alone, active, advice, mistakes, rel=0.02, share=True, name="mu_active_alone")
    return (
        f"Either series alone gives an impossible μ. Together they give {both:.3f}, because the "
        "gap between them is the removed, which is what μ describes."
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
        mistakes = {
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
        expect(answer, today / infectious, advice, mistakes)
    return "This estimate needs no fitted curve, no μ and no count of recoveries."


@check.exercise("3.10")
def how_late(R_on_day_49: Any, first_day_below_1: Any) -> str:
    weights = ek.serial_interval(MEAN, SD)
    infections, reports = (
        ek.estimate_R(counts.to_frame("new"), weights, quiet=True).estimate
        for counts in invented_outbreak()
    )
    unseen = "That is from the infections, which nobody sees. Use `reports`."
    mistakes = {
        0.7: "That is the true R, which nobody sees. What does `reports` give?",
        infections[49]: unseen,
    }
    advice = "For R_on_day_49, read the column `estimate` on day 49, with the usual window."
    expect(R_on_day_49, reports[49], advice, mistakes, name="R_on_day_49")
    right = (reports < 1).idxmax()
    mistakes = {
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
        raise Wrong("It is below 1 sooner than that. Give the first such day.")
    expect(day, right, advice, mistakes, within=0.4, name="first_day_below_1")
    return (
        f"Nine days into a lockdown that worked at once, R still reads {reports[49]:.1f}. The good "
        f"news takes {right - 40} days to arrive."
    )


@check.exercise("3.11")
def against_no_model(same_as_last_week: Any) -> str:
    model = ek.printed("viswanath2020", "Annex Table 7").total
    happened = ek.printed("viswanath2020", "Annex actual counts").total
    wins = []
    for country in model.index:
        cases = ek.load("covid19", country).loc[:"2020-06-03"]
        last, daily = cases.total.iloc[-1], cases.new.iloc[-7:].mean()
        right = last + 17 * daily
        mistakes = {
            17 * daily: "Those are the 17 days' new cases. Add the total on 3 June.",
            last + 17 * 7 * daily: "That adds a week's cases every day. Take their mean.",
        }
        advice = f"For {country}, take {last:,.0f} and add 17 days of {daily:,.0f}."
        expect(returned(same_as_last_week, cases), right, advice, mistakes, within=20, digits=3)
        if abs(right - happened[country]) < abs(model[country] - happened[country]):
            wins.append(country)
    return (
        f"The one-line rule beats the paper's forecast in {len(wins)} of {len(model)} countries "
        f"({', '.join(wins)}). Always score a forecast against a simple rule."
    )

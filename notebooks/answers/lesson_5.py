"""The judges of lesson 5."""

from functools import cache
from typing import Any

import numpy as np

import epikit as ek
from epikit.classroom import Checks, Wrong, call, choose, expect, near, numbers, returned

check = Checks()
ITALY = {"n1": 24, "delta_H": 0.03}
BELTS = {"I": 9, "A": 11, "S": 10, "H": 12}  # the equation for each one's first slot


def italy(last_day: str) -> Any:
    return ek.load("covid19", "Italy").join(ek.load("italy_hospital_2020")).loc[:last_day]


@cache
def repaired() -> Any:
    columns, fixed = ["total", "deaths", "hospitalised"], {"n1": 24, "h": 1, "m": 18}
    return ek.fit(ek.Basu, italy("2020-06-08"), columns, fixed, start={"f_H": 0.4}).model


def judge_night(today: tuple[list[int], list[int]], T: float, infected: Any, ward: Any) -> None:
    """Raise `Wrong` unless `infected` and `ward` are the belts one night after `today`."""
    before, ward_before = today
    infected = numbers(infected, len(before), "The infected belt")
    ward = numbers(ward, len(ward_before), "The ward belt")
    if not (near(infected[1:], before[:-1]) and near(ward[1:], ward_before[:-1])):
        raise Wrong(
            "Each cohort moves one slot to the right, unchanged. Newcomers go first, and then come "
            f"{before[:-1]} of the infected, and {ward_before[:-1]} on the ward."
        )
    for given, exact in [(infected[0], T * sum(before)), (ward[0], before[-1] / 4)]:
        if given % 1 == 0 and 1e-6 < abs(given - exact) < 1:
            raise Wrong("Do not round. A cohort is an average, so it may hold part of a person.")
    if not near(infected[0], T * sum(before), rel=1e-6):
        mistakes = {
            T * sum(before + ward_before): "Patients on the ward infect nobody.",
            T * before[0]: "Every slot of the infected belt infects, not only the first.",
            T * sum(before[:-1]): "The last slot still infects today, before it drops off.",
            sum(before) / 2: "Use T, which is not always 0.5.",
        }
        for value, remark in mistakes.items():
            if near(infected[0], value, rel=1e-6):
                raise Wrong(remark)
        raise Wrong(f"Each person in {before} infects {T} others. You give {infected[0]:g} in all.")
    if near(ward[0], before[-2] / 4, rel=1e-6):
        raise Wrong("That cohort has a day to go. Admit from the last slot, before the belt moves.")
    if not near(ward[0], before[-1] / 4, rel=1e-6):
        raise Wrong(f"A quarter of the last slot of {before} is admitted. You give {ward[0]:g}.")


@check.exercise("5.1")
def one_night_by_hand(infected_on_day_5: Any, ward_on_day_5: Any) -> str:
    judge_night(([72, 48, 32], [16, 0]), 0.5, infected_on_day_5, ward_on_day_5)
    return (
        "Each day's admissions were settled three days before, when that cohort was infected. "
        "Stop all transmission tonight, and patients will still arrive for three days."
    )


def next_belts(today: list[list[float]], T: float) -> list[list[float]]:
    """Tomorrow's I, A, S and H, with the paper's shares."""
    I, A, S, H = (list(belt) for belt in today)
    infected, admitted = T * sum(I + A + S), 0.17 * S[9]
    S[9] -= admitted
    return [
        [infected, *I[:-1]],
        [0.3 * I[-1], *A[:-1]],
        [0.7 * I[-1], *S[:-1]],
        [admitted, *(0.98 * cohort for cohort in H[:-1])],
    ]


def night_mistakes(today: list[list[float]], T: float) -> list[tuple[str, int, float, str]]:
    """A belt, a slot counted from 0, what a usual mistake puts there, and the reply to it."""
    I, A, S, H = today
    right = next_belts(today, T)
    infected, admitted = right[0][0], right[3][0]
    too_late = "Count the new infections from today's belts, before anyone moves or is admitted."
    return [
        ("I", 0, T * sum(I + A + S + H), "Patients in hospital infect nobody."),
        ("I", 0, T * sum(I), "People on A and S infect others too."),
        ("I", 0, T * sum(A + S), "In this model people infect others while they incubate."),
        ("I", 0, infected - T * admitted, too_late),
        ("A", 0, 0.7 * I[-1], "f_a is the share with no symptoms, so A gets f_a and S the rest."),
        ("A", 0, 0.3 * I[-2], "Take the last slot of I before you move that belt."),
        ("A", 0, 0.3 * sum(I), "Only the last slot of I has finished incubating."),
        ("S", 0, 0.7 * I[-2], "Take the last slot of I before you move that belt."),
        ("S", 0, I[-1], "Only a share 1 - f_a of those who leave I fall ill."),
        ("H", 0, 0.17 * S[10], "Python counts from 0, so slot 10 is S[9]."),
        ("H", 0, 0.17 * S[8], "Admit from slot 10 of today's S, before you move that belt."),
        ("H", 0, 0.17 * S[-1], "Patients are admitted from slot 10 of S, not from its last slot."),
        ("H", 0, 0.17 * sum(S), "Patients are admitted only from slot 10 of S."),
        ("H", 0, 0.98 * admitted, "Deaths come only from those who are already in hospital."),
        ("H", 0, 0.83 * admitted, "Count the admissions before you take them out of S."),
        ("H", 1, H[0], "A share delta_H of each cohort in hospital dies during the night."),
        ("H", 1, 0.02 * H[0], "delta_H is the share who die. The share who stay is 1 - delta_H."),
        ("S", 9, S[8] - admitted, "Take the admitted out of S[9] before you move that belt."),
        ("S", 10, S[9], "The admitted are still on belt S as well. Take them out of S[9]."),
    ]


@check.exercise("5.2")
def basu_night(one_night: Any) -> str:
    random = np.random.default_rng(5)
    for T in [0.3, 0.07]:
        today = [random.permutation(np.arange(11.0, 99))[:n].tolist() for n in (5, 14, 14, 11)]
        belts = call(one_night, *(list(belt) for belt in today), T)
        if not isinstance(belts, tuple | list) or len(belts) != len(BELTS):
            raise Wrong("Return four belts, in the order I, A, S, H.")
        right = dict(zip(BELTS, next_belts(today, T), strict=True))
        given = {
            name: numbers(belt, len(right[name]), f"Tomorrow's {name}")
            for name, belt in zip(BELTS, belts, strict=True)
        }
        if near(given["A"], right["S"], rel=1e-6) and near(given["S"], right["A"], rel=1e-6):
            raise Wrong("A and S have changed places. Return the belts in the order I, A, S, H.")
        for name, slot, value, reply in night_mistakes(today, T):
            if near(given[name][slot], value, rel=1e-6):
                raise Wrong(reply)
        for name, before in zip(BELTS, today, strict=True):
            for slot, (yours, ours) in enumerate(zip(given[name], right[name], strict=True), 1):
                if not near(yours, ours, rel=1e-6):
                    advice = f"Today's {name} was {[round(cohort) for cohort in before]}."
                    if slot == 1:
                        advice = f"Compare your line with equation {BELTS[name]}, and do not round."
                    raise Wrong(
                        f"With T = {T}, slot {slot} of tomorrow's {name} should hold {ours:g}, but "
                        f"yours holds {yours:g}. {advice}"
                    )
    return (
        "Those lines are the paper's equations 9 to 15. The next step runs them night after night."
    )


@check.exercise("5.3")
def basu_loop(beds_by_day: Any) -> str:
    def beds(N0: float, rates: list[float]) -> Any:
        curves = ek.Basu(N0=N0, T_daily=rates).curves(range(1, len(rates) + 2))
        return curves.hospitalised.to_numpy()

    for N0, rates in [(40, [0.3] * 12 + [0.1] * 28), (700, np.linspace(0.2, 0, 55).tolist())]:
        nights = len(rates)
        answer, from_day_1 = call(beds_by_day, N0, list(rates)), beds(N0, rates)
        if np.isscalar(answer):
            raise Wrong("That is one number. Return a list, with the beds after every night.")
        if isinstance(answer, list) and len(answer) == 1:
            raise Wrong(
                "Your list has one entry. Make the list before the loop, append inside the loop, "
                "and return after it."
            )
        if near(answer, from_day_1, within=1e-4):
            raise Wrong("The numbers are right, but leave out day 1: give one for each night.")
        given, right = numbers(answer, nights, f"The result for {nights} nights"), from_day_1[1:]
        mistakes = [
            (
                from_day_1[:-1],
                "Your beds are a day late. Record them after each night, not before.",
            ),
            (beds(10, rates)[1:], "Start with N0 people, which is not always 10."),
            (
                beds(N0, rates[:1] * nights)[1:],
                "T changes from night to night. Use each value in rates.",
            ),
            (
                np.zeros(nights),
                "Nobody reaches hospital. Put N0 in the first slot of I before the loop, and keep "
                "the belts that one_night returns.",
            ),
        ]
        for values, reply in mistakes:
            if near(given, values, within=1e-4):
                raise Wrong(reply)
        for night, (yours, ours) in enumerate(zip(given, right, strict=True), 1):
            if not near(yours, ours, within=1e-4):
                raise Wrong(
                    f"With N0 = {N0}, there should be {ours:g} people in hospital after night "
                    f"{night}, but you have {yours:g}. Check day 1's belts, that you record "
                    "sum(H), and that one_night has passed its own check."
                )
    day = ek.Basu().curves(37).iloc[0]
    return (
        "You have written Basu's model. It shows how little of an epidemic a hospital sees: with "
        f"N0 = 10 and T = 0.25, day 37 has {day.hospitalised:.0f} patients, but "
        f"{day.incubating:,.0f} people are incubating."
    )


@check.exercise("5.4")
def peak_after_lockdown(peak_by_loop: Any, peak_by_epikit: Any) -> str:
    curves = ek.Basu(N0=10, T_daily=[0.25] * 36 + [0]).curves(range(1, 98))
    beds = curves.hospitalised
    mistakes = {
        beds.idxmax(): "That is the day of the peak. Give the number of beds on that day.",
        beds.sum(): "That adds up every day's beds. Give the largest day's.",
        curves.new.max(): "That is the peak of new cases. The beds are in `hospitalised`.",
        ek.Basu().curves(range(1, 98)).hospitalised.max(): "That is the peak with ek.Basu's "
        "default rates. Give it T_daily=lockdown.",
    }
    how = "Take the largest value of the list that beds_by_day gives for 10 people and `lockdown`."
    expect(peak_by_loop, beds.max(), how, mistakes, rel=0.001, name="peak_by_loop")
    how = "Give ek.Basu N0=10 and T_daily=lockdown, and take the largest value of `hospitalised`."
    expect(peak_by_epikit, beds.max(), how, mistakes, rel=0.001, name="peak_by_epikit")
    return (
        f"Your loop and epikit agree. Nobody is infected after day 37, yet the beds in use rise "
        f"from {beds[37]:.0f} on that day to {beds.max():,.0f} on day {beds.idxmax()}, because "
        "those patients were already on the belts."
    )


@check.exercise("5.5")
def days_spent_infectious(mean_infectious_days: Any) -> str:
    for j, q, k, h, f_a, f_H in [(4, 9, 16, 7, 0.2, 0.35), (6, 12, 11, 3, 0.45, 0.1)]:
        right = ek.Basu(j=j, q=q, k=k, h=h, f_a=f_a, f_H=f_H).infectious_days
        ill = f_H * h + (1 - f_H) * k
        mistakes = {
            right - j: "In this model people also infect others while they incubate.",
            right - f_a * q: "People without symptoms infect others too, for q days.",
            right + f_a * ill: "Only a share 1 - f_a fall ill, so multiply the days ill by that.",
            right + (1 - f_a) * (k - ill): "The admitted stop infecting others after h days.",
            right - (1 - f_a) * f_H * h: "The admitted infect others for h days before they go.",
            right + (1 - f_a) * f_H * k: "Only a share 1 - f_H of the ill stay at home for k days.",
            j + f_a * q + f_H * h + (1 - f_a - f_H) * k: "f_H is a share of the ill, not of all.",
            ek.Basu().infectious_days: "That is the mean for the paper's values. Use the letters.",
        }
        given = returned(mean_infectious_days, j, q, k, h, f_a, f_H)
        for value, reply in mistakes.items():
            if near(given, value, rel=1e-6):
                raise Wrong(reply)
        if not near(given, right, rel=1e-6):
            raise Wrong(
                f"For j={j}, q={q}, k={k}, h={h}, f_a={f_a} and f_H={f_H}, the mean is {right:g} "
                f"days, but you give {given:g}. Multiply each route's days by its share, and add."
            )
    return (
        "The stay in hospital does not appear, because patients infect nobody. The next cell "
        "gives the mean for the paper's values."
    )


@check.exercise("5.6")
def steady_beds(beds_in_use: Any) -> str:
    model = ek.Basu(T0=0, Tf=0, f_H=0.16, delta_H=0)
    cohort = model.curves(range(1, 40))
    right = 17_500 * cohort.hospitalised.sum() / cohort.new.sum()
    mistakes = {
        right / model.m: "Those are one day's admissions. Earlier days' patients are still in bed.",
        right * (1 - model.f_a): "Cases already leave out the 30% without symptoms.",
        100 * right: "Write 16% as 0.16.",
        right / model.f_H * ek.Basu().f_H: "That admits the UK's 17%. India's share is 16%.",
        right / model.f_H: "That gives every case a bed, but only 16% are admitted.",
    }
    otherwise = "Find one day's admissions, then count how many days' worth are in hospital."
    expect(beds_in_use, right, otherwise, mistakes)
    return (
        "If cases are still rising, fewer beds than this are in use. Today's patients fell ill "
        "10 to 20 days ago, when there were fewer new cases."
    )


@cache
def june_total(model: Any, last_day: str, to: str | None = None, **fixed: float) -> float:
    fit = ek.fit(model, italy(last_day), to=to, fixed=fixed)
    return float(fit.predict("2020-06-20").total.iloc[-1])


@check.exercise("5.7")
def against_birth_and_death(totals_on_20_june: Any) -> str:
    happened, errors = italy("2020-06-20").total.iloc[-1], []
    for last_day in ["2020-04-10", "2020-04-20"]:
        answers = call(totals_on_20_june, italy(last_day))
        if isinstance(answers, tuple | list) and any(isinstance(a, ek.Fit) for a in answers):
            raise Wrong("Those are the fits. Return the total that each predicts for 20 June.")
        if isinstance(answers, tuple | list) and any(np.size(a) > 1 for a in answers):
            raise Wrong("That is every day's forecast. Take the last total, with .total.iloc[-1].")
        birth_death, basu = numbers(answers, 2, "Your function's result")
        right = june_total(ek.BirthDeath, last_day), june_total(ek.Basu, last_day, "total", **ITALY)
        if near([basu, birth_death], right):
            raise Wrong("Return the birth-and-death forecast first, then Basu's.")
        how = (
            "The first number should be the total on 20 June from ek.BirthDeath, fitted to the "
            "function's own table, `cases`, with no options."
        )
        expect(birth_death, right[0], how, rel=0.002)
        if not near(basu, right[1], rel=0.002):  # these fits are needed only to name a mistake
            for fixed, reply in [
                ({"delta_H": 0.03}, "That uses the UK's date. Fix Italy's, with \"n1\": 24."),
                (ITALY | {"Tf": 0}, "That forecast has no floor. Leave Tf free."),
            ]:
                if near(basu, june_total(ek.Basu, last_day, "total", **fixed), rel=0.002):
                    raise Wrong(reply)
        how = (
            "The first number is right. The second should be the total on 20 June from ek.Basu, "
            'fitted to `cases` with to="total" and fixed={"n1": 24, "delta_H": 0.03}.'
        )
        expect(basu, right[1], how, rel=0.002)
        errors += [total / happened - 1 for total in right]
    return (
        "With the counts up to 10 April, the floor is no help: the birth-and-death model's error "
        "is {:+.0%}, and Basu's is {:+.0%}. With ten more days of counts, the errors are {:+.0%} "
        "and {:+.0%}."
    ).format(*errors)


@check.exercise("5.8")
def american_summer(reason: Any) -> str:
    replies = {
        "a": "This model has no pool of susceptible people, so it cannot run out of them.",
        "b": "Patients in hospital infect nobody here, so their deaths leave the cases untouched.",
        "c": "N0 was fitted. A larger one would spoil the fit to 8 June, and not bend the curve.",
        "d": "Transmission rose again in June. No fit to the past can foresee a change that the "
        "model's equations rule out.",
    }
    return choose(reason, "d", replies)


@check.exercise("5.9")
def room_to_reopen(largest_share: Any) -> str:
    model = repaired()

    def share_that_gives(T: float) -> float:
        return (T - model.Tf) / (model.T0 - model.Tf)

    threshold = 1 / model.infectious_days
    right = share_that_gives(threshold)
    mistakes = {
        share_that_gives(1 / ek.Basu().infectious_days): "0.054 is the threshold for 18.524 "
        "infectious days. `repaired` has fewer.",
        threshold: "That is the T at which R is 1. What share of the way from Tf to T0 is it?",
        1 - right: "That is the share of the measures that must stay.",
    }
    otherwise = "Find the T at which R is exactly 1, and then the share that brings T up to it."
    # 0.14 is right too: it is the largest share of two decimals that keeps R below 1.
    expect(largest_share, right, otherwise, mistakes, within=0.01, share=True)
    return (
        f"Only about {right:.0%} of the cut in transmission can be given back. R(t) was "
        f"{model.R_final:.2f}, which sounds safe, but it had come down from {model.R0:.2f}."
    )


@check.exercise("5.10")
def testing_looks_like_spread(apparent_R_final: Any) -> str:
    truth = ek.Basu(beta0=0.1, n2=30, n_beta=60)
    reported = truth.curves(range(1, 81))
    naive = ek.fit(ek.Basu, reported, to="total", fixed={"n1": 37, "delta_H": 0.02}).model
    mistakes = {
        truth.R_final: "That is the true value. The question is what a fit finds if it is told "
        "nothing about testing.",
        naive.R0: "That is R0, before the measures. Ask the fitted model for R_final.",
        naive.Tf: "That is Tf. R_final is Tf times the infectious days.",
    }
    otherwise = (
        'The answer is `.model.R_final` of a fit to `reported` with to="total", fixing only n1 '
        "at 37 and delta_H at 0.02."
    )
    expect(apparent_R_final, naive.R_final, otherwise, mistakes, rel=0.005)
    return (
        f"The fit says {naive.R_final:.2f}, and the truth is {truth.R_final:.2f}. From cases "
        "alone, more testing looks just like more transmission."
    )


@check.exercise("5.11")
def twin_epidemic(twin_beta0: Any, twin_n_beta: Any) -> str:
    first = ek.Basu(beta0=0.2, n2=30, n_beta=60)
    beta0 = first.beta0 / 2
    n_beta = (1 - beta0) / ((1 - first.beta0) / first.n_beta / 2)
    mistakes = {
        2 * first.beta0: "The twin has more cases, so it must test a smaller share of them."
    }
    otherwise = "Up to day 30, the reported cases are beta0 times the true ones."
    expect(twin_beta0, beta0, otherwise, mistakes, share=True, name="twin_beta0")
    mistakes = {
        2 * first.n_beta: "The slope must halve, but the twin's ramp also has further to climb.",
        first.n2 + n_beta: "That is the day on which the ramp ends. n_beta is its length.",
        first.n_beta: "With that ramp the twin tests everyone by day 90, and reports double.",
    }
    otherwise = "The twin's share tested must rise half as much each day as the first one's."
    expect(twin_n_beta, n_beta, otherwise, mistakes, digits=3, name="twin_n_beta")
    return (
        "No fit to those 90 days can tell the two apart, yet one needs twice the beds. Only "
        "other data can: the number of tests, or a survey of who has been infected."
    )

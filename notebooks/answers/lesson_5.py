"""The judges of lesson 5."""

from functools import cache
from typing import Any

import numpy as np

import epikit as ek
from epikit.classroom import Checks, Wrong, call, choose, expect, near, numbers

check = Checks()
ITALY = {"n1": 24, "delta_H": 0.03}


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
        slips = {
            T * sum(before + ward_before): "Patients on the ward infect nobody.",
            T * before[0]: "Every slot of the infected belt infects, not only the first.",
            T * sum(before[:-1]): "The last slot still infects today, before it drops off.",
            sum(before) / 2: "Use T, which is not always 0.5.",
        }
        for value, remark in slips.items():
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


@check.exercise("5.2")
def one_night(tomorrow: Any) -> str:
    for infected, ward, T in [([90, 52, 28], [12, 7], 0.3), ([8, 20, 36, 44, 102], [5, 9, 2], 1.2)]:
        belts = call(tomorrow, list(infected), list(ward), T)
        if not isinstance(belts, tuple | list) or len(belts) != 2:
            raise Wrong("Return two belts: the infected, then the ward.")
        judge_night((infected, ward), T, *belts)
    return "That is a whole cohort model. Basu's has more belts, and no new idea."


@check.exercise("5.3")
def isolation(R_with_isolation: Any) -> str:
    model = ek.Basu(k=2, h=2)
    late = (1 - model.f_a) * np.sum(model.f_H) * (ek.Basu().h - model.h)
    slips = {
        model.infectious_days: "Those are the infectious days. Each of them brings T infections.",
        ek.Basu(k=2, h=2, q=2).R0: "People without symptoms do not know to isolate: they keep "
        "their 14 days.",
        model.R0 + model.T0 * model.f_a * model.k: "Only 70% fall ill, so the 2 days of illness "
        "count for that share alone.",
        model.R0 + model.T0 * late: "Those who are later admitted isolate too, after 2 days.",
        model.R0 - model.T0 * model.j: "In this model people infect others while they incubate.",
    }
    otherwise = "Add the days incubating, without symptoms and ill, each times its share; then × T."
    expect(R_with_isolation, model.R0, otherwise, slips, rel=0.005)
    return (
        f"R falls from {ek.Basu().R0:.2f} to {model.R0:.2f}, still far above 1. In this model "
        "so much spreads before or without symptoms that isolating the ill is not enough."
    )


@check.exercise("5.4")
def american_summer(reason: Any) -> str:
    replies = {
        "a": "This model has no pool of susceptible people, so it cannot run out of them.",
        "b": "Patients in hospital infect nobody here, so their deaths leave the cases untouched.",
        "c": "N0 was fitted. A larger one would spoil the fit to 8 June, and not bend the curve.",
        "d": "Transmission rose again in June, as section 12 shows. No fit to the past can foresee "
        "a change that the model's form rules out.",
    }
    return choose(reason, "d", replies)


@check.exercise("5.5")
def steady_beds(beds_in_use: Any) -> str:
    model = ek.Basu(T0=0, Tf=0, f_H=0.16, delta_H=0)
    cohort = model.curves(range(1, 40))
    right = 17_500 * cohort.hospitalised.sum() / cohort.new.sum()
    slips = {
        right / model.m: "Those are one day's admissions. Earlier days' patients are still in bed.",
        right * (1 - model.f_a): "Cases already leave out the 30% without symptoms.",
        100 * right: "Write 16% as 0.16.",
        right / model.f_H * ek.Basu().f_H: "That admits the UK's 17%. India's share is 16%.",
        right / model.f_H: "That gives every case a bed, but only 16% are admitted.",
    }
    otherwise = "Find one day's admissions, then count how many days' worth are in hospital."
    expect(beds_in_use, right, otherwise, slips)
    return (
        "Expect the model to give fewer. While cases rise, today's patients come from the "
        "smaller counts of 10 to 20 days ago."
    )


@check.exercise("5.6")
def room_to_reopen(largest_share: Any) -> str:
    model = repaired()

    def share_that_gives(T: float) -> float:
        return (T - model.Tf) / (model.T0 - model.Tf)

    threshold = 1 / model.infectious_days
    right = share_that_gives(threshold)
    slips = {
        share_that_gives(1 / ek.Basu().infectious_days): "0.054 is the threshold for 18.524 "
        "infectious days. `repaired` has fewer.",
        threshold: "That is the T at which R is 1. What share of the way from Tf to T0 is it?",
        1 - right: "That is the share of the measures that must stay.",
    }
    otherwise = "Find the T at which R is exactly 1, and then the share that brings T up to it."
    # 0.14 is right too: it is the largest share of two decimals that keeps R below 1.
    expect(largest_share, right, otherwise, slips, within=0.01, share=True)
    return (
        f"Only about {right:.0%} of the cut in transmission can be given back. R(t) was "
        f"{model.R_final:.2f}, which sounds safe, but it had come down from {model.R0:.2f}."
    )


@check.exercise("5.7")
def against_birth_and_death(totals_on_20_june: Any) -> str:
    happened, errors = italy("2020-06-20").total.iloc[-1], []
    for last_day in ["2020-04-10", "2020-04-20"]:
        cases = italy(last_day)
        answers = call(totals_on_20_june, cases.copy())
        if isinstance(answers, tuple | list) and any(isinstance(a, ek.Fit) for a in answers):
            raise Wrong("Those are the fits. Return the total that each predicts for 20 June.")
        if isinstance(answers, tuple | list) and any(np.size(a) > 1 for a in answers):
            raise Wrong("That is every day's forecast. Take the last total, with .total.iloc[-1].")
        birth_death, basu = numbers(answers, 2, "Your function's result")
        fits = ek.fit(ek.BirthDeath, cases), ek.fit(ek.Basu, cases, to="total", fixed=ITALY)
        right = np.array([fit.predict("2020-06-20").total.iloc[-1] for fit in fits])
        if near([basu, birth_death], right):
            raise Wrong("Return the birth-and-death forecast first, then Basu's.")
        how = "Fit BirthDeath to the table `cases` with no `to`, and predict 20 June."
        expect(birth_death, right[0], how, rel=0.002, fits=fits)
        how = (
            'Fit Basu to `cases` with to="total". Fix n1 at Italy\'s date, day 24, and '
            "delta_H at 0.03, but leave Tf free."
        )
        expect(basu, right[1], how, rel=0.002, fits=fits)
        errors += list(right / happened - 1)
    return (
        "From 10 April the floor is no help: birth and death is off by {:+.0%}, Basu by {:+.0%}. "
        "From 20 April, once the floor shows in the counts, they are off by {:+.0%} and {:+.0%}."
    ).format(*errors)


@check.exercise("5.8")
def testing_looks_like_spread(apparent_R_final: Any) -> str:
    truth = ek.Basu(beta0=0.1, n2=30, n_beta=60)
    reported = truth.curves(range(1, 81))
    fit = ek.fit(ek.Basu, reported, to="total", fixed={"n1": 37, "delta_H": 0.02})
    naive = fit.model
    slips = {
        truth.R_final: "That is the truth. Fit the total, and tell the fit nothing of testing.",
        naive.R0: "That is R0, before the measures. Ask the fitted model for R_final.",
        naive.Tf: "That is Tf. R_final is Tf times the infectious days.",
    }
    otherwise = 'Fit `reported` with to="total", fixing only n1 and delta_H.'
    expect(apparent_R_final, naive.R_final, otherwise, slips, rel=0.005, fits=[fit])
    return (
        f"The fit says {naive.R_final:.2f}, and the truth is {truth.R_final:.2f}. From cases "
        "alone, more testing looks just like more transmission."
    )


@check.exercise("5.9")
def twin_epidemic(twin_beta0: Any, twin_n_beta: Any) -> str:
    first = ek.Basu(beta0=0.2, n2=30, n_beta=60)
    beta0 = first.beta0 / 2
    n_beta = (1 - beta0) / ((1 - first.beta0) / first.n_beta / 2)
    slips = {2 * first.beta0: "The twin has more cases, so it must test a smaller share of them."}
    otherwise = "Up to day 30, the reported cases are beta0 times the true ones."
    expect(twin_beta0, beta0, otherwise, slips, share=True, name="twin_beta0")
    slips = {
        2 * first.n_beta: "The slope must halve, but the twin's ramp also has further to climb.",
        first.n2 + n_beta: "That is the day on which the ramp ends. n_beta is its length.",
        first.n_beta: "With that ramp the twin tests everyone by day 90, and reports double.",
    }
    otherwise = "The twin's share tested must rise half as much each day as the first one's."
    expect(twin_n_beta, n_beta, otherwise, slips, digits=3, name="twin_n_beta")
    return (
        "No fit to those 90 days can tell the two apart, yet one needs twice the beds. Only "
        "other data can: the number of tests, or a survey of who has been infected."
    )

"""The judges of lesson 1."""

from collections.abc import Sized
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import epikit as ek
from epikit.classroom import Checks, Wrong, call, choose, expect, near, number, numbers, returned

check = Checks()
NATURAL_LOG = "Use the natural logarithm, np.log, not log10."


@cache
def ratio_between(first: float, last: float, days: float = 10, gamma: float = 0.1) -> float:
    """The β/γ that takes a vast population from the `first` count to the `last`."""

    def miss(beta: float) -> float:
        return ek.SIR(beta, gamma, 1e11, first).curves(1 + days).active.iloc[0] - last

    return brentq(miss, 0, 0.4) / gamma


@check.exercise("1.1")
def one_step(next_day: Any) -> str:
    for S, I, R, beta, gamma in [(600, 300, 100, 0.5, 0.2), (4000, 50, 950, 0.9, 0.3)]:
        answer = call(next_day, S, I, R, beta, gamma)
        if isinstance(answer, dict):
            answer = list(answer.values())
        if not isinstance(answer, Sized) or len(answer) != 3:
            raise Wrong("Return three numbers with commas between them: tomorrow's S, I and R.")
        answer = numbers(answer, 3, "What your function returns")
        N, today = S + I + R, np.array([S, I, R])
        infection, recovery = beta * I * np.array([-1, 1, 0]), gamma * I * np.array([0, -1, 1])
        right = today + infection * S / N + recovery
        if near(answer, right, rel=1e-6):
            continue
        if near(answer, right - today):
            raise Wrong("Those are the day's changes. Add them to today's S, I and R.")
        if near(sorted(answer), sorted(right), rel=1e-6):
            raise Wrong("The numbers are right, but their order should be S, I, R.")
        if not near(sum(answer), N, rel=1e-6):
            raise Wrong(
                f"{N:,} people have become {sum(answer):,.1f}. Whoever leaves one box must enter "
                "another, so work out each flow once, from today's numbers."
            )
        if near(answer, today + infection * S + recovery):
            raise Wrong("Divide the infections by N: what matters is the susceptible share, S/N.")
        if near(answer, today + infection + recovery):
            raise Wrong("That has every contact susceptible. Only a share S/N of them are.")
        raise Wrong(
            f"From S, I, R = {S}, {I}, {R} with beta = {beta} and gamma = {gamma}, tomorrow's I "
            f"is {right[1]:g} and R is {right[2]:g}; you give {answer[1]:g} and {answer[2]:g}."
        )
    return "Nobody is lost, because each flow leaves one box and enters another."


@check.exercise("1.2")
def from_final_size(island_R0: Any) -> str:
    share = 0.6
    right = brentq(lambda R0: ek.SIR(R0, 1, 1e9, 1).final_size / 1e9 - share, 1.1, 5)
    threshold = "That makes 60% the herd-immunity threshold. The outbreak runs on past that."
    escaped = "z is the share who were infected, not the share who escaped."
    slips = {
        1 / (1 - share): threshold,
        1 + share: "R0 is not 1 + z. Put z into the final-size equation, and solve it for R0.",
        -right: "Mind the sign: the logarithm of a number below 1 is negative.",
        -np.log(share) / (1 - share): escaped,
        right / np.log(10): NATURAL_LOG,
    }
    advice = "Put z = 0.6 into the final-size equation, and solve it for R0."
    expect(island_R0, right, advice, slips, rel=0.005)
    return (
        f"An R0 of only {right:.2f} infects most of an island. Cases turned when "
        f"{1 - 1 / right:.0%} had been infected; the rest was overshoot."
    )


@check.exercise("1.3")
def enough_vaccine(vaccine_needed: Any) -> str:
    for R0, distancing in [(4, 0.2), (12, 0.5), (2.5, 0)]:
        answer = returned(vaccine_needed, R0, distancing)
        unvaccinated = ek.SIR(R0, 1, 1e9, 1, distancing=distancing)
        may_stay = 1 / unvaccinated.reproduction_number(np.array([1]))[0]
        right = 1 - may_stay
        slips = {may_stay: "That is the share who may stay susceptible. Vaccinate the others."}
        if distancing:
            slips[1 - 1 / R0] = "That is without distancing, which does part of the work."
            slips[1 - 1 / R0 - distancing] = "The two measures multiply; their shares do not add."
        advice = (
            f"With R0 = {R0} and distancing = {distancing}, a share of {right:.3f} is just "
            f"enough; you give {answer:.3f}. Set R(t) on day 1 equal to 1."
        )
        expect(answer, right, advice, slips, share=True)
    why = "The unvaccinated are then protected too, for as long as the distancing lasts."
    if returned(vaccine_needed, 2, 0.75) < 0:
        why += " Where distancing is enough by itself your share is negative: max(0, ...) mends it."
    return why


def slips_in_ratio(right: float) -> dict[float, str]:
    """What goes wrong on the way from two counts to β/γ."""
    add_gamma = "Cases grow at the rate β − γ. Add γ to get β, then divide by γ."
    return {
        right / 10: "That is β. Divide it by γ.",
        right - 1: add_gamma,
        (right - 1) / 10: add_gamma,
        np.exp(right - 1): "That is the factor by which cases grew. Its logarithm is 10·(β − γ).",
        1 + (right - 1) / np.log(10): NATURAL_LOG,
        1 + (right - 1) * 10 / 9: "That takes nine days. Day 70 is ten days after day 60.",
    }


@check.exercise("1.4")
def latest_ratio(india_R: Any) -> str:
    table, ours = ek.printed("pachpatte", "Table 1"), ek.load("covid19", "India").active
    counts = table.actual
    right = ratio_between(counts["60"], counts["70"])
    other_days = "Those are another ten days. Use the counts of days 60 and 70."
    other_counts = "The method is right, but the counts should be the paper's, in `known`."
    slips = slips_in_ratio(right) | {
        table.R0["70"]: "That is the paper's value, from day 1. Start from the count on day 60.",
        ratio_between(counts["50"], counts["60"]): other_days,
        ratio_between(counts["70"], counts["80"]): other_days,
        ratio_between(ours["2020-04-29"], ours["2020-05-09"]): other_counts,
    }
    advice = "Use the formula for β of section 5, with the counts of days 60 and 70."
    expect(india_R, right, advice, slips, within=0.004, digits=3)
    return (
        f"{right:.2f}, where Table 1 has {table.R0['70']:.2f}. India was much nearer to the "
        "threshold than the table suggests."
    )


@check.exercise("1.5")
def never_below_one(reason: Any) -> str:
    replies = {
        "a": "A total cannot fall, so the matched growth rate cannot be negative, however well "
        "the outbreak is controlled. Always check what the counts count.",
        "b": "Italy's active cases had been falling since 19 April. See the first figure.",
        "c": "Another γ moves the values, but never across 1: the sign of β − γ is that of growth.",
        "d": "It can: a smaller β does it, with everyone still susceptible. See section 4.",
    }
    return choose(reason, "a", replies)


@check.exercise("1.6")
def next_row(india_on_day_130: Any) -> str:
    india = ek.printed("pachpatte", "Table 6").India
    last, step = india["120"], india["120"] - india["110"]
    slips = {
        step: "That is the step from row to row. Add it to day 120.",
        last: "That is day 120. Go one row further.",
        last**2 / india["110"]: "That repeats the last ratio, but the ratios vary. What does not?",
    }
    advice = "Subtract each of India's rows from the next, and carry the pattern on."
    expect(india_on_day_130, last + step, advice, slips, rel=0.001)
    return f"Every row adds {step:,.0f}, and you needed no epidemic model to continue it."


@cache
def richards(country: str, fitted_until: str | None) -> ek.Fit:
    return ek.fit(ek.Richards, ek.load("covid19", country).loc["2020-03-01":fitted_until])


def richards_total(country: str, fitted_until: str | None) -> pd.Series:
    return richards(country, fitted_until).predict("2020-06-28").total.loc[:"2020-06-28"]


def judge_forecast(country: str, answer: float, name: str) -> str:
    """Judge one country's forecast, and say how it and the line fared."""
    forecast = richards_total(country, "2020-05-09")
    happened = ek.load("covid19", country).total["2020-06-28"]
    line = ek.printed("pachpatte", "Table 6").loc["120", country]
    # Italy's wave was nearly over, so these round as the forecast does: they count only in full.
    too_good = {happened: "that is what happened"}
    for last_date in ("2020-06-28", None):
        too_good[richards_total(country, last_date).iloc[-1]] = "the fit has seen the future"
    for value, slip in too_good.items():
        if near(answer, value, rel=0.0005):
            raise Wrong(f"For {country}, {slip}. Fit to the table as it stood on 9 May.")
    if near(answer, forecast.iloc[0], within=1):
        raise Wrong(f"For {country}, that is the first row, 1 March. We want the last.")
    slips = {
        forecast["2020-05-09"]: f"For {country}, that is 9 May. Predict on to 28 June.",
        line: f"For {country}, that is the paper's line. We want the Richards curve.",
    }
    advice = f'For {country}, fit daily["{country}"] to 9 May, and take the last total.'
    right, fits = forecast.iloc[-1], [richards(one, "2020-05-09") for one in ("Italy", "USA")]
    expect(answer, right, advice, slips, rel=0.003, name=name, fits=fits)
    return f"{country}: Richards {right / happened - 1:+.0%}, the line {line / happened - 1:+.0%}."


@check.exercise("1.7")
def against_richards(italy_total: Any, usa_total: Any) -> str:
    italy, usa = number(italy_total, "italy_total"), number(usa_total, "usa_total")
    in_italy = judge_forecast("Italy", italy, "italy_total")
    if usa == italy:
        raise Wrong(
            'That is Italy\'s forecast again. Fit a new curve to daily["USA"], and predict from it.'
        )
    in_usa = judge_forecast("USA", usa, "usa_total")
    return f"Errors on 28 June. {in_italy} {in_usa} Each method wins once."


@check.exercise("1.8")
def endemic_level(city_active: Any) -> str:
    gamma, mu = 1 / 14, 1 / (70 * 365)
    city = ek.SIR(beta=15 * (gamma + mu), gamma=gamma, N=1e6, I0=1, mu=mu)
    right = city.endemic_active
    length = "14 days is the length of a case. The rate γ is one over that."
    slips = {
        city.N / city.R0: "That is the number who are susceptible.",
        right / city.N: "That is the share of the city. Multiply it by N.",
        right / (1 - 1 / city.R0): "The formula also has the factor 1 − 1/R0.",
        right * (gamma + mu) / (14 + mu): length,
    }
    advice = "Each rate is one over a time in days. Put them into the formula for I*."
    if number(city_active) > 100 * right:
        advice = "Far too many. Are both rates per day? A life is 70 × 365 days."
    expect(city_active, right, advice, slips, rel=0.02)
    return (
        f"About {right:.0f} are ill at any time. In a town of 10,000 it would be "
        f"{right / 100:.0f}, so few that chance would soon break the chain of infection."
    )


@check.exercise("1.9")
def with_wider_testing(true_R: Any) -> str:
    counts = ek.printed("pachpatte", "Table 1").actual
    first, last = counts["60"], counts["70"]
    right, by_counts = ratio_between(first / 0.1, last / 0.2), ratio_between(first, last)
    slips = slips_in_ratio(right) | {
        by_counts: "That takes the counts as they stand. Allow for the share found on each day.",
        by_counts / 2: "Halve the ratio of the counts, before you take its logarithm.",
        ratio_between(0.1 * first, 0.2 * last): "Divide each count by the share that was found.",
    }
    advice = "Divide each count by the share found, then go on as in Exercise 1.4."
    expect(true_R, right, advice, slips, rel=0.005)
    return (
        f"{right:.2f}: the outbreak would be shrinking while its counts rose by "
        f"{last / first - 1:.0%}. The shares were invented, and the counts cannot refute them."
    )

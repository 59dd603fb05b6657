"""The judges of lesson 1."""

from collections.abc import Iterable, Sized
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import epikit as ek
from epikit.classroom import Checks, Wrong, call, choose, expect, near, number, numbers, returned

check = Checks()
NATURAL_LOG = "Use the natural logarithm, np.log, not log10."
FIND_BETA = (
    "`excess` should call `simulate` with beta / 24, gamma / 24 and 24 * days, and return the last "
    "value, [-1], minus `count`. Give `brentq` the name `excess`, with no brackets after it, and "
    "the limits 0.1 and 0.5, and return its result."
)


@cache
def ratio_between(first: float, last: float, days: float = 10, gamma: float = 0.1) -> float:
    """The β/γ that takes a vast population from the `first` count to the `last`."""

    def excess(beta: float) -> float:
        return ek.SIR(beta, gamma, 1e11, first).curves(1 + days).active.iloc[0] - last

    return brentq(excess, 0, 0.4) / gamma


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
                f"{N:,} people have become {sum(answer):,.1f}. Whoever leaves one compartment "
                "must enter another, so work out each flow once, from today's numbers."
            )
        if near(answer, today + infection * S + recovery):
            raise Wrong("Divide the infections by N: what matters is the susceptible share, S/N.")
        if near(answer, today + infection + recovery):
            raise Wrong("That treats every contact as susceptible. Only a share S/N of them are.")
        raise Wrong(
            f"From S, I, R = {S}, {I}, {R} with beta = {beta} and gamma = {gamma}, tomorrow's I "
            f"is {right[1]:g} and R is {right[2]:g}; you give {answer[1]:g} and {answer[2]:g}. "
            "The flows are beta * I * S / N and gamma * I, both from today's numbers."
        )
    return "Nobody is lost, because each flow leaves one compartment and enters another."


def stepped(S: float, I: float, R: float, beta: float, gamma: float, steps: int) -> np.ndarray:
    """Euler's method: a row of S, I and R for the start, and one after each step."""
    N, rows = S + I + R, [(S, I, R)]
    for _ in range(steps):
        infections, recoveries = beta * I * S / N, gamma * I
        S, I, R = S - infections, I + infections - recoveries, R + recoveries
        rows.append((S, I, R))
    return np.array(rows)


def list_of_active(answer: Any) -> list[float]:
    """What a simulator returned, as a list of numbers of any length."""
    if isinstance(answer, dict):
        answer = list(answer.values())
    if not isinstance(answer, Iterable) or isinstance(answer, str):
        raise Wrong("Return the whole list, with every value of I that you have collected.")
    items = list(answer.to_numpy() if isinstance(answer, pd.DataFrame) else answer)
    if any(isinstance(item, Sized) and len(item) > 1 for item in items):
        raise Wrong("Return one list that holds only the values of I, without S and R.")
    return [number(item, "Each item of your list") for item in items]


def mistakes_in_loop(rows: np.ndarray) -> list[tuple[Any, str]]:
    """The list that each usual mistake gives, where `rows` are the right S, I and R."""
    S, I, R = rows.T
    steps = len(I) - 1
    store = "Store each step's result, as in `S, I, R = next_day(...)`, so that the next uses it."
    only_I = "The list should hold I, the second of the three values that `next_day` returns."
    return [
        (I[1:], "The starting value of I is missing. Put it in the list before the loop."),
        (I[:-1], "The last value is missing. Take all the steps, and append I after each one."),
        ([I[0], *I[:-1]], "The starting value appears twice. Take the step first, then append I."),
        (I[:2], "Only one step was taken. Indent `return` less, so that it comes after the loop."),
        (I[[0, -1]], "Only the last step was recorded. Indent `append` so that it is in the loop."),
        (I[-2:], "Only the last step was kept. Start the list before the loop, not inside it."),
        (I[-1:], "Only the last value was kept. Start the list before the loop, and append to it."),
        ([I[0]] * (steps + 1), f"I never changes. {store}"),
        ([I[0]] + [I[1]] * steps, f"Every step starts again from the first day. {store}"),
        *(([first, *box[1:]], only_I) for box in (S, R) for first in (box[0], I[0])),
    ]


@check.exercise("1.2")
def many_steps(simulate: Any) -> str:
    for case in [(600, 300, 100, 0.5, 0.2, 4), (4000, 50, 950, 0.9, 0.3, 25)]:
        answer, rows = list_of_active(call(simulate, *case)), stepped(*case)
        right = rows[:, 1]
        if near(answer, right, rel=1e-4):
            continue
        for values, reply in mistakes_in_loop(rows):
            if near(answer, values, rel=1e-4):
                raise Wrong(reply)
        if len(answer) != len(right):
            raise Wrong(
                f"With steps = {case[-1]}, the list should hold {len(right)} numbers: the starting "
                f"I, and one more for each step. Yours holds {len(answer)}. Start a new list "
                "inside your function, and append to it once in each step."
            )
        if near(answer, right, within=2) and near(answer, np.round(answer), within=1e-9):
            raise Wrong(
                "Do not round to whole people, here or in `next_day`. With short steps, the flows "
                "would round to zero."
            )
        at = np.flatnonzero(~np.isclose(answer, right, rtol=1e-4))[0]
        raise Wrong(
            f"In the list from simulate{case}, item [{at}] should be {right[at]:g}, but yours is "
            f"{answer[at]:g}. The list starts with the given I. Each step must then update all of "
            "S, I and R, with a `next_day` that has passed its own check."
        )
    town = (99_990, 10, 0)
    daily = list_of_active(call(simulate, *town, 0.3, 0.1, 29))[-1]
    hourly = list_of_active(call(simulate, *town, 0.3 / 24, 0.1 / 24, 24 * 29))[-1]
    return (
        f"You have built a simulator. For the town below, it gives {daily:,.0f} active cases on "
        f"day 30 with daily steps, and {hourly:,.0f} with hourly steps. Read on to see why."
    )


@check.exercise("1.3")
def peak_from_R0(peak_share: Any) -> str:
    for R0 in (4, 1.6, 12):
        answer, turn, log = returned(peak_share, R0), 1 / R0, np.log(R0)
        mistakes = {
            turn: "That is S/N at the peak. Put it into the formula for I.",
            1 - turn: "That is everyone infected by the peak, including those already removed. "
            "Keep the term with the logarithm.",
            1 - turn + turn * log: "Check the sign: log(1/R0) is −log(R0).",
            1 - turn - log: "The logarithm is multiplied by N/R0. Keep the factor 1/R0.",
            1 - turn - turn * np.log10(R0): NATURAL_LOG,
        }
        right = 1 - turn - turn * log
        advice = (
            f"With R0 = {R0} the share should be {right:.3f}, but yours is {answer:.3f}. Put "
            "S = N/R0 into the formula for I, and divide every term by N."
        )
        expect(answer, right, advice, mistakes, share=True)
    town = ek.SIR(0.3, 0.1, N=100_000, I0=10)
    solved = town.curves(town.peak_day).active.iloc[0] / town.N
    return (
        f"For the town, the formula says that {1 - (1 + np.log(3)) / 3:.1%} are infectious at the "
        f"peak, and the solver says {solved:.1%}."
    )


@cache
def beta_by_steps(
    S: float, I: float, R: float, gamma: float, days: int, count: float, per_day: int = 24
) -> float:
    """The β with which Euler's method, at so many steps a day, gives `count` after `days`."""

    def excess(beta: float) -> float:
        return stepped(S, I, R, beta / per_day, gamma / per_day, per_day * days)[-1, 1] - count

    return brentq(excess, 0.1, 0.5)


def judge_beta(find_beta: Any, start: tuple[float, ...], days: int, count: int) -> float:
    """The student's β for one count, if it is right. `start` is S, I, R and γ."""
    try:
        answer = returned(find_beta, *start, days, count)
    except Wrong as wrong:
        # General advice on brentq's ValueError would blame the limits, which the exercise gives.
        cause = None if isinstance(wrong.__cause__, ValueError) else wrong.__cause__
        raise Wrong(f"{wrong}\nWhat to check: {FIND_BETA}") from cause
    right = beta_by_steps(*start, days, count)
    if near(answer, right, within=0.0015):  # finer steps than hourly are right too
        return answer
    whole_days = "The run is a day too {}. Take exactly 24 * days steps, and use the last value."
    mistakes = {
        beta_by_steps(*start, days, count, 1): "That is β for daily steps, which are too coarse. "
        "Divide beta and gamma by 24, and take 24 * days steps.",
        beta_by_steps(*start, days + 1, count): whole_days.format("long"),
        beta_by_steps(*start, days - 1, count): whole_days.format("short"),
        right / 24: "That is the rate per hour. Return β per day.",
        right / start[-1]: "That is β/γ. Return β itself.",
    }
    for value, reply in mistakes.items():
        if near(answer, value, rel=0.002):
            raise Wrong(reply)
    raise Wrong(
        f"find_beta{(*start, days, count)} should return {right:.4f}, but yours returns "
        f"{answer:.4f}.\nWhat to check: {FIND_BETA}"
    )


@check.exercise("1.4")
def beta_for_count(find_beta: Any) -> str:
    table = ek.printed("pachpatte", "Table 1")
    N, I, R, gamma = ek.printed("pachpatte", "Inputs").loc[
        "India", ["N", "I0", "removed0", "gamma"]
    ]
    india = (int(N - I - R), int(I), int(R), float(gamma))
    found = []
    for day in (70, 40, 10):
        row = table.loc[str(day)]
        beta = judge_beta(find_beta, india, day - 1, int(row.actual))
        found.append(f"{beta:.4f} for day {day} (the paper has {row.beta:.4f})")
    judge_beta(find_beta, (19_000, 40, 960, 0.05), 20, 3000)  # here S/N falls well below 1
    return f"From India's counts, your own code finds β = {', '.join(found)}."


def mistakes_in_ratio(right: float) -> dict[float, str]:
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


@check.exercise("1.5")
def latest_ratio(india_R: Any) -> str:
    table, ours = ek.printed("pachpatte", "Table 1"), ek.load("covid19", "India").active
    counts = table.actual
    right = ratio_between(counts["60"], counts["70"])
    other_days = "Those are another ten days. Use the counts of days 60 and 70."
    other_counts = "The method is right, but the counts should be the paper's, in `known`."
    mistakes = mistakes_in_ratio(right) | {
        table.R0["70"]: "That is the paper's value, from day 1. Start from the count on day 60.",
        ratio_between(counts["50"], counts["60"]): other_days,
        ratio_between(counts["70"], counts["80"]): other_days,
        ratio_between(ours["2020-04-29"], ours["2020-05-09"]): other_counts,
    }
    advice = "Find r from the counts of days 60 and 70, add γ to get β, and then divide by γ."
    expect(india_R, right, advice, mistakes, within=0.004, digits=3)
    return (
        f"It was {right:.2f}, where Table 1 has {table.R0['70']:.2f}. India was much nearer to the "
        "threshold than the table suggests."
    )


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
    for value, mistake in too_good.items():
        if near(answer, value, rel=0.0005):
            raise Wrong(f"For {country}, {mistake}. Fit to the table as it stood on 9 May.")
    if near(answer, forecast.iloc[0], within=1):
        raise Wrong(f"For {country}, that is the first row, 1 March. We want the last.")
    mistakes = {
        forecast["2020-05-09"]: f"For {country}, that is 9 May. Predict on to 28 June.",
        line: f"For {country}, that is the paper's line. We want the Richards curve.",
    }
    advice = f'For {country}, fit daily["{country}"] to 9 May, and take the total on 28 June.'
    right = forecast.iloc[-1]
    expect(answer, right, advice, mistakes, rel=0.003, name=name)
    return (
        f"For {country}, the error is {right / happened - 1:+.0%} with Richards and "
        f"{line / happened - 1:+.0%} with the line."
    )


@check.exercise("1.6")
def against_richards(italy_total: Any, usa_total: Any) -> str:
    italy, usa = number(italy_total, "italy_total"), number(usa_total, "usa_total")
    in_italy = judge_forecast("Italy", italy, "italy_total")
    if usa == italy:
        raise Wrong(
            'That is Italy\'s forecast again. Fit a new curve to daily["USA"], and predict from it.'
        )
    in_usa = judge_forecast("USA", usa, "usa_total")
    return f"{in_italy} {in_usa} Each method wins once."


@check.exercise("1.7")
def from_final_size(island_R0: Any) -> str:
    share = 0.6
    right = brentq(lambda R0: ek.SIR(R0, 1, 1e9, 1).final_size / 1e9 - share, 1.1, 5)
    threshold = "That makes 60% the herd-immunity threshold. The outbreak runs on past that."
    escaped = "z is the share who were infected, not the share who escaped."
    mistakes = {
        1 / (1 - share): threshold,
        1 + share: "R0 is not 1 + z. Put z into the final-size equation, and solve it for R0.",
        -right: "Mind the sign: the logarithm of a number below 1 is negative.",
        -np.log(share) / (1 - share): escaped,
        right / np.log(10): NATURAL_LOG,
    }
    advice = "Put z = 0.6 into the final-size equation, and solve it for R0."
    expect(island_R0, right, advice, mistakes, rel=0.005)
    return (
        f"An R0 of only {right:.2f} infects most of an island. Active cases peaked when "
        f"{1 - 1 / right:.0%} had been infected; the rest was overshoot."
    )


@check.exercise("1.8")
def enough_vaccine(vaccine_needed: Any) -> str:
    for R0, distancing in [(4, 0.2), (12, 0.5), (2.5, 0)]:
        answer = returned(vaccine_needed, R0, distancing)
        unvaccinated = ek.SIR(R0, 1, 1e9, 1, distancing=distancing)
        may_stay = 1 / unvaccinated.reproduction_number(np.array([1]))[0]
        right = 1 - may_stay
        mistakes = {may_stay: "That is the share who may stay susceptible. Vaccinate the others."}
        if distancing:
            mistakes[1 - 1 / R0] = "That is without distancing, which does part of the work."
            mistakes[1 - 1 / R0 - distancing] = (
                "The two measures multiply; their shares do not add."
            )
        advice = (
            f"With R0 = {R0} and distancing = {distancing}, a share of {right:.3f} is just "
            f"enough; you give {answer:.3f}. Set R(t) on day 1 equal to 1."
        )
        expect(answer, right, advice, mistakes, share=True)
    why = "The unvaccinated are then protected too, for as long as the distancing lasts."
    if returned(vaccine_needed, 2, 0.75) < 0:
        why += " If distancing is enough by itself, your share is negative. max(0, ...) fixes that."
    return why


@check.exercise("1.9")
def never_below_one(reason: Any) -> str:
    replies = {
        "a": "A total cannot fall, so the matched growth rate cannot be negative, however well "
        "the outbreak is controlled. Always check what the counts count.",
        "b": "Italy's active cases had been falling since 19 April. See the first figure.",
        "c": "Another γ moves the values, but never across 1: a rising count always needs β > γ.",
        "d": "It can. If β falls below γ, R(t) is below 1 even when everyone is susceptible.",
    }
    return choose(reason, "a", replies)


@check.exercise("1.10")
def endemic_level(city_active: Any) -> str:
    gamma, mu = 1 / 14, 1 / (70 * 365)
    city = ek.SIR(beta=15 * (gamma + mu), gamma=gamma, N=1e6, I0=1, mu=mu)
    right = city.endemic_active
    length = "14 days is the length of a case. The rate γ is one over that."
    mistakes = {
        city.N / city.R0: "That is the number who are susceptible.",
        right / city.N: "That is the share of the city. Multiply it by N.",
        right / (1 - 1 / city.R0): "The formula also has the factor 1 − 1/R0.",
        right * (gamma + mu) / (14 + mu): length,
    }
    advice = "Each rate is one over a time in days. Put them into the formula for I*."
    if number(city_active) > 100 * right:
        advice = "That is far too many. Are both rates per day? A life is 70 × 365 days."
    expect(city_active, right, advice, mistakes, rel=0.02)
    return (
        f"About {right:.0f} are ill at any time. In a town of 10,000 it would be "
        f"{right / 100:.0f}, so few that chance would soon break the chain of infection."
    )


@check.exercise("1.11")
def with_wider_testing(true_R: Any) -> str:
    counts = ek.printed("pachpatte", "Table 1").actual
    first, last = counts["60"], counts["70"]
    right, by_counts = ratio_between(first / 0.1, last / 0.2), ratio_between(first, last)
    mistakes = mistakes_in_ratio(right) | {
        by_counts: "That takes the counts as they stand. Allow for the share found on each day.",
        by_counts / 2: "Halve the ratio of the counts, before you take its logarithm.",
        ratio_between(0.1 * first, 0.2 * last): "Divide each count by the share that was found.",
    }
    advice = "Divide each count by the share found. From those two numbers, find r and (r + γ)/γ."
    expect(true_R, right, advice, mistakes, rel=0.005)
    return (
        f"At {right:.2f}, the outbreak would be shrinking while its counts rose by "
        f"{last / first - 1:.0%}. We invented the shares, but the counts cannot rule them out."
    )

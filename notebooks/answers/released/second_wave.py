"""The judges of lesson 4, as version 0.2 numbered them."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

import epikit as ek
from answers import lesson_4
from answers.lesson_4 import START, factor_out, fit_to, geometric_mean
from epikit.classroom import Checks, Wrong, call, choose, day_number, expect, near, returned


def restarted_total(wave_total: Any) -> str:
    for country, day_1 in [("USA", "2020-06-10"), ("Germany", "2020-07-12")]:
        cases = ek.load("covid19", country)
        answer = np.squeeze(call(wave_total, cases.copy(), day_1))
        right = ek.restart(cases, day_1).total
        if np.ndim(answer) > 1:
            raise Wrong("What you return should be one column, the totals, and not a whole table.")
        if near(answer, cases.total[day_1] - cases.active[day_1]):
            raise Wrong("That is C, the removed on day 1. Now take it off each day's total.")
        if np.size(answer) != len(right):
            raise Wrong("There should be a total for each day, from `date` itself to the end.")
        if near(answer, right - right.iloc[0], within=0.5):
            raise Wrong("That starts from 0. Those still ill on the day belong to the new wave.")
        if near(answer, cases.active[day_1:], within=0.5):
            raise Wrong("That takes off each day's removed cases. Take off those of `date` alone.")
        if not near(answer, right, within=0.5):
            raise Wrong(
                f"For {country} from {day_1}, start at that day's {right.iloc[0]:,.0f} active "
                "cases, and rise just as the total does."
            )
    return "The wave's total starts at the active cases, and every day's new cases are unchanged."


def trough(t_s: Any, kind: Any) -> str:
    fit = fit_to("2021-02-28")
    right = brentq(lambda t: fit.model.infection_rate(t) - fit.model.mu, -100, 100)
    mistakes = {
        -right: "Keep the sign of b. A negative t is simply a day before the restart.",
        right / np.log(10): "Use the natural logarithm, np.log, not log10.",
        int(right): "Close: give more digits.",
    }
    advice = "Put the a, b and mu of `first` into equation 3, with np.log."
    expect(day_number(t_s, START, "t_s"), right, advice, mistakes, within=0.4, name="t_s")
    replies = {
        "maximum": "t_s is right. But λ is rising through μ there: do cases then rise, or fall?",
        "minimum": f"It is the trough between the waves, which the fit puts on "
        f"{fit.clock.label(right)}. A formula gives a number even when its conditions fail.",
        "inflection": "t_s is right. But the growth rate changes sign there, so the curve turns.",
    }
    return choose(kind, "minimum", replies)


def score(miss_factor: Any) -> str:
    for pair in [([50, 110, 1500], [100, 100, 300]), ([12, 7, 30, 81], [10, 20, 30, 25])]:
        forecasts, reported = np.array(pair, dtype=float)
        right, ratios = factor_out(forecasts, reported), forecasts / reported
        mean_of_factors = np.maximum(ratios, 1 / ratios).mean()
        cancelled = geometric_mean(ratios)
        answer = returned(miss_factor, forecasts, reported)
        mistakes = {
            np.log(right): "That is still a logarithm. Undo it, to get a factor.",
            cancelled: "Too high and too low are cancelling. Drop the signs before the mean.",
            mean_of_factors: "Take the mean of the logarithms first, and undo the logarithm last.",
            right ** len(ratios): "Take the mean of the logarithms, not their sum.",
        }
        advice = (
            f"Forecasts of {pair[0]} against {pair[1]} should give {right:.2f}; "
            f"you give {answer:.2f}."
        )
        expect(answer, right, advice, mistakes)
    return "Half and double now count alike, whether the counts are small or large."


check = Checks()
check.judges = {
    "4.1": restarted_total,
    "4.2": lesson_4.doubling_shortens,
    "4.3": trough,
    "4.4": score,
    "4.5": lesson_4.first_peak,
    "4.6": lesson_4.long_memory,
    "4.7": lesson_4.against_sir,
    "4.8": lesson_4.short_memory,
}

"""The judges of lesson 3, as version 0.2 numbered them."""

from typing import Any

import numpy as np

import epikit as ek
from answers import lesson_3
from answers.lesson_3 import DAY_1, fit_of, peak_of_new_cases
from epikit.classroom import Checks, Wrong, day_number, expect


def constant_rates(active_on_day_20: Any) -> str:
    curves = ek.BirthDeath(a=0.3, b=0, mu=0.1, I0=5).curves(20).iloc[0]
    mistakes = {
        5 * np.exp(0.3 * 20): "That is with nobody removed. Cases grow at the rate λ − μ.",
        5 * np.exp(0.4 * 20): "Removals lower the active cases: they grow at the rate λ − μ.",
        5 * 1.2**20: "That grows in one step a day. Here growth is continuous, so use np.exp.",
        curves.active / 5: "That is from one case, and there are five.",
        curves.active / np.exp(0.2): "That is after 19 days. The five cases belong to t = 0.",
        curves.total: "That is the total. Some of those cases are no longer active.",
    }
    advice = "Solve dI/dt = (λ − μ)·I with I(0) = 5, and put in t = 20."
    expect(active_on_day_20, curves.active, advice, mistakes)
    return "Constant rates mean exponential growth for ever. For a peak, λ has to fall."


def reproduction_number_one(day_R_is_1: Any, R_at_new_peak: Any) -> str:
    model = fit_of().model
    turning_day = peak_of_new_cases(model.a, model.b, model.mu)
    day = day_number(day_R_is_1, DAY_1, "day_R_is_1")
    for mistake, reply in {
        turning_day: "That is the peak of new cases; R(t) is still above 1 then.",
        fit_of(to="total").model.peak_day: "That is the line of the fit to the total alone.",
    }.items():
        if abs(day - mistake) <= 1.5:
            raise Wrong(f"day_R_is_1: {reply}")
    advice = "For day_R_is_1, find where the joint fit's line meets the level line at 1."
    expect(day, model.peak_day, advice, within=1.5, name="day_R_is_1")
    right = float(model.reproduction_number(turning_day))
    mistakes = {
        1: "The day is right. But R(t) is 1 when active cases peak, and new cases peak earlier.",
        turning_day: "That is the day on which new cases peak. Put it into equation 12.",
        right * model.mu: "That is λ on that day. Divide it by μ.",
        right - 1: "That is b/μ. On that day λ is μ + b.",
    }
    advice = "The day is right. For R_at_new_peak, put the new cases' peak day into equation 12."
    expect(R_at_new_peak, right, advice, mistakes, rel=0.035, name="R_at_new_peak")  # a whole day
    return (
        f"Day {model.peak_day:.1f} is the peak day again: active cases turn when each case just "
        f"replaces itself. Yet new cases fall from day {turning_day:.1f}, with R at {right:.1f}."
    )


check = Checks()
check.judges = {
    "3.1": constant_rates,
    "3.2": lesson_3.new_cases_turn_first,
    "3.3": lesson_3.removal_rate,
    "3.4": lesson_3.joint_against_single,
    "3.5": reproduction_number_one,
    "3.6": lesson_3.narrow_interval,
    "3.7": lesson_3.against_sir,
    "3.8": lesson_3.against_no_model,
    "3.9": lesson_3.renewal,
    "3.10": lesson_3.how_late,
}

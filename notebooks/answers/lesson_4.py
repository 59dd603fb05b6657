"""The judges of lesson 4."""

from functools import cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import epikit as ek
from epikit.classroom import (
    Checks,
    Wrong,
    call,
    choose,
    date,
    day_number,
    expect,
    near,
    number,
    returned,
)

check = Checks()
START, FORTNIGHT = "2021-02-13", pd.Timedelta(days=14)


def india() -> pd.DataFrame:
    return ek.load("covid19_india_2021")


@cache
def fit_to(last_day: Any, restart: Any = START) -> ek.Fit:
    return ek.fit(ek.BirthDeath, ek.restart(india(), restart).loc[:last_day])


@cache
def sir_fit() -> ek.Fit:
    return ek.fit(ek.SIR, fit_to("2021-05-14").cases, to=["active", "total"])


def geometric_mean(factors: Any) -> float:
    return float(np.prod(factors) ** (1 / len(factors)))


def factor_out(forecasts: Any, reported: Any) -> float:
    return geometric_mean(np.maximum(forecasts, reported) / np.minimum(forecasts, reported))


@check.exercise("4.1")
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


@check.exercise("4.2")
def doubling_shortens(doubling_on_day_16: Any, doubling_on_day_47: Any) -> str:
    model, doublings = fit_to("2021-02-28").model, []
    for t, answer in [(16, doubling_on_day_16), (47, doubling_on_day_47)]:
        name = f"doubling_on_day_{t}"
        growth = np.log(model.active(t + 0.005) / model.active(t - 0.005)) / 0.01
        right = float(np.log(2) / growth)
        if number(answer, name) < 0:
            raise Wrong("Mind the signs: b is negative, so −b·t is positive and λ rises.")
        no_removals = float(np.log(2) / model.infection_rate(t))
        slips = [
            (no_removals, "That leaves out the removals. The growth rate is λ(t) − μ."),
            (growth, "That is the growth rate. Turn it into a doubling time."),
            (1 / growth, "That is 1/r, the time to grow by a factor e. We want a factor 2."),
            (right / np.log(10), "Use the natural logarithm, np.log, not log10."),
        ]
        advice = f"Check day {t}: find λ on that day, then the growth rate, then the doubling."
        expect(answer, right, advice, slips, within=0.5, name=name)  # whole days will do
        doublings.append(right)
    return (
        f"From {doublings[0]:.0f} days to {doublings[1]:.1f} within a month. Exponential growth "
        "keeps its doubling time; with b < 0 the doubling time itself keeps shrinking."
    )


@check.exercise("4.3")
def trough(t_s: Any, kind: Any) -> str:
    fit = fit_to("2021-02-28")
    right = brentq(lambda t: fit.model.infection_rate(t) - fit.model.mu, -100, 100)
    slips = {
        -right: "Keep the sign of b. A negative t is simply a day before the restart.",
        right / np.log(10): "Use the natural logarithm, np.log, not log10.",
        int(right): "Close: give more digits.",
    }
    advice = "Put the a, b and mu of `first` into equation 3, with np.log."
    expect(day_number(t_s, START, "t_s"), right, advice, slips, within=0.4, name="t_s")
    replies = {
        "maximum": "t_s is right. But λ is rising through μ there: do cases then rise, or fall?",
        "minimum": f"It is the trough between the waves, which the fit puts on "
        f"{fit.clock.label(right)}. A formula gives a number even when its conditions fail.",
        "inflection": "t_s is right. But the growth rate changes sign there, so the curve turns.",
    }
    return choose(kind, "minimum", replies)


@check.exercise("4.4")
def score(miss_factor: Any) -> str:
    for pair in [([50, 110, 1500], [100, 100, 300]), ([12, 7, 30, 81], [10, 20, 30, 25])]:
        forecasts, reported = np.array(pair, dtype=float)
        right, ratios = factor_out(forecasts, reported), forecasts / reported
        mean_of_factors = np.maximum(ratios, 1 / ratios).mean()
        cancelled = geometric_mean(ratios)
        answer = returned(miss_factor, forecasts, reported)
        slips = {
            np.log(right): "That is still a logarithm. Undo it, to get a factor.",
            cancelled: "Too high and too low are cancelling. Drop the signs before the mean.",
            mean_of_factors: "Take the mean of the logarithms first, and undo the logarithm last.",
            right ** len(ratios): "Take the mean of the logarithms, not their sum.",
        }
        advice = (
            f"Forecasts of {pair[0]} against {pair[1]} should give {right:.2f}; "
            f"you give {answer:.2f}."
        )
        expect(answer, right, advice, slips)
    return "Half and double now count alike, and a miss in a small week counts as in a large one."


@check.exercise("4.5")
def first_peak(first_day_with_a_peak: Any) -> str:
    days = pd.date_range("2021-04-30", "2021-05-14")
    right = next(day for day in days if fit_to(day).model.b > 0)
    fit = fit_to(right)
    its_peak = fit.date(fit.model.peak_day)
    answer = date_or_day_of_the_wave(first_day_with_a_peak, around=days[0])
    if answer == its_peak:
        raise Wrong("That is where the fit puts its peak. Give the last day that it was fitted to.")
    if answer.year != right.year:
        raise Wrong(f"The year should be {right.year}.")
    if answer < right:
        raise Wrong("Go later, until b is above 0 and the peak day is no longer 'none'.")
    if answer > right:
        raise Wrong("There is a peak sooner than that, however far off. Go back a day at a time.")
    return (
        f"That is only {(india().active.idxmax() - right).days} days before the real peak, and the "
        f"fit puts it in the year {its_peak.year}. The model gave no warning of the turn."
    )


def date_or_day_of_the_wave(answer: Any, around: pd.Timestamp) -> pd.Timestamp:
    """Any other number is taken for a date without its quotation marks, such as 2/5/2021."""
    days = india().loc[START:].index
    if isinstance(answer, Real) and answer in range(1, len(days) + 1):
        return days[int(float(answer)) - 1]
    return date(answer, around)


@check.exercise("4.6")
def long_memory(reason: Any) -> str:
    replies = {
        "a": "Cases rise whenever λ is above μ, even as λ falls. Italy's rose with b > 0.",
        "b": "The removed cases are added to predictions after the fit, so cannot move b.",
        "c": "Every row has the same weight, and in practice the large, late counts pull hardest.",
        "d": "Ten days of fall could not outweigh the weeks of rise before them.",
    }
    return choose(reason, "d", replies)


@check.exercise("4.7")
def against_sir(sir_population: Any, sir_peak_day: Any) -> str:
    N = number(sir_population, "sir_population")
    sixth, sir = fit_to("2021-05-14"), sir_fit()
    if near(N, 1.4e9, rel=0.05):
        raise Wrong("Leave N free, and report what the fit makes of it.")
    if near(N, sir.model.N / 1e6, rel=0.02):
        raise Wrong("sir_population should be in people, not in millions.")
    advice = 'Fit both series, to=["active", "total"], of the restarted `wave` to 14 May.'
    expect(N, sir.model.N, advice, rel=0.02, name="sir_population", fits=[sir])
    day = day_number(sir_peak_day, START, "sir_peak_day")
    slips = {sixth.model.peak_day: "N is right. That is the birth-and-death model's peak day."}
    advice = "N is right. The peak day is the fit's .model.peak_day."
    expect(day, sir.model.peak_day, advice, slips, within=0.6, name="sir_peak_day", fits=[sir])
    real = india().active.idxmax()
    late, later = ((fit.date(fit.model.peak_day) - real).days for fit in (sir, sixth))
    return (
        f"SIR's peak, {sir.clock.label(sir.model.peak_day)}, is {late} days late, against {later} "
        f"for birth and death. To get it, SIR needs an India of {sir.model.N / 1e6:.0f} million "
        "people."
    )


@check.exercise("4.8")
def short_memory(last_three_weeks: Any) -> str:
    cases, rows = india(), []
    for day in pd.to_datetime(ek.printed("viswanath2021", "Models").index):
        known, end = cases.loc[:day], day + FORTNIGHT
        answer = returned(last_three_weeks, known.copy())
        fit = fit_to(day, known.index[-21])
        right, one_more = fit.predict(end), fit_to(day, known.index[-22]).predict(end)
        whole_wave = fit_to(day).predict(end).active[end]
        on_day_14 = right.active.iloc[13]
        slips = {
            right.total[end]: "That is the total. Return the active cases.",
            right.active[day]: "That is the last day fitted. Tell `predict` to go on for 14 days.",
            on_day_14: "`predict(14)` stops on day 14 of the wave. Give it the date to stop on.",
            whole_wave: "That is from a fit that restarts on 13 February. Move the restart along "
            "with the last row.",
            one_more.active[end]: "That fits 22 rows. Restart 20 days before the last, to fit 21.",
        }
        advice = (
            f"On {day.day} {day:%B}, the last 21 rows give {right.active[end]:,.0f}; you give "
            f"{round(answer):,.9g}. Fit the restarted `cases`, predict up to its last date plus "
            "FORTNIGHT, and take the last active count."
        )
        expect(answer, right.active[end], advice, slips, rel=0.002, fits=[fit])
        rule = known.active.iloc[-1] ** 3 / known.active.iloc[-8] ** 2
        rows.append([right.active[end], whole_wave, rule, cases.active[end]])
    *forecasts, reported = np.transpose(rows)
    yours, papers, rules = (factor_out(one, reported) for one in forecasts)
    return (
        f"The miss factor falls from {papers:.2f} to {yours:.2f}, about level with the rule's "
        f"{rules:.2f}. What the model was shown mattered as much as its equations."
    )

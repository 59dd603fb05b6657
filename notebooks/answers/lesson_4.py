"""The judges of lesson 4."""

from functools import cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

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
    numbers,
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


def call_on(function: Any, cases: pd.DataFrame, *dates: Any) -> Any:
    """Like `call`, but a date that is not found brings a reply with the check's own dates."""
    try:
        return call(function, cases.copy(), *dates)
    except Wrong as crash:
        if not isinstance(crash.__cause__, KeyError | ek.DataError):
            raise
        raise Wrong(
            f"{str(crash).rstrip('.')}. The check gave it a table of its own, and the dates "
            f"{' and '.join(map(repr, dates))}. Your function should work from its arguments, "
            "not from `india`, `START` or `DAYS`."
        ) from crash.__cause__


def two_results(answer: Any, first: str, second: str) -> Any:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise Wrong(f"Return two things with a comma between them: {first}, then {second}.")
    return answer


def judge_fit(fit: Any, cases: pd.DataFrame, start: str, today: str) -> ek.Fit:
    """The right fit of the wave from `start` to `today`. Raises `Wrong` if `fit` is another."""
    if not isinstance(fit, ek.Fit) or not isinstance(fit.model, ek.BirthDeath):
        raise Wrong("A fit should be the whole result of `ek.fit(ek.BirthDeath, ...)`.")
    right = ek.fit(ek.BirthDeath, ek.restart(cases, start).loc[:today])
    first, last = (str(one).removesuffix(" 00:00:00") for one in fit.cases.index[[0, -1]])
    if (first, last) != (start, today):
        raise Wrong(
            f"The check asked for a fit from {start} to {today}, but yours runs from {first} to "
            f"{last}. Fit the rows from `start` up to and including `today`, and no others."
        )
    if near(fit.cases.get("total"), cases.total[start:today], within=0.5):
        raise Wrong("Your fit uses the totals as they were reported. Restart the count first.")
    if not near(fit.cases.get("total"), right.cases.total, within=0.5):
        raise Wrong(
            "The totals in your fit are not those of `cases` restarted on `start`. Use your "
            "function's own `cases`, and check that step 1 is right."
        )
    if not near(fit.params, right.params):
        raise Wrong(
            "Your fit has the right totals, but not the right parameters. Leave the active cases "
            "as they are, and give `ek.fit` only the model and the table."
        )
    return right


def judge_backtest(backtest: Any, cases: pd.DataFrame, start: str, days: list[str]) -> Any:
    """The fits and ratios that the function returns, if they are right."""
    answer = call_on(backtest, cases, start, list(days))
    fits, ratios = two_results(answer, "the list of fits", "the list of ratios")
    fits, ratios = (list(one.values()) if isinstance(one, dict) else one for one in (fits, ratios))
    for one in (fits, ratios):
        if not isinstance(one, list | tuple | np.ndarray | pd.Series) or len(one) != len(days):
            raise Wrong(
                f"The check gave {len(days)} dates, so each list should have {len(days)} entries. "
                "Start the lists before the loop, append to both for each date in `days`, and "
                "return after the loop has ended."
            )
    if not all(isinstance(fit, ek.Fit) for fit in fits):
        raise Wrong("The first list should hold the fits, each as `ek.fit` returned it.")
    ratios = np.array(numbers(ratios, len(days), "The list of ratios"))
    for fit, ratio, today in zip(fits, ratios, days, strict=True):
        end = pd.Timestamp(today) + FORTNIGHT
        forecast = judge_fit(fit, cases, start, today).predict(end).active[end]
        reported = cases.active[end]
        mistakes = {
            reported / forecast: "Your ratio is upside down. Divide the forecast by the count.",
            forecast / cases.active[today]: "You divide by the count on the day of the forecast. "
            "Divide by the count 14 days later.",
            forecast / reported - 1: "Return the ratio itself, without subtracting 1.",
            forecast: "That is the forecast itself. Divide it by the reported count.",
        }
        advice = (
            f"The forecast made on {today} is {forecast:,.0f}, and {reported:,.0f} active cases "
            f"were reported 14 days later. Their ratio is {forecast / reported:.3f}, but you give "
            f"{ratio:.3f}."
        )
        expect(ratio, forecast / reported, advice, mistakes, rel=0.005, digits=3)
    return fits, ratios


@check.exercise("4.1")
def restarted_table(restarted: Any) -> str:
    for country, start in [("USA", "2020-06-10"), ("Germany", "2020-07-12")]:
        cases = ek.load("covid19", country)
        given, right = cases.copy(), ek.restart(cases, start)
        table = call(restarted, given, start)
        if not isinstance(table, pd.DataFrame) or not {"active", "total"} <= set(table):
            raise Wrong("Return a whole table, with the columns `active` and `total`.")
        if not given.equals(cases):
            raise Wrong("Your function changes the table that it was given. Change a copy instead.")
        if not table.index.equals(right.index):
            raise Wrong("The table should have the rows of `cases` from `start` to the end.")
        if not near(table.active, right.active, within=0.5):
            raise Wrong("Leave the active cases as they are. Only the total changes.")
        mistakes = [
            (cases.total[start:], 'The totals are unchanged. Assign to `table["total"]`.'),
            (
                right.total - right.total.iloc[0],
                "Your total starts from 0. The cases still active on `start` belong to the new "
                "wave, so subtract only the removed.",
            ),
            (right.active, "That subtracts each day's removed cases. Subtract those of `start`."),
        ]
        for totals, reply in mistakes:
            if near(table.total, totals, within=0.5):
                raise Wrong(reply)
        if not near(table.total, right.total, within=0.5):
            raise Wrong(
                f"For {country} from {start}, C is {right.earlier.iloc[0]:,.0f}. Work it out from "
                "`cases` and `start`, and subtract it from every day's total."
            )
    return "Your totals agree with `ek.restart`: on day 1 the total now equals the active cases."


@check.exercise("4.2")
def kind_of_stationary_point(second_derivative: Any, kind: Any) -> str:
    for a, b, mu in [(0.5, 0.04, 0.13), (0.09, -0.015, 0.07)]:
        answer = returned(second_derivative, a, b, mu)
        around = np.log(a / mu) / b + np.array([-0.1, 0, 0.1])
        right = np.diff(np.log(ek.BirthDeath(a, b, mu, 1).active(around)), 2)[0] / 0.1**2
        mistakes = {
            b * mu: "The sign is wrong. Differentiating exp(−bt) brings down a factor −b.",
            -a * b: "That is the second derivative at t = 0. Find its value at t_s.",
            0: "It is the first derivative that is zero at t_s. Differentiate once more.",
        }
        advice = (
            f"With a = {a}, b = {b} and mu = {mu}, you give {answer:.3g}. Differentiate the growth "
            "rate with respect to t, and then use the fact that λ(t) = μ at t_s."
        )
        expect(answer, right, advice, mistakes)
    replies = {
        "maximum": "Your formula is right. What is its sign when b < 0? At a maximum, the second "
        "derivative is negative.",
        "minimum": "With b < 0, t_s is the low point between two waves, and the curve has no peak. "
        "With b > 0 it is a maximum, although the paper calls it a point of inflection.",
        "inflection": "Your formula is right. At an inflection it would be zero, but it is not.",
    }
    return choose(kind, "minimum", replies)


@check.exercise("4.3")
def one_forecast(fit_and_forecast: Any) -> str:
    trials = [
        (india(), "2021-02-20", "2021-03-24"),
        (ek.load("covid19", "USA"), "2020-06-10", "2020-07-10"),
    ]
    for cases, start, today in trials:
        answer = call_on(fit_and_forecast, cases, start, today)
        fit, forecast = two_results(answer, "the fit", "the forecast")
        if isinstance(forecast, ek.Fit):
            raise Wrong("Return the fit first, and the forecast second.")
        end = pd.Timestamp(today) + FORTNIGHT
        curves = judge_fit(fit, cases, start, today).predict(end)
        forecast = number(forecast, "The forecast")
        wrong_column = "That is the total. Return the active cases."
        mistakes = {
            curves.total[end]: wrong_column,
            curves.total[end] - (cases.total - cases.active)[start]: wrong_column,
            curves.active[today]: "That is the curve on `today`. Predict 14 days further.",
            curves.active.iloc[13]: "That is day 14 of the wave. Count the 14 days from `today`.",
            cases.active[end]: "That is the reported count. Return the fit's prediction of it.",
        }
        advice = (
            f"Your fit up to {today} is right. It predicts {curves.active[end]:,.0f} active cases "
            f"for {end:%Y-%m-%d}, but you give {forecast:,.0f}."
        )
        expect(forecast, curves.active[end], advice, mistakes, rel=0.002, digits=3)
    return "Your fit sees nothing after `today`, so its forecast could have been made on that day."


@check.exercise("4.4")
def six_fits(backtest: Any) -> str:
    judge_backtest(backtest, ek.load("covid19", "USA"), "2020-06-10", ["2020-07-01", "2020-07-10"])
    printed = ek.printed("viswanath2021", "Models")
    fits, ratios = judge_backtest(backtest, india(), START, list(printed.index))
    yours = np.array([fit.params[printed.columns] for fit in fits])
    return (
        f"You have reproduced the paper's six fits: your {yours.size} parameters differ from the "
        f"printed ones by at most {abs(yours / printed.to_numpy() - 1).max():.1%}. Your ratios are "
        f"{', '.join(f'{ratio:.2f}' for ratio in ratios)}, which give an error factor of "
        f"{factor_out(ratios, 1):.2f}."
    )


@check.exercise("4.5")
def long_memory(reason: Any) -> str:
    replies = {
        "a": "Cases rise whenever λ is above μ, even as λ falls. Italy's rose with b > 0.",
        "b": "Those cases are added back only after the fit, so they cannot change b.",
        "c": "Every row has the same weight, and the large, late counts matter most in practice.",
        "d": "Ten days of fall could not outweigh the weeks of rise before them.",
    }
    return choose(reason, "d", replies)


@check.exercise("4.6")
def against_sir(sir_population: Any, sir_peak_day: Any) -> str:
    N = number(sir_population, "sir_population")
    sixth, sir = fit_to("2021-05-14"), sir_fit()
    if near(N, 1.4e9, rel=0.05):
        raise Wrong("Leave N free, and report what the fit makes of it.")
    if near(N, sir.model.N / 1e6, rel=0.02):
        raise Wrong("sir_population should be in people, not in millions.")
    advice = 'Fit both series, to=["active", "total"], of the restarted `wave` to 14 May.'
    expect(N, sir.model.N, advice, rel=0.02, name="sir_population")
    day = day_number(sir_peak_day, START, "sir_peak_day")
    mistakes = {sixth.model.peak_day: "N is right. That is the birth-and-death model's peak day."}
    advice = "N is right. The peak day is the fit's .model.peak_day."
    expect(day, sir.model.peak_day, advice, mistakes, within=0.6, name="sir_peak_day")
    real = india().active.idxmax()
    late, later = ((fit.date(fit.model.peak_day) - real).days for fit in (sir, sixth))
    return (
        f"SIR's peak, {sir.clock.label(sir.model.peak_day)}, is {late} days late, and the "
        f"birth-and-death model's is {later} days late. SIR's fitted population is only "
        f"{sir.model.N / 1e6:.0f} million."
    )


@check.exercise("4.7")
def doubling_shortens(doubling_on_day_16: Any, doubling_on_day_47: Any) -> str:
    model, doublings = fit_to("2021-02-28").model, []
    for t, answer in [(16, doubling_on_day_16), (47, doubling_on_day_47)]:
        name = f"doubling_on_day_{t}"
        growth = np.log(model.active(t + 0.005) / model.active(t - 0.005)) / 0.01
        right = float(np.log(2) / growth)
        if number(answer, name) < 0:
            raise Wrong(
                "Mind the signs: λ is above μ on both days, so the doubling time is positive."
            )
        no_removals = float(np.log(2) / model.infection_rate(t))
        mistakes = [
            (no_removals, "That leaves out the removals. The growth rate is λ(t) − μ."),
            (growth, "That is the growth rate. Turn it into a doubling time."),
            (1 / growth, "That is 1/r, the time to grow by a factor e. We want a factor 2."),
            (right / np.log(10), "Use the natural logarithm, np.log, not log10."),
        ]
        advice = f"Check day {t}: find λ on that day, then the growth rate, then the doubling."
        expect(answer, right, advice, mistakes, within=0.5, name=name)  # whole days will do
        doublings.append(right)
    return (
        f"The doubling time falls from {doublings[0]:.0f} days to {doublings[1]:.1f} within a "
        "month. In exponential growth it would stay the same."
    )


@check.exercise("4.8")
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


@check.exercise("4.9")
def short_memory(last_three_weeks: Any) -> str:
    cases, rows = india(), []
    for day in pd.to_datetime(ek.printed("viswanath2021", "Models").index):
        known, end = cases.loc[:day], day + FORTNIGHT
        answer = returned(last_three_weeks, known.copy())
        fit = fit_to(day, known.index[-21])
        right, one_more = fit.predict(end), fit_to(day, known.index[-22]).predict(end)
        whole_wave = fit_to(day).predict(end).active[end]
        on_day_14 = right.active.iloc[13]
        mistakes = {
            right.total[end]: "That is the total. Return the active cases.",
            right.active[day]: "That is the last day fitted. Tell `predict` to go on for 14 days.",
            on_day_14: "`predict(14)` stops on day 14 of the wave. Give it the date to stop on.",
            whole_wave: "That is from a fit that restarts on 13 February. Move the restart along "
            "with the last row.",
            one_more.active[end]: "That fits 22 rows. Restart 20 days before the last, to fit 21.",
        }
        advice = (
            f"On {day.day} {day:%B}, the last 21 rows give {right.active[end]:,.0f}; you give "
            f"{round(answer):,.9g}. Restart `cases` on the first of those rows and fit it. Then "
            "predict up to its last date plus FORTNIGHT, and take the last active count."
        )
        expect(answer, right.active[end], advice, mistakes, rel=0.002)
        rule = known.active.iloc[-1] ** 3 / known.active.iloc[-8] ** 2
        rows.append([right.active[end], whole_wave, rule, cases.active[end]])
    *forecasts, reported = np.transpose(rows)
    yours, papers, rules = (factor_out(one, reported) for one in forecasts)
    return (
        f"The error factor falls from {papers:.2f} to {yours:.2f}, about level with the rule's "
        f"{rules:.2f}. Only the days fitted changed; the equations are the same."
    )

"""The judges of lesson 2."""

import math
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
    day_number,
    expect,
    near,
    numbers,
    returned,
)

check = Checks()


def germany(last_day: Any = "2020-04-20") -> Any:
    return ek.load("covid19", "Germany").loc["2020-03-06":last_day]


def india(day_1: Any = "2020-03-23") -> Any:
    return ek.load("covid19", "India").loc[day_1:"2020-04-23"]


def final_size(cases: pd.DataFrame, model: type = ek.BiswasRoy) -> float:
    return float(ek.fit(model, cases).model.final_size)


@cache
def first_overtaken(model: type) -> int:
    """The first day of May on which Germany's fitted final size is below its total."""
    for day in range(1, 32):
        cases = germany(f"2020-05-{day:02}")
        if final_size(cases, model) < cases.total.iloc[-1]:
            return day
    raise LookupError(f"{model.__name__} is not overtaken in May.")


def judge_residuals(residuals: Any, params: np.ndarray, counts: np.ndarray) -> None:
    """Raise `Wrong` unless the function gives these counts minus equation 6."""
    m, n, lam = params
    t = np.arange(1, len(counts) + 1)
    curve = ek.BiswasRoy(m, n, lam).new_cases(t.astype(float))
    right = counts - curve
    try:
        answer = call(residuals, params.copy(), counts.copy())
    except Wrong as crash:
        if not isinstance(crash.__cause__, ValueError):
            raise
        raise Wrong(
            f"{crash}\nWhat to check: `params` holds three values, and your array of days must be "
            "as long as `counts`. `np.arange` stops before its second argument."
        ) from crash.__cause__
    if isinstance(answer, Real):
        raise Wrong(
            "Your function returns one number. Return an array with a residual for every day, "
            "and do not add them up."
        )
    if isinstance(answer, list | np.ndarray | pd.Series):
        if len(answer) != len(counts):
            raise Wrong(
                f"The check expected one residual for each of its {len(counts)} counts, but got "
                f"{len(answer)}. Take the counts, and the number of days, from `counts`."
            )
        if np.any(pd.isna(answer)):
            raise Wrong(
                "Some residuals are NaN (not a number), as a fractional power of a negative number "
                "is. In equation 6, the minus sign applies after t / lam is raised to the power n."
            )
    given = numbers(answer, len(counts), "What your function returns")
    if near(given, right, within=0.01):
        return
    mistakes = [
        (-right, "That is the curve minus the counts. A residual is the count minus the curve."),
        (curve, "That is the curve itself. Subtract it from the counts."),
        (right**2, "Do not square the residuals: the optimiser does that itself."),
        (abs(right), "Keep the signs. A count below the curve has a negative residual."),
        (
            counts - (t - 1) ** m * np.exp(-(((t - 1) / lam) ** n)),
            "Your days start at 0, but the first count belongs to t = 1.",
        ),
        (
            counts - t**m * np.exp(-t / lam**n),
            "The power n applies to the whole of t / lam, so put that in brackets.",
        ),
        (
            counts - t**m * np.exp(-t / lam) ** n,
            "The power n belongs inside the exponential: raise t / lam to it first.",
        ),
    ]
    for values, reply in mistakes:
        if near(given, values, within=0.01):
            raise Wrong(reply)
    day = int(np.argmax(abs(given - right)))
    raise Wrong(
        f"With m = {m:g}, n = {n:g} and lam = {lam:g}, equation 6 gives {curve[day]:.2f} on day "
        f"{t[day]}. That day's count is {counts[day]:g}, so its residual is {right[day]:.2f}, but "
        f"you give {given[day]:.2f}. Compare your formula and your day numbers with equation 6."
    )


@cache
def reference_fit(country: str, m: float, n: float, lam: float) -> tuple[np.ndarray, ek.Fit]:
    """A country's daily counts as the paper had them, and `ek.fit` from this start."""
    usa = ek.load("covid19", "USA").loc["2020-03-06":"2020-04-23"]
    cases = {"Germany": germany(), "India": india(), "USA": usa}[country]
    start = {"m": m, "n": n, "lam": lam}
    return cases.new.to_numpy(), ek.fit(ek.BiswasRoy, cases, start=start)


def judge_fit(fit_curve: Any, country: str, start: list[float]) -> list[float]:
    """The m, n, lam and RMSE that the function returns, if they are those of `ek.fit`."""
    counts, fit = reference_fit(country, *start)
    try:
        answer = call(fit_curve, counts.copy(), list(start))
    except Wrong as crash:
        if not isinstance(crash.__cause__, TypeError):
            raise
        raise Wrong(
            f"{crash}. Compare your call with the example: `least_squares` needs the function's "
            "name with no brackets, then the start, then `args=(counts,)` with its comma."
        ) from crash.__cause__
    if not isinstance(answer, list | tuple | np.ndarray | pd.Series) or len(answer) != 4:
        raise Wrong("Return four separate numbers, like this: `return m, n, lam, rmse`.")
    *params, rmse = numbers(answer, 4, "What your function returns")
    if params == start:
        raise Wrong("Those are the starting values. The best ones are in the result's `.x`.")
    if not near(params, fit.params, rel=0.05):
        ours, theirs = (", ".join(f"{x:.4g}" for x in values) for values in (fit.params, params))
        raise Wrong(
            f"For the counts of {country}, from the start {start}, the best m, n and lam are "
            f"{ours}. You give {theirs}. Check that `least_squares` gets your function's own "
            "`counts` and `start`, and that you return the parameters in that order, unrounded."
        )
    if near(rmse, fit.rmse, rel=0.003):
        return [*params, rmse]
    errors = fit.residuals.new
    squares = (errors**2).sum()
    mistakes = [
        (squares, "the sum of squares. Take the mean instead, and then the square root"),
        (squares / 2, "half the sum of squares, SciPy's `.cost`. Work from `.fun` instead"),
        (fit.rmse**2, "the mean square. Take its square root"),
        (squares**0.5, "the root of the sum of squares. Take the root of their mean"),
        (errors.abs().mean(), "the mean absolute residual. Square first, and take the root last"),
        (errors.std(ddof=0), "the standard deviation, which subtracts the mean residual first"),
    ]
    for value, what in mistakes:
        if near(rmse, value, rel=0.001):
            raise Wrong(f"The parameters are right, but your fourth number is {what}.")
    raise Wrong(
        f"The parameters are right, but the RMSE for {country} is {fit.rmse:,.1f}, and you give "
        f"{rmse:,.1f}. Square the residuals, take their mean, and then take the square root."
    )


@check.exercise("2.1")
def size_from_the_turn(K_logistic: Any, K_gompertz: Any) -> str:
    so_far = 67_000
    logistic, gompertz = (
        so_far / model(K=1, r=0.1, tp=0).curves(0).total.iloc[0]
        for model in (ek.Logistic, ek.Gompertz)
    )
    divide = "A final size cannot be below the total so far: divide that by its share of K."
    advice = "The logistic curve turns when the total is half of K, and that total is 67,000."
    expect(
        K_logistic, logistic, advice, {so_far**2 / logistic: divide}, digits=3, name="K_logistic"
    )
    mistakes = {
        so_far**2 / gompertz: divide,
        logistic: "K_logistic is right, but Gompertz's curve turns before halfway.",
        10 * so_far: "The logarithm is the natural one: log(x) = 1 means x = e.",
    }
    advice = "K_logistic is right. For Gompertz, set the derivative of N·log(K/N) to zero."
    expect(K_gompertz, gompertz, advice, mistakes, name="K_gompertz")
    return (
        "The logistic turns at K/2 and Gompertz's curve at K/e. From the same total at the peak, "
        f"Gompertz's curve forecasts {round(gompertz - logistic, -3):,.0f} more cases. The whole "
        "difference comes from the shape that you assume."
    )


@check.exercise("2.2")
def own_residuals(residuals: Any) -> str:
    for params, counts in [
        ([2.5, 1.3, 4.0], [2.0, 3, 9, 10, 17, 14, 16]),
        ([3.2, 0.8, 1.5], [1.0, 0, 7, 6]),
    ]:
        judge_residuals(residuals, np.array(params), np.array(counts))
    return (
        "Your function scores any guess against any counts. It is all that the optimiser will "
        "know about the model and the data."
    )


@check.exercise("2.3")
def own_fit(residuals: Any, fit_curve: Any) -> str:
    usual, far_away = [3.0, 1.5, 17.0], [13.0, 0.36, 0.0015]
    try:
        m, n, lam, rmse = judge_fit(fit_curve, "Germany", usual)
        judge_fit(fit_curve, "India", usual)
        judge_fit(fit_curve, "USA", far_away)  # leads to another local minimum than `usual` does
    except Wrong:
        try:
            own_residuals(residuals)
        except Wrong as mistake:
            raise Wrong(f"First correct `residuals`, and run its cell again. {mistake}") from None
        raise
    printed = ek.printed("biswas_roy", "Table IV").loc["Germany"]
    return (
        f"For Germany your fit gives m = {m:.3f}, n = {n:.3f} and λ = {lam:.2f}, with an RMSE of "
        f"{rmse:.0f}. The paper's Table IV prints {printed.m:.3f}, {printed.n:.3f} and "
        f"{printed.lam:.2f}. Your function also agrees with `ek.fit` for India and the USA."
    )


@check.exercise("2.4")
def moving_day_1(three_days_earlier: Any, three_days_later: Any) -> str:
    names, sizes = (
        ["three_days_earlier", "three_days_later"],
        [three_days_earlier, three_days_later],
    )
    tables = [india("2020-03-20"), india("2020-03-26")]
    earlier, later = (final_size(cases) for cases in tables)
    richards = tuple(final_size(cases, ek.Richards) for cases in tables)
    mistakes = {
        (later, earlier): "Those are the wrong way round. Earlier is −3 on the slider.",
        richards: "Those are Richards' sizes. Read the line for BiswasRoy.",
    }
    advice = "Choose India, move day 1 by −3 and then by 3, and read BiswasRoy's final size."
    expect(sizes, [earlier, later], advice, mistakes, rel=0.03, name=names)
    return (
        f"The forecast changes {earlier / later:.0f}-fold with a choice that says nothing about "
        "the epidemic. Before the turning point, the counts cannot determine the final size."
    )


@check.exercise("2.5")
def agreement(lesson: Any) -> str:
    replies = {
        "a": "Our own software finds the same fits to India's counts as the authors' did.",
        "b": "Both assume one wave that dies away, and both saw the same 32 days. Models that "
        "share an assumption share its error.",
        "c": "Bad luck would hardly put all six countries above both curves.",
        "d": "Richards has one parameter more and did no better. These counts could not "
        "determine even three parameters.",
    }
    return choose(lesson, "b", replies)


@check.exercise("2.6")
def against_birth_and_death(germany_total: Any, india_total: Any) -> str:
    answers = {"Germany": (germany_total, germany()), "India": (india_total, india())}
    fits, shares = [ek.fit(ek.BirthDeath, cases) for _, cases in answers.values()], []
    for fit, (country, (answer, cases)) in zip(fits, answers.items(), strict=True):
        totals = fit.predict("2020-07-31").total
        real = ek.load("covid19", country).total["2020-07-31"]
        if near(answer, cases.total.iloc[-1], within=0.5):  # Germany's rounds as its forecast does
            raise Wrong(f"For {country}, that is the last count. Take the prediction's total.")
        mistakes = {
            totals[cases.index[-1]]: f"For {country}, that is the last day fitted. Give predict "
            "the date.",
            real: f"For {country}, that is the real total. What did the model forecast?",
        }
        advice = (
            f"Fit ek.BirthDeath to `{country.lower()}`, with no other options, and take the last "
            "value in the column `total` of its prediction."
        )
        expect(answer, totals.iloc[-1], advice, mistakes, name=f"{country.lower()}_total")
        shares.append(totals.iloc[-1] / real)
    return (
        f"That is {shares[0]:.0%} of Germany's real total and {shares[1]:.0%} of India's, so it is "
        "no nearer than the paper's curves. This model follows infections, but it too assumes "
        "one wave that fades away."
    )


@check.exercise("2.7")
def closed_form(total_cases: Any) -> str:
    for t, m, n, lam in [(30.0, 3.0, 1.4, 16.0), (12.0, 2.2, 0.8, 5.0), (70.0, 1.5, 3.5, 55.0)]:
        answer = returned(total_cases, t, m, n, lam)
        model = ek.BiswasRoy(m, n, lam)
        new, total = model.curves(t)[["new", "total"]].iloc[0]
        mistakes = {
            total / model.final_size: "That is the share of the final size reached by day t. "
            "Multiply by that size.",
            model.final_size: "That is the final size, whatever t is. Multiply it by the share "
            "P(s, x), where x is not t itself but what t became in the substitution.",
            new: "That is equation 6, the new cases on day t. The total is its integral.",
            total / math.gamma((m + 1) / n): "gammainc is already divided by Γ(s), so multiply "
            "that back in.",
        }
        advice = (
            f"For t = {t:g}, m = {m:g}, n = {n:g} and lam = {lam:g} the total is {total:,.0f}; "
            f"you give {answer:,.0f}. Check the upper limit: what is x on day t? Check the "
            "brackets in s too, and that gammainc takes s first."
        )
        expect(answer, total, advice, mistakes, rel=1e-3)
    return (
        "The total is the final size times P(s, x), with no numerical integration. It starts from "
        "zero, so it leaves out the few cases before day 1."
    )


@check.exercise("2.8")
def narrower_interval(reason: Any) -> str:
    replies = {
        "a": "The totals are just the daily counts added up. Adding cannot create information.",
        "b": "Both fits have the same rows, one for each day.",
        "c": "One odd day shifts every later total, and the fit takes each of them for fresh "
        "evidence. The narrow interval is false confidence: lesson 6 measures the harm.",
        "d": "A total only looks smooth. Every daily error is still in it, and stays for good.",
    }
    return choose(reason, "c", replies)


@check.exercise("2.9")
def overtaken(day_in_may: Any) -> str:
    answer, right = day_number(day_in_may, day_1="2020-05-01"), first_overtaken(ek.BiswasRoy)
    if answer not in range(1, 32):
        raise Wrong("Your answer should be a day of the month of May: a whole number up to 31.")
    if answer == right:
        return (
            f"From {right} May the best fit forecasts fewer cases than have already happened. "
            "Least squares follows the large counts near the peak, and neglects the later ones."
        )
    if near(answer, first_overtaken(ek.Richards), within=1):
        raise Wrong("That is when it happens to Richards. Read the line for BiswasRoy.")
    if answer < right:
        raise Wrong(f"On {answer:g} May, Germany's BiswasRoy size is still above the count so far.")
    raise Wrong(
        f"By {answer:g} May it has already fallen below the count so far. Step back, or in a loop "
        "`break` at the first such day."
    )


@check.exercise("2.10")
def days_without_a_report(inflation: Any) -> str:
    sars = ek.load("sars_2003").loc[:"2003-06-17"]
    right = (len(sars.asfreq("D")) - 1) / (len(sars) - 1)
    mistakes = {
        1 / right: "That is upside down. A report holds more than one day's cases, on average.",
        1: "`.count()` and `.mean()` skip the blank rows. Count all of a table's rows with `len`.",
        right - 1: "That is the excess alone. The factor should be 1 more than that.",
        7 / 6: "Too low: more than Sundays are missing. Divide all the days by the reports.",
    }
    advice = "Compare the number of days in `every_day` with the number of reports in `sars`."
    expect(inflation, right, advice, mistakes, rel=0.015, share=True)
    size = final_size(sars.asfreq("D"))
    return (
        f"Dividing the final size of {round(size, -1):,.0f} by {right:.2f} gives "
        f"{round(size / right, -1):,.0f}. That is very near the final size that we got by "
        "spreading each increase over its gap."
    )


@check.exercise("2.11")
def one_bad_day(share: Any) -> str:
    china = ek.load("covid19", "China").loc["2020-01-23":"2020-04-20"]
    residuals = ek.fit(ek.BiswasRoy, china).residuals.new
    right, unsquared = (
        (size / size.sum())["2020-02-12"] for size in (residuals**2, residuals.abs())
    )
    mistakes = {
        unsquared: "Square the residuals first, as least squares does.",
        1 - right: "That is the share of all the other days.",
    }
    advice = "Divide the squared residual of 12 February by the sum of all the squared ones."
    expect(share, right, advice, mistakes, within=0.01, share=True)
    return (
        f"One day in {len(residuals)} makes {right:.0%} of the sum of squares, even after the "
        "curve has bent towards it. Because residuals are squared, one outlier can control a fit."
    )

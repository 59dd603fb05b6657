"""The judges of lesson 2."""

import math
from functools import cache
from typing import Any

import pandas as pd

import epikit as ek
from epikit.classroom import Checks, Wrong, choose, day_number, expect, near, returned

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
    slips = {
        so_far**2 / gompertz: divide,
        logistic: "K_logistic is right, but Gompertz's curve turns before halfway.",
        10 * so_far: "The logarithm is the natural one: log(x) = 1 means x = e.",
    }
    advice = "K_logistic is right. For Gompertz, set the slope of N·log(K/N) in N to zero."
    expect(K_gompertz, gompertz, advice, slips, name="K_gompertz")
    return (
        "The logistic turns at K/2 and Gompertz's curve at K/e. The same count at the same peak, "
        f"and {round(gompertz - logistic, -3):,.0f} more cases to come: that difference lies "
        "wholly in the shape that you assume."
    )


@check.exercise("2.2")
def closed_form(total_cases: Any) -> str:
    for t, m, n, lam in [(30.0, 3.0, 1.4, 16.0), (12.0, 2.2, 0.8, 5.0), (70.0, 1.5, 3.5, 55.0)]:
        answer = returned(total_cases, t, m, n, lam)
        model = ek.BiswasRoy(m, n, lam)
        new, total = model.curves(t)[["new", "total"]].iloc[0]
        slips = {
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
        expect(answer, total, advice, slips, rel=1e-3)
    return (
        "The total is the final size times P(s, x), with no numerical integration. It starts from "
        "zero, so it leaves out the few cases before day 1."
    )


@check.exercise("2.3")
def moving_day_1(three_days_earlier: Any, three_days_later: Any) -> str:
    names, sizes = (
        ["three_days_earlier", "three_days_later"],
        [three_days_earlier, three_days_later],
    )
    tables = [india("2020-03-20"), india("2020-03-26")]
    fits = [ek.fit(ek.BiswasRoy, cases) for cases in tables]
    earlier, later = (fit.model.final_size for fit in fits)
    richards = tuple(final_size(cases, ek.Richards) for cases in tables)
    slips = {
        (later, earlier): "Those are the wrong way round. Earlier is −3 on the slider.",
        richards: "Those are Richards' sizes. Read the line for BiswasRoy.",
    }
    advice = "Choose India, move day 1 by −3 and then by 3, and read BiswasRoy's final size."
    expect(sizes, [earlier, later], advice, slips, rel=0.03, name=names, fits=fits)
    return (
        f"The forecast moves {earlier / later:.0f}-fold on a choice that says nothing about the "
        "epidemic. Before the turn, the counts are too weak to overrule it."
    )


@check.exercise("2.4")
def narrower_interval(reason: Any) -> str:
    replies = {
        "a": "The totals are just the daily counts added up. Adding cannot create information.",
        "b": "Both fits have the same rows, one for each day.",
        "c": "One odd day shifts every later total, and the fit takes each of them for fresh "
        "evidence. The narrow interval is false confidence: lesson 6 measures the harm.",
        "d": "A total only looks smooth. Every daily error is still in it, and stays for good.",
    }
    return choose(reason, "c", replies)


@check.exercise("2.5")
def overtaken(day_in_may: Any) -> str:
    answer, right = day_number(day_in_may, day_1="2020-05-01"), first_overtaken(ek.BiswasRoy)
    if answer not in range(1, 32):
        raise Wrong("Your answer should be a day of the month of May: a whole number up to 31.")
    if answer == right:
        return (
            f"From {right} May the best fit forecasts fewer cases than have already happened. "
            "Least squares attends to the large counts near the peak, and gives up the tail."
        )
    if near(answer, first_overtaken(ek.Richards), within=1):
        raise Wrong("That is when it happens to Richards. Read the line for BiswasRoy.")
    if answer < right:
        raise Wrong(f"On {answer:g} May, Germany's BiswasRoy size is still above the count so far.")
    raise Wrong(
        f"By {answer:g} May it has already fallen below the count so far. Step back, or in a loop "
        "`break` at the first such day."
    )


@check.exercise("2.6")
def agreement(lesson: Any) -> str:
    replies = {
        "a": "We reach the same fits with our own software, and the counts are the paper's.",
        "b": "Both assume one wave that dies away, and both saw the same 32 days. Models that "
        "share an assumption share its error.",
        "c": "Bad luck would hardly put all six countries above both curves.",
        "d": "Richards has one parameter more and did no better. These counts could not pin down "
        "even three.",
    }
    return choose(lesson, "b", replies)


@check.exercise("2.7")
def against_birth_and_death(germany_total: Any, india_total: Any) -> str:
    answers = {"Germany": (germany_total, germany()), "India": (india_total, india())}
    fits, shares = [ek.fit(ek.BirthDeath, cases) for _, cases in answers.values()], []
    for fit, (country, (answer, cases)) in zip(fits, answers.items(), strict=True):
        totals = fit.predict("2020-07-31").total
        real = ek.load("covid19", country).total["2020-07-31"]
        if near(answer, cases.total.iloc[-1], within=0.5):  # Germany's rounds as its forecast does
            raise Wrong(f"For {country}, that is the last count. Take the prediction's total.")
        slips = {
            totals[cases.index[-1]]: f"For {country}, that is the last day fitted. Give predict "
            "the date.",
            real: f"For {country}, that is the real total. What did the model forecast?",
        }
        advice = (
            f"Fit ek.BirthDeath to `{country.lower()}`, with no other options, and take the last "
            "value in the column `total` of its prediction."
        )
        expect(answer, totals.iloc[-1], advice, slips, name=f"{country.lower()}_total", fits=fits)
        shares.append(totals.iloc[-1] / real)
    return (
        f"That is {shares[0]:.0%} of Germany's real total and {shares[1]:.0%} of India's: no "
        "nearer than the paper's curves. A mechanism is no cure if it too assumes one fading "
        "wave."
    )


@check.exercise("2.8")
def days_without_a_report(inflation: Any) -> str:
    sars = ek.load("sars_2003").loc[:"2003-06-17"]
    right = (len(sars.asfreq("D")) - 1) / (len(sars) - 1)
    slips = {
        1 / right: "That is upside down. A report holds more than one day's cases, on average.",
        1: "`.count()` and `.mean()` skip the blank rows. Count all of a table's rows with `len`.",
        right - 1: "That is the excess alone. The factor should be 1 more than that.",
        7 / 6: "Too low: more than Sundays are missing. Divide all the days by the reports.",
    }
    advice = "Compare the number of days in `every_day` with the number of reports in `sars`."
    expect(inflation, right, advice, slips, rel=0.015, share=True)
    size = final_size(sars.asfreq("D"))
    return (
        f"Divide the first size by {right:.2f} and {round(size, -1):,.0f} becomes "
        f"{round(size / right, -1):,.0f}, very near the fit to the spread counts."
    )


@check.exercise("2.9")
def one_bad_day(share: Any) -> str:
    china = ek.load("covid19", "China").loc["2020-01-23":"2020-04-20"]
    misses = ek.fit(ek.BiswasRoy, china).residuals.new
    right, unsquared = ((size / size.sum())["2020-02-12"] for size in (misses**2, misses.abs()))
    slips = {
        unsquared: "Square the residuals first, as least squares does.",
        1 - right: "That is the share of all the other days.",
    }
    advice = "Divide the squared residual of 12 February by the sum of all the squared ones."
    expect(share, right, advice, slips, within=0.01, share=True)
    return (
        f"One day in {len(misses)} makes {right:.0%} of the error, even after the curve has "
        "bent towards it. Squaring hands the fit to the worst count."
    )

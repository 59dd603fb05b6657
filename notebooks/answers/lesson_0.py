"""The judges of lesson 0."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import epikit as ek
from epikit.classroom import Checks, Wrong, choose, expect, number, returned

check = Checks()
BOYS = 763


def in_bed() -> pd.Series:
    return ek.load("school_flu_1978").active


@cache
def best_sir_curve() -> pd.Series:
    counts = in_bed()
    return (
        ek.fit(ek.SIR, counts.to_frame(), fixed={"N": BOYS, "I0": counts.iloc[0]}).predict().active
    )


@check.exercise("0.1")
def share_in_bed(percent_in_bed: Any) -> str:
    share = in_bed().max() / BOYS
    slips = {1 - share: "Those are the boys who are not in bed."}
    advice = "Divide the boys in bed by all the boys, and multiply by 100. Then run it again."
    expect(percent_in_bed, share, advice, slips, rel=0.003, share=True)
    return f"{share:.0%}: two boys in five, on one day. Every exercise works like this one."


@check.exercise("0.2")
def leaving_the_active(left_on_20_april: Any) -> str:
    italy = ek.load("covid19", "Italy")
    day, change = italy.loc["2020-04-20"], italy.diff().loc["2020-04-20"]
    left = day.new - change.active
    net_change = "That is the net change in active cases. New cases came in on that day too."
    slips = {
        change.active: net_change,
        -change.active: net_change,
        day.new: "Those came in. As active cases fell, still more must have left.",
        -left: "Mind the sign: count the people who left as a positive number.",
        day.new + change.active: "Mind the sign: active cases fell, so more left than came in.",
        change.deaths: "Those are the day's deaths. People also leave by recovering.",
        left - change.deaths: "Those are the day's recoveries. Those who died also left.",
        day.total - day.active: "That is everyone who has left since the start. We want one day.",
    }
    advice = "Take 19 April's active cases and add 20 April's new ones. How many are missing?"
    expect(left_on_20_april, left, advice, slips, within=0.5)
    return (
        f"{day.new:,.0f} came in and {left:,.0f} left. Active cases peak when the two flows "
        "balance, not when new cases stop."
    )


@check.exercise("0.3")
def reading_a_log_scale(meaning: Any) -> str:
    replies = {
        "a": "The total never falls, on any scale. A line that bends is still rising.",
        "b": "Look at the left panel: it gets steeper until about 21 March, so new cases rose.",
        "c": "The slope on a log scale is the growth rate. It fell for weeks while new cases were "
        "still rising, so a log scale shows a slowdown early.",
        "d": "That would keep the line straight: equal factors in equal times.",
    }
    return choose(meaning, "c", replies)


@check.exercise("0.4")
def doubling(doubling_time: Any) -> str:
    for first, right, days in [(100, 4, 12), (50, 2.5, 10), (700, 20, 7)]:
        last = first * 2 ** (days / right)
        answer = returned(doubling_time, first, last, days)
        two_logarithms = "Use the same logarithm, np.log, in both places."
        slips = {
            np.log(2) / right: "That is the growth rate r. One more step turns it into a time.",
            -right: "Your time is negative. Divide the last count by the first.",
            right / np.log(2): "That is 1/r, the time to grow by a factor e. We want a factor 2.",
            right * np.log(10): two_logarithms,
            right / np.log(10): two_logarithms,
        }
        advice = (
            f"Going from {first} to {last:.0f} in {days} days is a doubling every {right} days; "
            f"you give {answer:.3g}. Find r first, and mind the brackets: only last / first goes "
            "inside the logarithm. Then divide the logarithm of 2 by r."
        )
        expect(answer, right, advice, slips, rel=0.015)  # room for 0.7 in place of log 2
    total = ek.load("covid19", "Italy").total
    march, april = (
        returned(doubling_time, total[f"2020-{month}-01"], total[f"2020-{month}-08"], 7)
        for month in ("03", "04")
    )
    return (
        f"By your function, Italy's total doubled every {march:.1f} days in the first week of "
        f"March, and every {april:.0f} days in the first week of April. By then new cases were "
        "falling: a total goes on doubling, ever more slowly, while the outbreak shrinks."
    )


@check.exercise("0.5")
def squares_by_hand(sum_of_squares: Any) -> str:
    counts = in_bed().to_numpy()[:5]
    residuals, doubled = (counts - counts[0] * factor ** np.arange(5) for factor in (3, 2))
    right = residuals @ residuals
    if number(sum_of_squares) < 0:
        raise Wrong("A square is never negative. Python reads -5**2 as -(5**2), so write (-5)**2.")
    slips = {
        abs(residuals).sum(): "Square each residual first, then add them up.",
        residuals.sum() ** 2: "Square each residual first, then add them up.",
        doubled
        @ doubled: "That is the score for doubling. Make the curve triple, and work out the "
        "residuals again.",
    }
    advice = (
        "The curve runs 3, 9, 27 and so on. Subtract it from the counts, square each residual, "
        "and add them up. A square is x**2 in Python, never x^2."
    )
    expect(sum_of_squares, right, advice, slips, within=0.5)
    return (
        f"Tripling beats doubling by far. Notice that the last day supplies "
        f"{residuals[-1] ** 2:.0f} of the {right:.0f}: large counts dominate least squares."
    )


@check.exercise("0.6")
def tripling_against_sir(tripling_on_day_8: Any, sir_on_day_8: Any) -> str:
    counts = in_bed()
    tripled, counted = counts.iloc[0] * 3**7, counts.iloc[7]
    slips = {
        3 * tripled: "That is one tripling too many: day 8 is seven days after day 1.",
        tripled / 3: "That is one tripling too few. Start from 3 boys, then triple seven times.",
    }
    advice = "For tripling_on_day_8, start from 3 boys and triple seven times, with **."
    expect(tripling_on_day_8, tripled, advice, slips, name="tripling_on_day_8")
    slips = {counted: "That is about the day's count, the dot. Read the line."}
    advice = "Tripling is right. Press Best fit, and read the line's value on 29 January."
    expect(sir_on_day_8, best_sir_curve().iloc[7], advice, slips, within=20, name="sir_on_day_8")
    return (
        f"The count was {counted:.0f}. Tripling fitted five days almost perfectly, and three days "
        f"later it needs more than {tripled // BOYS:.0f} whole schools. A good fit is not yet a "
        "good forecast."
    )

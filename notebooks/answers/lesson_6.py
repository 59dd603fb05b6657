"""The judges of lesson 6."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import epikit as ek
from epikit.classroom import Checks, Miss, Wrong, call, choose, expect, number, option, returned

check = Checks()
TRUTH = ek.Logistic(K=20_000, r=0.15, tp=40)


def germany() -> pd.DataFrame:
    return ek.load("covid19", "Germany").loc["2020-03-06":"2020-04-20"]


def a_day(answer: Any) -> float:
    """A day's number, even if typed as "day 12". The simulated outbreaks have no dates."""
    if isinstance(answer, str):
        answer = answer.casefold().strip().removeprefix("day")
    return number(answer)


def ends(fit: ek.Fit, method: str) -> list[float]:
    return list(fit.intervals(method=method, of="K").loc["K", ["low", "high"]])


@cache
def first_closed_day() -> int:
    """The day from which the interval on the lesson's slider stays below the city's size."""
    means = TRUTH.curves(range(1, 121)).new
    new = np.random.default_rng(5).negative_binomial(10, 10 / (10 + means))
    cases = pd.DataFrame({"new": new}, means.index)

    def is_open(day: int) -> bool:
        fit = ek.fit(ek.Logistic, cases.loc[:day], noise="negbin", bounds={"K": (1, 1e6)})
        return ends(fit, "profile")[1] >= 1e6

    return next(day for day in range(50, 19, -1) if is_open(day)) + 1


@cache
def germanys_fit(noise: str) -> ek.Fit:
    return ek.fit(ek.Richards, germany(), noise=noise)


@cache
def germanys_ends(noise: str, method: str) -> list[float]:
    return ends(germanys_fit(noise), method)


@cache
def italys_fits(noise: str) -> list[ek.Fit]:
    italy = ek.load("covid19", "Italy").loc["2020-02-25":"2020-04-20"]
    return [ek.fit(curve, italy, noise=noise) for curve in (ek.Richards, ek.Gompertz, ek.Logistic)]


def italys_ranking(noise: str) -> pd.Series:
    return ek.compare(italys_fits(noise)).delta_aic


@check.exercise("6.1")
def share_that_hold(coverage: Any) -> str:
    low, high = np.array([1, 2, 3, 4, 6, 1, 2, 0.0]), np.array([9, 6, 4, 8, 9, 3, 4, 2.0])
    table = pd.DataFrame({"estimate": (low + high) / 2, "low": low, "high": high})
    for truth in (5, 3.5, 8.5):
        share = call(coverage, table.copy(), truth)
        if np.shape(share) == low.shape:
            raise Wrong("That is a value for each interval. The share of True is their .mean().")
        answer = number(share, "What your function returns")
        above, below = low < truth, truth < high
        right = np.mean(above & below)
        one_end = "An interval holds the truth only if both ends are on the right side: &."
        slips = [
            (right * len(table), "Give a share between 0 and 1, not a count."),
            *((value, one_end) for value in (above.mean(), below.mean()) if value != right),
            (1, f"That counts every row. {one_end} Add up the True ones with .sum()."),
            (1 - right, "That is the share that miss the truth."),
            (right * len(table) / 100, "Divide by len(intervals): a table need not have 100 rows."),
        ]
        advice = (
            f"In a table of mine, {right * len(table):.0f} of 8 intervals hold the truth, and you "
            f"give {answer:.3g}."
        )
        expect(answer, right, advice, slips, share=True)
    return "Make your prediction below. Then test it with coverage(on_totals, truth.K)."


@check.exercise("6.2")
def totals_share_errors(correlation: Any) -> str:
    sums = np.tri(60)  # row t adds up the first t errors, so the formula is not given away here
    covariance = sums @ sums.T
    for s, t in [(9, 25), (3, 48), (49, 50)]:
        answer = returned(correlation, s, t)
        right = covariance[s - 1, t - 1] / np.sqrt(covariance.diagonal()[[s - 1, t - 1]].prod())
        if abs(answer) > 1:
            raise Wrong("A correlation cannot pass 1. Divide the covariance by both deviations.")
        slips = {
            right**2: "Nearly. Standard deviations are the square roots of the variances.",
            0: "The daily errors are independent, but the two totals share s of them.",
        }
        advice = f"For days {s} and {t} it is {right:.2f}; you give {answer:.2f}."
        expect(answer, right, advice, slips, rel=0.002)
    return (
        f"For days 49 and 50 that is {right:.2f}. Today's total is almost wholly yesterday's "
        "news, yet least squares takes it for a fresh witness."
    )


@check.exercise("6.3")
def scatter(poisson_sd: Any, negbin_sd: Any) -> str:
    m, k = 5000, 20
    poisson, negbin = np.sqrt(m), np.sqrt(m + m**2 / k)
    variance = "That is a variance. The standard deviation is its square root."
    slips = {m: variance, negbin: "The two answers are the wrong way round."}
    advice = "A Poisson count's variance equals its mean."
    expect(poisson_sd, poisson, advice, slips, name="poisson_sd")
    slips = {
        negbin**2: variance,
        m / np.sqrt(k): "Nearly: you left out the first m of the variance, m + m²/k.",
    }
    advice = "poisson_sd is right. For the other, the variance is m + m²/k."
    expect(negbin_sd, negbin, advice, slips, name="negbin_sd")
    return (
        f"That is {poisson / m:.1%} of the mean against {negbin / m:.0%}. Large counts do "
        "not become precise: their scatter never falls below 1/√k of the mean."
    )


@check.exercise("6.4")
def ten_times_the_size(later_tp: Any) -> str:
    shift = np.log(10) / TRUTH.r
    slips = {
        shift: "That is the delay. Add it to the old turning point, day 40.",
        TRUTH.tp - shift: "Check the sign: from the same start, a larger outbreak turns later.",
        TRUTH.tp + 1 / TRUTH.r: "Use the natural logarithm, np.log, not log10.",
    }
    advice = "Keep K·exp(−r·tp) the same while K grows tenfold, and solve for tp."
    expect(a_day(later_tp), TRUTH.tp + shift, advice, slips, within=0.1)
    rival = ek.Logistic(10 * TRUTH.K, TRUTH.r, TRUTH.tp + shift)
    gap = rival.curves(20).new.item() / TRUTH.curves(20).new.item() - 1
    return (
        f"On day 20 their new cases still differ by only {gap:.0%}, well within a day's noise. "
        "One outbreak is ten times the other, and the counts cannot say which you are in."
    )


@check.exercise("6.5")
def interval_closes(closed_from_day: Any) -> str:
    answer, right = a_day(closed_from_day), first_closed_day()
    if answer < right:
        raise Wrong("The interval is still open on that day, or opens again later. Drag on.")
    if answer > right:
        raise Wrong("It has closed by then. Step back until the line says 'open above'.")
    return (
        f"Day {right}, when the bend first shows through the noise, shortly before the turning "
        "point on day 40. Closed is not narrow, though."
    )


@check.exercise("6.6")
def off_the_ridge(remedy: Any) -> str:
    replies = {
        "a": "The optimiser did find the top. The trouble is that the top is nearly level.",
        "b": "The total is the sum of the new cases, so it brings nothing that they did not.",
        "c": "Removals are μ times the active cases, so they measure μ directly and cut across "
        "the ridge. That is why the paper's joint fit works.",
        "d": "The interval would shrink, but the knowledge would not grow: you saw in section 4 "
        "how seldom Poisson intervals hold the truth.",
    }
    return choose(remedy, "c", replies)


@check.exercise("6.7")
def germany_again(K_low: Any, K_high: Any) -> str:
    right, before = germanys_ends("negbin", "profile"), germanys_ends("normal", "wald")
    on_totals = 'That is still least squares on the totals. Add noise="negbin".'
    slips = [
        (germanys_ends("negbin", "wald"), 'That is the Wald interval. Ask for method="profile".'),
        (before, on_totals),
        (germanys_ends("normal", "profile"), on_totals),
        (germanys_ends("poisson", "profile"), "That is with Poisson noise, which is too little."),
        (right[::-1], "The two ends are the wrong way round."),
    ]
    advice = (
        'Fit ek.Richards to `germany_known` with noise="negbin", and read `low` and `high` for K.'
    )
    names, fits = ["K_low", "K_high"], [germanys_fit("negbin")]
    expect([K_low, K_high], right, advice, slips, within=100, digits=3, name=names, fits=fits)
    return f"The same curve and counts, and {np.ptp(right) / np.ptp(before):.1f} times as wide."


@check.exercise("6.8")
def still_too_sure(reason: Any) -> str:
    replies = {
        "a": "Bad luck would cost one or two forecasts of 28, and on either side alike.",
        "b": "A profile or a bootstrap is another way to ask the same model. Both assume that the "
        "curve has the right form.",
        "c": "k was estimated from these very counts, and the band allows for that scatter.",
        "d": "An interval measures doubt within a model, never doubt about it. Only a record of "
        "past forecasts shows the second kind.",
    }
    return choose(reason, "d", replies)


@check.exercise("6.9")
def bootstrap_interval(days_to_90_percent: Any) -> str:
    for model in [ek.Logistic(500, 0.3, 12), ek.Logistic(80_000, 0.07, 65)]:
        day, later = returned(days_to_90_percent, model), np.log(9) / model.r
        slips = {
            model.tp - later: "That is the day on which it reaches 10%. Check the sign.",
            later: "That is the time after the turning point. Add model.tp.",
            np.ceil(model.tp + later): "That is the first whole day. Solve for t, to a fraction.",
            model.tp + later / np.log(10): "Use the natural logarithm, np.log, not log10.",
        }
        share = model.curves(day).total.item() / model.K
        advice = f"On your day, {day:.1f}, {model} has reached {share:.1%} of K. Solve for t."
        expect(day, model.tp + later, advice, slips, within=0.06)
    return (
        'Now try counts_fit.intervals(method="bootstrap", of=days_to_90_percent, runs=99). '
        "Anything you can compute from a model can have an interval."
    )


@check.exercise("6.10")
def italy_by_aic(best_curve: Any, runner_up_delta: Any) -> str:
    ranking, fits = italys_ranking("negbin"), italys_fits("negbin")
    if option(best_curve, sorted(ranking.index)) != ranking.index[0]:
        advice = "The best curve has the least AIC: the first row of ek.compare, for Italy's fits."
        raise Miss(advice, fits=fits)
    slips = {
        italys_ranking("normal").iloc[1]: "That compares fits to the totals, where AIC is not "
        'valid. Use noise="negbin".',
        ranking.iloc[2]: "That is the last curve's. The runner-up is in the second row.",
    }
    advice = 'The curve is right. Give the second row\'s delta_aic, with noise="negbin".'
    expect(runner_up_delta, ranking.iloc[1], advice, slips, name="runner_up_delta", fits=fits)
    return (
        f"A lead of {ranking.iloc[1]:.1f} is modest: these counts cannot rule {ranking.index[1]} "
        "out, so report what both curves say."
    )

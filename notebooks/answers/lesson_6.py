"""The judges of lesson 6."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

import epikit as ek
from epikit.classroom import (
    Checks,
    Wrong,
    call,
    choose,
    expect,
    near,
    number,
    numbers,
    option,
    returned,
)
from epikit.models.base import Array

check = Checks()
TRUTH = ek.Logistic(K=20_000, r=0.15, tp=40)
OTHER = ek.Logistic(K=3000, r=0.25, tp=18)  # an outbreak that the student has not seen
START, OTHER_START = [15_000.0, 0.12, 35.0], [2000.0, 0.2, 15.0]


def germany() -> pd.DataFrame:
    return ek.load("covid19", "Germany").loc["2020-03-06":"2020-04-20"]


def a_day(answer: Any) -> float:
    """A day's number, even if typed as "day 12". The simulated outbreaks have no dates."""
    if isinstance(answer, str):
        answer = answer.casefold().strip().removeprefix("day")
    return number(answer)


def outbreak(truth: ek.Logistic, days: int) -> pd.DataFrame:
    """With `TRUTH`, the first days of the lesson's `ours`."""
    means = truth.curves(range(1, days + 1)).new
    new = np.random.default_rng(5).negative_binomial(10, 10 / (10 + means))
    return pd.DataFrame({"new": new}, means.index, dtype=float)


def ends(fit: ek.Fit, method: str) -> list[float]:
    return list(fit.intervals(method=method, of="K").loc["K", ["low", "high"]])


@cache
def first_closed_day() -> int:
    """The day from which the interval on the lesson's slider stays below the city's size."""
    cases = outbreak(TRUTH, 120)

    def is_open(day: int) -> bool:
        fit = ek.fit(ek.Logistic, cases.loc[:day], noise="negbin", bounds={"K": (1, 1e6)})
        return ends(fit, "profile")[1] >= 1e6

    return next(day for day in range(50, 19, -1) if is_open(day)) + 1


@cache
def germanys_ends(noise: str, method: str) -> list[float]:
    return ends(ek.fit(ek.Richards, germany(), noise=noise), method)


@cache
def italys_ranking(noise: str) -> pd.Series:
    italy = ek.load("covid19", "Italy").loc["2020-02-25":"2020-04-20"]
    curves = [ek.Richards, ek.Gompertz, ek.Logistic]
    return ek.compare([ek.fit(curve, italy, noise=noise) for curve in curves]).delta_aic


def negbin(y: Array, m: Array, k: float = 10) -> Array:
    """Each count's log-probability."""
    fraction = gammaln(y + k) - gammaln(k) - gammaln(y + 1)
    log_P: Array = fraction - k * np.log1p(m / k) - y * np.log1p(k / m)
    return log_P


def means_of(params: Any, days: int) -> Array:
    return np.array(ek.Logistic(*params).curves(range(1, days + 1)).new)


def epikits_fit(cases: pd.DataFrame, noise: Any = negbin, **fixed: float) -> ek.Fit:
    return ek.fit(ek.Logistic, cases, to="new", noise=noise, fixed=fixed)


def name_the_mistake(answer: Any, mistakes: list[tuple[Any, str]], within: float = 1e-4) -> None:
    for value, reply in mistakes:
        if near(answer, value, within=within):
            raise Wrong(reply)


@contextmanager
def building_on(name: str, judge: Callable[..., Any], *functions: Any) -> Iterator[None]:
    """If this step is wrong and an earlier one is too, send the student to the earlier one."""
    try:
        with np.errstate(all="ignore"):  # a search may try parameters that make no sense
            yield
    except Wrong:
        try:
            judge(*functions)
        except Wrong as mistake:
            reply = str(mistake)
            if not isinstance(mistake, WrongEarlier):
                reply = f"First correct {name}, and run that cell again. {reply}"
            raise WrongEarlier(reply) from None
        raise


class WrongEarlier(Wrong):
    """The mistake is in an earlier step of the build, and the reply already says which."""


def judge_log_probability(log_probability: Any, y: Array, m: Array, k: float) -> None:
    with np.errstate(all="ignore"):
        answer = call(log_probability, y.copy(), m.copy(), k)
    if np.isscalar(answer):
        raise Wrong("That is one number. Return one for each day, and do not add them up yet.")
    right, p = negbin(y, m, k), k / (k + m)
    if near(answer, right, within=1e-4):
        return
    if np.asarray(answer).dtype.kind == "f" and not np.isfinite(answer).all():
        raise Wrong(
            f"For counts up to {y.max():,.0f}, some of your values are not finite. Check that "
            "p = k / (k + m). Work in logarithms throughout: `gammaln` is one already."
        )
    given = numbers(answer, len(y), "What your function returns")
    fraction = right - k * np.log(p) - y * np.log(1 - p)
    mistakes = [
        (np.exp(right), "Those are the probabilities. Return their logarithms."),
        (-right, "The sign is wrong. A probability is below 1, so its logarithm is negative."),
        (negbin(y, m), "Use the argument `k`, so that the function works for any dispersion."),
        (right - fraction, "You left out the fraction with the three gamma functions."),
        (right + gammaln(y + 1), "You left out Γ(y + 1). Subtract its logarithm too."),
        (right + gammaln(k), "You left out Γ(k). Subtract its logarithm too."),
        (right + 2 * gammaln(y + 1), "Γ(y + 1) is in the denominator, so subtract its logarithm."),
        (fraction + k * np.log(1 - p) + y * np.log(p), "You have swapped p and 1 − p."),
        (fraction + (right - fraction) / np.log(10), "Use the natural logarithm, np.log."),
        (negbin(m, y, k), "You have swapped the two arrays: y is `observed`, and m is `expected`."),
    ]
    name_the_mistake(given, mistakes)
    day = np.argmax(abs(given - right))
    raise Wrong(
        f"For a count of {y[day]:g} with a mean of {m[day]:g} and k = {k:g}, log P is "
        f"{right[day]:.4f}, but you give {given[day]:.4f}. It has five terms: one for each gamma "
        "function, and one for each power."
    )


def judge_cost(cost: Any, params: list[float], counts: Array) -> None:
    answer = call(cost, np.array(params), counts.copy())
    if np.size(answer) > 1:
        raise Wrong("`cost` should return one number. Add up the days with np.sum.")
    given, means = number(answer, "What `cost` returns"), means_of(params, len(counts))
    right = -negbin(counts, means).sum()
    if near(given, right, within=1e-3):
        return
    mistakes = [
        (-right, "Your `cost` is the log-likelihood. Change its sign, since SciPy minimises."),
        (right / len(counts), "Your `cost` is the mean over the days. Take their sum."),
        (-negbin(means, counts).sum(), "In `cost`, give log_probability the counts first."),
    ]
    name_the_mistake(given, mistakes)
    raise Wrong(
        f"For a test outbreak of {len(counts)} days, `cost` should be {right:.2f}, but you give "
        f"{given:.2f}. Use the function's own `params` and `counts`, and leave k at 10."
    )


def call_search(function: Any, example: str, *arguments: Any) -> Any:
    try:
        return call(function, *arguments)
    except Wrong as crash:
        if crash.__cause__ is None:
            raise
        raise Wrong(f"{crash}. The search should be `{example}`.") from crash.__cause__


def judge_best_fit(best_fit: Any, cases: pd.DataFrame, start: list[float]) -> list[float]:
    search = 'minimize(cost, start, args=(counts,), method="Nelder-Mead")'
    answer = call_search(best_fit, search, np.array(cases.new), list(start))
    if not isinstance(answer, list | tuple | np.ndarray | pd.Series) or len(answer) != 4:
        raise Wrong("`best_fit` should return four separate numbers: K, r, tp and then ℓ.")
    *params, greatest = numbers(answer, 4, "What `best_fit` returns")
    fit = epikits_fit(cases)
    if params == start:
        raise Wrong("Those are the starting values. The best ones are in the result's `.x`.")
    if not near(params, fit.params, rel=0.01):
        ours, theirs = (", ".join(f"{x:.5g}" for x in values) for values in (fit.params, params))
        raise Wrong(
            f"For a test outbreak, the best K, r and tp are {ours}, but `best_fit` gives {theirs}. "
            f"The search should be `{search}`, and the parameters go in that order."
        )
    if near(greatest, -fit.log_likelihood, within=0.05):
        raise Wrong("Your fourth number is the lowest cost. Change its sign to get ℓ.")
    if not near(greatest, fit.log_likelihood, within=0.05):
        raise Wrong(
            f"The parameters are right, but their log-likelihood is {fit.log_likelihood:.2f}, and "
            f"you give {greatest:.2f}. It is minus the result's `.fun`."
        )
    return [*params, greatest]


def judge_deviance(deviance: Any, K: float, cases: pd.DataFrame, start: list[float]) -> float:
    search = 'minimize(cost_with_K, start[1:], args=(K, counts), method="Nelder-Mead")'
    counts = np.array(cases.new)
    answer = call_search(deviance, search, K, counts.copy(), list(start))
    given = number(answer, "What `deviance` returns")
    fit = epikits_fit(cases)
    best, with_K = fit.log_likelihood, epikits_fit(cases, K=K).log_likelihood
    right = 2 * (best - with_K)
    if near(given, right, within=0.06):
        return given
    not_refitted = negbin(counts, means_of([K, *fit.params.iloc[1:]], len(counts))).sum()
    mistakes = [
        (right / 2, "That is the log-likelihood lost. The deviance is twice that."),
        (-right, "A deviance cannot be negative. Subtract the other way round."),
        (2 * (best + with_K), "Check the signs. The result's `.fun` is minus a log-likelihood."),
        (2 * (best - not_refitted), "You kept the best fit's r and tp. Refit them for this K."),
        (0, "You give 0. Check that the refit uses the `K` given, and cannot change it."),
    ]
    name_the_mistake(given, mistakes, within=0.06)
    raise Wrong(
        f"For a test outbreak, the greatest log-likelihood is {best:.2f}, and with K = {K:,.0f} it "
        f"is {with_K:.2f}. So the deviance is {right:.2f}, but you give {given:.2f}. Check that "
        "`cost_with_K` passes K, r and tp to `cost` in that order."
    )


@check.exercise("6.1")
def share_that_hold(coverage: Any) -> str:
    low, high = np.array([1, 2, 3, 4, 6, 1, 2, 0.0]), np.array([9, 6, 4, 8, 9, 3, 4, 2.0])
    table = pd.DataFrame({"estimate": (low + high) / 2, "low": low, "high": high})
    for truth in (5, 3.5, 8.5):
        share = call(coverage, table.copy(), truth)
        if np.shape(share) == low.shape:
            raise Wrong("That is a value for each interval. Their .mean() is the fraction of True.")
        answer = number(share, "What your function returns")
        above, below = low < truth, truth < high
        right = np.mean(above & below)
        one_end = "Test both ends of each interval, and join the two tests with &."
        mistakes = [
            (right * len(table), "Give a fraction between 0 and 1, not a count."),
            *((value, one_end) for value in (above.mean(), below.mean()) if value != right),
            (1, f"That counts every row. {one_end} Add up the True ones with .sum()."),
            (1 - right, "That is the fraction that do not contain the truth."),
            (right * len(table) / 100, "Divide by len(intervals): a table need not have 100 rows."),
        ]
        advice = (
            f"In a test table, {right * len(table):.0f} of 8 intervals contain `true_value`, but "
            f"you give {answer:.3g}. Compare `true_value` with the columns `low` and `high`."
        )
        expect(answer, right, advice, mistakes, share=True)
    return "Make your prediction below. Then test it with coverage(on_totals, truth.K)."


@check.exercise("6.2")
def own_likelihood(log_probability: Any) -> str:
    for y, m, k in [
        ([3.0, 12, 7, 40], [5.5, 9.0, 7.2, 25.0], 4),
        ([0.0, 1, 950, 4200, 30], [2.5, 0.4, 1200.0, 3900.0, 80.0], 22.5),
    ]:
        judge_log_probability(log_probability, np.array(y), np.array(m), k)
    small, large = negbin(np.array([60.0, 5050]), np.array([10.0, 5000]))
    return (
        f"With k = 10, a count 50 above a mean of 10 has log P = {small:.0f}. A count 50 above a "
        f"mean of 5,000 has log P = {large:.0f}, so it is far less surprising. Least squares would "
        "treat the two alike."
    )


@check.exercise("6.3")
def own_maximum(log_probability: Any, cost: Any, best_fit: Any) -> str:
    ours, other = outbreak(TRUTH, 50), outbreak(OTHER, 28)
    with building_on("`log_probability`", own_likelihood, log_probability):
        for cases, start in [(other, OTHER_START), (ours, START)]:
            judge_cost(cost, start, np.array(cases.new))
        judge_best_fit(best_fit, other, OTHER_START)
        K, r, tp, greatest = judge_best_fit(best_fit, ours, START)
        own_likelihood(log_probability)
    # ek.fit also tries negative means, at which a function that uses math.log would stop.
    fit = epikits_fit(ours, lambda y, m: np.where(m > 0, log_probability(y, abs(m), 10), np.nan))
    return (
        f"For the first 50 days of `ours`, your fit gives K = {K:,.0f}, r = {r:.3f} and "
        f"tp = {tp:.1f}, with ℓ = {greatest:.1f}. Given your `log_probability`, `ek.fit` "
        f"finds K = {fit.params.K:,.0f} and ℓ = {fit.log_likelihood:.1f}."
    )


@check.exercise("6.4")
def own_profile(log_probability: Any, cost: Any, best_fit: Any, deviance: Any) -> str:
    earlier = own_maximum, log_probability, cost, best_fit
    with building_on("`cost` and `best_fit`", *earlier):
        judge_deviance(deviance, 4500, outbreak(OTHER, 28), OTHER_START)
        small, true, city = (
            judge_deviance(deviance, K, outbreak(TRUTH, 30), START) for K in (5000, TRUTH.K, 1e6)
        )
    return (
        f"For the first 30 days of `ours`, your deviance is {small:.1f} at K = 5,000, "
        f"{abs(true):.1f} at 20,000, and {city:.1f} at a million. With this likelihood, `ek.fit` "
        "gives the same. So these counts rule out 5,000, but not the whole city."
    )


@check.exercise("6.5")
def germany_again(K_low: Any, K_high: Any) -> str:
    right, before = germanys_ends("negbin", "profile"), germanys_ends("normal", "wald")
    on_totals = 'That is still least squares on the totals. Add noise="negbin".'
    mistakes = [
        (germanys_ends("negbin", "wald"), 'That is the Wald interval. Ask for method="profile".'),
        (before, on_totals),
        (germanys_ends("normal", "profile"), on_totals),
        (germanys_ends("poisson", "profile"), "That is with Poisson noise, not negbin."),
        (right[::-1], "The two ends are the wrong way round."),
    ]
    advice = (
        'Fit ek.Richards to `germany_known` with noise="negbin". Ask for its intervals with '
        'method="profile", and read `low` and `high` for K.'
    )
    names = ["K_low", "K_high"]
    expect([K_low, K_high], right, advice, mistakes, within=100, digits=3, name=names)
    return (
        f"With the same curve and the same counts, this is {np.ptp(right) / np.ptp(before):.1f} "
        "times as wide as the least-squares interval."
    )


@check.exercise("6.6")
def still_too_sure(reason: Any) -> str:
    replies = {
        "a": "Bad luck would cost one or two forecasts of 28, and on either side alike.",
        "b": "A profile uses the same model, so it too assumes that the curve has the right form.",
        "c": "k was estimated from these very counts, and the intervals allow for that scatter.",
        "d": "An interval assumes that the model is right. Only a record of past forecasts can "
        "show how much error comes from the model itself.",
    }
    return choose(reason, "d", replies)


@check.exercise("6.7")
def totals_share_errors(correlation: Any) -> str:
    sums = np.tri(60)  # row t adds up the first t errors, so the formula is not given away here
    covariance = sums @ sums.T
    for s, t in [(9, 25), (3, 48), (49, 50)]:
        answer = returned(correlation, s, t)
        right = covariance[s - 1, t - 1] / np.sqrt(covariance.diagonal()[[s - 1, t - 1]].prod())
        if abs(answer) > 1:
            raise Wrong("A correlation cannot pass 1. Divide the covariance by both deviations.")
        mistakes = {
            right**2: "Nearly. Standard deviations are the square roots of the variances.",
            0: "The daily errors are independent, but the two totals share s of them.",
        }
        advice = f"For days {s} and {t} it is {right:.2f}; you give {answer:.2f}."
        expect(answer, right, advice, mistakes, rel=0.002)
    return (
        f"For days 49 and 50 that is {right:.2f}. Two neighbouring totals have almost the same "
        "error, yet least squares treats them as independent measurements."
    )


@check.exercise("6.8")
def ten_times_the_size(later_tp: Any) -> str:
    shift = np.log(10) / TRUTH.r
    mistakes = {
        shift: "That is the delay. Add it to the old turning point, day 40.",
        TRUTH.tp - shift: "Check the sign: from the same start, a larger outbreak turns later.",
        TRUTH.tp + 1 / TRUTH.r: "Use the natural logarithm, np.log, not log10.",
    }
    advice = "Keep K·exp(−r·tp) the same while K grows tenfold, and solve for tp."
    expect(a_day(later_tp), TRUTH.tp + shift, advice, mistakes, within=0.1)
    rival = ek.Logistic(10 * TRUTH.K, TRUTH.r, TRUTH.tp + shift)
    gap = rival.curves(20).new.item() / TRUTH.curves(20).new.item() - 1
    return (
        f"On day 20 their new cases still differ by only {gap:.0%}, well within a day's noise. "
        "One outbreak is ten times the other, and the counts cannot tell the two apart."
    )


@check.exercise("6.9")
def interval_closes(closed_from_day: Any) -> str:
    answer, right = a_day(closed_from_day), first_closed_day()
    if answer < right:
        raise Wrong("The interval is still open on that day, or opens again later. Drag on.")
    if answer > right:
        raise Wrong("It has closed by then. Step back until the readout says 'open above'.")
    return (
        f"On day {right} the slowing of growth shows through the noise, shortly before the turning "
        "point on day 40. The interval has an upper end, but it is still very wide."
    )


@check.exercise("6.10")
def off_the_ridge(remedy: Any) -> str:
    replies = {
        "a": "The optimiser did find the best fit. But many other fits are almost as good.",
        "b": "The total is the sum of the new cases, so it brings nothing that they did not.",
        "c": "Removals are μ times the active cases, so counting them measures μ directly. "
        "That is why the paper's joint fit works.",
        "d": "The interval would shrink, but only because Poisson noise assumes too little "
        "scatter. You saw how seldom such intervals contain the truth.",
    }
    return choose(remedy, "c", replies)


@check.exercise("6.11")
def bootstrap_interval(days_to_90_percent: Any) -> str:
    for model in [ek.Logistic(500, 0.3, 12), ek.Logistic(80_000, 0.07, 65)]:
        day, later = returned(days_to_90_percent, model), np.log(9) / model.r
        mistakes = {
            model.tp - later: "That is the day on which it reaches 10%. Check the sign.",
            later: "That is the time after the turning point. Add model.tp.",
            np.ceil(model.tp + later): "That is the first whole day. Solve for t, to a fraction.",
            model.tp + later / np.log(10): "Use the natural logarithm, np.log, not log10.",
        }
        share = model.curves(day).total.item() / model.K
        advice = f"On your day, {day:.1f}, {model} has reached {share:.1%} of K. Solve for t."
        expect(day, model.tp + later, advice, mistakes, within=0.06)
    return (
        'Now try counts_fit.intervals(method="bootstrap", of=days_to_90_percent, runs=99). '
        "Anything you can compute from a model can have an interval."
    )


@check.exercise("6.12")
def italy_by_aic(best_curve: Any, runner_up_delta: Any) -> str:
    ranking = italys_ranking("negbin")
    if option(best_curve, sorted(ranking.index)) != ranking.index[0]:
        raise Wrong(
            "The best curve has the least AIC, and is in the first row of ek.compare. Check the "
            'dates of Italy\'s counts, and that each fit has noise="negbin".'
        )
    mistakes = {
        italys_ranking("normal").iloc[1]: "That compares fits to the totals, where AIC is not "
        'valid. Use noise="negbin".',
        ranking.iloc[2]: "That is the last curve's. The runner-up is in the second row.",
    }
    advice = 'The curve is right. Give the second row\'s delta_aic, with noise="negbin".'
    expect(runner_up_delta, ranking.iloc[1], advice, mistakes, name="runner_up_delta")
    return (
        f"A lead of {ranking.iloc[1]:.1f} is modest: these counts cannot rule {ranking.index[1]} "
        "out, so report what both curves say."
    )

"""The judges of lesson 7."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from support.forecast_contest import ANCHORED, BELL, CURVES, cautious, rules, standings, stored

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
from epikit.forecasting import LEVELS, baseline, weekly
from epikit.forecasting.papers import PAPERS, birth_death
from epikit.forecasting.scores import QUANTILES
from epikit.forecasting.weeks import MEDIAN, Forecaster

check = Checks()

RIVALS: dict[str, Forecaster] = {"cautious": cautious, "ek.forecast": ek.forecast}
FINAL = "India in 2021"
NEGATIVE = "some quantiles are negative counts, which cannot happen. Use .clip(0) on your table."


@cache
def _usa_in_june() -> tuple[Any, Any, Any]:
    """What the model and the baseline said on 19 June, and what happened."""
    usa = ek.load("covid19", "USA")
    last, *happened = weekly(usa.loc[:"2020-07-03"]).iloc[-3:]
    return birth_death(usa.loc[:"2020-06-19"]), np.full(2, last), np.array(happened)


@check.exercise("7.1")
def another_date(model_error: Any, baseline_error: Any) -> str:
    model, rule, happened = _usa_in_june()
    by_model, by_rule = abs(model - happened), abs(rule - happened)
    for name, answer, said, other, otherwise in [
        ("baseline_error", baseline_error, rule, by_model,
         "Give the baseline the USA's table up to 19 June, and compare its forecast with the "
         "count of the week that ends on 3 July."),
        ("model_error", model_error, model, by_rule,
         "Give the model the USA's table up to 19 June, and compare its second week (index 1) "
         "with the count of the week that ends on 3 July."),
    ]:  # fmt: skip
        if number(answer, name) < 0:
            raise Wrong("An absolute error has no sign. Use abs().")
        first, second = abs(said - happened)
        mistakes = {
            other[1]: "The two are swapped. The baseline is 'same as last week'.",
            first: f"{name} is the first week's. The second has index 1.",
            said[1]: f"{name} is the forecast itself. Subtract what happened.",
        }
        expect(answer, second, otherwise, mistakes, name=name)
    return (
        f"Both are far too low, and the model's error is {by_model[1] / by_rule[1]:.1f} times the "
        "baseline's. Each forecaster has now won on one date, so we need many more dates."
    )


def _name_the_mistake(said: Any, right: Any, mistakes: list[tuple[Any, str]], reply: str) -> None:
    """Raise `Wrong` unless a function's result is right, with the reply to its mistake if known."""
    if not near(said, right, rel=0.002):
        raise Wrong(next((why for value, why in mistakes if near(said, value, rel=0.002)), reply))


def _listed(counts: Any) -> str:
    return "[" + ", ".join(f"{count:.6g}" for count in counts) + "]"


@check.exercise("7.2")
def the_interval_score(interval_score: Any) -> str:
    for y, *forecast in [
        (1300, [700, 1000, 1500], [0.1, 0.5, 0.9]),
        (400, [610, 750, 880, 1000, 1140, 1320, 1700], LEVELS),
        (9000, [2000, 3500], [0.25, 0.6]),
    ]:
        q, tau = (np.array(values, dtype=float) for values in forecast)
        said, right = returned(interval_score, y, q.copy(), tau.copy()), ek.wis(y, q, tau)
        each = np.array([ek.wis(y, [one], [level]) for one, level in zip(q, tau, strict=True)])
        only_one = (
            "That counts the penalty of only one quantile. Add every penalty to a total, and put "
            "`return` after the loop, not inside it."
        )
        mistakes = [
            (each.sum(), "That is the sum of the penalties. The score is their mean."),
            (each.sum() / 7, "You divide by 7, but a forecast may have any number of levels."),
            (right / 2, "That is half the score. Keep the factor 2 in both penalties."),
            (np.mean(2 * abs(y - q)) - right, "The weights are swapped. Use tau when y is above "
             "q, and 1 - tau otherwise."),
            (np.mean(each * np.sign(y - q)), "Some of your penalties are negative. When y is below "
             "q, the distance is q - y."),
            (np.mean(2 * tau * (y - q)), "You use the first line of the formula for every "
             "quantile. It applies only when y is above q."),
            *((one / divisor, only_one) for one in each[[0, -1]] for divisor in (1, len(q))),
        ]  # fmt: skip
        reply = (
            f"For y = {y}, the quantiles {_listed(q)} and the levels {_listed(tau)}, the penalties "
            f"are {_listed(each)} and the score is {right:.5g}. Your function gives {said:.5g}."
        )
        _name_the_mistake(said, right, mistakes, reply)
    italy = ek.load("covid19", "Italy")
    y = weekly(italy.loc[:"2020-04-21"]).iloc[-1]
    q = baseline(italy.loc[:"2020-04-14"], 1).to_numpy()[0]
    yours = returned(interval_score, y, q.copy(), np.array(LEVELS))
    return (
        f"For the baseline's first week in Italy, your function gives {yours:,.0f} cases and "
        f"ek.wis gives {ek.wis(y, q):,.0f}."
    )


def _best_level(lacking: float, left_over: float) -> float:
    needed = np.linspace(0, 1, 3001)  # every level alike, so an order is its own level
    costs = [np.maximum(lacking * (needed - n), left_over * (n - needed)).mean() for n in needed]
    return float(needed[np.argmin(costs)])


@check.exercise("7.3")
def how_many_to_order(level_to_order: Any, level_if_dear: Any) -> str:
    for name, answer, lacking, left_over in [
        ("level_to_order", level_to_order, 9, 1),
        ("level_if_dear", level_if_dear, 1, 2),
    ]:
        right = _best_level(lacking, left_over)
        mistakes = {
            1 - right: f"{name} leans the wrong way: it makes the more costly mistake more often.",
            0.5: f"{name}: the median is best only when the two mistakes cost the same.",
        }
        otherwise = (
            f"For {name}, find the τ for which the two weights, τ and 1 − τ, are in the ratio "
            f"{lacking} to {left_over}. It need not be one of `LEVELS`."
        )
        expect(answer, right, otherwise, mistakes, within=0.003, share=True, name=name)
    return (
        "Every ratio of costs calls for a different quantile. That is why a forecaster who does "
        "not know the decision should give them all."
    )


@check.exercise("7.4")
def an_equal_start(anchor: Any) -> str:
    for weeks, counted in [([8000, 6000, 3000], 12_000), ([5000, 7000, 9000], 2000)]:
        curve = np.array(weeks, dtype=float)
        said = call(anchor, curve.copy(), counted)
        right = curve[1:] * counted / curve[0]
        if near(said, [counted, *right]):
            raise Wrong("The rule is right, but the result should be only the two coming weeks.")
        mistakes = [
            (curve[1:], "That is the curve as it was. Multiply it by one factor."),
            ([counted] * 2, "That is the baseline. Keep the curve's rise or fall."),
            (curve[1:] * curve[0] / counted, "The factor is upside down: a curve below the count "
             "must be raised."),
            (curve[1:] * counted / curve[1], "That makes next week equal the count. It is last "
             "week, curve[0], that should equal it."),
            (curve[1:] + counted - curve[0], "Adding the gap is one way, but it can give negative "
             "counts. Multiply, which keeps the curve's rate of growth."),
        ]  # fmt: skip
        otherwise = f"For the curve {weeks} and a count of {counted}, which factor makes them meet?"
        name = "What your function returns"
        expect(numbers(said, 2, name), right, otherwise, mistakes)
    errors = ek.leaderboard(stored(CURVES, ANCHORED))["relative_error"]
    wins = [(errors[names].round(2) < 1).sum() for names in (CURVES, ANCHORED)]
    return (
        f"Without your rule, {wins[0]} of the {len(CURVES)} curves beat the baseline's error. With "
        f"it, {wins[1]} do. The fits are the same; only the forecasts' starting points changed."
    )


def _damped_trend(counts: Any, weeks: int, d: float) -> Any:
    return counts[-1] * (counts[-1] / counts[-2]) ** np.cumsum(d ** np.arange(1, weeks + 1))


@check.exercise("7.5")
def a_damped_trend(trend_medians: Any) -> str:
    for listed, weeks, d in [
        ([3000, 2000, 4000, 8000], 3, 0.5),
        ([9000, 6000], 2, 0.8),
        ([5000, 6000, 9000], 4, 0.3),
    ]:
        counts, h = np.array(listed, dtype=float), np.arange(1, weeks + 1)
        asked = f"For the counts {listed}, weeks = {weeks} and d = {d}"
        said = numbers(call(trend_medians, counts.copy(), weeks, d), weeks, f"{asked}, the result")
        right, kept = _damped_trend(counts, weeks, d), np.cumsum(d**h)
        last, factor = counts[-1], counts[-1] / counts[-2]
        mistakes = [
            (np.log(right), "Those are log counts. Turn them back into cases with np.exp."),
            (last * factor**h, "That keeps all of the growth in every week. Damp it with d."),
            (last * factor ** (kept / d), "Your first week has the whole growth g. It should "
             "have d * g."),
            (last * factor ** (d * h), "You damp the growth only once. Multiply it by d again in "
             "each week."),
            (last * factor ** (d**h), "Each of your weeks starts again from the last count. Add "
             "up the growth of all the weeks so far."),
            (last / factor**kept, "Your growth has the wrong sign. Take the last log count minus "
             "the one before."),
            (last + (last - counts[-2]) * kept, "That is a trend in the counts themselves. Work "
             "with their logarithms."),
            (_damped_trend(counts, weeks, 0.5), "You use 0.5 whatever d is. Use the argument d."),
        ]  # fmt: skip
        reply = f"{asked}, the medians should be {_listed(right)}. Yours are {_listed(said)}."
        _name_the_mistake(said, right, mistakes, reply)
    known = weekly(ek.load("covid19", "Italy").loc[:"2020-04-14"]).to_numpy()
    first, second = _damped_trend(known, 2, 0.5)
    return (
        f"For Italy on 14 April, with d = 0.5, your medians are {first:,.0f} and {second:,.0f}. "
        "They start from the last count, so they need no anchoring."
    )


@check.exercise("7.6")
def a_whole_forecaster(trend_medians: Any, trend_forecast: Any) -> str:
    try:
        a_damped_trend(trend_medians)
    except Wrong as wrong:
        raise Wrong(f"First correct trend_medians. {wrong}") from wrong.__cause__
    countries, _ = rules()
    for country, date, weeks in [("USA", "2020-07-03", 2), ("Germany", "2020-04-22", 3)]:
        cases, h = countries[country].loc[:date], np.arange(1, weeks + 1)[:, None]
        said = _try_once(trend_forecast, cases, weeks)
        medians = _damped_trend(weekly(cases).to_numpy(), weeks, 0.5)[:, None]
        right = medians * np.exp(0.2 * h * BELL)
        mistakes = [
            (np.log(right), "Those are log counts. Turn them back into cases with np.exp."),
            (medians * np.exp(0.2 * BELL), "Your spread is the same in every week. Multiply the "
             "width by h."),
            (medians * np.exp(0.2 * (h - 1) * BELL), "Your first week has no spread, because h "
             "starts at 0. It should start at 1."),
            (medians + 0.2 * h * BELL, "Your quantiles are almost equal. Multiply the median by "
             "the np.exp of the spread, and do not add to it."),
        ]  # fmt: skip
        where = f"For {country} on {cases.index[-1]:%d %B}"
        if near(said[:, MEDIAN], medians.ravel(), rel=0.002):
            reply = (
                f"Your medians are right, but not their spread. {where}, the last row should be "
                f"{_listed(right[-1])}. Yours is {_listed(said[-1])}."
            )
        else:
            reply = (
                f"{where}, the medians should be {_listed(medians.ravel())}. Yours are "
                f"{_listed(said[:, MEDIAN])}. Give trend_medians the weekly counts of the argument "
                "`cases`, with d = 0.5."
            )
        _name_the_mistake(said, right, mistakes, reply)
    board = _show_board(_backtest(trend_forecast, *rules()), ANCHORED)
    return f"{_place_on(board)} {_the_final(trend_forecast)}"


def _try_once(entry: Any, cases: pd.DataFrame, weeks: int = 2) -> Any:
    """One forecast's quantiles, so that a mistake in their form is named before the backtest."""
    said = call(entry, cases.copy(), weeks)
    if not isinstance(said, pd.DataFrame):
        raise Wrong("Return a table: pd.DataFrame(rows, columns=LEVELS), with a row for each week.")
    if said.shape == (len(LEVELS), weeks):
        raise Wrong("Your table is on its side. Weeks are rows, and levels are columns.")
    if len(said) == 2 * weeks and said.isna().all(axis=None):
        raise Wrong(
            "Your table is all NaN (not a number). That happens when two tables are combined whose "
            "rows have different labels. Put .to_numpy() after one of them."
        )
    if said.shape != (weeks, len(LEVELS)):
        raise Wrong(
            f"For {weeks} weeks, give {weeks} rows of {len(LEVELS)} quantiles. You give "
            f"{len(said)} by {said.shape[1]}."
        )
    quantiles = said.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    if not np.isfinite(quantiles).all():
        fault = "NaN (not a number)" if np.isnan(quantiles).any() else "infinite values"
        raise Wrong(
            f"Your table holds {fault} where counts should be. Look for a missing value, a "
            "division by zero, or the logarithm of a number that is not positive."
        )
    if (quantiles[:, MEDIAN] < 0).any():
        raise Wrong(f"Your median is below zero: {NEGATIVE}")
    return quantiles


def _backtest(entry: Any, countries: Any, dates: Any) -> pd.DataFrame:
    """The entry's scores, as "you"."""
    mine = ek.backtest({"you": entry}, countries, dates).query("forecaster == 'you'")
    failed = mine[mine["q0.5"].isna()]
    if len(failed):
        first = failed.iloc[0]
        where = (
            f"{len(failed)} of your {len(mine)} forecasts failed, the first for {first.region} on "
            f"{first.date:%d %B %Y}."
        )
        try:
            _try_once(entry, countries[first.region].loc[: first.date])
        except Wrong as wrong:
            raise Wrong(f"{where} {wrong}") from wrong.__cause__
        raise Wrong(f"{where} {first.failure}")
    return mine


def _is_stored_as(mine: pd.DataFrame, name: str) -> bool:
    theirs = stored(name).query("forecaster == @name")
    return np.allclose(mine[QUANTILES], theirs[QUANTILES], rtol=1e-4, atol=1)  # stored rounded


def _show_board(mine: pd.DataFrame, curves: Iterable[str]) -> pd.Series:
    """Display the leaderboard, and return its relative WIS."""
    scores = pd.concat([stored(curves, *RIVALS), mine])
    display(standings(scores))
    return ek.leaderboard(scores)["relative_wis"]


def _place_on(board: pd.Series) -> str:
    rivals = " and ".join(f"{name} scores {board[name]:.3f}" for name in RIVALS)
    return (
        f"You are number {list(board.index).index('you') + 1} of {len(board)}, with a relative WIS "
        f"of {board['you']:.3f}, where {rivals}."
    )


@cache
def _rivals_in_the_final() -> pd.DataFrame:
    return ek.backtest(RIVALS, {FINAL: ek.load("covid19_india_2021")}, progress=False)


def _the_final(entry: Any) -> str:
    mine = _backtest(entry, {FINAL: ek.load("covid19_india_2021")}, None)
    board = ek.leaderboard(pd.concat([_rivals_in_the_final(), mine]))["relative_wis"]
    rivals = " and ".join(f"{name} {board[name]:.2f}" for name in RIVALS)
    return f"In the final, India's wave of 2021, you score {board['you']:.2f}, {rivals}."


@check.exercise("7.7")
def the_right_tool(question: Any) -> str:
    replies = {
        "a": "That is a week ahead with nothing changing: the contest's own question.",
        "b": "That is a high quantile two weeks ahead, which a well-calibrated trend gives.",
        "c": "It compares two futures, with the schools open and closed. Only a model that "
        "includes contacts can do that, and its answer is only as good as its assumptions.",
        "d": "A count far outside last week's forecast interval tells you that, with no mechanism.",
    }
    return choose(question, "c", replies)


@check.exercise("7.8")
def enter_the_contest(my_forecast: Any) -> str:
    countries, dates = rules()
    tables = [countries[name].loc[:date] for name in dates for date in dates[name]]
    said = call(my_forecast, tables[0].copy(), 2)
    if isinstance(said, list | np.ndarray | pd.Series) and np.array(said, object).shape == (2,):
        raise Wrong(
            "Return a table of quantiles. If you have one number a week, check "
            "ek.forecasting.from_past_errors(my_forecast) instead."
        )
    first, last = (_try_once(my_forecast, cases) for cases in (tables[0], tables[-1]))
    if np.array_equal(first, last):
        raise Wrong(
            "Your forecast is the same for Canada in April as for the USA in July. Work from its "
            "argument `cases`, not from fixed numbers or from one of the lesson's tables."
        )
    mine = _backtest(my_forecast, countries, dates)
    board = _show_board(mine, PAPERS)
    if _is_stored_as(mine, "ek.forecast"):
        raise Wrong("That is ek.forecast itself. Change something.")
    if _is_stored_as(mine, "cautious"):
        raise Wrong("That is `cautious` as it stands. Make your change inside my_forecast.")
    below_zero = (mine[QUANTILES] < 0).any(axis=1).sum()
    remark = f" In {below_zero} of your {len(mine)} forecasts, {NEGATIVE}" if below_zero else ""
    if not board["you"] < 0.9999:
        raise Wrong(
            f"Your relative WIS is {board['you']:.3g}, and must be below 1. If your relative_error "
            f"is below 1, work on the spread. If it is not, work on the median.{remark}"
        )
    return f"{_place_on(board)} {_the_final(my_forecast)}{remark}"


@check.exercise("7.9")
def pooled_errors(ratios: Any) -> str:
    scores, names = stored(PAPERS), list(PAPERS)

    def mean_errors(rows: pd.DataFrame) -> pd.Series:
        return rows.groupby("forecaster")["error"].mean()

    def relative(rows: pd.DataFrame) -> pd.Series:
        return mean_errors(rows) / mean_errors(rows)["baseline"]

    second = scores[scores["week"] == 2]
    right = relative(second)
    if isinstance(ratios, pd.DataFrame):
        ratios = ratios.get("error", ratios.squeeze())
    if not isinstance(ratios, pd.Series | dict) or not set(names) <= set(ratios.keys()):
        raise Wrong("ratios should be a number for each forecaster, by name, as groupby gives.")
    mistakes = [
        (mean_errors(second)[names], "Those are the mean errors. Divide them by the baseline's."),
        (1 / right[names], "That is upside down: the baseline's error goes underneath."),
        (relative(scores)[names], "That mixes both weeks. Keep the rows in which week is 2."),
        (relative(scores.drop(second.index))[names], "That is week 1. Keep the rows of week 2."),
    ]
    otherwise = (
        "Take each forecaster's mean `error` in week 2, and then divide by the one of those that "
        'is labelled "baseline".'
    )
    expect([ratios[name] for name in names], right[names], otherwise, mistakes, share=True)
    ranked = right.drop("baseline").sort_values()
    listed = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ranked.items())
    return (
        f"{listed}. Methods that beat 'same as last week': {(ranked < 1).sum()} of {len(ranked)}."
    )


@check.exercise("7.10")
def all_together(ensemble_error: Any) -> str:
    scores = stored(PAPERS)
    keys = ["region", "date", "week"]
    groups = scores[scores["forecaster"] != "baseline"].groupby(keys)[["observed", *QUANTILES]]

    def ratios(combined: pd.DataFrame) -> pd.Series:
        errors = (combined["q0.5"] - combined["observed"]).abs().groupby("region").sum()
        return errors / stored().groupby("region")["error"].sum()

    def relative(combined: pd.DataFrame) -> float:
        return float(np.exp(np.log(ratios(combined)).mean()))

    right = relative(groups.median())
    with_baseline = scores.groupby(keys)[["observed", "q0.5"]].median()
    mistakes = {
        relative(groups.mean()): "That is the mean of the six. Take their median.",
        relative(with_baseline): "That has the baseline in it. Combine only the six methods.",
        ratios(groups.median()).mean(): "That is the ordinary mean of the seven ratios. Take "
        "their geometric mean.",
    }
    otherwise = "Sum the errors in each country, divide by the baseline's, take the geometric mean."
    expect(ensemble_error, right, otherwise, mistakes, within=0.003, share=True)
    best = ek.leaderboard(scores)["relative_error"].drop("baseline").min()
    return (
        f"Together they score {right:.2f}, where the best alone scores {best:.2f}. The line tends "
        "to be too high and the curves too low, and a median ignores a wild fit."
    )


@check.exercise("7.11")
def read_calibration(too_low: Any, too_wide: Any) -> str:
    shown = ["baseline", "Pachpatte", "Viswanath 2020"]
    low, wide = option(too_low, shown), option(too_wide, shown)
    scores = stored(shown)
    below = (scores["observed"] <= scores["q0.5"]).groupby(scores["forecaster"]).mean()
    inside = scores.groupby("forecaster")["in_50"].mean()
    if low != below.idxmin():
        raise Wrong("If a median is too low, few outcomes fall below it. Read up from level 0.5.")
    if wide != inside.idxmax():
        raise Wrong("too_low is right. Now find the greatest rise between levels 0.25 and 0.75.")
    return (
        f"Only {below.min():.0%} of outcomes fell below {below.idxmin()}'s median, and "
        f"{inside.idxmax()}'s 50% interval contained {inside.max():.0%}. A score says which "
        "forecaster lost, and a calibration plot says why."
    )

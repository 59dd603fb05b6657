"""The judges of lesson 7."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from support.forecast_contest import ANCHORED, CURVES, rules, standings, stored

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
from epikit.forecasting import LEVELS, weekly
from epikit.forecasting.papers import PAPERS, birth_death
from epikit.forecasting.scores import QUANTILES

check = Checks()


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
         "Forecast from the USA's table up to 19 June, for the week that ends on 3 July."),
        ("model_error", model_error, model, by_rule,
         "baseline_error is right. Give the model the same table, ending on 19 June."),
    ]:  # fmt: skip
        if number(answer, name) < 0:
            raise Wrong("An absolute error has no sign. Use abs().")
        first, second = abs(said - happened)
        slips = {
            other[1]: "The two are swapped. The baseline is 'same as last week'.",
            first: f"{name} is the first week's. The second has index 1.",
            said[1]: f"{name} is the forecast itself. Subtract what happened.",
        }
        expect(answer, second, otherwise, slips, name=name)
    return (
        f"Both are far too low, and the model misses by {by_model[1] / by_rule[1]:.1f} times as "
        "much. One date each: we need many more."
    )


@check.exercise("7.2")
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
    slips = [
        (mean_errors(second)[names], "Those are the mean errors. Divide them by the baseline's."),
        (1 / right[names], "That is upside down: the baseline's error goes underneath."),
        (relative(scores)[names], "That mixes both weeks. Keep the rows in which week is 2."),
        (relative(scores.drop(second.index))[names], "That is week 1. Keep the rows of week 2."),
    ]
    otherwise = (
        "Take each forecaster's mean `error` in week 2, and then divide by the one of those that "
        'is labelled "baseline".'
    )
    expect([ratios[name] for name in names], right[names], otherwise, slips, share=True)
    ranked = right.drop("baseline").sort_values()
    listed = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ranked.items())
    return (
        f"{listed}. Methods that beat 'same as last week': {(ranked < 1).sum()} of {len(ranked)}."
    )


@check.exercise("7.3")
def one_penalty(penalty: Any) -> str:
    for y, q, tau in [(130, 100, 0.9), (40, 100, 0.9), (7, 12, 0.25), (55, 20, 0.025), (9, 9, 0.5)]:
        answer = returned(penalty, y, q, tau)
        right = ek.wis(y, [q], [tau])
        if near(answer, right):
            continue
        if answer < 0:
            raise Wrong(f"For y = {y} and q = {q} you give {answer:g}. No miss earns a reward.")
        if near(answer, right / 2):
            raise Wrong("That is half the penalty. Keep the factor 2.")
        if near(answer, ek.wis(y, [q], [1 - tau])):
            raise Wrong("The weights are swapped. A high quantile should fear being too low.")
        raise Wrong(f"For y = {y}, q = {q} and tau = {tau} it is {right:g}; you give {answer:g}.")
    return "The mean of that over seven quantiles is all that ek.wis computes."


def _best_level(lacking: float, left_over: float) -> float:
    needed = np.linspace(0, 1, 3001)  # every level alike, so an order is its own level
    costs = [np.maximum(lacking * (needed - n), left_over * (n - needed)).mean() for n in needed]
    return float(needed[np.argmin(costs)])


@check.exercise("7.4")
def how_many_to_order(level_to_order: Any, level_if_dear: Any) -> str:
    for name, answer, lacking, left_over in [
        ("level_to_order", level_to_order, 9, 1),
        ("level_if_dear", level_if_dear, 1, 2),
    ]:
        right = _best_level(lacking, left_over)
        slips = {
            1 - right: f"{name} leans the wrong way: it makes the dearer mistake more often.",
            0.5: f"{name}: the median is best only when the two mistakes cost the same.",
        }
        otherwise = (
            f"For {name}, find the τ for which the two weights, τ and 1 − τ, stand as {lacking} "
            f"to {left_over}. It need not be one of `LEVELS`."
        )
        expect(answer, right, otherwise, slips, within=0.003, share=True, name=name)
    return (
        "Every ratio of costs calls for a different quantile. That is why a forecaster who does "
        "not know the decision should give them all."
    )


@check.exercise("7.5")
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
        f"{inside.idxmax()}'s 50% interval held {inside.max():.0%}. A score says who lost; "
        "calibration says why."
    )


def _is_cautious(my_forecast: Any, tables: list[pd.DataFrame]) -> bool:
    cautious = getattr(my_forecast, "__globals__", {}).get("cautious")  # the notebook's own
    try:
        return all(
            near(call(my_forecast, cases.copy(), 2), call(cautious, cases.copy(), 2), rel=1e-9)
            for cases in tables
        )
    except Wrong:  # it is missing, or the student has taken a name that it needs
        return False


@check.exercise("7.6")
def enter_the_contest(my_forecast: Any) -> str:
    countries, dates = rules()
    tables = [countries[name].loc[:date] for name in dates for date in dates[name]]
    first, last = (_try_once(my_forecast, cases) for cases in (tables[0], tables[-1]))
    if first.equals(last):
        raise Wrong(
            "It says the same for every country and date. Work from its argument `cases`, not from "
            "fixed numbers or a table such as `known`."
        )
    mine = _backtest(my_forecast, countries, dates)
    table = pd.concat([stored(PAPERS, "ek.forecast"), mine])
    display(standings(table))
    board = ek.leaderboard(table)["relative_wis"]
    if near(board["you"], board["ek.forecast"], within=1e-4):
        raise Wrong("That is ek.forecast itself. Change something.")
    if _is_cautious(my_forecast, tables):
        raise Wrong("That is `cautious` as it stands. Make your change inside my_forecast.")
    if not board["you"] < 0.9999:
        raise Wrong(
            f"Your relative WIS is {board['you']:.3g}, and must be below 1. If relative_error is "
            "below 1, mend the spread; if not, mend the median."
        )
    india = {"India in 2021": ek.load("covid19_india_2021")}
    final = ek.leaderboard(_backtest(my_forecast, india, None, forecast=ek.forecast))[
        "relative_wis"
    ]
    return (
        f"You are number {board.index.get_loc('you') + 1} of {len(board)}, with a relative WIS of "
        f"{board['you']:.2f}. In the final, India's wave of 2021, you score {final['you']:.2f} "
        f"and ek.forecast {final['forecast']:.2f}."
    )


def _try_once(entry: Any, cases: pd.DataFrame) -> pd.DataFrame:
    """One forecast, so that a slip in its shape is named before the long backtest."""
    said = call(entry, cases.copy(), 2)
    if (isinstance(said, np.ndarray | pd.Series) and said.shape == (2,)) or isinstance(said, list):
        raise Wrong(
            "Return a table of quantiles. If you have one number a week, check "
            "ek.forecasting.from_past_errors(my_forecast) instead."
        )
    if not isinstance(said, pd.DataFrame):
        raise Wrong("Return a table: pd.DataFrame(quantiles, columns=LEVELS), with a row a week.")
    if said.shape == (len(LEVELS), 2):
        raise Wrong("Your table is on its side. Weeks are rows, and levels are columns.")
    if len(said) == 4 and said.isna().all(axis=None):
        raise Wrong(
            "You combined two tables whose rows have different labels, so pandas matched none. "
            "Put .to_numpy() after one of them."
        )
    if said.shape != (2, len(LEVELS)):
        raise Wrong(
            f"For 2 weeks, give 2 rows of {len(LEVELS)} quantiles. You give {len(said)} by "
            f"{said.shape[1]}."
        )
    return said.reset_index(drop=True)


def _backtest(entry: Any, countries: Any, dates: Any, **rivals: Any) -> pd.DataFrame:
    scores = ek.backtest({"you": entry, **rivals}, countries, dates)
    mine = scores[scores["forecaster"] == "you"]
    failed = mine[mine["q0.5"].isna()]
    if len(failed):
        first = failed.iloc[0]
        raise Wrong(
            f"{len(failed)} of your {len(mine)} forecasts failed, the first for {first.region} on "
            f"{first.date:%d %B %Y}. {first.failure}"
        )
    return scores


@check.exercise("7.7")
def the_right_tool(question: Any) -> str:
    replies = {
        "a": "That is a week ahead with nothing changing: the contest's own question.",
        "b": "That is a high quantile two weeks ahead, which a well-calibrated trend gives.",
        "c": "It compares two futures, and no run of past counts holds both. Only a model with "
        "contacts in it can answer, and the answer is as good as its assumptions.",
        "d": "A count far outside last week's forecast interval tells you that, with no mechanism.",
    }
    return choose(question, "c", replies)


@check.exercise("7.8")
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
    slips = {
        relative(groups.mean()): "That is the mean of the six. Take their median.",
        relative(with_baseline): "That has the baseline in it. Combine only the six methods.",
        ratios(groups.median()).mean(): "That is the ordinary mean of the seven ratios. Take "
        "their geometric mean.",
    }
    otherwise = "Sum the errors in each country, divide by the baseline's, take the geometric mean."
    expect(ensemble_error, right, otherwise, slips, within=0.003, share=True)
    best = ek.leaderboard(scores)["relative_error"].drop("baseline").min()
    return (
        f"Together they score {right:.2f}, where the best alone scores {best:.2f}. The line tends "
        "to be too high and the curves too low, and a median ignores a wild fit."
    )


@check.exercise("7.9")
def an_equal_start(anchor: Any) -> str:
    for weeks, counted in [([8000, 6000, 3000], 12_000), ([5000, 7000, 9000], 2000)]:
        curve = np.array(weeks, dtype=float)
        said = call(anchor, curve.copy(), counted)
        right = curve[1:] * counted / curve[0]
        if near(said, [counted, *right]):
            raise Wrong("The rule is right, but the result should be only the two coming weeks.")
        slips = [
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
        expect(numbers(said, 2, name), right, otherwise, slips)
    errors = ek.leaderboard(stored(CURVES, ANCHORED))["relative_error"]
    wins = [(errors[names].round(2) < 1).sum() for names in (CURVES, ANCHORED)]
    return (
        f"As fitted, {wins[0]} of the {len(CURVES)} curves beat the baseline's error. With your "
        f"rule, {wins[1]} do. No fit has changed: only where its forecast starts."
    )

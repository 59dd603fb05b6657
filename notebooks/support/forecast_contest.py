"""Lesson 7's stored forecasts, figures and sliders. tools/forecast_contest.py remakes the store."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri, stdtrit

import epikit as ek
from epikit import plots
from epikit.forecasting import LEVELS, weekly
from epikit.forecasting.papers import PAPERS
from epikit.forecasting.scores import QUANTILES, with_scores
from epikit.widgets import Panel, canvas, choice, slider
from support.released import former_names

STORE = Path(__file__).with_suffix(".csv")
CURVES = [name for name in PAPERS if name != "Pachpatte"]  # whose line, anchored, is the baseline
ANCHORED = [f"{name}, anchored" for name in CURVES]
WEEK = pd.Timedelta(days=7)
NEW, ACCENT = plots.COLOURS["new"], plots.COLOURS["active"]
COLOURS = {
    **dict(zip(PAPERS, np.take(plots.OTHERS, [1, 2, 3, 0, 7, 4]), strict=True)),
    "baseline": plots.OTHERS[5],
    "ek.forecast": plots.COLOURS["total"],
}
BELL = stdtrit(5, LEVELS)  # Student's t with 5 degrees of freedom, at each level

__getattr__ = former_names(__name__)


@cache
def _store() -> pd.DataFrame:
    table = pd.read_csv(STORE, parse_dates=["date"], dtype={"failure": str})
    names = table["forecaster"].replace("forecast", "ek.forecast")  # every row is a "forecast"
    return with_scores(table.assign(forecaster=names, failure=table["failure"].fillna("")))


def stored(*forecasters: str | Iterable[str]) -> pd.DataFrame:
    """`ek.backtest`'s table for the baseline and these forecasters: names, or lists of names."""
    names = ["baseline"]
    for each in forecasters:
        names += [each] if isinstance(each, str) else each
    table = _store()
    return table[table["forecaster"].isin(names)].reset_index(drop=True)


def own_intervals() -> pd.DataFrame:
    """The birth-and-death fit's own 95% prediction intervals for the total 14 days on."""
    return pd.read_csv(STORE.with_suffix(".intervals.csv"), parse_dates=["date"])


def rules() -> tuple[dict[str, pd.DataFrame], dict[str, pd.DatetimeIndex]]:
    """The contest's case tables and forecast dates, each by country."""
    by_country = stored().groupby("region")["date"]
    when = {str(name): pd.DatetimeIndex(days.unique()) for name, days in by_country}
    return {name: ek.load("covid19", name) for name in when}, when


def standings(scores: pd.DataFrame) -> pd.DataFrame:
    """`ek.leaderboard`, rounded for reading."""
    return ek.leaderboard(scores).drop(columns=["worst_region", "scored"]).round(2)


def both_ways(scores: pd.DataFrame) -> pd.DataFrame:
    """Each curve's relative error and relative WIS, as fitted and anchored."""
    board = ek.leaderboard(scores)
    columns = {
        (score, way): board.loc[names, score].to_numpy()
        for score in ["relative_error", "relative_wis"]
        for way, names in [("as fitted", CURVES), ("anchored", ANCHORED)]
    }
    return pd.DataFrame(columns, CURVES).round(2)


def errors_by_country(scores: pd.DataFrame) -> pd.DataFrame:
    """Each forecaster's summed error over the baseline's, with a column for each country."""
    sums = scores.pivot_table("error", "forecaster", "region", aggfunc="sum")
    return sums.drop("baseline") / sums.loc["baseline"]


def with_spread(scores: pd.DataFrame, bell: Any) -> pd.DataFrame:
    """The scores if all but the baseline spread their medians by `bell` a week, in logarithms."""
    table = scores.copy()
    others = table[table["forecaster"] != "baseline"]
    log_counts = np.log1p(others[["q0.5"]].to_numpy()) + np.outer(others["week"], bell)
    table[QUANTILES] = table[QUANTILES].astype(float)
    table.loc[others.index, QUANTILES] = np.expm1(log_counts).clip(0)
    return with_scores(table)


def cautious(cases: pd.DataFrame, weeks: int, width: float = 0.15) -> pd.DataFrame:
    """A damped trend whose growth is measured from the daily counts."""

    def log(counts: pd.Series) -> pd.Series:
        return counts.clip(lower=0).transform(np.log1p)  # log(1 + count), so that 0 is allowed

    new = cases.total.diff()
    log_count = log(cases.total.diff(7)).iloc[-84:]  # of the week to each day, for 12 weeks
    # Compare each day with the same weekday a week before. The median ignores an odd day.
    typical = log(new.where(new > 0)).diff(7).iloc[-7:].median()
    # The last two days may show a turn first. Their effect is capped, in case they are faulty.
    latest = np.clip(log(cases.total.diff(2)).diff(7).iloc[-1] - typical, -0.15, 0.15)
    # Waves end, so a count far above its recent mean is likely to come down.
    above_usual = log_count.iloc[-1] - log_count.mean()
    growth = 0.6 * np.clip(typical, -1, 1) + 0.5 * latest - 0.05 * above_usual

    h = np.arange(1, weeks + 1)[:, None]
    log_quantiles = log_count.iloc[-1] + growth * h**0.8 + width * h * BELL
    return pd.DataFrame(np.expm1(log_quantiles).clip(0), columns=LEVELS)


def _geometric_mean(ratios: Any) -> Any:
    return np.exp(np.log(ratios).mean(axis=0))


@cache
def _contest() -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    return rules()[0], stored()


def duel(cases: pd.DataFrame, today: str, forecasts: Mapping[str, Any], title: str) -> None:
    """Weekly counts either side of `today`, under forecasts of one number a week."""
    now = pd.Timestamp(today)
    counts = weekly(cases.loc[: now + 2 * WEEK]).rename("known")
    ax = plots.figure(title, "new cases per week")
    plots.points(ax, counts[:now], color=NEW, ms=7)
    plots.points(ax, counts[-2:], color=NEW, mfc="white", ms=7, mew=1.5, label="what happened")
    for (name, values), colour in zip(forecasts.items(), plots.OTHERS[::5], strict=True):
        path = pd.Series(np.asarray(values), counts.index[-2:], name=name)
        plots.lines(ax, path, ls="--", marker="s", color=colour)
    ax.axvspan(now, now + 2.3 * WEEK, color="0.95", zorder=0)
    ax.set_ylim(0)


def _ratio_axis(ax: Axes, label: str) -> None:
    ax.set_xscale("log")
    ax.set_xticks([0.25, 0.5, 1, 2, 4], ["¼", "½", "1", "2", "4"])
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.set_xlabel(label, fontsize=11)
    ax.axvline(1, color="black", lw=1)


def by_country(scores: pd.DataFrame, title: str) -> None:
    """Each method's relative error in each country, and their geometric mean."""
    ratios = errors_by_country(scores).T
    means = _geometric_mean(ratios).sort_values(ascending=False)
    ratios, rows = ratios[means.index], np.arange(len(means))
    ax = plots.figure(title, "")
    others = ratios.drop(["India", "USA"])
    ax.plot(others.T.to_numpy().ravel(), rows.repeat(len(others)), "o", color="0.65", ms=5,
            label="other countries")  # fmt: skip
    ax.plot(ratios.loc["India"], rows, "s", color=plots.OTHERS[3], label="India")
    ax.plot(ratios.loc["USA"], rows, "^", color=ACCENT, ms=7, label="USA")
    ax.plot(means, rows, "|", color="black", ms=20, mew=3, label="geometric mean")
    ax.set_yticks(rows, [f"{name}: {mean:.2f}" for name, mean in means.items()])
    ax.set_ylim(-0.6, len(rows) - 0.4)
    _ratio_axis(ax, "← better        error ÷ the baseline's        worse →")
    ax.figure.legend(loc="outside lower center", ncols=4, frameon=False)


def intervals_against_truth(intervals: pd.DataFrame, title: str) -> None:
    """Each interval as a share of the total that it was meant to hold."""
    off = 100 * (intervals[["low", "high"]].div(intervals["observed"], axis=0) - 1)
    held = (off["low"] <= 0) & (off["high"] >= 0)
    ax = plots.figure(title, "interval, in % above the true total")
    for rows, colour, label in [
        (~held, plots.COLOURS["icu"], "fails"),
        (held, plots.OTHERS[0], "succeeds"),
    ]:
        ax.vlines(off.index[rows], off["low"][rows], off["high"][rows], colour, lw=3, label=label)
    places = intervals.index.to_series().groupby(intervals["region"])
    ax.set_xticks(places.mean(), places.mean().index)
    for edge in places.min().iloc[1:]:
        ax.axvline(edge - 0.5, color="0.85", lw=1)
    ax.axhline(0, color="black", lw=1)
    ax.set_xlabel("forecast dates, in order within each country")
    ax.legend(frameon=False, loc="upper left")


def _forecast_sliders(median: float, width: float) -> dict[str, Any]:
    return {
        "median": slider("your median (cases)", 600, 1400, median, step=20),
        "width": slider("your width (standard deviation)", 0, 400, width, step=10),
    }


def many_outcomes(truth: float = 1000, scatter: float = 150) -> Panel:
    """The mean score of one forecast over 1,000 outcomes, spread evenly through a bell curve."""
    outcomes = truth + scatter * ndtri((np.arange(1000) + 0.5) / 1000)
    widths = range(0, 401, 10)

    def mean_score(median: float, width: float) -> float:
        return float(ek.wis(outcomes, median + width * ndtri(LEVELS)).mean())

    title = "On average, no forecast beats the truth"
    ax = canvas(title, "mean WIS of 1,000 weeks", "your width (standard deviation)")
    ax.set(xlim=(-5, 405), ylim=(0, 420))
    (curve,) = ax.plot([], [], lw=2, animated=True, label="every width, at your median")
    (you,) = ax.plot([], [], "o", color=ACCENT, ms=9, animated=True, label="you")
    ax.axhline(mean_score(truth, scatter), color="black", ls=":", label="the true quantiles")
    ax.legend(frameon=False, loc="upper right")

    def update(median: float, width: float) -> str:
        curve.set_data(widths, [mean_score(median, each) for each in widths])
        you.set_data([width], [mean_score(median, width)])
        held = np.mean(abs(outcomes - median) <= width * ndtri(0.975))
        return (
            f"Your mean WIS is {mean_score(median, width):.1f}, and the true quantiles score "
            f"{mean_score(truth, scatter):.1f}.\nYour 95% interval holds {held:.0%} of outcomes."
        )

    return Panel(ax.figure, _forecast_sliders(1200, 40), update)


def calibration(scores: pd.DataFrame, names: Sequence[str], title: str) -> None:
    """How often the outcome fell at or below each quantile, against how often it should have."""
    axes = plots.figure(title, "share of outcomes below it", "level of the quantile", panels=names)
    for ax, name in zip(axes, names, strict=True):
        rows = scores[scores["forecaster"] == name].dropna(subset="wis")
        below = rows[QUANTILES].ge(rows["observed"], axis=0).mean()
        ax.plot([0, 1], [0, 1], ":", color="black")
        ax.plot(LEVELS, below, "o-", lw=2, color=COLOURS.get(name))
        ax.set(xticks=np.linspace(0, 1, 5), yticks=np.linspace(0, 1, 5))
        ax.xaxis.set_major_formatter(plots.short)


def _fan(ax: Axes, x: Any, quantiles: Any, colour: str, **style: Any) -> list[Any]:
    """A median with its 50% and 95% intervals, from a row of seven quantiles for each x."""
    q = np.asarray(quantiles, dtype=float).T
    return [
        ax.fill_between(x, q[0], q[6], color=colour, alpha=0.15, lw=0, **style),
        ax.fill_between(x, q[2], q[4], color=colour, alpha=0.3, lw=0, **style),
        *ax.plot(x, q[3], color=colour, lw=2, **style),
    ]


def _fans(
    ax: Axes, scores: pd.DataFrame, name: str, country: str, first: int, **style: Any
) -> list[Any]:
    """Every third forecast, as a fan that opens from the last week known."""
    rows = scores[(scores["forecaster"] == name) & (scores["region"] == country)]
    counts = _weeks_of(country)
    x, quantiles = [], []
    for date, two in list(rows.groupby("date"))[first::3]:
        # A row of NaN parts each fan from the next, so that all are drawn at once.
        x += [*(dates.date2num(date) + np.array([0, 7, 14, np.nan]))]
        start, gap = np.full(len(LEVELS), counts[date]), np.full(len(LEVELS), np.nan)
        quantiles += [start, *two[QUANTILES].to_numpy(), gap]
    return _fan(ax, x, quantiles, COLOURS.get(name, plots.OTHERS[0]), **style)


@cache
def _weeks_of(country: str) -> pd.Series:
    countries, rows = _contest()
    last = rows.loc[rows["region"] == country, "date"].max()
    return weekly(countries[country].loc[: last + 2 * WEEK])["2020-03":]


def forecasts_on(today: str, pairs: Sequence[tuple[str, str]], title: str) -> None:
    """A panel for each forecaster and country: its last stored forecast by `today`."""
    headings = [f"{name} in {country}" for name, country in pairs]
    axes = plots.figure(title, "new cases per week", panels=headings)
    for ax, (name, country) in zip(axes, pairs, strict=True):
        rows = stored(name).query("forecaster == @name and region == @country")
        date = rows["date"][rows["date"] <= today].max()
        quantiles = rows.loc[rows["date"] == date, QUANTILES].set_axis(LEVELS, axis=1)
        quantiles.index = pd.DatetimeIndex([date + WEEK, date + 2 * WEEK])
        cases = _contest()[0][country]
        ek.plot_forecast(cases.loc[date - 10 * WEEK : date], quantiles, later=cases, ax=ax)


def browse(scores: pd.DataFrame) -> Panel:
    """The fans of any forecaster in any country."""
    ax = canvas("One large error widens the fans for weeks afterwards", "new cases per week")
    (points,) = plots.points(ax, _weeks_of("UK"), ms=5, zorder=3, animated=True)
    means = scores.groupby(["region", "forecaster"])[["wis", "error", "in_95"]].mean()
    drawn: list[Any] = []

    def update(name: str, country: str, first: int) -> str:
        counts, row = _weeks_of(country), means.xs((country, name))
        relative = row / means.xs((country, "baseline"))
        while drawn:
            drawn.pop().remove()
        drawn.extend(_fans(ax, scores, name, country, first=first - 1, animated=True))
        points.set_data(counts.index.to_numpy(), counts)
        ax.set_xlim(dates.date2num(["2020-03-01", "2020-08-05"]))
        ax.set_ylim(0, 1.5 * counts.max())
        return (
            f"{name} in {country}: the relative WIS is {relative['wis']:.2f}, and the relative "
            f"error {relative['error']:.2f}.\nThe 95% intervals held {row['in_95']:.0%} of counts."
        )

    first = slider("every third forecast, from number", 1, 3, 1, step=1)
    names, countries = scores["forecaster"].unique(), scores["region"].unique()
    controls = {"name": choice(names, "Basu"), "country": choice(countries, "UK"), "first": first}
    return Panel(ax.figure, controls, update)


def _ratio_bars() -> tuple[Figure, Callable[[pd.Series], str]]:
    """A bar for each country, and a function that sets them to its relative errors."""
    names = [*_contest()[0], "all seven"]
    figure = Figure(figsize=(7.2, 3.4), dpi=100)
    title = "A trend lasts longer in some countries than in others"
    ax = plots.dress(figure.add_axes((0.13, 0.15, 0.84, 0.75)), title, "")
    bars = ax.barh(range(len(names)), 0, left=1, height=0.6, animated=True)
    ax.set_yticks(range(len(names)), names)
    _ratio_axis(ax, "← better        error ÷ the baseline's        worse →")
    ax.set(xlim=(0.25, 4), ylim=(len(names) - 0.4, -0.6))

    def show(ratios: pd.Series) -> str:
        for bar, ratio in zip(bars, [*ratios, _geometric_mean(ratios)], strict=True):
            bar.set(width=ratio - 1, color=ACCENT if ratio > 1 else plots.COLOURS["total"])
        return f"Over all seven countries, the relative error is {_geometric_mean(ratios):.2f}."

    return figure, show


def damping() -> Panel:
    """The relative error of the damped trend in each country, as the damping changes."""
    rows = _contest()[1]
    last_two = [_weeks_of(row.region).loc[: row.date].to_numpy()[-2:] for row in rows.itertuples()]
    before, last = np.transpose(last_two)
    figure, show = _ratio_bars()

    def update(d: float) -> str:
        medians = last * (last / before) ** np.where(rows["week"] == 1, d, d + d**2)
        errors = (rows["observed"] - medians).abs().groupby(rows["region"]).sum()
        return show(errors / rows.groupby("region")["error"].sum())

    return Panel(figure, {"d": slider("d: share of the growth kept", 0, 1, 1, step=0.05)}, update)


def closing_the_town(town: ek.SIR, fit: ek.Fit, weeks: int = 8) -> Panel:
    """The true town, its fitted SIR and `ek.forecast`, with contacts cut from the last day on."""
    today = fit.cases.index[-1]
    ends = today + 7 * np.arange(weeks + 1)
    known = weekly(fit.cases)

    @cache
    def believing(population: float) -> Any:
        fixed = {"N": population, "gamma": town.gamma}
        return ek.fit(ek.SIR, fit.cases, to="new", noise="poisson", fixed=fixed).model

    def run(model: Any, cut: float) -> tuple[Any, float]:
        """Each week's new cases, known and coming, and the most who will be ill at once."""
        before = model.curves([known.index[0] - 7, *known.index])
        now = before.iloc[-1]
        onward = replace(model, I0=now.active, removed0=now.removed, distancing=cut)
        after = onward.curves(np.arange(1, 7 * weeks + 2))
        return np.r_[np.diff(before.total), np.diff(after.total.iloc[::7])], after.active.max()

    ax = canvas("The model sees the turn coming, and can answer 'what if?'", "new cases per week")
    ax.set_xlabel("day")
    plots.points(ax, known.rename("known"), color=NEW, ms=6, zorder=3)
    trend = [[known.iloc[-1]] * len(LEVELS), *ek.forecast(fit.cases, weeks).to_numpy()]
    _fan(ax, ends, trend, COLOURS["ek.forecast"])[-1].set_label("ek.forecast")
    by_trend = sum(week[LEVELS.index(0.5)] for week in trend[1:])
    (model,) = ax.plot([], [], "--", color=ACCENT, lw=2, animated=True, label="fitted SIR")
    (truth,) = ax.plot([], [], "o", color=NEW, mfc="white", animated=True, label="what happens")
    ax.set(xlim=(0, ends[-1] + 2), ylim=(0, 2.2 * max(run(town, 0)[0])))
    ax.legend(frameon=False, loc="upper left")

    def update(cut: float, thousands: float) -> str:
        fitted, most_fitted = run(believing(1000 * thousands), cut)
        true, most_true = run(town, cut)
        model.set_data([*known.index, *ends[1:]], fitted)
        truth.set_data(ends[1:], true[-weeks:])
        return (
            f"The {weeks} weeks bring {sum(true[-weeks:]):,.0f} cases. SIR says "
            f"{sum(fitted[-weeks:]):,.0f}, and ek.forecast {by_trend:,.0f}.\n"
            f"At most {most_true:,.0f} are ill at once. SIR says {most_fitted:,.0f}, and "
            "ek.forecast cannot say."
        )

    controls = {
        "cut": slider("share of contacts cut from today", 0, 0.8, 0, step=0.05),
        "thousands": slider("population told to SIR (thousands)", 40, 200, town.N / 1000, step=20),
    }
    return Panel(ax.figure, controls, update)

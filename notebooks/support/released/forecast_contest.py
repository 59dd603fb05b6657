"""What only version 0.2 of lesson 7 uses."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib import ticker
from scipy.special import ndtri

import epikit as ek
from epikit import plots
from epikit.forecasting import LEVELS, weekly
from epikit.widgets import Panel, canvas, slider
from support.forecast_contest import (
    ACCENT,
    COLOURS,
    NEW,
    _contest,
    _fan,
    _fans,
    _forecast_sliders,
    _geometric_mean,
    _ratio_bars,
    _weeks_of,
)

MISS = ACCENT
Daily = Callable[[pd.DataFrame], pd.Series]  # from a case table, a value for each of its days


def simulated_winters(seed: int = 1) -> pd.DataFrame:
    """Three years of weekly rows of an invented disease, whose waves differ in size and timing."""
    rng = np.random.default_rng(seed)
    weeks = np.arange(157)
    peaks = 52 * np.arange(3) + rng.normal(28, 2, 3)
    waves = rng.lognormal(0, 0.3, 3) * np.exp(-(((weeks[:, None] - peaks) / 6) ** 2))
    new = rng.negative_binomial(100, 100 / (100 + 2000 * (0.03 + waves.sum(axis=1))))
    saturdays = pd.date_range("2021-07-03", periods=len(weeks), freq="7D", name="date")
    return pd.DataFrame({"new": new, "total": new.cumsum()}, saturdays)


def _on_contest_dates(daily: Daily) -> pd.Series:
    """The value on each forecast's date, in the order of the baseline's rows."""
    countries, rows = _contest()
    values = pd.concat({name: daily(cases) for name, cases in countries.items()})
    return rows.join(values.rename("value"), on=["region", "date"])["value"]


def _ratios(height: pd.Series, growth: pd.Series, power: float) -> pd.Series:
    rows = _contest()[1]
    errors = (np.expm1(height + growth * rows["week"] ** power) - rows["observed"]).abs()
    return errors.groupby(rows["region"]).sum() / rows.groupby("region")["error"].sum()


def relative_error(height: Daily, growth: Daily, power: float = 1) -> float:
    """The contest's relative error for height + growth × week ** power, with no backtest.

    Each function sees the whole table, so must itself take care to look only backwards.
    """
    ratios = _ratios(_on_contest_dates(height), _on_contest_dates(growth), power)
    return round(float(_geometric_mean(ratios)), 2)


def one_outcome() -> Panel:
    """What each quantile of a bell-shaped forecast pays for one outcome."""
    ax = canvas("Each quantile pays for its own miss", "penalty (cases)", "cases next week")
    ax.set(xlim=(0, 2000), ylim=(0, 800))
    (stems,) = ax.plot([], [], color=plots.OTHERS[0], lw=2, animated=True)
    (heads,) = ax.plot([], [], "o", color=plots.OTHERS[0], animated=True, label="your 7 quantiles")
    truth = ax.axvline(0, color=NEW, lw=2, animated=True, label="what happened")
    mean = ax.axhline(0, color="black", ls=":", animated=True, label="mean penalty: the WIS")
    ax.legend(frameon=False, loc="upper left")

    def update(median: float, width: float, happened: float) -> str:
        quantiles = median + width * ndtri(LEVELS)
        paid = [ek.wis(happened, [q], [tau]) for q, tau in zip(quantiles, LEVELS, strict=True)]
        stems.set_data(quantiles.repeat(3), np.outer(paid, [0, 1, np.nan]).ravel())
        heads.set_data(quantiles, paid)
        truth.set_xdata([happened] * 2)
        mean.set_ydata([np.mean(paid)] * 2)
        ax.set_ylim(0, 800 if max(paid) < 780 else 2000)
        return (
            f"Your WIS is {np.mean(paid):.0f} cases, and your median misses by "
            f"{abs(median - happened):.0f}."
        )

    happened = slider("what happened (cases)", 600, 1400, 1300, step=20)
    return Panel(ax.figure, _forecast_sliders(1000, 100) | {"happened": happened}, update)


def fans(
    scores: pd.DataFrame, pairs: Sequence[tuple[str, str]], title: str, log: bool = False
) -> None:
    """A panel for each forecaster and country."""
    headings = [f"{name} in {country}" for name, country in pairs]
    axes = plots.figure(title, "new cases per week", log=log, panels=headings)
    for ax, (name, country) in zip(axes, pairs, strict=True):
        counts = _weeks_of(country)
        plots.points(ax, counts, ms=4.5, zorder=3)
        _fans(ax, scores, name, country, first=1)
        ax.set_ylim(np.array([1 / 200, 3] if log else [0, 1.5]) * counts.max())
        ax.yaxis.set_minor_locator(ticker.NullLocator())


def with_and_without_seasons(cases: pd.DataFrame, title: str) -> None:
    """Four-week forecasts through the last winter, from half a year of rows and from all."""
    counts = weekly(cases)
    winter = counts.iloc[-42:-8]
    headings = {"from the last half-year only": 26, "with the earlier winters": len(cases)}
    axes = plots.figure(title, "new cases per week", panels=list(headings))
    for ax, rows in zip(axes, headings.values(), strict=True):
        plots.points(ax, winter, ms=4.5, zorder=3)
        for today in winter.index[2:-4:5]:
            ahead = ek.forecast(cases.loc[:today].iloc[-rows:], 4, quiet=True)
            quantiles = [[counts[today]] * len(LEVELS), *ahead.to_numpy()]
            _fan(ax, [today, *ahead.index], quantiles, COLOURS["ek.forecast"])
        ax.set_ylim(0, 2 * winter.max())


def mixing_desk(height: Daily, typical: Daily, latest: Daily, above_usual: Daily) -> Panel:
    """The relative error in each country, as the weights of the trend's ingredients change."""
    now, day, fresh, above = map(_on_contest_dates, (height, typical, latest, above_usual))
    figure, show = _ratio_bars()

    def update(damping: float, power: float, recent: float, pull: float) -> str:
        return show(_ratios(now, damping * day + recent * fresh - pull * above, power))

    controls = {
        "damping": slider("d: share of the growth believed", 0, 1.2, 1, step=0.05),
        "power": slider("p: growth adds up as h to this power", 0, 1.2, 1, step=0.05),
        "recent": slider("u: weight of the latest change", 0, 1.5, 0, step=0.05),
        "pull": slider("w: pull towards the usual height", 0, 0.25, 0, step=0.01),
    }
    return Panel(figure, controls, update)

"""The figures of a fit: its counts and curves with a forecast, and its residuals."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epikit.cases import earlier_cases
from epikit.clock import Array, Clock
from epikit.errors import unknown
from epikit.fitting.diagnostics import is_autocorrelated
from epikit.fitting.estimate import Estimate
from epikit.fitting.prediction import prediction
from epikit.fitting.table import Table
from epikit.plots.style import COLOURS, OTHERS, figure, legend, lines, literal, points


def observed(cases: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Columns of a case table, ready to draw beside a model's curves.

    Parameters
    ----------
    cases : DataFrame
    columns : sequence of str

    Returns
    -------
    DataFrame
        Where rows are days apart, `new` is a daily average, as a model's `new` is one day's.

    Examples
    --------
    >>> weekly = pd.DataFrame({"total": [10, 80, 220]}, index=[1, 8, 15])
    >>> observed(weekly, ["new"])["new"].tolist()
    [nan, 10.0, 20.0]
    """
    table = Table(cases)
    seen = table.cases.reindex(columns=list(columns))
    seen.index = table.clock.index(table.t)
    if "new" in columns and table.knows("new"):
        new = table.new
        seen["new"] = pd.Series(new.counts / new.days, table.clock.index(new.t))
    return seen.astype(float)


def placed(cases: pd.DataFrame, columns: Sequence[str]) -> dict[str, pd.Series]:
    """Each `observed` column, with an average over several days moved to the middle of them.

    At the end of its week, such a point would lag three days behind the curve that it fits.
    """
    counts = dict(observed(cases, columns).items())
    table = Table(cases)
    if "new" in counts and table.knows("new"):
        lag = pd.Series((table.new.days - 1) / 2, table.new.t).reindex(table.t, fill_value=0)
        counts["new"] = counts["new"].set_axis(positions(table.clock, table.t - lag.to_numpy()))
    return counts


def positions(clock: Clock, t: Array) -> pd.Index:
    """Where the times `t` lie on an axis. Unlike `clock.index`, it keeps parts of a day."""
    if clock.day_1 is None:
        return pd.Index(t, name=clock.unit)
    return clock.day_1 + pd.to_timedelta(t - 1, "D")


def unseen(cases: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    """The rows of `later` that come after the end of `cases`.

    Parameters
    ----------
    cases, later : DataFrame
        Case tables. They may overlap.

    Returns
    -------
    DataFrame
        Its total is counted as in `cases`, which may have been restarted.

    Examples
    --------
    >>> whole = pd.DataFrame({"total": [1, 3, 8, 20]}, index=[1, 2, 3, 4])
    >>> unseen(whole.loc[:2], whole)["total"].tolist()
    [8.0, 20.0]
    """
    known = Table(cases)
    later = Table(later).cases
    rows = later[known.clock.times(later.index) > known.t[-1]]
    if "total" in rows:
        rows = rows.assign(total=rows["total"] + earlier_cases(later) - earlier_cases(cases))
    return rows


def chosen(kind: str, asked: Any, usual: Collection[str], known: Collection[str]) -> list[str]:
    """The name or names that the user asked for, or else the usual ones. All must be known."""
    names = [asked] if isinstance(asked, str) else list(usual if asked is None else asked)
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)
    return names


def plot_fit(
    fit: Estimate,
    until: Any,
    later: pd.DataFrame | None,
    interval: str | None,
    columns: Sequence[str] | None,
    title: str | None,
    log: bool,
    ax: Axes | None,
) -> Axes:
    """The work of `Fit.plot`, which describes the arguments."""
    cases = fit.cases
    if later is not None:
        cases = pd.concat([cases, unseen(cases, later)])
    curves = prediction(fit, cases.index[-1] if until is None else until, interval)
    for name in curves.columns.intersection(["total", "total_low", "total_high"]):
        curves[name] -= earlier_cases(fit.cases)  # a new wave is drawn as it was fitted
    fitted = [series.column for series in fit.search.target.series]
    columns = chosen("curve", columns or None, fitted, curves.columns)
    counts = observed(cases, columns)
    rows_fitted = len(fit.cases)
    last_fitted = counts.index[rows_fitted - 1]
    counts = counts.loc[: curves.index[-1]]

    if ax is None:
        ylabel = fit.clock.worded("new cases per day") if columns == ["new"] else "people"
        title = title or f"{type(fit.model).__name__}: counts and fitted curve"
        ax = figure(title, ylabel, log=log)
    elif title:
        ax.set_title(literal(title), fontsize=11, y=1)
    fitted_lines = lines(ax, curves.loc[:last_fitted, columns])
    if curves.index[-1] > last_fitted:
        ax.axvspan(last_fitted, curves.index[-1], color="0.95", zorder=0)
        ax.plot([], [], "--", color="0.3", label="forecast")
    if (counts.index > last_fitted).any():
        ax.plot([], [], "o", ms=4, color="0.3", mfc="white", label="later counts")
    band_label = "95% confidence interval" if interval == "curve" else "95% prediction interval"
    if interval and is_autocorrelated(fit):  # in the picture, so that a copy keeps its warning
        band_label += "\n(too narrow: residuals\nare autocorrelated)"
    dots = placed(cases, columns)
    for name, line in zip(columns, fitted_lines, strict=True):
        colour = line.get_color()
        shown = dots[name].iloc[: len(counts)]
        points(ax, shown.iloc[:rows_fitted], color=colour, label="_", alpha=0.65)
        points(ax, shown.iloc[rows_fitted:], color=colour, label="_", mfc="white", zorder=1.8)
        lines(ax, curves.loc[last_fitted:, name], color=colour, label="_", ls="--")
        if f"{name}_low" in curves:
            low, high = curves[f"{name}_low"], curves[f"{name}_high"]
            ax.fill_between(curves.index, low, high, color=colour, alpha=0.2, label=band_label)
            band_label = "_"  # once in the legend is enough
    legend(ax)
    _keep_counts_in_view(ax, counts)
    return ax


def _keep_counts_in_view(ax: Axes, counts: pd.DataFrame) -> None:
    """A curve that runs away must not flatten the counts against the axis."""
    values = counts.to_numpy()
    positive = values[values > 0]
    if not positive.size:
        return
    if ax.get_yscale() == "log":
        lowest = positive.min() / 10
        highest = positive.max() * 100
    else:
        lowest = min(np.nanmin(values), 0) - positive.max() / 20
        highest = positive.max() * 10
    bottom, top = ax.get_ylim()
    if bottom < lowest or top > highest:
        ax.set_ylim(max(bottom, lowest), min(top, highest))


def autocorrelation(x: Array, lags: range) -> Array:
    """The correlation of x with itself some rows later. An unknown row keeps its place."""
    x = np.nan_to_num(x - np.nanmean(x))
    return np.array([x[:-lag] @ x[lag:] for lag in lags]) / max(float(x @ x), 1e-300)


def plot_residuals(fit: Estimate, title: str | None) -> Figure:
    """The work of `Fit.plot_residuals`. Every interval assumes that they are independent."""
    target, scaled = fit.search.target, fit.scaled_residuals
    weighted = bool(fit.options.get("weights"))
    if weighted:
        scaled = scaled / fit.least_sigma(1e-12)
    over_time, by_lag = figure(
        title or f"{type(fit.model).__name__}: is there a pattern in the residuals?",
        "people" if fit.noise == "normal" and not weighted else "standard deviations",
        panels=["Count minus curve", "Autocorrelation (grey: 95% of chance values)"],
    )
    rows = fit.clock.times(fit.cases.index)
    lags = range(1, int(np.clip(len(rows) // 3, 1, 21)) + 1)
    width = 0.7 / len(target.series)
    for n, (series, residuals) in enumerate(target.split(scaled)):
        colour = COLOURS.get(series.column, OTHERS[n % len(OTHERS)])
        residuals_by_day = pd.Series(residuals, fit.clock.index(series.t), name=series.name)
        points(over_time, residuals_by_day, color=colour)
        by_row = pd.Series(residuals, series.t).reindex(rows).to_numpy()
        places = np.array(lags) + (n + 0.5) * width - 0.35
        by_lag.bar(places, autocorrelation(by_row, lags), width, color=colour)
    chance = 1.96 / np.sqrt(min(len(series.t) for series in target.series))
    by_lag.axhspan(-chance, chance, color="0.88", zorder=0)
    daily = (np.diff(rows) == 1).all()
    by_lag.set(xlabel=f"{fit.clock.unit if daily else 'row'}s apart", ylim=(-1, 1))
    by_lag.xaxis.set_major_locator(MaxNLocator(integer=True))
    for ax in (over_time, by_lag):
        ax.axhline(0, color="0.3", lw=0.8)
    return over_time.figure

"""The figures of an outbreak brief: R(t), and a forecast's fan."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from epikit.errors import DataError
from epikit.forecasting.weeks import as_quantiles, days, known_totals, weekly, with_total
from epikit.plots.fits import unseen
from epikit.plots.style import OTHERS, dress, figure, legend, lines, points

INK = OTHERS[0]


def plot_R(estimates: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw R(t) with its interval, and the line at 1 above which an outbreak grows.

    Parameters
    ----------
    estimates : DataFrame
        From `estimate_R`, or some of its rows. A few very high estimates, as in an outbreak's first
        days, are left to run off the top.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Its title and labels are kept, if it has any.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import epikit as ek
    >>> R = ek.estimate_R(ek.load("covid19", "Italy"), [0, 0.1, 0.2, 0.3, 0.2, 0.2], quiet=True)
    >>> ek.plot_R(R.loc["2020-03":]).get_ylabel()
    'R(t)'
    """
    R = pd.DataFrame(estimates).reindex(columns=["estimate", "low", "high"]).astype(float)
    if R.dropna().empty:
        raise DataError("plot_R needs rows with an estimate, low and high, from ek.estimate_R.")
    ax = _axes(ax, "Reproduction number", "R(t)")
    lines(ax, R["estimate"], color=INK)
    ax.fill_between(R.index, R["low"], R["high"], fc=INK, alpha=0.25, label="95% interval")
    ax.axhline(1, color="0.2", lw=1, ls="--")
    if ax.get_yscale() == "linear":
        usual = min(R["high"].max(), 2 * R["estimate"].quantile(0.9))
        ax.set_ylim(0, 1.25 * max(usual, 1.2))  # with room for the legend
    legend(ax, loc="upper right", ncols=2)
    return ax


def plot_forecast(
    cases: pd.DataFrame,
    quantiles: pd.DataFrame,
    later: pd.DataFrame | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the weekly counts so far, a forecast's median and intervals, and what happened.

    Parameters
    ----------
    cases : DataFrame
        The case table. Give only its last months to see the forecast larger.
    quantiles : DataFrame
        From `forecast`, or any forecaster. Of many regions, give one: `quantiles.loc["Ohio"]`.
    later : DataFrame, optional
        A case table that goes on into the forecast's weeks. They are drawn as open points.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Its title and labels are kept, if it has any.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import epikit as ek
    >>> italy = ek.load("covid19", "Italy")
    >>> known = italy.loc[:"2020-04-12"]
    >>> ek.plot_forecast(known, ek.forecast(known, weeks=4), later=italy).get_ylabel()
    'new cases per week'
    """
    total = known_totals(cases)
    week, new = days(7, total.index), with_total(cases).get("new", total.diff()).loc[total.index]
    # Where rows are weekly and each `new` is a whole week's, so is the first row's.
    if total.index.diff().min() == week and np.allclose(new.iloc[1:].astype(float), np.diff(total)):
        total.loc[total.index[0] - week] = total.iloc[0] - new.astype(float).iloc[0]
    counts = weekly(total.sort_index().to_frame("total"), at_least=1)
    today, last = counts.index[-1], counts.iloc[-1]
    ahead = as_quantiles(quantiles, len(quantiles))
    x = today + days(7 * np.arange(len(ahead) + 1), counts.index)
    if list(x[1:]) != list(quantiles.index):
        raise DataError(
            f"The forecast's first week should end on {x[1]}, a week after the table does. Give "
            "the rows that it was made from, and the others as later=. Of many regions, pick one."
        )
    low, _, lower, median, upper, _, high = np.vstack([np.full(7, last), ahead]).T
    ax = _axes(ax, "Weekly cases and their forecast", "new cases per week")
    points(ax, counts, label="reported", ms=4.5 if len(counts) < 60 else 2.5, zorder=3)
    growth = f" ({median[1] / last - 1:+.0%} in week 1)" if last > 0 else ""
    lines(ax, pd.Series(median, x), ls="--", color=INK, label=f"median{growth}")
    ax.fill_between(x, lower, upper, fc=INK, alpha=0.3, label="50% interval")
    ax.fill_between(x, low, high, fc=INK, alpha=0.15, label="95% interval")
    came = pd.Series([]) if later is None else _later_counts(cases, later, x)
    if len(came):
        points(ax, came.rename("new"), mfc="white", ms=5, mew=1.3, label="what happened")
    if ax.get_yscale() == "linear":  # a very wide interval must not flatten the counts
        highest = max(*counts, *median, *came, 1)
        ax.set_ylim(0, 1.1 * np.clip(high.max(), highest, 2.5 * highest))
    legend(ax, fontsize=9)
    return ax


def _later_counts(cases: pd.DataFrame, later: pd.DataFrame, edges: pd.Index) -> pd.Series:
    """The weeks between these dates. A revision of earlier counts is not taken for new cases."""
    if edges[0] not in known_totals(later).index:
        later = pd.concat([cases, unseen(cases, later)])
    return known_totals(later).reindex(edges).diff().dropna()


def _axes(ax: Axes | None, title: str, ylabel: str) -> Axes:
    if ax is None:
        return figure(title, ylabel)
    title = ax.get_title("left") or ("" if ax.get_title() else title)
    return dress(ax, title, ax.get_ylabel() or ylabel, ax.get_xlabel(), ax.get_yscale() == "log")

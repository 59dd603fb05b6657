"""The course's style: axes and their ticks, and counts and curves drawn on them."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {
    "total": "#0072B2",
    "active": "#D55E00",
    "new": "#009E73",
    "deaths": "#222222",
    "new_deaths": "#222222",
    "hospitalised": "#CC79A7",
    "icu": "#E69F00",
    "susceptible": "#56B4E9",
    "removed": "#808080",
}
# For lines that are not one of those quantities, such as rival models: from Paul Tol's palette.
OTHERS = ("#332288", "#B8860B", "#AA4499", "#44AA99", "#882255", "#777777", "#999933", "#6699CC")

_SUFFIXES = {"bn": 1e9, "M": 1e6, "k": 1e3}
_IN_FULL = ",.12g"
_MONTH = 365.25 / 12  # days


def figure(
    title: str,
    ylabel: str = "people",
    xlabel: str | None = None,
    log: bool = False,
    panels: Sequence[str] | None = None,
) -> Any:
    """A new figure in the course's style.

    Parameters
    ----------
    title : str
        The figure's point, in a few words.
    ylabel, xlabel : str, optional
        What the axes measure.
    log : bool, default False
        Whether the vertical scale is logarithmic.
    panels : sequence of str, optional
        Headings, for several small plots in one figure.

    Returns
    -------
    matplotlib.axes.Axes
        With `panels`, a list of them.

    Examples
    --------
    >>> left, right = figure("Italy peaked first", panels=["Italy", "Spain"])
    >>> right.get_title()
    'Spain'
    """
    if panels is None:
        return dress(_blank(7.5, 4).add_subplot(), title, ylabel, xlabel, log)

    across = 2 if len(panels) == 4 else min(len(panels), 3)
    down = math.ceil(len(panels) / across)
    whole = _blank(9, 1.1 + 2.6 * down)
    whole.suptitle(literal(title), x=0.01, ha="left", fontsize=12, fontweight="bold", wrap=True)
    axes = []
    for number, heading in enumerate(panels):
        ax = whole.add_subplot(down, across, number + 1)
        starts_a_row = number % across == 0
        dress(ax, "", ylabel if starts_a_row else "", xlabel, log)
        ax.set_title(literal(heading), fontsize=11, y=1)
        axes.append(ax)
    return axes


def _blank(width: float, height: float) -> Figure:
    import matplotlib.pyplot as plt  # here, so that sliders never start a pyplot backend

    blank = plt.figure(figsize=(width, height), layout="constrained")
    if "inline" in plt.get_backend():
        # Or pyplot draws each figure once more after the cell, on a canvas that nobody sees.
        plt.uninstall_repl_displayhook()
    return blank


def dress(
    ax: Axes, title: str, ylabel: str = "people", xlabel: str | None = None, log: bool = False
) -> Axes:
    """Give existing axes the course's style.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    title, ylabel, xlabel, log
        As for `figure`.

    Returns
    -------
    matplotlib.axes.Axes
        The same axes.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> dress(Figure().add_subplot(), "Beds fill in April", "beds").get_ylabel()
    'beds'
    """
    # Given no y, matplotlib measures every tick again each time it places a title.
    ax.set_title(literal(title), loc="left", y=1, fontsize=12, fontweight="bold", wrap=True)
    ax.set_ylabel(literal(ylabel), fontsize=11)
    ax.set_xlabel(literal(xlabel or ""), fontsize=11)
    ax.set_prop_cycle(color=OTHERS)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.9")
    ax.set_axisbelow(True)
    set_log(ax, log)
    return ax


def set_log(ax: Axes, log: bool) -> None:
    """Switch the vertical scale, keeping counts readable.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    log : bool
        True for a logarithmic scale, which leaves out counts of zero.

    Examples
    --------
    >>> ax = figure("Growth is a straight line")
    >>> set_log(ax, True)
    >>> ax.get_yscale()
    'log'
    """
    if log:
        ax.set_yscale("log", nonpositive="mask")
    else:
        ax.set_yscale("linear")
    count_ticks(ax.yaxis)


def literal(text: object) -> str:
    r"""Text that matplotlib will not take for mathematics.

    Parameters
    ----------
    text : object
        A label, such as a column's name.

    Examples
    --------
    >>> print(literal("$5 to $10"))
    \$5 to \$10
    """
    return str(text).replace("$", r"\$")


def points(ax: Axes, counts: pd.DataFrame | pd.Series, **style: Any) -> list[Line2D]:
    """Draw counts as points.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    counts : DataFrame or Series
        By date or day number. A column's name gives its colour and its entry in the legend.
    **style
        As for `ax.plot`. `mfc="white"` opens the points, for counts that a fit has not seen.

    Returns
    -------
    list of matplotlib.lines.Line2D
        One for each column.

    Examples
    --------
    >>> (dots,) = points(figure("Three days"), pd.Series([1, 3, 8], name="active"))
    >>> dots.get_color() == COLOURS["active"]
    True
    """
    return _draw(ax, counts, {"ls": "", "marker": "o", "ms": 3.5, "mew": 0.8} | style)


def lines(ax: Axes, curves: pd.DataFrame | pd.Series, **style: Any) -> list[Line2D]:
    """Draw a model's curves as lines.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    curves : DataFrame or Series
        By date or day number. A column's name gives its colour and its entry in the legend.
    **style
        As for `ax.plot`. `ls="--"` dashes the lines, for a forecast.

    Returns
    -------
    list of matplotlib.lines.Line2D
        One for each column.

    Examples
    --------
    >>> import epikit as ek
    >>> curves = ek.Logistic(K=1000, r=0.2, tp=30).curves(range(60))
    >>> [line.get_label() for line in lines(figure("One wave"), curves[["total", "new"]])]
    ['total', 'new']
    """
    return _draw(ax, curves, {"lw": 2} | style)


def legend(ax: Axes, **options: Any) -> None:
    # It lies inside the axes, so the layout need not place it, which is slow.
    ax.legend(frameon=False, **options).set_in_layout(False)


def _draw(ax: Axes, table: pd.DataFrame | pd.Series, style: dict[str, Any]) -> list[Line2D]:
    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or "_")
    drawn = []
    for name, column in table.items():
        own: dict[str, Any] = {"label": literal(name), "color": COLOURS.get(str(name))}
        drawn += ax.plot(table.index.to_numpy(), column.to_numpy(), **(own | style))
    _time_axis(ax, table.index)
    labelled = any(not str(line.get_label()).startswith("_") for line in drawn)
    handles, _ = ax.get_legend_handles_labels()
    if labelled and len(handles) > 1:
        legend(ax)
    return drawn


def _time_axis(ax: Axes, index: pd.Index) -> None:
    if isinstance(index, pd.DatetimeIndex):
        date_ticks(ax.xaxis)
        return
    if type(ax.xaxis.get_major_locator()) is ticker.AutoLocator:  # not ticks chosen by hand
        ax.xaxis.set_major_locator(round_numbers())
    if not ax.get_xlabel():
        name = "day" if index.name in ("t", None) else index.name
        ax.set_xlabel(literal(name), fontsize=11)


def short(count: float, position: float | None = None) -> str:
    """A count in few characters, with no digit lost.

    Parameters
    ----------
    count : float
    position : float, optional
        Not used. Matplotlib passes it to a tick's formatter.

    Examples
    --------
    >>> [short(count) for count in (0.5, 950, 1750, 12_000, 12_500, 1.2e6)]
    ['0.5', '950', '1,750', '12k', '12,500', '1.2M']
    """
    if abs(count) >= 1e12:
        return f"{count:.3g}"
    for suffix, size in _SUFFIXES.items():
        decimals = 0 if suffix == "k" else 2  # people write 1.75M, but not 1.75k
        multiple = round(count / size, 9)
        if abs(multiple) >= 1 and multiple == round(multiple, decimals):
            return f"{multiple:,g}{suffix}"
    return f"{count:{_IN_FULL}}"


def count_ticks(axis: Axis) -> None:
    """Tick an axis of counts at round numbers, all written in one way.

    Parameters
    ----------
    axis : matplotlib.axis.Axis
        `ax.xaxis` or `ax.yaxis`, with its scale already set.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot(xlim=(0, 1750))
    >>> count_ticks(ax.xaxis)
    >>> [label.get_text() for label in ax.get_xticklabels()][-3:]
    ['1,400', '1,600', '1,800']
    """
    if axis.get_scale() == "linear":
        axis.set_major_locator(round_numbers())
    axis.set_major_formatter(_Counts())
    axis.set_minor_formatter(ticker.NullFormatter())


def round_numbers() -> ticker.Locator:
    """Matplotlib's own steps but for 2.5, which gives 17.5 days and 12.5k people."""
    return ticker.MaxNLocator("auto", steps=[1, 2, 5, 10])


class _Counts(ticker.Formatter):
    def __call__(self, count: float, position: int | None = None) -> str:
        return short(count)

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        labels = [short(count) for count in values]
        small = all(abs(count) < 10_000 for count in values)
        mixed = any("," in label for label in labels)
        return [f"{count:{_IN_FULL}}" for count in values] if small or mixed else labels


def date_ticks(axis: Axis) -> None:
    """Tick an axis of dates evenly: by days, Mondays, months or years, as its room allows.

    Parameters
    ----------
    axis : matplotlib.axis.Axis
        Usually `ax.xaxis`. `points` and `lines` see to this themselves.

    Examples
    --------
    >>> import pandas as pd
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().add_subplot()
    >>> bars = ax.bar(pd.date_range("2020-02-20", "2020-03-20"), 1)
    >>> date_ticks(ax.xaxis)
    >>> [label.get_text() for label in ax.get_xticklabels()]
    ['24 Feb', '02 Mar', '09 Mar', '16 Mar']
    """
    locator = _EvenDates()
    # Each list has a format for ticks that are years, months, days, hours, minutes, seconds apart.
    formatter = dates.ConciseDateFormatter(
        locator,
        formats=["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S"],
        zero_formats=["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
        offset_formats=["", "%Y", "%Y", "%Y", "%Y", "%Y"],
    )
    axis.set_major_locator(locator)
    axis.set_major_formatter(formatter)


class _EvenDates(dates.AutoDateLocator):
    """Matplotlib's ticks start afresh each month, which crowds the 29th against the 1st."""

    axis: Any

    def get_locator(self, dmin: Any, dmax: Any) -> Any:
        days = abs(dates.date2num(dmax) - dates.date2num(dmin))
        fewest_ticks = max(self.axis.get_tick_space() / 4, 2)
        locator = _stepping_at_most(days / fewest_ticks)
        locator.set_axis(self.axis)
        return locator


def _stepping_at_most(days: float) -> dates.DateLocator:
    for years in (100, 50, 20, 10, 5, 2, 1):
        if years * 12 * _MONTH <= days:
            return dates.YearLocator(years)
    for months in (6, 3, 2, 1):
        if months * _MONTH <= days:
            return dates.MonthLocator(bymonth=range(1, 13, months))
    for weeks in (2, 1):
        if weeks * 7 <= days:
            return dates.WeekdayLocator(dates.MO, interval=weeks)
    return dates.DayLocator(interval=max(int(days), 1))

"""The workbench's figure: the whole file with the window marked, and the fits beneath."""

import io
import textwrap
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epikit import plots
from epikit.cases import clock_of
from support.workbench.results import Results

LABELS = {"new": "new cases per day", "total": "total cases", "active": "active cases"}


def draw(figure: Figure, results: Results, colours: dict[str, str]) -> bytes:
    """The results as a PNG."""
    chosen, clock = results.choices, clock_of(results.cases)[0]
    first, last = (clock.label(clock.time(end)) for end in (chosen.first, chosen.last))
    subject = textwrap.shorten(chosen.region or chosen.name[:36], 36, placeholder="…")
    height = 2.2 + 2.6 * len(chosen.to)
    figure.clear()
    figure.set_size_inches(7.6, height)
    title = plots.literal(f"{subject}: fitted from {first} to {last}")
    figure.suptitle(title, x=0.01, y=1 - 0.1 / height, ha="left", size=12, weight="bold", wrap=True)
    figure.subplots(
        1 + len(chosen.to),
        height_ratios=[1] + [3.2] * len(chosen.to),
        gridspec_kw={
            "left": 0.1,
            "right": 0.77,
            "top": 1 - 0.55 / height,
            "bottom": 0.5 / height,
            "hspace": 0.32,
        },
    )
    overview, *panels = figure.axes
    with warnings.catch_warnings(action="ignore"):  # letters that the font lacks; an empty log axis
        _overview(overview, results)
        for ax, column in zip(panels, chosen.to, strict=True):
            plots.dress(ax, "", clock.worded(LABELS.get(column, column)), log=chosen.log)
            _fits(ax, results, column, colours)
        _legend(panels[0], results, colours)
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=120)
    return png.getvalue()


def _overview(ax: Axes, results: Results) -> None:
    chosen = results.choices
    column = "active" if chosen.to == ("active",) else "new"
    counts = plots.observed(results.cases, [column])[column]
    plots.dress(ax, "", column)
    plots.lines(ax, counts, lw=1, label="_")
    ax.axvspan(chosen.first, chosen.last, color="#F0E442", alpha=0.35, lw=0)
    ax.set_xlabel("")
    ax.text(1.03, 0.5, "the whole table,\nwindow shaded", transform=ax.transAxes, va="center")


def _fits(ax: Axes, results: Results, column: str, colours: dict[str, str]) -> None:
    chosen, counts = results.choices, results.counts[column]
    plots.points(ax, counts.loc[: chosen.last], color="0.3", label="_")
    plots.points(ax, counts.loc[counts.index > chosen.last], color="0.3", mfc="white", label="_")
    for name, curves in results.curves.items():
        curve = curves[column].clip(-1e100, 1e100)
        plots.lines(ax, curve.loc[: chosen.last], color=colours[name], label="_")
        plots.lines(ax, curve.loc[chosen.last :], color=colours[name], ls="--", label="_")
    ax.axvspan(chosen.last, chosen.until, color="0.95", zorder=0)
    positive = counts[counts > 0]
    if len(positive):  # a curve that runs away must not flatten the counts
        bottom, top = ax.get_ylim()
        low = positive.min() / 3 if chosen.log else np.nanmin([*counts, 0]) - positive.max() / 30
        ax.set_ylim(max(bottom, low), min(top, positive.max() * (30 if chosen.log else 3)))


def _legend(ax: Axes, results: Results, colours: dict[str, str]) -> None:
    def dots(label: str, face: str) -> Line2D:
        return Line2D([], [], ls="", marker="o", ms=4, color="0.3", mfc=face, label=label)

    keys = [Line2D([], [], color=colours[name], lw=2, label=name) for name in results.fits]
    if results.fits and results.choices.ahead:
        keys.append(Line2D([], [], color="0.3", ls="--", label="forecast"))
    keys.append(dots("fitted counts", "0.3"))
    if (results.counts.index > results.choices.last).any():
        keys.append(dots("later counts", "white"))
    ax.legend(handles=keys, frameon=False, loc="upper left", bbox_to_anchor=(1.01, 1))

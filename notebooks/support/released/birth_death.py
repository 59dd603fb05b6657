"""What only version 0.2 of lesson 3 uses."""

import pandas as pd
from matplotlib.axes import Axes

from epikit import plots
from support.birth_death import STANDARD, day, log_ticks


def first_below_1(R: pd.Series) -> str:
    below = R.index[R < 1]
    return "none of these days" if below.empty else day(below[0])


def mark_1(ax: Axes) -> None:
    ax.axhline(1, color="0.3", lw=1)
    if ax.get_yscale() == "log":
        log_ticks(ax)


def draw_both_R(own: pd.Series, standard: pd.Series, of_the_curve: pd.Series, start: str) -> None:
    """The model's R(t), and the standard one from the counts and from the fitted curve."""
    ax = plots.figure("One outbreak, two meanings of R(t)", "R(t)", log=True)
    label = f"the model's own: 1 on {day((own - 1).abs().idxmin())}"
    plots.lines(ax, own.loc[start:].rename(label), color=plots.OTHERS[0])
    styles = [
        (standard, "standard, from the counts", {"color": STANDARD}),
        (of_the_curve, "standard, from the fitted curve", {"color": plots.OTHERS[1], "ls": "--"}),
    ]
    for R, name, style in styles:
        R = R.loc[start:]
        plots.lines(ax, R.rename(f"{name}: below 1 on {first_below_1(R)}"), **style)
    mark_1(ax)

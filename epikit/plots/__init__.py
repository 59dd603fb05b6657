"""The course's figures: counts are points, models are lines, colours keep their meaning."""

from epikit.plots.fits import observed, plot_fit, unseen
from epikit.plots.style import (
    COLOURS,
    OTHERS,
    count_ticks,
    date_ticks,
    dress,
    figure,
    lines,
    literal,
    points,
    set_log,
    short,
)

__all__ = [
    "COLOURS",
    "OTHERS",
    "count_ticks",
    "date_ticks",
    "dress",
    "figure",
    "lines",
    "literal",
    "observed",
    "plot_fit",
    "points",
    "set_log",
    "short",
    "unseen",
]

"""What only version 0.2 of lesson 2 uses."""

import numpy as np
import pandas as pd

from epikit import plots
from support.growth_curves import sizes_and_rmse, two_minima

sizes_and_misses = sizes_and_rmse
two_valleys = two_minima


def growth_per_case(cases: pd.DataFrame) -> None:
    """New cases ÷ total against the total, and the straight line nearest to them."""
    growth = (cases.new / cases.total).set_axis(cases.total)
    line = np.polynomial.Polynomial.fit(growth.index, growth, 1)
    title = "Growth per case falls, but not quite in a straight line"
    ax = plots.figure(title, "growth per case (per day)", "total cases")
    plots.points(ax, growth, color=plots.COLOURS["new"], label="new ÷ total")
    straight = pd.Series(line(growth.index.to_numpy()), growth.index)
    plots.lines(ax, straight, color="0.5", lw=1.2, label="best straight line")
    ax.xaxis.set_major_formatter(plots.short)

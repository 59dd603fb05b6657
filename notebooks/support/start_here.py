"""The two small control panels of lesson 0."""

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from epikit import plots
from epikit.widgets import Panel, canvas, slider, what_if


def doubling_slider() -> Panel:
    """A month of steady doubling from three cases, beside a slow one for scale."""
    days = np.linspace(0, 30, 121)

    def month(doubling_time: float) -> tuple[pd.DataFrame, str]:
        total = 3 * 2 ** (days / doubling_time)
        text = f"After 30 days, 3 cases have become {total[-1]:,.0f}."
        curves = {"your doubling time": total, "doubling every 6 days": 3 * 2 ** (days / 6)}
        return pd.DataFrame(curves, days), text

    return what_if(
        month,
        "A little faster soon means far more",
        ylabel="total cases",
        xlabel="days since the first three cases",
        doubling_time=slider("doubling time (days)", 2, 10, 4, step=0.1),
    )


def squares_slider(counts: pd.Series) -> Panel:
    """Steady growth from the first of these daily counts, with a square on each residual."""
    days = np.arange(1, len(counts) + 1)
    seen, t = counts.to_numpy(), np.linspace(1, days[-1], 50)
    ax = canvas("The best curve has the least area of squares", "boys in bed", "day")
    plots.points(ax, pd.Series(seen, days), color=plots.COLOURS["active"], ms=7, clip_on=False)
    (curve,) = ax.plot(t, t, color=plots.COLOURS["active"], lw=2, animated=True)
    squares = [Rectangle((0, 0), 0, 0, color=plots.OTHERS[0], alpha=0.3) for _ in days]
    for square in squares:
        ax.add_patch(square).set_animated(True)
    ax.set(xlim=(0.7, days[-1] + 1.5), ylim=(0, 1.45 * seen.max()), xticks=days)
    # The axes have different units, so a square on the screen is not one in the data.
    days_per_boy = (ax.viewLim.width / ax.bbox.width) / (ax.viewLim.height / ax.bbox.height)

    def update(factor: float) -> str:
        curve.set_ydata(seen[0] * factor ** (t - 1))
        residuals = seen - seen[0] * factor ** (days - 1)
        for square, day, count, residual in zip(squares, days, seen, residuals, strict=True):
            square.set_bounds(float(day), count, abs(residual) * days_per_boy, -residual)
        return f"Sum of squares: {residuals @ residuals:,.0f}"

    return Panel(ax.figure, {"factor": slider("growth factor per day", 2, 3.2, 2.5, 0.01)}, update)

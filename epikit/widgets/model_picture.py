"""An explorer's picture: a model's curves, which move, over counts that stay."""

from typing import Any

import numpy as np
import pandas as pd

from epikit import plots
from epikit.clock import Array, Clock
from epikit.errors import DataError
from epikit.models.base import Curves, Model
from epikit.plots.fits import placed, positions
from epikit.widgets.panel import canvas, rescale

USUAL_DAYS = (1.0, 150.0)  # where there are no counts to go by
MOST_STEPS = 2000


class ModelPicture:
    """`cases` holds the fitted and the later counts, and `t` the times of the curves."""

    def __init__(
        self, title: str, columns: list[str], clock: Clock, cases: pd.DataFrame, until: Any
    ) -> None:
        self.clock, self.cases = clock, cases
        first, last = clock.times(cases.index[[0, -1]]) if len(cases) else USUAL_DAYS
        if until is not None:
            last = self.clock.time(until)
        if last <= first:
            raise DataError(f"until must come after {self.clock.label(first)}.")
        self.t = _smooth_times(first, last)

        self.ax = canvas(title)
        self._top: float | None = None  # counts hold the axis still
        self._draw_blank_curves(columns)
        if len(cases):
            self._draw_counts()

    def _draw_blank_curves(self, columns: list[str]) -> None:
        x = positions(self.clock, self.t)
        lines = plots.lines(self.ax, pd.DataFrame(np.nan, x, columns), animated=True)
        self._lines = dict(zip(columns, lines, strict=True))
        margin = (x[-1] - x[0]) / 60
        self.ax.set_xlim(x[0] - margin, x[-1] + margin)
        self.ax.legend(frameon=False, loc="upper left")
        if columns == ["new"]:
            self.ax.set_ylabel(self.clock.worded("new cases per day"))

    def _draw_counts(self) -> None:
        """All as open circles, which stay. Filled ones, which move, cover those fitted."""
        rows = self.clock.times(self.cases.index)
        self._rows = positions(self.clock, rows).to_numpy()
        self._filled = []
        for name, counts in placed(self.cases, list(self._lines)).items():
            style = {"color": self._lines[name].get_color(), "label": "_"}
            plots.points(self.ax, counts, mfc="white", alpha=0.7, **style)
            (dots,) = plots.points(self.ax, counts, animated=True, zorder=1.9, **style)
            self._filled.append((dots, counts.index.to_numpy(), counts.to_numpy()))
            tallest = counts[rows <= self.t[-1]].max()
            if tallest > 0:
                self._top = max(self._top or 0, 1.4 * tallest)
        self._edge = self.ax.axvline(self._rows[0], color="0.5", lw=1, ls=":", animated=True)

    def mark_fitted(self, rows: int) -> None:
        """Fill the circles of the first `rows` counts."""
        for dots, x, y in self._filled:
            dots.set_data(x[:rows], y[:rows])
        self._edge.set_xdata([self._rows[rows - 1]] * 2)

    def draw(self, model: Model, log: bool) -> Curves:
        """Move the lines to this model's curves, and give those curves."""
        every_curve = model.at(self.t)
        curves = {name: every_curve[name] for name in self._lines}
        for name, line in self._lines.items():
            line.set_ydata(np.clip(curves[name], -1e100, 1e100))
        if log != (self.ax.get_yscale() == "log"):
            plots.set_log(self.ax, log)
        if self._top is None:
            rescale(self.ax, max(np.fmax.reduce(curve) for curve in curves.values()))
        elif log:
            self.ax.set_ylim(0.5, 5 * self._top)
        else:
            self.ax.set_ylim(0, self._top)
        return curves


def _smooth_times(first: float, last: float) -> Array:
    days = max(int(last - first), 1)
    steps_per_day = 4 if days < 50 else 1
    return np.linspace(first, last, min(days * steps_per_day, MOST_STEPS) + 1)

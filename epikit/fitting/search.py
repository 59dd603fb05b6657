"""Least squares: going downhill from a point, until the sum of squared residuals stops falling."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import leastsq

from epikit import progress
from epikit.fitting.coordinates import Coordinates, Limits
from epikit.fitting.noise import Noise
from epikit.fitting.target import Target
from epikit.models.base import Array, Model, Values

HOPELESS = 1e30  # the residual charged where a model overflows
_OUT_OF_STEPS = 5  # MINPACK's status


@dataclass(frozen=True)
class Optimum:
    """Where a descent ended."""

    values: Values
    error: float  # the sum of squared residuals
    converged: bool
    expected: Array = field(repr=False, compare=False)  # the model's value for each count
    scouted: bool = False  # whether other starts were tried
    confirmed: bool = False  # whether several of them ended here too

    @property
    def is_finite(self) -> bool:
        return self.error < HOPELESS**2 / 10


@dataclass(frozen=True)
class Shortcuts:
    """What a model offers to make a search quick: see `Model`."""

    scale: str | None = None
    broadcasts: bool = False
    guesses: bool = False


@dataclass(frozen=True, eq=False)
class Search:
    """A least-squares problem. `bounds` names the free parameters, and `fixed` holds the rest."""

    model_class: type[Model]
    target: Target
    fixed: Mapping[str, Any]
    bounds: Limits
    noise: Noise
    shortcuts: Shortcuts = field(default_factory=Shortcuts)
    rough: tuple[str, ...] = ()  # parameters in which the error moves by jumps

    def descend(self, x: Array, steps: int = 300, tolerance: float = 1e-12) -> Optimum:
        """Go downhill from `x` by Levenberg-Marquardt, which needs residuals and their Jacobian.

        A parameter that crosses a bound stays on it while the others settle. If the error then
        pulls it back inside, the descent starts again from there.
        """
        objective = Objective(self)
        converged = True
        for _ in range(4 if x.size else 0):
            end, *_, status = leastsq(
                objective.residuals,
                x,
                Dfun=objective.jacobian,
                col_deriv=True,
                full_output=True,
                ftol=tolerance,
                xtol=tolerance,
                maxfev=steps,
                factor=1,
            )
            converged = status != _OUT_OF_STEPS
            x = self.coordinates.inside(end)
            crossed = x != end
            if not (crossed.any() and objective.jacobian(x)[crossed].any()):
                break
        error = float((objective.residuals(x) ** 2).sum())
        values = self.coordinates.values(x) | {str(self.scale): float(objective.scales[0])}
        in_order = {name: values[name] for name in self.bounds}
        return Optimum(in_order, error, converged, objective.means[0])

    def point(self, guess: Mapping[str, float]) -> Array:
        return self.coordinates.point(guess)

    def model(self, values: Mapping[str, Any]) -> Model:
        return self.model_class.unchecked({**self.fixed, **values})

    def expected(self, values: Mapping[str, Any]) -> Array:
        """The model's value for each count."""
        progress.tick()
        try:
            return self.target.expected(self.model(values))
        except (ArithmeticError, IndexError, ValueError):  # Python raises where NumPy gives NaN
            return np.full(len(self.target.counts), math.nan)

    def most_promising(self, points: Array, count: int) -> Array:
        """The points with the least error."""
        objective = Objective(self)
        batches = np.array_split(points, math.ceil(len(points) / 8))  # to keep memory small
        errors = np.concatenate([objective.errors(batch) for batch in batches])
        return points[errors.argsort(kind="stable")[:count]]

    def with_counts(self, counts: Array) -> "Search":
        """The same search, aimed at other counts on the same days."""
        target = copy.copy(self.target)
        target.counts = counts
        return replace(self, target=target)

    def holding(self, values: Values) -> "Search":
        """The same search, with these parameters fixed too."""
        rest = {name: limits for name, limits in self.bounds.items() if name not in values}
        return replace(self, fixed={**self.fixed, **values}, bounds=rest)

    @cached_property
    def coordinates(self) -> Coordinates:
        searched = {name: limits for name, limits in self.bounds.items() if name != self.scale}
        return Coordinates(self.model_class.parameters(), searched, self.rough)

    @property
    def scale(self) -> str | None:
        """The parameter that a formula gives, so that it need not be searched."""
        has_formula = self.noise.kind in ("normal", "poisson")
        return self.shortcuts.scale if has_formula and self.shortcuts.scale in self.bounds else None


class Objective:
    """What the optimiser asks of a point x. Each answer is worked out only once.

    A parameter that only multiplies the curves stays out of x. Its best value has a formula, and
    leaving it to that formula straightens the long curved ridges on which optimisers get lost.
    """

    def __init__(self, search: Search) -> None:
        self._expected_at, self._counts = search.expected, search.target.counts
        self._noise, self._coordinates = search.noise, search.coordinates
        self._scale = {search.scale: search.bounds[search.scale]} if search.scale else {}
        size = len(search.coordinates.names)
        self._broadcasts = search.shortcuts.broadcasts and size > 0
        self._directions = np.eye(size + 1, size, k=-1)  # none, and then each coordinate's own
        self._x: bytes | None = None
        self._residual_rows: Array

    def residuals(self, x: Array) -> Array:
        self._move_to(x)
        return self._residual_rows[0].copy()

    def jacobian(self, x: Array) -> Array:
        """By finite differences, a row for each parameter. Zero for one that a bound holds."""
        self._move_to(x)
        if len(self._residual_rows) == 1:
            means, _ = self._means(self._points[1:])
            self._residual_rows = np.vstack([self._residual_rows, self._residuals(means)])
        here, neighbours = self._residual_rows[0], self._residual_rows[1:]
        jacobian = (neighbours - here) / self._steps[:, None]

        low, high = self._coordinates.low, self._coordinates.high
        on_edge = (x <= low) | (x >= high)
        if on_edge.any():
            gradient = jacobian @ here
            pulled_inside = np.where(gradient < 0, x == low, x == high)
            jacobian[on_edge & ~pulled_inside] = 0
        return jacobian

    def errors(self, points: Array) -> Array:
        """The sum of squared residuals at each of several points."""
        means, _ = self._means(points)
        return (self._residuals(means) ** 2).sum(axis=1)

    def _move_to(self, x: Array) -> None:
        if x.tobytes() == self._x:
            return
        self._x = x.tobytes()
        x = self._coordinates.inside(x)
        self._steps = self._coordinates.small_steps(x)
        self._points = x + self._directions * self._steps
        # A model that broadcasts gives the neighbours almost free with the point itself.
        wanted = self._points if self._broadcasts else self._points[:1]
        self.means, self.scales = self._means(wanted)
        self._residual_rows = self._residuals(self.means)

    def _residuals(self, means: Array) -> Array:
        residuals = self._noise.residuals(self._counts, means)
        return np.where(abs(residuals) < HOPELESS, residuals, HOPELESS)

    def _means(self, points: Array) -> tuple[Array, Array]:
        """A row of expected counts for each point, and the scale that goes with it."""
        shapes = self._at_unit_scale(points)
        if not self._scale:
            return shapes, np.ones(len(points))
        ((low, high),) = self._scale.values()
        tallest = abs(shapes).max(axis=1)  # divided out, so that no square overflows
        scales = self._noise.best_multiple(self._counts, shapes / tallest[:, None]) / tallest
        scales = np.minimum(np.maximum(scales, max(low, 1e-300)), high)
        return shapes * scales[:, None], scales

    def _at_unit_scale(self, points: Array) -> Array:
        names, natural = self._coordinates.names, self._coordinates.natural(points)
        unit = dict.fromkeys(self._scale, 1.0)
        if self._broadcasts:
            columns = dict(zip(names, natural.T[:, :, None], strict=True))
            return self._expected_at(columns | unit)
        rows = [dict(zip(names, row, strict=True)) for row in natural.tolist()]
        return np.array([self._expected_at(row | unit) for row in rows])

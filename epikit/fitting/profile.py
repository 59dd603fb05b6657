"""Profile likelihood: hold one quantity away from its best value, and refit everything else.

The interval holds every value at which the refit is not clearly worse than the best fit.
"""

import math
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from epikit.errors import DataError
from epikit.fitting import wald
from epikit.fitting.coordinates import Coordinates
from epikit.fitting.estimate import Estimate, Interval, Quantity
from epikit.fitting.noise import Noise
from epikit.fitting.search import HOPELESS
from epikit.models.base import Array, Values

DOWN, UP = -1, +1
_FAR = 20  # in logarithms: 500 million times the estimate stands for infinity


def interval(fit: Estimate, quantity: Quantity, level: float) -> Interval:
    if not math.isfinite(quantity(fit.model)):
        return math.nan, math.nan, "none at the best fit"
    profile = Profile(fit, quantity, level)
    low, below = profile.walk(DOWN)
    high, above = profile.walk(UP)
    notes = [note for note in (below, above) if note]
    if min(point.deviance for point in profile.points) < -0.05:
        notes.append("met a better fit")
    return low, high, "; ".join(notes)


def curve(fit: Estimate, wanted: dict[str, Quantity], level: float, steps: int) -> pd.DataFrame:
    """The points of a walk in about so many steps each way, to draw."""
    if not isinstance(steps, Integral) or not 1 <= steps <= 50:
        raise DataError(f"steps must be a whole number from 1 to 50, not {steps!r}.")
    (name, quantity), *others = wanted.items()
    if others:
        raise DataError(f"A profile follows one quantity at a time, as in fit.profile({name!r}).")
    if not math.isfinite(quantity(fit.model)):
        raise DataError(f"The best fit has no {name}, so there is nothing to profile.")
    profile = Profile(fit, quantity, level)
    for side in (DOWN, UP):
        profile.walk(side, pace=profile.cutoff / steps)
    rows = {point.value: {"deviance": point.deviance, **point.values} for point in profile.points}
    return pd.DataFrame(rows.values(), pd.Index(rows, name="value"), dtype=float).sort_index()


def greatest_deviance(fit: Estimate, level: float) -> float:
    """The deviance at an interval's ends. For 95% it falls towards 3.84 as the counts grow many."""
    square, counts = wald.multiplier(fit, level) ** 2, len(fit.expected)
    if fit.noise != "negbin":
        return square
    # A refit widens the negative binomial to excuse its residuals. The logarithm allows for that,
    # and would be exact for normal noise about a straight line.
    return counts * math.log1p(square / counts)


@dataclass(frozen=True)
class Point:
    """One refit. `u` is the value asked for, on the scale along which a profile walks."""

    u: float
    value: float
    deviance: float  # twice the log-likelihood lost; for least squares, the added error over σ²
    values: Values
    noise: Noise

    @property
    def root_deviance(self) -> float:
        """Nearly a straight line in u, so easy to aim along."""
        return math.sqrt(max(self.deviance, 0))


class Profile:
    """A walk away from the best fit, until the root of the deviance reaches a cutoff.

    It walks along u: the quantity's logarithm, or its asinh, which is alike but allows 0.
    """

    def __init__(self, fit: Estimate, quantity: Quantity, level: float) -> None:
        self.cutoff = math.sqrt(greatest_deviance(fit, level))
        self.fit, self.quantity, self.search = fit, quantity, fit.search
        name, about = quantity.parameter, fit.model.parameters()
        self.coordinates = Coordinates(about, fit.search.bounds)
        self.bounds = fit.search.bounds.get(name, (-math.inf, math.inf))
        in_logs = bool(name) and about[name].log
        self.to_u: np.ufunc = np.log if in_logs else np.arcsinh
        self.from_u: np.ufunc = np.exp if in_logs else np.sinh
        estimate = quantity(fit.model)
        self.best = Point(self.to_u(estimate), estimate, 0, fit.found.values, fit.search.noise)
        error = wald.standard_error(fit, lambda model: self.to_u(quantity(model)))[0]
        self.first_step = max(np.fmin(error, 0.1), 1e-7)
        self.sigma = fit.least_sigma(2e-7)
        self.points = [self.best]

    def walk(self, side: int, pace: float = math.inf) -> tuple[float, str]:
        """The value at the end of the walk, and a note if that is not the cutoff.

        Each step aims to climb by at most `pace`. An end that the refits cannot reach is "lost".
        """
        bound, word = {DOWN: (self.bounds[0], "below"), UP: (self.bounds[1], "above")}[side]
        is_open = f"open {word}, to its bound" if math.isfinite(bound) else f"open {word}"
        limit = min(side * self.to_u(bound), max(side * self.best.u, 0) + _FAR)
        before = here = level_since = self.best
        step = self.first_step * min(pace, 1)
        for _ in range(100):
            room = limit - side * here.u
            step = min(step, room)
            if step < 1e-13:
                return bound, is_open if room < 1e-9 else f"lost {word}"
            there = self.at(here.u + side * step, here, before)
            if abs(there.root_deviance - self.cutoff) < 2e-4:
                self.points.append(there)
                return there.value, ""
            climb = there.root_deviance - here.root_deviance
            if not there.root_deviance < self.cutoff:  # too far: try a shorter step
                step *= max(0.2, (self.cutoff - here.root_deviance) / climb)
                continue
            self.points.append(there)
            shortfall = abs(self.to_u(there.value) - there.u)
            if shortfall > max(step / 2, 3 * self.first_step):
                return there.value, f"open {word}, as far as it can go"
            # Far out, a profile that has levelled off will never reach the cutoff.
            if side * level_since.u <= 0 or abs(there.deviance - level_since.deviance) >= 1e-3:
                level_since = there
            elif side * (there.u - level_since.u) > 0.5:
                return bound, is_open
            wanted_climb = min(self.cutoff - there.root_deviance, pace)
            step *= min(wanted_climb / climb, 2) if climb > 0 else 2
            before, here = here, there
        return bound, f"lost {word}"

    def at(self, u: float, here: Point, before: Point) -> Point:
        """The best fit with the quantity at `u`, starting where the last two points lead."""
        values, noise = self._extrapolated(u, here, before), here.noise
        refit = self._held if self.quantity.parameter else self._pulled
        for _ in range(10):  # the parameters and the negative binomial's k, in turn
            values = refit(u, values, noise)
            means = self.search.expected(values)
            if not np.isfinite(means).all():
                return Point(u, math.nan, math.inf, values, noise)
            k_used = noise.k
            if noise.kind == "negbin":
                noise = noise.with_best_dispersion(self.search.target.counts, means)
            if math.isclose(1 / noise.k, 1 / k_used, rel_tol=2e-3, abs_tol=1e-7):
                break
        value = self.quantity(self.search.model(values))
        deviance = math.inf if math.isnan(value) else self._deviance(means, noise)
        return Point(u, value, deviance, values, noise)

    def _extrapolated(self, u: float, here: Point, before: Point) -> Values:
        x = self.coordinates.point(here.values)
        if here is not before:
            slope = (x - self.coordinates.point(before.values)) / (here.u - before.u)
            x = x + slope * (u - here.u)
        return self._values(x)

    def _deviance(self, means: Array, noise: Noise) -> float:
        counts = self.search.target.counts
        if noise.kind == "normal":
            error = np.sum(noise.residuals(counts, means) ** 2)
            return (error - self.fit.found.error) / self.sigma**2
        return 2 * (self.fit.log_likelihood - noise.log_likelihood(counts, means))

    def _held(self, u: float, start: Values, noise: Noise) -> Values:
        """A parameter is simply fixed."""
        held = {self.quantity.parameter: float(np.clip(self.from_u(u), *self.bounds))}
        search = replace(self.search, noise=noise).holding(held)
        # Only the error is wanted here, and it settles long before the parameters' last digits.
        return start | search.descend(search.point(start), tolerance=1e-8).values | held

    def _pulled(self, u: float, start: Values, noise: Noise) -> Values:
        """Anything else is pulled towards `u` by one more residual.

        Wherever it comes to rest, no fit with that value is better, so the point is on the profile.
        """

        def residuals(x: Array) -> Array:
            values = self._values(x)
            of_counts = noise.residuals(self.search.target.counts, self.search.expected(values))
            gap = self.to_u(self.quantity(self.search.model(values))) - u
            both = np.append(of_counts / self.sigma, 5 * gap / self.first_step)
            return np.where(abs(both) < HOPELESS, both, HOPELESS)

        ends = np.array(list(self.search.bounds.values())).T
        bounds = np.where(self.coordinates.in_logs, np.log(ends), ends)  # none, for 0 to infinity
        x = self.coordinates.point(start).clip(*bounds)
        found = least_squares(
            residuals, x, bounds=tuple(bounds), x_scale="jac", diff_step=1e-7, max_nfev=200
        )
        return self._values(found.x)

    def _values(self, x: Array) -> Values:
        return self.coordinates.values(self.coordinates.inside(x))

"""Profile likelihood: hold one quantity away from its best value, and refit everything else.

The interval holds every value at which the refit is not clearly worse than the best fit.
"""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from epikit.errors import DataError
from epikit.fitting import wald
from epikit.fitting.noise import Noise
from epikit.fitting.quantities import Quantity
from epikit.fitting.search import Search
from epikit.models.base import Array, Values

if TYPE_CHECKING:
    from epikit.fitting.result import Fit

_FAR = 20  # in logarithms: 500 million times the estimate stands for infinity


@dataclass(frozen=True)
class Point:
    """One refit. `u` is the value asked for, on the scale along which the profile walks."""

    u: float
    value: float
    deviance: float  # twice the log-likelihood lost; for least squares, the added error over σ²
    values: Values
    noise: Noise

    @property
    def height(self) -> float:
        """Nearly a straight line in u, so easy to aim along."""
        return math.sqrt(max(self.deviance, 0))


class Profile:
    """A walk away from the best fit, in logarithms or in asinh, which is like them but allows 0."""

    def __init__(self, fit: "Fit", quantity: Quantity) -> None:
        self.fit, self.quantity, self.search = fit, quantity, fit.search
        name, about, estimate = quantity.parameter, fit.model.parameters(), quantity(fit.model)
        self.in_logs = np.array([about[one].log for one in fit.found.values])
        log = bool(name and about[name].log)
        self.to_u: np.ufunc = np.log if log else np.arcsinh
        self.from_u: np.ufunc = np.exp if log else np.sinh
        self.bounds = fit.search.bounds[name] if name else (-math.inf, math.inf)
        self.best = Point(self.to_u(estimate), estimate, 0, fit.found.values, fit.search.noise)
        self.points = [self.best]
        error = wald.error(fit, lambda model: self.to_u(quantity(model)))[0]
        self.first_step = max(error, 1e-7) if error < 0.1 else 0.1
        # Counts that lie exactly on the curve leave only rounding error to measure by.
        least = 1e-7 * abs(fit.expected).max() if fit.noise == "normal" else 0
        self.sigma = max(fit.sigma, least)

    def end(self, side: int, cutoff: float, pace: float = math.inf) -> tuple[float, str]:
        """Walk down (side −1) or up (+1) until the height is `cutoff`: the value there, and a note.

        Each step aims to climb by at most `pace`. An end that the refits cannot reach is "lost".
        """
        bound, word = (self.bounds[0], "below") if side < 0 else (self.bounds[1], "above")
        is_open = bound, f"open {word}" + (", to its bound" if math.isfinite(bound) else "")
        limit = min(side * self.to_u(bound), max(side * self.best.u, 0) + _FAR)
        before = here = level_from = self.best
        step = self.first_step * min(pace, 1)
        for _ in range(100):
            step = min(step, limit - side * here.u)
            if step < 1e-13:
                return is_open if limit - side * here.u < 1e-9 else (bound, f"lost {word}")
            there = self._refit(here.u + side * step, here, before)
            if abs(there.height - cutoff) < 2e-4:
                self.points.append(there)
                return there.value, ""
            climb = there.height - here.height
            if not there.height < cutoff:  # too far: try a shorter step
                step *= max(0.2, (cutoff - here.height) / climb)
                continue
            self.points.append(there)
            if abs(self.to_u(there.value) - there.u) > max(step / 2, 3 * self.first_step):
                return there.value, f"open {word}, as far as it can go"
            # Far out, a profile that has levelled off will never reach the cutoff.
            if side * level_from.u <= 0 or abs(there.deviance - level_from.deviance) >= 1e-3:
                level_from = there
            elif side * (there.u - level_from.u) > 0.5:
                return is_open
            wanted = min(cutoff - there.height, pace)
            before, here, step = here, there, step * (min(wanted / climb, 2) if climb > 0 else 2)
        return bound, f"lost {word}"

    def _refit(self, u: float, here: Point, before: Point) -> Point:
        """The best fit with the quantity at `u`, starting where the last two points lead."""
        x, earlier = self._x(here.values), self._x(before.values)
        ahead = x if here is before else x + (x - earlier) * (u - here.u) / (here.u - before.u)
        values, noise, counts = self._values(ahead), here.noise, self.search.target.counts
        for _ in range(10):
            values = (self._held if self.quantity.parameter else self._pulled)(u, values, noise)
            means = self._means(values)
            if not np.isfinite(means).all():
                return Point(u, math.nan, math.inf, values, noise)
            used, noise = noise, noise.suited_to(counts, means) if noise.kind == "negbin" else noise
            if math.isclose(1 / noise.k, 1 / used.k, rel_tol=2e-3, abs_tol=1e-7):
                break
        if noise.kind == "normal":
            added = np.sum((counts - means) ** 2) - self.fit.found.error
            deviance = added / self.sigma**2
        else:
            deviance = 2 * (self.fit.log_likelihood - noise.log_likelihood(counts, means))
        value = self.quantity(self.search.model(values))
        return Point(u, value, math.inf if math.isnan(value) else deviance, values, noise)

    def _held(self, u: float, start: Values, noise: Noise) -> Values:
        """A parameter is simply fixed."""
        whole, name = self.search, self.quantity.parameter
        held = {name: float(np.clip(self.from_u(u), *self.bounds))}
        rest = {other: bounds for other, bounds in whole.bounds.items() if other != name}
        search = Search(whole.model_class, whole.target, {**whole.fixed, **held}, rest, noise)
        # Only the error is wanted here, and it settles long before the parameters' last digits.
        return start | search.descend(search.point(start), tolerance=1e-8).values | held

    def _pulled(self, u: float, start: Values, noise: Noise) -> Values:
        """Anything else is pulled towards `u` by one more residual.

        Wherever it comes to rest, no fit with that value is better, so the point is on the profile.
        """

        def residuals(x: Array) -> Array:
            values = self._values(x)
            misses = noise.residuals(self.search.target.counts, self._means(values))
            gap = self.to_u(self.quantity(self.search.model(values))) - u
            both = np.append(misses / self.sigma, 5 * gap / self.first_step)
            return np.where(abs(both) < 1e30, both, 1e30)

        low, high = ({n: pair[i] for n, pair in self.search.bounds.items()} for i in (0, 1))
        bounds = self._x(low), self._x(high)
        found = least_squares(
            residuals, self._x(start), bounds=bounds, x_scale="jac", diff_step=1e-7, max_nfev=200
        )
        return self._values(found.x)

    def _means(self, values: Values) -> Array:
        try:
            return self.search.target.expected(self.search.model(values))
        except ArithmeticError:
            return np.full(len(self.search.target.counts), math.nan)

    def _x(self, values: Values) -> Array:
        natural = np.array([values[name] for name in self.search.bounds])
        return np.where(self.in_logs, np.log(natural), natural)

    def _values(self, x: Array) -> Values:
        low, high = np.array(list(self.search.bounds.values())).T
        natural = np.where(self.in_logs, np.exp(x.clip(-690, 690)), x).clip(low, high)
        return dict(zip(self.search.bounds, natural.tolist(), strict=True))


def greatest_deviance(fit: "Fit", level: float) -> float:
    """The deviance at an interval's ends. For 95% it falls towards 3.84 as the counts grow many."""
    square, counts = wald.multiplier(fit, level) ** 2, len(fit.expected)
    # A refit widens the negative binomial to excuse its misses. The logarithm allows for that,
    # and would be exact for normal noise about a straight line.
    return counts * math.log1p(square / counts) if fit.noise == "negbin" else square


def curve(fit: "Fit", wanted: dict[str, Quantity], level: float, steps: int) -> pd.DataFrame:
    """The points of a walk in about so many steps each way, to draw."""
    if not isinstance(steps, Integral) or not 1 <= steps <= 50:
        raise DataError(f"steps must be a whole number from 1 to 50, not {steps!r}.")
    cutoff = math.sqrt(greatest_deviance(fit, level))
    (name, quantity), *others = wanted.items()
    if others:
        raise DataError(f"A profile follows one quantity at a time, as in fit.profile({name!r}).")
    if not math.isfinite(quantity(fit.model)):
        raise DataError(f"The best fit has no {name}, so there is nothing to profile.")
    profile = Profile(fit, quantity)
    for side in (-1, +1):
        profile.end(side, cutoff, pace=cutoff / steps)
    points = sorted({one.value: one for one in profile.points}.items())
    rows = [{"deviance": one.deviance, **one.values} for _, one in points]
    return pd.DataFrame(rows, pd.Index([value for value, _ in points], name="value"), dtype=float)


def interval(fit: "Fit", quantity: Quantity, level: float) -> tuple[float, float, str]:
    """The low end, the high end, and what there is to say about them."""
    if not math.isfinite(quantity(fit.model)):
        return math.nan, math.nan, "none at the best fit"
    profile, cutoff = Profile(fit, quantity), math.sqrt(greatest_deviance(fit, level))
    (low, below), (high, above) = profile.end(-1, cutoff), profile.end(+1, cutoff)
    better = "met a better fit" if min(one.deviance for one in profile.points) < -0.05 else ""
    return low, high, "; ".join(filter(None, [below, above, better]))

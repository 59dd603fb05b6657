"""The estimates that a search found, their covariance, and the quantities that follow."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from epikit.clock import LAST_DATED_DAY, Clock
from epikit.errors import DataError, unknown
from epikit.fitting.coordinates import LONG_STEP
from epikit.fitting.noise import OwnNoise
from epikit.fitting.search import Optimum, Search
from epikit.models.base import Array, Model


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The part of a `Fit` on which its intervals, problems and figures are built."""

    cases: pd.DataFrame
    clock: Clock
    search: Search
    found: Optimum
    notes: list[str]  # how the counts and the model were taken, such as a count left out
    options: dict[str, Any]  # the other arguments of `fit`, to fit again in the same way

    @cached_property
    def model(self) -> Any:
        """The model at the best parameters."""
        return self.search.model(self.found.values)

    @property
    def params(self) -> pd.Series:
        """The fitted parameters and those named in `fixed`."""
        named = {**self.found.values, **(self.options["fixed"] or {})}
        values = {name: named[name] for name in self.model.parameters() if name in named}
        return pd.Series({name: x for name, x in values.items() if np.isscalar(x)}, dtype=float)

    @property
    def noise(self) -> str:
        """One of "normal", "poisson", "negbin" and, for a function, "own"."""
        return self.search.noise.kind

    @property
    def counts(self) -> pd.DataFrame:
        """The counts that were fitted, with a column for each series."""
        return self._by_series(self.search.target.counts)

    @cached_property
    def expected(self) -> Array:
        """The model's value for each fitted count, series after series."""
        with np.errstate(all="ignore"):
            return self.search.target.expected(self.model)

    @property
    def residuals(self) -> pd.DataFrame:
        """Count minus curve, with a column for each fitted series."""
        return self._by_series(self.search.target.counts - self.expected)

    @property
    def scaled_residuals(self) -> Array:
        """Each count minus curve in units of its own scatter, series after series."""
        deviations = np.sqrt(self.search.noise.variance(self.expected))
        return (self.search.target.counts - self.expected) / deviations

    @property
    def rmse(self) -> float:
        """The root of the mean squared residual, in people."""
        return math.sqrt(np.mean((self.search.target.counts - self.expected) ** 2))

    @property
    def degrees_of_freedom(self) -> int:
        """The number of counts, less the number of free parameters."""
        return len(self.expected) - len(self.found.values)

    @property
    def sigma(self) -> float:
        """The estimated scatter of normal noise. Noise for counts brings its own, so has 1."""
        if self.noise != "normal":
            return 1
        return math.sqrt(self.found.error / self.degrees_of_freedom)

    @property
    def dispersion(self) -> float:
        """k in variance = mean + mean²/k. It is infinite for Poisson noise, and otherwise NaN."""
        return self.search.noise.k if self.noise in ("poisson", "negbin") else math.nan

    @cached_property
    def jacobian(self) -> Array:
        """How the scaled residuals change with each free parameter, per yardstick of it."""
        with np.errstate(all="ignore"):
            deviations = np.sqrt(self.search.noise.variance(self.expected))
            J = self.slopes(self.search.target.expected) / deviations[:, None]
        return np.where(abs(J) < 1e100, J, 0)

    @cached_property
    def spread(self) -> Array:
        """A square root of the estimates' covariance, in yardsticks and for σ = 1.

        It is a matrix S with S·Sᵀ = (JᵀJ)⁻¹. Inverting JᵀJ itself would lose the flat directions.
        """
        lengths = np.linalg.norm(self.jacobian, axis=0)
        lengths = np.maximum(lengths, 1e-12 * lengths.max() + 1e-100)
        _, singular_values, directions = np.linalg.svd(self.jacobian / lengths, full_matrices=False)
        spread = directions.T / np.maximum(singular_values, 1e-12) / lengths[:, None]
        if isinstance(noise := self.search.noise, OwnNoise):  # its variance was only a likeness
            with np.errstate(all="ignore"):
                shares = noise.curvature(self.expected) * noise.variance(self.expected)
            shifts = self.jacobian @ spread
            information, axes = np.linalg.eigh(shifts.T * np.nan_to_num(shares, posinf=1) @ shifts)
            spread = spread @ axes / np.sqrt(np.maximum(information, 1e-12))
        return spread

    @cached_property
    def yardsticks(self) -> list[float]:
        """A natural size for each free parameter, never zero."""
        about = self.model.parameters().items()
        least = {name: 1e-300 if one.log else np.ptp(one.typical) / 10 for name, one in about}
        return [max(abs(value), least[name]) for name, value in self.found.values.items()]

    def slopes(self, quantity: Callable[[Model], Any]) -> Array:
        """How `quantity` changes per yardstick of each free parameter: a column per parameter."""
        search, values, columns = self.search, self.found.values, []
        with np.errstate(all="ignore"):
            for (name, value), size in zip(values.items(), self.yardsticks, strict=True):
                low, high = search.bounds[name]
                step = size * (2 * LONG_STEP if name in search.rough else 1e-5)
                below, above = max(value - step, low), min(value + step, high)
                less = np.asarray(quantity(search.model(values | {name: below})))
                more = np.asarray(quantity(search.model(values | {name: above})))
                columns.append((more - less) / ((above - below) / size))
        return np.column_stack(columns)

    @cached_property
    def log_likelihood(self) -> float:
        """The logarithm of the counts' probability, at the best parameters."""
        return self.search.noise.log_likelihood(self.search.target.counts, self.expected)

    @property
    def estimated(self) -> int:
        """How many numbers were estimated: the free parameters, and the noise's σ or k."""
        return len(self.found.values) + (self.noise in ("normal", "negbin"))

    @property
    def aic(self) -> float:
        """Akaike's criterion: lower is better, among fits to the same counts. See `compare`."""
        return 2 * self.estimated - 2 * self.log_likelihood

    def date(self, day: float) -> Any:
        """The date nearest to a day number, such as `fit.model.peak_day`."""
        if abs(day) < LAST_DATED_DAY:
            return self.clock.index(np.array([float(day)]))[0]
        return pd.NaT if self.clock.day_1 else day

    def least_sigma(self, share: float) -> float:
        """σ, but at least this share of a typical count: exact counts would settle anything."""
        if self.noise != "normal":
            return 1
        counts = self.search.noise.weights * self.search.target.counts
        return max(self.sigma, share * math.sqrt(np.mean(counts**2)))

    def _by_series(self, stacked: Array) -> pd.DataFrame:
        parts = self.search.target.split(stacked)
        return pd.DataFrame({one.name: pd.Series(y, self.clock.index(one.t)) for one, y in parts})


# What an interval can be about: a parameter, or any number that follows from the model.


NameOrFunction = str | Callable[[Any], Any]
Of = NameOrFunction | Iterable[NameOrFunction] | Mapping[str, NameOrFunction] | None
Interval = tuple[float, float, str]  # the low end, the high end, and any note
_EXAMPLE = "of={'R on day 30': lambda model: model.reproduction_number(30)}"


@dataclass(frozen=True)
class Quantity:
    """A function of the model. It is NaN where it does not exist."""

    function: Callable[[Model], Any]
    parameter: str = ""  # its name, if it is a free parameter

    def __call__(self, model: Model) -> float:
        try:
            return float(np.asarray(self.function(model), dtype=float).item())
        except ArithmeticError:
            return math.nan


def quantities(fit: Estimate, of: Of) -> dict[str, Quantity]:
    """The argument `of`, by name. None stands for the free parameters."""
    if of is None:
        of = list(fit.found.values)
    if not isinstance(of, Mapping):
        each = [of] if isinstance(of, str) or not isinstance(of, Iterable) else list(of)
        of = {getattr(given, "__name__", str(given)): given for given in each}
        if len(of) < len(each):
            raise DataError(f"Each quantity needs a name of its own, as in {_EXAMPLE}.")
    if not of:
        raise DataError("`of` names nothing. Leave it out for the parameters.")
    return {name: _quantity(fit, name, given) for name, given in of.items()}


def _quantity(fit: Estimate, name: str, given: NameOrFunction) -> Quantity:
    function = _getter(fit, given) if isinstance(given, str) else given
    value = np.asarray(function(fit.model) if callable(function) else None)
    if value.size != 1 or value.dtype.kind not in "iuf":
        raise DataError(f"{name} must give one number for a model, as in {_EXAMPLE}.")
    return Quantity(function, given if isinstance(given, str) and given in fit.found.values else "")


def _getter(fit: Estimate, name: str) -> Callable[[Model], Any]:
    if name in fit.search.fixed:
        raise DataError(f"{name} is fixed, so it has no interval. Free it to get one.")
    if not hasattr(fit.model, name):
        properties = inspect.getmembers(type(fit.model), lambda x: isinstance(x, property))
        public = [each for each, _ in properties if not each.startswith("_")]
        raise unknown("quantity", name, [*fit.found.values, *public])
    return attrgetter(name)

"""Uncertainty as the papers reckon it: estimate ± t × standard error."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from epikit.errors import DataError
from epikit.fitting.estimate import Estimate, Interval, Quantity
from epikit.models.base import Array, Model


def interval(fit: Estimate, quantity: Quantity, level: float) -> Interval:
    estimate = quantity(fit.model)
    half_width = multiplier(fit, level) * standard_error(fit, quantity)[0]
    return estimate - half_width, estimate + half_width, ""


def standard_error(fit: Estimate, quantity: Callable[[Model], Any]) -> Array:
    """That of each number that `quantity` gives, by the delta method."""
    shifts = fit.slopes(quantity) @ fit.spread
    return fit.sigma * np.linalg.norm(shifts, axis=1)


def multiplier(fit: Estimate, level: float) -> float:
    """The standard errors in half an interval. Where the scatter is estimated, Student's t."""
    require_a_level(level)
    upper = (1 + level) / 2
    if fit.noise in ("poisson", "own"):
        return ndtri(upper)
    return stdtrit(fit.degrees_of_freedom, upper) * _understatement(fit)


def require_a_level(level: float) -> None:
    if not (isinstance(level, Real) and 0 < level < 1):
        raise DataError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")


def plausible_sigmas(fit: Estimate, random: np.random.Generator, draws: int) -> Array:
    """A column of values that `fit.sigma` might have. They make normal draws into Student's t."""
    if fit.noise in ("poisson", "own"):
        return np.ones((draws, 1))
    shares = random.chisquare(fit.degrees_of_freedom, (draws, 1)) / fit.degrees_of_freedom
    return fit.sigma * _understatement(fit) / np.sqrt(shares)


def _understatement(fit: Estimate) -> float:
    """The likeliest k forgets that the curve was bent towards the counts. σ allows for that."""
    if fit.noise != "negbin":
        return 1
    return (len(fit.expected) / fit.degrees_of_freedom) ** 0.5

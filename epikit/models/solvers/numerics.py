"""The arithmetic behind the models' equations: integrals, limits, peaks and whole days."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import gammainc, gammaln, hyp1f1

from epikit.errors import DataError
from epikit.models.base import DAYS, Array, Curve, Curves

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
GREATEST_LOG_CHANGE = 1.5  # within one piece of an integral: a factor of about 5
MOST_PIECES_PER_DAY = 32
NEARBY = 0.01  # days either side, for the slope of a curve


def never_zero(x: float) -> float:
    """`x`, with 0 replaced by a number that is safe to divide by and gives the limit at 0."""
    return x + 1e-100 * (x == 0)


def log_one_plus(a: float, exponent: Array) -> Array:
    """log(1 + a·exp(exponent)) without overflow; −∞ where the bracket is not above zero."""
    log_term = np.log(abs(a)) + exponent
    above_one = np.logaddexp(0, log_term)
    with np.errstate(divide="ignore"):
        below_one = np.log1p(-np.exp(np.minimum(log_term, 0)))
    return np.where(a > 0, above_one, below_one)


def incomplete_gamma_integral(t: Array, m: float, n: float, lam: float) -> Array:
    """∫ τ^m·exp(−(τ/λ)^n) dτ from 0 to t, by the regularised incomplete gamma function."""
    started = t > 0
    t = np.maximum(t, 1e-300)
    s = (m + 1) / n
    x = (t / lam) ** n
    share = gammainc(s, x)
    log_whole = (m + 1) * np.log(lam) + gammaln(s) - np.log(n)
    integral = np.exp(log_whole + np.log(share)) * started
    underflowed = (share < 1e-280) & started
    if not underflowed.any():
        return integral
    series = np.exp(m * np.log(t) - x) * t / (m + 1) * hyp1f1(1, s + 1, np.minimum(x, s))
    return np.where(underflowed, series, integral)


def regress(y: Array, terms: Sequence[Array], weights: Array | float) -> Array:
    """The multiples of `terms` that add up nearest to `y`, from the rows that are all finite."""
    rows = np.array([*terms, y]) * weights
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    products = rows[:-1] @ rows.T
    try:
        return np.linalg.solve(products[:, :-1], products[:, -1]).astype(float)
    except np.linalg.LinAlgError:
        return np.full(len(terms), np.nan)


def step_for(pace: Array) -> float:
    """The `step` at which to integrate a function whose logarithm changes by `pace` a day."""
    pieces = np.ceil(pace.max() / GREATEST_LOG_CHANGE)
    pieces_per_day = np.fmax(np.fmin(pieces, MOST_PIECES_PER_DAY), 1)
    return 1 / float(pieces_per_day)


def quadrature(t: Array, step: float) -> tuple[Array, Callable[[Array], Array]]:
    """Times at which to sample a function, and what turns the samples into ∫₀ᵗ for each `t`.

    The rule is Gauss's, with four nodes in each piece of at most `step` days.
    """
    return _quadrature(np.asarray(t, dtype=float).tobytes(), step)


@lru_cache(maxsize=4)  # a fit asks for the same times again and again
def _quadrature(times: bytes, step: float) -> tuple[Array, Callable[[Array], Array]]:
    t = np.frombuffer(times)
    marks = np.arange(np.ceil(min(t[0], 0) / step), max(t[-1], 0) // step + 1) * step
    edges = np.union1d(t, marks)
    half = (edges[1:] - edges[:-1]) / 2
    nodes = (edges[:-1] + half)[:, None] + half[:, None] * _NODES
    at_t, at_zero = edges.searchsorted(t), edges.searchsorted(0)

    def integral(samples: Array) -> Array:
        leading = samples.shape[:-1]
        sums = np.zeros((*leading, len(edges)))
        pieces = samples.reshape(*leading, len(half), len(_NODES)) @ _WEIGHTS * half
        pieces.cumsum(axis=-1, out=sums[..., 1:])
        return sums.take(at_t, axis=-1) - sums[..., at_zero, None]

    return nodes.ravel(), integral


# Reading a peak or an end off a curve, where no formula holds.


def highest_day(curve: Curve) -> float:
    """The time at which `curve` is highest, or NaN if that is at its start or not in sight."""
    heights = curve(DAYS)
    is_at_an_end = heights.argmax() == 0 or heights[-1] >= heights.max() * (1 - 1e-6)
    if is_at_an_end or not np.isfinite(heights).all():
        return math.nan
    top = DAYS[heights.argmax()]
    t = np.linspace(top - 1, top + 1, 2001)
    slopes = _slope_of(curve)(t)
    last = np.flatnonzero(slopes[:-1] > 0).max(initial=0)
    rising, falling = slopes[last : last + 2]
    return float(np.interp(0, [falling, rising], [t[last + 1], t[last]]))


def steepest_day(curve: Curve) -> float:
    """The time at which `curve` rises fastest."""
    return highest_day(_slope_of(curve))


def final_level(curve: Curve) -> float:
    """The level at which `curve` settles, or NaN if it is still moving on the last of `DAYS`."""
    last_year = curve(DAYS[-365:])
    level = last_year[-1]
    is_settled = np.isfinite(level) and np.ptp(last_year) <= 1e-3 * max(abs(level), 1)
    return float(level) if is_settled else math.nan


def days_to_double(curve: Curve) -> float:
    """The days in which `curve` doubles, or NaN if that changes with time."""
    growth = np.diff(np.log(curve(DAYS[:100])))
    is_steady = np.allclose(growth, growth[0], rtol=1e-6, atol=0)
    return float(np.log(2) / growth[0]) if is_steady else math.nan


def _slope_of(curve: Curve) -> Curve:
    return lambda t: (curve(t + NEARBY) - curve(t - NEARBY)) / (2 * NEARBY)


# Time, for a model that goes day by day, as basu.py does.


LAST_DAY = 100_000  # every day up to the last one asked for is computed


def ramp(since: Array, days: float) -> Array:
    """From 0 to 1 in a straight line over so many days; over none, a step."""
    return np.minimum(np.maximum(since, 0) / max(days, 1e-9), 1)


def on_days(values: Any, n: Array) -> Any:
    """One number as it is, or a list for days 1, 2, ... read off on the days `n`."""
    if not hasattr(values, "__len__"):
        return values
    return np.interp(n, np.arange(1, len(values) + 1), values)


def whole_days(t: Array) -> Array:
    """Days 0, 1, ... up to the last of `t`. Day 0 stands for all the time before the outbreak."""
    if t[-1] > LAST_DAY:
        raise DataError(f"Basu's model runs to day {LAST_DAY:,} at most, not to {t[-1]:g}.")
    return np.arange(max(t[-1], 1) + 1.0)


def at_times(t: Array, daily: Curves) -> Curves:
    """Curves for `whole_days` at the times `t`: zero before day 1, and straight between days."""
    t = np.where(t < 1, 0, t)
    if ((day := t.astype(int)) == t).all():  # as in a fit, where interpolating is slow
        return {name: curve[day] for name, curve in daily.items()}
    return {name: np.interp(t, np.arange(len(curve)), curve) for name, curve in daily.items()}

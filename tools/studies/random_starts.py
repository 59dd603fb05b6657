"""The sweep's peer: the least error that many random starts find, using nothing from epikit.

Each curve is written afresh from its paper, with the same bounds as epikit's model. Parameters
come as columns, a row for each start, so that all the starts go downhill together.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import leastsq

Array = np.ndarray
SCREENED = 500  # random points, of which the best STARTS / 2 and as many others are descended from
STARTS = 50
FINISHED = 3  # the best of those, which MINPACK then takes as far as they go


def birth_death(days: int, a: Array, b: Array, mu: Array, I0: float = 1, per_day: int = 2) -> Array:
    """Active cases, then total cases by Simpson's rule."""
    t, b = np.arange(days * per_day + 1) / per_day, np.where(b == 0, 1e-30, b)
    faded = np.expm1(-b * t)
    active = np.exp(np.log(I0) - a / b * faded - mu * t)
    rate = a * (1 + faded) * active
    pieces = rate[..., :-1:2] + 4 * rate[..., 1::2] + rate[..., 2::2]
    total = I0 + pieces.cumsum(axis=-1)[..., per_day // 2 - 1 :: per_day // 2] / (3 * per_day)
    return np.concatenate([active[..., per_day::per_day], total], axis=-1)


def richards(days: int, a: Array, r: Array, tp: Array, K: float = 1) -> Array:
    z, a = -r * (np.arange(1, days + 1) - tp), np.where(a == 0, 1e-30, a)
    bracket = np.log1p(np.maximum(a * np.exp(z), -1))
    return K * np.exp(-np.where(bracket == np.inf, np.log(a) + z, bracket) / a)


def biswas_roy(days: int, m: Array, n: Array, lam: Array) -> Array:
    log_t = np.log(np.arange(1, days + 1))
    return np.exp(m * log_t - np.exp(n * (log_t - np.log(lam))))


def _birth_death_start(uniform: Callable, days: int) -> list[Array]:
    mu = 10 ** uniform(-2.7, -0.5)
    a = mu * 10 ** uniform(-0.5, 0.5) + 10 ** uniform(-0.5, 1.5) / days
    b = np.where(uniform(0, 3) < 2, 1, -0.3) * 10 ** uniform(-0.7, 1.2) / days
    return [a**0.5, b, mu**0.5]


def _richards_start(uniform: Callable, days: int) -> list[Array]:
    shape = uniform(-2, 4)
    return [shape, uniform(-1, 3) + np.maximum(shape, 0) - np.log(days), days * uniform(0, 2)]


def _biswas_roy_start(uniform: Callable, days: int) -> list[Array]:
    m, n, peak = uniform(0, 4), np.exp(uniform(-2, 4)), days * 10 ** uniform(-1.3, 0.3)
    return [m**0.5, np.log(n), np.log(peak) - np.log(m / n) / n]


# By model: its columns, its curve, random points, and the parameters that a point stands for.
MODELS: dict[str, tuple[list[str], Callable, Callable, Callable]] = {
    "BirthDeath": (
        ["active", "total"],
        birth_death,
        _birth_death_start,
        lambda x, y, z: (x**2, y, z**2),
    ),
    "Richards": (
        ["total"],
        richards,
        _richards_start,
        lambda x, y, z: (np.minimum(np.expm1(x), 1000), np.exp(y), z),
    ),
    "BiswasRoy": (
        ["new"],
        biswas_roy,
        _biswas_roy_start,
        lambda x, y, z: (np.minimum(x**2, 100), np.exp(y).clip(0.05, 100), np.exp(z).clip(0, 1e6)),
    ),
}


def error_at(model: str, cases: pd.DataFrame, *values: float, **named: float) -> float:
    """The sum of squared residuals, on a grid fine enough to judge between two answers."""
    columns, curve, *_ = MODELS[model]
    counts = cases[columns].to_numpy().T.ravel()
    fine = {"per_day": 64} if curve is birth_death else {}
    with np.errstate(all="ignore"):
        residuals = curve(len(cases), *values, **named, **fine) - counts
        return float((residuals[~np.isnan(counts)] ** 2).sum())


def descend_together(residuals: Callable, x: Array, steps: int = 40) -> Array:
    """Levenberg-Marquardt from each row of `x`. The rows come back in order of their errors."""
    here, damping, moving = residuals(x), np.full(len(x), 0.01), np.arange(len(x))
    errors = (here**2).sum(axis=1)
    for _ in range(steps):
        nudged = residuals((x[moving, None] + 1e-7 * np.eye(3)).reshape(-1, 3))
        slopes = (nudged.reshape(len(moving), 3, -1) - here[moving, None]) / 1e-7
        curvature = slopes @ slopes.swapaxes(1, 2)
        curvature += np.eye(3) * (damping[moving, None, None] * curvature + 1e-30)
        trial = x[moving] - np.linalg.solve(curvature, slopes @ here[moving, :, None])[..., 0]
        there = residuals(trial)
        gain = 1 - (there**2).sum(axis=1) / errors[moving]
        better = moving[gain > 0]
        x[better], here[better] = trial[gain > 0], there[gain > 0]
        errors[better] = (here[better] ** 2).sum(axis=1)
        damping[moving] = np.maximum(damping[moving] * np.where(gain > 0, 0.2, 10), 1e-12)
        moving = moving[abs(gain) > 1e-5]
        if not moving.size:
            break
    return x[errors.argsort()]


def lowest_error(model: str, cases: pd.DataFrame) -> float:
    """The least sum of squared residuals found for a table with a row for every day."""
    columns, curve, random_points, natural = MODELS[model]
    counts, days = cases[columns].to_numpy().T.ravel(), len(cases)
    known = ~np.isnan(counts)
    counts = counts[known]

    def with_height(x: Array) -> tuple[Array, list[float]]:
        """The curves, each at its best height if the model has one, and that of the first."""
        shape = curve(days, *natural(*x.T[..., None])).compress(known, axis=1)
        if curve is biswas_roy:
            return shape, []
        top = shape.max(axis=1, keepdims=True)
        shape /= top
        height = (shape @ counts / (shape * shape).sum(axis=1))[:, None]
        return height * shape, [height[0, 0] / top[0, 0]]

    def residuals(x: Array) -> Array:
        return np.fmin(with_height(x)[0] - counts, 1e30)

    random = np.random.default_rng(1)
    points = np.transpose(
        random_points(lambda low, high: random.uniform(low, high, SCREENED), days)
    )
    blind, others = np.split(points, [STARTS // 2])
    errors = []
    with np.errstate(all="ignore"):
        best = others[(residuals(others) ** 2).sum(axis=1).argsort()[: STARTS // 2]]
        for start in descend_together(residuals, np.vstack([blind, best]))[:FINISHED]:
            x = leastsq(lambda x: residuals(x[None])[0], start, ftol=1e-6, full_output=True)[0]
            errors.append(error_at(model, cases, *natural(*x), *with_height(x[None])[1]))
    return float(np.nanmin(errors))

"""The parametric bootstrap: draw new counts from the fitted model, and fit each set again."""

import math
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from epikit.errors import DataError
from epikit.fitting import wald
from epikit.fitting.estimate import Estimate, Interval, Quantity
from epikit.fitting.multistart import with_dispersion
from epikit.fitting.search import Search
from epikit.models.base import Array, Values
from epikit.progress import with_progress


def generator(seed: int) -> np.random.Generator:
    if not isinstance(seed, Integral) or seed < 0:
        raise DataError(f"seed must be a whole number, 0 or more, not {seed!r}.")
    return np.random.default_rng(seed)


def refits(fit: Estimate, runs: int, seed: int, doubtful: bool) -> pd.DataFrame:
    """A row for each run. One that fails keeps its row, with no model."""
    if not isinstance(runs, Integral) or runs < 1:
        raise DataError(f"runs must be a whole number above 0, such as 200, not {runs!r}.")
    random, noise = generator(seed), fit.search.noise
    # A doubtful fit may lie far out on a plateau, which refits from there would never leave.
    starts = [fit.found.values, {}] if doubtful else [fit.found.values]

    def run(sigma: float) -> dict[str, Any]:
        counts = noise.draw(fit.expected, random, sigma)
        return _refit(fit.search.with_counts(counts), starts)

    sigmas = wald.plausible_sigmas(fit, random, runs)
    rows = with_progress(map(run, sigmas), runs, "refits")
    dispersion = ["dispersion"] if fit.noise == "negbin" else []
    columns = [*fit.found.values, *dispersion, "converged", "model"]
    return pd.DataFrame(rows, columns=columns).rename_axis("run")


def _refit(search: Search, starts: list[Values]) -> dict[str, Any]:
    failed = {"converged": False, "model": None}
    try:
        descents = [search.descend(search.point(start)) for start in starts]
        optimum = min(descents, key=lambda descent: descent.error)
        if search.noise.kind == "negbin":
            search, optimum = with_dispersion(search, optimum)
    except (ArithmeticError, ValueError):
        return failed
    if not optimum.is_finite:
        return failed
    found = {"converged": optimum.converged, "model": search.model(optimum.values)}
    return {**optimum.values, "dispersion": search.noise.k, **found}


def middle(draws: Array, level: float) -> Array:
    """The ends of the middle `level` of the draws, which run down the rows. NaN if too few."""
    rank = math.floor((len(draws) + 1) * (1 - level) / 2 + 1e-9)
    if not rank:
        return np.full((2, *draws.shape[1:]), math.nan)
    return np.sort(draws, axis=0)[[rank - 1, -rank]]


def require_enough(runs: int, level: float) -> None:
    least = math.ceil(2 / (1 - level) - 1 - 1e-6)
    if runs < least:
        raise DataError(f"A level of {level:g} needs at least runs={least}, not {runs}.")


def failures(table: pd.DataFrame) -> list[str]:
    """Refits that did not settle stay in: they are the ones that run off along a ridge."""
    failed = table["model"].isna().sum()
    counts = {"failed": failed, "did not converge": (~table["converged"]).sum() - failed}
    return [f"{count} of {len(table)} {what}" for what, count in counts.items() if count]


def interval(table: pd.DataFrame, quantity: Quantity, level: float) -> Interval:
    """The percentile interval over the refits in which the quantity exists, and who is missing."""
    require_enough(len(table), level)
    draws = np.array([quantity(model) for model in table["model"].dropna()])
    absent = np.isnan(draws)
    notes = [f"none in {absent.sum()} of {len(table)}"] if absent.any() else []
    low, high = middle(draws[~absent], level)
    return low, high, "; ".join(notes + failures(table))

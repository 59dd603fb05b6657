"""Bookkeeping for people who pass through the stages of an illness, as in basu.py."""

from collections.abc import Callable
from functools import lru_cache, wraps
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.linalg.blas import dtbsv

from epikit.models.base import Array


def one_person(days: int) -> Array:
    """A series of so many days, in which one person enters on the first."""
    return np.eye(1, days)[0]


def later(series: Array, days: int) -> Array:
    """The same series, so many days later."""
    return np.concatenate([np.zeros(days), series])[: len(series)]


def cohorts(entering: Array, staying: Array) -> Array:
    """X[n, i]: the people who on day n have already spent i days in a stage.

    X[n, 0] = entering[n], and X[n, i + 1] = staying[i] · X[n − 1, i].
    """
    still_there = np.concatenate([[1], staying[:-1]]).cumprod()
    nobody_before = np.concatenate([entering, np.zeros(len(staying))])  # at negative positions
    day_of_entry = np.arange(len(entering))[:, None] - np.arange(len(staying))
    return nobody_before[day_of_entry] * still_there


def renew(seed: float, T: Array, infectiousness: Array) -> Array:
    """New infections x on days 0, 1, ...: `seed` on day 1, and from then on

    x[n] = T[n] · (infectiousness[0]·x[n − 1] + infectiousness[1]·x[n − 2] + ...).
    """
    # A banded triangular system, which BLAS solves far faster than a loop over days would.
    band = np.multiply.outer(T, np.concatenate([-infectiousness[::-1], [1.0]]))
    seeded = np.zeros(len(T))
    seeded[1] = seed
    return dtbsv(len(infectiousness), band.T, seeded, trans=1, diag=1)


def only_on_day(day: int, share: Any, days: int) -> Array:
    """`share` on that one of so many days, and 0 on the others. A list of shares stays as it is."""
    if hasattr(share, "__len__"):
        return np.asarray(share, dtype=float)
    return share * (np.arange(1, days + 1) == day)


def remembered(*names: str) -> Callable[[Callable[[Any], Any]], Callable[[Any], Any]]:
    """Cache a method that reads only the parameters named, and returns a tuple of arrays."""
    values_of = attrgetter(*names)

    def decorate(method: Callable[[Any], Any]) -> Callable[[Any], Any]:
        @lru_cache(maxsize=64)
        def from_values(values: tuple[Any, ...]) -> Any:
            arrays = method(SimpleNamespace(**dict(zip(names, values, strict=True))))
            for array in arrays:
                array.setflags(write=False)  # the cache hands out these very arrays
            return arrays

        @wraps(method)
        def cached(model: Any) -> Any:
            try:
                return from_values(values_of(model))
            except TypeError:  # a list of rates cannot be a key
                return method(model)

        return cached

    return decorate

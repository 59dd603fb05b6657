"""Whether one number is another, rounded."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epikit.models.base import Array

ALL_DIGITS = 12  # beyond these, two floats differ only by arithmetic

Flags = NDArray[np.bool_]


def _unit(value: Array, digits: int) -> Array:
    """The size of the last of so many significant digits: 10 for two digits of 273."""
    size = np.where(value == 0, 1, np.abs(value))
    return 10.0 ** (np.floor(np.log10(size)) + 1 - digits)


def _is_multiple(value: Array, unit: Array) -> Flags:
    return np.isclose(value / unit, np.round(value / unit), rtol=1e-14, atol=0)


def digits_kept(given: Array, value: Any) -> Array:
    """To how many significant digits each `value` was rounded to get `given`: 0 if it was not."""
    value = np.asarray(value, dtype=float)
    kept = np.zeros(len(given))
    for digits in range(1, ALL_DIGITS):
        unit = _unit(value, digits)
        is_nearest = abs(given - value) <= 0.500001 * unit
        kept[_is_multiple(given, unit) & is_nearest] = digits
    kept[np.isclose(given, value, rtol=10.0**-ALL_DIGITS, atol=0)] = ALL_DIGITS
    return kept


def is_cut_from(given: Array, value: Array) -> Flags:
    """Whether each of `given` is its `value` rounded at all, even up or down as `int` does."""
    is_cut = digits_kept(given, value) >= 1
    for digits in range(2, ALL_DIGITS):
        unit = _unit(value, digits)
        is_cut |= _is_multiple(given, unit) & (abs(given - value) < unit)
    return is_cut

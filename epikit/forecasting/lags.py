"""Looking back along an array of weeks: earlier values, recent sums, and earlier years."""

import numpy as np

from epikit.models.base import Array

LATELY = 12  # weeks
YEAR = 365.25 / 7  # in weeks


def earlier(values: Array, rows: int = 1) -> Array:
    """The value so many rows before each, or NaN."""
    return np.concatenate([np.full(rows, np.nan), values])[: len(values)]


def recent_sum(values: Array, weeks: int = LATELY) -> Array:
    """The sum of the known values in each week and those just before it."""
    return np.convolve(filled(values, 0), np.ones(weeks))[: len(values)]


def recent_mean(values: Array, weeks: int = LATELY, at_least: int = 1) -> Array:
    """Their mean, or NaN where too few are known."""
    known = recent_sum(np.isfinite(values), weeks)
    return recent_sum(values, weeks) / np.where(known >= at_least, known, np.nan)


def in_earlier_years(values: Array, h: int = 0) -> Array:
    """The mean in earlier years, over the three weeks centred h weeks on. NaN in the first year.

    Examples
    --------
    >>> float(in_earlier_years(np.arange(60), h=2)[58])  # weeks 7, 8 and 9
    8.0
    """
    total, known = np.zeros((2, len(values)))
    for year in np.arange(YEAR, len(values) + h + 1, YEAR):
        middle = round(year) - h
        for weeks_ago in range(max(middle - 1, 0), middle + 2):
            then = earlier(values, weeks_ago)
            total += filled(then, 0)
            known += np.isfinite(then)
    return total / np.where(known > 0, known, np.nan)


def filled(values: Array, instead: Array | float) -> Array:
    """The values, with `instead` where they are NaN."""
    return np.where(np.isnan(values), instead, values)

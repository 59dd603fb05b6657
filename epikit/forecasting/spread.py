"""Two ways to spread a single number into quantiles, both from past errors."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epikit.errors import DataError
from epikit.forecasting.weeks import LEVELS, as_table, coming_weeks, daily_totals, weekly
from epikit.models.base import Array

PointForecaster = Callable[[pd.DataFrame, int], ArrayLike]
PAST_FORECASTS = 12


def baseline(cases: pd.DataFrame, weeks: int = 2) -> pd.DataFrame:
    """The same as last week, as the US COVID-19 Forecast Hub spreads it (Cramer et al. 2022).

    Each coming week adds one of the past weekly changes, or its negative, to the week before.
    """
    ends = coming_weeks(cases, weeks)
    daily_totals(cases, at_least=14)  # refuses a table too short to hold one weekly change
    counts = weekly(cases).to_numpy()
    changes = np.concatenate([np.diff(counts), -np.diff(counts)])
    quantiles = [np.quantile(counts[-1] + changes, LEVELS)]
    steps = _at_most(200, changes)  # or the sums would grow as the square of the history
    outcomes = counts[-1] + steps
    for _ in ends[1:]:
        outcomes = np.add.outer(_at_most(2000, outcomes), steps).ravel()
        quantiles.append(np.quantile(outcomes, LEVELS))
    return as_table(quantiles, ends)


def _at_most(size: int, values: Array) -> Array:
    """The values, or an even selection if they are too many to list."""
    return values if values.size <= size else np.quantile(values, (np.arange(size) + 0.5) / size)


def from_past_errors(point: PointForecaster) -> "PastErrors":
    """Make a forecaster from `point(cases, weeks)`, which gives one number for each coming week.

    That number is the median. Around it go the errors that `point` made, at the same horizon, from
    each of the last 12 weeks, and their negatives. Errors are taken in square roots: unlike plain
    differences they grow with the counts, and unlike ratios they do not explode near zero.
    """
    return PastErrors(point)


@dataclass(frozen=True)
class PastErrors:
    """What `from_past_errors` returns: a class, since a closure cannot go to another process."""

    point: PointForecaster

    def __call__(
        self, cases: pd.DataFrame, weeks: int = 2, memory: dict[int, Array] | None = None
    ) -> pd.DataFrame:
        """`memory` keeps point forecasts by number of rows, for one table and one `weeks`."""
        ends = coming_weeks(cases, weeks)
        memory = {} if memory is None else memory
        if len(cases) not in memory or np.isnan(memory[len(cases)]).any():
            memory[len(cases)] = self._roots(cases, weeks)

        counts = weekly(cases)
        happened = np.sqrt(counts.clip(lower=0).to_numpy())
        reported = cases["total"].notna().to_numpy()
        errors: list[list[float]] = [[] for _ in ends]
        for ago, date in enumerate(counts.index[-2::-1][:PAST_FORECASTS], start=1):
            rows = int(np.flatnonzero(reported & (cases.index <= date))[-1]) + 1
            if rows not in memory:
                memory[rows] = np.full(weeks, np.nan)
                with suppress(Exception):  # no forecast then, so no error to learn from
                    memory[rows] = self._roots(cases.iloc[:rows], weeks)
            came, predicted = happened[-ago:][:weeks], memory[rows][:ago]
            for week, error in enumerate(came - predicted):
                if np.isfinite(error):
                    errors[week] += [error, -error]
        if not all(errors):
            raise DataError(
                f"There is no earlier forecast of week {errors.index([]) + 1} to learn the spread "
                "from. Start the table earlier, or forecast from a later date."
            )
        # Weibull's quantiles allow for a next error that is larger than the few seen so far.
        spread = np.array([np.quantile(past, LEVELS, method="weibull") for past in errors])
        # No underestimate can exceed the largest week; one runaway fit must not count for more.
        roots = memory[len(cases)][:, None] + spread.clip(-happened.max(), happened.max())
        return as_table(np.maximum(roots, 0) ** 2, ends)

    def _roots(self, cases: pd.DataFrame, weeks: int) -> Array:
        returned = self.point(cases.copy(), weeks)
        counts = np.array([np.nan])
        with suppress(TypeError, ValueError):
            counts = np.atleast_1d(np.asarray(returned, dtype=float))
        if counts.shape != (weeks,) or not np.isfinite(counts).all():
            raise DataError(f"A point forecast must be {weeks} finite numbers, one for each week.")
        return np.sqrt(np.maximum(counts, 0))

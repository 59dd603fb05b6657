"""From one number a week to a forecast: the baseline, quantiles from past errors, and anchoring."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epikit.errors import DataError
from epikit.forecasting.weeks import LEVELS, as_table, coming_weeks, replaying, weekly, with_total
from epikit.models.base import Array

PointForecaster = Callable[[pd.DataFrame, int], ArrayLike]  # gives one number a week
PAST_FORECASTS = 12


def baseline(cases: pd.DataFrame, weeks: int = 2) -> pd.DataFrame:
    """The same as last week, as the US COVID-19 Forecast Hub spreads it (Cramer et al. 2022).

    Each coming week adds one of the past weekly changes, or its negative, to the week before.

    Parameters
    ----------
    cases : DataFrame
        A case table with at least two weeks of `total`.
    weeks : int

    Examples
    --------
    >>> cases = pd.DataFrame({"total": [0, 100, 220]}, index=[0, 7, 14])  # 100, and then 120
    >>> baseline(cases, weeks=1)[[0.25, 0.5, 0.75]].to_numpy()
    array([[110., 120., 130.]])
    """
    ends = coming_weeks(cases, weeks)
    counts = weekly(cases, at_least=2).to_numpy()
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
    if values.size <= size:
        return values
    # These are evenly spaced quantiles. np.quantile is slow to find so many.
    places = (np.arange(size) + 0.5) / size * (values.size - 1)
    return np.interp(places, np.arange(values.size), np.sort(values))


def from_past_errors(point: PointForecaster) -> "PastErrors":
    """Make a forecaster from `point(cases, weeks)`, which gives one number for each coming week.

    That number is the median. Around it go the errors that `point` made, at the same horizon, from
    each of the last 12 weeks, and their negatives. Errors are taken in square roots: unlike plain
    differences they grow with the counts, and unlike ratios they do not explode near zero.

    Parameters
    ----------
    point : function

    Returns
    -------
    function
        A forecaster, which gives a table of quantiles as `forecast` does.

    Examples
    --------
    >>> import epikit as ek
    >>> def a_tenth_fewer(cases, weeks):
    ...     return weekly(cases).iloc[-1] * 0.9 ** np.arange(1, weeks + 1)
    >>> forecaster = from_past_errors(a_tenth_fewer)
    >>> forecaster(ek.load("covid19", "Italy").loc[:"2020-04-14"], 2)[0.5].round().tolist()
    [24214.0, 21793.0]
    """
    return PastErrors(point)


@dataclass(frozen=True)
class PastErrors:
    """What `from_past_errors` returns: a class, since a closure cannot go to another process."""

    point: PointForecaster

    @property
    def __name__(self) -> str:
        return name_of(self.point)

    def __call__(
        self, cases: pd.DataFrame, weeks: int = 2, memory: dict[int, Array] | None = None
    ) -> pd.DataFrame:
        """`memory` keeps point forecasts by number of rows, for one table and one `weeks`."""
        cases = with_total(cases)
        ends = coming_weeks(cases, weeks)
        memory = {} if memory is None else memory
        if len(cases) not in memory or np.isnan(memory[len(cases)]).any():
            memory[len(cases)] = self._roots(cases, weeks)

        happened = np.sqrt(weekly(cases).clip(lower=0))
        errors = self._past_errors(cases, happened, weeks, memory)
        # Weibull's quantiles allow for a next error that is larger than the few seen so far.
        spread = np.array([np.quantile(past, LEVELS, method="weibull") for past in errors])
        # No underestimate can exceed the largest week; one runaway fit must not count for more.
        spread = spread.clip(-happened.max(), happened.max())
        roots = memory[len(cases)][:, None] + spread
        return as_table(np.maximum(roots, 0) ** 2, ends)

    def _past_errors(
        self, cases: pd.DataFrame, happened: pd.Series, weeks: int, memory: dict[int, Array]
    ) -> list[list[float]]:
        """For each week ahead, the errors of the last 12 forecasts, and their negatives."""
        errors: list[list[float]] = [[] for _ in range(weeks)]
        reported = cases["total"].notna().to_numpy()
        for date in happened.index[:-1][-PAST_FORECASTS:]:
            rows = int(np.flatnonzero(reported & (cases.index <= date))[-1]) + 1
            if rows not in memory:
                memory[rows] = np.full(weeks, np.nan)
                with suppress(Exception), replaying():  # no forecast, no error to learn from
                    memory[rows] = self._roots(cases.iloc[:rows], weeks)
            came_next = happened[happened.index > date]
            for past, came, predicted in zip(errors, came_next, memory[rows], strict=False):
                if np.isfinite(predicted):
                    past.extend([came - predicted, predicted - came])
        if not all(errors):
            raise DataError(
                f"There is no earlier forecast of week {errors.index([]) + 1} to learn the spread "
                "from. Start the table earlier, or forecast from a later date."
            )
        return errors

    def _roots(self, cases: pd.DataFrame, weeks: int) -> Array:
        return np.sqrt(_as_counts(self.point(cases.copy(), weeks), weeks))


def name_of(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def anchored(point: PointForecaster) -> "Anchored":
    """Scale a point forecaster, so that its curve passes through last week's count.

    A curve fitted to a whole wave may miss the latest week widely, and then its forecast starts
    from the wrong place. Anchoring keeps the curve's shape and takes its level from the counts.

    Parameters
    ----------
    point : function
        `point(cases, weeks)` gives one number for each coming week. If it has an argument `first`,
        it is called with `first=0`, and must then give its curve's last known week before them.
        If not, that week is found by running its first two weeks' growth backwards.

    Returns
    -------
    function
        A point forecaster. `from_past_errors` gives it quantiles.

    Examples
    --------
    >>> def halving(cases, weeks):
    ...     return 400 * 0.5 ** np.arange(1, weeks + 1)  # as if last week had brought 400
    >>> cases = pd.DataFrame({"total": [0, 1000]}, index=[0, 7])
    >>> anchored(halving)(cases, 2)
    array([500., 250.])
    """
    if not callable(point):
        raise DataError("anchored takes the function itself, as in anchored(my_forecaster).")
    return Anchored(point)


@dataclass(frozen=True)
class Anchored:
    """What `anchored` returns: a class, since a closure cannot go to another process."""

    point: Any

    @property
    def __name__(self) -> str:
        return f"{name_of(self.point)}, anchored"

    def __call__(self, cases: pd.DataFrame, weeks: int = 2) -> Array:
        observed = max(weekly(cases, at_least=1).iloc[-1], 0)
        fitted, *ahead = self._from_week_zero(cases, weeks)
        if fitted == 0:  # a curve that has died out has no shape to keep
            return np.full(weeks, float(observed))
        return observed * (np.array(ahead) / fitted)

    def _from_week_zero(self, cases: pd.DataFrame, weeks: int) -> Array:
        if "first" in inspect.signature(self.point).parameters:
            return _as_counts(self.point(cases, weeks, first=0), weeks + 1)
        asked = max(weeks, 2)
        ahead = _as_counts(self.point(cases, asked), asked)
        week_zero = ahead[0] ** 2 / ahead[1] if ahead[1] else ahead[0]
        return np.array([week_zero, *ahead[:weeks]])


def _as_counts(returned: Any, weeks: int) -> Array:
    """What a point forecaster returned, checked and floored at zero."""
    counts = np.array([np.nan])
    with suppress(TypeError, ValueError):
        counts = np.atleast_1d(np.asarray(returned, dtype=float))
    if counts.shape != (weeks,) or not np.isfinite(counts).all():
        raise DataError(f"A point forecast must be {weeks} finite numbers, one for each week.")
    return np.maximum(counts, 0)

"""From a case table to weekly counts, and from quantiles to a forecast table."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epikit.cases import clock_of, column_of
from epikit.errors import DataError

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
Forecaster = Callable[[pd.DataFrame, int], pd.DataFrame]


def known_totals(cases: pd.DataFrame) -> pd.Series:
    """The totals that were reported. A forecast starts from the last of them."""
    clock_of(cases)  # refuses what is not a case table
    if "total" not in cases:
        raise DataError(
            "A forecast needs the column 'total'. "
            "From new cases, make it with cases.assign(total=cases.new.cumsum())."
        )
    if getattr(cases.index, "tz", None):  # a change of clocks would make a week 167 hours long
        raise DataError("The dates carry a time zone. Try cases.tz_localize(None).")
    total = pd.Series(column_of(cases, "total"), cases.index).dropna()
    if total.empty:
        raise DataError("The column 'total' is empty. Check the dates you selected.")
    return total


def days(count: Any, index: pd.Index) -> Any:
    """So many days, in a form to add to `index`. Numbers count days, unless named "week"."""
    if isinstance(index, pd.DatetimeIndex):
        return pd.to_timedelta(count, unit="D")
    return count / 7 if str(index.name).lower() == "week" else count


def daily_totals(cases: pd.DataFrame, at_least: int = 0) -> pd.Series:
    """The total on every day up to the last report. A gap's cases are spread evenly over it."""
    total = known_totals(cases)
    index = total.index
    reported = np.round(np.asarray((index - index[-1]) / days(1, index), dtype=float), 6)
    span = int(-reported[0])
    if span < at_least:
        raise DataError(
            f"This forecast needs totals at least {at_least} days apart, and the first and last "
            f"are {span} apart. Start the table earlier, or forecast from a later date."
        )
    grid = np.arange(-span, 1)
    dates = pd.Index(index[-1] + days(grid, index), name=index.name)
    return pd.Series(np.interp(grid, reported, total), dates)


def weekly(cases: pd.DataFrame) -> pd.Series:
    """New cases in each whole week, by its last day. The last week ends on the last report."""
    week_ends = daily_totals(cases).iloc[::-7].iloc[::-1]  # counted back from the last day
    return week_ends.diff().iloc[1:].rename("new")


def coming_weeks(cases: pd.DataFrame, weeks: int) -> pd.Index:
    """The last day of each week to forecast."""
    if not isinstance(weeks, Integral) or weeks < 1:
        raise DataError(f"weeks must be a whole number from 1 up, such as 2, not {weeks!r}.")
    index = known_totals(cases).index
    return pd.Index(index[-1] + days(7 * np.arange(1, weeks + 1), index), name=index.name)


def as_table(quantiles: ArrayLike, ends: pd.Index) -> pd.DataFrame:
    """Quantiles in the shape that every forecaster returns, floored at zero."""
    return pd.DataFrame(np.maximum(quantiles, 0.0), ends, pd.Index(LEVELS, name="level"))

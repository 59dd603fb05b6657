"""From a case table to weekly counts, and from quantiles to a forecast table with its notes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epikit.cases import as_case_table, clock_of, column_of, doubt_about_total
from epikit.errors import DataError
from epikit.models.base import Array

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
MEDIAN = LEVELS.index(0.5)
Forecaster = Callable[[pd.DataFrame, int], pd.DataFrame]  # gives quantiles

_replaying = ContextVar("replaying", default=False)


def known_totals(cases: pd.DataFrame) -> pd.Series:
    """The totals that were reported. A forecast starts from the last of them."""
    cases = as_case_table(cases)
    clock_of(cases)  # refuses rows that are out of order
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
    if str(index.name).lower() == "week":
        return count / 7
    return count


def daily_totals(cases: pd.DataFrame, at_least: int = 0) -> pd.Series:
    """The total on every day up to the last report. A gap's cases are spread evenly over it."""
    total = known_totals(cases)
    day = _days_from_the_last(total.index)
    span = int(-day[0])
    if span < at_least:
        raise DataError(
            f"This forecast needs totals at least {at_least} days apart, and the first and last "
            f"are {span} apart. Start the table earlier, or forecast from a later date."
        )
    every_day = np.arange(-span, 1)
    dates = pd.Index(total.index[-1] + days(every_day, total.index), name=total.index.name)
    return pd.Series(np.interp(every_day, day, total), dates)


def days_reported(cases: pd.DataFrame) -> NDArray[np.bool_]:
    """For each day of `daily_totals`, whether its total was reported."""
    day = _days_from_the_last(known_totals(cases).index)
    return np.isin(np.arange(int(day[0]), 1), day.round())


def _days_from_the_last(index: pd.Index) -> Array:
    return np.asarray((index - index[-1]) / days(1, index), dtype=float).round(6)


def weekly(cases: pd.DataFrame, at_least: int = 0) -> pd.Series:
    """New cases in each whole week, by its last day. The last week ends on the last report.

    Parameters
    ----------
    cases : DataFrame
        A case table with `total`. The cases of a gap are shared evenly among its days.
    at_least : int
        Refuse a table with fewer weeks than this.

    Examples
    --------
    >>> import epikit as ek
    >>> weekly(ek.load("covid19", "Italy").loc[:"2020-04-14"]).iloc[-2:].tolist()
    [29798.0, 26905.0]
    """
    week_ends = daily_totals(cases, 7 * at_least).iloc[::-7].iloc[::-1]  # counted from the end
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


def about_gaps(cases: pd.DataFrame, last_week_reported: bool) -> list[str]:
    """Notes on reports that are missing from the end of the table, or are not running totals."""
    totals = known_totals(cases)
    doubt = doubt_about_total("total", totals.to_numpy())
    notes = [doubt] if doubt else []
    blank = (as_case_table(cases).index > totals.index[-1]).sum()
    if blank:
        rows = "row has" if blank == 1 else f"{blank} rows have"
        notes.append(f"The last {rows} no total, so the forecast starts from the row before.")
    if not last_week_reported:
        notes.append(
            "The last reports are more than a week apart. Their cases are shared evenly among "
            "the weeks between, and the intervals are wider for it."
        )
    return notes


def tell(table: pd.DataFrame, notes: list[str], quiet: bool) -> pd.DataFrame:
    """The table, with the notes in its `attrs`."""
    table.attrs["notes"] = notes
    if not quiet and not _replaying.get():
        for note in notes:
            print(f"Note: {note}")
    return table


@contextmanager
def replaying() -> Iterator[None]:
    """Forecasts made within are of the past, so their notes are not printed."""
    token = _replaying.set(True)
    try:
        yield
    finally:
        _replaying.reset(token)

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
from epikit.errors import DataError, listed
from epikit.models.base import Array
from epikit.wording import print_note

LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
MEDIAN = LEVELS.index(0.5)
Forecaster = Callable[[pd.DataFrame, int], pd.DataFrame]  # gives quantiles

_replaying = ContextVar("replaying", default=False)


def with_total(cases: pd.DataFrame) -> pd.DataFrame:
    """The case table by plain dates, with `total` added up from `new` if it has none."""
    cases = as_case_table(cases)
    clock_of(cases)  # refuses rows that are out of order
    index = cases.index
    if isinstance(index, pd.DatetimeIndex) and (index.tz or not index.is_normalized):
        cases = cases.set_axis(index.tz_localize(None).normalize())
    if "total" in cases:
        return cases
    if "new" not in cases:
        raise DataError("A forecast needs the column 'total' or 'new'. Rename the one you mean.")
    new = pd.Series(column_of(cases, "new"), cases.index)
    total = new.interpolate(limit_area="inside").cumsum().where(new.notna())
    row_before_the_first = total.ffill().isna() & total.shift(-1).notna()
    return cases.assign(total=total.mask(row_before_the_first, 0))


def known_totals(cases: pd.DataFrame) -> pd.Series:
    """The totals that were reported. A forecast starts from the last of them."""
    cases = with_total(cases)
    total = pd.Series(column_of(cases, "total"), cases.index).dropna()
    if total.empty:
        raise DataError("The column of counts is empty. Check the dates you selected.")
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
        reason = (
            f"This forecast needs totals at least {at_least} days apart, and the first and last "
            f"are {span} apart. Start the table earlier, or forecast from a later date."
        )
        raise DataError(" ".join([reason, *about_index(total.index)]))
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
        A case table with `total` or `new`. The cases of a gap are shared evenly among its days.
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


def about_index(index: pd.Index) -> list[str]:
    """A note if rows are numbered, and their name does not say in what unit."""
    if isinstance(index, pd.DatetimeIndex) or str(index.name).lower() in ("day", "t", "week"):
        return []
    advice = "Name it with cases.rename_axis('day') or ('week'), or give the rows dates."
    return [f"The numbers in the index ({index.name or 'unnamed'}) were read as days. {advice}"]


def about_the_table(cases: pd.DataFrame, last_week_reported: bool) -> list[str]:
    """Notes on how the table was read, and on reports that are missing from it."""
    rows, totals = with_total(cases).index, known_totals(cases)
    notes = [*about_index(rows), doubt_about_total("total", totals.to_numpy())]
    if blank := (rows > totals.index[-1]).sum():
        which = "row has" if blank == 1 else f"{blank} rows have"
        notes.append(f"The last {which} no total, so the forecast starts from the row before.")
    has_holes = (rows >= totals.index[0]).sum() > len(totals) + blank
    if has_holes and "total" not in as_case_table(cases):
        notes.append("Blank counts in 'new' were interpolated from the rows on either side.")
    if not last_week_reported:
        notes.append(
            "The last reports are more than a week apart. Their cases are shared evenly among "
            "the weeks between, and the intervals are wider for it."
        )
    return [note for note in notes if note]


def tell(notes: list[str], quiet: bool = False) -> None:
    """Print the notes, but not for every date of a replay."""
    if not quiet and not _replaying.get():
        for note in notes:
            print_note(f"Note: {note}")


@contextmanager
def replaying() -> Iterator[None]:
    """Forecasts made within are of the past, so their notes are not printed."""
    token = _replaying.set(True)
    try:
        yield
    finally:
        _replaying.reset(token)


def as_quantiles(returned: Any, weeks: int) -> Array:
    """The quantiles that a forecaster returned, or why they cannot be used.

    Levels are rounded, since (1 - 0.95) / 2 is not quite 0.025.
    """
    wanted = f"a table of {weeks} rows (weeks) and the columns {listed(map(str, LEVELS))}"
    if not isinstance(returned, pd.DataFrame):
        raise DataError(
            f"It returned {type(returned).__name__}, not {wanted}. "
            "If it gives one number a week, wrap it in from_past_errors."
        )
    levels = list(pd.to_numeric(list(returned), errors="coerce").astype(float).round(6))
    if len(returned) != weeks or any(levels.count(level) != 1 for level in LEVELS):
        raise DataError(
            f"It has {len(returned)} rows and the columns {list(returned)}, not {wanted}."
        )
    cells = returned.to_numpy()[:, [levels.index(level) for level in LEVELS]].ravel()
    quantiles = pd.to_numeric(cells, errors="coerce").astype(float).reshape(weeks, -1)
    if not np.isfinite(quantiles).all():
        raise DataError("It has quantiles that are missing, infinite or not numbers.")
    if (np.diff(quantiles) < 0).any():
        raise DataError("It has quantiles that fall as the level rises.")
    return quantiles

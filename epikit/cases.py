"""Case tables: their columns, the time of each row, and restarting them for a new wave."""

from datetime import date as Date
from typing import Any

import numpy as np
import pandas as pd

from epikit.clock import Array, Clock
from epikit.errors import DataError, listed, unknown

# The columns of a case table. `new` is the rise in `total` since the row before.
CUMULATIVE = ("total", "deaths")  # running totals
COLUMNS = ("total", "new", "active", "deaths", "hospitalised", "icu")

_TIME_NAMES = ("date", "day", "t", "time", "week")
_FORTNIGHT = 14  # days; a swap of day and month leaves a longer gap than this
_YEAR_FIRST = r"\d{4}([-/])\d\d?\1\d\d?([ T].*)?"  # the one form of a date that is never in doubt


def as_case_table(cases: Any) -> pd.DataFrame:
    """A table or Series of counts, with its dates or day numbers as the index.

    Parameters
    ----------
    cases : DataFrame or Series
        The time may be in the index, or in a column if the index only numbers the rows. Dates may
        be periods, which stand for their last day, or text with the year first.

    Examples
    --------
    >>> as_case_table(pd.DataFrame({"Date": ["2020-03-02", "2020-03-09"], "total": [4, 9]}))
    ... # doctest: +NORMALIZE_WHITESPACE
                total
    date
    2020-03-02      4
    2020-03-09      9
    """
    if isinstance(cases, pd.Series) and isinstance(cases.name, str):
        cases = cases.to_frame()
    _require_a_table(cases)
    if numbers_its_rows(cases) and (name := _time_column(cases)) is not None:
        cases = cases.set_index(name)
    index = cases.index
    if isinstance(index, pd.DatetimeIndex):
        return cases.rename_axis("date") if index.name not in ("date", None) else cases
    if index.dtype.kind in "iuf" and "date" not in str(index.name).lower():
        return cases
    return cases.set_axis(_as_dates(index).rename("date"))


def numbers_its_rows(cases: pd.DataFrame) -> bool:
    """Whether the index may be pandas' own row numbers, and so say nothing of time."""
    return cases.index.name is None and cases.index.dtype.kind in "iu"


def _require_a_table(cases: Any) -> None:
    if isinstance(cases, pd.Series) and isinstance(cases.name, Date):
        day = f"'{cases.name:%Y-%m-%d}'"
        raise DataError(f"That is one row. For all the rows up to it, add a colon: .loc[:{day}].")
    if not isinstance(cases, pd.DataFrame):
        raise DataError(
            f"Expected a case table (a DataFrame), not a {type(cases).__name__}. Get one from "
            "ek.load or ek.read_cases, or say what a column holds: series.to_frame('total')."
        )
    if not len(cases.index):
        raise DataError(
            "The table has no rows. If you took a window, check that its dates lie within the "
            "data and that the earlier one comes first, as in cases.loc['2020-03-01':'2020-04-10']."
        )


def _time_column(cases: pd.DataFrame) -> Any:
    """The column that tells the time: one of dates if there is any, or else one of day numbers."""
    named = [name for name in cases if str(name).strip().lower() in _TIME_NAMES]
    dated = [name for name, column in cases.items() if _holds_dates(column)]
    called_date = [name for name in named if str(name).strip().lower() == "date"]
    candidates = called_date or dated or named
    if len(candidates) > 1:
        raise DataError(
            f"The columns {listed(map(repr, candidates))} could each tell the time. Choose one, "
            f"as in cases.set_index({candidates[-1]!r})."
        )
    return next(iter(candidates), None)


def _holds_dates(column: pd.Series) -> bool:
    if column.dtype.kind in "iufb" or column.isna().all():
        return False
    first = column.dropna().iloc[0]
    if isinstance(first, Date | pd.Period):
        return True
    return bool(pd.Series([str(first)]).str.match(r"\s*\d+[-/. ]\w+[-/. ,]+\d+|\w+ \d+,? \d{4}")[0])


def _as_dates(index: pd.Index) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp(how="end").normalize()
    text = pd.Series(index.map(str), dtype=object).str.strip()
    dates = pd.to_datetime(
        text.where(text.str.fullmatch(_YEAR_FIRST)), format="ISO8601", errors="coerce"
    )
    if dates.isna().any():
        raise DataError(
            f"Every row needs a date or a day number, and {text[dates.isna()].iloc[0]!r} is not a "
            "date written year first, as in '2020-04-10'. ek.read_cases reads other forms from "
            "the file. Or convert them, as in pd.to_datetime(cases['date'], dayfirst=True)."
        )
    return pd.DatetimeIndex(dates)


def clock_of(cases: pd.DataFrame) -> tuple[Clock, Array]:
    """The clock of a case table, and the time of each row.

    Parameters
    ----------
    cases : DataFrame
        With rising dates or day numbers as its index: see `as_case_table`.

    Examples
    --------
    >>> clock, t = clock_of(pd.DataFrame(index=pd.to_datetime(["2020-03-02", "2020-03-09"])))
    >>> clock.label(1), t.tolist()
    ('2 March 2020', [1.0, 8.0])
    """
    _require_a_table(cases)
    index = cases.index
    time_is_elsewhere = numbers_its_rows(cases) and _time_column(cases) is not None
    if isinstance(index, pd.DatetimeIndex) and not index.hasnans:
        clock = Clock(pd.Timestamp(index[0].date()))
    elif index.dtype.kind in "iuf" and not index.hasnans and not time_is_elsewhere:
        in_weeks = str(index.name).lower() == "week"
        clock = Clock(unit="week" if in_weeks else "day")
    else:
        raise DataError(
            "Every row needs a date or a day number as its index. If the dates are in a column, "
            "try cases.set_index(pd.to_datetime(cases['date']))."
        )
    t = clock.times(index)
    steps = t[1:] - t[:-1]
    if isinstance(index, pd.DatetimeIndex) and (abs(steps) > _FORTNIGHT).any():
        _require_months_in_place(index)
    if (steps < 0).any():
        row = int((steps < 0).argmax())
        raise DataError(
            f"The rows are not in order of time: {clock.label(t[row + 1])} comes after "
            f"{clock.label(t[row])}. Unless that is a typing mistake, try cases.sort_index(). "
            "If they are week numbers from several years, use ek.read_cases."
        )
    if (steps == 0).any():
        twice = clock.label(t[steps.argmin()])
        raise DataError(
            f"The table has more than one row for {twice}. Keep one region at a time, and drop "
            "any row that was entered twice."
        )
    return clock, t


def _require_months_in_place(dates: pd.DatetimeIndex) -> None:
    """Refuse dates of which some were read month first: 3 April as 4 March, but not 13 April."""
    in_doubt = dates.day <= 12
    if in_doubt.all() or len(dates) < 6:
        return
    as_read = np.sort(dates.date)
    swapped = sorted(Date(d.year, d.day, d.month) if d.day <= 12 else d for d in as_read)
    longest_gap = np.diff(np.array(swapped)).max().days
    if longest_gap <= 7 and np.diff(as_read).max().days > _FORTNIGHT:
        raise DataError(
            "Day and month seem to have changed places in some dates: changed back, the rows run "
            f"without a break from {swapped[0]} to {swapped[-1]}. Read the dates again with their "
            "form, as in pd.to_datetime(text, format='%d/%m/%Y'), or use ek.read_cases."
        )


def column_of(cases: pd.DataFrame, name: str) -> Array:
    """One column's counts, with NaN for the unknown."""
    if name not in cases:
        raise unknown("column", name, cases.columns)
    try:
        counts = cases[name].to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise DataError(
            f"The column {name!r} holds text. ek.read_cases turns a file's text into counts."
        ) from None
    if counts.ndim > 1:
        raise DataError(f"The table has more than one column called {name!r}. Keep one.")
    if np.isinf(counts).any():
        raise DataError(f"The column {name!r} holds an infinite count. Use NaN for unknown.")
    return counts


def doubt_about_total(name: str, counts: Array) -> str:
    """A sentence if these known counts fall further and more often than corrections explain."""
    falls = np.diff(counts) < 0
    if falls.sum() < 3:
        return ""
    neighbours = np.lib.stride_tricks.sliding_window_view(np.pad(counts, 1, mode="reflect"), 3)
    smooth = np.median(neighbours, axis=1)  # without any single mistake
    far_below_record = np.maximum.accumulate(smooth) - counts > 0.2 * smooth.max()
    if far_below_record.sum() < 2:
        return ""
    doubt = f"The column {name!r} falls again and again, which running totals cannot"
    if (counts[1:][falls] == 0).mean() > 0.5:
        return f"{doubt}: does 0 stand for no report? If so, write NaN there."
    if (np.diff(counts) <= 0).all():
        return f"{doubt}: was it added up from the last row? Sort by date, and add it up again."
    return (
        f"{doubt}: does it hold each row's new counts? If so, add them up, as in cases.assign("
        f"{name}=cases[{name!r}].cumsum()). If the count starts afresh, take one stretch of it."
    )


def restart(cases: pd.DataFrame, date: Any) -> pd.DataFrame:
    """The table from `date` on, counted as a new wave or season.

    On that day the total equals the active cases, as in Viswanath (2021). In a table with no
    active cases, it equals that row's new cases.

    Parameters
    ----------
    cases : DataFrame
        A case table with the column `total`.
    date : date or day number
        The first row of the wave.

    Returns
    -------
    DataFrame
        The cases taken off the total are in a column `earlier`, which `fit.predict` adds back.

    Examples
    --------
    >>> cases = pd.DataFrame({"total": [900, 902, 907, 920]}, index=[1, 2, 3, 4])
    >>> restart(cases, 3)
       total  earlier
    3    5.0    902.0
    4   18.0    902.0
    """
    cases = as_case_table(cases)
    clock, t = clock_of(cases)
    start = clock.time(date)
    if start not in t:
        nearest = t[abs(t - start).argmin()]
        raise DataError(
            f"The table has no row for {clock.label(start)}. It runs from {clock.label(t[0])} to "
            f"{clock.label(t[-1])}, and its nearest row is {clock.label(nearest)}."
        )
    if "total" not in cases and "new" in cases:
        raise DataError(
            "The table has no column 'total', so it carries nothing over from an earlier wave. "
            f"Just take the rows you want, as in cases.loc[{date!r}:]."
        )
    row = int(t.searchsorted(start))
    total = column_of(cases, "total")
    kind, open_cases = _open_cases(cases, row)
    closed = total[row] - open_cases
    if np.isnan(closed):
        raise DataError(f"To restart on {clock.label(start)}, total and {kind} must both be known.")
    if closed < 0:
        raise DataError(f"More cases are {kind} on {clock.label(start)} than there are in total.")
    wave = cases.iloc[row:]
    return wave.assign(total=total[row:] - closed, earlier=closed + earlier_cases(wave))


def _open_cases(cases: pd.DataFrame, row: int) -> tuple[str, float]:
    """Which cases belong to a wave that starts on this row, and how many they are."""
    if "active" in cases and cases["active"].iloc[row:].notna().any():
        return "active", column_of(cases, "active")[row]
    new = np.diff(column_of(cases, "total"), prepend=np.nan)[row]
    if "new" in cases and pd.notna(cases["new"].iloc[row]):
        new = column_of(cases, "new")[row]
    return "new", np.maximum(new, 0)  # a correction downwards belongs to the wave before


def earlier_cases(cases: pd.DataFrame) -> float:
    """What `restart` took off this table's total."""
    return float(cases["earlier"].max()) if "earlier" in cases else 0.0

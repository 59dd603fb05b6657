"""Time: a model counts days, t = 1, 2, ..., and a table has dates."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epikit.errors import DataError

Array = NDArray[np.float64]
LAST_DATED_DAY = 50_000  # pandas cannot write dates much further off
_DAY = np.timedelta64(1, "D")


def as_times(t: ArrayLike) -> Array:
    """`t` as an array of day numbers."""
    times = np.atleast_1d(t)
    if times.dtype.kind not in "iuf" or times.ndim != 1 or not times.size:
        raise DataError("t must be day numbers, such as range(1, 61). For dates, use fit.predict.")
    if not (abs(times) <= 1e6).all():
        raise DataError("t must be finite, and within a million days of the outbreak's start.")
    return times.astype(float)


@dataclass(frozen=True)
class Clock:
    """Turns a table's index into a model's t, and back.

    Parameters
    ----------
    day_1 : Timestamp, optional
        The date on which t = 1. Without it, the index is t itself.
    unit : {"day", "week"}
        What t counts.

    Examples
    --------
    >>> clock = Clock(pd.Timestamp("2020-02-15"))
    >>> clock.time("2020-04-10"), clock.label(59)
    (56.0, '13 April 2020')
    """

    day_1: pd.Timestamp | None = None
    unit: str = "day"

    def times(self, index: pd.Index) -> Array:
        """The t of each row."""
        if self.day_1 is None:
            if isinstance(index, pd.DatetimeIndex):
                raise DataError("This table has dates, but the fitted one has day numbers.")
            return as_times(index.to_numpy())
        if not isinstance(index, pd.DatetimeIndex):
            raise DataError("This table has day numbers, but the fitted one has dates.")
        if index.tz is not None:
            index = index.tz_localize(None)
        dates = index.to_numpy().astype("datetime64[D]")
        return (dates - self.day_1.to_datetime64()) / _DAY + 1

    def time(self, when: Any) -> float:
        """The t of a date, or of a day number."""
        if isinstance(when, Real):
            return float(as_times(float(when))[0])
        if self.day_1 is None:
            raise DataError(f"This table has no dates, so give a {self.unit} number, not {when!r}.")
        try:
            date = pd.Timestamp(when)
        except (TypeError, ValueError):
            date = pd.NaT
        if date is pd.NaT or date.year == 1:  # pandas gives "20 June" the year 1
            raise DataError(
                f"{when!r} is not a date, or there is no such day. Write it as in '2020-04-10'."
            )
        return float(self.times(pd.DatetimeIndex([date]))[0])

    def index(self, t: Array) -> pd.Index:
        """The nearest dates to the times `t`, or the times themselves."""
        if self.day_1 is not None:
            return pd.DatetimeIndex(self.day_1.to_datetime64() + _DAY * np.rint(t - 1), name="date")
        if (t % 1 == 0).all():
            return pd.Index(t.astype(int), name=self.unit)
        return pd.Index(t, name=self.unit)

    def has_date(self, t: float) -> bool:
        """Whether the time `t` can be written as a date."""
        return self.day_1 is not None and abs(t) < LAST_DATED_DAY

    def label(self, t: float) -> str:
        """A time as it reads in a sentence: '12 February 2020', or 'week 17'."""
        if not self.has_date(t):
            return f"{self.unit} {t:g}"
        date = self.index(np.array([t]))[0]
        return f"{date.day} {date:%B %Y}"

    def worded(self, text: str) -> str:
        """A unit such as 'per day', in this clock's unit."""
        return re.sub(r"\bday", self.unit, text)

"""A case table as new cases on every day, and the days on which those can support an R."""

from dataclasses import dataclass
from itertools import pairwise
from numbers import Real

import numpy as np
import pandas as pd

from epikit.cases import as_case_table, clock_of, column_of, earlier_cases
from epikit.clock import Array, Clock
from epikit.errors import DataError, listed

FEW = 12  # Cori's least number of cases for an R that is good to 30%
LONGEST_SPREAD = 4  # days that one report may cover: a long weekend
FORTNIGHT = 14  # real daily counts fall at least once in so many days
MOST_CORRECTIONS = 0.2  # the share of days on which a true running total might fall
UNKNOWN_SHARE = 0.01  # of a window's serial-interval weight, which may fall on unknown days


@dataclass(frozen=True)
class Daily:
    """New cases by day number, with NaN for the unknown, and what was assumed to get them."""

    new: pd.Series
    clock: Clock
    began_earlier: bool
    notes: list[str]

    def checked_window(self, days: float) -> int:
        if not isinstance(days, Real) or days % 1 != 0 or days < 1:
            raise DataError(f"window={days!r} must be a whole number of days, 1 or more.")
        window = int(days)
        if len(self.new) <= window:
            raise DataError(
                f"A window of {window} days needs {window + 1} days of counts, and the table has "
                f"{len(self.new)}. Add days, or shorten the window."
            )
        return window

    def supported(
        self, R: pd.DataFrame, infectiousness: pd.Series, w: Array, window: int
    ) -> pd.DataFrame:
        """`R` by date, blank where the counts cannot support it, with notes that say why."""
        R = R.iloc[window:].copy()  # nobody in the table can have infected its first day's cases
        notes = list(self.notes)
        is_unknown = self._needs_unknown_days(w, window)[R.index]
        reasons = {
            "it needs days whose cases are unknown": is_unknown,
            "there were too few cases before to infect anyone": ~is_unknown & (infectiousness < 1),
        }
        for reason, is_blank in reasons.items():
            blank = R.index[is_blank[R.index]]
            if len(blank):
                R.loc[blank] = np.nan
                notes.append(f"R is left blank {_on(blank, self.clock)}: {reason}.")
        if R.estimate.isna().all():
            raise DataError(" ".join(["These counts give no estimate of R.", *notes]))

        if self.new.rolling(window).sum().max() < FEW:
            notes.append(
                f"No window holds {FEW} cases, too few for a useful R. Read low and high, not the "
                "estimate, or lengthen the window."
            )
        if self.new.iloc[0] > FEW and not self.began_earlier:
            on_the_past = _weight_on(np.zeros(len(self.new)), True, w, window)
            days = self.new.index[on_the_past > UNKNOWN_SHARE]
            if len(days):
                notes.append(
                    f"The table starts with {self.new.iloc[0]:,.0f} cases in a day. If there were "
                    f"cases before, R is too high up to {self.clock.label(days[-1])}."
                )
        R.index = self.clock.index(R.index.to_numpy(dtype=float))
        R.attrs["notes"] = notes
        return R

    def _needs_unknown_days(self, w: Array, window: int) -> pd.Series:
        is_unknown = self.new.isna()
        in_window = is_unknown.rolling(window).sum() > 0
        weight = _weight_on(is_unknown.to_numpy(), self.began_earlier, w, window)
        return in_window | (weight > UNKNOWN_SHARE)


def _weight_on(marked: Array, before: bool, w: Array, window: int) -> Array:
    """The share of each window's Λ weights that falls on marked days. `before` marks the past."""
    with_past = np.concatenate([np.full(len(w) - 1, before), marked]).astype(float)
    each_day = pd.Series(np.convolve(with_past, w, mode="valid"))
    return each_day.rolling(window).mean().to_numpy()


def daily_cases(cases: pd.DataFrame) -> Daily:
    """The new cases of every day from the table's first to its last."""
    cases = as_case_table(cases)
    clock, t = clock_of(cases)
    if (t % 1 != 0).any():
        raise DataError("R needs a row for each whole day, but some day numbers are fractions.")
    new = _column(cases, "new", t)
    total = _column(cases, "total", t)
    if new.isna().all() and total.isna().all():
        raise DataError(
            f"R needs counts in `new` or `total`. The table has: {', '.join(map(str, cases))}. "
            "Rename one, as in cases.rename(columns={'daily': 'new'})."
        )
    rises = new
    if total.notna().any():
        rises = total.dropna().diff()
    _check_daily(rises.dropna(), t, clock)
    notes = _swapped_columns(new.dropna(), total.dropna())
    new = new.reindex(range(int(t[0]), int(t[-1]) + 1))

    earlier = earlier_cases(cases) + total.iloc[0] - np.nan_to_num(new.iloc[0])
    began_earlier = bool(earlier > FEW)
    if began_earlier:
        notes.append(
            f"The table starts after {earlier:,.0f} cases, whose dates it does not give. "
            "If you have the earlier rows, estimate R from all, and slice the result."
        )
    elif np.isnan(new.iloc[0]):
        new.iloc[0] = total.iloc[0]
        began_earlier = bool(np.isnan(total.iloc[0]))

    shared = _spread(new, rises)
    if shared:
        notes.append(
            f"The cases reported {_on(shared, clock)} are spread evenly over the days since the "
            "report before."
        )
    late = _blank_backlogs(new)
    if late:
        notes.append(
            f"The large count {_on(late, clock)} follows days of zeros. That looks like a pause "
            "in reporting, so those days' cases are taken as unknown."
        )
    awaited = _blank_last_zeros(new)
    if awaited:
        notes.append(
            f"The table ends with no cases {_on(awaited, clock)}, right after many. Those days "
            "look unreported so far, and their cases are taken as unknown."
        )
    falls = new.index[new < 0]
    if len(falls):
        new[falls] = np.nan
        notes.append(
            f"The count is negative {_on(falls, clock)}. A correction hides that day's true "
            "cases, so they are taken as unknown."
        )
    return Daily(new, clock, began_earlier, notes)


def _column(cases: pd.DataFrame, name: str, t: Array) -> pd.Series:
    if name not in cases:
        return pd.Series(np.nan, t.astype(int))
    return pd.Series(column_of(cases, name), t.astype(int))


def _swapped_columns(new: pd.Series, total: pd.Series) -> list[str]:
    """A note if a column of counts behaves like the other kind."""
    if total.empty and len(new) > FORTNIGHT and new.is_monotonic_increasing and new.nunique() > 1:
        return ["These new cases never fall. If they are running totals, call the column `total`."]
    if (total.diff() < 0).mean() > MOST_CORRECTIONS:
        return ["This total often falls. If it holds each day's new cases, call the column `new`."]
    return []


def _spread(new: pd.Series, rises: pd.Series) -> list[int]:
    """Fill `new` from each report's rise since the one before. Returns the reports shared out."""
    shared = []
    is_unknown = new.isna()
    for before, day in pairwise(rises.index):
        covered = slice(before + 1, day)
        if not is_unknown.loc[covered].any():
            continue
        days = day - before
        if days > LONGEST_SPREAD:
            new.loc[covered] = np.nan
            continue
        new.loc[covered] = rises[day] / days
        if days > 1:
            shared.append(day)
    return shared


def _blank_backlogs(new: pd.Series) -> list[int]:
    """Make unknown each long run of zeros amid many cases, and the report that ends it."""
    late = []
    for (before, earlier), (day, count) in pairwise(new[new != 0].items()):
        days = day - before
        if days > LONGEST_SPREAD and earlier > FEW and count / days > FEW:
            new.loc[before + 1 : day] = np.nan
            late.append(day)
    return late


def _blank_last_zeros(new: pd.Series) -> list[int]:
    """Make unknown the zeros that end a table right after many cases. They would drag R down."""
    reports = new[new > 0]
    if reports.empty or reports.iloc[-1] <= FEW:
        return []
    awaited = new.index[(new.index > reports.index[-1]) & (new == 0)]
    new[awaited] = np.nan
    return list(awaited)


def _check_daily(rises: pd.Series, t: Array, clock: Clock) -> None:
    """Refuse weekly rows, and weekly reports that have rows of zeros between them."""
    reports = rises[rises > 0]
    is_weekly = clock.unit == "week" or _are_far_apart(t)
    if len(reports) and reports.median() > FEW:
        is_weekly |= _are_far_apart(reports.index.to_numpy())
    if is_weekly:
        raise DataError(
            "These counts are reported weekly or less often, and R needs daily ones: a week's sum "
            "hides who fell ill after whom. Use ek.fit or ek.forecast, which take weekly rows."
        )


def _are_far_apart(days: Array) -> bool:
    return len(days) > 1 and bool(np.median(np.diff(days)) > LONGEST_SPREAD)


def _on(days: pd.Index | list[int], clock: Clock) -> str:
    """'on 3 May 2020 and 10 May 2020', or for many days their number and span."""
    labels = [clock.label(day) for day in days]
    if len(labels) <= 2:
        return f"on {listed(labels)}"
    return f"on {len(labels)} days between {labels[0]} and {labels[-1]}"

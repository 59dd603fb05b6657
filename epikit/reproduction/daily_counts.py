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
LONGEST_WEEK = 10  # days that a weekly report may cover, when a holiday delays it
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
            if len(blank := R.index[is_blank[R.index]]):
                R.loc[blank] = np.nan
                notes.append(f"R is left blank {_on(blank, self.clock)}: {reason}.")
        if R.estimate.isna().all():
            raise DataError(" ".join(["These counts give no estimate of R.", *notes]))

        is_few = self.new.rolling(window).sum().round(6) < FEW
        if len(few := R.index[is_few[R.index] & R.estimate.notna()]):
            notes.append(
                f"R rests on too few cases (under {FEW} in a window) {_on(few, self.clock)}. "
                "There, read low and high, not the estimate, or lengthen the window."
            )
        if self.new.iloc[0] > FEW and not self.began_earlier:
            on_the_past = _weight_on(np.zeros(len(self.new)), True, w, window)
            if len(days := self.new.index[on_the_past > UNKNOWN_SHARE]):
                notes.append(
                    f"The table starts with {self.new.iloc[0]:,.0f} cases in a day. If there were "
                    f"cases before, R is too high up to {self.clock.label(days[-1])}."
                )
        step = _days_in(self.clock)
        R = R[R.index % step == 0]
        R.index = self.clock.index(R.index.to_numpy() / step)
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


def daily_cases(cases: pd.DataFrame, w: Array) -> Daily:
    """The new cases of every day from the table's first to its last."""
    cases = as_case_table(cases)
    clock, t = clock_of(cases)
    if (t % 1 != 0).any():
        raise DataError(f"R needs whole {clock.unit} numbers, but some are fractions.")
    t = t * _days_in(clock)
    new = _column(cases, "new", t)
    total = _column(cases, "total", t)
    if new.isna().all() and total.isna().all():
        raise DataError(
            f"R needs counts in `new` or `total`. The table has: {', '.join(map(str, cases))}. "
            "Rename one, as in cases.rename(columns={'daily': 'new'})."
        )
    has_total = bool(total.notna().any())
    rises = total.dropna().diff() if has_total else new
    notes = _swapped_columns(new.dropna(), total.dropna())
    if len(fractions := rises.index[abs(rises - rises.round()) > 1e-6]):
        notes.append(
            f"The counts are not whole {_on(fractions, clock)}. The intervals of those windows "
            "hold only for numbers of people, so turn rates or averages back into counts."
        )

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

    rises = rises.fillna(new.iloc[:1])  # the first report rises from nothing
    if (weeks := _weekly_reports(rises, clock)) is None:
        notes += _days_without_reports(rises, clock, has_total)
        new = new.reindex(range(int(t[0]), int(t[-1]) + 1))
        if shared := _spread(new, rises):
            notes.append(
                f"The cases reported {_on(shared, clock)} are spread evenly over the days since "
                "the report before."
            )
    else:
        new = weeks.mask(weeks.index.diff() > LONGEST_WEEK)
        began_earlier |= not new.iloc[0] <= FEW
        notes.append(
            "The counts are weekly, and each is taken to end on its row's date. Daily counts were "
            "reconstructed (Nash et al. 2023), and the intervals do not allow for errors in that."
        )
    if late := _blank_backlogs(new, LONGEST_SPREAD if weeks is None else LONGEST_WEEK):
        notes.append(
            f"The large count {_on(late, clock)} follows days of zeros. That looks like a pause "
            "in reporting, so those days' cases are taken as unknown."
        )
    if awaited := _blank_last_zeros(new):
        notes.append(
            f"The table ends with no cases {_on(awaited, clock)}, right after many. Those days "
            "look unreported so far, and their cases are taken as unknown."
        )
    if len(falls := new.index[new < 0]):
        new[falls] = np.nan
        notes.append(
            f"The count is negative {_on(falls, clock)}. A correction hides that day's true "
            "cases, so they are taken as unknown."
        )
    if weeks is not None:
        new = _days_of_weeks(new, w, began_earlier)
    return Daily(new, clock, began_earlier, notes)


def _column(cases: pd.DataFrame, name: str, t: Array) -> pd.Series:
    counts = column_of(cases, name) if name in cases else np.nan
    return pd.Series(counts, t.astype(int), copy=True)  # pandas 2 would share the user's table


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


def _blank_backlogs(new: pd.Series, longest: int) -> list[int]:
    """Make unknown each long run of zeros amid many cases, and the report that ends it."""
    late = []
    for (before, earlier), (day, count) in pairwise(new[new != 0].items()):
        days = day - before
        if days > longest and earlier > FEW and count / days > FEW:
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


def _weekly_reports(rises: pd.Series, clock: Clock) -> pd.Series | None:
    """The reports, if most are a week apart. Rows of blanks or zeros may stand between them."""
    positive = rises[rises > 0]
    large = positive.median() > FEW  # a few cases may come a week apart by chance
    for reports in rises, rises.dropna(), positive if large else rises:
        gaps = np.diff(reports.index)
        if clock.unit == "week" or (gaps == 7).sum() > max(len(gaps) / 2, 1):
            return reports
    if large and len(gaps) and np.median(gaps) > LONGEST_SPREAD:
        raise DataError("R needs daily counts, or three weekly ones. These are too far apart.")
    return None


def _days_of_weeks(weeks: pd.Series, w: Array, began_earlier: bool) -> pd.Series:
    """Daily counts by Nash, Bhatt, Cori and Nouvellet (2023), doi 10.1371/journal.pcbi.1011439.

    Within a week, cases grow at a rate r and add up to the report. The daily counts give each
    week an R, and the Euler-Lotka equation, 1/R = Σ w(s) exp(−rs), turns that into a better r.
    """
    if len(known := weeks.dropna()) < 2:
        raise DataError("R needs the new cases of several weeks, and they are not known.")
    days = np.arange(weeks.index[0] - 6, weeks.index[-1] + 1)
    week, counts = weeks.index.searchsorted(days), weeks.to_numpy()
    rates = np.linspace(-1, 1, 401)
    log_R = -np.log(np.exp(-np.outer(rates, range(len(w)))) @ w)
    # A week whose R needs unknown days keeps this first r, from the weeks on either side.
    r = np.interp(weeks.index, known.index, np.gradient(np.log1p(known), known.index))
    on_unknown = _weight_on(np.isnan(counts[week]), began_earlier, w, 1)
    has_R = (np.bincount(week, on_unknown) <= 7 * UNKNOWN_SHARE) & (counts > 0)
    for _ in range(10):  # as many rounds as EpiEstim takes
        shape = np.exp(r[week] * (days - weeks.index.to_numpy()[week]).clip(min=-LONGEST_WEEK))
        new = counts[week] * shape / np.bincount(week, shape)[week]
        infectiousness = np.bincount(week, np.convolve(np.nan_to_num(new), w)[: len(days)])
        r[has_R] = np.interp(np.log1p(counts) - np.log1p(infectiousness), log_R, rates)[has_R]
    return pd.Series(new, days)


def _days_without_reports(rises: pd.Series, clock: Clock, has_total: bool) -> list[str]:
    """Notes on zeros that may be days off, and on missing rows that may be zeros."""
    notes, days = [], rises.index
    resumed = days[(rises > FEW) & (rises.shift() == 0)]
    if resumed.isin(resumed + 7).sum() >= 2:
        call = "cases[['total']].drop_duplicates()" if has_total else "cases[cases['new'] != 0]"
        notes.append(
            "The counts stand still on the same days of each week, which makes R swing. If those "
            f"are days without a report, leave them out: {call}"
        )
    if len(after_gaps := days[days.diff() > LONGEST_SPREAD]):
        column, fill = ("total", "method='ffill'") if has_total else ("new", "fill_value=0")
        every_day = "asfreq('D'" if clock.day_1 else f"reindex(range({days[0]}, {days[-1] + 1})"
        call = f"cases[['{column}']].{every_day}, {fill})"
        notes.append(
            f"Days are missing before the count {_on(after_gaps, clock)}, and R needs daily or "
            f"weekly rows. If those days had no cases, put them in: {call}"
        )
    return notes


def _days_in(clock: Clock) -> int:
    return 7 if clock.unit == "week" else 1


def _on(days: pd.Index | list[int], clock: Clock) -> str:
    """'on 3 May 2020 and 10 May 2020', or the number and span of the days in each stretch."""
    times = np.unique(np.ceil(np.divide(days, _days_in(clock))))
    stretches = np.split(times, np.flatnonzero(np.diff(times) > 1) + 1)
    words = []
    for stretch in stretches if len(stretches) <= 3 else [times]:
        labels = [clock.label(t) for t in stretch[[0, -1]][: len(stretch)]]
        span = f"{len(stretch)} {clock.unit}s between {listed(labels)}"
        words += labels if len(stretch) <= 2 else [span]
    return f"on {listed(words)}"

"""What a case table says, week by week, about where its counts are going. Nothing looks ahead."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epikit.forecasting.lags import LATELY, YEAR, earlier, filled, in_earlier_years, recent_mean
from epikit.forecasting.weeks import daily_totals, days_reported
from epikit.models.base import Array

FEWEST_DAYS = 4  # with fewer days to compare, a week is read as a whole
HANDFUL = 5  # at this count, a rise or fall is half chance
FEWEST_WEEKS = 13  # of overlap with earlier years, to judge a likeness by
GREATEST_CHANGE = 0.15  # growth that changes by more in a week is usually a fault in the reports


@dataclass(frozen=True)
class Features:
    """Arrays with a value for each week, made from that week and earlier ones.

    Attributes
    ----------
    count, log_count
        The week's new cases, and log(1 + count).
    reports
        On how many of its days a total was reported: 1 for weekly rows.
    reported
        Whether the count was reported, and is not a share of a longer gap.
    typical_growth, latest_change
        The rise in log count per week, and what the latest reports add to that.
    disagreement
        How far those readings and the plain rise in log count differ.
    zigzag
        How far the log count has lately gone one way and straight back, at least three times.
    backlog
        The part of the log count that is too sudden to be growth.
    start
        The log count to go on from: without the backlog, and steadied if the counts are small.
    above_usual
        The log count, less its mean over the last 12 weeks.
    seasonality
        From 0 to 1: how like earlier years the last year has been.
    """

    count: Array
    log_count: Array
    reports: Array
    reported: Array
    typical_growth: Array
    latest_change: Array
    disagreement: Array
    zigzag: Array
    backlog: Array
    start: Array
    above_usual: Array
    seasonality: Array


def features_of(cases: pd.DataFrame) -> Features:
    """The features in a case table of daily or weekly rows, at least two weeks long.

    Examples
    --------
    >>> doubling = pd.DataFrame({"total": [0, 1000, 3000, 7000]}, index=[0, 7, 14, 21])
    >>> features_of(doubling).typical_growth.round(2)
    array([ nan, 0.69, 0.69])
    """
    total = daily_totals(cases, at_least=14).to_numpy()
    has_report = days_reported(cases)
    count = _by_week(total - earlier(total, 7))[:, -1]
    log_count = np.log1p(count.clip(0))
    reports = _by_week(has_report.astype(float)).sum(axis=1)

    typical, latest = _growth_readings(np.where(has_report, total, np.nan), count)
    readings = [log_count - earlier(log_count), typical, latest]
    backlog = _backlog(log_count, typical)
    return Features(
        count=count,
        log_count=log_count,
        reports=reports,
        reported=(reports > 0) & (earlier(reports) != 0),
        typical_growth=typical.clip(-1, 1),
        latest_change=(latest - typical).clip(-GREATEST_CHANGE, GREATEST_CHANGE),
        disagreement=np.ptp(readings, axis=0).clip(max=1),
        zigzag=_zigzag(count),
        backlog=backlog,
        start=_steadied(log_count - backlog, count),
        above_usual=log_count - recent_mean(log_count),
        seasonality=seasonality(log_count),
    )


def _growth_readings(total: Array, count: Array) -> tuple[Array, Array]:
    """The typical growth and the latest: from days where there are days, else from weeks."""
    latest = _growth(count, 1)
    typical = filled(recent_mean(latest, weeks=2), 0)
    typical[0] = np.nan  # there is no week before the first

    # Each day against the same weekday a week before. The median ignores a holiday or a backlog.
    new = total - earlier(total)
    each_day = _by_week(_growth(np.where(new > HANDFUL, new, np.nan), 7))
    last_two_days = _by_week(_growth(total - earlier(total, 2), 7))[:, -1]
    by_day = (np.isfinite(each_day).sum(axis=1) >= FEWEST_DAYS) & np.isfinite(typical)
    typical[by_day] = np.nanmedian(each_day[by_day], axis=1)
    latest[by_day] = last_two_days[by_day]
    return typical, filled(latest, typical)


def _growth(counts: Array, rows: int) -> Array:
    """The rise in log(1 + count) over so many rows. A count of zero is often no report at all."""
    log_count = np.log1p(np.where(counts > 0, counts, np.nan))
    return log_count - earlier(log_count, rows)


def _zigzag(count: Array) -> Array:
    rise = _growth(count, 1)
    before = earlier(rise)
    there_and_back = np.where(rise * before < 0, np.minimum(abs(rise), abs(before)), 0)
    lately = [filled(earlier(there_and_back, weeks), 0) for weeks in range(LATELY)]
    return np.sort(lately, axis=0)[-3]


def _backlog(log_count: Array, typical: Array) -> Array:
    """How far a week has leapt above both weeks before it, beyond what its growth explains."""
    before = np.maximum(earlier(log_count), earlier(log_count, 2))
    leap = log_count - before - typical.clip(0) - GREATEST_CHANGE
    return np.where(before > 0, leap.clip(0), 0)  # after no cases at all, any count is news


def _steadied(log_count: Array, count: Array) -> Array:
    """A handful of cases is mostly chance, and then the mean of three weeks is a better guide."""
    mean = recent_mean(count.clip(0), weeks=3)
    share = HANDFUL / (HANDFUL + mean)
    return log_count + share * (np.log1p(mean) - log_count)


def _by_week(daily: Array) -> Array:
    """A row for each whole week, counted back from the last day. The first day only starts one."""
    weeks = (len(daily) - 1) // 7
    return daily[-7 * weeks :].reshape(weeks, 7)


def seasonality(log_count: Array) -> Array:
    """1 where the last year's log counts repeat those of earlier years, and 0 where unrelated.

    This is the root of Lin's concordance, a correlation that a difference in level lowers too.
    """
    then = in_earlier_years(log_count)
    now = np.where(np.isnan(then), np.nan, log_count)

    def mean(values: Array) -> Array:
        return recent_mean(values, round(YEAR), at_least=FEWEST_WEEKS)

    apart = mean((now - then) ** 2)
    apart_if_unrelated = mean(now**2) + mean(then**2) - 2 * mean(now) * mean(then)
    concordance = 1 - apart / np.where(apart_if_unrelated > 1e-6, apart_if_unrelated, np.nan)
    return np.sqrt(filled(concordance, 0).clip(0, 1))

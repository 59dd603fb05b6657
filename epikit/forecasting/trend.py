"""The kit's own forecaster: a damped trend, trusted as far as it has lately been right.

Lesson 7 builds a simpler one. Both work on log counts, in which 0.1 is a change of about 10%.
Every array has a value for each week, made from what was known in that week, so the method can look
up its own past errors.
"""

from collections import defaultdict
from collections.abc import Mapping
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from epikit.errors import DataError
from epikit.forecasting.features import Features, features_of
from epikit.forecasting.lags import LATELY, earlier, filled, in_earlier_years, recent_sum
from epikit.forecasting.pooling import pool
from epikit.forecasting.weeks import LEVELS, MEDIAN, about_the_table, as_table, coming_weeks, tell
from epikit.models.base import Array
from epikit.wording import with_remarks

# tools/studies/forecast_constants.py tests these by leaving out seasons and regions.
DAMPING = 0.6  # the share of the typical growth that lasts another week
LATEST_WEIGHT = 0.5
PULL_TO_USUAL = 0.05  # waves end: the share of an excess over the recent mean that goes in a week
PULL_TO_SEASON = 0.2  # the share of the gap to earlier years that closes in a week
POWER = 0.8  # growth fades, so h weeks bring h ** POWER times one week's
PRIOR = 0.5  # the evidence that it takes to halve our trust in a trend
WIDTH_PER_WEEK = 0.07
WIDTH_PER_ERROR = 0.4
WIDTH_PER_DISAGREEMENT = 0.2

ROOM_BELOW = 0.2  # more width per week, downwards: a new outbreak may be stamped out
GREATEST_STEP = 0.5  # a week's change or error counts for no more, so no one fault rules the record
GREATEST_LOG_COUNT = 100  # far beyond any count; keeps a forecast of years ahead from overflowing
STUDENT_T = stdtrit(5, LEVELS).round(12)  # Student's t. Older SciPy puts its median at 7e-17

# The last week's reports may not all be in yet: usually a few are missing, and sometimes most.
ROOM_ABOVE = 0.08  # assumed: late reports often add this share to a newly published weekly count
LONGEST_DELAY = 3  # weeks; a fall that has lasted longer is believed
CHANCE_IF_LOW = 0.05  # that a surprisingly low week is incomplete
CHANCE_IF_EMPTY = 0.9  # that a surprisingly empty one is


def forecast(
    cases: pd.DataFrame | Mapping[Any, pd.DataFrame], weeks: int = 2, *, quiet: bool = False
) -> pd.DataFrame:
    """Quantiles of the new cases in each coming week.

    Parameters
    ----------
    cases : DataFrame, or a dict of them by region
        A case table of daily or weekly rows, with at least two weeks of `total` or `new`. Give all
        the history that you have: earlier years are used as far as this one has resembled them.
        Weekly rows get more room above the median, since late reports often raise the last one.
        Regions in a dict learn from each other, as far as they have moved together.
    weeks : int
        How many weeks to forecast, from the last known total.
    quiet : bool
        Do not print the notes. They are kept in `attrs["notes"]` either way.

    Returns
    -------
    DataFrame
        A row for each week, named by its last day, and a column for each level in `LEVELS`.
        The column 0.5 is the median, and 0.025 to 0.975 is a 95% prediction interval. A remark
        says what growth the median assumes, and `attrs["growth_rate"]` has that rate per day.
        For a dict, the rows are by region and date: `.loc["Ohio"]` is one region's forecast.

    See Also
    --------
    backtest : Find out how well it would have done on your own table.

    Examples
    --------
    >>> import epikit as ek
    >>> italy = ek.load("covid19", "Italy").loc[:"2020-04-12"]
    >>> ahead = ek.forecast(italy, weeks=2)
    >>> ahead[[0.025, 0.5, 0.975]].round(-3)  # doctest: +NORMALIZE_WHITESPACE
    level         0.025    0.500    0.975
    date
    2020-04-19  10000.0  25000.0  47000.0
    2020-04-26   5000.0  23000.0  65000.0
    Remark: The median assumes a change of -9% in the first week (r =
    -0.013 a day), after -12% in the last. Trends are damped.
    """
    if isinstance(cases, Mapping):
        table = _forecast_regions(cases, weeks)
    else:
        ends, features = coming_weeks(cases, weeks), features_of(cases)
        table = _as_forecast(_record(features, weeks)[:, -1], ends, cases, features)
    tell(table.attrs["notes"], quiet)
    return table


def _forecast_regions(regions: Mapping[Any, pd.DataFrame], weeks: int) -> pd.DataFrame:
    """Pool the regions that end on the usual date, and forecast any others alone."""
    ends, features, notes = {}, {}, defaultdict(list)
    for name, cases in regions.items():
        try:
            ends[name], features[name] = coming_weeks(cases, weeks), features_of(cases)
        except DataError as error:
            notes[f"Left out. {error}"].append(name)
    if not features:
        raise DataError(" ".join(["There is no region to forecast.", *_by_region(notes)]))
    usual = mode(dates[0] for dates in ends.values())
    together = [name for name in ends if ends[name][0] == usual]

    alone = {name: _record(one, weeks) for name, one in features.items()}
    ahead = {name: record[:, -1] for name, record in alone.items()}
    learnt: list[dict[str, float]] = []
    if len(together) > 1:
        counts = [np.where(features[n].reported, features[n].log_count, np.nan) for n in together]
        pooled, learnt = pool(counts, [alone[name] for name in together])
        ahead.update(zip(together, pooled, strict=True))

    tables = {n: _as_forecast(ahead[n], ends[n], regions[n], features[n]) for n in ends}
    for name, one in tables.items():
        if ends[name][0] != usual:
            notes["Forecast alone, as its reports end on another date than most."].append(name)
        for note in one.attrs["notes"]:
            notes[note].append(name)
    table = pd.DataFrame(pd.concat(tables, names=["region"]))
    rates = {name: one.attrs["growth_rate"] for name, one in tables.items()}
    table.attrs = {"notes": _by_region(notes), "growth_rate": rates, "pooling": learnt}
    return table


def _record(features: Features, weeks: int) -> Array:
    """The log quantiles by week ahead, week in which they were forecast, and level."""
    return np.array([log_quantiles(features, h) for h in range(1, weeks + 1)])


def _by_region(notes: Mapping[str, list[Any]]) -> list[str]:
    return [f"{', '.join(map(str, names))}: {note}" for note, names in notes.items()]


def _as_forecast(
    logs: Array, ends: pd.Index, cases: pd.DataFrame, features: Features
) -> pd.DataFrame:
    """One region's table, from its log quantiles, with its notes and the growth that it assumes."""
    ahead, notes = allow_for_reporting_delay(np.expm1(logs), features)
    table = as_table(ahead, ends)
    notes += about_the_table(cases, features.reported[-1])
    table.attrs = {"notes": notes, "growth_rate": np.nan}
    before, last, coming = *features.count[-2:], table[0.5].iloc[0]
    if min(before, last, coming) <= 0:
        return table
    table.attrs["growth_rate"] = rate = float(np.log(coming / last) / 7)
    change = f"{coming / last - 1:+.0%} in the first week (r = {rate:.3f} a day)"
    remark = f"The median assumes a change of {change}, after {last / before - 1:+.0%} in the last."
    seasonal = " Earlier years guide the median too." if features.seasonality[-1] > 0 else ""
    return with_remarks(table, [f"{remark} Trends are damped.{seasonal}"])


def centre(features: Features, h: int) -> Array:
    """The median log count, h weeks on."""
    growth = (
        DAMPING * features.typical_growth
        + LATEST_WEIGHT * features.latest_change
        - PULL_TO_USUAL * features.above_usual * (1 - features.seasonality)
    )
    gap = filled(in_earlier_years(features.log_count, h) - features.log_count, 0).clip(-1, 1)
    trusted = trust(growth, features.log_count) * growth
    seasonal = PULL_TO_SEASON * gap * features.seasonality
    return (features.start + (trusted + seasonal) * h**POWER).clip(0)


def trust(growth: Array, log_count: Array) -> Array:
    """The share of the expected growth that has lately come true: a least-squares slope."""
    expected = earlier(growth).clip(-GREATEST_STEP, GREATEST_STEP)
    came = (log_count - earlier(log_count)).clip(-GREATEST_STEP, GREATEST_STEP)
    slope = (recent_sum(expected * came) + PRIOR) / (recent_sum(expected**2) + PRIOR)
    return slope.clip(0, 1)


def log_quantiles(features: Features, h: int) -> Array:
    """The log count h weeks on: a row for each week of the table, and a column for each level."""
    middle = centre(features, h)
    errors = np.where(features.reported, abs(features.log_count - earlier(middle, h)), np.nan)
    unknown = 1 - recent_sum(np.isfinite(errors)) / LATELY  # the share of weeks with no record
    usual_error = _usual_error(errors, unknown, features.seasonality, h) + features.backlog
    width = WIDTH_PER_WEEK * h + WIDTH_PER_ERROR * usual_error
    width += WIDTH_PER_DISAGREEMENT * features.disagreement
    width = np.maximum(width, features.zigzag / 2)  # so that the 95% interval holds the next one
    chance = np.exp(-middle / 2)  # a count of n varies by 1 / sqrt(n) of itself
    spread = np.outer(np.hypot(width, chance), STUDENT_T)
    spread += np.outer(ROOM_BELOW * h * unknown, STUDENT_T.clip(max=0))
    return (middle[:, None] + spread).clip(max=GREATEST_LOG_COUNT)


def _usual_error(errors: Array, unknown: Array, seasonality: Array, h: int) -> Array:
    """The mean error lately, and at this time of earlier years. No record counts as the worst."""
    worst = GREATEST_STEP * np.sqrt(h)
    errors = errors.clip(max=worst)
    lately = recent_sum(errors) / LATELY + unknown * worst
    at_this_season = filled(in_earlier_years(errors, h), lately)
    share = seasonality / 2
    return (1 - share) * lately + share * at_this_season


def allow_for_reporting_delay(ahead: Array, features: Features) -> tuple[Array, list[str]]:
    """The forecast, with room above it if the last week may be incomplete, and a note.

    Weeks are in doubt if they fell below the 95% intervals forecast just before them. If there is
    one chance in twenty that they are incomplete, the top twentieth of the forecast comes from
    before them too.
    """
    if features.reports[-1] == 1:
        ahead = ahead * np.where(np.array(LEVELS) > 0.5, 1 + ROOM_ABOVE, 1)
    doubted = _weeks_in_doubt(features)
    if not doubted:
        return ahead, []

    horizons = range(doubted, doubted + len(ahead) + 1)
    expected, *without_them = np.expm1([log_quantiles(features, h)[-1 - doubted] for h in horizons])
    count = features.count[-1]
    at_the_top = np.array(LEVELS) >= 1 - (CHANCE_IF_LOW if count > 0 else CHANCE_IF_EMPTY)
    which = "It" if doubted == 1 else f"The last {doubted} weeks"
    note = (
        f"The last week has {count:,.0f} cases, where about {expected[MEDIAN]:,.0f} were expected. "
        f"{which} may be unreported or incomplete, so the intervals reach higher. If you know "
        "that reports are still to come, leave those rows out and forecast further ahead."
    )
    return np.where(at_the_top, np.maximum(ahead, without_them), ahead), [note]


def _weeks_in_doubt(features: Features) -> int:
    """The longest run of last weeks that all fell below the forecast made before the run."""
    lowest = np.floor(np.expm1(_record(features, LONGEST_DELAY)[..., 0]))
    for run in range(min(LONGEST_DELAY, len(features.count) - 2), 0, -1):
        if (features.count[-run:].clip(0) < lowest[:run, -1 - run]).all():
            return run
    return 0

"""The kit's own forecaster: a cautious trend, trusted as far as it has lately been right.

Everything is in logarithms of weekly counts, where growth is a difference and 0.1 is about 10%.
The constants were chosen on COVID-19 in 20 countries; docs/forecasting.md tests them on others.
"""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from epikit.forecasting.weeks import LEVELS, as_table, coming_weeks, daily_totals

MEMORY = 12  # weeks of history that count as "lately"
WORST_ERROR = 0.5  # a bigger miss counts as this much: most are faults in the reports
# A bell curve with heavy tails. Older SciPy puts its median at 7e-17, hence the rounding.
STUDENT_T = stdtrit(5, LEVELS).round(12)


def forecast(cases: pd.DataFrame, weeks: int = 2) -> pd.DataFrame:
    """Quantiles of the new cases in each coming week. Needs two weeks of `total`."""
    ends = coming_weeks(cases, weeks)
    total = daily_totals(cases, at_least=14)
    # Each series below has a value for every day, made from what was known on that day.
    level = _log(total.diff(7))
    growth, disagreement = _growth(total, level)
    flat = _log(total.diff(21) / 3).fillna(level)

    # Blend the trend with a flat line, leaning hard towards the one that has missed by less.
    trend_miss, flat_miss = _miss(level + growth, level, 1), _miss(flat, level, 1)
    trust = flat_miss**6 / (flat_miss**6 + trend_miss**6)
    trust = trust.where(growth.shift(7).notna(), 1.0)  # until the trend has a record

    quantiles = []
    for week in range(1, weeks + 1):
        centre = trust * (level + growth * week**0.8) + (1 - trust) * flat
        spread = 0.05 * week + 0.4 * _miss(centre, level, week) + 0.25 * disagreement
        middle = max(centre.iloc[-1], 0.0)
        chance = np.exp(-middle / 2)  # a count of n varies by 1 / sqrt(n) of itself
        quantiles.append(np.expm1(middle + np.hypot(spread.iloc[-1], chance) * STUDENT_T))
    return as_table(quantiles, ends)


def _growth(total: pd.Series, level: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The growth to expect next week, and how far three readings of it disagree."""
    weekly_growth = level.diff(7)
    last_two_days = _log(total.diff(2)).diff(7)
    # Each day against the same weekday a week before. The median ignores a holiday or a backlog.
    new = total.diff()
    each_day = _log(new.where(new > 0)).diff(7)
    typical_growth = (
        each_day.rolling(7, min_periods=1).median().fillna(0).where(weekly_growth.notna())
    )

    latest_change = (last_two_days - typical_growth).clip(-0.15, 0.15)
    above_usual = (level - level.rolling(7 * MEMORY, min_periods=1).mean()).clip(-2, 2)
    # The last term is there because waves end.
    growth = 0.75 * typical_growth.clip(-1, 1) + 0.5 * latest_change - 0.05 * above_usual

    readings = np.ptp([weekly_growth, last_two_days, typical_growth], axis=0)
    return growth, pd.Series(readings, total.index).clip(upper=1)


def _miss(predicted: pd.Series, level: pd.Series, week: int) -> pd.Series:
    """The mean recent error of predictions made `week` weeks ahead; the worst, if none is known."""
    errors = (level - predicted.shift(7 * week)).abs().clip(0.001, WORST_ERROR)
    return errors.rolling(7 * MEMORY, min_periods=1).mean().fillna(WORST_ERROR)


def _log(counts: pd.Series) -> pd.Series:
    """log(1 + count), with a fall in the total read as no cases."""
    return np.log1p(counts.clip(lower=0))

"""Partial pooling: each region's forecast moves towards what all the regions suggest for it.

Everyone's past errors say how far to move, and how much narrower the intervals may be. Each table
here holds log counts, with a row for each week and a column for each region. A width is the
distance from a median to its 0.9 quantile.

For each week ahead, with means over regions weighted by 1/width², so that noisy ones count little:

1. A common curve adds up the regions' mean growth.
2. A region's share is its mean distance from that curve over the last three weeks. The gap is from
   its own median to where that share would take it.
3. The pooled median is median + weight × gap. The weight is the least-squares slope of past errors
   on past gaps, both in widths, and is kept between 0 and 1.
4. An 80% interval reaches one width each way. If 80% of the past errors were smaller, every
   quantile is scaled down. None is widened, as a region's width already holds its recent errors.

With few errors, the weight and the scale stay near their values for the week before.
"""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from epikit.forecasting.features import HANDFUL
from epikit.forecasting.lags import YEAR
from epikit.forecasting.weeks import LEVELS, MEDIAN
from epikit.models.base import Array

SHARE_WEEKS = 3  # over which a region's share of the cases is averaged
RECORD_WEEKS = round(YEAR)  # of past errors to learn from, so that every season is among them
GREATEST_ERROR = 2  # in widths: no one fault in the reports may decide the weight
POISSON_WIDTH = stdtrit(5, 0.9)  # the width of a count of 1 by chance alone; pooling cannot cut it


def pool(log_counts: list[Array], alone: list[Array]) -> tuple[Array, list[dict[str, float]]]:
    """The log quantiles by region, week ahead and level, and what was learnt for each week ahead.

    Each region gives its weekly log counts, NaN where unreported, and the log quantiles that it
    forecast alone, by week ahead, week of the forecast and level. All end in the same week.
    """
    log_count = _side_by_side(log_counts)
    weight, scale = 0.0, 1.0  # with no evidence, each region keeps its own forecast
    ahead, learnt = [], []
    for h, forecasts in enumerate(zip(*alone, strict=True), start=1):
        median = _side_by_side([own[:, MEDIAN] for own in forecasts])
        width = _side_by_side([own[:, LEVELS.index(0.9)] for own in forecasts]) - median

        gap = (from_its_share(log_count, median, width) - median).clip(-1, 1).fillna(0)
        error = (log_count - median.shift(h)) / width.shift(h)
        weight = pooling_weight(error, (gap / width).shift(h), prior=weight)
        pooled = (median + weight * gap).clip(lower=0)

        # Regions with next to no cases are always forecast well, which says nothing of the others.
        said = pooled.where(pooled > np.log1p(HANDFUL)).shift(h)
        scale = interval_scale((log_count - said) / width.shift(h), prior=scale)

        centre = pooled.to_numpy()[-1, :, None]
        spread = np.array([own[-1] - own[-1, MEDIAN] for own in forecasts])
        poisson = POISSON_WIDTH * np.exp(-centre / 2) / width.to_numpy()[-1, :, None]
        ahead.append(centre + spread * poisson.clip(scale, 1))
        learnt.append({"week": h, "weight": weight, "scale": scale})
    return np.stack(ahead, axis=1), learnt


def from_its_share(
    log_count: pd.DataFrame, median: pd.DataFrame, width: pd.DataFrame
) -> pd.DataFrame:
    """Each region's median if it kept its recent share of a curve that is common to all."""

    def mean_of_all(growth: pd.DataFrame) -> pd.Series:
        precision = (1 / width**2).where(growth.notna())
        return (precision * growth).sum(axis=1) / precision.sum(axis=1)

    common = mean_of_all(log_count.diff().clip(-1, 1)).fillna(0).cumsum()
    share = log_count.sub(common, axis=0).rolling(SHARE_WEEKS, min_periods=1).mean()
    return share.add(common + mean_of_all(median - log_count), axis=0)


def pooling_weight(error: pd.DataFrame, gap: pd.DataFrame, prior: float) -> float:
    """The share of the gap that would best have cancelled the errors: a least-squares slope."""
    y = error.tail(RECORD_WEEKS).clip(-GREATEST_ERROR, GREATEST_ERROR).to_numpy()
    x = gap.tail(RECORD_WEEKS).where(np.isfinite(y)).to_numpy()
    return float(np.clip((np.nansum(x * y) + prior) / (np.nansum(x**2) + 1), 0, 1))


def interval_scale(error: pd.DataFrame, prior: float) -> float:
    """What the 80% intervals could have been multiplied by, and held 80% of the counts."""
    sizes = error.tail(RECORD_WEEKS).abs().stack().dropna()
    weeks = len(sizes) / len(error.columns)
    return float(min((weeks * sizes.quantile(0.8) + prior) / (weeks + 1), 1)) if weeks else prior


def _side_by_side(columns: list[Array]) -> pd.DataFrame:
    """Weekly values that end in the same week, with NaN before a region's first."""
    table = np.full((max(map(len, columns)), len(columns)), np.nan)
    for number, column in enumerate(columns):
        table[-len(column) :, number] = column
    return pd.DataFrame(table)

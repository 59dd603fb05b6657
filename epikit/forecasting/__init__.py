"""Forecasts of weekly new cases, and a fair contest between them.

A forecaster is any function `f(cases, weeks)` that gives a row per coming week and a column per
level in `LEVELS`. `from_past_errors` makes one from a function that gives a single number a week.

The kit's forecaster is in trend.py, what it reads from a table in features.py, and how regions
learn from each other in pooling.py. The contest is in scores.py, point_forecasts.py and papers.py.
"""

from epikit.forecasting.point_forecasts import anchored, baseline, from_past_errors
from epikit.forecasting.scores import backtest, leaderboard, wis
from epikit.forecasting.trend import forecast
from epikit.forecasting.weeks import LEVELS, weekly

__all__ = [
    "LEVELS",
    "anchored",
    "backtest",
    "baseline",
    "forecast",
    "from_past_errors",
    "leaderboard",
    "weekly",
    "wis",
]

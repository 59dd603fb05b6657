"""Remake the forecasts that lesson 7 stores, and rerun the lesson: python tools/forecast_contest.py

Seven countries, with forecasts a week apart from 27 days after the first day with 100 new cases
to 17 July 2020. Takes about two minutes.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import epikit as ek
from epikit.forecasting import from_past_errors, weekly
from epikit.forecasting.papers import ANCHORED, PAPERS, first_hundred
from epikit.forecasting.scores import QUANTILES
from epikit.forecasting.weeks import Forecaster
from epikit.models.base import Array
from tools.refresh import NOTEBOOKS, refresh

sys.path.insert(0, str(NOTEBOOKS))

from support.forecast_contest import cautious

COUNTRIES = ["Canada", "Germany", "India", "Italy", "Spain", "UK", "USA"]
FORECASTS = NOTEBOOKS / "support" / "forecast_contest.csv"
INTERVALS = NOTEBOOKS / "support" / "forecast_contest.intervals.csv"
FORTNIGHT = pd.Timedelta(days=14)
SEED = 0


def same_as_last_week(cases: pd.DataFrame, weeks: int) -> Array:
    return np.full(weeks, weekly(cases).iloc[-1])


# The control shows what the shared rule alone costs.
ENTRANTS: dict[str, Forecaster] = {
    **PAPERS,
    **{f"{name}, anchored": forecaster for name, forecaster in ANCHORED.items()},
    "control": from_past_errors(same_as_last_week),
    "forecast": ek.forecast,
    "cautious": cautious,
}


def regions() -> dict[str, pd.DataFrame]:
    return {country: ek.load("covid19", country) for country in COUNTRIES}


def dates(cases: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.date_range(first_hundred(cases) + pd.Timedelta(days=27), "2020-07-17", freq="7D")


def contest() -> pd.DataFrame:
    """The backtest of the papers' methods and the kit's own."""
    countries = regions()
    when = {country: dates(cases) for country, cases in countries.items()}
    return ek.backtest(ENTRANTS, countries, when)


def own_interval(cases: pd.DataFrame, date: pd.Timestamp) -> tuple[float, float, float]:
    """The birth-and-death fit's total 14 days on, between the ends of its own 95% interval."""
    fit = ek.fit(ek.BirthDeath, cases.loc[:date])
    last = fit.predict(date + FORTNIGHT, interval="observation", seed=SEED).iloc[-1]
    return last.total_low, last.total, last.total_high


def own_intervals() -> pd.DataFrame:
    rows = [
        (country, date, *own_interval(cases, date), cases.total[date + FORTNIGHT])
        for country, cases in regions().items()
        for date in dates(cases)
    ]
    return pd.DataFrame(rows, columns=["region", "date", "low", "predicted", "high", "observed"])


def store(table: pd.DataFrame, path: Path) -> None:
    """In whole cases. The lesson works out the scores as it reads them."""
    table.to_csv(path, index=False, float_format="%.0f", lineterminator="\n")


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    columns = ["forecaster", "region", "date", "week", "observed", *QUANTILES, "failure"]
    store(contest()[columns], FORECASTS)
    store(own_intervals(), INTERVALS)
    refresh(NOTEBOOKS / "07_forecast_contest.ipynb")
    print("Stored the forecasts and reran lesson 7. Check its words against its new outputs.")


if __name__ == "__main__":
    main()

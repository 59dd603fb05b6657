"""Score regions forecast together against the same regions forecast alone, on revised counts.

    python -m tools.studies.forecast_pooling FOLDER

The folder holds the files of forecast_hubs.py and forecast_skill.py, and nyt_us_states.csv, which
is us-states.csv from github.com/nytimes/covid-19-data.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import epikit as ek
from tools.studies.forecast_hubs import Regions, read_rounds
from tools.studies.forecast_skill import SUNDAYS, read_countries


def together_over_alone(regions: Regions, dates: Any) -> pd.DataFrame:
    alone = ek.backtest(ek.forecast, regions, dates, 4)
    together = ek.backtest({"together": ek.forecast}, regions, dates, 4, together=True)
    scores = pd.concat([alone, together]).query("forecaster != 'baseline'")
    scores["forecaster"] = scores["forecaster"].replace("forecast", "baseline")
    scores["weeks"] = np.where(scores["week"] <= 2, "1 and 2", "3 and 4")
    return ek.leaderboard(scores, by="weeks").rename(index={"baseline": "alone"})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    countries = dict(list(read_countries(folder / "countries_aggregated.csv.gz").items())[:40])
    rows = pd.read_csv(folder / "nyt_us_states.csv", parse_dates=["date"]).set_index("date")
    states = {name: one["cases"].to_frame("total") for name, one in rows.groupby("state")}
    flu = read_rounds(folder, "flu")["final"]
    studies = {
        "US states, 2020": (states, pd.date_range("2020-03-29", rows.index[-1], freq="7D")[:-1]),
        "40 countries": (countries, SUNDAYS),
        "flu, 2022-23": (flu, pd.date_range("2022-10-15", "2023-03-31", freq="14D")),
        "flu, 2023-24": (flu, pd.date_range("2023-10-14", "2024-03-31", freq="14D")),
    }
    for name, study in studies.items():
        print(name, together_over_alone(*study).round(3).to_string(), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()

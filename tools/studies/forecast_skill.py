"""Score ek.forecast against the baseline on COVID-19 in many countries.

    python tools/studies/forecast_skill.py countries_aggregated.csv.gz

The file is data/countries-aggregated.csv from github.com/datasets/covid-19, gzipped or not.
Countries are ranked by their total on 5 August 2021.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import epikit as ek

SUNDAYS = pd.date_range("2020-07-05", "2021-07-18", freq="7D")


def read_countries(path: Path) -> dict[str, pd.DataFrame]:
    """A case table for each country, the one with most cases first."""
    rows = pd.read_csv(path, parse_dates=["Date"])
    totals = rows.pivot(index="Date", columns="Country", values="Confirmed")
    ranked = totals.loc["2021-08-05"].sort_values(ascending=False).index
    return {country: totals[country].to_frame("total") for country in ranked}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("path", type=Path)
    countries = read_countries(parser.parse_args().path)
    names = list(countries)
    largest = {name: countries[name] for name in names[:40]}
    studies = {
        "40 largest": (largest, SUNDAYS),
        "40 largest, weekly rows": (
            {n: c.loc["2020-01-26"::7] for n, c in largest.items()},
            SUNDAYS,
        ),
        "40 largest, spring 2020": (largest, pd.date_range("2020-03-29", "2020-06-14", freq="7D")),
        "ranks 41 to 100": ({name: countries[name] for name in names[40:100]}, SUNDAYS),
        "SARS 2003": (ek.load("sars_2003"), None),
    }
    for study, (regions, dates) in studies.items():
        scores = ek.backtest(ek.forecast, regions, dates, weeks=4)
        scores["weeks"] = np.where(scores["week"] <= 2, "1 and 2", "3 and 4")
        board = ek.leaderboard(scores, by="weeks").xs("forecast", level="forecaster")
        print(study, board.round(3).to_string(), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()

"""Score ek.forecast against the US hub's ensemble on weekly influenza admissions.

    python tools/studies/forecast_flu.py us_flu_admissions.csv flusight_ensemble.csv

Both files are cut from github.com/cdcepi/FluSight-forecast-hub. The first has `date`, `region` and
`new`. The second has `last_data_date`, `region`, `week_ending` and a column for each level.

The ensemble's teams saw first reports, and these counts are the revised ones, which flatters
ek.forecast. So a second run takes a random share, 8% on average, off the last week of each table,
and a third of that share off the week before.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import epikit as ek
from epikit.forecasting import LEVELS
from epikit.forecasting.scores import QUANTILES, with_scores

KEYS = ["region", "date", "week"]
MEAN_SHORTFALL = 0.08


def read_regions(path: Path) -> dict[str, pd.DataFrame]:
    new = pd.read_csv(path, parse_dates=["date"]).pivot(index="date", columns="region")["new"]
    return {region: new[region].cumsum().to_frame("total") for region in new}


def read_ensemble(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, parse_dates=["last_data_date", "week_ending"])
    table["week"] = (table["week_ending"] - table["last_data_date"]).dt.days // 7
    names = dict(zip(map(str, LEVELS), QUANTILES, strict=True))
    return table.rename(columns={"last_data_date": "date", **names})[[*KEYS, *QUANTILES]]


def from_first_reports(cases: pd.DataFrame, weeks: int) -> pd.DataFrame:
    """ek.forecast, as if the last two weeks' reports were not all in."""
    rng = np.random.default_rng(int(cases["total"].iloc[-1]))
    share = min(rng.exponential(MEAN_SHORTFALL), 0.6)
    missing = (cases["total"].diff().iloc[-2:] * [share / 3, share]).round().cumsum()
    return ek.forecast(cases.sub(missing.reindex(cases.index, fill_value=0), axis=0), weeks)


def against_the_ensemble(scores: pd.DataFrame, ensemble: pd.DataFrame) -> pd.DataFrame:
    """The leaderboard by pair of weeks, with the ensemble in the baseline's place."""
    outcomes = scores.loc[scores["forecaster"] == "baseline", [*KEYS, "observed", "failure"]]
    reference = with_scores(ensemble.merge(outcomes, on=KEYS)).assign(forecaster="baseline")
    table = pd.concat([scores[scores["forecaster"] != "baseline"], reference])
    table["weeks"] = np.where(table["week"] <= 2, "1 and 2", "3 and 4")
    return ek.leaderboard(table, by="weeks").rename(index={"baseline": "ensemble"})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("admissions", type=Path)
    parser.add_argument("ensemble", type=Path)
    paths = parser.parse_args()
    regions, ensemble = read_regions(paths.admissions), read_ensemble(paths.ensemble)

    scores = ek.backtest([ek.forecast, from_first_reports], regions, ensemble["date"].unique(), 4)
    print("Against the ensemble", against_the_ensemble(scores, ensemble).round(3).to_string())

    for year in (2022, 2023):
        saturdays = pd.date_range(f"{year}-10-01", f"{year + 1}-04-30", freq="W-SAT")
        board = ek.leaderboard(ek.backtest(ek.forecast, regions, saturdays, 4), by="week")
        print(f"\nAgainst the baseline, from October {year}")
        print(board.xs("forecast", level="forecaster").round(3).to_string())


if __name__ == "__main__":
    main()

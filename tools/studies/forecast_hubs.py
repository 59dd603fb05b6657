"""Score ek.forecast against the US hubs' ensembles, from the counts as they were first reported.

    python tools/studies/forecast_hubs.py FOLDER [--vary]

The folder holds us_flu_as_reported.csv.gz and us_flu_ensemble.csv.gz, cut from
github.com/cdcepi/FluSight-forecast-hub, and the same for "covid", from
github.com/CDCgov/covid19-forecast-hub. The first has `last_data_date`, `region`, `date` and `new`:
the whole table as it stood in each round, and as revised in the rows marked "final". The second has
`last_data_date`, `region`, `week_ending` and a column for each level.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import epikit as ek
from epikit.forecasting import LEVELS, pooling
from epikit.forecasting.scores import QUANTILES, with_scores

Regions = dict[str, pd.DataFrame]
DISEASES = ("flu", "covid")
OTHER_CONSTANTS = [
    ("SHARE_WEEKS", 2),
    ("SHARE_WEEKS", 5),
    ("RECORD_WEEKS", 12),
    ("GREATEST_ERROR", 10),
]


def read_rounds(folder: Path, disease: str) -> dict[str, Regions]:
    """The regions' case tables in each round, and under "final" the revised ones."""
    path = folder / f"us_{disease}_as_reported.csv.gz"
    rows = pd.read_csv(path, parse_dates=["date"], dtype={"last_data_date": str})
    rounds = {}
    for name, known in rows.groupby("last_data_date"):
        new = known.pivot(index="date", columns="region", values="new")
        new.loc[new.index[0] - pd.Timedelta(days=7)] = 0  # so that the first week counts
        total = new.sort_index().cumsum()
        rounds[name] = {region: total[region].to_frame("total") for region in total}
    return rounds


def scored(folder: Path, disease: str, alone: bool = True) -> pd.DataFrame:
    """The leaderboard by pair of weeks, with the ensemble in the baseline's place."""
    rounds = read_rounds(folder, disease)
    final = pd.concat({name: cases["total"].diff() for name, cases in rounds.pop("final").items()})
    ensemble = pd.read_csv(folder / f"us_{disease}_ensemble.csv.gz", parse_dates=["week_ending"])
    ensemble = ensemble.set_index(["region", "week_ending"])
    tables = []
    for date, regions in rounds.items():
        theirs = ensemble[ensemble["last_data_date"] == date][list(map(str, LEVELS))]
        said = {"baseline": theirs, "together": ek.forecast(regions, 4, quiet=True)}
        if alone:
            each = {name: ek.forecast(cases, 4, quiet=True) for name, cases in regions.items()}
            said["alone"] = pd.concat(each)
        for name, quantiles in said.items():
            region, end = (quantiles.index.get_level_values(level) for level in (0, 1))
            rows = pd.DataFrame(quantiles.to_numpy(), columns=QUANTILES)
            rows = rows.assign(forecaster=name, region=region, date=date, failure="")
            rows["week"] = (end - pd.Timestamp(date)).days // 7
            tables.append(rows.assign(observed=final.reindex(quantiles.index).to_numpy()))
    table = with_scores(pd.concat(tables, ignore_index=True))
    table["weeks"] = np.where(table["week"] <= 2, "1 and 2", "3 and 4")
    return ek.leaderboard(table, by="weeks").rename(index={"baseline": "ensemble"})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--vary", action="store_true", help="try other constants for pooling")
    options = parser.parse_args()
    folder = options.folder
    board = pd.concat({disease: scored(folder, disease) for disease in DISEASES})
    print(board.round(3).to_string())
    print(np.exp(np.log(board["relative_wis"]).groupby("forecaster").mean()).round(3))
    for name, value in OTHER_CONSTANTS if options.vary else []:
        with patch.object(pooling, name, value):
            boards = [scored(folder, disease, alone=False) for disease in DISEASES]
        scores = pd.concat(boards).xs("together", level="forecaster")["relative_wis"]
        print(name, value, scores.round(3).tolist(), flush=True)


if __name__ == "__main__":
    main()

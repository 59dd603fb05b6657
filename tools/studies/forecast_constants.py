"""Choose ek.forecast's constants without a season and some countries, and score them on those.

    python -m tools.studies.forecast_constants FOLDER

The folder has the files of forecast_hubs.py and forecast_skill.py. Each of three rounds omits one
influenza season and a third of the 40 countries. It tunes one constant at a time on the rest, to
the mean logarithm of each series' WIS one to four weeks ahead, with the two diseases weighed alike.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import epikit as ek
from epikit.forecasting import trend, weekly
from epikit.forecasting.features import Features, features_of
from tools.studies.forecast_hubs import read_rounds
from tools.studies.forecast_skill import SUNDAYS, read_countries

SEASONS = (2022, 2023, 2024)
STATES = [
    "California",
    "Colorado",
    "Florida",
    "Kansas",
    "Michigan",
    "Montana",
    "US",
    "Vermont",
    "Virginia",
]
CHOICES = {
    "DAMPING": (0.45, 0.6, 0.75),
    "LATEST_WEIGHT": (0.25, 0.5, 0.75),
    "PULL_TO_USUAL": (0, 0.05, 0.1),
    "PULL_TO_SEASON": (0.1, 0.2, 0.3),
    "POWER": (0.6, 0.8, 1),
    "PRIOR": (0.25, 0.5, 1),
    "WIDTH_PER_WEEK": (0.04, 0.07, 0.1),
    "WIDTH_PER_ERROR": (0.2, 0.4, 0.6),
    "WIDTH_PER_DISAGREEMENT": (0, 0.2, 0.4),
}


@dataclass
class Stretch:
    """A table's features, and the weeks of it from which forecasts are scored."""

    features: Features
    rows: np.ndarray

    def log_wis(self) -> float:
        total = 0.0
        for h in range(1, 5):
            rows = self.rows[self.rows + h < len(self.features.count)]
            said = np.expm1(trend.log_quantiles(self.features, h)[rows]).clip(0)
            total += ek.wis(self.features.count[rows + h], said).sum()
        return np.log(total)


def stretch(cases: pd.DataFrame, first: object, last: object) -> Stretch:
    dates = weekly(cases).index
    return Stretch(features_of(cases), np.flatnonzero((dates >= first) & (dates <= last)))


def score(constants: dict[str, Any], *diseases: list[Stretch]) -> float:
    with patch.multiple(trend, **constants):
        return float(np.mean([np.mean([one.log_wis() for one in each]) for each in diseases]))


def tuned(*diseases: list[Stretch]) -> dict[str, float]:
    """Two passes through the constants, starting from the lowest choice of each."""
    best = {name: values[0] for name, values in CHOICES.items()}
    for name in [*CHOICES, *CHOICES]:
        best = min(({**best, name: v} for v in CHOICES[name]), key=lambda c: score(c, *diseases))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    regions = read_rounds(folder, "flu")["final"]
    states = [regions[name] for name in STATES]
    flu = {y: [stretch(c, f"{y}-10-01", f"{y + 1}-04-30") for c in states] for y in SEASONS}
    largest = list(read_countries(folder / "countries_aggregated.csv.gz").values())[:40]
    covid = [stretch(cases.loc[:"2021-08-01"], SUNDAYS[0], SUNDAYS[-1]) for cases in largest]

    shipped = {name: getattr(trend, name) for name in CHOICES}
    table = {"shipped": shipped}
    for turn, season in enumerate(SEASONS):
        other_seasons = [one for year in SEASONS if year != season for one in flu[year]]
        chosen = tuned(other_seasons, [one for n, one in enumerate(covid) if n % 3 != turn])
        left_out = {"season": flu[season], "countries": covid[turn::3]}
        table[f"without {season}"] = chosen | {
            f"WIS over shipped, left-out {name}": np.exp(score(chosen, rest) - score(shipped, rest))
            for name, rest in left_out.items()
        }
    print(pd.DataFrame(table).round(3).to_string())


if __name__ == "__main__":
    main()

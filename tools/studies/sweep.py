"""Fit every model to every country, and compare with the best of many random starts.

    python tools/studies/sweep.py countries-aggregated.csv --cache lowest.json

The file is data/countries-aggregated.csv from https://github.com/datasets/covid-19, gzipped or not.
Any warning, or any exception but DataError, stops the run.
"""

import argparse
import json
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from random_starts import MODELS, error_at, lowest_error

import epikit as ek

LAST_DAY = "2021-08-05"  # the file's later versions run on, without recoveries
PHRASES = (
    "cannot tell",
    "do not pin down",
    "did not converge",
    "bound of",
    "not begun to level off",
    "One count dominates",
    "does not follow the shape",
    "never fall",
    "falls again and again",
    "earlier wave",
    "autocorrelated",
    "another local minimum",
)


def windows(path: Path, every: int = 1) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Four case tables for each country with 1,000 cases or more."""
    rows = pd.read_csv(path, parse_dates=["Date"], index_col="Date")
    rows = rows[rows.index <= LAST_DAY]
    countries = [pair for pair in rows.groupby("Country") if pair[1]["Confirmed"].max() >= 1000]
    for country, one in countries[::every]:
        total, deaths, recovered = one["Confirmed"], one["Deaths"], one["Recovered"]
        recovered = recovered.mask((recovered == 0) & (recovered.cummax() > 0))
        active = total - deaths - recovered
        cases = pd.DataFrame(
            {"total": total, "new": total.diff(), "active": active, "deaths": deaths}
        )
        outbreak, winter = cases[total >= 100], cases.loc["2020-10-01":"2021-01-31"]
        outbreak = cases.loc[outbreak.index[0] :]
        yield country, "first 30 days", outbreak[:30]
        yield country, "first 90 days", outbreak[:90]
        known = winter["active"].notna().iloc[0]
        yield country, "winter", ek.restart(winter, "2020-10-01") if known else winter
        yield country, "all", outbreak


def one_fit(model: str, cases: pd.DataFrame) -> dict[str, Any]:
    began = time.process_time()
    try:
        fit = ek.fit(getattr(ek, model), cases)
    except ek.DataError as error:
        return {"refused": str(error)}
    seconds = time.process_time() - began
    repr(fit)  # a fit must also be able to show itself
    return {
        "ms": 1000 * seconds,
        "error": error_at(model, cases, **fit.params) if model in MODELS else fit.found.error,
        "problems": " ".join(fit.problems),
        "said": " ".join(fit.problems + fit.remarks),
    }


def summary(fits: pd.DataFrame) -> pd.Series:
    done = fits[fits["refused"].isna()]
    compared = done.dropna(subset="lowest")
    return pd.Series(
        {
            "fits": len(done),
            "refused": len(fits) - len(done),
            "within 1%": 100 * (compared["error"] <= 1.01 * compared["lowest"]).mean(),
            "1% better": 100 * (1.01 * compared["error"] < compared["lowest"]).mean(),
            "with problems": 100 * (done["problems"] != "").mean(),
            "median ms": done["ms"].median(),
            "95% ms": done["ms"].quantile(0.95),
            "longest ms": done["ms"].max(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("path", type=Path)
    parser.add_argument("--cache", type=Path, help="a file in which to keep the peer's errors")
    parser.add_argument("--csv", type=Path, help="a file in which to write a row for each fit")
    parser.add_argument("--every", type=int, default=1, help="take only every nth country")
    parser.add_argument("--models", nargs="+", default=[*MODELS, "SIR", "Basu"])
    args = parser.parse_args()
    cached = args.cache and args.cache.exists()
    lowest = json.loads(args.cache.read_text(encoding="utf-8")) if cached else {}

    rows = []
    for country, window, cases in windows(args.path, args.every):
        for model in args.models:
            row = {"model": model, "country": country, "window": window, "refused": None}
            with warnings.catch_warnings(action="error"):
                row |= one_fit(model, cases)
            key = f"{model}, {country}, {window}"
            if model in MODELS and not row["refused"] and key not in lowest:
                lowest[key] = lowest_error(model, cases)
            rows.append(row | {"lowest": lowest.get(key, float("nan"))})
        if window == "all":  # once a country, so that a run cut short loses little
            if args.cache:
                args.cache.write_text(json.dumps(lowest), encoding="utf-8")
            if args.csv:
                pd.DataFrame(rows).to_csv(args.csv, index=False, encoding="utf-8")

    fits = pd.DataFrame(rows)
    print(f"{fits['country'].nunique()} countries; shares in per cent, and process time")
    for by in ("model", "window"):
        table = pd.DataFrame({name: summary(part) for name, part in fits.groupby(by, sort=False)})
        print(table.T.round(1).to_string(), end="\n\n")
    counts = {phrase: fits["said"].str.contains(phrase, na=False) for phrase in PHRASES}
    print("Fits that say each thing")
    print(pd.DataFrame(counts).groupby(fits["model"]).sum().T.to_string(), end="\n\n")
    missed = fits[fits["error"] > 1.01 * fits["lowest"]]
    missed = missed.assign(
        ratio=missed["error"] / missed["lowest"], warned=missed["problems"] != ""
    )
    compared = fits.dropna(subset=["error", "lowest"])
    print(f"More than 1% above the lowest error: {len(missed)} of {len(compared)}")
    print(missed[["model", "country", "window", "ratio", "warned"]].to_string(index=False))


if __name__ == "__main__":
    main()

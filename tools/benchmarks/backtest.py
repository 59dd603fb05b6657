"""A backtest's time and memory at ten times the days: python tools/benchmarks/backtest.py [DAYS]

One simulated region, with a forecast every week. The job is the number of forecasts. Memory is the
peak of what the backtest allocates, from a second run, since tracing it is slow. Then
the same for one forecast of 53 regions, and of 530.
"""

import argparse
import time
import tracemalloc

import numpy as np
import pandas as pd

import epikit as ek
from epikit.forecasting.papers import PAPERS

FORECASTERS = {"forecast": ek.forecast, "Pachpatte": PAPERS["Pachpatte"]}  # and the baseline


def waves(days: int) -> pd.DataFrame:
    new = np.random.default_rng(0).poisson(1000 * np.exp(np.sin(np.arange(days) / 30)))
    return pd.DataFrame({"total": new.cumsum()}, pd.date_range("2000-01-01", periods=days))


def seconds(cases: pd.DataFrame, runs: int) -> float:
    began = time.process_time()
    for _ in range(runs):
        ek.backtest(FORECASTERS, cases, progress=False)
    return (time.process_time() - began) / runs


def measure(days: int, runs: int) -> dict[str, float]:
    cases = waves(days)
    taken = seconds(cases, runs)
    tracemalloc.start()
    scores = ek.backtest(FORECASTERS, cases, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert scores["wis"].count() > 0.99 * len(scores)
    return {"days": days, "forecasts": len(scores), "CPU s": taken, "peak MB": peak / 1e6}


def many_regions(count: int) -> dict[str, float]:
    """One forecast of four weeks for this many regions, each with three years of weekly rows."""
    means = np.outer(np.exp(np.sin(np.arange(157) / 8.3)), np.geomspace(10, 10_000, count))
    totals = np.random.default_rng(0).poisson(means).cumsum(axis=0)
    dates = pd.date_range("2000-01-01", periods=157, freq="7D")
    regions = {n: pd.DataFrame({"total": totals[:, n]}, dates) for n in range(count)}
    began = time.process_time()
    ek.forecast(regions, 4, quiet=True)
    taken = time.process_time() - began
    tracemalloc.start()
    ek.forecast(regions, 4, quiet=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"regions": count, "CPU s": taken, "peak MB": peak / 1e6}


def compare(small: dict[str, float], large: dict[str, float]) -> None:
    table = pd.DataFrame({"small": small, "large": large})
    print(table.assign(ratio=table["large"] / table["small"]).round(2).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", nargs="?", type=int, default=365, help="of the shorter table")
    days = parser.parse_args().days
    seconds(waves(60), 1)  # first calls fill caches
    compare(measure(days, runs=5), measure(10 * days, runs=1))
    compare(many_regions(53), many_regions(530))


if __name__ == "__main__":
    main()

"""Time and memory for one forecast of 53 regions, and of 530: python tools/benchmarks/regions.py

Memory is the peak of what the forecast allocates, from a second run, since tracing it is slow.
"""

import time
import tracemalloc

import numpy as np
import pandas as pd

import epikit as ek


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


if __name__ == "__main__":
    many_regions(2)  # first calls fill caches
    table = pd.DataFrame({"few": many_regions(53), "many": many_regions(530)})
    print(table.assign(ratio=table["many"] / table["few"]).round(2).to_string())

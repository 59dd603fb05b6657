"""How often the 95% interval of `ek.growth_rate` holds the truth, on overdispersed counts.

python tools/studies/growth_rate.py [OUTBREAKS]
"""

import sys

import numpy as np
import pandas as pd

import epikit as ek

# The days, the days in a row, the rate, the cases on day 1, and each day's dispersion k.
SCENARIOS = {
    "14 days, rising": (14, 1, 0.1, 20, 5),
    "28 days, falling": (28, 1, -0.05, 1000, 10),
    "28 days, few cases": (28, 1, -0.03, 4, 2),
    "4 weeks, rising": (28, 7, 0.05, 50, 5),
    "8 weeks, falling": (56, 7, -0.05, 1000, 10),
    "12 weeks, level": (84, 7, 0, 10, 1),
}


def trial(days: int, step: int, r: float, first: float, k: float, seed: int) -> tuple[bool, bool]:
    """Whether the interval held the truth, and whether the table had a remark."""
    mean = first * np.exp(r * np.arange(days))
    new = np.random.default_rng([days, step, seed]).negative_binomial(k, k / (k + mean))
    dates = pd.date_range("2025-01-06", periods=days)[step - 1 :: step]
    table = ek.growth_rate(pd.DataFrame({"new": new.reshape(-1, step).sum(axis=1)}, dates))
    return table.at["r", "low"] <= r <= table.at["r", "high"], bool(table.attrs["remarks"])


if __name__ == "__main__":
    outbreaks = int(sys.argv[1]) if sys.argv[1:] else 400
    print(f"% of {outbreaks} outbreaks    held  remarked")
    for title, scenario in SCENARIOS.items():
        held, remarked = 100 * np.mean([trial(*scenario, seed) for seed in range(outbreaks)], 0)
        print(f"{title:20}{held:8.1f}{remarked:10.1f}", flush=True)

"""Fit a student's own SEIR with deaths, and print the processor time, the solves and the optimum.

    python tools/benchmarks/own_model.py [WORD ...]    only the fits whose titles hold a WORD

To compare with a release, run the same file with PYTHONPATH set to a checkout of it.
"""

import math
import sys
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd

import epikit as ek

N = 1e6
solves: list[int] = []


@dataclass(frozen=True)
class SEIRD(ek.Model):
    """One case arrives `lead` days before the first row, and transmission decays from then on."""

    beta: float = ek.parameter("transmission at first", "per day", typical=(0.1, 1))
    k: float = ek.parameter("decay of transmission", "per day", typical=(0.001, 0.05))
    f: float = ek.parameter("fatality ratio", high=1, typical=(0.05, 0.9))
    lead: float = ek.parameter("days before the first row", "days", 60, typical=(10, 120))

    fitted_to = ("total", "deaths")

    def solve(self, t: np.ndarray) -> dict[str, np.ndarray]:
        def rates(t: float, S: float, E: float, I: float, C: float, D: float) -> list[float]:
            infections = self.beta * math.exp(-self.k * (t - 1)) * S * I / N
            onsets, removals = E / 5.3, I / 5.6
            return [-infections, infections - onsets, onsets - removals, onsets, self.f * removals]

        solves.append(1)
        *_, total, deaths = ek.solve_ode(rates, [N - 1, 0, 1, 1, 0], t + self.lead)
        return {"total": total, "deaths": deaths}


def simulated(seed: int) -> pd.DataFrame:
    """Totals of lumpy reports, four days apart."""
    curves = SEIRD(0.4, 0.006, 0.6).curves(np.arange(1, 150, 4))[["total", "deaths"]]
    rises = np.diff(curves, axis=0, prepend=0)
    random = np.random.default_rng(seed)
    rises[1:] *= random.gamma(3, 1 / 3, (len(rises) - 1, 1))
    return pd.DataFrame(random.poisson(rises).cumsum(axis=0), curves.index, curves.columns)


def covid(country: str, first: str, last: str) -> pd.DataFrame:
    return ek.load("covid19", country).loc[first:last]


FREE = {"lead": 60}
FITS = {
    "usual: simulated 0": (simulated(0), None),
    "usual: simulated 1": (simulated(1), None),
    "usual: simulated 2": (simulated(2), None),
    "usual: SARS": (ek.load("sars_2003"), None),
    "usual: Germany": (covid("Germany", "2020-03-06", "2020-05-31"), None),
    "seeding free: simulated": (simulated(0), FREE),
    "seeding free: SARS": (ek.load("sars_2003"), FREE),
    "seeding free: Italy": (covid("Italy", "2020-03-01", "2020-07-31"), FREE),
    "seeding free: UK": (covid("UK", "2020-03-10", "2020-07-31"), FREE),
    "seeding free: USA": (covid("USA", "2020-03-15", "2020-07-31"), FREE),
}

if __name__ == "__main__":
    for title, (cases, start) in FITS.items():
        if sys.argv[1:] and not any(word in title for word in sys.argv[1:]):
            continue
        solves.clear()
        began = time.process_time()
        fit = ek.fit(SEIRD, cases, start=start)
        spent, values = time.process_time() - began, " ".join(f"{x:.4g}" for x in fit.params)
        print(f"{title:25}{spent:7.2f} s{len(solves):7} solves  RMSE {fit.rmse:<10.6g} {values}")

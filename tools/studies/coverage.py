"""How often 95% intervals hold the truth, on simulated outbreaks.

python tools/studies/coverage.py [WORD ...]    only the scenarios whose titles hold a WORD
"""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import epikit as ek

# The fewest refits that give a 95% interval. More steady its ends, but hardly move its coverage.
RUNS = 39
QUICK = ("wald", "profile")  # where a bootstrap takes seconds an outbreak


@dataclass
class Scenario:
    truth: Any
    days: int
    noise: str  # what the fit assumes; "normal" is also drawn as such, unless `k` is given
    derived: dict[str, Any]
    k: float | None = None
    fixed: dict[str, float] = field(default_factory=dict)
    methods: tuple[str, ...] = ("wald", "profile", "bootstrap")
    outbreaks: int = 200
    step: int = 1  # days between the rows that the fit sees

    def outbreak(self, random: np.random.Generator) -> pd.DataFrame:
        """Counts for a week longer than the fit may see, drawn without the fitter's help."""
        curves = self.truth.curves(np.arange(1, self.days + 8))
        if self.noise == "normal" and not self.k:
            return curves[["active", "total"]] + random.normal(0, 300, (len(curves), 2))
        mean, k = curves["new"].to_numpy(), self.k
        new = random.negative_binomial(k, k / (k + mean)) if k else random.poisson(mean)
        before = round(curves["total"].iloc[0] - mean[0])
        return pd.DataFrame({"new": new, "total": before + new.cumsum()}, curves.index)


RICHARDS = ek.Richards(K=50_000, a=0.5, r=0.12, tp=35)
LOGISTIC = ek.Logistic(K=3000, r=0.2, tp=30)
SCENARIOS = {
    "Logistic, Poisson": Scenario(LOGISTIC, 50, "poisson", {}),
    "Richards, negbin": Scenario(
        RICHARDS, 70, "negbin", {"new on day 77": lambda model: model.curves(77)["new"]}, k=10
    ),
    "Logistic, negbin, 9 weekly counts": Scenario(
        ek.Logistic(20_000, 0.15, 40), 70, "negbin", {}, k=10, outbreaks=100, step=7
    ),
    "Logistic before its turn, negbin": Scenario(
        ek.Logistic(50_000, 0.2, 40), 32, "negbin", {}, k=10, methods=QUICK, outbreaks=100
    ),
    "BirthDeath, normal": Scenario(
        ek.BirthDeath(a=0.45, b=0.05, mu=0.05, I0=100),
        60,
        "normal",
        {"peak_day": "peak_day", "R on day 30": lambda model: model.reproduction_number(30)},
        outbreaks=100,
    ),
    "SIR, negbin": Scenario(
        ek.SIR(beta=0.3, gamma=0.1, N=50_000, I0=20),
        70,
        "negbin",
        {"final_size": "final_size"},
        k=10,
        fixed={"gamma": 0.1},
        methods=QUICK,
        outbreaks=100,
    ),
    "SIR before its turn, negbin": Scenario(
        ek.SIR(beta=0.3, gamma=0.1, N=50_000, I0=20),
        30,
        "negbin",
        {},
        k=10,
        fixed={"gamma": 0.1},
        methods=QUICK,
        outbreaks=100,
    ),
    "Richards, least squares on totals": Scenario(RICHARDS, 70, "normal", {}, k=10, outbreaks=40),
}


def hits(scenario: Scenario, seed: int) -> Iterator[tuple[str, str, bool]]:
    """Whether each interval held the truth in one outbreak. One that is NaN did not."""
    cases, truth = scenario.outbreak(np.random.default_rng([1, seed])), scenario.truth
    known = cases[:-7]
    if scenario.step > 1:
        known = known[["total"]][:: -scenario.step].sort_index()
    fit = ek.fit(type(truth), known, noise=scenario.noise, fixed=scenario.fixed)
    yield "remarked as too narrow", "wald", bool(fit.too_narrow)
    of = {name: name for name in fit.found.values} | scenario.derived
    for method in scenario.methods:
        table = fit.intervals(method=method, of=of, seed=seed, runs=RUNS)
        for name, one in of.items():
            value = getattr(truth, one) if isinstance(one, str) else np.ravel(one(truth))[0]
            yield name, method, table.at[name, "low"] <= value <= table.at[name, "high"]
        if method != "profile":
            band = fit.predict(len(cases), "observation", 0.95, method, seed, RUNS).iloc[-1]
            for name in (name for name in cases if f"{name}_low" in band):
                inside = band[f"{name}_low"] <= cases[name].iloc[-1] <= band[f"{name}_high"]
                yield f"{name} seen a week later", method, inside


def main(words: list[str]) -> None:
    for title, scenario in SCENARIOS.items():
        if words and not any(word in title for word in words):
            continue
        start, held, outbreaks = time.process_time(), defaultdict(list), scenario.outbreaks
        for seed in range(outbreaks):
            for name, method, hit in hits(scenario, seed):
                held[name, method].append(hit)
        table = pd.DataFrame(held).mean().mul(100).unstack(sort=False)
        print(f"\n{title}: % of {outbreaks} outbreaks, {time.process_time() - start:.0f} CPU s")
        print(table.to_string(float_format="{:.1f}".format, na_rep=""), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

"""The SIR model with births and deaths: Pachpatte, Solanke and Tidke, section 3.

    susceptible   dS/dt = μN − μS − βIS/N
    infected      dI/dt = βIS/N − μI − γI
    removed       dR/dt = γI − μR                R0 = β / (γ + μ)

Two measures are added, both off by default. Distancing cuts β by a share. Vaccination keeps a
share of all people, and of all newborns, out of S, so that S + I + R + vaccinated = N.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from epikit.errors import DataError
from epikit.models.base import Array, Curves, Model, Values, parameter
from epikit.models.numerics import regress, solve_ode


@dataclass(frozen=True)
class SIR(Model):
    """`I0` and `removed0` belong to day 1. `total` counts everyone ever infected."""

    beta: float = parameter("contact rate", "per day", high=100, typical=(0.1, 1))
    gamma: float = parameter("recovery rate", "per day", low=1e-4, high=100, typical=(0.03, 0.5))
    N: float = parameter("population", "people", low=1, high=1e11, typical=(1e3, 1e8), log=True)
    I0: float = parameter("infected on day 1", "people", typical=(1, 100), log=True, seed=True)
    mu: float = parameter("birth and death rate", "per day", 0.0, typical=(0, 0.01))
    removed0: float = parameter("removed by day 1", "people", 0.0, typical=(0, 100))
    vaccinated: float = parameter("immune by vaccine", "share", 0.0, high=1, typical=(0, 0.95))
    distancing: float = parameter("contacts avoided", "share", 0.0, high=1, typical=(0, 0.95))

    fitted_to = ("active",)
    reported = ("R0", "peak_day")

    def _rates(self, t: float, S: float, log_I: float, R: float, total: float) -> list[float]:
        # Following log I keeps one case in a billion as exact as a million.
        I = math.exp(log_I if log_I < 100 else 100)
        per_case = self.beta * (1 - self.distancing) * S / self.N
        births = self.mu * self.N * (1 - self.vaccinated)
        return [
            births - self.mu * S - per_case * I,
            per_case - self.mu - self.gamma,
            self.gamma * I - self.mu * R,
            per_case * I,
        ]

    @property
    def _day_1(self) -> list[float]:
        ever_infected = self.I0 + self.removed0
        S = max(self.N * (1 - self.vaccinated) - ever_infected, 0)
        return [S, math.log(self.I0), self.removed0, ever_infected]

    def solve(self, t: Array) -> Curves:
        day_1 = self._day_1
        S, log_I, R, total = solve_ode(self._rates, day_1, np.maximum(t, 1))
        # Before day 1 the outbreak is scaled back at its first pace, so day 1 has new cases too.
        back = np.exp(np.minimum(t - 1, 0) * self._rates(1, *day_1)[3] / day_1[3])
        return {
            "active": np.exp(log_I) * back,
            "total": np.maximum.accumulate(total) * back,  # rounding must not make it fall
            "susceptible": np.maximum(S, 0) + total * (1 - back),
            "removed": np.maximum(R, 0) * back,
            "vaccinated": np.full(len(t), self.N - day_1[0] - day_1[3]).clip(0),
        }

    @property
    def R0(self) -> float:
        """The cases that one case causes when all are susceptible and nobody takes care."""
        return self.beta / (self.gamma + self.mu)

    def reproduction_number(self, t: Array) -> Array:
        """The cases that one case causes at the times `t`: R0, less distancing, times S/N."""
        susceptible = self.curves(t)["susceptible"].to_numpy()
        return self.R0 * (1 - self.distancing) * susceptible / self.N

    @property
    def peak_day(self) -> float:
        """The day on which active cases first stop rising, or NaN if they fall from the start."""

        def growth(t: float, state: Array) -> float:
            return self._rates(t, *state)[1]

        if growth(1, np.array(self._day_1)) <= 0:
            return math.nan
        growth.terminal = True  # type: ignore[attr-defined]
        (turns,) = solve_ivp(
            lambda t, state: self._rates(t, *state),
            (1, 1e6),
            self._day_1,
            "LSODA",
            events=growth,
            rtol=1e-10,
            atol=1e-10,
        ).t_events
        return float(turns[0]) if turns.size else math.nan

    @property
    def final_size(self) -> float:
        """Everyone ever infected, in the end. NaN with births, which keep the supply coming."""
        if self.mu > 0:
            return math.nan
        S0, k = self._day_1[0], self.R0 * (1 - self.distancing) / self.N
        # The S that remains solves log(S/S0) = −k(S0 + I0 − S), as Lambert's W does.
        remaining = -lambertw(-k * S0 * math.exp(-k * (S0 + self.I0))).real / k if k else S0
        return float(self.removed0 + self.I0 + S0 - remaining)

    @property
    def endemic_active(self) -> float:
        """The level at which births hold active cases for ever; 0 if the disease dies out."""
        R0 = self.R0 * (1 - self.distancing)
        spare = max(1 - self.vaccinated - 1 / R0, 0) if R0 else 0
        return self.N * spare * self.mu / (self.gamma + self.mu)

    @classmethod
    def guesses(cls, t: Array, counts: Curves, known: Mapping[str, Any]) -> Iterator[Values]:
        y = counts.get("active", counts.get("new"))
        if y is None or not np.nanmax(y) > 0:
            return
        top = np.nanmax(y)
        rising = (t <= t[np.nanargmax(y)]) & (y > 0)
        early = rising & (y <= top / 2) if (rising & (y <= top / 2)).sum() > 2 else rising
        log_first, growth = regress(np.log(y), [np.ones_like(t), t - 1], np.sqrt(y) * early)
        growth = growth if growth > 0.01 else 0.01
        for gamma in [known["gamma"]] if "gamma" in known else growth * np.array([0.5, 0.1, 2, 8]):
            beta = known.get("beta", growth + gamma)
            R0 = max(beta / gamma, 1.01)
            per_case = 1 if "active" in counts else 1 / (beta * gamma) ** 0.5
            N = top * per_case / (1 - (1 + math.log(R0)) / R0)  # from the height of the peak
            yield {"beta": beta, "gamma": gamma, "N": float(N), "I0": np.exp(log_first) * per_case}

    def cautions(self, t: Array) -> list[str]:
        if self.I0 + self.removed0 > self.N:
            return ["More people are infected on day 1 than there are people. Fix N."]
        if self.gamma > 1:
            return [
                "gamma is above 1: an infectious period of under a day, which no real disease has. "
                "Fix gamma at a known value, or free N so that only part of the population mixes."
            ]
        return []

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.I0 + self.removed0 > self.N:
            raise DataError(f"I0 and removed0 together cannot exceed the population, {self.N:g}.")

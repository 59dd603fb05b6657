"""Birth and death with a fading infection rate: Viswanath (2020), with its equation numbers.

Each active case infects others at the rate λ(t) = a·exp(−b·t), and recovers or dies at the rate μ.

    active   dI/dt = λI − μI    I(t) = I0·exp((a/b)(1 − exp(−b·t)) − μ·t)      (1), (8)
    total    dM/dt = λI         M(t) = I0 + ∫ λI dτ                            (2), (9)
    removed  dR/dt = μI         R(t) = ∫ μI dτ                                 (3), (10)

    peak of active cases        t_s = log(a/μ) / b                             (11)
    reproduction number         λ(t) / μ                                       (7), (12)
"""

import math
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel

from epikit.errors import DataError
from epikit.models.base import Array, Curves, Model, Values, as_times, parameter
from epikit.models.numerics import quadrature, regress


@dataclass(frozen=True)
class BirthDeath(Model):
    """The mean of Kendall's birth-and-death process. `I0` belongs to t = 0, the eve of day 1."""

    a: float = parameter("infection rate at the start", "per day", typical=(0.05, 1.5))
    b: float = parameter(
        "fading of the infection rate", "per day", low=-math.inf, typical=(-0.005, 0.1)
    )
    mu: float = parameter(
        "rate of recovery or death", "per day", typical=(0.01, 0.2), liftable=True
    )
    I0: float = parameter("active cases at t = 0", "people", typical=(1, 100), log=True, seed=True)

    fitted_to = ("active", "total")
    reported = ("peak_day",)
    scale = "I0"
    broadcasts = True

    def infection_rate(self, t: ArrayLike) -> Array:
        """λ(t), in new cases per active case per day."""
        return self.a * np.exp(-self.b * np.asarray(t))

    def active(self, t: ArrayLike) -> Array:
        """Equation 8. expm1(x) is exp(x) − 1, and stays exact as b nears 0."""
        t, b = np.asarray(t), self.b + 1e-100 * (self.b == 0)
        return np.exp(np.log(self.I0) - self.a / b * np.expm1(-b * t) - self.mu * t)

    def solve(self, t: Array, only: Set[str] | None = None) -> Curves:
        tau, integral = quadrature(t, self._step(t))
        I = self.active(tau)
        total = self.I0 + integral(self.infection_rate(tau) * I)  # (9)
        curves = {"active": self.active(t), "total": total}
        if only is None or "removed" in only:
            curves["removed"] = self.mu * integral(I)  # (10)
        return curves

    def reproduction_number(self, t: ArrayLike) -> Array:
        """Equation 12, which the paper calls R0(t)."""
        with np.errstate(all="ignore"):
            return self.infection_rate(t) / self.mu

    @property
    def peak_day(self) -> float:
        """Equation 11, or NaN when active cases never rise and then fall."""
        if self.b > 0 and self.a > self.mu > 0:
            return math.log(self.a / self.mu) / self.b
        return math.nan

    def simulate(self, t: ArrayLike, runs: int = 1, seed: int = 0) -> pd.DataFrame:
        """Kendall's random process, case by case: `active` and `total`, indexed by run and t.

        Each case is ill for a random time with mean 1/μ, and meanwhile infects at the rate λ(t).
        """
        times = as_times(t)
        if not float(self.I0).is_integer() or self.mu < 0 or times.min() < 0 or runs < 1:
            raise DataError(
                "A random outbreak needs a whole number for I0, at least one run, and no negative "
                f"mu or t. Here I0 = {self.I0:g}, runs = {runs} and mu = {self.mu:g}."
            )
        if not runs * self.at(times)["total"].max() <= 1e7:
            raise DataError("That is over 10 million cases to follow. Try fewer days or runs.")
        random = np.random.default_rng(seed)
        outbreaks = [self._one_outbreak(times, random) for _ in range(runs)]
        index = pd.MultiIndex.from_product([range(runs), np.atleast_1d(t)], names=["run", "t"])
        return pd.DataFrame(np.concatenate(outbreaks), index, ["active", "total"])

    def _one_outbreak(self, t: Array, random: np.random.Generator) -> Array:
        starts, ends = [], []
        start = np.zeros(int(self.I0))
        while start.size:  # one generation of cases at a time
            stay = random.exponential(1 / self.mu if self.mu else math.inf, start.size)
            starts.append(start)
            ends.append(start + stay)
            stay = np.minimum(stay, np.maximum(t.max() - start, 0))
            effective_stay = stay * exprel(-self.b * stay)  # ∫λ over the stay ÷ λ at its start
            children = random.poisson(self.infection_rate(start) * effective_stay)
            wait = np.repeat(effective_stay, children) * random.random(children.sum())
            wait = -np.log1p(-self.b * wait) / self.b if self.b else wait  # back to real days
            start = np.repeat(start, children) + wait
        total, removed = (
            np.sort(np.concatenate(x)).searchsorted(t, "right") for x in (starts, ends)
        )
        return np.column_stack([total - removed, total])

    def _step(self, t: Array) -> float:
        """A piece of time short enough that I changes by no more than a factor of about 5."""
        pace = float((abs(self.infection_rate([0, t[-1]]) - self.mu) + 2 * abs(self.b)).max())
        return 1 / math.ceil(pace / 1.5) if 1.5 < pace < 48 else 1 if pace <= 1.5 else 1 / 32

    @classmethod
    def guesses(cls, t: Array, counts: Curves, known: Mapping[str, Any]) -> Iterator[Values]:
        one = np.ones_like(t)
        if "active" in counts and "new" in counts:
            # new ÷ active is λ(t), whose logarithm is a straight line.
            active, new = counts["active"], counts["new"]
            log_a, b = regress(np.log(new / active), [one, -t], np.sqrt(active))
            (mu,) = regress(new - np.gradient(active, t), [active], one / np.sqrt(active))
            yield {"a": np.exp(log_a), "b": b, "mu": mu}
        # For a given b, the logarithm of equation 8 is linear in the rest; new cases are alike.
        y = counts.get("active", counts.get("new", one))
        for b in np.array([3, 1, 8, 0.2, -1]) / t[-1]:
            _, a, mu = regress(np.log(y), [one, t * exprel(-b * t), -t], y)
            yield {"a": a, "b": b, "mu": mu if "active" in counts else mu - b}

    def cautions(self, t: Array) -> list[str]:
        if self.mu >= 0:
            return []
        return [
            "mu is negative, which would mean that the recovered and the dead fall ill again. "
            "Fit active and total cases together, or fix mu."
        ]

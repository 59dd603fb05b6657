"""Birth and death with a fading infection rate, from two papers by Viswanath.

Numbers in brackets are the equations of the first, of 2020 (doi 10.1101/2020.06.23.20138719).
Its (4) to (6) are the SIR model of sir.py, shown for comparison: there λ = βS/N. Mind that
μ here is the removal rate, which sir.py calls γ.

The second, of 2021 (doi 10.1101/2021.05.19.21257447), fits the same model to a second wave. Its
equations are marked "2021". Before fitting, it lowers the total so that it equals the active cases
on the wave's first day. That step is `ek.restart(cases, date)`, in epikit/cases.py.
"""

import math
from collections.abc import Set
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel

from epikit.errors import DataError
from epikit.models.base import Array, Curves, Model, as_times, from_curve, parameter, rewrites
from epikit.models.solvers import starting_values
from epikit.models.solvers.numerics import highest_day, never_zero, quadrature, step_for
from epikit.models.solvers.ode import from_day_0


@dataclass(frozen=True)
class BirthDeath(Model):
    """Each active case infects others at a rate λ(t) that fades, and is removed at the rate μ.

        λ(t) = a·exp(−b·t)
        dI/dt = λI − μI

    This is the mean of Kendall's birth-and-death process. Its curves are `active` (I), `total`
    (M), `removed` (R) and `new`. A subclass may write its own `infection_rate` or `rates`.

    Parameters
    ----------
    a : float
        Infection rate at t = 0, per day.
    b : float
        Fading of the infection rate, per day. Below zero, the rate grows.
    mu : float
        Rate of recovery or death, per day.
    I0 : float
        Active cases at t = 0, the eve of day 1.

    Examples
    --------
    >>> wave = BirthDeath(a=0.5, b=0.05, mu=0.1, I0=5)
    >>> round(wave.peak_day, 1)
    32.2
    >>> wave.curves([0, 32])["active"].round().tolist()
    [5.0, 596.0]
    """

    a: float = parameter("infection rate at the start", "per day", typical=(0.05, 1.5))
    b: float = parameter(
        "fading of the infection rate", "per day", low=-math.inf, typical=(-0.005, 0.1)
    )
    mu: float = parameter(
        "rate of recovery or death", "per day", typical=(0.01, 0.2), liftable=True
    )
    I0: float = parameter("active cases at t = 0", "people", typical=(1, 100), log=True, seed=True)

    built_in = True
    fitted_to = ("active", "total")
    reported = ("peak_day",)
    scale = "I0"
    broadcasts = True
    guesses = staticmethod(starting_values.birth_death)

    def infection_rate(self, t: ArrayLike) -> Array:
        """λ(t), in new cases per active case per day."""
        return self.a * np.exp(-self.b * np.asarray(t))

    def rates(self, t: float, I: float, M: float, R: float) -> tuple[float, float, float]:
        """The equations that (8) to (10) solve. With another λ(t), these run in their place."""
        infections = float(self.infection_rate(t)) * I
        dI = infections - self.mu * I  # (1)
        dM = infections  # (2)
        dR = self.mu * I  # (3)
        return dI, dM, dR

    def active(self, t: ArrayLike) -> Array:
        """I(t), the solution of dI/dt = λI − μI."""
        t = np.asarray(t)
        if self._has_own_rates:
            return self._step_by_step(t)["active"].reshape(t.shape)
        a, b, mu = self.a, never_zero(self.b), self.mu
        faded = -np.expm1(-b * t)  # 1 − exp(−bt), exact as b nears 0
        return np.exp(np.log(self.I0) + a / b * faded - mu * t)  # (8); 2021 (1)

    def solve(self, t: Array, only: Set[str] | None = None) -> Curves:
        """The active, total and removed cases: I(t), M(t) and R(t).

        `tau` is a fine grid of times, and `integral` integrates values on it from 0 to each `t`.
        """
        if self._has_own_rates:
            return self._step_by_step(t)
        tau, integral = quadrature(t, step_for(self._pace(t)))
        I = self.active(tau)
        M = self.I0 + integral(self.infection_rate(tau) * I)  # (9); 2021 (2)
        curves = {"active": self.active(t), "total": M}
        if only is None or "removed" in only:
            curves["removed"] = self.mu * integral(I)  # (10)
        return curves

    @property
    @from_curve("active", highest_day)
    def peak_day(self) -> float:
        """The paper's t_s, or NaN when active cases never rise and then fall."""
        if self.b > 0 and self.a > self.mu > 0:
            return math.log(self.a / self.mu) / self.b  # (11); 2021 (3)
        return math.nan

    def reproduction_number(self, t: ArrayLike) -> Array:
        """The cases that one case causes at the times `t`, which the paper calls R0(t)."""
        with np.errstate(all="ignore"):
            if self._has_own_rates:
                return np.vectorize(self._births_per_death, otypes=[float])(t, self.active(t))
            return self.infection_rate(t) / self.mu  # (12): (7) with N/(N − M) taken as 1

    def simulate(self, t: ArrayLike, runs: int = 1, seed: int = 0) -> pd.DataFrame:
        """Kendall's random process, case by case.

        Each case is ill for a random time with mean 1/μ, and meanwhile infects at the rate λ(t).

        Parameters
        ----------
        t : array_like
            The days on which to count.
        runs : int, default 1
            How many outbreaks.
        seed : int, default 0
            The same seed gives the same outbreaks.

        Returns
        -------
        pandas.DataFrame
            `active` and `total`, indexed by run and t.

        Examples
        --------
        >>> BirthDeath(a=0.5, b=0.05, mu=0.1, I0=5).simulate(range(30), runs=2).shape
        (60, 2)
        """
        times = as_times(t)
        if rewrites(self, "infection_rate", "rates", "active"):
            raise DataError("simulate knows only the paper's equations, and this has its own.")
        if not float(self.I0).is_integer() or self.mu < 0 or times.min() < 0 or runs < 1:
            raise DataError(
                "A random outbreak needs a whole number for I0, at least one run, and no negative "
                f"mu or t. Here I0 = {self.I0:g}, runs = {runs} and mu = {self.mu:g}."
            )
        if not runs * self.at(times)["total"].max() <= MOST_CASES:
            raise DataError("That is over 10 million cases to follow. Try fewer days or runs.")
        random = np.random.default_rng(seed)
        outbreaks = [_one_outbreak(self, times, random) for _ in range(runs)]
        index = pd.MultiIndex.from_product([range(runs), np.atleast_1d(t)], names=["run", "t"])
        return pd.DataFrame(np.concatenate(outbreaks), index, ["active", "total"])

    def cautions(self, t: Array) -> list[str]:
        """Why these values cannot describe a real outbreak."""
        if self.mu >= 0:
            return []
        return [
            "mu is negative, which would mean that the recovered and the dead fall ill again. "
            "Fit active and total cases together, or fix mu."
        ]

    def _pace(self, t: Array) -> Array:
        """How fast log(λI) can change, at the start and at the end."""
        return abs(self.infection_rate([0, t[-1]]) - self.mu) + 2 * abs(self.b)

    @property
    def _has_own_rates(self) -> bool:
        """Whether a subclass has changed the rates, and left (8) as it was."""
        return rewrites(self, "infection_rate", "rates") and not rewrites(self, "active")

    def _step_by_step(self, t: Array) -> Curves:
        I, M, R = from_day_0(self.rates, [self.I0, self.I0, 0], t)
        return {"active": I, "total": M, "removed": R}

    def _births_per_death(self, t: float, I: float) -> float:
        dI, dM, _ = self.rates(t, I, I, 0)
        return np.divide(dM, dM - dI)


# Kendall's random process, whose mean is the model above.


MOST_CASES = 10_000_000


def _one_outbreak(model: BirthDeath, t: Array, random: np.random.Generator) -> Array:
    mean_stay = 1 / model.mu if model.mu > 0 else np.inf
    onsets, removals = [], []
    onset = np.zeros(int(model.I0))
    while onset.size:  # one generation of cases at a time
        stay = random.exponential(mean_stay, onset.size)
        onsets.append(onset)
        removals.append(onset + stay)
        days_left = np.maximum(t.max() - onset, 0)
        onset = _offspring(model, onset, np.minimum(stay, days_left), random)
    total = np.sort(np.concatenate(onsets)).searchsorted(t, "right")
    removed = np.sort(np.concatenate(removals)).searchsorted(t, "right")
    return np.column_stack([total - removed, total])


def _offspring(model: BirthDeath, onset: Array, stay: Array, random: np.random.Generator) -> Array:
    """The times at which cases that begin at `onset`, and last for `stay`, infect others."""
    effective_stay = stay * exprel(-model.b * stay)  # ∫λ over the stay ÷ λ at its start
    children = random.poisson(model.infection_rate(onset) * effective_stay)
    wait = np.repeat(effective_stay, children) * random.random(children.sum())
    if model.b != 0:
        wait = -np.log1p(-model.b * wait) / model.b  # back to real days
    return np.repeat(onset, children) + wait

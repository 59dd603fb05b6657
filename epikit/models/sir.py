"""The SIR model with births and deaths, from Pachpatte, Solanke and Tidke.

"Analysis and prediction of active infection cases for COVID-19 virus in India, Italy and USA".
The paper does not number its equations: they are in section 3, and R0 is in section 4. Here they
are the lines of `rates` and `R0`. `@from_curve` matters only to a subclass with its own `rates`:
it then reads the answer off the curve, in place of the formula.
"""

import math
from dataclasses import dataclass

from scipy.special import lambertw

from epikit.errors import DataError
from epikit.models.base import Array, Curves, Model, as_times, from_curve, parameter
from epikit.models.solvers import sir_solver, starting_values
from epikit.models.solvers.numerics import final_level, highest_day


@dataclass(frozen=True)
class SIR(Model):
    """Susceptible, infected and removed people in a population that mixes evenly.

        dS/dt = μN − μS − βIS/N
        dI/dt = βIS/N − μI − γI
        dR/dt = γI − μR

    Its curves are `susceptible`, `active` (I), `removed`, `vaccinated`, `total` (everyone ever
    infected) and `new`. To change the equations, write a subclass with its own `rates`.

    Parameters
    ----------
    beta, gamma : float
        Contact rate and recovery rate, per day.
    N : float
        Population.
    I0 : float
        People infected on day 1.
    mu : float, default 0
        Birth and death rate, per day.
    removed0 : float, default 0
        People removed by day 1.
    vaccinated : float, default 0
        Share of all people, and of all newborns, who are kept out of S. Not in the paper.
    distancing : float, default 0
        Share by which β is cut. Not in the paper.

    Examples
    --------
    >>> flu = SIR(beta=0.5, gamma=0.25, N=1000, I0=1)
    >>> flu.R0, round(flu.peak_day), round(flu.final_size)
    (2.0, 28, 797)
    >>> flu.curves([1, 28])["active"].round().tolist()
    [1.0, 154.0]
    """

    beta: float = parameter("contact rate", "per day", high=100, typical=(0.1, 1))
    gamma: float = parameter("recovery rate", "per day", low=1e-4, high=100, typical=(0.03, 0.5))
    N: float = parameter("population", "people", low=1, high=1e11, typical=(1e3, 1e8), log=True)
    I0: float = parameter("infected on day 1", "people", typical=(1, 100), log=True, seed=True)
    mu: float = parameter("birth and death rate", "per day", 0.0, typical=(0, 0.01))
    removed0: float = parameter("removed by day 1", "people", 0.0, typical=(0, 100))
    vaccinated: float = parameter("immune by vaccine", "share", 0.0, high=1, typical=(0, 0.95))
    distancing: float = parameter("contacts avoided", "share", 0.0, high=1, typical=(0, 0.95))

    built_in = True
    fitted_to = ("active",)
    reported = ("R0", "peak_day")
    guesses = staticmethod(starting_values.sir)

    def rates(self, t: float, S: float, I: float, R: float) -> tuple[float, float, float]:
        """The paper's equations, section 3, with distancing and vaccination added."""
        infections = self.beta * (1 - self.distancing) * S * I / self.N
        births = self.mu * self.N * (1 - self.vaccinated)
        dS = births - self.mu * S - infections
        dI = infections - self.mu * I - self.gamma * I
        dR = self.gamma * I - self.mu * R
        return dS, dI, dR

    @property
    def R0(self) -> float:
        """The cases that one case causes when all are susceptible and nobody takes care."""
        if sir_solver.has_own_rates(self):
            return sir_solver.basic_reproduction_number(self)
        return self.beta / (self.gamma + self.mu)  # section 4

    @property
    def day_1(self) -> tuple[float, float, float]:
        """S, I and R on day 1."""
        S = self.N * (1 - self.vaccinated) - (self.I0 + self.removed0)
        return max(S, 0), self.I0, self.removed0

    def solve(self, t: Array) -> Curves:
        """Follow `rates` from day 1."""
        return sir_solver.curves(self, t)

    def reproduction_number(self, t: Array) -> Array:
        """The cases that one case causes at the times `t`: R0, less distancing, times S/N."""
        if sir_solver.has_own_rates(self):
            return sir_solver.reproduction_numbers(self, as_times(t))
        S = self.curves(t)["susceptible"].to_numpy()
        return self.R0 * (1 - self.distancing) * S / self.N

    @property
    @from_curve("active", highest_day)
    def peak_day(self) -> float:
        """The day on which active cases peak, or NaN if they fall from the start."""
        return sir_solver.day_when_growth_stops(self)

    @property
    @from_curve("total", final_level)
    def final_size(self) -> float:
        """Everyone ever infected, in the end. NaN with births, which keep the supply coming."""
        if self.mu > 0:
            return math.nan
        S0, I0, removed0 = self.day_1
        k = self.R0 * (1 - self.distancing) / self.N
        if k == 0:
            return float(removed0 + I0)
        # The S that remains solves log(S/S0) = −k(S0 + I0 − S), as Lambert's W does.
        remaining = -lambertw(-k * S0 * math.exp(-k * (S0 + I0))).real / k
        return float(removed0 + I0 + S0 - remaining)

    @property
    @from_curve("active", final_level)
    def endemic_active(self) -> float:
        """The level at which births hold active cases for ever; 0 if the disease dies out."""
        R = self.R0 * (1 - self.distancing)
        if R * (1 - self.vaccinated) <= 1:
            return 0.0
        spare_susceptibles = self.N * (1 - self.vaccinated - 1 / R)
        return spare_susceptibles * self.mu / (self.gamma + self.mu)

    def cautions(self, t: Array) -> list[str]:
        """Why these values cannot describe a real outbreak."""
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

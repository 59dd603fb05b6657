"""People by days since infection, and hospital beds: Basu (2020), doi 10.1101/2020.05.31.20118760.

Numbers in brackets are the equations of the paper's appendix. They are linear, so everyone who is
infected follows the same course. `course` works it out for one person, `infections` says how many
set out on it each day, and `solve` adds them up and applies the testing rates.

The helpers are in solvers/stages.py. `cohorts` moves those who enter a stage through its days,
`later` delays a series, `ramp` climbs from 0 to 1, and `renew` runs (9) day after day. `X[:, -1]`
is those on their last day in X, and `X @ rates` multiplies each day of the stage by its rate and
adds up.

Where the appendix contradicts itself, (1) decides: deaths and recoveries come from the day
before, (13) runs to q days, and (17) includes the asymptomatic.
"""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from epikit.errors import DataError
from epikit.models.base import Array, Curves, Model, parameter
from epikit.models.solvers import starting_values
from epikit.models.solvers.numerics import at_times, on_days, ramp, whole_days
from epikit.models.solvers.stages import cohorts, later, one_person, only_on_day, remembered, renew


class Course(NamedTuple):
    """The chances that one infected person, on each day since infection, ..."""

    I: Array  # is incubating
    A: Array  # is asymptomatic
    S: Array  # is mildly ill
    H: Array  # is in hospital
    S1: Array  # falls ill that day
    D: Array  # dies that day
    R: Array  # recovers that day
    RC: Array  # is counted as recovered that day


def _share(meaning: str, default: float, *typical: float, unit: str = "", **more: Any) -> Any:
    return parameter(meaning, unit or "fraction", default, high=1.0, typical=typical, **more)


def _stay(meaning: str, default: int, *typical: int, low: int = 1) -> Any:
    return parameter(meaning, "days", default, low=low, high=365, whole=True, typical=typical)


@dataclass(frozen=True)
class Basu(Model):
    """Infected people by stage and by day, with testing, deaths and hospital beds.

    They incubate (I) for j days, then are asymptomatic (A) for q days or mildly ill (S) for k.
    Some enter hospital (H) for m days. Nobody becomes immune, so growth never saturates.

    The defaults are the paper's for the UK. It prints no day 1, N0, T0, death rates or testing:
    those are ours. Day 1 is 15 February 2020, and everyone with symptoms is reported. A subclass
    may write its own `T`, `beta_n`, `sigma_n`, `course` or `infections`.

    Parameters
    ----------
    N0 : float
        People infected on day 1.
    T0, n1, G, Tf : float
        Transmission per day is T0 up to day n1, then falls towards Tf on a scale of G days.
    delta_H, delta_S : float or sequence
        Death rates per day in hospital and at home, or one for each of the m and the k days.
    f_H : float or sequence
        Share of the ill who enter hospital on day h of illness, or one for each of the k days.
    f_a, f_ICU : float
        Shares of the infected who never have symptoms, and of patients in intensive care.
    f_TH : float
        Transmission in hospital, relative to outside.
    j, k, m, h, p, q : int
        Days of incubation, of mild illness, in hospital, from symptoms to hospital, from recovery
        to being counted as recovered, and of infection without symptoms.
    beta0, n2, n_beta : float
        The share of the ill who are tested is beta0 up to day n2, then rises to 1 in n_beta days.
    sigma_f, W : float
        After that, the share tested of those without symptoms rises to sigma_f in W days.
    e : float or sequence
        Share of counts lost in reporting, or one for days 1, 2, ..., of which the last holds on.
    T_daily : sequence, optional
        Transmission on days 1, 2, ..., in place of T0, n1, G and Tf. The last value holds on.

    Examples
    --------
    >>> uk = Basu(n1=40)
    >>> round(uk.R0, 2), round(uk.R_final, 2)
    (4.63, 0.83)
    >>> uk.curves(60)[["total", "deaths", "hospitalised"]].round().to_dict("records")
    [{'total': 300287.0, 'deaths': 1350.0, 'hospitalised': 14271.0}]
    """

    N0: float = parameter(
        "infected on day 1", "people", 10.0, free=True, log=True, seed=True, typical=(1, 10_000)
    )
    T0: float = parameter("transmission at first", "per day", 0.25, free=True, typical=(0.1, 0.5))
    n1: float = parameter("last day before measures", "day", 37.0, low=-np.inf, typical=(1, 70))
    G: float = parameter(
        "time for measures to take hold", "days", 9.0, free=True, log=True, typical=(2, 60)
    )
    Tf: float = parameter("transmission in the end", "per day", 0.045, free=True, typical=(0, 0.1))
    delta_H: float | Sequence[float] = _share(
        "death rate in hospital", 0.02, 0.0, 0.2, unit="per day", free=True
    )
    delta_S: float | Sequence[float] = _share("death rate at home", 0.0, 0.0, 0.02, unit="per day")
    f_H: float | Sequence[float] = _share("ill people who enter hospital", 0.17, 0.02, 0.5)
    f_a: float = _share("infected people who never have symptoms", 0.3, 0.0, 0.8)
    f_ICU: float = _share("hospital patients in intensive care", 0.33, 0.05, 0.6)
    f_TH: float = _share("transmission in hospital, relative to outside", 0.0, 0.0, 1.0)
    j: int = _stay("incubation", 5, 2, 14)
    k: int = _stay("mild illness", 14, 10, 21)
    m: int = _stay("stay in hospital", 11, 4, 28)
    h: int = _stay("time from symptoms to hospital", 10, 2, 10)
    p: int = _stay("wait to be counted as recovered", 3, 0, 14, low=0)
    q: int = _stay("infection without symptoms", 14, 5, 21)
    beta0: float = _share("ill people tested at first", 1.0, 0.05, 1.0)
    n2: float = parameter("last day before testing grows", "day", 20.0, typical=(5, 70))
    n_beta: float = parameter("time until all the ill are tested", "days", 20.0, typical=(1, 60))
    sigma_f: float = _share("people without symptoms tested in the end", 0.0, 0.0, 0.5)
    W: float = parameter("time to build up mass testing", "days", 30.0, typical=(1, 90))
    e: float | Sequence[float] = _share("counts lost in reporting", 0.0, 0.0, 0.5)
    T_daily: Sequence[float] | None = parameter(
        "transmission day by day", "per day", None, typical=(0, 0.5)
    )

    built_in = True
    fitted_to = ("total", "deaths")
    reported = ("R0", "R_final")
    scale = "N0"
    guesses: ClassVar[Any] = classmethod(starting_values.basu)

    @remembered("f_a", "f_H", "delta_S", "delta_H", "j", "k", "m", "h", "p", "q")
    def course(self) -> Course:
        """What becomes of one infection. X[n, i] is the paper's X on day n, by day i in X."""
        j, k, m, h, p, q = map(int, (self.j, self.k, self.m, self.h, self.p, self.q))
        f_H = only_on_day(h, self.f_H, days=k)
        delta_S = np.full(k, self.delta_S)
        delta_H = np.full(m, self.delta_H)

        I = cohorts(one_person(days=j + max(q, k + m) + p + 1), staying=np.ones(j))
        incubated = later(I[:, -1], 1)
        S1 = (1 - self.f_a) * incubated  # (10)
        A1 = self.f_a * incubated  # (11)
        A = cohorts(A1, staying=np.ones(q))  # (13)
        S = cohorts(S1, staying=1 - f_H - delta_S)  # (14)
        H1 = later(S @ f_H, 1)  # (12)
        H = cohorts(H1, staying=1 - delta_H)  # (15)
        D = later(S @ delta_S + H @ delta_H, 1)  # (16)
        leaving_S = (1 - f_H[-1] - delta_S[-1]) * S[:, -1]
        leaving_H = (1 - delta_H[-1]) * H[:, -1]
        R = later(A[:, -1] + leaving_S + leaving_H, 1)  # (17)
        RC = later(R, p)  # (18)
        I, A, S, H = (X.sum(axis=1) for X in (I, A, S, H))  # (2), (3), (4), (5)
        return Course(I, A, S, H, S1, D, R, RC)

    def infections(self, n: Array) -> Array:
        """The newly infected on the days n = 0, 1, 2, ...

        N0 on day 1, and then T (I + A + S + f_TH H) with each taken on the day before.
        """
        return renew(self.N0, self.T(n - 1), self.infectiousness())  # (7), (8), (9)

    def infectiousness(self) -> Array:
        """What T multiplies in (9), for one infection on each day since."""
        one = self.course()
        return one.I + one.A + one.S + self.f_TH * one.H  # (21)

    def T(self, t: Any) -> Array:
        """The transmission rate on the days `t`."""
        t = np.asarray(t, dtype=float)
        if self.T_daily is not None:
            return np.zeros_like(t) + on_days(self.T_daily, t)
        since_measures = np.maximum(t - self.n1, 0)  # (19): T is T0 up to day n1
        return self.Tf + (self.T0 - self.Tf) * np.exp(-since_measures / self.G)  # (20)

    def beta_n(self, n: Array) -> Array:
        """The share tested of those with symptoms."""
        beta = self.beta0 + (1 - self.beta0) * ramp(n - self.n2, self.n_beta)  # (30), (31), (32)
        return np.where(n > self.j, beta, 0.0)  # (29)

    def sigma_n(self, n: Array) -> Array:
        """The share tested of those without symptoms."""
        return self.sigma_f * ramp(n - (self.n2 + self.n_beta), self.W)  # (33), (34), (35)

    def solve(self, t: Array, only: Set[str] | None = None) -> Curves:
        """The reported counts, and the true ones behind them."""
        n = whole_days(t)
        infections = self.infections(n)
        one = self.course()

        def everyone(chance: Array) -> Array:
            """The sum over all infections so far, each on its own day of the course."""
            return np.convolve(infections, chance)[: len(n)]

        S1, D = everyone(one.S1), everyone(one.D)
        e, beta = on_days(self.e, n), self.beta_n(n)
        seen = (1 - e) * beta
        curves = {
            "total": (seen * S1).cumsum(),  # (23)
            "deaths": (seen * D).cumsum(),  # (25)
            "new_deaths": seen * D,
        }
        if only is not None and only <= {"total", "new", "deaths", "new_deaths"}:
            return at_times(t, curves)

        I, A, S, H = everyone(one.I), everyone(one.A), everyone(one.S), everyone(one.H)
        C = S1.cumsum()  # (22)
        E = D.cumsum()  # (24)
        recovering = everyone(one.R.cumsum() - one.RC.cumsum())
        recovered = everyone(one.RC).cumsum()
        curves |= {
            "active": (1 - e) * (self.sigma_n(n) * (I + A) + beta * (S + H)),  # (26)
            "hospitalised": seen * H,  # (27)
            "icu": seen * self.f_ICU * H,  # (28)
            "true_total": C,
            "true_deaths": E,
            "ever_infected": I + A + S + H + E + recovering + recovered,  # (1)
            "recovered": recovered,
            "recovering": recovering,
            "incubating": I,
            "asymptomatic": A,
            "mild": S,
            "true_hospitalised": H,
            "true_icu": self.f_ICU * H,  # (6)
        }
        return at_times(t, curves)

    def R(self, t: Any) -> Array:
        """How many people one infection would infect, if T stayed as it is on the days `t`."""
        return self.T(t) * self.infectiousness().sum()

    @property
    def infectious_days(self) -> float:
        """The mean number of days for which one infection is infectious outside hospital."""
        one = self.course()
        return float((one.I + one.A + one.S).sum())

    @property
    def R0(self) -> float:
        """The reproduction number before any measures."""
        return float(self.R(min(self.n1, 1)))

    @property
    def R_final(self) -> float:
        """The reproduction number once the measures have taken hold."""
        return float(self.R(np.inf))

    def cautions(self, t: Array) -> list[str]:
        """Why these values should not be used for a forecast."""
        if self.T_daily is None and t[-1] <= self.n1 + self.j + 1:
            return [
                f"The counts end before measures taken after day n1 = {self.n1:g} could show, so "
                "they say nothing of G and Tf. Fix n1 at your own date, or add later counts."
            ]
        if self.R_final > 1:
            return [
                f"R ends at {self.R_final:.3g}, above 1, and nobody becomes immune in this model: "
                "its cases grow for ever, so do not forecast far with it."
            ]
        return []

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, stay in {"delta_H": "m", "delta_S": "k", "f_H": "k"}.items():
            rates, days = getattr(self, name), getattr(self, stay)
            if isinstance(rates, tuple) and len(rates) != days:
                raise DataError(
                    f"{name} lists {len(rates)} days, but {stay} is {days:g}. "
                    f"Give one number, or one for each of the {days:g} days."
                )
        for name in ("e", "T_daily"):
            if np.size(getattr(self, name)) == 0:
                raise DataError(f"{name} is empty. Give a value for day 1 at least.")
        if self.h > self.k and not isinstance(self.f_H, tuple):
            raise DataError(
                f"Patients cannot enter hospital after h = {self.h:g} days of an illness that "
                f"lasts k = {self.k:g}. Lower h or raise k."
            )
        leaving = only_on_day(int(self.h), self.f_H, int(self.k)) + self.delta_S
        if leaving.max() > 1:
            raise DataError(
                f"f_H + delta_S is {leaving.max():g} on day {leaving.argmax() + 1} of illness: "
                "more people would leave than there are. Keep the sum at 1 or below."
            )

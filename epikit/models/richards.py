"""The classic growth curves, from section II of Biswas and Roy (2020).

Numbers in brackets are that paper's equations. N is the total of cases. Each of (1) to (3) has an
exact solution, and that is what runs, in a method `total_cases` that a subclass may rewrite.

    (1)  Exponential   dN/dt = rN
    (2)  Logistic      dN/dt = rN(1 − N/K)             solved by (4) with a = 1
    (3)  Richards      dN/dt = (r/a)N(1 − (N/K)^a)     solved by (4); the paper's r̃ is r/a
         Gompertz      dN/dt = rN·log(K/N)             solved by (4) as a → 0

Gompertz's curve is not in the paper, which calls Richards' the generalized Richards model (GRM).
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from epikit.models.base import Array, Curves, Model, Values, from_curve, parameter, unturned
from epikit.models.solvers import numerics, starting_values
from epikit.models.solvers.numerics import log_one_plus, never_zero


def richards(t: Array, K: float, a: float, r: float, tp: float) -> Array:
    """N(t) = K[1 + a·exp(−r(t − tp))]^(−1/a), by way of the bracket's logarithm.

    `log_one_plus(a, x)` is log(1 + a·exp(x)), and `never_zero` moves a = 0 just off zero.

    Parameters
    ----------
    t : numpy.ndarray
        Days.
    K, a, r, tp : float
        As in `Richards`. The paper's a·r̃ is r.

    Examples
    --------
    >>> richards(np.array([30.0]), K=2000, a=1, r=0.2, tp=30).round().tolist()
    [1000.0]
    """
    a = never_zero(a)
    log_bracket = log_one_plus(a, -r * (t - tp))
    return K * np.exp(-log_bracket / a)  # (4), which solves (3), and (2) when a = 1


class _GrowthCurve(Model):
    """A total with a formula, `total_cases`."""

    fitted_to = ("total",)
    broadcasts = True

    def solve(self, t: Array) -> Curves:
        """The total at the times `t`."""
        return {"total": self.total_cases(t)}  # type: ignore[attr-defined]


class _Levelling(_GrowthCurve):
    """What Richards, Logistic and Gompertz share: a total that levels off at K."""

    K: float
    r: float
    tp: float

    scale = "K"

    def total_cases(self, t: Array) -> Array:
        """N(t), by (4)."""
        return richards(t, self.K, self.a, self.r, self.tp)  # type: ignore[attr-defined]

    @property
    @from_curve("total", numerics.steepest_day)
    def turning_day(self) -> float:
        """The day on which new cases peak."""
        return self.tp

    @property
    @from_curve("total", numerics.final_level)
    def final_size(self) -> float:
        """The total in the end."""
        return self.K

    @classmethod
    def guesses(cls, t: Array, counts: Curves, known: Mapping[str, Any]) -> Iterator[Values]:
        """Starting values, from how the growth per case falls."""
        return starting_values.richards(t, counts, a=getattr(cls, "a", known.get("a", 0)))

    def cautions(self, t: Array) -> list[str]:
        """A warning if the counts end before the turning day."""
        return unturned(self.turning_day, t)


@dataclass(frozen=True)
class Richards(_Levelling):
    """A total that levels off at K, with a tail of any length.

        N(t) = K[1 + a·exp(−r(t − tp))]^(−1/a)

    Parameters
    ----------
    K : float
        Final size.
    a : float
        Shape: 1 is logistic and 0 is Gompertz. The smaller it is, the longer the tail. Below zero,
        the total is 0 until the bracket turns positive.
    r : float
        Rate of approach to K, per day.
    tp : float
        Turning point: the day on which new cases peak.

    Examples
    --------
    >>> Richards(K=1000, a=0.5, r=0.15, tp=30).curves([30, 60])["total"].round().tolist()
    [444.0, 989.0]
    """

    K: float = parameter("final size", "people", typical=(1e3, 1e6), log=True)
    a: float = parameter("shape (1 logistic, 0 Gompertz)", low=-1, high=1000, typical=(-0.5, 2))
    r: float = parameter("rate of approach to K", "per day", typical=(0.02, 0.5), log=True)
    tp: float = parameter("turning point", "day", low=-math.inf, typical=(5, 100))

    built_in = True


@dataclass(frozen=True)
class _FixedShape(_Levelling):
    K: float = parameter("final size", "people", typical=(1e3, 1e6), log=True)
    r: float = parameter("rate of approach to K", "per day", typical=(0.02, 0.5), log=True)
    tp: float = parameter("turning point", "day", low=-math.inf, typical=(5, 100))


@dataclass(frozen=True)
class Logistic(_FixedShape):
    """Richards with a = 1: new cases fall just as they rose.

        N(t) = K / (1 + exp(−r(t − tp)))

    Parameters
    ----------
    K : float
        Final size.
    r : float
        Growth rate at first, per day.
    tp : float
        Turning point: the day on which half of K is reached.

    Examples
    --------
    >>> Logistic(K=2000, r=0.2, tp=30).curves([30, 40])["total"].round().tolist()
    [1000.0, 1762.0]
    """

    a: ClassVar[float] = 1.0
    built_in = True


@dataclass(frozen=True)
class Gompertz(_FixedShape):
    """Richards with a = 0: new cases fall more slowly than they rose.

        N(t) = K·exp(−exp(−r(t − tp)))

    Parameters
    ----------
    K : float
        Final size.
    r : float
        Rate of approach to K, per day.
    tp : float
        Turning point: the day on which K/e, or 37% of K, is reached.

    Examples
    --------
    >>> Gompertz(K=2000, r=0.1, tp=30).curves([30, 40])["total"].round().tolist()
    [736.0, 1384.0]
    """

    a: ClassVar[float] = 0.0
    built_in = True


@dataclass(frozen=True)
class Exponential(_GrowthCurve):
    """Growth with no ceiling.

        N(t) = N0·exp(r·t)

    Parameters
    ----------
    N0 : float
        Total at t = 0.
    r : float
        Growth rate, per day.

    Examples
    --------
    >>> round(Exponential(N0=10, r=0.1).doubling_time, 1)
    6.9
    """

    N0: float = parameter("total at t = 0", "people", typical=(1, 1000), log=True, seed=True)
    r: float = parameter("growth rate", "per day", typical=(0.01, 0.5))

    built_in = True
    reported = ("doubling_time",)
    scale = "N0"
    guesses = staticmethod(starting_values.exponential)

    def total_cases(self, t: Array) -> Array:
        """N(t), the solution of dN/dt = rN."""
        return self.N0 * np.exp(self.r * t)  # solves (1)

    @property
    @from_curve("total", numerics.days_to_double)
    def doubling_time(self) -> float:
        """The days in which the total doubles."""
        return math.log(2) / self.r if self.r else math.inf

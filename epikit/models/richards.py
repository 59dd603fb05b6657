"""Growth that slows as the total nears a ceiling K: Biswas and Roy (2020), equations 1 to 4.

    exponential   dN/dt = rN                      N(t) = N0·exp(r·t)                      (1)
    logistic      dN/dt = rN(1 − N/K)             Richards with a = 1                     (2)
    Richards      dN/dt = (r/a)N(1 − (N/K)^a)     N(t) = K[1 + a·exp(−r(t − tp))]^(−1/a)  (3), (4)
    Gompertz      dN/dt = rN·log(K/N)             Richards as a → 0

N is the total of cases. New cases peak at the turning point, t = tp.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from epikit.models.base import Array, Curves, Model, Values, parameter, unturned
from epikit.models.numerics import regress


def richards(t: Array, K: float, a: float, r: float, tp: float) -> Array:
    """Equation 4, in logarithms so that nothing overflows. For a < 0 it is 0 until it can start."""
    a = a + 1e-100 * (a == 0)  # too small to tell from Gompertz's limit, yet safe to divide by
    log_term = np.log(abs(a)) - r * (t - tp)
    below_one = np.log1p(-np.exp(np.minimum(log_term, 0)))
    log_bracket = np.where(a > 0, np.logaddexp(0, log_term), below_one)
    return K * np.exp(-log_bracket / a)


def _final_size() -> Any:
    return parameter("final size", "people", typical=(1e3, 1e6), log=True)


def _rate() -> Any:
    return parameter("rate of approach to K", "per day", typical=(0.02, 0.5), log=True)


def _turning_point() -> Any:
    return parameter("turning point", "day", low=-math.inf, typical=(5, 100))


class _Levelling(Model):
    """What the three curves with a ceiling share."""

    K: float
    r: float
    tp: float

    fitted_to = ("total",)
    scale = "K"
    broadcasts = True

    def solve(self, t: Array) -> Curves:
        return {"total": richards(t, self.K, self.a, self.r, self.tp)}  # type: ignore[attr-defined]

    @property
    def turning_day(self) -> float:
        """The day on which new cases peak."""
        return self.tp

    @property
    def final_size(self) -> float:
        """The total in the end."""
        return self.K

    @classmethod
    def guesses(cls, t: Array, counts: Curves, known: Mapping[str, Any]) -> Iterator[Values]:
        if "total" not in counts:
            return
        total, new, one = counts["total"], counts["new"], np.ones_like(t)
        # Growth per case falls exponentially in time for Gompertz, and linearly in N for logistic.
        if getattr(cls, "a", known.get("a", 0)) < 0.5:
            log_growth, r = regress(np.log(new / total), [one, -t], new)
            yield {"a": 0.0, "r": r, "tp": (log_growth - np.log(r)) / r}
        r, crowding = regress(new / total, [one, -total], total)
        last = np.nanargmax(total)
        K = max(r / crowding, 1.02 * total[last])
        yield {"a": 1.0, "r": r, "tp": t[last] + np.log(K / total[last] - 1) / r}
        halfway, span = t[np.nanargmin(abs(total - total[last] / 2))], t[-1] - t[0]
        for a, r, tp in [(1, 10, halfway), (-0.5, 2, halfway), (10, 50, t[-1]), (0, 1, 2 * t[-1])]:
            yield {"a": a, "r": r / span, "tp": tp}
        # A large a is exponential growth at the rate r/a that stops dead at tp.
        for tp in t[0] + span * np.array([0.85, 0.4]):
            _, growth = regress(np.log(total), [one, np.minimum(t, tp)], total)
            yield {"a": 100, "r": 100 * growth, "tp": tp}

    def cautions(self, t: Array) -> list[str]:
        return unturned(self.tp, t)


@dataclass(frozen=True)
class Richards(_Levelling):
    """Equation 4. The smaller `a` is, the longer the tail after the turning point."""

    K: float = _final_size()
    a: float = parameter("shape (1 logistic, 0 Gompertz)", low=-1, high=1000, typical=(-0.5, 2))
    r: float = _rate()
    tp: float = _turning_point()


@dataclass(frozen=True)
class _FixedShape(_Levelling):
    K: float = _final_size()
    r: float = _rate()
    tp: float = _turning_point()


@dataclass(frozen=True)
class Logistic(_FixedShape):
    """Richards with a = 1: new cases fall just as they rose."""

    a: ClassVar[float] = 1.0


@dataclass(frozen=True)
class Gompertz(_FixedShape):
    """Richards with a = 0: new cases fall more slowly than they rose."""

    a: ClassVar[float] = 0.0


@dataclass(frozen=True)
class Exponential(Model):
    """Equation 1: growth with no ceiling."""

    N0: float = parameter("total at t = 0", "people", typical=(1, 1000), log=True, seed=True)
    r: float = parameter("growth rate", "per day", typical=(0.01, 0.5))

    fitted_to = ("total",)
    reported = ("doubling_time",)
    scale = "N0"
    broadcasts = True

    def solve(self, t: Array) -> Curves:
        return {"total": self.N0 * np.exp(self.r * t)}

    @property
    def doubling_time(self) -> float:
        """The days in which the total doubles."""
        return math.log(2) / self.r if self.r else math.inf

    @classmethod
    def guesses(cls, t: Array, counts: Curves, known: Mapping[str, Any]) -> Iterator[Values]:
        if "total" in counts:
            yield {"r": regress(np.log(counts["total"]), [np.ones_like(t), t], counts["total"])[1]}

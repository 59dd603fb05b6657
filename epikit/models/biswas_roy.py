"""New cases as a function of time alone, from section III of Biswas and Roy (2020).

"Analyzing COVID-19 pandemic with a new growth model for population ecology". Numbers in brackets
are its equations. (1) to (4) are in richards.py. N′ is dN/dt, the new cases per day.

    (5)   f(x) ∝ x^(k−1)·exp(−x²/2)          the chi distribution: (6) with m = k − 1, n = 2, λ = √2
    (6)   N′ = t^m·exp(−(t/λ)^n)             `new_cases`
    (7)   dN′/dt = N′(m/t)[1 − (n/m)(t/λ)^n] the slope of (6)
    (8)   tp = λ(m/n)^(1/n)                  `turning_day`, where (7) is zero
    (9)   dN′/dt = N′(m/t)[1 − (t/tp)^n]     (7), with λ from (8)
    (10)  N(∞) = λ^(m+1)·Γ((m + 1)/n)/n      `final_size`

Only (6), (8) and (10) are computed: (5), (7) and (9) are steps on the way to them.
"""

from collections.abc import Set
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import gammaln

from epikit.models.base import Array, Curves, Model, from_curve, parameter, rewrites, unturned
from epikit.models.solvers import starting_values
from epikit.models.solvers.numerics import final_level, highest_day, incomplete_gamma_integral
from epikit.models.solvers.ode import from_day_0

JUST_AFTER_0 = 1e-300


@dataclass(frozen=True)
class BiswasRoy(Model):
    """New cases that rise as a power of time, and then fall away.

        dN/dt = t^m · exp(−(t/λ)^n)

    Its curves are `new` and `total` (N). As in the paper, a day's new cases are the rate at t,
    not its integral over the day. A subclass may write its own `new_cases`.

    Parameters
    ----------
    m, n : float
        Powers of the rise and of the fall.
    lam : float
        Time scale of the fall, λ, in days.

    Examples
    --------
    >>> germany = BiswasRoy(m=3.36, n=1.512, lam=14.95)
    >>> round(germany.turning_day), round(germany.final_size, -3)
    (25, 158000.0)
    """

    m: float = parameter("power of the rise", high=100, typical=(1, 5))
    n: float = parameter("power of the fall", low=0.05, high=100, typical=(0.5, 3), log=True)
    lam: float = parameter("time scale of the fall", "days", high=1e6, typical=(2, 60), log=True)

    built_in = True
    fitted_to = ("new",)
    reported = ("turning_day", "final_size")
    broadcasts = True
    guesses: ClassVar[Any] = classmethod(starting_values.biswas_roy)

    def new_cases(self, t: Array) -> Array:
        """dN/dt for t > 0. The power t^m is written exp(m·log t), so that it cannot overflow."""
        return np.exp(self.m * np.log(t) - (t / self.lam) ** self.n)  # (6)

    @property
    @from_curve("new", highest_day)
    def turning_day(self) -> float:
        """The day tp on which new cases peak: there the slope of (6), (7) or (9), is zero."""
        return self.lam * (self.m / self.n) ** (1 / self.n)  # (8)

    @property
    @from_curve("total", final_level)
    def final_size(self) -> float:
        """The total in the end: λ^(m+1)·Γ((m + 1)/n)/n, by way of its logarithm."""
        m, n, lam = self.m, self.n, self.lam
        log_size = (m + 1) * np.log(lam) + gammaln((m + 1) / n) - np.log(n)  # (10)
        with np.errstate(over="ignore"):
            return float(np.exp(log_size))

    def solve(self, t: Array, only: Set[str] | None = None) -> Curves:
        """New cases and their integral, the total. Both are zero up to t = 0."""
        new = self.new_cases(np.maximum(t, JUST_AFTER_0)) * (t > 0)
        if only == {"new"}:
            return {"new": new}
        if rewrites(self, "new_cases"):
            return {"new": new, "total": self._step_by_step(t)}
        # The paper integrates numerically, but there is a closed form.
        return {"new": new, "total": incomplete_gamma_integral(t, self.m, self.n, self.lam)}

    def cautions(self, t: Array) -> list[str]:
        """A warning if the counts end before the turning day."""
        return unturned(self.turning_day, t)

    def _step_by_step(self, t: Array) -> Array:
        def rates(time: float, N: float) -> Any:
            return self.new_cases(np.array([max(time, JUST_AFTER_0)]))

        (total,) = from_day_0(rates, [0], np.maximum(t, 0))
        return total

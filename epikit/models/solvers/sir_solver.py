"""How `SIR.rates` is followed through time, be it the paper's or a subclass's own."""

import math
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from epikit.errors import DataError
from epikit.models.base import Array, Curves, rewrites
from epikit.models.solvers import ode

SIR = Any  # sir.py imports this file, so its class cannot be named here

NOBODY = 1e-100  # in place of 0, for rates that divide by S + I + R
_DI = 1  # the place of dI/dt among the rates
LOWEST_LOG, HIGHEST_LOG = -500.0, 100.0  # of I, so that it neither vanishes nor overflows


def curves(model: SIR, t: Array) -> Curves:
    """The model's curves at the rising times `t`."""
    S0, I0, removed0 = model.day_1
    total0 = I0 + removed0
    from_day_1 = np.maximum(t, 1)
    if rewrites(model, "rates"):
        S, I, R, total = _follow_own_rates(model, from_day_1)
        first_infections = _infections(model, 1.0, S0, I0, removed0)
    else:
        derivative, day_1 = _in_logarithms(model)
        S, log_I, R, total = ode.solve_smooth_ode(derivative, day_1.tolist(), from_day_1)
        S, I, R = np.maximum(S, 0), np.exp(log_I), np.maximum(R, 0)
        *_, first_infections = derivative(1.0, day_1)

    # Before day 1 the outbreak is scaled back at its first pace, so day 1 has new cases too.
    back = np.exp(np.minimum(t - 1, 0) * first_infections / total0)
    return {
        "active": I * back,
        "total": np.maximum.accumulate(total) * back,  # rounding must not make it fall
        "susceptible": S + total * (1 - back),
        "removed": R * back,
        "vaccinated": np.full(len(t), max(model.N - S0 - total0, 0.0)),
    }


def day_when_growth_stops(model: SIR) -> float:
    """The first time at which dI/dt falls to zero, under the paper's rates."""
    derivative, day_1 = _in_logarithms(model)

    def growth(t: float, state: Array) -> float:
        return derivative(t, state)[_DI]

    if growth(1, day_1) <= 0:
        return math.nan
    growth.terminal = True  # type: ignore[attr-defined]
    options = {"events": growth, "rtol": ode.TOLERANCE, "atol": ode.TOLERANCE}
    (turns,) = solve_ivp(derivative, (1, 1e6), day_1, "LSODA", **options).t_events
    return float(turns[0]) if turns.size else math.nan


def _in_logarithms(model: SIR) -> tuple[ode.Derivative, Array]:
    """The paper's rates for S, log I, R and the total, and those four on day 1.

    Following log I keeps one case in a billion as exact as a million.
    """
    rates = model.rates
    leaving = model.mu + model.gamma

    def derivative(t: float, state: Array) -> tuple[float, float, float, float]:
        S, log_I, R, _ = state.tolist()
        if not LOWEST_LOG < log_I < HIGHEST_LOG:
            log_I = min(max(log_I, LOWEST_LOG), HIGHEST_LOG)
        I = math.exp(log_I)
        dS, dI, dR = rates(t, S, I, R)
        return dS, dI / I, dR, dI + leaving * I

    S0, I0, removed0 = model.day_1
    return derivative, np.array([S0, math.log(I0), removed0, I0 + removed0])


# A subclass's rates give only net changes. Who leaves I shows in dI/dt when there is nobody to
# infect, and who is brought in from outside shows in it when nobody is ill either.


def has_own_rates(model: SIR) -> bool:
    """Whether a subclass has rewritten `rates`, for the same three states."""
    if not rewrites(model, "rates"):
        return False
    _, *states = ode.required_arguments(model.rates) or ["t", *"SIR"]  # as with *args
    return [name[0].upper() for name in states] == ["S", "I", "R"]


def basic_reproduction_number(model: SIR) -> float:
    """R0 under a subclass's rates: for one case on day 1, with all others susceptible."""
    careless = model.unchecked(vars(model) | {"distancing": 0.0})
    return _cases_per_case(careless, 1.0, model.N, 1e-9 * model.N, 0.0)


def reproduction_numbers(model: SIR, t: Array) -> Array:
    """R(t) under a subclass's rates."""
    now = model.at(t)
    states = zip(t, now["susceptible"], now["active"], now["removed"], strict=True)
    return np.array([_cases_per_case(model, *state) for state in states])


def _follow_own_rates(model: SIR, t: Array) -> Array:
    S0, I0, removed0 = model.day_1
    if not has_own_rates(model):
        raise DataError(
            "A subclass of SIR writes def rates(self, t, S, I, R) and returns dS, dI, dR. For "
            "other states, build on ek.Model and call ek.solve_ode in its method solve."
        )
    ode.as_derivative(model.rates, np.array(model.day_1))  # refuses a wrong result

    def with_total(t: float, S: float, I: float, R: float, total: float) -> tuple[float, ...]:
        dS, dI, dR = model.rates(t, S, I, R)
        return dS, dI, dR, dI + _leaving(model, t, I)

    return ode.solve_ode(with_total, [S0, I0, removed0, I0 + removed0], t)


def _imported(model: SIR, t: float) -> float:
    return model.rates(t, NOBODY, NOBODY, NOBODY)[_DI]


def _leaving(model: SIR, t: float, I: float) -> float:
    return _imported(model, t) - model.rates(t, NOBODY, I, NOBODY)[_DI]


def _infections(model: SIR, t: float, S: float, I: float, R: float) -> float:
    return model.rates(t, S, I, R)[_DI] + _leaving(model, t, I)


def _cases_per_case(model: SIR, t: float, S: float, I: float, R: float) -> float:
    with np.errstate(all="ignore"):
        caught_here = _infections(model, t, S, I, R) - _imported(model, t)
        return float(np.divide(caught_here, _leaving(model, t, I)))

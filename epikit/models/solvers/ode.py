"""Solving differential equations whose rates may jump, overflow or have no real value."""

import inspect
import math
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import odeint

from epikit.clock import Array, as_times
from epikit.errors import DataError, RandomModelError

Rates = Callable[..., Any]  # (t, x, y, ...) -> dx/dt, dy/dt, ...
Derivative = Callable[[float, Array], Any]  # (t, state) -> its rates of change

TOLERANCE = 1e-10  # so tight because a fit compares curves whose parameters differ by 2e-7
LONGEST_STEP = 0.9  # days: some step then ends inside every event of a day
FIRST_STEP = 1e-8  # days; left to itself, the solver chooses it by the first time asked for
HOP = 1e-9  # days
STEPS_PER_TRY = 1000
TRIES_PER_DAY = 20
SAMPLES = 20  # states at which the rates are tried twice, to see whether they are random


def solve_ode(rates: Callable[..., Sequence[float]], day_1: Sequence[float], t: ArrayLike) -> Array:
    """Solve differential equations from their state on day 1.

    Parameters
    ----------
    rates : callable
        ``rates(t, x, y, ...)`` returns ``dx/dt, dy/dt, ...``. SciPy's ``rates(t, state)``, with
        the time first, works too.
    day_1 : sequence of float
        x, y, ... at t = 1.
    t : array_like
        The days wanted, in any order. Days before 1 are solved backwards.

    Returns
    -------
    numpy.ndarray
        A row for each of x, y, ... and a column for each time. It is NaN from the time at which
        the solution overflows or cannot be followed.

    Raises
    ------
    DataError
        If `rates` has another form, does not return one number for each state, or is random.

    Notes
    -----
    The rates may jump, as on the day of a lockdown, and no event of a day or longer is missed.
    The value at one time does not depend on which others are asked for. Where a state dips below
    zero and a rate then has no real value, as with ``I ** 0.9``, that state counts as zero.

    A rate that switches back and forth without end, such as a lockdown whenever ``I > 1000``,
    cannot be followed. Let it change smoothly instead.

    Examples
    --------
    >>> import epikit as ek
    >>> def rates(t, S, I):
    ...     beta = 0.5 if t < 20 else 0.1  # a lockdown on day 20
    ...     infections = beta * S * I / 1000
    ...     return -infections, infections - 0.25 * I
    >>> S, I = ek.solve_ode(rates, [999, 1], [1, 20, 40])
    >>> I.round(1).tolist()
    [1.0, 78.5, 2.6]
    """
    state = _as_state(day_1)
    if np.size(t) == 0:
        return np.empty((len(state), 0))
    t = as_times(np.ravel(t))
    derivative = as_derivative(rates, state)

    def backwards(mirrored_time: float, state: Array) -> Array:
        return np.negative(derivative(2 - mirrored_time, state))

    before = t < 1
    states = np.empty((len(t), len(state)))
    with np.errstate(all="ignore"):
        states[~before] = _follow(derivative, state, t[~before])
        states[before] = _follow(backwards, state, 2 - t[before])
    return states.T


def from_day_0(rates: Callable[..., Sequence[float]], day_0: Sequence[float], t: Array) -> Array:
    """`solve_ode` for a model whose first state belongs to t = 0."""
    return solve_ode(lambda time, *state: rates(time - 1, *state), day_0, t + 1)


def solve_smooth_ode(derivative: Derivative, day_1: Sequence[float], t: Array) -> Array:
    """`solve_ode` without its care, for rates known to be smooth and rising times from day 1."""
    reached, _ = _lsoda(derivative, 1.0, day_1, t, atol=TOLERANCE, mxstep=20_000)
    states = np.full((len(t), len(day_1)), np.nan)
    states[: len(reached)] = reached
    return states.T


def _as_state(day_1: Any) -> Array:
    try:
        state = np.array(day_1, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        state = np.empty(0)
    if state.ndim != 1 or state.size == 0:
        raise DataError(
            "The second argument of solve_ode(rates, day_1, t) lists the states on day 1, "
            f"such as [999, 1], not {day_1!r}."
        )
    return state


def _follow(derivative: Derivative, state: Array, t: Array) -> Array:
    """The state at each of the times `t`, from `state` on day 1."""
    if t.size == 0:
        return np.empty((0, len(state)))
    times = np.union1d(t, np.arange(1, t.max()))  # every day, so that effort is limited by the day
    states = np.full((len(times), len(state)), np.nan)
    # States may be shares of a population, where one case is 1e-9.
    negligible = TOLERANCE * max(abs(state[state != 0]).min(initial=1), 1e-20)
    options = {"atol": negligible, "h0": FIRST_STEP, "hmax": LONGEST_STEP, "mxstep": STEPS_PER_TRY}

    now, done = 1.0, 0
    tries: Counter[int] = Counter()
    while np.isfinite(state).all() and tries[math.floor(now)] < TRIES_PER_DAY:
        wanted = np.maximum(times[done:], now)
        reached, stuck = _lsoda(derivative, now, state, wanted, **options)
        states[done : done + len(reached)] = reached
        done += len(reached)
        if stuck is None:
            break
        stuck_at, rough_state = stuck
        require_repeatable(derivative, [stuck_at] * SAMPLES, [rough_state] * SAMPLES)
        # A solver that fails may leave any state behind, so go again, and stop just in time.
        wanted = np.append(wanted[: len(reached)], stuck_at)
        reached, stuck = _lsoda(derivative, now, state, wanted, **options)
        if stuck is not None:
            break
        # No step is short enough to cross a great jump within the tolerance, so hop over it.
        state = reached[-1] + HOP * np.ravel(derivative(stuck_at, reached[-1]))
        now = stuck_at + HOP
        tries[math.floor(now)] += 1

    if done > 0:  # the solver takes rare chance for an error of its own, and steps round it
        sample = np.arange(SAMPLES) * done // SAMPLES
        require_repeatable(derivative, times[sample].tolist(), states[sample])
    rounded_below_zero = (states < 0) & (states > -100 * negligible)
    states[rounded_below_zero] = 0
    return states[times.searchsorted(t)]


def _lsoda(
    derivative: Derivative, start: float, state: ArrayLike, t: Array, **options: float
) -> tuple[Array, tuple[float, Array] | None]:
    """The states at those times `t` that the solver reaches, and where it got stuck, if it did."""
    times = np.concatenate([[start], t])
    with warnings.catch_warnings(action="ignore"):
        states, report = odeint(
            derivative, state, times, tfirst=True, full_output=True, rtol=TOLERANCE, **options
        )
    states, solver_times = states[1:], report["tcur"]
    fell_short = (t > start) & ~(solver_times >= t)
    if not fell_short.any():
        return states, None
    first = fell_short.argmax()
    return states[:first], (max(start, float(solver_times[first])), states[first])


# From the rates that a student writes to the function that the solver calls.


# What math.sqrt, a comparison of complex numbers, and a division raise at the edge of their domain.
NO_REAL_VALUE = (ValueError, TypeError, ArithmeticError)

FORM = """Write the time first, then the states, and return one rate for each, in the same order:

    def rates(t, S, I):  # in a class: def rates(self, t, S, I)
        ...
        return dS, dI

    S, I = ek.solve_ode(rates, [S_on_day_1, I_on_day_1], t)

SciPy's rates(t, y) works too, with S, I = y. Any further argument needs a default value.
Inside rates, t is one day number, such as 25.0: not a date, nor the array that solve was given."""


def as_derivative(rates: Rates, day_1: Array) -> Derivative:
    """`rates` as a function of the time and the state, whose values are finite or else all NaN."""
    rates = _with_separate_states(rates, len(day_1))
    _check_result(rates, day_1.tolist())

    def derivative(t: float, state: Array) -> Any:
        try:
            slopes = rates(t, *state.tolist())  # plain floats are far quicker than NumPy's
            total = sum(slopes, 0.0)
            if isinstance(total, float) and math.isfinite(total):
                return slopes
        except OverflowError:
            pass
        except NO_REAL_VALUE:
            if (state >= 0).all() and np.isfinite(state).all():
                raise  # the state is sound, so the fault is in `rates`
        return _nearest_real_rates(rates, t, state.tolist())

    return derivative


def require_repeatable(
    derivative: Derivative, times: Iterable[float], states: Iterable[Array]
) -> None:
    """Refuse rates that change from call to call, which no solver can follow."""
    for t, state in zip(times, states, strict=True):
        first, again = list(derivative(t, state)), list(derivative(t, state))
        if again != first and not np.array_equal(again, first, equal_nan=True):
            raise RandomModelError(
                f"rates gives other values each time it is called (on day {t:.4g}), so the model "
                "would give other curves each time. Take out any random numbers, and anything that "
                "rates keeps from call to call. For chance, add noise to the solved curves."
            )


def _nearest_real_rates(rates: Rates, t: float, state: list[float]) -> Any:
    """The rates with negative states taken as zero: as few as will do, the nearest first."""
    while True:
        with suppress(*NO_REAL_VALUE):
            slopes = rates(t, *state)
            if np.isrealobj(slopes) and np.isfinite(slopes).all():
                return slopes
        dips = [value for value in state if value < 0]
        if not dips:
            return [math.nan] * len(state)
        state[state.index(max(dips))] = 0.0


def _with_separate_states(rates: Rates, size: int) -> Rates:
    """Either accepted form, as rates(t, x, y, ...)."""
    if not callable(rates):
        raise DataError(f"solve_ode needs the function rates itself, not its result. {FORM}")
    names = required_arguments(rates)
    if {"t", "time"} & set(names[1:]) and names[0] not in ("t", "time"):
        raise DataError(f"rates({', '.join(names)}) does not take the time first. {FORM}")

    def of_a_vector(t: float, *state: float) -> Any:
        return rates(t, np.array(state))

    def of_one_state(t: float, x: float) -> Any:
        # Here the two forms look alike, and only the body of `rates` tells which is meant.
        try:
            slope = rates(t, x)
        except (TypeError, AttributeError):
            slope = of_a_vector(t, x)
        return np.ravel(slope).tolist()

    if size == 1:
        return of_one_state
    return of_a_vector if len(names) == 2 else rates


def required_arguments(rates: Rates) -> list[str]:
    """The names of the arguments without a default; none if any number of them will do."""
    try:
        arguments = inspect.signature(rates).parameters.values()
    except ValueError:  # compiled code
        return []
    if any(argument.kind is argument.VAR_POSITIONAL for argument in arguments):
        return []
    named = (argument for argument in arguments if argument.kind is not argument.VAR_KEYWORD)
    return [argument.name for argument in named if argument.default is argument.empty]


def _check_result(rates: Rates, day_1: list[float]) -> None:
    """Try `rates` once, so that a mistake gets a message, not the solver's traceback."""
    try:
        with np.errstate(all="ignore"):
            slopes = rates(1.0, *day_1)
    except DataError:
        raise
    except (TypeError, IndexError, ValueError) as error:
        raise DataError(
            f"rates fails on the states of day 1, {day_1}: {error}. That list needs a value for "
            f"each state, even a 0. {FORM}"
        ) from error
    except OverflowError:
        return
    try:
        numbers = np.array(slopes)
    except ValueError:  # some are arrays and some are not
        numbers = np.array(None)
    if numbers.shape != (len(day_1),) or numbers.dtype.kind not in "biufc":
        raise DataError(
            f"rates must return as many numbers as there are states on day 1, which is "
            f"{len(day_1)}, but it returned {slopes!r}. {FORM}"
        )

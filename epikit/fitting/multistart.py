"""Where a search starts, when it tries other starts, and when it is satisfied."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from epikit.errors import DataError
from epikit.fitting.noise import OwnNoise
from epikit.fitting.search import Objective, Optimum, Search
from epikit.fitting.table import Series
from epikit.models.base import Array, Values

RUN_OFF = 1e12  # a value beyond this lies on a plateau
_WIDE_POINTS = 200
_WITNESSES = 3  # if the first few descents all end alike, the error has one minimum
_LARGE_RESIDUAL = 0.25  # of the counts' size, day by day: it leaves room for other local minima
_CLOSE = 0.02  # of the counts' variance
_POOR_SHAPE, WRONG_SHAPE = 0.15, 0.4  # of the counts' size, once daily noise has cancelled


def find_optimum(search: Search, guesses: Iterator[Values], start: Values) -> Optimum:
    """Descend from the model's first guess. If that looks doubtful, scout from many more places."""
    first = next(guesses, None)
    optimum = search.descend(search.point(first or start), steps=40)
    searched = set(search.coordinates.names)
    well_started = (first is not None and search.shortcuts.guesses) or searched <= start.keys()
    if not searched or (well_started and is_convincing(search, optimum)):
        return optimum
    if well_started and is_not_worth_scouting(search, optimum):
        optimum = search.descend(search.point(optimum.values), steps=40)
        if optimum.converged:
            return optimum
    return scout(search, guesses, optimum)


def scout(search: Search, guesses: Iterable[Values], best: Optimum) -> Optimum:
    """Descend roughly from each guess and from scattered points, and finish the best with care."""
    starts = [search.point(guess) for guess in guesses]
    scattered = search.coordinates.scattered(64)
    has_guesses = bool(starts)  # each aims at a local minimum of its own, so all are tried
    starts += list(search.most_promising(scattered, count=3 if has_guesses else 6))
    ends, confirmed = [best], False
    for x in starts:
        ends.append(_descend_roughly(search, x))
        if ends[-1].error < best.error * (1 - 1e-9):
            best = ends[-1]
        alike = [end for end in ends if end.error < best.error * (1 + 1e-4)]
        if has_guesses or len(alike) < _WITNESSES:
            continue
        confirmed = _is_confirmed(search, best, alike)
        if confirmed or (len(ends) == _WITNESSES and is_convincing(search, best)):
            break
    return replace(search.descend(search.point(best.values)), scouted=True, confirmed=confirmed)


def _is_confirmed(search: Search, best: Optimum, alike: list[Optimum]) -> bool:
    """Whether these descents met at one point, near the typical ranges, with the counts' shape.

    They all began within those ranges, so they say nothing of a wave beyond them. The curve must
    therefore explain most of the counts' rise and fall, and not only their level.
    """
    could_be_a_day = False
    for name, value in best.values.items():
        about = search.model_class.parameters()[name]
        low, high = about.typical
        could_be_a_day |= high > 2 and not about.log
        have_met = all(math.isclose(end.values[name], value, rel_tol=0.02) for end in alike)
        if not have_met or abs(value - (low + high) / 2) > 3 * (high - low):
            return False
    for series, expected in search.target.split(best.expected):
        counts, curve = by_stretch(series, expected)
        # A day can settle on the wrong wave. In a total, a later wave still pulls on it.
        share = 0.1 if could_be_a_day and not series.is_running_total else 0.45
        if np.mean((counts - curve) ** 2) > share * counts.var():
            return False
    return _overall_shape_error(search, best) < WRONG_SHAPE


def scout_widely(search: Search, best: Optimum) -> Optimum:
    """Scout beyond the typical ranges, taking each parameter for a rate, a day or a count."""
    names, random = search.coordinates.names, np.random.default_rng(0)
    shape, days = (_WIDE_POINTS, len(names)), search.target.times[-1]
    sizes = random.choice([1, days, 2 * search.target.counts.max()], shape)
    for name, column in zip(names, sizes.T, strict=True):
        # A day taken for a count costs a solve of a million days. So go only as far as could help.
        far = search.point(best.values | {name: 10 * days})
        if Objective(search).errors(far[None])[0] > 1.01 * best.error:
            column.clip(max=max(days, 5 * abs(best.values[name])), out=column)
    guesses = [dict(zip(names, row, strict=True)) for row in sizes * random.random(shape)]
    points = search.most_promising(np.array([search.point(guess) for guess in guesses]), count=8)
    best = min([best, *(_descend_roughly(search, x) for x in points)], key=lambda end: end.error)
    return replace(search.descend(search.point(best.values)), scouted=True)


def is_convincing(search: Search, optimum: Optimum) -> bool:
    """Whether a descent ended soundly, with curves that follow the counts."""
    values, counts, noise = optimum.values, search.target.counts, search.noise
    inside = all(low < values[name] < high for name, (low, high) in search.bounds.items())
    ran_off = any(abs(value) > RUN_OFF for value in values.values())
    if ran_off or not (optimum.converged and optimum.is_finite and inside):
        return False
    most = _LARGE_RESIDUAL**2 * np.sum((noise.weights * counts) ** 2)
    if noise.kind == "normal" and optimum.error > most:
        return False
    return _overall_shape_error(search, optimum) < _POOR_SHAPE


def _overall_shape_error(search: Search, optimum: Optimum) -> float:
    """Each series counts for as much as it does in the fit."""
    sizes = search.target.counts**2 / search.noise.variance(search.target.counts)
    errors = [shape_error(*pair) for pair in search.target.split(optimum.expected)]
    shares = [part.sum() / sizes.sum() for _, part in search.target.split(sizes)]
    return math.sqrt(np.dot(shares, np.square(errors)))


def is_not_worth_scouting(search: Search, optimum: Optimum) -> bool:
    """Whether the model is slow, and follows the counts so closely that no start would beat it.

    What doubt is left then comes from the counts, which leave a parameter open.
    """
    if search.shortcuts.broadcasts or search.noise.kind != "normal":
        return False
    for series, expected in search.target.split(optimum.expected):
        unexplained = np.mean((series.counts - expected) ** 2) / np.var(series.counts)
        if series.is_running_total or not unexplained < _CLOSE:  # any curve follows a total
            return False
    return True


def to_negative_binomial(
    poisson: Search, optimum: Optimum, guesses: Iterator[Values]
) -> tuple[Search, Optimum]:
    """Go on from a Poisson fit. That may lie on a plateau, so try the first guesses again too."""
    search, optimum = with_dispersion(poisson, optimum)
    for guess in islice(guesses, 2):
        scaled = poisson.descend(poisson.point(guess), steps=1).values
        rival = _descend_roughly(search, search.point(scaled))
        if rival.error < optimum.error - 1e-3:
            search, optimum = with_dispersion(search, search.descend(search.point(rival.values)))
    return search, optimum


def to_own_likelihood(
    first: Search, optimum: Optimum, guesses: Iterator[Values], noise: OwnNoise
) -> tuple[Search, Optimum]:
    """Go on from a first fit. Nothing is known of this likelihood's minima, so scout too."""
    search = replace(first, noise=noise)
    scaled = [first.descend(first.point(guess), steps=1).values for guess in islice(guesses, 2)]
    optimum = scout(search, scaled, search.descend(search.point(optimum.values)))
    if not optimum.is_finite:
        raise DataError("noise gives NaN or an infinite value for every curve that was tried.")
    if (noise.each(optimum.expected) > noise.peaks + 1e-6).any():  # a peak lay below zero
        search = replace(first, noise=OwnNoise(noise.function, noise.counts, optimum.expected))
        optimum = search.descend(search.point(optimum.values))
    return search, optimum


def with_dispersion(search: Search, optimum: Optimum) -> tuple[Search, Optimum]:
    """Estimate the negative binomial's k and the parameters in turn, until k settles."""
    for _ in range(30):
        noise = search.noise.with_best_dispersion(search.target.counts, optimum.expected)
        if math.isclose(1 / noise.k, 1 / search.noise.k, rel_tol=1e-5, abs_tol=1e-12):
            return search, optimum
        search = replace(search, noise=noise)
        optimum = search.descend(search.point(optimum.values))
    return search, replace(optimum, converged=False)


def _descend_roughly(search: Search, x: Array) -> Optimum:
    return search.descend(x, steps=40, tolerance=1e-5)


# Whether a curve has the shape of the counts, daily noise aside.


_LONGEST_STRETCH = 21  # days; a longer one could hide a whole wave


def shape_error(series: Series, expected: Array) -> float:
    """The residuals against the counts' size."""
    counts, model = by_stretch(series, expected)
    return math.hypot(*(counts - model)) / max(math.hypot(*counts), 1)


def by_stretch(series: Series, expected: Array) -> Array:
    """The counts and the curve, summed over stretches in which daily noise cancels."""
    both = np.array([series.counts, expected])
    if series.is_running_total and both.shape[1] > 1:
        both = both[:, 1:] - both[:, :-1]  # any rising curve looks close to a running total
    rows = both.shape[1]
    wanted = max(8, int(series.t[-1] - series.t[0]) // _LONGEST_STRETCH)
    stretches = min(wanted, max(rows // 3, 1))
    return np.add.reduceat(both, np.arange(stretches) * rows // stretches, axis=1)


# Parameters in which the error moves by jumps, such as a day of change that is rounded. A descent
# steers by tiny steps, which tell nothing here. So such a parameter is given long steps, and then
# tried value by value.


_VALUES_TRIED = 24
_HALVINGS = 7


def past_the_jumps(search: Search, optimum: Optimum) -> tuple[Search, Optimum]:
    """The same search and optimum, or better ones if the error is rough in any parameter."""
    rough = [name for name in search.coordinates.names if _is_rough(search, optimum, name)]
    if not rough:
        return search, optimum
    search = replace(search, rough=tuple(rough))
    optimum = scout(search, [optimum.values], optimum)
    if len(rough) < len(search.bounds):  # when all are rough, the cause is no day of change
        for name in rough * min(len(rough), 2):
            optimum = _best_value(search, optimum, name)
    return search, optimum


def _is_rough(search: Search, optimum: Optimum, name: str) -> bool:
    """Whether the curves move under a tiny step otherwise than under one fifty times as long."""
    coordinates = search.coordinates
    x = coordinates.point(optimum.values)
    step = coordinates.small_steps(x) * [each == name for each in coordinates.names]

    def change(steps: float) -> Array:
        moved = coordinates.values(coordinates.inside(x + steps * step))
        return search.expected(optimum.values | moved) - search.expected(optimum.values)

    short, long = np.linalg.norm(50 * change(1) - change(50)), np.linalg.norm(change(50))
    is_lost_in_rounding = long < 1e-9 * np.linalg.norm(optimum.expected)
    if not is_lost_in_rounding:
        return bool(short > 0.2 * long)
    # Level here: is that a tread of a staircase, or a plateau on which the parameter is idle?
    return long == 0 and moves_the_curves(search, optimum, name)


def moves_the_curves(search: Search, optimum: Optimum, name: str) -> bool:
    """Whether any value of the parameter, near or far, gives other curves."""
    others = [search.expected(optimum.values | {name: value}) for value in _values(search, name)]
    here = search.expected(optimum.values)  # a scale's formula rounds `optimum.expected` otherwise
    return any(abs(other - here).max() > 0 for other in others)


def _values(search: Search, name: str) -> Array:
    """Values across the parameter's typical range and across the table's days, within bounds."""
    times = search.target.times
    ranges = [search.model_class.parameters()[name].typical, (times[0], times[-1])]
    values = np.concatenate([np.linspace(*ends, _VALUES_TRIED) for ends in ranges])
    return np.unique(values.clip(*search.bounds[name]))


def _best_value(search: Search, best: Optimum, name: str) -> Optimum:
    """Hold the parameter at value after value and refit the rest; then close in on the best."""

    def better(best: Optimum, value: float, tolerance: float) -> Optimum:
        value = float(np.clip(value, *search.bounds[name]))
        held = search.holding({name: value})
        # What suited another value may be absurd for this one.
        starts = np.vstack([held.point(best.values), held.coordinates.scattered(16)])
        (x,) = held.most_promising(starts, count=1)
        rival = held.descend(x, steps=40, tolerance=tolerance)
        if rival.error >= best.error:
            return best
        return replace(rival, values=best.values | rival.values | {name: value})

    values = _values(search, name)
    for value in values:
        best = better(best, value, tolerance=1e-4)
    step = np.diff(values).max(initial=0)
    for _ in range(_HALVINGS):
        for value in best.values[name] + step * np.array([-1, -0.5, 0.5, 1]):
            best = better(best, value, tolerance=1e-8)
        step /= 2
    return better(best, best.values[name], tolerance=1e-12)

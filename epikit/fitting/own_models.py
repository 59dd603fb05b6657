"""Checking a model of one's own.

A search trusts its model blindly, so a mistake in `solve` would come back as a confident estimate.
"""

import copyreg
import dataclasses
import inspect
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import FrozenInstanceError, replace
from functools import cache
from typing import Any

import numpy as np

from epikit.clock import Array
from epikit.errors import DataError, RandomModelError, listed
from epikit.fitting.coordinates import Coordinates, Limits
from epikit.fitting.multistart import is_convincing, past_the_jumps, scout_widely
from epikit.fitting.search import Optimum, Search, Shortcuts
from epikit.models.base import Curves, Model, Values, as_curves, is_built_in

_TRIALS = 2
_ROUNDING, _SAME = 1e-9, 1e-7  # how far a curve may differ from itself, and from a shortcut's
_NOT_A_FUNCTION = """Fit a model's class, not a function. For a function f(t, K, r), write:

    @dataclass(frozen=True)  # from dataclasses import dataclass
    class MyModel(ek.Model):
        K: float = ek.parameter("final size", typical=(100, 10_000))
        r: float = ek.parameter("growth rate", typical=(0.05, 0.5))

        def solve(self, t):
            return {"total": f(t, self.K, self.r)}"""


def model_class_of(given: Any) -> type[Model]:
    """The class to fit. A plain dataclass with `curves` or `solve` is made into a Model."""
    if inspect.isfunction(given):
        raise DataError(_NOT_A_FUNCTION)
    if not isinstance(given, type):
        example = type(given).__name__ if isinstance(given, Model) else "BirthDeath"
        raise DataError(f"The first argument is the model's class, as in fit({example}, cases).")
    undecorated = "__dataclass_fields__" not in vars(given) and any(
        isinstance(value, dataclasses.Field) for value in vars(given).values()
    )
    if undecorated or not dataclasses.is_dataclass(given) or not dataclasses.fields(given):
        raise DataError(
            f"{given.__name__} has no parameters. Put @dataclass(frozen=True) above the class, "
            "and give each field a type, as in `beta: float = ek.parameter(...)`."
        )
    return given if issubclass(given, Model) else _as_model(given)


class _MadeFromPlain(type):
    """Marks a class that has no name in any module, so that pickle makes it again."""


@cache
def _as_model(plain: type) -> type[Model]:
    maker = _MadeFromPlain if type(plain) is type else type(plain)
    return maker(plain.__name__, (plain, Model), {})


copyreg.pickle(_MadeFromPlain, lambda made: (_as_model, made.__bases__[:1]))  # type: ignore


# Trying the model, before the search and at its end.


def examine(search: Search, start: Values) -> tuple[Search, list[str]]:
    """The search without any shortcut that does not hold, and notes on what the model inherits."""
    if is_built_in(search.model_class):
        return search, []
    t = search.target.times
    models = trial_models(search.model_class, search.fixed, search.bounds, start, t)
    require_its_contract(models[0], t)
    search.target.expected(models[0])  # refuses a model that lacks a curve
    shortcuts = sound_shortcuts(models, t, most=abs(search.target.counts).max())
    return replace(search, shortcuts=shortcuts), _stale_reports(models, t)


def reexamine(search: Search, optimum: Optimum) -> tuple[Search, Optimum]:
    """Refuse an optimum that is not one. Some mistakes show only in the fitted curves."""
    model = search.model(optimum.values)
    if not optimum.is_finite:
        search.target.expected(model)  # the model's own error, if it has one, says more
        raise DataError(
            f"{search.model_class.__name__} gives no finite numbers for these days. Check the "
            "fixed values and the bounds, and that day numbers count from the outbreak's start."
        )
    if is_built_in(search.model_class):
        return search, optimum
    require_its_contract(model, search.target.times)
    search, optimum = past_the_jumps(search, optimum)
    if search.coordinates.names and not (optimum.confirmed or is_convincing(search, optimum)):
        wider = scout_widely(search, optimum)
        if wider.error < 0.99 * optimum.error:
            return past_the_jumps(replace(search, rough=()), wider)
    return search, optimum


def trial_models(
    model_class: type[Model], held: Mapping[str, Any], free: Limits, start: Values, t: Array
) -> list[Model]:
    """The model at a few likely values for which it runs. If there are none, its error."""
    coordinates = Coordinates(model_class.parameters(), free)
    points = list(coordinates.scattered(8))
    if start:
        points.insert(0, coordinates.point(start))
    models, errors = [], []
    for x in points:
        model = model_class.unchecked({**held, **coordinates.values(x)})
        try:
            solved(model, t)
        except RandomModelError:
            raise
        except DataError as error:
            errors.append(error)
            continue
        models.append(model)
        if len(models) == _TRIALS:
            break
    if not models:
        raise errors[0]
    return models


@contextmanager
def quietly(model_class: type[Model]) -> Iterator[None]:
    """Without NumPy's warnings, nor those of any solver that a model of one's own calls."""
    muted = nullcontext() if is_built_in(model_class) else warnings.catch_warnings(action="ignore")
    with np.errstate(all="ignore"), muted:
        yield


# The contract: one value for each time, however the model is asked.


_SOLVER_ERROR = 0.01  # SciPy's solvers, as they come, move this much with the times asked for

_SOLVE_FROM_DAY_1 = """\
t holds day numbers, which need not start at 1 or be a day apart, so never take t[0] for the start.
For differential equations, ek.solve_ode starts on day 1 whatever t holds:

    S, I = ek.solve_ode(rates, [S_on_day_1, I_on_day_1], t)  # with rates(t, S, I)

For a loop, a running sum or another solver, go over days of your own, and pick t from them:

    days = np.arange(1, max(t.max(), 1) + 2)
    total = ...  # a value for each of those days
    return {"total": np.interp(t, days, total)}"""


def solved(model: Model, t: Array) -> Curves:
    """The model's curves. If `solve` fails, the error says for which times and parameters."""
    try:
        return as_curves(model.solve(t.copy()), t)
    except DataError:
        raise
    except Exception as error:
        message = f"{model!r} fails for t = {_span(t)}, with {type(error).__name__}: {error}"
        raise DataError(f"{message}\n\n{_likely_cause(model, error)}".strip()) from error


def _likely_cause(model: Model, error: Exception) -> str:
    if isinstance(error, FrozenInstanceError):
        return (
            "A parameter keeps its value. For one that changes with time, use a plain variable, "
            "as in beta = self.before if t < self.day else self.after."
        )
    if isinstance(error, AttributeError) and type(model).__post_init__ is not Model.__post_init__:
        return "A fit does not run __post_init__. Work such values out in a @property."
    if isinstance(error, KeyError) and error.args == ("new",):
        return "A model's solve need not give 'new'. Change its 'total', and 'new' follows."
    if isinstance(error, NameError):
        return "Inside a class, each parameter is written with self, as in self.beta."
    if isinstance(error, TypeError | ValueError | IndexError):
        return (
            "solve(self, t) is given an array of days, as floats: use np.exp and np.where on it, "
            f"not math.exp and if. {_SOLVE_FROM_DAY_1}"
        )
    return ""


def require_its_contract(model: Model, t: Array) -> None:
    """Refuse a model whose curves at the times `t` depend on anything but its parameters."""
    name, curves = type(model).__name__, solved(model, t)
    _require_its_names(model, curves)
    for column, curve in curves.items():
        if curve.ndim > 1:
            raise DataError(
                f"{name} gives {column!r} as {len(curve)} rows, not as one curve. If they are "
                "groups, add them up with .sum(axis=0), or give each a name of its own."
            )
    if difference(curves, solved(model, t), _ROUNDING):
        raise DataError(
            f"{name} gives other curves each time it is run, so no fit is the best one. Take out "
            "any random numbers, and anything that solve keeps from one run to the next: return "
            "the average counts, and let noise='negbin' stand for chance."
        )
    if len(t) >= 4:  # ask for fewer times: starting later, ending sooner, and skipping days
        for fewer in (t[len(t) // 3 :], t[: len(t) // 2], t[::2]):
            _require_the_same(model, t, curves, fewer)
    _require_the_day_before(model, t, curves)
    _require_one_definition(model, t, curves)


def reaches_back(model: Model, t: Array) -> bool:
    """Whether the model gives the first day's new cases, for which it must run the day before."""
    try:
        curves = solved(model, np.append(t[0] - 1, t))
    except DataError:
        return False
    if "new" in curves or "total" not in curves:
        return True
    day_before, first_day = curves["total"].ravel()[:2]
    return bool(abs(first_day - day_before) > 0)  # np.interp holds a curve level before its start


def _require_the_same(model: Model, t: Array, curves: Curves, other_t: Array) -> None:
    common, here, there = np.intersect1d(t, other_t, return_indices=True)
    usual = {name: y[here] for name, y in curves.items()}
    other = {name: y[there] for name, y in solved(model, other_t).items()}
    if differs := difference(usual, other, _SOLVER_ERROR, sizes=curves):
        name, row = differs
        raise DataError(
            f"The curves of {type(model).__name__} depend on which times are asked for: {name} on "
            f"day {common[row]:g} is {usual[name][row]:.4g} when t = {_span(t)}, but "
            f"{other[name][row]:.4g} when t = {_span(other_t)}.\n\n{_SOLVE_FROM_DAY_1}"
            "\n\nIf the difference is small and you use solve_ivp, it may only need rtol=1e-8."
        )


def _require_the_day_before(model: Model, t: Array, curves: Curves) -> None:
    """`Model.at` asks for it, to get the first day's new cases. It does without if that fails."""
    wider = np.union1d(t, t - 1)
    try:
        with_day_before = solved(model, wider)
    except DataError:
        return
    _require_the_same(model, t, curves, wider)
    if "total" in curves and "new" not in curves:
        _require_the_same(model, wider, {"total": with_day_before["total"]}, wider[:3])


def _require_one_definition(model: Model, t: Array, curves: Curves) -> None:
    if type(model).curves is Model.curves or type(model).solve is Model.solve:
        return
    if difference(curves, as_curves(model.curves(t), t), _SOLVER_ERROR):
        raise DataError(
            f"The methods curves and solve of {type(model).__name__} disagree, and a fit follows "
            "solve. Make your change there, and leave curves out:\n\n"
            "    def solve(self, t):\n"
            "        curves = super().solve(t)\n"
            "        return {'total': curves['total'] + ...}"
        )


def _require_its_names(model: Model, curves: Curves) -> None:
    name = type(model).__name__
    for attribute in ("fitted_to", "reported"):
        if isinstance(names := getattr(model, attribute), str):
            raise DataError(f"In {name}, write {attribute} = ({names!r},), with its comma.")
    given = {*curves, "new"} if "total" in curves else set(curves)
    missing = [repr(column) for column in model.fitted_to if column not in given]
    if missing and not is_built_in(_author(type(model), "fitted_to")):
        raise DataError(
            f"{name} has {listed(missing)} in fitted_to, but its solve gives "
            f"{listed(map(repr, curves))}. Use the same names in both: those of the table's "
            "columns, such as 'total', 'new' and 'active'."
        )
    for quantity in model.reported:
        if not hasattr(type(model), quantity) and quantity not in model.parameters():
            raise DataError(f"{name} has {quantity!r} in reported, but no property of that name.")
        if callable(getattr(type(model), quantity, None)):
            raise DataError(f"{name} has {quantity!r} in reported: put @property above its def.")


def difference(
    one: Curves, other: Curves, tolerance: float, sizes: Curves | None = None
) -> tuple[str, int] | None:
    """A curve and a row at which the two differ by more than `tolerance` of the curve's size."""
    for name in [name for name in one if name in other]:
        heights = abs((sizes or one)[name])
        size = heights[np.isfinite(heights)].max(initial=0)
        gaps = abs(one[name] - other[name])
        gaps = np.where(np.isfinite(gaps), gaps, 0)
        if gaps.max() > tolerance * size:
            return name, int(gaps.argmax())
    return None


def _span(t: Array) -> str:
    first = ", ".join(f"{time:g}" for time in t[:3])
    return first if len(t) <= 3 else f"{first} … {t[-1]:g}"


# Which shortcuts hold. One that a subclass inherits may not suit its new curves.


def sound_shortcuts(models: list[Model], t: Array, most: float) -> Shortcuts:
    """Those that hold for all the `models`. A scale must reach `most`, the greatest count."""
    model_class, scale = type(models[0]), models[0].scale
    if scale and not all(_is_proportional(model, scale, t, most) for model in models):
        scale = None
    broadcasts = model_class.broadcasts and _takes_columns(models, t)
    return Shortcuts(scale, broadcasts, _same_curves(models, _author(model_class, "guesses"), t))


def _is_proportional(model: Model, scale: str, t: Array, most: float) -> bool:
    def per_unit(value: float) -> Curves:
        curves = solved(model.unchecked({**vars(model), scale: value}), t)
        return {name: y / value for name, y in curves.items()}

    scaled = (difference(per_unit(1), per_unit(size), _SAME) for size in (most, 1e3 * most))
    return scale in model.parameters() and not any(scaled)


def _takes_columns(models: list[Model], t: Array) -> bool:
    values = dict(vars(models[0]))
    for name in models[0].parameters():
        each = [getattr(model, name) for model in models]
        if len(set(each)) > 1:
            values[name] = np.array(each)[:, None]
    try:
        together = as_curves(models[0].unchecked(values).solve(t), t)
        rows = [{name: y[row, :] for name, y in together.items()} for row in range(len(models))]
    except Exception:  # whatever the model raises, the answer is no
        return False
    pairs = zip(models, rows, strict=True)
    return not any(difference(solved(model, t), row, _SAME) for model, row in pairs)


def _stale_reports(models: list[Model], t: Array) -> list[str]:
    """A formula for the peak or the final size belongs to the `solve` it was written for."""
    model_class = type(models[0])
    authors = {name: _author(model_class, name) for name in model_class.reported}
    others = {name: one for name, one in authors.items() if one.solve is not model_class.solve}
    stale = [name for name, author in others.items() if not _same_curves(models, author, t)]
    if not stale:
        return []
    return [
        f"{model_class.__name__} has curves of its own but inherits {listed(stale)}, which may no "
        "longer hold. Write them again in the class, or leave them out with reported = ()."
    ]


def _author(model_class: type[Model], attribute: str) -> type[Model]:
    """The class for whose curves this attribute was written."""
    authors = (base for base in model_class.__mro__ if attribute in vars(base) or is_built_in(base))
    author = next(authors, Model)
    return author if issubclass(author, Model) and author is not Model else model_class


def _same_curves(models: list[Model], other_class: type[Model], t: Array) -> bool:
    if other_class is type(models[0]):
        return True
    try:
        others = [solved(other_class.unchecked(vars(model)), t) for model in models]
    except ValueError:
        return False
    pairs = zip(models, others, strict=True)
    return not any(difference(solved(model, t), other, _SAME) for model, other in pairs)

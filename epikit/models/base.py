"""What every model shares: described parameters, curves as a table, and care for subclasses."""

import dataclasses
import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from functools import cache, wraps
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epikit.clock import Array, as_times
from epikit.errors import DataError

Curves = dict[str, Array]
Values = dict[str, float]
Curve = Callable[[Array], Array]
Formula = Callable[[Any], float]


@dataclasses.dataclass(frozen=True)
class Parameter:
    """All that fits, sliders and tables know about one parameter."""

    meaning: str = ""
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    typical: tuple[float, float] = (0.05, 1.0)  # where sliders and blind searches begin
    log: bool = False  # above zero and of any size, so searched and slid in logarithms
    free: bool = True  # whether a fit estimates it unless told otherwise
    whole: bool = False  # a whole number, which a fit cannot estimate
    liftable: bool = False  # the equations still hold beyond the bounds
    seed: bool = False  # a count at the very start, which later counts say little about


def parameter(meaning: str, unit: str = "", default: Any = dataclasses.MISSING, **more: Any) -> Any:
    """Describe one field of a model, for fits, sliders and tables.

    Parameters
    ----------
    meaning, unit : str
        Shown beside the value, such as "contact rate" and "per day".
    default : float, optional
        A fit leaves the parameter at this value, unless `free=True` or its `start` names it.
    low, high : float
        Hard bounds; by default 0 and infinity.
    typical : (float, float)
        The range in which searches and sliders begin.
    log : bool
        Above zero and of any size, so searched and slid in logarithms.
    whole : bool
        A whole number, which a fit does not estimate.

    Examples
    --------
    >>> @dataclasses.dataclass(frozen=True)
    ... class Growth(Model):
    ...     r: float = parameter("growth rate", "per day", typical=(0.05, 0.5))
    >>> Growth(r=-1)
    Traceback (most recent call last):
    epikit.errors.DataError: r (growth rate) must be at least 0, not -1.
    """
    options: dict[str, Any] = {"low": 0.0, "free": default is dataclasses.MISSING} | more
    about = Parameter(meaning, unit, **options)
    return dataclasses.field(default=default, metadata={"about": about})


@dataclasses.dataclass(frozen=True)
class Model:
    """The base of every model: a frozen dataclass of parameters, with a method `solve`.

    Attributes
    ----------
    fitted_to : tuple of str
        The columns that a fit uses by default.
    reported : tuple of str
        Properties worth showing beside the parameters. One named `..._day` is shown as a date.
    scale : str, optional
        A parameter to which every curve is proportional. It makes fits quicker.
    broadcasts : bool
        Whether `solve` also takes columns of parameter values. It makes fits quicker.
    built_in : bool
        Marks one of epikit's own models, whose formulas are tested against its curves. A subclass
        does not inherit the mark, so fits examine it, and its peak and size come from its curves.

    Examples
    --------
    >>> @dataclasses.dataclass(frozen=True)
    ... class Doubling(Model):
    ...     days: float = parameter("doubling time", "days", typical=(2, 10))
    ...
    ...     def solve(self, t):
    ...         return {"total": 2 ** (t / self.days)}
    >>> Doubling(days=1).curves([1, 2, 3])["total"].tolist()
    [2.0, 4.0, 8.0]
    """

    fitted_to: ClassVar[tuple[str, ...]] = ()
    reported: ClassVar[tuple[str, ...]] = ()
    scale: ClassVar[str | None] = None
    broadcasts: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        """Let a parameter with no default follow one that has, which a dataclass would refuse."""
        super().__init_subclass__(**options)
        defaults: dict[str, Any] = {field.name: field.default for field in dataclasses.fields(cls)}
        for name, kind in inspect.get_annotations(cls).items():
            if "ClassVar" not in str(kind):
                defaults[name] = vars(cls).get(name, dataclasses.MISSING)
        follows_a_default = False
        for value in defaults.values():
            is_field = isinstance(value, dataclasses.Field)
            if (value.default if is_field else value) is not dataclasses.MISSING:
                follows_a_default = True
            elif is_field and follows_a_default:
                value.kw_only = True

    def solve(self, t: Array) -> Curves:
        """The model's curves at the rising times `t`, as arrays by column name.

        If a model's `solve` has an argument `only`, a fit names there the columns that it needs.
        """
        if type(self).curves is Model.curves:
            raise DataError(f"{type(self).__name__} needs a method solve(self, t).")
        return {str(name): curve.to_numpy(float) for name, curve in self.curves(t).items()}

    def curves(self, t: ArrayLike) -> pd.DataFrame:
        """The curves as a table indexed by `t`; `new` is the rise in `total` over one day."""
        t = np.atleast_1d(t)
        curves = self.at(as_times(t))
        values = np.array(list(curves.values())).T
        return pd.DataFrame(values, pd.Index(t, name="t"), list(curves), copy=False)

    def at(self, t: Array) -> Curves:
        """`curves` without the table, for times in any order."""
        grid = np.union1d(t, t - 1)
        with np.errstate(all="ignore"):
            solved = self._solved_from_the_day_before(grid)
            now, day_before = grid.searchsorted(t), grid.searchsorted(t - 1)
            curves = {name: y[now] for name, y in solved.items()}
            if "total" in curves and "new" not in curves:
                rise = curves["total"] - solved["total"][day_before]
                curves["new"] = np.where(np.isinf(curves["total"]), np.inf, rise)
        return curves

    def _solved_from_the_day_before(self, grid: Array) -> Curves:
        try:
            return as_curves(self.solve(grid), grid)
        except (IndexError, ValueError):  # a model need not reach back before its own start
            later = as_curves(self.solve(grid[1:]), grid[1:])
            return {name: np.append(np.nan, y) for name, y in later.items()}

    @classmethod
    def guesses(cls, t: Array, counts: Curves, known: Mapping[str, Any]) -> Iterator[Values]:
        """Starting values read off the counts, best first. Unknown counts are NaN.

        `known` holds the parameters that the fit keeps fixed. A guess may leave any name out.
        """
        yield from ()

    def cautions(self, t: Array) -> list[str]:
        """Why this model, fitted to counts at the times `t`, should not be believed."""
        return []

    @classmethod
    @cache
    def parameters(cls) -> dict[str, Parameter]:
        """The description of each field, by name."""
        return {
            field.name: field.metadata.get("about")
            or Parameter(free=field.default is dataclasses.MISSING)
            for field in dataclasses.fields(cls)
        }

    @classmethod
    def unchecked(cls, values: Mapping[str, Any]) -> Self:
        """The model at `values`, whatever its bounds say: a search must be free to look."""
        model = object.__new__(cls)
        model.__dict__.update(values)
        return model

    @classmethod
    def checked(cls, name: str, value: Any) -> Any:
        """`value` if the parameter can take it, with a sequence frozen into a tuple."""
        field, about = cls.__dataclass_fields__[name], cls.parameters()[name]
        several = isinstance(value, list | tuple | np.ndarray | pd.Series)
        if several and "Sequence" in str(field.type):
            for item in value:
                check_value(name, item, about)
            return tuple(value)
        if value is not None or field.default is not None:
            check_value(name, value, about)
        return value

    def __post_init__(self) -> None:
        for name in self.parameters():
            object.__setattr__(self, name, self.checked(name, getattr(self, name)))


def check_value(name: str, value: Any, about: Parameter) -> None:
    """Refuse a value that the parameter cannot take."""
    what = f"{name} ({about.meaning})" if about.meaning else name
    if not isinstance(value, Real) or not math.isfinite(value):
        raise DataError(f"{what} must be a finite number, not {value!r}.")
    number = float(value)
    if about.whole and not number.is_integer():
        raise DataError(f"{what} must be a whole number, not {number:g}.")
    if about.log and number <= 0:
        raise DataError(f"{what} must be above 0, not {number:g}.")
    if number < about.low and not about.liftable:
        raise DataError(f"{what} must be at least {about.low:g}, not {number:g}.")
    if number > about.high and not about.liftable:
        raise DataError(f"{what} must be at most {about.high:g}, not {number:g}.")


def as_curves(solved: Any, t: Array) -> Curves:
    """What a model's `solve` returned for the times `t`, as arrays by name."""
    if not hasattr(solved, "items"):
        raise DataError("solve must return a dict of named curves, such as {'active': I}.")
    curves = {name: _real(np.asarray(y)) for name, y in solved.items()}
    for name, y in curves.items():
        if y.shape[-1:] != t.shape:
            raise DataError(
                f"solve must give {name!r} one value for each time in t, which is {t.size}, but "
                f"its shape is {y.shape}. If it is on days of your own, pick t from them, as in "
                "np.interp(t, days, values)."
            )
    return curves


def _real(y: np.ndarray) -> Array:
    if y.dtype.kind == "c":  # as Python's powers of a negative number are
        return np.where(y.imag == 0, y.real, np.nan)
    return y.astype(float, copy=False)


def unturned(turning_day: float, t: Array) -> list[str]:
    """The caution for a curve that turns only after the last count."""
    if turning_day < t[-1] - 1:
        return []
    return [
        "The counts have not begun to level off, so the final size and the turning point are "
        "undetermined: they come from the curve's shape, not from the data. Wait for more days."
    ]


# A subclass may rewrite a paper's equations, and the paper's formulas then no longer hold. Its
# curves are solved step by step, and its peak and final size are read off them.


DAYS = np.arange(1.0, 2001)  # over which a peak or an end is looked for

_reading: ContextVar[Model | None] = ContextVar("reading", default=None)


class _CurveNeedsFormula(Exception):
    """The subclass builds its curve from the paper's formula, which must then stay as it is."""


def is_built_in(model_class: type) -> bool:
    """Whether this very class, and not only one that it builds on, has the mark `built_in`."""
    return vars(model_class).get("built_in") is True


def paper_of(model_class: type[Model]) -> Any:
    """The built-in model that this class builds on, or else the class itself."""
    return next(filter(is_built_in, model_class.__mro__), model_class)


def rewrites(model: Model, *methods: str) -> bool:
    """Whether the class of `model` replaces any of these methods of the model it builds on."""
    bases = () if is_built_in(type(model)) else type(model).__mro__
    return any(sum(name in vars(base) for base in bases) > 1 for name in methods)


def from_curve(name: str, read: Callable[[Curve], float]) -> Callable[[Formula], Formula]:
    """Mark a formula about the curve `name`. If a subclass changes that, `read` it instead."""

    def decorate(formula: Formula) -> Formula:
        @wraps(formula)
        def quantity(model: Model) -> float:
            paper = paper_of(type(model))
            if type(model) is paper:
                return formula(model)
            if _reading.get() is model:
                raise _CurveNeedsFormula
            token = _reading.set(model)
            try:
                papers = paper.unchecked(vars(model)).at(DAYS)[name]
                if not np.array_equal(model.at(DAYS)[name], papers, equal_nan=True):
                    with np.errstate(all="ignore"):
                        return read(lambda t: model.at(t)[name])
            except _CurveNeedsFormula:
                pass
            except DataError:
                raise
            except (LookupError, ValueError, ArithmeticError):  # no such curve, or not so far
                return math.nan
            finally:
                _reading.reset(token)
            return formula(model)

        return quantity

    return decorate

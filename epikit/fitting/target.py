"""Which counts a fit aims at, how they are weighted, and what a model expects for each."""

import inspect
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import accumulate, pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from epikit.cases import CUMULATIVE, as_case_table, doubt_about_total
from epikit.errors import DataError, listed, unknown
from epikit.fitting.noise import NOISES
from epikit.fitting.table import Series, Table
from epikit.models.base import Array, Curves, Model, as_curves

_FIRST_ROW = "Left out, as nothing says how many days they cover: the first row's new cases."


class Target:
    """Several series, stacked into one row of counts."""

    def __init__(self, series: list[Series]) -> None:
        self.series = series
        self.counts = np.concatenate([each.counts for each in series])
        ends = [each.t for each in series]
        starts = [each.since for each in series if each.since is not None]
        self.times = np.unique(np.concatenate(ends + starts))
        self._columns = {each.column for each in series}
        if any((each.days != 1).any() for each in series):
            self._columns.add("total")

    def expected(self, model: Model) -> Array:
        """What the model gives for each count."""
        options = {"only": self._columns} if _can_skip_curves(type(model).solve) else {}
        curves = as_curves(model.solve(self.times, **options), self.times)
        return np.concatenate([self._expected(each, curves) for each in self.series], axis=-1)

    def _expected(self, series: Series, curves: Curves) -> Array:
        def read(name: str, t: Array) -> Array:
            if name not in curves:
                raise DataError(
                    f"To fit these rows, the model's solve must also give {name!r}. Its 'new' is "
                    "one day's, so rows further apart are compared with the rise in its 'total'."
                )
            return curves[name].take(self.times.searchsorted(t), axis=-1)

        if series.since is None:
            return read(series.column, series.t)
        if series.column != "new":
            return read(series.column, series.t) - read(series.column, series.since)
        # A model's own `new` is always one day's, so over a gap we take the rise in its total.
        one_day = (series.days == 1) & ("new" in curves)
        if one_day.all():
            return read("new", series.t)
        rise = read("total", series.t) - read("total", series.since)
        return np.where(one_day, read("new", series.t), rise) if one_day.any() else rise

    def split(self, stacked: np.ndarray) -> list[tuple[Series, np.ndarray]]:
        """Each series, with its part of a stacked row."""
        ends = pairwise(accumulate((len(series.t) for series in self.series), initial=0))
        return [(one, stacked[a:b]) for one, (a, b) in zip(self.series, ends, strict=True)]


@lru_cache
def _can_skip_curves(solve: Callable[..., Curves]) -> bool:
    return "only" in inspect.signature(solve).parameters


# Which counts a fit follows, from `to` and `noise`.


def choose_columns(
    model_class: type[Model], table: Table, to: Any, noise: str, curves: Callable[[], list[str]]
) -> list[str]:
    """The columns to fit. `curves` names those that the model gives, at the cost of a run."""
    if noise not in NOISES:
        raise unknown("noise", noise, NOISES)
    usual = [name for name in model_class.fitted_to if table.knows(name)]
    if to is not None:
        names = _as_names(to)
    elif noise == "normal":
        return usual or _first_in_common(model_class, table, curves())
    elif table.knows("new"):
        names = ["new", "deaths"] if "deaths" in usual else ["new"]
    else:
        raise DataError(
            f"noise={noise!r} fits new cases, but the table has neither 'new' nor 'total'. "
            f"It has {listed(map(repr, table.cases))}. Rename one, or name the column to "
            "treat as counts, as in to='active'."
        )
    given = curves()
    for name in names:
        if name not in table.cases and not table.knows(name):
            error = unknown("column", name, table.cases.columns)
            raise DataError(f"{error} For a joint fit, give a list, as in to=['active', 'total'].")
        if not table.knows(name):
            raise DataError(f"The column {name!r} has no known counts on these days.")
        if name not in given:
            raise unknown(f"{model_class.__name__} curve", name, given)
    return names


def _as_names(to: Any) -> list[str]:
    names = [to] if isinstance(to, str) or not isinstance(to, Iterable) else list(to)
    if not names or not all(isinstance(name, str) for name in names):
        raise DataError(f"`to` names columns, as in to=['active', 'total'], so cannot be {to!r}.")
    return names


def _first_in_common(model_class: type[Model], table: Table, curves: list[str]) -> list[str]:
    for name in ("active", "total", "new", *curves):
        if name in curves and table.knows(name):
            return [name]
    raise DataError(
        f"{model_class.__name__} gives {listed(curves)}, and the table has no counts of "
        "any of these. Rename a column, as in cases.rename(columns={'cases': 'total'})."
    )


def choose_series(table: Table, columns: list[str], noise: str) -> tuple[list[Series], list[str]]:
    """The counts in those columns, and notes on any that were left out."""
    chosen: dict[str, Series] = {}
    notes = []
    for name in columns:
        series = _series(table, name, noise)
        if series.column == "new" and series.t[:1].tolist() != [table.t[0]]:
            notes += [_FIRST_ROW] if table.has("new") and table["new"][0] > 0 else []
        negative = series.counts < 0
        if noise != "normal" and negative.any():
            days = [table.clock.label(t) for t in series.t[negative]]
            if len(days) > 5:
                days = [*days[:4], f"{len(days) - 4} other days"]
            notes.append(
                f"Left out, as a count cannot be negative: {series.name} on {listed(days)}."
            )
            series = series.where(~negative)
        chosen.setdefault(series.name, series)
    return list(chosen.values()), list(dict.fromkeys(notes))


def _series(table: Table, name: str, noise: str) -> Series:
    """A likelihood needs independent counts, so it takes the rises of a running total."""
    as_rises = noise != "normal" and name in CUMULATIVE
    if name == "new" or (name == "total" and as_rises):
        return table.new
    return table.rises(name) if as_rises else table.levels(name)


def require_an_outbreak(series: list[Series], parameters: int) -> None:
    """Refuse counts that are too few or too flat to fit."""
    rows = max(len(each.t) for each in series)
    names = listed(each.name for each in series)
    if rows < parameters or sum(len(each.t) for each in series) <= parameters:
        raise DataError(
            f"Too few rows: {rows} with counts of {names}, for {parameters} free parameters. "
            f"Give at least {parameters + 1} rows, or fix some parameters."
        )
    for each in series:
        if not len(each.t):
            raise DataError(f"There are no counts of {each.name} to fit. Leave it out with `to`.")
    if all(each.counts.min() == each.counts.max() for each in series) and rows > 1:
        raise DataError(f"The counts of {names} never change. Choose a window in which they do.")
    informative = max(_rows_with_cases(each) for each in series)
    if informative < min(parameters, 3):
        for each in (each for each in series if each.is_running_total and each.counts[0] > 0):
            if doubt := doubt_about_total(each.column, each.counts):
                raise DataError(doubt)
        raise DataError(
            f"Only {informative} of the rows bring any cases to {names}, which is too few to "
            "show the shape of an outbreak. Choose a longer window."
        )


def _rows_with_cases(series: Series) -> int:
    counts = series.counts
    if series.is_running_total:
        return int((counts[1:] > counts[:-1]).sum() + (counts[0] > 0))
    return int((counts > 0).sum())


# The argument `weights`: by how much each count's residual is multiplied.


def indexed_like(table: Table, given_index: pd.Index, weights: Any, noise: Any) -> Any:
    """The weights as numbers, or as Series whose index is of the same kind as the case table's."""
    if weights and noise != "normal":
        raise DataError("weights are for noise='normal' only. Leave out one or the other.")
    return weights and {name: _aligned(table, given_index, name, weights[name]) for name in weights}


def _aligned(table: Table, given_index: pd.Index, name: str, weight: Any) -> float | pd.Series:
    if isinstance(weight, Real):
        return float(weight)
    if isinstance(weight, pd.Series):
        # Weights for later rows are kept, since a panel may refit with more days.
        if table.cases.index.equals(given_index) or not given_index.isin(weight.index).all():
            return as_case_table(weight.rename(name))[name].copy()
        weight = (weight if weight.index.equals(given_index) else weight.loc[given_index]).array
    if np.shape(weight) != (len(table.t),):
        raise DataError(
            f"The weight of {name} must be a number, or a Series indexed like the cases, "
            f"as in weights={{{name!r}: 1 / cases[{name!r}] ** 0.5}}."
        )
    return pd.Series(weight, table.cases.index, copy=True)


def weigh(table: Table, series: list[Series], weights: dict) -> tuple[list[Series], Array]:
    """The series without their counts of weight 0, and the weight of each count that is left."""
    columns = [each.column for each in series]
    for name in weights.keys() - set(columns):
        raise unknown("fitted column to weigh called", name, columns)
    kept, stacked = [], []
    for each in series:
        weight = _of_counts(table, each, weights.get(each.column, 1.0))
        kept.append(each.where(weight > 0))
        stacked.append(weight[weight > 0])
    return kept, np.concatenate(stacked)


def _of_counts(table: Table, series: Series, weight: float | pd.Series) -> Array:
    if isinstance(weight, pd.Series):
        by_time = pd.to_numeric(weight, errors="coerce").set_axis(table.clock.times(weight.index))
        if not by_time.index.is_unique:
            raise DataError(f"The weights of {series.column} hold a date twice. Keep one.")
        values = by_time.reindex(series.t).to_numpy(dtype=float, na_value=np.nan)
    else:
        values = np.full(len(series.t), weight)
    unusable = ~(np.isfinite(values) & (values >= 0))
    if unusable.any():
        first = unusable.argmax()
        raise DataError(
            f"The weight of {series.column} on {table.clock.label(series.t[first])} is "
            f"{values[first]:g}. Each count needs a finite weight, 1/σ, or 0 to leave it out. "
            "To divide by counts that may be 0, use counts.clip(lower=1)."
        )
    return values

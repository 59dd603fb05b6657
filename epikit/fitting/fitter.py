"""`fit`: its five steps, and the checks on its arguments."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import tee
from typing import Any

import numpy as np
import pandas as pd

from epikit.cases import numbers_its_rows
from epikit.errors import DataError, unknown
from epikit.fitting import own_models, target
from epikit.fitting.multistart import find_optimum, to_negative_binomial, to_own_likelihood
from epikit.fitting.noise import Likelihood, Noise, OwnNoise
from epikit.fitting.result import Fit
from epikit.fitting.search import Search, Shortcuts
from epikit.fitting.table import Table
from epikit.models.base import Model, Parameter, Values, check_value, is_built_in
from epikit.progress import with_progress, working

_OPTIONS = ("to", "fixed", "start", "bounds", "noise", "weights")
_COPIES_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3  # then a shallow copy is safe, and quick
Bounds = Mapping[str, tuple[float | None, float | None]]
Free = dict[str, tuple[float, float]]


def fit(
    model_class: type,
    cases: pd.DataFrame,
    to: str | Sequence[str] | None = None,
    fixed: Mapping[str, Any] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    noise: str | Likelihood = "normal",
    weights: Mapping[str, float | pd.Series] | None = None,
) -> Fit:
    """Find the parameters that bring a model closest to the counts. It needs no starting values.

    Parameters
    ----------
    model_class : type
        Such as `ek.SIR`: the class itself, with no values.
    cases : DataFrame
        A case table, from `ek.load`, `ek.read_cases` or your own hand. Its first date is day 1.
    to : str or list of str, optional
        The columns to fit, if not the model's usual ones.
    fixed : dict, optional
        Values to hold, by parameter name.
    start : dict, optional
        Values to search from. Naming a parameter here frees it.
    bounds : dict, optional
        (low, high) by name, in place of the model's own. None lifts a bound.
    noise : {"normal", "poisson", "negbin"} or function
        "normal" is least squares, as in the papers. The other two are likelihoods for the new
        cases between rows, and "negbin" gives the most honest intervals. A function
        `f(observed, expected)` gives each count's log-likelihood, as `scipy.stats.poisson.logpmf`
        does. It is applied to the columns as they stand, so totals stay totals.
    weights : dict, optional
        By column, a number or a Series indexed like the cases. It multiplies that column's
        residuals, so it is 1/σ. For normal noise only.

    Returns
    -------
    Fit
        With `params`, `model` and `problems`, and the methods `intervals`, `predict` and `plot`.

    Raises
    ------
    DataError
        If the model, the table or an option cannot be used. The message says what to try.

    Examples
    --------
    >>> import epikit as ek
    >>> school = ek.fit(ek.SIR, ek.load("school_flu_1978"), fixed={"N": 763, "I0": 3})
    >>> school.params.round(2).to_dict()
    {'beta': 1.7, 'gamma': 0.45, 'N': 763.0, 'I0': 3.0}
    >>> school.problems
    []
    """
    model_class, table = own_models.model_class_of(model_class), Table(cases)
    fixed, start = _by_name("fixed", fixed, "'mu': 0.1"), _by_name("start", start, "'mu': 0.1")
    bounds = _by_name("bounds", bounds, "'mu': (0, 1)")
    weights = _by_name("weights", weights, "'total': 0.1")
    weights = target.indexed_like(table, cases.index, weights, noise)
    options = dict(zip(_OPTIONS, (to, fixed, start, bounds, noise, weights), strict=True))
    start = dict(start or {})
    # A search passes through absurd values on its way, and their warnings would only alarm.
    with own_models.quietly(model_class), working(f"Fitting {model_class.__name__}"):
        # 1. Choose the free parameters, the counts to follow and how to weight each residual.
        search, notes = prepare(model_class, table, options)
        # 2. Make sure that a model or a likelihood of one's own does what a search relies on.
        search, notes_on_model = own_models.examine(search, start)
        counts = search.target.counts
        own = OwnNoise(noise, counts, near=counts) if callable(noise) else None
        # 3. Let the model read starting values off the counts.
        read_off = model_class.guesses(table.t, table.for_guesses(), search.fixed)
        guesses, guesses_again = tee({**guess, **start} for guess in read_off)
        # 4. Go downhill from there, to the least sum of squared residuals.
        optimum = find_optimum(search, guesses, start)
        search, optimum = own_models.reexamine(search, optimum)
        # 5. A negative binomial, or a likelihood of one's own, goes on from that optimum.
        if noise == "negbin":
            search, optimum = to_negative_binomial(search, optimum, guesses_again)
        elif own:
            search, optimum = to_own_likelihood(search, optimum, guesses_again, own)
    own_cases = table.cases.copy(deep=not _COPIES_ON_WRITE)
    return Fit(own_cases, table.clock, search, optimum, notes + notes_on_model, options)


def growing_windows(
    model_class: type, cases: pd.DataFrame, last_dates: Iterable[Any], **options: Any
) -> pd.DataFrame:
    """Refit as the days come in, to see whether the answer settles.

    Parameters
    ----------
    model_class, cases, **options
        As for `fit`.
    last_dates : list of dates or day numbers
        Each fit sees the counts up to one of these.

    Returns
    -------
    DataFrame
        A row for each last date: the parameters, what follows from them, and any `problems`.

    Examples
    --------
    >>> import epikit as ek
    >>> italy = ek.load("covid19", "Italy")
    >>> fits = growing_windows(ek.BirthDeath, italy, ["2020-03-21", "2020-04-10"])
    >>> fits["peak_day"].round().tolist()
    [78.0, 59.0]
    """
    table = Table(cases)
    if isinstance(last_dates, str) or not isinstance(last_dates, Iterable):
        last_dates = [last_dates]
    ends = np.array([table.clock.time(date) for date in last_dates])
    if not ends.size:
        raise DataError("last_dates is empty. Give a list, such as ['2020-03-21', '2020-04-10'].")
    for name in options.keys() - set(_OPTIONS):
        raise unknown("option", name, _OPTIONS)

    def row_up_to(end: float) -> dict[str, Any]:
        if not table.t[0] <= end <= table.t[-1]:
            first, last, asked = map(table.clock.label, (table.t[0], table.t[-1], end))
            raise DataError(f"{asked} is outside the table, which runs from {first} to {last}.")
        try:
            window = fit(model_class, cases[table.t <= end], **options)
        except DataError as error:
            raise DataError(f"With the counts up to {table.clock.label(end)}: {error}") from None
        derived = {name: getattr(window.model, name) for name in window.model.reported}
        return {**window.params, **derived, "problems": " ".join(window.problems)}

    rows = with_progress(map(row_up_to, ends), len(ends), "fits")
    index = table.clock.index(ends)
    return pd.DataFrame(rows, index.rename(f"last {index.name}"))


# From the arguments of `fit` to a search, refusing those that make no sense.


def _by_name(argument: str, given: Any, example: str) -> Any:
    """The argument as a dict of its own, so that a later change to the user's leaves the fit."""
    if given is None:
        return None
    if not hasattr(given, "keys") or not all(isinstance(name, str) for name in dict(given)):
        raise DataError(f"{argument} maps names to values, as in {argument}={{{example}}}.")
    return dict(given)


def prepare(model_class: type[Model], table: Table, options: dict) -> tuple[Search, list[str]]:
    """The search that the options ask for, and notes on how the input was taken."""
    to, fixed, start, bounds, kind, weights = (options[name] for name in _OPTIONS)
    fixed, start, bounds = fixed or {}, start or {}, bounds or {}
    held, free = choose_parameters(model_class, fixed, start, bounds)

    @cache
    def trial() -> Model:
        return own_models.trial_models(model_class, held, free, start, table.t)[0]

    def curves() -> list[str]:
        names = list(own_models.solved(trial(), table.t))
        return [*names, "new"] if "total" in names and "new" not in names else names

    taken_as = "normal" if callable(kind) else kind  # a function gets the columns as they stand
    columns = target.choose_columns(model_class, table, to, taken_as, curves)
    series, notes = target.choose_series(table, columns, taken_as)
    notes = [*_row_numbers(table), *_misnamed(model_class, table, to), *notes]
    starts_early = any(each.since is not None and table.t[0] - 1 in each.since for each in series)
    if starts_early and not (is_built_in(model_class) or own_models.reaches_back(trial(), table.t)):
        series = [each.after(table.t[0]) for each in series]
        notes.append(
            f"Left out, as {model_class.__name__} does not reach back to the day before: the first "
            "row's new cases. To compare it with other models, set that count to NaN."
        )
    # Any likelihood starts as a Poisson fit, whose scale has a formula, if the counts allow one.
    is_normal = kind == "normal" or any((each.counts < 0).any() for each in series)
    noise = Noise("normal" if is_normal else "poisson")
    if weights:
        series, stacked = target.weigh(table, series, weights)
        noise = Noise("normal", weights=stacked)
    target.require_an_outbreak(series, len(free))
    shortcuts = Shortcuts(model_class.scale, model_class.broadcasts, guesses=True)
    return Search(model_class, target.Target(series), held, free, noise, shortcuts), notes


def _misnamed(model_class: type[Model], table: Table, to: Any) -> list[str]:
    """Notes on columns that the fit would have followed, but for a capital or a space."""
    wanted = set(model_class.fitted_to if to is None else ())
    return [
        f"The column {column!r} was not fitted. To fit it, call it {name!r}."
        for column in table.cases.columns.tolist()
        if (name := str(column).strip().lower()) in wanted and name not in table.cases
    ]


def _row_numbers(table: Table) -> list[str]:
    if not numbers_its_rows(table.cases) or table.t[0] == 1:
        return []
    return [
        f"The table has no dates, so its row numbers were taken as days: the first row is day "
        f"{table.t[0]:g}. If that is wrong, give it a column 'date', or one called 'day' or 'week'."
    ]


# Which parameters are held and which are free, from `fixed`, `start` and `bounds`.


def choose_parameters(
    model_class: type[Model], fixed: dict[str, Any], start: Values, bounds: Bounds
) -> tuple[dict[str, Any], Free]:
    """The values of the parameters that are held, and the bounds of those that are free."""
    about = model_class.parameters()
    for name in [*fixed, *start, *bounds]:
        if name not in about:
            raise unknown(f"{model_class.__name__} parameter", name, about)
    held: dict[str, Any] = {}
    free: Free = {}
    for name, parameter in about.items():
        if name in fixed and name in start:
            raise DataError(f"{name} is in both fixed and start. Hold it or free it, not both.")
        if name in fixed:
            held[name] = model_class.checked(name, fixed[name])
        elif parameter.free or name in start:
            free[name] = _limits(name, parameter, start, bounds)
        elif name in bounds:
            raise DataError(f"{name} has bounds but is not fitted. Name it in start to free it.")
        elif (default := model_class.__dataclass_fields__[name].default) is dataclasses.MISSING:
            raise DataError(f"{name} is not fitted and has no default. Give it a value in fixed.")
        else:
            held[name] = default
    if not free:
        raise DataError("Every parameter is fixed, so there is nothing to fit. Free at least one.")
    if fixed:
        _require_agreement(model_class, held, free)
    return held, free


def _limits(name: str, about: Parameter, start: Values, bounds: Bounds) -> tuple[float, float]:
    """The range of a free parameter, which must hold its start."""
    if about.whole:
        raise DataError(f"{name} is a whole number, so cannot be fitted. Try values in fixed.")
    try:
        given_low, given_high = bounds.get(name, (about.low, about.high))
        low = -math.inf if given_low is None else float(given_low)
        high = math.inf if given_high is None else float(given_high)
    except (TypeError, ValueError):
        raise DataError(f"The bounds of {name} must be a pair, such as (0, None).") from None
    if about.log:
        low = max(low, 0)
    if not low < high:
        raise DataError(f"The bounds of {name}, {low:g} to {high:g}, leave no room. Or use fixed.")
    if name in start:
        bounded = dataclasses.replace(about, low=low, high=high, liftable=False)
        check_value(name, start[name], bounded)
    return low, high


def _require_agreement(model_class: type[Model], held: Mapping[str, Any], free: Free) -> None:
    """Refuse held values that the model itself refuses, be the free ones low, usual or high."""
    about = [model_class.parameters()[name] for name in free]
    trials = [[*one.typical, max(one.low, 1e-9), min(one.high, 1e15)] for one in about]
    refusals = []
    for values in zip(*trials, strict=True):
        try:
            model_class(**held, **dict(zip(free, values, strict=True)))
            return
        except DataError as refusal:
            refusals.append(refusal)
    raise refusals[0]

"""`fit`: from a model class and a case table to the best parameters."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import tee
from typing import Any

import numpy as np
import pandas as pd

from epikit.errors import DataError, unknown
from epikit.fitting.examination import examine, quietly, reexamine
from epikit.fitting.model_class import model_class_of
from epikit.fitting.optimum import find_optimum, to_negative_binomial
from epikit.fitting.preparation import copied, prepare
from epikit.fitting.request import Bounds
from epikit.fitting.result import Fit
from epikit.fitting.table import Table
from epikit.progress import with_progress, working

_OPTIONS = ("to", "fixed", "start", "bounds", "noise", "weights")
watchers: list[Callable[[Fit], None]] = []  # a lesson's checks look at the student's fits


def fit(
    model_class: type,
    cases: pd.DataFrame,
    to: str | Sequence[str] | None = None,
    fixed: Mapping[str, Any] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    noise: str = "normal",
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
    noise : {"normal", "poisson", "negbin"}
        "normal" is least squares, as in the papers. The other two are likelihoods for the new
        cases between rows, and "negbin" gives the most honest intervals.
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
    model_class, table = model_class_of(model_class), Table(cases)
    given = dict(zip(_OPTIONS, (to, fixed, start, bounds, noise, weights), strict=True))
    options = copied(table, cases.index, **given)
    start = options["start"] or {}
    # A search passes through absurd values on its way, and their warnings would only alarm.
    with quietly(model_class), working(f"Fitting {model_class.__name__}"):
        # 1. Choose the free parameters, the counts to follow and how to weigh each miss.
        search, notes = prepare(model_class, table, options)
        # 2. Make sure that a model of one's own does what a search relies on.
        search, notes_on_model = examine(search, start)
        # 3. Let the model read starting values off the counts.
        read_off = model_class.guesses(table.t, table.for_guesses(), search.fixed)
        guesses, guesses_again = tee({**guess, **start} for guess in read_off)
        # 4. Go downhill from there, to the least sum of squared residuals.
        optimum = find_optimum(search, guesses, start)
        search, optimum = reexamine(search, optimum)
        # 5. A negative binomial also has a dispersion to estimate.
        if noise == "negbin":
            search, optimum = to_negative_binomial(search, optimum, guesses_again)
    notes += notes_on_model
    result = Fit(table.copy_of_cases(), table.clock, search, optimum, notes, options)
    for watcher in watchers:
        watcher(result)
    return result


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

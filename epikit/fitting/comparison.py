"""Ranking fits to the same counts by Akaike's information criterion."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from epikit.clock import Array
from epikit.errors import DataError, listed
from epikit.fitting.noise import OwnNoise
from epikit.fitting.result import Fit


def compare(*fits: Fit | Iterable[Fit] | Mapping[str, Fit]) -> pd.DataFrame:
    """Rank fits to the same counts by Akaike's information criterion, AIC.

    Parameters
    ----------
    *fits : Fit
        Or one list of them, or one dict by name. They must share their counts, noise and weights.

    Returns
    -------
    DataFrame
        A row for each fit, the best first. `delta_aic` is the distance from the best: under 2 is
        a tie, and over 10 is decisive. `weight` is each fit's share of the evidence, and
        `problems` counts its `fit.problems`.

    Examples
    --------
    >>> import epikit as ek
    >>> cases = ek.load("covid19", "Italy").loc["2020-02-24":"2020-04-30"]
    >>> fits = [ek.fit(model, cases, noise="negbin") for model in (ek.Logistic, ek.Gompertz)]
    >>> compare(fits).index.tolist()
    ['Gompertz', 'Logistic']
    """
    in_one_argument = len(fits) == 1 and isinstance(fits[0], Iterable)
    named = _named(fits[0] if in_one_argument else fits)  # type: ignore[arg-type]
    _require_comparable(named)
    rows = [(fit.estimated, fit.log_likelihood, fit.aic) for fit in named.values()]
    table = pd.DataFrame(rows, list(named), ["parameters", "log_likelihood", "aic"])
    table["delta_aic"] = table["aic"] - table["aic"].min()
    support = np.exp(-table["delta_aic"] / 2)
    table["weight"] = support / support.sum()
    table["problems"] = [len(fit.problems) for fit in named.values()]
    return table.sort_values("aic", kind="stable")


def _require_comparable(named: dict[str, Fit]) -> None:
    (first_name, first), *others = named.items()
    for name, fit in others:
        if fit.noise != first.noise:
            raise DataError(f"{first_name} and {name} need the same noise to be compared.")
        if _counts(fit) != _counts(first):
            raise DataError(
                f"AIC only compares fits to the same counts, and these differ: {first_name} has "
                f"{_described(first)}, and {name} has {_described(fit)}. "
                "Fit them to the same table, with the same `to`."
            )
        if isinstance(own := fit.search.noise, OwnNoise):  # two functions may be one likelihood
            theirs = own.each(fit.search.target.expected(first.model)).sum()
            if not np.isclose(theirs, first.log_likelihood):
                raise DataError(f"{first_name} and {name} need the same noise to be compared.")
        ratios = _weights(fit) / _weights(first)
        if not np.allclose(ratios, ratios[0], atol=0):  # a common factor only rescales σ
            raise DataError(
                f"{first_name} and {name} weigh the counts differently. Weigh them alike."
            )


def _named(given: Iterable[object]) -> dict[str, Fit]:
    labelled = given.items() if isinstance(given, Mapping) else [(None, fit) for fit in given]
    named: dict[str, Fit] = {}
    for place, (name, fit) in enumerate(labelled, 1):
        if not isinstance(fit, Fit):
            raise DataError(f"compare takes what ek.fit returns, not a {type(fit).__name__}.")
        name = type(fit.model).__name__ if name is None else name
        named[f"{name} ({place})" if name in named else name] = fit
    if not named:
        raise DataError("There are no fits to compare. Try compare(one_fit, another).")
    return named


def _counts(fit: Fit) -> dict[str, list[float]]:
    return {series.name: series.counts.tolist() for series in fit.search.target.series}


def _weights(fit: Fit) -> Array:
    """Series after series, in the order of their names."""
    weights = fit.search.noise.weights * np.ones_like(fit.expected)
    by_name = {series.name: part for series, part in fit.search.target.split(weights)}
    return np.concatenate([by_name[name] for name in sorted(by_name)])


def _described(fit: Fit) -> str:
    return listed(
        f"{len(each.t)} rows of {each.name} up to {fit.clock.label(each.t[-1])}"
        for each in fit.search.target.series
    )

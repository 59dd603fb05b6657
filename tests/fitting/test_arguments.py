"""Bad input to `fit` gets a DataError that names the cause, and the table is left as it was."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import epikit as ek

pytestmark = pytest.mark.filterwarnings("error")

CASES = ek.load("covid19", "Italy").loc[:"2020-04-10"]


@pytest.mark.parametrize(
    ("cases", "words"),
    [
        (CASES.total.rename(None), "not a Series"),
        ([1, 2, 3], "not a list"),
        (None, "Expected a case table"),
        (CASES[:0], "no rows"),
        (CASES[::-1], "sort_index"),
        (pd.concat([CASES, CASES[-1:]]), "more than one row for 10 April 2020"),
        (CASES.reset_index(names="a").assign(b=CASES.index), "could each tell the time"),
        (CASES.set_axis(CASES.index.strftime("%d/%m/%Y")), "not a date written year first"),
        (CASES.set_axis([pd.NaT, *CASES.index[1:]]), "needs a date or a day number"),
        (CASES.assign(total="many"), "'total' holds text"),
        (CASES.assign(total=np.inf), "infinite"),
        (CASES[["total", "total"]], "more than one column"),
        (CASES.total.to_frame("cases"), "Rename a column"),
        (CASES * np.nan, "no counts"),
        (CASES[[]], "no counts"),
        (-CASES, "too few"),
    ],
)
def test_bad_tables(cases, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(ek.Richards, cases)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"to": "totl"}, "Did you mean 'total'"),
        ({"to": "deaths"}, "no BirthDeath curve 'deaths'"),
        ({"to": []}, "names columns"),
        ({"to": 3}, "names columns"),
        ({"to": [["total"]]}, "names columns"),
        ({"noise": "gauss"}, "normal; poisson; negbin"),
        ({"fixed": {"Mu": 0.1}}, "Did you mean 'mu'"),
        ({"fixed": ["mu"]}, "fixed maps names"),
        ({"fixed": {"mu": "0.1"}}, "finite number"),
        ({"fixed": {"mu": np.nan}}, "finite number"),
        ({"fixed": {"I0": 0}}, "above 0"),
        ({"fixed": {"a": 1, "b": 0.1, "mu": 0.1, "I0": 1}}, "nothing to fit"),
        ({"fixed": {"a": 1e6, "b": 0, "mu": 0}}, "no finite numbers"),
        ({"start": [0.3, 0.03, 0.02, 1]}, "start maps names"),
        ({"start": {"a": -1}}, "at least 0"),
        ({"start": {"mu": 0.1}, "fixed": {"mu": 0.1}}, "both fixed and start"),
        ({"start": {"a": 3}, "bounds": {"a": (0, 1)}}, "at most 1"),
        ({"bounds": (0, 1)}, "bounds maps names"),
        ({"bounds": {"a": 1}}, "must be a pair"),
        ({"bounds": {"a": (2, 1)}}, "no room"),
        ({"bounds": {"a": (np.nan, 1)}}, "no room"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(ek.BirthDeath, CASES, **options)


class Undecorated(ek.Model):
    r: float = ek.parameter("growth rate")


@dataclass(frozen=True)
class Unsolved(ek.Model):
    r: float = ek.parameter("growth rate")


@dataclass(frozen=True)
class NoNames(Unsolved):
    def solve(self, t):
        return np.exp(self.r * t)


@dataclass(frozen=True)
class WrongLength(Unsolved):
    fitted_to = ("total",)

    def solve(self, t):
        return {"total": np.exp(self.r * t[1:])}


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ("SIR", {}, "model's class"),
        (ek.SIR(0.3, 0.1, 1000, 1), {}, r"fit\(SIR, cases\)"),
        (Undecorated, {}, "@dataclass"),
        (Unsolved, {}, "needs a method solve"),
        (NoNames, {}, "must return a dict"),
        (WrongLength, {}, "one value for each time"),
        (ek.Basu, {"start": {"j": 5}}, "whole number"),
        (ek.Basu, {"fixed": {"delta_H": [0.1, 0.2]}}, "lists 2 days, but m is 11"),
        (ek.Basu, {"fixed": {"h": 20}}, "Lower h or raise k"),
        (ek.SIR, {"bounds": {"mu": (0, 1)}}, "Name it in start"),
        (ek.SIR, {"fixed": {"N": 10, "I0": 50}}, "cannot exceed the population"),
    ],
)
def test_bad_models(model, options, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(model, CASES, **options)


@pytest.mark.parametrize(
    ("dates", "words"),
    [([], "empty"), (["2021-01-01"], "outside the table"), (["soon"], "not a date")],
)
def test_bad_windows(dates, words):
    with pytest.raises(ek.DataError, match=words):
        ek.growing_windows(ek.Richards, CASES, dates)


def test_a_fit_and_the_users_table_do_not_touch():
    cases = CASES.astype(float)
    fit = ek.fit(ek.BirthDeath, cases)
    pd.testing.assert_frame_equal(cases, CASES.astype(float))
    rmse = fit.rmse
    cases.iloc[:] = 0.0
    assert fit.rmse == rmse
    assert fit.cases.total.tolist() == CASES.total.tolist()


@pytest.mark.parametrize(
    "cases",
    [CASES.astype("Float64"), CASES.assign(region="Italy"), CASES.tz_localize("Europe/Rome")],
)
def test_harmless_variants_of_a_table_fit_alike(cases):
    assert ek.fit(ek.Richards, cases).params.equals(ek.fit(ek.Richards, CASES).params)

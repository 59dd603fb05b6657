"""Counts that cannot support a fit are refused, or the fit names its problem."""

import itertools

import numpy as np
import pytest
from pytest import approx

import epikit as ek
from epikit.widgets.controls import stretch
from tests.fitting.tables import ONE_WAVE, said, table

pytestmark = pytest.mark.filterwarnings("error")

MODELS = [ek.SIR, ek.BirthDeath, ek.Richards, ek.BiswasRoy, ek.Basu]
GROWING = [20, 27, 36, 49, 66, 90, 121, 163, 220, 298]


def test_early_growth_settles_only_the_difference_of_beta_and_gamma():
    fit = ek.fit(ek.SIR, table(active=GROWING), fixed={"N": 1e9})
    assert fit.model.beta - fit.model.gamma == approx(0.30, abs=0.005)
    assert fit.model.beta > 0 and fit.model.gamma > 0
    assert "cannot tell beta and gamma apart" in said(fit)
    assert "R0 are undetermined" in said(fit)


def test_a_known_gamma_settles_r0():
    fit = ek.fit(ek.SIR, table(active=GROWING), fixed={"N": 1e9, "gamma": 0.1})
    assert approx(4.0, abs=0.05) == fit.model.R0
    assert fit.problems == []


@pytest.mark.parametrize("model", [ek.Logistic, ek.Richards, ek.Gompertz, ek.BiswasRoy])
@pytest.mark.parametrize(("growth", "days"), [(2, 8), (1.2, 30)])
def test_pure_growth_has_no_final_size(model, growth, days):
    fit = ek.fit(model, table(total=np.rint(2 * growth ** np.arange(days))))
    assert "not begun to level off, so the final size" in said(fit)


@pytest.mark.parametrize("model", [*MODELS, ek.Logistic, ek.Gompertz, ek.Exponential])
def test_corners_of_the_sliders_are_finite(model, germany):
    about, fitted = model.parameters(), ek.fit(model, germany).params
    ranges = {name: stretch(about[name], [value], wide=True) for name, value in fitted.items()}
    for corner in itertools.product(*ranges.values()):
        curves = model.unchecked(dict(zip(ranges, corner, strict=True))).curves(range(121))
        assert np.isfinite(curves).all(axis=None), corner


def test_waves_do_not_hide_in_a_long_table():
    days = np.arange(560)
    new = 1000 * np.exp(-(((days - 280) / 150) ** 2)) * (1 + np.cos(2 * np.pi * days / 70))
    assert "does not follow the shape" in said(ek.fit(ek.Logistic, table(new=new), to="new"))


@pytest.mark.parametrize(("first_wave", "flagged"), [(0, False), (150, True)])
def test_a_low_wave_that_the_curve_ignores_is_a_problem(first_wave, flagged):
    days = np.arange(480)
    new = first_wave * np.exp(-(((days - 150) / 60) ** 2)) + 1000 / np.cosh((days - 400) / 20) ** 2
    assert ("does not follow" in said(ek.fit(ek.Logistic, table(new=new), to="new"))) == flagged


def test_a_small_wave_in_a_whole_nation_is_a_problem():
    fit = ek.fit(ek.SIR, table(5, active=ONE_WAVE), fixed={"N": 6e7})
    assert "infectious period of under a day" in said(fit)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"new": [0, 0, 4, 0, 0, 0]}, "Only 1 of the rows"),
        ({"total": [0, 0, 4, 4, 4, 4, 4, 4]}, "Only 1 of the rows"),
        ({"total": [1, 5]}, "Too few rows"),
        ({"total": [7] * 12}, "never change"),
        ({"new": [0] * 12}, "never change"),
    ],
)
def test_counts_that_show_no_outbreak_are_refused(columns, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(ek.BirthDeath, table(**columns))


@pytest.mark.parametrize("noise", ["normal", "poisson", "negbin"])
def test_a_few_zeros_fit_as_usual(noise):
    truth = ek.BiswasRoy(m=1.5, n=2, lam=15)
    new = np.random.default_rng(0).poisson(truth.curves(range(1, 51)).new)
    assert (new == 0).sum() > 5
    fit = ek.fit(ek.BiswasRoy, table(new=new), noise=noise)
    assert fit.model.final_size == approx(new.sum(), rel=0.05)
    assert fit.problems == []


@pytest.mark.parametrize(
    ("model", "mistake", "noise"),
    [(ek.Richards, 8000, "normal"), (ek.BiswasRoy, 8000, "poisson"), (ek.BirthDeath, 80, "normal")],
)
def test_a_mistake_in_a_total_is_named_and_not_repaired(model, mistake, noise):
    cases = table(total=[12, 31, 78, 180, 360, 600, mistake, 915, 965, 987])
    fit = ek.fit(model, cases, noise=noise)
    assert f"total is {mistake:,} on 7 March 2020" in said(fit)
    assert fit.cases.total.iloc[6] == cases.total.iloc[6] == mistake


def test_the_advice_on_a_mistake_works():
    cases = table(total=[12, 31, 78, 180, 360, 600, np.nan, 915, 965, 987])
    fit = ek.fit(ek.Logistic, cases)
    assert fit.model.final_size == approx(1000, rel=0.01)
    assert fit.problems == []


def test_a_backlog_in_new_cases_is_named(germany):
    germany.loc["2020-04-12", "new"] = 60_000
    assert "new is 60,000 on 12 April 2020" in said(ek.fit(ek.BiswasRoy, germany))

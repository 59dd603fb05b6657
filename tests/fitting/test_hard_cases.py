"""Small inputs on which epidemic fits often go wrong, and others of the same kinds."""

import dataclasses
import itertools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import epikit as ek
from epikit.widgets.controls import stretch

pytestmark = pytest.mark.filterwarnings("error")

MODELS = [ek.SIR, ek.BirthDeath, ek.Richards, ek.BiswasRoy, ek.Basu]
GROWING = [20, 27, 36, 49, 66, 90, 121, 163, 220, 298]
ONE_WAVE = [10, 40, 150, 480, 1000, 1200, 950, 600, 340, 180]


def table(apart=1, **columns):
    cases = pd.DataFrame(columns)
    return cases.set_index(pd.date_range("2020-03-01", periods=len(cases), freq=f"{apart}D"))


def said(fit):
    return " ".join(fit.problems)


@pytest.fixture
def germany():
    return ek.load("covid19", "Germany").loc["2020-03-06":"2020-04-20"]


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


def test_a_steep_richards_curve_long_before_its_turn():
    total = ek.Richards(K=1e5, a=100, r=20, tp=50).curves(0).total.item()
    assert total == approx(1e5 * 100 ** (-1 / 100) * np.exp(-20 * 50 / 100))


@pytest.mark.parametrize("model", [*MODELS, ek.Logistic, ek.Gompertz, ek.Exponential])
def test_corners_of_the_sliders_are_finite(model, germany):
    about, fitted = model.parameters(), ek.fit(model, germany).params
    ranges = {name: stretch(about[name], [value], wide=True) for name, value in fitted.items()}
    for corner in itertools.product(*ranges.values()):
        curves = model.unchecked(dict(zip(ranges, corner, strict=True))).curves(range(121))
        assert np.isfinite(curves).all(axis=None), corner


def test_sir_on_rows_five_days_apart():
    cases = table(5, active=ONE_WAVE)
    free = ek.fit(ek.SIR, cases)
    expected = {"beta": 0.447, "gamma": 0.179, "N": 5182, "I0": 11.5}
    assert free.params.to_dict() == approx(expected, rel=1e-3)
    assert free.problems == []
    assert approx(4770, abs=5) == ek.fit(ek.SIR, cases, fixed={"I0": 10}).model.N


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


def test_one_case_in_a_billion():
    model = ek.SIR(beta=0.3, gamma=0.1, N=1e9, I0=1)
    curves = model.curves(range(1, 1001))
    assert (curves >= 0).all(axis=None)
    np.testing.assert_allclose(curves.susceptible + curves.active + curves.removed, 1e9, rtol=1e-8)
    assert model.peak_day - 1 == approx(107.5, abs=0.05)  # the first case belongs to day 1
    assert model.curves(model.peak_day).active.item() / 1e9 == approx(0.3005, abs=5e-5)


def test_sir_compares_a_total_with_the_infected_and_the_removed():
    truth = ek.SIR(beta=0.4, gamma=0.15, N=20_000, I0=10).curves(range(1, 61))
    cases = (truth.active + truth.removed).to_frame("total")
    fit = ek.fit(ek.SIR, cases, fixed={"N": 20_000})
    assert list(fit.residuals) == ["total"]
    assert [fit.model.beta, fit.model.gamma] == approx([0.4, 0.15], rel=1e-5)


@pytest.mark.parametrize("model", MODELS)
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
def test_counts_that_show_no_outbreak_are_refused(model, columns, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(model, table(**columns))


@pytest.mark.parametrize("noise", ["normal", "poisson", "negbin"])
def test_a_few_zeros_fit_as_usual(noise):
    truth = ek.BiswasRoy(m=1.5, n=2, lam=15)
    new = np.random.default_rng(0).poisson(truth.curves(range(1, 51)).new)
    assert (new == 0).sum() > 5
    fit = ek.fit(ek.BiswasRoy, table(new=new), noise=noise)
    assert fit.model.final_size == approx(new.sum(), rel=0.05)
    assert fit.problems == []


@pytest.mark.parametrize("model", [ek.Richards, ek.Logistic, ek.BiswasRoy, ek.BirthDeath])
@pytest.mark.parametrize(("slip", "noise"), [(8000, "normal"), (8000, "poisson"), (80, "normal")])
def test_a_slip_in_a_total_is_named_and_not_repaired(model, slip, noise):
    cases = table(total=[12, 31, 78, 180, 360, 600, slip, 915, 965, 987])
    fit = ek.fit(model, cases, noise=noise)
    assert f"total is {slip:,} on 7 March 2020" in said(fit)
    assert fit.cases.total.iloc[6] == cases.total.iloc[6] == slip


def test_the_advice_on_a_slip_works():
    cases = table(total=[12, 31, 78, 180, 360, 600, np.nan, 915, 965, 987])
    fit = ek.fit(ek.Logistic, cases)
    assert fit.model.final_size == approx(1000, rel=0.01)
    assert fit.problems == []


def test_a_backlog_in_new_cases_is_named(germany):
    germany.loc["2020-04-12", "new"] = 60_000
    assert "new is 60,000 on 12 April 2020" in said(ek.fit(ek.BiswasRoy, germany))


@pytest.mark.parametrize(
    "rows", [slice(None, None, 7), slice(None, None, 3), [0, 1, 2, 9, 10, 17, 25, 26, 33, 40, 45]]
)
def test_dropping_rows_keeps_the_final_size(germany, rows):
    assert ek.fit(ek.BiswasRoy, germany).model.final_size == approx(157_000, abs=500)
    assert ek.fit(ek.BiswasRoy, germany.iloc[rows]).model.final_size == approx(157_000, rel=0.03)


def test_the_same_fit_gives_the_same_numbers_in_any_process():
    # Two waves make the first descent doubtful, so the scattered starts are used too.
    fit = (
        f"ek.fit(ek.Richards, pd.DataFrame({{'total': np.cumsum({ONE_WAVE * 2})}})).params.tolist()"
    )
    program = f"import epikit as ek, numpy as np, pandas as pd; print({fit})"
    elsewhere = subprocess.check_output([sys.executable, "-c", program], text=True).strip()
    for _ in range(2):
        here = ek.fit(ek.Richards, pd.DataFrame({"total": np.cumsum(ONE_WAVE * 2)}))
        assert str(here.params.tolist()) == elsewhere


@pytest.mark.parametrize("truth", [ek.BiswasRoy(1.2, 60, 50), ek.BiswasRoy(30, 0.3, 8e-6)])
def test_a_cliff_or_a_spike_is_found(truth):
    curve = truth.curves(range(1, 91)).new.to_numpy()
    new = curve * np.random.default_rng(0).gamma(3, 1 / 3, 90)
    assert ek.fit(ek.BiswasRoy, table(new=new)).rmse <= np.sqrt(np.mean((new - curve) ** 2))


@pytest.mark.parametrize("limits", [(2, 3), (1, 1.3)])
def test_a_fit_on_a_bound_is_the_fit_with_that_value_fixed(germany, limits):
    bounded = ek.fit(ek.BiswasRoy, germany, bounds={"n": limits})
    assert bounded.model.n in limits
    assert "bound" in said(bounded)
    held = ek.fit(ek.BiswasRoy, germany, fixed={"n": bounded.model.n})
    assert bounded.params.tolist() == approx(held.params.tolist(), rel=1e-4)


def test_a_start_on_a_bound_can_leave_it(germany):
    fit = ek.fit(ek.BiswasRoy, germany, start={"n": 1}, bounds={"n": (1, 2)})
    assert fit.params.tolist() == approx(ek.fit(ek.BiswasRoy, germany).params.tolist(), rel=1e-4)


def test_a_subclass_is_fitted_by_its_own_curves(germany):
    @dataclasses.dataclass(frozen=True)
    class Doubled(ek.BiswasRoy):
        def solve(self, t):
            return {name: 2 * curve for name, curve in super().solve(t).items()}

    doubled, plain = ek.fit(Doubled, 2 * germany), ek.fit(ek.BiswasRoy, germany)
    assert doubled.params.tolist() == approx(plain.params.tolist(), rel=1e-4)


def test_a_negative_binomial_fit_leaves_the_plateau_where_the_poisson_fit_ends():
    cases = ek.load("covid19", "Italy").loc["2020-02-24":"2020-03-07"]
    curved, plateau = (ek.fit(m, cases, noise="negbin") for m in (ek.Logistic, ek.Exponential))
    assert curved.log_likelihood > plateau.log_likelihood + 0.5

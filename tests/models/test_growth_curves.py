"""The growth curves' closed forms against their differential equations and quadrature."""

import math
from dataclasses import asdict

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.optimize import curve_fit
from scipy.special import expit

import epikit as ek

pytestmark = pytest.mark.filterwarnings("error")

DAYS = np.arange(1, 101)
RICHARDS = [ek.Richards(1e5, a, 0.1, 25) for a in (-0.05, 1e-9, 0.2, 1, 6)]
BISWAS_ROY = [ek.BiswasRoy(3.4, 1.5, 15), ek.BiswasRoy(1, 6, 60), ek.BiswasRoy(8, 0.5, 0.1)]


def growth(model, N):
    if isinstance(model, ek.Exponential):
        return model.r * N
    if abs(model.a) < 1e-8:
        return model.r * N * np.log(model.K / N)
    return model.r / model.a * N * (1 - (N / model.K) ** model.a)


@pytest.mark.parametrize(
    "model",
    [*RICHARDS, ek.Logistic(1e5, 0.2, 40), ek.Gompertz(1e5, 0.08, 30), ek.Exponential(5, 0.1)],
)
def test_each_curve_solves_its_equation(model):
    total = model.curves(DAYS).total.to_numpy()
    solution = solve_ivp(
        lambda t, N: growth(model, N), (1, 100), total[:1], "DOP853", DAYS, rtol=1e-11, atol=0
    )
    assert_allclose(total, solution.y[0], rtol=1e-6)


@pytest.mark.parametrize("model", RICHARDS + BISWAS_ROY)
def test_growth_is_fastest_on_the_turning_day_and_ends_at_the_final_size(model):
    t = np.arange(1, 100, 0.01)
    speed = np.gradient(model.curves(t).total)
    assert t[speed.argmax()] == approx(model.turning_day, abs=0.01)
    assert model.curves(1e5).total.item() == approx(model.final_size)


@pytest.mark.parametrize(
    "model", [*BISWAS_ROY, ek.BiswasRoy(2, 0.05, 1e6), ek.BiswasRoy(2, 99, 1e6)]
)
def test_the_biswas_roy_total_is_the_integral_of_its_rate(model):
    def rate(t):
        return t**model.m * math.exp(-((t / model.lam) ** model.n))

    days = [0.5, 7, 30, 90]
    assert_allclose(model.curves(days).new, [rate(t) for t in days], rtol=1e-12)
    assert_allclose(model.curves(days).total, [quad(rate, 0, t)[0] for t in days], rtol=1e-7)


def test_nothing_happens_before_the_start():
    assert not BISWAS_ROY[0].curves([-3, 0]).to_numpy().any()
    # With a = -0.5 the bracket of equation 4 reaches zero at tp - log(2)/r, which is day 43.07.
    assert (ek.Richards(1e5, -0.5, 0.1, 50).curves([0, 43, 44]).total > 0).tolist() == [0, 0, 1]


def test_the_doubling_time():
    model = ek.Exponential(5, 0.13)
    assert model.curves(model.doubling_time).total.item() == approx(10)


@pytest.mark.parametrize(
    "model",
    [*RICHARDS[2:], *BISWAS_ROY[:2], ek.Logistic(900, 0.2, 40), ek.Gompertz(1e7, 0.08, 30)],
)
def test_a_fit_recovers_the_curve_that_made_the_counts(model):
    assert ek.fit(type(model), model.curves(DAYS)).params.to_dict() == approx(asdict(model), 1e-5)


@pytest.mark.parametrize(("country", "days"), [("Italy", 30), ("UK", 40), ("USA", 40)])
def test_an_early_logistic_does_not_run_off_to_the_exponential(country, days):
    cases = ek.load("covid19", country)[:days]
    t, total = np.arange(1, days + 1), cases.total.to_numpy()
    best, _ = curve_fit(
        lambda t, K, r, tp: K * expit(r * (t - tp)), t, total, [2 * total[-1], 0.2, days]
    )
    assert list(ek.fit(ek.Logistic, cases).params) == approx(best, rel=1e-3)


def test_a_start_chooses_between_the_two_local_minima_of_biswas_roy():
    truth = BISWAS_ROY[2]
    cases = truth.curves(DAYS)
    usual = ek.fit(ek.BiswasRoy, cases)
    other = ek.fit(ek.BiswasRoy, cases, start={"m": 12, "n": 0.4, "lam": 0.005})
    assert other.params.to_dict() == approx(asdict(truth), 1e-5)
    assert usual.model.final_size == approx(truth.final_size, rel=0.05)


def test_a_steep_richards_curve_long_before_its_turn():
    total = ek.Richards(K=1e5, a=100, r=20, tp=50).curves(0).total.item()
    assert total == approx(1e5 * 100 ** (-1 / 100) * np.exp(-20 * 50 / 100))

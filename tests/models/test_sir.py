"""SIR against its plain equations, solved by another method."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import solve_ivp

import epikit as ek

pytestmark = pytest.mark.filterwarnings("error")
seeded = pytest.mark.parametrize("seed", range(3))


def random_model(seed, **held):
    uniform = np.random.default_rng(seed).uniform
    gamma = uniform(0.05, 0.5)
    values = {"beta": gamma * uniform(2.5, 8), "gamma": gamma, "N": 10 ** uniform(3, 9)}
    values |= {"I0": uniform(1, 20), "mu": uniform(0.003, 0.01), "removed0": uniform(0, 20)}
    return ek.SIR(**values | {"vaccinated": uniform(0, 0.2), "distancing": uniform(0, 0.2)} | held)


def plain(m, last_day):
    """S, I and R in people from day 1, with an event at each peak of I."""

    def rates(t, y):
        S, I, R = y
        infections = m.beta * (1 - m.distancing) * S * I / m.N
        births = m.mu * m.N * (1 - m.vaccinated)
        return (
            births - m.mu * S - infections,
            infections - (m.mu + m.gamma) * I,
            m.gamma * I - m.mu * R,
        )

    day_1 = m.N * (1 - m.vaccinated) - m.I0 - m.removed0, m.I0, m.removed0
    options = {"rtol": 1e-10, "atol": 1e-12, "dense_output": True}
    return solve_ivp(
        rates, (1, last_day), day_1, "DOP853", events=lambda *x: rates(*x)[1], **options
    )


@seeded
def test_people_are_conserved(seed):
    model = random_model(seed)
    curves = model.curves(range(1, 1001))
    people = curves[["susceptible", "active", "removed", "vaccinated"]]
    assert_allclose(people.sum(axis=1), model.N, rtol=1e-7)
    assert (people >= 0).all(axis=None)


@seeded
def test_curves(seed):
    model, t = random_model(seed), np.arange(1, 200, 0.7)
    ours = model.curves(t)[["susceptible", "active", "removed"]]
    assert_allclose(ours.T, plain(model, 200).sol(t), rtol=1e-6, atol=1e-6)


@seeded
def test_the_peak(seed):
    model = random_model(seed, mu=0)
    solution = plain(model, 600)
    assert model.peak_day == approx(solution.t_events[0][0], abs=1e-5)
    assert model.reproduction_number(model.peak_day).item() == approx(1)
    S0, threshold = solution.y[0, 0], model.N / model.R0 / (1 - model.distancing)
    height = model.I0 + S0 - threshold * (1 + math.log(S0 / threshold))
    assert model.curves(model.peak_day).active.item() == approx(height)


@seeded
@pytest.mark.parametrize("held", [{}, {"beta": 0.02}, {"beta": 0}])
def test_the_final_size(seed, held):
    model = random_model(seed, mu=0, **held)
    assert model.final_size == approx(plain(model, 2000).y[2, -1], rel=1e-6)
    assert model.final_size == approx(model.curves(2000).total.item(), rel=1e-6)


@seeded
def test_the_endemic_level(seed):
    model = random_model(seed, mu=0.01)
    assert model.endemic_active == approx(plain(model, 4000).y[1, -1], rel=1e-5)
    assert math.isnan(model.final_size)


def test_R0_with_births_is_the_growth_of_the_first_cases():
    model = ek.SIR(beta=0.5, gamma=0.2, N=1e9, I0=1, mu=0.05)
    growth = np.log(plain(model, 11).y[1, -1]) / 10
    assert approx(1 + growth / 0.25) == model.R0


def test_herd_immunity_begins_at_one_minus_one_over_r0():
    below, above = (ek.SIR(0.44, 0.1, 1e6, 1, mu=0.01, vaccinated=v) for v in (0.74, 0.76))
    assert below.endemic_active > 0 and below.peak_day > 1
    assert above.endemic_active == 0 and math.isnan(above.peak_day)


def test_times_in_any_order():
    model = random_model(0)
    assert_allclose(model.curves([30, 2, 11]), model.curves(range(1, 31)).loc[[30, 2, 11]], 1e-7)


@pytest.mark.parametrize(
    ("values", "words"),
    [({"beta": -1}, "at least 0"), ({"I0": 1e10}, "population"), ({"vaccinated": 70}, "at most 1")],
)
def test_impossible_parameters(values, words):
    with pytest.raises(ek.DataError, match=words):
        random_model(0, **values)


def test_one_case_in_a_billion():
    model = ek.SIR(beta=0.3, gamma=0.1, N=1e9, I0=1)
    curves = model.curves(range(1, 1001))
    assert (curves >= 0).all(axis=None)
    assert_allclose(curves.susceptible + curves.active + curves.removed, 1e9, rtol=1e-8)
    assert model.peak_day - 1 == approx(107.5, abs=0.05)  # the first case belongs to day 1
    assert model.curves(model.peak_day).active.item() / 1e9 == approx(0.3005, abs=5e-5)

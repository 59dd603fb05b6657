import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epikit as ek


def random_models(count):
    random = np.random.default_rng(0)
    for _ in range(count):
        b = random.choice([0, random.uniform(-0.01, 0), random.uniform(0, 0.3)])
        yield ek.BirthDeath(random.uniform(0, 1.5), b, random.uniform(0, 1), random.uniform(1, 99))


@pytest.mark.parametrize(
    ("a", "b", "mu"),
    [(0.5, 0.05, 0.1), (0.2, 0, 0.1), (0.08, -0.015, 0.075), (0.2, 1e-13, 0.2), (9, 0.9, 0.3)],
)
def test_closed_forms_solve_the_differential_equations(a, b, mu):
    def rates(t, state):
        births, deaths = a * math.exp(-b * t) * state[0], mu * state[0]
        return [births - deaths, births, deaths]

    t = [0, 0.3, 1, 2.5, 17, 60]
    solved = solve_ivp(rates, (0, 60), [7, 7, 0], "DOP853", t, rtol=1e-12, atol=1e-12).y
    curves = ek.BirthDeath(a, b, mu, 7).curves(t)
    np.testing.assert_allclose(curves[["active", "total", "removed"]].T, solved, rtol=1e-7)


def test_total_is_active_plus_removed_and_never_falls():
    for model in random_models(20):
        curves = model.curves(range(101))
        np.testing.assert_allclose(curves.active + curves.removed, curves.total, rtol=1e-7)
        assert (curves.total.diff().dropna() >= 0).all()
        assert (curves >= 0).all().all()


def test_curves_do_not_depend_on_the_other_times_asked_for():
    model = ek.BirthDeath(1.1, 0.06, 0.03, 0.015)
    daily = model.curves(range(1, 61))
    np.testing.assert_allclose(model.curves([60, 7, 7]), daily.loc[[60, 7, 7]], rtol=1e-9)
    np.testing.assert_allclose(daily.new[1:], daily.total.diff()[1:], rtol=1e-9)


def test_peak_day_is_where_the_curve_is_highest():
    t = np.arange(0, 100, 0.01)
    model = ek.BirthDeath(0.5, 0.05, 0.1, 5)
    assert model.peak_day == pytest.approx(t[model.active(t).argmax()], abs=0.01)
    assert model.reproduction_number(model.peak_day) == pytest.approx(1)


@pytest.mark.parametrize(
    ("a", "b", "mu"), [(0.05, -0.01, 0.1), (0.2, 0, 0.1), (0.05, 0.02, 0.1), (0.2, 0.02, 0)]
)
def test_no_peak_is_reported_where_there_is_none(a, b, mu):
    assert math.isnan(ek.BirthDeath(a, b, mu, 1).peak_day)


@pytest.mark.parametrize(
    ("a", "b", "mu"), [(0.5, 0.08, 0.1), (0.2, 0, 0.1), (0.1, -0.03, 0.1), (0.2, 0.1, 0)]
)
def test_the_mean_of_the_random_process_is_equations_8_and_9(a, b, mu):
    model, t, runs = ek.BirthDeath(a, b, mu, 3), [2, 10, 25], 600
    by_day = model.simulate(t, runs).groupby("t")
    residuals = by_day.mean() - model.curves(t)[["active", "total"]]
    assert (abs(residuals) < 4 * by_day.std() / math.sqrt(runs)).all().all()


def test_random_outbreaks_die_out_as_often_as_kendall_found():
    a, mu, t, runs = 0.3, 0.2, 15, 1500
    growth = math.exp((a - mu) * t)
    chance = mu * (growth - 1) / (a * growth - mu)
    extinct = (ek.BirthDeath(a, 0, mu, 1).simulate(t, runs).active == 0).mean()
    assert extinct == pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / runs))


def test_random_outbreaks_repeat_with_their_seed():
    model = ek.BirthDeath(0.5, 0.05, 0.1, 5)
    first = model.simulate(range(40), 3)
    assert first.equals(model.simulate(range(40), 3))
    assert not first.equals(model.simulate(range(40), 3, seed=1))
    assert first.xs(0, level="t").eq(5).all().all()


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: ek.BirthDeath(-1, 0.1, 0.1, 1), "a .* at least 0"),
        (lambda: ek.BirthDeath(1, "0.1", 0.1, 1), "b .* finite number"),
        (lambda: ek.BirthDeath(1, 0.1, 0.1, 0.5).simulate(range(9)), "whole number"),
        (lambda: ek.BirthDeath(1, 0, 0.1, 1).simulate(range(99)), "10 million"),
        (lambda: ek.BirthDeath(1, 0.1, 0.1, 1).curves(["2020-03-01"]), "day numbers"),
    ],
)
def test_bad_input_names_its_cause(mistake, cause):
    with pytest.raises(ek.DataError, match=cause):
        mistake()

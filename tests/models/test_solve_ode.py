"""solve_ode on the rates that students write, against closed forms and SciPy's Radau."""

import math
import random
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import epikit as ek
from epikit.models.solvers import ode

DAYS = np.arange(1.0, 10)


def test_a_three_day_event_is_counted():
    (total,) = ek.solve_ode(lambda t, C: [500 if 40 <= t < 42 else 0], [0], [39, 50, 100])
    assert_allclose(total, [0, 1000, 1000], atol=1e-5)


@pytest.mark.parametrize("rate", [1e-4, 500, 1e9])
def test_no_event_of_one_day_is_missed(rate):
    for start in [1, 2, 365, *np.random.default_rng(0).uniform(1, 390, 8)]:
        (total,) = ek.solve_ode(lambda t, C, s=start: [rate * (s < t < s + 1)], [0], [400])
        assert_allclose(total, rate, rtol=1e-5)


def test_an_event_in_every_week_is_counted():
    (total,) = ek.solve_ode(lambda t, C: [100 * (t % 7 >= 6)], [0], [70, 700])
    assert_allclose(total, [1000, 10_000], rtol=1e-7)


def test_an_event_before_day_1_is_counted():
    (total,) = ek.solve_ode(lambda t, C: [5 * (-30 < t < -29)], [8], [-60, 3])
    assert_allclose(total, [3, 8], rtol=1e-7)


def test_a_festival_long_after_the_outbreak_has_faded():
    def rates(t, I):
        return [(6 * (80 <= t < 81) - 0.1) * I]

    assert_allclose(ek.solve_ode(rates, [100], [101])[0], 100 * math.exp(6 - 10), rtol=1e-6)


@pytest.mark.parametrize("root", [lambda C: C**0.5, math.sqrt, np.sqrt, lambda C: math.pow(C, 0.5)])
def test_a_state_that_reaches_zero_stays_there(root):
    (C,) = ek.solve_ode(lambda t, C: [-root(C)], [4], DAYS)
    assert_allclose(C, np.maximum(2 - (DAYS - 1) / 2, 0) ** 2, atol=1e-7)
    assert (C >= 0).all()


def test_what_leaves_an_emptying_state_arrives_in_the_next():
    I, R = ek.solve_ode(lambda t, I, R: [-3 * I ** (2 / 3), 3 * I ** (2 / 3)], [27, 0], DAYS)
    assert_allclose(I, np.maximum(4 - DAYS, 0) ** 3, atol=1e-6)
    assert_allclose(I + R, 27)


def test_mixing_with_a_power_agrees_with_another_solver():
    def rates(t, S, I):
        infections = 4 * S**0.7 * I**0.9 / 100
        return -infections, infections - 0.3 * I

    t = np.arange(1.0, 30)
    other = solve_ivp(
        lambda t, y: rates(t, *y.clip(0)), (1, 29), [999, 1], "Radau", t, rtol=1e-9, atol=1e-9
    )
    assert_allclose(ek.solve_ode(rates, [999, 1], t), other.y, rtol=1e-5, atol=1e-5)


def test_a_state_that_is_meant_to_be_negative_stays_so():
    x, _ = ek.solve_ode(lambda t, x, v: [v, -x], [0, 1], DAYS)
    assert_allclose(x, np.sin(DAYS - 1), atol=1e-7)


def test_shares_of_a_population_are_as_exact_as_people():
    assert_allclose(ek.solve_ode(lambda t, i: [0.2 * i], [1e-10], [51])[0], 1e-10 * math.exp(10))


def unpacked(t, y):
    I, _ = y
    return -I, I


@pytest.mark.parametrize(
    "rates",
    [
        lambda t, y: [-y[0], y[0]],
        unpacked,
        lambda t, y: np.array([[-1, 0], [1, 0]]) @ y,
        lambda t, y, gamma=1: gamma * y[0] * np.array([-1, 1]),
        lambda t, *y: [-y[0], y[0]],
    ],
)
def test_scipys_form(rates):
    I = np.exp(1 - DAYS)
    assert_allclose(ek.solve_ode(rates, [1, 0], DAYS), [I, 1 - I], atol=1e-8)


@pytest.mark.parametrize("rates", [lambda t, y: [-y[0]], lambda t, y: -y, lambda t, y: [-y.sum()]])
def test_either_form_with_one_state(rates):
    assert_allclose(ek.solve_ode(rates, [1], DAYS), [np.exp(1 - DAYS)], atol=1e-8)


@pytest.mark.parametrize(
    "rates",
    [
        lambda y, t: [-y[0], y[0]],
        lambda S, I, t: [-S, S],
        lambda S, I: [-S * I, S * I],
        lambda t, y, beta: [-beta * y[0], y[0]],
        lambda t, S, I, R: [-S, S, 0],
        lambda t, S, I: [-S],
        lambda t, S, I: None,
        [-1, 1],
    ],
)
def test_another_form_is_shown_the_right_one(rates):
    with pytest.raises(ek.DataError, match=r"def rates\(t, S, I\)"):
        ek.solve_ode(rates, [1, 0], DAYS)


def random_rates():
    generator, plain = np.random.default_rng(0), random.Random(0)
    return {
        "always": lambda t, I: [generator.normal(0.2, 0.05) * I],
        "later": lambda t, I: [0.2 * I + (t > 5) * plain.random()],
        "whole numbers": lambda t, I: [generator.poisson(0.05 * abs(I))],
        "now and then": lambda t, I: [0.2 * I + 10 * (plain.random() < 0.1)],
        "zero at first": lambda t, I: [1 + (I - 3) * generator.uniform(0, 0.1)],
    }


@pytest.mark.parametrize("kind", random_rates())
def test_random_rates_are_refused(kind):
    with pytest.raises(ek.DataError, match="random"):
        ek.solve_ode(random_rates()[kind], [3], DAYS)


def test_a_fit_passes_the_refusal_on_before_it_searches():
    runs = []

    @dataclass(frozen=True)
    class Noisy(ek.Model):
        I0: float = ek.parameter("infected on day 1")

        def solve(self, t):
            runs.append(t)
            return {"active": ek.solve_ode(random_rates()["later"], [self.I0], t)[0]}

    with pytest.raises(ek.DataError, match="random"):
        ek.fit(Noisy, ek.load("school_flu_1978"))
    assert len(runs) <= 3


@pytest.mark.parametrize("square", [lambda y: y * y, lambda y: y**2, np.square])
def test_values_before_an_explosion_are_kept(square):
    (y,) = ek.solve_ode(lambda t, y: [square(y)], [0.25], [2, 4, 6, 9])
    assert_allclose(y, [1 / 3, 1, np.nan, np.nan], rtol=1e-7)


@pytest.mark.parametrize("power", [1.5, 3, 5])
def test_no_number_is_given_after_an_explosion(power):
    for y0 in np.random.default_rng(0).uniform(0.4, 2, 5):
        (y,) = ek.solve_ode(lambda t, y: [y**power], [y0], np.arange(1, 30))
        end = 1 + y0 ** (1 - power) / (power - 1)
        assert_array_equal(np.isnan(y), np.arange(1, 30) > end)


def test_success_does_not_hang_on_the_solvers_words(monkeypatch):
    def reworded(*args, odeint=ode.odeint, **options):
        states, report = odeint(*args, **options)
        return states, report | {"message": "Fertig."}

    monkeypatch.setattr(ode, "odeint", reworded)
    assert_allclose(ek.solve_ode(lambda t, y: [2], [1], [3]), [[5]])


def test_a_value_does_not_depend_on_the_other_times():
    def rates(t, I):
        return [(0.3 if t < 6.5 else -0.2) * I]

    (all_days,) = ek.solve_ode(rates, [2], DAYS)
    assert_array_equal(ek.solve_ode(rates, [2], [9, 3, 3, 1])[0], all_days[[8, 2, 2, 0]])


def test_a_mistake_in_a_later_branch_is_not_hidden():
    with pytest.raises(TypeError):
        ek.solve_ode(lambda t, S, I: [0, 1 if t < 5 else None * I], [1, 1], DAYS)

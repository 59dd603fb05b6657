"""A subclass gets the equations that it wrote, and the papers' formulas solve their equations."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import epikit as ek

T = np.arange(1.0, 81)
FLU = {"beta": 0.5, "gamma": 0.2, "N": 10_000, "I0": 5}


def by_scipy(rates, start, state):
    solved = solve_ivp(lambda t, y: rates(t, *y), (start, 80), state, t_eval=T, rtol=1e-10)
    return solved.y


def test_sirs_rates_are_the_papers():
    model = ek.SIR(beta=0.5, gamma=0.25, N=1000, I0=1, mu=0.01)
    assert_allclose(model.rates(1, 800, 50, 150), [10 - 8 - 20, 20 - 0.5 - 12.5, 12.5 - 1.5])


def test_birth_deaths_formulas_solve_its_rates():
    model = ek.BirthDeath(0.5, 0.05, 0.1, 5)
    curves = model.curves(T)[["active", "total", "removed"]]
    assert_allclose(curves.T, by_scipy(model.rates, 0, [5, 5, 0]), rtol=1e-5)


def test_sir_with_a_further_way_out_is_sir_with_a_greater_gamma():
    class Isolating(ek.SIR):
        def rates(self, t, S, I, R):
            dS, dI, dR = super().rates(t, S, I, R)
            return dS, dI - 0.1 * I, dR + 0.1 * I

    own, same = Isolating(**FLU, distancing=0.1), ek.SIR(**FLU | {"gamma": 0.3}, distancing=0.1)
    assert_allclose(own.curves(T), same.curves(T), rtol=1e-6)
    assert_allclose(own.reproduction_number(T), same.reproduction_number(T), rtol=1e-6)
    for name in ("R0", "peak_day", "final_size"):
        assert getattr(own, name) == pytest.approx(getattr(same, name), rel=1e-5)


@pytest.mark.parametrize("module", [__name__, "epikit.models.lockdown", "epikit.models.sir"])
def test_a_subclass_keeps_its_safeguards_wherever_it_lives(module):
    def rates(self, t, S, I, R):
        infections = self.beta * (1 if t < 15 else 0.2) * S * I / self.N
        return -infections, infections - self.gamma * I, self.gamma * I

    def drifting(self, t):
        return {"total": self.K * (t - t[0])}

    model = type("Lockdown", (ek.SIR,), {"rates": rates, "__module__": module})(0.5, 0.25, 1000, 1)
    solved = solve_ivp(lambda t, y: model.rates(t, *y), (1, 400), [999, 1, 0], rtol=1e-9)
    assert model.final_size == pytest.approx(solved.y[2, -1], rel=1e-4)
    assert model.peak_day == pytest.approx(15, abs=0.01)
    broken = type("Drifting", (ek.Logistic,), {"solve": drifting, "__module__": module})
    with pytest.raises(ek.DataError, match="which times"):
        ek.fit(broken, ek.load("covid19", "Italy")[:60])


def test_sir_with_waning_immunity_settles_where_theory_says():
    class SIRS(ek.SIR):
        def rates(self, t, S, I, R):
            dS, dI, dR = super().rates(t, S, I, R)
            return dS + 0.05 * R, dI, dR - 0.05 * R

    assert SIRS(**FLU).endemic_active == pytest.approx(10_000 * 0.6 * 0.05 / 0.25)
    assert math.isnan(SIRS(**FLU).final_size)


def test_sir_with_imported_cases_counts_them_but_not_in_R0():
    class Imports(ek.SIR):
        def rates(self, t, S, I, R):
            dS, dI, dR = super().rates(t, S, I, R)
            return dS, dI + 50 * (40 < t < 41), dR

    curves = Imports(**FLU).curves(T)
    assert_allclose(curves.total, curves.active + curves.removed, rtol=1e-6)
    assert_allclose(curves.total + curves.susceptible, 10_000 + 50 * (T > 40), rtol=1e-6)
    susceptible = Imports(**FLU).curves(40.5).susceptible
    assert_allclose(Imports(**FLU).reproduction_number([40.5]), 2.5 * susceptible / 10_000)


def test_sir_refuses_other_states_unless_the_subclass_solves_them():
    class SEI(ek.SIR):
        def rates(self, t, S, E, I):
            infections = self.beta * S * I / self.N
            return -infections, infections - 0.3 * E, 0.3 * E - self.gamma * I

    class Solved(SEI):
        def solve(self, t):
            return {"active": ek.solve_ode(self.rates, [9995, 0, 5], t)[2]}

    with pytest.raises(ek.DataError, match=r"rates\(self, t, S, I, R\)"):
        SEI(**FLU).curves(T)
    model = Solved(**FLU)
    *_, I = by_scipy(model.rates, 1, [9995, 0, 5])
    assert model.peak_day == pytest.approx(T[I.argmax()], abs=0.5)
    assert model.R0 == 2.5
    assert math.isnan(model.final_size)  # it gives no total


def test_birth_death_with_its_own_infection_rate():
    class Hyperbolic(ek.BirthDeath):
        def infection_rate(self, t):
            return self.a / (1 + self.b * t)

    model = Hyperbolic(0.5, 0.1, 0.1, 5)
    assert_allclose(model.curves(T).active, 5 * (1 + 0.1 * T) ** 5 * np.exp(-0.1 * T), rtol=1e-7)
    assert model.peak_day == pytest.approx(40, abs=1e-3)
    assert_allclose(model.reproduction_number([0, 40]), [5, 1])
    with pytest.raises(ek.DataError, match="its own"):
        model.simulate(T)


def test_birth_death_with_its_own_rate_and_its_own_solution_uses_that_solution():
    class Solved(ek.BirthDeath):
        def infection_rate(self, t):
            return self.a / (1 + self.b * np.asarray(t))

        def active(self, t):
            return self.I0 * (1 + self.b * t) ** (self.a / self.b) * np.exp(-self.mu * t)

    model = Solved(0.5, 0.1, 0.1, 5)
    curves = model.curves(T)
    assert curves.active.tolist() == model.active(T).tolist()
    assert_allclose(curves.total, curves.active + curves.removed, rtol=1e-7)


def test_biswas_roy_with_its_own_new_cases():
    class Doubled(ek.BiswasRoy):
        def new_cases(self, t):
            return super().new_cases(t / 2)

    own, paper = Doubled(3, 1.5, 10), ek.BiswasRoy(3, 1.5, 10)
    assert_allclose(own.curves(T).total, 2 * paper.curves(T / 2).total, rtol=1e-6)
    assert own.turning_day == pytest.approx(2 * paper.turning_day)
    assert own.final_size == pytest.approx(2 * paper.final_size)


@pytest.mark.parametrize("method", ["solve", "total_cases"])
def test_a_changed_curve_has_its_own_turning_day_and_final_size(method):
    def total(self, t):
        return 50 + self.K / (1 + np.exp(-self.r * (t - self.tp - 4)))

    own = {"total_cases": total, "solve": lambda self, t: {"total": total(self, t)}}
    model = type("Late", (ek.Logistic,), {method: own[method]})(2000, 0.2, 30)
    assert (model.turning_day, model.final_size) == pytest.approx((34, 2050))


def test_the_formulas_stay_when_a_subclass_only_adds_a_curve():
    class WithDeaths(ek.Gompertz):
        def solve(self, t):
            return super().solve(t) | {"deaths": 0.01 * self.total_cases(t)}

    assert WithDeaths(K=2000, r=0.001, tp=3000).final_size == 2000


def test_a_subclass_may_build_its_curve_from_a_formula():
    class Ramp(ek.Logistic):
        def solve(self, t):
            return {"total": 50 + self.final_size * np.clip(t / self.turning_day, 0, 1)}

    assert Ramp(2000, 0.2, 30).curves([15, 60]).total.tolist() == [1050, 2050]


def test_a_doubling_time_needs_steady_growth():
    @dataclass(frozen=True)
    class Faster(ek.Exponential):
        floor: float = 0

        def total_cases(self, t):
            return self.floor + super().total_cases(2 * t)

    assert Faster(1, 0.1).doubling_time == pytest.approx(math.log(2) / 0.2)
    assert math.isnan(Faster(1, 0.1, floor=50).doubling_time)


def test_basu_with_its_own_transmission_testing_or_course():
    class Steady(ek.Basu):
        def T(self, t):
            return np.full(np.shape(t), 0.1)

        def beta_n(self, n):
            return np.full(len(n), 0.5)

        def course(self):
            return ek.Basu(j=8).course()

    own, same = Steady(), ek.Basu(T0=0.1, Tf=0.1, j=8, e=0.5)
    assert_allclose(own.curves(T), same.curves(T))
    assert_allclose(own.R0, same.R0)

"""The search ends at the best fit: on sparse rows, on bounds, and among local minima."""

import dataclasses

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import epikit as ek
from tests.fitting.tables import ONE_WAVE, said, table

pytestmark = pytest.mark.filterwarnings("error")


def test_sir_on_rows_five_days_apart():
    cases = table(5, active=ONE_WAVE)
    free = ek.fit(ek.SIR, cases)
    expected = {"beta": 0.447, "gamma": 0.179, "N": 5182, "I0": 11.5}
    assert free.params.to_dict() == approx(expected, rel=1e-3)
    assert free.problems == []
    assert approx(4770, abs=5) == ek.fit(ek.SIR, cases, fixed={"I0": 10}).model.N


def test_sir_compares_a_total_with_the_infected_and_the_removed():
    truth = ek.SIR(beta=0.4, gamma=0.15, N=20_000, I0=10).curves(range(1, 61))
    cases = (truth.active + truth.removed).to_frame("total")
    fit = ek.fit(ek.SIR, cases, fixed={"N": 20_000})
    assert list(fit.residuals) == ["total"]
    assert [fit.model.beta, fit.model.gamma] == approx([0.4, 0.15], rel=1e-5)


@pytest.mark.parametrize(
    "rows", [slice(None, None, 7), slice(None, None, 3), [0, 1, 2, 9, 10, 17, 25, 26, 33, 40, 45]]
)
def test_dropping_rows_keeps_the_final_size(germany, rows):
    assert ek.fit(ek.BiswasRoy, germany).model.final_size == approx(157_000, abs=500)
    assert ek.fit(ek.BiswasRoy, germany.iloc[rows]).model.final_size == approx(157_000, rel=0.03)


def test_the_same_fit_gives_the_same_numbers():
    # Two waves make the first descent doubtful, so the scattered starts are used too.
    one, other = (ek.fit(ek.Richards, table(total=np.cumsum(ONE_WAVE * 2))) for _ in range(2))
    assert one.found.scouted and one.params.equals(other.params)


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


def test_a_negative_binomial_fit_may_lie_in_another_minimum_than_the_poisson_fit():
    cases = ek.load("covid19", "UK").loc["2020-03-05":"2020-03-24"]
    t, new = np.arange(1, 21), cases["new"].to_numpy()

    def loss(x):
        m, n, lam, k = np.exp(x)
        return -stats.nbinom.logpmf(new, k, k / (k + t**m * np.exp(-((t / lam) ** n)))).sum()

    best = optimize.minimize(loss, np.log([2.4, 1.3, 30, 2]), method="Nelder-Mead")
    assert ek.fit(ek.BiswasRoy, cases, noise="negbin").log_likelihood > -best.fun - 0.05

"""`weights=`, against SciPy's curve_fit with `sigma`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import curve_fit

import epikit as ek

T = np.arange(1.0, 61)
DATES = pd.date_range("2025-01-06", periods=60)


def logistic(t, K, r, tp):
    return K / (1 + np.exp(-r * (t - tp)))


SIGMA = pd.Series(2 + 0.05 * logistic(T, 2000, 0.2, 30), DATES)
CASES = (logistic(T, 2000, 0.2, 30) + SIGMA * np.random.default_rng(0).normal(size=60)).to_frame(
    "total"
)
BEST, COVARIANCE = curve_fit(logistic, T, CASES["total"], [2000, 0.2, 30], SIGMA)
T_95 = stats.t.ppf(0.975, 57)


@pytest.fixture(scope="module")
def fit():
    return ek.fit(ek.Logistic, CASES, weights={"total": 1 / SIGMA})


def test_estimates_and_wald_intervals(fit):
    table = fit.intervals()
    assert table["estimate"].tolist() == pytest.approx(BEST, rel=1e-6)
    half_widths = (table["high"] - table["estimate"]).tolist()
    assert half_widths == pytest.approx(T_95 * np.sqrt(np.diag(COVARIANCE)), rel=1e-4)
    assert fit.problems == fit.remarks == []


def test_a_profile_ends_where_the_weighted_error_has_risen_by_t_squared(fit):
    def error(K):
        held = curve_fit(lambda t, r, tp: logistic(t, K, r, tp), T, CASES["total"], BEST[1:], SIGMA)
        return (((CASES["total"] - logistic(T, K, *held[0])) / SIGMA) ** 2).sum()

    for end in fit.intervals(method="profile", of="K").loc["K", ["low", "high"]]:
        assert (error(end) / error(BEST[0]) - 1) * 57 == pytest.approx(T_95**2, rel=2e-3)


def test_the_bootstrap_draws_each_count_with_its_own_scatter(fit):
    spread = fit.bootstrap(runs=200)[["K", "r", "tp"]].std()
    assert spread.tolist() == pytest.approx(np.sqrt(np.diag(COVARIANCE)), rel=0.15)


def test_the_likelihood_is_that_of_the_weighted_normal(fit):
    residuals = CASES["total"] - logistic(T, *BEST)
    scale = np.sqrt(((residuals / SIGMA) ** 2).mean()) * SIGMA
    assert fit.log_likelihood == pytest.approx(stats.norm.logpdf(residuals, 0, scale).sum())


def test_compare_takes_only_like_weights(fit):
    rival = ek.fit(ek.Gompertz, CASES, weights={"total": 3 / SIGMA})
    assert ek.compare(rival, fit).index.tolist() == ["Logistic", "Gompertz"]
    with pytest.raises(ek.DataError, match="weigh the counts differently"):
        ek.compare(fit, ek.fit(ek.Gompertz, CASES))


def test_one_weight_for_all_changes_nothing():
    plain, scaled = (ek.fit(ek.Logistic, CASES, weights=w) for w in (None, {"total": 1e-6}))
    assert np.allclose(plain.intervals(), scaled.intervals(), rtol=1e-6)
    assert plain.aic == pytest.approx(scaled.aic)
    assert np.allclose(plain.predict(70, "observation"), scaled.predict(70, "observation"))


def test_weights_follow_their_dates_and_zero_leaves_a_count_out():
    weights = (1 / SIGMA).where(T > 10, 0)[::-1]
    best, _ = curve_fit(logistic, T[10:], CASES["total"][10:], BEST, SIGMA[10:])
    fit = ek.fit(ek.Logistic, CASES, weights={"total": weights})
    assert fit.params.tolist() == pytest.approx(best, rel=1e-6)
    assert fit.degrees_of_freedom == 47


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weights": {"totl": 1}}, "total"),
        ({"weights": {"total": -1}}, "finite weight"),
        ({"weights": {"total": 1 / SIGMA[:30]}}, "5 February 2025"),
        ({"weights": {"total": [1, 2]}}, "indexed like the cases"),
        ({"weights": 1 / SIGMA}, "maps names to values"),
        ({"weights": {"total": 1}, "noise": "negbin"}, "noise='normal' only"),
    ],
)
def test_unusable_weights_are_refused(options, words):
    with pytest.raises(ek.DataError, match=words):
        ek.fit(ek.Logistic, CASES, **options)

"""`noise=f`, against SciPy's maximum, a profile by hand and closed forms."""

import math
import pickle
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special, stats

import epikit as ek

T = np.arange(1.0, 51)
poisson = stats.poisson.logpmf


def logistic(K, r, tp):
    return K / (1 + np.exp(-r * (T - tp)))


NEW = np.random.default_rng(0).poisson(np.diff(logistic(3000, 0.2, 28), prepend=0))
CASES = pd.DataFrame({"new": NEW, "total": NEW.cumsum()}, pd.Index(T, name="day"))
LIKELIHOODS = {
    "Poisson": poisson,
    "Student": lambda y, m: stats.t.logpdf(y, 3, m, 20),
    "Laplace": lambda y, m: -abs(y - m) / 20,
    "scatter in proportion": lambda y, m: stats.norm.logpdf(y, m, 0.1 * m),
    "a tenth reported": lambda y, m: poisson(y, m / 10),
}


def greatest(f, start, K=None):
    """The greatest log-likelihood of the totals, by SciPy alone."""

    def loss(x):
        return -f(NEW.cumsum(), logistic(K or np.exp(x[2]), *x[:2])).sum()

    x = [start["r"] * 1.02, start["tp"] + 0.2, *([] if K else [np.log(start["K"])])]
    return -optimize.minimize(loss, x, method="Nelder-Mead", tol=1e-6).fun


@pytest.fixture(scope="module")
def fit():
    return ek.fit(ek.Logistic, CASES, noise=poisson)


@pytest.mark.parametrize("f", LIKELIHOODS.values(), ids=LIKELIHOODS)
def test_the_maximum_and_the_profile_are_scipys(f):
    fit = ek.fit(ek.Logistic, CASES, noise=f)
    assert fit.counts["total"].tolist() == NEW.cumsum().tolist()
    assert fit.log_likelihood == approx(greatest(f, fit.params), abs=2e-3)
    assert fit.aic == approx(6 - 2 * fit.log_likelihood)
    for end in fit.intervals(method="profile", of="K").loc["K", ["low", "high"]]:
        assert 2 * (fit.log_likelihood - greatest(f, fit.params, end)) == approx(3.841, abs=0.02)


def test_on_new_cases_it_is_the_built_in_poisson_fit():
    own, built_in = (ek.fit(ek.Logistic, CASES, "new", noise=f) for f in (poisson, "poisson"))
    assert own.params.tolist() == approx(built_in.params.tolist(), rel=1e-5)
    assert own.aic == approx(built_in.aic)
    widths = [one.intervals().eval("high - low").tolist() for one in (own, built_in)]
    assert widths[0] == approx(widths[1], rel=0.05)
    assert own.problems == []


def test_a_known_normal_scatter_gives_the_textbook_wald_interval():
    fit = ek.fit(ek.Logistic, CASES, noise=lambda y, m: stats.norm.logpdf(y, m, 15))
    best, covariance = optimize.curve_fit(
        lambda t, *x: logistic(*x), T, CASES["total"], [3000, 0.2, 28], 15 + 0 * T, True
    )
    assert fit.intervals()["high"].tolist() == approx(
        best + 1.96 * np.diag(covariance) ** 0.5, 1e-5
    )


def test_a_likelihood_that_allows_too_little_scatter_is_a_problem():
    fit = ek.fit(ek.Logistic, CASES, noise=lambda y, m: stats.norm.logpdf(y, m, 1))
    assert any("scatter" in problem for problem in fit.problems)


def test_compare_takes_the_same_likelihood_however_it_is_written(fit):
    rival = ek.fit(ek.Gompertz, CASES, noise=lambda y, m: poisson(y, m))
    assert ek.compare(rival, fit).index.tolist() == ["Logistic", "Gompertz"]
    without_constant = ek.fit(ek.Gompertz, CASES, noise=lambda y, m: y * np.log(m) - m)
    with pytest.raises(ek.DataError, match="same noise"):
        ek.compare(fit, without_constant)


def test_it_pickles_and_has_curve_bands_but_draws_no_counts(fit):
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
    band = fit.predict(60, "curve")
    assert band["total"].between(band["total_low"], band["total_high"], "neither").all()
    for call in (fit.bootstrap, lambda: fit.predict(60, "observation")):
        with pytest.raises(ek.DataError, match="random counts"):
            call()


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (lambda y, m: np.nan * y, "gives nan"),
        (lambda y, m: poisson(m, y), "gives -inf"),
        (lambda y, m: poisson(y, m).sum(), "shape"),
        (lambda y, m: poisson(y, m)[1:], "shape"),
        (lambda y, m: None, "shape"),
        (lambda y, m: -poisson(y, m), "wrong sign"),
        (lambda y, m: (y - m) ** 2, "wrong sign"),
        (stats.poisson.pmf, "without its log"),
        (stats.poisson, "TypeError"),
        (stats.nbinom.logpmf, "TypeError"),
        (lambda y, m: stats.norm.logpdf(y, m, np.std(y - m)), "other counts"),
    ],
)
def test_a_function_that_is_no_log_likelihood_is_refused(f, cause):
    with pytest.raises(ek.DataError, match=cause):
        ek.fit(ek.Logistic, CASES, noise=f)


def loop_with_math(observed, expected):
    pairs = zip(observed, expected, strict=True)
    return [y * math.log(m) - m - math.lgamma(y + 1) for y, m in pairs]


@pytest.mark.parametrize("f", [loop_with_math, lambda y, m: special.xlogy(y, m) - m])
def test_a_likelihood_for_counts_is_given_no_negative_mean(f):
    lowest = []

    def watched(observed, expected):
        lowest.append(np.fmin.reduce(expected))
        return f(observed, expected)

    assert (NEW == 0).any()
    own, built_in = (ek.fit(ek.Logistic, CASES, "new", noise=g) for g in (watched, "poisson"))
    assert own.params.tolist() == approx(built_in.params.tolist(), rel=1e-5)
    assert own.problems == [] and np.isfinite(own.intervals(method="profile")).all(axis=None)
    assert np.nanmin(lowest) > 0


@dataclass(frozen=True)
class Line(ek.Model):
    slope: float = ek.parameter("slope", typical=(-5, 5), low=-np.inf)
    level: float = ek.parameter("level", typical=(-50, 50), low=-np.inf)

    def solve(self, t):
        return {"active": self.level + self.slope * t}


RISING = pd.DataFrame({"active": np.random.default_rng(1).poisson(2 + T)}, CASES.index)


def test_a_search_may_pass_through_curves_for_which_the_likelihood_raises():
    own, built_in = (ek.fit(Line, RISING, "active", noise=f) for f in (loop_with_math, "poisson"))
    assert own.params.tolist() == approx(built_in.params.tolist(), rel=1e-4)


def test_the_best_curve_may_lie_below_zero():
    fit = ek.fit(Line, RISING, noise=lambda y, m: stats.norm.logpdf(y, m + 20, 5))
    assert fit.params.tolist() == approx(np.polyfit(T, RISING["active"] - 20, 1), rel=1e-5)

"""Lesson 6's sliders draw smooth lines through a few fits. They must agree with a fit each step."""

import numpy as np
import pandas as pd
import pytest

import epikit as ek
from epikit.fitting.profile import greatest_deviance
from notebooks.support.how_sure import smooth_profile, trace_ridge


@pytest.mark.parametrize("last_day", range(20, 71, 5))
@pytest.mark.parametrize("seed", [5, 6])
def test_the_smooth_profile_has_the_profile_intervals_ends(seed, last_day):
    means = ek.Logistic(K=20_000, r=0.15, tp=40).curves(range(1, last_day + 1)).new
    new = np.random.default_rng(seed).negative_binomial(10, 10 / (10 + means))
    cases = pd.DataFrame({"new": new}, means.index)
    fit = ek.fit(ek.Logistic, cases, noise="negbin", bounds={"K": (1, 1e6)})
    profile = smooth_profile(fit)
    allowed = profile["K"][profile["deviance"] < greatest_deviance(fit, 0.95)]
    exact = fit.intervals(method="profile", of="K").loc["K", ["low", "high"]]
    assert allowed[[0, -1]] == pytest.approx(list(exact), rel=0.02)


def test_the_traced_ridge_passes_through_fits_that_it_has_not_seen():
    italy = ek.load("covid19", "Italy").loc[:"2020-04-10"]
    ridge = trace_ridge(italy)
    for mu in [0.02, 0.08, 0.13, 0.18]:
        fit = ek.fit(ek.BirthDeath, italy, noise="negbin", fixed={"mu": mu})
        a, b, log_I0, log_likelihood = ridge(mu)
        assert [a, b, np.exp(log_I0)] == pytest.approx(list(fit.params[["a", "b", "I0"]]), rel=1e-3)
        assert log_likelihood == pytest.approx(fit.log_likelihood, abs=0.01)

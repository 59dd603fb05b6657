"""What a sound fit says of itself: that an interval is too narrow, or that its minimum is local."""

import ast
import re

import numpy as np
import pandas as pd
import pytest

import epikit as ek
from epikit.fitting.multistart import scout

TRUTH = ek.Logistic(K=20_000, r=0.15, tp=35)
TOO_NARROW = "autocorrelated"


def negative_binomial_outbreak(seed, model=TRUTH, days=61):
    curves = model.curves(range(1, days + 1))
    new = np.random.default_rng(seed).negative_binomial(15, 15 / (15 + curves["new"]))
    before = round(curves["total"].iloc[0] - curves["new"].iloc[0])
    return pd.DataFrame({"new": new, "total": before + new.cumsum()}, curves.index)


def test_least_squares_on_running_totals_says_that_its_intervals_are_too_narrow():
    fits = [ek.fit(ek.Logistic, negative_binomial_outbreak(seed)) for seed in range(40)]
    held = [row.low < 0.15 < row.high for row in (fit.intervals(of="r").loc["r"] for fit in fits)]
    assert sum(held) < 20
    assert all(TOO_NARROW in fit.too_narrow and fit.problems == [] for fit in fits)


def test_the_remark_stands_wherever_an_interval_does():
    fit = ek.fit(ek.Logistic, negative_binomial_outbreak(0))
    shown = [
        fit,
        fit.intervals().round(2),
        fit.intervals(method="profile", of="r"),
        fit.intervals(method="bootstrap", runs=39),
        fit.profile("r", steps=2),
        fit.predict(70, "curve").tail(),
        fit.predict(70, "observation")[["total_low", "total_high"]],
    ]
    for each in shown:
        assert TOO_NARROW in repr(each) and TOO_NARROW in each._repr_html_()
    assert TOO_NARROW not in repr(fit.predict(70))


def test_the_advised_fit_holds_the_truth():
    held = []
    for seed in range(12):
        cases = negative_binomial_outbreak(seed)
        advice = dict(re.findall(r'(\w+)="(\w+)"', ek.fit(ek.Logistic, cases).too_narrow))
        method = advice.pop("method")
        table = ek.fit(ek.Logistic, cases, **advice).intervals(method=method)
        held += [
            table.at[name, "low"] < getattr(TRUTH, name) < table.at[name, "high"]
            for name in table.index
        ]
    assert sum(held) >= 32


@pytest.mark.parametrize(("days", "growing_scatter"), [(30, False), (61, True), (200, False)])
def test_independent_residuals_get_no_remark(days, growing_scatter):
    total = TRUTH.curves(np.linspace(1, 61, days))["total"]
    scatter = 0.03 * total if growing_scatter else 100
    random = np.random.default_rng(days)
    tables = [(total + scatter * random.normal(size=days)).to_frame() for _ in range(20)]
    assert sum(bool(ek.fit(ek.Logistic, cases).too_narrow) for cases in tables) <= 1


@pytest.mark.parametrize(("days", "step"), [(70, 7), (61, 3), (30, 1)])
def test_a_few_running_totals_get_the_remark_though_their_residuals_hardly_show_it(days, step):
    tables = [negative_binomial_outbreak(seed, days=days)[["total"]][::step] for seed in range(20)]
    assert sum(bool(ek.fit(ek.Logistic, cases).too_narrow) for cases in tables) >= 17


def test_new_cases_under_the_right_noise_get_no_remark():
    fits = [ek.fit(ek.Logistic, negative_binomial_outbreak(s), noise="negbin") for s in range(8)]
    assert not any(fit.remarks for fit in fits)


def test_a_wrong_shape_is_not_sent_to_the_method_already_used():
    cases = ek.load("covid19", "Italy").loc["2020-02-24":"2020-05-31"]
    remark = ek.fit(ek.Logistic, cases, noise="negbin").too_narrow
    assert "plot_residuals" in remark and "negbin" not in remark


@pytest.mark.parametrize("country", ["USA", "Italy", "Spain"])
def test_a_lower_minimum_is_named_and_its_start_reaches_it(country):
    first = {"USA": "2020-03-06", "Italy": "2020-02-21", "Spain": "2020-02-26"}[country]
    cases = ek.load("covid19", country).loc[first:"2020-04-23"]
    fit = ek.fit(ek.BiswasRoy, cases)
    (remark,) = [remark for remark in fit.remarks if "another local minimum" in remark]
    lower = ek.fit(ek.BiswasRoy, cases, start=ast.literal_eval(remark.partition("start=")[2]))
    assert fit.problems == [] and lower.rmse < 0.97 * fit.rmse
    assert not any("another local minimum" in remark for remark in lower.remarks)
    if country == "USA":
        assert (round(fit.rmse), round(lower.rmse)) == (2565, 2283)


def test_a_doubtful_sir_fit_stops_early_at_the_error_that_scouting_finds():
    fit = ek.fit(ek.SIR, ek.load("covid19", "Italy").loc["2020-02-24":"2020-03-15"])
    assert not fit.found.scouted and "do not pin down" in fit.problems[0]
    assert fit.found.error == pytest.approx(scout(fit.search, [], fit.found).error)


def test_poisson_noise_on_wilder_counts_is_a_problem():
    wild = ek.fit(ek.Logistic, negative_binomial_outbreak(0), noise="poisson")
    new = np.random.default_rng(0).poisson(TRUTH.curves(range(1, 62))["new"])
    tame = ek.fit(ek.Logistic, pd.DataFrame({"new": new}, range(1, 62)), noise="poisson")
    assert "negbin" in wild.problems[0] and tame.problems == []


def test_akaike_weights_are_likelihood_ratios_for_models_of_one_size():
    cases = negative_binomial_outbreak(1)[:25]
    fits = [ek.fit(model, cases, noise="negbin") for model in (ek.Logistic, ek.Gompertz)]
    weights = ek.compare(fits)["weight"]
    ratio = np.exp(fits[0].log_likelihood - fits[1].log_likelihood)
    assert abs(np.log(ratio)) > 0.05
    assert weights["Logistic"] / weights["Gompertz"] == pytest.approx(ratio)

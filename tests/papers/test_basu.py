"""Basu's forecasts by the paper's own method, against a separate implementation of it."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epikit as ek
from tools.replication import basu

FOUR = ["total", "deaths", "new", "new_deaths"]
fit_together = basu.fit_together


def forecast(country, **held):
    return basu.last_day(fit_together(country, **held), country)


def is_inside(country, counts):
    printed = ek.printed("basu", "Forecasts").loc[country]
    names = {name: name.replace("_", " ") for name in FOUR}
    return [
        printed[f"{as_in} low"] <= counts[n] <= printed[f"{as_in} high"]
        for n, as_in in names.items()
    ]


@pytest.mark.parametrize(
    ("country", "held", "expected"),
    [
        ("UK", {}, [309_000, 49_200, 510, 83]),
        ("USA", {}, [3_128_000, 186_900, 17_460, 1_060]),
        # That implementation stopped in this minimum, whose error is 4% above the least.
        ("India", {"n2": 63.6, "n_beta": 51.1}, [672_000, 20_100, 11_800, 380]),
    ],
)
def test_forecasts(country, held, expected):
    ours = forecast(country, **held)
    assert_allclose(ours[["total", "deaths"]], expected[:2], rtol=0.003)
    assert_allclose(ours[["new", "new_deaths"]], expected[2:], rtol=0.015)


def test_indias_best_fit():
    """The minimum is so flat that where the search stops moves these by 1%."""
    expected = [709_000, 21_700, 13_600, 456, 21_300]
    assert_allclose(forecast("India")[[*FOUR, "hospitalised"]], expected, rtol=0.015)


@pytest.mark.parametrize("country", ["UK", "USA", "India"])
def test_no_ramp_on_a_grid_fits_better(country):
    held = [fit_together(country, n2=n2, n_beta=20).sigma for n2 in (20, 40, 60, 80, 100)]
    assert fit_together(country).sigma < min(held)


@pytest.mark.parametrize("country", ["UK", "USA", "India"])
def test_the_totals_are_followed_and_nobody_dies_in_hospital(country):
    fit = fit_together(country)
    residuals = (fit.residuals**2).mean() ** 0.5 / fit.cases.max()
    assert residuals[["total", "deaths"]].max() < 0.03
    assert fit.model.delta_H == 0
    assert any("delta_H" in problem for problem in fit.problems)
    assert (fit.model.N0 > 100_000) == (country != "India")


def test_ramps_that_fit_india_alike_forecast_differently():
    ramps = [{"n2": n2, "n_beta": 60} for n2 in (60, 80, 100)]
    assert all(0.0265 < fit_together("India", **ramp).sigma < 0.0285 for ramp in ramps)
    totals = [forecast("India", **ramp).total for ramp in ramps]
    assert_allclose(totals, [691_000, 767_000, 840_000], rtol=0.002)


def test_a_small_seed_makes_indias_printed_forecasts_possible():
    small = {"N0": 10, "beta0": 1, "n2": 20, "n_beta": 20}
    assert round(fit_together("India", **small).sigma, 3) == 0.041
    assert all(is_inside("India", forecast("India", **small)))


def test_the_uks_cases_are_in_range_with_the_removed_ones_added_back():
    ours = forecast("UK")
    assert not is_inside("UK", ours)[0]
    ours["total"] += 30_302
    assert round(ours.total, -3) == 339_000
    assert is_inside("UK", ours)[0]


# What lesson 5 says, where no stored output shows it or another choice might undo it.


def test_the_usas_forecast_is_too_low_under_other_weights_too():
    counts, options = basu.four_series("USA"), fit_together("USA").options
    for weights in (1 / counts.mean(), 1 / counts.std()):
        fit = ek.fit(ek.Basu, counts, **options | {"weights": weights.to_dict()})
        assert basu.last_day(fit, "USA").total < 0.7 * ek.load("covid19", "USA").total["2020-07-31"]
        assert fit.model.N0 > 10_000


@pytest.mark.parametrize("days", [1, 7, 14])
def test_the_same_ranges_hold_in_the_usa_and_india_however_daily_counts_are_smoothed(days):
    held = {}
    for country, end in [("USA", "2020-07-31"), ("India", "2020-07-15")]:
        totals = ek.load("covid19", country).loc[:end, ["total", "deaths"]]
        daily = totals.diff().tail(days).mean()
        counts = dict(totals.iloc[-1], new=daily.total, new_deaths=daily.deaths)
        held[country] = is_inside(country, counts)
    assert not any(held["USA"])
    # India's daily deaths were rising, so a mean that only looks back falls below the range.
    assert held["India"] == [False, True, False, days == 1]


def test_deaths_come_too_soon_for_ten_days_at_home():
    """With patients admitted at once, the same fit needs deaths in hospital."""
    at_once = fit_together("USA", h=1, delta_S=0)
    assert at_once.model.delta_H > 0
    assert at_once.sigma < fit_together("USA", delta_S=0).sigma


def test_the_best_match_to_italys_beds_admits_36_per_cent_at_once_for_20_days():
    italy = ek.load("covid19", "Italy").join(ek.load("italy_hospital_2020")).loc[:"2020-06-08"]
    beds, matches = italy.hospitalised.dropna(), []
    for h, m in product(range(15), range(4, 29)):
        if_all_admitted = italy.new.shift(h).fillna(0).rolling(m, min_periods=1).sum()[beds.index]
        f_H = (if_all_admitted @ beds) / (if_all_admitted @ if_all_admitted)
        matches.append((((f_H * if_all_admitted - beds) ** 2).sum(), round(f_H, 2), h, m))
    assert min(matches)[1:] == (0.36, 0, 20)


def test_growing_tests_delay_the_reported_peak():
    testing = {"n2": 30, "n_beta": 60, "sigma_f": 0.1}
    models = [ek.Basu(beta0=beta0, **testing) for beta0 in (1, 0.1)]
    assert [model.curves(range(1, 161)).active.idxmax() for model in models] == [72, 89]


def test_twin_epidemics_report_the_same_counts():
    first = ek.Basu(N0=10, beta0=0.2, n2=30, n_beta=60).curves(range(1, 91))
    twin = ek.Basu(N0=20, beta0=0.1, n2=30, n_beta=135).curves(range(1, 91))
    assert_allclose(twin[["total", "deaths"]], first[["total", "deaths"]])
    assert_allclose(twin.true_hospitalised, 2 * first.true_hospitalised)


def test_equation_9_is_the_renewal_equation_with_a_ten_day_generation():
    """So Cori's method, given the belts as its serial interval, finds the model's own R."""
    model = ek.Basu(N0=1e6, T0=0.08, Tf=0.08)
    w = np.append(0, model.infectiousness() / model.infectious_days)
    assert round(w @ np.arange(len(w))) == 10
    standard = ek.estimate_R(model.curves(range(1, 101))[["new"]], w)
    assert_allclose(standard.estimate.iloc[-1], model.R0, rtol=1e-4)

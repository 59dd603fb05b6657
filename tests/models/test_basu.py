import numpy as np
import pytest
from numpy.testing import assert_allclose

import epikit as ek
from tests.helpers import basu_loop

RANGES = {name: about for name, about in ek.Basu.parameters().items() if name != "T_daily"}
DAYS = np.arange(1, 171)


def random_model(seed):
    rng = np.random.default_rng(seed)
    values = {name: rng.uniform(*about.typical) for name, about in RANGES.items()}
    values |= {name: round(values[name]) for name in RANGES if RANGES[name].whole}
    if seed % 3 == 1:
        values |= {"h": values["k"], "p": 0, "n_beta": 0, "W": 0, "j": 1, "m": 1, "q": 40}
    if seed % 3 == 2:
        sizes = {"delta_H": values["m"], "delta_S": values["k"], "f_H": values["k"]}
        for name, size in (sizes | {"e": 50, "T_daily": 90}).items():
            values[name] = rng.uniform(0, 0.2, size)
    return ek.Basu(**values)


def test_known_values():
    curves = ek.Basu(n1=40).curves([6, 17, 60, 120])
    expected = [
        [7, 0, 0],
        [81.490725, 0.0238, 1.4637],
        [300_287.356878, 1_349.742405, 14_271.041604],
        [1_410_534.246168, 40_969.320468, 24_416.428769],
    ]
    assert_allclose(curves[["total", "deaths", "hospitalised"]], expected, rtol=0, atol=1e-6)


def test_reproduction_numbers():
    model = ek.Basu()
    assert model.infectious_days == pytest.approx(18.524)
    assert round(model.R0, 3) == 4.631
    assert [round(ek.Basu(Tf=Tf).R_final, 2) for Tf in (0.045, 0.052)] == [0.83, 0.96]
    assert model.R(37 + 9) == pytest.approx(18.524 * (0.045 + 0.205 / np.e))
    assert ek.Basu(T_daily=[0.3, 0.1]).R_final == pytest.approx(1.8524)


def test_a_dying_outbreak_ends_at_the_geometric_sum_of_R():
    model = ek.Basu(T0=0.02, Tf=0.02, f_TH=0.5)
    assert model.curves(2000).ever_infected.item() == pytest.approx(10 / (1 - model.R0))


@pytest.mark.parametrize("seed", range(9))
def test_agrees_with_a_plain_loop_and_conserves_people(seed):
    model = random_model(seed)
    curves, loop = model.curves(DAYS), basu_loop.run(model, 170)
    assert set(curves) == {*loop, "new"}
    for name, expected in loop.items():
        assert_allclose(curves[name], expected, rtol=1e-10, err_msg=name)
    ill = ["incubating", "asymptomatic", "mild", "true_hospitalised"]
    everyone = curves[[*ill, "true_deaths", "recovering", "recovered"]].sum(axis=1)
    assert_allclose(everyone, curves.ever_infected, rtol=1e-12)


def test_testing_ramps():
    model = ek.Basu(beta0=0.2, n2=20, n_beta=10, sigma_f=0.4, W=20, e=0.5)
    curves = model.curves([18, 20, 25, 30, 40, 50, 60])
    beta = 2 * curves.hospitalised / curves.true_hospitalised
    without_symptoms = 2 * curves.active - beta * (curves.mild + curves.true_hospitalised)
    sigma = without_symptoms / (curves.incubating + curves.asymptomatic)
    assert_allclose(beta, [0.2, 0.2, 0.6, 1, 1, 1, 1])
    assert_allclose(sigma, [0, 0, 0, 0, 0.2, 0.4, 0.4], atol=1e-12)


def test_nothing_before_day_one_and_straight_lines_between_days():
    model = ek.Basu()
    assert not model.curves([-9, 0, 0.5]).to_numpy().any()
    assert not model.curves(-3).to_numpy().any()
    assert_allclose(model.curves(30.25).iloc[0], [0.75, 0.25] @ model.curves([30, 31]).to_numpy())


def test_corners_of_the_typical_ranges_are_finite():
    rng = np.random.default_rng(0)
    for _ in range(60):
        model = ek.Basu(**{name: rng.choice(about.typical) for name, about in RANGES.items()})
        curves = model.curves(range(1, 301)).to_numpy()
        assert np.isfinite(curves).all() and (curves >= 0).all(), model


@pytest.mark.parametrize("values", [{"T0": 1e30}, {"G": 0.0}, {"N0": np.inf}, {"Tf": np.nan}])
def test_a_search_may_overflow(values):
    assert not np.isfinite(ek.Basu.unchecked(values).at(DAYS * 1.0)["total"][-1])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"h": 15}, "Lower h"),
        ({"f_H": 0.9, "delta_S": 0.2}, "1.1 on day 10"),
        ({"delta_H": [0.1] * 3}, "each of the 11 days"),
        ({"T_daily": []}, "empty"),
        ({"j": 2.5}, "whole number"),
    ],
)
def test_refuses_nonsense(values, message):
    with pytest.raises(ek.DataError, match=message):
        ek.Basu(**values)


def test_cautions():
    assert ek.Basu().cautions(DAYS) == []
    assert "nothing of G and Tf" in ek.Basu().cautions(DAYS[:40])[0]
    assert "grow for ever" in ek.Basu(Tf=0.06).cautions(DAYS)[0]


@pytest.mark.parametrize("columns", ["total deaths", "new", "active", "deaths", "icu"])
def test_guesses_land_near_the_truth(columns):
    truth, t = ek.Basu(T0=0.3, Tf=0.03, delta_H=0.05), DAYS * 1.0
    counts = {name: np.where(t % 5, truth.at(t)[name], np.nan) for name in columns.split()}
    guess = next(ek.Basu.guesses(t, counts, {}))
    for name in ["T0", "Tf"] + ["delta_H"] * (len(counts) == 2):
        assert guess[name] == pytest.approx(getattr(truth, name), rel=0.25)


@pytest.mark.parametrize("count", [0.0, np.nan])
def test_guesses_without_information_are_still_models(count):
    counts = dict.fromkeys(["total", "deaths"], np.full(170, count))
    assert ek.Basu(**next(ek.Basu.guesses(DAYS * 1.0, counts, {}))) == ek.Basu()


def to_8_june(country):
    return ek.load("covid19", country).loc["2020-02-15":"2020-06-08"]


@pytest.mark.parametrize(
    ("country", "printed", "date", "expected"),
    [
        ("UK", {"n1": 37, "G": 9, "Tf": 0.045}, "2020-07-31", {"total": 339_610, "deaths": 56_115}),
        (
            "USA",
            {"n1": 31, "G": 9, "Tf": 0.052},
            "2020-07-31",
            {"total": 3_297_559, "deaths": 236_703},
        ),
        (
            "India",
            {"n1": 37, "G": 42, "Tf": 0.052, "f_H": 0.16},
            "2020-07-15",
            {"total": 752_718, "deaths": 31_660, "hospitalised": 19_941},
        ),
    ],
)
def test_forecasts_with_the_printed_measures(country, printed, date, expected):
    cases = to_8_june(country)
    growth = ek.fit(ek.Basu, cases, to=["total"], fixed=printed | {"delta_H": 0.02}).model
    fit = ek.fit(ek.Basu, cases, to=["deaths"], fixed=printed | {"N0": growth.N0, "T0": growth.T0})
    assert_allclose(fit.predict(date).iloc[-1][list(expected)], list(expected.values()), rtol=1e-4)
    on_bound = fit.model.delta_H == pytest.approx(1)
    assert on_bound == (country == "UK") == any("delta_H" in text for text in fit.problems)


def test_italy_needed_four_times_the_beds_that_the_model_gives():
    fit = ek.fit(ek.Basu, to_8_june("Italy"), to=["total"], fixed={"n1": 24, "delta_H": 0.03})
    beds = fit.predict("2020-06-08").hospitalised
    assert (round(beds.max(), -2), f"{beds.idxmax():%d %B}") == (8500, "10 April")

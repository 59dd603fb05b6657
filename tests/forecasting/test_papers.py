"""The papers' methods as forecasters, against an independent implementation's figures."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import epikit as ek
from epikit.forecasting import papers, weekly
from epikit.forecasting.scores import with_scores
from tools.forecast_contest import FORECASTS

ITALY = ek.load("covid19", "Italy").loc[:"2020-04-12"]


@pytest.fixture(scope="module")
def windows():
    """What was known on each of 108 dates, and the total 7 and 14 days later."""
    found = []
    for country in ["Canada", "Germany", "India", "Italy", "Spain", "UK", "USA"]:
        cases = ek.load("covid19", country)
        first = papers.first_hundred(cases) + pd.Timedelta(days=27)
        for date in pd.date_range(first, "2020-07-17", freq="7D"):
            found.append((cases[:date], *cases.total[date:].iloc[[7, 14]]))
    assert len(found) == 108
    return found


@pytest.fixture(scope="module")
def stored():
    return with_scores(pd.read_csv(FORECASTS, parse_dates=["date"]))


def growth_once(cases, weeks):
    before, last = weekly(cases).iloc[-2:]
    return [last * last / before] * weeks


def richards_with_a_bounded(cases, weeks):
    window = cases[papers.first_hundred(cases) :]
    model = ek.fit(ek.Richards, window, bounds={"a": (-0.5, 1000)}).model
    return np.diff(model.curves(len(window) + 7 * np.arange(weeks + 1)).total)


@pytest.mark.parametrize(
    ("point", "expected", "digits"), [(growth_once, 0.83, 2), (richards_with_a_bounded, 1.6, 1)]
)
def test_second_week_error_against_same_as_last_week(windows, point, expected, digits):
    error = sum(abs(point(known, 2)[1] - (end - start)) for known, start, end in windows)
    naive = sum(abs(weekly(known).iloc[-1] - (end - start)) for known, start, end in windows)
    assert round(error / naive, digits) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    # For Richards, SciPy's least_squares on the bare formula gives 1.45.
    [("Viswanath 2020", 2.0), ("Biswas-Roy", 1.6), ("Richards", 1.4)],
)
def test_the_stored_second_week_errors_and_a_sample_made_afresh(stored, windows, name, expected):
    second_week = stored[stored.week == 2]
    errors = second_week.groupby("forecaster").error.sum()
    assert round(errors[name] / errors["baseline"], 1) == expected
    medians = second_week.loc[second_week.forecaster == name, "q0.5"]
    afresh = [papers.METHODS[name](known, 2)[1] for known, *_ in windows[::12]]
    assert_allclose(afresh, medians[::12], rtol=1e-3, atol=1)


def test_birth_death_intervals_seldom_hold_the_truth(windows):
    held = {"curve": 0, "observation": 0}
    for known, _, truth in windows:
        fit, until = ek.fit(ek.BirthDeath, known), known.index[-1] + pd.Timedelta(days=14)
        for interval in held:
            last = fit.predict(until, interval=interval).iloc[-1]
            held[interval] += last.total_low <= truth <= last.total_high
    assert [round(100 * times / len(windows)) for times in held.values()] == [5, 24]


@pytest.mark.parametrize(
    ("name", "as_fitted", "when_anchored"),
    [
        ("Richards", 1.00, 0.77),
        ("Basu", 1.03, 0.83),
        ("Biswas-Roy", 1.06, 0.90),
        ("Viswanath 2020", 1.19, 0.85),
    ],
)
def test_anchoring_turns_the_contest(stored, name, as_fitted, when_anchored):
    errors = ek.leaderboard(stored)["relative_error"].round(2)
    assert errors[[name, f"{name}, anchored"]].tolist() == [as_fitted, when_anchored]


def test_straight_line_uses_the_last_ten_days():
    cases = pd.DataFrame({"total": [5, 1000, 1500]}, [50, 60, 70])
    assert_allclose(papers.straight_line(cases), [350, 350])


def test_latest_wave_starts_near_the_papers_day_and_restarts_the_count():
    india = ek.load("covid19_india_2021").loc[:"2021-04-30"]
    start = papers.wave_start(india)
    assert abs(start - pd.Timestamp("2021-02-13")) <= pd.Timedelta(days=2)
    total = ek.fit(ek.BirthDeath, ek.restart(india, start)).predict("2021-05-14").total
    assert_allclose(papers.latest_wave(india), total.iloc[-15::7].diff().iloc[1:])


def test_basu_recovers_an_outbreak_that_keeps_its_rule():
    # The day of 100 new cases comes before n1, so does not depend on it.
    n1 = papers.first_hundred(ek.Basu(n1=99).curves(range(1, 60))[["total"]]) + 14
    outbreak = ek.Basu(n1=n1).curves(range(1, 95))[["total"]]
    assert_allclose(papers.basu(outbreak.loc[:80]), weekly(outbreak).iloc[-2:], rtol=1e-3)


@pytest.mark.parametrize("name", papers.PAPERS)
def test_each_is_a_picklable_forecaster_whatever_the_index(name):
    forecaster = pickle.loads(pickle.dumps(papers.PAPERS[name]))
    quantiles = forecaster(ITALY, 2).to_numpy()
    assert np.isfinite(quantiles).all() and (np.diff(quantiles) >= 0).all()
    assert_allclose(forecaster(ITALY.reset_index(drop=True), 2), quantiles)


def test_says_what_a_method_lacks():
    with pytest.raises(ek.DataError, match="100 new cases"):
        papers.richards(ITALY / 1000)
    with pytest.raises(ek.DataError, match="'active'"):
        papers.latest_wave(ITALY[["total"]])

"""Viswanath (2021), against the printed numbers and an independent implementation."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import minimize_scalar

import epikit as ek
from tests.helpers.digits import assert_rounds_to
from tools.replication.viswanath2021 import fit_to

INDIA = ek.load("covid19_india_2021")
WAVE = ek.restart(INDIA, "2021-02-13")
PRINTED = ek.printed("viswanath2021", "Models")
DAYS = pd.to_datetime(PRINTED.index)
WEEK = pd.Timedelta(days=7)


def test_the_restart():
    wave = ek.restart(INDIA, "2021-02-13")
    assert wave.total.iloc[0] == wave.active.iloc[0]
    assert (INDIA.total["2021-02-13":] - wave.total == 10_767_379).all()


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ("2021-02-28", "0.080647 -0.015630 0.074984 130,239"),
        ("2021-03-14", "0.090784 -0.004574 0.079234 127,057"),
        ("2021-03-31", "0.079309 -0.013401 0.078515 134,092"),
        ("2021-04-14", "0.087446 -0.008979 0.075402 120,647"),
        ("2021-04-30", "0.126584 -0.001261 0.079280 58,229"),
        ("2021-05-14", "0.237445 0.008846 0.088414 4,711"),
    ],
)
def test_the_six_models(last, expected):
    fit = fit_to(last)
    assert_rounds_to(fit.params, expected)
    assert_allclose(fit.params, ek.printed("viswanath2021", "Models").loc[last], rtol=0.03)
    assert math.isnan(fit.model.peak_day) == (fit.model.b < 0)


def test_the_forecast_for_14_may_is_on_the_original_scale():
    forecast = fit_to("2021-04-30").predict("2021-05-14").iloc[-1]
    # The last digit depends on where a search stops: run to the end, they are ...823 and ...067.
    assert_allclose([forecast.active, forecast.total], [8_571_821, 30_638_064], rtol=1e-6)


def test_the_predicted_peak_comes_weeks_after_the_real_one():
    fit = fit_to("2021-05-14")
    assert_rounds_to([fit.model.peak_day], "111.7")
    assert fit.date(fit.model.peak_day) == pd.Timestamp("2021-06-04")
    assert (INDIA.active.idxmax(), INDIA.active.max()) == (pd.Timestamp("2021-05-09"), 3_743_761)


def largest_gap(wave):
    ours = [ek.fit(ek.BirthDeath, wave.loc[:last]).params for last in DAYS]
    return abs(np.array(ours) / PRINTED.to_numpy() - 1).max()


def test_revised_active_cases_explain_the_gaps_and_other_recipes_do_not():
    assert largest_gap(ek.restart(INDIA.assign(active=INDIA.active + 1917), "2021-02-13")) < 0.005
    for restart in ("2021-02-12", "2021-02-14"):
        assert largest_gap(ek.restart(INDIA, restart)) > 0.1
    best_constant = minimize_scalar(
        lambda constant: largest_gap(WAVE.assign(total=WAVE.total + constant)),
        bounds=(-10_000, 10_000),
        options={"xatol": 100},
    )
    assert best_constant.fun > 0.015


def errors(column, ahead, days=DAYS):
    """The logarithm of forecast ÷ reported, for each of the days."""
    forecasts = [fit_to(day).predict(day + ahead)[column].iloc[-1] for day in days]
    return np.log(forecasts / INDIA[column][days + ahead].to_numpy())


@pytest.mark.parametrize("column", ["active", "total"])
def test_five_forecasts_are_too_high_and_each_gets_worse_as_it_runs_on(column):
    assert np.sign(errors(column, 2 * WEEK)).tolist() == [1, -1, 1, 1, 1, 1]
    assert (abs(errors(column, 2 * WEEK)) > abs(errors(column, WEEK))).all()


def test_the_papers_other_claims_about_its_figures():
    active, total = (np.expm1(errors(column, 2 * WEEK)) for column in ("active", "total"))
    assert_rounds_to([active[1], total[1]], "-0.38 -0.02")
    assert active[3] > active[2] and total[3] > total[2]
    assert (fit_to("2021-04-30").residuals.iloc[-1] < 0).all()


@pytest.mark.parametrize(
    ("days", "weeks", "anchored"),
    [
        (DAYS, 2, False),
        (DAYS, 1, False),
        (DAYS, 2, True),
        (pd.date_range(DAYS[0], DAYS[-1]), 2, False),
    ],
)
def test_the_rule_beats_the_model_however_the_test_is_set(days, weeks, anchored):
    model = errors("active", weeks * WEEK, days)
    if anchored:
        model -= errors("active", 0 * WEEK, days)
    before, now, then = (np.log(INDIA.active[days + n * WEEK].to_numpy()) for n in (-1, 0, weeks))
    rule = now + weeks * (now - before) - then
    assert abs(rule).mean() < 0.7 * abs(model).mean()


@pytest.mark.parametrize(("mean", "sd"), [(4.7, 2.9), (3.5, 2), (6.5, 4)])
def test_the_standard_R_is_below_1_by_the_sixth_fit_whatever_the_serial_interval(mean, sd):
    R = ek.estimate_R(INDIA, stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)).estimate
    assert pd.Timestamp("2021-05-10") <= (R < 1).idxmax() <= pd.Timestamp("2021-05-12")
    assert R["2021-03-01"] < R["2021-04-15"] > R["2021-05-01"]  # the hump


def test_the_refits_first_have_a_peak_on_2_may_and_come_within_a_week_on_23_may():
    peaks = ek.growing_windows(ek.BirthDeath, WAVE, pd.date_range("2021-02-20", "2021-05-31"))
    assert peaks.peak_day.first_valid_index() == pd.Timestamp("2021-05-02")
    real = WAVE.index.get_loc("2021-05-09") + 1
    assert (peaks.peak_day.round() <= real + 7).idxmax() == pd.Timestamp("2021-05-23")


@pytest.mark.parametrize("last", ["2021-05-10", "2021-05-14", "2021-05-20"])
def test_sirs_peak_is_nearer_once_it_has_seen_the_turn(last):
    sir = ek.fit(ek.SIR, WAVE.loc[:last], to=["active", "total"])
    assert WAVE.active.argmax() + 1 < sir.model.peak_day < fit_to(last).model.peak_day


def test_sir_cannot_tell_its_population_on_30_april():
    assert "N" in ek.fit(ek.SIR, WAVE.loc[:"2021-04-30"], to=["active", "total"]).undetermined


def test_the_best_restart_for_30_april_is_around_19_april():
    def miss(restart):
        fit = ek.fit(ek.BirthDeath, ek.restart(INDIA, restart).loc[:"2021-04-30"])
        return abs(fit.predict("2021-05-14").active.iloc[-1] - INDIA.active["2021-05-14"])

    assert f"{min(WAVE.loc[:'2021-04-25'].index, key=miss):%d %B}" in ("19 April", "20 April")


def test_mending_the_days_mismatch_keeps_every_sign_of_b():
    corrected = ek.restart(INDIA, "2021-02-12").iloc[1:]
    ours = [ek.fit(ek.BirthDeath, corrected.loc[:last]).model.b for last in DAYS]
    assert (np.sign(ours) == np.sign(PRINTED.b)).all()


@pytest.mark.parametrize("rows", [14, 21, 28])
def test_any_short_memory_beats_the_whole_wave(rows):
    def error(day):
        known = INDIA.loc[:day]
        fit = ek.fit(ek.BirthDeath, ek.restart(known, known.index[-rows]))
        return np.log(fit.predict(day + 2 * WEEK).active.iloc[-1] / INDIA.active[day + 2 * WEEK])

    assert (
        np.abs([error(day) for day in DAYS]).mean() < 0.7 * abs(errors("active", 2 * WEEK)).mean()
    )

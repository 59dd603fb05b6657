"""Restarting the count for a new wave, and getting predictions back on the original scale."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import epikit as ek

INDIA = ek.load("covid19_india_2021")
SMALL = pd.DataFrame(
    {"total": [100.0, 104, 110, 125], "active": [12.0, 10, 13, 24], "deaths": [5.0, 5, 6, 6]},
    pd.date_range("2021-03-01", periods=4, name="date"),
)


def test_a_table_worked_by_hand():
    wave = ek.restart(SMALL, "2021-03-02")
    assert wave.total.tolist() == [10, 16, 31]
    assert wave.earlier.tolist() == [94, 94, 94]
    pd.testing.assert_frame_equal(wave[["active", "deaths"]], SMALL[["active", "deaths"]].iloc[1:])


def test_the_original_table_is_left_alone():
    cases = SMALL.copy()
    wave = ek.restart(cases, "2021-03-02")
    wave.iloc[:, :] = 0
    pd.testing.assert_frame_equal(cases, SMALL)


@pytest.mark.parametrize("date", ["2 March 2021", pd.Timestamp("2021-03-02 18:00"), 2])
def test_the_day_may_be_text_a_time_or_a_day_number(date):
    pd.testing.assert_frame_equal(ek.restart(SMALL, date), ek.restart(SMALL, "2021-03-02"))


def test_a_table_of_day_numbers():
    assert ek.restart(SMALL.set_axis([5, 6, 8, 9]), 8).total.to_dict() == {8: 13, 9: 28}


@pytest.mark.parametrize("seed", range(5))
def test_restarting_twice_is_restarting_once_and_loses_no_case(seed):
    sooner, later = INDIA.index[np.sort(np.random.default_rng(seed).choice(len(INDIA), 2))]
    twice = ek.restart(ek.restart(INDIA, sooner), later)
    pd.testing.assert_frame_equal(twice, ek.restart(INDIA, later))
    assert twice.total.iloc[0] == twice.active.iloc[0]
    assert (twice.total + twice.earlier).tolist() == INDIA.total[later:].tolist()


@pytest.mark.parametrize("b", [-0.01, 0.02])
def test_a_known_wave_is_predicted_on_the_original_scale(b):
    def slopes(t, counts):
        births = 0.2 * np.exp(-b * t) * counts[0]
        return [births - 0.08 * counts[0], births]

    solved = solve_ivp(slopes, (0, 44), [500, 2e6 + 500], t_eval=range(45), rtol=1e-11, atol=1e-6)
    truth = pd.DataFrame(solved.y.T, pd.date_range("2021-02-12", periods=45), ["active", "total"])
    # Dropping the restart's own row makes it t = 0, where the model's total equals its active.
    fit = ek.fit(ek.BirthDeath, ek.restart(truth, "2021-02-12").iloc[1:31])
    np.testing.assert_allclose(fit.params, [0.2, b, 0.08, 500], rtol=1e-4)
    np.testing.assert_allclose(fit.predict(truth.index[-1])[truth.columns], truth[1:], rtol=1e-4)


@pytest.mark.parametrize("model", [ek.BirthDeath, ek.SIR])
@pytest.mark.parametrize("interval", ["curve", "observation"])
def test_only_the_total_and_its_interval_get_the_closed_cases_back(model, interval):
    window = INDIA.loc["2021-02-13":"2021-05-14"]
    closed = window.total.iloc[0] - window.active.iloc[0]
    by_hand, restarted = (
        ek.fit(model, cases, to=["active", "total"]).predict("2021-05-28", interval=interval)
        for cases in (window.assign(total=window.total - closed), ek.restart(window, "2021-02-13"))
    )
    by_hand[["total", "total_low", "total_high"]] += closed
    pd.testing.assert_frame_equal(restarted, by_hand)


@pytest.mark.parametrize(
    ("cases", "date", "cause"),
    [
        (SMALL, "2021-02-28", "no row for 28 February 2021. It runs from 1 March 2021 to 4 March"),
        (SMALL.drop(SMALL.index[1]), "2021-03-02", "no row for 2 March 2021"),
        (SMALL, "spring", "'spring' is not a date"),
        (SMALL, None, "None is not a date"),
        (SMALL.set_axis(range(4)), "2021-03-02", "give a day number"),
        (SMALL.drop(columns="total"), "2021-03-02", "no column 'total'"),
        (SMALL.assign(active=[12, None, 13, 24]), "2021-03-02", "2 March 2021, total and active"),
        (SMALL.assign(total="many"), "2021-03-02", "'total' holds text"),
        (SMALL.assign(active=SMALL.total + 1), "2021-03-02", "More cases are active"),
        (SMALL.iloc[::-1], "2021-03-02", "not in order"),
        (SMALL.iloc[:0], "2021-03-02", "no rows"),
        (SMALL.total.rename(None), "2021-03-02", "not a Series"),
    ],
)
def test_bad_input_is_told_its_cause(cases, date, cause):
    with pytest.raises(ek.DataError, match=cause):
        ek.restart(cases, date)

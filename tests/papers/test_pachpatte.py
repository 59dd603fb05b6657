"""Pachpatte, Solanke and Tidke, against the printed tables and an independent implementation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import epikit as ek
from tests.helpers.digits import assert_rounds_to
from tools.replication.pachpatte import TABLES, active_on, matching_beta, straight_on

INPUTS = ek.printed("pachpatte", "Inputs")


def table(country):
    return ek.printed("pachpatte", TABLES[country])


@pytest.mark.parametrize("country", TABLES)
def test_one_beta_from_day_1_gives_every_row(country):
    for day, row in table(country).iterrows():
        beta = matching_beta(int(day), country, row.actual)
        if (country, day) == ("USA", "10"):
            assert_rounds_to([beta], "0.368691")
            assert active_on(10, country, row.beta) == pytest.approx(row.active, abs=0.01)
        else:
            assert beta == pytest.approx(row.beta, abs=1e-5)


def test_the_last_digits_that_differ_are_not_our_solvers():
    start, row = INPUTS.loc["Italy"], table("Italy").loc["80"]

    def rates(t, state):
        infections = row.beta * state[0] * state[1] / start.N
        return [-infections, infections - start.gamma * state[1]]

    day_1 = [start.N - start.I0 - start.removed0, start.I0]
    other = solve_ivp(rates, (1, 80), day_1, "DOP853", rtol=1e-13).y[1, -1]
    assert active_on(80, "Italy", row.beta) == pytest.approx(other, abs=0.01)
    assert abs(other - row.active) > 1


def test_italys_last_digits_come_from_leaving_the_recovered_susceptible():
    for country in TABLES:
        start = INPUTS.loc[country].to_dict() | {"removed0": 0}
        for day, row in table(country).drop("10").iterrows():
            active = ek.SIR(row.beta, **start).curves([int(day)]).active.iloc[0]
            assert active == pytest.approx(row.active, rel=7e-6)
            assert country != "Italy" or abs(active - row.active) < 0.04


def test_table_4_is_a_straight_line_but_for_one_misprint():
    printed = ek.printed("pachpatte", "Table 4")
    assert_rounds_to([straight_on(table("USA").R0, "100")], "1.828476")
    printed.loc["100", "USA"] += 0.003
    for country in TABLES:
        line = [straight_on(table(country).R0, day) for day in printed.index]
        assert_allclose(line, printed[country], rtol=0, atol=1.01e-7)


@pytest.mark.parametrize(
    ("country", "by_sir"), [("India", "54,236"), ("Italy", "192,477"), ("USA", "1,055,336")]
)
def test_predictions_are_a_line_through_the_counts_and_not_sir(country, by_sir):
    printed = ek.printed("pachpatte", "Table 6")[country]
    assert [straight_on(table(country).actual, day) for day in printed.index] == list(printed)
    assert ek.printed("pachpatte", "Table 5").loc["estimated", country] == printed["80"]
    beta = ek.printed("pachpatte", "Table 4").loc["80", country] * INPUTS.gamma[country]
    assert_rounds_to([active_on(80, country, beta)], by_sir)


@pytest.mark.parametrize(
    ("country", "expected"),
    [
        ("India", "3.214 2.494 2.741 2.541 1.935 1.544 1.553 1.390"),
        ("Italy", "2.993 2.535 1.735 1.362 1.242 1.138 1.101 1.059"),
        ("USA", "3.687 4.085 3.088 2.172 1.571 1.355 1.249 1.188"),
    ],
)
def test_a_beta_for_each_interval(country, expected):
    def after(beta, state, days):
        return ek.SIR(beta=beta, **state).curves([1 + days]).iloc[0]

    def miss(beta, state, days, count):
        return after(beta, state, days).active - count

    state, R = INPUTS.loc[country].to_dict(), []
    for days, count in zip([9] + [10] * 7, table(country).actual, strict=True):
        beta = brentq(miss, 0.05, 0.5, (state, days, count))
        state |= {"I0": count, "removed0": after(beta, state, days).removed}
        R.append(beta / state["gamma"])
    assert_rounds_to(R, expected)


def test_the_school_outbreak():
    fit = ek.fit(ek.SIR, ek.load("school_flu_1978"), fixed={"N": 763, "I0": 3})
    assert_rounds_to(fit.params[["beta", "gamma"]], "1.6998 0.4469")


@pytest.mark.parametrize("country", TABLES)
def test_the_counts_lie_above_figure_1_and_end_up_rising_more_slowly(country):
    counts = table(country).actual.loc[:"70"]
    curve = [active_on(int(day), country, table(country).beta["70"]) for day in counts.index]
    assert all(counts.iloc[:-1] > curve[:-1])
    assert counts["70"] - counts["60"] < curve[-1] - curve[-2]


@pytest.mark.parametrize("days_between_cases", [3.5, 4.7, 7])
def test_the_countries_stand_as_lesson_1_says_by_the_standard_R_too(days_between_cases):
    def on_day_70(country):
        interval = stats.gamma(2.6, scale=days_between_cases / 2.6)
        return ek.estimate_R(ek.load("covid19", country), interval).estimate["2020-05-09"]

    assert on_day_70("Italy") < 0.85 and on_day_70("India") > 1.2
    assert on_day_70("USA") == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("fitted_to", ["total", "new"])
@pytest.mark.parametrize(("country", "winner"), [("Italy", "Richards"), ("USA", "line")])
def test_richards_and_the_line_each_win_once_and_both_beat_sir(country, winner, fitted_to):
    cases = ek.load("covid19", country).loc["2020-03-01":]
    richards = ek.fit(ek.Richards, cases.loc[:"2020-05-09"], to=fitted_to)
    forecasts = {
        "Richards": richards.predict("2020-06-28").total.iloc[-1],
        "line": straight_on(table(country).actual, "120"),
        "SIR": active_on(120, country, table(country).beta["70"]),
    }
    ranked = sorted(forecasts, key=lambda name: abs(forecasts[name] - cases.total["2020-06-28"]))
    assert (ranked[0], ranked[-1]) == (winner, "SIR")


def test_a_constant_share_of_cases_found_leaves_the_contact_rate_alone():
    start, count = INPUTS.loc["India"], table("India").actual["70"]
    ten_times = start.to_dict() | {"I0": 10 * start.I0}
    model = ek.SIR(matching_beta(70, "India", count), **ten_times)
    assert model.curves([70]).active.iloc[0] == pytest.approx(10 * count, rel=0.01)


@pytest.mark.parametrize("ratio", [2, 5, 10])
def test_two_ages_begin_as_one_does_but_infect_fewer(ratio):
    shares = np.array([0.75, 0.25])
    beta = np.array([1, ratio]) * 0.3 / (shares @ [1, ratio])

    def rates(t, state):
        infections = beta * state[:2] * state[2] / 1e5
        return [*-infections, infections.sum() - 0.1 * state[2]]

    *S, I = solve_ivp(rates, (1, 999), [*99_990 * shares, 10], t_eval=[30, 999], rtol=1e-8).y
    town = ek.SIR(0.3, 0.1, 1e5, 10)
    assert I[0] == pytest.approx(town.curves([30]).active.iloc[0], abs=0.02 * 30_000)  # of the peak
    assert 1e5 - np.sum(S, axis=0)[-1] < town.final_size - 1000


@pytest.mark.parametrize("cut", [0.3, 0.5, 0.7])
def test_a_short_spell_of_distancing_does_more_before_the_peak_than_from_day_1(cut):
    def ever_infected(first_day):
        def rates(t, S, I):
            infections = 0.3 * (1 - cut * (first_day <= t < first_day + 60)) * S * I / 1e5
            return -infections, infections - 0.1 * I

        return 1e5 - ek.solve_ode(rates, [99_990, 10], [1000])[0][-1]

    assert ever_infected(40) < ever_infected(1) - 5000

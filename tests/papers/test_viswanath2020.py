"""Viswanath (2020), against the printed tables and an independent implementation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import birth_death as lesson

import epikit as ek
from tests.helpers.digits import assert_rounds_to
from tools.replication.viswanath2020 import FORECASTS, bombay, counts, predictions, stopped_early

CASES = {
    "Bombay": bombay(),
    **{country: counts(country, "2020-04-10") for country in ("China", "Italy")},
    **{c: counts(c, "2020-06-15", dead=True) for c in ("India", "Germany", "Canada", "USA")},
}
# a, b, mu, I0 and the peak day; then the half-widths of the four 95% intervals
FITS = {
    ("Bombay", None): ("2.556065 0.054239 1.013246 0.011613 17.06", "0.093 0.0032 0.054 0.0063"),
    ("China", None): ("2.29757 0.153601 0.048271 0.06827 25.15", "0.870 0.0178 0.0029 0.273"),
    ("China", "active"): ("0.674276 0.058290 0.136652 233.198 27.38", "0.069 0.0089 0.0188 135.7"),
    ("Italy", None): ("1.098398 0.061631 0.028745 0.015369 59.11", "0.073 0.0016 0.0007 0.0116"),
    ("Italy", "active"): ("0.948521 0.055797 0.034519 0.058759 59.38", "0.198 0.0090 0.0150 0.115"),
    ("Italy", "total"): ("0.87809 0.041942 0.121617 0.178346 47.13", "0.130 0.0141 0.082 0.323"),
    ("India", None): ("0.193004 0.008295 0.042143 10.6815 183.43", "0.0081 0.00042 0.00060 3.215"),
    ("Germany", None): ("1.181548 0.052219 0.055118 0.000703 58.70", "0.164 0.0026 0.0017 0.0015"),
    ("Canada", None): ("0.375898 0.027119 0.026213 1.37558 98.20", "0.024 0.00083 0.00051 0.711"),
    ("USA", None): ("0.466641 0.034102 0.011660 7.1453 108.19", "0.041 0.0011 0.00037 5.58"),
}


@pytest.mark.parametrize(("place", "to"), FITS)
def test_estimates_and_intervals(place, to):
    fit, (estimates, half_widths) = ek.fit(ek.BirthDeath, CASES[place], to=to), FITS[place, to]
    intervals = fit.intervals()
    assert not fit.undetermined
    assert_rounds_to([*fit.params, fit.model.peak_day], estimates)
    assert_rounds_to((intervals.high - intervals.low) / 2, half_widths)


@pytest.mark.parametrize("table", ["China windows", "Italy windows", "Italy windows with the dead"])
def test_peaks_of_the_growing_windows(table):
    printed = ek.printed("viswanath2020", table).peak_day
    cases = counts(table.split()[0], "2020-04-10", dead="dead" in table)
    ours = ek.growing_windows(ek.BirthDeath, cases, printed.index).peak_day
    assert len(printed) == 5
    assert_allclose(ours, printed, rtol=0, atol=0.2)


@pytest.mark.parametrize(
    ("table", "place", "to"),
    [
        ("Table 1", "Bombay", "active"),
        ("Table 1", "Bombay", "total"),
        ("Table 2", "China", "total"),
    ],
)
def test_fits_with_no_best_fit_say_so(table, place, to):
    fit = ek.fit(ek.BirthDeath, CASES[place], to=to)
    assert {"a", "mu"} <= set(fit.undetermined)
    assert any("no single best fit" in problem.lower() for problem in fit.problems)

    b = ek.printed("viswanath2020", table).b[to]
    minimum = [ek.fit(ek.BirthDeath, CASES[place], to=to, fixed={"b": b / n}) for n in (1, 2, 4)]
    path = pd.DataFrame([{"error": one.rmse, **one.params} for one in minimum]).diff().dropna()
    assert (path.error < 0).all()
    assert (path[["a", "mu"]] > 0).all(axis=None)
    assert fit.rmse < minimum[-1].rmse


@pytest.mark.parametrize(("to", "mu"), [("active", "-0.065"), ("total", "-0.171")])
def test_one_series_to_21_march_gives_italy_a_negative_mu(to, mu):
    fit = ek.fit(ek.BirthDeath, counts("Italy", "2020-03-21"), to=to, bounds={"mu": (None, None)})
    assert_rounds_to([fit.model.mu], mu)
    assert any("mu is negative" in problem for problem in fit.problems)


def beside_the_printed(table, country):
    printed = ek.printed("viswanath2020", table).loc[country]
    return pd.Series(predictions(country, f"2020-{FORECASTS[table]}"))[printed.index], printed


@pytest.mark.parametrize("table", ["Annex Table 6", "Annex Table 7"])
@pytest.mark.parametrize(
    ("country", "atol", "rtol"),
    [("India", 5, 0), ("Germany", 5, 0), ("Canada", 5, 0), ("Italy", 0, 0.002), ("USA", 0, 0.08)],
)
def test_tables_6_and_7(table, country, atol, rtol):
    assert_allclose(*beside_the_printed(table, country), atol=atol, rtol=rtol)


@pytest.mark.parametrize("country", ["Italy", "Canada"])
def test_table_5_where_it_reproduces(country):
    assert_allclose(*beside_the_printed("Annex Table 5", country), rtol=0.01)


def test_table_5_is_higher_than_ours_elsewhere():
    pairs = [beside_the_printed("Annex Table 5", c) for c in ("India", "Germany", "USA")]
    shortfall = pd.concat([100 * (1 - ours / printed) for ours, printed in pairs])
    assert_rounds_to([shortfall.min(), shortfall.max()], "3 31")


@pytest.mark.parametrize("country", ["India", "Germany", "USA"])
def test_table_5_is_what_a_search_gives_on_its_way(country):
    printed = ek.printed("viswanath2020", "Annex Table 5").loc[country]
    assert ek.fit(ek.BirthDeath, counts(country, "2020-04-20", dead=True)).model.I0 < 1e-8
    assert_allclose(pd.Series(stopped_early(country))[printed.index], printed, rtol=0.013)


@pytest.mark.parametrize(
    ("table", "place", "to"),
    [
        ("Table 1", "Bombay", "active"),
        ("Table 1", "Bombay", "total"),
        ("Table 2", "China", "total"),
    ],
)
def test_the_printed_b_gives_the_rest_of_a_fit_with_no_best(table, place, to):
    printed = ek.printed("viswanath2020", table).loc[to]
    model = ek.fit(ek.BirthDeath, CASES[place], to=to, fixed={"b": printed.b}).model
    assert_allclose([model.a, model.mu], printed[["a", "mu"]], rtol=0.005)
    assert_allclose(model.I0, printed.I0, rtol=0.03)
    ours = pd.Series({"peak_day": model.peak_day, "R on day 1": model.reproduction_number(1)})
    text = ek.printed("viswanath2020", f"{place} text").loc[to].dropna()
    assert_allclose(ours[text.index], text, atol=0.005)


def test_the_annexs_peak_dates():
    names = ["India", "USA", "Germany", "Canada"]
    fits = {name: ek.fit(ek.BirthDeath, CASES[name]) for name in names}
    dates = lesson.peak_dates(fits, {name: counts(name, "2020-07-31", dead=True) for name in names})
    in_the_paper = ["16 August", "5 June", "13 April", "23 May"]
    assert [text.split(", ")[1] for text in dates.printed] == in_the_paper
    assert list(dates.index[dates.printed != dates.ours]) == ["USA"]
    assert list(dates.happened) == ["still rising on 31 July"] * 2 + ["6 April", "30 May"]


@pytest.mark.parametrize(("mean", "sd"), [(2, 1.2), (4.7, 2.9), (11, 5)])
def test_the_lessons_weights_are_scipys_gamma(mean, sd):
    gamma = stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    ours, scipys = (
        ek.estimate_R(CASES["Italy"], w).loc["2020-03-01":]
        for w in (lesson.serial_interval(mean, sd), gamma)
    )
    assert_allclose(ours, scipys, rtol=1e-5)


@pytest.mark.parametrize("mean", [3, 4.7, 6.6, 9.4])
@pytest.mark.parametrize("window", [5, 7, 14])
def test_the_standard_R_passes_1_first_and_the_fit_is_not_to_blame(mean, window):
    fit, w = ek.fit(ek.BirthDeath, CASES["Italy"]), lesson.serial_interval(mean, 0.62 * mean)
    of_counts, of_curve = (
        (ek.estimate_R(cases, w, window).estimate.loc["2020-03-01":] < 1).idxmax()
        for cases in (CASES["Italy"], fit.predict("2020-04-20"))
    )
    assert pd.Timestamp("2020-03-23") <= of_counts <= pd.Timestamp("2020-04-08")
    assert abs((of_curve - of_counts).days) <= 4


def test_the_invented_lockdown_shows_late_only_in_the_reports():
    w = lesson.serial_interval(lesson.MEAN, lesson.SD)
    infections, reports = (
        ek.estimate_R(series.to_frame("new"), w, window=1).estimate
        for series in lesson.invented_outbreak()
    )
    infected = lesson.invented_outbreak()[0][[39, 40, 90]]
    truth = np.array([2.5, 0.7, 0.7]) * w.sum()  # estimate_R scales the weights to a sum of 1
    with_the_prior = (1 + infected) / (1 / 5 + infected / truth)
    assert_allclose(infections[[39, 40, 90]], with_the_prior)
    assert_allclose(reports[[40, 90]], [2.5, 0.7], rtol=0.01)
    assert reports[51] > 1


@pytest.mark.parametrize(
    "options",
    [
        {"to": ["active", "total"]},
        {"to": ["active", "total"], "noise": "poisson"},
        {"to": ["active", "new"]},
    ],
)
def test_birth_and_death_times_italys_peak_better_than_sir(options):
    ours, sir = (
        ek.fit(model, CASES["Italy"], **options).model.peak_day for model in (ek.BirthDeath, ek.SIR)
    )
    assert sir < ours < 65
    assert ours > 65 - 7


def test_italys_forecast_total_creeps_up_and_never_arrives():
    italy = counts("Italy", "2020-06-20")
    totals = [
        ek.fit(ek.BirthDeath, italy.loc[:last]).predict("2020-06-20").total.iloc[-1]
        for last in [*pd.date_range("2020-04-10", "2020-06-20", freq="7D"), "2020-06-20"]
    ]
    assert (np.diff([*totals, italy.total.iloc[-1]]) > 0).all()


@pytest.mark.parametrize("days", [3, 7, 14])
def test_a_rule_of_one_line_beats_table_7_in_three_countries(days):
    model = ek.printed("viswanath2020", "Annex Table 7").total
    happened = ek.printed("viswanath2020", "Annex actual counts").total
    known = {name: counts(name, "2020-06-03") for name in model.index}
    rule = pd.Series({n: c.total.iloc[-1] + 17 * c.new.tail(days).mean() for n, c in known.items()})
    wins = abs(rule - happened) < abs(model - happened)
    assert set(wins.index[wins]) == {"Italy", "USA", "Germany"}


def test_bombays_real_counts():
    total = ek.load("bombay_plague_1906").deaths
    cases = pd.DataFrame({"active": total.diff().fillna(total), "total": total})
    fit = ek.fit(ek.BirthDeath, cases)
    assert_rounds_to([*fit.params, fit.model.peak_day], "2.5388 0.05267 1.0210 0.01146 17.29")

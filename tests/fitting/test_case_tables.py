"""A table made by hand is understood, or questioned."""

import numpy as np
import pandas as pd
import pytest

import epikit as ek

T = np.arange(1, 61)
Y = np.round(2000 / (1 + np.exp(-0.2 * (T - 30))))
DAILY = np.diff(Y, prepend=0)
DATES = pd.date_range("2025-01-06", periods=60)
MONDAYS = pd.date_range("2025-01-06", periods=30, freq="7D")
TRUTH = pytest.approx([2000, 0.2, 30], rel=1e-3)


def said(fit):
    return " ".join(fit.problems + fit.remarks)


@pytest.mark.parametrize("name", ["Date", "DATE", " date", "Week ending", "reported"])
@pytest.mark.parametrize("dates", [MONDAYS, MONDAYS.strftime("%Y-%m-%d"), MONDAYS.date])
def test_a_column_of_dates_tells_the_time(name, dates):
    fit = ek.fit(ek.Logistic, pd.DataFrame({name: dates, "total": Y[::2]}))
    assert fit.params["r"] == pytest.approx(0.2 * 2 / 7, rel=1e-3)
    assert fit.notes == []


@pytest.mark.parametrize(
    "cases",
    [
        pd.DataFrame({"total": Y}, DATES.to_period("D")),
        pd.DataFrame({"total": Y}, DATES.strftime("%Y-%m-%d")),
        pd.DataFrame({"total": Y}, DATES.strftime("%Y/%m/%d")),
        pd.DataFrame({"total": Y}, DATES.date),
        pd.DataFrame({"total": Y}, DATES.tz_localize("Europe/Rome")),
        pd.Series(Y, DATES, name="total"),
    ],
)
def test_any_index_of_dates_gives_the_same_fit(cases):
    fit = ek.fit(ek.Logistic, cases)
    assert fit.params.tolist() == TRUTH
    assert str(fit.date(30).date()) == "2025-02-04"


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"])
def test_dates_in_another_form_are_not_taken_for_row_numbers(form):
    with pytest.raises(ek.DataError, match="year first"):
        ek.fit(ek.Logistic, pd.DataFrame({"when": MONDAYS.strftime(form), "total": Y[::2]}))


def test_row_numbers_taken_as_days_are_noted():
    fit = ek.fit(ek.Logistic, pd.DataFrame({"total": Y}))
    assert fit.params["tp"] == pytest.approx(29, abs=0.01)
    assert "the first row is day 0" in fit.notes[0]
    assert ek.fit(ek.Logistic, pd.DataFrame({"Day": T, "total": Y})).params.tolist() == TRUTH


@pytest.mark.parametrize("model", [ek.BiswasRoy, ek.Logistic, ek.Richards])
@pytest.mark.parametrize("rows", [slice(None), slice(40), slice(None, None, 7)])
def test_running_totals_given_as_new_cases_are_questioned(model, rows):
    fit = ek.fit(model, pd.DataFrame({"new": Y}, DATES)[rows], to="new")
    assert "are they running totals?" in fit.problems[0]


@pytest.mark.parametrize("noise", ["normal", "negbin"])
@pytest.mark.parametrize("rows", [slice(None), slice(42), slice(None, None, 4)])
def test_new_cases_given_as_running_totals_are_questioned(noise, rows):
    fit = ek.fit(ek.Logistic, pd.DataFrame({"total": DAILY}, DATES)[rows], noise=noise)
    assert "does it hold each row's new counts?" in fit.problems[0]


@pytest.mark.parametrize("row", [0, 30, 58, 59])
@pytest.mark.parametrize("count", [20_000, 200_000])
def test_a_mistake_is_dated_in_any_row(row, count):
    total = Y.copy()
    total[row] = count
    fit = ek.fit(ek.Logistic, pd.DataFrame({"total": total}, DATES))
    assert f"on {DATES[row].day} {DATES[row]:%B %Y}," in fit.problems[0]


def test_a_last_count_that_lost_a_digit_is_dated():
    fit = ek.fit(ek.Logistic, pd.DataFrame({"total": [*Y[:-1], 199]}, DATES))
    assert "199 on 6 March 2025" in fit.problems[0]


@pytest.mark.parametrize(
    "sizes", [(9000, 14_000, 20_000), (50_000, 30_000, 8000), (0, 6000, 20_000)]
)
def test_the_last_of_three_seasons_points_to_restart(sizes):
    t = np.arange(0, 3 * 364, 7)
    total = sum(K / (1 + np.exp(-0.05 * (t - 180 - 364 * n))) for n, K in enumerate(sizes)).round()
    dates = pd.Timestamp("2022-07-02") + pd.to_timedelta(t, "D")
    season = pd.DataFrame({"new": np.diff(total, prepend=0), "total": total}, dates)[-52:]
    *_, call = said(ek.fit(ek.Logistic, season)).partition("cases = ek.restart")
    restarted = eval("ek.restart" + call[: call.index(")") + 1], {"ek": ek, "cases": season})
    fit = ek.fit(ek.Logistic, restarted)
    assert fit.params[["K", "r"]].tolist() == pytest.approx([sizes[-1], 0.05], rel=0.01)
    assert "restart" not in said(fit)


def test_a_late_window_of_one_wave_is_not_sent_to_restart():
    assert said(ek.fit(ek.Logistic, pd.DataFrame({"total": Y}, DATES)[25:])) == ""


@pytest.mark.parametrize(
    ("start", "slow", "fast"), [(100, 0.03, 0.1), (130, 0.04, 0.14), (400, 0.05, 0.2)]
)
def test_an_outbreak_that_speeds_up_is_not_an_earlier_wave(start, slow, fast):
    total = start * np.exp(np.cumsum(np.repeat([slow, fast, slow], 10)))
    fit = ek.fit(ek.Logistic, pd.DataFrame({"total": total.round()}, DATES[:30]))
    assert "earlier wave" not in said(fit)


NOISY = pd.DataFrame({"new": np.random.default_rng(0).poisson(10 * DAILY) * 1.0}, DATES)
BOTH = NOISY.assign(total=NOISY["new"].cumsum())


@pytest.mark.parametrize("noise", ["normal", "negbin"])
@pytest.mark.parametrize("kept", [T % 7 < 5, T % 5 > 0, abs(T - 25) > 3])
def test_dropped_rows_of_new_cases_are_told_from_late_reports(noise, kept):
    dropped = NOISY[kept]
    assert "cases.asfreq('1D')" in ek.fit(ek.Logistic, dropped, noise=noise).problems[0]
    corrected = ek.fit(ek.Logistic, dropped.asfreq("1D"), noise=noise)
    assert corrected.params["K"] == pytest.approx(20_000, rel=0.03)
    reported_late = BOTH["total"][kept].diff().to_frame("new")
    assert corrected.problems == ek.fit(ek.Logistic, reported_late, noise=noise).problems == []


def test_real_reports_that_skip_sundays_are_not_taken_for_dropped_rows():
    for rows in (slice(20), slice(30, None)):
        fit = ek.fit(ek.Logistic, ek.load("sars_2003")[["new"]].iloc[rows])
        assert "Rows are missing" not in said(fit)


def test_totals_summed_by_the_week_are_questioned():
    assert "resample('W').last()" in said(ek.fit(ek.Logistic, BOTH.resample("W").sum()))
    corrected = ek.fit(ek.Logistic, BOTH.resample("W").last())
    assert corrected.params["K"] == pytest.approx(20_000, rel=0.03)
    by_week = BOTH.resample("W").agg({"new": "sum", "total": "last"})
    assert "adds up" not in said(ek.fit(ek.Logistic, by_week))


def test_columns_that_count_different_things_are_questioned():
    cases = BOTH.assign(total=BOTH["total"] / 10)
    assert "do not count the same cases" in said(ek.fit(ek.Logistic, cases))


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, 7)])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_day_and_month_that_changed_places_are_refused(rows, is_sorted):
    misread = NOISY.set_axis(pd.to_datetime(DATES.strftime("%d/%m/%Y"), format="mixed"))[rows]
    with pytest.raises(ek.DataError, match=r"changed places.*from 2025-01-06"):
        ek.fit(ek.Logistic, misread.sort_index() if is_sorted else misread)


@pytest.mark.parametrize("step", ["MS", "ME", "SMS", "21D"])
def test_rows_far_apart_are_not_taken_for_misread_dates(step):
    cases = pd.DataFrame({"total": Y[::5]}, pd.date_range("2025-01-01", periods=12, freq=step))
    assert ek.fit(ek.Logistic, cases).params["K"] == pytest.approx(2000, rel=0.01)


@pytest.mark.parametrize(
    ("total", "words"),
    [
        (DAILY, "each row's new counts"),
        (np.where(T % 7 == 0, 0, Y), "0 stand for no report"),
        (DAILY[::-1].cumsum()[::-1], "added up from the last row"),
    ],
)
def test_a_total_that_falls_is_explained_by_fits_and_forecasts(total, words):
    cases = pd.DataFrame({"total": total}, DATES)
    try:
        message = said(ek.fit(ek.Logistic, cases))
    except ek.DataError as error:
        message = str(error)
    assert words in message
    assert words in " ".join(ek.forecast(cases, quiet=True).attrs["notes"])


def test_a_mistake_that_the_curve_shrinks_onto_is_dated():
    cases = NOISY.mul(np.where(T == 33, 10, 1), axis=0)
    assert "on 7 February 2025" in ek.fit(ek.Logistic, cases).problems[0]


def test_a_size_that_runs_off_is_undetermined():
    months = pd.date_range("2021-03-31", periods=6, freq="ME")
    cases = pd.DataFrame({"new": [2557, 37195, 7429, 6874, 37810, 2400]}, months)
    assert "K" in ek.fit(ek.Logistic, cases).undetermined


def test_a_column_passed_over_for_its_capital_is_named():
    fit = ek.fit(ek.BirthDeath, pd.DataFrame({"total": Y, "Active": DAILY}, DATES))
    assert list(fit.counts) == ["total"] and "'Active'" in fit.notes[0]


@pytest.mark.parametrize(
    "cases", [NOISY.reset_index(names="Date"), NOISY.to_period("D"), NOISY["new"]]
)
def test_R_reads_a_table_as_a_fit_does(cases):
    weights = [0, 0.2, 0.5, 0.3]
    R, expected = (ek.estimate_R(each, weights, quiet=True) for each in (cases, NOISY))
    np.testing.assert_array_equal(R, expected)


def test_new_cases_alone_need_no_restart():
    with pytest.raises(ek.DataError, match=r"cases.loc\['2025-02-01':\]"):
        ek.restart(NOISY, "2025-02-01")


def test_R_questions_columns_that_changed_places():
    R = ek.estimate_R(BOTH.set_axis(["total", "new"], axis=1), [0, 0.5, 0.5], quiet=True)
    assert "This total often falls" in " ".join(R.attrs["notes"])

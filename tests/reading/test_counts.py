"""New or cumulative counts, and the notes on what is odd in them."""

# ruff: noqa: E501  (a table to a line)

import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

import epikit as ek
from tests.helpers.reading_tools import daily, days, doubts, notes, read


def test_result_has_the_shape_of_a_shipped_table():
    shipped = ek.load("covid19", "Italy")
    cases = ek.read_cases(shipped.drop(columns="new").to_csv().encode(), quiet=True)
    pd.testing.assert_frame_equal(cases, shipped, check_like=True, check_freq=False)


def test_recoveries_that_stop_leave_active_unknown():
    cases = read(daily(Confirmed=[1000, 1010, 1020], Deaths=[20, 20, 21], Recovered=[900, 915, 0]))
    assert_array_equal(cases.active, [80, 75, nan])
    assert "2020-03-03" in notes(cases)


def test_recoveries_that_freeze_are_named():
    cases = read(daily(total=range(100, 400, 10), recovered=[1, 2, 3] + [4] * 27))
    assert "2020-03-04" in notes(cases)


@pytest.mark.parametrize("name", ["total", "cases"])
def test_a_fall_is_named_and_kept(name):
    cases = read(daily(**{name: [100, 150, 210, 190, 240, 300]}))
    assert_array_equal(cases.total, [100, 150, 210, 190, 240, 300])
    assert_array_equal(cases.new, [nan, 50, 60, -20, 50, 60])
    assert "2020-03-04" in notes(cases)


def test_a_spike_is_named_and_kept():
    totals = [12, 31, 78, 180, 360, 600, 8000, 915, 965, 987]
    cases = read(daily(cases=totals))
    assert_array_equal(cases.total, totals)
    assert "2020-03-07" in notes(cases)


def test_weekly_rows_stay_weekly():
    cases = read("date,new cases / 2020-03-04,10 / 2020-03-11,20 / 2020-03-18,40 / 2020-03-25,80")
    assert days(cases) == ["2020-03-04", "2020-03-11", "2020-03-18", "2020-03-25"]
    assert_array_equal(cases.total, [10, 30, 70, 150])


def test_gaps_and_blanks_are_named_and_are_not_zeros():
    cases = read("date,new / 2020-03-01,1 / 2020-03-02,n/a / 2020-03-03,4 / 2020-03-09,2")
    assert_array_equal(cases.new, [1, nan, 4, 2])
    assert_array_equal(cases.total, [1, nan, 5, 7])
    assert "2020-03-02" in notes(cases)
    assert "2020-03-03" in notes(cases)


@pytest.mark.parametrize(
    ("values", "options", "last", "said"),
    [
        ([1, 4, 9, 9, 20], {}, 20, "cumulative=False"),
        ([1, 4, 9, 9, 20], {"cumulative": False}, 43, ""),
        ([1, 4, 9, 9, 20], {"columns": {"new": "cases"}}, 43, ""),
        ([1, 5, 3, 9, 4, 2], {}, 24, "cumulative=True"),
        ([0, 0, 4, 0, 0, 0], {}, 4, "cumulative=True"),
        ([1, 3, 8, 20, 40, 70, 90, 80, 60], {}, 372, "cumulative=True"),
    ],
)
def test_a_column_named_cases_is_judged_by_its_values(values, options, last, said):
    cases = read(daily(cases=values), **options)
    assert cases.total.iloc[-1] == last
    assert said in notes(cases)


def test_a_quiet_region_is_judged_by_a_busy_one():
    text = daily(country="A" * 8, cases=[5, 2, 9, 4, 11, 7, 20, 8])
    text += "\n2020-03-01,B,1\n2020-03-02,B,1\n2020-03-03,B,2"
    assert_array_equal(read(text, "B").total, [1, 2, 4])


@pytest.mark.parametrize("rows", [4, 12, 25])
@pytest.mark.parametrize("place", [False, True])
def test_a_short_rise_is_flagged_with_both_totals(rows, place):
    values = [n * n for n in range(1, rows + 1)]
    cases = read(daily(cases=values, **({"country": "A" * rows} if place else {})))
    assert f"{values[-1]:,}" in doubts(cases)
    assert f"{sum(values):,}" in doubts(cases)


def test_a_long_rise_needs_no_check():
    assert not doubts(read(daily(cases=[n * n for n in range(40)])))


def test_daily_deaths_show_that_rising_cases_are_daily_too():
    cases = read(daily(cases=[1, 4, 9, 20, 35, 60], deaths=[0, 1, 0, 2, 1, 3]))
    assert (cases.total.iloc[-1], cases.deaths.iloc[-1]) == (129, 7)


@pytest.mark.parametrize("name", ["new", "total"])
def test_a_gap_in_new_cases_says_how_it_is_taken(name):
    cases = read(f"date,{name} / 2020-03-01,1 / 2020-03-02,2 / 2020-03-03,4 / 2020-03-09,8")
    assert ("0 for none" in notes(cases)) == (name == "new")


def test_no_deaths_at_all_need_no_check():
    assert not doubts(read(daily(new=[1, 4, 2], deaths=[0, 0, 0])))


def test_active_cases_without_deaths_are_flagged():
    cases = read("Date,Confirmed,Lost,Recovered / 2020-03-01,10,1,2 / 2020-03-02,20,2,5")
    assert "'deaths'" in doubts(cases)


@pytest.mark.parametrize(("last", "flagged"), [(250, True), (700, False)])
def test_a_short_total_that_does_not_recover_is_doubted(last, flagged):
    cases = read(f"day,total cases / 1,300 / 2,500 / 3,200 / 4,{last}")
    assert ("columns={'new'" in doubts(cases)) == flagged


YEAR_TO_DATE = "2022,51,{}900 / 2022,52,{}950 / 2023,1,{}20 / 2023,2,{}50"


def test_new_cases_outrank_a_total_that_starts_again_each_year():
    cases = read("year,week,new cases,cumulative cases / " + YEAR_TO_DATE.format("30,", "50,", "20,", "30,"))  # fmt: skip
    assert_array_equal(cases.total, [30, 80, 100, 130])


@pytest.mark.parametrize("name", ["cases", "total cases"])
def test_a_total_that_starts_again_each_year_is_not_added_up(name):
    cases = read(f"year,EW,{name} / " + YEAR_TO_DATE.replace("{}", ""))
    assert_array_equal(cases.total, [900, 950, 20, 50])
    assert "January" in doubts(cases)

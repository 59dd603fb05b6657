"""Dates, weeks and day numbers."""

# ruff: noqa: E501  (a table to a line)

import epiweeks
import pytest

import epikit as ek
from epikit.reading import dates
from tests.helpers.reading_tools import days, doubts, notes, read


@pytest.mark.parametrize(
    ("written", "options", "expected"),
    [
        ("01/03/2020 02/03/2020 03/03/2020", {}, "2020-03-01 2020-03-02 2020-03-03"),
        ("03/01/2020 03/02/2020 03/03/2020", {}, "2020-03-01 2020-03-02 2020-03-03"),
        ("01/03/2020 02/03/2020", {"date_order": "mdy"}, "2020-01-03 2020-02-03"),
        ("20-03-01 20-03-02 20-03-03", {}, "2020-03-01 2020-03-02 2020-03-03"),
        ("2020-W53 2021-W01", {}, "2021-01-03 2021-01-10"),
        ("2020-01 2020-02", {}, "2020-01-31 2020-02-29"),
        ("31-Dec 1-Jan", {"year": 2022}, "2022-12-31 2023-01-01"),
        ("27-Feb 28-Feb 1-Mar", {}, "2021-02-27 2021-02-28 2021-03-01"),
        ("01.03 02.03 03.03", {}, "2020-03-01 2020-03-02 2020-03-03"),
        ("30.3. 31.3. 1.4.", {}, "2020-03-30 2020-03-31 2020-04-01"),
        ("1584057600 1584144000", {}, "2020-03-13 2020-03-14"),
    ],
)
def test_dates(written, options, expected):
    cases = read("date,new\n" + "".join(f"{day},1\n" for day in written.split()), **options)
    assert days(cases) == expected.split()


def test_a_guessed_date_order_is_noted():
    assert "date_order='mdy'" in notes(read("date,new / 01/03/2020,1 / 02/03/2020,1"))


@pytest.mark.parametrize(
    "text",
    [
        "year_week,new / 2020-10,1 / 2020-11,2",
        "Jahr,KW,new / 2020,10,1 / 2020,11,2",
        "week,new / 202010,1 / 202011,2",
    ],
)
def test_weeks_end_on_sunday(text):
    assert days(read(text)) == ["2020-03-08", "2020-03-15"]


@pytest.mark.parametrize(
    "text",
    [
        "day,in bed / 1,3 / 2,8 / 4,26",
        "t,active / Day 4,26 / Day 2,8 / Day 1,3",
    ],
)
def test_day_numbers_are_the_index(text):
    assert read(text).active.to_dict() == {1: 3, 2: 8, 4: 26}


@pytest.mark.parametrize(("name", "year"), [("flu_2018.csv", 2018), ("flu.csv", 2020)])
def test_a_missing_year_comes_from_the_name_and_is_flagged(name, year):
    cases = ek.read_cases({name: b"date,new\n3 May,1\n4 May,5\n"})
    assert days(cases) == [f"{year}-05-03", f"{year}-05-04"]
    assert str(year) in doubts(cases)


def test_months_as_a_spreadsheet_writes_them():
    text = "month,new / Nov-22,1 / Dec-22,2 / Jan-23,4"
    assert days(read(text)) == ["2022-11-30", "2022-12-31", "2023-01-31"]
    assert "year=" in doubts(read(text))
    assert days(read("date,new / Jan 15,1 / Feb 15,2", year=2019)) == ["2019-01-15", "2019-02-15"]
    assert days(read("date,new / Mar 30,1 / Mar 31,2 / Apr 01,4"))[-1] == "2020-04-01"


def test_firsts_of_the_month_are_not_taken_for_days_of_january():
    text = "date,new / 01/01/2023,1 / 01/02/2023,2 / 01/03/2023,4"
    with pytest.raises(ek.DataError, match="date_order='dmy'"):
        read(text)
    assert days(read(text, date_order="dmy"))[-1] == "2023-03-01"


def test_a_year_left_unchanged_at_new_year_is_flagged():
    text = "date,new / 2023-12-30,1 / 2023-12-31,2 / 2023-01-01,4 / 2023-01-02,8"
    assert "2023-12-31" in doubts(read(text))
    assert not doubts(read("date,new / 2023-01-02,1 / 2023-01-01,2 / 2023-01-03,4"))


@pytest.mark.parametrize(("ours", "theirs"), [("mmwr", "cdc"), ("iso", "iso")])
def test_weeks_agree_with_epiweeks(ours, theirs):
    for year in range(1888, 2101):
        ends = [week.enddate() for week in epiweeks.Year(year, theirs).iterweeks()]
        expected = [None, *ends, *[None] * (54 - len(ends))]
        assert [dates.last_day(year, week, ours) for week in range(55)] == expected


@pytest.mark.parametrize(
    ("text", "options", "last_days", "said"),
    [
        ("YEAR,WEEK,new / 2014,52,7 / 2014,53,9 / 2015,1,6", {}, "2014-12-27 2015-01-03 2015-01-10", "MMWR"),
        ("week,new / 200853,9 / 200901,6", {}, "2009-01-03 2009-01-10", "MMWR"),
        ("Jahr;KW;new / 2015;53;9 / 2016;1;6", {}, "2016-01-03 2016-01-10", "ISO"),
        ("week,new / 2020-W53,9 / 2021-W01,6", {}, "2021-01-03 2021-01-10", "weeks='mmwr'"),
        ("week,new / 2020-W53,9 / 2021-W01,6", {"weeks": "MMWR"}, "2021-01-02 2021-01-09", "MMWR"),
        ("MMWR Year,MMWR Week,new / 2023,1,4", {}, "2023-01-07", "MMWR Week"),
        ("MMWR Year,MMWR Week,new / 2023,1,4", {"weeks": "iso"}, "2023-01-08", "ISO"),
        ("period,new / 2023-01,4 / 2023-02,5", {"weeks": "mmwr"}, "2023-01-07 2023-01-14", "MMWR"),
        ("season,year,week,new / 2010-11,2010,52,4 / 2010-11,2011,1,5", {}, "2011-01-02 2011-01-09", "ISO"),
        ("year,week,new / 2021,52,4 / 2021,53, / 2022,1,5", {}, "2022-01-02 2022-01-09", "ISO"),
        ("season,week,new / 2014/15,52,7 / 2014/15,53,9 / 2014/15,1,6", {"weeks": "mmwr", "year": 2014}, "2014-12-27 2015-01-03 2015-01-10", "MMWR"),
        ("week,new / 2,7 / 1,9 / 52,6", {"weeks": "iso", "year": 2022}, "2023-01-01 2023-01-08 2023-01-15", "ISO"),
        ("Disease,Week 51,Week 52,Week 1 / flu,4,9,5", {"weeks": "iso", "year": 2022}, "2022-12-25 2023-01-01 2023-01-08", "ISO"),
        ("year,week,new / 2014.0,53.0,9 / 2015.0,1.0,6", {}, "2015-01-03 2015-01-10", "MMWR"),
        ("year,week,new / 2.014E+03,5.3E+01,9", {}, "2015-01-03", "MMWR"),
        ("date,new / 2023-01-04,4", {"weeks": "iso"}, "2023-01-04", "weeks="),
    ],
)  # fmt: skip
def test_a_week_is_dated_by_its_last_day(text, options, last_days, said):
    cases = read(text, **options)
    assert days(cases) == last_days.split()
    assert said in notes(cases)


@pytest.mark.parametrize(("year", "calendar"), [(2014, "iso"), (2015, "mmwr"), (2022, None)])
def test_a_week_53_that_does_not_exist_is_refused(year, calendar):
    with pytest.raises(ek.DataError, match=r"line 3.*weeks="):
        read(f"year,week,new / {year},52,1 / {year},53,2 / {year + 1},1,3", weeks=calendar)


@pytest.mark.parametrize(
    "header", ["years,month,day", "yr,month,day", "anno,mese,giorno", "aar,month,day"]
)
def test_a_column_of_years_is_found(header):
    assert days(read(f"{header},cases / 1853,7,1,4 / 1853,7,2,9")) == ["1853-07-01", "1853-07-02"]


@pytest.mark.parametrize(
    ("text", "options", "flagged"),
    [
        ("start,end,new / 2022-01-01,2022-12-31,900 / 2023-01-01,2023-01-07,20 / 2023-01-08,2023-01-14,30", {"columns": {"date": "end"}}, True),
        ("from,to,new / 2023-01-01,2023-01-31,90 / 2023-02-01,2023-02-07,20", {}, True),
        ("PeriodStartDate,PeriodEndDate,new / 1930-01-05,1930-01-11,9 / 1930-01-12,1930-01-25,20", {}, True),
        ("period,new / 2022-12,90 / 2023-W01,20 / 2023-W02,30", {}, True),
        ("start,end,new / 2023-01-01,2023-01-31,90 / 2023-02-01,2023-02-28,20", {}, False),
    ],
)  # fmt: skip
def test_rows_that_cover_different_periods_are_flagged(text, options, flagged):
    assert bool(doubts(read(text, **options))) == flagged


def test_weeks_under_an_unknown_name_are_not_added_into_years():
    text = "year,uke,new / 2023,1,5 / 2023,2,3"
    with pytest.raises(ek.DataError, match="role 'date'"):
        read(text)
    assert days(read(text, columns={"date": "uke"}, weeks="iso")) == ["2023-01-08", "2023-01-15"]


@pytest.mark.parametrize(
    ("header", "march", "april", "options"),
    [
        ("year,month,date,total", "3", "4", {}),
        ("año,mes,fecha,total", "marzo", "abril", {}),
        ("Jahr,Monat,Datum,total", "03", "04", {"columns": {"date": "Datum"}}),
        ("year,month,dd,total", "Mar", "Apr", {"columns": {"date": "dd"}}),
    ],
)
def test_the_day_of_the_month_may_be_called_the_date(header, march, april, options):
    cases = read(
        f"{header} / 2020,{march},30,4 / 2020,{march},31,9 / 2020,{april},1,15 / Total,,62,28",
        **options,
    )
    assert days(cases) == ["2020-03-30", "2020-03-31", "2020-04-01"]
    assert list(cases.total) == [4, 9, 15]


def test_a_count_of_days_is_no_day_of_the_month():
    text = "year,month,date,total / 2020,3,1,4 / 2020,3,2,9 / 2020,4,3,15"
    with pytest.raises(ek.DataError, match="'date'"):
        read(text)
    assert list(read(text, columns={"date": "date"}).index) == [1, 2, 3]

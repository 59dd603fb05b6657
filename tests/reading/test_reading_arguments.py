"""where=, line_list= and weeks=; arguments beat guesses; every hint can be followed."""

# ruff: noqa: E501  (a table to a line)

import epiweeks
import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from epikit.reading import outline, weeks
from tests.helpers.reading_tools import days, notes, outcomes, read, table

DISEASES = table(
    "date,disease,region,age,dose,new cases",
    (
        f"2024-01-0{day},{disease},{region},{age},{dose},{day * a * b * c}"
        for day in (1, 2)
        for disease, a in [("flu", 10), ("Measles", 1)]
        for region, b in [("North", 1), ("South", 100)]
        for age, dose, c in [("0-4", "01", 1), ("5-14", "2", 2), ("15+", "3", 4)]
    ),
)


@pytest.mark.parametrize(
    ("region", "where", "new"),
    [
        ("North", {"disease": "flu"}, [70, 140]),
        ("South", {"Disease": "measles"}, [700, 1400]),
        ("North", {"disease": "flu", "age": ["0-4", "5-14"]}, [30, 60]),
        ("North", {"disease": ["flu", "measles"], "age": "15+"}, [44, 88]),
        ("North", {"disease": "flu", "dose": 1}, [10, 20]),
        ("North", {"disease": "flu", "dose": (2.0, "3")}, [60, 120]),
        (None, {"disease": "flu", "region": ["North", "South"]}, [7070, 14140]),
        (None, {"disease": "flu", "region": "South"}, [7000, 14000]),
    ],
)
def test_where_keeps_rows_and_adds_up_a_list(region, where, new):
    assert_array_equal(read(DISEASES, region, where=where).new, new)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"desease": "flu"}}, "no column 'desease'. Did you mean 'disease'"),
        ({"where": {"disease": "measels"}}, "Did you mean 'Measles'"),
        ({"where": {"disease": ["flu", "mumps"]}}, "no 'mumps' in 'disease'"),
        ({"where": {"age": "0-4", "dose": 2}}, "no 2 in 'dose' where age is 0-4"),
        ({"where": {"age": "15"}}, r"Did you mean '15\+'"),
        ({"where": {"disease": []}}, "empty"),
        ({"where": "disease == flu"}, "dict"),
        ({"weeks": "cdc"}, "mmwr"),
        ({"line_list": True, "columns": {"new": "dose"}}, "no column of counts"),
    ],
)
def test_a_slip_in_an_argument_is_named(options, message):
    with pytest.raises(ek.DataError, match=message):
        read(DISEASES, "North", **options)


def test_listed_groups_that_overlap_are_added_and_flagged():
    text = "date,age,new / 2024-01-01,60+,5 / 2024-01-01,80+,2 / 2024-01-01,all,9"
    cases = read(text, where={"age": ["60+", "80+"]})
    assert_array_equal(cases.new, [7])
    assert "Check: The rows that you listed for age seem to overlap" in notes(cases)


@pytest.mark.parametrize("slip", ["measels", "<b>measles</b>", "measles?x", ""])
def test_a_misspelt_row_that_where_leaves_out_is_named(slip):
    rows = [f"2024-01-0{day},{slip if day == 9 else 'measles'},4" for day in range(1, 10)]
    cases = read(table("date,disease,new", rows), where={"disease": "measles"})
    assert f"Left out a few rows marked {slip!r}" in notes(cases)


def test_outline_offers_what_where_takes():
    seen = outline(DISEASES.encode())
    assert seen.choices["disease"] == ["flu", "Measles"]
    assert seen.choices["age"] == ["0-4", "5-14", "15+"]
    assert not seen.weekly
    assert outline(b"year,week,cases\n2020,1,4\n2020,2,5").weekly


@pytest.mark.parametrize(("ours", "theirs"), [("mmwr", "cdc"), ("iso", "iso")])
def test_weeks_agree_with_epiweeks(ours, theirs):
    for year in range(1888, 2101):
        ends = [week.enddate() for week in epiweeks.Year(year, theirs).iterweeks()]
        expected = [None, *ends, *[None] * (54 - len(ends))]
        assert [weeks.last_day(year, week, ours) for week in range(55)] == expected


@pytest.mark.parametrize(
    ("text", "options", "last_days", "said"),
    [
        ("YEAR,WEEK,new / 2014,52,7 / 2014,53,9 / 2015,1,6", {}, "2014-12-27 2015-01-03 2015-01-10", "MMWR weeks, as only"),
        ("week,new / 200853,9 / 200901,6", {}, "2009-01-03 2009-01-10", "MMWR weeks, as only"),
        ("Jahr;KW;new / 2015;53;9 / 2016;1;6", {}, "2016-01-03 2016-01-10", "ISO weeks, as only"),
        ("week,new / 2020-W53,9 / 2021-W01,6", {}, "2021-01-03 2021-01-10", "ISO weeks, by assumption"),
        ("week,new / 2020-W53,9 / 2021-W01,6", {"weeks": "MMWR"}, "2021-01-02 2021-01-09", "as you asked"),
        ("MMWR Year,MMWR Week,new / 2023,1,4", {}, "2023-01-07", "going by the name"),
        ("MMWR Year,MMWR Week,new / 2023,1,4", {"weeks": "iso"}, "2023-01-08", "as you asked"),
        ("period,new / 2023-01,4 / 2023-02,5", {"weeks": "mmwr"}, "2023-01-07 2023-01-14", "MMWR"),
        ("season,year,week,new / 2010-11,2010,52,4 / 2010-11,2011,1,5", {}, "2011-01-02 2011-01-09", "ISO"),
        ("year,week,new / 2021,52,4 / 2021,53, / 2022,1,5", {}, "2022-01-02 2022-01-09", "ISO"),
        ("season,week,new / 2014/15,52,7 / 2014/15,53,9 / 2014/15,1,6", {"weeks": "mmwr", "year": 2014}, "2014-12-27 2015-01-03 2015-01-10", "as you asked"),
        ("week,new / 2,7 / 1,9 / 52,6", {"weeks": "iso", "year": 2022}, "2023-01-01 2023-01-08 2023-01-15", "as you asked"),
        ("Disease,Week 51,Week 52,Week 1 / flu,4,9,5", {"weeks": "iso", "year": 2022}, "2022-12-25 2023-01-01 2023-01-08", "as you asked"),
        ("year,week,new / 2014.0,53.0,9 / 2015.0,1.0,6", {}, "2015-01-03 2015-01-10", "MMWR"),
        ("year,week,new / 2.014E+03,5.3E+01,9", {}, "2015-01-03", "MMWR"),
        ("date,new / 2023-01-04,4", {"weeks": "iso"}, "2023-01-04", "weeks= is not used"),
    ],
)  # fmt: skip
def test_a_week_is_dated_by_its_last_day(text, options, last_days, said):
    cases = read(text, **options)
    assert days(cases) == last_days.split()
    assert said in notes(cases)


@pytest.mark.parametrize(("year", "calendar"), [(2014, "iso"), (2015, "mmwr"), (2022, None)])
def test_a_week_53_that_does_not_exist_is_refused(year, calendar):
    with pytest.raises(ek.DataError, match=r"line 3.*week 53 in different years"):
        read(f"year,week,new / {year},52,1 / {year},53,2 / {year + 1},1,3", weeks=calendar)


PATIENTS = [
    "id,date_onset,sex,age / 1,2014-05-01,f,30 / 2,2014-05-01,m,41 / 3,2014-05-03,f,8 / 4,,m,50",
    "case_id;birth date;onset;outcome / a7;02/03/1980;13/05/2014;died / b2;09/09/1999;15/05/2014;"
    " / c9;01/01/2001;13/05/2014;recovered / d4;05/06/1950;NA;died",
    '"","date_of_infection","date_of_onset","date_of_outcome","lon" / "1",NA,2014-04-07,NA,-13.2'
    ' / "2",2014-04-01,2014-04-09,2014-04-20,-13.3 / "3",NA,2014-04-07,2014-04-22,-13.1'
    ' / "4",2014-04-02,NA,2014-04-25,-13.4',
    "ID,City,Date_confirmation / N1,Ely,2022-05-06 / N2,Ayr,2022-05-06 / N3,Ely, / N4,Ely,2022-05-08",
    "name,age,ward,fell ill / A,30,2,1 May 2014 / B,41,1,1 May 2014 / C,8,2,3 May 2014 / D,5,1,?",
]  # fmt: skip


@pytest.mark.parametrize("text", PATIENTS)
def test_a_line_list_is_counted_by_day(text):
    cases = read(text, line_list=True)
    assert_array_equal(cases.new, [2, 0, 1])
    assert "1 row has no date" in notes(cases)
    assert outcomes(text) == {(2, 2, 3)}


LIST = (
    "id,onset,reported,country,status / 1,2022-05-01,2022-05-04,Aland,confirmed"
    " / 2,2022-05-03,2022-05-04,Aland,discarded / 3,2022-05-02,2022-05-05,Borduria,confirmed"
    " / 4,2022-05-03,2022-05-06,Aland,confirmed"
)


@pytest.mark.parametrize(
    ("options", "new", "said"),
    [
        ({}, [1, 1, 2], "every country together"),
        ({}, [1, 1, 2], "Check: Rows of every status"),
        ({}, [1, 1, 2], "columns={'date': 'reported'}"),
        ({"columns": {"date": "reported"}}, [2, 1, 1], "4 patients by 'reported'"),
        ({"region": "Aland", "where": {"status": "confirmed"}}, [1, 0, 1], "2 patients"),
    ],
)
def test_a_line_list_says_whom_it_counts(options, new, said):
    cases = read(LIST, line_list=True, **options)
    assert_array_equal(cases.new, new)
    assert said in notes(cases)


@pytest.mark.parametrize(
    "text",
    [
        "onset / 2024-03-01 / 2024-03-03 / 2024-03-01",
        "2024-03-01 / 2024-03-03 / 2024-03-01",
        "year,week,sex / 2023,52,f / 2024,2,m / 2023,52,m",
        "id,month / 1,2024-01 / 2,2024-03 / 3,2024-01",
        "id,day of onset / 1,4 / 2,6 / 3,4",
    ],
)
def test_a_line_list_has_zeros_in_its_own_unit_of_time(text):
    assert_array_equal(read(text, line_list=True).new, [2, 0, 1])


def test_a_patient_listed_twice_is_flagged():
    text = table("case id,onset", (f"{number},2024-03-01" for number in [*range(20), 7]))
    assert "Check: Each row was counted, though 'case id' repeats: 7" in notes(
        read(text, line_list=True)
    )


def test_a_patient_whose_date_cannot_be_read_is_flagged():
    cases = read("id,onset / 1,2024-03-01 / 2,early May / 3,2024-03-02", line_list=True)
    assert "Check: 1 row has no date" in notes(cases)
    assert "'early May' on line 3" in notes(cases)


def three(header, *rows):
    return table(header, (f"2023-01-0{day},{row}" for day, row in enumerate(rows, 1)))


@pytest.mark.parametrize(
    ("text", "options", "total"),
    [
        (three("date,total_cases", 10, 20, 15), {"cumulative": False}, [10, 30, 45]),
        (three("date,cumulative", 10, 20, 30), {"cumulative": False}, [10, 30, 60]),
        (three("date,new cases", 10, 20, 15), {"cumulative": True}, [10, 20, 15]),
        (three("date,total,deaths", "10,1", "20,0", "15,2"), {"cumulative": False}, [10, 30, 45]),
        (three("date,total_cases", 10, 20, 30), {"columns": {"new": "total_cases"}}, [10, 30, 60]),
        (three("date,cases,tests", "1,10", "2,20"), {"columns": {"new": "tests"}}, [10, 30]),
        (three("date,cases,age 5-9", "9,1", "8,2"), {"columns": {"new": "age 5-9"}}, [1, 3]),
        (three("date,cases,id", "9,1", "8,2"), {"columns": {"new": "id"}}, [1, 3]),
        (three("date,type,n", "cases,4", "cases,5"), {"columns": {"new": "n"}}, [4, 9]),
    ],
)
def test_an_argument_beats_a_guess(text, options, total):
    assert_array_equal(read(text, **options).total, total)


def twice(header, first, second, dates=("2024-01-01", "2024-01-02")):
    """Two kinds of row. The first counts 5 and 3, the second 20 and 10."""
    rows = [(0, first, 5), (0, second, 20), (1, first, 3), (1, second, 10)]
    return table(header, (f"{dates[day]},{label},{count}" for day, label, count in rows))


EITHER = {(5, 8), (20, 30)}


@pytest.mark.parametrize(
    ("text", "options", "totals"),
    [
        (twice("date,disease,region,cases", "flu,N", "measles,N"), {"region": "N"}, EITHER),
        (twice("date,pathogen,value", "RSV", "Influenza"), {}, EITHER),
        (twice("date,state,source,new", "A,sentinel", "A,other"), {}, EITHER),
        (twice("date,location,imported,new", "A,0", "A,1"), {}, EITHER),
        (twice("date,as_of,new", "2024-02-01", "2024-02-08"), {}, EITHER),
        (twice("date,location,outcome_type,value", "A,case_imported", "A,case_local"), {}, EITHER),
        (twice("date,state,unit,new", "A,count", "A,rate"), {}, {(5, 8)}),
        (twice("date,country,new", "Aland", "Borduria"), {}, {(5, 8), (25, 38)}),
        (twice("date,reported,new", "2024-02-01", "2024-02-08"), {}, {(25, 38), (20, 30)}),
        (three("Date,Cases_Aland,Cases_Borduria", "5,20", "3,10"), {}, EITHER),
        (three("date,id,flu,mumps", "7,5,20", "9,3,10"), {}, EITHER),
        (three("date,flu,mumps,flu rate,lat", "5,20,0.5,51", "3,10,0.3,51"), {}, EITHER),
        (three("date,flu,mumps,share", "5,20,0.25", "3,10,0.3"), {}, EITHER),
        ("week,2021,2022,2023 / 1,5,20,5 / 2,3,10,3", {}, EITHER),
        (three("date,total_cases", 4, 9, 4, 8, 3, 7, 2), {}, {(4, 13, 17, 25, 28, 35, 37)}),
        ("date,new / 01/02/2020,1 / 02/01/2020,2", {}, {(1, 3), (2, 3)}),
        (three("date,total", "1.234", "2.345"), {}, {(1234, 2345), (1.234, 2.345)}),
    ],
)
def test_following_a_hint_gives_a_right_table(text, options, totals):
    assert outcomes(text, **options) == totals


def test_no_hint_names_another_regions_column():
    with pytest.raises(ek.DataError, match="no region 'Syldavia'") as caught:
        read(three("Date,Cases_Aland,Cases_Borduria", "5,20", "3,10"), "Syldavia")
    assert "columns={" not in str(caught.value)

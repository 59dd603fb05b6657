"""Which columns hold the dates, places and counts."""

# ruff: noqa: E501  (a table to a line)

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from epikit.reading import outline
from tests.helpers.reading_tools import (
    PUNJAB,
    WORLD,
    daily,
    days,
    doubts,
    notes,
    read,
    three,
    weekly,
)

SAME = [
    "Fecha;Total casos;Fallecidos / 13/03/2020;950;1 / 14/03/2020;1.200;2 / 15/03/2020;2.345;4",
    "Datum;Fälle gesamt;Todesfälle / 13.03.20;950;1 / 14.03.20;1.200;2 / 15.03.20;2.345;4",
    "Jour\tCas confirmés\tDécès / 13 mars 2020\t950\t1 / 14 mars 2020\t1 200\t2"
    " / 15 mars 2020\t2\u202f345\t4",
    "data,casosNovos,obitosAcumulado / 13 de março de 2020,950,1 / 14 de março de 2020,250,2"
    " / 15 de março de 2020,1145,4",
    'DATE, TOTAL CASES ,DEATHS / "Mar 15th, 2020","2,345*",4 /  / 3/14/20,"1,200",2'
    " / 3/13/20,950,1",
    "Cases, by day / Updated,2020-04-01 /  / date,total,deaths / 43903,950,1 / 43904,1200,2"
    " / 43905,2345,4 / Total,4495,7 / Source: a ministry, 2020",
    "date,total,deaths / 20200313,950.0,1 / 20200314,1.2e3,2 / 20200315,2345,4 / ,4495,7",
    "year,month,day,total,deaths / 2020,3,13,950,1 / 2020,3,14,1200,2 / 2020,March,15,2345,4",
    "year,month,day,total,deaths / 2020.0,3.0,13.0,950,1 / 2020,3,14.0,1200,2 / 2020,3,15,2345,4",
    "month,day,total,deaths / 3,13,950,1 / 3,14,1200,2 / 3,15,2345,4",
    "date total deaths / 2020-03-13   950 1 / 2020-03-14  1200 2 / 2020-03-15  2345 4",
    "|date|total|deaths| / |-|-|-| / |13-Mar|950|1| / |14-Mar|1200|2| / |15-Mar|2345|4|",
    "Date,Cases,,Deaths, / ,New,Total,New,Total / 2020-03-13,9,950,1,1 / 2020-03-14,250,1200,1,2"
    " / 2020-03-15,1145,2345,2,4",
    "date,indicator,weekly_count,cumulative_count / 2020-03-13,cases,9,950 / 2020-03-13,deaths,1,1"
    " / 2020-03-14,cases,250,1200 / 2020-03-14,deaths,1,2 / 2020-03-15,cases,1145,2345"
    " / 2020-03-15,deaths,2,4",
    "date,total imported cases,cases,deaths / 2020-03-13,1,950,1 / 2020-03-14,2,1200,2"
    " / 2020-03-15,3,2345,4",
    '"date,total,deaths" / "2020-03-13,950,1" / "2020-03-14,1200,2" / "2020-03-15,2345,4"',
    ",3/13/20,3/14/20,3/15/20 / Confirmed,950,1200,2345 / Deaths,1,2,4",
    "date,type,cases / 2020-03-13,confirmed,950 / 2020-03-13,death,1 / 2020-03-14,confirmed,1200"
    " / 2020-03-14,death,2 / 2020-03-15,confirmed,2345 / 2020-03-15,death,4",
    "date,total_cases_per_million,total_cases,total_tests,total_deaths,diabetes_prevalence"
    " / 2020-03-13T23:00:00-05:00,1.5,950,9000,1,7.3 / 2020-03-14 5:00 PM,2.5,1200,9900,2,7.3"
    " / 2020-03-15T00:00Z,3.5,2345,9990,4,7.3 / 2020-03-16,,,,,",
]  # fmt: skip

# Each kind of trap: tables, their arguments, and the running totals that they hold.
TRAPS = {
    "commas inside cells that another mark divides": [
        ("Date\tTotal cases / March 1, 2020\t1,000 / March 2, 2020\t1,250 / March 3, 2020\t1,600", {}, [1000, 1250, 1600]),
        ("Date;Total cases / March 1, 2020;950 / March 2, 2020;1,250", {}, [950, 1250]),
        ("Date|Total cases / Mar 1, 2020|1,000 / Mar 2, 2020|1,250", {}, [1000, 1250]),
        ("Place\tDate\tTotal / Ely, UK\t2020-03-01\t1,000 / Ely, UK\t2020-03-02\t1,250", {}, [1000, 1250]),
    ],
    "a rate beside the counts": [
        ("week,incidence,number_cases / 2019-W01,1.5,150 / 2019-W02,2.0,200 / 2019-W03,1.2,120", {}, [150, 350, 470]),
        ("week,incidence,count / 2019-W01,3,150 / 2019-W02,2,100", {}, [150, 250]),
        ("Woche;Inzidenz;Fallzahl / 2019-W01;1,5;150 / 2019-W02;1,0;100", {}, [150, 250]),
        ("date,cases,cases reported n / 2019-01-01,1.5,150 / 2019-01-02,1.25,100", {}, [150, 250]),
    ],
    "a stray total": [
        ("date,count,total / 2022-06-01,1, / 2022-06-02,5, / 2022-06-03,2,8", {}, [1, 6, 8]),
        ("date,cases,total / 2022-06-01,1,8 / 2022-06-02,5, / 2022-06-03,2,", {}, [1, 6, 8]),
        ("date,new,total / 2022-06-01,1,900 / 2022-06-02,5,950 / 2022-06-03,2,990", {}, [1, 6, 8]),
        ("date,new cases,total cases / 2022-06-01,1, / 2022-06-02,5, / 2022-06-03,2,8", {}, [1, 6, 8]),
    ],
    "a column for each age": [
        ("YEAR,WEEK,AGE 0-4,AGE 5-24,ILITOTAL / 2014,52,3,7,10 / 2014,53,8,12,20 / 2015,1,5,10,15", {"columns": {"new": "ILITOTAL"}}, [10, 30, 45]),
        ("YEAR,WEEK,AGE 0-4,AGE 65,ILITOTAL / 2014,52,3,7,10 / 2014,53,8,12,20", {}, [10, 30]),
        ("date,edad 0-14,edad 15-64,casos / 2020-03-01,3,7,10 / 2020-03-02,1,4,5", {}, [10, 15]),
        ("date,age_0_17,age_18_99,new / 2020-03-01,3,7,10 / 2020-03-02,3,2,5", {}, [10, 15]),
    ],
    "smaller places within the region": [
        ("date;Town_code;Town_name;Province;Total_reported / 2020-03-01;T1;Aa;North;1 / 2020-03-01;T2;Bb;North;3 / 2020-03-01;T3;Cc;South;7", {"region": "North", "columns": {"region": "Province"}}, [4]),
        ("date;Town_code;Town_name;Province;Total_reported / 2020-03-01;T1;Aa;North;1 / 2020-03-01;T2;Bb;North;3 / 2020-03-01;T3;Cc;South;7", {"region": "North"}, [4]),
        ("date,county,state,new / 2020-03-01,Aa,N,1 / 2020-03-01,Bb,N,3 / 2020-03-01,Aa,S,7", {"region": "N", "columns": {"region": "state"}}, [4]),
        ("fecha,pais,municipio,nuevos / 2020-03-01,Peru,101,1 / 2020-03-01,Peru,102,3", {"region": "Peru", "columns": {"region": "pais"}}, [4]),
    ],
    "row numbers": [
        ("X,date,location_name,value / 1,2023-01-07,North,150 / 2,2023-01-14,North,100 / 3,2023-01-21,North,50", {}, [150, 250, 300]),
        ('"","date","flu" / "1",2023-01-07,150 / "2",2023-01-14,100', {}, [150, 250]),
        ("Unnamed: 0,date,value / 0,2023-01-07,150 / 1,2023-01-14,100", {}, [150, 250]),
        ("_id,date,count / 41,2023-01-07,150 / 42,2023-01-14,100", {}, [150, 250]),
    ],
    "a column for each region": [
        ("Date,Cases_Aland,Cases_Borduria / 2020-03-01,1,10 / 2020-03-02,2,30", {"region": "Borduria"}, [10, 30]),
        ("Date,Aland cases,Borduria cases,Borduria deaths / 2020-03-01,1,10,0 / 2020-03-02,2,30,1", {"region": "Borduria"}, [10, 30]),
        ("Date,Cases_Guinea,Cases_SierraLeone / 2020-03-01,1,10 / 2020-03-02,2,30", {"region": "Sierra Leone"}, [10, 30]),
        ('Date,"Total Cases, Guinea-Bissau","Total Cases, Guinea" / 2020-03-01,1,10 / 2020-03-02,2,30', {"region": "Guinea"}, [10, 30]),
    ],
    "a column that says what each row counts": [
        ("date,location,outcome_type,value / 2025-03-01,A,case_imported,1 / 2025-03-01,A,case_local,4 / 2025-03-02,A,case_local,2", {"region": "A", "columns": {"new": "value"}, "where": {"outcome_type": "case_local"}}, [4, 6]),
        ("date,outcome_type,value / 2025-03-01,case_imported,1 / 2025-03-01,case_local,4 / 2025-03-02,case_local,2", {"where": {"outcome_type": ["case_local", "case_imported"]}}, [5, 7]),
        ("date,indicator,value / 2025-03-01,tests,90 / 2025-03-01,detections,4 / 2025-03-02,detections,2", {"where": {"indicator": "detections"}}, [4, 6]),
        ("date,metric,n / 2025-03-01,deaths,1 / 2025-03-01,admissions,4 / 2025-03-02,admissions,2", {"columns": {"new": "n"}, "where": {"metric": "admissions"}}, [4, 6]),
    ],
    "a few new cases that fall far": [
        ("dateRep,cases / 01/03/2020,1 / 02/03/2020,4 / 03/03/2020,2 / 04/03/2020,7", {}, [1, 5, 7, 14]),
        ("day,cases / 1,10 / 2,40 / 3,25 / 4,70 / 5,90", {}, [10, 50, 75, 145, 235]),
        ("day,casos / 1,3 / 2,0 / 3,5", {}, [3, 3, 8]),
        ("day,confirmed / 1,200 / 2,120 / 3,300 / 4,310", {}, [200, 320, 620, 930]),
    ],
}  # fmt: skip


@pytest.mark.parametrize("text", SAME)
def test_spellings_and_layouts_give_the_clean_result(text):
    cases = read(text)
    assert days(cases) == ["2020-03-13", "2020-03-14", "2020-03-15"]
    assert_array_equal(cases.total, [950, 1200, 2345])
    assert_array_equal(cases.deaths, [1, 2, 4])
    assert list(cases) == ["total", "new", "deaths"]


def test_a_file_without_a_header_keeps_its_first_row():
    cases = read("2020-03-01,1 / 2020-03-02,4")
    assert_array_equal(cases.total, [1, 4])
    assert "'column 2'" in doubts(cases)


def test_columns_override_the_guesses():
    text = "CCAA,FECHA,CASOS,PCR+ / MD,2020-03-01,9,5 / MD,2020-03-02,19,8 / CT,2020-03-01,2,1"
    cases = read(text, "md", columns={"total": "PCR+", "date": "FECHA", "region": "CCAA"})
    assert_array_equal(cases.total, [5, 8])


def test_a_column_for_each_region():
    assert_array_equal(read(daily(Italy=[1, 2], Spain=[3, 5]), "spain").total, [3, 5])


def test_dates_across_the_page_may_be_headed_date():
    cases = read("Date,2020-03-01,2020-03-02 / Total cases,3,8 / Total deaths,0,1")
    assert_array_equal(cases[["total", "deaths"]], [[3, 0], [8, 1]])


def test_a_full_table_by_age_may_count_a_ward():
    rows = [f"2020-03-0{day},{age},{day}" for day in (1, 2, 3) for age in ("0-59", "60+")]
    assert_array_equal(read("\n".join(["date,age,ward", *rows]), cumulative=False).new, [2, 4, 6])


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


@pytest.mark.parametrize(
    ("text", "options", "total"),
    [pytest.param(*case, id=trap) for trap, cases in TRAPS.items() for case in cases],
)
def test_traps(text, options, total):
    assert_array_equal(read(text, **options).total, total)


@pytest.mark.parametrize("name", ["Fatal", "Fatalities", "Deceased", "Died"])
def test_the_dead_are_not_active(name):
    cases = read(f"Date,Confirmed,{name},Recovered / 2020-03-01,10,1,2 / 2020-03-02,20,2,5")
    assert_array_equal(cases[["deaths", "active"]], [[1, 7], [2, 13]])


def test_a_table_without_cases_says_so():
    cases = read(weekly("date,flu admissions,patients in hospital", "{last},{n},{more}"))
    assert "hospitalised" in doubts(cases)


def test_damaged_files_raise_nothing_but_data_error():
    random = np.random.default_rng(0)
    outcomes = set()
    for text in [*SAME, WORLD, PUNJAB] * 3:
        letters = list(text.replace(" / ", "\n"))
        for place in random.integers(len(letters), size=3):
            letters[place] = random.choice([*',;\n"-/.09 x', ""])
        try:
            outcomes.add(read("".join(letters)).index.is_monotonic_increasing)
        except ek.DataError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_adding_up_towns_is_said():
    text, options, _ = TRAPS["smaller places within the region"][0]
    assert "T1; T2" in notes(read(text, **options))


TYPES = "YEAR,WEEK,TYPE A,TYPE B / 2019,1,30,4 / 2019,2,50,9"


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        (TYPES, {"new": ["TYPE A", "TYPE B"]}, {"new": [34, 59]}),
        (TYPES, {"new": ("type a", "TYPE B", "Type A")}, {"new": [34, 59]}),
        ("day;male;female;deaths / 1;1.200;;0 / 2;1.300;950;2", {"total": ["male", "female"]}, {"total": [1200, 2250], "deaths": [0, 2]}),
        ("day,a,b,c / 1,1,2,4 / 2,1,,4 / 3,2,3,4", {"new": ["a", "b"]}, {"new": [3, np.nan, 5]}),
        ("day,sex,new,d1,d2 / 1,f,9,1,2 / 1,m,8,0,1", {"new_deaths": ["d1", "d2"]}, {"new": [17], "deaths": [4]}),
        ("day,kind,n / 1,local cases,4 / 1,imported cases,1 / 2,local cases,2", {"new": ["local cases", "imported cases"]}, {"new": [5, 2]}),
    ],
)  # fmt: skip
def test_a_list_of_columns_is_added_up(text, columns, expected):
    cases = read(text, columns=columns)
    for name, counts in expected.items():
        assert_array_equal(cases[name], counts)


def test_a_blank_column_in_a_list_is_named():
    cases = read("day,flu,mumps / 1,4, / 2,6,", columns={"new": ["flu", "mumps"]})
    assert_array_equal(cases.new, [4, 6])
    assert "mumps" in doubts(cases)


def test_an_outline_gives_a_list_of_columns_back():
    columns = {"new": ["TYPE A", "TYPE B"]}
    seen = outline(TYPES.replace(" / ", "\n").encode(), columns=columns)
    assert seen.roles["new"] == columns["new"]
    assert seen.columns == ["YEAR", "WEEK", "TYPE A", "TYPE B"]


@pytest.mark.parametrize(
    ("columns", "named"),
    [({"new": ["TYPE A", "TYPE C"]}, "TYPE C"), ({"new": []}, "'new'"), ({"date": ["YEAR", "WEEK"]}, "'date'")],
)  # fmt: skip
def test_a_list_that_cannot_be_added_up_is_refused(columns, named):
    with pytest.raises(ek.DataError, match=named):
        read(TYPES, columns=columns)


@pytest.mark.parametrize(
    ("column", "usual", "last"),
    [("incomplete", "FALSE", "TRUE"), ("provisional", "0", "1"), ("data status", "final", "partial"), ("note", "", "holiday")],
)  # fmt: skip
def test_a_column_that_was_not_used_is_named(column, usual, last):
    cases = read(daily(count=[9, 4, 8, 1], population=[900] * 4, **{column: [usual] * 3 + [last]}))
    assert_array_equal(cases.new, [9, 4, 8, 1])
    assert column in notes(cases)
    assert "population" not in notes(cases)

"""What read_cases makes of layouts, dates, numbers and regions."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from tests.helpers.reading_tools import days, notes, read

NAN = np.nan


def daily(**columns):
    rows = zip(*columns.values(), strict=True)
    lines = [
        f"{date(2020, 3, 1) + timedelta(i)},{','.join(map(str, row))}" for i, row in enumerate(rows)
    ]
    return "\n".join([f"date,{','.join(columns)}", *lines])


def test_result_has_the_shape_of_a_shipped_table():
    shipped = ek.load("covid19", "Italy")
    cases = ek.read_cases(shipped.drop(columns="new").to_csv().encode(), quiet=True)
    pd.testing.assert_frame_equal(cases, shipped, check_like=True, check_freq=False)


def test_recoveries_that_stop_leave_active_unknown():
    cases = read(daily(Confirmed=[1000, 1010, 1020], Deaths=[20, 20, 21], Recovered=[900, 915, 0]))
    assert_array_equal(cases.active, [80, 75, NAN])
    assert "Recoveries stop being reported on 2020-03-03" in notes(cases)


def test_recoveries_that_freeze_are_named():
    cases = read(daily(total=range(100, 400, 10), recovered=[1, 2, 3] + [4] * 27))
    assert "do not change after 2020-03-04" in notes(cases)


@pytest.mark.parametrize("name", ["total", "cases"])
def test_a_fall_is_named_and_kept(name):
    cases = read(daily(**{name: [100, 150, 210, 190, 240, 300]}))
    assert_array_equal(cases.total, [100, 150, 210, 190, 240, 300])
    assert_array_equal(cases.new, [NAN, 50, 60, -20, 50, 60])
    assert "fall on 2020-03-04" in notes(cases)


def test_a_spike_is_named_and_kept():
    totals = [12, 31, 78, 180, 360, 600, 8000, 915, 965, 987]
    cases = read(daily(cases=totals))
    assert_array_equal(cases.total, totals)
    assert "jump on 2020-03-07" in notes(cases)


def test_weekly_rows_stay_weekly():
    cases = read("date,new cases / 2020-03-04,10 / 2020-03-11,20 / 2020-03-18,40 / 2020-03-25,80")
    assert days(cases) == ["2020-03-04", "2020-03-11", "2020-03-18", "2020-03-25"]
    assert_array_equal(cases.total, [10, 30, 70, 150])


def test_gaps_and_blanks_are_named_and_are_not_zeros():
    cases = read("date,new / 2020-03-01,1 / 2020-03-02,n/a / 2020-03-03,4 / 2020-03-09,2")
    assert_array_equal(cases.new, [1, NAN, 4, 2])
    assert_array_equal(cases.total, [1, NAN, 5, 7])
    assert "No count of cases for 2020-03-02" in notes(cases)
    assert "gap in the rows after 2020-03-03" in notes(cases)


@pytest.mark.parametrize(
    ("values", "options", "last", "said"),
    [
        ([1, 4, 9, 9, 20], {}, 20, "as cumulative"),
        ([1, 4, 9, 9, 20], {"cumulative": False}, 43, ""),
        ([1, 4, 9, 9, 20], {"columns": {"new": "cases"}}, 43, ""),
        ([1, 5, 3, 9, 4, 2], {}, 24, "as new counts"),
        ([0, 0, 4, 0, 0, 0], {}, 4, "as new counts"),
        ([1, 3, 8, 20, 40, 70, 90, 80, 60], {}, 372, "as new counts"),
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


@pytest.mark.parametrize("text", SAME)
def test_spellings_and_layouts_give_the_clean_result(text):
    cases = read(text)
    assert days(cases) == ["2020-03-13", "2020-03-14", "2020-03-15"]
    assert_array_equal(cases.total, [950, 1200, 2345])
    assert_array_equal(cases.deaths, [1, 2, 4])
    assert list(cases) == ["total", "new", "deaths"]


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


def test_a_file_without_a_header_keeps_its_first_row():
    cases = read("2020-03-01,1 / 2020-03-02,4")
    assert_array_equal(cases.total, [1, 4])
    assert "does not say what it counts" in notes(cases)


def test_columns_override_the_guesses():
    text = "CCAA,FECHA,CASOS,PCR+ / MD,2020-03-01,9,5 / MD,2020-03-02,19,8 / CT,2020-03-01,2,1"
    cases = read(text, "md", columns={"total": "PCR+", "date": "FECHA", "region": "CCAA"})
    assert_array_equal(cases.total, [5, 8])


def test_decimal_settles_an_ambiguous_number():
    text = "date,total / 2020-03-01,1.234 / 2020-03-02,2.345"
    assert_array_equal(read(text, decimal=",").total, [1234, 2345])
    assert_array_equal(read(text, decimal=".").total, [1.234, 2.345])


def with_parts(label, parts):
    rows = [
        f"A,{name},2020-03-0{day},{count}"
        for name, counts in parts.items()
        for day, count in enumerate(counts, 1)
        if count is not None
    ]
    return "\n".join([f"country,{label},date,total", *rows, "B,,2020-03-01,99"])


NORTH_SOUTH = {"North": [1, 4, 9], "South": [0, 2, 5]}


@pytest.mark.parametrize(
    ("label", "parts", "expected", "said"),
    [
        ("province", NORTH_SOUTH, [1, 6, 14], "Added up 2 rows"),
        ("province", NORTH_SOUTH | {"": [1, 6, 15]}, [1, 6, 15], "alone"),
        ("province", NORTH_SOUTH | {"Total": [2, 9, 20]}, [2, 9, 20], "'Total'"),
        ("province", NORTH_SOUTH | {"A": [1, 6, 15]}, [1, 6, 15], "'A'"),
        ("province", NORTH_SOUTH | {"": [100, 200, 300]}, [101, 206, 314], "Added up 3"),
        ("province", {"North": [1, 4, 9], "South": [None, 2, 5]}, [1, 6, 14], "Added up 2"),
        ("province", {"North": [1, 4, 9], "South": [1, None, 5]}, [2, NAN, 14], "2020-03-02"),
        ("province", NORTH_SOUTH | {"A": [1, 2, 3]}, [2, 8, 17], "Added up 3"),
        ("province", NORTH_SOUTH | {"Somme": [1, 2, 3]}, [2, 8, 17], "Added up 3"),
        ("age", {"0-59": [1, 4, 9], "60+": [0, 2, 5]}, [1, 6, 14], "by age"),
        ("age", {"9": [1, 4, 9], "19": [0, 2, 5], "0": [1, 6, 14]}, [1, 6, 14], "alone"),
        ("sex", {"F": [1, 4, 9], "M": [0, 2, 5], "All": [1, 7, 16]}, [1, 7, 16], "'All'"),
    ],
)
def test_parts_are_added_but_never_to_their_own_sum(label, parts, expected, said):
    cases = read(with_parts(label, parts), "A")
    assert_array_equal(cases.total, expected)
    assert said in notes(cases)


@pytest.mark.parametrize(
    ("groups", "spare"),
    [
        (["0-59", "60+"], ["80+"]),
        (["00_59", "60+"], ["00_29", "30_59", "60_79", "80+"]),
        (["under 18", "18 to 64", "65 and over", "unknown"], ["60+", "<5"]),
        (["A00-A14", "A15-A59", "A60+"], ["A05-A14"]),
        (["0-10", "10-20", "20+"], []),
        (["<=14", "15-64", ">64"], []),
        (["<15", "15-65", ">65"], []),
        (["0-11 months", "1-4", "5-14"], []),
        (["0-9", "20-29"], ["25-29"]),
    ],
)
def test_each_age_is_counted_once(groups, spare):
    parts = dict.fromkeys(groups, (10, 40, 90)) | dict.fromkeys(spare, (1, 2, 4))
    cases = read(with_parts("age", parts), "A")
    assert_array_equal(cases.total, np.multiply([10, 40, 90], len(groups)))
    assert (f"Left out the rows with age {'; '.join(spare)}" in notes(cases)) == bool(spare)


def test_age_groups_that_cannot_be_untangled_are_refused():
    text = with_parts("age", {"0-64": [1, 4, 9], "60+": [0, 2, 5]})
    with pytest.raises(ek.DataError, match=r"'0-64' and '60\+' in 'age' overlap"):
        read(text, "A")
    assert_array_equal(read(text, "A", repeats="add").total, [1, 6, 14])


def test_age_groups_may_change_from_one_date_to_the_next():
    text = (
        "date,age,new / 2020-03-01,0-59,1 / 2020-03-01,60+,2 / 2020-03-02,0-64,4 / 2020-03-02,65+,8"
    )
    assert_array_equal(read(text).new, [3, 12])


@pytest.mark.parametrize("rows", [4, 12, 25])
@pytest.mark.parametrize("place", [False, True])
def test_a_short_rise_is_flagged_with_both_totals(rows, place):
    values = [n * n for n in range(1, rows + 1)]
    cases = read(daily(cases=values, **({"country": "A" * rows} if place else {})))
    (doubt,) = (note for note in cases.attrs["notes"] if note.startswith("Check:"))
    assert f"ends at {values[-1]:,}; as new counts it adds up to {sum(values):,}" in doubt


def test_a_long_rise_needs_no_check():
    assert "Check:" not in notes(read(daily(cases=[n * n for n in range(40)])))


def test_daily_deaths_show_that_rising_cases_are_daily_too():
    cases = read(daily(cases=[1, 4, 9, 20, 35, 60], deaths=[0, 1, 0, 2, 1, 3]))
    assert (cases.total.iloc[-1], cases.deaths.iloc[-1]) == (129, 7)


@pytest.mark.parametrize(("name", "year"), [("flu_2018.csv", 2018), ("flu.csv", 2020)])
def test_a_missing_year_comes_from_the_name_and_is_flagged(name, year, capsys):
    cases = ek.read_cases({name: b"date,new\n3 May,1\n4 May,5\n"})
    assert days(cases) == [f"{year}-05-03", f"{year}-05-04"]
    assert (
        f"\nCheck: The dates have no year; took the first to be in {year}"
        in capsys.readouterr().out
    )


def test_a_misspelt_row_is_named():
    cases = read(daily(country=["Italy"] * 9 + ["Itlay"], new=[1] * 10), "Italy")
    assert "Left out a few rows marked 'Itlay'" in notes(cases)


def test_a_province_can_be_named():
    assert_array_equal(read(with_parts("province", NORTH_SOUTH), "south").total, [0, 2, 5])


WORLD = (
    "iso code,country,3/13/20,3/14/20 / NA,Namibia,1,2 / US,United_States_of_America,3,4"
    ' / CI,Côte d’Ivoire,5,6 / KR,"Korea, South",7,8 / NE,Niger,9,10 / DE,Germany,11,12'
)


@pytest.mark.parametrize(
    ("region", "first"),
    [
        ("NA", 1),
        ("USA", 3),
        ("united states", 3),
        ("cote d'ivoire", 5),
        ("Ivory Coast", 5),
        ("South Korea", 7),
        ("NIGER", 9),
        ("Deutschland", 11),
        ("all", 36),
    ],
)
def test_regions_match_by_alias(region, first):
    assert read(WORLD, region).total.iloc[0] == first


def test_a_column_for_each_region():
    assert_array_equal(read(daily(Italy=[1, 2], Spain=[3, 5]), "spain").total, [3, 5])


def test_a_region_written_once_covers_its_block():
    text = "country,date,new / A,2020-03-01,1 / ,2020-03-02,2 / B,2020-03-01,5 / ,2020-03-02,6"
    assert_array_equal(read(text, "B").total, [5, 11])


PUNJAB = "country,state,date,new / India,Punjab,2020-03-01,1 / Pakistan,Punjab,2020-03-01,2"
REPEATED = "date,new / 2020-03-01,1 / 2020-03-02,2 / 2020-03-02,5"


def test_arguments_settle_what_was_refused():
    assert_array_equal(read(PUNJAB, "Punjab, Pakistan").new, [2])
    assert_array_equal(read(REPEATED, repeats="add").new, [1, 7])
    assert_array_equal(read(REPEATED, repeats="last").new, [1, 5])


def test_a_row_pasted_twice_counts_once():
    cases = read(REPEATED.replace(",5", ",2"))
    assert_array_equal(cases.total, [1, 3])
    assert "repeated for 2020-03-02" in notes(cases)


@pytest.mark.parametrize(
    ("text", "region", "message"),
    [
        (WORLD, None, "6 regions.*Germany; Korea, South"),
        (WORLD, "Nigeria", "no region 'Nigeria'.*Nearest: Niger"),
        (PUNJAB, "Punjab", "region='Punjab, India'"),
        (REPEATED, None, "2020-03-02.*repeats='add'"),
        ("date,new / 01/02/2020,1 / 02/01/2020,2", None, "date_order="),
        ("date,new / 2020-11-03,1 / 2020-12-03,2 / 13/03/2020,3", None, "two ways"),
        ("date,new / 2020-02-28,1 / 2020-02-30,2", None, "'2020-02-30' on line 3"),
        ("date,new / 2020-03-01,1 / 2020-03-z2,2 / 2020-03-03,2", None, "line 3"),
        ("week,new / 51,1 / 52,2 / 1,3", None, "start again"),
        ("date,total / 2020-03-01,1.234 / 2020-03-02,2.345", None, "decimal=','"),
        ("date,total / 2020-03-01,950 / 2020-03-02,1,200", None, "more cells on line 3"),
        ("date,total / 2020-03-01,9 / 2020-03-02,about 12", None, "'about 12'.*line 3"),
        ('date,new,note / 2020-03-01,1,"oh / 2020-03-02,2,', None, "quotation mark on line 2"),
        (daily(cases=[10, 0, 0, 20, 40, 0, 70, 90, 0, 120]), None, "cumulative=False"),
        (daily(local_cases=[1, 2], imported_cases=[3, 4]), None, "columns={'cases'"),
        (daily(male=[1] * 7, total=[5, 2, 9, 4, 8, 3, 4]), None, "often falls"),
        (with_parts("unit", {"count": [5, 9], "rate": [1, 2]}), "A", "different rows"),
        (with_parts("province", NORTH_SOUTH | {"": [2, 12, 28]}), "A", "may or may not"),
        ("date,batch,new / 2020-03-01,1,1 / 2020-03-01,2,1", None, "line 3"),
        ("date,cases,cases / 2020-03-01,1,4", None, "Either"),
        ("date,name,new / 2020-03-01,Italy,1", "Spain", "It has: Italy"),
        (daily(tests=[1, 2]), None, "which column"),
        (daily(recovered=[1, 2]), None, "only recoveries"),
        (daily(total=["", "-"]), None, "blank"),
        ("name,cases / Ann,1 / Bob,2", None, "no dates"),
        ("date,cases", None, "no table"),
        ("year,month,day,total / 2020,Smarch,13,950 / 2020,Smarch,14,990", None, "date.*line 2"),
    ],
)
def test_refusals_name_the_cause(text, region, message):
    with pytest.raises(ek.DataError, match=message):
        read(text, region)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"totl": "total"}}, "Did you mean 'total'"),
        ({"columns": {"total": "PCR"}}, "no column 'PCR'"),
        ({"columns": ["total"]}, "dict"),
        ({"date_order": "dd/mm"}, "dmy"),
        ({"encoding": "klingon"}, "no encoding"),
        ({"year": 20}, "not a year"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ek.DataError, match=message):
        read(daily(total=[1, 2]), **options)


def test_damaged_files_raise_nothing_but_data_error():
    random = np.random.default_rng(0)
    outcomes = set()
    for text in [*SAME, WORLD, PUNJAB] * 12:
        letters = list(text.replace(" / ", "\n"))
        for place in random.integers(len(letters), size=3):
            letters[place] = random.choice([*',;\n"-/.09 x', ""])
        try:
            outcomes.add(read("".join(letters)).index.is_monotonic_increasing)
        except ek.DataError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_months_as_a_spreadsheet_writes_them():
    text = "month,new / Nov-22,1 / Dec-22,2 / Jan-23,4"
    assert days(read(text)) == ["2022-11-30", "2022-12-31", "2023-01-31"]
    assert "Check: Read Nov-22 as a month and a year" in notes(read(text))
    assert days(read("date,new / Jan 15,1 / Feb 15,2", year=2019)) == ["2019-01-15", "2019-02-15"]
    assert days(read("date,new / Mar 30,1 / Mar 31,2 / Apr 01,4"))[-1] == "2020-04-01"


def test_firsts_of_the_month_are_not_taken_for_days_of_january():
    text = "date,new / 01/01/2023,1 / 01/02/2023,2 / 01/03/2023,4"
    with pytest.raises(ek.DataError, match="date_order='dmy'"):
        read(text)
    assert days(read(text, date_order="dmy"))[-1] == "2023-03-01"


def test_a_year_left_unchanged_at_new_year_is_flagged():
    text = "date,new / 2023-12-30,1 / 2023-12-31,2 / 2023-01-01,4 / 2023-01-02,8"
    assert "Check: The dates leap from 2023-12-31 to 2023-01-01" in notes(read(text))
    assert "Check:" not in notes(read("date,new / 2023-01-02,1 / 2023-01-01,2 / 2023-01-03,4"))


@pytest.mark.parametrize("name", ["new", "total"])
def test_a_gap_in_new_cases_says_how_it_is_taken(name):
    cases = read(f"date,{name} / 2020-03-01,1 / 2020-03-02,2 / 2020-03-03,4 / 2020-03-09,8")
    assert ("cover the whole gap" in notes(cases)) == (name == "new")


def test_dates_across_the_page_may_be_headed_date():
    cases = read("Date,2020-03-01,2020-03-02 / Total cases,3,8 / Total deaths,0,1")
    assert_array_equal(cases[["total", "deaths"]], [[3, 0], [8, 1]])


@pytest.mark.parametrize("name", ["id", "case"])
def test_a_list_of_patients_is_not_taken_for_counts(name):
    rows = [f"{n},2020-03-0{1 + n // 3},{20 + 7 * n},{n % 2}" for n in range(1, 9)]
    with pytest.raises(ek.DataError, match="each row seems to be one patient"):
        read("\n".join([f"{name},onset date,age,ward", *rows]))


def test_no_deaths_at_all_need_no_check():
    assert "Check:" not in notes(read(daily(new=[1, 4, 2], deaths=[0, 0, 0])))


def test_numbered_rows_beside_counts_are_no_list_of_patients():
    rows = [f"{n},2020-03-0{(n + 1) // 2},{'AB'[n % 2]},{10 * n}" for n in range(1, 9)]
    text = "\n".join(["id,date,country,new cases", *rows])
    assert_array_equal(read(text, "A").new, [20, 40, 60, 80])
    unnamed = text.replace("new cases", "value")
    assert_array_equal(read(unnamed, "A", columns={"new": "value"}).new, [20, 40, 60, 80])


def patients(header, *columns):
    onsets = [f"2020-03-0{day}" for day in (1, 2, 2, 3, 3, 3, 4, 5)]
    rows = zip(onsets, *columns, strict=True)
    return "\n".join([f"onset,{header}", *(",".join(map(str, row)) for row in rows)])


AGES = [34, 71, 8, 34, 55, 62, 19, 80]


@pytest.mark.parametrize(
    "text",
    [
        patients("age,sex,ward", AGES, "MFFMFMMF", "31223131"),
        patients("name,Weight (kg)", "ABCDEFGH", [70, 82, 25, 64, 90, 77, 58, 61]),
        patients("age,hospitalised,died", AGES, "01001101", "01000001"),
        patients("age,outcome,room", AGES, ["died", "recovered"] * 4, "31223131"),
    ],
)
def test_a_list_of_patients_is_refused_without_row_numbers(text):
    with pytest.raises(ek.DataError, match="personal details, so each row seems to be one patient"):
        read(text)


@pytest.mark.parametrize(
    ("name", "options"),
    [("cases", {}), ("count", {}), ("measles", {}), ("ward", {"columns": {"new": "ward"}})],
)
def test_counts_by_exact_age_are_no_list_of_patients(name, options):
    cases = read(patients(f"age,{name}", AGES, "11211131"), cumulative=False, **options)
    assert_array_equal(cases.new, [1, 3, 3, 3, 1])


def test_a_full_table_by_age_may_count_a_ward():
    rows = [f"2020-03-0{day},{age},{day}" for day in (1, 2, 3) for age in ("0-59", "60+")]
    assert_array_equal(read("\n".join(["date,age,ward", *rows]), cumulative=False).new, [2, 4, 6])


SPILT = " / 2020-03-01,800, / 2020-03-02,950, / 2020-03-03,1,234 / 2020-03-04,1,500"


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("date,cases,notes" + SPILT, 4),
        ("date,new," + SPILT, 4),
        ("date,total,deaths" + SPILT, 4),
        ("date,new,notes / 2020-03-02,1,234, / 2020-03-01,950,holiday", 2),
        ("date,total,deaths,notes / 2020-03-01,950,4, / 2020-03-02,1,234,5", 3),
    ],
)
def test_thousands_that_spill_into_an_empty_column_are_refused(text, line):
    with pytest.raises(ek.DataError, match=f"1,234 on line {line} .* split by its comma"):
        read(text)


def test_both_remedies_for_a_spill_work():
    text = "date,total,deaths" + SPILT
    quoted = text.replace("1,234", '"1,234"').replace("1,500", "1500")
    assert_array_equal(read(quoted).total, [800, 950, 1234, 1500])
    assert_array_equal(read(text, columns={"total": "total"}).total, [800, 950, 1, 1])


@pytest.mark.parametrize(
    ("text", "flagged"),
    [
        ("date,new,tests" + SPILT, True),
        ("date,new,notes / 2020-03-03,1,234 / 2020-03-04,1,500", True),
        ("date,new,tests / 2020-03-02,3, / 2020-03-03,1,234 / 2020-03-04,1,500", False),
        ("date,new,total / 2020-03-03,1,234 / 2020-03-04,1,235", False),
        ("date;new;notes" + SPILT.replace(",", ";"), False),
    ],
)
def test_what_may_be_two_numbers_is_read_as_two(text, flagged):
    cases = read(text)
    assert cases.new.iloc[-1] == 1
    assert ("Check: 1,234 on line" in notes(cases)) == flagged

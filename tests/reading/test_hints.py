"""What cannot be read is refused with its cause, and every hint can be followed."""

# ruff: noqa: E501  (a table to a line)

import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from tests.helpers.reading_tools import (
    DISEASES,
    NORTH_SOUTH,
    PUNJAB,
    REPEATED,
    WORLD,
    daily,
    outcomes,
    read,
    table,
    three,
    weekly,
    with_parts,
)


def test_arguments_settle_what_was_refused():
    assert_array_equal(read(PUNJAB, "Punjab, Pakistan").new, [2])
    assert_array_equal(read(REPEATED, repeats="add").new, [1, 7])
    assert_array_equal(read(REPEATED, repeats="last").new, [1, 5])


@pytest.mark.parametrize(
    ("text", "region", "message"),
    [
        (WORLD, None, "6 regions.*Germany; Korea, South"),
        (WORLD, "Nigeria", "'Nigeria'.*'Niger'"),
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
        ("date,name,new / 2020-03-01,Italy,1", "Spain", "'Spain'.*Italy"),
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


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"desease": "flu"}}, "no column 'desease'. Did you mean 'disease'"),
        ({"where": {"disease": "measels"}}, "Did you mean 'Measles'"),
        ({"where": {"disease": ["flu", "mumps"]}}, "no value 'mumps' in 'disease'"),
        ({"where": {"age": "0-4", "dose": 2}}, "no value 2 in 'dose' where age is 0-4"),
        ({"where": {"age": "15"}}, r"Did you mean '15\+'"),
        ({"where": {"disease": []}}, "empty"),
        ({"where": "disease == flu"}, "dict"),
        ({"weeks": "cdc"}, "mmwr"),
        ({"line_list": True, "columns": {"new": "dose"}}, "no column of counts"),
    ],
)
def test_a_mistake_in_an_argument_is_named(options, message):
    with pytest.raises(ek.DataError, match=message):
        read(DISEASES, "North", **options)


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


@pytest.mark.parametrize("groups", ["Cases 0-4,Cases 5+", "cases_0_17,cases_18_64", "Cases <5,Cases 5+"])  # fmt: skip
def test_no_hint_names_one_age_groups_column(groups):
    with pytest.raises(ek.DataError, match="role 'cases'"):
        read(weekly(f"date,{groups}", "{last},{n},{more}"))


def test_rates_alone_are_refused():
    text = weekly("topic,metric,date,metric_value", "Influenza,admissionRateByWeek,{last},{rate}")
    with pytest.raises(ek.DataError, match=r"'metric_value'.*admissionRateByWeek"):
        read(text)


def refusal(text, **options):
    with pytest.raises(ek.DataError) as caught:
        read(text, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [
        ("Data source", "Database", "Report"),
        ("Time of report", "morning", "evening"),
        ("Reporting period type", "final", "provisional"),
        ("Version", "a", "b"),
    ],
)
def test_the_column_that_tells_rows_apart_is_named_before_they_are_added(column, first, second):
    text = (
        f"Country,{column},Week,Count / Mali,{first},05 May 2019,7 / Mali,{second},05 May 2019,6"
        f" / Mali,{first},12 May 2019,4 / Mali,{second},12 May 2019,5"
    )
    assert "repeats" not in refusal(text)
    assert outcomes(text) == {(7, 11), (6, 11)}


@pytest.mark.parametrize(
    ("text", "column", "addition"),
    [
        (twice("date,batch,new", "1", "2"), "batch", "repeats='add'"),
        (twice("date,origin,new", "lab", "clinic"), "origin", "region='all'"),
        ("year,month,dd,total / 2020,3,30,4 / 2020,3,31,9 / 2020,4,1,15", "dd", "repeats='add'"),
    ],
)
def test_an_offer_to_add_rows_comes_after_the_columns_name(text, column, addition):
    said = refusal(text)
    assert said.index(repr(column)) < said.index(addition)


def test_other_counts_are_not_said_to_tell_rows_apart():
    assert "tests" not in refusal("date,new,tests / 2020-03-01,1,40 / 2020-03-01,2,50")


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("patient_id,age,infection_order,infected_by,confirmed_date", ["101,30s,1,", "102,50s,2,101", "103,20s,2,101"]),
        ("patient_id,age,infected_by,confirmed_date", ["101,30s,", "102,50s,101", "103,20s,101"]),
        ("ward,room,onset", ["4,12", "2,31", "2,7"]),
        ("household cases,school cases,onset", ["1,4", "2,3", "5,3"]),
        ("contacts,onset", ["12", "3", "7"]),
    ],
)  # fmt: skip
def test_without_a_known_column_of_counts_a_line_list_is_offered(header, rows):
    onsets = ["2020-03-01", "2020-03-03", "2020-03-03"]
    text = table(header, map(",".join, zip(rows, onsets, strict=True)))
    assert "line_list=True" in refusal(text)
    assert list(read(text, line_list=True).new) == [1, 0, 2]

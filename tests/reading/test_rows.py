"""Choosing rows by region and `where=`, and adding up those that share a date."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

import epikit as ek
from epikit.reading import outline
from tests.helpers.reading_tools import (
    DISEASES,
    NORTH_SOUTH,
    REPEATED,
    WORLD,
    daily,
    doubts,
    notes,
    read,
    table,
    with_parts,
)


@pytest.mark.parametrize(
    ("label", "parts", "expected", "said"),
    [
        ("province", NORTH_SOUTH, [1, 6, 14], "North; South"),
        ("province", NORTH_SOUTH | {"": [1, 6, 15]}, [1, 6, 15], "province ''"),
        ("province", NORTH_SOUTH | {"Total": [2, 9, 20]}, [2, 9, 20], "'Total'"),
        ("province", NORTH_SOUTH | {"A": [1, 6, 15]}, [1, 6, 15], "'A'"),
        ("province", NORTH_SOUTH | {"": [100, 200, 300]}, [101, 206, 314], "North; South; "),
        ("province", {"North": [1, 4, 9], "South": [None, 2, 5]}, [1, 6, 14], "North; South"),
        ("province", {"North": [1, 4, 9], "South": [1, None, 5]}, [2, nan, 14], "2020-03-02"),
        ("province", NORTH_SOUTH | {"A": [1, 2, 3]}, [2, 8, 17], "North; South; "),
        ("province", NORTH_SOUTH | {"Somme": [1, 2, 3]}, [2, 8, 17], "North; South; "),
        ("age", {"0-59": [1, 4, 9], "60+": [0, 2, 5]}, [1, 6, 14], "0-59; 60+"),
        ("age", {"9": [1, 4, 9], "19": [0, 2, 5], "0": [1, 6, 14]}, [1, 6, 14], "age '0'"),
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
    assert "; ".join(spare) in notes(cases)


def test_age_groups_that_cannot_be_untangled_are_refused():
    text = with_parts("age", {"0-64": [1, 4, 9], "60+": [0, 2, 5]})
    with pytest.raises(ek.DataError, match=r"0-64.*60\+.*where="):
        read(text, "A")
    assert_array_equal(read(text, "A", repeats="add").total, [1, 6, 14])


def test_age_groups_may_change_from_one_date_to_the_next():
    text = (
        "date,age,new / 2020-03-01,0-59,1 / 2020-03-01,60+,2 / 2020-03-02,0-64,4 / 2020-03-02,65+,8"
    )
    assert_array_equal(read(text).new, [3, 12])


def test_a_misspelt_row_is_named():
    cases = read(daily(country=["Italy"] * 9 + ["Itlay"], new=[1] * 10), "Italy")
    assert "Itlay" in notes(cases)


def test_a_province_can_be_named():
    assert_array_equal(read(with_parts("province", NORTH_SOUTH), "south").total, [0, 2, 5])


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


def test_a_region_written_once_covers_its_block():
    text = "country,date,new / A,2020-03-01,1 / ,2020-03-02,2 / B,2020-03-01,5 / ,2020-03-02,6"
    assert_array_equal(read(text, "B").total, [5, 11])


def test_a_row_pasted_twice_counts_once():
    cases = read(REPEATED.replace(",5", ",2"))
    assert_array_equal(cases.total, [1, 3])
    assert "2020-03-02" in notes(cases)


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


def test_listed_groups_that_overlap_are_added_and_flagged():
    text = "date,age,new / 2024-01-01,60+,5 / 2024-01-01,80+,2 / 2024-01-01,all,9"
    cases = read(text, where={"age": ["60+", "80+"]})
    assert_array_equal(cases.new, [7])
    assert "60+; 80+" in doubts(cases)


@pytest.mark.parametrize("misspelt", ["measels", "<b>measles</b>", "measles?x", ""])
def test_a_misspelt_row_that_where_leaves_out_is_named(misspelt):
    rows = [f"2024-01-0{day},{misspelt if day == 9 else 'measles'},4" for day in range(1, 10)]
    cases = read(table("date,disease,new", rows), where={"disease": "measles"})
    assert repr(misspelt) in notes(cases)


def test_outline_offers_what_where_takes():
    seen = outline(DISEASES.encode())
    assert seen.choices["disease"] == ["flu", "Measles"]
    assert seen.choices["age"] == ["0-4", "5-14", "15+"]
    assert not seen.weekly
    assert outline(b"year,week,cases\n2020,1,4\n2020,2,5").weekly


def test_a_states_code_is_no_country():
    with pytest.raises(ek.DataError, match="'Canada'"):
        read("date,state,new / 2020-03-01,CA,4 / 2020-03-01,NY,9", "Canada")

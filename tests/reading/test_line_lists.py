"""Tables with a row for each patient."""

# ruff: noqa: E501  (a table to a line)

import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from tests.helpers.reading_tools import doubts, notes, outcomes, read, table


@pytest.mark.parametrize("name", ["id", "case"])
def test_a_list_of_patients_is_not_taken_for_counts(name):
    rows = [f"{n},2020-03-0{1 + n // 3},{20 + 7 * n},{n % 2}" for n in range(1, 9)]
    with pytest.raises(ek.DataError, match="line_list=True"):
        read("\n".join([f"{name},onset date,age,ward", *rows]))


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
    with pytest.raises(ek.DataError, match="line_list=True"):
        read(text)


@pytest.mark.parametrize(
    ("name", "options"),
    [("cases", {}), ("count", {}), ("measles", {}), ("ward", {"columns": {"new": "ward"}})],
)
def test_counts_by_exact_age_are_no_list_of_patients(name, options):
    cases = read(patients(f"age,{name}", AGES, "11211131"), cumulative=False, **options)
    assert_array_equal(cases.new, [1, 3, 3, 3, 1])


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
    assert "1 row " in notes(cases)
    assert outcomes(text) == {(2, 2, 3)}


LIST = (
    "id,onset,reported,country,status / 1,2022-05-01,2022-05-04,Aland,confirmed"
    " / 2,2022-05-03,2022-05-04,Aland,discarded / 3,2022-05-02,2022-05-05,Borduria,confirmed"
    " / 4,2022-05-03,2022-05-06,Aland,confirmed"
)


@pytest.mark.parametrize(
    ("options", "new", "said"),
    [
        ({}, [1, 1, 2], "Aland; Borduria"),
        ({}, [1, 1, 2], "confirmed; discarded"),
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
    assert "7" in doubts(read(text, line_list=True))


def test_a_patient_whose_date_cannot_be_read_is_flagged():
    cases = read("id,onset / 1,2024-03-01 / 2,early May / 3,2024-03-02", line_list=True)
    assert "1 row " in doubts(cases)
    assert "'early May' on line 3" in notes(cases)


def test_patients_with_a_column_of_unknowns_are_no_blank_counts():
    text = "week ending,sex,status / 2023-01-06,f,n/a / 2023-01-06,m,n/a / 2023-01-07,f,n/a"
    assert outcomes(text) == {(2, 3)}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("date,cases / 2024-03-01,4 / 2024-03-02,9", "'cases'"),
        ("id,onset / 1,1900-01-01 / 2,2024-03-02", "1900-01-01"),
    ],
)
def test_what_is_odd_in_a_line_list_is_flagged(text, said):
    assert said in doubts(read(text, line_list=True))


@pytest.mark.parametrize(
    ("header", "usual", "other", "both"),
    [
        ("country,city", "Peru", "Venezuela", "Peru; Venezuela"),
        ("country,province", "Peru", "PE", "Peru; PE"),
        ("state,district", "Ohio", "Ohoi", "Ohio; Ohoi"),
        ("country,city", "Peru", "", ""),
    ],
)
def test_no_patient_of_a_region_is_left_out_in_silence(header, usual, other, both):
    homes = [f"{usual},Lima", f"{other},Lima", f"{usual},Lima", f"{usual},Cusco"]
    text = table(f"{header},onset", (f"{home},2020-03-01" for home in homes))
    everyone, some = (read(text, region, line_list=True) for region in ("Lima", f"Lima, {usual}"))
    assert (everyone.new.sum(), some.new.sum()) == (3, 2)
    assert both in doubts(everyone)
    assert "1 patient" in notes(some)

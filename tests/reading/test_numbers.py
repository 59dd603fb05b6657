"""Decimal marks and thousands."""

import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from tests.helpers.reading_tools import doubts, read


def test_decimal_settles_an_ambiguous_number():
    text = "date,total / 2020-03-01,1.234 / 2020-03-02,2.345"
    assert_array_equal(read(text, decimal=",").total, [1234, 2345])
    assert_array_equal(read(text, decimal=".").total, [1.234, 2.345])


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
    with pytest.raises(ek.DataError, match=f"1,234 on line {line}\\b"):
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
    assert ("1,234" in doubts(cases)) == flagged

"""Comparing numbers at the digits to which they are written."""

from decimal import Decimal


def assert_rounds_to(values, written):
    """`written` holds the expected numbers, apart by spaces, as in "3.154 0.691 130,546"."""
    expected = written.replace(",", "").split()
    places = [-Decimal(number).as_tuple().exponent for number in expected]
    ours = [f"{value:.{n}f}" for value, n in zip(values, places, strict=True)]
    assert ours == expected, f"{list(values)} do not round to {written}"

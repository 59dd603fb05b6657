"""Machinery for a course: checking exercises, and handing out lessons."""

from epikit.classroom.checks import Checks, Judge, Verdict
from epikit.classroom.forms import Wrong, date, day_number, number, numbers, option
from epikit.classroom.judging import Miss, call, choose, expect, near, returned
from epikit.classroom.listing import source

__all__ = [
    "Checks",
    "Judge",
    "Miss",
    "Verdict",
    "Wrong",
    "call",
    "choose",
    "date",
    "day_number",
    "expect",
    "near",
    "number",
    "numbers",
    "option",
    "returned",
    "source",
]

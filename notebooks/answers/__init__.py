"""The judges behind each lesson's `check`. They compute the answers, so reading them spoils."""

from pathlib import Path

from epikit.classroom.lesson import recognise_first_edition

__path__.append(str(Path(__file__).with_name("released")))
recognise_first_edition()

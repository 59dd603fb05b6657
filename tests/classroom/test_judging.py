import datetime
import inspect
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import epikit as ek
from epikit.classroom import (
    Checks,
    Wrong,
    call,
    date,
    day_number,
    expect,
    near,
    number,
    option,
    source,
)


@pytest.fixture
def check():
    checks = Checks()

    @checks.exercise("1")
    def doubles(function):
        if not near(number(call(function, 4)), 8):
            raise Wrong("It should <b>double</b>.")
        return "It doubles."

    return checks


@pytest.mark.parametrize("answer", [..., lambda x: ..., lambda x: ... * x, [1, ...]])
def test_an_untouched_exercise_waits(check, answer):
    assert check("1", answer).state == "waiting"


@pytest.mark.parametrize(
    ("answer", "reply"),
    [
        (8, "function itself"),
        (lambda x: None, "returns nothing"),
        (lambda x: x / 0, "ZeroDivisionError"),
        (lambda x: "eight", "it is text"),
        (lambda x: pd.Series([8, 8]), "it is a Series"),
        (lambda x: [1, [2, 3]], "it is a list"),
        (lambda x: float("nan"), "is nan"),
    ],
)
def test_a_slip_is_answered_without_a_traceback(check, answer, reply):
    verdict = check("1", answer)
    assert verdict.state == "wrong"
    assert reply in verdict.text


def test_progress_follows_the_latest_answer(check):
    check("1", lambda x: 2 * x)
    assert "Solved 1 of 1" in check.progress().text
    assert "<b>" not in check("1", lambda x: x)._repr_html_()
    assert "Still open: 1" in check.progress().text


def test_a_mistyped_check_says_how_it_is_written(check):
    with pytest.raises(ek.DataError, match=r'check\("1", function\)'):
        check("1")
    with pytest.raises(ek.DataError, match="no exercise '2'"):
        check("2", 5)


def reply(answer, right, slips=(), **options):
    try:
        expect(answer, right, "Wrong method.", slips, **options)
    except Wrong as wrong:
        return str(wrong)
    return "right"


def test_no_rounding_of_a_right_answer_is_called_a_wrong_method():
    rng = np.random.default_rng(0)
    for right in rng.choice([-1, 1], 150) * 10 ** rng.uniform(-4, 7, 150):
        slips = {2 * right: "Doubled.", -right: "The sign."}
        for digits in (2, 3, 5):
            assert reply(float(f"{right:.{digits}g}"), right, slips) == "right", right
        assert reply(float(f"{right:.1g}"), right, slips) in ("right", "Close: give more digits.")
        assert reply(float(f"{2 * right:.2g}"), right, slips) == "Doubled.", right
        assert reply(1.2345 * right, right, slips) == "Wrong method.", right


@pytest.mark.parametrize(
    "answer",
    [
        *(1250, "1,250", "1 250", "1.25e3", Fraction(2500, 2), np.int32(1250), np.array(1250.0)),
        *("1,250 cases", "about 1250 people", "1.25k", "R = 1250", "1250 days", "0.00125 Million"),
        *([1250], pd.Series([1250], ["Italy"]), pd.DataFrame([[1250]])),
        *(datetime.timedelta(1250), pd.Series([pd.Timedelta(days=1250)])),
    ],
    ids=repr,
)
def test_a_number_is_read_in_any_usual_form(answer):
    assert number(answer) == 1250


@pytest.mark.parametrize("answer", [True, np.True_, "1,25", "", None, (1, 250), pd.NA, pd.NaT, 1j])
def test_what_is_not_a_number_is_told_the_form(answer):
    assert "should be one number" in reply(answer, 1)


@pytest.mark.parametrize("answer", ["3 weeks", "3 May", "3 or 4", "3 hundred", "k", "1,25 days"])
def test_words_that_could_change_a_number_are_not_dropped(answer):
    assert "it is text" in reply(answer, 3)


def test_something_that_holds_the_number_is_told_how_to_get_it():
    fit = ek.fit(ek.Logistic, ek.load("covid19", "Italy"))
    assert '.params["K"]' in reply(fit, 1)
    assert 'as in ["K"]' in reply(fit.params, 1)
    assert "Pick out a column" in reply(fit.predict(), 1)


def test_a_right_answer_in_thousands_or_millions_is_told_so():
    assert "not in thousands" in reply(31, 30_800)
    assert "not in millions" in reply(2.19, 2_187_594)
    assert reply(0.000511, 511) == reply(45, 30_800) == "Wrong method."


def test_a_letter_may_come_with_its_reason_but_not_with_another_letter():
    for answer in ("b - they are totals", "B) It fades.", "(b): it fades", "b. The rate fades"):
        assert option(answer, "abcd") == "b"
    for answer in ("a) or b)", "a) b)", "a b", "a, b", "e) none of them"):
        with pytest.raises(Wrong, match="Answer with one of"):
            option(answer, "abcd")


def test_a_share_may_be_a_percentage():
    assert {reply(form, 0.391, share=True) for form in (0.39, 39, 39.1, "39 %")} == {"right"}
    assert reply("0.39%", 0.391, share=True) == "Wrong method."
    assert reply(61, 0.391, {0.609: "The rest."}, share=True) == "The rest."


def test_a_rounding_that_fits_a_slip_too_is_asked_for_more_digits():
    assert "more digits" in reply(1.5, 1.46, {1.54: "The wrong days."})
    assert reply(1.54, 1.46, {1.54: "The wrong days."}) == "The wrong days."


@pytest.mark.parametrize(
    "answer",
    [
        *("02/05/2021", "5/2/21", "2021-05-02", "2.5.2021", "2 May", "May 2nd, 2021"),
        *(datetime.date(2021, 5, 2), np.datetime64("2021-05-02"), pd.to_datetime(["2021-05-02"])),
    ],
    ids=repr,
)
def test_a_date_is_read_as_typed(answer):
    assert date(answer, around="2021-05-04") == pd.Timestamp("2021-05-02")
    assert day_number(answer, day_1="2021-04-01") == 32


@pytest.mark.parametrize("answer", ["May", "soon", 2 / 5 / 2021, pd.NaT, "31/31/2021"])
def test_what_is_not_a_date_is_told_the_form(answer):
    with pytest.raises(Wrong, match="should be a date"):
        date(answer, around="2021-05-04")


def test_an_option_is_known_however_it_is_written():
    assert option(ek.Logistic, ["Richards", "Logistic"]) == "Logistic"
    assert option("R>1", ["R < 1", "R > 1"]) == "R > 1"
    with pytest.raises(Wrong, match="one of 'a', 'b'"):
        option("a or b", "ab")


def test_source_shows_the_lines_that_run_without_the_docstring():
    listing = source(ek.SIR.solve)
    assert listing.file == "epikit/models/sir.py"
    assert listing.code.startswith("def solve(") and '"""' not in listing.code
    assert all(line in inspect.getsource(ek.SIR.solve) for line in listing.code.splitlines())
    assert "def R0(" in source(ek.SIR.R0).code
    with pytest.raises(ek.DataError, match="no Python code to show for a float"):
        source(2.0)


def test_a_percentage_with_its_sign_is_not_divided_by_a_hundred_again():
    expect("0.25%", 0.0025, "Divide by N.", share=True)
    with pytest.raises(Wrong):
        expect("25%", 0.0025, "Divide by N.", share=True)

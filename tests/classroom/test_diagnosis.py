"""A wrong answer whose cause is in the student's own working: a small slip, or the wrong fit."""

import sys

import numpy as np
import pytest

from epikit.classroom import Wrong, expect

FIT_JUDGE = """
import epikit as ek
from own_judges import check
from epikit.classroom import expect

@check.exercise("9.3")
def size(K):
    fit = ek.fit(ek.Logistic, ek.load("covid19", "Italy").loc[:"2020-04-10"], fixed={"r": 0.15})
    expect(K, fit.model.K, "Fit it.", rel=1e-4, digits=5, fits=[fit])
    return "Fitted."
"""
RIGHT_FIT = "ek.fit(ek.Logistic, april, fixed={'r': 0.15})"


@pytest.mark.parametrize(
    ("code", "meant"),
    [
        ("answer = 70 + 50 / 2", "answer = (70 + 50) / 2"),
        ("answer = 360 / 2 * 3  # a third of a half", "answer = 360 / (2 * 3)"),
        ("rate = 1 / 12 * 5\nanswer = 1 / rate", "rate = 1 / (12 * 5)"),
        ("answer = np.sqrt(1600) + 2000", "answer = np.sqrt(1600 + 2000)"),
        ("answer = np.sum(cases.new.iloc[-3])", "answer = np.sum(cases.new.iloc[-3:])"),
        ("answer = 0\nfor n in cases.new:\n    answer =+ n", "answer += n"),
        ("half, other = 30, 7\nanswer = 2 * other", "answer = 2 * half"),
        ("answer = 0.05 * 120", "answer = 0.5 * 120"),
    ],
)
def test_a_small_slip_is_shown_its_mended_line(student, code, meant):
    student.run_to("place")
    assert f"`{meant}`" in student.answer("9.1", code)


def test_so_is_one_in_a_function(student):
    student.run_to("shift")
    reply = student.answer("9.2", "def later(day):\n    return 2 * day + 3")
    assert "`return 2 * (day + 3)`" in reply


def test_a_wrong_method_is_not_mended_by_chance(student):
    student.run_to("place")
    rng = np.random.default_rng(0)
    for a, b, c, d in rng.uniform(1, 10, (15, 4)).round(3):
        reply = student.answer("9.1", f"answer = {a} * {b} + {c} / {d} * 3")
        assert "Did you mean" not in reply, reply


def test_a_number_is_mended_only_to_one_on_the_page(student):
    student.run_to("place")
    assert "Did you mean" not in student.answer("9.1", "answer = 183 - 132")


@pytest.mark.parametrize(
    ("code", "asked"),
    [
        ("57", True),
        ("1.9 * days", True),
        ("round(days / 16, 1) * 30", True),
        ("2 * days - 3", False),
    ],
)
def test_a_near_miss_is_asked_for_digits_only_if_it_may_have_lost_some(student, code, asked):
    student.run_to("place")
    assert ("Close" in student.answer("9.1", f"answer = {code}")) == asked


def test_the_search_repeats_no_effect_and_changes_no_value(student, tmp_path):
    student.run_to("place")
    student.run("mine", "seen = []")
    code = (
        "def note():\n    with open('log', 'a') as log:\n        log.write('x')\n    return 2\n"
        "two = note()\nprint('once')\nseen.append(1)\nanswer = 70 + 50 / two"
    )
    reply = student.answer("9.1", code)
    assert "`answer = (70 + 50) / two`" in reply
    assert reply.count("once") == 1
    assert (tmp_path / "home" / "log").read_text() == "x"
    assert student.run("after", "print(seen, answer)") == "[1] 95.0"


@pytest.mark.parametrize(
    ("exercise", "code", "remark"),
    [
        ("9.1", "mine = 3\nanswer = 1", "`mine` of line 1 is never used"),
        ("9.1", "x = 3\nx = 4\nanswer = x", "`x` of line 1 is never used"),
        ("9.2", "def later(day):\n    return 3", "never uses the `day`"),
        ("9.2", "def later(day):\n    day = 5\n    return day", "never uses the `day`"),
        ("9.2", "def later(day, week):\n    return day + week", "calls `later(day)`"),
        ("9.2", "N = day + 7\ndef later(day):\n    return N", "only inside its function"),
        ("9.2", "def later(day):\n    return shift[day]", "one of the lesson's functions"),
        ("9.2", "def later(day):\n    return day + len(cases)", "reads the notebook's `cases`"),
        ("9.1", "answer <- 60", "not `<-`"),
        ("9.1", "answer = ~60", "'about'"),
        ("9.1", "answer = 375 * 16 % 1", "remainder"),
        ("9.1", "answer = 0.5 * [100 + 20]", "round ones"),
        ("9.1", "answer = sum(10, 20, 30)", "one list"),
        ("9.1", "answer = [10, 60][2]", "counts from 0"),
        ("9.1", "answer = cases[2, 'new']", "`.loc[2, 'new']`"),
        ("9.1", "answer = 20 * length(cases)", "`len`"),
        ("9.1", "answer = np.sqrt[3600]", "round brackets"),
        ("9.1", "answer = sum(cases)", "column names"),
        ("9.1", "answer = days./0.5", "no dot"),
    ],
)
def test_a_loose_end_is_named(student, exercise, code, remark):
    student.run_to("shift", skipping=["9.1"])
    assert remark in student.answer(exercise, code)


@pytest.mark.parametrize(
    "code",
    [
        "(days + 1) % 7",
        "days < -1",
        "days < 2 * days",
        "(0,2*days)",
        "cases['new'] == cases.new.max()",
    ],
)
def test_sound_code_in_an_added_cell_gets_no_remark(student, code):
    student.run_to("place")
    assert student.run("mine", f"{code}\npass") == ""


def test_a_right_answer_is_told_of_no_loose_end(student):
    student.run_to("place")
    assert student.answer("9.1", "spare = 3\nanswer = 60").endswith("Sixty.")


def test_a_deleted_check_is_noticed_where_cells_have_ids(student):
    student.run_to("place")
    assert ('check("9.1", answer)' in student.run("9.1", "answer = 60")) == student.sends_ids


def test_a_check_of_another_name_is_noticed(student):
    student.run_to("place")
    assert "not given your answer" in student.run("9.1", 'answer = 60\ncheck("9.1", days)')


def test_a_wrong_answer_shows_the_numbers_behind_it(student):
    student.run_to("place")
    student.run("9.1", 'answer = 1000 * days\nreply = check("9.1", answer)')
    shown = student.shell.user_ns["reply"].small_print
    assert shown == "In this cell, answer = 30,000 and days = 30 (from an earlier cell)."


@pytest.fixture
def fitter(student, tmp_path):
    """A student at an exercise that asks for a fit."""
    (tmp_path / "home" / "fit_judge.py").write_text(FIT_JUDGE)
    student.run_to("imports")
    student.run("more", "import epikit as ek, fit_judge\nitaly = ek.load('covid19', 'Italy')")
    student.run("cut", "april = italy.loc[:'2020-04-10']")
    yield student
    del sys.modules["fit_judge"]


@pytest.mark.parametrize(
    ("typed", "for_", "advice"),
    [
        ("italy", "april", "to 31 July 2020, and should run from 15 February 2020 to 10 April"),
        ("ek.Richards", "ek.Logistic", "is of `Richards`, and should be of `Logistic`"),
        ("0.51", "0.15", 'has `fixed={"r": 0.51}`, and should have `fixed={"r": 0.15}`'),
        ("april, to='new'", "april", "follows `new`, and should follow `total`"),
        ("april, noise='negbin'", "april", 'needs `noise="normal"`'),
        ("ek.load('covid19', 'Spain').loc[:'2020-04-10']", "april", "table's `total` on"),
        ("(2 * april).astype('Int64').tz_localize('UTC')", "april", "table's `total` on"),
        ("april, bounds={'K': (0, 1e5)}", "april", "should have no `bounds`"),
    ],
)
@pytest.mark.parametrize("where", ["9.3", "added cell"])
def test_a_wrong_fit_is_told_how_it_differs(fitter, typed, for_, advice, where):
    working = f"K = {RIGHT_FIT.replace(for_, typed)}.model.K\n"
    if where == "added cell":
        fitter.run(where, working)
        working = ""
    assert advice in fitter.run("9.3", working + 'check("9.3", K)')


def test_a_right_fit_is_not_blamed(fitter):
    fitter.run("first try", "ek.fit(ek.Logistic, italy);")
    assert "made the right fit" in fitter.run("9.3", f'K = {RIGHT_FIT}.rmse\ncheck("9.3", K)')


def test_an_earlier_right_fit_does_not_excuse_this_cells(fitter):
    fitter.run("first try", f"{RIGHT_FIT};")
    code = 'K = ek.fit(ek.Logistic, april).model.K\ncheck("9.3", K)'
    assert "has no `fixed`" in fitter.run("9.3", code)


def test_the_judges_own_fit_is_not_taken_for_theirs(fitter):
    for _ in range(2):
        assert fitter.run("9.3", 'K = 5\ncheck("9.3", K)').endswith("Fit it.")


@pytest.mark.parametrize(
    ("answers", "reply"),
    [
        ([152_200, 17_760], "high has the right digits, but is 10 times too small"),
        ([15_220_000, 177_600], "low has the right digits, but is 100 times too large"),
        ([152_200, 300_000], "high: Read them."),
        ([152_200, "many"], "high should be one number"),
    ],
)
def test_of_several_answers_the_wrong_one_is_named(answers, reply):
    with pytest.raises(Wrong, match=f"^{reply}"):
        expect(answers, [152_207.5, 177_582.1], "Read them.", name=["low", "high"])

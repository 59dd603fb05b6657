"""Advice is certain or absent, and the count of solved exercises follows the page."""

import json
import shutil
import sys

import pytest

from epikit.classroom.cells import code_cells, text_of
from tests.helpers.paths import NOTEBOOKS
from tests.helpers.students import FRONT_ENDS, LESSON

JUDGES_OWN = "✗ Not yet. Add up Italy's."


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_an_answer_from_an_edited_cell_is_told_what_the_exercise_is_about(new_student, front_end):
    student = new_student(front_end)
    student.type("tables", LESSON["tables"].replace("country = 'Italy'", "country = 'India'"))
    student.run_to("shift")
    shown = student.answer("9.1", "answer = cases.new.sum()")
    assert "`cases`" in shown and "country = 'Italy'" in shown
    assert student.answer("9.1", "answer = days").endswith(JUDGES_OWN)
    student.run("tables", LESSON["tables"])
    student.run("data")
    assert student.answer("9.1", "answer = cases.new.max()").endswith(JUDGES_OWN)


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_lesson_3_changed_to_germany_names_known_and_italy(new_student, front_end, monkeypatch):
    student, lesson = new_student(front_end), NOTEBOOKS / "03_birth_death.ipynb"
    shutil.copy(lesson, student.file)
    monkeypatch.syspath_prepend(NOTEBOOKS)
    monkeypatch.setitem(sys.modules, "answers.lesson_3", None)  # so that this test's copy is undone
    del sys.modules["answers.lesson_3"]  # its `check` must belong to this kernel

    def run(marker, old="", new=""):
        (cell,) = [cell for cell in code_cells(lesson) if marker in text_of(cell)]
        student.ids[marker] = cell["id"]
        return student.run(marker, text_of(cell).replace(old, new))

    right = "(known.total.iloc[-1] - known.active.iloc[-1]) / known.active.sum()"
    run("import check")
    run("known = ", "Italy", "Germany")
    shown = run("mu_estimate = ", "...", right)
    assert "✗" in shown and "`known`" in shown
    assert "Italy" in shown.splitlines()[-1]  # in the advice, and not only in the judge's reply
    run("known = ")
    assert "✓ Right" in run("mu_estimate = ", "...", right)


def test_a_comment_or_an_added_print_is_no_edit(student):
    student.run("data", f"# Mine\n{LESSON['data']}\nprint(cases)")
    assert student.answer("9.1", "answer = cases.new.max()").endswith(JUDGES_OWN)


def test_a_check_in_a_scratch_cell_says_whose_value_it_used(student):
    student.run("own", "cases = cases * 2")
    assert "lesson's `cases`" in student.run("try", "check('9.1', cases.new.sum())")


@pytest.mark.parametrize(
    "code",
    [
        "answer = ((cases.new > 10) ^ (cases.new > 1000)).sum()",
        "answer = days * 2 % 7",
        "answer = (days > 1) ^ True + 0.0 if False else 3",
        "cases = 3\nanswer = cases",
    ],
)
def test_sound_python_gets_only_the_judges_reply(student, code):
    assert student.answer("9.1", code).endswith(JUDGES_OWN)


def test_a_solved_exercise_is_not_blamed_for_the_next(student):
    student.answer("9.1", "answer = 60")
    assert student.answer("9.10", "later = lambda day: 3").endswith("✗ Not yet. Add a week.")


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("answer = log(2)", "`np.log`"),
        ("answer = c", '"c"'),
        ("answer = 3 − 2", "Retype"),
        ("answer = 39%", "0.25"),
        ("answer = 2020-04-09", "quotation marks"),
        ("answer = 2days", "`*`"),
        ("answer = days(2)", "`*`"),
        ("answer = 1.5^2", "`**`"),
        ("answer = days^2", "`**`"),
        ("answer = [1, 2] / 2", "np.array"),
        ("answer = 1 < cases.new < 3", "&"),
        ("import epikit\nepikit.Logistic(1, 1, 1).K = 2", "replace("),
    ],
)
def test_a_common_error_gets_its_advice(student, code, advice):
    assert advice in student.answer("9.1", code)


def test_an_error_inside_a_students_function_gets_it_too(student):
    assert "`np.exp`" in student.answer("9.10", "def later(day): return exp(day)")


def test_a_skipped_cell_is_named_as_the_cause_and_a_typo_is_not(new_student):
    student = new_student()
    student.run_to("shift", skipping=["data"])
    assert "has not run" in student.answer("9.1", "answer = cases.new.sum()")
    assert "has not run" not in student.answer("9.1", "answer = casse.new.sum()")


def test_a_deleted_check_line_is_given_back(student):
    assert 'check("9.1", answer)' in student.run("9.1", "answer = 60")


def test_a_number_without_quotation_marks_keeps_its_last_zero(student):
    student.run("one", "check(9.10, lambda day: day + 7)")
    student.run("other", "check(9.1, 5)")
    assert student.names["check"].verdicts == {"9.10": ["right"], "9.1": ["wrong"]}
    assert "quotation marks" in student.run("both", "check(9.1, 60)\ncheck(9.10, abs)")


def test_a_right_check_in_any_cell_counts_until_that_cell_is_run_again(student):
    check = student.names["check"]
    student.answer("9.1", "answer = 60")
    student.run("blank copy", LESSON["9.1"])
    student.run("wrong try", "check('9.1', 1)")
    assert check.verdicts == {"9.1": ["right", "waiting", "wrong"]}
    assert "Solved 1 of 2" in student.run("progress")
    student.answer("9.1", "answer = 60 +")
    assert check.verdicts == {"9.1": ["error", "waiting", "wrong"]}
    assert "Solved 0 of 2" in student.run("progress")


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_saved_ticks_count_only_where_the_open_file_is_known(new_student, front_end):
    student = new_student(front_end)
    ticked = {"data": {"text/plain": ["✓ Right."]}}
    cell = {"cell_type": "code", "source": LESSON["9.1"], "outputs": [ticked]}
    student.file.write_text(json.dumps({"cells": [cell]}))
    student.run("imports")
    shown = student.run("progress")
    if front_end in ("jupyterlab", "vs code"):  # and Exercise 9.10 has been cut
        assert "Solved 1 of 1" in shown and "saved file" in shown
    else:
        assert "Solved 0 of 2" in shown and "saved file" not in shown

"""The lesson's cells take back what they need, and editing one changes the lesson."""

import json

import pytest

from epikit.classroom import cells
from tests.helpers.students import FRONT_ENDS, LESSON, REPORT, WITH_IDS

SPOILERS = {
    "days = 1": "days",  # read only through the lesson's function
    "cases = None": "cases",
    "cases['new'] = 0": "cases",
    "cases.loc[3] = 40": "cases",
    "wave.r = 9": "wave",
    "max = 5": "max",
    "def shift(): pass": "shift",
    "import math as cases": "cases",
    "for days in range(3): pass": "days",
    "%%capture\ndays = 2": "days",
    "days = 1\n1 / 0": "days",
}


@pytest.mark.parametrize("front_end", WITH_IDS)
@pytest.mark.parametrize(("code", "name"), SPOILERS.items())
def test_a_lessons_cell_takes_back_what_a_scratch_cell_replaced(new_student, front_end, code, name):
    student = new_student(front_end)
    student.run_to("shift")
    assert "my_" not in student.run("own", code)
    theirs = student.names[name]
    shown = student.run("report")
    assert shown.startswith(REPORT) and f"`my_{name}`" in shown
    assert student.names[f"my_{name}"] is theirs
    assert student.run("report") == REPORT


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_an_exercise_is_the_students_in_every_front_end(new_student, front_end):
    student = new_student(front_end)
    student.run_to("shift")
    assert "✓ Right" in student.answer("9.1", "days = cases = 60\nanswer = days")
    assert student.run("report").startswith(REPORT)


def test_an_exercise_takes_back_only_what_it_reads(student):
    student.run("own", "cases, days = None, 7")
    shown = student.answer("9.1", "answer = cases.new.sum()")
    assert "✓ Right" in shown and "`my_cases`" in shown
    assert student.names["days"] == 7


def test_an_exercise_may_loop_over_a_name_that_its_function_reads(student):
    student.run("own", "country = 'India'\ndef total(): return sum(by_day[country])")
    shown = student.answer("9.1", "for country in ['India', 'Italy']:\n    answer = total()")
    assert "✓ Right" in shown and "my_" not in shown


def test_a_name_that_no_later_cell_needs_brings_no_note(new_student):
    for front_end in FRONT_ENDS:
        student = new_student(front_end)
        student.run_to("shift")
        assert student.run("own", "spare, days = 5, 30") == ""
        assert student.run("report") == REPORT
        assert student.names["spare"] == 5


def test_ipythons_own_names_are_not_taken_for_the_students(student):
    shown = student.answer("9.1", "exit, quit, open\n%pwd\nanswer = 60")
    assert shown.endswith("Sixty.")


def test_a_deleted_name_and_a_drawn_from_generator_come_back(student):
    student.run("own", "del cases\nfirst = rng.integers(1000)")
    assert student.run("report").startswith(REPORT)
    assert student.run("draw").startswith(str(student.names["first"]))


def test_a_students_own_my_name_is_not_overwritten(student):
    student.run("own", "my_days, days = 'precious', 2")
    assert "`my_days_2`" in student.run("report")
    student.run("again", "days = 3")
    student.run("report")
    assert (student.names["my_days"], student.names["my_days_2"]) == ("precious", 3)


@pytest.mark.parametrize(
    "code",
    [
        "def mine(): return days",
        "mine = {'a': lambda: days}",
        "import functools\n@functools.cache\ndef mine(): return days",
        "class mine:\n    def get(self): return [days for _ in 'a']",
    ],
)
def test_the_note_names_a_function_of_theirs_that_reads_the_name(student, code):
    student.run("own", f"days = 1\n{code}")
    shown = student.run("report")
    assert "`mine`" in shown and "`shift`" not in shown


@pytest.mark.parametrize("front_end", FRONT_ENDS)
@pytest.mark.parametrize("has_run", [True, False])
@pytest.mark.parametrize("is_saved", [True, False])
def test_editing_a_lessons_cell_changes_the_lesson(new_student, front_end, has_run, is_saved):
    student = new_student(front_end)
    student.run_to("shift" if has_run else "tables")
    student.type("data", "days = 5\ncases = pd.DataFrame({'new': by_day['India']})")
    if is_saved:
        student.save()
    for key in ("data", "model", "shift"):
        student.run(key)
    assert student.run("report") == "5 6 0.5 2"
    student.answer("9.1", "answer = days = 0")
    assert student.run("report").startswith("5 6 0.5 2")


@pytest.mark.parametrize("front_end", ["vs code", "nbclient"])
def test_a_cell_that_may_be_either_changes_nothing_and_says_what_differs(new_student, front_end):
    student = new_student(front_end)
    student.run_to("shift")
    shown = student.run("own", "days, spare = 5, 5")
    assert "`days`" in shown and "spare" not in shown
    assert student.run("report") == "5 60 0.5 2"
    student.run("progress")
    assert "`wave`" in student.run("after the last cell", "wave = None")


@pytest.mark.parametrize("front_end", ["vs code", "nbclient"])
def test_the_saved_file_tells_an_added_cell(new_student, front_end):
    student = new_student(front_end)
    student.type("own", "days = 5")
    student.save()
    student.run_to("shift")
    assert student.run("own") == ""
    assert student.run("report").startswith(REPORT)


@pytest.mark.parametrize("front_end", WITH_IDS)
def test_an_edited_copy_of_a_lessons_cell_is_the_students(new_student, front_end):
    student = new_student(front_end)
    student.run_to("shift")
    student.run("copy", LESSON["data"])
    student.run("copy", LESSON["data"].replace("30", "31"))
    assert student.run("report").startswith(REPORT)


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_a_name_that_the_lesson_makes_only_later_is_the_students(new_student, front_end):
    student = new_student(front_end)
    student.run_to("tables")
    assert student.run("own", "wave = 1") == ""
    assert student.answer("9.1", "answer = wave = wave + 1").endswith("Italy's.")
    assert student.answer("9.1", "answer = wave * 30").endswith("Sixty.")


def test_a_handouts_own_cells_are_the_lessons(new_student):
    student = new_student()
    student.type("teacher's", "days = 14")
    student.save(epikit={"cell_ids": list(student.ids.values())})
    student.run_to("shift")
    student.run("teacher's")
    student.run("own", "days = 1")
    assert student.run("report").startswith("14 60")


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_a_released_lesson_is_known_by_its_ids_alone(new_student, front_end, tmp_path, monkeypatch):
    student = new_student(front_end)
    student.file.unlink(missing_ok=True)
    (tmp_path / "notebooks" / "lesson.ipynb").unlink()
    record = tmp_path / "record.json"
    record.write_text(json.dumps({"own_judges": {"cell_ids": list(student.ids.values())}}))
    monkeypatch.setattr(cells, "SECOND_EDITION", record)
    student.run_to("shift")
    student.answer("9.1", "answer = days = 0")
    assert student.run("report").startswith(REPORT)


def test_a_students_value_in_place_of_a_skipped_cells_is_mentioned(new_student):
    student = new_student()
    student.run_to("model", skipping=["data"])
    student.run("own", "days = 2")
    assert "your own `days`" in student.run("shift")

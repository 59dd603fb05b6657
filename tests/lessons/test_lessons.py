"""Each lesson, worked as students would: with their own names, wrongly, rightly, and by slider."""

import re
import runpy
from dataclasses import dataclass
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from epikit.classroom.names import names_in
from epikit.classroom.replies import COLOURS
from tests.helpers.paths import HELPERS, NOTEBOOKS
from tools import lesson_time

ANSWERS = Path(__file__).with_name("answers")
LESSONS = sorted(NOTEBOOKS.glob("*.ipynb"))
FOLDED = {"hint": "Hint", "solution": "Solution", "reveal": "What happens"}
CHECKS = re.compile(r"^check[.(]", re.MULTILINE)
DEFINES = re.compile(r"^(def|class) ", re.MULTILINE)
NUMBER = re.compile(r"(?<![\w.,:/-])[-−]?\d+(?:,\d{3})*(?:\.\d+)?(?![\w:/-])")
NOT_A_QUANTITY = re.compile(r"(?i)\b(exercise|lesson|section|table|equation|to)s? \d\.\d+|#+ \d+\.")


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def shown(cell):
    """The text under a cell, without the notes on names."""
    data = [{"text/plain": out.get("text", "")} | out.get("data", {}) for out in cell.outputs]
    return "".join(
        one["text/plain"] for one in data if f"5px solid {COLOURS['note']}" not in str(one)
    )


@dataclass
class Exercise:
    cell: nbformat.NotebookNode
    solution: str

    @property
    def check(self):
        return self.cell.source.splitlines()[-1]

    @property
    def name(self):
        return re.match(r'check\("([\d.]+)"', self.check)[1]

    @property
    def arguments(self):
        return self.check.removesuffix(")").split(", ")[1:]

    @property
    def variants_needed(self):
        if DEFINES.search(self.cell.source):
            return 1
        if len(self.arguments) == 1 and '"a", "b"' in self.cell.source:
            return 0
        return 3


def exercises(notebook):
    found = []
    for place, cell in enumerate(notebook.cells):
        if tagged(cell, "exercise"):
            hint, solution = notebook.cells[place + 1 : place + 3]
            assert tagged(hint, "hint") and tagged(solution, "solution"), cell.source
            code = re.findall(r"```python\n(.*?)```", solution.source, re.DOTALL)
            found.append(Exercise(cell, "\n".join(code)))
    return found


def answers(path):
    return runpy.run_path(str(ANSWERS / f"{path.stem}.py"))


def lessons_own(cells):
    return [cell for cell in cells if cell.cell_type == "code" and not tagged(cell, "exercise")]


def read_from_above(cells):
    """The names that these cells read before any of them has set it."""
    read, bound = set(), set()
    for cell in lessons_own(cells):
        read |= names_in(cell.source).read - bound
        bound |= names_in(cell.source).bound
    return read


def made_by_lesson(notebook):
    return set().union(*(names_in(cell.source).bound for cell in lessons_own(notebook.cells)))


def numbers_in_view(notebook):
    texts = []
    for cell in notebook.cells:
        if cell.cell_type == "code" and not CHECKS.search(cell.source):
            texts += [cell.source, shown(cell)]
        elif cell.cell_type == "markdown" and not any(tagged(cell, tag) for tag in FOLDED):
            texts.append(NOT_A_QUANTITY.sub("", cell.source))
    found = NUMBER.findall("\n".join(texts))
    return {float(text.replace(",", "").replace("−", "-")) for text in found}


def trial(kind, code, *expect, crashes=False):
    tags = ["raises-exception"] if crashes else []
    return new_code_cell(code, metadata={"kind": kind, "expect": list(expect), "tags": tags})


def taking_every_name(notebook, exercise):
    """Tries at the exercise that spoil each name that the cells below it read."""
    below = notebook.cells[notebook.cells.index(exercise.cell) + 1 :]
    # A function from one step of a build is used in the next, and reads what Python would give it.
    functions = [one.solution for one in exercises(notebook) if DEFINES.search(one.solution)]
    in_use = {"check"}.union(*(names_in(solution).read for solution in functions))
    names = sorted(read_from_above(below) - in_use)
    blank_check = f'check("{exercise.name}"{", ..." * len(exercise.arguments)})'
    take = f"{' = '.join(['spare', *names])} = 'mine'"
    return [trial("names", f"{take}\n{blank_check}", "is waiting")]


def answering(exercise, wrong, right):
    def answer(kind, code, *expect):
        return trial(kind, f"{code}\n{exercise.check}", *expect)

    cells = [answer("wrong", code, "✗ Not yet", phrase) for code, phrase in wrong]
    for variant in right:
        code, reply = (variant, "✓ Right") if isinstance(variant, str) else variant
        cells.append(answer("right", code, reply))
    return [*cells, answer("solution", exercise.solution, "✓ Right")]


def copying(exercise, on_the_page):
    copied = f"__import__('runpy').run_path({str(HELPERS / 'copying.py')!r})['copied']"
    arguments = f"check.judges['{exercise.name}'], [{', '.join(exercise.arguments)}]"
    return trial("copied", f"{copied}({arguments}, {sorted(on_the_page)})", "[]")


@pytest.fixture(scope="module", params=LESSONS, ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture(scope="module")
def stored(path):
    return nbformat.read(path, 4)


@pytest.fixture(scope="module")
def worked(path):
    """The lesson after one run in which every exercise was tried in every way, and then solved."""
    notebook = nbformat.read(path, 4)
    wrong, right = answers(path), answers(path).get("RIGHT", {})
    on_the_page, added = numbers_in_view(notebook), []
    for exercise in exercises(notebook):
        by_chance = set(wrong.get("BY_CHANCE", {}).get(exercise.name, []))
        cells = answering(exercise, wrong["WRONG"][exercise.name], right.get(exercise.name, []))
        cells.append(copying(exercise, on_the_page - by_chance))
        added.append((exercise.cell, cells + taking_every_name(notebook, exercise)))
    for cell, cells in added:
        after = notebook.cells.index(cell) + 1
        notebook.cells[after:after] = cells
    drive = f"import runpy\nrunpy.run_path({str(HELPERS / 'drive.py')!r})['drive_all']()"
    read_by_sliders = ", ".join(sorted(made_by_lesson(notebook)))
    notebook.cells += [
        new_code_cell("check.progress()"),
        # Like an exercise, this takes back the names that the last one spoiled.
        new_code_cell(f'if not check:\n    check("0", {read_by_sliders})\n{drive}'),
    ]
    resources = {"metadata": {"path": str(path.parent)}}
    NotebookClient(notebook, timeout=900, resources=resources, store_widget_state=False).execute()
    return notebook


def trials(worked, kind):
    return [cell for cell in worked.cells if cell.metadata.get("kind") == kind]


def assert_as_expected(cells, quote=lambda cell: cell.source):
    failures = [
        f"{quote(cell)}\n  gave {shown(cell)!r}\n  not  {cell.metadata.expect}"
        for cell in cells
        if not all(phrase in shown(cell) for phrase in cell.metadata.expect)
    ]
    assert not failures, "\n\n".join(failures)


def test_page_has_exercises_that_wait_and_do_not_stop_run_all(stored):
    assert len(exercises(stored)) >= 5
    for exercise in exercises(stored):
        assert "is waiting" in shown(exercise.cell), exercise.check
        assert tagged(exercise.cell, "raises-exception"), exercise.check


def test_page_numbers_its_exercises_in_reading_order(path, stored):
    numbers = [exercise.name for exercise in exercises(stored)]
    assert numbers == [f"{int(path.name[:2])}.{n}" for n in range(1, len(numbers) + 1)]
    last_code = [cell for cell in stored.cells if cell.cell_type == "code"][-1]
    assert last_code.source.endswith("check.progress()")


def test_core_fits_its_class_with_time_to_talk(stored):
    length = lesson_time.length(lesson_time.core(stored))
    assert length.words <= 2800
    assert length.minutes <= lesson_time.stated_minutes(stored) - 10


def test_core_has_the_student_build_something(path, stored):
    core = lesson_time.core(stored)
    steps = [
        exercise
        for exercise in exercises(stored)
        if exercise.cell in core and "build, step" in core[core.index(exercise.cell) - 1].source
    ]
    lines = [  # those that the student writes
        line
        for step in steps
        for line in step.solution.splitlines()
        if line not in step.cell.source
    ]
    assert path.name.startswith("00") or (len(steps) >= 2 and 8 <= len(lines) <= 20), len(lines)


def test_page_folds_each_thing_in_a_cell_of_its_own(stored):
    for cell in stored.cells:
        for tag, summary in FOLDED.items():
            if tagged(cell, tag):
                assert cell.source.startswith(f"<details><summary>{summary}</summary>"), cell.source
                assert cell.source.endswith("</details>"), cell.source
                assert cell.source.count("<details>") == 1, cell.source


def test_page_folds_the_answer_to_every_prediction(stored):
    waiting = None
    for cell in stored.cells:
        asks = cell.cell_type == "markdown" and "**Predict" in cell.source
        if asks or tagged(cell, "exercise"):
            assert not waiting, f"No cell tagged 'reveal' follows:\n{waiting}"
        if asks:
            waiting = cell.source
        elif tagged(cell, "reveal"):
            waiting = None
    assert not waiting, f"No cell tagged 'reveal' follows:\n{waiting}"


def test_page_describes_every_picture(stored):
    for cell, following in zip(stored.cells, stored.cells[1:], strict=False):
        if any("image/png" in out.get("data", {}) for out in cell.get("outputs", [])):
            assert following.source.startswith("*Figure:"), cell.source


def test_page_has_enough_answers_to_try(path, stored):
    wrong, right = answers(path)["WRONG"], answers(path).get("RIGHT", {})
    assert {*wrong, *right} <= {exercise.name for exercise in exercises(stored)}
    for exercise in exercises(stored):
        assert wrong[exercise.name], exercise.name
        assert len(right.get(exercise.name, [])) >= exercise.variants_needed, exercise.name


def test_solutions_pass(worked):
    assert_as_expected(trials(worked, "solution"))
    assert shown(worked.cells[-2]).startswith("✓ Solved")


def test_wrong_answers_are_told_why_not(worked):
    assert_as_expected(trials(worked, "wrong"))


def test_right_answers_pass_or_are_told_only_what_to_change(worked):
    assert_as_expected(trials(worked, "right"))
    for cell in trials(worked, "right"):
        assert re.search("✓ Right|Close: |should be|Answer with", shown(cell)), cell.source


def test_no_answer_can_be_copied_from_the_page(worked):
    assert_as_expected(
        trials(worked, "copied"), quote=lambda cell: re.search(r"judges\[.*?\]", cell.source)[0]
    )


def test_page_keeps_its_names_apart_from_the_exercises(stored):
    for exercise in exercises(stored):
        below = stored.cells[stored.cells.index(exercise.cell) + 1 :]
        solved = names_in(f"{exercise.solution}\n{exercise.check}")
        assert not solved.bound & read_from_above(below) & made_by_lesson(stored), exercise.check
        for cell in lessons_own(below):  # or the exercise would not work after Run All
            assert not solved.read & names_in(cell.source).bound, (exercise.check, cell.source)


def test_no_answer_and_no_name_changes_the_rest_of_the_lesson(stored, worked):
    assert_as_expected(trials(worked, "names"))
    after = {cell.id: cell for cell in worked.cells}
    for cell in stored.cells:
        is_stored = cell.cell_type == "code" and not tagged(cell, "unstored")
        if is_stored and not CHECKS.search(cell.source):
            assert shown(after[cell.id]) == shown(cell), cell.source


def test_every_slider_goes_to_both_ends(worked):
    assert int(shown(worked.cells[-1])) >= 1

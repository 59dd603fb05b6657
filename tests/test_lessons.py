"""Each lesson, worked as a student would: wrong answers, then the solutions, then the sliders."""

import re
import runpy
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

ROOT = Path(__file__).parents[1]
LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def exercises(notebook):
    """Each exercise's number, its cell, its check line and its solution's code."""
    for cell, folded in zip(notebook.cells, notebook.cells[1:], strict=False):
        if tagged(cell, "exercise"):
            check = cell.source.splitlines()[-1]
            assert tagged(folded, "solution"), check
            hint, solution = folded.source.split("<summary>Solution</summary>")
            assert "<summary>Hint</summary>" in hint, check
            code = "\n".join(re.findall(r"```python\n(.*?)```", solution, re.DOTALL))
            yield re.match(r'check\("([\d.]+)"', check)[1], cell, check, code


def shown(cell):
    parts = (out.get("text") or out.get("data", {}).get("text/plain", "") for out in cell.outputs)
    return "".join(parts)


@pytest.fixture(scope="module", params=LESSONS, ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture(scope="module")
def stored(path):
    return nbformat.read(path, 4)


@pytest.fixture(scope="module")
def worked(path):
    """The lesson after a run in which every exercise got its wrong answers, then its solution."""
    notebook = nbformat.read(path, 4)
    wrong = runpy.run_path(str(ROOT / "tests" / "wrong_answers" / f"{path.stem}.py"))["WRONG"]
    for name, cell, check, solution in list(exercises(notebook)):
        tries = [(code, "✗ Not yet", phrase) for code, phrase in wrong[name]]
        assert tries, f"exercise {name} has no wrong answer to test"
        after = notebook.cells.index(cell) + 1
        notebook.cells[after:after] = [
            new_code_cell(f"{code}\n{check}", metadata={"expect": expect})
            for code, *expect in [*tries, (solution, "✓ Right")]
        ]
    drive = f"import runpy\nrunpy.run_path({str(ROOT / 'tests' / 'drive.py')!r})['drive_all']()"
    notebook.cells += [new_code_cell("check.progress()"), new_code_cell(drive)]
    resources = {"metadata": {"path": str(path.parent)}}
    NotebookClient(notebook, timeout=900, resources=resources, store_widget_state=False).execute()
    return notebook


def test_untouched_exercises_wait(stored):
    cells = [cell for _, cell, _, _ in exercises(stored)]
    assert len(cells) >= 5
    for cell in cells:
        assert "is waiting" in shown(cell), cell.source


def test_solutions_pass_and_wrong_answers_are_told_why_not(worked):
    for cell in worked.cells:
        for phrase in cell.metadata.get("expect", []):
            assert phrase in shown(cell), f"{cell.source}\n{shown(cell)}"
    assert shown(worked.cells[-2]).startswith("✓ Solved")


def test_answering_leaves_the_rest_of_the_lesson_as_it_was(stored, worked):
    after = {cell.id: cell for cell in worked.cells}
    for cell in stored.cells:
        if cell.cell_type == "code" and "check" not in cell.source:
            assert shown(after[cell.id]) == shown(cell), cell.source


def test_every_slider_goes_to_both_ends(worked):
    assert int(shown(worked.cells[-1])) >= 1


def test_every_picture_is_described(stored):
    for cell, following in zip(stored.cells, stored.cells[1:], strict=False):
        if any("image/png" in out.get("data", {}) for out in cell.get("outputs", [])):
            assert following.source.startswith("*Figure:"), cell.source

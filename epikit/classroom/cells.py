"""Which of the cells that a kernel is given are the lesson's own.

A kernel sees only a cell's text and, from JupyterLab, its id. Both are looked for in the lesson.
"""

import ast
import json
import os
import re
import warnings
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import pairwise
from pathlib import Path
from typing import Any

from IPython import get_ipython
from IPython.core.inputtransformer2 import TransformerManager

from epikit.classroom.values import globals_in
from epikit.tables import COURSE

CHECK_LINE = re.compile(r"""^[^#\n]*\bcheck\(\s*["']?([\w.]+)["']?\s*,""", re.MULTILINE)
SHORT_ID = re.compile(r"[0-9a-f]{8}")  # as lessons are stored; JupyterLab gives new cells long ones
LITERAL = re.compile(r"""'.*?'|".*?"|\d[\d._]*""")  # what a student edits to explore
NUMBER = re.compile(r"(?<![\w.])(\d+(?:[,_]\d{3})*(?:\.\d+)?)(%?)")
ALIKE_IN_PLACE = 0.6  # the share of its text that an edited cell keeps, when it is due to run
ALIKE_OUT_OF_TURN = 0.8

Stored = dict[str, Any]  # a cell, as a notebook's file holds it


@dataclass(eq=False)
class Cell:
    """A code cell of the lesson as it was handed out."""

    text: str
    id: str | None
    exercise: str | None
    binds: set[str]
    above: str  # the text just above it: for an exercise, the question
    has_run: bool = False
    crashed: bool = False
    ran_as: str | None = None  # its id in the student's file, if the front end tells
    values: dict[str, Any] = field(default_factory=dict)  # what it last gave its names


class LessonCells:
    """The lesson's code cells, and how far the student has come through them."""

    def __init__(self, stored: list[Stored]) -> None:
        self.cells = []
        for cell in stored:
            text = text_of(cell)
            above = cell.get("text above", "")
            self.cells.append(
                Cell(text, cell.get("id"), exercise_in(text), names_bound(text), above)
            )
        self.numbers = numbers_in("\n".join(map(_all_that_shows, stored)))
        self.names = {name for cell in self.cells if not cell.exercise for name in cell.binds}
        self.due = 0

    def identify(self, text: str, cell_id: str | None) -> Cell | None:
        """The lesson's cell that is about to run, edited or not. None for a student's own."""
        exercise = exercise_in(text)
        ahead_first = self.cells[self.due :] + self.cells[: self.due]
        if exercise:
            found = [cell for cell in ahead_first if cell.exercise == exercise]
        else:
            found = [cell for cell in ahead_first if cell_id and cell_id in (cell.id, cell.ran_as)]
            found += [cell for cell in ahead_first if cell.text == text]
            found = found or self._edited(text, cell_id)
        if not found:
            return None
        cell = found[0]
        cell.has_run, cell.ran_as = True, cell.ran_as or cell_id
        self.due = self.cells.index(cell) + 1
        return cell

    def _edited(self, text: str, cell_id: str | None) -> list[Cell]:
        binds = names_bound(text)

        def is_like(cell: Cell, share: float) -> bool:
            if cell.exercise or not cell.binds or not cell.binds <= binds:
                return False
            shapes = LITERAL.sub("0", cell.text), LITERAL.sub("0", text)
            return SequenceMatcher(None, *shapes, autojunk=False).ratio() >= share

        due = [cell for cell in self.cells[self.due : self.due + 1] if not cell.has_run]
        found = [cell for cell in due if is_like(cell, ALIKE_IN_PLACE)]
        if cell_id is None:  # an id would have told an edit from a copy
            have_run = [cell for cell in self.cells if cell.has_run]
            found += [cell for cell in have_run if is_like(cell, ALIKE_OUT_OF_TURN)]
        return found

    def values_above(self) -> dict[str, Any]:
        """The lesson's names as the cells above the present one left them."""
        return {
            name: value for cell in self.cells[: self.due] for name, value in cell.values.items()
        }

    def exercise_at(self, cell_id: str | None) -> Cell | None:
        """The exercise that was handed out in the cell of this id."""
        found = [cell for cell in self.cells if cell.exercise and cell_id and cell.id == cell_id]
        return found[0] if found else None

    def exercises_below(self) -> set[str]:
        return {cell.exercise for cell in self.cells[self.due :] if cell.exercise}

    def skipped(self, name: str) -> bool:
        """Whether the nearest cell above that sets this name has yet to run to its end."""
        setters = [cell for cell in self.cells[: self.due] if name in cell.binds]
        return bool(setters) and (setters[-1].crashed or not setters[-1].has_run)


def _all_that_shows(cell: Stored) -> str:
    outputs = cell.get("outputs", [])
    printed = [one.get("text") or one.get("data", {}).get("text/plain", "") for one in outputs]
    return "\n".join([cell.get("text above", ""), text_of(cell), *map("".join, printed)])


def numbers_in(text: str) -> set[float]:
    """The numbers in prose or code. 16% counts as 16 and as 0.16."""
    found = set()
    for figures, percent in NUMBER.findall(text.replace("{,}", ",")):
        plain = re.sub("[,_]", "", figures)
        found.add(float(plain))
        if percent:
            found.add(float(f"{plain}e-2"))
    return found


def handed_out(module: str) -> list[Stored]:
    """The code cells of the lesson that imports this module of judges. Empty if none is found.

    The course's own copy is best, as it has none of the student's cells, and Colab has no other.
    It serves unless the student's notebook is another edition: a teacher's, or an older one.
    """
    ours = _lesson_among(sorted((COURSE / "notebooks").glob("*.ipynb")), module)
    theirs = _lesson_among([open_notebook()], module)
    theirs = theirs or _lesson_among(_notebooks_here(), module)
    has_our_cells = {cell.get("id") for cell in ours} <= {cell.get("id") for cell in theirs}
    if not theirs or (has_our_cells and _exercises(theirs) == _exercises(ours)):
        return ours
    return theirs


def _notebooks_here() -> list[Path]:
    """An updated folder may hold a lesson with and without a setup cell: those like this one."""
    paths = sorted(Path().glob("*.ipynb"))
    is_set_up = "prepare" in getattr(get_ipython(), "user_ns", {})
    return [path for path in paths if has_setup(code_cells(path)) == is_set_up] or paths


def has_setup(cells: list[Stored]) -> bool:
    return any("epikit.classroom.lesson" in text_of(cell) for cell in cells)


def _lesson_among(paths: list[Path], module: str) -> list[Stored]:
    """Of the notebooks that import the module, the one with most exercises and least else."""
    imports_judges = re.compile(rf"\b(from|import) {re.escape(module)}\b")
    notebooks = [_without_additions(code_cells(path)) for path in paths]
    users = [cells for cells in notebooks if any(map(imports_judges.search, map(text_of, cells)))]
    return max(users, key=lambda cells: (len(_exercises(cells)), -len(cells)), default=[])


def _without_additions(cells: list[Stored]) -> list[Stored]:
    """Leave out the cells added in JupyterLab, unless a new exercise shows them a teacher's."""
    stored = [cell for cell in cells if SHORT_ID.fullmatch(cell.get("id", ""))]
    if _exercises(stored) == _exercises(cells):
        return stored
    return cells


def _exercises(cells: list[Stored]) -> set[str | None]:
    return {exercise_in(text_of(cell)) for cell in cells} - {None}


def open_notebook() -> Path:
    """The file that Jupyter's server started this kernel for. Elsewhere, a path with no file."""
    return Path(Path(os.environ.get("JPY_SESSION_NAME", "")).name)


def saved_ticks() -> set[str]:
    """The exercises with a tick in the open notebook, as it was last saved."""
    ticks = set()
    for cell in code_cells(open_notebook()):
        exercise = exercise_in(text_of(cell))
        shown = [output.get("data", {}).get("text/plain", "") for output in cell.get("outputs", [])]
        if exercise and any("".join(text).startswith("✓ Right") for text in shown):
            ticks.add(exercise)
    return ticks


def code_cells(path: Path) -> list[Stored]:
    pairs = pairwise([{}, *stored_cells(path)])
    return [
        cell | {"text above": text_of(above)}
        for above, cell in pairs
        if cell["cell_type"] == "code"
    ]


def stored_cells(path: Path) -> list[Stored]:
    try:
        return [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def text_of(cell: Stored) -> str:
    return "".join(cell.get("source", "")).strip()


def exercise_in(text: str) -> str | None:
    """The number of the exercise that this code checks, even if the code has a typo."""
    found = CHECK_LINE.findall(text)
    return found[-1] if found else None


def _compiled(text: str, flags: int = 0) -> Any:
    """A cell's code or, with the flag for it, its tree. An unreadable cell counts as empty."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the kernel gives them when the cell runs
            return compile(TransformerManager().transform_cell(text), "cell", "exec", flags)
    except (SyntaxError, ValueError):
        return compile("", "cell", "exec", flags)


def names_used(text: str) -> set[str]:
    """The global names that this code reads."""
    return globals_in(_compiled(text))


def tree_of(text: str) -> ast.AST:
    return _compiled(text, ast.PyCF_ONLY_AST)


def names_bound(text: str) -> set[str]:
    """The global names that this code assigns, defines or imports."""
    waiting: list[ast.AST] = [tree_of(text)]
    names = set()
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif not isinstance(node, ast.comprehension):
            waiting.extend(ast.iter_child_nodes(node))
    return names

"""Which of the cells that a kernel is given are the lesson's own.

A kernel sees a cell's text and, from some front ends, an id. JupyterLab and Colab send the id that
the notebook stores. VS Code sends one of its own, which is learnt when a cell first runs with its
exact text. nbclient sends none. What neither id nor text decides is left undecided.
"""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from IPython import get_ipython

from epikit.tables import COURSE

CHECK_LINE = re.compile(r"""^[^#\n]*\bcheck\(\s*["']?([\w.]+)["']?\s*,""", re.MULTILINE)
IMPORTS_CHECK = re.compile(r"^from ([\w.]+) import [^#\n]*\bcheck\b", re.MULTILINE)
SECOND_EDITION = Path(__file__).with_name("second_edition.json")

Stored = dict[str, Any]  # a cell, as a notebook's file holds it
Author = Literal["lesson", "exercise", "student", "unknown"]


@dataclass(eq=False)
class Cell:
    """A code cell of the lesson, as it was handed out."""

    id: str
    text: str
    has_run: bool = False


class LessonCells:
    """The code cells of the lesson that imports `check` from a module."""

    def __init__(self, module: str) -> None:
        self.path = _lesson_among([open_notebook()], module)
        self.path = self.path or _lesson_among(list(Path().glob("*.ipynb")), module)
        course_copy = _lesson_among(list((COURSE / "notebooks").glob("*.ipynb")), module)
        # A teacher's handout lists its own cells. A lesson that is none of ours is taken whole.
        handout = _notebook(self.path).get("metadata", {}).get("epikit", {}).get("cell_ids")
        stored = code_cells(course_copy if course_copy and not handout else self.path)
        self.ids = set(handout or _released_ids(module) or [cell.get("id") for cell in stored])
        self.cells = [Cell(c.get("id", ""), text_of(c)) for c in stored if c.get("id") in self.ids]
        self.learnt_ids: dict[str, Cell] = {}
        self.gets_stored_ids = False
        self.position = 0  # of the cell after the one that ran last

    def identify(self, text: str, cell_id: str | None) -> tuple[Author, Cell | None]:
        """Whose cell is about to run, and which of the lesson's it is."""
        self.gets_stored_ids |= bool(cell_id) and cell_id in self.ids
        stored_id = cell_id if self.gets_stored_ids else self._saved_id(text)
        cell = self._by_id(stored_id, text) or self.learnt_ids.get(cell_id or "")
        cell = cell or self._by_text(text, stored_id)
        if cell is None:
            if stored_id:
                return "student", None
            return "exercise" if exercise_in(text) else "unknown", None
        if cell_id and not self.gets_stored_ids and not cell.has_run:
            self.learnt_ids[cell_id] = cell
        cell.has_run, self.position = True, self.cells.index(cell) + 1
        return "exercise" if exercise_in(cell.text) else "lesson", cell

    def _by_id(self, stored_id: str | None, text: str) -> Cell | None:
        if not stored_id or stored_id not in self.ids:
            return None
        if all(cell.id != stored_id for cell in self.cells):  # a released lesson, with no file
            self.cells.append(Cell(stored_id, text))
        return next(cell for cell in self.cells if cell.id == stored_id)

    def _by_text(self, text: str, stored_id: str | None) -> Cell | None:
        for cell in self.cells[self.position :] + self.cells[: self.position]:
            is_a_copy = stored_id and cell.has_run
            if cell.text == text and not is_a_copy:
                return cell
        return None if stored_id else self._by_id(id_for(text), text)

    def _saved_id(self, text: str) -> str | None:
        """The id of a cell with this text in the saved file, if that tells whose it is."""
        saved = code_cells(self.path)
        found = [cell.get("id") for cell in saved if text_of(cell) == text]
        has_its_ids = any(cell.get("id") in self.ids for cell in saved)
        is_certain = len(found) == 1 or self.ids.isdisjoint(found)
        return found[0] if found and is_certain and has_its_ids else None


def id_for(text: str, occurrence: int = 1) -> str:
    """The id under which the course stores a cell with this text."""
    return hashlib.sha256(f"{occurrence}{text}".encode()).hexdigest()[:8]


def _released_ids(module: str) -> list[str]:
    record = json.loads(SECOND_EDITION.read_bytes()).get(module, {})
    return record.get("cell_ids", []) + record.get("first_edition_ids", [])


def _lesson_among(paths: list[Path], module: str) -> Path | None:
    """The notebook that imports this module's `check`, if just one does."""
    found = [
        path
        for path in paths
        if any(module in IMPORTS_CHECK.findall(text_of(cell)) for cell in code_cells(path))
    ]
    return found[0] if len(found) == 1 else None


def open_notebook() -> Path:
    """The file that this kernel was started for. Where that is not told, a path with no file."""
    from_vs_code = getattr(get_ipython(), "user_ns", {}).get("__vsc_ipynb_file__")
    return Path(from_vs_code or Path(os.environ.get("JPY_SESSION_NAME", "")).name)


def _notebook(path: Path | None) -> dict[str, Any]:
    try:
        notebook = json.loads(path.read_bytes()) if path else {}
        return notebook if all(cell["cell_type"] for cell in notebook["cells"]) else {}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def stored_cells(path: Path | None) -> list[Stored]:
    """A notebook's cells. Empty if it cannot be read."""
    return _notebook(path).get("cells", [])


def code_cells(path: Path | None) -> list[Stored]:
    return [cell for cell in stored_cells(path) if cell["cell_type"] == "code"]


def text_of(cell: Stored) -> str:
    return "".join(cell.get("source", "")).replace("\r\n", "\n").strip()


def exercise_in(text: str) -> str | None:
    """The number of the exercise that this code checks, even if the code has a typo."""
    found = CHECK_LINE.findall(text)
    return found[-1] if found else None

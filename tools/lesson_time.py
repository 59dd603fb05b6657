"""How long a lesson's core takes: python -m tools.lesson_time [NOTEBOOK ...]

The core is all that comes before *Going further*. A student reads 100 words or four lines of code a
minute, looks at a figure for one minute and plays with a panel of sliders for three. Each exercise
and written question adds the minutes in its heading, which cover its code, hint and solution.
"""

import re
import sys
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epikit.classroom.contents import tags

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"
GOING_FURTHER = re.compile(r"^# .*Going further", re.MULTILINE)
STATED = re.compile(r"\*\*Time:\*\*\D*(\d+)\s+minutes")
TASK = re.compile(r"\*\*[^*]*\((\d+)\s+minutes?\b[^*]*\*\*")
LIVE = "run this cell"  # in the text that is stored with a panel's picture
WORDS_A_MINUTE, LINES_A_MINUTE, MINUTES_A_FIGURE, MINUTES_A_PANEL = 100, 4, 1, 3


@dataclass(frozen=True)
class Length:
    words: int
    lines: int
    figures: int
    panels: int
    task_minutes: int

    @property
    def minutes(self) -> float:
        reading = self.words / WORDS_A_MINUTE + self.lines / LINES_A_MINUTE
        looking = self.figures * MINUTES_A_FIGURE + self.panels * MINUTES_A_PANEL
        return reading + looking + self.task_minutes


def core(notebook: NotebookNode) -> list[NotebookNode]:
    return list(takewhile(lambda cell: not GOING_FURTHER.search(cell.source), notebook.cells))


def stated_minutes(notebook: NotebookNode) -> int:
    stated = STATED.search(notebook.cells[0].source)
    return int(stated[1]) if stated else 0


def words_in(cells: list[NotebookNode]) -> int:
    return sum(len(cell.source.split()) for cell in cells if cell.cell_type == "markdown")


def length(cells: list[NotebookNode]) -> Length:
    read = [cell for cell in cells if not tags(cell) & {"hint", "solution", "setup", "exercise"}]
    code = [cell for cell in read if cell.cell_type == "code"]
    text = "\n".join(cell.source for cell in read if cell.cell_type == "markdown")
    outputs = [output.get("data", {}) for cell in code for output in cell.outputs]
    panels = sum(LIVE in shown.get("text/plain", "") for shown in outputs)
    return Length(
        words=words_in(read),
        lines=sum(bool(line.strip()) for cell in code for line in cell.source.splitlines()),
        figures=text.count("*Figure:") - panels,
        panels=panels,
        task_minutes=sum(map(int, TASK.findall(text))),
    )


def main() -> None:
    for path in [*map(Path, sys.argv[1:])] or sorted(NOTEBOOKS.glob("*.ipynb")):
        notebook = nbformat.read(path, 4)
        counted = length(core(notebook))
        print(f"{path.name}: {counted.minutes:.0f} of {stated_minutes(notebook)} minutes")
        print(f"    core: {counted}\n    words in all: {words_in(notebook.cells)}")


if __name__ == "__main__":
    main()

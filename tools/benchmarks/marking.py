"""`epikit mark` against running the same notebooks one after another with nbclient.

python tools/benchmarks/marking.py [COUNT]    60 solved notebooks by default, the lessons in turn
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import cycle, islice
from pathlib import Path

import nbformat
import pandas as pd
from nbformat import NotebookNode

from epikit.classroom import contents
from epikit.classroom.editions import LESSONS
from epikit.classroom.marking import mark
from tools.refresh import execute


def solved(lesson: Path) -> NotebookNode:
    """The lesson, with each exercise filled in from its solution."""
    notebook = contents.read(lesson)
    solutions = contents.solutions(notebook)
    for cell in notebook.cells:
        for number in contents.checks_in(cell):
            cell.source = solutions[number]
    return notebook


def timed(name: str, work: Callable[[], object]) -> None:
    start, before = time.monotonic(), sum(os.times()[:4])
    work()
    processor = sum(os.times()[:4]) - before
    print(f"{name}: {time.monotonic() - start:.0f} s, and {processor:.0f} s of processor time")


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        notebooks = list(map(solved, islice(cycle(sorted(LESSONS.glob("*.ipynb"))), count)))
        for number, notebook in enumerate(notebooks):
            nbformat.write(notebook, folder / f"{number}.ipynb")
        timed("epikit mark", lambda: mark(folder, folder / "marks.csv"))
        marks = pd.read_csv(folder / "marks.csv")
        print(f"{(marks.solved == marks.out_of).sum()} of {count} got full marks.")
        timed("one after another", lambda: list(map(execute, notebooks, cycle([folder]))))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60)

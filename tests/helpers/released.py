"""What each release gave its users. The files are records: never edit them.

release/RELEASE.txt                      every name that it offered, with its arguments
epikit/classroom/first_edition.tar.xz    the lesson folder of b88e97f, less stored pictures and HTML
release/1372a8a.tar.xz                   the same of 1372a8a, with its receipt
release/1372a8a-fits.tar.xz              fits that 1372a8a pickled, and what it said of them
"""

import re
import tarfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import nbformat

from epikit.classroom.editions import ARCHIVE
from tests.helpers.paths import ROOT

RECORDS = ROOT / "tests" / "release"


def unpacked(path):
    with tarfile.open(path) as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


@dataclass
class Release:
    commit: str
    archive: Path

    @cached_property
    def files(self):
        return unpacked(self.archive)

    @property
    def names(self):
        return (RECORDS / f"{self.commit}.txt").read_text(encoding="utf-8").splitlines()

    @property
    def lessons(self):
        return [name for name in self.files if name.endswith(".ipynb")]

    def notebook(self, lesson):
        return nbformat.reads(self.files[lesson].decode(), 4)

    def write_folder(self, folder):
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return folder


FIRST = Release("b88e97f", ARCHIVE)
SECOND = Release("1372a8a", RECORDS / "1372a8a.tar.xz")


def solve(notebook):
    """Fill each exercise of a lesson, of any edition, with its solution. Gives the cells filled."""
    filled = []
    for place, cell in enumerate(notebook.cells):
        if "exercise" in cell.metadata.get("tags", []):
            below = "".join(folded.source for folded in notebook.cells[place + 1 : place + 3])
            solution = below.split("<summary>Solution</summary>")[1].split("</details>")[0]
            code = re.findall(r"```python\n(.*?)```", solution, re.DOTALL)
            cell.source = "\n".join([*code, cell.source.splitlines()[-1]])
            filled.append(cell)
    return filled

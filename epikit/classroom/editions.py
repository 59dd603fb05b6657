"""Which edition of the course a file is from, and whether someone has worked on it.

Each folder of lessons keeps a receipt, with fingerprints of every file that was written there.
Three records stand for the releases that students still hold:

- released_files.txt has the fingerprints of their files. A release adds its own, and none changes.
- first_edition.tar.xz is version 0.1's folder. Some of its questions have changed since, so such a
  lesson keeps the checks and figures that it came with, and a right answer stays right.
- second_edition.json describes version 0.2's lessons well enough to mark them.
"""

import hashlib
import json
import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from epikit.classroom.cells import SECOND_EDITION, Stored, id_for, stored_cells, text_of
from epikit.tables import COURSE

LESSONS = COURSE / "notebooks"
PACKAGES = ("answers", "support")
RECEIPT = ".epikit-receipt"
ARCHIVE = Path(__file__).with_name("first_edition.tar.xz")
RELEASED_FILES = Path(__file__).with_name("released_files.txt")


def fingerprint(content: object, digits: int = 16) -> str:
    """A short hash of some bytes, or of anything that JSON can hold."""
    stored = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(stored.replace(b"\r\n", b"\n")).hexdigest()[:digits]


def entries(name: str, content: bytes) -> set[str]:
    """A file's lines in a receipt. Opening a notebook and saving it changes none of them."""
    try:
        parts = _work_in(json.loads(content)) if name.endswith(".ipynb") else [content]
    except (ValueError, LookupError, TypeError, AttributeError):  # a damaged notebook
        parts = [content]
    return {f"{fingerprint(part)} {name}" for part in parts}


def _work_in(notebook: Stored) -> list[object]:
    """What was typed and run, which is all that older receipts hold, and how cells are tagged."""
    typed, tagged = [], [notebook.get("metadata", {}).get("epikit")]
    for cell in notebook["cells"]:
        typed.append([cell["cell_type"], "".join(cell["source"]), cell.get("outputs")])
        metadata = cell.get("metadata", {})
        slide = metadata.get("slideshow", {}).get("slide_type") or ""
        is_locked = False in (metadata.get("editable"), metadata.get("deletable"))
        tagged.append([sorted(metadata.get("tags", [])), slide, is_locked])
    return [typed, tagged]


def lines_of(receipt: Path) -> set[str]:
    """The lines of a receipt, if there is one."""
    stored = receipt.read_bytes() if receipt.is_file() else b""
    return set(stored.decode(errors="replace").splitlines())


def second_edition() -> dict[str, Stored]:
    """The record of version 0.2's lessons, by the module that each takes its `check` from."""
    return json.loads(SECOND_EDITION.read_bytes())


def is_first_edition(cells: list[Stored]) -> bool:
    """Whether version 0.1 had as many of these code cells as the later versions have."""
    later_signs = "epikit.classroom.lesson", "*double-click here, write"
    if any(sign in text_of(cell) for cell in cells for sign in later_signs):
        return False
    ids = {id_for(text_of(cell)) for cell in cells if cell["cell_type"] == "code"}
    records = second_edition().values()
    first = {one for record in records for one in record["first_edition_ids"]}
    later = {one for record in records for one in record["cell_ids"]}
    later |= {cell.get("id") for path in LESSONS.glob("*.ipynb") for cell in stored_cells(path)}
    return len(ids & first) >= max(len(ids & later), 1)


def first_edition() -> Path:
    """Version 0.1's folder, unpacked for as long as this process lasts."""
    return Path(_unpacked().name)


@cache
def _unpacked() -> TemporaryDirectory[str]:
    scratch = TemporaryDirectory(prefix="epikit-0.1-", ignore_cleanup_errors=True)
    with tarfile.open(ARCHIVE) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in 3.11.4
        archive.extractall(scratch.name)
    return scratch

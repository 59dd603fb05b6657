"""Telling a file that is as the course wrote it from one that someone has worked on.

Each folder of lessons keeps a receipt: a line, with a fingerprint, for every file written there.
Version 0.1 left none, so its lines are in first_edition.txt, a record that never changes.
"""

import hashlib
import json
import tarfile
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from epikit.classroom.cells import Stored, stored_cells, text_of
from epikit.tables import COURSE

ARCHIVE = Path(__file__).with_name("first_edition.tar.xz")
RECEIPT = ".epikit-receipt"
FIRST_EDITION = Path(__file__).with_name("first_edition.txt")


def entry(name: str, content: bytes) -> str:
    """A file's line in a receipt. Opening a notebook and saving it does not change its line."""
    if name.endswith(".ipynb"):
        content = _work_in(content)
    fingerprint = hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]
    return f"{fingerprint} {name}"


def written_to(folder: Path) -> set[str]:
    """The entry of every file that the course may have put in this folder."""
    receipts = [path for path in (FIRST_EDITION, folder / RECEIPT) if path.is_file()]
    return {
        line
        for path in receipts
        for line in path.read_text(encoding="utf-8", errors="replace").splitlines()
    }


def _work_in(notebook: bytes) -> bytes:
    """What was typed and what was run, without the metadata that Jupyter rewrites."""
    try:
        work = [
            [cell["cell_type"], "".join(cell["source"]), cell.get("outputs")]
            for cell in json.loads(notebook)["cells"]
        ]
    except (ValueError, LookupError, TypeError):
        return notebook
    return json.dumps(work, sort_keys=True).encode()


def is_first_edition(cells: list[Stored]) -> bool:
    """Whether these cells are more like the first edition's than like today's."""
    if any("epikit.classroom.lesson" in text_of(cell) for cell in cells):  # setup came later
        return False
    texts = set(map(text_of, cells))
    as_then = len(texts & _texts_in(first_edition()))
    as_now = len(texts & _texts_in(COURSE / "notebooks"))
    return as_then > 0 and as_then >= as_now


def first_edition() -> Path:
    """The first edition, unpacked for as long as this process lasts."""
    return Path(_unpacked().name)


@cache
def _unpacked() -> TemporaryDirectory[str]:
    scratch = TemporaryDirectory(prefix="epikit-0.1-", ignore_cleanup_errors=True)
    with tarfile.open(ARCHIVE) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in 3.11.4
        archive.extractall(scratch.name)
    return scratch


@cache
def _texts_in(lessons: Path) -> set[str]:
    return {text_of(cell) for path in lessons.glob("*.ipynb") for cell in stored_cells(path)}

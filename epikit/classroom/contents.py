"""What a lesson's cells hold: solutions, paragraphs, and links to where it is published."""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epikit.errors import DataError

RELATIVE_LINK = re.compile(r"(?<=\]\()[\w./%-]+\.\w+(?=(#[^)\s]*)?\))")
SETUP_LINE = re.compile(r'^ADDRESS = "git\+(?P<repository>[^"@]+)(?:@(?P<branch>[^"]+))?"', re.M)
PARAGRAPH = re.compile(r"(?:\$\$.*?\$\$|```.*?```|<details.*?</details>|(?!\n\s*\n).)+", re.DOTALL)


def read(path: Path) -> NotebookNode:
    """A notebook, in whichever encoding and version of the format it was saved."""
    try:
        stored = path.read_bytes()
        notebook = nbformat.convert(nbformat.reader.reads(stored), 4)
        for cell in notebook.cells:
            cell.setdefault("metadata", {})
            if not isinstance(cell.source, str) or not isinstance(cell.cell_type, str):
                raise TypeError("a cell holds no text")
    except OSError as error:
        raise DataError(f"{path.name} cannot be opened: {error.strerror}.") from None
    except Exception as error:  # nbformat has no one error for a damaged file
        cause = "it is damaged, cut short or another kind of file" if stored else "it is empty"
        raise DataError(f"{path.name} cannot be read as a notebook: {cause}.") from error
    return notebook


def as_stored(notebook: NotebookNode) -> bytes:
    """The bytes of a notebook's file."""
    return (nbformat.writes(notebook) + "\n").encode("utf-8")


def tags(cell: NotebookNode) -> set[str]:
    """A cell's tags."""
    return set(cell.metadata.get("tags") or [])


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """The notebook, less its cells tagged `solution`."""
    cells = [cell for cell in notebook.cells if "solution" not in tags(cell)]
    return NotebookNode({**notebook, "cells": cells})


def paragraphs(markdown: str) -> list[str]:
    """The text, cut at blank lines, but not inside an equation, a listing or a folded part."""
    return [part.strip() for part in PARAGRAPH.findall(markdown) if part.strip()]


def title(notebook: NotebookNode) -> str:
    """A notebook's first heading. Empty if it has none."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", text, re.MULTILINE)
    return heading[1].strip() if heading else ""


def relink(notebook: NotebookNode, new_address: Callable[[str], str]) -> None:
    """Point each link to one of the course's files at `new_address(path)`."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = RELATIVE_LINK.sub(lambda link: new_address(link[0]), cell.source)


def publish(notebook: NotebookNode, repository: str, branch: str | None) -> None:
    """Make a lesson install the course from this repository, and link to the pages there."""
    make_links_relative(notebook)
    address = f"git+{repository}@{branch}" if branch else f"git+{repository}"
    for cell in notebook.cells:
        if "setup" in tags(cell):
            cell.source = SETUP_LINE.sub(lambda _: f'ADDRESS = "{address}"', cell.source)
    if pages := pages_of(repository, branch):
        relink(notebook, lambda link: pages + posixpath.normpath(f"notebooks/{link}"))


def make_links_relative(notebook: NotebookNode) -> None:
    """Undo what `publish` did to the links, for a copy that has the other files beside it."""
    line = SETUP_LINE.search("\n".join(cell.source for cell in notebook.cells))
    if pages := line and pages_of(line["repository"], line["branch"]):
        for cell in notebook.cells:
            cell.source = cell.source.replace(f"]({pages}notebooks/", "](")
            cell.source = cell.source.replace(f"]({pages}", "](../")


def pages_of(repository: str, branch: str | None) -> str | None:
    """The address under which a host shows a repository's files. None for an unknown host."""
    host = repository.split("/")[2]
    if "github" in host:
        return f"{repository}/blob/{branch or 'HEAD'}/"
    if "gitlab" in host:
        return f"{repository}/-/blob/{branch or 'HEAD'}/"
    return None

"""What a lesson's cells hold: exercises, questions, solutions, paragraphs and links."""

import re
from collections.abc import Callable
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from epikit.classroom.cells import CHECK_LINE, IMPORTS_CHECK
from epikit.errors import DataError

Cells = dict[int, NotebookNode]  # by their places, which count from 1 among cells of every kind
NAME = "name"  # the question that every lesson asks first
LABEL = re.compile(r"^\W*Your (?:name|answer to (?P<question>[^:\n]+)):(?:\*\*)?", re.IGNORECASE)
PROMPT = "*double-click here, write, and press Shift+Enter.*"
LOCAL_LINK = re.compile(r"\[([^\]]*)\]\((?!https?:)[^)]*\)")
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


def code_cells(notebook: NotebookNode) -> Cells:
    """Its code cells, by their places."""
    return {n: cell for n, cell in enumerate(notebook.cells, 1) if cell.cell_type == "code"}


def code_in(notebook: NotebookNode) -> str:
    """The text of all its code cells."""
    return "\n".join(cell.source for cell in code_cells(notebook).values())


def numbers_in(notebook: NotebookNode) -> set[str]:
    """The numbers of the exercises that it checks."""
    return set(CHECK_LINE.findall(code_in(notebook)))


def judges_of(notebook: NotebookNode) -> list[str]:
    """The modules that it imports `check` from. A lesson has one."""
    return IMPORTS_CHECK.findall(code_in(notebook))


def checks_in(cell: NotebookNode) -> dict[str, str]:
    """The line that checks each exercise in a cell, by the exercise's number."""
    lines = cell.source.splitlines() if cell.cell_type == "code" else []
    return {found[1]: line for line in lines if (found := CHECK_LINE.match(line))}


def question_of(cell: NotebookNode) -> str | None:
    """The label of the question that a cell is the place to answer in words, or `NAME`."""
    if label := LABEL.match(cell.source):
        return label["question"] or NAME
    return NAME if "student-name" in tags(cell) else cell.metadata.get("question")


def is_solution(cell: NotebookNode) -> bool:
    """Whether a cell is tagged `solution`, or is one that a teacher forgot to tag."""
    return "solution" in tags(cell) or bool(re.match(r"<details>\s*<summary>Solution", cell.source))


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """The notebook, less its solutions."""
    return NotebookNode({**notebook, "cells": [c for c in notebook.cells if not is_solution(c)]})


def solutions(notebook: NotebookNode) -> dict[str, str]:
    """For each exercise that has a solution, its code followed by the check."""
    found, unsolved = dict[str, str](), dict[str, str]()
    for cell in notebook.cells:
        if is_solution(cell):
            code = re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL) or [cell.source]
            found |= {number: "\n".join([*code, line]) for number, line in unsolved.items()}
        unsolved = {} if is_solution(cell) or question_of(cell) else checks_in(cell) or unsolved
    return found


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


def make_links_relative(notebook: NotebookNode) -> None:
    """Undo what tools/links.py did to the links, for a copy that has the other files beside it."""
    line = SETUP_LINE.search("\n".join(cell.source for cell in notebook.cells))
    if pages := line and pages_of(line["repository"], line["branch"]):
        for cell in notebook.cells:
            cell.source = cell.source.replace(f"]({pages}notebooks/", "](")
            cell.source = cell.source.replace(f"]({pages}", "](../")


def pages_of(repository: str, branch: str | None) -> str | None:
    """The address under which a host shows a repository's files. None for an unknown host."""
    host = repository.split("/")[2]
    blob = "blob" if "github" in host else "-/blob" if "gitlab" in host else None
    return blob and f"{repository}/{blob}/{branch or 'HEAD'}/"

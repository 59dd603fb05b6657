"""A teacher's own small lesson, and ways to edit a notebook."""

import csv

import nbformat
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epikit.classroom.cells import id_for
from epikit.classroom.contents import PROMPT, checks_in

NUMBERS = [f"9.{n}" for n in range(1, 17)]
JUDGES = f"""
from epikit.classroom import Checks, Wrong
check = Checks()
def judge(answer):
    if answer != 7:
        raise Wrong("No.")
    return "Yes."
for number in {NUMBERS}:
    check.exercise(number)(judge)
"""
SETUP = "from epikit.classroom.lesson import prepare\nprepare()"
QUESTION = r"**A puzzle.** Why is $R_0 = \beta/\gamma$ *so* large?"


def text(source, *tags, **more):
    return new_markdown_cell(source, metadata={"tags": list(tags)}, **more)


def code(source, *tags, **more):
    return new_code_cell(source, metadata={"tags": list(tags)}, **more)


def answer(number, value):
    name = f"x{number.replace('.', '_')}"
    return f'{name} = {value}\ncheck("{number}", {name})'


def exercise(number, solution="week"):
    """The four cells of an exercise."""
    line = answer(number, solution).splitlines()[0]
    return [
        text(f"**Exercise {number}.** How many days?"),
        code(answer(number, "..."), "exercise", "raises-exception"),
        text(f"<details><summary>Hint</summary>\n\nThink of {number}.\n\n</details>", "hint"),
        text(f"<details><summary>Solution</summary>\n\n```python\n{line}\n```\n\n</details>"),
    ]


def own_lesson(numbers=NUMBERS, module="answers.mine"):
    """A lesson as the course would store it. Every exercise's answer is 7, which `week` holds."""
    cells = [
        text("# A week\n\nSee [the guide](../docs/teaching.md#Marking)."),
        text(f"**Your name:** {PROMPT}", "student-name"),
        code(SETUP, "setup"),
        code(f"from {module} import check"),
        code("week = 7"),
        *(cell for number in numbers for cell in exercise(number)),
        text(f"Teaching.\n\n{QUESTION}"),
        text(f"**Your answer to puzzle 9:** {PROMPT}", "written"),
        code("check.progress()"),
    ]
    for cell in cells:
        cell.id = id_for(cell.source)
    return new_notebook(cells=cells)


def teachers_folder(folder, numbers=NUMBERS):
    (folder / "answers").mkdir(parents=True, exist_ok=True)
    (folder / "answers/mine.py").write_text(JUDGES, encoding="utf-8")
    save(own_lesson(numbers), folder / "09_mine.ipynb")
    return folder


def save(notebook, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook), encoding="utf-8")
    return path


def cell_of(notebook, what):
    """The cell that checks this exercise, or else the first that has this text."""
    checking = [cell for cell in notebook.cells if what in checks_in(cell)]
    return (checking or [cell for cell in notebook.cells if what in cell.source])[0]


def add(notebook, what, *cells, below=True):
    place = notebook.cells.index(cell_of(notebook, what)) + below
    notebook.cells[place:place] = cells


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def sections(path):
    """What the page of answers shows of students' work, under each heading."""
    page = BeautifulSoup(path.read_bytes(), "html.parser")
    found = {}
    for entry in page.select("dd"):
        found.setdefault(entry.find_previous(["h3"]).text, []).append(entry.text)
    return found

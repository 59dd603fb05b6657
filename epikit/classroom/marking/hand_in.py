"""Reading a handed-in notebook: which lesson it is, the code to run, and the words in it."""

import re
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from epikit.classroom import contents, editions
from epikit.classroom.lesson import LESSONS
from epikit.errors import DataError

IMPORTS_CHECK = re.compile(r"^from ([\w.]+) import [^#\n]*\bcheck\b", re.MULTILINE)
CHECK_LINE = re.compile(r"""^[^#\n]*\bcheck\(\s*["']?([\w.]+)["']?\s*,\s*(\w*).*""", re.MULTILINE)
INSTALLS = re.compile(
    r"^([ \t]*)(?:[%!].*\b)?(?:pip3?|conda|mamba) +(?:un)?install\b.*", re.MULTILINE
)
LABEL = re.compile(r"^\W*Your (?:name|answer to (?P<question>[^:\n]+)):(?:\*\*)?", re.IGNORECASE)
PROMPT = re.compile(r"\*?double-click here, write, and press Shift\+Enter\.\*?")
STORED_ID = re.compile(r"[0-9a-f]{8}")  # JupyterLab gives a cell that a student adds a long one
NAME = "name"  # the question that every lesson asks first
ELSEWHERE = "Text added elsewhere"


@dataclass
class Lesson:
    """A lesson as the course has it.

    Attributes
    ----------
    name : str
        Its file's name, less `.ipynb` or `.new.ipynb`.
    module : str
        Where its `check` comes from.
    is_first_edition : bool
    notebook : NotebookNode
    exercises : dict
        Each exercise's cell, by its number.
    questions : dict
        The text of each question in words, by its label.
    """

    name: str
    module: str
    is_first_edition: bool
    notebook: NotebookNode
    exercises: dict[str, NotebookNode]
    questions: dict[str, str]

    @property
    def label(self) -> str:
        """What the teacher sees it called."""
        if self.is_first_edition:
            return f"{self.name} (version 0.1)"
        return self.name


def course_lessons(own: Path | None) -> list[Lesson]:
    """The lessons in a teacher's `own` folder, then the rest of the installed ones."""
    lessons: dict[tuple[str, bool], Lesson] = {}
    for folder in filter(None, (own, LESSONS, editions.first_edition())):
        for path in sorted(folder.glob("*.ipynb")):
            notebook = contents.read(path)
            module = IMPORTS_CHECK.search(_code(notebook))
            if not module:
                continue
            is_old = editions.is_first_edition(notebook.cells)
            new = Lesson(path.stem.partition(".new")[0], module[1], is_old, notebook, {}, {})
            lesson = lessons.setdefault((module[1], is_old), new)
            if lesson is new or folder == own:  # an edited lesson may have a newer one beside it
                lesson.exercises |= _exercises(notebook)
                lesson.questions |= _questions(notebook)
    return sorted(lessons.values(), key=lambda lesson: (lesson.name, lesson.is_first_edition))


def _code(notebook: NotebookNode) -> str:
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")


def _exercises(notebook: NotebookNode) -> dict[str, NotebookNode]:
    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return {number: cell for cell in code_cells for number in checked_in(cell.source)}


def _questions(notebook: NotebookNode) -> dict[str, str]:
    questions = {}
    for before, cell in zip(notebook.cells, notebook.cells[1:], strict=False):
        if (label := _question_of(cell)) not in (None, NAME):
            parts = contents.paragraphs(before.source)
            start = max((i for i, part in enumerate(parts) if part.startswith("**")), default=-1)
            questions[str(label)] = "\n\n".join(parts[start:]).replace("**", "")
    return questions


def checked_in(code: str) -> list[str]:
    """The exercises that this code checks, even if it has a typo."""
    return [number for number, _ in CHECK_LINE.findall(code)]


def recognise(notebook: NotebookNode, lessons: list[Lesson]) -> Lesson:
    """The lesson whose checks this notebook imports, and most of whose exercises it has."""
    imported, checked = IMPORTS_CHECK.findall(_code(notebook)), _exercises(notebook).keys()
    is_old = editions.is_first_edition(notebook.cells)

    def likeness(lesson: Lesson) -> tuple[bool, bool, int]:
        in_common = len(checked & lesson.exercises.keys())
        return lesson.module in imported, lesson.is_first_edition == is_old, in_common

    lesson = max(lessons, key=likeness)
    if lesson.module not in imported and (imported or not checked & lesson.exercises.keys()):
        raise DataError("It is none of the lessons. For one of your own, give --course FOLDER.")
    return lesson


def cells_to_run(notebook: NotebookNode, lesson: Lesson) -> dict[int, NotebookNode]:
    """The code, by position, as far as the last check. A lost check or import is put back."""
    cells = {}
    for position, cell in enumerate(notebook.cells, start=1):
        if cell.cell_type == "code":  # a student's `%pip install` must not change this Python
            source = INSTALLS.sub(r"\1pass", cell.source)
            cells[position] = NotebookNode({**cell, "source": source})

    checked = _exercises(notebook)
    for number, original in lesson.exercises.items():
        if number not in checked:
            _restore_check(list(cells.values()), original)
    if not IMPORTS_CHECK.search(_code(notebook)):
        cells = {0: NotebookNode(source=f"from {lesson.module} import check"), **cells}

    last = max((at for at, cell in cells.items() if checked_in(cell.source)), default=-1)
    return {position: cell for position, cell in cells.items() if position <= last}


def _restore_check(cells: list[NotebookNode], original: NotebookNode) -> None:
    *_, line = CHECK_LINE.finditer(original.source)
    gives_answer = re.compile(rf"^(?:(?:def|class) {line[2]}\b|{line[2]} *=)", re.MULTILINE)
    for cell in cells:
        is_unchecked = "exercise" in contents.tags(cell) and not checked_in(cell.source)
        if is_unchecked and gives_answer.search(cell.source):
            cell.source += f"\n{line[0]}"
            return


def written_answers(notebook: NotebookNode, lesson: Lesson) -> dict[str, str]:
    """What the student wrote for each question, and for `NAME`, with any cells added under it."""
    lessons_own = {_without_links(cell.source) for cell in lesson.notebook.cells}
    answers: dict[str, str] = {}
    question = None
    for cell in notebook.cells:
        is_text = cell.cell_type != "code" and not contents.tags(cell)
        is_stored = STORED_ID.fullmatch(str(cell.get("id", cell.metadata.get("id"))))
        is_added = is_text and not is_stored and _without_links(cell.source) not in lessons_own
        if asked := _question_of(cell):
            question = asked
        elif not is_added:
            question = None
        elif question is None:
            question = ELSEWHERE
        if question:
            words = PROMPT.sub("", LABEL.sub("", cell.source)).strip()
            answers[question] = f"{answers.get(question, '')}\n\n{words}".strip()
    return answers


def _without_links(text: str) -> str:
    return re.sub(r"\]\([^)]*\)", "", text)  # they depend on where a copy was got


def _question_of(cell: NotebookNode) -> str | None:
    if "student-name" in contents.tags(cell):
        return NAME
    if "question" in cell.metadata:
        return str(cell.metadata["question"])
    label = LABEL.match(cell.source)  # some editors drop a cell's metadata
    return label and (label["question"] or NAME)

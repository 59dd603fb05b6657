"""One handed-in notebook: which lesson it is, what its student wrote, and its marks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from nbformat import NotebookNode

from epikit.classroom import contents, editions, handouts
from epikit.classroom.contents import LABEL, NAME, PROMPT, Cells
from epikit.classroom.marking.rerun import Outcome, Runner, called
from epikit.classroom.names import names_in
from epikit.errors import DataError, in_code

ADDRESS = re.compile(r"\]\([^)\s]*[./][^)\s]*\)|git\+\S+")  # it depends on where a copy was got


@dataclass(eq=False)
class Lesson:
    """A lesson as it was handed out. second_edition.json holds these for version 0.2.

    Attributes
    ----------
    lesson, module, version : str
        Its file's name less `.ipynb`, where its `check` comes from, and "0.1", "0.2" or "".
    cell_ids, lines, nearest : list of str
        For each cell: its id, its lines' fingerprints, and the label of the nearest question.
    exercises : dict
        By each exercise's number, the id of its cell and the line that checks it.
    questions : dict
        The text of each question in words, by its label.
    edition : str or None
        The fingerprint that a handout of this lesson carries. None in the folder of `--course`.
    """

    lesson: str = ""
    module: str = ""
    version: str = ""
    cell_ids: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    nearest: list[str] = field(default_factory=list)
    exercises: dict[str, list[str]] = field(default_factory=dict)
    questions: dict[str, str] = field(default_factory=dict)
    edition: str | None = ""

    @property
    def label(self) -> str:
        """What the teacher sees it called."""
        return f"{self.lesson} (version {self.version})" if self.version else self.lesson


NO_LESSON = Lesson()


def describe(name: str, notebook: NotebookNode, edition: str | None = "") -> Lesson:
    """All that marking needs to know of a lesson."""
    cells = notebook.cells
    module = contents.judges_of(notebook)[0]
    version = "0.2" if module in editions.second_edition() else ""
    version = "0.1" if editions.is_first_edition(cells) else version
    lesson = Lesson(name.removesuffix(".ipynb"), module, version, edition=edition)
    labels, label = {0: NAME}, NAME  # by the places of the cells that belong to a question
    for place, cell in enumerate(cells):
        lesson.cell_ids.append(cell.id)
        lesson.lines.append(_fingerprints(cell.source))
        checks, question = contents.checks_in(cell), contents.question_of(cell)
        if contents.is_solution(cell) or "hint" in contents.tags(cell):
            labels[place] = label
        elif checks or question:
            label = labels[place] = question or f"Exercise {', '.join(checks)}"
            labels.setdefault(max(place - 1, 0), label)  # the cell above asks it
            lesson.exercises |= {number: [cell.id, line] for number, line in checks.items()}
            if question and question != NAME:  # from its last paragraph that opens in bold
                asked = re.split(r"\n\n(?=\*\*)", cells[place - 1].source)[-1]
                lesson.questions[label] = contents.LOCAL_LINK.sub(r"\1", asked)
    lesson.nearest = [labels[min(labels, key=lambda n: abs(n - i))] for i in range(len(cells))]
    return lesson


def _fingerprints(text: str) -> str:
    lines = filter(str.strip, ADDRESS.sub("", text).splitlines())
    return " ".join(editions.fingerprint(line.rstrip(), digits=6) for line in lines)


def course_lessons(own: Path | None) -> list[Lesson]:
    """The lessons in a teacher's `own` folder, then the installed ones and the releases'."""
    lessons = []
    for folder in filter(None, (own, editions.LESSONS)):
        for name, original in handouts.lessons_in(folder).items():
            lesson, _ = handouts.as_handed_out(original, folder)
            edition = None if folder is own else lesson.metadata.epikit.edition
            lessons.append(describe(name, lesson, edition))
    for module, record in editions.second_edition().items():
        del record["first_edition_ids"]
        lessons.append(Lesson(module=module, version="0.2", **record))
    first = handouts.lessons_in(editions.first_edition())
    return lessons + [describe(name, lesson) for name, lesson in first.items()]


def recognise(notebook: NotebookNode, lessons: list[Lesson]) -> Lesson:
    """The lesson whose checks a notebook imports or, without that line, whose cells it has."""
    imported = contents.judges_of(notebook)
    checked = contents.numbers_in(notebook)
    if not imported:
        texts = {_fingerprints(cell.source) for cell in notebook.cells}
        alike = [lesson for lesson in lessons if checked & lesson.exercises.keys()]
        return max([NO_LESSON, *alike], key=lambda lesson: len(texts & {*lesson.lines}))
    is_first = editions.is_first_edition(notebook.cells)
    found = [x for x in lessons if x.module in imported and (x.version == "0.1") == is_first]
    found = [lesson for lesson in found if lesson.edition is None] or found  # a teacher's own
    return max(found, key=lambda lesson: len(checked & lesson.exercises.keys()), default=NO_LESSON)


@dataclass
class HandIn:
    """A file that was handed in, and what marking has found in it.

    It has no `marks` unless it was run to the end, so no failure of the marker's shows as a 0.
    `written` holds pairs of a kind, such as "markdown" or "image/png", and what was added.
    """

    file: str
    name: str = ""
    lesson: Lesson = NO_LESSON
    marks: dict[str, int] = field(default_factory=dict)
    written: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=lambda: ["Not marked. Marking was interrupted."])

    def mark(self, path: Path, lessons: list[Lesson], runner: Runner) -> None:
        """Read the file and run it. If that cannot be done, the notes say why."""
        try:
            notebook = contents.read(path)
            lesson = self.lesson = recognise(notebook, lessons)
            self._read_words(notebook)
            edition = notebook.metadata.get("epikit", {}).get("edition", lesson.edition)
            if lesson is NO_LESSON or lesson.edition not in (None, edition):
                raise DataError("It is no installed lesson. For your own, give --course FOLDER.")
            notes = list(_put_back_checks(notebook, lesson))
            outcome = runner.run(notebook, lesson.module)
            self.notes = [*notes, *self._notes_on(notebook, outcome)]
            self.marks = {n: int("right" in outcome.verdicts.get(n, [])) for n in lesson.exercises}
        except Exception as error:  # one odd file must not cost the class its marks
            cause = error if isinstance(error, DataError) else f"Marking failed with {error!r}."
            self.notes = [f"Not marked. {cause}"]

    def _read_words(self, notebook: NotebookNode) -> None:
        """Gather every line and picture that the lesson did not have, by the nearest question."""
        label = NAME
        for cell in notebook.cells:
            text, question = cell.source, contents.question_of(cell)
            if (place := _place_in(self.lesson, cell)) is not None:
                label = self.lesson.nearest[place]
                known = self.lesson.lines[place].split()
                text = "\n".join(x for x in text.splitlines() if _fingerprints(x) not in known)
            if question and question in (NAME, *self.lesson.questions):
                label, text = question, LABEL.sub("", text)
            if text := text.replace(PROMPT, "").replace(PROMPT.strip("*"), "").strip():
                pasted = cell.get("attachments", {}).values()
                pictures = [picture for kinds in pasted for picture in kinds.items()]
                self.written.setdefault(label, []).extend([(cell.cell_type, text), *pictures])
                if question == NAME and not self.name:
                    self.name = text.partition("\n")[0].strip("*_ ")

    def _notes_on(self, notebook: NotebookNode, outcome: Outcome) -> Iterator[str]:
        """The cause of each 0 that is not a plain wrong or empty answer, and of a doubtful 1."""
        code = contents.code_cells(notebook)
        yield from (error for _, error in sorted(outcome.errors.items()))
        for number in self.lesson.exercises:
            yield from self._notes_on_exercise(number, code, outcome)
        any_wrong = any("wrong" in got and "right" not in got for got in outcome.verdicts.values())
        for place, cell in code.items():
            if cell.get("id") not in self.lesson.cell_ids or contents.checks_in(cell):
                continue
            is_edited = _fingerprints(cell.source) not in self.lesson.lines
            if is_edited and any_wrong:
                yield f"{called(cell, place)} is the lesson's, but was edited."
            if not is_edited and (why := outcome.lost.get(place)):
                raise DataError(f"{why} That cell is the lesson's own, so try a longer --timeout.")

    def _notes_on_exercise(self, number: str, code: Cells, outcome: Outcome) -> Iterator[str]:
        states = set(outcome.verdicts.get(number, []))
        checking = {n: cell for n, cell in code.items() if number in contents.checks_in(cell)}
        label = self.lesson.nearest[self.lesson.cell_ids.index(self.lesson.exercises[number][0])]
        if "right" in states:
            if states & {"wrong", "error"}:
                yield f"Exercise {number} is right in one cell, which counts, but not in all."
            return
        if any("✓ Right" in str(cell.get("outputs")) for cell in checking.values()):
            yield f"Exercise {number} was ticked, but is not right when run from the top."
        elif not states and not outcome.errors.keys() & checking.keys():
            yield f"Exercise {number} is not in this copy, or is never checked."
        elif states == {"waiting"} and label in self.written:
            yield f"Exercise {number} still has a `...`, but see what the student added near it."
        if states != {"waiting"}:
            yield from _set_below(checking, code)


def _place_in(lesson: Lesson, cell: NotebookNode) -> int | None:
    """Which of the lesson's cells this is: by its id, its exact text, or the exercise it checks."""
    places = {key: n for keys in (lesson.cell_ids, lesson.lines) for n, key in enumerate(keys)}
    ids = [lesson.exercises[n][0] for n in contents.checks_in(cell) if n in lesson.exercises]
    keys = filter(None, [cell.get("id"), _fingerprints(cell.source), *ids])
    return next((places[key] for key in keys if key in places), None)


def _set_below(cells: Cells, code: Cells) -> Iterator[str]:
    """Which names these cells read, although a later cell of `code` sets them."""
    for (place, cell), later in product(cells.items(), code):
        names = sorted(names_in(cell.source).read & names_in(code[later].source).bound)
        if later > place and names:
            yield f"{called(cell, place)} uses {in_code(names)}, which cell {later} sets below it."


def _put_back_checks(notebook: NotebookNode, lesson: Lesson) -> Iterator[str]:
    """Put back any check line or import of `check` that the student has deleted, with a note."""
    code = list(contents.code_cells(notebook).values())
    for (number, (cell_id, line)), cell in product(lesson.exercises.items(), code):
        if cell.get("id") == cell_id and number not in contents.numbers_in(notebook):
            cell.source += f"\n{line}"
            yield f"Exercise {number} had lost its check, which was put back."
    if not contents.judges_of(notebook):
        code[0].source = f"from {lesson.module} import check\n{code[0].source}"
        yield "The import of `check` was lost, and was put back."

"""One handed-in notebook: which lesson it is, what its student wrote, and its marks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle, product
from pathlib import Path

from nbformat import NotebookNode

from epikit.classroom import contents, editions, folders
from epikit.classroom.cells import CHECK_LINE
from epikit.classroom.contents import LABEL, NAME, PROMPT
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

    lesson: str
    module: str
    version: str
    cell_ids: list[str]
    lines: list[str]
    nearest: list[str]
    exercises: dict[str, list[str]]
    questions: dict[str, str]
    edition: str | None = ""

    @property
    def label(self) -> str:
        """What the teacher sees it called."""
        return f"{self.lesson} (version {self.version})" if self.version else self.lesson


NO_LESSON = Lesson("", "", "", [], [], [], {}, {})


def describe(name: str, notebook: NotebookNode, edition: str | None = "") -> Lesson:
    """All that marking needs to know of a lesson."""
    cells, module = notebook.cells, contents.judges_of(notebook)[0]
    labels, exercises, questions, label = {0: NAME}, {}, {}, NAME
    for at, cell in enumerate(cells):
        checks, question = contents.checks_in(cell), contents.question_of(cell)
        if contents.is_solution(cell) or "hint" in contents.tags(cell):
            labels[at] = label
        elif checks or question:
            label = labels[at] = question or f"Exercise {', '.join(checks)}"
            labels.setdefault(max(at - 1, 0), label)  # the cell above asks it
            exercises |= {number: [cell.id, line] for number, line in checks.items()}
            if question and question != NAME:  # from its last paragraph that opens in bold
                asked = re.split(r"\n\n(?=\*\*)", cells[at - 1].source)[-1]
                questions[label] = contents.LOCAL_LINK.sub(r"\1", asked)
    nearest = [labels[min(labels, key=lambda one: abs(one - at))] for at in range(len(cells))]
    version = "0.2" if module in editions.second_edition() else ""
    version = "0.1" if editions.is_first_edition(cells) else version
    ids, lines = [cell.id for cell in cells], [_fingerprints(cell.source) for cell in cells]
    return Lesson(name[:-6], module, version, ids, lines, nearest, exercises, questions, edition)


def _fingerprints(text: str) -> str:
    lines = filter(str.strip, ADDRESS.sub("", text).splitlines())
    return " ".join(editions.fingerprint(line.rstrip(), digits=6) for line in lines)


def course_lessons(own: Path | None) -> list[Lesson]:
    """The lessons in a teacher's `own` folder, then the installed ones and the releases'."""
    lessons = []
    for folder in filter(None, (own, editions.LESSONS)):
        for name, original in folders.lessons_in(folder).items():
            lesson, _ = folders.as_handed_out(original, folder)
            edition = None if folder is own else lesson.metadata.epikit.edition
            lessons.append(describe(name, lesson, edition))
    for module, record in editions.second_edition().items():
        del record["first_edition_ids"]
        lessons.append(Lesson(module=module, version="0.2", **record))
    first = folders.lessons_in(editions.first_edition())
    return lessons + [describe(name, lesson) for name, lesson in first.items()]


def recognise(notebook: NotebookNode, lessons: list[Lesson]) -> Lesson:
    """The lesson whose checks a notebook imports or, without that line, whose cells it has."""
    imported, is_first = contents.judges_of(notebook), editions.is_first_edition(notebook.cells)
    checked = set(CHECK_LINE.findall(contents.code_in(notebook)))
    if not imported:
        texts = {_fingerprints(cell.source) for cell in notebook.cells}
        alike = [one for one in lessons if checked & one.exercises.keys()]
        return max([NO_LESSON, *alike], key=lambda one: len(texts & {*one.lines}))
    found = [one for one in lessons if one.module in imported]
    found = [one for one in found if (one.version == "0.1") == is_first]
    found = [one for one in found if one.edition is None] or found  # a teacher's own come first
    return max(found, key=lambda one: len(checked & one.exercises.keys()), default=NO_LESSON)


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
        lesson, label = self.lesson, NAME
        for cell in notebook.cells:
            text, question = cell.source, contents.question_of(cell)
            if (at := _place_in(lesson, cell)) is not None:
                label, known = lesson.nearest[at], lesson.lines[at].split()
                text = "\n".join(x for x in text.splitlines() if _fingerprints(x) not in known)
            if question and question in (NAME, *lesson.questions):
                label, text = question, LABEL.sub("", text)
            if text := text.replace(PROMPT, "").replace(PROMPT.strip("*"), "").strip():
                pasted = cell.get("attachments", {}).values()
                pictures = [picture for kinds in pasted for picture in kinds.items()]
                self.written.setdefault(label, []).extend([(cell.cell_type, text), *pictures])
                if question == NAME and not self.name:
                    self.name = text.partition("\n")[0].strip("*_ ")

    def _notes_on(self, notebook: NotebookNode, outcome: Outcome) -> Iterator[str]:
        """The cause of each 0 that is not a plain wrong or empty answer, and of a doubtful 1."""
        lesson, verdicts = self.lesson, outcome.verdicts
        code = {at: cell for at, cell in enumerate(notebook.cells, 1) if cell.cell_type == "code"}
        ours = {at for at, cell in code.items() if cell.get("id") in lesson.cell_ids}
        ours -= {at for at, cell in code.items() if contents.checks_in(cell)}
        edited = [at for at in sorted(ours) if _fingerprints(code[at].source) not in lesson.lines]
        if lost := [why for at, why in outcome.lost.items() if at in ours and at not in edited]:
            raise DataError(f"{lost[0]} That cell is the lesson's own, so try a longer --timeout.")
        yield from (error for _, error in sorted(outcome.errors.items()))
        for number, (cell_id, _) in lesson.exercises.items():
            states = set(verdicts.get(number, []))
            places = [at for at in code if number in contents.checks_in(code[at])]
            label = lesson.nearest[lesson.cell_ids.index(cell_id)]
            if "right" in states:
                if states & {"wrong", "error"}:
                    yield f"Exercise {number} is right in one cell, which counts, but not in all."
            elif any("✓ Right" in str(code[at].get("outputs")) for at in places):
                yield f"Exercise {number} was ticked, but is not right when run from the top."
            elif not states and not outcome.errors.keys() & places:
                yield f"Exercise {number} is not in this copy, or is never checked."
            elif states == {"waiting"} and label in self.written:
                yield f"Exercise {number} still has a `...`, but the student wrote something there."
            if "right" not in states and states != {"waiting"}:
                yield from _set_below(code, places)
        if others := {*CHECK_LINE.findall(contents.code_in(notebook))} - lesson.exercises.keys():
            yield f"It checks {', '.join(sorted(others))}, which this edition of the lesson lacks."
        if any("wrong" in states and "right" not in states for states in verdicts.values()):
            yield from (f"{called(code[at], at)} is the lesson's, but was edited." for at in edited)


def _place_in(lesson: Lesson, cell: NotebookNode) -> int | None:
    """Which of the lesson's cells this is: by its id, its exact text, or the exercise it checks."""
    places = dict(zip([*lesson.cell_ids, *lesson.lines], cycle(range(len(lesson.lines)))))
    ids = [lesson.exercises[one][0] for one in contents.checks_in(cell) if one in lesson.exercises]
    keys = filter(None, [cell.get("id"), _fingerprints(cell.source), *ids])
    return next((places[key] for key in keys if key in places), None)


def _set_below(code: dict[int, NotebookNode], places: list[int]) -> Iterator[str]:
    """Which names the cells at these places read, although a later cell sets them."""
    for at, later in product(places, code):
        names = sorted(names_in(code[at].source).read & names_in(code[later].source).bound)
        if later > at and names:
            yield f"{called(code[at], at)} uses {in_code(names)}, which cell {later} sets below it."


def _put_back_checks(notebook: NotebookNode, lesson: Lesson) -> Iterator[str]:
    """Put back any check line or import of `check` that the student has deleted, with a note."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    checked = CHECK_LINE.findall(contents.code_in(notebook))
    for (number, (cell_id, line)), cell in product(lesson.exercises.items(), code):
        if number not in checked and cell.get("id") == cell_id:
            cell.source += f"\n{line}"
            yield f"Exercise {number} had lost its check, which was put back."
    if not contents.judges_of(notebook):
        code[0].source = f"from {lesson.module} import check\n{code[0].source}"
        yield "The import of `check` was lost, and was put back."

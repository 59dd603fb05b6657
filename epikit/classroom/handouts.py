"""What leaves a folder of lessons: each lesson with its answers taken out, and what it needs."""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode, v4

from epikit.classroom import contents
from epikit.classroom.cells import id_for
from epikit.classroom.editions import LESSONS, PACKAGES, fingerprint, second_edition
from epikit.errors import DataError

Files = dict[str, bytes]  # by their names in a folder


def files_in(folder: Path) -> Iterator[tuple[str, Path]]:
    """Each file's name in a folder and its path, but for caches and hidden files."""
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts):
            yield name.as_posix(), path


def lessons_in(folder: Path) -> dict[str, NotebookNode]:
    """A folder's lessons, by their files' names. Copies of them and other notebooks are left out.

    Of two notebooks with an exercise in common, the lesson is the one that has the course's name
    for it, or else the shorter name.
    """
    usual = {record["lesson"] for record in second_edition().values()}
    paths = [path for path in folder.glob("*.ipynb") if b"check" in path.read_bytes()]
    lessons, taken = {}, set[tuple[str, str]]()
    for path in sorted(paths, key=lambda path: (path.stem not in usual, len(path.name), path.name)):
        notebook = contents.read(path)
        numbers = contents.numbers_in(notebook) or {""}
        exercises = {(module, n) for module in contents.judges_of(notebook) for n in numbers}
        if exercises and not exercises & taken and ".new" not in path.name:
            lessons[path.name] = notebook
            taken |= exercises
    return dict(sorted(lessons.items()))


@cache
def _installed(module: str) -> NotebookNode:
    """The course's own lesson with these judges. Empty if it has none."""
    ours = (found for found in lessons_in(LESSONS).values() if module in contents.judges_of(found))
    return next(ours, v4.new_notebook())


def as_handed_out(
    original: NotebookNode, folder: Path, solutions: bool = True
) -> tuple[NotebookNode, list[str]]:
    """One of a folder's lessons as a student gets it, and what was taken out of it."""
    lesson = deepcopy(original if solutions else contents.without_solutions(original))
    ours = _installed(contents.judges_of(original)[0])
    contents.make_links_relative(lesson)
    contents.relink(lesson, lambda link: _moved(link).removeprefix("../"))
    removed = [*_blank_exercises(lesson, ours), *_blank_written_answers(lesson)]
    # The course's own outputs hold only while the code that made them is all there, unedited.
    is_current = is_intact(ours) and _teaching_code(lesson) == _teaching_code(ours)
    stored = [cell for cell in ours.cells if is_current and not cell.get("execution_count")]
    outputs = {cell.source: cell.get("outputs", []) for cell in stored}
    for place, cell in enumerate(lesson.cells):
        if cell.get("id") in (None, *(earlier.id for earlier in lesson.cells[:place])):
            cell["id"] = id_for(cell.source, -place)
        if cell.cell_type == "code":
            cell.update(outputs=outputs.get(cell.source, []), execution_count=None)
    ids = [cell.id for cell in lesson.cells]
    lesson.metadata["epikit"] = {"cell_ids": ids, "edition": _edition(lesson, folder)}
    lesson.metadata.pop("widgets", None)  # their state, with any file that was uploaded to one
    lesson.nbformat_minor = 5  # the first in which cells have ids
    return lesson, removed


def _blank_exercises(lesson: NotebookNode, ours: NotebookNode) -> Iterator[str]:
    """Leave one blank cell for each exercise, and say what that took out."""
    blanks = {tuple(contents.checks_in(c)): c.source for c in ours.cells if _has_stored_text(c)}
    cells = filter(contents.checks_in, contents.without_solutions(lesson).cells)
    seen: set[str] = set()
    # Of several cells for one exercise, the least solved is kept.
    for cell in sorted(cells, key=lambda c: (-_gaps(c.source), "exercise" not in contents.tags(c))):
        checks = contents.checks_in(cell)
        if checks.keys() <= seen:
            lesson.cells.remove(cell)
            yield f"a second cell for Exercise {', '.join(checks)}"
            continue
        seen |= checks.keys()
        cell.metadata["tags"] = sorted(contents.tags(cell) | {"exercise", "raises-exception"})
        blank = blanks.get(tuple(checks), "")
        # One with fewer gaps than ours is half solved, unless its check is given other names.
        gaps_wanted = _gaps(blank) if all(line in blank for line in checks.values()) else 1
        if cell.source != blank and _gaps(cell.source) < max(gaps_wanted, 1):
            names = re.findall(r",\s*([^\W\d]\w*)", "".join(checks.values()))
            cell.source = blank or "\n".join([*(f"{n} = ..." for n in names), *checks.values()])
            yield f"the answer to Exercise {', '.join(checks)}"


def _blank_written_answers(lesson: NotebookNode) -> Iterator[str]:
    """Leave an empty place for the name and each answer in words, and say what that took out."""
    for cell in contents.without_solutions(lesson).cells:
        if cell.cell_type != "code" and contents.question_of(cell):
            if words := contents.LABEL.sub("", cell.source).replace(contents.PROMPT, "").strip():
                yield f"the written answer that starts {words[:30]!r}"
            label = contents.LABEL.match(cell.source)  # none, if it was typed over
            cell.source = f"{label[0]} {contents.PROMPT}" if label else contents.PROMPT


def _gaps(code: str) -> int:
    """How many `...` are left to fill in, outside strings and comments."""
    return re.sub(r'''(?s)""".*?"""|"[^"\n]*"|#[^\n]*''', "", code).count("...")


def _teaching_code(lesson: NotebookNode) -> list[str]:
    return [c.source for c in lesson.cells if c.cell_type == "code" and not contents.checks_in(c)]


def _has_stored_text(cell: NotebookNode) -> bool:
    """Whether a cell has the text that the course stored it with, of which its id is a hash."""
    hashes = {id_for(cell.source, occurrence) for occurrence in range(1, 10)}
    return cell.get("id") in hashes or "setup" in contents.tags(cell)  # which publishing rewrites


def is_intact(lesson: NotebookNode) -> bool:
    """Whether every code cell is as the course stored it."""
    return all(_has_stored_text(cell) for cell in lesson.cells if cell.cell_type == "code")


def _edition(lesson: NotebookNode, folder: Path) -> str:
    """A fingerprint of a lesson's code, and of the judges and figures that it imports."""
    code = contents.code_in(contents.without_solutions(lesson))
    parts = [code.encode()]
    for module in re.findall(r"^from ([\w.]+) import", code, re.MULTILINE):
        paths = [root / f"{module.replace('.', '/')}.py" for root in (folder, LESSONS)]
        parts += [path.read_bytes() for path in paths if path.is_file()][:1]
    return fingerprint(b"".join(parts))


def is_edited(lesson: NotebookNode, folder: Path) -> bool:
    """Whether a folder's lesson has other code, judges or solutions than the installed one."""
    ours = _installed(contents.judges_of(lesson)[0])
    is_same = is_intact(lesson) and _edition(lesson, folder) == _edition(ours, LESSONS)
    return not is_same or contents.solutions(lesson) != contents.solutions(ours)


def failures(handout: NotebookNode, lesson: NotebookNode, files: Files) -> Iterator[str]:
    """What goes wrong when a handout is run, each exercise blank and then solved as in `lesson`."""
    from epikit.classroom.marking.rerun import Runner  # slow to load, and students never need it

    solutions = contents.solutions(lesson)
    trial = v4.new_notebook(metadata=handout.metadata)
    blanks: dict[str, int] = {}  # the place of each blank cell, where an error is expected
    for cell in contents.without_solutions(handout).cells:
        trial.cells.append(cell)
        blanks |= dict.fromkeys(contents.checks_in(cell), len(trial.cells))
        trial.cells += [v4.new_code_cell(solutions.get(n, "")) for n in contents.checks_in(cell)]
    outcome = Runner(600, files).run(trial, contents.judges_of(lesson)[0])
    yield from (error for place, error in outcome.errors.items() if place not in blanks.values())
    for number in blanks:
        states = outcome.verdicts.get(number, ["error"])
        if states[0] == "right":
            yield f"Exercise {number} would be handed out already answered."
        elif states[-1] != "right":
            yield f"Exercise {number} has no solution that passes its check."


def _moved(link: str) -> str:
    """A link from docs/, in a folder of lessons. A folder called epikit could hide the module."""
    return link.replace("../epikit/", "../source/", 1).replace("../notebooks/", "../", 1)


def files_for(lessons: list[NotebookNode], own: dict[str, Path], also: Sequence[Path]) -> Files:
    """The course's judges, figures, docs and data or a teacher's `own`, and what is linked to."""
    parts = [*(LESSONS / p for p in PACKAGES), *(LESSONS.parent / p for p in ("docs", "data"))]
    files = {f"{p.name}/{name}": path.read_bytes() for p in parts for name, path in files_in(p)}
    texts = [cell.source for one in lessons for cell in one.cells if cell.cell_type == "markdown"]
    for name in [name for name in files if name.endswith(".md")]:
        texts.append(contents.RELATIVE_LINK.sub(lambda link: _moved(link[0]), files[name].decode()))
        files[name] = texts[-1].encode()
    linked = set(re.findall(r'(?:\]\(|src=")(?:\.\.?/)?([^)"#]+)', unquote("\n".join(texts))))
    code = {f"source/{name}": path for name, path in files_in(Path(__file__).parents[1])}
    for name, path in (code | own).items():
        is_judge = name.partition("/")[0] in PACKAGES and path.suffixes == [".py"]
        is_needed = is_judge or (name in {*files, *linked} and path.suffix != ".ipynb")
        if is_needed or any(path.is_relative_to(asked) for asked in also):
            files[name] = path.read_bytes()
    if missing := [one for one in also if not any(p.is_relative_to(one) for p in own.values())]:
        raise DataError(f"{missing[0]} is not among the files beside the lessons.")
    return files

"""Folders of lessons: copying the course to one, updating it, and making a teacher's handout."""

import itertools
import os
import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode, v4

from epikit.classroom import contents, editions
from epikit.classroom.cells import CHECK_LINE, id_for
from epikit.classroom.editions import LESSONS, PACKAGES, RECEIPT, entries
from epikit.errors import DataError

Files = dict[str, bytes]  # by their names in a folder
TEACHERS = "This folder is a teacher's own edition."  # a line of its receipt


def copy_lessons(
    folder: Path, solutions: bool = True, source: Path | None = None, also: Sequence[Path] = ()
) -> None:
    """Put the course in a folder, and say what changed.

    A file that is as the course once wrote it is replaced. One that someone has worked on is kept,
    and if the course's has changed meanwhile, that is put beside it as `NAME.new.ipynb`.

    Parameters
    ----------
    folder : Path
        New or existing.
    solutions : bool
        False leaves them out. A lesson that is there without them stays so in either case.
    source : Path, optional
        A teacher's own folder of lessons, to hand out in place of the installed ones. The edited
        lessons' solutions are run first. Answers, added outputs and stray files stay behind.
    also : sequence of Path
        Other files or folders in `source` to hand out, such as data.

    Raises
    ------
    DataError
        After the handout is written, if a solution does not pass its check.

    Examples
    --------
    >>> copy_lessons(getfixture("tmp_path"))  # doctest: +ELLIPSIS
    The lessons are in ... files added, 0 brought up to date)...
    """
    folder, origin = folder.resolve(), (source or LESSONS).resolve()
    if folder.is_file():
        raise DataError(f"{folder} is a file. Name a folder, new or existing.")
    if folder in (origin, LESSONS.resolve(), LESSONS.resolve().parent):
        raise DataError(f"{folder} holds the originals. Name another folder.")
    if not (lessons := lessons_in(origin)):
        raise DataError(f"There is no lesson in {origin}: no notebook there imports `check`.")
    # A teacher who has a clone of the course may have edited its lessons in place.
    is_teachers = bool(source or also) or not (solutions or all(map(_is_intact, lessons.values())))
    if TEACHERS in editions.lines_of(folder / RECEIPT) and not is_teachers:
        print(f"{folder} holds a teacher's own edition, so it is left as it is.")
        return

    are_handouts = {path.name: _is_handout(path) for path in folder.glob("*.ipynb")}
    copies, failures = {}, []
    for name, lesson in lessons.items():
        stays_handout = not source and are_handouts.get(name, any(are_handouts.values()))
        copies[name], removed = as_handed_out(lesson, origin, solutions and not stays_handout)
        if removed:
            print(f"Taken out of {name}: {'; '.join(removed)}.")
    own = {name: path for name, path in files_in(origin) if folder not in path.parents}
    files = _files_for(list(copies.values()), own, also)
    for name, lesson in lessons.items():
        if not is_teachers:
            del copies[name].metadata["epikit"]
        elif (source and origin == LESSONS.resolve()) or _is_edited(lesson, origin):
            print(f"Running the solutions of {name} ...", flush=True)
            found = _failures(copies[name], contents.solutions(lesson), files)
            failures += [f"{name}: {why}" for why in found]
    files |= {name: contents.as_stored(copy) for name, copy in copies.items()}
    _update(folder, files, is_teachers)
    if left := sorted(own.keys() - files.keys(), key=lambda name: (name.count("/"), name)):
        print(f"Left behind: {some_of(left)}. To hand out one of these, add --with FILE.")
    spoilt = [p.name for p in folder.glob("*.ipynb") if b"<summary>Solution" in p.read_bytes()]
    if spoilt and not solutions:
        print(f"Still with solutions: {some_of(spoilt)}. For a clean handout, name a new folder.")
    if failures:
        raise DataError("\n".join(["Fix these before you hand the folder out.", *failures]))


def some_of(names: list[str]) -> str:
    """A list short enough to print."""
    return ", ".join(names[:20]) + (f" and {len(names) - 20} more" if names[20:] else "")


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
    usual = {record["lesson"] for record in editions.second_edition().values()}
    paths = [path for path in folder.glob("*.ipynb") if b"check" in path.read_bytes()]
    lessons, taken = {}, set()
    for path in sorted(paths, key=lambda path: (path.stem not in usual, len(path.name), path.name)):
        notebook = contents.read(path)
        numbers = CHECK_LINE.findall(contents.code_in(notebook)) or [""]
        exercises = set(itertools.product(contents.judges_of(notebook), numbers))
        if exercises and not exercises & taken and ".new" not in path.name:
            lessons[path.name], taken = notebook, taken | exercises
    return dict(sorted(lessons.items()))


@cache
def _installed(module: str) -> NotebookNode:
    """The course's own lesson with these judges. Empty if it has none."""
    ours = (one for one in lessons_in(LESSONS).values() if module in contents.judges_of(one))
    return next(ours, v4.new_notebook())


def as_handed_out(
    original: NotebookNode, folder: Path, solutions: bool = True
) -> tuple[NotebookNode, list[str]]:
    """One of a folder's lessons as a student gets it, and what was taken out of it."""
    lesson = deepcopy(original if solutions else contents.without_solutions(original))
    ours = _installed(contents.judges_of(original)[0])
    contents.make_links_relative(lesson)
    contents.relink(lesson, lambda link: _moved(link).removeprefix("../"))
    removed, ids = list(_remove_answers(lesson, ours)), []
    # The course's own outputs hold only while the code that made them is all there, unedited.
    is_current = _is_intact(ours) and _teaching_code(lesson) == _teaching_code(ours)
    stored = [cell for cell in ours.cells if is_current and not cell.get("execution_count")]
    outputs = {cell.source: cell.get("outputs", []) for cell in stored}
    for place, cell in enumerate(lesson.cells):
        ids.append(id_for(cell.source, -place) if cell.get("id") in (None, *ids) else cell.id)
        cell["id"] = ids[-1]
        if cell.cell_type == "code":
            cell.update(outputs=outputs.get(cell.source, []), execution_count=None)
    # Jupyter also saves the state of widgets here, with any file that was uploaded to one.
    kept = {key: value for key, value in lesson.metadata.items() if key != "widgets"}
    kept["epikit"] = {"cell_ids": ids, "edition": _edition(lesson, folder)}
    lesson.update(metadata=kept, nbformat_minor=5)
    return lesson, removed


def _remove_answers(lesson: NotebookNode, ours: NotebookNode) -> Iterator[str]:
    """Leave one blank cell for each exercise, and an empty place for each answer in words."""
    stored = [cell for cell in ours.cells if contents.checks_in(cell) and _has_stored_text(cell)]
    blanks = {tuple(contents.checks_in(cell)): cell.source for cell in stored}
    cells, seen = contents.without_solutions(lesson).cells, set[str]()
    for cell in sorted(cells, key=lambda c: (-_gaps(c.source), "exercise" not in contents.tags(c))):
        checks, label = contents.checks_in(cell), contents.LABEL.match(cell.source)
        if checks and checks.keys() <= seen:
            lesson.cells.remove(cell)
            yield f"a second cell for Exercise {', '.join(checks)}"
        elif checks:
            seen |= checks.keys()
            cell.metadata["tags"] = sorted(contents.tags(cell) | {"exercise", "raises-exception"})
            blank, gaps = blanks.get(tuple(checks), ""), _gaps(cell.source)
            # One with fewer gaps is half solved, unless its check is given other names.
            is_half_solved = gaps < _gaps(blank) and all(line in blank for line in checks.values())
            if cell.source != blank and (is_half_solved or not gaps):
                names = re.findall(r",\s*([^\W\d]\w*)", "".join(checks.values()))
                cell.source = blank or "\n".join([*(f"{n} = ..." for n in names), *checks.values()])
                yield f"the answer to Exercise {', '.join(checks)}"
        elif label and cell.cell_type != "code" and cell.source != f"{label[0]} {contents.PROMPT}":
            cell.source = f"{label[0]} {contents.PROMPT}"
            yield f"the words after {label[0].strip('*: ')!r}"
        elif not label and contents.question_of(cell):  # the label was typed over
            cell.source = contents.PROMPT


def _gaps(code: str) -> int:
    """How many `...` are left to fill in, outside strings and comments."""
    return re.sub(r'''(?s)""".*?"""|"[^"\n]*"|#[^\n]*''', "", code).count("...")


def _teaching_code(lesson: NotebookNode) -> list[str]:
    return [c.source for c in lesson.cells if c.cell_type == "code" and not contents.checks_in(c)]


def _has_stored_text(cell: NotebookNode) -> bool:
    """Whether a cell has the text that the course stored it with, of which its id is a hash."""
    hashes = {id_for(cell.source, occurrence) for occurrence in range(1, 10)}
    return cell.get("id") in hashes or "setup" in contents.tags(cell)  # which publishing rewrites


def _is_intact(lesson: NotebookNode) -> bool:
    return all(_has_stored_text(cell) for cell in lesson.cells if cell.cell_type == "code")


def _edition(lesson: NotebookNode, folder: Path) -> str:
    """A fingerprint of a lesson's code, and of the judges and figures that it imports."""
    parts = [(code := contents.code_in(contents.without_solutions(lesson))).encode()]
    for module in re.findall(r"^from ([\w.]+) import", code, re.MULTILINE):
        paths = [root / f"{module.replace('.', '/')}.py" for root in (folder, LESSONS)]
        parts += [path.read_bytes() for path in paths if path.is_file()][:1]
    return editions.fingerprint(b"".join(parts))


def _is_edited(lesson: NotebookNode, folder: Path) -> bool:
    ours = _installed(contents.judges_of(lesson)[0])
    is_same = _is_intact(lesson) and _edition(lesson, folder) == _edition(ours, LESSONS)
    return not is_same or contents.solutions(lesson) != contents.solutions(ours)


def _failures(lesson: NotebookNode, solutions: dict[str, str], files: Files) -> Iterator[str]:
    """Run a lesson as it is handed out, with each exercise blank and then solved."""
    from epikit.classroom.marking.rerun import Runner  # slow to load, and students never need it

    trial, blank = contents.without_solutions(lesson), set()
    cells, trial.cells = trial.cells, []
    for cell in cells:
        trial.cells.append(cell)
        for number in contents.checks_in(cell):
            blank.add(len(trial.cells))
            trial.cells.append(v4.new_code_cell(solutions.get(number, "")))
    outcome = Runner(600, files).run(trial, contents.judges_of(lesson)[0])
    yield from (error for place, error in outcome.errors.items() if place not in blank)
    for number in (number for cell in cells for number in contents.checks_in(cell)):
        states = outcome.verdicts.get(number, ["error"])
        if states[0] == "right":
            yield f"Exercise {number} would be handed out already answered."
        elif states[-1] != "right":
            yield f"Exercise {number} has no solution that passes its check."


def _moved(link: str) -> str:
    """A link from docs/, in a folder of lessons. A folder called epikit could hide the module."""
    return link.replace("../epikit/", "../source/", 1).replace("../notebooks/", "../", 1)


def _files_for(lessons: list[NotebookNode], own: dict[str, Path], also: Sequence[Path]) -> Files:
    """The course's judges, figures, docs and data or a teacher's own, and whatever is linked to."""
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


def _is_handout(lesson: Path) -> bool:
    stored = lesson.read_bytes()
    return b"<summary>Hint" in stored and b"<summary>Solution" not in stored


def _update(folder: Path, files: Files, is_teachers: bool) -> None:
    """Write the files, wherever that loses nobody's work."""
    written = editions.lines_of(editions.RELEASED_FILES) | editions.lines_of(folder / RECEIPT)
    were_there = []
    for name, content in files.items():
        lines, place, attempts = entries(name, content), folder / name, itertools.count(2)
        spare = place.with_suffix(f".new{place.suffix}")
        while os.path.lexists(place) and not _entries_of(place, name) <= lines | written:
            place, spare = spare, (folder / name).with_suffix(f".new{next(attempts)}{place.suffix}")
        if place != folder / name and lines <= written:  # they have had this edition already
            continue
        if _entries_of(place, name) != lines:
            if place != folder / name:
                print(f"Kept your own {name}. The new one is beside it: {place.name}")
            were_there.append(place.exists())
            _write_whole(place, content)
        with (folder / RECEIPT).open("a", encoding="utf-8") as receipt:
            for line in sorted({*lines, *[TEACHERS] * is_teachers} - written):
                receipt.write(f"\n{line}")  # a line cut short by a crash then spoils no other
                written.add(line)
    for name, path in files_in(folder / "answers"):
        if f"answers/released/{name}" in files and _entries_of(path, f"answers/{name}") - written:
            print(f"Only older lessons use your answers/{name}: see answers/released/{name}.")
    added, replaced = were_there.count(False), were_there.count(True)
    print(f"The lessons are in {folder} ({added} files added, {replaced} brought up to date).")


def _entries_of(path: Path, name: str) -> set[str]:
    is_file = path.is_file() and not path.is_symlink()
    return entries(name, path.read_bytes()) if is_file else {"nothing that the course wrote"}


def _write_whole(path: Path, content: bytes) -> None:
    """However the run ends, `path` holds either what it did or all of `content`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_name(f".{path.name}.part").open("wb") as part:
        part.write(content)
        part.flush()
        os.fsync(part.fileno())
    os.replace(part.name, path)

"""Copying the lessons to a student's folder, and bringing that folder up to date."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path

from epikit.classroom import contents
from epikit.classroom.editions import RECEIPT, entry, written_to
from epikit.errors import DataError
from epikit.tables import COURSE

MODULE = Path(__file__).parents[1]


def copy_lessons(folder: Path, solutions: bool = True) -> None:
    """Put today's course in a folder, and say what changed.

    A file that is as the course once wrote it is replaced. One that someone has worked on is kept,
    and if the course's has changed meanwhile, that is put beside it as `NAME.new.ipynb`.

    Parameters
    ----------
    folder : Path
        New or existing.
    solutions : bool
        False leaves them out. A lesson that is there without them stays so in either case.

    Examples
    --------
    >>> copy_lessons(getfixture("tmp_path"))  # doctest: +ELLIPSIS
    The lessons are in ... files added, 0 brought up to date).
    """
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file. Name a folder, new or existing.")
    written = written_to(folder)
    added, replaced, offers = 0, 0, []
    for name, content in course_files(folder, solutions):
        line = entry(name, content)
        place = _place_for(name, line, folder, written)
        is_kept = place != folder / name
        if is_kept and line in written:  # they have had this edition already
            continue
        if _entry_of(place, name) != line:
            if is_kept:
                offers.append(f"Kept your own {name}. The new one is beside it: {place.name}")
            elif place.exists():
                replaced += 1
            else:
                added += 1
            _write_whole(place, content)
        if line not in written:
            written.add(line)
            with (folder / RECEIPT).open("a", encoding="utf-8") as receipt:
                receipt.write(f"\n{line}")  # a line cut short by a crash then spoils no other
    print(f"The lessons are in {folder} ({added} files added, {replaced} brought up to date).")
    for offer in offers:
        print(offer)
    if not solutions and (left := list(filter(_has_solutions, sorted(folder.glob("*.ipynb"))))):
        print(f"Still with solutions: {', '.join(path.name for path in left)}.")
        print("For a clean handout, name a new folder.")


def course_files(folder: Path, solutions: bool) -> Iterator[tuple[str, bytes]]:
    """Each file's name in `folder` and its content. Lessons come after what they import."""
    lessons = sorted((COURSE / "notebooks").glob("*.ipynb"))
    linked_code: set[str] = set()

    def moved(link: str) -> str:
        if link.startswith("../epikit/"):  # a folder called epikit could hide the module
            linked_code.add(link.removeprefix("../epikit/"))
        return link.replace("../epikit/", "../source/", 1).replace("../notebooks/", "../", 1)

    for part, place in (("notebooks", ""), ("docs", "docs/"), ("data", "data/")):
        for path in sorted((COURSE / part).rglob("*")):
            name = place + path.relative_to(COURSE / part).as_posix()
            if not path.is_file() or path in lessons or _is_litter(name):
                continue
            if path.suffix == ".md":
                text = path.read_text(encoding="utf-8")
                yield name, contents.RELATIVE_LINK.sub(lambda link: moved(link[0]), text).encode()
            else:
                yield name, path.read_bytes()

    present = [path.name for path in lessons if (folder / path.name).is_file()]
    handouts = [name for name in present if _is_handout(folder / name)]
    for path in lessons:
        notebook = contents.read(path)
        contents.make_links_relative(notebook)
        contents.relink(notebook, lambda link: moved(link).removeprefix("../"))
        if not solutions or path.name in handouts or (handouts and path.name not in present):
            notebook = contents.without_solutions(notebook)
        yield path.name, contents.as_stored(notebook)
    for name in sorted(linked_code):
        yield f"source/{name}", (MODULE / name).read_bytes()


def _is_litter(name: str) -> bool:
    """Whether this is a cache, a checkpoint, or someone's own file from lesson 8."""
    return any(part.startswith((".", "__pycache__", "uploads")) for part in name.split("/"))


def _has_solutions(lesson: Path) -> bool:
    return lesson.is_file() and b"<summary>Solution" in lesson.read_bytes()


def _is_handout(lesson: Path) -> bool:
    return b"<summary>Hint" in lesson.read_bytes() and not _has_solutions(lesson)


def _place_for(name: str, line: str, folder: Path, written: set[str]) -> Path:
    """The first of NAME, NAME.new, NAME.new2, ... that holds nobody's work."""
    place = usual = folder / name
    for attempt in itertools.count(1):
        if not os.path.lexists(place) or _entry_of(place, name) in {line, *written}:
            break
        place = usual.with_suffix(f".new{attempt if attempt > 1 else ''}{usual.suffix}")
    return place


def _entry_of(path: Path, name: str) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    return entry(name, path.read_bytes())


def _write_whole(path: Path, content: bytes) -> None:
    """However the run ends, `path` holds either what it did or all of `content`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.part")
    try:
        with part.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(part, path)
    finally:
        part.unlink(missing_ok=True)

"""Putting the course in a folder, and bringing that folder up to date without losing any work."""

import os
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path

from epikit.classroom import contents, handouts
from epikit.classroom.editions import LESSONS, RECEIPT, RELEASED_FILES, entries, lines_of
from epikit.errors import DataError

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
    folder = folder.resolve()
    origin = (source or LESSONS).resolve()
    if folder.is_file():
        raise DataError(f"{folder} is a file. Name a folder, new or existing.")
    if folder in (origin, LESSONS.resolve(), LESSONS.resolve().parent):
        raise DataError(f"{folder} holds the originals. Name another folder.")
    if not (lessons := handouts.lessons_in(origin)):
        raise DataError(f"There is no lesson in {origin}: no notebook there imports `check`.")
    # A teacher who has a clone of the course may have edited its lessons in place.
    is_edited_clone = not solutions and not all(map(handouts.is_intact, lessons.values()))
    is_teachers = bool(source or also or is_edited_clone)
    if TEACHERS in lines_of(folder / RECEIPT) and not is_teachers:
        print(f"{folder} holds a teacher's own edition, so it is left as it is.")
        return

    copies = {}
    for name, lesson in lessons.items():
        keep_solutions = solutions and (source is not None or not _is_handout(folder, name))
        copies[name], removed = handouts.as_handed_out(lesson, origin, keep_solutions)
        if removed:
            print(f"Taken out of {name}: {'; '.join(removed)}.")
    own = {name: path for name, path in handouts.files_in(origin) if folder not in path.parents}
    files = handouts.files_for(list(copies.values()), own, also)
    failures = []
    for name, lesson in lessons.items():
        if not is_teachers:
            del copies[name].metadata["epikit"]
        # In a clone, there are no other judges to compare with, so every lesson is run.
        elif (source and origin == LESSONS.resolve()) or handouts.is_edited(lesson, origin):
            print(f"Running the solutions of {name} ...", flush=True)
            failures += [f"{name}: {why}" for why in handouts.failures(copies[name], lesson, files)]
    files |= {name: contents.as_stored(copy) for name, copy in copies.items()}
    _update(folder, files, is_teachers)

    if left := sorted(own.keys() - files.keys(), key=lambda name: (name.count("/"), name)):
        print(f"Left behind: {', '.join(left)}. To hand out one of these, add --with FILE.")
    spoilt = [path.name for path in folder.glob("*.ipynb") if _has_folded("Solution", path)]
    if spoilt and not solutions:
        print(f"Still with solutions: {', '.join(spoilt)}. For a clean handout, name a new folder.")
    if failures:
        raise DataError("\n".join(["Fix these before you hand the folder out.", *failures]))


def _is_handout(folder: Path, name: str) -> bool:
    """Whether a lesson is in a folder without its solutions. If it is missing, whether any is."""
    paths = [folder / name] if (folder / name).is_file() else folder.glob("*.ipynb")
    return any(_has_folded("Hint", path) and not _has_folded("Solution", path) for path in paths)


def _has_folded(summary: str, lesson: Path) -> bool:
    return f"<summary>{summary}".encode() in lesson.read_bytes()


def _update(folder: Path, files: handouts.Files, is_teachers: bool) -> None:
    """Write the files, wherever that loses nobody's work, and add each to the receipt."""
    written = lines_of(RELEASED_FILES) | lines_of(folder / RECEIPT)
    were_there = []
    for name, content in files.items():
        lines = entries(name, content)
        place = _free_place(folder, name, lines | written)
        is_beside = place != folder / name
        if is_beside and lines <= written:  # they have had this edition already
            continue
        if _entries_of(place, name) != lines:
            if is_beside:
                print(f"Kept your own {name}. The new one is beside it: {place.name}")
            were_there.append(place.exists())
            _write_whole(place, content)
        new_lines = (lines | {TEACHERS} if is_teachers else lines) - written
        with (folder / RECEIPT).open("a", encoding="utf-8") as receipt:
            # The break comes first, so that a line cut short by a crash spoils no other.
            receipt.writelines(f"\n{line}" for line in sorted(new_lines))
        written |= new_lines
    added, replaced = were_there.count(False), were_there.count(True)
    print(f"The lessons are in {folder} ({added} files added, {replaced} brought up to date).")


def _free_place(folder: Path, name: str, replaceable: set[str]) -> Path:
    """A file's own place or, if work is there, `NAME.new.ipynb`, `NAME.new2.ipynb` and so on."""
    own = folder / name
    beside = (own.with_suffix(f".new{n if n > 1 else ''}{own.suffix}") for n in count(1))
    return next(path for path in chain([own], beside) if _entries_of(path, name) <= replaceable)


def _entries_of(path: Path, name: str) -> set[str]:
    """The lines that a receipt would have for what is at a path: no lines, if nothing is there."""
    if path.is_symlink() or path.is_dir():
        return {"nothing that the course wrote"}
    return entries(name, path.read_bytes()) if path.exists() else set()


def _write_whole(path: Path, content: bytes) -> None:
    """However the run ends, `path` holds either what it did or all of `content`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_name(f".{path.name}.part").open("wb") as part:
        part.write(content)
        part.flush()
        os.fsync(part.fileno())
    os.replace(part.name, path)

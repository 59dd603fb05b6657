"""Marking a folder of handed-in notebooks: finding them, running them, and writing the results."""

import itertools
import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from tqdm import tqdm

from epikit.classroom import contents, editions, handouts
from epikit.classroom.marking.hand_in import HandIn, course_lessons
from epikit.classroom.marking.page import page_of_answers
from epikit.classroom.marking.rerun import Runner
from epikit.classroom.marking.table import table_of_marks
from epikit.errors import DataError

LITTER = {".ipynb_checkpoints", "__MACOSX", "__pycache__", ".git", ".venv"}


def mark(
    folder: Path,
    out: Path,
    timeout: float = 60,
    jobs: int | None = None,
    course: Path | None = None,
) -> None:
    """Run each notebook in a folder again, and judge it by the course's own checks.

    This runs the students' code with your rights.

    Parameters
    ----------
    folder : Path
        The handed-in notebooks, under any names, in subfolders too. They are only read.
    out : Path
        The table to write, `.csv` or `.xlsx`. Written answers go beside it, in `NAME-written.html`.
        An earlier file of either name is kept, as `NAME.old1.csv` and so on.
    timeout : float
        Seconds allowed for each cell.
    jobs : int, optional
        How many notebooks to run at once. By default, one for each core, up to eight.
    course : Path, optional
        A folder with a teacher's own lessons and `answers/`, which come before the installed ones.

    Examples
    --------
    >>> folder = getfixture("tmp_path")
    >>> _ = (folder / "empty.ipynb").write_text("")
    >>> mark(folder, folder / "marks.csv")  # doctest: +ELLIPSIS
    Marked 0 of 1...
    >>> print((folder / "marks.csv").read_text(encoding="utf-8-sig"))
    file,name,lesson,solved,out_of,notes
    empty.ipynb,,,,,Not marked. empty.ipynb cannot be read as a notebook: it is empty.
    <BLANKLINE>
    """
    page = out.with_name(f"{out.stem}-written.html")
    if missing := [path for path in (folder, course) if path and not path.is_dir()]:
        raise DataError(f"{missing[0]} is not a folder.")
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise DataError(f"The table's name must end in .csv or .xlsx, and {out.name} does not.")
    files = {p.relative_to(folder).as_posix(): p for p in _files(folder) if p not in (out, page)}
    hand_ins = [HandIn(name) for name, path in files.items() if _is_notebook(path)]
    others = sorted(files.keys() - {copy.file for copy in hand_ins})
    if not hand_ins:
        raise DataError(f"There is no notebook in {folder}. If they came in a zip file, unpack it.")
    lessons = course_lessons(course)
    runner = Runner(timeout, _teachers_files(course) if course else {})
    _make_room([out, page])
    # A container may have fewer cores than its machine. Each kernel needs a few hundred megabytes.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(jobs or min(cores or 1, 8))
    try:
        work = [pool.submit(copy.mark, files[copy.file], lessons, runner) for copy in hand_ins]
        for future in tqdm(work, unit="notebook"):
            while wait([future], timeout=0.5).not_done:  # on Windows, Ctrl-C ends no longer wait
                pass
    finally:  # after Ctrl-C too, leave no kernel running and write what has been marked
        runner.stop.set()
        pool.shutdown(cancel_futures=True)
        used = sorted({copy.lesson for copy in hand_ins}, key=lambda lesson: lesson.label)
        out.write_bytes(table_of_marks(hand_ins, used, is_csv=out.suffix.lower() == ".csv"))
        page.write_bytes(page_of_answers(hand_ins, used, others))
        marked = sum(bool(copy.marks) for copy in hand_ins)
        noted = sum(bool(copy.notes) for copy in hand_ins)
        print(f"Marked {marked} of {len(hand_ins)}. There are notes on {noted}.")
        print(f"The marks are in {out}, and the written answers in {page}.")
        if others:
            print(f"Not handed-in notebooks, so not marked: {', '.join(others)}.")


def _files(folder: Path, *above: Path) -> Iterator[Path]:
    """Every file, through links too. A folder that is not entered is given as it is."""
    for path in sorted(folder.iterdir()):
        is_new = path.is_dir() and path.resolve() not in (folder.resolve(), *above)
        is_entered = is_new and path.name not in LITTER and os.access(path, os.R_OK | os.X_OK)
        yield from _files(path, folder.resolve(), *above) if is_entered else [path]


def _is_notebook(path: Path) -> bool:
    if path.is_dir() or path.name.startswith("._"):  # which macOS puts beside a file
        return False
    if ".ipynb" in path.name.lower() or not os.access(path, os.R_OK):
        return True  # or was meant to be, and gets a row that says what is wrong
    with path.open("rb") as file:  # browsers save a notebook as .json or .txt
        return bool(re.match(rb'(?s)\W*\{.*"(cell_type|nbformat)"', file.read(10_000)))


def _teachers_files(course: Path) -> dict[str, bytes]:
    """The files in a teacher's folder, and in the subfolders that the lessons' strings name."""
    code = "".join(map(contents.code_in, handouts.lessons_in(course).values()))
    wanted = {*editions.PACKAGES, "data", *re.findall(r"""(?<=["'/])[^"'/]+(?=["'/])""", code)}
    files = {name: path for name, path in handouts.files_in(course) if path.suffix != ".ipynb"}
    names = [name for name in files if "/" not in name or name.partition("/")[0] in wanted]
    return {name: files[name].read_bytes() for name in names}


def _make_room(paths: list[Path]) -> None:
    """Refuse now what would fail after an hour's marking, and then set earlier files aside.

    A teacher may have adjusted their marks by hand.
    """
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir() or not os.access(path.parent, os.W_OK):
            raise DataError(f"{path} cannot be written. Give another --out.")
    for path in filter(Path.exists, paths):
        names = (path.with_suffix(f".old{number}{path.suffix}") for number in itertools.count(1))
        spare = next(name for name in names if not os.path.lexists(name))
        print(f"The earlier {path.name} is kept as {path.rename(spare)}.")

"""Marking a folder of handed-in notebooks, into a table of marks and a page of written answers."""

import base64
import csv
import io
import itertools
import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from html import escape
from pathlib import Path
from typing import Any

import jinja2
import mistune
from matplotlib.mathtext import math_to_image
from openpyxl import Workbook
from tqdm import tqdm

from epikit.classroom import contents, editions, folders
from epikit.classroom.marking.hand_in import HandIn, Lesson, course_lessons
from epikit.classroom.marking.rerun import Runner
from epikit.errors import DataError

LITTER = {".ipynb_checkpoints", "__MACOSX", "__pycache__", ".git", ".venv"}
# Where a spreadsheet would start a formula. In much of Europe, a semicolon starts a new cell.
FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")
WORDS = re.compile(r"""#|["']\s*\w+,? \w+""")  # in code: a comment, or a string with a phrase
UNPRINTABLE = re.compile(r"[\s\x00-\x1f\ud800-\udfff\ufffe\uffff]+")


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
    others = sorted(files.keys() - {one.file for one in hand_ins})
    if not hand_ins:
        raise DataError(f"There is no notebook in {folder}. If they came in a zip file, unpack it.")
    _try_writing([out, page, _spare_name(out, "old")])
    lessons, runner = course_lessons(course), Runner(timeout, _teachers_files(course))
    # A container may have fewer cores than its machine. Each kernel needs a few hundred megabytes.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(jobs or min(cores or 1, 8))
    try:
        work = [pool.submit(one.mark, files[one.file], lessons, runner) for one in hand_ins]
        for future in tqdm(work, unit="notebook"):
            while wait([future], timeout=0.5).not_done:  # on Windows, Ctrl-C ends no longer wait
                pass
    finally:  # after Ctrl-C too, leave no kernel running and write what has been marked
        runner.stop.set()
        pool.shutdown(cancel_futures=True)
        used = sorted({one.lesson for one in hand_ins}, key=lambda lesson: lesson.label)
        out = _write(out, table(hand_ins, used, is_csv=out.suffix.lower() == ".csv"))
        page = _write(page, page_of_answers(hand_ins, used, others))
        marked, noted = sum(bool(h.marks) for h in hand_ins), sum(bool(h.notes) for h in hand_ins)
        print(f"Marked {marked} of {len(hand_ins)}. There are notes on {noted}.")
        print(f"The marks are in {out}, and the written answers in {page}.")
        if others:
            print(f"Not handed-in notebooks, so not marked: {folders.some_of(others)}.")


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


def _teachers_files(course: Path | None) -> dict[str, bytes]:
    """The files in a teacher's folder, and in the subfolders that lessons may read."""
    files = dict(folders.files_in(course)) if course else {}
    code = "".join(map(contents.code_in, folders.lessons_in(course).values())) if course else ""
    wanted = {*editions.PACKAGES, "data", *re.findall(r"""(?<=["'/])[^"'/]+(?=["'/])""", code)}
    names = [name for name in files if "/" not in name or name.partition("/")[0] in wanted]
    return {name: files[name].read_bytes() for name in names if not name.endswith(".ipynb")}


def _try_writing(paths: list[Path]) -> None:
    """Refuse now what would otherwise fail after an hour's marking."""
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            path.open("ab").close()
        except OSError as error:
            raise DataError(f"{path} cannot be written ({error.strerror}). Is it open?") from None
        if not path.stat().st_size:
            path.unlink()


def _write(path: Path, content: bytes) -> Path:
    """Write a file, and keep any earlier one: a teacher may have adjusted its marks by hand."""
    try:
        if path.exists() and path.read_bytes() != content:
            print(f"The earlier {path.name} is kept as {path.rename(_spare_name(path, 'old'))}.")
        path.write_bytes(content)
    except PermissionError:  # it has been opened in Excel meanwhile
        (path := _spare_name(path, "new")).write_bytes(content)
    return path


def _spare_name(path: Path, word: str) -> Path:
    names = (path.with_suffix(f".{word}{number}{path.suffix}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def table(hand_ins: list[HandIn], lessons: list[Lesson], is_csv: bool) -> bytes:
    """A row for each file. An exercise is 1 if right, 0 if not, and empty if it was not marked."""
    # Two versions may give one number to different exercises, so they never share a column.
    is_mixed = len({lesson.version for lesson in lessons if lesson.exercises}) > 1
    columns = list(dict.fromkeys((n, one.version) for one in lessons for n in one.exercises))
    headings = [f"{n} (version {v})" if is_mixed and v else n for n, v in columns]
    rows: list[list[Any]] = [["file", "name", "lesson", "solved", "out_of", *headings, "notes"]]
    for one in hand_ins:
        words = one.file, one.name, one.lesson.label, " ".join(one.notes)
        texts = [UNPRINTABLE.sub(" ", text).strip() for text in words]
        *who, notes = (FORMULA.sub(r"\1'", text) if is_csv else text for text in texts)
        counts = (sum(one.marks.values()), len(one.marks)) if one.marks else (None, None)
        marks = [one.marks.get(n) if v == one.lesson.version else None for n, v in columns]
        rows.append([*who, *counts, *marks, notes])
    if is_csv:
        csv.writer(text := io.StringIO()).writerows(rows)
        return text.getvalue().encode("utf-8-sig")  # Excel needs the BOM
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cell in itertools.chain(*book.active.rows):  # else "=1" is a formula, and "#N/A" an error
        cell.data_type = "s" if isinstance(cell.value, str) else "n"
    book.save(stored := io.BytesIO())
    return stored.getvalue()


def page_of_answers(hand_ins: list[HandIn], lessons: list[Lesson], others: list[str]) -> bytes:
    """One page, by question. What students wrote is shown as they typed it, never rendered."""
    template = Path(__file__).with_name("written.html.j2").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    page.globals = {"rendered": _rendered, "WORDS": WORDS}
    return page.render(hand_ins=hand_ins, lessons=lessons, others=others).encode(errors="replace")


def _rendered(question: str) -> str:
    """The course's own Markdown. Its mathematics is drawn here, so the page needs no script."""
    return str(mistune.html(re.sub(r"\$\$?([^$]+)\$\$?", _drawn, question)))


def _drawn(formula: re.Match[str]) -> str:
    tex, picture = " ".join(formula[1].split()), io.BytesIO()
    try:
        depth = math_to_image(f"${tex}$", picture, dpi=288, format="png")
    except ValueError:  # Matplotlib knows most of TeX's mathematics, not all
        return f"`{tex}`"
    address = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return f'<img class="math" alt="{escape(tex)}" style="bottom: {-3 * depth}pt" src="{address}">'

"""The table of marks, in which nothing that a student typed can become a formula."""

import csv
import io
import re

from openpyxl import Workbook

from epikit.classroom.marking.hand_in import HandIn, Lesson

# Where a spreadsheet would start a formula. In much of Europe, a semicolon starts a new cell.
FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")
UNPRINTABLE = re.compile(r"[\s\x00-\x1f\ud800-\udfff\ufffe\uffff]+")


def table_of_marks(hand_ins: list[HandIn], lessons: list[Lesson], is_csv: bool) -> bytes:
    """A row for each file. An exercise is 1 if right, 0 if not, and empty if it was not marked."""
    # Two versions may give one number to different exercises, so they never share a column.
    columns = dict.fromkeys((n, lesson.version) for lesson in lessons for n in lesson.exercises)
    is_mixed = len({version for _, version in columns}) > 1
    headings = [f"{n} (version {version})" if is_mixed and version else n for n, version in columns]
    rows: list[list[object]] = [["file", "name", "lesson", "solved", "out_of", *headings, "notes"]]
    for copy in hand_ins:
        who = [_plain(text, is_csv) for text in (copy.file, copy.name, copy.lesson.label)]
        counts = (sum(copy.marks.values()), len(copy.marks)) if copy.marks else (None, None)
        marks = [copy.marks.get(n) if v == copy.lesson.version else None for n, v in columns]
        rows.append([*who, *counts, *marks, _plain(" ".join(copy.notes), is_csv)])
    return _as_csv(rows) if is_csv else _as_xlsx(rows)


def _plain(text: str, is_csv: bool) -> str:
    text = UNPRINTABLE.sub(" ", text).strip()
    return FORMULA.sub(r"\1'", text) if is_csv else text


def _as_csv(rows: list[list[object]]) -> bytes:
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the BOM


def _as_xlsx(rows: list[list[object]]) -> bytes:
    book = Workbook()
    for number, row in enumerate(rows, 1):
        book.active.append(row)
        for cell in book.active[number]:  # else "=1" is a formula, and "#N/A" an error
            cell.data_type = "s" if isinstance(cell.value, str) else "n"
    book.save(stored := io.BytesIO())
    return stored.getvalue()

"""From a path, an upload or an archive to a grid of cells: encodings, delimiters and headers."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import os
import re
import warnings
import zipfile
import zlib
from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import IO, Any

import numpy as np

from epikit.errors import DataError
from epikit.reading import dates, names, numbers

LIMIT_MB = 120  # what stays within Binder's 2 GB; see tools/benchmarks/reading.py
UNNAMED = "the file"
_TABLE_FILE = re.compile(r"(?i)(^|/)[^./][^/]*\.(csv|tsv|txt|xlsx)$")
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGED = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_SAVE = "Open it in a spreadsheet and save it as .xlsx or .csv."
_NOT_TABLES = {
    r"(?i)<(!doctype html|html|head|body|table|\?xml|!--)": (
        "a web page or XML, not a table. On the site, use the Download or Raw link."
    ),
    r'\{\s*"|\[\s*[\[{]': "JSON. Download the CSV, or convert it with pandas.read_json.",
    r"%PDF": "a PDF. Copy its table into a spreadsheet and save that as .xlsx or .csv.",
    r"version https://git-lfs": "a Git LFS pointer, not the data. Use the site's Download link.",
}
Row = tuple[int, list[str]]  # a line number and its cells
_LOOK_AHEAD = 60
_MOST_CELLS = 60_000_000


def contents(source: Any, name: str = UNNAMED) -> Iterator[tuple[str, bytes]]:
    """The name and unpacked bytes of each file in `source`."""
    if isinstance(source, Mapping) and "content" in source and {"name", "metadata"} & source.keys():
        yield from contents(source["content"], source.get("name", name))  # from FileUpload
    elif isinstance(source, Mapping):
        for key, content in source.items():
            yield from contents(content, str(key))
    elif isinstance(source, list | tuple):
        for item in source:
            yield from contents(item)
    elif isinstance(source, bytes | bytearray | memoryview):
        yield from _unpacked(name, _limited(io.BytesIO(source), name))
    elif isinstance(source, str | os.PathLike):
        with _opened(os.fspath(source)) as file:
            yield from contents(file, name)
    elif callable(getattr(type(source), "read", None)) or isinstance(source, io.IOBase):
        if name == UNNAMED and isinstance(getattr(source, "name", None), str):
            name = Path(source.name).name
        try:
            data = source.read(int(LIMIT_MB * 1e6) + 1)
        except (ValueError, *_DAMAGED) as error:
            raise DataError(f"Cannot read {name} ({error}). Give its path instead.") from None
        yield from contents(data.encode(errors="replace") if isinstance(data, str) else data, name)
    else:
        raise DataError(
            f"Cannot read a {type(source).__name__}. Give a path, bytes, an open file or a list "
            "of them. For a DataFrame, give frame.to_csv().encode()."
        )


def _opened(path: str) -> IO[bytes]:
    if re.match(r"(?i)\s*((https?|ftp)://|www\.)", path):
        raise DataError(f"{path} is a web address, and nothing is downloaded. Save the file first.")
    if "\n" in path.strip():
        raise DataError("This is text, not a path. To read it as a table, give text.encode().")
    try:
        if (file := Path(path).expanduser()).is_dir():
            raise DataError(f"{path} is a folder. Give one file in it, or a list of them.")
        return file.open("rb")
    except OSError as error:
        raise DataError(
            f"Cannot open {path}: {error.strerror}. Paths start from {Path.cwd()}. "
            "Check the spelling, or upload the file there."
        ) from None


def _check_size(size: int, name: str) -> None:
    if size > LIMIT_MB * 1e6:
        raise DataError(
            f"The limit is {LIMIT_MB} MB after unpacking, and {name} is larger. "
            "Download one country, or keep only the rows and columns you need."
        )


def _limited(file: IO[bytes], name: str) -> bytes:
    data = file.read(int(LIMIT_MB * 1e6) + 1)
    _check_size(len(data), name)
    return data


def _unpacked(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    try:
        for magic, opener in _PACKED.items():
            if data.startswith(magic):
                data = _limited(opener(io.BytesIO(data)), name)
        if not data.startswith(b"PK\x03\x04"):
            yield name, data
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(sum(member.file_size for member in archive.infolist()), name)
            if "xl/workbook.xml" in archive.namelist():
                yield name, data
                return
            tables = list(filter(_TABLE_FILE.search, archive.namelist()))
            if not tables:
                raise DataError(f"There is no CSV or .xlsx table in {name}. {_SAVE}")
            for member in tables:
                yield from _unpacked(Path(member).name, archive.read(member))
    except _DAMAGED as error:
        raise DataError(
            f"Cannot unpack {name} ({error}). Download it again, or unpack it yourself."
        ) from None


def _as_text(name: str, data: bytes, encoding: str | None, notes: list[str]) -> io.TextIOWrapper:
    """The bytes as a stream of text, once it is clear that they could be a table."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"Cannot read {name}: it is an old .xls or a locked workbook. {_SAVE}")
    chosen = encoding or _encoding(data)
    try:
        start = data[:4000].decode(chosen, "replace").lstrip("\ufeff \t\r\n")
    except LookupError:
        raise DataError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    if not start:
        raise DataError(f"There is nothing in {name}: it is empty. Save or download it again.")
    for pattern, what in _NOT_TABLES.items():
        if re.match(pattern, start):
            raise DataError(f"Cannot read {name}: it is {what}")
    if re.search("[\x01-\x08]|\x00{16}", start.rstrip("\x00")):
        raise DataError(f"Cannot read {name}: it is neither text nor an .xlsx workbook. {_SAVE}")
    if chosen == "cp1252" and not encoding:
        notes.append(
            f"Read {name} as Western European Windows text. If names look wrong, give its "
            "encoding, such as encoding='cp1250'."
        )
    return io.TextIOWrapper(io.BytesIO(data), chosen, errors="replace")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for offset, unmarked in enumerate(["utf-16-be", "utf-16-le"]):
        high_bytes = data[offset:400:2]
        if high_bytes.count(0) > len(high_bytes) / 2:
            return unmarked
    # One stray byte does not make a UTF-8 file something else.
    decoder, good, bad = codecs.getincrementaldecoder("utf-8")("replace"), 0, 0
    for start in range(0, len(data), 2**20):  # in pieces, or a large file needs more memory
        text = decoder.decode(data[start : start + 2**20])
        bad += text.count("\ufffd")
        good += len(text) - len(text.encode("ascii", "ignore")) - text.count("\ufffd")
    return "cp1252" if bad > good else "utf-8-sig"


@dataclass
class Grid:
    name: str
    header: list[str]
    cells: np.ndarray  # of str, a row for each line that is not blank
    lines: np.ndarray
    overfull: list[int]  # the lines that had more cells than the header
    delimiter: str  # "" for a sheet

    def column(self, name: str) -> np.ndarray:
        return self.cells[:, self.header.index(name)]

    def only(self, rows: np.ndarray) -> "Grid":
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def where(self, row: int) -> str:
        return f"line {self.lines[row]} of {self.name}"


def fill_merged_cells(column: np.ndarray, rows: np.ndarray) -> None:
    """A name written once, at the top of its block, belongs to the rows below it."""
    texts = column[rows]
    filled = texts[texts != ""]
    if len(texts) and texts[0] and len(filled) < len(texts) and len(set(filled)) == len(filled):
        column[rows] = filled[np.cumsum(texts != "") - 1]


def _trim(text: str) -> str:
    if text.isdecimal():
        return text
    text = " ".join(re.sub("[\ufeff\u200b\u200e\u200f\x00\x1a]", "", text).split())
    quoted = re.fullmatch(r"""=?"(.*)"|'(.*?)'?""", text)
    return (quoted[1] or quoted[2] or "").strip() if quoted else text


def grids(name: str, data: bytes, encoding: str | None, notes: list[str]) -> Iterator[Grid]:
    """The table of a text file, or of each sheet of a workbook."""
    if data.startswith(b"PK\x03\x04"):
        yield from _sheets(name, data)
        return
    text = _as_text(name, data, encoding, notes)
    start = list(islice(text, 4 * _LOOK_AHEAD))
    try:
        delimiter = max(",;\t| ", key=lambda mark: _plausibility(start, mark))
        if not re.search(r"[,;\t|\d]", start[0]) and all(map(_is_whole_date, start[1:])):
            delimiter = "\t"  # one column, of patients' dates
        yield _grid(name, _split(chain(start, text), delimiter, name), delimiter)
    except csv.Error as error:
        raise DataError(
            f"Cannot split {name} into cells ({error}). Look for a quotation mark left open."
        ) from None


def _is_whole_date(line: str) -> bool:
    parts = dates.fields(_trim(line))
    return not line.strip() or bool(parts and re.search(r"\d{4}", line))


def _split(lines: Iterable[str], delimiter: str, name: str = "") -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    for cells in reader:
        if len(cells) == 1 and delimiter != " " and "\n" not in cells[0]:
            cells = next(csv.reader(cells, delimiter=delimiter))  # a whole line in quotes
        several_lines = name and reader.line_num > line
        if several_lines and any(re.search(r"\n.*\d[,;\t|]\d", cell) for cell in cells):
            raise DataError(f"A quotation mark on line {line} of {name} is left open. Remove it.")
        yield line, cells
        line = reader.line_num + 1


def _start(rows: Iterator[Row]) -> list[Row]:
    """The first rows that are not blank, trimmed."""
    trimmed = ((line, [_trim(cell) for cell in cells]) for line, cells in rows)
    return list(islice((row for row in trimmed if any(row[1])), _LOOK_AHEAD))


def _plausibility(lines: list[str], delimiter: str) -> tuple[bool, int, int]:
    """A score to compare delimiters by: the right one sets dates and numbers free."""
    unsplit = re.compile(r"\d[;|]\S*\d|\S\t+\S")  # a cell that another delimiter would split
    try:
        split = (
            row for row in _split(lines, delimiter) if not any(map(unsplit.search, row[1][:40]))
        )
        rows = [row[:40] for _, row in _start(split) if len(row) > 1]
    except csv.Error:
        return False, 0, 0
    dated = sum(any(map(dates.fields, row)) for row in rows)
    counted = sum(any(map(numbers.is_number, row)) for row in rows)
    # Spaces split titles and spelled-out dates as well, so they come last.
    spaces = delimiter == " "
    return not spaces and max(dated, counted) > len(rows) / 3, dated + counted, -spaces


def dated_columns(header: list[str]) -> list[int]:
    """The columns that are headed by dates, in a table that runs across the page."""
    spelled = [i for i, name in enumerate(header) if dates.fields(name)]
    coded = [i for i, name in enumerate(header) if dates.coded(name)]
    counted = [i for i, name in enumerate(header) if dates.counted(name) is not None]
    found = max(spelled, coded, counted, key=len)
    return found if len(found) > 1 else []


def _could_be_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or all(cell.startswith("#") for cell in filled):
        return False
    spelled = sum(dates.fields(cell) is not None for cell in filled)
    plain = [cell for cell in filled if numbers.is_number(cell) and not dates.fields(cell)]
    if not plain:
        return spelled != 1
    steps = set(np.diff([int(cell) for cell in plain if cell.isdecimal() and len(cell) < 9]))
    evenly = steps in ({1}, {7}) and names.is_known(filled[0]) and not names.measure(filled[0])
    return not spelled and len(plain) > 2 and evenly


def _header(start: list[Row]) -> tuple[list[str], int]:
    """The names of the columns, and how many of the first rows lie above the data."""
    rows = [cells for _, cells in start]
    if rows and all(len(row) == 1 for row in rows):
        return ([""], 0) if dates.fields(rows[0][0]) else (rows[0], 1)
    # Where most rows hold dates, one with several is a patient's, and no header.
    has_dates = [any(map(dates.fields, row[:40])) for row in rows]
    down_the_page = sum(has_dates) > max(len(rows) / 2, 1)
    possible = [
        _could_be_header(row) and not (down_the_page and has_dates[i] and i)
        for i, row in enumerate(rows)
    ]
    data = [
        i
        for i, row in enumerate(rows)
        if not possible[i]
        and sum(map(bool, row)) > 1
        and (has_dates[i] or any(map(numbers.is_number, row)))
    ]

    def score(i: int) -> tuple[int, int]:
        known = sum(map(names.is_known, rows[i])) + len(dated_columns(rows[i]))
        return known + 2 * (i + 1 in data), sum(map(bool, rows[i]))

    candidates = [i for i in range(max(data, default=len(rows))) if possible[i]]
    if not candidates:
        return [""] * max((len(rows[i]) for i in data), default=0), 0
    at = max(candidates, key=score)
    for top in (at - 1, at):  # a header of two rows: "Cases" over "New" and "Total"
        if top in candidates and top + 1 in candidates:
            lower = [cell for cell in rows[top + 1] if cell]
            if len(set(lower)) < len(lower) and all(map(names.is_known, lower)):
                joined, over = [], ""
                for upper, under in zip_longest(rows[top], rows[top + 1], fillvalue=""):
                    over = upper or over
                    joined.append(f"{over} {under}".strip())
                return joined, top + 2
    return rows[at], at + 1


def _grid(name: str, rows: Iterator[Row], delimiter: str) -> Grid:
    start = _start(rows)
    header, above = _header(start)
    if not delimiter:  # a sheet's rows cannot slip, so cells past the header are side notes
        while any(header) and not header[-1]:
            header = header[:-1]
    # Each distinct text is trimmed once and shared, which keeps a large table small.
    width, trimmed = len(header), lru_cache(200_000)(_trim)
    cells: list[str] = []
    lines, overfull = array("i"), []
    for line, row in chain(start[above:], rows):
        if len(row) != width:
            if not any(row):
                continue
            if delimiter and any(cell.strip() for cell in row[width:]):
                overfull.append(line)
            row = (row + [""] * width)[:width]
            if len(cells) > _MOST_CELLS:
                raise DataError(f"There are too many empty columns in {name}. Delete them.")
        cells.extend(map(trimmed, row))
        lines.append(line)
    table = np.array(cells, dtype=object).reshape(len(lines), width)
    return Grid(name, _distinct(header), table, np.asarray(lines), overfull, delimiter)


def _distinct(header: list[str]) -> list[str]:
    """A name of its own for each column, even a blank or repeated one."""
    named: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        repeated = cell in named and not dates.fields(cell)
        label = f"{cell} ({position})" if repeated else cell or f"column {position}"
        while label in named:
            label += " "
        named[label] = None
    return list(named)


def _sheets(name: str, data: bytes) -> list[Grid]:
    import openpyxl

    found = []
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write a wrong size
                rows = ([written(value) for value in row] for row in sheet.values)
                title = name if len(book.worksheets) == 1 else sheet.title
                found.append(_grid(title, enumerate(rows, 1), ""))
    except DataError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged workbook
        raise DataError(f"Cannot open the workbook {name} ({error}). Save it again.") from None
    if not found:
        raise DataError(
            f"Found no sheet of cells in {name}; it may be saved as Strict Open XML. Open it in a "
            "spreadsheet and save it as an ordinary Excel Workbook (.xlsx), or as .csv."
        )
    return found


def written(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float):  # never three decimals, which could pass for thousands
        return str(int(value)) if value.is_integer() else f"{value:.10f}"
    return "" if value is None else str(value)

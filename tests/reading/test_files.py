"""Paths, uploads, archives, encodings and workbooks."""

import bz2
import gzip
import io
import lzma
import zipfile
from contextlib import redirect_stdout
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from epikit.reading import files, outline

TEXT = "date,country,total\n2020-03-01,Perú,1\n2020-03-02,Perú,4\n2020-03-01,<b>$x$</b>,7\n"

DATA = TEXT.encode()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def sheet(name, *counts):
    return [["Date", name], *([datetime(2020, 3, day), n] for day, n in enumerate(counts, 1))]


def wide(*counts):
    return f"Province/State,Country/Region,Lat,3/13/20,3/14/20\n,A,1.5,{counts[0]},{counts[1]}\n"


SOURCES = {
    "memoryview": memoryview(DATA),
    "binary file": io.BytesIO(DATA),
    "text file": io.StringIO(TEXT),
    "upload": ({"name": "a.csv", "size": 1, "content": memoryview(DATA)},),
    "upload in ipywidgets 7": {"a.csv": {"metadata": {"name": "a.csv"}, "content": DATA}},
    "gzip": gzip.compress(DATA),
    "bzip2": bz2.compress(DATA),
    "xz": lzma.compress(DATA),
    "zip": zipped({"x/a.csv": DATA, "__MACOSX/x/._a.csv": b"\0\5", "README.txt": "Read me."}),
    "old Mac": DATA.replace(b"\n", b"\r"),
} | {name: TEXT.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]}


@pytest.mark.parametrize("kind", SOURCES)
def test_sources(kind):
    assert_array_equal(ek.read_cases(SOURCES[kind], "peru").total, [1, 4])


def test_paths_are_read_and_left_alone(tmp_path):
    path = tmp_path / "my cases.csv"
    path.write_bytes(DATA)
    for source in (path, str(path), [path]):
        assert_array_equal(ek.read_cases(source, "Peru").total, [1, 4])
    assert path.read_bytes() == DATA
    assert list(tmp_path.iterdir()) == [path]


def test_notes_are_printed_unless_quiet(capsys):
    cases = ek.read_cases(DATA, "PER")
    assert capsys.readouterr().out.splitlines() == [f"Note: {n}" for n in cases.attrs["notes"]]
    assert ek.read_cases(DATA, "PER", quiet=True).attrs == cases.attrs
    assert capsys.readouterr() == ("", "")


def test_files_with_one_header_are_told_apart_by_name():
    texts = {"confirmed": wide(10, 20), "deaths": wide(1, 2), "recovered": wide(3, 5)}
    uploads = {f"time_series_covid19_{k}_global.csv": text.encode() for k, text in texts.items()}
    assert_array_equal(ek.read_cases(uploads, "A").active, [6, 13])
    again = ek.read_cases(uploads, "A", columns=outline(uploads).roles)
    assert_array_equal(again.active, [6, 13])
    with pytest.raises(ek.DataError, match="in their names"):
        ek.read_cases(list(uploads.values()), "A")


def test_sheets():
    book = workbook(About=[["Counts", "by day"]], A=sheet("cases", 1, 4), B=sheet("deaths", 0, 1))
    assert ek.read_cases(book).iloc[-1].to_dict() == {"total": 4, "new": 3, "deaths": 1}
    book = workbook(Italy=sheet("total", 1, 4), Spain=sheet("total", 2, 1.234))
    assert_array_equal(ek.read_cases(book, "spain").total, [2, 1.234])
    assert_array_equal(ek.read_cases(book, sheet="Italy").total, [1, 4])
    with pytest.raises(ek.DataError, match="sheet='Italy'"):
        ek.read_cases(book)


def test_outline_needs_no_region_and_no_usable_guess():
    seen = outline(DATA)
    assert seen.regions == ["<b>$x$</b>", "Perú"]
    assert seen.columns == ["date", "country", "total"]
    assert seen.roles == {"date": "date", "region": "country", "total": "total"}
    assert outline(b"a,b,c\nx,1,2\n").columns == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"", "empty"),
        ([], "No file"),
        (b"\n<!DOCTYPE html><html>", "web page"),
        (b'{"records": []}', "JSON"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old \.xls"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x01\x02\x03\x04", "neither text"),
        (gzip.compress(DATA)[:-12], "Cannot unpack"),
        (zipped({"a.pdf": "x"}), "no CSV"),
        (zipped({"xl/workbook.xml": "x"}), "Cannot open the workbook"),
        ("https://example.org/cases.csv", "nothing is downloaded"),
        ("no such file.csv", "Cannot open no such file.csv"),
        (".", "folder"),
        (TEXT, "not a path"),
        (pd.DataFrame(), "to_csv"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_is_not_a_table_is_named(source, message):
    with pytest.raises(ek.DataError, match=message):
        ek.read_cases(source)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_limit_counts_unpacked_bytes(pack, monkeypatch):
    monkeypatch.setattr(files, "LIMIT_MB", 1)
    with pytest.raises(ek.DataError, match="limit is 1 MB"):
        ek.read_cases(pack(DATA * 20_000))


@pytest.mark.parametrize("sheets", [1, 2])
@pytest.mark.parametrize("zipped", [False, True])
def test_a_strict_workbook_says_how_to_save_it(sheets, zipped):
    book, usual, strict, outer = openpyxl.Workbook(), io.BytesIO(), io.BytesIO(), io.BytesIO()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        sheet.append(["date", "new"])
        sheet.append(["2020-03-01", 4])
    book.save(usual)
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(strict, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            for space in (b"spreadsheetml/%bmain", b"officeDocument/%brelationships"):
                old = b"schemas.openxmlformats.org/" + space % b"2006/"
                part = part.replace(old, b"purl.oclc.org/ooxml/" + space % b"")
            target.writestr(name, part)
    with zipfile.ZipFile(outer, "w") as archive:
        archive.writestr("book.xlsx", strict.getvalue())
    with pytest.raises(ek.DataError, match=r"Strict Open XML"):
        ek.read_cases((outer if zipped else strict).getvalue())


@pytest.mark.parametrize(
    ("encoding", "region", "printed"),
    [
        ("cp1252", "A", "minus the recovered"),
        ("cp1252", "Łódź", "ód"),
        ("ascii", "Perú", "Per"),
        ("utf-8", "東京", "東京"),
    ],
)
def test_notes_print_in_any_encoding(encoding, region, printed):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)) as out:
        ek.read_cases(b"day,total,recovered,deaths\n1,9,2,1", region)
    assert printed in out.buffer.getvalue().decode(encoding)

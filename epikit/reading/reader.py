"""`read_cases`, and `outline` for a look at a file before reading it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from epikit.errors import DataError, unknown
from epikit.reading import counts, dates, files, names, regions, series
from epikit.reading.grid import grids
from epikit.reading.layout import ROLES, Chosen, Layout, survey
from epikit.reading.wording import CHECK, dated, some


def read_cases(
    source: Any,
    region: str | None = None,
    *,
    columns: Chosen | None = None,
    cumulative: bool | None = None,
    date_order: str | None = None,
    year: int | None = None,
    decimal: str | None = None,
    repeats: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """A case table from a CSV or xlsx file, such as `read_cases("who.csv", "Italy")`.

    `source` is a path, bytes, an open file, a `{file name: bytes}` dict, an upload widget's
    value, or a list of these. What was decided or looks odd is printed, unless `quiet`, and
    kept in `cases.attrs["notes"]`. The other arguments override guesses:

    columns     role to column, as in {"date": "FECHA", "total": "PCR+"}; None drops a role
    cumulative  whether columns named just "cases", "deaths" or "recovered" are running totals
    date_order  "dmy", "mdy" or "ymd"
    year        the year of the earliest date, where dates have none
    decimal     the decimal mark, "." or ","; the other one then groups thousands
    repeats     "add" or "last", for rows with the same date and different counts
    sheet       one sheet of a workbook, or one file of a zip
    encoding    such as "cp1250"
    """
    choices: list[tuple[str, object, list[object]]] = [
        ("cumulative", cumulative, [True, False]),
        ("date_order", date_order, [*dates.ORDERS]),
        ("decimal", decimal, [".", ","]),
        ("repeats", repeats, ["add", "last"]),
    ]
    for argument, value, allowed in choices:
        if value not in [None, *allowed]:
            raise DataError(f"{argument}={value!r} is not one of {allowed}.")
    if year is not None and year not in range(1700, 2200):
        raise DataError(f"year={year!r} is not a year. Give one such as year=2020.")
    if not isinstance(region, str | int | None):
        raise DataError(f"Name one region at a time, as in region='Italy', not {region!r}.")
    region = None if region is None else str(region).strip() or None

    notes: list[str] = []
    layouts = _layouts(source, columns, sheet, encoding, notes)
    if len(layouts) > 1 and not any(layout.places for layout in layouts):  # a sheet per region
        named = regions.matching(region or "", [layout.grid.name for layout in layouts])
        if named:
            layouts, region = [each for each in layouts if each.grid.name in named], None
    options = series.Options(region, columns or {}, cumulative, date_order, year, decimal, repeats)
    found: dict[counts.Key, pd.Series] = {}
    for layout in layouts:
        if layout.date_name is None and not layout.across:
            raise DataError(
                f"Found no dates in {layout.grid.name}. Its columns are: "
                f"{some(layout.grid.header, 60)}. Name the one with dates or day numbers, "
                f"as in columns={{'date': {layout.grid.header[0]!r}}}. Each of its cells must "
                "hold one date, such as 2020-03-25, or one number."
            )
        for key, values in series.read(layout, options, notes).items():
            found[key] = _joined(found, key, values, layouts)
    if not found:
        raise DataError(f"Every count for {region or 'these dates'} is blank. Try other columns.")
    cases = counts.case_table(found, notes)
    if cases.columns.empty:
        raise DataError("Found only recoveries. Give the file of confirmed cases too, in a list.")
    cases.attrs["notes"] = list(dict.fromkeys(notes))
    if not quiet:
        for note in cases.attrs["notes"]:
            print(note if note.startswith(CHECK) else f"Note: {note}")
    return cases


@dataclass(frozen=True)
class Outline:
    """What a file offers. Each value can be given back to `read_cases`."""

    regions: list[str]  # empty if the file has none
    columns: list[str]
    roles: dict[str, str]  # as `columns=` takes them
    sheets: list[str]  # the sheets or files that hold a table


def outline(
    source: Any,
    *,
    columns: Chosen | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Outline:
    """The regions and columns of a file, and the roles guessed, even if some are missing."""
    places: list[str] = []
    known: list[str] = []
    roles: dict[str, str] = {}
    layouts = _layouts(source, columns, sheet, encoding, [])
    for layout in layouts:
        across = set(layout.across)
        known += [name for i, name in enumerate(layout.grid.header) if i not in across]
        known += layout.series
        if layout.date_name:
            roles["date"] = layout.date_name
        if layout.places:
            roles["region"] = layout.places[0]
            places += regions.regions_in(layout, layout.places[0])
        roles |= layout.roles
    sheets = [layout.grid.name for layout in layouts]
    return Outline(sorted(set(places), key=names.fold), list(dict.fromkeys(known)), roles, sheets)


def _layouts(
    source: Any, columns: Chosen | None, sheet: str | None, encoding: str | None, notes: list[str]
) -> list[Layout]:
    columns = {} if columns is None else columns
    if not isinstance(columns, Mapping):
        raise DataError("Give columns as a dict of role to name, as in {'total': 'Confirmed'}.")
    for role in columns:
        if role not in ROLES:
            raise unknown("role", role, ROLES)
    tables = [g for file in files.contents(source) for g in grids(*file, encoding, notes)]
    if not tables:
        raise DataError("No file was given. Choose or upload one.")
    if sheet is not None:
        known = [table.name for table in tables]
        tables = [table for table in tables if names.fold(table.name) == names.fold(sheet)]
        if not tables:
            raise unknown("sheet", sheet, known)
    layouts = [survey(t, columns) for t in tables if len(t.header) > 1 and len(t.cells)]
    if not layouts:
        raise DataError(
            f"Found no table in {tables[0].name}. It needs a column of dates, a column of counts "
            "and at least one row under their names."
        )
    for name in filter(None, columns.values()):
        if not any(layout.find(name) for layout in layouts):
            offered = [n for each in layouts for n in [*each.grid.header[:60], *each.series]]
            raise unknown("column", name, dict.fromkeys(offered))
    with_dates = [layout for layout in layouts if layout.date_name or layout.across]
    usable = [layout for layout in with_dates if layout.roles] or with_dates or layouts[:1]
    for table in tables:
        if not any(layout.grid is table for layout in usable):
            notes.append(f"Left out {table.name}: found no dates with counts in it.")
    return usable


def _joined(
    found: dict[counts.Key, pd.Series], key: counts.Key, values: pd.Series, layouts: list[Layout]
) -> pd.Series:
    """Several tables may continue or complete one another, but not disagree."""
    tables = [layout.grid.name for layout in layouts]
    if any(earlier.index.name != values.index.name for earlier in found.values()):
        raise DataError(f"These tables count time differently: {some(tables)}. Read one.")
    if key not in found:
        return values
    if (clash := (found[key] - values).abs() > 0).any():
        raise DataError(
            f"These tables give different {key[0]} for {dated(clash.index[clash], 1)}: "
            f"{some(tables)}. Choose one, as in sheet={tables[0]!r}. If they count "
            "different things, put 'confirmed', 'deaths' or 'recovered' in their names."
        )
    return found[key].combine_first(values)

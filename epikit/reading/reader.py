"""`read_cases`, and `outline` for a look at a file before reading it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from epikit.errors import DataError, some, unknown
from epikit.reading import counts, names
from epikit.reading.files import contents, grids
from epikit.reading.layout import Layout, assign_roles, survey
from epikit.reading.options import CHECK, Chosen, Options, as_list, dated
from epikit.reading.rows import narrowed, regions_in
from epikit.wording import print_note

MOST_CHOICES = 300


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
    where: Mapping[str, Any] | None = None,
    line_list: bool = False,
    weeks: str | None = None,
) -> pd.DataFrame:
    """A case table from your own CSV file or Excel workbook.

    What was decided or looks odd is printed, and kept in ``cases.attrs["notes"]``. An argument
    always beats a guess. docs/reading.md lists the layouts that are understood.

    Parameters
    ----------
    source : path, bytes, open file, dict of name to bytes, upload widget's value, or a list
    region : str, optional
        The region to keep, or "all" to add them up.
    columns : dict, optional
        Role to column, as in ``{"date": "FECHA", "new": "PCR+"}``. A list of columns of counts is
        added up, and None drops a role.
    cumulative : bool, optional
        Whether the counts are running totals.
    date_order : {"dmy", "mdy", "ymd"}, optional
    year : int, optional
        The year of the earliest date, where dates have none. For week numbers, give `weeks` too.
    decimal : {".", ","}, optional
        The decimal mark. The other one then groups thousands.
    repeats : {"add", "last"}, optional
        What to do with rows that have the same date and different counts.
    sheet : str, optional
        One sheet of a workbook, or one file of a zip.
    encoding : str, optional
        Such as "cp1250".
    quiet : bool
        Print no notes.
    where : dict, optional
        Column to value: keeps the matching rows. A list means any of them, added up.
    line_list : bool
        Each row is one patient. They are counted by date, with 0 for days without one.
    weeks : {"mmwr", "iso"}, optional
        How year and week numbers are counted. A week is dated by its last day, Saturday for
        MMWR and Sunday for ISO. Left out, the file decides if it can, or else ISO is assumed.

    Returns
    -------
    DataFrame
        A row for each date, with those of total, new, active, deaths, hospitalised and icu
        that the file gives.

    Raises
    ------
    DataError
        If the file cannot be read, or could be read in several ways. It says what to give.

    Examples
    --------
    >>> weekly = b'''year,week,disease,new cases
    ... 2014,53,flu,90
    ... 2014,53,measles,2
    ... 2015,1,flu,60
    ... 2015,1,measles,5'''
    >>> read_cases(weekly, where={"disease": "flu"}, weeks="mmwr", quiet=True)["total"]
    date
    2015-01-03     90.0
    2015-01-10    150.0
    Name: total, dtype: float64

    >>> patients = b"id,onset\\n1,2014-05-01\\n2,2014-05-01\\n3,2014-05-03"
    >>> read_cases(patients, line_list=True, quiet=True)["new"].tolist()
    [2.0, 0.0, 1.0]
    """
    options = Options(
        region, columns, cumulative, date_order, year, decimal, repeats, where, line_list, weeks
    )
    notes: list[str] = []
    layouts = _layouts(source, options, sheet, encoding, notes)
    if len(layouts) > 1 and not any(layout.places for layout in layouts):  # a sheet per region
        named = names.same_region(options.region or "", [layout.grid.name for layout in layouts])
        if named:
            layouts = [layout for layout in layouts if layout.grid.name in named]
            for layout in layouts:
                layout.options = replace(options, region=None)
    found: dict[counts.Key, pd.Series] = {}
    for layout in layouts:
        if layout.date_name is None and not layout.across:
            raise DataError(
                f"Found no dates in {layout.grid.name}. Its columns are: "
                f"{some(layout.grid.header, 60)}. Give the one with dates or day numbers the role "
                "'date' in columns=. Each cell must hold one number, or a date like 2020-03-25."
            )
        for key, values in counts.read(layout).items():
            found[key] = _joined(found, key, values, layouts)
        notes += layout.notes
    if not found:
        raise DataError(f"Every count for {region or 'these dates'} is blank. Try other columns.")
    cases = counts.case_table(found, notes)
    if cases.columns.empty:
        raise DataError("Found only recoveries. Give the file of confirmed cases too, in a list.")
    if "total" not in cases and "active" not in cases:
        notes.append(
            f"{CHECK}Found no cases, only {' and '.join(cases.columns)}. If a column holds cases "
            "or admissions, give it the role 'new' in columns=."
        )
    cases.attrs["notes"] = list(dict.fromkeys(notes))
    if not quiet:
        for note in cases.attrs["notes"]:
            print_note(note if note.startswith(CHECK) else f"Note: {note}")
    return cases


@dataclass(frozen=True)
class Outline:
    """What a file offers. Each value can be given back to `read_cases`.

    Attributes
    ----------
    regions : list of str
        Empty if the file has none.
    columns : list of str
    roles : dict
        The guesses, as ``columns=`` takes them.
    sheets : list of str
        The sheets or files that hold a table.
    choices : dict
        For each column with a few different words, those words, as ``where=`` takes them.
    weekly : bool
        Whether the rows are dated by week numbers, so that ``weeks=`` applies.

    Examples
    --------
    >>> outline(b"date,town,sex,cases\\n2024-03-01,Ely,f,3\\n2024-03-01,Ely,m,4").choices
    {'sex': ['f', 'm']}
    """

    regions: list[str]
    columns: list[str]
    roles: dict[str, Any]
    sheets: list[str]
    choices: dict[str, list[str]] = field(default_factory=dict)
    weekly: bool = False


def outline(
    source: Any,
    *,
    columns: Chosen | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    where: Mapping[str, Any] | None = None,
    line_list: bool = False,
    weeks: str | None = None,
) -> Outline:
    """A look at a file before reading it, which works even where some roles cannot be guessed.

    Parameters
    ----------
    source, columns, sheet, encoding, where, line_list, weeks
        As for `read_cases`.

    Returns
    -------
    Outline
        Its texts are the file's own: escape them before putting them in HTML or a figure.

    Examples
    --------
    >>> seen = outline(b"Fecha;Provincia;Casos\\n13/03/2020;Lima;9\\n13/03/2020;Cusco;4")
    >>> seen.regions
    ['Cusco', 'Lima']
    >>> seen.roles
    {'date': 'Fecha', 'region': 'Provincia', 'cases': 'Casos'}
    """
    options = Options(columns=columns, where=where, line_list=line_list, weeks=weeks)
    places: list[str] = []
    known: list[str] = []
    guessed: dict[str, Any] = {}
    choices: dict[str, list[str]] = {}
    layouts = _layouts(source, options, sheet, encoding, [])
    for layout in layouts:
        across = set(layout.across)
        down = [name for i, name in enumerate(layout.grid.header) if i not in across]
        known += [*down, *(name for name in layout.series if name not in layout.sums)]
        if layout.date_name:
            guessed["date"] = layout.date_name
        if layout.places:
            guessed["region"] = layout.places[0]
            places += regions_in(layout, layout.places[0])
        guessed |= {role: layout.sums.get(name, name) for role, name in layout.roles.items()}
        choices |= {name: _choices_in(layout, name) for name in down}
    return Outline(
        regions=sorted(set(places), key=names.fold),
        columns=list(dict.fromkeys(known)),
        roles=guessed,
        sheets=[layout.grid.name for layout in layouts],
        choices={name: words for name, words in choices.items() if len(words) > 1},
        weekly=any(layout.period() == "week" for layout in layouts),
    )


def _choices_in(layout: Layout, name: str) -> list[str]:
    """The words by which to choose rows. Regions are listed apart, and patients' details not."""
    is_region = name in layout.places[:1] and not names.says(names.SUBJECT, name)
    is_flag = name in layout.series and layout.is_flag(name)
    if is_region or not (is_flag or name in [*layout.labels, layout.indicator]):
        return []
    words = regions_in(layout, name)
    one_to_a_row = not layout.across and len(words) > max(len(layout.rows) / 2, 2)
    if one_to_a_row or len(words) > MOST_CHOICES:
        return []
    return sorted(words, key=lambda word: [int(n) for n in re.findall(r"^\d{1,9}", word)])


def _layouts(
    source: Any, options: Options, sheet: str | None, encoding: str | None, notes: list[str]
) -> list[Layout]:
    tables = [g for file in contents(source) for g in grids(*file, encoding, notes)]
    if not tables:
        raise DataError("No file was given. Choose or upload one.")
    if sheet is not None:
        known = [table.name for table in tables]
        tables = [table for table in tables if names.fold(table.name) == names.fold(sheet)]
        if not tables:
            raise unknown("sheet", sheet, known)
    fewest_columns = 1 if options.line_list else 2
    filled = [table for table in tables if len(table.header) >= fewest_columns and len(table.cells)]
    if not filled:
        raise DataError(
            f"Found no table in {tables[0].name}. It needs a column of dates, a column of counts "
            "and at least one row under their names. For one date to a patient, set line_list."
        )
    all_names = [table.name for table in tables]
    del tables  # so that the rows which where= leaves out are freed
    filled = narrowed(filled, options, notes)
    layouts = [survey(table, options) for table in filled]
    for name in [name for given in options.columns.values() for name in as_list(given) if name]:
        if not any(layout.find(name) for layout in layouts):
            offered = [n for each in layouts for n in [*each.grid.header[:400], *each.series]]
            raise unknown("column", name, offered)
    for layout in layouts:
        assign_roles(layout)
    with_dates = [layout for layout in layouts if layout.date_name or layout.across]
    usable = [layout for layout in with_dates if layout.roles] or with_dates or layouts[:1]
    for name in all_names:
        if not any(layout.grid.name == name for layout in usable):
            notes.append(f"Left out {name}: found no dates with the counts wanted in it.")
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

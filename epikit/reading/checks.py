"""Refusing a table that could be read, but would be read wrongly."""

import re

import numpy as np
import pandas as pd

from epikit.errors import DataError
from epikit.reading import counts, names, numbers
from epikit.reading.layout import Chosen, Layout, each
from epikit.reading.wording import CHECK, some


def check_rows(layout: Layout, notes: list[str]) -> None:
    """Refuse a row that was meant as data and cannot be read; name the sums that are left out."""
    grid = layout.grid
    if slipped := np.intersect1d(grid.overfull, layout.rows).astype(int).tolist():
        raise DataError(
            f"There are more cells on {grid.where(slipped[0])} than names in the header. Put "
            'quotation marks round cells with a comma in them ("1,234"), or name every column.'
        )
    if layout.across:
        return
    undated = np.setdiff1d(np.arange(len(grid.cells)), layout.rows, assume_unique=True)
    counts = [layout.series[name][0] for name in layout.roles.values()]
    strays = undated[each(numbers.is_number, grid.cells[undated][:, counts]).any(axis=1)]
    for row in strays:
        text = layout.when[row]
        if any(map(names.is_sum, grid.cells[row])):
            continue
        inside = len(layout.rows) and layout.rows[0] < row < layout.rows[-1]
        if text[:1].isdigit() or (inside and (not text or any(map(str.isdigit, text)))):
            raise DataError(
                f"Cannot read the date {text!r} on {grid.where(row)}. Write it like the others, "
                "or delete the row."
            )
    if len(strays):
        notes.append(
            f"Left out {len(strays)} row(s) with counts but no date, such as a sum; "
            f"the first is {grid.where(strays[0])}."
        )


def check_spill(layout: Layout, rows: np.ndarray, chosen: Chosen, notes: list[str]) -> None:
    """An unquoted 1,234 makes no row too long if the last column is otherwise empty."""
    grid = layout.grid
    if grid.delimiter != "," or layout.across or layout.indicator:
        return
    suspect = each(str.isdecimal, grid.cells[rows, -1])
    if not suspect.any():
        return
    last = grid.header[-1]
    not_for_numbers = names.says(rf"{names.REMARK}|^column \d+$", last)
    for role, name in layout.roles.items():
        if name == last:
            continue
        column = layout.series[name][0]
        cells, following = grid.cells[rows, column], grid.cells[rows, column + 1]
        pairs = zip(cells[suspect], following[suspect], strict=True)
        if not all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", ",".join(pair)) for pair in pairs):
            continue
        first = suspect.argmax()
        doubt = (
            f"{cells[first]},{following[first]} on {grid.where(rows[first])} looks like one "
            f"number, split by its comma between {name!r} and {grid.header[column + 1]!r}. "
            "If it is, remove the commas from such numbers or put quotation marks round them."
        )
        collapses = _collapses(cells, suspect)
        if collapses and (not_for_numbers or role.startswith("total")) and role not in chosen:
            raise DataError(f"{doubt} If not, give columns={{{role!r}: {name!r}}}.")
        if collapses or not_for_numbers:
            notes.append(f"{CHECK}{doubt} It was read as two.")


def _collapses(cells: np.ndarray, suspect: np.ndarray) -> bool:
    """Whether counts in suspect rows are tiny beside those in the sound rows next to them."""
    counts = pd.Series(pd.to_numeric(cells, errors="coerce"))
    sound = counts.mask(suspect)
    beside = sound.shift(1).fillna(sound.shift(-1))[suspect].dropna()
    return beside.sum() > 30 * counts[beside.index].sum()  # 30 is about midway to 1,000 times


def check_roles(layout: Layout) -> None:
    has_cases = layout.roles.keys() & {"total", "new", "cases", "active"}
    rivals = any(doubt.startswith("Either") for doubt in layout.doubts)
    if has_cases or (layout.roles and not rivals):
        return
    example = next(iter(layout.series), layout.grid.header[-1])
    raise DataError(
        " ".join(layout.doubts)
        or f"Cannot tell which column of {layout.grid.name} holds the counts. It has: "
        f"{some(layout.grid.header, 60)}. Say which, as in columns={{'cases': {example!r}}}"
        + ("." if layout.places else f", or region={example!r} if each column is a region.")
    )


def check_not_patients(layout: Layout) -> None:
    """Refuse a list with a row for each patient, which has no column of counts."""
    if layout.across or len(layout.rows) < 6:
        return
    if sign := _numbered_rows(layout) or _personal_details(layout):
        raise DataError(
            f"{sign}, so each row seems to be one patient. Make a table of the number of patients "
            "on each date, and read that. If a column does hold counts, name it with "
            "columns={'cases': ...}."
        )


def _numbered_rows(layout: Layout) -> str | None:
    def numbers_the_rows(name: str) -> bool:
        cells = layout.grid.cells[:, layout.series[name][0]]
        return all(cells[row] == str(n) for n, row in enumerate(layout.rows, 1))

    numbering = list(filter(numbers_the_rows, layout.series))
    counted = any(names.measure(name) for name in layout.series if name not in numbering)
    if numbering and not counted and len(set(layout.when[layout.rows])) < len(layout.rows):
        return f"{numbering[0]!r} only numbers the rows of {layout.grid.name}"
    return None


def _personal_details(layout: Layout) -> str | None:
    """Ages or names, beside "counts" that are a ward number or a 0 or 1 for being in hospital."""
    grid, rows = layout.grid, layout.rows
    used = [grid.header[layout.series[name][0]] for name in layout.roles.values()]
    details = [n for n in used if names.says(names.ABOUT_A_PATIENT, n) and not names.measure(n)]
    flags = [name for role, name in layout.roles.items() if role in ("hospitalised", "icu")]
    if flags and not layout.roles.keys() & {"total", "new", "cases", "active"}:
        details += flags if all(set(layout.column(n)[rows]) <= {"0", "1", ""} for n in used) else []
    for label in layout.labels if details else []:
        # A table of counts by age has a row for most ages on most dates.
        full_table = len(set(layout.column(label)[rows])) * len(set(layout.when[rows]))
        if names.says(names.PERSON, label) and len(rows) < full_table / 2:
            return f"{label!r} and {details[0]!r} in {grid.name} look like personal details"
    return None


def check_total(name: str, values: pd.Series, measure: str) -> None:
    if counts.kind_of(values, measure) == ("new", True):
        new, total = (
            ("new", "total") if measure == "cases" else (f"new_{measure}", f"total_{measure}")
        )
        raise DataError(
            f"The column {name!r} is named like a running total but often falls. Give "
            f"columns={{{new!r}: {name!r}}} if it holds new counts, or columns={{{total!r}: "
            f"{name!r}}} to keep it as a total."
        )

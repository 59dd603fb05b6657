"""Refusing a table that could be read, but would be read wrongly."""

import numpy as np
import pandas as pd

from epikit.errors import DataError
from epikit.reading import counts, names, numbers
from epikit.reading.layout import Layout, each
from epikit.reading.wording import some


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
        inside = layout.rows[0] < row < layout.rows[-1]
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
    """Refuse a list of patients: numbered rows, dates that repeat, and no column of counts."""
    rows = layout.rows
    if layout.across or len(rows) < 6:
        return

    def numbers_the_rows(name: str) -> bool:
        cells = layout.grid.cells[:, layout.series[name][0]]
        return all(cells[row] == str(n) for n, row in enumerate(rows, 1))

    numbering = list(filter(numbers_the_rows, layout.series))
    counted = any(names.measure(name) for name in layout.series if name not in numbering)
    if numbering and not counted and len(set(layout.when[rows])) < len(rows):
        raise DataError(
            f"{numbering[0]!r} only numbers the rows of {layout.grid.name}, so each row seems to "
            "be one patient. Make a table of the number of patients on each date, and read that. "
            "If a column does hold counts, name it with columns={'cases': ...}."
        )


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

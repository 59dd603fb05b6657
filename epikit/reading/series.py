"""From the cells of one table to a region's counts by date, one series for each role."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epikit.errors import DataError
from epikit.reading import checks, counts, dates, names, numbers, regions
from epikit.reading.layout import COUNT_ROLES, Chosen, Layout, role_by_file
from epikit.reading.parts import by_date, summed
from epikit.reading.wording import CHECK


@dataclass(frozen=True)
class Options:
    region: str | None
    columns: Chosen
    cumulative: bool | None
    date_order: str | None
    year: int | None
    decimal: str | None
    repeats: str | None


def read(layout: Layout, options: Options, notes: list[str]) -> dict[counts.Key, pd.Series]:
    """The region's counts, by what they count and whether they are "new" or a "total"."""
    by_column = [] if layout.places else regions.matching(options.region or "", layout.series)
    if by_column and by_column[0] not in options.columns.values():  # a column for each region
        layout.roles, layout.doubts = {role_by_file(layout.grid.name): by_column[0]}, []
        options = replace(options, region=None)
    if not options.columns.keys() & COUNT_ROLES.keys():
        checks.check_not_patients(layout)
    checks.check_roles(layout)
    checks.check_rows(layout, notes)
    rows = regions.rows_of(layout, options.region, notes)
    checks.check_spill(layout, rows, options.columns, notes)
    used = [f"date from {layout.date_name!r}"] if layout.date_name else ["dates from the header"]
    used += [f"{role} from {name!r}" for role, name in layout.roles.items()]
    notes += [f"In {layout.grid.name}: {', '.join(used)}.", *layout.doubts]
    if options.decimal is None:
        columns = sorted({i for name in layout.roles.values() for i in layout.series[name]})
        some_rows = rows[:: len(rows) * len(columns) // 200_000 + 1]
        texts = pd.unique(layout.grid.cells[np.ix_(some_rows, np.array(columns))].ravel())
        options = replace(
            options, decimal=numbers.decimal_mark(texts, layout.grid.delimiter, notes)
        )

    found: dict[counts.Key, pd.Series] = {}
    cases_kind = None
    for role, (measure, kind) in COUNT_ROLES.items():
        if (name := layout.roles.get(role)) is None:
            continue
        parts = _parts(layout, name, rows, options, notes)
        if parts is None:
            notes.append(f"There are no counts in {name!r} for these rows.")
            continue
        if measure not in counts.RUNNING:
            kind = "total"  # people present: used as they stand
        elif kind is None and (measure, "total") in found:
            continue
        elif kind is None:
            kind = names.kind(name) or _kind(layout, role, rows, parts, options, cases_kind, notes)
            cases_kind = kind if measure == "cases" else cases_kind
        elif kind == "total" and role not in options.columns:
            checks.check_total(name, summed(parts, "total"), measure)
        found.setdefault((measure, kind), summed(parts, kind))
    return found


def _parts(
    layout: Layout, name: str, rows: np.ndarray, options: Options, notes: list[str]
) -> pd.DataFrame | None:
    """A row for each date and a column for each part to be added up. None if all is blank."""
    if layout.indicator:
        rows = rows[layout.column(layout.indicator)[rows] == name]
    if not len(rows):
        return None
    texts = layout.when if layout.across else layout.when[rows]
    column = layout.when if layout.across else pd.unique(layout.when[layout.rows])
    date_name, file = layout.date_name or "header", layout.grid.name
    when = dates.times(texts, column, date_name, file, options.date_order, options.year, notes)
    if when.hasnans:
        bad = int(np.argmax(when.isna()))
        where = "the header" if layout.across else layout.grid.where(rows[bad])
        raise DataError(
            f"The date {texts[bad]!r} on {where} does not exist, or is not written like the "
            "others. Correct it, or check date_order= and year= if you gave them."
        )
    values = _values(layout, name, rows, options.decimal or ".")
    if np.isnan(values).all():
        return None
    if (np.nan_to_num(values) % 1).any():
        notes.append(f"Some counts in {name!r} are not whole. Are they averages or rates?")
    return by_date(layout, rows, when, values, options.region, options.repeats, notes)


def _values(layout: Layout, name: str, rows: np.ndarray, decimal: str) -> np.ndarray:
    columns = layout.series[name]
    values = np.empty((len(rows), len(columns)))
    for position, column in enumerate(columns):
        codes, texts = pd.factorize(layout.grid.cells[rows, column])
        read = []
        try:
            for text in texts:
                read.append(numbers.number(text, decimal))
        except ValueError:
            row = rows[np.argmax(codes == len(read))]
            raise DataError(
                f"Cannot read {texts[len(read)]!r} as a count, in the column "
                f"{layout.grid.header[column]!r} on {layout.grid.where(row)}. Write a plain "
                "number, or leave the cell empty if it is unknown."
            ) from None
        values[:, position] = np.array(read)[codes]
    if np.isinf(values).any():
        raise DataError(f"A count in {name!r} is too large to be one. Correct it in the file.")
    return values


def _kind(
    layout: Layout, role: str, rows: np.ndarray, parts: pd.DataFrame, options: Options,
    cases_kind: str | None, notes: list[str],
) -> str:  # fmt: skip
    """Whether a column whose name does not say holds new counts or a running total."""
    if options.cumulative is not None:
        return "total" if options.cumulative else "new"
    name, values = layout.roles[role], summed(parts, "new")
    kind, clear = counts.kind_of(values, role)
    known = values.dropna()
    if role != "cases" and not known.any():  # all zeros read the same either way
        return "total"
    # New cases too can rise without a break for some weeks at the start of an outbreak.
    clear = clear and not (len(known) < 30 and known.is_monotonic_increasing)
    if not clear and layout.places:  # the file's busiest region shows the publisher's habit
        with suppress(DataError):
            other = _parts(layout, name, _busiest(layout, name), replace(options, region=None), [])
            if other is not None:
                other_kind, other_clear = counts.kind_of(summed(other, "new"), role)
                if other_clear:
                    kind, clear = other_kind, not other.equals(parts)
    if not clear and role == "cases" and kind == "total":
        kind = "new" if _deaths_are_new(layout, rows, options) else kind
    elif not clear:
        kind = cases_kind or kind
    if kind is None:
        raise DataError(
            f"The counts in {name!r} could be new ones or a running total with faults. "
            "Give cumulative=False or cumulative=True."
        )
    reading = "cumulative" if kind == "total" else "new counts, not cumulative"
    override = f"If that is wrong, give cumulative={kind != 'total'}."
    if clear:
        notes.append(f"Read {name!r} as {reading}, judging by its values. {override}")
    else:
        notes.append(
            f"{CHECK}Read {name!r} as {reading}, but its values cannot settle that. As a "
            f"running total it ends at {known.iloc[-1]:,.0f}; as new counts it adds up to "
            f"{known.sum():,.0f}. {override}"
        )
    return kind


def _busiest(layout: Layout, name: str) -> np.ndarray:
    """The rows of the region with the most varied counts; across the page, the longest last one."""
    places = layout.column(layout.places[0])[layout.rows]
    last = pd.Series(layout.grid.cells[layout.rows, layout.series[name][-1]], dtype=object)
    by_place = last.groupby(places)
    activity = by_place.max().str.len() if layout.across else by_place.nunique()
    return layout.rows[places == activity.idxmax()]


def _deaths_are_new(layout: Layout, rows: np.ndarray, options: Options) -> bool:
    """Whether a plain column of deaths keeps falling: the cases beside it are then new too."""
    name = layout.roles.get("deaths")
    parts = _parts(layout, name, rows, options, []) if name and not names.kind(name) else None
    if parts is None:
        return False
    deaths = summed(parts, "new").dropna()
    return (deaths.diff() < 0).sum() >= 2 and counts.kind_of(deaths, "deaths")[0] == "new"

"""Rows that share a date: provinces and age groups to add up, their own sum, and repeats."""

import numpy as np
import pandas as pd

from epikit.errors import DataError
from epikit.reading import ages, names, regions
from epikit.reading.layout import Layout
from epikit.reading.wording import dated, some

_ABSENT = -np.inf  # a part with no row for a date, as against one with a blank cell


def by_date(
    layout: Layout,
    rows: np.ndarray,
    when: pd.Index,
    values: np.ndarray,
    region: str | None,
    repeats: str | None,
    notes: list[str],
) -> pd.DataFrame:
    """A row for each date and a column for each part to be added up."""
    day = np.zeros(len(rows), int) if layout.across else pd.factorize(when)[0]
    labels, kept = _labels(layout, rows, day), np.ones(len(rows), bool)
    for name, label in labels.items():
        table = pd.DataFrame(values[kept]).groupby([day[kept], label[kept]]).sum()
        if (whole := _whole(table, name, region, repeats)) is not None:
            kept &= label == whole
            notes.append(f"Used the rows with {name} {whole!r} alone, as the sum of the others.")
        elif names.says(names.AGE, name) and repeats != "add":
            others = [other[kept] for key, other in labels.items() if key != name]
            kept[kept] = _each_age_once(label[kept], [day[kept], *others], name, notes)
    part = np.full(kept.sum(), "", dtype=object)
    for position, label in enumerate(labels.values()):
        part = part + ", " + label[kept] if position else label[kept]
    codes, known = pd.factorize(part)
    if repeats is None:
        _check_copies(layout, rows[kept], day[kept] * len(known) + codes)
    if layout.across:
        table = _once(pd.DataFrame(values[kept], index=codes), layout, repeats, notes)
        table = _once(table.T.set_axis(when), layout, repeats, notes)
    else:
        if len(known) * (day.max() + 1) > 30_000_000:
            raise DataError(f"Cannot add up {len(known)} kinds of row. Name a smaller region.")
        index = pd.MultiIndex.from_arrays([when[kept], codes])
        listed = _once(pd.DataFrame(values[kept], index=index), layout, repeats, notes)
        table = listed[0].unstack(fill_value=_ABSENT)
    if len(known) > 1:
        shown = some(name or "(blank)" for name in known)
        grouped = any(names.says(names.GROUP, name) for name in labels)
        notes.append(
            f"Added up {len(known)} rows for each date, by {' and '.join(labels)}: {shown}."
            + (" Anyone who is in two of these groups is counted twice." if grouped else "")
        )
    return table.loc[:, np.isfinite(table).any()].sort_index()


def summed(parts: pd.DataFrame, kind: str) -> pd.Series:
    """A part with no row has no new cases; its total is nil before its first report."""
    known = parts.where(np.isfinite(parts))
    nil = parts.eq(_ABSENT) if kind == "new" else known.ffill().isna()
    return known.mask(nil, 0).sum(axis=1, skipna=False).where(known.notna().any(axis=1))


def _labels(layout: Layout, rows: np.ndarray, day: np.ndarray) -> dict[str, np.ndarray]:
    """The columns of places and groups that tell rows of one date apart."""
    labels, key = {}, pd.factorize(day)[0]
    for name in dict.fromkeys(layout.places + layout.labels):
        if key.max() + 1 == len(rows):
            break
        label = layout.column(name)[rows]
        codes, known = pd.factorize(label)
        finer = pd.factorize(key * len(known) + codes)[0]
        # Rows told apart by anything else (a unit, a source) may not be parts of one count.
        divides = name in layout.places or names.says(names.GROUP, name)
        if finer.max() > key.max() and (divides or any(map(names.is_sum, known[:50]))):
            labels[name], key = label, finer
    return labels


def _whole(table: pd.DataFrame, name: str, region: str | None, repeats: str | None) -> str | None:
    """The label whose rows are the sum of the rest. Names alone mislead: Somme is a department."""
    sizes = table.sum(axis=1).groupby(level=1).sum()
    if len(sizes) < 2 or sizes.max() <= 0:
        return None
    largest = max(sizes.index, key=lambda label: (sizes[label], names.is_sum(label)))
    rest = sizes.sum() - sizes[largest]
    if names.is_sum(largest) and sizes[largest] >= rest / 4:
        return largest
    sign = np.where(table.index.get_level_values(1) == largest, 1, -1)
    misfit = table.mul(sign, axis=0).groupby(level=0).sum().abs().to_numpy().sum() / sizes[largest]
    namesake = regions.matching(region or "", [largest], countries=False)
    # A blank label, or the region's own name, needs less proof that it is the sum.
    expected = (not largest and misfit <= 0.25) or (namesake and misfit <= 0.1)
    if expected or (len(sizes) > 2 and misfit <= 0.001):
        return largest
    # A blank province is the nation in some files and the mainland in others.
    blank = sizes.get("", 0)
    if repeats != "add" and len(sizes) > 2 and blank / 3 < sizes.sum() - blank < 3 * blank:
        raise DataError(
            f"The rows with a blank {name!r} may or may not include the other rows. Give "
            "repeats='add' to add them all up, or delete the rows that are counted twice."
        )
    return None


def _each_age_once(
    label: np.ndarray, keys: list[np.ndarray], name: str, notes: list[str]
) -> np.ndarray:
    """Which rows to keep. Dates and places are judged apart, as publishers change their groups."""
    spans, keep = ages.spans(pd.unique(label)), np.ones(len(label), bool)
    if not ages.overlap(spans):
        return keep
    spare: dict[frozenset[str], set[str]] = {}
    for rows in pd.Series(label, dtype=object).groupby(keys).indices.values():
        present = frozenset(label[rows])
        if present not in spare:
            groups = {group: span for group, span in spans.items() if group in present}
            if (chosen := ages.once_each(groups)) is None:
                raise DataError(
                    f"The groups {' and '.join(map(repr, ages.overlap(groups) or ()))} in {name!r} "
                    "overlap, and no choice of groups counts each age once. Delete some rows, or "
                    "give repeats='add' to add them all up."
                )
            spare[present] = groups.keys() - chosen
        keep[rows] = [group not in spare[present] for group in label[rows]]
    if not keep.all():
        notes.append(
            f"Left out the rows with {name} {some(pd.unique(label[~keep]))}: other groups "
            "already hold those ages. To add them all up, give repeats='add'."
        )
    return keep


def _check_copies(layout: Layout, rows: np.ndarray, key: np.ndarray) -> None:
    """A row pasted twice counts once. Rows that differ anywhere are for the user to settle."""
    first: dict[int, int] = {}
    for position in np.flatnonzero(pd.Index(key).duplicated(keep=False)):
        row, cells = rows[position], layout.grid.cells
        earlier = first.setdefault(key[position], row)
        if (cells[row] != cells[earlier]).any():
            what = "one region" if layout.across else layout.when[row]
            where = f"line {layout.grid.lines[earlier]} and {layout.grid.where(row)}"
            raise _repeated(f"There are different rows for {what}, on {where}")


def _repeated(cause: str) -> DataError:
    return DataError(
        f"{cause}. Give repeats='add' if they are parts of one count, or repeats='last' if the "
        "later one is a correction. If a column tells them apart, name it with "
        "columns={'region': ...} and pick one."
    )


def _once(
    table: pd.DataFrame, layout: Layout, repeats: str | None, notes: list[str]
) -> pd.DataFrame:
    """The table with each date, or each part of a date, in one row."""
    if table.index.is_unique:
        return table
    groups = table.groupby(level=list(range(table.index.nlevels)), sort=False)
    clashes = groups.max().gt(groups.min()).any(axis=1)
    repeated = clashes.index[clashes] if clashes.any() else table.index[table.index.duplicated()]
    days = repeated.get_level_values(0).unique()
    which = dated(days) if days.name else "one region"
    if clashes.any() and repeats is None:
        raise _repeated(f"In {layout.grid.name}, different counts are given for {which}")
    add = repeats == "add"
    notes.append(f"{'Added up' if add else 'Kept the last of'} the rows repeated for {which}.")
    return groups.sum(min_count=1) if add else groups.last()

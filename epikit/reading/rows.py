"""Choosing rows by `where=` and by region, and adding up those that share a date."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from itertools import pairwise

import numpy as np
import pandas as pd

from epikit.errors import DataError, RowsError, in_code, some, unknown
from epikit.reading import names, numbers
from epikit.reading.files import Grid, fill_merged_cells, written
from epikit.reading.layout import MOST_KINDS, OR_PATIENTS, Layout, each
from epikit.reading.options import Options, as_list, dated

_ABSENT = -np.inf  # a part with no row for a date, as against one with a blank cell
_BLANK = ("", "NA")
_REPEATS = (
    "Give repeats='add' if they are parts of one count, or repeats='last' if the later one is a "
    "correction."
)


def narrowed(tables: list[Grid], options: Options, notes: list[str]) -> list[Grid]:
    """The tables that have matching rows, with those rows alone."""
    among = ""
    for name, wanted in options.where.items():
        offered = [column for table in tables for column in table.header]
        if not names.find(name, offered):
            raise unknown("column", name, offered)
        found = [(table, names.find(name, table.header)) for table in tables]
        columns = [(table, table.column(column)) for table, column in found if column]
        for _, cells in columns:
            if not options.line_list:
                fill_merged_cells(cells, np.arange(len(cells)))
        texts = np.concatenate([cells for _, cells in columns])
        present = list(pd.unique(texts))
        kept = []
        for value in as_list(wanted):
            key = _key(written(value))
            if not (same := [text for text in present if _key(text) == key]):
                raise unknown("value", value, present, f" in {name!r}{among}")
            kept += same
        if not kept:
            raise DataError(f"The list for {name!r} is empty. Choose from: {some(present, 30)}.")
        if not any(map(numbers.is_number, kept)):  # 2021 is no misspelling of 2012
            _note_strays(texts, kept, notes)
        masks = [(table, _among(cells, kept)) for table, cells in columns]
        tables = [table.only(rows) for table, rows in masks if rows.any()]
        among += f" {'and' if among else 'where'} {name} is {some(kept)}"
    return tables


def _key(text: str) -> object:
    """What is the same in 1, '01' and '1.0', or 'Peru' and 'PERÚ', but not in '<5' and '5+'."""
    if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text):
        return float(text)
    return names.fold(text), re.findall("[<>≤≥+%]", text)


def _among(texts: np.ndarray, wanted: Collection[str]) -> np.ndarray:
    return pd.Index(texts, dtype=object).isin(wanted)  # np.isin is far slower on text


def _note_strays(column: np.ndarray, kept: Collection[str], notes: list[str]) -> None:
    """A few rows under a name much like one that was kept, or under none, are probably its own."""
    sizes = pd.Series(column, dtype=object).value_counts()
    left_out = sizes.drop(list(kept))
    for name in kept:
        rare = {names.fold(other): other for other in left_out.index[left_out < sizes[name] / 5]}
        alike = get_close_matches(names.fold(name), rare, cutoff=0.8)
        alike += [key for key in rare if not key or names.fold(name) in key]
        if strays := sorted({repr(rare[key]) for key in alike}):
            notes.append(f"Left out a few rows marked {some(strays)}. Do they belong to {name}?")


def regions_in(layout: Layout, column: str) -> list[str]:
    return sorted(layout.words(column), key=names.fold)


def rows_of(layout: Layout, region: str | None) -> np.ndarray:
    """The rows of one region. "Punjab, India" narrows a name that two countries use."""
    if layout.places and not layout.across and not layout.options.line_list:
        fill_merged_cells(layout.column(layout.places[0]), layout.rows)
    if region is None:
        _check_one_region(layout)
        return layout.rows
    found = _search(layout, region, layout.rows)
    if found is None and "," in region:
        inner, outer = region.rsplit(",", 1)
        if wider := _search(layout, outer, layout.rows):
            found = _search(layout, inner, wider[1])
        if found and layout.options.line_list:  # a patient's country may be blank, or their origin
            cells = layout.column(found[0])
            if others := _among(cells, cells[found[1]]).sum() - len(found[1]):
                layout.note(f"Left out {others} patient(s) of {inner} not marked {outer.strip()}.")
    if found is None:
        _check_means_every_row(layout, region)
        return layout.rows
    column, rows = found
    name = layout.column(column)[rows[0]]
    for place in layout.places:
        is_wider = (names.level(place) or 0) < (names.level(column) or 0)
        if is_wider and not names.says(names.CODE, place) and not names.says(names.CODE, column):
            homes = list(filter(None, pd.unique(layout.column(place)[rows])))
            if len(homes) > 1:
                doubt = f"There is a {name} in each of: {some(homes)}."
                call = f"region='{name}, {homes[0]}'"
                if not layout.options.line_list:
                    raise DataError(f"{doubt} Say which, as in {call}.")
                layout.doubt(f"{doubt} All were counted. For one of them, give {call}.")
    cells = layout.column(column)
    _note_strays(cells[layout.rows], pd.unique(cells[rows]), layout.notes)
    if names.region_key(name) != names.region_key(region):
        layout.note(f"Took {region!r} to mean {name!r} in the column {column!r}.")
    return rows


def _check_one_region(layout: Layout) -> None:
    if not layout.places or set(layout.places) & set(layout.filtered(at_least=2)):
        return
    column, options = layout.places[0], layout.options
    known = regions_in(layout, column)
    if len({names.region_key(name) for name in known if not names.is_sum(name)}) <= 1:
        return
    if options.line_list:
        layout.note(f"Counted the patients of every {column} together: {some(known)}.")
    elif names.says(names.SUBJECT, column) and "region" not in options.columns:
        raise RowsError(f"In {layout.grid.name}, {options.choice_of(column, known)}")
    else:
        raise DataError(
            f"There are {len(known)} regions in {layout.grid.name}, by {column!r}: "
            f"{some(known, 300)}. Name one, as in region={known[0]!r}, or add them up with "
            "region='all'."
        )


def _check_means_every_row(layout: Layout, region: str) -> None:
    """A region that no row names must be "all", or the subject of a file without regions."""
    if names.region_key(region) == "all":
        return
    words = [word for name in layout.labels for word in regions_in(layout, name)[:20]]
    countries = [word for word in words if len(word) > 3 and names.is_country(word)]
    known = [name for place in layout.places for name in regions_in(layout, place)]
    if layout.places or countries:
        raise unknown("region", region, known or countries, f" in {layout.grid.name}")
    layout.note(f"Found no regions in {layout.grid.name}; took all its rows as {region}.")


def _search(layout: Layout, region: str, rows: np.ndarray) -> tuple[str, np.ndarray] | None:
    """The first column that names the region among `rows`, and the rows where it does."""
    columns = layout.places or layout.labels
    others = [name for name in layout.labels if name not in columns and not names.is_sum(region)]
    for column in columns + others:
        texts = layout.column(column)[rows]
        countries = names.level(column) in (0, None) or names.says(r"\biso|geo", column)
        countries = countries and column in columns
        if same := names.same_region(region, pd.unique(texts), countries):
            return column, rows[_among(texts, same)]
    return None


def check_rows(layout: Layout) -> None:
    """Refuse a row that was meant as data and cannot be read; name the sums that are left out."""
    grid = layout.grid
    if len(overfull := layout.rows[np.isin(grid.lines[layout.rows], grid.overfull)]):
        raise DataError(
            f"There are more cells on {grid.where(overfull[0])} than names in the header. Put "
            'quotation marks round cells with a comma in them ("1,234"), or name every column.'
        )
    if layout.across or layout.options.line_list:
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
        layout.note(
            f"Left out {len(strays)} row(s) with counts but no date, such as a sum; "
            f"the first is {grid.where(strays[0])}."
        )


def note_mixture(layout: Layout, rows: np.ndarray) -> None:
    """Say so if rows that were not told apart are of several diseases or kinds of count."""
    for name in layout.labels:
        if names.says(names.SUBJECT, name) and name not in layout.filtered():
            kinds = sorted(filter(None, pd.unique(layout.column(name)[rows])))
            if 1 < len(kinds) <= MOST_KINDS and not any(map(names.is_sum, kinds)):
                layout.doubt(
                    f"Rows of every {name} were counted together: {some(kinds)}. "
                    "To keep some of them, use where=."
                )


def by_date(layout: Layout, rows: np.ndarray, when: pd.Index, values: np.ndarray) -> pd.DataFrame:
    """A row for each date and a column for each part to be added up."""
    repeats = layout.options.repeats
    day = np.zeros(len(rows), int) if layout.across else pd.factorize(when)[0]
    labels, kept = _labels(layout, rows, day), np.ones(len(rows), bool)
    for name, label in labels.items():
        if name in layout.filtered(at_least=2):
            listed = pd.unique(label)
            if any(map(names.is_sum, listed)) or names.overlap(names.age_spans(listed)):
                layout.doubt(
                    f"The rows that you listed for {name} seem to overlap: {some(listed)}. They "
                    "were added up all the same, so some cases may be counted twice."
                )
            continue
        table = pd.DataFrame(values[kept]).groupby([day[kept], label[kept]]).sum()
        if (whole := _whole(layout, table, name)) is not None:
            kept &= label == whole
            layout.note(f"Used the rows with {name} {whole!r} alone, as the sum of the others.")
        elif not _divides(layout, name) and repeats is None and len(set(label[kept])) > 1:
            raise _repeated(layout, rows[kept], day[kept], "There are different rows for one date")
        elif names.says(names.AGE, name) and repeats != "add":
            others = [other[kept] for key, other in labels.items() if key != name]
            kept[kept] = _each_age_once(layout, name, label[kept], [day[kept], *others])
    part = np.full(kept.sum(), "", dtype=object)
    for position, label in enumerate(labels.values()):
        part = part + ", " + label[kept] if position else label[kept]
    codes, known = pd.factorize(part)
    if repeats is None:
        _check_copies(layout, rows[kept], day[kept] * len(known) + codes)
    if layout.across:
        table = _once(pd.DataFrame(values[kept], index=codes), layout)
        table = _once(table.T.set_axis(when), layout)
    else:
        if len(known) * (day.max() + 1) > 30_000_000:
            raise DataError(f"Cannot add up {len(known)} kinds of row. Name a smaller region.")
        index = pd.MultiIndex.from_arrays([when[kept], codes])
        once = _once(pd.DataFrame(values[kept], index=index), layout)
        table = once[0].unstack(fill_value=_ABSENT)
    if len(known) > 1:
        shown = some(name or "(blank)" for name in known)
        grouped = any(names.says(names.GROUP, name) for name in labels)
        layout.note(
            f"Added up {len(known)} rows for each date, by {' and '.join(labels)}: {shown}."
            + (" Anyone who is in two of these groups is counted twice." if grouped else "")
        )
    note_mixture(layout, rows)
    return table.loc[:, np.isfinite(table.to_numpy()).any(axis=0)].sort_index()


def side_by_side(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The parts of several series as the parts of one."""
    index = pd.concat(tables, axis=1, sort=True).index
    return pd.concat([table.reindex(index, fill_value=_ABSENT) for table in tables], axis=1)


def summed(parts: pd.DataFrame, kind: str) -> pd.Series:
    """A part with no row has no new cases; its total is nil before its first report."""
    values = parts.to_numpy(dtype=float)
    known = np.isfinite(values)
    nil = values == _ABSENT if kind == "new" else known.cumsum(axis=0) == 0
    complete = (known | nil).all(axis=1) & known.any(axis=1)
    return pd.Series(np.where(complete, values.sum(axis=1, where=known), np.nan), parts.index)


def _divides(layout: Layout, name: str) -> bool:
    """Whether rows that differ in this column are parts of one count, as a unit's are not."""
    group = names.says(names.GROUP, name) and not names.says(names.SUBJECT, name)
    levels = [names.level(place) or 0 for place in layout.places]
    narrower = any((names.level(name) or 0) > level for level in levels)
    return group or narrower or name in [*layout.places, *layout.filtered(at_least=2)]


def _splitting(
    layout: Layout, columns: list[str], rows: np.ndarray, key: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    """Each of the columns, in turn, that tells apart rows which the key and those before do not."""
    key = pd.factorize(key)[0]
    for name in dict.fromkeys(columns):
        label = layout.column(name)[rows]
        codes, known = pd.factorize(label)
        finer = pd.factorize(key * len(known) + codes)[0]
        if finer.max() > key.max():
            yield name, label
            key = finer


def _labels(layout: Layout, rows: np.ndarray, day: np.ndarray) -> dict[str, np.ndarray]:
    """The columns of places and groups that tell rows of one date apart, and those with a sum."""
    unsettled = [] if layout.options.repeats else layout.labels
    subjects = [name for name in unsettled if names.says(names.SUBJECT, name)]
    dividing = [name for name in layout.places + layout.labels if _divides(layout, name)]
    others = [name for name in layout.labels if name not in dividing]
    summed = [n for n in others if any(map(names.is_sum, pd.unique(layout.column(n)[rows])[:50]))]
    in_turn = layout.filtered(at_least=2) + subjects + dividing + summed
    return dict(_splitting(layout, in_turn, rows, day))


def _whole(layout: Layout, table: pd.DataFrame, name: str) -> str | None:
    """The label whose rows are the sum of the rest. Names alone mislead: Somme is a department."""
    sizes = table.sum(axis=1).groupby(level=1).sum()
    if len(sizes) < 2 or sizes.max() <= 0:
        return next(filter(names.is_sum, sizes.index), None) if len(sizes) > 1 else None
    largest = max(sizes.index, key=lambda label: (sizes[label], names.is_sum(label)))
    rest = sizes.sum() - sizes[largest]
    sign = np.where(table.index.get_level_values(1) == largest, 1, -1)
    misfit = table.mul(sign, axis=0).groupby(level=0).sum().abs().to_numpy().sum() / sizes[largest]
    if names.is_sum(largest) and sizes[largest] >= rest / 4:
        # "Total influenza" is no sum of RSV, so among diseases the counts must bear the name out.
        qualified = names.says(names.SUBJECT, name) and " " in names.fold(largest)
        return None if qualified and misfit > 0.1 else largest
    if not _divides(layout, name):
        return None
    namesake = names.same_region(layout.options.region or "", [largest], countries=False)
    # A blank label, or the region's own name, needs less proof that it is the sum.
    expected = (largest in _BLANK and misfit <= 0.25) or (namesake and misfit <= 0.1)
    if expected or (len(sizes) > 2 and misfit <= 0.001):
        return largest
    if layout.options.repeats != "add" and (doubtful := _may_be_whole(layout, sizes, name)):
        raise RowsError(
            f"The rows with {name} {doubtful[0]!r} may or may not include the other rows. If they "
            f"do, give {layout.options.calls('where', name, doubtful[:1])}. If not, list the "
            "rows to add up in where=, or set repeats to 'add'."
        )
    return None


def _may_be_whole(layout: Layout, sizes: pd.Series, name: str) -> list[str]:
    """The labels that could stand for all the others, though their counts do not show it."""
    countries = [label for label in sizes.index if names.is_country(label)]
    among_provinces = name in layout.places[:1] and len(countries) < len(sizes) * 2 / 3
    doubtful = []
    for label, size in sizes.items():
        rest = sizes.sum() - size
        if label in _BLANK:  # a blank province is the nation in some files, the mainland in others
            in_doubt = names.level(name) == 2 or (len(sizes) > 2 and rest > size / 3)
        elif among_provinces and label in countries:
            in_doubt = len(sizes) > 2 and size == sizes.max() and (len(label) > 2 or label == "US")
        else:
            in_doubt = names.is_sum(label) and names.says(names.GROUP, name)
        if in_doubt and rest < 3 * size:
            doubtful.append(label)
    return doubtful


def _each_age_once(
    layout: Layout, name: str, label: np.ndarray, keys: list[np.ndarray]
) -> np.ndarray:
    """Which rows to keep. Dates and places are judged apart, as publishers change their groups."""
    spans, keep = names.age_spans(pd.unique(label)), np.ones(len(label), bool)
    if not names.overlap(spans):
        return keep
    spare: dict[frozenset[str], set[str]] = {}
    for rows in pd.Series(label, dtype=object).groupby(keys).indices.values():
        present = frozenset(label[rows])
        if present not in spare:
            groups = {group: span for group, span in spans.items() if group in present}
            if (chosen := _fewest_groups(groups)) is None:
                raise RowsError(
                    f"The groups {in_code(names.overlap(groups) or ())} in {name!r} overlap, "
                    "and no choice of groups counts each age once. List the groups to add up in "
                    f"where=, from: {some(spans, 60)}."
                )
            spare[present] = groups.keys() - chosen
        keep[rows] = [group not in spare[present] for group in label[rows]]
    if not keep.all():
        left_out = some(pd.unique(label[~keep]))
        layout.note(f"Left out the rows with {name} {left_out}: other groups hold those ages.")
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
            raise _repeated(layout, rows, key, f"There are different rows for {what}, on {where}")


def _repeated(layout: Layout, rows: np.ndarray, key: np.ndarray, cause: str) -> DataError:
    """The error for rows that share a date.

    A column that tells them apart is named first, since adding them may count each case twice.
    """
    unused = [name for name in unused_columns(layout, rows) if not _is_count(layout, name)]
    unused.sort(key=lambda name: (name in layout.dated, not names.says(names.SUBJECT, name)))
    sure = layout.options.counts or not all(map(names.extra_words, layout.roles.values()))
    last_resort = _REPEATS if sure or layout.across else _REPEATS + OR_PATIENTS
    for name, label in _splitting(layout, unused, rows, key):
        other_date = name in layout.dated and not names.says(names.NOT_THE_DATE, name)
        if other_date or (name in layout.series and not layout.is_flag(name)):
            return RowsError(
                f"{cause}, and {name!r} tells them apart. If it holds the time, give it the role "
                "'date' in columns= (and for week numbers, set weeks). If the rows are different "
                f"sources or editions, choose one with where=. {last_resort}"
            )
        values = sorted(pd.unique(label), reverse=name in layout.dated)  # the latest edition first
        return RowsError(f"{cause}, and {layout.options.choice_of(name, values)}")
    return DataError(f"{cause}. {last_resort}")


def _is_count(layout: Layout, name: str) -> bool:
    """Whether a column differs from row to row as a matter of course, as tests and ids do."""
    counts = names.measure(name) or names.says(names.NOT_A_COUNT, name)
    return name in layout.ids or bool(name in layout.series and counts and not layout.is_flag(name))


def unused_columns(layout: Layout, rows: np.ndarray) -> list[str]:
    """The columns that vary in these rows and were not read, the flags and short lists first."""
    used = [*layout.read(), *layout.calendar, layout.date_name, layout.indicator, layout.value_name]
    down = np.delete(layout.grid.header, layout.across).tolist()
    free = [name for name in down if name not in used and not _divides(layout, name)]
    kinds = {name: len(pd.unique(layout.column(name)[rows])) for name in free}
    return sorted((name for name in free if kinds[name] > 1), key=kinds.__getitem__)


def _once(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The table with each date, or each part of a date, in one row."""
    if table.index.is_unique:
        return table
    groups = table.groupby(level=list(range(table.index.nlevels)), sort=False)
    clashes = groups.max().gt(groups.min()).any(axis=1)
    repeated = clashes.index[clashes] if clashes.any() else table.index[table.index.duplicated()]
    days = repeated.get_level_values(0).unique()
    which = dated(days) if days.name else "one region"
    if clashes.any() and layout.options.repeats is None:
        raise DataError(f"There are different counts for {which} in {layout.grid.name}. {_REPEATS}")
    add = layout.options.repeats == "add"
    done = "Added up" if add else "Kept the last of"
    layout.note(f"{done} the rows repeated for {which}.")
    return groups.sum(min_count=1) if add else groups.last()


def _fewest_groups(groups: dict[str, names.Span]) -> list[str] | None:
    """The fewest groups that hold each of the ages once, or None if no choice does."""
    marks = sorted({age for span in groups.values() for age in span}) or [0]
    chains: dict[float, list[str]] = {marks[0]: []}  # the fewest groups that reach up to each age
    for age, following in pairwise(marks):
        if age not in chains:
            continue
        if not any(first <= age < last for first, last in groups.values()):
            chains[following] = chains[age]  # ages that no group has
        for label, (first, last) in groups.items():
            if first == age and (last not in chains or len(chains[age]) + 1 < len(chains[last])):
                chains[last] = [*chains[age], label]
    return chains.get(marks[-1])

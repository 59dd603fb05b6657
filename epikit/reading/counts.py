"""From a region's cells to the case table: new or cumulative counts, and what is odd in them.

Nothing here repairs a count.
"""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from epikit.cases import COLUMNS, CUMULATIVE
from epikit.errors import DataError, some
from epikit.reading import dates, line_lists, names, numbers
from epikit.reading.layout import Layout, check_roles, each
from epikit.reading.options import CHECK, COUNT_ROLES, ROLE_OF, dated
from epikit.reading.rows import by_date, check_rows, rows_of, side_by_side, summed, unused_columns

Key = tuple[str, str]  # what is counted, and "new" or "total"
RUNNING = {"cases": "total", "deaths": "deaths", "recovered": "recovered"}


def read(layout: Layout) -> dict[Key, pd.Series]:
    """The region's counts, by what they count and whether they are "new" or a "total"."""
    if layout.options.line_list:
        return {("cases", "new"): line_lists.count(layout)}
    line_lists.check_not_patients(layout)
    check_roles(layout)
    check_rows(layout)
    rows = rows_of(layout, layout.options.region)
    _check_spill(layout, rows)
    if layout.options.decimal is None:
        columns = sorted({i for name in layout.roles.values() for i in layout.series[name]})
        some_rows = rows[:: len(rows) * len(columns) // 200_000 + 1]
        texts = pd.unique(layout.grid.cells[np.ix_(some_rows, np.array(columns))].ravel())
        decimal = numbers.decimal_mark(texts, layout.grid.delimiter, layout.notes)
        layout.options = replace(layout.options, decimal=decimal)

    given = {}
    for role in filter(layout.roles.get, COUNT_ROLES):
        if (parts := _parts(layout, layout.roles[role], rows)) is None:
            layout.note(f"There are no counts in {layout.roles[role]!r} for these rows.")
        else:
            given[role] = parts
    for measure in RUNNING:
        _keep_one_reading(layout, measure, given)
    used = [f"date from {layout.date_name!r}"] if layout.date_name else ["dates from the header"]
    used += [f"{role} from {layout.roles[role]!r}" for role in given]
    layout.notes.insert(0, f"In {layout.grid.name}: {', '.join(used)}.")
    if unused := [name for name in unused_columns(layout, rows) if name not in layout.ids]:
        layout.notes.insert(1, f"Columns that were not used: {some(unused, 6)}.")
    _note_periods(layout, rows)

    found: dict[Key, pd.Series] = {}
    cases_kind = None
    for role, parts in given.items():
        measure = COUNT_ROLES[role][0]
        if (kind := _stated_kind(layout, role, parts)) is None:
            kind = _kind(layout, role, rows, parts, cases_kind)
            if measure == "cases":
                cases_kind = kind
        found.setdefault((measure, kind), summed(parts, kind))
    return found


def _keep_one_reading(layout: Layout, measure: str, given: dict[str, pd.DataFrame]) -> None:
    """Of a total and another column of the same thing, drop a stray total, or else a plain one."""
    total_role, new_role = ROLE_OF[measure, "total"], ROLE_OF[measure, "new"]
    other_role = new_role if new_role in given else measure
    if total_role not in given or other_role not in given or total_role in layout.options.columns:
        return
    name, other_name = layout.roles[total_role], layout.roles[other_role]
    total, other = summed(given[total_role], "total"), summed(given[other_role], "new")
    total, other = total.align(other)
    agrees = ((total.diff() == other) | (total == other)).sum() >= total.count() / 2
    sparse = total.count() < other.count() * 2 / 3
    named = names.names_its_measure(name) or names.says("cum", name)
    if layout.options.cumulative is False:
        del given[total_role]
    elif sparse or _starts_each_year(total) or not (agrees or named):
        del given[total_role]
        fault = "is often blank" if sparse else f"is not the running sum of {other_name!r}"
        layout.doubt(
            f"Read {other_name!r} and left out {name!r}, which {fault}. If that is wrong, "
            f"give it the role {total_role!r} in columns=."
        )
    else:
        given.pop(measure, None)


def _stated_kind(layout: Layout, role: str, parts: pd.DataFrame) -> str | None:
    """Whether counts are "new" or a "total", by the user's word or else by the column's name."""
    options, name = layout.options, layout.roles[role]
    measure, kind = COUNT_ROLES[role]
    if measure not in RUNNING:
        return "total"  # people present: used as they stand
    if kind and role in options.columns:
        return kind
    kind = kind or names.kind(name)
    values = summed(parts, kind or "new").dropna()
    by_values, clear = _kind_of(values, measure)
    if options.cumulative is not None:
        asked = "total" if options.cumulative else "new"
        if kind not in (None, asked) and kind == by_values and _settles_others(layout, role):
            layout.note(f"Kept {name!r} as its name says; cumulative= settled the other columns.")
            return kind
        if kind not in (None, asked):
            layout.note(f"Read {name!r} with cumulative={options.cumulative}, despite its name.")
        return asked
    if kind == "total" and by_values == "new":
        call = options.calls("columns", ROLE_OF[measure, "new"], [name])
        if role in ("cases", "total") and options.columns.get("cases"):
            call = "cumulative=False"
        doubt = f"The column {name!r} is named like a running total but"
        if clear:
            raise DataError(
                f"{doubt} often falls. If each row holds new counts, give {call}. To keep it as a "
                f"total, falls and all, give it the role {ROLE_OF[measure, 'total']!r}."
            )
        if values.iloc[-1] < values.max():
            layout.doubt(f"{doubt} falls. If each row holds new counts, give {call}.")
    return kind


def _settles_others(layout: Layout, role: str) -> bool:
    """Whether `cumulative=` is meant for a plainly named column, or for this role's own pair."""
    measure = COUNT_ROLES[role][0]
    others = [other for other in layout.roles if other != role]
    return any(other in RUNNING or COUNT_ROLES[other][0] == measure for other in others)


def _parts(layout: Layout, name: str, rows: np.ndarray) -> pd.DataFrame | None:
    """A row for each date and a column for each part to be added up. None if all is blank."""
    if name in layout.sums:
        found = {part: _parts(layout, part, rows) for part in layout.sums[name]}
        if blank := [part for part, parts in found.items() if parts is None]:
            layout.doubt(f"There are no counts in {some(blank)} to add to the others.")
        filled = [parts for parts in found.values() if parts is not None]
        return side_by_side(filled) if filled else None
    if layout.indicator:
        rows = rows[layout.column(layout.indicator)[rows] == name]
    values = _values(layout, name, rows)
    if np.isnan(values).all():
        return None
    when = layout.times(rows)
    if when.hasnans and not layout.across:  # some files have an empty week 53 in every year
        real = when.notna() | ~np.isnan(values[:, 0])
        rows, when, values = rows[real], when[real], values[real]
    layout.check_times(rows, when)
    parts = by_date(layout, rows, when, values)
    if (np.nan_to_num(parts.to_numpy(), neginf=0) % 1).any():
        if not layout.options.counts:
            _check_not_rates(layout, layout.value_name or name, rows)
        layout.doubt(f"Some counts in {name!r} are not whole. Are they averages or rates?")
    return parts


def _values(layout: Layout, name: str, rows: np.ndarray) -> np.ndarray:
    columns = layout.series[name]
    values = np.empty((len(rows), len(columns)))
    for position, column in enumerate(columns):
        codes, texts = pd.factorize(layout.grid.cells[rows, column])
        read = [numbers.number(text, layout.options.decimal or ".") for text in texts]
        if None in read:
            row = rows[np.argmax(codes == read.index(None))]
            raise DataError(
                f"Cannot read {layout.grid.cells[row, column]!r} as a count, in the column "
                f"{layout.grid.header[column]!r} on {layout.grid.where(row)}. Write a plain "
                "number, or leave the cell empty if it is unknown."
            )
        values[:, position] = np.array(read)[codes]
    if np.isinf(values).any():
        raise DataError(f"A count in {name!r} is too large to be one. Correct it in the file.")
    return values


def _kind(
    layout: Layout, role: str, rows: np.ndarray, parts: pd.DataFrame, cases_kind: str | None
) -> str:
    """Whether a column whose name does not say holds new counts or a running total."""
    name, values = layout.roles[role], summed(parts, "new")
    kind, clear = _kind_of(values, role)
    known = values.dropna()
    if role != "cases" and not known.any():  # all zeros read the same either way
        return "total"
    # New cases too can rise without a break for some weeks at the start of an outbreak.
    clear = clear and not (len(known) < 30 and known.is_monotonic_increasing)
    if not clear and layout.places:  # the file's busiest region shows the publisher's habit
        with suppress(DataError):
            aside = replace(layout, options=replace(layout.options, region=None), notes=[])
            other = _parts(aside, name, _busiest(layout, name))
            if other is not None:
                other_kind, other_clear = _kind_of(summed(other, "new"), role)
                if other_clear:
                    kind, clear = other_kind, not other.equals(parts)
    if not clear and role == "cases" and kind == "total":
        kind = "new" if _deaths_are_new(layout, rows) else kind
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
        layout.note(f"Read {name!r} as {reading}, judging by its values. {override}")
    else:
        layout.doubt(
            f"Read {name!r} as {reading}, but its values cannot settle that. As a "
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


def _deaths_are_new(layout: Layout, rows: np.ndarray) -> bool:
    """Whether a plain column of deaths keeps falling: the cases beside it are then new too."""
    name = layout.roles.get("deaths")
    parts = _parts(replace(layout, notes=[]), name, rows) if name and not names.kind(name) else None
    if parts is None:
        return False
    deaths = summed(parts, "new").dropna()
    return (deaths.diff() < 0).sum() >= 2 and _kind_of(deaths, "deaths")[0] == "new"


def _check_spill(layout: Layout, rows: np.ndarray) -> None:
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
        guessed = role not in layout.options.columns
        if collapses and guessed and (not_for_numbers or role.startswith("total")):
            raise DataError(f"{doubt} If not, give {name!r} the role {role!r} in columns=.")
        if collapses or not_for_numbers:
            layout.doubt(f"{doubt} It was read as two.")


def _collapses(cells: np.ndarray, suspect: np.ndarray) -> bool:
    """Whether counts in suspect rows are tiny beside those in the sound rows next to them."""
    counts = pd.Series(pd.to_numeric(cells, errors="coerce"))
    sound = counts.mask(suspect)
    beside = sound.shift(1).fillna(sound.shift(-1))[suspect].dropna()
    return beside.sum() > 30 * counts[beside.index].sum()  # 30 is about midway to 1,000 times


def _note_periods(layout: Layout, rows: np.ndarray) -> None:
    """Say so if columns of first and last days show that a year stands among weeks."""
    starts = [name for name in layout.dated if names.says(names.START, name)]
    ends = [name for name in layout.dated if names.says(names.END, name)]
    if not starts or not ends or starts[0] == ends[0]:
        return
    days = []
    for name in starts[0], ends[0]:
        texts = layout.column(name)
        with suppress(DataError):
            days.append(dates.times(texts[rows], pd.unique(texts), name, "", layout.options, []))
    if len(days) < 2 or not all(isinstance(each_end, pd.DatetimeIndex) for each_end in days):
        return
    lengths = (days[1] - days[0]).days + 1
    if lengths.max() > 1.5 * lengths.min():
        layout.doubt(
            f"The rows cover different periods, from {lengths.min():.0f} to "
            f"{lengths.max():.0f} days by {starts[0]!r} and {ends[0]!r}, so their counts cannot be "
            "compared. Keep rows of one length, with where= or by taking a slice of dates."
        )


def _check_not_rates(layout: Layout, name: str, rows: np.ndarray) -> None:
    """Refuse a column of fractions, guessed to be counts, whose rows say that they are rates."""
    for label in layout.labels:
        said = layout.column(label)[rows[0]]
        if names.says(names.SUBJECT, label) and names.says(names.RATE, said):
            raise DataError(
                f"The column {name!r} holds rates, not counts: its {label} is {said!r}. Find rows "
                "or a file with counts. To read the rates even so, give it a role in columns=."
            )


def _kind_of(series: pd.Series, role: str) -> tuple[str | None, bool]:
    """The kind ("total" if the counts hardly ever fall, else "new"), and whether that is clear."""
    values = series.dropna().to_numpy()
    if role == "recovered":  # a publisher that stops counting recoveries writes zeros
        values = np.trim_zeros(values, "b")
    moves = np.diff(values)
    moves = moves[moves != 0]
    falls, drop = (moves < 0).sum(), -moves[moves < 0].sum()
    if not falls or _starts_each_year(series):
        return "total", len(moves) >= 10
    reported = values[values != 0]
    if len(reported) > 5 and (np.diff(reported) >= 0).all() and reported[-1] > 5 * reported[0] > 0:
        return None, False  # a total with zeros on the days off, or a steady rise
    if _falls_far(values, falls, len(moves)):
        return "new", falls >= 3
    ends_high = values[-1] >= np.median(reported)
    slight = drop < 0.1 * moves[moves > 0].sum()
    if ends_high and (falls <= max(1, 0.05 * len(moves)) or (slight and falls < 0.2 * len(moves))):
        return "total", len(moves) >= 15
    if falls >= 0.2 * len(moves) or not ends_high:
        return "new", falls >= 3
    return None, False


def _starts_each_year(series: pd.Series) -> bool:
    """Whether these are totals for the year to date, which fall only as a new year begins."""
    known = series.dropna()
    if not isinstance(known.index, pd.DatetimeIndex) or known.is_monotonic_increasing:
        return False
    before = known.shift()
    new_year = (known.index.month == 1) & (known.index.year > known.index.year.min())
    restarts = new_year & (known < before / 5)
    falls = known < 0.95 * before  # a smaller fall is a correction
    return bool(restarts.any() and falls.equals(restarts))


def _falls_far(values: np.ndarray, falls: int, moves: int) -> bool:
    """Whether a short series loses a quarter at one step, and not just by a mistyped digit."""
    before, after = values[:-1], values[1:]
    far = (after <= 0.75 * before) & (before > 0)
    mistyped = after < before / 5
    return moves < 15 and bool((far & (~mistyped | (falls >= moves / 4))).any())


def case_table(found: dict[Key, pd.Series], notes: list[str]) -> pd.DataFrame:
    given = pd.DataFrame({f"{kind} {what}": s for (what, kind), s in found.items()}).sort_index()
    inside = given.ffill().notna().any(axis=1) & given.bfill().notna().any(axis=1)
    if not inside.all():
        notes.append(f"Left out rows with no counts at either end: {dated(given.index[~inside])}.")
        given = given[inside]
    cases, index = {}, given.index
    for measure in dict.fromkeys(measure for measure, _ in found):
        column = RUNNING.get(measure, measure)
        total, new = given.get(f"total {measure}"), given.get(f"new {measure}")
        cases[column] = new.cumsum() if total is None else total
        # Blanks before the first count are not worth a note.
        if len(blank := index[cases[column].isna() & cases[column].ffill().notna()]):
            short = " Later totals leave those rows out." if total is None else ""
            notes.append(f"No count of {measure} for {dated(blank)}: left unknown.{short}")
        if measure == "cases":
            cases["new"] = new if total is None else _increase(total, new, notes)
    if "recovered" in cases and "total" in cases and "active" not in cases:
        cases["active"] = _active(cases, notes)
    kept = {column: cases[column] for column in COLUMNS if column in cases}
    for column, counts in kept.items():
        if column in CUMULATIVE:
            _note_jumps(counts.dropna(), column, notes)
        if column != "new" and (negative := counts.to_numpy() < 0).any():
            notes.append(f"The column {column} is negative on {dated(index[negative])}.")
    _note_gaps(index, "new cases" in given and "total cases" not in given, notes)
    return pd.DataFrame(kept, index, dtype=float)


def _increase(total: pd.Series, given: pd.Series | None, notes: list[str]) -> pd.Series:
    new = total.diff()
    if given is not None:
        if (differs := (new - given).abs() > 0.5).any():
            notes.append(
                f"The file's new cases differ from the rise in its total on "
                f"{dated(new.index[differs])}; the total was used."
            )
        new.iloc[0] = given.iloc[0]
    return new


def _active(cases: dict[str, pd.Series], notes: list[str]) -> pd.Series:
    recovered = cases["recovered"]
    stopped = (recovered == 0) & (recovered.cummax() > 0)
    if stopped.any():
        notes.append(
            f"Recoveries stop being reported on {dated(stopped.index[stopped][:1])}, when they "
            "drop to 0. Active cases are unknown wherever that is so."
        )
    known = recovered.mask(stopped).dropna()
    still = known.index[known[::-1].eq(known.iloc[-1]).cummin()[::-1]]  # since the last change
    if len(still) > 21 and cases["total"][still[-1]] > 1.1 * cases["total"][still[0]] + 20:
        notes.append(
            f"Recoveries do not change after {dated(still[:1])} though cases rise. If they were "
            "no longer counted, active cases are too high from then on."
        )
    if "deaths" in cases:
        notes.append("Active cases are the total minus the recovered and the dead.")
    else:
        notes.append(
            f"{CHECK}Active cases are the total minus the recovered. No deaths were read, so the "
            "dead count as active. If a column holds them, give it the role 'deaths' in columns=."
        )
    return cases["total"] - recovered.mask(stopped) - cases.get("deaths", 0)


def _days(index: pd.Index) -> np.ndarray:
    steps = np.diff(index.to_numpy())
    return steps / np.timedelta64(1, "D") if isinstance(index, pd.DatetimeIndex) else steps


def _note_jumps(total: pd.Series, column: str, notes: list[str]) -> None:
    rise, days = np.diff(total.to_numpy()), total.index[1:]
    what = "cases" if column == "total" else column
    if _starts_each_year(total):
        notes.append(
            f"{CHECK}The cumulative {what} start again each January, and are left so. Take one "
            "year at a time."
        )
    if (falls := rise < 0).any():
        notes.append(
            f"The cumulative {what} fall on {dated(days[falls])}, by up to "
            f"{-rise.min():,.0f}. They are left as reported."
        )
    # Against the second largest rise nearby, so that weekly reports in daily rows are no spikes.
    rate = rise / _days(total.index)
    nearby = pd.Series(rate.clip(min=0)).rolling(29, center=True, min_periods=4)
    usual = nearby.apply(lambda window: np.sort(window)[-2], raw=True).to_numpy()
    if (spikes := (rate > 4 * usual) & (rise >= 50)).any():
        notes.append(
            f"The cumulative {what} jump on {dated(days[spikes])}, by over "
            "four times any rise nearby: a backlog or a mistake? They are left as reported."
        )


def _note_gaps(index: pd.Index, only_new: bool, notes: list[str]) -> None:
    steps = _days(index)
    usual = np.sort(steps)[(len(steps) - 1) // 2] if len(steps) else 1
    if usual > 1 and isinstance(index, pd.DatetimeIndex):
        notes.append(
            f"Rows are usually {usual:g} days apart; new is the rise since the row before."
        )
    if (gaps := steps > 1.5 * usual).any():
        note = f"There is a gap in the rows after {dated(index[:-1][gaps])}."
        if only_new:
            note += (
                " The next row's new cases are taken to cover the whole gap. If they do not, add "
                "the missing rows, with 0 for none or a blank for unknown."
            )
        notes.append(note)

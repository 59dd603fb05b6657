"""Line lists, which have a row for each patient: knowing one, and counting it by date."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epikit.errors import DataError, RowsError, some
from epikit.reading import names, numbers
from epikit.reading.layout import Layout, each
from epikit.reading.options import CHECK, dated
from epikit.reading.rows import check_rows, note_mixture, rows_of


def count(layout: Layout) -> pd.Series:
    """The number of patients on each day, or in each week or month if they are dated so."""
    everyone = replace(layout, rows=np.flatnonzero((layout.grid.cells != "").any(axis=1)))
    check_rows(everyone)
    patients = rows_of(everyone, layout.options.region)
    rows = np.intersect1d(patients, layout.rows)
    if not len(rows):
        raise DataError(f"None of these patients has a date in {layout.date_name!r}.")
    layout.note(f"In {layout.grid.name}: counted {len(rows):,} patients by {layout.date_name!r}.")
    _note_undated(layout, np.setdiff1d(patients, rows))
    others = [name for name in layout.dated if name != layout.date_name]
    others = [name for name in others if not names.says(names.NOT_THE_DATE, name)]
    if others and not layout.options.columns.get("date"):
        calls = layout.options.calls("columns", "date", others)
        layout.doubt(f"The file has other dates too. To count by one, give {calls}.")
    for name in layout.ids[:1]:
        ids = pd.Series(layout.column(name)[rows], dtype=object)
        if twice := ids[ids.duplicated() & (ids != "")].tolist():
            layout.doubt(f"Each row was counted, though {name!r} repeats: {some(twice)}.")
    for name in layout.series:
        counts_cases = names.is_plain_count(name) or names.measure(name) == "cases"
        if counts_cases and not layout.is_flag(name):
            layout.doubt(
                f"Each row was counted as one patient, though {name!r} is named like a "
                "count. If it is one, leave out line_list."
            )
    note_mixture(layout, rows)
    when = layout.times(rows)
    layout.check_times(rows, when)
    counted = when.value_counts().sort_index()
    return counted.reindex(_every_row(layout, counted.index), fill_value=0).astype(float)


def _every_row(layout: Layout, seen: pd.Index) -> pd.Index:
    """The index from the first patient to the last, with no time left out."""
    if not isinstance(seen, pd.DatetimeIndex):
        return seen.union(pd.RangeIndex(int(seen[0]), int(seen[-1]) + 1)).rename(seen.name)
    if len(lulls := seen[:-1][np.diff(seen) > np.timedelta64(300, "D")]):
        layout.doubt(f"No patient follows for 300 days after {dated(lulls)}. Is a year mistyped?")
    step = {"week": "7D", "month": "ME"}.get(layout.period(), "D")
    every = pd.date_range(seen[0], seen[-1], freq=step).as_unit(seen.unit)
    return pd.DatetimeIndex(seen.union(every), name=seen.name, freq=None)


def _note_undated(layout: Layout, undated: np.ndarray) -> None:
    if not len(undated):
        return
    size = "1 row has" if len(undated) == 1 else f"{len(undated):,} rows have"
    note = f"{size} no date in {layout.date_name!r}, and went uncounted."
    unread = undated[~each(numbers.is_unknown, layout.when[undated])]
    if len(unread):
        first = f"{layout.when[unread[0]]!r} on {layout.grid.where(unread[0])}"
        note = f"{CHECK}{note} Of those, {len(unread):,} hold something else, such as {first}."
    layout.note(note)


def check_not_patients(layout: Layout) -> None:
    """Refuse a line list that was not given as one."""
    if layout.across or layout.options.counts or not (sign := _sign_of_patients(layout)):
        return
    raise RowsError(
        f"{sign}, so each row seems to be one patient. To count them by date, give "
        "line_list=True. If a column does hold counts, give it a role in columns=."
    )


def _sign_of_patients(layout: Layout) -> str | None:
    """What suggests a line list, in a table that has no column named as counts."""
    grid = layout.grid
    numeric = list(dict.fromkeys(grid.header[columns[0]] for columns in layout.series.values()))
    if any(names.is_plain_count(name) or names.says(names.NOT_CASES, name) for name in numeric):
        return None
    candidates = [name for name in numeric if names.could_count(name) and _numbers_in(layout, name)]
    per_date = pd.Series(layout.when[layout.rows], dtype=object).value_counts()
    personal = [label for label in layout.labels if _is_personal(layout, label, len(per_date))]
    if any(names.measure(name) and not (personal and _is_answer(layout, name)) for name in numeric):
        return None
    if layout.ids and (personal or len(layout.dated) > 2 or _is_uneven(layout, per_date)):
        return f"{layout.ids[0]!r} only numbers the rows of {grid.name}"
    if personal and candidates and layout.options.cumulative is None:
        return f"{personal[0]!r} and {candidates[0]!r} in {grid.name} look like personal details"
    has_text_counts = any(names.kind(name) or names.is_plain_count(name) for name in layout.labels)
    like_patients = personal or layout.ids or _is_uneven(layout, per_date)
    if like_patients and not candidates and not has_text_counts:
        return f"No column of {grid.name} holds counts"
    return None


def _is_personal(layout: Layout, label: str, dates: int) -> bool:
    """Whether a column holds names or exact ages. Groups have a row on most dates."""
    if not names.says(names.PERSON, label):
        return False
    words = layout.words(label)
    grouped = names.says(names.AGE, label) and names.age_spans(words)
    return len(layout.rows) <= len(words) * dates / 2 and not grouped


def _is_uneven(layout: Layout, per_date: pd.Series) -> bool:
    """Whether dates come once, twice or more often, and not once for each place."""
    keys = [layout.when[layout.rows], *(layout.column(n)[layout.rows] for n in layout.places)]
    return per_date.nunique() > 1 and pd.MultiIndex.from_arrays(keys).has_duplicates


def _is_answer(layout: Layout, name: str) -> bool:
    """Whether a column such as 'hospitalised' or 'case status' holds codes for a few answers."""
    plainly_cases = names.measure(name) == "cases" and not names.extra_words(name)
    return not plainly_cases and _numbers_in(layout, name) <= {"0", "1", "2", "3", "9", "99"}


def _numbers_in(layout: Layout, name: str) -> set[str]:
    return set(filter(numbers.is_number, layout.words(name)))

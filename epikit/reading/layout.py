"""Which rows of a table hold data, and what each of its columns is for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from epikit.reading import dates, names, numbers
from epikit.reading.grid import Grid, dated_columns
from epikit.reading.wording import CHECK

# Each role: what it counts, and whether as a running total (None: the name or the values say).
COUNT_ROLES: dict[str, tuple[str, str | None]] = {
    "total": ("cases", "total"),
    "new": ("cases", "new"),
    "cases": ("cases", None),
    "total_deaths": ("deaths", "total"),
    "new_deaths": ("deaths", "new"),
    "deaths": ("deaths", None),
    "total_recovered": ("recovered", "total"),
    "new_recovered": ("recovered", "new"),
    "recovered": ("recovered", None),
    "active": ("active", None),
    "hospitalised": ("hospitalised", None),
    "icu": ("icu", None),
}
ROLES = ("date", "region", *COUNT_ROLES)
Chosen = Mapping[str, str | None]


@dataclass
class Layout:
    grid: Grid
    across: list[int]  # the columns headed by dates; empty when dates run down the page
    date_name: str | None = None
    when: np.ndarray = field(default_factory=lambda: np.empty(0))  # dates, as written
    rows: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    labels: list[str] = field(default_factory=list)  # columns of words rather than counts
    places: list[str] = field(default_factory=list)  # labels that name regions, widest first
    indicator: str | None = None  # a label that says what each row counts
    value_name: str = ""  # the column that then holds the counts
    series: dict[str, list[int]] = field(default_factory=dict)  # every run of counts: its columns
    roles: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    def column(self, name: str) -> np.ndarray:
        return self.grid.cells[:, self.grid.header.index(name)]

    def find(self, name: object) -> str | None:
        """The column or series that the user means by `name`."""
        known = [*self.series, *self.grid.header]
        alike = (each for each in known if names.fold(each) == names.fold(name))
        return str(name) if name in known else next(alike, None)


def each(function: Callable[[str], object], texts: np.ndarray, dtype: type = bool) -> np.ndarray:
    """The function's answer for each text, asking once for each distinct one."""
    codes, distinct = pd.factorize(texts.ravel())
    return np.array([function(text) for text in distinct], dtype)[codes].reshape(texts.shape)


def _mostly(test: Callable[[str], object], texts: np.ndarray) -> bool:
    filled = texts[texts != ""]
    sample = [t for t in filled[:: len(filled) // 100 + 1] if not numbers.is_unknown(t)]
    return sum(bool(test(text)) for text in sample) >= max(len(sample) / 2, 1)


def survey(grid: Grid, chosen: Chosen) -> Layout:
    """Guess what can be guessed. A part that is missing is for the caller to complain of."""
    layout = Layout(grid, dated_columns(grid.header))
    dates_on_top = len(layout.across) >= len(grid.header) / 4 and "date" not in chosen
    if dates_on_top and not _mostly(dates.fields, grid.cells[:200, 0]):
        _find_across(layout)
    else:
        layout.across = []
        _find_dates(layout, layout.find(chosen.get("date")))
    numeric = _sort_columns(layout)
    _find_series(layout, numeric)
    _find_places(layout, chosen)
    _find_roles(layout, chosen)
    return layout


def _find_across(layout: Layout) -> None:
    grid = layout.grid
    some = grid.cells[:, layout.across[:: len(layout.across) // 20 + 1] + layout.across[-1:]]
    layout.rows = np.flatnonzero(each(numbers.is_number, some).any(axis=1))
    layout.when = np.array([grid.header[i].strip() for i in layout.across], dtype=object)


def _find_dates(layout: Layout, chosen: str | None) -> None:
    """Time is a column of dates, or else columns of their parts, or else day or week numbers."""
    header, column = layout.grid.header, layout.column
    called = {
        part: [name for name in header if names.says(pattern, name) and not names.measure(name)]
        for part, pattern in names.CALENDAR.items()
    }
    calendar = [name for group in called.values() for name in group]

    def is_date(text: str, name: str) -> bool:
        return bool(dates.fields(text) or (name in [*calendar, chosen] and dates.coded(text, name)))

    def holds(test: Callable[[str, str], bool], name: str) -> bool:
        return _mostly(lambda text: test(text, name), column(name))

    def is_time(text: str, name: str) -> bool:
        return is_date(text, name) or dates.counted(text) is not None

    possible = [chosen] if chosen in header else dict.fromkeys([*calendar, *header])
    dated = [n for n in possible if not names.says(names.GROUP, n) and holds(is_date, n)]
    # A column that barely changes, such as "last updated", does not date the rows.
    variety = {name: len(set(column(name))) for name in dated}
    dated = [name for name in dated if variety[name] >= max(variety.values()) / 2]
    year, month, week, day = (
        next(iter(called[part]), None) for part in ("year", "month", "week", "day")
    )

    name, when = None, None
    if dated:
        name = dated[0]
    elif day and month and chosen in (None, day):
        name, when = day, column(day) + " " + each(dates.month_name, column(month), object)
        when = when + " " + column(year) if year else when
    elif year and week and chosen in (None, week):
        name, when = (
            week,
            column(year) + "-W" + each(lambda text: text.lstrip("Ww"), column(week), object),
        )
    elif year and month and chosen in (None, month):
        name, when = month, each(dates.month_name, column(month), object) + " " + column(year)
    else:
        numbered = called["day"] + called["week"] + called["date"] + called["year"]
        numbered = [chosen] if chosen in header else numbered
        name = next((n for n in numbered if holds(is_time, n)), None)
    if name is None:
        layout.rows = np.arange(len(layout.grid.cells))
        layout.when = layout.rows
        return
    layout.date_name, layout.when = name, column(name) if when is None else when
    test = is_date if dated or when is not None else is_time
    layout.rows = np.flatnonzero(each(lambda text: test(text, name), layout.when))


def _sort_columns(layout: Layout) -> dict[str, list[int]]:
    """List the columns of words in `layout.labels`, and return those that could be counts."""
    across, numeric = set(layout.across), {}
    sample = layout.grid.cells[layout.rows[:: len(layout.rows) // 5000 + 1]]
    for position, name in enumerate(layout.grid.header):
        if position in across or name == layout.date_name:
            continue
        values = sample[:, position]
        counts = _mostly(numbers.is_number, values) or all(map(numbers.is_unknown, values))
        corner = across and position == 0  # "Date" there names the top row
        if counts and names.measure(name):
            numeric[name] = [position]
        elif names.says(names.GROUP, name):
            layout.labels.append(name)
        elif names.says(names.ANY_CALENDAR, name) and not corner:
            continue
        elif not counts or names.level(name) is not None:
            layout.labels.append(name)
        elif any(values):
            numeric[name] = [position]
    return numeric


def _find_series(layout: Layout, numeric: dict[str, list[int]]) -> None:
    """Counts are named by their columns, by a column of words, or by the file."""
    countable = [name for name in numeric if not names.says(names.NOT_A_COUNT, name)]
    named = [name for name in countable if names.measure(name)]
    counting = {names.measure(name) for name in named}
    value = max(named or countable, key=lambda name: names.kind(name) == "total", default="")
    single = len(counting) == 1 or len(countable) == 1
    values = layout.across or (numeric[value] if single else [])
    for label in layout.labels if values else []:
        words = [word for word in pd.unique(layout.column(label)[layout.rows]) if word]
        counted = {
            names.measure(word)
            for word in words[:50]
            if names.kind(word) != "total" or " " in names.fold(word)
        } - {None}
        # "confirmed" beside a column of cases only describes them.
        enough = len(counted) > (0 if layout.across or not named else 1)
        if enough and len(words) <= 50 and names.level(label) is None:
            layout.indicator, layout.series = label, dict.fromkeys(words, values)
            layout.value_name = "" if layout.across else value
            layout.labels.remove(label)
            return
    layout.series = {layout.grid.name: layout.across} if layout.across else numeric


def _find_places(layout: Layout, chosen: Chosen) -> None:
    if "region" in chosen and (chosen["region"] is None or layout.find(chosen["region"])):
        layout.places = [n for n in layout.grid.header if n == layout.find(chosen["region"])]
        layout.labels = list(dict.fromkeys(layout.labels + layout.places))
        return
    levels = {name: names.level(name) for name in layout.labels}
    named = [n for n in levels if levels[n] is not None and any(layout.column(n)[layout.rows])]
    layout.places = sorted(named, key=lambda name: (names.says(names.CODE, name), levels[name]))
    repeats = layout.across or len(set(layout.when[layout.rows])) < 0.7 * len(layout.rows)
    if not layout.places and repeats:  # words that tell rows of one date apart may be regions
        other = f"{names.GROUP}|{names.REMARK}"
        filled = [name for name in layout.labels if any(layout.column(name)[layout.rows])]
        layout.places = [name for name in filled if not names.says(other, name)][:1]


def _find_roles(layout: Layout, chosen: Chosen) -> None:
    taken = {
        role: layout.find(name) for role, name in chosen.items() if role in COUNT_ROLES and name
    }
    for name in taken.values():
        if name and name not in layout.series:  # let its cells say what is wrong with them
            layout.series[name] = [layout.grid.header.index(name)]
            layout.labels = [label for label in layout.labels if label != name]
    layout.roles = {role: name for role, name in taken.items() if name}
    settled = {COUNT_ROLES[role][0] for role in layout.roles}
    free = [name for name in layout.series if name not in layout.roles.values()]
    compartments = any(names.says("suscept", name) for name in free)
    rivals: dict[str, list[str]] = {}
    for name in free:
        measure = "active" if compartments and names.says("infect", name) else names.measure(name)
        if measure and measure not in settled:
            rivals.setdefault(_role_of(measure, f"{name} {layout.value_name}"), []).append(name)
    for role, candidates in rivals.items():
        best, *others = sorted(candidates, key=names.extra_words)
        kin = (n for r in rivals for n in rivals[r] if COUNT_ROLES[r][0] == COUNT_ROLES[role][0])
        if role in chosen and chosen[role] is None:
            continue
        if names.extra_words(best) > min(map(names.extra_words, kin)):
            continue  # "total imported cases" does not outrank "cases"
        if others and names.extra_words(others[0]) == names.extra_words(best):
            layout.doubts.append(
                f"Either {best!r} or {others[0]!r} could be {role}, so neither was read. "
                f"Choose, as in columns={{{role!r}: {best!r}}}."
            )
        else:
            layout.roles[role] = best
    countable = [name for name in free if not names.says(names.NOT_A_COUNT, name)]
    if not rivals and not layout.roles and len(countable) == 1:
        layout.roles[role_by_file(layout.grid.name, countable[0])] = countable[0]
        layout.doubts.append(
            f"{CHECK}The name {countable[0]!r} does not say what it counts. If the guess is wrong, "
            f"give its role, as in columns={{'active': {countable[0]!r}}}."
        )


def _role_of(measure: str, name: str) -> str:
    role_by_meaning = {meaning: role for role, meaning in COUNT_ROLES.items()}
    return role_by_meaning.get((measure, names.kind(name)), measure)


def role_by_file(file: str, column: str = "") -> str:
    measure = names.measure(file)
    return _role_of(measure or "cases", f"{file} {column}" if measure else column)

"""Which columns of a table hold dates, places and counts, and what each count is of."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd

from epikit.errors import DataError, RowsError, some
from epikit.reading import dates, names, numbers
from epikit.reading.files import Grid, dated_columns
from epikit.reading.options import CHECK, COUNT_ROLES, MOST_CALLS, ROLE_OF, Options, as_list

MOST_KINDS = 50  # a column with more different words does not say what each row counts
OR_PATIENTS = " If each row is one patient, give line_list=True."
CASE_ROLES = {"total", "new", "cases"}


@dataclass
class Layout:
    grid: Grid
    options: Options
    across: list[int]  # the columns headed by dates; empty when dates run down the page
    date_name: str | None = None
    calendar: list[str] = field(default_factory=list)  # columns of years, months and days
    dated: list[str] = field(default_factory=list)  # every column of dates
    when: np.ndarray = field(default_factory=lambda: np.empty(0))  # dates, as written
    rows: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    labels: list[str] = field(default_factory=list)  # columns of words rather than counts
    places: list[str] = field(default_factory=list)  # labels that name regions, widest first
    ids: list[str] = field(default_factory=list)  # columns that number the rows
    indicator: str | None = None  # a label that says what each row counts
    value_name: str = ""  # the column that then holds the counts
    series: dict[str, list[int]] = field(default_factory=dict)  # every run of counts: its columns
    roles: dict[str, str] = field(default_factory=dict)
    sums: dict[str, list[str]] = field(default_factory=dict)  # series that add up several others
    ties: dict[str, list[str]] = field(default_factory=dict)  # roles with equal candidates
    notes: list[str] = field(default_factory=list)

    def column(self, name: str) -> np.ndarray:
        return self.grid.column(name)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def doubt(self, text: str) -> None:
        """Note a guess that the file could not settle."""
        self.notes.append(CHECK + text)

    def words(self, name: str) -> list[str]:
        """The different texts in a column."""
        return [word for word in pd.unique(self.column(name)[self.rows]) if word]

    def times(self, rows: np.ndarray) -> pd.Index:
        """The dates or day numbers of these rows, or of the columns if they run across."""
        texts, column = self.when, self.when
        if not self.across:
            texts, column = self.when[rows], pd.unique(self.when[self.rows])
        name = self.date_name or "header"
        return dates.times(texts, column, name, self.grid.name, self.options, self.notes)

    def check_times(self, rows: np.ndarray, when: pd.Index) -> None:
        if not when.hasnans:
            return
        bad = int(np.argmax(when.isna()))
        text = self.when[bad if self.across else rows[bad]]
        place = "in the header" if self.across else f"on {self.grid.where(rows[bad])}"
        advice = "Correct it, or check date_order= and year= if you gave them."
        if self.period() == "week":
            advice = "ISO and MMWR have a week 53 in different years: check weeks= and the year."
        raise DataError(
            f"The date {text!r} {place} does not exist, or is not written like the others. {advice}"
        )

    def period(self) -> str:
        """What the first row is dated by: a week, a month or a day."""
        first = self.when[:1] if self.across else self.when[self.rows[:1]]
        return dates.period("".join(map(str, first)), self.date_name or "", self.options.weeks)

    def is_flag(self, name: str) -> bool:
        """Whether a column holds only 0 and 1, as for no and yes."""
        return all(word in ("0", "1") or numbers.is_unknown(word) for word in self.words(name))

    def find(self, name: object) -> str | None:
        """The column or series that the user means by `name`."""
        return names.find(name, [*self.series, *self.grid.header])

    def read(self) -> list[str]:
        """The series that have a role, alone or in a sum."""
        return [*self.roles.values(), *(name for parts in self.sums.values() for name in parts)]

    def filtered(self, at_least: int = 1) -> list[str]:
        """The columns for which `where=` gives at least so many values."""
        where = self.options.where
        given = [name for name in where if len(as_list(where[name])) >= at_least]
        return [found for name in given if (found := names.find(name, self.grid.header))]


def each(function: Callable[[str], object], texts: np.ndarray, dtype: type = bool) -> np.ndarray:
    """The function's answer for each text, asking once for each distinct one."""
    codes, distinct = pd.factorize(texts.ravel())
    answers: np.ndarray = np.fromiter(map(function, distinct), object, len(distinct))
    return answers.astype(dtype)[codes].reshape(texts.shape)


def mostly(test: Callable[[str], object], texts: np.ndarray) -> bool:
    filled = texts[texts != ""]
    sample = [t for t in filled[:: len(filled) // 100 + 1] if not numbers.is_unknown(t)]
    return sum(bool(test(text)) for text in sample) >= max(len(sample) / 2, 1)


def survey(grid: Grid, options: Options) -> Layout:
    """Guess what can be guessed. A part that is missing is for the caller to complain of."""
    layout = Layout(grid, options, dated_columns(grid.header))
    down = "date" in options.columns or options.line_list
    dates_on_top = len(layout.across) >= len(grid.header) / 4 and not down
    # In a table with a row for each week and a column for each year, time runs down.
    is_time = dates.is_time if names.says(names.ANY_CALENDAR, grid.header[0]) else dates.fields
    if dates_on_top and not mostly(is_time, grid.cells[:200, 0]):
        some = grid.cells[:, layout.across[:: len(layout.across) // 20 + 1] + layout.across[-1:]]
        layout.rows = np.flatnonzero(each(numbers.is_number, some).any(axis=1))
        layout.when = np.array([grid.header[i].strip() for i in layout.across], dtype=object)
    else:
        layout.across = []
        _find_time(layout, layout.find(options.columns.get("date")))
    _sort_columns(layout)
    if not options.line_list:
        _find_indicator(layout)
    _find_places(layout)
    return layout


def _find_time(layout: Layout, chosen: str | None) -> None:
    """Time is a column of dates, or else columns of their parts, or else day or week numbers."""
    header, weeks = layout.grid.header, layout.options.weeks
    never = f"{names.GROUP}|{names.SEASON}"
    possible = [name for name in header if name == chosen or not names.says(never, name)]
    called = {
        part: [name for name in possible if names.says(pattern, name) and not names.measure(name)]
        for part, pattern in names.CALENDAR.items()
    }
    if chosen and weeks:
        called["week"].append(chosen)
    calendar = [name for group in called.values() for name in group]

    def is_date(name: str) -> Callable[[str], object]:
        if name in calendar or name == chosen:
            return lambda text: dates.fields(text) or dates.coded(text, name, weeks)
        return dates.fields

    in_turn = dict.fromkeys([*calendar, *possible])
    layout.dated = [name for name in in_turn if mostly(is_date(name), layout.column(name))]
    dated = _best_dates_first(layout, [name for name in layout.dated if chosen in (None, name)])
    name, when = _from_parts(layout, called, chosen)
    if dated and not (weeks and name in called["week"]):
        name, when = dated[0], layout.column(dated[0])
    if name is not None:
        layout.date_name, layout.when = name, when
        layout.rows = np.flatnonzero(each(is_date(name), when))
        return
    numbered = called["day"] + called["week"] + called["date"] + called["year"]
    for name in [chosen] if chosen else numbered:
        if mostly(dates.is_time, layout.column(name)):
            layout.date_name, layout.when = name, layout.column(name)
            layout.rows = np.flatnonzero(each(dates.is_time, layout.when))
            return
    layout.when = layout.rows = np.arange(len(layout.grid.cells))


def _best_dates_first(layout: Layout, dated: list[str]) -> list[str]:
    dated = [name for name in dated if not names.says(names.NOT_THE_DATE, name)] or dated
    if layout.options.line_list:  # the onset, if it is known for most patients
        known = {name: each(dates.fields, layout.column(name)).mean() for name in dated}
        onsets = [name for name in dated if names.says(names.ONSET, name) and known[name] >= 0.5]
        return onsets or sorted(dated, key=lambda name: -known[name])
    # A column that barely changes does not date the rows.
    variety = {name: len(set(layout.column(name))) for name in dated}
    return [name for name in dated if variety[name] >= max(variety.values()) / 2]


def _from_parts(
    layout: Layout, called: dict[str, list[str]], chosen: str | None
) -> tuple[str | None, np.ndarray]:
    """Dates put together from columns of year, month, week and day, and the finest of those."""

    def column(name: str) -> np.ndarray:
        return each(_plain_number, layout.column(name), object)

    def holds(test: Callable[[str], bool], name: str) -> bool:
        return mostly(lambda text: test(_plain_number(text)), layout.column(name))

    calendar = layout.options.weeks or ""
    weeks = [name for name in called["week"] if holds(dates.is_counted, name)]
    weeks.sort(key=lambda name: (name != chosen, calendar not in name.lower()))
    others = [name for name in layout.grid.header if not names.measure(name)]
    years = [name for name in called["year"] or others if holds(_is_year, name)]
    day, month, week = (next(iter(group), "") for group in (called["day"], called["month"], weeks))
    if month and not day:
        named = [name for name in others if names.says(names.DAY_OF_MONTH, name)]
        days = [chosen] if chosen and chosen not in [*weeks, month] else named
        day = next((name for name in days if _holds_days(column(name), column(month))), "")
    # Of ISO_YEAR and MMWR_YEAR, the one that goes with the week.
    years = sorted(years or called["year"], key=lambda name: name[:3] != week[:3])
    year = next(iter(years), "")
    layout.calendar = [year, month, day]
    by_week = year and week and chosen in (None, week)
    if day and month and chosen in (None, day) and not (by_week and calendar):
        when = column(day) + " " + each(dates.month_name, column(month), object)
        return day, when + " " + column(year) if year else when
    if by_week:
        return week, column(year) + "-W" + column(week)
    if year and month and chosen in (None, month):
        return month, each(dates.month_name, column(month), object) + " " + column(year)
    return None, np.empty(0)


def _holds_days(texts: np.ndarray, months: np.ndarray) -> bool:
    """Whether these are days of the month, and no count of days that runs on into the next."""
    seen = pd.DataFrame({"day": pd.to_numeric(texts, errors="coerce"), "month": months})
    day, month = (values for _, values in seen.dropna().drop_duplicates().items())
    runs_on = month.nunique() > 1 and dates.in_order(pd.Index(day))
    return bool(day.between(1, 31).mean() > 0.5 and month.duplicated().any() and not runs_on)


def _is_year(text: str) -> bool:
    return re.fullmatch(r"(1[789]|20)\d\d", text) is not None


def _plain_number(text: str) -> str:
    """'12' for 'KW 12', and '2014' for the '2014.0' or '2.014E+03' that programs write."""
    number = float(text) if re.fullmatch(r"\d(\.\d+)?[eE]\+?\d+", text) else dates.counted(text)
    return text if number is None else f"{number:g}"


def _sort_columns(layout: Layout) -> None:
    """Put each column among the labels, the ids or the series."""
    across, filtered = set(layout.across), layout.filtered()
    sample = layout.grid.cells[layout.rows[:: len(layout.rows) // 5000 + 1]]
    for position, name in enumerate(layout.grid.header):
        if position in across or name == layout.date_name:
            continue
        values = sample[:, position]
        numeric = mostly(numbers.is_number, values) or all(map(numbers.is_unknown, values))
        corner = across and position == 0  # "Date" there names the top row
        if name in filtered:
            layout.labels.append(name)
        elif _numbers_the_rows(layout, name, values):
            layout.ids.append(name)
        elif numeric and (names.measure(name) or names.says(names.ONE_AGE_GROUP, name)):
            layout.series[name] = [position]
        elif names.says(names.GROUP, name):
            layout.labels.append(name)
        elif name in layout.dated or (names.says(names.ANY_CALENDAR, name) and not corner):
            continue
        elif not numeric or names.level(name) is not None:
            layout.labels.append(name)
        elif any(values):
            layout.series[name] = [position]


def _numbers_the_rows(layout: Layout, name: str, sample: np.ndarray) -> bool:
    if layout.across or names.level(name) is not None or len(set(sample)) < 0.9 * len(sample):
        return False
    header = layout.grid.header
    has_header = header[-1] != f"column {len(header)}"
    first = name == header[0] and has_header
    if names.says(names.ID, name) or (first and names.says(names.ROW_NUMBER, name)):
        return True
    # Counts too can run 1, 2, 3, but hardly through many rows that share their dates.
    cells = layout.column(name)[layout.rows]
    in_turn = len(cells) > 5 and all(
        text == str(row + 1) for row, text in zip(layout.rows, cells, strict=True)
    )
    return in_turn and len(set(layout.when[layout.rows])) < len(cells)


def _find_indicator(layout: Layout) -> None:
    """Counts are named by their columns, by a column of words, or by the file."""
    countable = [name for name in layout.series if names.could_count(name)]
    named = [name for name in countable if names.measure(name)]
    plain = [name for name in countable if names.is_plain_count(name)]
    candidates = named or plain or countable
    value = max(candidates, key=lambda name: names.kind(name) == "total", default="")
    single = len(set(map(names.measure, named))) == 1 or len(candidates) == 1
    values = layout.across or (layout.series[value] if single else [])
    if layout.across:
        layout.series = {layout.grid.name: layout.across}
    for label in sorted(layout.labels, key=lambda name: not names.says(names.SUBJECT, name)):
        if not values or names.level(label) is not None or label in layout.filtered(at_least=2):
            continue
        words = layout.words(label)
        if len(words) > MOST_KINDS:
            continue
        chosen = [name for listed in layout.options.counts.values() for name in listed]
        if not layout.across and any(layout.find(n) and not names.find(n, words) for n in chosen):
            continue  # the user named a column, not a kind of row
        # A bare "Total" is the sum of other rows.
        telling = [word for word in words if names.kind(word) != "total" or " " in names.fold(word)]
        counted = set(map(names.measure, telling)) - {None}
        # "confirmed" beside a column of cases only describes them.
        if len(counted) > (0 if layout.across or not named else 1):
            layout.indicator, layout.series = label, dict.fromkeys(words, values)
            layout.value_name = "" if layout.across else value
            layout.labels.remove(label)
            return


def _find_places(layout: Layout) -> None:
    chosen = layout.options.columns
    if "region" in chosen and (chosen["region"] is None or layout.find(chosen["region"])):
        layout.places = [n for n in layout.grid.header if n == layout.find(chosen["region"])]
        layout.labels = list(dict.fromkeys(layout.labels + layout.places))
        return
    levels = {name: names.level(name) for name in layout.labels}
    named = [name for name in levels if levels[name] is not None and layout.words(name)]

    def is_code(name: str) -> bool:
        return names.says(names.CODE, name) or mostly(str.isdecimal, layout.column(name))

    layout.places = sorted(named, key=lambda name: (is_code(name), levels[name]))
    repeats = layout.across or len(set(layout.when[layout.rows])) < 0.7 * len(layout.rows)
    if not layout.places and repeats and not layout.options.line_list:
        # Words that tell rows of one date apart may be regions.
        other = f"{names.GROUP}|{names.REMARK}|{names.SEASON}"
        free = [name for name in layout.labels if name not in layout.filtered()]
        words = [name for name in free if _recurs(layout, name) and not names.says(other, name)]
        layout.places = sorted(words, key=lambda name: names.says(names.SUBJECT, name))[:1]


def _recurs(layout: Layout, name: str) -> bool:
    """Whether a column's words come again on other dates, as regions do and people's names not."""
    different = len(layout.words(name))
    a_row_each = layout.across or len(set(layout.when[layout.rows])) == 1
    return different > 0 and bool(a_row_each or different < 0.9 * len(layout.rows))


def assign_roles(layout: Layout) -> None:
    """Fill in `layout.roles`, and the ties that are left."""
    if layout.options.line_list:
        return
    for role, wanted in layout.options.counts.items():
        found = list(dict.fromkeys(filter(None, map(layout.find, wanted))))
        for name in found:
            if name not in layout.series:  # let its cells say what is wrong with them
                layout.series[name] = [layout.grid.header.index(name)]
                layout.labels = [label for label in layout.labels if label != name]
        if found:
            layout.roles[role] = name = " + ".join(found)
        if len(found) > 1:
            layout.sums[name] = found
            layout.series[name] = [column for part in found for column in layout.series[part]]
    # Each series goes by its name, less the region's where there is a column for each region.
    titles = _columns_of_region(layout) or {name: name for name in layout.series}
    titles = {name: title for name, title in titles.items() if name not in layout.read()}
    settled = {COUNT_ROLES[role][0] for role in layout.roles}
    for measure, candidates in _by_measure(layout, titles).items():
        if measure not in settled:
            _choose(layout, measure, {name: titles[name] for name in candidates})
    countable = [name for name in titles if names.could_count(name)]
    if not layout.roles and not layout.ties and len(countable) == 1:
        _take_for_cases(layout, countable[0])


def _columns_of_region(layout: Layout) -> dict[str, str]:
    """The columns named for the region, such as Cases_Peru, each with the rest of its name."""
    region = layout.options.region
    if layout.places or layout.across or region is None:
        return {}
    found = dict.fromkeys(names.same_region(region, layout.series), "")
    for name in [] if found else layout.series:
        words = names.words(name).split()
        for first, last in combinations(range(len(words) + 1), 2):
            rest = " ".join(words[:first] + words[last:])
            is_region = names.same_region(region, [" ".join(words[first:last])], countries=False)
            if is_region and not names.extra_words(rest):
                found[name] = rest
    if found:
        layout.options = replace(layout.options, region=None)
    by_file = _role_by_file(layout.grid.name).replace("_", " ")
    return {name: rest if names.measure(rest) else by_file for name, rest in found.items()}


def _by_measure(layout: Layout, titles: dict[str, str]) -> dict[str, list[str]]:
    compartments = any(names.says("suscept", title) for title in titles.values())
    plain = [name for name, title in titles.items() if names.is_plain_count(title)]
    found: dict[str, list[str]] = {}
    for name, title in titles.items():
        measure = names.measure(title)
        if compartments and names.says("infect", title):
            measure = "active"
        if measure and not (plain and layout.is_flag(name) and not layout.is_flag(plain[0])):
            found.setdefault(measure, []).append(name)
    # Beside a bare "total" or a rate, a column called "count" is the better guess.
    cases = [name for name in found.get("cases", []) if not _looks_like_rate(layout, name)]
    if (found or len(titles) > 1) and not any(map(names.names_its_measure, cases)):
        found["cases"] = found.get("cases", []) + plain
    return {measure: candidates for measure, candidates in found.items() if candidates}


def _looks_like_rate(layout: Layout, name: str) -> bool:
    if layout.indicator or layout.across:
        return False
    sample = layout.column(name)[layout.rows[:: len(layout.rows) // 500 + 1]]
    return names.says("incidence$", name) or any(map(numbers.is_fraction, sample))


def _choose(layout: Layout, measure: str, titles: dict[str, str]) -> None:
    """Give the roles of one measure to the plainest names. Whole counts come before a rate."""
    whole = [name for name in titles if not _looks_like_rate(layout, name)] or list(titles)
    extra = {name: names.extra_words(titles[name]) for name in whole}
    rivals: dict[str, list[str]] = {}
    for name in whole:
        kind = names.kind(f"{titles[name]} {layout.value_name}")
        rivals.setdefault(ROLE_OF.get((measure, kind), measure), []).append(name)
    for role, candidates in rivals.items():
        named = [name for name in candidates if names.names_its_measure(titles[name])]
        plainest = [name for name in candidates if extra[name] == min(extra.values())]
        plainest = [name for name in plainest if name in named] or plainest
        if not plainest or layout.options.columns.get(role, "") is None:
            continue  # "total imported cases" does not outrank "cases"
        best = plainest[0]
        one_of_many = len(candidates) > 2 or len(names.age_spans(candidates)) > 1
        if len(plainest) > 1 or (extra[best] and one_of_many):
            layout.ties[role] = candidates if extra[best] else plainest
            layout.note(_tie(layout, role))
        elif names.is_plain_count(best):
            _take_for_cases(layout, best)
        else:
            layout.roles[role] = best
            if extra[best] and (others := [name for name in whole if extra[name] > extra[best]]):
                layout.doubt(
                    f"Read {best!r} as {measure}, and not {some(others)}. "
                    "If that is wrong, name the right one in columns=."
                )


def _tie(layout: Layout, role: str) -> str:
    tied = layout.ties[role]
    if layout.indicator and not layout.across:
        return f"No {role} were read, as {layout.options.choice_of(layout.indicator, tied)}"
    told = f"Either of these could be {role}, so none was read: {some(tied, 60)}."
    groups = names.age_spans(tied) or [name for name in tied if names.says(names.GROUP, name)]
    if groups or len(tied) > MOST_CALLS or (layout.options.region and not layout.places):
        return f"{told} Give one, or a list to add up, the role {role!r} in columns=."
    return f"{told} Choose, or list several, as in {layout.options.calls('columns', role, tied)}."


def _take_for_cases(layout: Layout, name: str) -> None:
    role = _role_by_file(layout.grid.name, name)
    if layout.options.columns.get(role, "") is not None and role not in layout.roles:
        layout.roles[role] = name
        layout.doubt(
            f"The name {name!r} does not say what it counts; took it for "
            f"{COUNT_ROLES[role][0]}. If that is wrong, give it another role in columns=."
        )


def _role_by_file(file: str, column: str = "") -> str:
    measure = names.measure(file)
    kind = names.kind(f"{file} {column}" if measure else column)
    return ROLE_OF.get((measure or "cases", kind), measure or "cases")


def check_roles(layout: Layout) -> None:
    """Refuse a table whose cases were not found, with a call for each column that could be them."""
    options = layout.options
    if layout.roles.keys() & {*CASE_ROLES, "active"} or (layout.roles and not layout.ties):
        return
    candidates = [name for name in layout.series if names.could_count(name)]
    or_patients = "" if layout.across or options.counts else OR_PATIENTS
    if options.region and not layout.places and len(candidates) > 1:
        raise DataError(
            f"There is no region {options.region!r} in {layout.grid.name}, neither in a row nor "
            f"in the name of a column. Its counts are: {some(candidates, 60)}."
        )
    if tied := [role for role in layout.ties if role in CASE_ROLES]:
        kind = RowsError if layout.indicator and not layout.across else DataError
        raise kind(_tie(layout, tied[0]) + or_patients)
    whole = [name for name in candidates if not _looks_like_rate(layout, name)]
    whole = [name for name in whole if not names.measure(name)]
    advice = "Name it in columns=, under the role 'new', or 'total' for a running total."
    if 0 < len(whole) <= MOST_CALLS and not layout.indicator:
        advice = f"Say which, as in {options.calls('columns', 'cases', whole)}."
    raise DataError(
        f"Cannot tell which column of {layout.grid.name} holds the counts. It has: "
        f"{some(layout.grid.header, 400)}. {advice}{or_patients}"
    )

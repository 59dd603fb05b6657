"""Dates and week numbers in any usual spelling. To add a date format, extend `fields`.

One order of day and month, and one calendar of weeks, holds for a whole column.
"""

import re
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from epikit.errors import DataError
from epikit.reading import names
from epikit.reading.options import CHECK, Options

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_CLOCK = re.compile(r"(?i)[T ,_]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(Z|UTC|GMT)?"
                    r" ?([-+]\d\d:?(\d\d)?)?")  # fmt: skip
_WEEK = r"(?:w|kw|wk|se?|week|semana|semaine|woche)"
_COUNTED = re.compile(r"(?i)(?:([^\W\d]+)\.? ?)?(-?\d{1,4}(?:[.,]\d+)?)\.?")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]

# How a date is written, and its numbers: ("ymd", 2020, 3, 25), ("week", 2020, 13, 7),
# ("month", 2020, 3, 0), or ("?", 1, 3, 20) where the text does not show the order.
Fields = tuple[str, int, int, int]
# In both calendars, week 1 is the week that holds 4 January.
LAST_DAY = {"iso": 6, "mmwr": 5}  # Sunday and Saturday, as date.weekday counts


@cache
def _calendar_words() -> dict[str, int]:
    """Month names and their numbers. Weekdays and words that only join a date up are 0."""
    from babel.dates import get_day_names, get_month_names

    words = dict.fromkeys(["de", "del", "of", "st", "nd", "rd", "th", "er", "o", "x"], 0)
    words |= dict.fromkeys(["feira", "年", "月", "日"], 0) | {"mrz": 3}
    for lookup in (get_day_names, get_month_names):
        for language in names.LANGUAGES:
            for width in ("wide", "abbreviated"):
                for key, name in lookup(width, locale=language).items():
                    word = names.fold(name).split()[0]
                    words[word] = key if lookup is get_month_names else 0
    return words


def month_name(text: str) -> str:
    return _MONTHS[int(text) - 1] if text.isdecimal() and 1 <= int(text) <= 12 else text


@lru_cache(maxsize=2**14)
def fields(text: str) -> Fields | None:
    """The numbers in a written date, or None if it is not one. A missing year is -1."""
    if len(text) > 50 or re.fullmatch(r"[-+]?\d+([.,]\d+)?|\d{1,3}([ .,]\d{3})+|\d+,[\d,.]+", text):
        return None
    folded = names.fold(_CLOCK.sub(" ", re.sub(r"\[\w+\]$", "", text)))
    if week := re.fullmatch(rf"(\d{{4}}) ?{_WEEK} ?(\d\d?)", folded):
        return "week", int(week[1]), int(week[2]), 7
    if week := re.fullmatch(rf"{_WEEK} ?(\d\d?) (\d{{4}})", folded):
        return "week", int(week[2]), int(week[1]), 7
    digits, words = re.findall(r"\d+", folded), re.findall(r"[^\W\d]+", folded)
    if not digits or any(word not in _calendar_words() for word in words):
        return None
    values = [int(digit) for digit in digits]
    months = [month for word in words if (month := _calendar_words()[word])]
    if months and len(values) == 1 and len(digits[0]) == 4:
        return "month", values[0], months[-1], 0
    if months and len(values) == 1:
        return "ymd", -1, months[-1], values[0]
    if months and len(values) == 2:
        day, year = values[::-1] if len(digits[0]) == 4 else values
        return "ymd", year, months[-1], day
    if len(values) == 3 and not months:
        return "ymd" if len(digits[0]) == 4 else "?", values[0], values[1], values[2]
    if len(values) == 2 and max(map(len, digits)) == 4 and min(values) <= 53:
        return "month", max(values), min(values), 0
    if len(values) == 2 and max(values) <= 31 and re.search(r"\d/\d|\d-\d|\d\.\d+\.", text):
        return "?", values[0], values[1], -1
    return None


def coded(text: str, name: str = "", calendar: str | None = None) -> Fields | None:
    """A date stored as one number: 20200301, an Excel serial, Unix time, or 202010 for a week."""
    short = re.fullmatch(r"(\d\d?)\.(\d\d)", text)
    if short and names.says(r"date|fecha|datum|data", name):  # 01.03 is then no day number
        return "?", int(short[1]), int(short[2]), -1
    if not (match := re.fullmatch(r"(\d{5,13})([.,]\d+)?", text)):
        return None
    value = int(match[1])
    if 18000101 <= value <= 21001231:
        return "ymd", value // 10000, value // 100 % 100, value % 100
    if 190001 <= value <= 210053 and (calendar or names.says(names.CALENDAR["week"], name)):
        return "week", value // 100, value % 100, 7
    if 20000 <= value <= 60000:
        day = date(1899, 12, 30) + timedelta(value)
    elif len(match[1]) in (10, 13):
        day = date(1970, 1, 1) + timedelta(int(match[1][:10]) // 86400)
    else:
        return None
    return "ymd", day.year, day.month, day.day


def _read(text: str, name: str, calendar: str | None) -> Fields | None:
    parts = fields(text) or coded(text, name, calendar)
    in_digits = parts and parts[0] == "month" and not re.search(r"[^\W\d]", text)
    if parts and in_digits and (calendar or names.says(names.CALENDAR["week"], name)):
        return "week", parts[1], parts[2], 7  # 2020-10 is then a week, not October
    return parts


def period(text: str, name: str, calendar: str | None) -> str:
    parts = _read(text, name, calendar)
    return parts[0] if parts and parts[0] in ("week", "month") else "day"


def counted(text: str) -> float | None:
    """The number in '12', 'Day 12' or 'KW 12'."""
    match = _COUNTED.fullmatch(text)
    is_time_word = rf"{names.CALENDAR['day']}|^(d|{_WEEK})$"
    if not match or (match[1] and not names.says(is_time_word, match[1])):
        return None
    return float(match[2].replace(",", "."))


def is_counted(text: str) -> bool:
    return counted(text) is not None


def is_time(text: str) -> bool:
    return is_counted(text) or fields(text) is not None


def _date(parts: Fields, order: str, calendar: str = "iso") -> date | None:
    shown, *values = parts
    try:
        if shown == "week":
            return last_day(values[0], values[1], calendar)
        if shown == "month":
            return pd.Period(date(values[0], values[1], 1), "M").end_time.date()
        part = dict(zip(order if shown == "?" else shown, values, strict=True))
        year = 2020 if part["y"] < 0 else _full_year(part["y"])  # a leap year, until _with_years
        return date(year, part["m"], part["d"]) if 1678 < year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _order(written: dict[str, Fields], notes: list[str]) -> str:
    """The order that fits every date; of several, the one that puts the rows days apart."""
    example = next((text for text, parts in written.items() if parts[0] == "?"), None)
    if example is None:
        return "dmy"
    read = {order: [_date(parts, order) for parts in written.values()] for order in ORDERS}
    failures = {order: days.count(None) for order, days in read.items()}
    fitting = [order for order in ORDERS if failures[order] == min(failures.values())]
    if len(fitting) == 1 or failures[fitting[0]]:
        return fitting[0]
    steps = {key: np.diff(sorted({d.toordinal() for d in read[key] if d})) for key in fitting}
    if "ymd" in fitting and steps["ymd"].sum() >= steps[fitting[0]].sum():
        fitting.remove("ymd")  # rare with a two-digit year, so it needs evidence
    best, *others = sorted(fitting, key=lambda order: steps[order].sum())
    others = [order for order in others if read[order] != read[best]]
    if not others:
        return best
    close = len(steps[best]) and np.median(steps[best]) <= 14
    monthly = all(day and day.day == 1 for day in read[others[0]])  # or a few days of January
    if monthly or not close or 2 * steps[best].sum() > steps[others[0]].sum():
        raise DataError(
            f"Dates such as {example} could be {ORDERS[best]} or {ORDERS[others[0]]}. "
            f"Give date_order={best!r} or date_order={others[0]!r}."
        )
    notes.append(
        f"Read {example} as {_date(written[example], best)}, {ORDERS[best]}, which puts the rows "
        f"days apart. If that is wrong, give date_order={others[0]!r}."
    )
    return best


def _months_of_short_years(written: dict[str, Fields]) -> dict[str, Fields]:
    """Jan-23, Feb-23 as a spreadsheet writes months. Empty if they look like days of a month."""
    named = (re.fullmatch(r"[^\W\d]+\W+\d\d", text) for text in written)
    if len(written) < 2 or not all(named):
        return {}
    months: dict[str, Fields] = {
        text: ("month", _full_year(number), month, 0)
        for text, (_, _, month, number) in written.items()
    }
    steps = np.diff(sorted(12 * year + month for _, year, month, _ in months.values()))
    return months if np.median(steps) == 1 else {}


def _weeks_from(year: int, texts: np.ndarray) -> dict[str, Fields]:
    """Bare week numbers, of which the earliest is in `year`."""
    numbers = [int(counted(text) or 0) for text in texts]
    years = (year + _new_years_passed(np.array(numbers), leap=26)).tolist()
    return {text: ("week", y, n, 7) for text, y, n in zip(texts, years, numbers, strict=True)}


def _new_years_passed(times_of_year: np.ndarray, leap: int) -> np.ndarray:
    """How many years each row is after the earliest, whether rows run forwards or backwards."""
    step = np.diff(times_of_year, prepend=times_of_year[0])
    passed = np.cumsum((step < -leap).astype(int) - (step > leap))
    return passed - passed.min()


def _full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 60 else 1900)


def _note_wrong_year(index: pd.DatetimeIndex, texts: np.ndarray, notes: list[str]) -> None:
    """Rows out of order, with most of a year empty between them, have probably a mistyped date."""
    steps = np.diff(index.unique().sort_values()) / np.timedelta64(1, "D")
    if steps.max() > max(180, 10 * np.median(steps)):
        row = np.abs(np.diff(index)).argmax()
        notes.append(
            f"{CHECK}The dates leap from {texts[row]} to {texts[row + 1]}, and are out of order. "
            "The rows were sorted by date; if a year or month is mistyped, correct it in the file."
        )


def times(
    texts: np.ndarray, column: np.ndarray, name: str, file: str, options: Options, notes: list[str]
) -> pd.Index:
    """Dates or day numbers for `texts`, NaT where impossible. All of `column` sets the order."""
    written = {text: parts for text in column if (parts := _read(text, name, options.weeks))}
    codes, distinct = pd.factorize(np.asarray(texts, dtype=object))
    if len(written) < len(column) / 2:
        if not (options.year and options.weeks):
            return _numbered(distinct, name, options, notes)[codes]
        written = _weeks_from(options.year, distinct)
    if not options.year and (months := _months_of_short_years(written)):
        written = months
        notes.append(
            f"{CHECK}Read {next(iter(months))} as a month and a year. If the number is a day of "
            "the month, give the year, as in year=2022."
        )
    order = options.date_order or _order(written, notes)
    numbered = [parts[1:3] for parts in written.values() if parts[0] == "week"]
    calendar, reason = _calendar(numbered, name, options.weeks)
    days = [_date(written[text], order, calendar) if text in written else None for text in distinct]
    index = pd.DatetimeIndex([str(day) if day else None for day in days], name="date")
    spellings = {written[text][0] for text in distinct if text in written}
    if {"?", "ymd"} <= spellings and not index.hasnans and not in_order(index):
        raise DataError(
            f"The dates in {name!r} are written in two ways and are out of order: a spreadsheet "
            "may have swapped day and month in some. Write them all like 2020-03-25."
        )
    example = f"{distinct[0]} is {days[0]}"
    if numbered:
        notes.append(
            f"Counted {calendar.upper()} weeks, {reason}. Each is dated by its last day, a "
            f"{('Saturday' if calendar == 'mmwr' else 'Sunday')}: {example}."
        )
    elif options.weeks:
        notes.append(f"The rows are dated by {name!r}, not by week numbers, so weeks= is not used.")
    if "month" in spellings:
        notes.append(f"Each month is dated by its last day: {example}.")
    if len(spellings) > 1 and spellings & {"week", "month"}:
        notes.append(
            f"{CHECK}The rows cover different periods: {name!r} mixes days, weeks or months."
        )
    if index.hasnans:
        return index[codes]
    if distinct[0].isdecimal() and not numbered:
        notes.append(f"Read the number {distinct[0]} as the date {days[0]}.")
    yearless = [-1 in written[text] for text in distinct]
    if any(yearless) and not all(yearless):
        raise DataError(f"The date {distinct[yearless][0]} has no year. Add it in the file.")
    if any(yearless):
        return _with_years(index[codes], file, options.year, notes)
    if not in_order(index):
        _note_wrong_year(index, distinct, notes)
    return index[codes]


def in_order(index: pd.Index) -> bool:
    return index.is_monotonic_increasing or index.is_monotonic_decreasing


def _numbered(texts: np.ndarray, name: str, options: Options, notes: list[str]) -> pd.Index:
    units = ("day", "week", "month", "year")
    unit = next((u for u in units if names.says(names.CALENDAR[u], f"{name} {texts[0]}")), "day")
    index = pd.Index([counted(text) for text in texts], dtype=float, name=unit)
    if index.hasnans:
        return index
    new_year = unit == "week" and (np.abs(np.diff(index)) > 50).any()
    uneven = not options.line_list and len(set(np.diff(index.sort_values()))) > 1
    if not in_order(index) and (new_year or uneven):
        raise DataError(
            f"The numbers in {name!r} start again part of the way down. Add a year or month "
            "column, or number the rows straight through. For the weeks of one season, give both "
            "weeks= and year=, the year in which it starts."
        )
    if options.weeks:
        notes.append("The week numbers have no year, so weeks= is not used. Give year= too.")
    notes.append(f"Time is the {unit} number in {name!r}, so fitted rates are per {unit}.")
    return index.astype(int) if all(value.is_integer() for value in index) else index


def _with_years(days: pd.DatetimeIndex, file: str, year: int | None, notes: list[str]) -> pd.Index:
    named = re.search(r"(?<!\d)(19\d\d|20[0-4]\d)(?!\d)", file)
    guess = int(named[1]) if named else 2020
    passed = _new_years_passed(days.day_of_year.to_numpy(), leap=300)
    parts = pd.DataFrame({"month": days.month, "day": days.day})
    options = [
        pd.DatetimeIndex(pd.to_datetime(parts.assign(year=first + passed), errors="coerce"))
        for first in ([year] if year else [guess, guess + 1, guess - 1])
    ]
    # Whether the rows have a 29 February, or run straight past it, is the only clue.
    best = min(options, key=lambda d: (d.hasnans, len(set(np.diff(d.unique().sort_values())))))
    if not year:
        basis = f"going by the name {file}" if named else "which is only a guess"
        notes.append(
            f"{CHECK}The dates have no year; took the first to be in {best.min().year}, {basis}. "
            "If that is wrong, give another, as in year=2022."
        )
    return best.rename("date")


def last_day(year: int, week: int, calendar: str) -> date | None:
    """The day that ends a week, or None if the year has no such week."""
    if not 1678 < year < 2200:
        return None
    fourth = date(year, 1, 4)
    end_of_first = fourth + timedelta(days=(LAST_DAY[calendar] - fourth.weekday()) % 7)
    end = end_of_first + timedelta(weeks=week - 1)
    return end if fourth <= end < date(year + 1, 1, 4) else None


def _calendar(weeks: list[tuple[int, int]], name: str, given: str | None) -> tuple[str, str]:
    """The calendar for these pairs of year and week, and the reason for it."""
    if given:
        return given, "as you asked"
    fitting = [each for each in LAST_DAY if all(last_day(*week, each) for week in weeks)]
    if len(fitting) == 1:
        return fitting[0], "as only they fit the file's week 53"
    for calendar in LAST_DAY:
        if names.says(rf"\b{calendar}", name):
            return calendar, f"going by the name {name!r}"
    return "iso", "by assumption (for the weeks used in the Americas, give weeks='mmwr')"

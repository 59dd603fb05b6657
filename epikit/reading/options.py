"""The user's arguments, checked, and the pieces of the messages that suggest others."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from epikit.errors import DataError, listed, some, unknown
from epikit.reading import names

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
ROLE_OF = {meaning: role for role, meaning in COUNT_ROLES.items()}
ROLES = ("date", "region", *COUNT_ROLES)
Chosen = Mapping[str, str | list[str] | None]
_ALLOWED: dict[str, list[object]] = {
    "cumulative": [True, False],
    "date_order": ["dmy", "mdy", "ymd"],
    "decimal": [".", ","],
    "repeats": ["add", "last"],
    "line_list": [True, False],
    "weeks": ["mmwr", "iso"],
}
CHECK = "Check: "  # starts a note on a guess that the file could not settle
MOST_CALLS = 6  # a message shows no more


@dataclass
class Options:
    """The arguments of `read_cases` that bear on a table. None leaves the matter to a guess."""

    region: str | None = None
    columns: Any = None  # role to column
    cumulative: bool | None = None
    date_order: str | None = None
    year: int | None = None
    decimal: str | None = None
    repeats: str | None = None
    where: Any = None  # column to value
    line_list: bool = False
    weeks: str | None = None

    def __post_init__(self) -> None:
        self.columns, self.where = self.columns or {}, self.where or {}
        if not isinstance(self.region, str | int | None):
            raise DataError(
                f"Name one region, not {self.region!r}. Its name, or 'all', goes in quotation "
                "marks. To add several, use where=."
            )
        if self.region is not None:
            self.region = str(self.region).strip() or None
        if isinstance(self.weeks, str):
            self.weeks = self.weeks.lower()
        for argument, allowed in _ALLOWED.items():
            if (value := getattr(self, argument)) not in [None, *allowed]:
                unquote = " Leave out the quotation marks." if value in ("True", "False") else ""
                raise DataError(f"{argument}={value!r} is not one of {allowed}.{unquote}")
        if self.year is not None and self.year not in range(1700, 2200):
            raise DataError(f"year={self.year!r} is not a year. Write it with four digits.")
        if not isinstance(self.columns, Mapping):
            raise DataError("Give columns as a dict of role to name, as in {'total': 'Confirmed'}.")
        if not isinstance(self.where, Mapping):
            raise DataError("Give where as a dict of column to value, as in {'disease': 'flu'}.")
        for role, given in self.columns.items():
            if role not in ROLES:
                raise unknown("role", role, ROLES)
            if not as_list(given) or (len(as_list(given)) > 1 and role not in COUNT_ROLES):
                raise DataError(f"Name a column for {role!r}. Only counts take a list, to add up.")
        if self.line_list and (self.counts or self.cumulative or self.repeats == "last"):
            raise DataError(
                "A line list counts each row as one new case, so it has no column of counts, "
                "running total or repeated row. Leave out line_list, or those arguments."
            )

    @property
    def counts(self) -> dict[str, list[str]]:
        """The columns that the user named as counts, by role."""
        given = {role: as_list(each) for role, each in self.columns.items() if role in COUNT_ROLES}
        return {role: listed for role, listed in given.items() if any(listed)}

    def calls(self, argument: str, key: str, values: list[str]) -> str:
        """`columns=` or `where=` with one more entry, written out for each of its values."""
        given = getattr(self, argument)
        return " or ".join(f"{argument}={ {**given, key: value} }" for value in values[:MOST_CALLS])

    def choice_of(self, column: str, values: list[str]) -> str:
        """The end of a sentence on a column that holds several things, with the call for each."""
        counted = [value for value in values if not names.says(names.NOT_CASES, value)]
        calls = self.calls("where", column, counted) or "where=, with one of those"
        return (
            f"the column {column!r} tells the rows apart: {some(values, 60)}. "
            f"Choose, as in {calls}. A list of values adds them up."
        )


def as_list(given: Any) -> list[Any]:
    """An argument that may be one value or several."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def dated(index: pd.Index, most: int = 5) -> str:
    """Rows as they read in a sentence: '2020-03-01, 2020-03-04 and 7 more'."""
    if isinstance(index, pd.DatetimeIndex):
        words = list(index[:most].strftime("%Y-%m-%d"))
    else:
        words = [f"{index.name or 'the row'} {value}".strip() for value in index[:most]]
    if len(index) > most:
        words.append(f"{len(index) - most} more")
    return listed(words)

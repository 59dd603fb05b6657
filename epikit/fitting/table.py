"""A case table's columns as series of known counts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epikit.cases import CUMULATIVE, as_case_table, clock_of, column_of
from epikit.clock import Array


@dataclass(frozen=True)
class Series:
    """One column's known counts: levels at the times `t`, or else rises between `since` and `t`."""

    column: str
    t: Array
    counts: Array
    since: Array | None = None

    @property
    def name(self) -> str:
        if self.since is None or self.column == "new":
            return self.column
        return f"new {self.column}"

    @property
    def is_running_total(self) -> bool:
        return self.since is None and self.column in CUMULATIVE

    @cached_property
    def days(self) -> Array:
        """The time that each count covers, taken as one day for a level."""
        if self.since is None:
            return np.ones_like(self.t)
        return self.t - self.since

    def where(self, keep: NDArray[np.bool_]) -> "Series":
        since = None if self.since is None else self.since[keep]
        return Series(self.column, self.t[keep], self.counts[keep], since)

    def after(self, t: float) -> "Series":
        """Without any rise that began before the time `t`."""
        return self if self.since is None else self.where(self.since >= t)


class Table:
    """A case table's columns as arrays, each read once."""

    def __init__(self, cases: pd.DataFrame) -> None:
        self.cases = as_case_table(cases)
        self.clock, self.t = clock_of(self.cases)
        self._columns: dict[str, Array] = {}
        counts, names = self.cases.to_numpy(), self.cases.columns  # quicker than one at a time
        if counts.dtype.kind in "iuf" and names.is_unique and not np.isinf(counts).any():
            self._columns = dict(zip(names.tolist(), counts.T.astype(float), strict=True))

    def __getitem__(self, name: str) -> Array:
        if name not in self._columns:
            self._columns[name] = column_of(self.cases, name)
        return self._columns[name]

    def has(self, name: str) -> bool:
        """Whether this very column holds any count."""
        return name in self.cases and not np.isnan(self[name]).all()

    def knows(self, name: str) -> bool:
        """Whether these counts can be had. New cases follow from totals."""
        return self.has(name) or (name == "new" and self.has("total"))

    def levels(self, name: str) -> Series:
        return Series(name, self.t, self[name]).where(~np.isnan(self[name]))

    def rises(self, name: str) -> Series:
        """The rises of a cumulative column, each since the count before it."""
        known = self.levels(name)
        return Series(name, known.t[1:], np.diff(known.counts), known.t[:-1])

    @cached_property
    def new(self) -> Series:
        """New cases, each since the row before, or since the last known total across a gap."""
        if not self.has("new"):
            rises = self.rises("total")
            return Series("new", rises.t, rises.counts, rises.since)
        counts = self["new"].copy()
        since = np.concatenate([self.t[:1] - 1, self.t[:-1]])
        has_gaps = (self.t - since != 1).any() or np.isnan(counts[1:]).any()
        if has_gaps and "total" in self.cases:  # a gap leaves `new` stale, but not `total`
            rows = np.flatnonzero(~np.isnan(self["total"]))
            before, after, so_far = rows[:-1], rows[1:], np.cumsum(~np.isnan(counts))
            risen = np.diff(self["total"][rows])
            gap = (self.t[after] - self.t[before] != 1) & (so_far[after - 1] == so_far[before])
            gap &= risen != counts[after]  # such a total holds nothing for any blank row before it
            counts[after[gap]], since[after[gap]] = risen[gap], self.t[before[gap]]
        days = (self.t - since)[1:][~np.isnan(counts[1:])]
        if has_gaps and days.size and np.median(days) != 1:
            counts[0] = np.nan  # nothing says how many days it covers
        return Series("new", self.t, counts, since).where(~np.isnan(counts))

    def for_guesses(self) -> dict[str, Array]:
        """The counts row by row, with `new` as a daily rate and a `total` where one can be had."""
        counts = {name: self[name] for name in ("active", *CUMULATIVE) if self.has(name)}
        if self.knows("new"):
            counts["new"] = self._by_row(self.new.t, self.new.counts / self.new.days)
            if "total" not in counts:
                counts["total"] = self._by_row(self.new.t, self.new.counts.cumsum())
        return counts

    def _by_row(self, t: Array, values: Array) -> Array:
        column = np.full(len(self.t), np.nan)
        column[self.t.searchsorted(t)] = values
        return column

"""Everything that was clicked, and the lines of Python that do the same."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

import epikit as ek
from epikit.tables import DATA


@dataclass(frozen=True)
class Choices:
    paths: tuple[str, ...]
    region: str | None = None
    columns: dict[str, str | None] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # other arguments of read_cases
    first: Any = None  # the window's ends; None until they are moved
    last: Any = None
    models: tuple[type, ...] = (ek.Logistic, ek.Richards, ek.BiswasRoy)
    to: tuple[str, ...] = ("new",)
    noise: str = "normal"
    ahead: int = 14
    log: bool = False
    restart: bool = False  # whether the total leaves out the cases before the window

    @property
    def name(self) -> str:
        return ", ".join(Path(path).name for path in self.paths)

    @property
    def is_shipped(self) -> bool:
        return len(self.paths) == 1 and Path(self.paths[0]).parent == DATA

    @property
    def reading(self) -> dict[str, Any]:
        """The keyword arguments of `read_cases`."""
        return ({"columns": self.columns} if self.columns else {}) | self.settings

    @property
    def until(self) -> Any:
        dated = isinstance(self.last, pd.Timestamp)
        return self.last + (pd.Timedelta(days=self.ahead) if dated else self.ahead)

    def read(self) -> pd.DataFrame:
        return ek.read_cases(list(self.paths), self.region, quiet=True, **self.reading)

    def as_json(self) -> dict[str, Any]:
        """The choices as plain values. They name a file and its columns, but hold no row of it."""
        plain: dict[str, Any] = vars(self) | {"models": [model.__name__ for model in self.models]}
        for end in ("first", "last"):
            if isinstance(plain[end], pd.Timestamp):
                plain[end] = plain[end].isoformat()
            elif plain[end] is not None:
                plain[end] = float(plain[end])
        return plain

    @classmethod
    def from_json(cls, plain: dict[str, Any], models: Mapping[str, type]) -> "Choices":
        """Undo `as_json`. A model of the student's own stays ticked only if it is in `models`."""
        usual = vars(cls(()))
        values = {name: plain[name] for name in usual}
        values["models"] = [models[name] for name in values["models"] if name in models]
        for name, value in values.items():
            if isinstance(value, list):
                values[name] = tuple(value)
            elif name in ("first", "last") and isinstance(value, str):
                values[name] = pd.Timestamp(value)
            if usual[name] is not None and type(values[name]) is not type(usual[name]):
                raise ValueError(f"{name} cannot be {value!r}")
        return cls(**values)

    def among(self, offered: dict[str, list[str]]) -> "Choices":
        """These choices, without a `where` that names what the file no longer has."""
        for column, kept in self.settings.get("where", {}).items():
            words = kept if isinstance(kept, list) else [kept]
            if not set(words) <= set(offered.get(column, [])):
                others = {name: value for name, value in self.settings.items() if name != "where"}
                return replace(self, settings=others)
        return self

    def window(self, cases: pd.DataFrame) -> pd.DataFrame:
        if self.restart:
            return ek.restart(cases, self.first).loc[: self.last]
        return cases.loc[self.first : self.last]

    def within(self, cases: pd.DataFrame) -> "Choices":
        """These choices, with a window and columns to fit that this table has."""
        rows, offered = cases.index, targets(cases)
        begun = rows[cases.gt(0).any(axis=1).cummax()]
        first, last = begun[0] if len(begun) else rows[0], rows[-1]

        def usable(end: Any) -> bool:
            dated = isinstance(rows, pd.DatetimeIndex)
            return end is not None and isinstance(end, pd.Timestamp) == dated

        if usable(self.first) and self.first <= rows[-1]:
            first = rows[rows >= self.first][0]
        if usable(self.last) and self.last >= rows[0]:
            last = rows[rows <= self.last][-1]
        to = self.to if self.to in offered or not offered else offered[0]
        step = days_per_row(cases)  # a forecast can be checked only on a day with a row
        ahead = step * math.ceil(self.ahead / step)
        return replace(self, first=first, last=last, to=to, ahead=ahead)

    def code(self, forecast_weeks: int = 0) -> str:
        shipped = self.is_shipped
        paths = self.paths[0] if len(self.paths) == 1 else list(self.paths)
        source = [f"DATA / {literal(self.name)}" if shipped else literal(paths)]
        source += [] if self.region is None else [literal(self.region)]
        source += [f"{name}={literal(value)}" for name, value in self.reading.items()]
        names = (f"{'ek.' * _built_in(model)}{model.__name__}" for model in self.models)
        fitting = f"to={literal(list(self.to))}"
        fitting += "" if self.noise == "normal" else f", noise={literal(self.noise)}"
        first, last = literal(self.first), literal(self.last)
        window = f"cases.loc[{first} : {last}]"
        if self.restart:
            window = f"ek.restart(cases, {first}).loc[:{last}]"
        lines = [
            "import epikit as ek",
            *["from epikit.tables import DATA"] * shipped,
            "",
            f"cases = ek.read_cases({', '.join(source)})",
            f"window = {window}",
            f"models = [{', '.join(names)}]",
            f"fits = [ek.fit(model, window, {fitting}) for model in models]",
            "for fit in fits:",
            "    print(fit)",
            f"    fit.plot(until={literal(self.until)}, later=cases{', log=True' * self.log})",
        ]
        if forecast_weeks:
            lines.append(f"print(ek.forecast(cases.loc[:{last}], weeks={forecast_weeks}))")
        if len(self.models) > 1:
            lines.append("ek.compare(fits)")
        return "\n".join(lines)


def _built_in(model: type) -> bool:
    return model.__name__ in ek.__all__ and getattr(ek, model.__name__) is model


def targets(cases: pd.DataFrame) -> list[tuple[str, ...]]:
    """The sets of this table's columns that some model can be fitted to."""
    known = {name for name in cases if cases[name].notna().any()}
    usual = [("new",), ("total",), ("active",), ("active", "total"), ("total", "deaths")]
    return [names for names in usual if known.issuperset(names)]


def days_per_row(cases: pd.DataFrame) -> int:
    """7 for a table dated by weeks, and 1 for any other."""
    dated = isinstance(cases.index, pd.DatetimeIndex)
    return 7 if dated and cases.index.to_series().diff().median() == pd.Timedelta(days=7) else 1


def seasons(cases: pd.DataFrame) -> dict[str, tuple[pd.Timestamp, pd.Timestamp]]:
    """The first and last row of each year, counted from the table's quietest month."""
    rows = cases.index
    if not isinstance(rows, pd.DatetimeIndex) or (rows[-1] - rows[0]).days < 400:
        return {}
    new = cases.reindex(columns=["new"])["new"].fillna(0)
    quietest = new.groupby(rows.month).mean().idxmin()
    found = {}
    for year, days in rows.groupby(rows.year - (rows.month < quietest)).items():
        name = str(year) if quietest == 1 else f"{year}–{(year + 1) % 100:02}"
        if len(days) > 1:
            found[name] = days[0], days[-1]
    return found


def literal(value: Any) -> str:
    """A value as it is written in Python."""
    if isinstance(value, pd.Timestamp):
        value = f"{value:%Y-%m-%d}"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    return str(value)


def shipped() -> dict[str, Choices]:
    """The course's own tables, each set up to show something."""

    def table(name: str, region: str | None = None, **more: Any) -> Choices:
        return Choices((str(DATA / f"{name}.csv"),), region, **more)

    spring: dict[str, Any] = {"first": pd.Timestamp(2020, 3, 1), "last": pd.Timestamp(2020, 4, 10)}
    return {
        "COVID-19 in eight countries, 2020": table("covid19", "Germany", **spring),
        "COVID-19 in India, 2021": table("covid19_india_2021"),
        "SARS in the world, 2003": table("sars_2003", to=("total",)),
        "Influenza in a school, 1978": table("school_flu_1978", models=(ek.SIR,), ahead=3),
        "Plague deaths in Bombay, 1906": table(
            "bombay_plague_1906", columns={"new": "deaths"}, ahead=2
        ),
    }

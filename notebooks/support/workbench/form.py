"""The workbench's controls: showing a set of choices in them, and reading one back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import pandas as pd

from epikit.errors import DataError, RowsError
from epikit.reading import Outline
from support.workbench.choices import Choices, days_per_row, seasons, targets

AUTO, NONE = "", "\0"  # a dropdown cannot hold None
ANY = "(anything)"
# What each column can count, and the roles of read_cases for it by how it is counted.
MEASURES = {
    "cases": {AUTO: "cases", "total": "total", "new": "new"},
    "deaths": {AUTO: "deaths", "total": "total_deaths", "new": "new_deaths"},
    "recovered": {AUTO: "recovered", "total": "total_recovered", "new": "new_recovered"},
    "active": {AUTO: "active"},
    "date": {AUTO: "date"},
    "region": {AUTO: "region"},
}
KINDS = [("decide for me", AUTO), ("a running total", "total"), ("new in each row", "new")]
# Named as the arguments of read_cases are, since its notes and errors speak of those.
SETTINGS: dict[str, list[tuple[str, Any]]] = {
    "weeks": [("mmwr: Sunday to Saturday", "mmwr"), ("iso: Monday to Sunday", "iso")],
    "cumulative": [("True: running totals", True), ("False: new in each row", False)],
    "date_order": [("dmy: day first", "dmy"), ("mdy: month first", "mdy"), ("ymd", "ymd")],
    "year": [(str(year), year) for year in range(2040, 1849, -1)],
    "decimal": [("point: 1,234.5", "."), ("comma: 1.234,5", ",")],
    "repeats": [("add them up", "add"), ("last one counts", "last")],
    "encoding": [(e, e) for e in ["utf-8", "cp1252", "cp1250", "cp1251", "gb18030", "cp932"]],
    "sheet": [],
}
NOISES = [("least squares", "normal"), ("Poisson", "poisson"), ("negative binomial", "negbin")]


def look(label: str, width: str = "49%") -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "6.5em"},
        "layout": {"width": width},
    }


def row(*children: Any) -> Any:
    return widgets.HBox(children, layout={"flex_flow": "row wrap"})


def offer(control: Any, options: Sequence[tuple[str, Any]], value: Any) -> None:
    with control.hold_sync():
        if tuple(control.options) != tuple(options):
            control.options = tuple(options)
        control.value = value if value in dict(options).values() else options[0][1]


def _foldable(label: str, *children: Any) -> tuple[Any, Any]:
    """A tick box, and a row that shows while it is ticked."""
    box, folded = widgets.Checkbox(description=label, indent=False), row(*children)
    box.layout.width = "12em"
    widgets.dlink((box, "value"), (folded.layout, "display"), lambda on: None if on else "none")
    return box, folded


def _words_to_keep(column: str, words: list[str]) -> Any:
    return widgets.SelectMultiple(
        options=[ANY, *words],
        rows=min(len(words) + 1, 4),
        description=f"where {column}",
        style={"description_width": "initial"},
        layout={"width": "auto", "max_width": "98%"},
    )


class Form:
    """Every control but those that choose the file. `clicked` is told of each change."""

    def __init__(self, models: Sequence[type], clicked: Callable[[Any], None]) -> None:
        def dropdown(label: str, options: Any = (("", AUTO),), width: str = "49%") -> Any:
            return widgets.Dropdown(options=options, **look(label, width))

        def tick(label: str, width: str = "8.3em") -> Any:
            return widgets.Checkbox(description=label, indent=False, layout={"width": width})

        slides = {"continuous_update": False}  # a refit for each pixel would lag behind the hand
        self.region = dropdown("Region")
        self.line_list = tick("line_list: each row is one patient", "98%")
        self.where: dict[str, Any] = {}  # a list of words for each column that has a few
        self.columns = {name: dropdown(name) for name in MEASURES}
        self.kinds = {n: dropdown(f"{n} as", KINDS) for n in MEASURES if len(MEASURES[n]) > 1}
        self.settings = {
            name: dropdown(name, [("decide for me", AUTO), *options])
            for name, options in SETTINGS.items()
        }
        self.first, self.last = (
            widgets.SelectionSlider(options=[("", 0)], **slides, **look(label, "98%"))
            for label in ("First row", "Last row")
        )
        self.ahead = widgets.IntSlider(min=0, max=91, **slides, **look("Days ahead"))
        self.season = dropdown("Season", width="27%")
        self.restart = tick("Restart the total", "10em")
        self.models = {model: tick(model.__name__) for model in models}
        self.to, self.noise = dropdown("Fit to", width="40%"), dropdown("Noise", NOISES, "40%")
        self.log = tick("Log scale")

        paired = [part for name in self.kinds for part in (self.columns[name], self.kinds[name])]
        single = [self.columns[name] for name in self.columns if name not in self.kinds]
        # Tick boxes, because an Accordion cannot be opened from the keyboard.
        self._lists = row()
        self.rows_shown, rows = _foldable("Choose rows", self.line_list, self._lists)
        self.columns_shown, columns = _foldable("Choose columns", *paired, *single)
        self.settings_shown, settings = _foldable("Show settings", *self.settings.values())
        self.ticks = row(self.rows_shown, self.columns_shown, self.settings_shown)
        self.folded = widgets.VBox([self.ticks, rows, columns, settings])
        self.fitting = widgets.VBox(
            [
                self.first,
                self.last,
                row(self.ahead, self.season, self.restart),
                row(self.to, self.noise, self.log),
                row(*self.models.values()),
            ]
        )
        self.controls = {
            **{n: getattr(self, n) for n in ("region", "first", "last", "ahead", "to", "noise")},
            **{n: getattr(self, n) for n in ("log", "line_list", "season", "restart")},
            **{f"{name} column": control for name, control in self.columns.items()},
            **{f"{name} kind": control for name, control in self.kinds.items()},
            **self.settings,
            **{model.__name__: control for model, control in self.models.items()},
        }
        self._guessed: dict[str, str] = {}
        self._clicked = clicked
        for control in self.controls.values():
            control.observe(clicked, "value")

    def unfold_for(self, error: DataError) -> None:
        """Show the controls for the arguments that an error names."""
        if isinstance(error, RowsError):
            self.rows_shown.value = True
        elif "columns=" in str(error):
            self.columns_shown.value = True
        if any(f"{name}=" in str(error) for name in SETTINGS):
            self.settings_shown.value = True

    def show_rows(self, choices: Choices, offered: dict[str, list[str]]) -> None:
        self.line_list.value = bool(choices.settings.get("line_list"))
        if offered != {name: list(words.options[1:]) for name, words in self.where.items()}:
            for old in self.where.values():
                old.close()
            self.where = {name: _words_to_keep(name, words) for name, words in offered.items()}
            for control in self.where.values():
                control.observe(self._clicked, "value")
            self._lists.children = list(self.where.values())
        for name, control in self.where.items():
            kept = choices.settings.get("where", {}).get(name, ANY)
            control.value = kept if isinstance(kept, list) else [kept]

    def show_columns(self, choices: Choices, seen: Outline, sheets: list[str]) -> None:
        for measure, roles in MEASURES.items():
            guesses = [seen.roles[role] for role in roles.values() if role in seen.roles]
            self._guessed[measure] = guesses[0] if guesses else AUTO
            picked = {k: choices.columns[r] for k, r in roles.items() if r in choices.columns}
            kind, column = next(iter(picked.items()), (AUTO, AUTO))
            options = [(f"guess: {' and '.join(guesses) or 'none'}", AUTO), ("none", NONE)]
            options += [(name, name) for name in seen.columns]
            offer(self.columns[measure], options, NONE if column is None else column)
            if measure in self.kinds:
                self.kinds[measure].value = kind
                self.kinds[measure].disabled = not (column or (guesses and column is not None))
        for name, control in self.settings.items():
            options = [(sheet, sheet) for sheet in sheets] if name == "sheet" else SETTINGS[name]
            offer(control, [("decide for me", AUTO), *options], choices.settings.get(name, AUTO))

    def show_regions(self, choices: Choices, regions: list[str]) -> None:
        several = len(regions) > 1
        unchosen = "every patient" if choices.settings.get("line_list") else "choose one"
        options = [(unchosen if several else next(iter(regions), "none in this file"), AUTO)]
        options += [*((name, name) for name in regions), ("all, added up", "all")] * several
        offer(self.region, options, choices.region or AUTO)
        self.region.disabled = not several

    def show_fitting(self, choices: Choices, cases: pd.DataFrame) -> None:
        dated = isinstance(cases.index, pd.DatetimeIndex)
        rows = [(f"{t.day} {t:%b %Y}" if dated else f"{t:g}", t) for t in cases.index]
        offer(self.first, rows, choices.first)
        offer(self.last, rows, choices.last)
        offer(
            self.to, [(" and ".join(to), to) for to in targets(cases) or [choices.to]], choices.to
        )
        self.ahead.description = f"{'Day' if dated else str(cases.index.name).title()}s ahead"
        self.ahead.step = days_per_row(cases)
        for name in ("ahead", "noise", "log", "restart"):
            self.controls[name].value = getattr(choices, name)
        years = seasons(cases)
        unchosen = "choose one" if years else "only one"
        offer(self.season, [(unchosen, AUTO), *years.items()], (choices.first, choices.last))
        self.season.disabled = not years
        for model, control in self.models.items():
            control.value = model in choices.models

    def changed(self, choices: Choices, control: Any) -> Choices:
        """The choices after the user has changed one control."""
        if control in [self.line_list, *self.settings.values(), *self.where.values()]:
            return self._with_settings(choices, control)
        name = next(name for name, one in self.controls.items() if one is control)
        if control in self.models.values():
            return replace(choices, models=tuple(m for m, c in self.models.items() if c.value))
        if control is self.season:
            first, last = control.value or (None, None)
            return replace(choices, first=first, last=last, restart=first is not None)
        if name.endswith((" column", " kind")):
            return replace(choices, columns=self._roles(name.endswith(" kind") and name.split()[0]))
        value: Any = None if control.value == AUTO else control.value
        return replace(choices, **{name: value})

    def _with_settings(self, choices: Choices, control: Any) -> Choices:
        settings = {name: one.value for name, one in self.settings.items() if one.value != AUTO}
        if self.line_list.value:
            settings["line_list"] = True
        if control in (self.settings["sheet"], self.settings["encoding"], self.line_list):
            return replace(choices, settings=settings, columns={})  # the columns are others now
        for name, words in self.where.items():
            if kept := [word for word in words.value if word != ANY]:
                settings.setdefault("where", {})[name] = kept if len(kept) > 1 else kept[0]
        return replace(choices, settings=settings)

    def _roles(self, kind_changed: str | bool) -> dict[str, str | None]:
        chosen: dict[str, str | None] = {}
        for measure, roles in MEASURES.items():
            column = self.columns[measure].value
            kind = self.kinds[measure].value if measure in self.kinds else AUTO
            if column == AUTO and measure == kind_changed:
                column = self._guessed[measure]
            if column == NONE:
                chosen |= dict.fromkeys(roles.values())
            elif column != AUTO:
                chosen[roles[kind]] = column
        return chosen

"""The workbench itself: what an upload, a path or a click sets going."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import pandas as pd
from matplotlib.figure import Figure

import epikit as ek
from epikit import plots
from epikit.errors import RowsError
from epikit.reading import Outline, outline
from epikit.widgets import Panel
from epikit.widgets.panel import request
from epikit.widgets.saved_work import SavedWork
from support.workbench import figure, files, page
from support.workbench.choices import Choices, shipped
from support.workbench.form import Form, look, offer, row
from support.workbench.results import Results

MODELS = (
    *(ek.Logistic, ek.Richards, ek.BiswasRoy, ek.BirthDeath),
    *(ek.SIR, ek.Gompertz, ek.Exponential, ek.Basu),
)
LOOK = ("encoding", "sheet", "line_list")  # the settings that change which columns a file has


def _first_look(source: Any) -> Outline:
    try:
        return outline(source)
    except ek.DataError:  # one column is no table, but may be a date for each patient
        seen = outline(source, line_list=True)
        if "date" not in seen.roles:
            raise
        return seen


class Workbench(Panel):
    """Read a file, fit it and download the results. `also` adds model classes of your own.

    It appears under the cell that makes it. `.cases` is the table now on show, and `.fits` its
    fits by model name. The tables and choices come back when the cell runs again. To keep a
    second workbench's apart from the first's in one notebook, give it a `name`.
    """

    def __init__(self, also: Sequence[type] | type = (), name: str = "workbench") -> None:
        own = [also] if isinstance(also, type) else list(also)
        if not all(isinstance(model, type) for model in own):
            raise ek.DataError("also takes model classes, as in Workbench(also=[SEIR]).")
        self._models = models = {model.__name__: model for model in [*MODELS, *own]}
        self._colours = dict(zip(models, itertools.cycle([*plots.OTHERS, "#D55E00", "#0072B2"])))
        self.form = Form(list(models.values()), self._clicked)
        self.tables = shipped()  # each keeps its own choices
        self.results: Results | None = None
        self._outlines: dict[str, Outline] = {}
        self._last_read: tuple[str, pd.DataFrame] | None = None
        self._doubtful: Choices | None = None

        self.table = widgets.Dropdown(options=list(self.tables), **look("Table"))
        self.upload = widgets.FileUpload(multiple=True, layout={"width": "9em"})
        self.path = widgets.Text(
            placeholder="for a file over 10 MB, such as cases.csv",
            continuous_update=False,
            **look("or a path", "60%"),
        )
        self.open_path = widgets.Button(description="Open", layout={"width": "6em"})
        self.anyway = widgets.Button(description="Open it anyway", layout={"display": "none"})
        self.notes, self.report, self.take_away = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self.busy = widgets.Label()
        self.forecast = widgets.HTML()
        self.saved = SavedWork(name, self._restore)
        self.form.ticks.children += (self.saved,)
        super().__init__(Figure(), {}, lambda: None)

        self.controls = {"table": self.table, "upload": self.upload, "path": self.path}
        self.controls |= self.form.controls
        self.children = (
            row(self.upload, self.path, self.open_path, self.busy),
            widgets.HTML(page.STYLE + page.guard()),
            row(self.table, self.form.region),
            self.form.folded,
            *(self.error, self.anyway, self.status, self.notes),
            *(self.picture, self.form.fitting, self.report, self.forecast, self.take_away),
        )
        self.layout.max_width = "912px"
        self.add_class("epikit-workbench")
        self.table.observe(lambda _: self._do(lambda: None), "value")
        self.upload.observe(self._uploaded, "value")
        self.path.observe(self._typed, "value")
        self.open_path.on_click(self._typed)
        self.anyway.on_click(lambda _: self._do(self._take_anyway))
        self.saved.load()
        self._shown_by: object = None  # the run of a cell that last showed it
        if request():  # so that `bench = Workbench()` needs no second line
            self._ipython_display_()

    @property
    def choices(self) -> Choices:
        return self.tables[self.table.value]

    @property
    def cases(self) -> pd.DataFrame:
        return self._read(self.choices).copy()

    @property
    def fits(self) -> dict[str, ek.Fit]:
        return dict(self.results.fits) if self.results else {}

    def _do(self, action: Callable[[], object]) -> None:
        if self.is_changing:  # the controls are being set from here, not by the user
            return
        self.busy.value, self.anyway.layout.display = "Working…", "none"
        try:
            with self.changing():
                action()
        finally:
            self.busy.value = ""
        tables = {name: choices.as_json() for name, choices in self.tables.items()}
        self.saved.save({"shown": self.table.value, "tables": tables})

    def _restore(self, work: dict[str, Any] | None) -> None:
        tables = shipped()
        shown = work["shown"] if work else next(iter(tables))
        for name, plain in work["tables"].items() if work else ():
            choices = Choices.from_json(plain, self._models)
            if name in tables:  # the course may be installed somewhere else by now
                choices = replace(choices, paths=tables[name].paths)
            tables[name] = choices
        if shown not in tables:
            raise ValueError(f"it has no table called {shown}")
        # If the file has gone, that is shown as an error: another table must not take its place.
        with self.changing(), self.table.hold_sync():
            self.tables, self.anyway.layout.display = tables, "none"
            self.table.options = list(tables)
            self.table.value = shown

    def _clicked(self, change: Any) -> None:
        def record() -> None:
            self.tables[self.table.value] = self.form.changed(self.choices, change.owner)

        self._do(record)

    def _uploaded(self, change: Any) -> None:
        def take() -> None:
            received = files.take_from(self.upload)
            seen = _first_look(received)  # first, so that what is no table is never saved
            self._try(files.keep(received), seen)

        if change.new:
            self._do(take)

    def _typed(self, change: object) -> None:
        def take() -> None:
            paths = files.typed(self.path.value)
            self._try(paths, _first_look(list(paths)))
            self.path.value = ""

        if self.path.value.strip():
            self._do(take)

    def _try(self, paths: tuple[str, ...], seen: Outline) -> None:
        """Move to new files, but only if they can be read: until then nothing on show changes."""
        now = self.choices
        choices = Choices(paths, now.region, models=now.models, noise=now.noise)
        if before := self.tables.get(choices.name):  # probably a corrected copy
            columns = {r: c for r, c in before.columns.items() if c in [None, *seen.columns]}
            settings = {
                n: v for n, v in before.settings.items() if n != "sheet" or v in seen.sheets
            }
            choices = replace(before, paths=paths, columns=columns, settings=settings)
        self._outlines, self._last_read = {repr((paths, {})): seen}, None  # files can be edited
        if len(seen.columns) == 1:
            choices = replace(choices, settings=choices.settings | {"line_list": True})
        choices, regions = self._placed(choices)
        try:
            if not self._needs_a_region(choices, regions):
                self._read(choices)
        except RowsError:
            pass  # a file whose rows have yet to be chosen is sound
        except ek.DataError as error:
            self._doubtful, self.anyway.layout.display = choices, None
            raise ek.DataError(
                f"{error}\nBelow is still the table that you had. To pick the columns and "
                f"settings of {choices.name} yourself, open it anyway."
            ) from None
        self._take(choices)

    def _take(self, choices: Choices) -> None:
        self.tables[choices.name] = choices
        offer(self.table, [(name, name) for name in self.tables], choices.name)

    def _take_anyway(self) -> None:
        if self._doubtful:
            self._take(self._doubtful)
            self.form.columns_shown.value = self.form.settings_shown.value = True

    def _outline(self, choices: Choices, *arguments: str) -> Outline:
        """A look at the file. It is slow for a large one, so heeds only the `arguments` named."""
        placing = {r: c for r, c in choices.columns.items() if r in ("date", "region")}
        known: dict[str, Any] = choices.settings | {"columns": placing}
        options = {name: known[name] for name in arguments if known.get(name)}
        key = repr((choices.paths, options))
        if key not in self._outlines:
            self._outlines[key] = outline(list(choices.paths), **options)
        return self._outlines[key]

    def _placed(self, choices: Choices) -> tuple[Choices, list[str]]:
        """The choices, less any region or rows that the file does not have, and its regions."""
        seen = self._outline(choices, *LOOK, "columns")
        regions = seen.regions
        if seen.roles.get("region") in seen.choices:  # diseases, in a file with no places
            regions = []
        if len(regions) < 2 or choices.region not in [*regions, "all"]:
            choices = replace(choices, region=None)
        return choices.among(seen.choices), regions

    def _needs_a_region(self, choices: Choices, regions: list[str]) -> bool:
        has_counts = self._outline(choices, *LOOK).roles.keys() - {"date", "region"}
        return choices.region is None and len(regions) > 1 and bool(has_counts)

    def _read(self, choices: Choices) -> pd.DataFrame:
        key = repr((choices.paths, choices.region, choices.reading))
        if self._last_read is None or self._last_read[0] != key:
            self._last_read = key, choices.read()
        return self._last_read[1]

    def redraw(self) -> None:
        if not self.controls:  # it is closed, or has yet to be told what to open on
            return
        earlier, self.results, self._shown_notes = self.results, None, ""
        self.status.value = ""
        try:
            self._work(earlier)
        except ek.DataError as error:
            self.form.unfold_for(error)
            raise
        finally:  # results that no longer match the controls would mislead
            self.notes.value = self._shown_notes
            self.picture.layout.display = None if self.results else "none"
            self.form.fitting.layout.display = None if self._shown_notes else "none"
            if self.results is None:
                self.report.value = self.forecast.value = self.take_away.value = ""

    def _work(self, earlier: Results | None) -> None:
        sheets = self._outline(self.choices, "encoding", "line_list").sheets
        self.form.show_columns(self.choices, self._outline(self.choices, *LOOK), sheets)
        choices, regions = self._placed(self.choices)
        self.tables[self.table.value] = choices
        self.form.show_regions(choices, regions)
        self.form.show_rows(choices, self._outline(choices, *LOOK, "columns").choices)
        if self._needs_a_region(choices, regions):
            self.status.value = f"<b>Choose a region:</b> this file has {len(regions)}."
            return
        cases = self._read(choices)
        self._shown_notes = page.notes(cases.attrs["notes"], folded=choices.is_shipped)
        choices = choices.within(cases)
        self.form.show_fitting(choices, cases)
        results = Results.of(choices, cases, earlier)
        self.picture.value = png = figure.draw(self.figure, results, self._colours)
        self.report.value, self.take_away.value = page.fits(results), page.take_away(results, png)
        self.forecast.value = page.forecast(results)
        self.results = results

    def _ipython_display_(self, **options: Any) -> None:
        run = request().get("header", {}).get("msg_id")
        if run is None or run != self._shown_by:
            self._shown_by = run
            super()._ipython_display_(**options)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        text = "The workbench: run this cell in JupyterLab to use it."
        return super()._repr_mimebundle_(**options) | {"text/plain": text}

    def close(self) -> None:
        if getattr(self, "comm", None) is not None:
            self.results = self._last_read = None
            self.report.value = self.forecast.value = self.take_away.value = ""
        super().close()

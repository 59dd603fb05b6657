"""`explore`: a slider for each of a model's parameters, with the counts behind the curve."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd

from epikit.cases import as_case_table
from epikit.clock import Clock
from epikit.errors import DataError
from epikit.fitting.fitter import fit
from epikit.fitting.own_models import model_class_of
from epikit.fitting.result import Fit
from epikit.models.base import Model
from epikit.plots.fits import chosen, unseen
from epikit.widgets.controls import date_slider, move, slider, stretch
from epikit.widgets.model_picture import ModelPicture
from epikit.widgets.panel import Panel
from epikit.wording import digits

Ranges = Mapping[str, tuple[float, float]]
Sliders = dict[str, tuple[float, float] | None]  # each parameter's range, if the user gave one


def explore(
    subject: Any,
    cases: pd.DataFrame | None = None,
    *,
    parameters: Sequence[str] | Ranges | None = None,
    columns: Sequence[str] | None = None,
    until: Any = None,
    later: pd.DataFrame | None = None,
    title: str | None = None,
    log: bool = False,
) -> Panel:
    """Sliders for a fit, or for a model with or without a case table.

    Parameters
    ----------
    subject : Fit or Model
        A fit, or a model with values, where the sliders start.
    cases : DataFrame, optional
        Counts to fit the model to by hand. A button then finds the best fit.
    parameters : list of str or dict, optional
        Which get a slider. A dict also gives each one's range. `[]` leaves only the last day.
    columns : list of str, optional
        The curves to draw.
    until : date or day number, optional
        The last day to draw.
    later : DataFrame, optional
        Counts after the fitted ones, which the last-day slider can reach.
    title : str, optional
        By default, the model's name.
    log : bool, default False
        Whether the scale starts as logarithmic.

    Returns
    -------
    Panel
        Put it on a cell's last line to see it.

    Examples
    --------
    >>> import epikit as ek
    >>> panel = ek.explore(ek.SIR(beta=0.5, gamma=0.25, N=1000, I0=1), parameters=["beta"])
    >>> panel.controls["beta"].value = 1.0
    >>> "R0 4.00" in panel.status.value
    True
    """
    if isinstance(subject, type) or not dataclasses.is_dataclass(subject):
        raise DataError(
            "explore takes a fit, or a model with values, such as "
            "BirthDeath(a=0.5, b=0.03, mu=0.05, I0=10)."
        )
    if isinstance(columns, str):
        columns = [columns]
    if isinstance(subject, Fit):
        best, model = subject, subject.model
        sliders = _sliders(model, parameters, usual=list(best.found.values))
        if later is None:
            later = cases
    else:
        best, model = None, model_class_of(type(subject)).unchecked(vars(subject))
        sliders = _sliders(model, parameters, usual=_free(model))
        if cases is not None:
            best = _fit_of_sliders(model, cases, list(sliders), columns)
    clock, counts = (best.clock, best.cases) if best else (Clock(), pd.DataFrame())
    if best and later is not None:
        counts = pd.concat([counts, unseen(counts, later)])
    curves = model.at(clock.times(counts.index[:2]) if best else np.array([1.0, 2.0]))
    usual = [series.column for series in best.search.target.series] if best else model.fitted_to
    columns = chosen("curve", columns or None, usual or curves, curves)
    picture = ModelPicture(title or type(model).__name__, columns, clock, counts, until)
    return _Explorer(picture, model, best, sliders, log).panel


def _free(model: Model) -> list[str]:
    return [name for name, about in model.parameters().items() if about.free]


def _sliders(model: Model, asked: Sequence[str] | Ranges | None, usual: list[str]) -> Sliders:
    """The parameters that get a slider."""
    numbers = [name for name in model.parameters() if np.isscalar(getattr(model, name))]
    usual = [name for name in usual if name in numbers]
    names = chosen("parameter for a slider called", asked, usual, numbers)
    return dict(asked) if isinstance(asked, Mapping) else dict.fromkeys(names)


def _fit_of_sliders(
    model: Model, cases: pd.DataFrame, names: list[str], columns: Sequence[str] | None
) -> Fit:
    """The best that these sliders can do, with every other parameter as the model has it."""
    about, values = model.parameters(), vars(model)
    free = [name for name in names if not about[name].whole] or _free(model)
    counted = [name for name in columns or () if name in as_case_table(cases)]
    return fit(
        type(model),
        cases,
        to=counted or None,
        fixed={name: values[name] for name in about if name not in free},
        start={name: values[name] for name in free if not about[name].free},
    )


class _Explorer:
    """The controls, and the best fit up to the chosen last day."""

    def __init__(
        self, picture: ModelPicture, model: Model, best: Fit | None, ranges: Sliders, log: bool
    ) -> None:
        self.picture = picture
        self.model = self.first_model = model
        self.best = self.first_best = best
        self.ranges = ranges
        self.sliders = {name: self._slider(name) for name in ranges}

        scale = widgets.Checkbox(
            log, description="Log scale", indent=False, layout={"width": "8em"}
        )
        buttons = [self._button("Reset", self._reset), scale]
        if best and ranges:
            buttons.insert(0, self._button("Best fit", self._go_to_best))
        self.panel = Panel(picture.ax.figure, self.sliders | {"log": scale}, self._update, buttons)
        if best:
            self._add_last_day(best)

    def _slider(self, name: str) -> Any:
        about, value = self.model.parameters()[name], getattr(self.model, name)
        label = f"{name}: {about.meaning}" if about.meaning else name
        if about.unit:
            label += f" ({self.picture.clock.worded(about.unit)})"
        low, high = self._ends(name)
        return slider(label, low, high, value, 1 if about.whole else None, about.log and low > 0)

    def _ends(self, name: str) -> tuple[float, float]:
        value = getattr(self.model, name)
        if (given := self.ranges[name]) is not None:
            low, high = given
            return min(low, value), max(high, value)
        values = [value]
        if self.best and not self.best.undetermined:
            values.append(getattr(self.best.model, name))
        return stretch(self.model.parameters()[name], values, wide=self.best is None)

    def _button(self, label: str, action: Callable[[], None]) -> Any:
        def clicked(button: object) -> None:
            with self.panel.changing():
                action()

        button = widgets.Button(description=label)
        button.on_click(clicked)
        return button

    def _add_last_day(self, best: Fit) -> None:
        # A model with no guesses of its own starts from the first fit, to spare a blind search.
        start = {} if best.search.shortcuts.guesses else {"start": best.found.values}
        self.options: dict[str, Any] = best.options | start
        fewest_rows = min(len(best.found.values) + 3, len(best.cases) - 1)
        days = self.picture.cases.index[fewest_rows:]
        self.last_day = date_slider(f"last {best.clock.unit} fitted", days, best.cases.index[-1])
        self.last_day.observe(self._refit, "value")
        self.panel.add_control("last_day", self.last_day)

    def _show(self, model: Model) -> None:
        self.model = model
        for name, control in self.sliders.items():
            move(control, getattr(model, name), self._ends(name))

    def _go_to_best(self) -> None:
        if self.best:
            self._show(self.best.model)

    def _reset(self) -> None:
        self.best = self.first_best
        if self.best:
            self.last_day.value = self.best.cases.index[-1]
        self._show(self.first_model)

    def _refit(self, change: Any) -> None:
        with self.panel.changing():
            if self.best and change.new != self.best.cases.index[-1]:
                window = self.picture.cases.loc[: change.new]
                self.best = fit(type(self.model), window, **self.options)
            self._go_to_best()

    def _update(self, log: bool, **values: Any) -> str:
        values.pop("last_day", None)
        model = self.model.unchecked(vars(self.model) | values)
        curves = self.picture.draw(model, log)
        clock = self.picture.clock
        facts = [_fact(name, model, clock) for name in model.reported]
        if self.best is None:
            return " · ".join(facts)

        self.picture.mark_fitted(len(self.best.cases))
        error = _error(self.best.model, self.best)
        if self.sliders:
            error = f"your curve {_error(model, self.best)}, best fit {error}"
        else:
            facts = [_fact(name, model, clock) for name in self.best.found.values] + facts
            if "total" in curves:  # an early fit may carry it out of the picture
                last_day = clock.label(self.picture.t[-1])
                facts.append(f"total on {last_day}: {_number(curves['total'][-1])}")
        problems = [f"Problem with the best fit: {problem}" for problem in self.best.problems]
        lines = [f"{_measure(self.best)}: {error}", " · ".join(facts), *problems]
        return "\n".join(filter(None, lines))


def _measure(best: Fit) -> str:
    if best.noise != "normal":
        return "Deviance"
    return "Weighted RMSE" if best.options.get("weights") else "RMSE"


def _error(model: Model, best: Fit) -> str:
    """How far a model's curve is from the counts, by the measure that was fitted."""
    target = best.search.target
    squares = best.search.noise.residuals(target.counts, target.expected(model)) ** 2
    return _number(math.sqrt(squares.mean()) if best.noise == "normal" else squares.sum())


def _number(value: float) -> str:
    return digits(value, 3) if math.isfinite(value) else "too large to compute"


def _fact(name: str, model: Model, clock: Clock) -> str:
    """One of a model's numbers, in words: 'peak day 59.1 (13 April 2020)'."""
    value = getattr(model, name)
    # A parameter keeps the name that it has in code.
    label = clock.worded(name.replace("_", " ")) if name in model.reported else name
    if math.isnan(value):
        return f"there is no {label}"
    if math.isinf(value):
        return f"{label} has no finite value"
    if name.endswith("_day") and clock.has_date(value):
        return f"{label} {digits(value, 3)} ({clock.label(value)})"
    return f"{label} {digits(value, 3)}"

"""Labelled sliders that line up with one another."""

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

from epikit.models.base import Parameter

LOG_STEP = 0.01  # in powers of ten
STEPS = 200  # the fewest along a slider
SLIDERS = widgets.IntSlider, widgets.FloatSlider, widgets.FloatLogSlider, widgets.SelectionSlider


def slider(
    label: str, low: float, high: float, value: float, step: float | None = None, log: bool = False
) -> Any:
    """A slider for a number.

    Parameters
    ----------
    label : str
        The number's meaning and unit.
    low, high : float
        The slider's ends.
    value : float
        Where it starts.
    step : float, optional
        By default a round number that gives a few hundred steps. 1 gives whole numbers.
    log : bool, default False
        Whether equal distances are equal factors, for a number that spans powers of ten.

    Returns
    -------
    ipywidgets.Widget

    Examples
    --------
    >>> contacts = slider("contacts per day", 0, 2, 0.5)
    >>> contacts.value, contacts.step
    (0.5, 0.01)
    """
    look = _look(label)
    if step == 1 and not log:
        return widgets.IntSlider(int(value), int(low), int(high), **look)
    # These show 25000 and 0.6, not 2.5e+4 and 0.6000.
    look["readout_format"] = ".4r" if 1e4 <= high < 1e12 else ".4"
    kind = widgets.FloatLogSlider if log else widgets.FloatSlider
    return kind(value, **_track(low, high, value, step, log), **look)


def date_slider(label: str, dates: Iterable[Any], value: Any = None) -> Any:
    """A slider through dates or day numbers.

    Parameters
    ----------
    label : str
        What the date means.
    dates : iterable of dates or numbers
        The slider's stops, in order.
    value : date, str or number, optional
        Where it starts; by default at the last.

    Returns
    -------
    ipywidgets.SelectionSlider

    Examples
    --------
    >>> import pandas as pd
    >>> march = pd.date_range("2020-03-01", "2020-03-31")
    >>> date_slider("lockdown", march, "2020-03-09").label
    '9 Mar 2020'
    """
    options = [(_date_label(date), date) for date in dates]
    control = widgets.SelectionSlider(options=options, index=len(options) - 1, **_look(label))
    if value is not None:
        kind_of_date = type(control.value)
        control.value = kind_of_date(value)
    return control


def choice(options: Iterable[str], value: str) -> Any:
    """A row of buttons. In a menu, JupyterLab would take the arrow keys for its own shortcuts.

    Parameters
    ----------
    options : iterable of str
        A button for each.
    value : str
        The one chosen at first.

    Returns
    -------
    ipywidgets.ToggleButtons

    Examples
    --------
    >>> choice(["Italy", "Spain"], "Spain").value
    'Spain'
    """
    return widgets.ToggleButtons(options=list(options), value=value, style={"button_width": "auto"})


def reading(control: Any) -> str:
    """A slider's or a choice's setting in words. Other controls give nothing."""
    if isinstance(control, widgets.ToggleButtons):
        return str(control.label)
    if isinstance(control, widgets.SelectionSlider):
        return f"{control.description} = {control.label}"
    if isinstance(control, widgets.IntSlider):
        return f"{control.description} = {control.value}"
    if isinstance(control, SLIDERS):
        return f"{control.description} = {control.value:.4g}"
    return ""


def stretch(about: Parameter, values: list[float], wide: bool) -> tuple[float, float]:
    """A useful range round the `values`; if `wide`, it also covers all that is typical."""
    least, most = min(values), max(values)
    usual_low, usual_high = about.typical
    if about.log:
        low, high = _log_range(about, least, most)
    elif wide or not about.free:
        low, high = min(least, usual_low), max(most, usual_high)
    else:
        room = max(abs(least), abs(most), (usual_high - usual_low) / 10)
        unit = 10 * _round_step(least - room, most + room)
        low = math.floor((least - room) / unit) * unit
        high = math.ceil((most + room) / unit) * unit
    low, high = max(low, about.low), min(high, about.high)
    return min(low, least), max(high, most)


def _log_range(about: Parameter, least: float, most: float) -> tuple[float, float]:
    usual_low, usual_high = about.typical
    if about.seed:
        low, high = least / 100, most * 100
    else:
        factor = min(max(math.sqrt(usual_high / usual_low), 3), 30)
        # From a value that ran off, where nothing changes, there must be a way back.
        low = min(least / factor, usual_high)
        high = max(most * factor, usual_low)
    return max(low, 1e-305), min(high, 1e305)  # within what a float holds


def move(control: Any, value: float, ends: tuple[float, float]) -> None:
    """Set a slider's value and range at once."""
    step = 1 if isinstance(control, widgets.IntSlider) else None
    track = _track(*ends, value, step, log=isinstance(control, widgets.FloatLogSlider))
    with control.hold_sync():
        # Or the browser would round the value to the old steps, and send that back.
        control.continuous_update = False
        control.max = max(control.max, track["max"])  # in this order, min never passes max
        control.min = track["min"]
        control.max = track["max"]
        control.step = track["step"]
        control.value = value
    control.continuous_update = True


def _look(label: str) -> dict[str, Any]:
    look = {"description": label, "style": {"description_width": "45%"}, "layout": {"width": "98%"}}
    if hasattr(widgets.DOMWidget, "tooltip"):  # ipywidgets 7, as on Colab, sets one itself
        look["tooltip"] = label
    return look


def _date_label(date: Any) -> str:
    return f"{date.day} {date:%b %Y}" if hasattr(date, "day") else f"{date:g}"


def _track(low: float, high: float, value: float, step: float | None, log: bool) -> dict[str, Any]:
    """Steps that land on `value`: the browser shows the nearest step, whatever the kernel holds."""
    if log:
        low, high, value, step = math.log10(low), math.log10(high), math.log10(value), LOG_STEP
    step = step or _round_step(low, high)
    if low < value <= high:
        steps_below = math.floor((value - low) / step + 1e-9)
        low = max(value - steps_below * step, low)
    return {"min": low, "max": high, "step": step}


def _round_step(low: float, high: float) -> float:
    """1, 2 or 5 times a power of ten, for a few hundred steps."""
    rough = (high - low) / STEPS or 1
    power = 10.0 ** math.floor(math.log10(rough))
    return power * max(size for size in (0.5, 1, 2, 5) if size * power <= rough)

"""Labelled sliders that line up with one another."""

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

from epikit.cases import Clock
from epikit.models.base import Parameter


def _look(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "tooltip": label,
        "style": {"description_width": "45%"},
        "layout": {"width": "98%"},
    }


def slider(
    label: str, low: float, high: float, value: float, step: float | None = None, log: bool = False
) -> Any:
    """A slider whose `label` gives its meaning and unit. `step=1` makes it whole numbers."""
    if step == 1 and not log:
        return widgets.IntSlider(int(value), int(low), int(high), **_look(label))
    figures = ".4r" if 1e4 <= high < 1e12 else ".4"  # 25000, not 2.5e+4; and 0.6, not 0.6000
    if log:
        ends = _track(math.log10(low), math.log10(high), math.log10(value), 0.01)
        return widgets.FloatLogSlider(value, **ends, readout_format=figures, **_look(label))
    ends = _track(low, high, value, step or _round_step(low, high))
    return widgets.FloatSlider(value, **ends, readout_format=figures, **_look(label))


def date_slider(label: str, dates: Iterable[Any], value: Any = None) -> Any:
    """A slider through the given dates or day numbers, at the last unless `value` says."""
    options = [(f"{d.day} {d:%b %Y}" if hasattr(d, "day") else f"{d:g}", d) for d in dates]
    chosen = widgets.SelectionSlider(options=options, index=len(options) - 1, **_look(label))
    if value is not None:
        chosen.value = type(options[0][1])(value)
    return chosen


def choice(options: Iterable[str], value: str) -> Any:
    """A row of buttons. In a menu, JupyterLab would take the arrow keys for its own shortcuts."""
    return widgets.ToggleButtons(options=list(options), value=value, style={"button_width": "auto"})


def parameter_slider(
    name: str, about: Parameter, value: float, ends: tuple[float, float], clock: Clock
) -> Any:
    unit = f" ({clock.worded(about.unit)})" if about.unit else ""
    label = f"{name}: {about.meaning}{unit}" if about.meaning else f"{name}{unit}"
    return slider(label, *ends, value, 1 if about.whole else None, about.log and ends[0] > 0)


def stretch(about: Parameter, values: list[float], wide: bool) -> tuple[float, float]:
    """A useful range round the `values`; if `wide`, it also covers all that is typical."""
    least, most = min(values), max(values)
    usual_low, usual_high = about.typical
    if about.log:
        factor = 100 if about.seed else min(max(math.sqrt(usual_high / usual_low), 3), 30)
        low, high = max(least / factor, 1e-305), min(most * factor, 1e305)
        if not about.seed:  # from a value that ran off, where nothing changes, there is a way back
            low, high = min(low, usual_high), max(high, usual_low)
    else:
        room = max(abs(least), abs(most), (usual_high - usual_low) / 10)
        low, high = least - room, most + room
        unit = 10 * _round_step(low, high)
        low, high = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
        if wide or not about.free:
            low, high = min(least, usual_low), max(most, usual_high)
    return min(max(low, about.low), least), max(min(high, about.high), most)


def move(control: Any, value: float, ends: tuple[float, float]) -> None:
    """Set a slider's value and range at once."""
    if isinstance(control, widgets.FloatLogSlider):
        track = _track(math.log10(ends[0]), math.log10(ends[1]), math.log10(value), control.step)
    else:
        whole = isinstance(control, widgets.IntSlider)
        track = _track(*ends, value, 1 if whole else _round_step(*ends))
    with control.hold_sync():
        # Or the browser would round the value to the old steps, and send that back.
        control.continuous_update = False
        control.max = max(control.max, track["max"])  # in this order, min never passes max
        control.min, control.max, control.step = track["min"], track["max"], track["step"]
        control.value = value
    control.continuous_update = True


def _track(low: float, high: float, value: float, step: float) -> dict[str, float]:
    """Steps that land on `value`: the browser shows the nearest step, whatever the kernel holds."""
    if low < value <= high:
        low = max(value - math.floor((value - low) / step + 1e-9) * step, low)
    return {"min": low, "max": high, "step": step}


def _round_step(low: float, high: float) -> float:
    """1, 2 or 5 times a power of ten, for a few hundred steps."""
    rough = (high - low) / 200 or 1
    power = 10.0 ** math.floor(math.log10(rough))
    return power * max(size for size in (0.5, 1, 2, 5) if size * power <= rough)

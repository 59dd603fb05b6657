"""Time the moves of every open panel's sliders. sliders.py runs it inside a lesson's kernel."""

import gc
import time
from statistics import median
from typing import Any

import ipywidgets as widgets

from epikit.widgets import Panel
from epikit.widgets.controls import SLIDERS, reading

SUSPECTS = 3  # the slowest days are timed again, as any one move may be unlucky


def time_all(peer: Any) -> list[dict[str, Any]]:
    """A row for each last-day slider, and one for all the others. Times are processor ms."""
    panels = [thing for thing in gc.get_objects() if isinstance(thing, Panel) and thing.comm]
    rows, others = [], {}
    for panel in panels:
        for name, control in panel.controls.items():
            if not isinstance(control, SLIDERS):
                continue
            if name.startswith("last"):
                rows.append(worst_day(panel, control) | {"peer": nine_steps(peer)})
            else:
                others[f"{title(panel)}: {name}"] = nine_steps(control)
    if others:
        slowest = max(others, key=others.__getitem__)
        what = f"{len(others)} other sliders, the slowest in {slowest}"
        row = {"median": median(others.values()), "worst": others[slowest], "what": what}
        rows.append(row | {"peer": nine_steps(peer)})
    return rows


def title(panel: Panel) -> str:
    return repr(panel.figure.get_suptitle() or panel.figure.axes[0].get_title("left"))


def move(control: Any, value: Any) -> float:
    before = time.process_time()
    control.value = value
    return 1000 * (time.process_time() - before)


def nine_steps(control: Any) -> float:
    """The median of nine steps towards the slider's farther end."""
    start, values = control.value, stops(control)
    here = min(range(len(values)), key=lambda place: abs(values[place] - start))
    onward = max(values[here + 1 :], values[:here][::-1], key=len)
    times = [move(control, value) for value in onward[:9]]
    control.value = start
    return median(times)


def stops(control: Any) -> list[Any]:
    if isinstance(control, widgets.SelectionSlider):
        return [value for _, value in control.options]
    count = int((control.max - control.min) / control.step) + 1
    places = [control.min + control.step * n for n in range(count)]
    if isinstance(control, widgets.FloatLogSlider):
        return [10**place for place in places]
    return places


def worst_day(panel: Panel, control: Any) -> dict[str, Any]:
    """Step through every day, under each of the panel's choices, such as a country."""
    start, rows = control.value, [every_day(panel, control)]
    for buttons in panel.controls.values():
        if isinstance(buttons, widgets.ToggleButtons):
            chosen = buttons.index
            for index in set(range(len(buttons.options))) - {chosen}:
                buttons.index = index
                rows.append(every_day(panel, control))
                rows[-1]["what"] += f", {buttons.label}"
            buttons.index = chosen
    control.value = start
    return max(rows, key=lambda row: row["worst"])


def every_day(panel: Panel, control: Any) -> dict[str, Any]:
    days = stops(control)
    times = {day: move(control, day) for day in days}
    typical = median(times.values())

    def again(day: Any) -> float:
        control.value = min(set(days) - {day}, key=lambda other: abs(other - day))
        return move(control, day)

    suspects = sorted(days, key=times.__getitem__)[-SUSPECTS:]
    repeated = {day: median([times[day], again(day), again(day)]) for day in suspects}
    control.value = worst = max(repeated, key=repeated.__getitem__)
    what = f"{title(panel)}, {reading(control)}"
    return {"median": typical, "worst": repeated[worst], "what": what}

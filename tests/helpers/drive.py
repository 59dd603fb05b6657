"""Work every control of every open panel. Runs inside a lesson's kernel, or in a test."""

import gc
import io
import warnings

import ipywidgets as widgets
import numpy as np
from PIL import Image

from epikit.widgets import Panel


def ends_of(control):
    if isinstance(control, widgets.FloatLogSlider):
        return [10**control.min, 10**control.max]
    if hasattr(control, "max"):
        return [control.min, control.max]
    if isinstance(control, widgets.SelectionSlider):
        return [control._options_values[0], control._options_values[-1]]
    if hasattr(control, "options"):
        return list(control._options_values)
    return [True, False] if isinstance(control.value, bool) else []


def drive(panel):
    """Take each control to both ends and back, and press each button."""
    for name, control in panel.controls.items():
        before, pictures = control.value, {(bytes(panel.picture.value), panel.status.value)}
        for value in [*ends_of(control), before]:
            with warnings.catch_warnings(record=True, action="always") as caught:
                control.value = value
            where = f"{name} = {value}"
            assert not caught, f"{where}: {caught[0].message}"
            assert not panel.error.value, f"{where}: {panel.error.value}"
            pixels = np.asarray(Image.open(io.BytesIO(panel.picture.value))).astype(int)
            assert (np.ptp(pixels, axis=2) > 40).sum() > 100, f"{where}: the picture is blank"
            pictures.add((bytes(panel.picture.value), panel.status.value))
        assert len(pictures) > 1 or not ends_of(control), f"{name} changes nothing"
    for button in panel.buttons:
        if isinstance(button, widgets.Button):
            button.click()
            assert not panel.error.value, f"{button.description}: {panel.error.value}"


def drive_all():
    panels = [thing for thing in gc.get_objects() if type(thing) is Panel and thing.comm]
    for panel in panels:
        drive(panel)
    return len(panels)

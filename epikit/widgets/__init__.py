"""Sliders. `explore` and `what_if` cover most needs; `Panel` makes any figure live.

controls        labelled sliders and buttons
panel           a figure that follows its controls; panel.js and panel.css run in the browser
without_kernel  the notice and the still picture that a panel leaves when Python has stopped
saved_work      a student's work in a panel, kept between runs
explorer        `explore`, which draws a model_picture
scenarios       `what_if`
"""

from epikit.widgets.controls import choice, date_slider, slider
from epikit.widgets.explorer import explore
from epikit.widgets.panel import Panel, canvas
from epikit.widgets.scenarios import what_if

__all__ = ["Panel", "canvas", "choice", "date_slider", "explore", "slider", "what_if"]

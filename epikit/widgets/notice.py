"""What a panel says when no kernel is behind it. Only the browser can know that."""

from html import escape
from importlib.resources import files

import ipywidgets as widgets

RUN_ALL = "run all the cells"  # no menu is named, as each front end has its own
STOPPED = f"These controls are not live. To bring them back, {RUN_ALL}."
SILENT = f"Python is not answering. If it is busy, wait. If it has stopped, {RUN_ALL}."


def notice() -> widgets.Box:
    """A panel's style and its two messages, which stay hidden while the kernel answers."""
    folder = files(__package__)
    style = folder.joinpath("panel.css").read_text(encoding="utf-8")
    script = folder.joinpath("notice.js").read_text(encoding="utf-8")
    words = widgets.HTML(
        f'<style onload="{escape(script)}">{style}</style>'  # a script tag would never run
        f'<div class="epikit-stopped" style="display: none">{STOPPED}</div>'
        f'<div class="epikit-silent" role="alert" hidden>{SILENT}</div>'
    )
    ping = widgets.Button(description="0", layout={"display": "none"})
    ping.add_class("epikit-ping")
    ping.on_click(_answer)
    return widgets.VBox([words, ping]).add_class("epikit-notice")


def _answer(ping: widgets.Button) -> None:
    ping.description = str(int(ping.description) + 1)

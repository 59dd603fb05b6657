"""A student's work in a panel, kept in a file so that it outlasts the panel and the kernel."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import ipywidgets as widgets
from IPython import get_ipython

from epikit.widgets.panel import paragraphs, request

FOLDER = ".saved-panels"  # handouts leave out whatever starts with a dot
VERSION = 1


class SavedWork(widgets.HBox):
    """A *Start afresh* button and a note, with the file behind them.

    Each notebook has its own files. They are used only when a person runs the cell, so a notebook
    that is run by a program, as it is for tests and marking, always starts afresh.

    Parameters
    ----------
    name : str
        Tells this panel from the notebook's others.
    restore : callable
        Puts the panel back as it was, given what `save` was given, or afresh, given None. It
        raises an error if it cannot make sense of the work.
    """

    def __init__(self, name: str, restore: Callable[[Any], None]) -> None:
        self._restore = restore
        self._path: Path | None = None
        if request().get("content", {}).get("allow_stdin"):  # only a person can answer input()
            notebook = get_ipython().user_ns.get("__vsc_ipynb_file__")  # VS Code's name for it
            notebook = Path(notebook or os.environ.get("JPY_SESSION_NAME", "notebook")).stem
            self._path = Path(FOLDER, f"{notebook}.{quote(name, safe='')}.json").absolute()
        self.button = widgets.Button(description="Start afresh", layout={"flex": "none"})
        self.button.on_click(self._start_afresh)
        self.note = widgets.HTML()
        super().__init__([self.button, self.note])

    def load(self) -> None:
        """Restore the work that was saved, or start afresh if there is none."""
        if self._path is None or not os.path.exists(self._path):
            return self._restore(None)
        try:
            saved = json.loads(self._path.read_text(encoding="utf-8"))
            if saved["version"] != VERSION:
                raise ValueError("it is from another version of the course")
            self._restore(saved["work"])
        except Exception as error:  # whatever is wrong with the file, the panel must open
            self._restore(None)
            with suppress(OSError):  # out of the way of the next save
                self._path.replace(self._path.with_suffix(".unread"))
            self._say(f"⚠ Your work in {FOLDER} could not be read, so this starts afresh: {error}")
        else:
            self._say("This is your work as you left it." if saved["work"] else "")

    def save(self, work: Any) -> None:
        """Keep `work`, which is anything that JSON can hold: choices, and never a file's rows."""
        self._say("")
        if self._path is None:
            return
        draft = self._path.with_suffix(".part")  # so that a crash cannot leave half a file
        try:
            draft.parent.mkdir(exist_ok=True)
            draft.with_name(".gitignore").write_text("*\n", encoding="utf-8")
            draft.write_text(json.dumps({"version": VERSION, "work": work}), encoding="utf-8")
            draft.replace(self._path)
        except OSError as error:
            self._say(f"⚠ This work cannot be saved, so running the cell again loses it: {error}")

    def _start_afresh(self, button: object) -> None:
        self._restore(None)
        self.save(None)

    def _say(self, text: str) -> None:
        self.note.value = paragraphs(text, "epikit-saved")

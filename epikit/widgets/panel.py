"""A figure that follows its controls, redrawing only the parts that move."""

import struct
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from traitlets import validate

from epikit.plots import dress
from epikit.released import ReleasedPanel
from epikit.widgets.controls import SLIDERS, reading
from epikit.widgets.without_kernel import Still, captioned, notice, picture_bundle
from epikit.wording import explained

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"

# Heights in pixels.
SCREEN = 520  # what JupyterLab shows of a notebook on a laptop of 1366 × 768
SLIDER = 24
BUTTONS = 36
TEXT = 56  # two lines
SMALLEST_PICTURE = 260  # below this, the usual figure's labels are hard to read

# By cell: the run of it that made these panels. Widgets live until closed, even when unseen.
_BY_CELL: dict[str, tuple[str, list["Panel"]]] = {}


def canvas(title: str, ylabel: str = "people", xlabel: str | None = None) -> Axes:
    """Axes for a `Panel`, on a figure that pyplot does not know and so never shows twice.

    Parameters
    ----------
    title : str
        The figure's point, in a few words.
    ylabel, xlabel : str, optional
        What the axes measure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = canvas("Cases double every week", xlabel="day")
    >>> ax.get_ylabel()
    'people'
    """
    figure = Figure(figsize=(7.2, 3.4), dpi=100)
    return dress(figure.add_axes((0.11, 0.15, 0.86, 0.75)), title, ylabel, xlabel)


class Panel(ReleasedPanel, widgets.VBox):
    """A picture, its controls and a few lines of text.

    The picture shrinks, if it must, to share a laptop's screen with the controls. A saved or
    exported notebook keeps the last picture, with a line on how to make it live.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        Usually that of a `canvas`.
    controls : dict
        Widgets by name, each shown on a row of its own.
    update : callable
        Gets each control's value by name, and may return text to show. It changes the figure's
        artists that were made with `animated=True`. The rest is redrawn only if an axis changes.
    buttons : sequence of widgets, optional
        Shown side by side under the controls. A control may be among them.

    Attributes
    ----------
    picture, status, error : widgets
        The PNG, the text from `update`, and the last error.
    is_changing : bool
        True inside `changing`, so that an observer can tell code's moves from the user's.

    Examples
    --------
    >>> from epikit.widgets import slider
    >>> ax = canvas("A straight line")
    >>> (line,) = ax.plot([0, 1], [0, 1], animated=True)
    >>> def update(slope):
    ...     line.set_ydata([0, slope])
    ...     return f"It ends at {slope}."
    >>> panel = Panel(ax.figure, {"slope": slider("slope", 0, 1, 0.5)}, update)
    >>> panel.controls["slope"].value = 0.25
    >>> line.get_ydata()
    [0, 0.25]
    """

    children: tuple[Any, ...]

    def __init__(
        self,
        figure: Any,
        controls: Mapping[str, Any],
        update: Callable[..., str | None],
        buttons: Sequence[Any] = (),
    ) -> None:
        self.figure = figure
        self.controls = dict(controls)
        self.buttons = list(buttons)
        self.is_changing = False
        self._update: Callable[..., str | None] | None = update
        self._canvas: Any = FigureCanvasAgg(figure)
        self._background: Any = None
        self._axes_drawn: list[Any] = []
        self._stills: list[Still] = []

        fitted = {"max_width": "100%", "object_fit": "contain", "object_position": "left"}
        self.picture = widgets.Image(format="png", layout=fitted)
        self.status = widgets.HTML()
        self.error = widgets.HTML()
        self._notice = notice()
        self._button_row = widgets.HBox(self.buttons, layout={"flex_flow": "row wrap"})
        super().__init__(layout={"max_width": "720px"})
        self.add_class("epikit-panel")
        self._lay_out()

        self.redraw()  # unguarded, so that a mistake in the first picture raises in the cell
        for control in self.controls.values():
            control.observe(self.refresh, "value")
        self._replace_those_of_the_last_run()

    def _lay_out(self) -> None:
        rows = [one for one in self.controls.values() if one not in self.buttons]
        # The text comes last: its height varies, and must not move a slider under the hand.
        self.children = (self.picture, *rows, self._button_row, self.status, self.error)
        if rows:
            controls = sum(SLIDER if isinstance(row, SLIDERS) else BUTTONS for row in rows)
            room = SCREEN - TEXT - controls - (BUTTONS if self.buttons else 0)
            self.picture.layout.max_height = f"{max(room, SMALLEST_PICTURE)}px"

    @validate("children")
    def _keep_the_notice(self, proposal: Any) -> tuple[Any, ...]:
        """Even in a subclass that lays itself out."""
        others = [child for child in proposal.value if child is not self._notice]
        return (*others, self._notice) if others else ()

    def add_control(self, name: str, control: Any) -> None:
        """Show one more control, under the others, whose owner sees to the redrawing."""
        self.controls[name] = control
        self._lay_out()

    def refresh(self, change: object = None) -> None:
        """Redraw, showing any error here: Jupyter would hide one raised in a callback."""
        with self.changing():
            pass

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Set several controls, and redraw once at the end."""
        if self.is_changing:
            yield
            return
        self.is_changing = True
        try:
            yield
            self.redraw()
            self.error.value = ""
        except Exception as error:
            self.error.value = paragraphs(f"⚠ {explained(error)}", "epikit-error")
        finally:
            self.is_changing = False
        for still in self._stills:
            still.follow()

    def redraw(self) -> None:
        """Bring the picture and the text up to date. A subclass may draw in its own way."""
        if self._update is None:
            return
        values = {name: control.value for name, control in self.controls.items()}
        with np.errstate(all="ignore"):
            text = self._update(**values)
            self._draw_what_stays()
            self._draw_what_moves()
        self.picture.value = to_png(np.asarray(self._canvas.buffer_rgba()))
        self.status.value = paragraphs(text or "", "epikit-status")

    def _draw_what_stays(self) -> None:
        axes = [(ax.viewLim.bounds, ax.get_yscale()) for ax in self.figure.axes]
        if axes == self._axes_drawn:
            self._canvas.restore_region(self._background)
        else:
            self._canvas.draw()
            self._background = self._canvas.copy_from_bbox(self.figure.bbox)
            self._axes_drawn = axes

    def _draw_what_moves(self) -> None:
        for ax in self.figure.axes:
            moving = [artist for artist in ax.get_children() if artist.get_animated()]
            for artist in sorted(moving, key=lambda artist: artist.get_zorder()):
                ax.draw_artist(artist)

    def _view(self) -> dict[str, Any]:
        return {WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": self.model_id}}

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        # Where widgets cannot run (GitHub, or before the kernel starts) the picture stands in.
        picture = picture_bundle(captioned(bytes(self.picture.value)))
        words = {"text/plain": "Sliders: run this cell in JupyterLab to move them."}
        return self._view() | picture | words

    def _ipython_display_(self, **options: Any) -> None:
        in_jupyterlab = "deletedCells" in request().get("metadata", {})  # only it sends that
        if self.is_closed:
            print("This panel was closed when the cell that made it ran again.")
        elif in_jupyterlab:
            display(self._view() | {"text/plain": ""}, raw=True)
            self._stills.append(Still(self._look))
        else:
            display(self._repr_mimebundle_(), raw=True)

    def _look(self) -> tuple[bytes, str]:
        """The picture, and in HTML the settings and the text that go with it."""
        settings = " · ".join(filter(None, map(reading, self.controls.values())))
        words = paragraphs(settings, "epikit-settings") + self.status.value + self.error.value
        return bytes(self.picture.value), words.replace('class="epikit-', 'class="still-')

    def _replace_those_of_the_last_run(self) -> None:
        metadata = request().get("metadata", {})
        cell = metadata.get("cellId") or metadata.get("colab", {}).get("cell_id")
        if not cell:
            return
        this_run = request()["header"]["msg_id"]
        last_run, panels = _BY_CELL.get(cell, ("", []))
        if last_run != this_run:
            while panels:
                panels.pop().close()
        _BY_CELL[cell] = (this_run, [*panels, self])

    @property
    def is_closed(self) -> bool:
        """Whether the panel has been closed, as it is when its cell runs again."""
        return self._update is None

    def close(self) -> None:
        """Give back the figure's memory, and close every widget inside."""
        if getattr(self, "comm", None) is None:
            return
        for control in self.controls.values():
            control.unobserve_all()
        while self._stills:
            self._stills.pop().cancel()
        self._update = self._background = self._canvas = self.figure = None
        self.picture.value = b""
        for child in (*self.children, self._button_row):
            _close(child)
        # IPython's `Out` keeps a closed panel, and its buttons' callbacks would keep the figure.
        self.children = self._button_row.children = ()
        self.controls = {}
        self.buttons = []
        self.layout.close()
        super().close()


def request() -> dict[str, Any]:
    """The message that the kernel is answering. Outside a kernel, it is empty."""
    kernel: Any = getattr(get_ipython(), "kernel", None)
    return kernel.get_parent() if hasattr(kernel, "get_parent") else {}


def _close(widget: Any) -> None:
    looks = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in [*getattr(widget, "children", ()), *looks]:
        if part is not None:
            _close(part)
    widget.close()


def paragraphs(text: str, css_class: str) -> str:
    if not text:
        return ""
    lines = "<br>".join(escape(line) for line in text.splitlines())
    style = "line-height: 1.5; padding: 0.3em 0"
    return f'<div class="{css_class} mathjax_ignore" style="{style}">{lines}</div>'


def rescale(ax: Axes, tallest: float) -> None:
    """Keep a curve of this height in view, moving the axis (which is slow) as seldom as can be."""
    top = ax.get_ylim()[1]
    log = ax.get_yscale() == "log"
    most_slack, headroom = (1000, 10) if log else (6, 1.6)
    if 0 < tallest < 1e100 and not top / most_slack < tallest <= top:
        top = headroom * tallest
    ax.set_ylim(min(0.5, top / most_slack) if log else 0, top)


def to_png(rgba: np.ndarray) -> bytes:
    """Pillow's writer tries filters on every row, which would take most of a slider's move."""
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # a leading zero means "no filter"
    rows[:, 1:] = rgba.reshape(height, -1)
    header = b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)  # 8-bit RGBA
    pixels = b"IDAT" + zlib.compress(rows.data, 1)
    png = b"\x89PNG\r\n\x1a\n"
    for chunk in (header, pixels, b"IEND"):  # four letters, then the data
        png += struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return png

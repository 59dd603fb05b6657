"""What a panel shows when no kernel is behind it: a notice, or else a still picture.

JupyterLab saves only the widgets that are live. So the first save after a restart or a reopening
loses them, and an HTML export needs the internet to draw them. Ordinary outputs have neither fault.
"""

import asyncio
import base64
import io
from collections.abc import Callable
from html import escape
from importlib.resources import files

import ipywidgets as widgets
from IPython.display import display
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

# No menu is named, as each front end has its own.
STOPPED = "These controls are not live. To bring them back, run all the cells."
SILENT = "Python is not answering. If it is busy, wait. If it has stopped, run all the cells."
STILL = "A still picture. For its controls, run all the cells of the notebook."
REST = 0.3  # seconds without a move, after which the still picture catches up

# Three outputs follow one another: the widgets, the picture, and the words with this style.
# Either the first is shown or the other two, so "model not found" never is.
_STYLE = """<style>
.jp-OutputArea-child:has(+ * + * > * > .epikit-still):not(:has(.epikit-panel)),
.jp-OutputArea-child:has(.epikit-panel) + :has(+ * > * > .epikit-still),
.jp-OutputArea-child:has(.epikit-panel) + * + :has(> * > .epikit-still) {
    display: none !important;
}
</style>"""


def notice() -> widgets.Box:
    """A panel's style and its two messages, which only the browser knows when to show."""
    folder = files(__package__)
    style = folder.joinpath("panel.css").read_text(encoding="utf-8")
    script = folder.joinpath("panel.js").read_text(encoding="utf-8")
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


class Still:
    """Two outputs under a panel's widgets. `look` gives the panel's PNG, and its words as HTML."""

    def __init__(self, look: Callable[[], tuple[bytes, str]]) -> None:
        self._look = look
        self._waiting: asyncio.TimerHandle | None = None
        self._outputs = [display(one, raw=True, display_id=True) for one in self._bundles()]

    def _bundles(self) -> list[dict[str, str]]:
        png, words = self._look()
        html = f'{_STYLE}<div class="epikit-still">{words}<i>{STILL}</i></div>'
        return [picture_bundle(png), {"text/html": html, "text/plain": STILL}]

    def follow(self) -> None:
        """Catch up with the panel once it rests: doing so at every move would slow a drag."""
        self.cancel()
        try:
            self._waiting = asyncio.get_running_loop().call_later(REST, self._catch_up)
        except RuntimeError:  # a thread of the user's own has no loop
            self._catch_up()

    def cancel(self) -> None:
        if self._waiting is not None:
            self._waiting.cancel()

    def _catch_up(self) -> None:
        for output, bundle in zip(self._outputs, self._bundles(), strict=True):
            output.update(bundle, raw=True)


def picture_bundle(png: bytes) -> dict[str, str]:
    if not png:
        return {"text/plain": ""}
    return {"image/png": base64.b64encode(png).decode()}


def captioned(png: bytes) -> bytes:
    """The picture with the line on how to make it live, for where only one output is kept."""
    if not png:
        return png
    picture = Image.open(io.BytesIO(png))
    line_height = 24
    taller = Image.new("RGB", (picture.width, picture.height + line_height), "white")
    taller.paste(picture)
    font = ImageFont.truetype(findfont("DejaVu Sans"), 12)
    ImageDraw.Draw(taller).text((8, picture.height + 4), STILL, fill="#595959", font=font)
    saved = io.BytesIO()
    taller.save(saved, "PNG", compress_level=1)
    return saved.getvalue()

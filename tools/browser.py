"""Drive lessons in a real JupyterLab and Chromium, for the tests and for screenshots."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from playwright.sync_api import Browser, Error, Locator, Page, expect, sync_playwright

import epikit.classroom

PATIENCE = 180  # seconds; generous, because every wait ends as soon as its condition holds
TALL = (1200, 1100)
LAPTOP = (1366, 768)
IN_VIEW = 520  # pixels of notebook that such a screen shows
LEGIBLE = 0.75  # of its size, the least to which a picture may shrink
SETTINGS = Path(epikit.classroom.__file__).with_name("lab_settings.json")
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"


class NoBrowserError(Exception):
    """Neither Chromium, Chrome nor Edge would start."""


@contextmanager
def chromium() -> Iterator[Browser]:
    """The browser named by EPIKIT_BROWSER, or else the first of Chromium's family that starts."""
    on_path = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    choices: list[dict[str, Any]] = [{"executable_path": path} for path in on_path]
    choices += [{"channel": "chrome"}, {"channel": "msedge"}, {}]
    if named := os.environ.get("EPIKIT_BROWSER"):
        choices = [{"executable_path": named}]
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        reasons = []
        for choice in choices:
            try:
                browser = playwright.chromium.launch(
                    args=["--disable-gpu", "--disable-quic"], **choice
                )
            except Error as error:
                reasons.append(error.message.splitlines()[0])
                continue
            with browser:
                yield browser
            return
    raise NoBrowserError(
        f"No browser: install Chromium or Chrome, or set EPIKIT_BROWSER to one. ({reasons[0]})"
    )


@contextmanager
def serving(command: list[str], variables: dict[str, str]) -> Iterator[str]:
    """Run a command that starts JupyterLab, and give the address that it prints."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        with log.open("wb") as output:
            server = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=os.environ | {"JUPYTER_RUNTIME_DIR": scratch} | variables,
            )
        try:
            deadline = time.monotonic() + PATIENCE
            while not (found := re.search(rb"(http://\S+token=\w+)\s", log.read_bytes())):
                if server.poll() is not None or time.monotonic() > deadline:
                    said = log.read_text(encoding="utf-8", errors="replace")
                    raise RuntimeError(f"JupyterLab did not start:\n{said}")
                time.sleep(0.1)
            yield found[1].decode()
        finally:
            if os.name == "nt":  # there, ending a process leaves its children running
                subprocess.run(["taskkill", "/T", "/F", "/PID", str(server.pid)])
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(30)
            server.kill()


@dataclass
class Lab:
    """A running JupyterLab that serves a copy of the lessons in `folder`."""

    browser: Browser
    folder: Path
    address: str

    def write(self, name: str, *cells: str) -> str:
        """Make a notebook of these code cells, and give its name."""
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)
        return name

    @contextmanager
    def open(self, name: str, screen: tuple[int, int] = TALL) -> Iterator[Page]:
        """A page of this width and height that shows the notebook, with its kernel ready."""
        server, _, rest = self.address.partition("/lab")
        token = rest.partition("?")[2]
        width, height = screen
        with self.browser.new_context(viewport={"width": width, "height": height}) as context:
            page = context.new_page()
            page.set_default_timeout(PATIENCE * 1000)
            page.goto(f"{server}/lab/tree/{quote(name)}?{token}&reset")
            wait_for_kernel(page)
            yield page
            page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")


@contextmanager
def jupyterlab(
    browser: Browser, folder: Path, dark: bool = False, plain: bool = False
) -> Iterator[Lab]:
    """`epikit lab FOLDER`, apart from the user's own settings.

    If `plain`, it is `jupyter lab`, without even the settings that come with the kit.
    """
    settings = {
        # Draw every cell, and not only those on the screen.
        "notebook-extension/tracker": {"windowingMode": "none", "scrollPastEnd": False},
        "apputils-extension/themes": {"theme": f"JupyterLab {'Dark' if dark else 'Light'}"},
        "docmanager-extension/plugin": {"autosave": False},
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        for plugin, values in settings.items():
            path = Path(home, "lab/user-settings/@jupyterlab", f"{plugin}.jupyterlab-settings")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(values), encoding="utf-8")
        config = {"LabApp": {"expose_app_in_browser": True, "app_settings_dir": home}}
        Path(home, "jupyter_server_config.json").write_text(json.dumps(config), encoding="utf-8")
        if plain:
            program = ["jupyterlab", "--ip=127.0.0.1", "--allow-root"]
        else:
            program = ["epikit", "lab"]
            # The installed copy of the settings is only as new as the last pip install.
            shutil.copy(SETTINGS, Path(home, "overrides.json"))
        command = [sys.executable, "-m", *program, str(folder), "--no-browser", "--port=0"]
        with serving(command, {"JUPYTER_CONFIG_DIR": home, "JUPYTER_DATA_DIR": home}) as address:
            yield Lab(browser, folder, address)


def wait_for_kernel(page: Page) -> None:
    """Wait until a page that is loading shows its notebook, connected."""
    page.wait_for_function(
        f"""() => {NOTEBOOK}?.isRevealed && !document.querySelector('#jupyterlab-splash')
            && {NOTEBOOK}.sessionContext?.session?.kernel?.connectionStatus === 'connected'"""
    )


def run_all(page: Page) -> None:
    """Run > Run All Cells, and wait until the widgets are drawn."""
    page.evaluate(
        """() => {
            window.finished = false;
            jupyterapp.commands.execute('notebook:run-all-cells')
                .finally(() => { window.finished = true; });
        }"""
    )
    page.wait_for_function("window.finished", timeout=5 * PATIENCE * 1000, polling=250)
    expect(page.get_by_text("Loading widget...")).to_have_count(0)
    page.wait_for_function(
        "[...document.querySelectorAll('.jp-OutputArea img')].every(picture => picture.complete)"
    )


def run_cell(page: Page, index: int) -> str:
    """Run one cell, and give what it prints."""
    printed = page.evaluate(
        f"""async index => {{
            const notebook = {NOTEBOOK}.content;
            notebook.activeCellIndex = index;
            await jupyterapp.commands.execute('notebook:run-cell');
            return notebook.widgets[index].model.outputs.toJSON()[0]?.text;
        }}""",
        index,
    )
    return (printed or "").strip()


def run_as_first_cell(page: Page, code: str) -> None:
    """Type `code` over the first cell, and run it."""
    page.evaluate(f"code => {NOTEBOOK}.model.cells.get(0).sharedModel.setSource(code)", code)
    run_cell(page, 0)


def ask(page: Page, code: str) -> str:
    """Run `code` in the notebook's kernel, but in no cell. Gives what it prints, or its error."""
    return page.evaluate(
        f"""async code => {{
            let text = '';
            const run = {NOTEBOOK}.sessionContext.session.kernel.requestExecute({{code}});
            run.onIOPub = ({{content}}) => {{ text += content.text ?? content.evalue ?? ''; }};
            await run.done;
            return text.trim();
        }}""",
        code,
    )


def unfold(page: Page) -> None:
    """View > Expand All Headings."""
    page.evaluate("jupyterapp.commands.execute('notebook:expand-all-headings')")


def save(page: Page) -> None:
    """File > Save."""
    page.evaluate(f"{NOTEBOOK}.context.save()")


def panels_on(page: Page) -> list[Locator]:
    """Every live panel but the workbench, which is a page in itself."""
    return page.locator(".epikit-panel:not(.epikit-workbench)").all()


def measure(panel: Locator) -> dict[str, float]:
    """Pixels down to a panel's last control and to its text's end, and its picture's scale."""
    return panel.evaluate(
        """panel => {
            const box = panel.getBoundingClientRect();
            const parts = [...panel.querySelectorAll('img, .widget-slider, button, input')]
                .filter(part => part.getClientRects().length);  // a hidden one says it is at 0
            const bottom = Math.max(...parts.map(part => part.getBoundingClientRect().bottom));
            const picture = panel.querySelector('img');
            const scale = Math.min(
                picture.height / picture.naturalHeight, picture.width / picture.naturalWidth);
            return {controls: bottom - box.top, text: box.height, scale};
        }"""
    )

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

from playwright.sync_api import Browser, Error, Page, expect, sync_playwright

PATIENCE = 180  # seconds; generous, because every wait ends as soon as its condition holds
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

    @contextmanager
    def open(self, name: str) -> Iterator[Page]:
        """A page that shows the notebook as stored, with its kernel ready."""
        server, _, rest = self.address.partition("/lab/")
        token = rest.partition("?")[2]
        with self.browser.new_context(viewport={"width": 1200, "height": 1100}) as context:
            page = context.new_page()
            page.set_default_timeout(PATIENCE * 1000)
            page.goto(f"{server}/lab/tree/{quote(name)}?{token}&reset")
            page.wait_for_function(
                f"""name => {NOTEBOOK}?.context?.path === name && {NOTEBOOK}.isRevealed
                    && {NOTEBOOK}.sessionContext.session?.kernel?.connectionStatus === 'connected'
                    && !document.querySelector('#jupyterlab-splash')""",
                arg=name,
            )
            yield page
            page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")


@contextmanager
def jupyterlab(browser: Browser, folder: Path, dark: bool = False) -> Iterator[Lab]:
    """`epikit lab FOLDER`, apart from the user's own settings."""
    settings = {
        # Draw every cell, and not only those on the screen.
        "notebook-extension/tracker": {"windowingMode": "none", "scrollPastEnd": False},
        "apputils-extension/notification": {"fetchNews": "false"},
        "apputils-extension/themes": {"theme": f"JupyterLab {'Dark' if dark else 'Light'}"},
        "docmanager-extension/plugin": {"autosave": False},
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        for plugin, values in settings.items():
            path = Path(home, "lab/user-settings/@jupyterlab", f"{plugin}.jupyterlab-settings")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(values), encoding="utf-8")
        Path(home, "jupyter_server_config.json").write_text(
            json.dumps({"LabApp": {"expose_app_in_browser": True}}), encoding="utf-8"
        )
        command = [sys.executable, "-m", "epikit", "lab", str(folder), "--no-browser", "--port=0"]
        with serving(command, {"JUPYTER_CONFIG_DIR": home, "JUPYTER_DATA_DIR": home}) as address:
            yield Lab(browser, folder, address)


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

"""Run a lesson in JupyterLab and photograph it: python tools/screenshot.py NOTEBOOK FOLDER"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from tools.browser import (
    IN_VIEW,
    LAPTOP,
    LEGIBLE,
    TALL,
    NoBrowserError,
    chromium,
    jupyterlab,
    measure,
    panels_on,
    run_all,
    unfold,
)

OVERLAP = 80  # pixels shared by one screenshot and the next


def photograph(page: Page, folder: Path, stem: str) -> None:
    page.evaluate("jupyterapp.shell.collapseLeft()")
    page.wait_for_timeout(1000)  # let the layout and the equations settle
    scroller = page.locator(".jp-NotebookPanel .jp-WindowedPanel-outer")
    height, total = scroller.evaluate("e => [e.clientHeight, e.firstElementChild.scrollHeight]")
    folder.mkdir(parents=True, exist_ok=True)
    for number, top in enumerate(range(0, total - OVERLAP, height - OVERLAP), start=1):
        scroller.evaluate("(e, top) => { e.scrollTop = top; }", top)
        path = folder / f"{stem}_{number:02}.png"
        scroller.screenshot(path=path)
        print(path)


def photograph_panels(page: Page, folder: Path, stem: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, panel in enumerate(panels_on(page), start=1):
        path = folder / f"{stem}_panel_{number}.png"
        panel.screenshot(path=path)
        size = measure(panel)
        print(
            f"{path}: controls end at {size['controls']:.0f} px, text at {size['text']:.0f} px; "
            f"picture at {size['scale']:.0%}"
        )
        if size["controls"] > IN_VIEW or size["scale"] < LEGIBLE:
            print(f"  It does not fit: the limits are {IN_VIEW} px and {LEGIBLE:.0%}.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Run a lesson and save screenshots of it.")
    parser.add_argument("notebook", type=Path)
    parser.add_argument("folder", type=Path, help="where to put the screenshots")
    parser.add_argument("--dark", action="store_true", help="use JupyterLab's dark theme")
    parser.add_argument(
        "--panels", action="store_true", help="only the panels, measured on a laptop's screen"
    )
    options = parser.parse_args()
    if not options.notebook.is_file():
        parser.error(f"there is no notebook {options.notebook}")
    screen, shoot = TALL, photograph
    if options.panels:
        screen, shoot = LAPTOP, photograph_panels
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as copy:
        shutil.copy(options.notebook, copy)
        with (
            chromium() as browser,
            jupyterlab(browser, Path(copy), options.dark) as lab,
            lab.open(options.notebook.name, screen) as page,
        ):
            unfold(page)
            run_all(page)
            shoot(page, options.folder, options.notebook.stem + "_dark" * options.dark)


if __name__ == "__main__":
    try:
        main()
    except NoBrowserError as error:
        sys.exit(str(error))

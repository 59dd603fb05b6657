"""Every lesson, as a student meets it: in JupyterLab, in a real browser."""

import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

import epikit as ek
from tests.helpers.paths import NOTEBOOKS
from tools.browser import (
    IN_VIEW,
    LAPTOP,
    LEGIBLE,
    NOTEBOOK,
    jupyterlab,
    measure,
    panels_on,
    run_all,
    run_cell,
    save,
)

LESSONS = sorted(NOTEBOOKS.glob("*.ipynb"))
PIXELS = """picture => {
    if (!picture.complete || !picture.naturalWidth) return null;
    const canvas = document.createElement('canvas');
    [canvas.width, canvas.height] = [picture.naturalWidth, picture.naturalHeight];
    canvas.getContext('2d').drawImage(picture, 0, 0);
    return canvas.toDataURL();
}"""

HOW_TO_REVIVE = "run all the cells"
# A panel that is quick to make. Its function is slow when told, and counts its calls.
SMALL_PANEL = """
import time, pandas as pd, epikit as ek
from epikit.widgets import slider
calls, pause = [], 0
def line(slope):
    calls.append(slope)
    time.sleep(pause)
    return pd.DataFrame({"total": [0, slope]}), f"It ends at {slope}."
panel = ek.what_if(line, "A line", top=100, slope=slider("slope", 0, 100, 50, step=1))
panel
"""


def write(lab, name, *cells):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, lab.folder / name)
    return name


def pictures_on(page):
    return page.locator(".jp-OutputArea img:visible")


def seen(page, words):
    """Where these words can be read in an output."""
    return page.locator(".jp-OutputArea").get_by_text(words).locator("visible=true")


def save_at_rest(page):
    page.wait_for_timeout(1000)  # a still picture catches up once its panel rests
    save(page)


def errors(page):
    shown = page.locator("[data-mime-type='application/vnd.jupyter.stderr'], .epikit-error")
    failed_widgets = page.locator(".jp-OutputArea").get_by_text("Error displaying widget")
    texts = shown.all_inner_texts() + failed_widgets.all_inner_texts()
    return [text for text in texts if text.strip()]


def move_slider(page, panel):
    picture = panel.locator("img.widget-image").element_handle()
    picture.scroll_into_view_if_needed()
    before = page.wait_for_function(PIXELS, arg=picture).json_value()
    handle = panel.get_by_role("slider").first
    at_top = float(handle.get_attribute("aria-valuenow")) >= float(
        handle.get_attribute("aria-valuemax")
    )
    for _ in range(3):
        handle.press("ArrowLeft" if at_top else "ArrowRight")
    page.wait_for_function(
        f"([picture, before]) => ![null, before].includes(({PIXELS})(picture))",
        arg=[picture, before],
        polling=250,
    )


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_lesson_shows_pictures_then_runs_with_live_sliders(lab, lesson):
    cells = nbformat.read(lab.folder / lesson.name, as_version=4).cells
    stored = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    pictures = sum("image/png" in data for data in stored)
    folded = sum(  # until their cell runs, as they would give away a prediction
        "image/png" in output.get("data", {})
        for cell in cells
        if cell.metadata.get("jupyter", {}).get("outputs_hidden")
        for output in cell.outputs
    )
    advice = f"run python tools/refresh.py notebooks/{lesson.name}"
    assert pictures, advice
    assert not any("widget-view" in kind for data in stored for kind in data), advice

    with lab.open(lesson.name, LAPTOP) as page:
        shown = page.locator(".jp-OutputArea .jp-RenderedImage img")
        expect(shown).to_have_count(pictures - folded)
        page.wait_for_function(PIXELS, arg=shown.first.element_handle())
        expect(page.get_by_text("model not found")).to_have_count(0)

        run_all(page)
        assert errors(page) == []
        expect(pictures_on(page)).to_have_count(pictures)
        panels = page.locator(".epikit-panel", has=page.get_by_role("slider")).all()
        code = "".join(cell.source for cell in cells if cell.cell_type == "code")
        assert panels or "explore(" not in code, "the sliders did not appear"
        for panel in panels:
            move_slider(page, panel)
        for panel in panels_on(page):
            size = measure(panel)
            assert size["controls"] <= IN_VIEW, f"too tall: {panel.inner_text()}"
            assert size["scale"] >= LEGIBLE, f"too small to read: {panel.inner_text()}"
        assert errors(page) == []
        expect(seen(page, HOW_TO_REVIVE).filter(has_text="controls")).to_have_count(0)
        expect(page.get_by_text("Jupyter news")).to_have_count(0)
        live = page.locator(".epikit-panel").count()
        if lesson.stem != "01_sir":
            return
        save(page)

    with lab.open(lesson.name, LAPTOP) as tomorrow:
        expect(seen(tomorrow, "controls are not live")).to_have_count(live)
        expect(pictures_on(tomorrow)).to_have_count(pictures)
        expect(tomorrow.get_by_text("model not found")).to_have_count(0)


def move_and_save(page):
    """Run SMALL_PANEL, move it by a step and save. Gives the picture's pixels."""
    run_all(page)
    page.get_by_role("slider").press("ArrowRight")
    expect(seen(page, "It ends at 51.")).to_have_count(1)
    save_at_rest(page)
    return pictures_on(page).evaluate(PIXELS)


def shows(page, pixels, line):
    """The page has that one picture, its text, and a `line` on how to make it live."""
    expect(seen(page, line)).to_contain_text(HOW_TO_REVIVE)
    expect(seen(page, "It ends at 51.")).to_have_count(1)
    expect(pictures_on(page)).to_have_count(1)
    picture = pictures_on(page).element_handle()
    assert page.wait_for_function(PIXELS, arg=picture).json_value() == pixels
    expect(seen(page, "model not found")).to_have_count(0)


def test_the_last_picture_outlives_its_kernel_without_the_kits_settings(browser, tmp_path):
    with jupyterlab(browser, tmp_path, plain=True) as lab:
        name = write(lab, "tomorrow.ipynb", SMALL_PANEL)
        with lab.open(name) as page:
            last = move_and_save(page)
        assert "widgets" not in nbformat.read(lab.folder / name, 4).metadata
        with lab.open(name) as page:
            expect(page.get_by_text("model not found")).to_have_count(1)  # there, but hidden
            shows(page, last, "A still picture")


def test_the_last_picture_outlives_its_kernel_however_the_notebook_is_opened(lab):
    name = write(lab, "tomorrow.ipynb", SMALL_PANEL)
    with lab.open(name) as page:
        last = move_and_save(page)
        # What File > Save and Export Notebook As > HTML asks for, with and without its tick.
        exports = [
            page.evaluate("async address => (await fetch(address)).text()", address)
            for address in (f"/nbconvert/html/{name}", f"/nbconvert/html/{name}?sanitize_html=true")
        ]
    command = [sys.executable, "-m", "nbconvert", "--to=html", "--stdout", lab.folder / name]
    exports.append(subprocess.run(command, capture_output=True, check=True).stdout.decode())
    for html in exports:
        with lab.browser.new_context(offline=True) as context:
            page = context.new_page()
            page.set_content(html)
            shows(page, last, "A still picture")

    with lab.open(name) as page:
        shows(page, last, "controls are not live")
        save(page)  # JupyterLab now drops the widgets' state, as they are not live
    with lab.open(name) as page:
        expect(page.get_by_text("model not found")).to_have_count(1)
        shows(page, last, "A still picture")

    handed_in = nbformat.read(lab.folder / name, 4)
    handed_in.cells[0].source += "# Changed elsewhere, so that Jupyter does not trust it."
    nbformat.write(handed_in, lab.folder / "untrusted.ipynb")
    with lab.open("untrusted.ipynb") as page:
        shows(page, last, "A still picture")
        run_all(page)
        expect(seen(page, "It ends at 50.")).to_have_count(1)
        expect(seen(page, HOW_TO_REVIVE)).to_have_count(0)


def test_a_slider_says_what_to_do_when_its_kernel_is_busy_restarted_or_gone(lab):
    with lab.open(write(lab, "gone.ipynb", SMALL_PANEL)) as page:
        run_all(page)
        page.get_by_role("slider").press("ArrowRight")
        expect(seen(page, "It ends at 51.")).to_have_count(1)
        page.wait_for_timeout(3500)  # longer than the panel waits for an answer
        assert seen(page, HOW_TO_REVIVE).count() == 0

        page.evaluate(f"{NOTEBOOK}.sessionContext.restartKernel()")
        expect(seen(page, "controls are not live")).to_contain_text(HOW_TO_REVIVE)
        run_all(page)
        expect(seen(page, "It ends at 50.")).to_have_count(1)
        expect(seen(page, HOW_TO_REVIVE)).to_have_count(0)

        kernel = f"{NOTEBOOK}.sessionContext.session.kernel"
        page.evaluate(f"{kernel}.requestExecute({{code: 'pause = 6'}}).done")
        page.get_by_role("slider").press("ArrowRight")
        page.wait_for_timeout(1000)
        page.get_by_role("slider").click()
        expect(seen(page, "Python is not answering")).to_contain_text("If it is busy, wait")
        expect(seen(page, "Python is not answering")).to_have_count(0)

        page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
        page.get_by_role("slider").press("ArrowRight")
        expect(seen(page, "Python is not answering")).to_contain_text(HOW_TO_REVIVE)


def test_a_fast_drag_ends_on_its_last_value_and_builds_no_queue(lab):
    report = "import base64\nprint(len(calls), base64.b64encode(panel.picture.value).decode())"
    with lab.open(write(lab, "drag.ipynb", SMALL_PANEL, "pause = 0.5", report)) as page:
        run_all(page)
        track = page.locator(".noUi-base").bounding_box()
        page.get_by_role("slider").hover()
        page.mouse.down()
        started = time.monotonic()
        for x in (track["x"], track["x"] + track["width"] + 10):
            page.mouse.move(x, track["y"], steps=40)
        page.mouse.up()
        seconds = time.monotonic() - started
        expect(seen(page, "It ends at 100.")).to_have_count(1)
        calls, png = run_cell(page, 2).split()
        # One at a time while the hand moves, and one more for where it stopped.
        assert int(calls) - 2 <= seconds / 0.5 + 2
        assert page.evaluate(
            """async png => {
                const shown = await fetch(document.querySelector('.epikit-panel img').src);
                const bytes = new Uint8Array(await shown.arrayBuffer());
                return Array.from(bytes, byte => String.fromCharCode(byte)).join('') === atob(png);
            }""",
            png,
        )


# What the browser makes of a message depends on the order of its keys. That is the order of a set,
# which differs from one kernel to the next, so the test chooses it.
IN_ORDER = """
import ipywidgets
from tests.helpers.paths import NOTEBOOKS
send_state = ipywidgets.Widget.send_state
def in_order(widget, key=None):
    send_state(widget, sorted(key, reverse=backwards) if isinstance(key, set) else key)
ipywidgets.Widget.send_state = in_order
"""


@pytest.mark.parametrize("backwards", [False, True])
def test_buttons_put_the_sliders_exactly_where_they_say(lab, backwards):
    """A slider whose range moves must not send back its value rounded to the old steps."""
    name = write(
        lab,
        f"buttons_{backwards}.ipynb",
        f"backwards = {backwards}{IN_ORDER}"
        "import epikit as ek\n"
        "known = ek.load('covid19', 'Italy').loc[:'2020-04-10']\n"
        "guess = ek.BirthDeath(a=0.8, b=0.05, mu=0.05, I0=0.2)\n"
        "panel = ek.explore(guess, known)\n"
        "panel",
        "print(*(panel.controls[name].value for name in ['a', 'b', 'mu', 'I0']))",
    )
    best = ek.fit(ek.BirthDeath, ek.load("covid19", "Italy").loc[:"2020-04-10"]).params
    with lab.open(name) as page:
        run_all(page)
        for button, shown, values in [
            ("Best fit", "1.098", list(best)),
            ("Reset", "0.8", [0.8, 0.05, 0.05, 0.2]),
        ]:
            page.get_by_role("button", name=button, exact=True).click()
            expect(page.locator(".widget-readout").first).to_have_text(shown)
            run_cell(page, 1)  # a round trip, in which any echo reaches the kernel
            assert list(map(float, run_cell(page, 1).split())) == pytest.approx(values, rel=1e-5)
        page.get_by_role("slider").first.press("ArrowRight")
        expect(page.locator(".widget-readout").first).not_to_have_text("0.8")
        assert float(run_cell(page, 1).split()[0]) > 0.8

"""Panels as a student meets them: in JupyterLab, in a real browser."""

import time

import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect

import epikit as ek
from tests.helpers.paths import NOTEBOOKS
from tools.browser import (
    IN_VIEW,
    LAPTOP,
    LEGIBLE,
    NOTEBOOK,
    ask,
    jupyterlab,
    measure,
    panels_on,
    run_all,
    run_as_first_cell,
    run_cell,
    save,
    unfold,
    wait_for_kernel,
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


@pytest.fixture(scope="module")
def page(lab):
    """One notebook and one kernel, for the tests that need only a cell."""
    with lab.open(lab.write("one_cell.ipynb", ""), LAPTOP) as opened:
        yield opened


def pictures_on(page):
    return page.locator(".jp-OutputArea img:visible")


def seen(page, words):
    """Where these words can be read in an output."""
    return page.locator(".jp-OutputArea").get_by_text(words).locator("visible=true")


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


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lessons_sliders_are_live_and_fit_on_a_laptop(lab, lesson):
    with lab.open(lesson.name, LAPTOP) as page:
        expect(page.get_by_text("model not found")).to_have_count(0)
        unfold(page)
        run_all(page)
        panels = page.locator(".epikit-panel", has=page.get_by_role("slider")).all()
        assert panels, "no sliders appeared"
        for panel in panels:
            move_slider(page, panel)
        for panel in panels_on(page):
            size = measure(panel)
            assert size["controls"] <= IN_VIEW, f"too tall: {panel.inner_text()}"
            assert size["scale"] >= LEGIBLE, f"too small to read: {panel.inner_text()}"
        assert errors(page) == []
        expect(seen(page, "A still picture")).to_have_count(0)


def move_and_save(page):
    """Run SMALL_PANEL, move it by a step and save. Gives the picture's pixels."""
    run_all(page)
    page.get_by_role("slider").press("ArrowRight")
    expect(seen(page, "It ends at 51.")).to_have_count(1)
    expect(page.locator(".epikit-still")).to_contain_text("It ends at 51.")  # once the panel rests
    save(page)
    return pictures_on(page).evaluate(PIXELS)


def shows(page, pixels, line):
    """The page has that one picture, its text, and a `line` on how to make it live."""
    expect(seen(page, line)).to_contain_text(HOW_TO_REVIVE)
    expect(seen(page, "It ends at 51.")).to_have_count(1)
    expect(pictures_on(page)).to_have_count(1)
    picture = pictures_on(page).element_handle()
    assert page.wait_for_function(PIXELS, arg=picture).json_value() == pixels
    expect(seen(page, "model not found")).to_have_count(0)


@pytest.mark.slow
def test_the_last_picture_outlives_its_kernel_without_the_kits_settings(browser, tmp_path):
    with jupyterlab(browser, tmp_path, plain=True) as lab:
        name = lab.write("tomorrow.ipynb", SMALL_PANEL)
        with lab.open(name) as page:
            last = move_and_save(page)
        assert "widgets" not in nbformat.read(lab.folder / name, 4).metadata
        with lab.open(name) as page:
            expect(page.get_by_text("model not found")).to_have_count(1)  # there, but hidden
            shows(page, last, "A still picture")


def test_the_last_picture_outlives_its_kernel_however_the_notebook_is_opened(lab):
    name = lab.write("tomorrow.ipynb", SMALL_PANEL)
    with lab.open(name) as page:
        last = move_and_save(page)
        # What File > Save and Export Notebook As > HTML asks for, with and without its tick.
        exports = [
            page.evaluate("async address => (await fetch(address)).text()", address)
            for address in (f"/nbconvert/html/{name}", f"/nbconvert/html/{name}?sanitize_html=true")
        ]
        page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
        page.get_by_role("slider").press("ArrowRight")
        expect(seen(page, "Python is not answering")).to_contain_text(HOW_TO_REVIVE)
    for html in exports:
        with lab.browser.new_context(offline=True) as context:
            page = context.new_page()
            page.set_content(html)
            shows(page, last, "A still picture")

    with lab.open(name) as page:
        shows(page, last, "controls are not live")
        save(page)  # JupyterLab now drops the widgets' state, as they are not live

    handed_in = nbformat.read(lab.folder / name, 4)
    handed_in.cells[0].source += "# Changed elsewhere, so that Jupyter does not trust it."
    nbformat.write(handed_in, lab.folder / "untrusted.ipynb")
    with lab.open("untrusted.ipynb") as page:
        shows(page, last, "A still picture")


def test_a_slider_says_what_to_do_when_its_kernel_is_busy(page):
    run_as_first_cell(page, SMALL_PANEL)
    page.get_by_role("slider").press("ArrowRight")
    expect(seen(page, "It ends at 51.")).to_have_count(1)
    page.wait_for_timeout(3500)  # longer than the panel waits for an answer
    expect(seen(page, HOW_TO_REVIVE)).to_have_count(0)

    ask(page, "pause = 6")
    page.get_by_role("slider").press("ArrowRight")
    page.wait_for_timeout(1000)
    page.get_by_role("slider").click()
    expect(seen(page, "Python is not answering")).to_contain_text(HOW_TO_REVIVE)
    expect(seen(page, "Python is not answering")).to_have_count(0)


def test_a_fast_drag_ends_on_its_last_value_and_builds_no_queue(page):
    run_as_first_cell(page, SMALL_PANEL)
    ask(page, "pause = 0.5")
    page.get_by_role("slider").wait_for()
    track = page.locator(".noUi-base").bounding_box()
    page.get_by_role("slider").hover()
    page.mouse.down()
    started = time.monotonic()
    for x in (track["x"], track["x"] + track["width"] + 10):
        page.mouse.move(x, track["y"], steps=40)
    page.mouse.up()
    seconds = time.monotonic() - started
    expect(seen(page, "It ends at 100.")).to_have_count(1)
    report = "import base64\nprint(len(calls), base64.b64encode(panel.picture.value).decode())"
    calls, png = ask(page, report).split()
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
import epikit as ek
known = ek.load("covid19", "Italy").loc[:"2020-04-10"]
panel = ek.explore(ek.BirthDeath(a=0.8, b=0.05, mu=0.05, I0=0.2), known)
for control in panel.controls.values():
    def in_order(key=None, send_state=control.send_state):
        send_state(sorted(key, reverse=backwards) if isinstance(key, set) else key)
    control.send_state = in_order
panel
"""


@pytest.mark.parametrize("backwards", [False, True])
def test_buttons_put_the_sliders_exactly_where_they_say(page, backwards):
    """A slider whose range moves must not send back its value rounded to the old steps."""

    def values():
        code = "print(*(panel.controls[name].value for name in ['a', 'b', 'mu', 'I0']))"
        ask(page, code)  # a round trip, in which any echo reaches the kernel
        return list(map(float, ask(page, code).split()))

    best = ek.fit(ek.BirthDeath, ek.load("covid19", "Italy").loc[:"2020-04-10"]).params
    run_as_first_cell(page, f"backwards = {backwards}{IN_ORDER}")
    for button, shown, expected in [
        ("Best fit", "1.098", list(best)),
        ("Reset", "0.8", [0.8, 0.05, 0.05, 0.2]),
    ]:
        page.get_by_role("button", name=button, exact=True).click()
        expect(page.locator(".widget-readout").first).to_have_text(shown)
        assert values() == pytest.approx(expected, rel=1e-5)
    page.get_by_role("slider").first.press("ArrowRight")
    expect(page.locator(".widget-readout").first).not_to_have_text("0.8")
    assert values()[0] > 0.8


EVERY_CONTROL = """
import pandas as pd, epikit as ek
from epikit.widgets import choice, date_slider, slider
ek.what_if(
    lambda **values: pd.Series([0, 1]),
    "Every kind of control",
    size=slider("population", 10, 1000, 100, log=True),
    day=date_slider("lockdown", pd.date_range("2020-03-01", "2020-03-31"), "2020-03-09"),
    place=choice(["Italy", "Spain"], "Spain"),
)
"""


def test_a_screen_reader_is_told_each_controls_name_and_value(page):
    run_as_first_cell(page, EVERY_CONTROL)
    panel = page.locator(".epikit-panel")
    size, day = (panel.get_by_role("slider", name=name) for name in ("population", "lockdown"))
    expect(size).to_have_attribute("aria-valuetext", "100")
    day.press("ArrowRight")
    expect(day).to_have_attribute("aria-valuetext", "10 Mar 2020")
    expect(panel.get_by_role("button", pressed=True)).to_have_text("Spain")
    panel.get_by_role("button", name="Italy").click()
    expect(panel.get_by_role("button", pressed=True)).to_have_text("Italy")
    expect(panel.get_by_role("img", name="figure")).to_have_count(1)
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    sliders = [node for node in tree if node.get("role", {}).get("value") == "slider"]
    assert sorted(node["name"]["value"] for node in sliders) == ["lockdown", "population"]


DAYS = ["2021-02-28", "2021-03-15", "2021-03-31"]
DESK = f"""
import epikit as ek
from support.second_wave import forecast_desk
forecast_desk(ek.load("covid19_india_2021"), "2021-02-13", {DAYS})
"""


def test_the_desk_goes_on_after_a_reload_and_a_restart(page):
    active = ek.load("covid19_india_2021").active
    desk = page.locator(".epikit-panel")
    commit, onward, afresh = (
        desk.get_by_role("button", name=name) for name in ("Commit", "Next", "afresh")
    )
    run_as_first_cell(page, DESK)
    for button in (commit, onward, commit, onward):
        button.click()
    expect(desk).to_contain_text(f"{active[DAYS[2]]:,.0f}")
    save(page)
    page.reload()
    wait_for_kernel(page)
    run_cell(page, 0)
    commit.click()
    last_outcome = f"{active[pd.Timestamp(DAYS[2]) + pd.Timedelta(days=14)]:,.0f}"
    expect(desk).to_contain_text(last_outcome)

    page.evaluate(f"{NOTEBOOK}.sessionContext.restartKernel()")
    expect(seen(page, "controls are not live")).to_contain_text(HOW_TO_REVIVE)
    run_cell(page, 0)
    expect(seen(page, HOW_TO_REVIVE)).to_have_count(0)
    expect(desk).to_contain_text(last_outcome)
    expect(commit).to_be_disabled()
    assert measure(desk)["controls"] <= IN_VIEW
    afresh.click()
    expect(desk).to_contain_text(f"{active[DAYS[0]]:,.0f}")
    expect(commit).to_be_enabled()

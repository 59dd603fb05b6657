"""Every lesson, as a student meets it: in JupyterLab, in a real browser."""

from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

import epikit as ek
from tools.browser import run_all, run_cell

LESSONS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
PIXELS = """picture => {
    if (!picture.complete || !picture.naturalWidth) return null;
    const canvas = document.createElement('canvas');
    [canvas.width, canvas.height] = [picture.naturalWidth, picture.naturalHeight];
    canvas.getContext('2d').drawImage(picture, 0, 0);
    return canvas.toDataURL();
}"""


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
    advice = f"run python tools/refresh.py notebooks/{lesson.name}"
    assert pictures, advice
    assert not any("widget-view" in kind for data in stored for kind in data), advice

    with lab.open(lesson.name) as page:
        shown = page.locator(".jp-OutputArea .jp-RenderedImage img")
        expect(shown).to_have_count(pictures)
        page.wait_for_function(PIXELS, arg=shown.first.element_handle())
        expect(page.get_by_text("model not found")).to_have_count(0)

        run_all(page)
        assert errors(page) == []
        expect(page.locator(".jp-OutputArea img")).to_have_count(pictures)
        panels = page.locator(".epikit-panel", has=page.get_by_role("slider")).all()
        code = "".join(cell.source for cell in cells if cell.cell_type == "code")
        assert panels or "explore(" not in code, "the sliders did not appear"
        for panel in panels:
            move_slider(page, panel)
        assert errors(page) == []


def test_buttons_put_the_sliders_exactly_where_they_say(lab):
    """A slider whose range moves must not send back its value rounded to the old steps."""
    cells = [
        "import epikit as ek\n"
        "known = ek.load('covid19', 'Italy').loc[:'2020-04-10']\n"
        "guess = ek.BirthDeath(a=0.8, b=0.05, mu=0.05, I0=0.2)\n"
        "panel = ek.explore(guess, known)\n"
        "panel",
        "print(*(panel.controls[name].value for name in ['a', 'b', 'mu', 'I0']))",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, lab.folder / "buttons.ipynb")
    best = ek.fit(ek.BirthDeath, ek.load("covid19", "Italy").loc[:"2020-04-10"]).params
    with lab.open("buttons.ipynb") as page:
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

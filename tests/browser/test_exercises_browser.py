"""A student's typo, own names and next day, in JupyterLab."""

import nbformat
import pytest
from playwright.sync_api import expect

from tools.browser import run_all, save

LESSON = "00_start_here.ipynb"


@pytest.fixture
def copy(lab, request):
    """A copy of the lesson, which the test may save."""
    name = f"{request.node.name}.ipynb"
    nbformat.write(nbformat.read(lab.folder / LESSON, 4), lab.folder / name)
    return name


def cell_with(page, text):
    cells = page.locator(".jp-CodeCell")
    return cells.filter(has=page.locator(".jp-InputArea-editor", has_text=text)).first


def shown(page, text):
    return cell_with(page, text).locator(".jp-OutputArea")


def enter(page, text, code=None):
    """Shift+Enter in the cell that holds this text, after typing `code` over it."""
    cell_with(page, text).locator(".cm-content").click()
    if code:
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(code)
    page.keyboard.press("Shift+Enter")


def test_run_all_goes_on_past_a_typo(lab, copy):
    with lab.open(copy) as page:
        enter(page, '"0.1"', 'percent_in_bed = 39%\ncheck("0.1", percent_in_bed)')
        enter(page, '"0.2"', 'left_on_20_april = itlay.new\ncheck("0.2", left_on_20_april)')
        enter(page, '"0.3"', 'meaning = "c"\ncheck("0.3", meaning)')
        run_all(page)
        expect(shown(page, '"0.1"')).to_contain_text("write 25% as 0.25")
        expect(shown(page, '"0.2"')).to_contain_text("NameError")
        expect(shown(page, '"0.3"')).to_contain_text("✓ Right")
        expect(shown(page, "ek.explore").get_by_role("slider").first).to_be_visible()
        expect(shown(page, "check.progress")).to_contain_text("Solved 1 of 6")
        expect(shown(page, "check.progress")).to_contain_text("error: 0.1, 0.2.")


def test_own_names_leave_the_lesson_alone_but_an_edit_changes_it(lab, copy):
    with lab.open(copy) as page:
        run_all(page)
        enter(page, '"0.5"', 'residuals = counts * 0\ncheck("0.5", 351)')
        expect(shown(page, '"0.5"')).to_contain_text("✓ Right")
        page.evaluate("jupyterapp.commands.execute('notebook:insert-cell-below')")
        page.keyboard.press("Enter")
        page.keyboard.insert_text("sum = 7")
        page.keyboard.press("Shift+Enter")
        enter(page, "Sum of squares:", 'print("Once more:", sum(residuals**2))')
        expect(shown(page, "Once more:")).to_contain_text("Once more: 34233")
        expect(shown(page, "Once more:")).to_contain_text("kept as my_residuals")
        expect(shown(page, "Once more:")).to_contain_text("kept as my_sum")

        enter(page, "doublings = np.array", "residuals = np.array([3, 4])")
        enter(page, "Once more:")
        expect(shown(page, "Once more:")).to_contain_text("Once more: 25")


def test_progress_counts_yesterdays_ticks(lab, copy):
    with lab.open(copy) as page:
        enter(page, "prepare()")
        enter(page, "import check")
        enter(page, '"0.3"', 'meaning = "c"\ncheck("0.3", meaning)')
        expect(shown(page, '"0.3"')).to_contain_text("✓ Right")
        save(page)
    with lab.open(copy) as page:
        expect(shown(page, "check.progress")).to_contain_text("Run it to count again")
        for text in ["prepare()", "import check", "check.progress"]:
            enter(page, text)
        expect(shown(page, "check.progress")).to_contain_text("Solved 1 of 6. Still open: 0.1, 0.2")

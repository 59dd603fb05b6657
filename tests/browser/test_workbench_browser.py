"""Lesson 8's workbench in JupyterLab: real uploads, downloads and key presses."""

import base64
import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tools.browser import (
    IN_VIEW,
    LAPTOP,
    NOTEBOOK,
    ask,
    jupyterlab,
    measure,
    run_as_first_cell,
    save,
)

WORKBENCH_ONLY = "workbench.ipynb"
DAYS = pd.date_range("2022-03-01", periods=50)


def outbreaks(**sizes):
    """A file with a logistic wave of the given final size in each region."""
    shares = np.diff(1 / (1 + np.exp(-0.25 * (np.arange(51) - 25))))
    parts = [
        pd.DataFrame({"date": DAYS, "country": name, "new_cases": (size * shares).round()})
        for name, size in sizes.items()
    ]
    return pd.concat(parts).to_csv(index=False).encode()


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with jupyterlab(browser, tmp_path_factory.mktemp("lessons"), dark=True) as running:
        yield running


@pytest.fixture(scope="module")
def page(lab):
    with lab.open(lab.write(WORKBENCH_ONLY, ""), LAPTOP) as opened:
        yield opened


@pytest.fixture
def bench(page, request):
    """A new workbench. Its name keeps it from taking up another test's work."""
    code = f"from support.workbench import Workbench\nWorkbench(name={request.node.name!r})"
    run_as_first_cell(page, code)
    found = page.locator(".epikit-workbench")
    expect(found.locator("pre")).to_contain_text('"covid19.csv", "Germany"')
    return found


def upload(bench, name, content, key=None):
    button = bench.get_by_role("button", name="Upload")
    with bench.page.expect_file_chooser() as chooser:
        button.press(key) if key else button.click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})


def download(bench, label, key=None):
    link = bench.get_by_role("link", name=label)
    with bench.page.expect_download() as started:
        link.press(key) if key else link.click()
    return started.value


def choose(bench, label, option):
    bench.get_by_label(label, exact=True).select_option(label=option)


def test_an_upload_gives_downloads_and_code_and_can_be_repeated(page, bench):
    upload(bench, "good.csv", outbreaks(Peru=20_000, Chile=70_000))
    choose(bench, "Region", "Chile")
    expect(bench.locator("table").first).to_contain_text("K 70,000")
    expect(bench.locator(".widget-readout").nth(1)).to_have_text("19 Apr 2022")
    bench.get_by_label("BiswasRoy").uncheck()
    expect(bench.locator("pre")).to_contain_text("[ek.Logistic, ek.Richards]")

    results = download(bench, "Results (CSV)")
    assert results.suggested_filename == "Chile_results.csv"
    estimates = pd.read_csv(results.path()).set_index(["model", "quantity"])["estimate"]
    assert estimates["Logistic", "K"] == pytest.approx(70_000, rel=1e-3)
    with Image.open(download(bench, "Figure (PNG)").path()) as picture:
        assert picture.format == "PNG"
        assert np.ptp(np.asarray(picture.convert("RGB")), axis=2).max() > 100  # it has colour

    printed = ask(page, bench.locator("pre").inner_text() + "\nprint('K is', fits[0].params['K'])")
    assert float(printed.split("K is")[1]) == pytest.approx(estimates["Logistic", "K"], rel=1e-9)

    choose(bench, "Table", "SARS in the world, 2003")
    expect(bench.locator("pre")).to_contain_text("sars_2003.csv")
    upload(bench, "good.csv", outbreaks(Peru=20_000, Chile=70_000))  # the very same file
    expect(bench.locator("pre")).to_contain_text("Chile")


def padded(megabytes, size):
    header, *rows = outbreaks(Peru=size).splitlines()
    filler = (b"," + b"x" * int(megabytes * 1e6 / len(rows) / 4)) * 4
    return b"\n".join([header + b",w,x,y,z", *(row + filler for row in rows)])


def test_a_file_too_large_for_the_websocket_gets_a_way_on(lab, bench):
    large = padded(11, size=30_000)
    upload(bench, "<b>large.csv", large)
    message = bench.get_by_role("alert")
    expect(message).to_contain_text(re.compile(r"Too large.*<b>large.csv \(11.1 MB.*path box"))

    (lab.folder / "large.csv").write_bytes(large)
    bench.get_by_label("or a path").fill("large.csv")
    bench.get_by_label("or a path").press("Enter")
    expect(bench.locator("table").first).to_contain_text("K 30,000")
    expect(bench.locator(".too-large")).to_be_empty()

    upload(bench, "just_fits.csv", padded(9.99, size=50_000))
    expect(bench.locator("table").first).to_contain_text("K 50,000")


def test_text_from_a_file_stays_text(bench):
    odd = "<b>$x$</b>"
    content = outbreaks(**{odd: 20_000, "Peru": 9000})
    upload(bench, "$x$.csv", content.replace(b"new_cases", f"new cases {odd}".encode()))
    bench.get_by_label("Choose columns").check()
    choose(bench, "Region", odd)
    choose(bench, "cases", f"new cases {odd}")
    expect(bench.locator("pre")).to_contain_text(f'"{odd}", columns=')
    expect(bench.locator("p", has_text="In $x$.csv")).to_contain_text(odd)
    bench.get_by_label("or a path").fill(odd)
    bench.get_by_role("button", name="Open", exact=True).click()
    expect(bench.locator(".epikit-error")).to_contain_text(odd)
    expect(bench.locator("b, mjx-container")).to_have_count(0)


def test_it_works_from_the_keyboard_and_outlasts_its_cell(page, bench):
    def tab_to(control):
        for _ in range(40):
            if control.evaluate("control => control === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {control}")

    cells = f"{NOTEBOOK}.model.toJSON().cells.map(cell => cell.cell_type)"
    before, code = page.evaluate(cells), bench.locator("pre")
    upload(bench, "keys.csv", outbreaks(Chad=9000, Madagascar=20_000), key="Enter")
    expect(bench).to_contain_text("Choose a region")
    tab_to(bench.get_by_label("Region", exact=True))
    page.keyboard.type("mada")  # each of these is also one of JupyterLab's shortcuts
    expect(code).to_contain_text("Madagascar")
    tab_to(bench.get_by_label("Show settings"))
    page.keyboard.press("Space")
    expect(bench.get_by_label("date_order")).to_be_visible()
    tab_to(bench.get_by_role("slider", name="Last row"))
    page.keyboard.press("ArrowLeft")
    expect(code).to_contain_text(': "2022-04-18"]')
    tab_to(bench.get_by_label("Gompertz"))
    page.keyboard.press("Space")
    expect(code).to_contain_text("ek.Gompertz")
    tab_to(bench.get_by_role("link", name="Code"))
    assert download(bench, "Code", key="Enter").path().read_text().strip() == code.inner_text()
    assert page.evaluate(cells) == before

    left_with = code.inner_text()
    page.keyboard.press("ControlOrMeta+Enter")  # JupyterLab's own shortcuts still get through
    expect(bench.locator(".epikit-saved")).to_be_visible()
    assert code.inner_text() == left_with
    bench.get_by_role("button", name="afresh").press("Enter")
    expect(code).to_contain_text("Germany")


def test_it_fits_on_a_laptop_and_can_be_read_in_the_dark_theme(bench):
    def luminance(colour):
        rgb = np.array(re.findall(r"[\d.]+", colour)[:3], dtype=float) / 255
        linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722]

    expect(bench.locator("img")).to_have_js_property("naturalWidth", 912)
    size = measure(bench)
    assert size["controls"] <= IN_VIEW
    assert size["scale"] > 0.95

    upload(bench, "empty.csv", b" ")
    expect(bench.locator(".epikit-error")).to_be_visible()
    behind = bench.evaluate("e => getComputedStyle(e.closest('.jp-Notebook')).backgroundColor")
    colours = bench.locator("h4, p, th, td, a, pre, label, .epikit-error").evaluate_all(
        "all => all.map(e => getComputedStyle(e).color)"
    )
    assert luminance(behind) < 0.05
    assert min((luminance(c) + 0.05) / (luminance(behind) + 0.05) for c in colours) >= 4.5


def test_a_line_list_is_read_by_clicks_and_no_record_is_saved(lab, page, bench):
    rows = [
        f"{day:%Y-%m-%d},Zyx {n} {m},{['sure', 'unsure'][m % 2]}"
        for n, day in enumerate(DAYS)
        for m in range(2 + n // 5)
    ]
    content = "\n".join(["onset,name,status", *rows]).encode()
    upload(bench, "people.csv", content)
    bench.get_by_label("line_list").check()
    expect(bench.locator("pre")).to_contain_text("line_list=True")
    bench.get_by_label("where status").select_option("sure")
    expect(bench.locator("pre")).to_contain_text('where={"status": "sure"}')
    save(page)
    saved = (lab.folder / WORKBENCH_ONLY).read_bytes()
    assert b"FileUploadModel" in saved  # the widgets' state is there
    saved += b"".join(path.read_bytes() for path in lab.folder.glob(".saved-panels/*.json"))
    assert b'"where": {"status": "sure"}' in saved  # and so are the choices
    assert b"Zyx " not in saved  # with the space, which a picture's base64 never has
    assert base64.b64encode(content[:60]) not in saved

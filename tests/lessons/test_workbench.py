"""Lesson 8's workbench, worked through its controls but without a browser."""

import base64
import csv
import dataclasses
import io
import re
import sys
from html import unescape
from html.parser import HTMLParser
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image

import epikit as ek
from epikit.widgets.panel import WIDGET_VIEW
from tests.helpers.front_end import run_cell_as
from tests.helpers.paths import ROOT
from tests.helpers.reading_tools import OUTBREAK, PUBLISHED

sys.path.insert(0, str(ROOT / "notebooks"))
from answers.lesson_8 import STAND_IN
from support.own_data import BULLETIN, PATIENTS
from support.workbench import Workbench, figure, files

SAMPLES = ROOT.parent / "shared" / "samples"
DAYS = pd.date_range("2022-03-01", periods=50)


def wave(size=20_000, peak=25, days=50):
    """New cases from a logistic curve with r = 0.25, written out here and not by epikit."""
    return np.diff(size / (1 + np.exp(-0.25 * (np.arange(days + 1) - peak)))).round().astype(int)


def table(**columns):
    return pd.DataFrame({"date": DAYS} | columns).to_csv(index=False).encode()


def regions(*names):
    parts = [
        pd.DataFrame({"date": DAYS, "country": name, "new_cases": wave(20_000 * n)})
        for n, name in enumerate(names, 1)
    ]
    return pd.concat(parts).to_csv(index=False).encode()


@pytest.fixture
def drawn():
    """Asked for by a test that needs the figures. They take most of the time of a click."""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if "drawn" not in request.fixturenames:
        monkeypatch.setattr(figure, "draw", lambda *arguments: b"")
    # The printed code runs with its own plots in the browser's tests.
    monkeypatch.setattr(ek.Fit, "plot", lambda fit, until, later, log=False: fit.predict(until))


@pytest.fixture
def bench():
    opened = Workbench(also=STAND_IN)
    yield opened
    opened.close()


def upload(bench, chosen):
    sent = [
        {"name": name, "type": "", "size": len(data), "content": data, "last_modified": 0}
        for name, data in chosen.items()
    ]
    bench.upload.set_state({"value": sent})


def click(bench, **values):
    for name, value in values.items():
        bench.controls[name.replace("__", " ")].value = value


def downloads(bench):
    links = re.findall(r'base64,([^"]*)">(\w+)', bench.take_away.value)
    return {label: base64.b64decode(content) for content, label in links}


def assert_code_repeats_the_clicks(bench):
    assert not bench.error.value
    code = unescape(re.search("<pre>(.*)</pre>", bench.take_away.value, re.DOTALL)[1])
    assert downloads(bench)["Code"].decode().strip() == code
    names = {"SEIR": STAND_IN}
    exec(code, names)
    pd.testing.assert_frame_equal(names["cases"], bench.cases)
    assert [type(fit.model).__name__ for fit in names["fits"]] == list(bench.fits)
    for again, clicked in zip(names["fits"], bench.fits.values(), strict=True):
        pd.testing.assert_series_equal(again.params, clicked.params)
        assert again.aic == clicked.aic


def test_every_shipped_table_opens_fitted_and_its_code_runs(bench, drawn):
    for name in bench.table.options:
        click(bench, table=name)
        assert bench.fits, name
        assert_code_repeats_the_clicks(bench)


def test_an_upload_is_fitted_to_the_curve_that_made_it(bench):
    upload(bench, {"mine.csv": table(new_cases=wave())})
    assert bench.fits["Logistic"].params.to_dict() == pytest.approx(
        {"K": 20_000, "r": 0.25, "tp": 25}, rel=1e-3
    )
    assert "new_cases" in bench.notes.value


def test_the_code_repeats_every_kind_of_click(bench):
    rows = pd.DataFrame({"Tag": DAYS.strftime("%d/%m/%Y"), "A": 1, "B": wave(), "Ort": "Köln"})
    both = pd.concat([rows, rows.assign(Ort='Bad "Ems" \\', B=wave(5000))])
    upload(bench, {"it's mine.csv": both.to_csv(index=False, sep=";").encode()})
    bench.anyway.click()
    click(bench, date__column="Tag", region__column="Ort", cases__column="B", cases__kind="new")
    click(bench, region='Bad "Ems" \\', date_order="dmy", first=DAYS[4], last=DAYS[35], ahead=5)
    click(bench, Richards=False, Gompertz=True, noise="poisson", log=True)
    fit = bench.fits["Logistic"]
    assert list(bench.fits) == ["Logistic", "BiswasRoy", "Gompertz"]
    assert (fit.noise, *fit.cases.index[[0, -1]]) == ("poisson", DAYS[4], DAYS[35])
    assert fit.params["K"] == pytest.approx(5000, rel=0.01)
    assert 'until="2022-04-10", later=cases, log=True' in bench.results.code()
    assert_code_repeats_the_clicks(bench)


def test_downloads_hold_the_numbers_and_the_picture_on_show(bench, drawn):
    upload(bench, {"mine.csv": table(new_cases=wave())})
    click(bench, last=DAYS[29])
    offered = downloads(bench)
    results = pd.read_csv(io.BytesIO(offered["Results"])).set_index(["model", "quantity"])
    size = results.loc["Logistic", "K"]
    assert size.low < size.estimate == pytest.approx(20_000, rel=0.01)
    forecast = results.loc["Logistic", "new cases in the next 14 days"].estimate
    assert forecast == pytest.approx(wave()[30:44].sum(), rel=0.01)
    assert f"reported: {wave()[30:44].sum():,}" in bench.report.value
    curves = pd.read_csv(io.BytesIO(offered["Curves"]))
    assert curves["new reported"].tolist() == wave()[:44].tolist()
    assert curves["in_window"].tolist() == [True] * 30 + [False] * 14
    assert curves["new Logistic"].to_numpy() == pytest.approx(wave()[:44], abs=2)
    assert offered["Figure"] == bytes(bench.picture.value)
    assert Image.open(io.BytesIO(offered["Figure"])).format == "PNG"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<!DOCTYPE html><html></html>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (b"name,colour\nAda,red\nBo,blue\n", "no dates"),
        (b"date,total\n2020-03-01,1\n2020-03-01,5\n2020-03-02,9\n", "repeats="),
    ],
)
def test_a_bad_file_is_explained_and_costs_nothing(bench, content, cause):
    before = bench.table.value, bench.report.value, bytes(bench.picture.value)
    upload(bench, {"bad.csv": content})
    assert cause in bench.error.value
    assert (bench.table.value, bench.report.value, bytes(bench.picture.value)) == before
    upload(bench, {"good.csv": table(new_cases=wave())})
    assert (bench.error.value, bench.table.value) == ("", "good.csv")


def test_a_file_that_needs_help_can_be_opened_anyway(bench):
    upload(bench, {"odd.csv": table(x=1, y=wave())})
    assert "open it anyway" in bench.error.value
    bench.anyway.click()
    assert bench.form.columns_shown.value
    assert (bench.fits, bench.take_away.value) == ({}, "")
    click(bench, cases__column="y")
    assert bench.cases["total"].iloc[-1] == wave().sum()
    assert_code_repeats_the_clicks(bench)


def test_several_regions_wait_for_a_choice(bench):
    upload(bench, {"two.csv": regions("Peru", "Chile")})
    assert "Choose a region" in bench.status.value
    assert (bench.fits, bench.picture.layout.display) == ({}, "none")
    for region, size in [("Chile", 40_000), ("all", 60_000)]:
        click(bench, region=region)
        assert bench.fits["Logistic"].params["K"] == pytest.approx(size, rel=1e-3)


def test_the_same_file_twice_keeps_the_clicks_and_a_changed_one_overwrites_nothing(bench):
    first, corrected = table(new_cases=wave()), table(new_cases=wave(30_000))
    upload(bench, {"mine.csv": first})
    click(bench, last=DAYS[39], table=bench.table.options[0][1])
    upload(bench, {"mine.csv": first})
    assert (bench.table.value, bench.form.last.value) == ("mine.csv", DAYS[39])
    assert len(list(Path("uploads").rglob("*.csv"))) == 1
    upload(bench, {"mine.csv": corrected})
    assert bench.fits["Logistic"].params["K"] == pytest.approx(30_000, rel=1e-3)
    assert Path("uploads/mine.csv").read_bytes() == first
    assert_code_repeats_the_clicks(bench)


def test_an_upload_stays_in_its_folder_whatever_its_name(bench, tmp_path):
    upload(bench, {"../a:b.csv": table(new_cases=wave())})
    assert [path.parent.name for path in tmp_path.rglob("*.csv")] == ["uploads"]


def test_paths(bench):
    Path("a confirmed.csv").write_bytes(table(total_cases=wave().cumsum()))
    Path("a deaths.csv").write_bytes(table(total_deaths=wave(900).cumsum()))
    for wrong, cause in [("nowhere.csv", "Cannot open"), ("z*.csv", "No file"), (".", "folder")]:
        click(bench, path=wrong)
        assert cause in bench.error.value
    click(bench, path='"a *.csv"')
    assert bench.cases["deaths"].iloc[-1] == wave(900).sum()
    assert_code_repeats_the_clicks(bench)
    Path("a deaths.csv").write_bytes(table(total_deaths=wave(500).cumsum()))
    click(bench, path="a *.csv")
    assert bench.cases["deaths"].iloc[-1] == wave(500).sum()


def test_a_backwards_window_shows_no_stale_results_and_can_be_undone(bench):
    click(bench, first=pd.Timestamp("2020-06-01"))
    assert "must come before" in bench.error.value
    assert (bench.report.value, bench.take_away.value) == ("", "")
    assert bench.form.fitting.layout.display is None
    click(bench, last=pd.Timestamp("2020-07-31"))
    assert bench.fits and not bench.error.value


def test_a_model_that_cannot_be_fitted_leaves_the_others():
    @dataclasses.dataclass(frozen=True)
    class Broken(ek.Model):
        a: float

        def solve(self, t):
            raise KeyError("oops")

    bench = Workbench(also=[Broken])
    click(bench, Broken=True)
    assert "Broken was not fitted" in bench.report.value and "oops" in bench.report.value
    assert len(bench.fits) == 3
    assert "Broken" not in bench.results.code()
    with pytest.raises(ek.DataError, match="model classes"):
        Workbench(also=[Broken(1)])


def test_a_model_of_ones_own_is_fitted_beside_the_others(bench):
    click(bench, table="Influenza in a school, 1978", SEIR=True)
    assert bench.fits["SEIR"].rmse < 1.05 * bench.fits["SIR"].rmse  # SIR is its limit
    assert "[ek.SIR, SEIR]" in bench.results.code()


def test_two_waves_are_pointed_out_but_noise_weekends_and_backlogs_are_not(bench):
    def warned(new):
        dates = pd.date_range("2022-01-01", periods=len(new))
        content = pd.DataFrame({"date": dates, "new_cases": new}).to_csv(index=False)
        upload(bench, {"waves.csv": content.encode()})
        return re.findall(r"lull near (\d+) (\w+)", bench.report.value)

    click(bench, Richards=False, BiswasRoy=False)
    ((day, month),) = warned(wave(days=120) + wave(peak=95, days=120))
    assert abs(pd.Timestamp(f"{day} {month} 2022") - pd.Timestamp("2022-03-01")).days <= 7
    one = wave(days=120)
    assert not warned(one * (np.arange(120) % 7 < 5))
    assert not warned(one + 9000 * (np.arange(120) == 80))
    assert not warned(np.random.default_rng(0).poisson(one / 300 + 1))


def test_the_total_of_a_later_wave_is_warned_of(bench):
    click(bench, table="COVID-19 in India, 2021", to=("total",))
    assert "already 10,767,206" in bench.report.value


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.seen = set()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.seen.add(tag)


def test_text_from_a_file_stays_text(bench, drawn):
    name = r'<u>"$\nonsense$'
    content = regions(name, "Peru").replace(b"new_cases", b"<u>$x$ new cases")
    upload(bench, {"$x$.csv": content})
    click(bench, region=name, cases__column="<u>$x$ new cases")
    assert_code_repeats_the_clicks(bench)
    assert "&lt;u&gt;$x$" in bench.notes.value
    for part in (bench.notes, bench.report, bench.take_away):
        assert "u" not in Tags(part.value).seen
    texts = [text.get_text() for text in bench.figure.findobj(Text)]
    assert any(text.startswith(r'<u>"\$\nonsense\$') for text in texts)
    click(bench, path="<u>.csv")
    assert "&lt;u&gt;" in bench.error.value


def test_it_is_stored_as_its_picture(bench, drawn):
    stored = bench._repr_mimebundle_()
    captioned = Image.open(io.BytesIO(base64.b64decode(stored["image/png"])))
    live = Image.open(io.BytesIO(bench.picture.value)).convert("RGB")
    assert captioned.crop((0, 0, *live.size)).tobytes() == live.tobytes()
    assert "run this cell" in stored["text/plain"]


def expected():
    if not SAMPLES.is_dir():
        return []
    rows = csv.DictReader((SAMPLES / "expected.csv").read_text(encoding="utf-8").splitlines())
    return [pytest.param(row, id=row["file"]) for row in rows]


@pytest.mark.parametrize("layout", PUBLISHED)
def test_invented_files_in_the_publishers_layouts_need_only_a_region(bench, layout):
    upload(bench, PUBLISHED[layout])
    if not bench.form.region.disabled:
        click(bench, region="Peru")
    assert not bench.error.value
    assert bench.cases["total"].tolist() == OUTBREAK["total"].tolist()
    assert len(bench.fits) == 3


@pytest.mark.parametrize("row", expected())
def test_publishers_files_need_only_a_region(bench, row):
    paths = sorted(SAMPLES.glob("jhu_*" if row["file"].startswith("jhu") else row["file"]))
    upload(bench, {path.name: path.read_bytes() for path in paths})
    if not bench.form.region.disabled:
        click(bench, region=row["region"])
    assert not bench.error.value
    assert bench.cases["total"][row["date"]] == int(row["total"])
    assert len(bench.fits) == 3


def test_a_forecast_is_the_sum_of_the_curve_that_is_drawn(bench):
    forecasts = bench.results.scores().loc["new cases in the next 14 days"]
    m, n, lam = bench.fits["BiswasRoy"].params
    t = np.arange(42, 56)  # 11 to 24 April, with 1 March as day 1
    assert forecasts["BiswasRoy"] == pytest.approx(np.sum(t**m * np.exp(-((t / lam) ** n))))


def test_a_forecast_is_in_whole_people(bench):
    upload(bench, {"over.csv": table(new_cases=wave(peak=10))})
    assert re.search(r"next 14 days</th><td>\d</td>", bench.report.value)


def rows_of(chosen, **options):
    (content,) = chosen.values()
    return pd.read_csv(io.BytesIO(content), **options)


def test_a_weekly_file_of_several_diseases_goes_from_upload_to_forecast(bench):
    upload(bench, BULLETIN)
    click(bench, region="South")
    assert "tells the rows apart" in bench.error.value
    assert bench.form.rows_shown.value
    bench.form.where["disease"].value = ["influenza"]
    click(bench, weeks="mmwr")
    south = rows_of(BULLETIN).query("region == 'South'")
    assert bench.cases["new"].tolist() == south.query("disease == 'influenza'")["cases"].tolist()
    assert set(bench.cases.index.day_name()) == {"Saturday"}

    click(bench, season=dict(bench.form.season.options)["2023–24"], to=("total",))
    assert bench.fits["Logistic"].params["K"] == pytest.approx(0.6 * 6500, rel=0.1)
    assert "already" not in bench.report.value
    assert "Remarks" in bench.report.value
    assert "negbin" in bench.report.value
    assert_code_repeats_the_clicks(bench)

    click(bench, last=pd.Timestamp("2024-02-10"), to=("new",), ahead=10)
    came = bench.cases["new"]["2024-02-17":"2024-02-24"]
    assert f"reported: {came.sum():,.0f}" in bench.report.value
    assert bench.results.forecast("Logistic") == pytest.approx(came.sum(), rel=0.5)
    assert bench.results.weeks_ahead["reported"].tolist() == came.tolist()
    assert "24 February 2024" in bench.forecast.value

    bench.form.where["disease"].value = ["influenza", "RSV"]
    assert bench.cases["new"].sum() == south["cases"].sum()
    assert_code_repeats_the_clicks(bench)


def test_diseases_are_not_offered_as_regions(bench):
    rows = rows_of(BULLETIN).query("region == 'North'").drop(columns="region")
    upload(bench, {"north.csv": rows.to_csv(index=False).encode()})
    assert bench.form.region.disabled
    bench.form.where["disease"].value = ["RSV"]
    assert bench.cases["new"].sum() == rows.query("disease == 'RSV'")["cases"].sum()


def test_a_line_list_goes_from_upload_to_forecast(bench):
    upload(bench, PATIENTS)
    assert "line_list=True" in bench.error.value
    assert bench.form.rows_shown.value
    click(bench, line_list=True, date__column="reported")
    bench.form.where["status"].value = ["confirmed"]
    assert bench.cases["total"].iloc[-1] == rows_of(PATIENTS)["status"].eq("confirmed").sum()
    assert "21 April 2025" in bench.forecast.value
    assert_code_repeats_the_clicks(bench)


def test_one_column_of_dates_is_a_line_list(bench):
    onsets = pd.Series(DAYS.repeat(wave(300)), name="onset")
    upload(bench, {"onsets.csv": onsets.to_csv(index=False).encode()})
    assert bench.cases["total"].iloc[-1] == len(onsets)


def test_no_list_offers_the_names_of_patients(bench):
    onsets = DAYS.repeat(wave(100))
    rows = pd.DataFrame(
        {"onset": onsets, "name": [f"person {n} {n + 1}" for n in range(len(onsets))]}
    )
    upload(bench, {"named.csv": rows.to_csv(index=False).encode()})
    assert not bench.form.where and bench.form.region.disabled
    assert "line_list=True" in bench.error.value
    click(bench, line_list=True)
    assert bench.fits and not bench.form.where


def test_the_forecast_tells_of_an_empty_last_week(bench):
    weeks = pd.date_range("2024-01-06", periods=11, freq="7D")
    rows = pd.DataFrame({"date": weeks, "new": [1000] * 10 + [0]})
    upload(bench, {"late.csv": rows.to_csv(index=False).encode()})
    assert "unreported" in bench.forecast.value


@pytest.mark.parametrize("letter", ["a", "病", "🦠"])
def test_a_very_long_name_is_shortened(bench, letter):
    upload(bench, {f"cases {letter * 300}.csv": table(new_cases=wave())})
    (saved,) = Path("uploads").glob("cases *.csv")
    assert bench.table.value == saved.name
    assert_code_repeats_the_clicks(bench)


def test_the_button_keeps_no_bytes_of_any_upload(bench):
    for content in (table(new_cases=wave()), b"%PDF-1.7"):
        upload(bench, {"mine.csv": content})
        assert bench.upload.get_state()["value"] == []


def test_an_upload_of_ipywidgets_7_is_taken_and_emptied():
    state = {
        "value": {"a.csv": {"metadata": {}, "content": b"1"}},
        "data": [b"1"],
        "metadata": [{}],
    }
    button = SimpleNamespace(**state, set_trait=lambda name, value: setattr(button, name, value))
    assert files.take_from(button) == {"a.csv": b"1"}
    assert not (button.value or button.data or button.metadata)


def test_it_opens_with_its_notes_folded_and_nothing_to_check(bench):
    assert "<details>" in bench.notes.value and "Check" not in bench.notes.value
    upload(bench, {"mine.csv": table(new_cases=wave())})
    assert "<details open>" in bench.notes.value


def test_a_weekly_files_curves_say_that_they_are_per_day(bench, drawn):
    weekly = wave(days=70).reshape(10, 7).sum(axis=1)
    rows = pd.DataFrame({"date": pd.date_range("2024-01-06", periods=10, freq="7D"), "new": weekly})
    upload(bench, {"weekly.csv": rows.to_csv(index=False).encode()})
    curves = pd.read_csv(io.BytesIO(downloads(bench)["Curves"]))
    assert curves["new per day reported"].dropna().to_numpy()[-9:] == pytest.approx(weekly[1:] / 7)
    assert "new per day Logistic" in curves and "new reported" not in curves


def test_a_cell_that_makes_or_names_a_workbench_shows_it_once():
    cells = [
        "from answers.lesson_8 import SEIR\nfrom support.workbench import Workbench",
        "bench = Workbench()\nbench",
        "bench = Workbench(also=[SEIR])",
        "bench",
        "bench.cases.shape",
        "Workbench(name='second')",
    ]
    notebook = new_notebook(cells=[new_code_cell(code) for code in cells])
    resources = {"metadata": {"path": str(ROOT / "notebooks")}}
    NotebookClient(notebook, timeout=300, resources=resources, store_widget_state=False).execute()
    outputs = [[one.get("data", {}) for one in cell.outputs] for cell in notebook.cells]
    assert [sum(WIDGET_VIEW in one for one in cell) for cell in outputs] == [0, 1, 1, 1, 0, 1]


@pytest.fixture
def run_again(monkeypatch):
    """Runs the workbench's cell as a student would."""

    def run(**options):
        run_cell_as(monkeypatch, {"cellId": options.get("name", "first")})
        return Workbench(**options)

    return run


def test_a_file_and_its_choices_come_back_until_the_student_starts_afresh(run_again):
    bench = run_again()
    afresh = bench.results.code()
    click(bench, table="Plague deaths in Bombay, 1906", last=20)
    plague = bench.results.code()
    upload(bench, BULLETIN)
    click(bench, region="South")
    bench.form.where["disease"].value = ["influenza"]
    click(bench, weeks="mmwr", Richards=False, last=pd.Timestamp("2023-02-11"), noise="poisson")
    cases, code = bench.cases, bench.results.code()
    controls = {name: control.value for name, control in bench.controls.items()}

    again = run_again(also=STAND_IN)
    pd.testing.assert_frame_equal(again.cases, cases)
    assert again.results.code() == code
    assert {name: again.controls[name].value for name in controls} == controls
    assert run_again(name="second").results.code() == afresh
    click(again, table="Plague deaths in Bombay, 1906")
    assert again.results.code() == plague

    again.saved.button.click()
    assert again.results.code() == run_again().results.code() == afresh
    assert list(Path("uploads").glob("*.csv"))


def test_no_other_table_takes_the_place_of_a_file_that_has_gone(run_again):
    upload(run_again(), {"mine.csv": table(new_cases=wave())})
    Path("uploads/mine.csv").rename("elsewhere.csv")
    bench = run_again()
    assert "mine.csv" in bench.error.value and not bench.fits
    with pytest.raises(ek.DataError, match=r"mine\.csv"):
        _ = bench.cases
    Path("elsewhere.csv").rename("uploads/mine.csv")
    assert run_again().cases["total"].iloc[-1] == wave().sum()


@pytest.mark.parametrize(
    ("sound", "damaged"),
    [('"shown": "', '"shown": "x'), ('"ahead": 14', '"ahead": "14"'), ('"noise"', '"nose"')],
)
def test_damaged_choices_bring_a_note_and_a_workbench_that_works(run_again, sound, damaged):
    click(run_again(), log=True)
    (file,) = Path().glob(".*/*.json")
    file.write_text(file.read_text().replace(sound, damaged))
    bench = run_again()
    assert "⚠" in bench.saved.note.value
    assert bench.fits and not bench.choices.log

"""The second promise: a release's lessons and pickled fits open whole."""

import csv
import json
import pickle

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from epikit import cli
from tests.helpers.paths import HELPERS
from tests.helpers.released import FIRST, RECORDS, SECOND, solve, unpacked

FITS = unpacked(RECORDS / "1372a8a-fits.tar.xz")
RESULTS = json.loads(FITS.pop("results.json"))


def saved_lessons():
    """Each lesson of each release. The shortest always runs, and the others in the full tests."""
    for release, places in ((FIRST, ["folder"]), (SECOND, ["folder", "alone"])):
        for lesson in release.lessons:
            marks = [] if lesson.startswith("00") else [pytest.mark.slow]
            for place in places:
                name = f"{release.commit}-{place}-{lesson}"
                yield pytest.param(release, place, lesson, marks=marks, id=name)


@pytest.mark.parametrize(("release", "place", "lesson"), list(saved_lessons()))
def test_a_solved_lesson_runs_with_every_exercise_right(release, place, lesson, tmp_path):
    notebook = release.notebook(lesson)
    exercises = solve(notebook)
    if place == "folder":
        release.write_folder(tmp_path)
    nbformat.write(notebook, tmp_path / lesson)
    if place == "folder":
        drive = f"import runpy\nrunpy.run_path({str(HELPERS / 'drive.py')!r})['drive_all']()"
        notebook.cells.append(new_code_cell(drive))
    resources = {"metadata": {"path": str(tmp_path)}}
    client = NotebookClient(notebook, timeout=900, resources=resources, store_widget_state=False)
    client.comm_open_handlers = {}  # nbclient's stand-in for an Output widget can stall the run
    client.execute()
    assert len(exercises) >= 5
    for cell in exercises:
        assert cell.outputs[-1].data["text/plain"].startswith("✓ Right"), cell.source
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]


def test_the_table_of_marks_keeps_its_columns(tmp_path):
    notebook = SECOND.notebook("00_start_here.ipynb")
    solve(notebook)
    (tmp_path / "in").mkdir()
    nbformat.write(notebook, tmp_path / "in" / "solved.ipynb")
    cli.main(["mark", str(tmp_path / "in"), "--out", str(tmp_path / "marks.csv")])
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    numbers = [f"0.{n}" for n in range(1, 7)]
    assert list(row) == ["file", "name", "lesson", "solved", "out_of", *numbers, "notes"]
    assert [row[column] for column in ["solved", "out_of", *numbers]] == ["6", "6", *"111111"]


@pytest.mark.skipif(pd.__version__ < "3", reason="pandas reads no pickle from a later pandas")
@pytest.mark.parametrize("file", FITS)
def test_a_pickled_fit_gives_what_it_gave(file):
    fit, then = pickle.loads(FITS[file]), RESULTS[file.partition(".")[0]]
    assert fit.params.to_dict() == then["params"]
    assert len(fit.problems) == then["problems"]
    assert fit.aic == pytest.approx(then["aic"])
    assert fit.predict(until="2020-12-31").iloc[-1].to_dict() == pytest.approx(then["last"])
    for method in then.keys() & {"wald", "profile"}:
        ends = fit.intervals(method=method)[["low", "high"]].to_numpy()
        assert ends == pytest.approx(np.array(then[method]), rel=1e-4, nan_ok=True)
    assert type(fit.model).__name__ in repr(fit)
    assert pickle.loads(pickle.dumps(fit)).params.equals(fit.params)

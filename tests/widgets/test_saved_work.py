"""The file behind a panel whose work lasts."""

import json
from pathlib import Path

import pytest

from epikit.widgets.saved_work import FOLDER, SavedWork
from tests.helpers.front_end import run_cell_as


@pytest.fixture(autouse=True)
def at_a_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JPY_SESSION_NAME", str(tmp_path / "José's lesson.ipynb"))
    run_cell_as(monkeypatch, {})


def opened(name="counter"):
    """A panel's `SavedWork`, and each count that it has been put back to."""
    counts = []
    saved = SavedWork(name, lambda work: counts.append(work and int(work["count"])))
    saved.load()
    return saved, counts


def the_file():
    (path,) = Path(FOLDER).glob("*.json")
    return path


def test_work_comes_back_until_the_button_starts_afresh():
    saved, counts = opened()
    assert counts == [None] and not Path(FOLDER).exists()
    saved.save({"count": 3})
    assert json.loads(the_file().read_text()) == {"version": 1, "work": {"count": 3}}
    assert Path(FOLDER, ".gitignore").read_text() == "*\n"
    saved, counts = opened()
    assert counts == [3] and saved.note.value
    saved.button.click()
    assert counts == [3, None] and not saved.note.value
    assert opened()[1] == [None]


def test_each_notebook_and_each_name_has_its_own_work(monkeypatch):
    opened("../a/b")[0].save({"count": 3})
    assert the_file() and opened("b")[1] == [None]
    run_cell_as(monkeypatch, {}, __vsc_ipynb_file__="other.ipynb")
    assert opened("../a/b")[1] == [None]
    run_cell_as(monkeypatch, {}, __vsc_ipynb_file__="José's lesson.ipynb")
    assert opened("../a/b")[1] == [3]


def test_a_notebook_that_a_program_runs_neither_reads_nor_writes(monkeypatch):
    opened()[0].save({"count": 3})
    before = the_file().read_bytes()
    run_cell_as(monkeypatch, {"cellId": "a"}, person=False)
    saved, counts = opened()
    saved.save({"count": 4})
    saved.button.click()
    assert counts == [None, None] and the_file().read_bytes() == before


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b'{"version": 1, "work": {"cou',
        b"\xff\xfe\x00",
        b"[1]",
        b'{"version": 1, "work": {"count": "<b>"}}',
        b'{"version": 2, "work": {"count": 3}}',
    ],
)
def test_a_file_that_cannot_be_read_brings_a_note_and_is_not_lost(content):
    opened()[0].save({"count": 3})
    the_file().write_bytes(content)
    saved, counts = opened()
    assert counts == [None]
    assert "⚠" in saved.note.value and "<b>" not in saved.note.value
    saved.save({"count": 4})
    assert opened()[1] == [4]
    assert the_file().with_suffix(".unread").read_bytes() == content


def test_work_that_cannot_be_saved_brings_a_note_until_it_can():
    Path(FOLDER).write_text("a file, where the folder should be")
    saved, _ = opened()
    saved.save({"count": 3})
    assert "⚠" in saved.note.value
    Path(FOLDER).unlink()
    saved.save({"count": 4})
    assert not saved.note.value and opened()[1] == [4]

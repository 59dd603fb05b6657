"""A small lesson, and a student who takes it in a real IPython shell through each front end."""

import json
import sys
import uuid

import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from epikit.classroom import cells

JUDGES = """
from epikit.classroom import Checks, expect, returned

check = Checks()

@check.exercise("9.1")
def total(answer):
    expect(answer, 60, "Add them up.")
    return "Sixty."

@check.exercise("9.2")
def shifted(later):
    expect(returned(later, 1), 8, "Add a week.")
    return "A week."
"""
LESSON = {
    "imports": "import numpy as np\nimport pandas as pd\nfrom own_judges import check",
    "data": "days = 30\ncases = pd.DataFrame({'new': [10, 20, 30]})  # one row for each day",
    "model": "from dataclasses import dataclass\n@dataclass\nclass Wave:\n    r: float\n"
    "wave, rng = Wave(0.5), np.random.default_rng(1)",
    "place": "place = 'Italy'",
    "9.1": 'answer = ...\ncheck("9.1", answer)',
    "report": "print(days, cases.new.sum(), wave.r, max(1, 2))",
    "shift": "def shift(day):\n    return day + 7",
    "9.2": 'def later(day):\n    return ...\ncheck("9.2", later)',
    "again": "cases = cases * 100",
    "draw": "print(rng.integers(1000))",
}
REPORT = "30 60 0.5 2"


def write(path, sources, ids):
    stored = [{"cell_type": "code", "id": ids[key], "source": sources[key]} for key in sources]
    path.write_text(json.dumps({"cells": stored}))


class Student:
    def __init__(self, shell, ids, sends_ids):
        self.shell, self.ids, self.sends_ids = shell, ids, sends_ids

    def run(self, key, source=None):
        """Run the lesson's cell of this key, or else one of their own. Gives all that it shows."""
        cell_id = self.ids.setdefault(key, str(uuid.uuid4()))
        identity = {"cell_id": cell_id} if self.sends_ids else {}
        with capture_output() as shown:
            self.shell.run_cell(source or LESSON[key], **identity)
        rich = [output.data["text/plain"] for output in shown.outputs]
        return "\n".join([shown.stdout, *rich]).strip()

    def run_to(self, last, skipping=()):
        for key in list(LESSON)[: list(LESSON).index(last) + 1]:
            if key not in skipping:
                self.run(key)

    def answer(self, exercise, code):
        return self.run(exercise, f"{code}\n{LESSON[exercise].splitlines()[-1]}")


@pytest.fixture(params=["jupyterlab", "colab", "teacher's own"])
def student(request, tmp_path, monkeypatch):
    course, home = tmp_path / "notebooks", tmp_path / "home"
    course.mkdir()
    home.mkdir()
    (home / "own_judges.py").write_text(JUDGES)
    ids = {key: f"{place:08x}" for place, key in enumerate(LESSON)}
    if request.param == "teacher's own":
        ids = {key: str(uuid.uuid4()) for key in LESSON}
    else:
        write(course / "lesson.ipynb", LESSON, ids)
    if request.param != "colab":
        write(home / "lesson.ipynb", LESSON, ids)
    monkeypatch.setattr(cells, "COURSE", tmp_path)
    monkeypatch.chdir(home)
    monkeypatch.syspath_prepend(home)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    yield Student(shell, ids, sends_ids=request.param != "colab")
    InteractiveShell.clear_instance()
    sys.modules.pop("own_judges", None)

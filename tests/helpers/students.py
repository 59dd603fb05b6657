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
    expect(answer, 60, "Add up Italy's.")
    return "Sixty."

@check.exercise("9.10")
def shifted(later):
    expect(returned(later, 1), 8, "Add a week.")
    return "A week."
"""
LESSON = {
    "imports": "import numpy as np\nimport pandas as pd\nfrom own_judges import check",
    "tables": "by_day = {'Italy': [10, 20, 30], 'India': [1, 2, 3]}\ncountry = 'Italy'",
    "data": "days = 30\ncases = pd.DataFrame({'new': by_day[country]})  # one row for each day",
    "model": "from dataclasses import dataclass\n@dataclass\nclass Wave:\n    r: float\n"
    "wave, rng, spare = Wave(0.5), np.random.default_rng(1), 0",
    "shift": "def shift(day):\n    return day + days",
    "9.1": 'answer = ...\ncheck("9.1", answer)',
    "report": "print(shift(0), cases.new.sum(), wave.r, max(1, 2))",
    "9.10": 'def later(day):\n    return ...\ncheck("9.10", later)',
    "draw": "print(rng.integers(1000))",
    "progress": "check.progress()",
}
REPORT = "30 60 0.5 2"
WITH_IDS = ["jupyterlab", "colab"]
FRONT_ENDS = [*WITH_IDS, "vs code", "nbclient"]


def write(path, sources, ids, **metadata):
    stored = [{"cell_type": "code", "id": ids[key], "source": sources[key]} for key in sources]
    path.write_text(json.dumps({"cells": stored, "metadata": metadata}))


class Student:
    """Sends cells as a front end does. A cell that they add has an id just like the lesson's."""

    def __init__(self, shell, front_end, file):
        self.shell, self.front_end, self.file = shell, front_end, file
        self.sources = dict(LESSON)
        self.ids = {key: cells.id_for(text) for key, text in LESSON.items()}

    @property
    def names(self):
        return self.shell.user_ns

    def type(self, key, source):
        self.ids.setdefault(key, uuid.uuid4().hex[:8])
        self.sources[key] = source

    def save(self, **metadata):
        if self.front_end != "colab":
            write(self.file, self.sources, self.ids, **metadata)

    def run(self, key, source=None):
        """Run the lesson's cell of this key, or else one of their own. Gives all that it shows."""
        self.type(key, source or self.sources[key])
        stored = self.ids[key]
        sent = {"jupyterlab": stored, "vs code": f"vscode-notebook-cell:/l.ipynb#X{key}"}
        if self.front_end == "colab":
            self.shell.parent_header = {"metadata": {"colab": {"cell_id": stored}}}
        with capture_output() as shown:
            self.result = self.shell.run_cell(self.sources[key], cell_id=sent.get(self.front_end))
        rich = [output.data["text/plain"] for output in shown.outputs]
        return "\n".join([shown.stdout, *rich]).strip()

    def run_to(self, last, skipping=()):
        for key in list(LESSON)[: list(LESSON).index(last) + 1]:
            if key not in skipping:
                self.run(key)

    def answer(self, exercise, code):
        return self.run(exercise, f"{code}\n{LESSON[exercise].splitlines()[-1]}")


@pytest.fixture
def new_student(tmp_path, monkeypatch):
    """Starts a kernel on the lesson, in place of any earlier one."""
    course, home = tmp_path / "notebooks", tmp_path / "home"
    course.mkdir()
    home.mkdir()
    (home / "own_judges.py").write_text(JUDGES)
    monkeypatch.setattr(cells, "COURSE", tmp_path)
    monkeypatch.chdir(home)
    monkeypatch.syspath_prepend(home)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it

    def stop():
        InteractiveShell.clear_instance()
        sys.modules.pop("own_judges", None)

    def start(front_end="jupyterlab"):
        stop()
        config = Config(HistoryManager={"enabled": False}, InteractiveShell={"xmode": "Minimal"})
        student = Student(InteractiveShell.instance(config=config), front_end, home / "l.ipynb")
        write(course / "lesson.ipynb", LESSON, student.ids)
        student.save()
        monkeypatch.setenv("JPY_SESSION_NAME", "l.ipynb" if front_end == "jupyterlab" else "")
        if front_end == "vs code":
            student.names["__vsc_ipynb_file__"] = str(student.file)
        return student

    yield start
    stop()


@pytest.fixture
def student(new_student):
    """In JupyterLab, with the lesson run as far as its first exercise."""
    student = new_student()
    student.run_to("shift")
    return student

"""Handing the lessons out, and bringing a folder up to date."""

import itertools
import json
import os
import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epikit import cli
from epikit.classroom import editions, folders
from epikit.classroom.lesson import LESSONS
from tests.helpers import released
from tools import refresh

HINT = "<details><summary>Hint</summary>\n\nHalve μ.\n\n</details>"
SOLUTION = "<details><summary>Solution</summary>\n\n```python\nanswer = 42\n```\n\n</details>"


@pytest.fixture
def release(tmp_path, monkeypatch):
    """`release(n)` installs edition n of a small course."""
    root = tmp_path / "course"
    monkeypatch.setattr(folders, "COURSE", root)

    def release(edition):
        for name in [
            "notebooks/answers/sir.py",
            "notebooks/answers/__pycache__/sir.pyc",
            "notebooks/.ipynb_checkpoints/01_sir-checkpoint.ipynb",
            "notebooks/uploads/private.csv",
            "docs/teaching.md",
        ]:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(f"{edition} [SIR](../notebooks/01_sir.ipynb)", "utf-8")
        cells = [
            new_markdown_cell(f"{edition} [a](../docs/teaching.md#b) [c](../epikit/errors.py)"),
            new_code_cell('check("1.1", answer)', metadata={"tags": ["exercise"]}),
            new_markdown_cell(HINT, metadata={"tags": ["hint"]}),
            new_markdown_cell(SOLUTION, metadata={"tags": ["solution"]}),
        ]
        for name in ("01_sir", "02_next"):
            nbformat.write(new_notebook(cells=cells), root / f"notebooks/{name}.ipynb")

    release(1)
    return release


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "my class" / "week 1"


def update(folder, *flags):
    cli.main(["lessons", str(folder), *flags])


def files(folder):
    paths = [path for path in folder.rglob("[!.]*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def sources(path):
    return [cell.source for cell in nbformat.read(path, as_version=4).cells]


def edit(path, change=lambda notebook: notebook.cells[1].update(source="answer = 1")):
    notebook = nbformat.read(path, 4)
    change(notebook)
    nbformat.write(notebook, path)
    return path.read_bytes()


def test_lessons_come_with_checks_and_working_links(release, folder):
    update(folder)
    lessons = {"01_sir.ipynb", "02_next.ipynb"}
    assert set(files(folder)) == lessons | {
        "answers/sir.py",
        "docs/teaching.md",
        "source/errors.py",
    }
    links, *_, solution = sources(folder / "01_sir.ipynb")
    assert links == "1 [a](docs/teaching.md#b) [c](source/errors.py)"
    assert solution == SOLUTION
    assert files(folder)["docs/teaching.md"] == b"1 [SIR](../01_sir.ipynb)"


def test_the_real_handout_lacks_the_solutions_and_nothing_else(tmp_path):
    update(tmp_path / "whole")
    update(tmp_path / "handout", "--no-solutions")
    whole, handout = files(tmp_path / "whole"), files(tmp_path / "handout")
    assert whole.keys() == handout.keys()
    assert b"## Projects" in handout["docs/teaching.md"]
    for name in whole:
        if not name.endswith(".ipynb"):
            assert handout[name] == whole[name]
            continue
        before, after = (json.loads(copy[name])["cells"] for copy in (whole, handout))
        assert after == [cell for cell in before if "Solution</summary>" not in str(cell["source"])]
        for cell in (cell for cell in before if cell not in after):
            text = "".join(cell["source"]).strip()
            assert text.startswith("<details>") and text.index("</details>") == len(text) - 10
        for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", str(after)):
            assert link in handout, f"{name} links to {link}"


def test_untouched_files_are_replaced_and_edited_ones_get_the_new_beside(release, folder, capsys):
    update(folder)
    work = edit(folder / "01_sir.ipynb")
    (folder / "answers/sir.py").write_bytes(b"mine")
    update(folder)
    assert not list(folder.rglob("*.new*")), "nothing is new yet"

    for edition in ("2", "3"):
        release(edition)
        update(folder)
        assert files(folder)["01_sir.ipynb"] == work
        assert files(folder)["answers/sir.py"] == b"mine"
        assert sources(folder / "01_sir.new.ipynb")[0].startswith(edition)
        assert sources(folder / "02_next.ipynb")[0].startswith(edition)
        assert files(folder)["answers/sir.new.py"].startswith(edition.encode())
        assert "The new one is beside it: 01_sir.new.ipynb" in capsys.readouterr().out

    more_work = edit(folder / "01_sir.new.ipynb")
    release(4)
    update(folder)
    assert files(folder)["01_sir.new.ipynb"] == more_work
    (folder / "01_sir.new2.ipynb").unlink()
    update(folder)
    assert not (folder / "01_sir.new2.ipynb").exists(), "an offer that was declined came back"


@pytest.mark.parametrize(
    ("change", "is_work"),
    [
        (lambda notebook: notebook.metadata.update(language_info={"name": "python"}), False),
        (lambda notebook: notebook.cells.append(new_markdown_cell("A note")), True),
        (lambda notebook: notebook.cells[1].outputs.append(nbformat.v4.new_output("stream")), True),
    ],
    ids=["opened and saved", "cell added", "run"],
)
def test_what_counts_as_work(release, folder, change, is_work):
    update(folder)
    saved = edit(folder / "01_sir.ipynb", change)
    release(2)
    update(folder)
    assert (files(folder)["01_sir.ipynb"] == saved) == is_work


def test_a_handout_stays_one_when_its_student_updates_it(release, folder):
    update(folder, "--no-solutions")
    edit(folder / "01_sir.ipynb")
    (folder / "02_next.ipynb").unlink()
    release(2)
    update(folder)
    for name in ("01_sir.new.ipynb", "02_next.ipynb"):
        assert sources(folder / name)[1:] == ['check("1.1", answer)', HINT]


def test_solutions_left_in_a_handout_are_named(release, folder, capsys):
    update(folder)
    edit(folder / "01_sir.ipynb")
    update(folder, "--no-solutions")
    assert "Still with solutions: 01_sir.ipynb.\n" in capsys.readouterr().out


def test_without_its_receipt_a_folder_loses_nothing(release, folder):
    update(folder)
    (folder / "02_next.ipynb").write_bytes(b'{"cells": [cut sh')
    before = files(folder)
    (folder / editions.RECEIPT).write_bytes(b"\xff\x00")
    release(2)
    update(folder)
    assert before.items() <= files(folder).items()


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_an_update_interrupted_at_any_file_loses_nothing(release, tmp_path, monkeypatch, step):
    for count in range(5):
        folder = tmp_path / str(count)
        release(1)
        update(folder)
        work = edit(folder / "01_sir.ipynb")
        before = files(folder)
        release(2)
        calls, real = itertools.count(), getattr(os, step)

        def interrupted(*arguments, calls=calls, real=real, count=count):
            real(*arguments)
            if next(calls) == min(count, 3):
                raise KeyboardInterrupt

        with monkeypatch.context() as patch, pytest.raises(SystemExit, match="Interrupted"):
            patch.setattr(os, step, interrupted)
            update(folder)
        halfway = files(folder)
        update(folder)
        after = files(folder)
        assert all(halfway[name] in (before[name], after[name]) for name in before)
        assert after.keys() - before.keys() == {"01_sir.new.ipynb"}
        assert after["01_sir.ipynb"] == work
        assert sources(folder / "02_next.ipynb")[0].startswith("2")


def test_a_folder_from_the_first_release_gets_todays_checks_and_figures(tmp_path):
    folder = released.FIRST.write_folder(tmp_path)
    (folder / "support/sir.py").write_bytes(b"mine")
    update(folder)
    for name in released.FIRST.files.keys() - {*released.FIRST.lessons, "support/sir.py"}:
        if (LESSONS / name).exists():
            assert (folder / name).read_bytes() == (LESSONS / name).read_bytes(), name
    assert (folder / "support/sir.py").read_bytes() == b"mine"


def test_the_first_editions_record_covers_each_lesson_three_ways():
    """As the repository had it, as it was copied to a folder, and as a handout."""
    lines = editions.FIRST_EDITION.read_text(encoding="utf-8").splitlines()
    names = [line.split()[1] for line in lines]
    assert {names.count(lesson) for lesson in released.FIRST.lessons} == {3}
    cells = [{"cell_type": "code", "source": ["1\n", "μ"], "outputs": []}]
    line = editions.entry("a.ipynb", json.dumps({"cells": cells}).encode())
    assert line == "f8513d99198e4eb3 a.ipynb", "fingerprints must stay as in the receipts out there"


def run_beside(folder, code):
    code = f"from epikit.classroom.lesson import prepare\nprepare()\n{code}"
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_an_edited_file_is_used_and_what_it_lacks_is_the_courses(tmp_path):
    for package in ("answers", "support"):
        (tmp_path / package).mkdir()
    (tmp_path / "support/start_here.py").write_text("doubling_slider = 'mine'")
    (tmp_path / "answers/start_here.py").write_text(
        "from epikit.classroom import Checks\ncheck = Checks()\n"
        "check.exercise('0.1')(lambda answer: 'Mine.')"
    )
    lesson = new_notebook(cells=[new_code_cell('check("0.1", a)\ncheck("0.3", b)')])
    nbformat.write(lesson, tmp_path / "lesson.ipynb")
    assert run_beside(
        tmp_path,
        "from support.start_here import doubling_slider, squares_slider\n"
        "from answers.start_here import check\n"
        "print(doubling_slider, squares_slider.__name__, *check.judges)\n"
        "print(check('0.1', 1).text[2:], check('0.3', 'c').state)",
    ) == ["mine squares_slider 0.1 0.3", "Right. Mine. right"]


def test_a_new_lesson_in_an_old_folder_passes_over_the_old_checks(tmp_path):
    released.FIRST.write_folder(tmp_path)
    shown = run_beside(tmp_path, "import answers.start_here as module; print(module.__file__)")
    assert shown == [str(LESSONS / "answers" / "start_here.py")]


def test_a_solved_old_lesson_keeps_its_own_checks_in_an_updated_folder(tmp_path):
    name = released.FIRST.lessons[0]
    edit(released.FIRST.write_folder(tmp_path) / name, released.solve)
    update(tmp_path)
    notebook = nbformat.read(tmp_path / name, 4)
    which = "import answers.start_here as a, support.start_here as s\nprint(a.__file__, s.__file__)"
    notebook.cells += [new_code_cell("check.progress()"), new_code_cell(which)]
    refresh.execute(notebook, tmp_path)
    assert notebook.cells[-2].outputs[0].data["text/plain"] == "✓ Solved 6 of 6."
    assert notebook.cells[-1].outputs[0].text.count("epikit-0.1-") == 2

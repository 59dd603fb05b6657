"""Handing the lessons out, and bringing a folder up to date."""

import itertools
import json
import os
import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from epikit import cli
from epikit.classroom import contents, editions, folders, handouts
from epikit.classroom.editions import LESSONS
from epikit.classroom.marking.hand_in import describe
from tests.helpers import released
from tests.helpers.teaching import (
    add,
    answer,
    cell_of,
    code,
    exercise,
    own_lesson,
    save,
    teachers_folder,
    text,
)
from tools import refresh


@pytest.fixture
def release(tmp_path, monkeypatch):
    """`release(n)` installs edition n of a small course."""
    root = tmp_path / "course"
    for module in (folders, handouts):
        monkeypatch.setattr(module, "LESSONS", root / "notebooks")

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
        for name, number in {"01_sir": "9.1", "02_next": "9.2"}.items():
            lesson = own_lesson([number], "answers.mine" if number == "9.1" else "answers.next")
            lesson.cells[
                0
            ].source = f"{edition} [a](../docs/teaching.md#b) [c](../epikit/errors.py)"
            cell_of(lesson, "week = 7").outputs = [new_output("stream", text="As stored.")]
            save(lesson, root / f"notebooks/{name}.ipynb")
        handouts._installed.cache_clear()
        return root / "notebooks"

    release(1)
    yield release
    handouts._installed.cache_clear()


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


def edit(path, change=lambda notebook: notebook.cells[4].update(source="week = 1")):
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
    links, *others = sources(folder / "01_sir.ipynb")
    assert links == "1 [a](docs/teaching.md#b) [c](source/errors.py)"
    assert others == [cell.source for cell in own_lesson(["9.1"]).cells[1:]]
    assert files(folder)["docs/teaching.md"] == b"1 [SIR](../01_sir.ipynb)"


def test_the_real_handout_lacks_the_solutions_and_nothing_else(tmp_path, capsys, trials):
    update(tmp_path / "whole")
    update(tmp_path / "handout", "--no-solutions")
    said = capsys.readouterr().out
    assert "Taken out" not in said and not trials, "a lesson needs tools/refresh.py"
    whole, handout = files(tmp_path / "whole"), files(tmp_path / "handout")
    assert whole.keys() == handout.keys()
    assert b"## Projects" in handout["docs/teaching.md"]
    for path in LESSONS.glob("*.ipynb"):  # nothing of an unedited course is taken for an answer
        ours, copy = (json.loads(one)["cells"] for one in (path.read_bytes(), whole[path.name]))
        assert [c | {"source": 0} for c in ours] == [c | {"source": 0} for c in copy]
        assert "epikit" not in json.loads(handout[path.name])["metadata"]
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
        (lambda notebook: notebook.cells[3].outputs.append(new_output("stream")), True),
        (lambda notebook: notebook.cells[0].metadata.update(slideshow={"slide_type": ""}), False),
        (lambda notebook: notebook.cells[0].metadata.update(tags=["slide"]), True),
        (lambda notebook: notebook.cells[0].metadata.update(tags=["solution"]), True),
        (lambda notebook: notebook.cells[1].metadata.update(tags=[]), True),
        (lambda notebook: notebook.cells[0].metadata.update(editable=False), True),
    ],
    ids=[
        "opened and saved",
        "cell added",
        "run",
        "inspected",
        "slide",
        "solution",
        "untagged",
        "locked",
    ],
)
def test_what_counts_as_work(release, folder, change, is_work):
    update(folder)
    saved = edit(folder / "01_sir.ipynb", change)
    release(2)
    update(folder)
    assert (files(folder)["01_sir.ipynb"] == saved) == is_work


@pytest.mark.skipif(os.name == "nt", reason="making a link needs special rights")
def test_a_link_that_someone_made_is_not_replaced(release, folder, tmp_path):
    update(folder)
    link = folder / "01_sir.ipynb"
    link.symlink_to(link.rename(tmp_path / "elsewhere.ipynb"))
    release(2)
    update(folder)
    assert link.is_symlink() and (folder / "01_sir.new.ipynb").is_file()


def test_a_handout_stays_one_when_its_student_updates_it(release, folder):
    update(folder, "--no-solutions")
    edit(folder / "01_sir.ipynb")
    (folder / "02_next.ipynb").unlink()
    release(2)
    update(folder)
    for name in ("01_sir.new.ipynb", "02_next.ipynb"):
        assert re.findall("<summary>(\\w+)", str(sources(folder / name))) == ["Hint"]


def test_solutions_left_in_a_handout_are_named(release, folder, capsys):
    update(folder)
    edit(folder / "01_sir.ipynb")
    update(folder, "--no-solutions")
    assert "Still with solutions: 01_sir.ipynb." in capsys.readouterr().out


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


@pytest.mark.parametrize("old", [released.FIRST, released.SECOND], ids=["0.1", "0.2"])
def test_a_released_folder_is_brought_up_to_date_whole(old, tmp_path):
    folder = old.write_folder(tmp_path / "old")
    with (folder / editions.RECEIPT).open("a", encoding="utf-8") as receipt:
        for (
            name
        ) in old.lessons:  # the record has no pictures, so these lines differ from a real one's
            typed = editions._work_in(json.loads(old.files[name]))[0]
            receipt.write(f"\n{editions.fingerprint(typed)} {name}")
    mine = {"support/sir.py": b"mine", "answers/sir.py": b"mine too"}
    for name, content in mine.items():
        (folder / name).write_bytes(content)
    tag = lambda notebook: notebook.cells[0].metadata.update(tags=["slide"])  # noqa: E731
    mine[old.lessons[2]] = edit(folder / old.lessons[2], tag)
    update(folder)
    update(tmp_path / "new")
    assert (files(tmp_path / "new") | mine).items() <= files(folder).items()


def test_fingerprints_stay_as_in_the_receipts_that_students_have():
    cells = [{"cell_type": "code", "source": ["1\n", "μ"], "outputs": []}]
    lines = editions.entries("a.ipynb", json.dumps({"cells": cells}).encode())
    assert "f8513d99198e4eb3 a.ipynb" in lines


def run_beside(folder, code):
    code = f"import os\nfrom epikit.classroom.lesson import prepare\nprepare()\n{code}"
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_edited_files_are_used_though_the_receipt_has_them_and_released_ones_are_not(tmp_path):
    released.SECOND.write_folder(tmp_path)
    edited = {
        "support/start_here.py": b"doubling_slider = 'mine'",
        "answers/start_here.py": b"from epikit.classroom import Checks\ncheck = Checks()\n"
        b"check.exercise('0.1')(lambda answer: 'Mine.')",
    }
    for name, content in edited.items():
        (tmp_path / name).write_bytes(content)
        with (tmp_path / editions.RECEIPT).open("a", encoding="utf-8") as receipt:
            print("", *editions.entries(name, content), sep="\n", file=receipt)
    assert run_beside(
        tmp_path,
        "from support.start_here import doubling_slider, squares_slider\n"
        "from answers.start_here import check\n"
        "print(doubling_slider, squares_slider.__name__)\n"
        "print(check('0.1', 1).text[2:], check('0.3', 'c').state)\n"
        "import answers.sir; print('released' in answers.sir.__file__.split(os.sep))",
    ) == ["mine squares_slider", "Right. Mine. right", "True"]


def test_a_solved_old_lesson_keeps_its_own_checks_in_an_updated_folder(tmp_path):
    name = released.FIRST.lessons[0]
    edit(released.FIRST.write_folder(tmp_path) / name, released.solve)
    update(tmp_path)
    notebook = nbformat.read(tmp_path / name, 4)
    which = "import answers.start_here as a, support.start_here as s\nprint(a.__file__, s.__file__)"
    notebook.cells += [new_code_cell("check.progress()"), new_code_cell(which)]
    refresh.execute(notebook, tmp_path)
    assert notebook.cells[-2].outputs[0].data["text/plain"].startswith("✓ Solved 6 of 6.")
    assert notebook.cells[-1].outputs[0].text.count("epikit-0.1-") == 2


@pytest.fixture
def trials(monkeypatch):
    """The exercises of each lesson whose solutions are to be run. No kernel is started."""
    tried = []

    def no_failures(handout, lesson, files):
        tried.append([*contents.solutions(lesson)])
        return []

    monkeypatch.setattr(handouts, "failures", no_failures)
    return tried


def leave_litter(source, name):
    """What a teacher leaves in a folder after trying a lesson. All that is private says so."""
    lesson = contents.read(source / name)
    cell_of(lesson, "9.1").source = answer("9.1", "len('private')")
    add(lesson, "9.1", code("check('9.1', len('private'))"), below=False)
    cell_of(lesson, "Your name").source = "**Your name:** private"
    cell_of(lesson, "answer to puzzle").source += " private"
    cell_of(lesson, "week = 7").update(
        outputs=[new_output("stream", text="private")], execution_count=3
    )
    lesson.metadata["widgets"] = {"uploaded": "private"}
    save(lesson, source / name)
    for copy in (name.replace(".", "-Copy1."), "a.ipynb"):
        save(lesson, source / copy)
    save(new_notebook(cells=[text("private")]), source / "notes.ipynb")
    (source / "patients.csv").write_bytes(b"private")


@pytest.mark.parametrize("is_in_a_clone", [True, False])
def test_nothing_leaves_a_teachers_folder_unasked(
    release, folder, tmp_path, trials, capsys, is_in_a_clone
):
    source = release(1)
    if not is_in_a_clone:
        update(source := tmp_path / "mine")
        for name in ("data/ward.csv", "answers/model answers.txt"):
            (source / name).parent.mkdir(exist_ok=True)
            (source / name).write_bytes(b"private")
    leave_litter(source, "01_sir.ipynb")
    before = files(source)
    update(folder, "--no-solutions", *([] if is_in_a_clone else ["--from", str(source)]))
    assert files(source) == before
    assert not [name for name, content in files(folder).items() if b"private" in content]
    assert "01_sir-Copy1.ipynb, a.ipynb, notes.ipynb, patients.csv" in capsys.readouterr().out
    assert trials == [["9.1"]]
    lesson = contents.read(folder / "01_sir.ipynb")
    blank = contents.without_solutions(own_lesson(["9.1"]))
    assert [c.source for c in lesson.cells[1:]] == [c.source for c in blank.cells[1:]]
    assert lesson.metadata.epikit.cell_ids == [cell.id for cell in lesson.cells]


def test_a_handout_has_what_is_linked_or_asked_for_and_students_updates_leave_it(
    release, folder, tmp_path, trials
):
    update(source := tmp_path / "mine")
    (source / "02_next.ipynb").unlink()
    edit(source / "01_sir.ipynb", lambda lesson: lesson.cells.append(text("![](a%20map.png)")))
    for name in ("a map.png", "ward.csv", "answers/sir.py", "answers/more.py"):
        (source / name).write_bytes(b"mine")
    with pytest.raises(SystemExit, match="wrad"):
        update(folder, "--from", str(source), "--with", "wrad.csv")
    update(folder, "--from", str(source), "--with", "ward.csv")
    handed_out = files(folder)
    assert handed_out.keys() == files(source).keys() and not trials
    assert handed_out["answers/sir.py"] == b"mine" and b"Solution" in handed_out["01_sir.ipynb"]
    release(2)
    update(folder)
    assert files(folder) == handed_out

    (source / "answers/mine.py").write_bytes(b"other judges")
    update(folder, "--from", str(source), "--no-solutions")
    assert trials == [["9.1"]] and b"Solution" not in files(folder)["01_sir.ipynb"]


@pytest.mark.parametrize("typed", ["", " private", "\n\nprivate"])
def test_a_question_added_as_the_guide_says_goes_out_blank(typed):
    lesson = own_lesson(["9.1"])
    lesson.cells += [text("Why did it stop?"), text(f"**Your answer to my essay:**{typed}")]
    cell_of(lesson, "Your name").source = "private"  # typed over the label
    handout, removed = handouts.as_handed_out(lesson, LESSONS)
    assert len(removed) == (2 if typed else 1)
    assert b"private" not in contents.as_stored(handout)
    assert describe("a.ipynb", handout).questions["my essay"] == "Why did it stop?"


def test_a_teacher_is_told_which_solutions_fail(tmp_path):
    source = teachers_folder(tmp_path / "mine")
    lesson = own_lesson(["9.1"])
    cell_of(lesson, "week = 7").source = "week = 5"
    lesson.cells += [*exercise("9.2", 7), *exercise("9.3", 7), *exercise("9.4", 7)[:2]]
    lesson.cells += [*exercise("9.99", 7), code("open('ward.csv')")]
    lesson.cells += [*exercise("9.5", 7)]
    cell_of(lesson, "9.3").source = f"x9_3 = ...\n{answer('9.3', 7)}"
    (source / "ward.csv").touch()
    save(lesson, source / "09_mine.ipynb")
    with pytest.raises(SystemExit) as stop:
        update(tmp_path / "out", "--from", str(source), "--no-solutions")
    assert set(re.findall(r"Exercise (\S+)", str(stop.value))) == {"9.1", "9.3", "9.4", "9.99"}
    assert "ward.csv" in str(stop.value)

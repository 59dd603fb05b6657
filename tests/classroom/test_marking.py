"""`epikit mark`, on a class that does everything a class does.

Kernels are slow to start, so one notebook tries many things, each in an exercise of its own.
"""

import _thread
import gc
import io
import json
import os
import random
import re
import subprocess
import sys
from dataclasses import asdict

import openpyxl
import psutil
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_notebook, new_output

from epikit import cli
from epikit.classroom import contents, editions, handouts
from epikit.classroom.editions import LESSONS
from epikit.classroom.marking import hand_in, rerun
from epikit.classroom.marking.page import _rendered
from epikit.classroom.marking.table import table_of_marks
from tests.helpers import released
from tests.helpers.teaching import (
    JUDGES,
    NUMBERS,
    add,
    answer,
    cell_of,
    code,
    own_lesson,
    save,
    sections,
    table,
    teachers_folder,
    text,
)
from tools.benchmarks.marking import solved
from tools.refresh import execute

TICK = new_output("execute_result", {"text/plain": "✓ Right."})
CASES = {  # an exercise, its mark, and what its note says
    "solved, with a blank copy below": ("9.2", "1", None),
    "solved, with a wrong try below": ("9.3", "1", "not in all"),
    "solved in a cell added above": ("9.4", "1", None),
    "a value made below, and a tick": ("9.5", "0", "was ticked"),
    "a typo": ("9.6", "0", "SyntaxError"),
    "asks for input": ("9.7", "0", "StdinNotImplementedError"),
    "its check deleted": ("9.8", "1", "put back"),
    "its cell deleted": ("9.9", "0", "not in this copy"),
    "6.10 without quotation marks": ("9.10", "1", None),
    "and 6.1 plainly wrong": ("9.1", "0", None),
    "solved above, with no check": ("9.11", "0", "added near it"),
    "untouched": ("9.12", "0", None),
    "the lesson's name reused above": ("9.13", "1", None),
    "installs a package, and is sent with its id": ("9.14", "1", None),
    "a value made again below, and a tick": ("9.15", "0", "was ticked"),
    "a forged tick": ("9.16", "0", "was ticked"),
}


def handout():
    return handouts.as_handed_out(own_lesson(), LESSONS, solutions=False)[0]


def busy_student():
    notebook = handout()
    typed = {"9.1": 1, "9.2": 7, "9.3": 7, "9.5": "late", "9.6": "(7", "9.7": "input()"}
    for number, value in (typed | {"9.13": "week", "9.15": "n", "9.16": 1}).items():
        cell_of(notebook, number).source = answer(number, value)
    for number in ("9.5", "9.15", "9.16"):
        cell_of(notebook, number).outputs = [TICK]
    add(notebook, "9.2", code(answer("9.2", "...")))
    add(notebook, "9.3", code(answer("9.3", 8)))
    add(notebook, "9.4", code(answer("9.4", 7)), below=False)
    add(notebook, "9.5", code("late = 7"))
    cell_of(notebook, "9.8").source = "x9_8 = 7"
    notebook.cells.remove(cell_of(notebook, "9.9"))
    cell_of(notebook, "9.10").source = "check(9.10, 7)"
    add(notebook, "9.11", code("x9_11 = 7"), below=False)
    add(notebook, "9.13", code("week = 5"), below=False)
    sent = "__import__('IPython').get_ipython().parent_header['metadata']['cellId']"
    if_sent = answer("9.14", f"7 * ({sent} == {cell_of(notebook, '9.14').id!r})")
    cell_of(notebook, "9.14").source = f"%pip install none --no-index\n{if_sent}"
    add(notebook, "9.15", code("n = 6"), below=False)
    add(notebook, "9.15", code("n = 7"))
    return notebook


def mishap(typed):
    notebook = own_lesson()
    for number in ("9.1", "9.3"):
        cell_of(notebook, number).source = answer(number, 7)
    cell_of(notebook, "9.2").source = f"{typed}\n{answer('9.2', 7)}"
    return notebook


def mark(root, *options):
    folder, out, course = (str(root / name) for name in ("in", "marks.csv", "course"))
    cli.main(["mark", folder, "--out", out, "--course", course, *options])
    return table(root / "marks.csv")


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def open_sockets():
    """Descriptors of anything but plain files, of which Matplotlib keeps its fonts open."""
    process = psutil.Process()
    return 0 if os.name == "nt" else process.num_fds() - len(process.open_files())


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    root = tmp_path_factory.mktemp("marking")
    teachers_folder(root / "course")
    save(busy_student(), root / "in/busy.ipynb")
    save(mishap("import os; os._exit(1)"), root / "in/killed.ipynb")
    (root / "in/answers").mkdir()
    (root / "in/answers/mine.py").write_text(JUDGES.replace("answer != 7", "False"), "utf-8")
    before = snapshot(root / "in")
    gc.disable()  # which might close what the marker has left open
    try:
        were_open = open_sockets()
        rows = mark(root, "--jobs=1")
        rows["files left open"] = open_sockets() - were_open
    finally:
        gc.enable()
    assert snapshot(root / "in") == before
    return rows


@pytest.mark.parametrize("case", CASES)
def test_each_mark_and_its_note(rows, case):
    number, expected, cause = CASES[case]
    row = rows["busy.ipynb"]
    notes = [one for one in re.split("(?=Exercise )", row["notes"]) if f" {number} " in one]
    assert row[number] == expected
    assert cause in "".join(notes) if cause else not notes


def test_the_total_and_the_names_of_values_made_too_late(rows):
    row = rows["busy.ipynb"]
    assert (row["lesson"], row["solved"], row["out_of"]) == ("09_mine", "7", "16")
    assert re.findall(r"uses `(\w+)`", row["notes"]) == ["late", "n"]


def test_a_killed_kernel_costs_that_exercise_alone(rows):
    row = rows["killed.ipynb"]
    assert [row[number] for number in NUMBERS[:3]] == ["1", "0", "1"]
    assert "9.2 killed the kernel" in row["notes"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no descriptors")
def test_kernels_leave_no_files_open(rows):
    assert (
        rows["files left open"] <= 6
    )  # at most two event loops; each of three kernels once left five


@pytest.mark.slow
def test_an_endless_loop_or_an_exit_costs_that_exercise_alone(tmp_path):
    teachers_folder(tmp_path / "course")
    loop = "while True:\n  try: print('b')\n  except BaseException: pass"
    save(mishap(loop), tmp_path / "in/loop.ipynb")
    save(mishap("import IPython; IPython.get_ipython().exiter()"), tmp_path / "in/exit.ipynb")
    rows = mark(tmp_path, "--timeout=10")
    for name, cause in [("loop.ipynb", "after 10 s"), ("exit.ipynb", "shut the kernel down")]:
        assert [rows[name][number] for number in NUMBERS[:3]] == ["1", "0", "1"]
        assert cause in rows[name]["notes"]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit")
def test_forty_notebooks_on_eight_kernels_within_macos_limit_on_open_files(tmp_path):
    teachers_folder(tmp_path / "course")
    for number in range(40):
        save(mishap(""), tmp_path / f"in/{number}.ipynb")
    command = 'ulimit -n 256 && exec "$0" -m epikit mark in --course course --jobs 8'
    subprocess.run(["sh", "-c", command, sys.executable], cwd=tmp_path, check=True)
    assert [row["solved"] for row in table(tmp_path / "marks.csv").values()] == ["3"] * 40


def shuffled_student(seed):
    """A notebook with cells added, copied and moved, and the exercises that some cell has right."""
    chance, notebook, right = random.Random(seed), handout(), set()
    top, (*cells, progress) = notebook.cells[:5], notebook.cells[5:]
    values = [7, 7, 8, "...", "(", "1 / 0", "week", "week + 1", "spare", "spare"]
    for number in chance.sample(NUMBERS, 12):
        cell_of(notebook, number).source = answer(number, chance.choice(values))
    for _ in range(30):
        cell, number = (
            chance.choice([c for c in cells if "check(" in c.source]),
            chance.choice(NUMBERS),
        )
        action = chance.choice(["add", "copy", "move", "scratch"])
        if action == "move":
            cells.remove(cell)
        new = {
            "add": code(answer(number, chance.choice(values))),
            "copy": code(cell.source),
            "move": cell,
            "scratch": code(chance.choice(["spare = 7", "spare = 8", "del spare", "week = 5"])),
        }[action]
        cells.insert(chance.randrange(len(cells) + 1), new)
    notebook.cells = [*top, *cells, progress]
    spare = None
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        cell.metadata["tags"] = ["raises-exception"]
        first = cell.source.splitlines()[0]
        spare = first if first.startswith(("spare", "del")) else spare
        if first.endswith(("= 7", "= week")) or (
            first.endswith("= spare") and spare == "spare = 7"
        ):
            right |= contents.checks_in(cell).keys()
    return notebook, right


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_however_cells_are_added_copied_or_moved_the_mark_is_the_pages_count(seed, tmp_path):
    notebook, right = shuffled_student(seed)
    teachers_folder(tmp_path / "course")
    execute(notebook, tmp_path / "course")
    on_page = re.search(r"Solved (\d+) of (\d+)", notebook.cells[-1].outputs[0].data["text/plain"])
    save(notebook, tmp_path / "in/a.ipynb")
    row = mark(tmp_path)["a.ipynb"]
    assert (row["solved"], row["out_of"]) == on_page.groups()
    assert {number for number in NUMBERS if row[number] == "1"} == right
    assert 0 < len(right) < len(NUMBERS) and "ticked" not in row["notes"]


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A teacher's folder, and a marker that starts no kernel: it finds 9.1 right and 9.2 wrong."""
    outcome = rerun.Outcome(
        {n: ["waiting"] for n in NUMBERS} | {"9.1": ["right"], "9.2": ["wrong"]}, {}, {}
    )
    monkeypatch.setattr(rerun.Runner, "run", lambda *_: outcome)
    teachers_folder(tmp_path / "course")
    save(own_lesson(), tmp_path / "in/a.ipynb")
    return tmp_path


@pytest.mark.parametrize("has_ids", [True, False])
def test_every_word_that_a_student_added_is_under_the_nearest_question(root, has_ids):
    notebook = own_lesson()
    cell_of(notebook, "Your name").source = "**Your name:** Zoë\nGroup B"
    cell_of(notebook, "9.1").source = f"# a comment\n{answer('9.1', 7)}"
    add(notebook, "Think of 9.2", text("In a new cell.", id="3fa85f64"))
    add(notebook, "9.3", text("**Your answer to my own question:** Labelled."))
    add(notebook, "9.4", code('print("In a string.")'), text("With a tag.", "hint"))
    cell_of(notebook, "Think of 9.5").source += "\n\nIn a hint."
    cell_of(notebook, "A puzzle").source += "\n\nAfter the question."
    picture = {"a.png": {"image/png": "AAAA"}}
    add(notebook, "answer to puzzle", text("![working](attachment:a.png)", attachments=picture))
    cell_of(notebook, "answer to puzzle").source += " <script>alert(1)</script> & $x$"
    if not has_ids:
        notebook.nbformat_minor = 4
        for cell in notebook.cells:
            del cell["id"]
    save(notebook, root / "in/b.ipynb")
    assert mark(root)["b.ipynb"]["name"] == "Zoë"

    shown = {k: "\n".join(v) for k, v in sections(root / "marks-written.html").items()}
    expected = {
        "At the top": ["Group B"],
        "At or near Exercise 9.1": ["# a comment\nx9_1 = 7"],
        "At or near Exercise 9.2": ["In a new cell."],
        "At or near Exercise 9.3": ["my own question:** Labelled."],
        "At or near Exercise 9.4": ["In a string.", "With a tag."],
        "At or near Exercise 9.5": ["In a hint."],
        "puzzle 9": ["After the question.", "<script>alert(1)</script> & $x$"],
    }
    for heading, phrases in expected.items():
        where = shown[heading] if has_ids else str(list(shown.values())).replace("\\n", "\n")
        assert all(phrase in where for phrase in phrases), heading
    assert not has_ids or (shown.keys() == expected.keys() and "Why is" not in shown["puzzle 9"])
    page = BeautifulSoup((root / "marks-written.html").read_bytes(), "html.parser")
    assert not page.select("script") and page.select("dd img")[0]["src"].endswith("AAAA")
    assert (page.blockquote.em.text, page.blockquote.img["alt"]) == ("so", r"R_0 = \beta/\gamma")
    assert "Teaching" not in page.blockquote.text
    assert page.find("b", string="No answer:").parent.text.endswith("a.ipynb")


def test_every_file_is_marked_or_listed(root, capsys):
    for name in ["Zoë 7/download (1).json", ".late/b.ipynb", ".ipynb_checkpoints/a.ipynb"]:
        save(own_lesson(), root / "in" / name)
    save(new_notebook(cells=[text("An essay."), code("1 + 1")]), root / "in/other.ipynb")
    (root / "in/utf16.ipynb").write_text(json.dumps(own_lesson()), encoding="utf-16")
    for name, content in {
        "@cut.ipynb": b'{"cells": [',
        "list.ipynb": b"[1]",
        "a.pdf": b"%",
    }.items():
        (root / "in" / name).write_bytes(content)
    marked = {"a.ipynb", "Zoë 7/download (1).json", ".late/b.ipynb", "utf16.ipynb"}
    if os.name != "nt":
        (root / "in/link").symlink_to(save(own_lesson(), root / "elsewhere/c.ipynb").parent)
        (root / "elsewhere/loop").symlink_to(root / "in")
        marked.add("link/c.ipynb")
    rows = mark(root)
    assert {name for name, row in rows.items() if row["solved"] == "1"} == marked
    assert rows.keys() - marked == {"'@cut.ipynb", "list.ipynb", "other.ipynb"}
    for name in rows.keys() - marked:
        assert rows[name]["solved"] == rows[name]["9.1"] == "" and rows[name]["notes"]
    assert ".ipynb_checkpoints, a.pdf" in capsys.readouterr().out
    assert ["An essay.", "1 + 1"] in sections(root / "marks-written.html").values()


def test_a_wrong_answer_below_an_edited_cell_of_the_lessons_gets_a_note(root):
    notebook = own_lesson()
    cell_of(notebook, "week = 7").source = "week = 8"
    save(notebook, root / "in/b.ipynb")
    rows = mark(root)
    assert "`week = 8`" in rows["b.ipynb"]["notes"]
    assert not rows["a.ipynb"]["notes"]


def fails(*_):
    raise OSError(24, "Too many open files")


@pytest.mark.parametrize(
    "run",
    [fails, lambda *_: rerun.Outcome({}, {5: "Too slow."}, {5: "Too slow."})],
    ids=["no kernel", "the lesson's own cell takes too long"],
)
def test_a_failure_of_the_markers_is_never_a_0(root, monkeypatch, run):
    monkeypatch.setattr(rerun.Runner, "run", run)
    row = mark(root)["a.ipynb"]
    assert {row[column] for column in ["solved", *NUMBERS]} == {""} and "Too " in row["notes"]


def test_earlier_marks_are_kept(root, capsys):
    for adjusted in (b"first", b"second"):
        (root / "marks.csv").write_bytes(adjusted)
        assert mark(root)["a.ipynb"]["solved"] == "1"
    assert [path.read_bytes() for path in sorted(root.glob("*.old?.csv"))] == [b"first", b"second"]
    assert (root / "marks-written.old1.html").is_file()
    assert "marks.old2.csv" in capsys.readouterr().out


def test_ctrl_c_leaves_the_marks_so_far(root, monkeypatch):
    run, calls = rerun.Runner.run, []

    def interrupted(runner, *arguments):
        calls.append(arguments)
        if len(calls) == 2:
            _thread.interrupt_main()
            runner.stop.wait()
            raise KeyboardInterrupt
        return run(runner, *arguments)

    monkeypatch.setattr(rerun.Runner, "run", interrupted)
    for name in "bc":
        save(own_lesson(), root / f"in/{name}.ipynb")
    with pytest.raises(SystemExit, match="Interrupted"):
        mark(root, "--jobs=1")
    first, second, _ = table(root / "marks.csv").values()
    assert (first["solved"], second["solved"]) == ("1", "") and "interrupted" in second["notes"]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["nowhere"], "not a folder"),
        (["course/answers"], "no notebook"),
        (["in", "--out=a.ipynb"], "must end in"),
        (["in", "--out=taken.csv"], "taken-written.html cannot be written"),
    ],
)
def test_a_request_that_cannot_work_is_refused_at_once(arguments, reason, root, monkeypatch):
    (root / "taken-written.html").mkdir()
    before = snapshot(root)
    monkeypatch.chdir(root)
    with pytest.raises(SystemExit, match=reason):
        cli.main(["mark", *arguments])
    assert snapshot(root) == before


@pytest.mark.parametrize("name", ["=A1", " +1", "\t-1", "@SUM(1)", "a;=A1", "#N/A", "a\x01\ud800"])
def test_no_name_becomes_a_formula_or_an_error(name):
    one = hand_in.HandIn(name, name, notes=[name])
    lines = table_of_marks([one], [], True).decode("utf-8-sig").splitlines()
    assert len(lines) == 2 and not re.search(r'(^|[,;])["\s]*[=+@-]', lines[1])
    row = openpyxl.load_workbook(io.BytesIO(table_of_marks([one], [], False))).active[2]
    cells = {(cell.data_type, cell.value) for cell in row if cell.value}
    assert cells == {("s", name.strip("\t \x01\ud800"))}


def test_a_teachers_edition_is_not_marked_by_the_courses_judges(root):
    original = contents.read(min(LESSONS.glob("*.ipynb")))
    save(handouts.as_handed_out(original, LESSONS)[0], root / "in/unedited.ipynb")
    original.cells.append(code("country = 'Germany'"))
    save(handouts.as_handed_out(original, LESSONS)[0], root / "in/edited.ipynb")
    cli.main(["mark", str(root / "in"), "--out", str(root / "marks.csv")])
    rows = table(root / "marks.csv")
    assert rows["unedited.ipynb"]["solved"] == "0"
    for name in ("a.ipynb", "edited.ipynb"):
        assert rows[name]["solved"] == "" and "--course" in rows[name]["notes"]


def editions_of(name):
    yield "", contents.read(LESSONS / name)
    yield "0.2", released.SECOND.notebook(name)
    yield "0.1", released.FIRST.notebook(name)


def test_two_versions_never_share_a_column(root):
    for version, notebook in editions_of(released.FIRST.lessons[0]):
        save(notebook, root / f"in/v{version}.ipynb")
    rows = mark(root)
    for version, column in {
        "": "0.1",
        "0.1": "0.1 (version 0.1)",
        "0.2": "0.1 (version 0.2)",
    }.items():
        row = rows[f"v{version}.ipynb"]
        assert [key for key in row if key.partition(" ")[0] == "0.1" and row[key]] == [column]


@pytest.fixture(scope="module")
def lessons():
    return hand_in.course_lessons(None)


@pytest.mark.parametrize("name", released.FIRST.lessons)
def test_each_edition_of_a_lesson_is_recognised_and_shows_only_what_was_added(name, lessons):
    for version, notebook in editions_of(name):
        lesson = hand_in.recognise(notebook, lessons)
        assert (f"{lesson.lesson}.ipynb", lesson.version) == (name, version)
        tagged = [tag for cell in notebook.cells for tag in contents.tags(cell)]
        assert len(lesson.exercises) == tagged.count("exercise")
        assert len(lesson.questions) == tagged.count("written")
        assert "$" not in "".join(map(_rendered, lesson.questions.values()))

        number = list(lesson.exercises)[2]
        cell_of(notebook, number).source += "  # It peaks."
        one = hand_in.HandIn(name, lesson=lesson)
        one._read_words(notebook)
        assert one.written == {
            f"Exercise {number}": [("code", f"{lesson.exercises[number][1]}  # It peaks.")]
        }

        notebook.cells = [cell for cell in notebook.cells if "setup" not in contents.tags(cell)]
        assert hand_in.recognise(notebook, lessons) is lesson
        notebook.cells.remove(cell_of(notebook, f"from {lesson.module} import"))
        assert hand_in.recognise(notebook, lessons).exercises == lesson.exercises


def test_the_record_of_version_2_describes_its_lessons():
    for module, record in editions.second_edition().items():
        name = f"{record['lesson']}.ipynb"
        described = asdict(hand_in.describe(name, released.SECOND.notebook(name)))
        del record["first_edition_ids"]
        assert described == record | {"module": module, "version": "0.2", "edition": ""}


@pytest.mark.slow
def test_solved_lessons_of_each_version_get_full_marks(tmp_path):
    for name in released.FIRST.lessons:
        save(solved(LESSONS / name), tmp_path / name)
    for version, notebook in list(editions_of(released.FIRST.lessons[6]))[1:]:
        released.solve(notebook)
        save(notebook, tmp_path / f"{version}.ipynb")
    cli.main(["mark", str(tmp_path), "--out", str(tmp_path / "marks.csv"), "--timeout=600"])
    rows = table(tmp_path / "marks.csv").values()
    assert len(rows) == 11
    for row in rows:
        assert not row["notes"] and int(row["solved"]) == int(row["out_of"]) >= 5, row

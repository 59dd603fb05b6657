"""`epikit mark`, on a class that does everything a class does."""

import csv
import json
import re

import nbformat
import openpyxl
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from epikit import cli
from epikit.classroom import contents
from epikit.classroom.lesson import LESSONS
from epikit.classroom.marking import hand_in, report
from tests.helpers import released
from tools.benchmarks.marking import solved

PROMPT = "*double-click here, write, and press Shift+Enter.*"
JUDGES = """
from epikit.classroom import Checks, Wrong
check = Checks()
def judge(answer):
    if answer != 1:
        raise Wrong("No.")
    return "Yes."
for number in ("9.1", "9.2", "9.10"):
    check.exercise(number)(judge)
"""
SECOND_EXERCISE = {  # what is typed there, and the note that it earns
    "right": ("b = 1", ""),
    "wrong": ("b = 2", ""),
    "typo": ("b = (1", "Exercise 9.2 stopped with SyntaxError"),
    "loop": ("while True:\n  try: print('b')\n  except BaseException: pass", "running after 6 s"),
    "killed": ("import os; os._exit(1)", "Exercise 9.2 killed the kernel"),
    "exit": ("b = 1; exit()", "Exercise 9.2 shut the kernel down"),
    "asks": ("b = input()", "Exercise 9.2 stopped with StdinNotImplementedError"),
    "forged": ("b = 2; check.solved.add('9.2'); check = lambda *_: print('✓ Right.')", ""),
}


def own_lesson(second="b = 1", name=PROMPT, words=PROMPT):
    tick = new_output("execute_result", {"text/plain": "✓ Right."})
    exercise = {"tags": ["exercise"]}
    return new_notebook(
        cells=[
            new_markdown_cell(f"**Your name:** {name}", metadata={"tags": ["student-name"]}),
            new_code_cell("from answers.mine import check\nopen('litter', 'w').close()"),
            new_code_cell('a = 1\ncheck("9.1", a)', metadata=exercise),
            new_code_cell(f'{second}\ncheck("9.2", b)', metadata=exercise, outputs=[tick]),
            new_code_cell('from answers.mine import check\ncheck("9.10", 1)', metadata=exercise),
            new_markdown_cell("Teaching.\n\n**A puzzle.** Why?"),
            new_markdown_cell(f"**Your answer to 9.3:** {words}", metadata={"question": "9.3"}),
        ]
    )


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """A teacher's own small lesson, handed in many ways and marked."""
    root = tmp_path_factory.mktemp("marking")
    for name in ("course/answers", "in/answers", "in/Zoë 7/.ipynb_checkpoints"):
        (root / name).mkdir(parents=True)
    (root / "course/answers/mine.py").write_text(JUDGES)
    (root / "in/answers/mine.py").write_text(JUDGES.replace("answer != 1", "False"))
    nbformat.write(own_lesson(), root / "course/09_mine.ipynb")

    copies = {f"{case}.ipynb": own_lesson(typed) for case, (typed, _) in SECOND_EXERCISE.items()}
    odd = own_lesson(name="=1+1", words="<script>alert(1)</script> & $x$")
    odd.cells[3].source = "b = 1\n%pip install no-such-thing --no-index\nprint('no check here')"
    odd.cells.append(new_markdown_cell("And more.", id="added-by-the-student"))
    copies["Zoë 7/download (1).json"] = copies["Zoë 7/.ipynb_checkpoints/old.ipynb"] = odd
    copies["other.ipynb"] = new_notebook(cells=[new_code_cell("1 + 1")])
    for name, notebook in copies.items():
        nbformat.write(notebook, root / "in" / name)
    (root / "in/@cut.ipynb").write_text(nbformat.writes(odd)[:300])
    (root / "in/list.ipynb").write_text("[1]")

    before = snapshot(root / "in")
    options = ["--out", str(root / "marks.csv"), "--course", str(root / "course"), "--timeout=6"]
    cli.main(["mark", str(root / "in"), *options, "--jobs=2"])
    assert snapshot(root / "in") == before
    return root


@pytest.mark.parametrize("case", SECOND_EXERCISE)
def test_a_mishap_costs_that_exercise_alone(root, case):
    row = table(root / "marks.csv")[f"{case}.ipynb"]
    is_right = int(case == "right")
    assert [row[number] for number in ("9.1", "9.2", "9.10")] == ["1", str(is_right), "1"]
    assert (row["solved"], row["out_of"], row["name"]) == (str(2 + is_right), "3", "")
    assert SECOND_EXERCISE[case][1] in row["notes"]
    assert case not in ("right", "wrong") or not row["notes"]


def test_every_notebook_gets_a_row_whatever_its_name_or_state(root):
    rows = table(root / "marks.csv")
    assert len(rows) == len(SECOND_EXERCISE) + 4
    assert (root / "marks.csv").read_bytes().startswith(b"\xef\xbb\xbffile,")
    odd = rows["Zoë 7/download (1).json"]
    assert (odd["name"], odd["lesson"], odd["solved"], odd["notes"]) == (
        "'=1+1",
        "09_mine",
        "3",
        "",
    )
    for name, why in [
        ("'@cut", "cut short"),
        ("list", "damaged"),
        ("other", "none of the lessons"),
    ]:
        assert why in rows[f"{name}.ipynb"]["notes"]
        assert (rows[f"{name}.ipynb"]["solved"], rows[f"{name}.ipynb"]["9.1"]) == ("0", "")


def test_written_answers_are_gathered_by_question_as_text(root):
    page = BeautifulSoup((root / "marks-written.html").read_bytes(), "html.parser")
    assert not page.select("script")
    assert (page.h3.text, page.blockquote.text) == ("9.3", "A puzzle. Why?")
    answer, silent = (answer.text for answer in page.select("dd"))
    assert answer == "<script>alert(1)</script> & $x$\n\nAnd more."
    assert silent.count(".ipynb") == len(SECOND_EXERCISE)


@pytest.mark.parametrize("name", ["=A1", " +1", "\t-1", "@SUM(1)", "a;=A1", "\n=1", "a\x01\ud800"])
def test_no_name_becomes_a_formula(name, tmp_path):
    for suffix in ("csv", "xlsx"):
        report.write_table([report.Result(name, name, notes=[name])], [], tmp_path / f"a.{suffix}")
    lines = (tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()
    assert len(lines) == 2 and not re.search(r'(^|[,;])["\s]*[=+@-]', lines[1])
    row = openpyxl.load_workbook(tmp_path / "a.xlsx").active[2]
    assert [cell.data_type for cell in row if cell.value is not None] == ["s", "s", "n", "s"]


@pytest.mark.parametrize("name", released.FIRST.lessons)
def test_each_lesson_is_recognised_and_has_its_places_to_write(name):
    lessons = hand_in.course_lessons(None)
    today = contents.read(LESSONS / name)
    old = nbformat.reads(released.FIRST.files[name].decode(), 4)
    lesson = hand_in.recognise(today, lessons)
    assert f"{lesson.label}.ipynb" == name
    assert hand_in.recognise(old, lessons).label == f"{lesson.name} (version 0.1)"
    for notebook, is_old in [(today, False), (old, True)]:  # with cells deleted
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        bare = new_notebook(cells=code if is_old else notebook.cells)
        bare.cells = [cell for cell in bare.cells if "setup" not in contents.tags(cell)]
        assert hand_in.recognise(bare, lessons).is_first_edition == is_old
    old.cells.insert(5, new_markdown_cell("It peaks.", id="added-by-the-student"))
    written = hand_in.written_answers(old, hand_in.recognise(old, lessons))
    assert written == {hand_in.ELSEWHERE: "It peaks."}
    tagged = [tag for cell in today.cells for tag in contents.tags(cell)]
    assert len(lesson.exercises) == tagged.count("exercise")
    assert len(lesson.questions) == tagged.count("written")
    assert hand_in.written_answers(today, lesson) == dict.fromkeys(["name", *lesson.questions], "")


def hand_in_solved(names, folder):
    for name in names:
        old = nbformat.reads(released.FIRST.files[name].decode(), 4)
        count = len(released.solve(old))
        nbformat.write(old, folder / f"old {name}")
        yield f"old {name}", count
        # In UTF-16, as Windows may save it.
        new = solved(LESSONS / name)
        (folder / f"new {name}").write_text(json.dumps(new), encoding="utf-16")
        yield f"new {name}", sum("exercise" in contents.tags(cell) for cell in new.cells)


@pytest.mark.parametrize(
    "names",
    [released.FIRST.lessons[:1], pytest.param(released.FIRST.lessons[1:], marks=pytest.mark.slow)],
    ids=["first", "the rest"],
)
def test_solved_lessons_old_and_new_get_full_marks(names, tmp_path):
    expected = dict(hand_in_solved(names, tmp_path))
    cli.main(["mark", str(tmp_path), "--out", str(tmp_path / "marks.csv"), "--timeout=600"])
    rows = table(tmp_path / "marks.csv")
    assert rows.keys() == expected.keys()
    for name, row in rows.items():
        assert not row["notes"], row
        assert int(row["solved"]) == int(row["out_of"]) == expected[name], row


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["nowhere"], "not a folder"),
        (["."], "no notebook"),
        ([".", "--out=a.ipynb"], "must end in"),
    ],
)
def test_a_request_that_cannot_work_is_refused_at_once(arguments, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match=reason):
        cli.main(["mark", *arguments])
    assert not list(tmp_path.iterdir())

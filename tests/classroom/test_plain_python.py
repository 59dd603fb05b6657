"""A student's cells behave as in a kernel with no checks."""

import random

import numpy as np
import pytest

from tests.helpers.students import FRONT_ENDS, LESSON

NAMES = ["days", "country", "spare", "shift", "max", "my_days", "own"]
STATEMENTS = [
    "{a} = {n}",
    "{a} = {b}",
    "{a} = {a} + {n}",
    "{a}, {b} = {b}, {a}",
    "del {a}",
    "for {a} in range({n}):\n    seen.append(f())",
    "def f():\n    return {a}",
    "def f():\n    global {a}\n    {a} = {b} + 1\n    return {a}",
    "@cache\ndef f():\n    return {a}",
    "f = {{'key': lambda: {a}}}['key']",
    "class C:\n    first = {b}\n    def get(self):\n        return {a}, self.first\nf = C().get",
    "seen.append(f())",
    "seen.append([{a} for _ in range(2)])",
    "seen.append(shift({n}))",
    "callbacks.append(lambda: seen.append({a}))",
    "callbacks.append(f)",
    "cases['new'] += {n}",
    "cases = cases.iloc[1:]",
    "by_day['Italy'].append({n})",
    "wave.r += {n}",
    "seen.append(rng.integers(1000))",
    "seen.append(np.random.gamma({n}))",
    "seen.append({n}); check('9.1', len(seen) * 1000 + 1);",
]
START = "from functools import cache\nseen, callbacks = [], []\nf = lambda: 0\nnp.random.seed(0)"


def program(seed):
    """Cells to run, some of them several times."""
    rng = random.Random(seed)

    def statement():
        a, b = rng.choices(NAMES, k=2)
        return rng.choice(STATEMENTS).format(a=a, b=b, n=rng.randint(1, 4))

    cells = ["\n".join(statement() for _ in range(rng.randint(1, 3))) for _ in range(8)]
    return [(f"own {place}", cells[place]) for place in sorted(rng.choices(range(8), k=14))]


def plain(value):
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return getattr(value, "__name__", None) or repr(value)


def trace(student, steps, with_checks):
    """The error and every name's value, after each cell and the callbacks that follow it."""
    if not with_checks:
        student.type("imports", LESSON["imports"].replace("from own_judges import check", ""))
    student.run_to("shift")
    student.names.setdefault("check", lambda *_: None)
    student.run("start", START)
    found = []
    for key, source in steps:
        student.run(key, source)
        for callback in student.names["callbacks"]:  # as when a slider is dragged
            try:
                callback()
            except Exception as error:
                student.names["seen"].append(repr(error))
        watched = [*NAMES, "seen", "cases", "by_day", "wave"]
        values = {name: plain(student.names.get(name)) for name in watched}
        spares = [name for name in student.names if name.startswith("my_")]
        found.append((source, repr(student.result.error_in_exec), values, spares))
    return found


@pytest.mark.parametrize("seed", range(24))
def test_a_random_program_gives_what_it_gives_without_checks(new_student, seed):
    front_end, steps = FRONT_ENDS[seed % 4], program(seed)
    if front_end not in ("jupyterlab", "colab"):  # a cell with a check is then an exercise
        steps = [step for step in steps if "check(" not in step[1]]
    expected = trace(new_student(front_end), steps, with_checks=False)
    assert trace(new_student(front_end), steps, with_checks=True) == expected


@pytest.mark.parametrize("seed", range(8))
def test_no_random_program_changes_the_rest_of_the_lesson(new_student, seed):
    untouched = new_student()
    untouched.run_to("shift")
    expected = [untouched.run(key) for key in ("report", "draw")]
    student = new_student(["jupyterlab", "colab"][seed % 2])
    trace(student, program(seed), with_checks=True)
    assert [student.run(key).splitlines()[0] for key in ("report", "draw")] == expected


@pytest.mark.parametrize("front_end", FRONT_ENDS)
@pytest.mark.parametrize(
    ("cells", "name", "value"),
    [
        (["days = 100", *["days = days + 1"] * 3], "days", 103),
        (["cases = by_day['India']", *["cases = cases[:2]"] * 2], "cases", [1, 2]),
        (
            ["country = 'Peru'\nf = lambda: country", "r = []\nfor country in 'ab': r += f()"],
            "r",
            ["a", "b"],
        ),
        (["n = 0\ndef f():\n  global n\n  n += days // days", "f(); f()"], "n", 2),
        (["cases = 1\nfs = {'a': lambda: cases}", "r = fs['a']()"], "r", 1),
        (["days = 1", "my_days = 'precious'", "days = 2"], "my_days", "precious"),
        (["wave = [5]", "r = wave"], "r", [5]),
    ],
)
def test_the_lessons_names_are_a_students_to_use(new_student, front_end, cells, name, value):
    student = new_student(front_end)
    student.run_to("shift")
    for source in cells:
        student.run(source, source)
    assert student.names[name] == value


def test_a_students_own_slider_reads_their_own_value(student):
    student.run(
        "own",
        "import epikit as ek\nfrom epikit.widgets import slider\ndays, seen = 100, []\n"
        "def curve(x):\n    seen.append(days)\n    return pd.Series([1, x * days])\n"
        "panel = ek.what_if(curve, 'Mine', x=slider('x', 0, 2, 1))",
    )
    student.names["panel"].controls["x"].value = 2
    assert len(student.names["seen"]) > 1 and set(student.names["seen"]) == {100}


def test_a_wrong_answer_runs_once(student, tmp_path):
    student.names["log"] = tmp_path / "log"
    working = (
        "from collections import defaultdict\nnp.random.seed(1)\ntried = defaultdict(list)\n"
        "def note(x):\n    with log.open('a') as file: file.write('x')\n    return x\n"
        "answer = 1\nfor _ in range(30):\n    answer = answer * 2\n"
        "tried['a'].append(note(np.random.gamma(2)))"
    )
    assert "✗" in student.answer("9.1", working)
    stream = np.random.RandomState(1)
    assert student.names["tried"] == {"a": [stream.gamma(2)]}
    assert np.random.random() == stream.random()  # noqa: NPY002
    assert (tmp_path / "log").read_text() == "x"


def test_reset_is_a_clean_start(student):
    student.run("own", "days = 1")
    student.run("reset", "%reset -f")
    student.run("report")
    assert isinstance(student.result.error_in_exec, NameError)
    assert not {"days", "my_days", "cases"} & student.names.keys()
    student.run_to("shift")
    student.run("own")
    assert student.run("report").startswith("30 60")


def test_a_second_lesson_in_one_kernel_starts_afresh(student, tmp_path):
    judges = (tmp_path / "home" / "own_judges.py").read_text()
    (tmp_path / "home" / "other_judges.py").write_text(judges.replace('"9.', '"8.'))
    student.run("import", "from other_judges import check\ndays = 60")
    assert student.run("exercise", "check('8.1', days)").endswith("Sixty.")

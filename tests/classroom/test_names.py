"""A student's names and the lesson's, and slips of Python."""

import pytest

from tests.helpers.students import LESSON, REPORT, write


@pytest.mark.parametrize(
    ("code", "kept"),
    [
        ("days = 3", "my_days"),
        ("for days in range(3): pass", "my_days"),
        ("def days(): pass", "my_days"),
        ("max = 30", "my_max"),
        ("cases['new'] = 0", "my_cases"),
        ("table = cases\ntable.loc[0, 'new'] = 0", "my_cases"),
        ("cases *= 2", "my_cases"),
        ("wave.r = 9", "my_wave"),
    ],
)
@pytest.mark.parametrize("where", ["exercise", "added cell", "cell that crashes"])
def test_the_lesson_goes_on_with_its_own_values(student, code, kept, where):
    student.run_to("model")
    if where == "exercise":
        reply = student.answer("9.1", f"{code}\nanswer = 60")
        assert "✓ Right" in reply
    else:
        reply = student.run("mine", code + "\n1 / 0" * (where == "cell that crashes"))
    assert reply.count(f"kept as `{kept}`") == 1
    assert student.run("report") == REPORT


def test_drawing_random_numbers_does_not_use_up_the_lessons(student):
    student.run_to("model")
    student.answer("9.1", "answer = rng.integers(1000)")
    assert student.run("draw") == "473"  # the first from default_rng(1)


def test_rerunning_an_exercise_starts_from_the_lessons_values(student):
    student.run_to("model")
    for _ in range(3):
        assert "✓ Right" in student.answer("9.1", "days = days * 2\nanswer = days")


def test_their_next_cells_and_the_exercise_get_what_they_typed(student):
    student.run_to("model")
    student.run("mine", "days = 12")
    assert student.run("more", "print(days * 2)").startswith("24")
    assert "✓ Right" in student.answer("9.1", "answer = days * 5")
    assert student.run("report") == REPORT
    assert "✓ Right" in student.answer("9.1", "answer = days * 5")
    assert student.run("last", "print(my_days)") == "12"


def test_del_goes_back_to_the_lessons_value(student):
    student.run_to("model")
    student.run("mine", "days = 12")
    assert "`del days`" in student.run("more", "print(days)")
    student.run("undo", "del days")
    assert student.run("more", "print(days)") == "30"


def test_their_function_keeps_reading_their_value(student):
    student.run_to("shift")
    student.answer("9.2", "days = 7\ndef later(day):\n    return day + days")
    student.run("report")
    assert student.run("mine", "print(later(1))") == "8"


def test_an_edit_to_the_lessons_cell_takes_effect(student):
    student.run_to("report")
    student.run("data", LESSON["data"].replace("days = 30", "days = 99"))
    assert student.run("report") == "99 60 0.5 2"
    student.run("data")
    assert student.run("report") == REPORT


def test_so_does_an_edit_that_leaves_little_of_a_short_cell(student):
    student.run_to("draw")
    student.run("place", "place = 'Korea, South'")
    assert student.run("report", LESSON["report"] + "\nprint(place)").endswith("Korea, South")
    assert "my_place" not in student.shell.user_ns


def test_after_run_all_an_exercise_gets_the_values_of_its_place(student):
    student.run_to("draw")
    assert "✓ Right" in student.answer("9.1", "answer = cases.new.sum()")
    assert student.run("mine", "print(cases.new.sum())") == "6000"


def test_a_skipped_cell_is_named_as_the_cause(student):
    student.run_to("report", skipping=["data"])
    assert "`cases` is made by a cell above" in student.answer("9.1", "answer = cases.new.sum()")
    reply = student.answer("9.2", "def later(day):\n    return shift(day)")
    assert "cannot be checked yet. `shift` is made by a cell above" in reply
    assert "Not yet" not in reply


def test_so_is_a_cell_that_crashed(student):
    student.run_to("report")
    student.run("shift", "1 / 0\n" + LESSON["shift"])
    reply = student.answer("9.2", "def later(day):\n    return shift(day)")
    assert "cannot be checked yet" in reply


def test_a_misspelt_name_is_not_blamed_on_a_skipped_cell(student):
    student.run_to("shift")
    reply = student.answer("9.2", "def later(day):\n    return shfit(day)")
    assert "NameError" in reply and "cell above" not in reply


@pytest.mark.parametrize("typed", ["60%", "60 cases", "02/05/2021"])
def test_an_answer_that_is_not_python_is_told_the_form_and_loses_its_tick(student, typed):
    student.run_to("model")
    student.answer("9.1", "answer = 60")
    assert "quotation marks" in student.answer("9.1", f"answer = {typed}")
    assert "shown under its cell: 9.1" in student.run("progress", "check.progress()")


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("2^6 - 4", "write `**`"),  # no error: it is 0
        ("2.0^6 - 4", "write `**`"),
        ("ln(60)", "`np.log`"),
        ("exp(4.1)", "`np.exp`"),
        ("cases.new[-1]", "`.iloc[-1]`"),
        ("pd.Series([60], index=[0.5])[0]", "`.iloc[0]`"),
        ("cases['New']", "labels here are `new`"),
        ("pd.Series(60, pd.date_range('2020-04-19', periods=2))['19 April']", '"2020-04-19"'),
        ("pd.Series(9, pd.date_range('2020-03-01', periods=200))['03/07/2020']", "month first"),
        ("cases.neww.sum()", "mean `new`"),
        ("casse.new.sum()", "mean `cases`"),
        ("cases.new.sum * 1", "needs its brackets"),
        ("cases.new(0)", "square brackets"),
        ("cases.new.to_numpy().iloc[0]", "Leave out `.iloc`"),
        ("(5 < cases.new < 50).sum()", "own brackets"),
        ("np.ln(60)", "`np.log`"),
        ("3600**1/2", "`x**(1/2)`"),
        ("np.sqrt(3,600)", "no commas"),
        ("1,060 - 1,000", "no commas"),
        ("70 − 10", "minus sign"),
        ("6 x 10", "write `*`"),
        ("np.sqrt(4) np.sqrt(900)", "write `*`"),
        ("sum([10 20 30])", "a comma between"),
        ("math.sqrt(3600)", "`import math`"),
        ("2days", "write `*`"),
        ("days(1 + 1)", "write `*`"),
        ("“60”", "curly"),
        ("(20 + 40", "closing one"),
        ("... 60", "three dots"),
        ("cases.new**2.sum()", "`(x**2).sum()`"),
        ("cases.loc['2020-02-25', '2020-04-20']", "a colon between"),
        ("60th", "number alone"),
        ("0.06k", "number alone"),
        ("cases.new.iloc(-1)", "square brackets"),
        ("cases.True[0]", "Use brackets"),
        ("pd.Timestamp('2020-04-19') + 14", "`pd.Timedelta(days=20)`"),
        ("pd.Series(60, pd.date_range('2021-04-19', periods=2))['2020-04-19']", "its year, and"),
        ("(1,160 - 1,100) / cases.new.sum()", "no commas"),
        ("2020-6-20", "year first"),
        ("25% * 240", "as 0.25"),
        ("(1 / 2)np.sqrt(9)", "write `*`"),
        ("sum[[20, 40]]", "round brackets"),
        ("[20, 40].sum()", "`np.sum(values)`"),
        ("wave.r() * 120", "delete them"),
        ("r * 120 + 0 * wave.r", "`wave.r`"),
        ("60 if true else 0", "`True`"),
        ("plt.plot(60)", "import matplotlib.pyplot as plt"),
        ("{n1: 60}", '{"n1": 1}'),
        ("{'a': 1} + {'b': 2}", "write `|`"),
    ],
)
def test_a_slip_of_python_is_told_what_to_type(student, code, advice):
    student.run_to("shift")
    assert student.answer("9.1", f"answer = {code}").count(advice) == 1
    assert student.answer("9.2", f"def later(day):\n    return {code}").count(advice) == 1


@pytest.mark.parametrize(
    ("exercise", "code", "advice"),
    [
        ("9.1", "answer = sixty", 'quotation marks: "sixty"'),
        ("9.1", "total = 60", "`answer =`"),
        ("9.1", "answer = print(60)", "Leave `print` out"),
        ("9.2", "def later(day):\n    return t + 7", "`(day)`"),
        ("9.2", "def later(day):\n    return real + 7", "`day.real`"),
        ("9.1", "daily = {'UK': 1, 'USA': 60}\nanswer = daily['US']", "has `UK` and `USA`"),
        (
            "9.2",
            "dated = pd.Series(8, pd.date_range('2021-02-01', periods=2))\n"
            "def later(day):\n    return dated[f'2020-06-0{day}']",
            "reads the notebook's `dated`",
        ),
        ("9.2", "def later(day):\n    for n in range(8):\n        return day + n", "first round"),
        ("9.1", "lambda = 60\nanswer = lambda", "`lam`"),
        ("9.2", "def later(day):\n    total += day\n    return total", "`= 0`"),
        ("9.2", "def later(day):\n    return np.day + 7", "write it alone"),
        ("9.2", "def later(day):\nreturn day + 7", "4 spaces"),
    ],
)
def test_a_slip_in_an_answers_layout_is_told_what_to_type(student, exercise, code, advice):
    student.run_to("shift", skipping=["9.1"])
    assert advice in student.answer(exercise, code)


def test_a_changed_copy_of_a_lessons_cell_says_whose_value_it_used(student):
    student.run_to("model")
    student.run("mine", "import numpy.ma as np")
    reply = student.run("copy", LESSON["model"].replace("0.5", "np.sqrt(0.5)"))
    assert "your own `np`" in reply or "Yours is `my_np`" in reply


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("fit.tp", "`.model.tp`"),
        ("fit.params['curves']", "`fit.model.curves`"),
        ("fit.model.params['r']", "leave out `.params`"),
        ("fit.model.R7", "`.K`, `.r` and `.tp`"),
        ("2 * tp + fit.rmse", "`fit.model.tp`"),
        ("ek.fit(ek.Logistic, italy, nosie='negbin')", "`noise`"),
        ("ek.fit(ek.Logistic, italy.loc['2020-04-10'])", ".loc[:'2020-04-10']"),
        ("ek.fit(ek.Logistic, cases)", "Nothing is called `cases` yet"),
        ("(italy.new > 1) & (italy.new < 9).mean()", "round the whole"),
        ("fit.predict(up_to=9)", "until"),
        ("fit.predict('20 June')", "as in '2020-04-10'"),
    ],
)
def test_a_slip_with_a_fit_is_told_what_to_type(student, code, advice):
    student.run_to("imports")
    student.run("fit", "import epikit as ek\nitaly = ek.load('covid19', 'Italy')")
    student.run("fitted", "fit = ek.fit(ek.Logistic, italy)")
    assert advice in student.run("mine", code)


@pytest.mark.parametrize("code", ["anwser = 59", "answer == 59"])
def test_a_check_of_an_earlier_answer_says_so(student, code):
    student.run_to("place")
    assert "earlier value" not in student.answer("9.1", "answer = 60")
    assert "does not set `answer`" in student.answer("9.1", code)


def test_a_crash_on_a_name_that_the_lesson_took_back_says_where_theirs_is(student):
    student.run_to("place")
    student.run("mine", "shift = [7]")
    student.run("shift")
    assert "Yours is `my_shift`" in student.run("later", "shift[0]")


def test_a_name_from_further_down_is_said_to_be(student):
    student.run_to("place")
    assert "further down" in student.answer("9.1", "answer = shift(53)")


def test_an_added_cell_says_when_a_name_is_the_lessons_again(student):
    student.run_to("place")
    student.run("mine", "days = 5")
    student.run("report")
    assert "Yours is `my_days`" in student.run("later", "print(days)")


def test_a_check_pasted_into_another_exercise_is_noticed_where_cells_have_ids(student):
    student.run_to("shift")
    reply = student.run("9.2", 'answer = 8\ncheck("9.1", answer)')
    assert ("cell of Exercise 9.2" in reply) == student.sends_ids


def test_a_wrong_answer_is_traced_to_their_own_name_two_cells_back(student):
    student.run_to("place")
    student.run("mine", "days = 5")
    student.run("working", "twice = 2 * days")
    assert "`del days`" in student.answer("9.1", "answer = twice")
    student.run("undo", "del days")
    assert student.run("working", "twice = 2 * days") == ""
    assert student.answer("9.1", "answer = twice").endswith("Sixty.")


def test_changing_a_model_is_told_how_to_copy_it(student):
    student.run_to("model")
    assert "replace(" in student.run("mine", "import epikit\nepikit.Basu().Tf = 0.07")


@pytest.mark.parametrize(
    "code",
    ["answer = '5 days'", "answer = pd.Timedelta(days=5).days", "answer = 5  # days^2"],
)
def test_a_word_that_only_looks_like_their_name_gets_no_remark(student, code):
    student.run_to("model")
    student.run("mine", "days = 12")
    for _ in range(2):  # lent to the cell, and then kept back from it
        assert student.answer("9.1", code).endswith("Add them up.")
        student.run("undo", "del days")


@pytest.mark.parametrize("cells", [["days = 2\nshift(1)"], ["days = 2", "shift(1)"]])
def test_they_are_warned_when_a_function_of_the_lessons_reads_their_value(student, cells):
    student.run_to("report")
    student.run("shift", LESSON["shift"].replace("7", "days"))
    replies = [student.run(f"mine {n}", code) for n, code in enumerate(cells)]
    assert "`shift` needs the lesson's `days`" in replies[-1]


def test_an_older_edition_of_a_lesson_is_measured_against_itself(student, tmp_path):
    older = {"imports": LESSON["imports"], "first": "days = 1", "second": "days = 2"}
    older |= {"9.1": LESSON["9.1"], "third": "print(days)"}
    student.ids = {key: f"a{place:07x}" for place, key in enumerate(older)}
    write(tmp_path / "home" / "lesson.ipynb", older, student.ids)
    assert [student.run(key, source) for key, source in older.items()][-1] == "2"


def test_progress_says_when_exercises_above_it_have_not_been_run(student):
    student.run_to("report", skipping=["9.1"])
    assert "have not been run" in student.run("progress", "check.progress()")
    student.run("9.1")
    assert "have not been run" not in student.run("progress", "check.progress()")

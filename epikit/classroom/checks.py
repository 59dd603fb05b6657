"""Exercises that check themselves. Each lesson's judges are in notebooks/answers/."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from epikit.classroom.cells import CHECK_LINE, code_cells, exercise_in, open_notebook, text_of
from epikit.classroom.forms import Wrong
from epikit.classroom.judging import Unfinished, unfinished
from epikit.classroom.kernel import RUN_ALL, Kernel, Run
from epikit.classroom.replies import Verdict, advice_on_error
from epikit.errors import DataError, unknown

Judge = Callable[..., str]


class Checks:
    """One lesson's exercises. Call it as `check("3.2", answer)`.

    A check only reads the answer. In a notebook, a cell of the lesson's also takes back any name
    that it needs and that the student has replaced.

    Attributes
    ----------
    judges : dict
        Each exercise's judge, by its number.

    Examples
    --------
    >>> from epikit.classroom import expect
    >>> check = Checks()
    >>> @check.exercise("9.1")
    ... def herd_immunity(share):
    ...     expect(share, 1 - 1 / 3, "Set R(t) to 1.", {1 / 3: "Those may stay."}, share=True)
    ...     return "The rest are protected too."
    >>> check("9.1", 0.33)
    ✗ Not yet. Those may stay.
    >>> check("9.1", "67%")
    ✓ Right. The rest are protected too.
    >>> check.progress()
    ✓ Solved 1 of 1.
    """

    def __init__(self) -> None:
        self.judges: dict[str, Judge] = {}
        self._kernel = Kernel.current()
        self._outside_cells = Run("")

    def exercise(self, name: str) -> Callable[[Judge], Judge]:
        """Register a judge: it returns why a right answer matters, or raises `Wrong`."""
        return lambda judge: self.judges.setdefault(name, judge)

    def __call__(self, name: str, *answers: Any) -> Verdict:
        run = (self._kernel and self._kernel.run) or self._outside_cells
        typed = {one for one in CHECK_LINE.findall(run.text) if one.rstrip("0") == str(name)}
        if isinstance(name, float) and typed:  # to Python, 6.10 is 6.1
            if len(typed) > 1:
                raise DataError(f'Put the number in quotation marks, as in check("{name}", ...).')
            name = typed.pop()
        name = str(name)
        if name not in self.judges:
            raise unknown("exercise", name, self.judges)
        wanted = list(inspect.signature(self.judges[name]).parameters)
        if len(answers) != len(wanted):
            raise DataError(f'This check is written check("{name}", {", ".join(wanted)}).')
        run.verdicts[self, name] = "error"  # unless the judge returns
        verdict = self._judge(name, answers)
        run.verdicts[self, name] = verdict.state
        return verdict

    def _judge(self, name: str, answers: tuple[Any, ...]) -> Verdict:
        try:
            if unfinished(answers):
                raise Unfinished
            with np.errstate(all="ignore"):
                return Verdict("right", f"✓ Right. {self.judges[name](*answers)}")
        except Unfinished:
            advice = "replace each ... with your answer and run the cell."
            return Verdict("waiting", f"Exercise {name} is waiting: {advice}")
        except Wrong as wrong:
            error = wrong.__cause__  # from the student's function, if that crashed
            if self._kernel:
                advice = self._kernel.advice(error)
            else:
                advice = advice_on_error(error) if error else ""
            return Verdict("wrong", f"✗ Not yet. {wrong}\n{advice}".strip())

    @property
    def verdicts(self) -> dict[str, list[str]]:
        """For each exercise that was tried, what came of it in each cell when that last ran.

        Each is "right", "wrong", "waiting" or, if the cell stopped before its check, "error".
        """
        runs = [self._outside_cells, *(self._kernel.latest_runs.values() if self._kernel else [])]
        verdicts: dict[str, list[str]] = {}
        for run in runs:
            states = dict.fromkeys(CHECK_LINE.findall(run.text) if run.crashed else [], "error")
            states |= {name: state for (by, name), state in run.verdicts.items() if by is self}
            for name in states.keys() & self.judges.keys():
                verdicts.setdefault(name, []).append(states[name])
        return verdicts

    @property
    def solved(self) -> set[str]:
        """The exercises that some cell answered rightly when it last ran."""
        return {name for name, states in self.verdicts.items() if "right" in states}

    def progress(self) -> Verdict:
        """Which exercises are solved: since the kernel started, or else as the page was saved."""
        verdicts, saved = self.verdicts, _saved_exercises() if self._kernel else {}
        on_page = [name for name in self.judges if name in saved or name in verdicts or not saved]
        from_file = [name for name in on_page if name not in verdicts and saved.get(name)]
        left = [name for name in on_page if name not in {*self.solved, *from_file}]
        text = f"Solved {len(on_page) - len(left)} of {len(on_page)}."
        for label, names in {
            "Still open": left,
            "Stopped by an error": [name for name in left if "error" in verdicts.get(name, [])],
            "Ticked in the saved file, but not run since the kernel started": from_file,
            "Not on this page": [name for name in self.judges if name not in on_page],
        }.items():
            if names:
                text += f" {label}: {', '.join(names)}."
        if self._kernel:
            text += (
                f"\nBefore you hand in, {RUN_ALL}, then save. The score at the very end of the "
                "page is then the mark that your teacher will see."
            )
        small_print = "As counted when this cell was last run. Run it to count again."
        if left:
            return Verdict("waiting", text, small_print)
        return Verdict("right", f"✓ {text}", small_print)


def _saved_exercises() -> dict[str, bool]:
    """The exercises in the open notebook as it was last saved, and whether each has a tick."""
    ticked: dict[str, bool] = {}
    for cell in code_cells(open_notebook()):
        if exercise := exercise_in(text_of(cell)):
            shown = [out.get("data", {}).get("text/plain", "") for out in cell.get("outputs", [])]
            has_tick = any("".join(text).startswith("✓ Right") for text in shown)
            ticked[exercise] = ticked.get(exercise, False) or has_tick
    return ticked

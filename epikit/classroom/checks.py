"""Exercises that check themselves. Each lesson's judges are in notebooks/answers/."""

import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from IPython import get_ipython
from IPython.display import display

from epikit.classroom import explaining
from epikit.classroom.beginners import advice_on
from epikit.classroom.cells import LessonCells, exercise_in, handed_out, saved_ticks
from epikit.classroom.diagnosis import diagnosis
from epikit.classroom.fits import OwnFits
from epikit.classroom.forms import Wrong
from epikit.classroom.judging import Unfinished, unfinished
from epikit.classroom.names import Names
from epikit.errors import DataError, unknown

Judge = Callable[..., str]
COLOURS = {"waiting": "#999999", "wrong": "#D55E00", "right": "#009E73", "note": "#0072B2"}


@dataclass(frozen=True)
class Verdict:
    """A reply under a cell.

    Attributes
    ----------
    state : str
        "waiting", "wrong" or "right"; or "note" for a remark that judges nothing.
    text : str
    small_print : str
        Shown on the page only, below the text.

    Examples
    --------
    >>> Verdict("right", "✓ Right.").state
    'right'
    """

    state: str
    text: str
    small_print: str = ""

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        style = f"border-left: 5px solid {COLOURS[self.state]}; padding: 0.4em 0.8em"
        body = escape(self.text).replace("\n", "<br>")
        body = re.sub("`(.+?)`", r"<code>\1</code>", body)
        if self.small_print:
            body += f"<br><small>{escape(self.small_print)}</small>"
        return f'<div class="mathjax_ignore" style="{style}">{body}</div>'


class Checks:
    """One lesson's exercises. Call it as `check("3.2", answer)`.

    In a notebook it also keeps the student's names from changing the lesson's.

    Attributes
    ----------
    judges : dict
        Each exercise's judge, by its number.
    solved : set of str
        The exercises whose latest answer, since the kernel started, was right.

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
        self.solved: set[str] = set()
        self._tried: set[str] = set()
        self._crashed: set[str] = set()
        self._names: Names | None = None
        self._fits = OwnFits()
        self._told: set[str] = set()  # remarks on the cell that is running
        shell = get_ipython()
        if shell is not None:
            self._watch(shell, module=sys._getframe(1).f_globals.get("__name__", ""))

    def exercise(self, name: str) -> Callable[[Judge], Judge]:
        """Register a judge: it returns why a right answer matters, or raises `Wrong`."""
        return lambda judge: self.judges.setdefault(name, judge)

    def __call__(self, name: str, *answers: Any) -> Verdict:
        typed = self._names.turn.exercise if self._names and self._names.turn else None
        if isinstance(name, float) and typed == f"{name}0":  # 6.10, with no quotation marks
            name = typed
        name = str(name)
        if name not in self.judges:
            raise unknown("exercise", name, self.judges)
        wanted = list(inspect.signature(self.judges[name]).parameters)
        if len(answers) != len(wanted):
            raise DataError(f'This check is written check("{name}", {", ".join(wanted)}).')
        self._tried.add(name)
        self._crashed.discard(name)
        self.solved.discard(name)
        verdict = self._judge(name, answers)
        if verdict.state == "right":
            self.solved.add(name)
        remarks = self._new_remarks(is_right=verdict.state != "wrong")
        return Verdict(verdict.state, f"{verdict.text}\n{remarks}".strip(), verdict.small_print)

    def _new_remarks(self, is_right: bool, crashed: bool = False) -> str:
        """What the student has yet to be told of the cell that is running."""
        if self._names is None:
            return ""
        remarks = explaining.remarks(self._names, is_right, crashed)
        new = [remark for remark in remarks if remark not in self._told]
        self._told.update(new)
        return " ".join(new)

    def _judge(self, name: str, answers: tuple[Any, ...]) -> Verdict:
        try:
            if unfinished(answers):
                raise Unfinished
            with np.errstate(all="ignore"):
                return Verdict("right", f"✓ Right. {self.judges[name](*answers)}")
        except Unfinished:
            advice = "replace each ... with your answer and run the cell."
            return Verdict("waiting", f"Exercise {name} is waiting: {advice}")
        except Wrong as slip:
            error = slip.__cause__  # from the student's function, if that crashed
            if self._names is None:
                return Verdict("wrong", f"✗ Not yet. {slip}\n{advice_on(error)}".strip())
            why = explaining.error(self._names, error)
            if self._names.lesson.skipped(getattr(error, "name", "")):
                return Verdict("waiting", f"Exercise {name} cannot be checked yet. {why}")
            reply = diagnosis(slip, self.judges[name], answers, self._names, self._fits)
            small_print = explaining.values(self._names)
            return Verdict("wrong", f"✗ Not yet. {reply}\n{why}".strip(), small_print)

    def progress(self) -> Verdict:
        """Which exercises are solved: since the kernel started, or else as the page was saved."""
        not_run = self.judges.keys() - self._tried
        earlier = not_run & saved_ticks()
        left = [name for name in self.judges if name not in self.solved | earlier]
        text = f"Solved {len(self.judges) - len(left)} of {len(self.judges)}."
        if left:
            text += f" Still open: {', '.join(left)}."
        if crashed := [name for name in left if name in self._crashed]:
            text += f" Stopped by an error, shown under its cell: {', '.join(crashed)}."
        below = self._names.lesson.exercises_below() if self._names else set()
        if not_run - below:
            text += (
                "\nSome exercises have not been run since the kernel started, so their ticks count "
                "only if found in the saved file. Run ▸ Run All Cells checks them all again."
            )
        small_print = "As counted when this cell was last run. Run it to count again."
        if left:
            return Verdict("waiting", text, small_print)
        return Verdict("right", f"✓ {text}", small_print)

    def _watch(self, shell: Any, module: str) -> None:
        """Follow the cells as they run. A kernel keeps safe the first lesson that it loads."""
        shell.events.register("pre_run_cell", self._before_cell)
        shell.events.register("post_run_cell", self._after_cell)
        if "epikit_names" in shell.meta:
            return
        lesson = LessonCells(handed_out(module))
        self._names = Names(shell.user_ns, lesson, hidden=set(shell.user_ns_hidden))
        shell.meta["epikit_names"] = self._names

    def _before_cell(self, info: Any) -> None:
        if exercise := exercise_in(info.raw_cell):  # until its check is reached
            self._tried.add(exercise)
            self._crashed.add(exercise)
            self.solved.discard(exercise)
        self._told.clear()
        if self._names:
            self._names.start(*_text_and_id(info))
            self._fits.start(self._names.turn)

    def _after_cell(self, result: Any) -> None:
        if self._names is None:
            return
        error = None
        if result is not None:  # there is none after an interrupt
            error = result.error_before_exec or result.error_in_exec
            if not self._names.made:  # this cell loaded the checks, so it began unseen
                self._names.lesson.identify(*_text_and_id(result.info))
        crashed = error is not None
        notes = [explaining.error(self._names, error), self._new_remarks(not crashed, crashed)]
        if changed := self._names.finish(crashed):
            notes.append(explaining.edit(self._names, changed))
        if any(notes):
            display(Verdict("note", " ".join(filter(None, notes))))


def _text_and_id(info: Any) -> tuple[str, str | None]:
    return info.raw_cell.strip(), getattr(info, "cell_id", None)  # IPython 7 has no ids

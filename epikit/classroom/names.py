"""Keeping a student's names apart from the lesson's, though both share one kernel.

Between cells, each of the lesson's names holds the lesson's value. A student's cell (an exercise,
or one that they added) may use such a name for something else: when it ends, the lesson's value is
put back and theirs is kept as `my_NAME`. It is lent again, under the name they chose, to their
next cells and to the exercise that it was made for.
"""

import builtins
import re
from dataclasses import dataclass, field, replace
from types import FunctionType, ModuleType
from typing import Any

from epikit.classroom.cells import Cell, LessonCells, exercise_in, names_bound, names_used
from epikit.classroom.values import names_read, reading_instead, same, spare_copy

ABSENT: Any = object()


@dataclass(frozen=True)
class Own:
    """A student's value for one of the lesson's names."""

    value: Any
    cell_id: str | None
    exercise: str | None  # the one it was made in or for, once that has run


@dataclass
class Turn:
    """The run of one of the student's cells."""

    text: str
    cell_id: str | None
    exercise: str | None
    before: dict[str, Any]
    mentioned: set[str]  # every word, for a cell with magics or a typo has no code to read
    used: set[str]
    bound: set[str]
    lent: dict[str, Any] = field(default_factory=dict)  # the student's earlier values
    given: dict[str, Any] = field(default_factory=dict)  # the lesson's values, for this cell
    answers: set[str] = field(default_factory=set)  # the names that the exercise asks it to set


class Names:
    """Watches over a kernel's names, from the start of each cell to its end."""

    def __init__(self, namespace: dict[str, Any], lesson: LessonCells, hidden: set[str]) -> None:
        self.namespace, self.lesson, self.hidden = namespace, lesson, hidden
        self.made: set[str] = set()  # by the lesson's cells, so far
        self.recent: dict[str, Own] = {}  # for the student's next cells
        self.for_exercise: dict[str, dict[str, Own]] = {}  # made in the cells beside each
        self.aliases: dict[str, str] = {}
        self.claimed: set[str] = set()  # taken by the student, and not given back with `del`
        self.made_from: dict[str, set[str]] = {}  # a result, and the claimed names behind it
        self.turn: Turn | None = None
        self.before_lesson_cell: dict[str, Any] | None = {}
        self.cell: Cell | None = None
        self.guessed_edit = ""  # the text of a cell that only resembles one of the lesson's

    def start(self, text: str, cell_id: str | None) -> None:
        """Get ready for a cell to run."""
        self.finish()  # a magic such as %%capture starts one cell inside another
        cell = self.cell = self.lesson.identify(text, cell_id)
        exercise = cell.exercise if cell else exercise_in(text)
        mentioned = names_read(set(re.findall(r"\w+", text)), self.namespace)
        is_lessons = cell is not None or not self.lesson.cells or text.startswith("%reset")
        if is_lessons and not exercise:
            self.before_lesson_cell = dict(self.namespace)
            self.guessed_edit = text if cell and cell.text != text and cell_id is None else ""
            self.recent = {name: own for name, own in self.recent.items() if name not in mentioned}
            return
        used, bound = names_used(text), names_bound(text)
        turn = Turn(text, cell_id, exercise, dict(self.namespace), mentioned, used, bound)
        self.turn = turn
        for name, own in self._to_lend(turn).items():
            is_called = re.search(rf"(?<![\w.]){name}\(", text)
            if name in mentioned and (callable(own.value) or not is_called):
                turn.lent[name] = own.value
        turn.given = {name: turn.before[name] for name in self.made & turn.before.keys()}
        if cell:  # after Run All, a later cell may have used one of the names again
            above = self.lesson.values_above()
            turn.given |= {name: above[name] for name in mentioned & above.keys()}
            turn.answers = cell.binds & names_used(cell.text.splitlines()[-1]) & used
        copies = {name: spare_copy(turn.given[name]) for name in mentioned & turn.given.keys()}
        self.namespace.update(copies | turn.lent)

    def _to_lend(self, turn: Turn) -> dict[str, Own]:
        if turn.cell_id:  # what this cell made last time is superseded
            for values in [self.recent, *self.for_exercise.values()]:
                for name in [name for name, own in values.items() if own.cell_id == turn.cell_id]:
                    del values[name]
        if turn.exercise:
            brought = self.for_exercise.setdefault(turn.exercise, {})
            for name, own in self.recent.items():
                if own.exercise is None and name in turn.mentioned:
                    brought[name] = replace(own, exercise=turn.exercise)
            unclaimed = {name: own for name, own in self.recent.items() if own.exercise is None}
            self.recent = unclaimed | brought
        return self.recent

    def finish(self, crashed: bool = False) -> list[str]:
        """Put the lesson's values back after a cell. Gives those that a guessed edit changed."""
        if self.before_lesson_cell is not None:
            return self._finish_lesson_cell(self.before_lesson_cell, crashed)
        if self.turn:
            self._finish_turn(self.turn)
        self.turn = None
        return []

    def _finish_turn(self, turn: Turn) -> None:
        taken = self.taken(turn)
        behind = self.behind(turn) | (turn.used & turn.lent.keys())
        self.made_from.update(dict.fromkeys(turn.bound, behind))
        for name in (turn.before | turn.lent).keys() - self.namespace.keys():  # `del` gives it back
            self.claimed.discard(name)
            for values in [self.recent, *self.for_exercise.values()]:
                values.pop(name, None)
        self._tie_functions(turn, {name: self.alias(name) for name in [*taken, *turn.lent]})
        self.claimed.update(taken)
        for name in taken:
            self.namespace[self.alias(name)] = self.namespace[name]
            self.recent[name] = Own(self.namespace[name], turn.cell_id, turn.exercise)
        for name in [*taken, *turn.lent]:
            # An added cell may stand in for one of the lesson's, and be first to make a name.
            if turn.exercise or hasattr(builtins, name):
                self.namespace.pop(name, None)
        self.namespace.update({name: turn.before[name] for name in self.made & turn.before.keys()})

    def _finish_lesson_cell(self, before: dict[str, Any], crashed: bool) -> list[str]:
        self.before_lesson_cell = None
        now = self._visible()
        bound = [name for name in now if now[name] is not before.get(name, ABSENT)]
        if self.cell:
            self.cell.crashed = crashed
            bound += sorted(self.cell.binds & now.keys() - set(bound))
            self.cell.values = {name: now[name] for name in bound}
        remade = [name for name in bound if name in self.made]
        self.made.update(bound)
        if not self.guessed_edit:
            return []
        return [name for name in remade if not same(now[name], before.get(name, ABSENT))]

    def behind(self, turn: Turn) -> set[str]:
        """The claimed names from which earlier cells worked out what this one uses."""
        results = turn.used - turn.bound - (self.made - turn.lent.keys())
        return {name for result in results for name in self.made_from.get(result, ())}

    def _visible(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.namespace.items()
            if not name.startswith("_") and name not in self.hidden
        }

    def taken(self, turn: Turn) -> list[str]:
        """The names of the lesson's, or of Python's, to which this cell has given another value."""
        taken = []
        for name, value in self._visible().items():
            if value is turn.lent.get(name, ABSENT) and name not in turn.bound:
                continue
            if name in self.made:
                is_taken = not same(value, turn.given.get(name, ABSENT))
            elif hasattr(builtins, name):
                is_taken = value is not getattr(builtins, name)
            else:
                is_taken = name in self.lesson.names and value is not turn.before.get(name, ABSENT)
                is_taken &= not isinstance(value, ModuleType)  # an early import is harmless
            if is_taken:
                taken.append(name)
        return taken

    def alias(self, name: str) -> str:
        """The name under which the student's value is kept."""
        if name not in self.aliases:
            in_use = {*self.namespace, *self.aliases.values()}
            in_use.update(*(cell.binds for cell in self.lesson.cells))
            alias = f"my_{name}"
            while alias in in_use:
                alias += "_"
            self.aliases[name] = alias
        return self.aliases[name]

    def _tie_functions(self, turn: Turn, aliases: dict[str, str]) -> None:
        """Have this cell's functions and classes go on reading the student's values."""
        for name, value in self._visible().items():
            is_new = value is not turn.before.get(name) and value is not turn.lent.get(name)
            if is_new and isinstance(value, FunctionType):
                self.namespace[name] = reading_instead(value, aliases, self.namespace)
            elif is_new and isinstance(value, type) and value.__module__ == "__main__":
                for key, member in list(vars(value).items()):
                    if isinstance(member, FunctionType):
                        setattr(value, key, reading_instead(member, aliases, self.namespace))

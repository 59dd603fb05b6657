"""What to tell a student about the cell that is running: its names, its check and its error."""

import ast
import builtins
import re
from numbers import Real
from types import ModuleType
from typing import Any

import pandas as pd

from epikit.classroom.beginners import UNREADABLE, advice_on
from epikit.classroom.cells import exercise_in, names_bound, names_used, tree_of
from epikit.classroom.misreadings import loose_ends, misreadings
from epikit.classroom.names import Names, Turn
from epikit.classroom.values import globals_in, names_read
from epikit.errors import in_code, listed

LARGEST_SHOWN = 1e300  # a whole number may be too large for a float
TABLE = pd.DataFrame | pd.Series
RUN_ABOVE = "Click in this cell, choose Run ▸ Run All Above Selected Cell, then run it again."


def remarks(names: Names, is_right: bool, crashed: bool = False) -> list[str]:
    """All that is worth saying of one of the student's cells. Some is said only of a failure."""
    turn = names.turn
    if turn is None:
        return []
    found = misreadings(turn.text) + _on_the_check(names, turn, is_right)
    if turn.exercise and not is_right:
        found += loose_ends(turn.text) + _on_inputs(names, turn, crashed)
    found += _on_whose(names, turn)
    theirs = {*names.taken(turn), *turn.lent}
    if not is_right:
        found += _on_earlier_cells(names, turn, theirs)
    kept_back = turn.used & names.claimed - theirs - turn.bound
    if kept_back and not (is_right and turn.exercise):
        found.append(_kept_back(names, kept_back))
    return found


def _on_the_check(names: Names, turn: Turn, is_right: bool) -> list[str]:
    """Whether the cell has kept the lines that the check relies on."""
    cell = names.lesson.exercise_at(turn.cell_id) or names.cell
    if cell is None or not cell.exercise:
        return []
    found, checked, line = [], exercise_in(turn.text), cell.text.splitlines()[-1]
    if checked is None:
        found.append(f"Nothing was checked. End this cell with `{line}`.")
    elif checked != cell.exercise:
        found.append(f"This is the cell of Exercise {cell.exercise}: end it with `{line}`.")
    elif not is_right and turn.used and (names_used(line) - turn.used) & turn.bound:
        found.append(f"The check is not given your answer. End this cell with `{line}`.")
    elif not is_right:
        for name, arguments in _definitions(cell.text).items():
            theirs = _definitions(turn.text).get(name, arguments)
            if theirs != arguments and (len(theirs) != len(arguments) or {*theirs} == {*arguments}):
                found.append(f"The check calls `{name}({', '.join(arguments)})`, in that order.")
    if unset := sorted(turn.answers - turn.bound & turn.before.keys()):
        found.append(
            f"This cell does not set {in_code(unset)}, so the check took an earlier value. "
            f"Begin your answer `{unset[0]} =`, with one equals sign."
        )
    return found


def _on_inputs(names: Names, turn: Turn, crashed: bool) -> list[str]:
    """Name what the exercise works from, if the cell reaches for something else in its place."""
    cell = names.cell
    if cell is None:
        return []
    if functions := _definitions(cell.text):
        return [*filter(None, (_on_tables_read(names, *one) for one in functions.items()))]
    lessons = {name for name in turn.given if _is_data(turn.given[name])}
    inputs = lessons.intersection(re.findall(r"`(\w+)[`.]", cell.above))
    has_strayed = turn.used & lessons - inputs - turn.bound and not inputs & turn.used
    if inputs - turn.used and (crashed or has_strayed):
        return [f"This exercise works from {in_code(sorted(inputs))}."]
    return []


def _on_tables_read(names: Names, function: str, arguments: list[str]) -> str:
    code = getattr(names.namespace.get(function), "__code__", None)
    read = sorted(globals_in(code)) if code else []
    tables = [name for name in read if isinstance(names.namespace.get(name), TABLE)]
    if not tables:
        return ""
    return (
        f"Your function reads the notebook's {in_code(tables)}. Work from what it is given, "
        f"`({', '.join(arguments)})`."
    )


def _is_data(value: object) -> bool:
    return not (callable(value) or isinstance(value, ModuleType | Real | str))


def _definitions(text: str) -> dict[str, list[str]]:
    functions = [
        node for node in ast.iter_child_nodes(tree_of(text)) if isinstance(node, ast.FunctionDef)
    ]
    return {function.name: [one.arg for one in function.args.args] for function in functions}


def _on_whose(names: Names, turn: Turn) -> list[str]:
    """Which of the lesson's names had the student's value in this cell."""
    found, taken = [], names.taken(turn)
    if taken:
        found.append(_kept_as(names, taken))
        if not turn.exercise and not all(hasattr(builtins, name) for name in taken):
            found.append(
                "Your next cells may still use yours. To change the lesson, edit its own cell."
            )
    used = names_read(turn.used, names.namespace) - {*taken}
    lent = [name for name in turn.lent if name in used and name in names.namespace]
    if lent:
        found.append(
            f"This cell used your own {in_code(lent)}, not the lesson's. To go back to the "
            f"lesson's, run `del {', '.join(lent)}` in a new cell."
        )
    for function in sorted(used & names.made - {*lent}):
        if misread := sorted(names_read({function}, names.namespace) & {*taken, *lent}):
            found.append(
                f"But the lesson's `{function}` needs the lesson's {in_code(misread)}, and here it "
                "got yours. Unless you meant that, do not trust its result: choose another name."
            )
    return found


def _kept_as(names: Names, taken: list[str]) -> str:
    aliases = in_code(map(names.alias, taken))
    if len(taken) > 1:
        said = f"{in_code(taken)} are already in use, so yours are kept as {aliases}."
    else:
        said = f"{in_code(taken)} is already in use, so yours is kept as {aliases}."
    return f"{said} The lesson goes on unchanged."


def _on_earlier_cells(names: Names, turn: Turn, theirs: set[str]) -> list[str]:
    found = []
    lessons = names_read(turn.used, names.namespace) & names.made - theirs
    if stale := sorted(filter(names.lesson.skipped, lessons)):
        found.append(f"A cell above that sets {in_code(stale)} has yet to run. {RUN_ABOVE}")
    if behind := sorted(names.behind(turn) - (turn.used & turn.lent.keys())):
        found.append(
            f"This answer comes from a cell that used your own {in_code(behind)}. If you meant "
            f"the lesson's, run `del {', '.join(behind)}`, and then both cells again."
        )
    return found


def _kept_back(names: Names, kept_back: set[str]) -> str:
    ordered = sorted(kept_back)
    whose = "Python's" if kept_back <= vars(builtins).keys() else "the lesson's"
    theirs = in_code(map(names.alias, ordered))
    return f"This cell used {whose} {in_code(ordered)}. Yours is {theirs}, if you meant that."


def values(names: Names) -> str:
    """The numbers behind an answer. A cell does not show them, and one may be a leftover."""
    turn = names.turn
    if turn is None:
        return ""
    shown = []
    for name in dict.fromkeys(re.findall(r"\w+", turn.text)):
        value: Any = names.namespace.get(name) if name in turn.used else None
        is_number = isinstance(value, Real)
        if is_number and abs(value) < LARGEST_SHOWN:
            origin = "" if name in turn.bound else " (from an earlier cell)"
            shown.append(f"{name} = {float(value):,.7g}{origin}")
    return f"In this cell, {listed(shown)}." if shown else ""


def edit(names: Names, changed: list[str]) -> str:
    """The remark on a cell that was taken, by its text alone, for an edit of the lesson's."""
    remark = (
        f"This looks like one of the lesson's cells, edited, so the cells below will use its "
        f"{in_code(changed)}. To go back, run that cell as it first was."
    )
    text = names.guessed_edit
    if kept_back := (names_used(text) - names_bound(text)) & names.claimed:
        return f"{remark} {_kept_back(names, kept_back)}"
    return remark


def error(names: Names, error: BaseException | None) -> str:
    """What a traceback does not say: why a name is missing, or how to type an answer."""
    turn = names.turn
    if turn and misreadings(turn.text) and not isinstance(error, NameError):
        return ""  # the remark on that is nearer to the cause
    if turn and "'function' object is not subscriptable" in str(error):
        for word in sorted(names.made.intersection(re.findall(r"(\w+)\[", turn.text))):
            if callable(names.namespace.get(word)):
                return f"`{word}` is one of the lesson's functions, not a table of counts."
    if isinstance(error, SyntaxError) and turn and turn.exercise:
        return advice_on(error) or UNREADABLE
    name = getattr(error, "name", None)
    if not isinstance(error, NameError) or name is None:
        return advice_on(error)
    if names.lesson.skipped(name):
        return f"`{name}` is made by a cell above, which has not run to its end. {RUN_ABOVE}"
    if name in names.aliases:
        return f"The lesson has its own use for `{name}`. Yours is `{names.alias(name)}`."
    if turn and re.search(rf"[{{,] *{name} *:", turn.text):
        return f'The names in a dict go in quotation marks, as in {{"{name}": 1}}.'
    if turn and turn.exercise:
        if re.search(rf"(?m)^check\(.*\b{name}\b", turn.text):
            return f"The check looks for your answer under `{name}`. Begin it `{name} =`."
        if re.search(rf"(?m)^\w+ *= *{name} *(#|$)", turn.text):
            return f'A choice goes in quotation marks: "{name}". If not: {advice_on(error)}'
    if turn and any(name in arguments for arguments in _definitions(turn.text).values()):
        return (
            f"`{name}` has a value only inside its function. Move this line there, and indent it."
        )
    if name in names.lesson.names - names.made:
        return f"{advice_on(error)} The lesson makes its own `{name}` only further down."
    if not names.lesson.cells:
        return f"Is `{name}` misspelt, or made by a cell that has not been run? {RUN_ABOVE}"
    return advice_on(error)

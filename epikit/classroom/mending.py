"""Finding the slip in a right method: one bracket, name or digit that makes a wrong answer right.

Each small change to the exercise's cell is tried on copies of its values. Only calculations are run
again. A statement that may draw, print or write keeps the result that it had.
"""

import ast
import re
import warnings
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, product
from time import monotonic
from typing import Any

from epikit.classroom.cells import names_bound, numbers_in
from epikit.classroom.names import Names, Turn
from epikit.classroom.values import spare_copy

PATIENCE = 2  # seconds
LONGEST_LINE, MOST_ROUNDS = 200, 100_000
ARITHMETIC = {
    *("abs", "exp", "gamma", "gammainc", "log", "log10", "pow", "power", "round", "sqrt", "square"),
    *("average", "diff", "dot", "len", "max", "maximum", "mean", "median", "min", "prod", "sum"),
    *("append", "argmax", "array", "asarray", "groupby", "idxmax", "list", "reversed"),
    *("enumerate", "float", "int", "range", "zip"),
}
SLOW = {"estimate_R", "fit", "predict", "restart"}  # as harmless, but kept for few changes
NOT_RUN_AGAIN = (ast.While, ast.With, ast.Import, ast.ImportFrom, ast.Global, ast.Delete)
# What may have been typed, and what was meant.
SLIPS = [
    (r"\[(-(?!1\])\w+)(:-1)?\]", r"[\1:]"),
    (r"\[:(-\w+)\]", r"[\1:]"),
    (r"\[[01]\]", "[-1]"),
    (r"\[1\]", "[0]"),
    (r"\.iloc\b", ".loc"),
    (r"\.count\(", ".sum("),
    (r"range\(1, *", "range("),
    (r"(len\(\w+\)) *- *1", r"\1"),
    (r"=\+", "+="),
    (r"\blog(10|2)\b", "log"),
    (r"(?<!\*)\* *2\b", "**2"),
    (r"\*\* *(\d+ */ *[\w.]+)", r"**(\1)"),
    (r"\(([^()]+?)( *[-+*/] *[\w.]+)\)", r"(\1)\2"),
]
LONG_NUMBER = re.compile(r"(?<![\w.])\d[\d.]{2,}(?![\w.])")
NEEDLESS_BRACKETS = re.compile(r"(?<![\w)\]])\(([\w.]+)\)")


def mended_line(names: Names, is_right: Callable[[tuple[Any, ...]], bool]) -> str:
    """A line of the running cell, with the one change after which its answers are right."""
    turn = names.turn
    if turn is None:
        return ""
    lines = [line.partition("#")[0].rstrip() for line in turn.text.splitlines()]
    deadline = monotonic() + PATIENCE

    def works(text: str, changed: int, calls: set[str]) -> bool:
        with suppress(Exception), warnings.catch_warnings(action="ignore"):  # most make no sense
            answers = _answers(text, changed, calls, names, turn)
            return bool(answers) and is_right(answers)
        return False

    def mended_by(change: Callable[[str], Iterator[str]], calls: set[str]) -> Iterator[str]:
        for place, line in enumerate(lines):
            if len(line) > LONGEST_LINE or line.lstrip().startswith(("check(", "def ")):
                continue
            for changed in dict.fromkeys(change(line)):
                if monotonic() > deadline:
                    return
                text = "\n".join([*lines[:place], changed, *lines[place + 1 :]])
                if works(text, place + 1, calls):
                    yield NEEDLESS_BRACKETS.sub(r"\1", changed).strip()

    with_another_name = partial(_with_another_name, names, turn)
    likeliest_first = chain(
        mended_by(_with_a_slip_undone, ARITHMETIC | SLOW),
        mended_by(_with_brackets, ARITHMETIC),
        mended_by(partial(_with_a_number_mended, names.lesson.numbers), ARITHMETIC),
        mended_by(with_another_name, ARITHMETIC),
        mended_by(with_another_name, ARITHMETIC | SLOW),
    )
    return next(likeliest_first, "")


def _with_brackets(line: str) -> Iterator[str]:
    # Brackets that open an exponent could ask for a number too large ever to be worked out.
    starts = re.finditer(r"(?:[-+/(=,]|(?<!\*)\*(?!\*)|return ) *(?=[\w(])", line)
    ends = re.finditer(r"[\w)\]](?= *([-+*/),]|$))", line)
    spans = [(start.end(), end.end()) for start, end in product(starts, ends)]
    for start, end in sorted(spans, key=lambda span: span[1] - span[0]):
        if re.search(r"[-+*/]", line[start:end]):
            yield f"{line[:start]}({line[start:end]}){line[end:]}"


def _with_a_slip_undone(line: str) -> Iterator[str]:
    for typed, meant in SLIPS:
        for found in re.finditer(typed, line):
            yield _replaced(line, found, found.expand(meant))


def _with_another_name(names: Names, turn: Turn, line: str) -> Iterator[str]:
    """In a name's place, one that the cell has made, or else the lesson's of the same kind."""
    own = turn.bound | set(re.findall(r"(?m)^ +(\w+) *=(?!=)", turn.text))
    own.update(re.findall(r"\w+", " ".join(re.findall(r"def \w+\((.*?)\)", turn.text))))
    for found in re.finditer(r"(?<![\w.\"'])[A-Za-z]\w*\b(?! *\(|[\w, ]*=[^=])", line):
        value, others = names.namespace.get(found[0]), set(own)
        if value is None and found[0] not in own:
            continue  # its NameError has its own advice
        if value is not None and not isinstance(value, int | float):
            others |= {name for name in names.made if type(turn.given.get(name)) is type(value)}
        for other in sorted(others - {found[0]}):
            yield _replaced(line, found, other)
            yield re.sub(rf"(?<![\w.]){found[0]}\b", other, line)


def _with_a_number_mended(on_the_page: set[float], line: str) -> Iterator[str]:
    """A number of the lesson's, where two of its digits were swapped or a zero miscounted."""
    for found in LONG_NUMBER.finditer(line):
        digits = found[0]
        for i in range(1, len(digits)):
            before, after = digits[:i], digits[i:]
            swapped = before[:-1] + after[0] + before[-1] + after[1:]
            for meant in (swapped, f"{before}0{after}", before + after.removeprefix("0")):
                if not re.match(r"0\d", meant) and numbers_in(meant) & on_the_page:
                    yield _replaced(line, found, meant)


def _replaced(line: str, found: re.Match[str], text: str) -> str:
    return line[: found.start()] + text + line[found.end() :]


def _answers(text: str, changed: int, calls: set[str], names: Names, turn: Turn) -> tuple[Any, ...]:
    """What the check would be given, had the cell held this text. Nothing, if that is not known."""
    words = set(re.findall(r"\w+", text))
    at_start = turn.before | turn.given | turn.lent
    scope = at_start | {name: spare_copy(at_start[name]) for name in words & at_start.keys()}
    scope["range"] = lambda *ends: range(*ends)[:MOST_ROUNDS]  # a change may make it vast
    allowed = set(calls)
    for statement in ast.parse(text).body:
        code = ast.unparse(statement)
        if found := re.fullmatch(r"check\(.*?, (.*)\)", code):
            return tuple(scope[name] for name in found[1].split(", "))
        if _calls_only(statement, allowed):
            exec(code, scope)
            allowed |= names_bound(code) if isinstance(statement, ast.FunctionDef) else set()
        elif isinstance(statement, ast.FunctionDef) and _calls_only(statement, allowed, names.made):
            exec(code, scope)  # only the check will call it, as it does anyway
        elif statement.lineno <= changed <= (statement.end_lineno or 0):
            break
        else:
            scope.update({name: spare_copy(names.namespace[name]) for name in names_bound(code)})
    return ()


def _calls_only(statement: ast.stmt, allowed: set[str], lessons: Container[str] = ()) -> bool:
    for node in ast.walk(statement):
        if isinstance(node, NOT_RUN_AGAIN):
            return False
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            return False  # it may belong to something of which there is no copy
        if isinstance(node, ast.Call):
            called = ast.unparse(node.func)
            if called not in lessons and called.split(".")[-1] not in allowed:
                return False
    return True

"""The reply to a wrong answer: the judge's, unless the student's own working shows the cause."""

import builtins
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from IPython.utils.capture import capture_output

from epikit.classroom.cells import CHECK_LINE, numbers_in
from epikit.classroom.fits import OwnFits
from epikit.classroom.forms import Wrong, number
from epikit.classroom.judging import CHECK_DIGITS, Miss, near
from epikit.classroom.mending import mended_line
from epikit.classroom.names import Names

NOT_BY_CHANCE = 5e-4  # of a hundred changes, one might well come within the judge's own tolerance
SMALL_COUNT = 1000  # a whole number below this is unlikely to be a rounded one

Answers = tuple[Any, ...]


def diagnosis(
    slip: Wrong, judge: Callable[..., str], answers: Answers, names: Names, fits: OwnFits
) -> str:
    if not isinstance(slip, Miss):
        return f"{slip}\n{_mend(slip, judge, answers, names)}".strip()
    if cause := fits.fault(slip.fits) or _mend(slip, judge, answers, names):
        return cause
    reply = str(slip)
    if not _may_be_rounded(names):
        reply = reply.replace(f"{CHECK_DIGITS} ", "")
    if slip.fits and all(map(fits.include, slip.fits)):
        reply += "\nYou have made the right fit, so look at what you take, and from which fit."
    return reply


def _mend(slip: Wrong, judge: Callable[..., str], answers: Answers, names: Names) -> str:
    def passes(changed: Answers) -> bool:
        with capture_output():
            return bool(judge(*changed))

    def gets_further(changed: Answers) -> bool:
        """Whether the number that was missed is now hit, be the other answers right or not."""
        if _hits(changed, missed) <= _hits(answers, missed):
            return False
        try:
            return passes(changed)
        except Wrong as next_slip:
            return str(next_slip) != str(slip)

    missed, line = list(getattr(slip, "right", [])), ""
    if any(map(callable, answers)):  # a function passes several trials, so never by chance
        line = mended_line(names, passes)
    elif missed:
        line = mended_line(names, gets_further)
    return f"It may be a small slip. Did you mean `{line}`?" if line else ""


def _may_be_rounded(names: Names) -> bool:
    """False if the cell works only from the lesson's values, the question's and small counts."""
    turn, cell = names.turn, names.cell
    if turn is None or cell is None:
        return True
    working = CHECK_LINE.split(turn.text)[0]
    is_typed = re.search(r"(?m)^[\w, ]+=[^*/+(\n]*\d *(#.*)?$", working)
    typed = numbers_in(working) - numbers_in(cell.above)
    from_elsewhere = turn.used - turn.bound - names.made - {*vars(builtins)} - {"check"}
    return bool(
        is_typed
        or from_elsewhere
        or turn.lent
        or re.search(r"round|int\(", working)
        or any(number % 1 or number >= SMALL_COUNT for number in typed)
    )


def _hits(answers: Answers, missed: list[float]) -> int:
    """How many of the answers are one of the numbers that were missed."""
    count, or_percentages = 0, missed + [100 * right for right in missed]
    for answer in answers:
        with suppress(Wrong):
            count += any(near(number(answer), right, NOT_BY_CHANCE) for right in or_percentages)
    return count

"""The reply to a wrong answer: the judge's, unless the student's own working shows the cause."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from IPython.utils.capture import capture_output

from epikit.classroom.fits import OwnFits
from epikit.classroom.forms import Wrong, number
from epikit.classroom.judging import Miss, near
from epikit.classroom.mending import mended_lines
from epikit.classroom.names import Names

NOT_BY_CHANCE = 5e-4  # of a hundred changes, one might well come within the judge's own tolerance

Answers = tuple[Any, ...]


def diagnosis(
    slip: Wrong, judge: Callable[..., str], answers: Answers, names: Names, fits: OwnFits
) -> str:
    if not isinstance(slip, Miss):
        return f"{slip}\n{_mend(slip, judge, answers, names)}".strip()
    if cause := fits.fault(slip.fits) or _mend(slip, judge, answers, names):
        return cause
    if slip.fits and all(map(fits.include, slip.fits)):
        return f"{slip}\nYou have made the right fit, so look at what you take, and from which fit."
    return str(slip)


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

    missed, lines = list(getattr(slip, "right", [])), []
    if any(map(callable, answers)):  # a function passes several trials, so never by chance
        lines = mended_lines(names, passes)
    elif missed:
        lines = mended_lines(names, gets_further)
    if not lines:
        return ""
    return f"It may be a small slip. Did you mean {' or '.join(f'`{line}`' for line in lines)}?"


def _hits(answers: Answers, missed: list[float]) -> int:
    """How many of the answers are one of the numbers that were missed."""
    count, or_percentages = 0, missed + [100 * right for right in missed]
    for answer in answers:
        with suppress(Wrong):
            count += any(near(number(answer), right, NOT_BY_CHANCE) for right in or_percentages)
    return count

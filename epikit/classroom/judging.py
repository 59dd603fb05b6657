"""The words that judges are written in: run a student's function, and compare an answer fairly."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epikit.classroom.forms import SCALES, Wrong, number, numbers, option
from epikit.models.base import Array

ALL_DIGITS = 12  # beyond these, two floats differ only by arithmetic
CLOSE = 0.1  # an error this small may come from rounding along the way, as of 0.068 to 0.07
MORE_DIGITS = "Close: give more digits."
CHECK_DIGITS = "Close: if you rounded along the way, give more digits. If you did not:"
Flags = NDArray[np.bool_]
Mistakes = Mapping[Any, str] | Iterable[tuple[Any, str]]


class Miss(Wrong):
    """A wrong answer that is none of the judge's named mistakes. `expect` raises it.

    Parameters
    ----------
    reply : str
    right : sequence of float
    fits : list of Fit
        These two are accepted for judges written for version 0.2, and change no reply.

    Examples
    --------
    >>> raise Miss("Rank the three fits.")
    Traceback (most recent call last):
    epikit.classroom.judging.Miss: Rank the three fits.
    """

    def __init__(self, reply: str, right: ArrayLike = (), fits: Iterable[Any] = ()) -> None:
        super().__init__(reply)
        self.right, self.fits = np.asarray(right, dtype=float), list(fits)


class Unfinished(Exception):
    """The answer still holds `...`."""


def unfinished(answer: Any) -> bool:
    if isinstance(answer, Mapping):
        return unfinished(list(answer.values()))
    return answer is ... or (isinstance(answer, list | tuple) and any(map(unfinished, answer)))


def expect(
    answer: Any,
    right: Any,
    otherwise: str,
    slips: Mistakes = (),
    *,
    rel: float = 0.01,
    within: float = 0,
    digits: int = 2,
    share: bool = False,
    name: str | list[str] = "",
    fits: Iterable[Any] = (),
) -> None:
    """Let a right answer pass, even when rounded, and raise `Wrong` for any other.

    Parameters
    ----------
    answer : object
        What the student gave, in any form that `number` or `numbers` reads.
    right : float or sequence of float
        The right value, unrounded.
    otherwise : str
        The reply to a wrong answer that is none of the `slips`, the mistakes that the judge knows.
    slips : dict, or list of pairs
        The value that each wrong method gives, and the reply to it. Rounded ones are known too.
        An answer that could be either `right` or a mistake, rounded, is asked for more digits.
    rel, within : float
        How far from `right` any answer may be, as in `near`.
    digits : int
        The fewest significant digits to which `right` may be rounded. With fewer, or with the
        rest cut off, the reply asks for more.
    share : bool
        `right` and the mistakes are shares of 1, and a percentage is as good.
    name : str, or list of str
        Which answer the reply is about, where an exercise has several. With a list, `answer` is
        a list of those answers.
    fits : list of Fit
        Accepted for judges written for version 0.2. It changes no reply.

    Examples
    --------
    >>> expect(270, 272.99, "Solve the equation.")
    >>> expect("25%", 0.25, "Divide by N.", share=True)
    >>> expect(300, 272.99, "Solve the equation.")
    Traceback (most recent call last):
    epikit.classroom.forms.Wrong: Close: give more digits.
    >>> expect(55, 272.99, "Solve the equation.", {54.6: "That is from one case."})
    Traceback (most recent call last):
    epikit.classroom.forms.Wrong: That is from one case.
    """
    target = _Target(np.atleast_1d(np.asarray(right, dtype=float)), rel, within, digits)
    if not isinstance(name, str):
        answer = [number(one, its_name) for one, its_name in zip(answer, name, strict=True)]
        name = " and ".join(np.array(name)[~target.is_met_by(np.array(answer))])
    given = np.array(numbers(answer, len(target.value), name or "Your answer"))
    readings = [given]
    if share and "%" not in str(answer):
        readings.append(given / 100)
    slips = list(slips.items() if isinstance(slips, Mapping) else slips)
    about = f"{name}: " if name else ""

    for reading in readings:
        if target.is_met_by(reading).all():
            _refuse_if_as_like_a_mistake(reading, target, slips, about)
            return
    for reading in readings:
        _refuse_if_a_mistake_or_coarse(reading, target, slips, about)
    for reading in readings:
        is_close = abs(reading - target.value) <= CLOSE * abs(target.value)
        if (is_close | target.agree(reading, target.value)).all():
            raise Miss(f"{about}{CHECK_DIGITS} {otherwise}", target.value, fits)
    for word in ("thousand", "million"):
        if target.is_met_by(given * SCALES[word]).all() and (abs(given) >= 1).all():
            raise Wrong(f"{name or 'Your answer'} should be written in full, not in {word}s.")
    if name not in otherwise and "is right" not in otherwise:  # or it is plain which is meant
        otherwise = about + otherwise
    raise Miss(otherwise, target.value, fits)


@dataclass(frozen=True)
class _Target:
    value: Array
    rel: float
    within: float
    digits: int

    def agree(self, given: Array, value: Any) -> Flags:
        return abs(given - value) <= (self.within or self.rel * np.abs(value))

    def is_met_by(self, given: Array) -> Flags:
        return self.agree(given, self.value) | (_digits_kept(given, self.value) >= self.digits)


def _refuse_if_as_like_a_mistake(
    given: Array, target: _Target, slips: list[tuple[Any, str]], about: str
) -> None:
    kept = _digits_kept(given, target.value).min()
    for value, reply in slips:
        kept_of_mistake = _digits_kept(given, value).min()
        if target.agree(given, target.value).all():
            # The tolerance is the author's word, short of the mistake's very value.
            if kept_of_mistake >= 3 and kept_of_mistake > kept:
                raise Wrong(reply)
        elif kept_of_mistake >= target.digits:
            raise Wrong(about + MORE_DIGITS)


def _refuse_if_a_mistake_or_coarse(
    given: Array, target: _Target, slips: list[tuple[Any, str]], about: str
) -> None:
    too_coarse = (target.agree(given, target.value) | _is_cut_from(given, target.value)).all()
    for value, reply in slips:
        kept = _digits_kept(given, value)
        if kept.min() == ALL_DIGITS or (kept.min() >= 2 and not too_coarse):
            raise Wrong(reply)
        if (target.agree(given, value) | (kept >= 2)).all() and not too_coarse:
            raise Miss(reply, target.value)  # it may be near this mistake by chance
    if too_coarse:
        raise Wrong(about + MORE_DIGITS)


def _unit(value: Array, digits: int) -> Array:
    """The size of the last of so many significant digits: 10 for two digits of 273."""
    size = np.where(value == 0, 1, np.abs(value))
    return 10.0 ** (np.floor(np.log10(size)) + 1 - digits)


def _is_multiple(value: Array, unit: Array) -> Flags:
    return np.isclose(value / unit, np.round(value / unit), rtol=1e-14, atol=0)


def _digits_kept(given: Array, value: Any) -> Array:
    """To how many significant digits each `value` was rounded to get `given`: 0 if it was not."""
    value = np.asarray(value, dtype=float)
    kept = np.zeros(len(given))
    for digits in range(1, ALL_DIGITS):
        unit = _unit(value, digits)
        is_nearest = abs(given - value) <= 0.500001 * unit
        kept[_is_multiple(given, unit) & is_nearest] = digits
    kept[np.isclose(given, value, rtol=10.0**-ALL_DIGITS, atol=0)] = ALL_DIGITS
    return kept


def _is_cut_from(given: Array, value: Array) -> Flags:
    """Whether each of `given` is its `value` rounded at all, even up or down as `int` does."""
    is_cut = _digits_kept(given, value) >= 1
    for digits in range(2, ALL_DIGITS):
        unit = _unit(value, digits)
        is_cut |= _is_multiple(given, unit) & (abs(given - value) < unit)
    return is_cut


def near(answer: Any, target: Any, rel: float = 0.01, within: float = 0) -> bool:
    """Whether numbers or arrays agree. It allows nothing for rounding, as `expect` does.

    Parameters
    ----------
    answer, target : float or array
    rel : float
        The share of `target` by which they may differ.
    within : float
        If given, the amount by which they may differ instead.

    Examples
    --------
    >>> near(101, 100), near([1, 2], [1, 3], within=0.5)
    (True, False)
    """
    try:
        ours, theirs = np.asarray(target, dtype=float), np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        return False
    slack = within or rel * abs(ours)
    return theirs.shape == ours.shape and bool((abs(theirs - ours) <= slack).all())


def choose(answer: Any, right: str, replies: Mapping[str, str]) -> str:
    """Judge a multiple choice: give the reply to the right option, or raise `Wrong`.

    Parameters
    ----------
    answer : object
        In any form that `option` reads.
    right : str
    replies : dict
        What to say to every option, the right one too.

    Examples
    --------
    >>> choose("B", "b", {"a": "A total never falls.", "b": "Growth is slowing."})
    'Growth is slowing.'
    """
    chosen = option(answer, replies)
    if chosen != right:
        raise Wrong(replies[chosen])
    return replies[chosen]


def call(function: Any, *arguments: Any) -> Any:
    """Run a student's function, and turn a crash into `Wrong`.

    Parameters
    ----------
    function : callable
    *arguments
        Give copies of any tables or lists that the judge needs afterwards.

    Examples
    --------
    >>> call(lambda x: 1 / x, 0)
    Traceback (most recent call last):
    epikit.classroom.forms.Wrong: Your function stopped with ZeroDivisionError: division by zero
    """
    if not callable(function):
        raise Wrong("Give the check the function itself: its name, with no brackets after it.")
    try:
        result = function(*arguments)
    except Exception as error:
        if "ellipsis" in str(error):
            raise Unfinished from None
        raise Wrong(f"Your function stopped with {type(error).__name__}: {error}") from error
    if unfinished(result):
        raise Unfinished
    if result is None:
        raise Wrong(
            "Your function returns nothing. End it with a `return`, indented by just 4 spaces, so "
            "that every case reaches one."
        )
    return result


def returned(function: Any, *arguments: Any) -> float:
    """The one number that a student's function returns: `call`, then `number`.

    Parameters
    ----------
    function : callable
    *arguments

    Examples
    --------
    >>> returned(np.sqrt, [16])
    4.0
    """
    return number(call(function, *arguments), "What your function returns")

"""The words that judges are written in: read an answer in any usual form, and compare it fairly."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date as Date
from datetime import timedelta
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd
from dateutil import parser
from numpy.typing import ArrayLike, NDArray

from epikit.fitting.result import Fit
from epikit.models.base import Array

ALL_DIGITS = 12  # beyond these, two floats differ only by arithmetic
CLOSE = 0.1  # a miss this small may come from rounding along the way, as of 0.068 to 0.07
MOST_LABELS = 6
MORE_DIGITS = "Close: give more digits."
CHECK_DIGITS = (
    "Close: if you rounded along the way, give more digits, and check your typing. Or else:"
)
SCALES = {"%": 0.01, "k": 1e3, "thousand": 1e3, "lakh": 1e5, "million": 1e6, "crore": 1e7}
# Only the course's own units: "3 weeks" and "3 May" must not be read as 3.
TYPED_NUMBER = re.compile(
    rf"""(about|~|≈|\w+\ *=)?\ *
    (?P<figures>[-+]?(?=\.?\d)([1-9]\d{{0,2}}([,\ ]\d{{3}})+|\d*)(\.\d*)?(e[-+]?\d+)?)\ *
    (?P<scale>{"|".join(SCALES)})?\ *
    (cases|people|boys|beds|deaths|days?|times|x|×)?\ *((per\ |a\ |/)day)?""",
    re.VERBOSE,
)
LETTER_AND_REASON = re.compile(r"\W*([a-z]) *[.,):–-]+ +(?!(or|and)\b)\w{2}")  # "b) It fades"

Flags = NDArray[np.bool_]
Slips = Mapping[Any, str] | Iterable[tuple[Any, str]]


class Wrong(Exception):
    """Raised by a judge, with what the student should think about next.

    Examples
    --------
    >>> raise Wrong("That is the peak of new cases.")
    Traceback (most recent call last):
    epikit.classroom.judging.Wrong: That is the peak of new cases.
    """


class Miss(Wrong):
    """A wrong answer whose cause the judge does not know. The student's working may show it.

    Parameters
    ----------
    reply : str
        What to say if it does not.
    right : sequence of float
    fits : list of Fit
        As for `expect`, which raises this.

    Examples
    --------
    >>> raise Miss("Rank the three fits.")
    Traceback (most recent call last):
    epikit.classroom.judging.Miss: Rank the three fits.
    """

    def __init__(self, reply: str, right: ArrayLike = (), fits: Iterable[Fit] = ()) -> None:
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
    slips: Slips = (),
    *,
    rel: float = 0.01,
    within: float = 0,
    digits: int = 2,
    share: bool = False,
    name: str | list[str] = "",
    fits: Iterable[Fit] = (),
) -> None:
    """Let a right answer pass, even when rounded, and raise `Wrong` for any other.

    Parameters
    ----------
    answer : object
        What the student gave, in any form that `number` or `numbers` reads.
    right : float or sequence of float
        The right value, unrounded.
    otherwise : str
        The reply to a wrong answer that is none of the `slips`.
    slips : dict, or list of pairs
        The value that each wrong method gives, and the reply to it. Rounded slips are known too.
        An answer that could be either `right` or a slip, rounded, is asked for more digits.
    rel, within : float
        How far from `right` any answer may be, as in `near`.
    digits : int
        The fewest significant digits to which `right` may be rounded. With fewer, or with the
        rest cut off, the reply asks for more.
    share : bool
        `right` and the slips are shares of 1, and a percentage is as good.
    name : str, or list of str
        Which answer the reply is about, where an exercise has several. With a list, `answer` is
        a list of those answers.
    fits : list of Fit
        Those from which `right` comes. A wrong answer is told how the student's differ.

    Examples
    --------
    >>> expect(270, 272.99, "Solve the equation.")
    >>> expect("25%", 0.25, "Divide by N.", share=True)
    >>> expect(300, 272.99, "Solve the equation.")
    Traceback (most recent call last):
    epikit.classroom.judging.Wrong: Close: give more digits.
    >>> expect(55, 272.99, "Solve the equation.", {54.6: "That is from one case."})
    Traceback (most recent call last):
    epikit.classroom.judging.Wrong: That is from one case.
    """
    target = np.atleast_1d(np.asarray(right, dtype=float))

    def is_right(given: Array) -> Flags:
        is_near = abs(given - target) <= (within or rel * abs(target))
        return is_near | (_digits_kept(given, target) >= digits)

    if not isinstance(name, str):
        answer = [number(one, its_name) for one, its_name in zip(answer, name, strict=True)]
        name = " and ".join(np.array(name)[~is_right(np.array(answer))])
    given = np.array(numbers(answer, len(target), name or "Your answer"))
    readings = [given]
    if share and "%" not in str(answer):
        readings.append(given / 100)
    slips = list(slips.items() if isinstance(slips, Mapping) else slips)
    about = f"{name}: " if name else ""

    def agrees(value: Any) -> Flags:
        return abs(given - value) <= (within or rel * np.abs(value))

    def is_slip(value: Any) -> bool:
        return bool((agrees(value) | (_digits_kept(given, value) >= 2)).all())

    for given in readings:
        kept = _digits_kept(given, target)
        if not is_right(given).all():
            continue
        for value, reply in slips:
            kept_of_slip = _digits_kept(given, value).min()
            if agrees(target).all():
                # The tolerance is the author's word, short of the slip's very value.
                if kept_of_slip >= 3 and kept_of_slip > kept.min():
                    raise Wrong(reply)
            elif kept_of_slip >= digits:
                raise Wrong(about + MORE_DIGITS)
        return
    for given in readings:
        too_coarse = (agrees(target) | _is_cut_from(given, target)).all()
        for value, reply in slips:
            kept_of_slip = _digits_kept(given, value).min()
            if kept_of_slip == ALL_DIGITS or (kept_of_slip >= 2 and not too_coarse):
                raise Wrong(reply)
            if is_slip(value) and not too_coarse:  # or else near it by chance
                raise Miss(reply, target)
        if too_coarse:
            raise Wrong(about + MORE_DIGITS)
    for given in readings:
        if (agrees(target) | (abs(given - target) <= CLOSE * abs(target))).all():
            raise Miss(f"{about}{CHECK_DIGITS} {otherwise}", target, fits)
    given = readings[0]
    off = ~is_right(given)
    for word in ("thousand", "million"):
        in_full = given * SCALES[word]
        if is_right(in_full).all() and (abs(given) >= 1).all():
            raise Wrong(f"{name or 'Your answer'} should be written in full, not in {word}s.")
    if name and name not in otherwise:
        otherwise = about + otherwise
    raise Miss(_wrong_size(given[off], target[off], name) or otherwise, target, fits)


def _wrong_size(given: Array, target: Array, name: str) -> str:
    """The reply to the right digits with a zero too few or too many, if that is what they are."""
    for power in (-3, -2, -1, 1, 2, 3):
        factor = 10.0**power
        scaled = given * factor
        if (_digits_kept(scaled, target) >= 3).all() or near(scaled, target, rel=0.002):
            size = (
                f"{factor:,.0f} times too small"
                if power > 0
                else f"{1 / factor:,.0f} times too large"
            )
            about = name or "Your answer"
            return f"{about} has the right digits, but is {size}. Check its zeros and its unit."
    return ""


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


def number(answer: Any, name: str = "Your answer") -> float:
    """The answer as one finite number, or else `Wrong` with the form that is wanted.

    Parameters
    ----------
    answer : object
        A number of any type, text such as "1,234 cases", "2.2 million" or "25%", or a list,
        array or table of one.
    name : str
        What the reply calls the answer.

    Examples
    --------
    >>> number("1,234"), number("25%"), number(pd.Series([7]))
    (1234.0, 0.25, 7.0)
    """
    answer = _only_item(answer)
    if isinstance(answer, str):
        answer = _read_number(answer, name)
    if isinstance(answer, timedelta | np.timedelta64):
        answer = pd.Timedelta(answer) / pd.Timedelta(days=1)
    if isinstance(answer, bool | complex) or not isinstance(answer, Number):
        raise Wrong(f"{name} should be one number, but it is {_what_it_is(answer)}.")
    try:
        value = float(answer)  # type: ignore[arg-type]
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        raise Wrong(
            f"{name} is {value}, which comes from a missing value, a division by zero, or the "
            "logarithm or root of a negative number."
        )
    return value


def _only_item(answer: Any) -> Any:
    """What a list, array or table of one item holds. Anything else is left as it is."""
    if isinstance(answer, pd.Series | pd.DataFrame | pd.Index | np.ndarray) and answer.size == 1:
        return np.asarray(answer).flat[0]
    if isinstance(answer, list | tuple | set) and len(answer) == 1:
        return _only_item(*answer)
    return answer


def _read_number(text: str, name: str) -> float:
    typed = TYPED_NUMBER.fullmatch(text.strip().casefold().replace("−", "-"))
    if not typed:
        raise Wrong(
            f"{name} should be one number, but it is text. Type it as in 1234.5, with no "
            "quotation marks or words."
        )
    return float(re.sub("[, ]", "", typed["figures"])) * SCALES.get(typed["scale"], 1)


def _what_it_is(answer: Any) -> str:
    kind = f"a {type(answer).__name__}"
    if isinstance(answer, Date | np.datetime64):
        return "a date"
    if isinstance(answer, tuple) and all(isinstance(item, int | float) for item in answer):
        return (
            f"{len(answer)} numbers. Type a number without a comma, as in 1234.5. If a "
            "function gave several, [0] picks the first"
        )
    if isinstance(answer, pd.Series) and answer.index.inferred_type == "string":
        labels = " or ".join(f'["{label}"]' for label in answer.index[:MOST_LABELS])
        return f"{kind} of {answer.size}. Pick out one by its label, as in {labels}"
    if isinstance(answer, pd.Series | np.ndarray):
        return f"{kind}: a whole column of {answer.size}. Pick out the one that is asked for"
    if isinstance(answer, pd.DataFrame):
        return f"{kind}: a whole table. Pick out a column, and then one of its values"
    if isinstance(getattr(answer, "params", None), pd.Series):
        ways = [f'.params["{answer.params.index[0]}"]']
        ways += [f".model.{name}" for name in answer.model.reported]
        return f"{kind}. Take one number from it, as in {' or '.join(ways)}"
    if answer is None:
        return "None, which is what `print` gives. Leave `print` out of the line with the `=`"
    if isinstance(answer, property):
        return "not worked out. Take it from your fit's `.model`, not from the model's class"
    if is_dataclass(answer) and not isinstance(answer, type):
        return f"{kind}. Take one number from it, as in .{fields(answer)[-1].name}"
    if callable(answer):
        return "a function. Brackets after its name give its result, as in .sum()"
    return kind


def numbers(answer: Any, count: int, name: str = "Your answer") -> list[float]:
    """The answer as so many finite numbers, or else `Wrong` with the form that is wanted.

    Parameters
    ----------
    answer : object
        A list, tuple, array or Series, whose items `number` reads.
    count : int
    name : str
        What the reply calls the answer.

    Examples
    --------
    >>> numbers((76, "1,200"), 2)
    [76.0, 1200.0]
    """
    if count == 1:
        return [number(answer, name)]
    if isinstance(answer, pd.DataFrame | np.ndarray):
        answer = np.atleast_1d(np.squeeze(np.asarray(answer))).tolist()
    if not isinstance(answer, list | tuple | range | pd.Series | pd.Index):
        raise Wrong(f"{name} should be a list of {count} numbers, in square brackets.")
    if len(answer) != count:
        shown = ", ".join(map(str, list(answer)[:MOST_LABELS]))
        raise Wrong(
            f"{name} should be a list of {count} numbers, but it has {len(answer)}: [{shown}]."
        )
    return [number(item, f"{name}: each item") for item in answer]


def date(answer: Any, around: Any, name: str = "Your answer") -> pd.Timestamp:
    """The answer as a date, or else `Wrong` with the form that is wanted.

    Parameters
    ----------
    answer : object
        A date of any type, or text in any usual form.
    around : date or str
        A date near the right one. It supplies a missing year, and of the two ways to read
        "02/05/2021" the nearer is taken.
    name : str
        What the reply calls the answer.

    Examples
    --------
    >>> date("02/05/2021", around="2021-04-30")
    Timestamp('2021-05-02 00:00:00')
    >>> date("May 2nd", around="2021-04-30")
    Timestamp('2021-05-02 00:00:00')
    """
    answer, around = _only_item(answer), pd.Timestamp(around)
    if isinstance(answer, Date | np.datetime64) and not pd.isna(answer):
        return pd.Timestamp(answer).tz_localize(None).normalize()
    readings = []
    if isinstance(answer, str):
        readings = _read_dates(answer, around.year)
    if not readings:
        example = f'"{around.year}-01-31"'
        raise Wrong(f"{name} should be a date in quotation marks, year first, such as {example}.")
    return min(readings, key=lambda reading: abs(reading.toordinal() - around.toordinal()))


def _read_dates(text: str, year: int) -> list[pd.Timestamp]:
    """Every day that the text could mean."""
    orders = [{"dayfirst": True}, {"dayfirst": False}, {"yearfirst": True}]
    if re.match(r"\s*\d{4}", text):
        orders = [{"yearfirst": True}]
    # Text that names no day or no month comes out differently from these two.
    defaults = [pd.Timestamp(year, 1, 1).to_pydatetime(), pd.Timestamp(year, 3, 3).to_pydatetime()]
    readings = []
    for order in orders:
        try:
            first, second = (parser.parse(text, default=day, **order).date() for day in defaults)
            if first == second:
                readings.append(pd.Timestamp(first))
        except (ValueError, OverflowError):
            continue
    return readings


def day_number(answer: Any, day_1: Any, name: str = "Your answer") -> float:
    """The answer as a day's number, whether the student gave that or the date.

    Parameters
    ----------
    answer : object
        Whatever `number` or `date` reads, or text such as "day 65".
    day_1 : date or str
    name : str
        What the reply calls the answer.

    Examples
    --------
    >>> day_number(65, day_1="2020-02-15"), day_number("19 April", day_1="2020-02-15")
    (65.0, 65.0)
    """
    answer, day_1 = _only_item(answer), pd.Timestamp(day_1)
    if isinstance(answer, str):
        answer = answer.casefold().strip().removeprefix("day")
    try:
        return number(answer, name)
    except Wrong as not_a_number:
        try:
            return (date(answer, day_1 + pd.Timedelta(days=30)) - day_1).days + 1.0
        except Wrong:
            raise not_a_number from None


def option(answer: Any, options: Iterable[str]) -> str:
    """Which of the options the answer names, or else `Wrong` with a list of them.

    Parameters
    ----------
    answer : object
        Text in any letter case, with any punctuation, or a class or function of that name.
        Three letters or more will do if they begin just one option, and an option's letter may
        have a reason after it.
    options : iterable of str

    Examples
    --------
    >>> option("(C)", "abcd"), option("biswas-roy", ["Richards", "BiswasRoy"])
    ('c', 'BiswasRoy')
    """

    def letters(text: str) -> str:
        text = re.sub(r"^\s*(ek\.|(option|answer)\s+|(the|an?)\s+(?=\w\w))", "", text.casefold())
        return re.sub(r"[^\w<>=]|_", "", text)

    answer = _only_item(answer)
    said = letters(str(getattr(answer, "__name__", answer)))
    by_letters = {letters(name): name for name in options}
    if said in by_letters:
        return by_letters[said]
    explained = LETTER_AND_REASON.match(str(answer).casefold())
    if explained and explained[1] in by_letters:
        return by_letters[explained[1]]
    begun = [name for key, name in by_letters.items() if len(said) >= 3 and key.startswith(said)]
    if len(begun) == 1:
        return begun[0]
    choices = ", ".join(map(repr, by_letters.values()))
    raise Wrong(f"Answer with one of {choices}, in quotation marks.")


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
    epikit.classroom.judging.Wrong: Your function stopped with ZeroDivisionError: division by zero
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

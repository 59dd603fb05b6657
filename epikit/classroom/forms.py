"""Reading an answer in any usual form: a number, a list of them, a date or a choice."""

import math
import re
from collections.abc import Iterable
from datetime import date as Date
from datetime import timedelta
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd
from dateutil import parser

from epikit.errors import nearest

MOST_LABELS = 6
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


class Wrong(Exception):
    """Raised by a judge, with what the student should think about next.

    Examples
    --------
    >>> raise Wrong("That is the peak of new cases.")
    Traceback (most recent call last):
    epikit.classroom.forms.Wrong: That is the peak of new cases.
    """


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
        return f'{kind}. Take one number from it, as in .params["{answer.params.index[0]}"]'
    if answer is None:
        return "None, which is what `print` gives. Leave `print` out of the line with the `=`"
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
    meant = nearest(str(answer), by_letters.values(), likeness=0.8)
    suggestion = f" For {answer!r}, did you mean {meant!r}?" if meant else ""
    raise Wrong(f"Answer with one of {choices}, in quotation marks.{suggestion}")

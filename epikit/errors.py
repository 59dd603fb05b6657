"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class DataError(ValueError):
    """Something is wrong with the input. The message says what, where, and what to try.

    Examples
    --------
    >>> import epikit as ek
    >>> ek.SIR(beta=-1, gamma=0.1, N=1000, I0=1)
    Traceback (most recent call last):
    epikit.errors.DataError: beta (contact rate) must be at least 0, not -1.
    """


class RandomModelError(DataError):
    """A model that changes from call to call, which no other parameter values would fix."""


class RowsError(DataError):
    """A sound file, of which `where=` or `line_list=` must say which rows count, and how."""


def unknown(kind: str, name: object, known: Iterable[object], place: str = "") -> DataError:
    """The error for a name that is not among the `known` ones, with the nearest spelling."""
    word, choices = str(name).casefold(), list(dict.fromkeys(map(str, known)))
    holding = (choice for choice in choices if len(word) > 2 and word in choice.casefold())
    meant = nearest(word, choices, likeness=0.6) or next(holding, "")
    ask = f" Did you mean {meant!r}?" if meant else ""
    return DataError(f"There is no {kind} {name!r}{place}.{ask} Choose from: {some(choices, 60)}.")


def nearest(word: str, known: Iterable[str], likeness: float) -> str:
    """The known word that is spelt most like this one, in any letter case. Empty if none is."""
    by_lower_case = {choice.lower(): choice for choice in known}
    close = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[close[0]] if close else ""


def listed(words: Iterable[str]) -> str:
    """Words as they read in a sentence: 'a, b and mu'."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def some(words: Iterable[object], most: int = 12) -> str:
    """Names as they read in a message: 'Italy; Korea, South and 7 more'."""
    shown = [str(word) for word in words]
    return "; ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")


def in_code(words: Iterable[object], most: int = 12) -> str:
    """Names as a sentence shows code: '`a`, `b` and 3 more'."""
    quoted = [f"`{word}`" for word in words]
    if len(quoted) > most:
        quoted[most:] = [f"{len(quoted) - most} more"]
    return listed(quoted)

"""Counts as people write them: 1,234 or 1.234 or 1 234, and the many ways to say "unknown"."""

import re
from collections.abc import Iterable

from epikit.errors import DataError

_UNKNOWN = re.compile(
    r"(?i)[-–—−.…?*:x]*|#?n[./ ]?[acdrv]\.?|nan|null|none|s[./]?d\.?|k\. ?a\.?|unknown|missing"
    r"|no data|not (available|reported)|pending|tbd|\\n|[<≤] ?\d+"
)
_DECORATION = re.compile(r"^[=']|[\"*†‡]|\[\w+\]$|(?<=\d)[\s'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d\d)*(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}


def _bare(text: str) -> str:
    return _DECORATION.sub("", text).replace("−", "-").replace("–", "-").strip()


def is_unknown(text: str) -> bool:
    return _UNKNOWN.fullmatch(text) is not None


def is_number(text: str) -> bool:
    return text.isdecimal() or _NUMBER.fullmatch(_bare(text)) is not None


def is_fraction(text: str) -> bool:
    """True for 1.5 and 0,125, but not for 2.0, nor for 1.234, which may be thousands."""
    digits = re.fullmatch(r"-?([\d.,]*)[.,](\d*[1-9]\d*)", text)
    return digits is not None and (len(digits[2]) != 3 or digits[1] == "0")


def number(text: str, decimal: str) -> float | None:
    """The value of a cell, NaN if it is unknown, and None if it is not a number."""
    if text.isdecimal():
        return float(text)
    if is_unknown(text):
        return float("nan")
    text, thousands = _bare(text), "," if decimal == "." else "."
    if _GROUPED[thousands].fullmatch(text):
        text = text.replace(thousands, "")
    if thousands in text or not _NUMBER.fullmatch(text):
        return None
    return float(text.replace(decimal, "."))


def decimal_mark(texts: Iterable[str], delimiter: str, notes: list[str]) -> str:
    """One decimal mark for all the counts of a table."""
    numbers = [text if text.isdecimal() else _bare(text) for text in texts if is_number(text)]
    marked = [text for text in numbers if "." in text or "," in text]
    unread = {mark: sum(number(text, mark) is None for text in marked) for mark in ".,"}
    if not marked or any(unread.values()):  # a cell that fits neither is reported with its line
        return min(unread, key=unread.__getitem__)
    # Every marked number is like 1.234. People come whole, so the mark groups thousands,
    # unless the other numbers and the delimiter give no sign of that habit.
    mark = "." if "." in marked[0] else ","
    plain = [text for text in numbers if text.isdecimal()]
    usual = mark == ("." if delimiter == ";" else ",")
    beside_whole = bool(plain) and all(len(text) < 4 for text in plain)
    padded = mark == "." and not plain and all(text.endswith("000") for text in marked)
    other = "," if mark == "." else "."
    if padded or not (usual or beside_whole):
        raise DataError(
            f"The count {marked[0]} could be {marked[0].replace(mark, '')} or a fraction. "
            f"Give decimal={other!r} for the first or decimal={mark!r} for the second."
        )
    if mark == "." or not usual:
        notes.append(
            f"Read {marked[0]} as {marked[0].replace(mark, '')}. "
            f"If it is a fraction, give decimal={mark!r}."
        )
    return other

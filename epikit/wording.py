"""Numbers and remarks, as people read them."""

import math
import sys
import textwrap
from collections.abc import Iterable
from html import escape

import pandas as pd

from epikit.errors import DataError


def digits(value: float, count: int = 4) -> str:
    """A number as people write it.

    Parameters
    ----------
    value : float
    count : int
        How many significant digits to keep.

    Examples
    --------
    >>> digits(0.061631), digits(142_857), digits(59.11, 2)
    ('0.06163', '142,900', '59')
    """
    if not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{count}g}"
    rounded = float(f"{value:.{count}g}")
    power_of_ten = math.floor(math.log10(abs(rounded)))
    decimals = max(count - 1 - power_of_ten, 0)
    return f"{rounded:,.{decimals}f}"


def explained(error: Exception) -> str:
    """An error's message. Python's own, such as a KeyError's, make no sense without their kind."""
    return str(error) if isinstance(error, DataError) else f"{type(error).__name__}: {error}"


def wrapped(sentence: str) -> str:
    """A sentence in lines that fit a terminal. A call at its end, after a newline, stays whole."""
    prose, *calls = sentence.split("\n")
    return "\n    ".join([textwrap.fill(prose), *calls])


def print_note(text: str) -> None:
    """Print a line even where the output lacks some of its signs, as on Windows into a file."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def paragraph(label: str, sentence: str, colour: str = "#999999") -> str:
    """A sentence as HTML, with a bar of colour beside it."""
    prose, *calls = escape(sentence, quote=False).split("\n")
    code = "".join(f"<br><code>{call}</code>" for call in calls)
    style = f"border-left: 4px solid {colour}; padding-left: 0.6em"
    classes = "tex2jax_ignore mathjax_ignore"
    return f'<p class="{classes}" style="{style}"><b>{label}:</b> {prose}{code}</p>'


def with_remarks(table: pd.DataFrame, remarks: Iterable[str], inf: str = "") -> pd.DataFrame:
    """The same table, which now shows the `remarks` beneath itself. They are in its `attrs`.

    If `inf` has words, they are shown in place of an infinite value, which stays a number.
    """
    sentences = [remark for remark in remarks if remark]
    if not sentences and not inf:
        return table
    remarked = _Remarked(table)
    remarked.attrs = {**table.attrs, "remarks": sentences} | ({"inf": inf} if inf else {})
    return remarked


class _Remarked(pd.DataFrame):
    @property
    def _constructor(self) -> type["_Remarked"]:
        return _Remarked  # so that the remarks outlast .round() and .tail()

    def _in_words(self) -> pd.DataFrame:
        return pd.DataFrame(self).replace(math.inf, self.attrs.get("inf", math.inf))

    def __repr__(self) -> str:
        remarks = [wrapped(f"Remark: {remark}") for remark in self.attrs.get("remarks", [])]
        return "\n".join([repr(self._in_words()), *remarks])

    def _repr_html_(self) -> str | None:
        html = self._in_words()._repr_html_()
        remarks = [paragraph("Remark", remark) for remark in self.attrs.get("remarks", [])]
        return html and html + "".join(remarks)

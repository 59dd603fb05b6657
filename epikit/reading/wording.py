"""The pieces that notes and errors share."""

from collections.abc import Iterable

import pandas as pd

from epikit.errors import listed

CHECK = "Check: "  # starts a note on a guess that the file could not settle


def dated(index: pd.Index, most: int = 5) -> str:
    """Rows as they read in a sentence: '2020-03-01, 2020-03-04 and 7 more'."""
    if isinstance(index, pd.DatetimeIndex):
        words = list(index[:most].strftime("%Y-%m-%d"))
    else:
        words = [f"{index.name or 'the row'} {value}".strip() for value in index[:most]]
    if len(index) > most:
        words.append(f"{len(index) - most} more")
    return listed(words)


def some(words: Iterable[object], most: int = 12) -> str:
    """Names as they read in a message: 'Italy; Korea, South and 7 more'."""
    shown = [str(word) for word in words]
    return "; ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")

"""A line that counts finished work and then vanishes, so that no output depends on timing."""

import sys
from collections.abc import Callable, Iterable, Iterator
from time import monotonic
from typing import Any


def with_progress(forecasts: Iterable[Any], total: int) -> Iterator[Any]:
    """The same forecasts, with a count of them on show after the first second."""
    show, due = _line(), monotonic() + 1
    try:
        for done, forecast in enumerate(forecasts, 1):
            if monotonic() >= due:
                show(f"{done:,} of {total:,} forecasts")
                due = monotonic() + 0.25
            yield forecast
    finally:
        show("")


def _line() -> Callable[[str], Any]:
    """A function that rewrites one line of a notebook or terminal. A log file gets nothing."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        handle = ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
        return lambda text: handle.update({"text/plain": text}, raw=True)
    if sys.stdout and sys.stdout.isatty():
        return lambda text: print(f"\r{text:40}\r", end="", flush=True)
    return lambda text: None

"""Figures and helpers that only lessons saved from version 0.2 still use."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def former_names(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for `support.TOPIC`, which finds a name in `support.released.TOPIC`."""

    def find(name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(module.replace("support.", "support.released.")), name)

    return find

"""The lesson's names: which of them a cell reads, and taking back those that were replaced.

This is the only place where the checks write to a notebook's variables. They do so just before one
of the lesson's own cells or exercises runs, and always say so.
"""

import ast
import builtins
import copy
import dis
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from types import CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd
from IPython.core.inputtransformer2 import TransformerManager

from epikit.errors import in_code

ABSENT: Any = object()


@dataclass(frozen=True)
class Kept:
    """A value of the lesson's, and a copy that shows whether it has been changed in place."""

    value: Any
    copy: Any


class Names:
    """The values that the lesson's cells have given to names in a kernel."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.kept: dict[str, Kept] = {}
        self.set_aside: dict[str, Any] = {}  # by the name `my_...` under which each was put

    def keep(self, names: Iterable[str]) -> None:
        """Take the present values of these names as the lesson's."""
        for name in names:
            value = self.namespace.get(name, ABSENT)
            self.kept[name] = Kept(value, _copy(value))

    def replaced(self, names: Iterable[str]) -> set[str]:
        """Those of the names that hold something other than the lesson's value, or Python's."""
        found = set()
        for name in names:
            value = self.namespace.get(name, ABSENT)
            if name in self.kept:
                if not _same(value, self.kept[name].copy):
                    found.add(name)
            elif name in vars(builtins) and value is not ABSENT and not name.startswith("_"):
                found.add(name)
        return found

    def needed_by(self, text: str) -> set[str]:
        """The names that a cell reads, itself or through the lesson's functions."""
        needed, waiting = set(), set(names_in(text).read)
        while waiting:
            name = waiting.pop()
            needed.add(name)
            if name in self.kept:
                waiting |= _read_by(self.kept[name].value) - needed
        return needed

    def take_back(self, name: str) -> str:
        """Give a name the lesson's value again. Returns what the student is to be told."""
        theirs = self.namespace.pop(name, ABSENT)
        kept = self.kept.get(name, Kept(ABSENT, ABSENT))
        if kept.value is not ABSENT:
            is_intact = _same(kept.value, kept.copy)
            self.namespace[name] = kept.value if is_intact else _copy(kept.copy)
            self.keep([name])
        note = f"This cell needs the lesson's `{name}`, so that is back."
        if theirs is ABSENT:
            return note
        spare_name = self._spare_name(name)
        self.namespace[spare_name] = self.set_aside[spare_name] = theirs
        note += f" Yours is kept as `{spare_name}`."
        lessons = {id(kept.value) for kept in self.kept.values()}
        readers = [
            other
            for other, value in self.namespace.items()
            if not other.startswith("_") and id(value) not in lessons and name in _read_by(value)
        ]
        if readers:
            note += f" From now on, the `{name}` in your {in_code(readers)} is the lesson's too."
        return note

    def _spare_name(self, name: str) -> str:
        """`my_NAME`, unless that holds something that was not put there by us."""
        spare, number, ours = f"my_{name}", 1, self.set_aside
        while spare in self.namespace and self.namespace[spare] is not ours.get(spare, ABSENT):
            number += 1
            spare = f"my_{name}_{number}"
        return spare


@dataclass(frozen=True)
class NamesInCode:
    """The global names that code may read before it sets them, and those that it sets."""

    read: frozenset[str]
    bound: frozenset[str]


@cache
def names_in(text: str) -> NamesInCode:
    """The names in a cell. One that Python cannot read has none."""
    return _names_in_code(compiled(text))


def statements_in(text: str) -> list[str]:
    """A cell's statements, each laid out in the same way and without its comments."""
    return [ast.unparse(node) for node in compiled(text, ast.PyCF_ONLY_AST).body]


def compiled(text: str, flags: int = 0) -> Any:
    """A cell's code or, with the flag for it, its tree. An unreadable cell counts as empty."""
    if text.startswith("%%"):  # such as %%time, which runs the rest
        text = text.partition("\n")[2]
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    try:
        with warnings.catch_warnings(action="ignore"):  # the kernel gives them when the cell runs
            return compile(TransformerManager().transform_cell(text), "cell", "exec", flags)
    except (SyntaxError, ValueError):
        return compile("", "cell", "exec", flags)


def _names_in_code(code: CodeType) -> NamesInCode:
    read: set[str] = set()
    bound: set[str] = set()
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
            read |= {step.argval} - bound
        elif step.opname in ("STORE_NAME", "STORE_GLOBAL"):
            bound.add(step.argval)
        elif isinstance(step.argval, CodeType):
            read |= _names_in_code(step.argval).read - bound
    return NamesInCode(frozenset(read), frozenset(bound))


def _read_by(value: Any, depth: int = 3) -> set[str]:
    """The global names that the notebook's own functions read, in a value or near its surface."""
    if isinstance(value, FunctionType) and _is_notebooks(value):
        return set(_names_in_code(value.__code__).read)
    if type(value) in (dict, list, tuple):
        parts = list(value.values() if type(value) is dict else value)
    elif isinstance(value, property):
        parts = [value.fget]
    elif callable(value) and _is_notebooks(value):  # a class, or a decorated function
        parts = list(getattr(value, "__dict__", {}).values())
    else:
        parts = [type(value)] if _is_notebooks(type(value)) else []
    return set().union(*(_read_by(part, depth - 1) for part in parts if depth))


def _is_notebooks(value: Any) -> bool:
    return getattr(value, "__module__", None) == "__main__"


def _copy(value: Any, depth: int = 6) -> Any:
    """A copy of whatever a student can easily change in place. Anything else is itself."""
    if isinstance(value, pd.DataFrame | pd.Series | np.ndarray | set):
        return value.copy()
    if isinstance(value, np.random.Generator):  # drawing from it changes it
        return copy.deepcopy(value)
    if not depth:  # a list may hold itself
        return value
    if type(value) in (list, tuple):
        return type(value)(_copy(item, depth - 1) for item in value)
    if type(value) is dict:
        return {key: _copy(item, depth - 1) for key, item in value.items()}
    if _is_record(value):  # a fit holds its cases, and a model may not be frozen
        spare = copy.copy(value)
        vars(spare).update(_copy(vars(value), depth - 1))
        return spare
    return value


def _same(one: Any, other: Any) -> bool:
    """Whether a lesson could use either value and show the same."""
    if one is other:
        return True
    if type(one) is not type(other):
        return False
    if isinstance(one, pd.DataFrame | pd.Series):
        return one.equals(other)
    if isinstance(one, np.ndarray):
        return (one.shape, one.tobytes()) == (other.shape, other.tobytes())
    if isinstance(one, np.random.Generator):
        return _same(one.bit_generator.state, other.bit_generator.state)
    if isinstance(one, dict):
        return _same(list(one.items()), list(other.items()))
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if _is_record(one):
        given = [field.name for field in fields(one) if field.init]  # the rest are caches
        return all(_same(getattr(one, name), getattr(other, name)) for name in given)
    return isinstance(one, int | float | str | set | range | pd.Timestamp) and bool(one == other)


def _is_record(value: Any) -> bool:
    return is_dataclass(type(value)) and hasattr(value, "__dict__")

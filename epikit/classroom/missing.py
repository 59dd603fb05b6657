"""Where to find the name, attribute, label or argument that an error says is missing."""

import inspect
import re
from collections.abc import Hashable, Iterable
from traceback import walk_tb
from types import FrameType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from epikit.classroom.values import globals_in
from epikit.errors import in_code, nearest
from epikit.fitting.result import Fit
from epikit.models.base import Model

MOST_LABELS = 12
FROM_ELSEWHERE = {
    "ln": "np.log",
    "log": "np.log",
    "exp": "np.exp",
    "e": "np.e",
    "sqrt": "np.sqrt",
    "mean": "np.mean",
    "average": "np.mean",
    "length": "len",
    "nrow": "len",
}
IN_PYTHON = {"true": "True", "false": "False", "none": "None"} | dict.fromkeys(
    ["nan", "na", "null"], 'float("nan")'
)
IMPORTS = {
    "math": "math",
    "np": "numpy as np",
    "pd": "pandas as pd",
    "plt": "matplotlib.pyplot as plt",
}


def on_missing_name(error: NameError) -> str:
    if isinstance(error, UnboundLocalError):
        return (
            "Your function sets this name, but needs it before then. If it is a running sum, "
            "start it with `= 0`. If it is a function's name, call your result something else."
        )
    name, frames = error.name, _frames(error)
    if name is None or not frames:
        return ""
    if name.lower() in FROM_ELSEWHERE:
        return _in_python(name)
    if name in IMPORTS:
        return f"Put `import {IMPORTS[name]}` on a line above."
    if name.lower() in IN_PYTHON:
        return f"In Python that is written `{IN_PYTHON[name.lower()]}`."
    frame = frames[-1]
    own, known = _own_names(frame), [*frame.f_globals, "sum", "max", "min", "abs", "len", "round"]
    if found := _did_you_mean(name, own) or _inside(name, frame) or _did_you_mean(name, known):
        return found
    if arguments := frame.f_code.co_varnames[: frame.f_code.co_argcount]:
        return (
            f"`{name}` has no value here. Work it out first, or drop it if it cancels: the "
            "function is "
            f"given only `({', '.join(arguments)})`."
        )
    for word, value in frame.f_globals.items():
        if isinstance(value, Fit) and name in value.params and not word.startswith("_"):
            return (
                f'Nothing is called `{name}` yet. Take it from its fit, as in `.params["{name}"]`.'
            )
    return f"Nothing is called `{name}` yet. Use the name that the page gives, or set yours first."


def on_missing_attribute(error: AttributeError) -> str:
    name, owner, frames = error.name, error.obj, _frames(error)
    if name is None:
        return ""
    if owner is np and name in FROM_ELSEWHERE:
        return _in_python(name)
    if isinstance(owner, ModuleType) and any(name in _own_names(frame) for frame in frames[1:]):
        return f"The function has its own `{name}`: write it alone, with no dot before it."
    if isinstance(owner, Fit) and name in dir(owner.model):
        return f"A fit keeps that in its model: write `.model.{name}`."
    if isinstance(owner, Model) and name not in dir(owner):
        if name in dir(Fit) or name in inspect.get_annotations(Fit):
            return f"This is a model, not a fit: leave out `.{name}`. Its values follow a dot."
        values = in_code(f".{value}" for value in vars(owner) if not value.startswith("_"))
        return _did_you_mean(name, dir(owner)) or f"Work it out from this model's values: {values}."
    if isinstance(owner, type) and issubclass(owner, Model):
        return f"A model's class has no values. Take it from your fit: `.model.{name}`."
    if isinstance(owner, pd.DataFrame) and name in dir(Fit):
        return f"This is a table, not a fit. Give it to `ek.fit`, and take `.{name}` of the result."
    if isinstance(owner, str) and any(name in table for table in _tables(frames[-1]).values()):
        return "A loop over a table gives its columns' names. For rows, loop over `.itertuples()`."
    if isinstance(owner, int) and name in dir(pd.Series):
        return f"Put the whole calculation in brackets before `.{name}`, as in `(x**2).{name}()`."
    if isinstance(owner, list) and name in ("sum", "max", "min", "mean"):
        return f"For a list, write `np.{name}(values)`."
    return _did_you_mean(name, dir(owner))


def on_missing_label(error: KeyError) -> str:
    """An error says which label is lacking, but not which there are. Its frames hold them."""
    frames = _frames(error)
    students = [frame for frame in frames if frame.f_globals.get("__name__") == "__main__"]
    if not students or not error.args:
        return ""
    key, frame = error.args[0], students[-1]
    owners = [one.f_locals.get("self") for one in frames]
    labels = next((owner for owner in owners if isinstance(owner, pd.Index)), None)
    if labels is None:
        return _on_missing_key(key, frame) if frame is frames[-1] else ""
    if labels.empty:
        return 'No rows are left. Check the condition that picks them: 2 is not the same as "2".'
    if isinstance(key, str) and key in _own_names(frame):
        return f"`{key}` is a name, so write it without quotation marks."
    if isinstance(key, tuple) and not any(isinstance(part, slice) for part in key):
        return f"To pick a row and a column at once, write `.loc{list(key)}`."
    for word, table in _tables(frame).items():
        if table.columns is labels and isinstance(key, Hashable) and key in table.index:
            return (
                f"That is a row of `{word}`. Name the column too, as in "
                f"`{word}.loc[{key!r}, {labels[0]!r}]`. Its columns are {in_code(labels)}."
            )
    if type(key) is int and (key < 0 or labels.inferred_type != "integer"):
        return f"To pick a row by its position, not its label, write `.iloc[{key}]`."
    if isinstance(labels, pd.DatetimeIndex):
        return _on_missing_date(str(key), labels)
    if labels.inferred_type != "string" or len(labels) > MOST_LABELS:
        return _did_you_mean(str(key), map(str, labels))
    return f"The labels here are {in_code(labels)}. {_inside(str(key), frame)}".strip()


def _on_missing_key(key: Any, frame: FrameType) -> str:
    return " ".join(
        f"`{word}` has {in_code(value)}."
        for word, value in _mentioned(frame).items()
        if isinstance(value, dict) and key not in value and 0 < len(value) <= MOST_LABELS
    )


def _on_missing_date(date: str, rows: pd.DatetimeIndex) -> str:
    span = f'The rows run from "{rows.min():%Y-%m-%d}" to "{rows.max():%Y-%m-%d}".'
    if not re.search(r"\d{4}-\d\d-\d\d", date):
        return f"{span} Write a date in that form, with its year."
    return f"{span} That date is not among them. Check its year, and the table's name."


def on_missing_argument(error: TypeError) -> str:
    said = re.search(r"(\w+)\(\) got an unexpected keyword argument '(\w+)'", str(error))
    frames = _frames(error)
    if said is None or not frames:
        return ""
    for name in ("intervals", "predict"):
        if said[1] == "fit" and said[2] in inspect.signature(getattr(Fit, name)).parameters:
            return f"`{said[2]}=` goes in the fit's `.{name}(...)`, not in `ek.fit`."
    for owner in (*_mentioned(frames[-1]).values(), Fit, Model):
        if callable(function := getattr(owner, said[1], None)):
            known = [name for name in inspect.signature(function).parameters if name != "self"]
            return _did_you_mean(said[2], known) or f"Its arguments are {', '.join(known)}."
    return ""


def _in_python(name: str) -> str:
    return f"For `{name}`, write `{FROM_ELSEWHERE[name.lower()]}`."


def _did_you_mean(word: str, known: Iterable[str]) -> str:
    meant = nearest(word, [name for name in known if not name.startswith("_")], likeness=0.7)
    return f"Did you mean `{meant}`?" if meant else ""


def _frames(error: BaseException) -> list[FrameType]:
    """The functions that were running, the outermost first."""
    return [frame for frame, _ in walk_tb(error.__traceback__)]


def _own_names(frame: FrameType) -> dict[str, Any]:
    """A function's arguments and local names. A cell has none."""
    return {} if frame.f_locals is frame.f_globals else dict(frame.f_locals)


def _mentioned(frame: FrameType) -> dict[str, Any]:
    words = sorted(globals_in(frame.f_code))
    return _own_names(frame) | {word: frame.f_globals.get(word) for word in words}


def _tables(frame: FrameType) -> dict[str, pd.DataFrame]:
    values = _mentioned(frame)
    return {word: values[word] for word in values if isinstance(values[word], pd.DataFrame)}


def _inside(name: str, frame: FrameType) -> str:
    """How to reach a name that belongs to one of the things which the code mentions."""
    for word, value in _mentioned(frame).items():
        if isinstance(value, ModuleType | type):
            continue
        if name in dir(value):
            return f"Write `{word}.{name}`."
        if isinstance(value, Fit) and name in dir(value.model):
            return f"Write `{word}.model.{name}`."
    return ""

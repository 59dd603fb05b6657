"""Showing the code that really runs, inside a lesson."""

import ast
import inspect
import textwrap
from dataclasses import dataclass
from typing import Any

from epikit.errors import DataError


@dataclass(frozen=True)
class Listing:
    """Code, and the file that it is in."""

    file: str
    code: str

    def __repr__(self) -> str:
        return f"# {self.file}\n{self.code}"

    def _repr_markdown_(self) -> str:
        """Each front end highlights a fenced block in its own colours."""
        return f"From `{self.file}`:\n\n```python\n{self.code}\n```"


def source(function: Any) -> Listing:
    """Show a function's real code, without its docstring, and the file that it is in.

    Parameters
    ----------
    function : function, method, property or class

    Returns
    -------
    Listing
        A notebook shows it highlighted. Its `file` and `code` are text.

    Examples
    --------
    >>> from epikit.errors import listed
    >>> source(listed)  # doctest: +ELLIPSIS
    # epikit/errors.py
    def listed(words: Iterable[str]) -> str:
        *first, last = words
    ...
    """
    # A property keeps its function as `fget`, and a cached one as `func`.
    function = inspect.unwrap(getattr(function, "fget", getattr(function, "func", function)))
    try:
        code = textwrap.dedent(inspect.getsource(function))
    except (TypeError, OSError):
        raise DataError(
            f"There is no Python code to show for a {type(function).__name__}. Give source a "
            "function with no brackets after it, as in source(ek.SIR.solve)."
        ) from None
    module = function.__module__  # unlike the file's full path, it is the same on every machine
    file = "this notebook" if module == "__main__" else f"{module.replace('.', '/')}.py"
    return Listing(file, _without_docstrings(code))


def _without_docstrings(code: str) -> str:
    lines = dict(enumerate(code.splitlines(), start=1))
    for node in ast.walk(ast.parse(code)):
        if not isinstance(node, ast.FunctionDef | ast.ClassDef) or not ast.get_docstring(node):
            continue
        last = node.body[0].end_lineno or 0
        if lines.get(last + 1) == "":
            last += 1
        for line_number in range(node.body[0].lineno, last + 1):
            del lines[line_number]
    return "\n".join(lines.values())

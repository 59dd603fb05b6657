"""A reply under a cell, and what to say of the ten commonest errors of those new to Python."""

import ast
import re
from dataclasses import dataclass
from html import escape

import numpy as np

from epikit.classroom.names import compiled

COLOURS = {"waiting": "#999999", "wrong": "#D55E00", "right": "#009E73", "note": "#0072B2"}
POWER = "In Python, `^` is not a power. For a power, write `**`, as in `x**2`."
# Python gives these errors no class of their own, so they are known by what it prints.
COMMON_ERRORS = {
    r"invalid character": 'Retype that symbol. Python needs plain ones: `"`, `-`, `*` and `**2`.',
    r"SyntaxError.*\n[^#]*\d *% *(#.*)?$": "A number takes no % sign: write 25% as 0.25.",
    r"leading zeros in decimal": (
        'A date goes in quotation marks, as in "2020-04-09", and a number takes no commas.'
    ),
    r"invalid decimal literal|'(numpy\.)?(int|float)\d*' object is not callable": (
        "Python cannot put a name or a bracket straight after a number. To multiply, write `*`."
    ),
    r"for \^: '\w*float|for \^: '\w+' and '\w*float|ufunc 'bitwise_xor'": POWER,
    r"multiply sequence by non-int|for (/|-|\*\* or pow\(\)): .*'list'": (
        "A plain list cannot be calculated with. Put it in `np.array(...)`, or add it up first."
    ),
    r"truth value of an? (Series|array)": (
        "`if`, `and` and `or` take one value, not a whole column. To combine two comparisons of "
        "columns, write `(a < b) & (b < c)`."
    ),
    r"FrozenInstanceError": (
        "This object cannot be changed once it is made. For a copy with one new value, use "
        "`replace(model, name=value)`, after `from dataclasses import replace`."
    ),
}


@dataclass(frozen=True)
class Verdict:
    """A reply under a cell.

    Attributes
    ----------
    state : str
        "waiting", "wrong" or "right"; or "note" for a remark that judges nothing.
    text : str
    small_print : str
        Shown on the page only, below the text.

    Examples
    --------
    >>> Verdict("right", "✓ Right.").state
    'right'
    """

    state: str
    text: str
    small_print: str = ""

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        style = f"border-left: 5px solid {COLOURS[self.state]}; padding: 0.4em 0.8em"
        body = escape(self.text).replace("\n", "<br>")
        body = re.sub("`(.+?)`", r"<code>\1</code>", body)
        if self.small_print:
            body += f"<br><small>{escape(self.small_print)}</small>"
        return f'<div class="mathjax_ignore" style="{style}">{body}</div>'


def advice_on_error(error: BaseException) -> str:
    """What to type instead, if this error is a common one. Otherwise nothing."""
    if isinstance(error, NameError) and error.name:
        if isinstance(vars(np).get(error.name), np.ufunc):
            return f"Python has no `{error.name}` of its own. NumPy's is `np.{error.name}`."
        if error.name in ("a", "b", "c", "d"):
            return f'If you meant the letter, put it in quotation marks: "{error.name}".'
    printed = f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        printed += f"\n{error.text}"
    found = (advice for pattern, advice in COMMON_ERRORS.items() if re.search(pattern, printed))
    return next(found, "")


def advice_on_code(text: str) -> str:
    """Advice on the one common error that raises nothing: `3^2` is 1."""
    for node in ast.walk(compiled(text, ast.PyCF_ONLY_AST)):
        match node:
            case ast.BinOp(op=ast.BitXor(), right=ast.Constant(value=int(value))) if value > 1:
                return POWER
    return ""

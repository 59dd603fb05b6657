"""Code that Python takes, with no error, to mean something that a student does not."""

import ast
import re
from itertools import pairwise

from epikit.classroom.beginners import DATE_IN_QUOTES, NO_COMMAS
from epikit.classroom.cells import tree_of

BARE_DATE = re.compile(r"(19|20)\d\d - \d\d? - \d\d?|\d\d? / \d\d? / (19|20)\d\d")
TWO_DATES = re.compile(r"\('\d{4}-[\d-]+', '\d{4}-[\d-]+'\)")
YEAR_LAST = re.compile(r"'(\d\d?)[-/.](\d\d?)[-/.]\d+'")


def misreadings(text: str) -> list[str]:
    """A remark on each kind that this code has."""
    found = [_misreading(node) for node in ast.walk(tree_of(text))]
    return [remark for remark in dict.fromkeys(found) if remark]


def loose_ends(text: str) -> list[str]:
    """A remark on each value that this code is given or works out, and then does not use."""
    tree = tree_of(text)
    found = _unused(getattr(tree, "body", []), tree)
    for function in ast.iter_child_nodes(tree):
        if isinstance(function, ast.FunctionDef):
            found += _unused(function.body, function)
            for name in (argument.arg for argument in function.args.args):
                if _is_dropped(name, function.body):
                    found.append(f"`{function.name}` never uses the `{name}` that it is given.")
    return found


def _unused(statements: list[ast.stmt], scope: ast.AST) -> list[str]:
    functions = [node for node in ast.iter_child_nodes(scope) if isinstance(node, ast.FunctionDef)]
    found = []
    for place, statement in enumerate(statements):
        match statement:
            case ast.Assign([ast.Name(name)]) if _is_dropped(
                name, functions + statements[place + 1 :]
            ):
                found.append(
                    f"The `{name}` of line {statement.lineno} is never used: should it be?"
                )
    return found


def _is_dropped(name: str, statements: list[ast.stmt]) -> bool:
    """Whether these statements end, or set the name again, before they read it."""
    for statement in statements:
        uses = [
            node.ctx
            for node in ast.walk(statement)
            if isinstance(node, ast.Name) and node.id == name
        ]
        if uses:
            is_read = any(isinstance(use, ast.Load) for use in uses)
            return isinstance(statement, ast.Assign) and not is_read
    return True


def _misreading(node: ast.AST) -> str:
    match node:
        case ast.BitXor():
            return "`^` is not a power in Python: write `**`, as in `2**3`."
        case ast.BinOp(ast.BinOp(_, ast.Pow(), ast.Constant(1)), ast.Div()):
            return "Python reads `x**1/2` as half of x. For a root, write `x**(1/2)`."
        case ast.BinOp() if BARE_DATE.fullmatch(ast.unparse(node)):
            return DATE_IN_QUOTES
        case ast.Call(ast.Attribute(attr="loc" | "iloc" as picker), [_]):
            return f"`.{picker}` takes square brackets, not round ones."
        case ast.Expr(ast.Compare(ast.Name() as name, [ast.Lt()], [value])) if _is_arrow(
            name, value
        ):
            return "To give a name its value, Python writes `=`, not `<-`."
        case ast.Expr(ast.Compare(_, [ast.Eq()], [value])) if "nan" in ast.unparse(value):
            return "`==` only asks. To change a value, write one `=`."
        case ast.UnaryOp(ast.Invert(), ast.Constant()):
            return "`~` does not mean 'about' in Python. Leave it out."
        case ast.BinOp(ast.BinOp(_, ast.Mult(), ast.Constant()), ast.Mod()):
            return "`%` gives a remainder in Python. Write 25% as 0.25."
        case ast.BinOp(_, ast.Mult() | ast.Div(), ast.List([ast.BinOp()])):
            return "Square brackets make a list. Group a sum with round ones."
        case ast.For(body=[*_, ast.Return()]):
            return "A `return` inside a loop ends it in its first round. Line it up with `for`."
        case ast.Subscript(slice=ast.Tuple() as pair) if TWO_DATES.fullmatch(ast.unparse(pair)):
            return "For the rows from one date to another, put a colon between them, not a comma."
        case ast.Tuple(items) | ast.List(items) if any(
            _is_one_number(*pair) for pair in pairwise(items)
        ):
            return NO_COMMAS
        case ast.Subscript() | ast.Call(keywords=[]) if _has_unclear_date(ast.unparse(node)):
            return 'pandas reads such a date month first. Write it as in "2020-04-19".'
    return ""


def _is_arrow(name: ast.expr, value: ast.expr) -> bool:
    """Whether the signs touch, as in R's `x <- 1`, and not as in `x < -1`."""
    return ast.unparse(value).startswith("-") and value.col_offset - (name.end_col_offset or 0) <= 2


def _is_one_number(left: ast.expr, right: ast.expr) -> bool:
    """Whether a comma between two items splits a number in a sum, as in `147,562 - 98`."""
    has_no_space = left.end_col_offset == right.col_offset - 1
    is_sum = isinstance(left, ast.BinOp) or isinstance(right, ast.BinOp)
    typed = f"{ast.unparse(left)},{ast.unparse(right)}"
    is_split = re.search(r"\d,\d{3}\b", typed)
    is_zeros = re.search(r"\d,0\b", typed) and (right.end_col_offset or 0) - right.col_offset >= 3
    return bool(has_no_space and (is_zeros or (is_sum and is_split)))


def _has_unclear_date(code: str) -> bool:
    return any(int(month) != int(day) <= 12 for day, month in YEAR_LAST.findall(code))

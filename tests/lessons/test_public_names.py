"""The lessons, their judges and their figures use only what a teacher's own lesson may rely on."""

import ast
import importlib.util

import pytest
from IPython.core.inputtransformer2 import TransformerManager

from epikit.classroom.cells import code_cells, text_of
from tests.helpers.paths import NOTEBOOKS

PATTERNS = ("*.ipynb", "answers/**/*.py", "support/**/*.py")
FILES = sorted(path for pattern in PATTERNS for path in NOTEBOOKS.glob(pattern))
FOR_OLD_FOLDERS = {"released", "exercises"}
FORMER_MEMBERS = {"_redraw", "suited_to"}


def code_of(path):
    if path.suffix == ".py":
        return path.read_text(encoding="utf-8")
    return "\n".join(TransformerManager().transform_cell(text_of(c)) for c in code_cells(path))


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def is_public(path):
    """Whether a dotted name in epikit is offered where it says, and not merely imported there."""
    module, _, name = path.rpartition(".")
    if any(is_private(part) or part in FOR_OLD_FOLDERS for part in path.split(".")):
        return False
    if not module:
        return True
    home = importlib.import_module(module)
    if hasattr(home, "__path__") and importlib.util.find_spec(path):
        return True
    if hasattr(home, "__all__"):
        return name in home.__all__
    made_in = getattr(getattr(home, name), "__module__", module)
    return made_in == module or not made_in.startswith("epikit")


def not_public(code):
    nodes = list(ast.walk(ast.parse(code)))
    imported = {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            imported |= {alias.asname or alias.name: prefix + alias.name for alias in node.names}
    paths = {path for path in imported.values() if path.partition(".")[0] == "epikit"}

    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    for node in attributes:
        module = imported.get(ast.unparse(node.value))
        if module in ("epikit", "epikit.plots") and node.attr != "__all__":
            paths.add(f"{module}.{node.attr}")
    used = {node.attr for node in attributes}
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    for node in attributes:
        if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            own.add(node.attr)
    members = set(filter(is_private, used - own)) | (used | own) & FORMER_MEMBERS
    return members | {path for path in paths if not is_public(path)}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(NOTEBOOKS).as_posix())
def test_only_public_names_are_used(path):
    assert not not_public(code_of(path))


@pytest.mark.parametrize(
    ("code", "found"),
    [
        ("from epikit.exercises import Checks", "epikit.exercises.Checks"),
        ("from epikit import released", "epikit.released"),
        ("import epikit.released", "epikit.released"),
        ("from epikit.tables import _find", "epikit.tables._find"),
        ("from epikit.tables import DataError", "epikit.tables.DataError"),
        ("import epikit as ek\nek.import_module", "epikit.import_module"),
        ("class Bench(Panel):\n    def busy(self): return self._paused", "_paused"),
        ("class Bench(Panel):\n    def _redraw(self): pass", "_redraw"),
        ("fit.search.noise.suited_to(counts, curve)", "suited_to"),
    ],
)
def test_each_way_round_the_public_names_is_noticed(code, found):
    assert not_public(code) == {found}

"""A package that arrives only because another needs it may stop arriving."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.helpers.paths import NOTEBOOKS, ROOT

OUR_OWN = {"epikit", "answers", "support"}


def sources():
    for path in [*(ROOT / "epikit").rglob("*.py"), *NOTEBOOKS.rglob("*.py")]:
        yield path, path.read_text(encoding="utf-8")
    for path in NOTEBOOKS.glob("*.ipynb"):
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                yield path, TransformerManager().transform_cell(cell.source)


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_package_that_the_module_or_a_lesson_imports_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {canonicalize_name(Requirement(line).name) for line in project["dependencies"]}
    provided = {
        module
        for module, packages in packages_distributions().items()
        if declared.intersection(map(canonicalize_name, packages))
    }
    users = {module: path.name for path, source in sources() for module in imported(source)}
    assert {"numpy", "PIL", "answers"} <= users.keys()
    known = provided | OUR_OWN | sys.stdlib_module_names
    assert {module: user for module, user in users.items() if module not in known} == {}

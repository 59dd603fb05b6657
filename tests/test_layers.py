"""Imports point one way: from the classroom back to the case table."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "epikit"
LAYERS = [
    {"errors", "wording", "progress", "released"},
    {"clock", "cases", "tables"},
    {"reading"},
    {"models", "reproduction"},
    {"fitting"},
    {"forecasting"},
    {"plots"},
    {"widgets"},
    {"classroom"},
    {"cli", "__main__", "__init__"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}
FILES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    """The package's modules that this one imports, inside functions and for types too."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, module
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in FILES else node.module for name in inner}
    return found & FILES.keys()


def part(module):
    return [*module.split("."), "__init__"][1]


def test_there_is_no_circle():
    order = list(TopologicalSorter({module: imports(module) for module in FILES}).static_order())
    assert len(order) == len(FILES)


def test_imports_point_down_but_for_a_fits_own_plots():
    upwards = {
        (module, part(other))
        for module in FILES
        for other in imports(module)
        if HEIGHT[part(other)] > HEIGHT[part(module)]
    }
    assert upwards == {("epikit.fitting.result", "plots")}


def test_the_fitter_knows_no_model_by_name():
    used = {other for module in FILES if part(module) == "fitting" for other in imports(module)}
    assert {other for other in used if part(other) == "models"} == {"epikit.models.base"}


def test_a_model_knows_nothing_of_files():
    used = {other for module in FILES if part(module) == "models" for other in imports(module)}
    assert {part(other) for other in used} <= {"models", "clock", "errors"}

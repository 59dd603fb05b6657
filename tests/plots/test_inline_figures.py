"""Figures in a real kernel, where drawing is most of a lesson's time."""

from nbformat.v4 import new_code_cell, new_notebook

from tools.refresh import NOTEBOOKS, execute

OURS = """
from epikit import plots
canvas, unseen = plots.figure("Ours").figure.canvas, []
canvas.draw_idle = lambda: unseen.append(1)
"""
THEIRS = "import matplotlib.pyplot as plt\nplt.plot([1, 2]);"


def test_a_figure_is_not_drawn_unseen_and_a_students_own_still_shows():
    notebook = new_notebook(cells=[new_code_cell(code) for code in (OURS, THEIRS, "unseen")])
    execute(notebook, NOTEBOOKS)
    ours, theirs, unseen = (cell.outputs[0].data for cell in notebook.cells)
    assert "image/png" in ours and "image/png" in theirs
    assert unseen["text/plain"] == "[]"

"""Slides, from a lesson's own cells."""

import re

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from epikit import cli
from epikit.classroom import contents
from epikit.classroom.editions import LESSONS
from epikit.classroom.slides import slides_of


def text(source, *tags):
    return new_markdown_cell(source, metadata={"tags": list(tags)})


def test_slides_hold_the_question_equations_predictions_and_figures(tmp_path):
    figure = new_output("display_data", {"image/png": "AAAA"})
    cells = [
        text("# Title\n\nHow [many](00_start.ipynb)?\n\nObjectives."),
        text(
            "## Model\n\nAside.\n\nIt grows:\n\n$$x\n\n= 1$$\n\n"
            "**Predict, then drag.** Up? Then run the cell.\n\n- Yes\n- No"
        ),
        new_code_cell("plot()", outputs=[figure]),
        text("*Figure: a line, with a slider\nfor b. Run All draws it.*\n\nAside."),
        *(text("$$secret$$", tag) for tag in ("solution", "hint", "reveal", "no-slide")),
        new_code_cell("shown", metadata={"tags": ["slide"]}),
    ]
    (tmp_path / "own.ipynb").write_bytes(contents.as_stored(new_notebook(cells=cells)))
    cli.main(["slides", str(tmp_path / "own.ipynb"), "--out", str(tmp_path)])
    page = BeautifulSoup((tmp_path / "own.slides.html").read_bytes(), "html.parser")
    slides = page.select(".slides > section")
    assert [" ".join(slide.get_text(" ").replace("¶", "").split()) for slide in slides] == [
        "Title How many?",
        "Model It grows: $$x = 1$$",
        "Model Predict. Up? Yes No",
        "Model a line.",
        "Model shown",
    ]
    assert slides[3].img["src"].endswith("AAAA")


@pytest.mark.parametrize("path", sorted(LESSONS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_lessons_slides_have_every_figure_and_prediction_and_nothing_folded(path):
    lesson = contents.read(path)
    slides = "\n".join(slides_of(lesson))
    cells = [cell for cell in lesson.cells if "no-slide" not in contents.tags(cell)]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert slides.count("image/png") == sum("image/png" in one.get("data", {}) for one in outputs)
    assert slides.count("**Predict") == sum(cell.source.count("**Predict") for cell in cells)
    assert "<details" not in slides
    words = re.sub(r"base64,[^)]*|```.*?```", "", slides, flags=re.DOTALL)
    assert not re.findall(r"(?i).{0,30}(?:slider|run all|drag\b).{0,30}", words)

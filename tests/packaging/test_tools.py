"""The commands that store lessons and render them as pages."""

import io

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from tools import refresh, site

PANEL = """
import ipywidgets, PIL.Image
from IPython.display import display
view = ipywidgets.IntSlider()._repr_mimebundle_()
picture = PIL.Image.new("RGB", (40, 30), "teal")._repr_png_()
display({**view, "image/png": picture, "text/plain": "sliders"}, raw=True)
"""
CAPTION = (
    '*Figure: a "teal"\nbox.*\n\nSee [part two](02.ipynb#Two) and [help](../docs/install.md#a-b).'
)


def write(path, *cells):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells), metadata={"jupytext": {}}), path)
    return path


def test_a_refreshed_lesson_is_clean_stable_and_renders(tmp_path, monkeypatch):
    path = write(tmp_path / "notebooks/01.ipynb", new_code_cell(PANEL), new_markdown_cell(CAPTION))
    assert refresh.refresh(path)
    assert not refresh.refresh(path)
    stored = nbformat.read(path, 4)
    assert set(stored.metadata) == {"kernelspec", "language_info"}
    assert set(stored.cells[0].outputs[0].data) == {"image/png", "text/plain"}

    solution = new_markdown_cell("It is forty-two.", metadata={"tags": ["solution"]})
    write(tmp_path / "notebooks/02.ipynb", new_markdown_cell("# Two\n\n[gone](03.ipynb)"), solution)
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/install.md").write_text("# A b", encoding="utf-8")
    (tmp_path / "README.md").write_text("# Kit\n\n[MIT](LICENSE), [gone](NOTICE)", encoding="utf-8")
    (tmp_path / "LICENSE").write_text("MIT", encoding="utf-8")
    monkeypatch.setattr(site, "ROOT", tmp_path)
    broken = site.build(tmp_path / "site")
    assert len(broken) == 2 and "03.ipynb" in broken[0] and "NOTICE" in broken[1]

    def page(name):
        return BeautifulSoup((tmp_path / "site" / name).read_bytes(), "html.parser")

    assert (tmp_path / "site" / page("README.html").find("a", string="MIT")["href"]).is_file()
    lesson = page("notebooks/01.html")
    assert lesson.img["alt"] == 'a "teal" box.'
    assert [a["href"] for a in lesson.select(".jp-Cell a")] == [
        "02.html#Two",
        "../docs/install.html#a-b",
    ]
    assert page("notebooks/02.html").find(id="Two")
    assert page("docs/install.html").find(id="a-b")
    assert page("index.html").find("a", href="notebooks/02.html").text == "Two"
    assert lesson.nav.find("a", href="02.html").text == "Next: Two"

    assert "forty-two" in page("notebooks/02.html").text
    site.build(tmp_path / "site", solutions=False)
    assert "forty-two" not in page("notebooks/02.html").text


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("1 / 0", "ZeroDivision"),
        ("import warnings; warnings.warn('x')", "stderr"),
        (PANEL, "Figure"),
    ],
    ids=["error", "warning", "no caption"],
)
def test_a_faulty_lesson_is_not_written(tmp_path, code, reason):
    path = write(tmp_path / "lesson.ipynb", new_code_cell(code))
    before = path.read_bytes()
    with pytest.raises(refresh.LessonError, match=reason):
        refresh.refresh(path)
    assert path.read_bytes() == before


def test_a_shrunk_plot_is_smaller_and_keeps_its_white_page():
    figure, png = Figure(), io.BytesIO()
    figure.subplots().plot(np.random.default_rng(0).normal(size=(50, 4)))
    figure.savefig(png)
    small = refresh.shrink(png.getvalue())
    assert len(small) < 0.6 * png.tell()
    before, after = (np.asarray(Image.open(f).convert("RGB")) for f in (png, io.BytesIO(small)))
    assert (after[(before == 255).all(axis=2)] == 255).all()

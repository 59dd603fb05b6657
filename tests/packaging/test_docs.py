"""The README and the docs: their code runs, and their links lead somewhere."""

import os
import re
import subprocess
import sys

import nbformat
import pytest

import epikit as ek
from epikit.classroom.contents import make_links_relative
from tests.helpers.paths import ROOT

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))


def name(page):
    return page.relative_to(ROOT).as_posix()


def text(page):
    if page.suffix == ".md":
        return page.read_text(encoding="utf-8")
    notebook = nbformat.read(page, 4)
    make_links_relative(notebook)
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def code(page):
    return "\n".join(re.findall(r"^```python\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if code(page)], ids=name)
def test_examples_run_in_order_without_a_warning(page, tmp_path):
    (tmp_path / "example.py").write_text(code(page), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "example.py"],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr


@pytest.mark.parametrize("page", PAGES + LESSONS, ids=name)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\(([\w./-]+\.[a-z]+|(?=#))(?:#([^)]+))?\)", text(page)):
        target = page.parent / path if path else page
        assert target.is_file(), path
        assert not anchor or anchor.lower() in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_commands_name_files_that_exist(page):
    for script in re.findall(r"(?:python|pytest) ([\w/]+\.py)", text(page)):
        assert (ROOT / script).is_file(), script


def test_the_readme_lists_every_lesson_and_page():
    readme = text(ROOT / "README.md")
    assert not [name(page) for page in PAGES[1:] + LESSONS if f"]({name(page)})" not in readme]


def test_every_public_name_is_documented():
    manual = text(ROOT / "docs" / "api.md") + text(ROOT / "docs" / "extending.md")
    assert not [one for one in ek.__all__ if not re.search(rf"(`|ek\.){one}\b", manual)]

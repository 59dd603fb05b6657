"""Render the course as static pages, with nbconvert: python tools/site.py [FOLDER]"""

import argparse
import os
import re
import shutil
import sys
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from epikit.classroom import contents

ROOT = Path(__file__).resolve().parent.parent
PAGE = re.compile(r"\.(ipynb|md)$")
MARK = ".epikit-site"
WELCOME = """# Epidemic modelling with epikit

These pages are for reading. To move the sliders and check your answers,
[run the course](docs/install.md). See also [About the course](README.md).
"""


def build(site: Path, mathjax: str | None = None, solutions: bool = True) -> list[str]:
    """Write the lessons, the docs and whatever they link to. Gives the broken links."""
    template = str(Path(__file__).with_name("site.html.j2"))
    exporter = HTMLExporter(
        template_file=template, exclude_input_prompt=True, exclude_output_prompt=True
    )
    exporter.mathjax_url = mathjax or exporter.mathjax_url
    lessons, docs = sorted(ROOT.glob("notebooks/*.ipynb")), sorted(ROOT.glob("docs/*.md"))
    index = ROOT / "index.md"
    sources, broken = [index, *lessons, *docs], []
    for source in sources:  # grows as links are found
        name = source.relative_to(ROOT)
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        if not PAGE.search(source.name):
            shutil.copyfile(source, site / on_site(name.as_posix()))
            continue
        notebook = index_of(lessons, docs) if source == index else read(source)
        if not solutions:
            notebook = contents.without_solutions(notebook)
        notebook.metadata["title"] = contents.title(notebook)
        html, _ = exporter.from_notebook_node(notebook, {"navigation": onward(source, lessons)})
        page = BeautifulSoup(with_github_anchors(html), "html.parser")
        for element in page.select(".jp-Cell a[href], .jp-Cell img[src]"):
            attribute = "href" if element.name == "a" else "src"
            link = urlsplit(str(element[attribute]))
            if link.scheme or link.netloc or not link.path:
                continue
            target = (source.parent / unquote(link.path)).resolve()
            if not target.is_file() or not target.is_relative_to(ROOT):
                broken.append(f"{name} links to {link.path}: no such file")
            elif target not in sources:
                sources.append(target)
            element[attribute] = link._replace(path=on_site(link.path)).geturl()
        (site / on_site(name.as_posix())).write_text(str(page), encoding="utf-8")
    return broken


def read(source: Path) -> NotebookNode:
    if source.suffix == ".md":
        return new_notebook(cells=[new_markdown_cell(source.read_text(encoding="utf-8"))])
    notebook = contents.read(source)
    contents.make_links_relative(notebook)
    return notebook


def index_of(lessons: list[Path], docs: list[Path]) -> NotebookNode:
    lines = [WELCOME]
    for heading, paths in [("Lessons", lessons), ("Reference", docs)]:
        lines.append(f"\n## {heading}\n")
        lines += [f"- [{contents.title(read(p))}]({p.parent.name}/{p.name})" for p in paths]
    return new_notebook(cells=[new_markdown_cell("\n".join(lines))])


def on_site(path: str) -> str:
    """A file's name on the site. A browser would not show one with no extension, like LICENSE."""
    return PAGE.sub(".html", path) if Path(path).suffix else f"{path}.txt"


def onward(source: Path, lessons: list[Path]) -> list[tuple[str, str]]:
    """The words and address of each link above and below a page."""
    links = [("Contents", Path(os.path.relpath(ROOT / "index.html", source.parent)).as_posix())]
    if source in lessons[:-1]:
        following = lessons[lessons.index(source) + 1]
        links.append((f"Next: {contents.title(read(following))}", f"{following.stem}.html"))
    return links


def with_github_anchors(page: str) -> str:
    """Jupyter keeps a heading's capitals in its anchor and GitHub does not: answer to both."""

    def both(heading: re.Match[str]) -> str:
        anchor = re.sub(r"[^\w-]", "", unquote(unescape(heading[1])).lower())
        return f'{heading[0]}<span id="{anchor}"></span>'

    return re.sub(r'<h\d id="([^"]*)">', both, page)


def main() -> None:
    parser = argparse.ArgumentParser(description="Render the course as static pages.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "site", help="default: site")
    parser.add_argument("--mathjax", metavar="URL", help="your own copy of MathJax 2's MathJax.js")
    parser.add_argument("--no-solutions", action="store_true", help="leave out the solutions")
    options = parser.parse_args()
    site = options.folder
    if site.exists() and not (site / MARK).exists() and (site.is_file() or any(site.iterdir())):
        sys.exit(f"{site} holds other things. Name a new or empty folder.")
    site.mkdir(parents=True, exist_ok=True)
    (site / MARK).touch()
    mathjax = options.mathjax and f"{options.mathjax}?config=TeX-AMS_CHTML-full,Safe"
    broken = build(site, mathjax, solutions=not options.no_solutions)
    print(f"Open {site / 'index.html'}")
    sys.exit("\n".join(broken) or None)


if __name__ == "__main__":
    main()

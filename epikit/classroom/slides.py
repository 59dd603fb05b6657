"""Slides, taken from a lesson itself: its question, equations, predictions and figures."""

import re
from collections.abc import Iterator
from pathlib import Path

from nbconvert import SlidesExporter
from nbformat import NotebookNode, v4

from epikit.classroom import contents

LEFT_OFF = {"solution", "hint", "reveal", "written", "student-name", "no-slide"}
CAPTION = re.compile(r"\*Figure:\s*(.+)\*", re.DOTALL)
CONTROLS = r"\b(?:sliders?|drag|buttons?|press|click|arrow\skeys|run\sall|the\s(?:next\s)?cell)\b"
STYLE = """<style>
.reveal .jp-InputPrompt, .reveal .jp-Collapser, .reveal .anchor-link { display: none !important }
.reveal .jp-RenderedMarkdown { font-size: 24px; line-height: 1.35; padding: 0 }
.reveal .jp-RenderedMarkdown :is(h1, h2) { font-size: 1.4em; text-transform: none }
.reveal .jp-RenderedMarkdown h6 { font-size: 0.7em; color: #666; text-transform: none }
.reveal .jp-RenderedMarkdown img { display: block; margin: 0 auto; width: 100%; max-height: 520px;
    object-fit: contain }
.reveal .jp-RenderedMarkdown small { font-size: 0.75em }
</style></head>"""


def write_slides(lesson: Path, folder: Path) -> Path:
    """Write a lesson's slides as one web page, from its stored outputs. Nothing is run.

    Parameters
    ----------
    lesson : Path
        The notebook.
    folder : Path
        Where the page goes.

    Returns
    -------
    Path
        The page. It fetches reveal.js and MathJax when it is opened.

    Examples
    --------
    >>> from epikit.classroom.editions import LESSONS
    >>> write_slides(LESSONS / "00_start_here.ipynb", getfixture("tmp_path")).name
    '00_start_here.slides.html'
    """
    notebook = contents.read(lesson)
    own_slide = {"slideshow": {"slide_type": "slide"}}
    cells = [v4.new_markdown_cell(slide, metadata=own_slide) for slide in slides_of(notebook)]
    deck = v4.new_notebook(cells=cells, metadata={"title": contents.title(notebook)})
    exporter = SlidesExporter(reveal_transition="none", reveal_number="c/t", reveal_width="1200")
    page, _ = exporter.from_notebook_node(deck)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{lesson.stem}.slides.html"
    path.write_text(page.replace("</head>", STYLE, 1), encoding="utf-8")
    return path


def slides_of(notebook: NotebookNode) -> Iterator[str]:
    """Each slide's Markdown, under the heading of the section that it is from."""
    section = ""
    cells = [cell for cell in notebook.cells if not contents.tags(cell) & LEFT_OFF]
    for cell, following in zip(cells, [*cells[1:], v4.new_markdown_cell()], strict=True):
        if cell.cell_type == "code":
            if "slide" in contents.tags(cell):
                yield f"{section}```python\n{cell.source}\n```"
            yield from (section + figure for figure in _figures(cell, following))
            continue
        text = contents.LOCAL_LINK.sub(r"\1", cell.source)
        text = text.replace("$$\n\n$$", "$$\n$$")  # steps stay together
        if "slide" in contents.tags(cell):
            yield section + text
        parts = [part for part in contents.paragraphs(text) if not part.startswith("<details")]
        for before, part, after in zip(["", *parts], parts, [*parts[1:], ""], strict=False):
            if part.startswith("## "):
                section = f"####{part}\n\n"
            if "slide" in contents.tags(cell):
                continue
            if part.startswith(("# ", "## Key points")):
                yield f"{part}\n\n{after}"
            elif "**Predict" in part:
                choices = after if after.startswith(("- ", "1. ")) else ""
                yield f"{section}{_without_controls(part)}\n\n{_without_controls(choices)}"
            elif part.startswith("$$") and not before.startswith(("$$", "#")):
                yield f"{section}{_without_controls(before)}\n\n{part}"
            elif "$$" in part:
                yield section + part


def _figures(cell: NotebookNode, following: NotebookNode) -> Iterator[str]:
    caption = CAPTION.fullmatch(next(iter(contents.paragraphs(following.source)), ""))
    words = _without_controls(caption[1]) if caption else ""
    for output in cell.get("outputs", []):
        if picture := output.get("data", {}).get("image/png"):
            address = f"data:image/png;base64,{''.join(picture.split())}"
            yield f"![The figure, described below]({address})\n\n<small>{words}</small>"


def _without_controls(text: str) -> str:
    """The text, with each sentence cut short at a clause about what only a live page has."""
    sentences = re.split(r"(?<=[.?]\s)|(?<=\.\*\*\s)", re.sub(r", then \w+(?=\.\*\*)", "", text))
    cut = (re.sub(rf"(?is)[,;:]\s[^,;:]*{CONTROLS}.*?([.?]\s*)$", r"\1", one) for one in sentences)
    return "".join(one for one in cut if not re.search(f"(?i){CONTROLS}", one)).strip()

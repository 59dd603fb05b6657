"""The page of written answers: all that students added, under the nearest question."""

import base64
import io
import re
from html import escape
from pathlib import Path

import jinja2
import mistune
from matplotlib.mathtext import math_to_image

from epikit.classroom.marking.hand_in import HandIn, Lesson

WORDS = re.compile(r"""#|["']\s*\w+,? \w+""")  # in code: a comment, or a string with a phrase


def page_of_answers(hand_ins: list[HandIn], lessons: list[Lesson], others: list[str]) -> bytes:
    """One page, by question. What students wrote is shown as they typed it, never rendered."""
    template = Path(__file__).with_name("written.html.j2").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    shown = {"hand_ins": hand_ins, "lessons": lessons, "others": others}
    return page.render(shown, rendered=_rendered, WORDS=WORDS).encode(errors="replace")


def _rendered(question: str) -> str:
    """The course's own Markdown. Its mathematics is drawn here, so the page needs no script."""
    return str(mistune.html(re.sub(r"\$\$?([^$]+)\$\$?", _drawn, question)))


def _drawn(formula: re.Match[str]) -> str:
    tex = " ".join(formula[1].split())
    picture = io.BytesIO()
    try:
        depth = math_to_image(f"${tex}$", picture, dpi=288, format="png")
    except ValueError:  # Matplotlib knows most of TeX's mathematics, not all
        return f"`{tex}`"
    address = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return f'<img class="math" alt="{escape(tex)}" style="bottom: {-3 * depth}pt" src="{address}">'

"""The replication table: its rule, and that the stored verdicts are today's."""

import math

import pytest

from tools.replicate import PAPERS, ROOT, headline
from tools.replication.verdicts import Cause, Line, Result, judge

REVISED = Cause("revised", "")


@pytest.fixture(scope="module")
def judged():
    return {paper: judge(paper) for paper in PAPERS}


def stored_verdicts(title):
    page = (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {title}\n")[1].split("\n## ")[0]
    for part in section.split("\n### ")[1:]:
        table, _, heads, *rows = part.strip().splitlines()
        if not heads.endswith("| Verdict |"):
            continue
        rows = rows[1:]
        for row in rows:
            name, quantity, _, _, verdict = row.strip("| ").split(" | ")
            yield (table, name, quantity), verdict


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.TITLE)
def test_no_verdict_has_changed(judged, paper):
    ours = {line.key: line.verdict for line in judged[paper]}
    assert ours == dict(stored_verdicts(paper.TITLE)), "if meant, run python tools/replicate.py"


@pytest.mark.parametrize("page", ["README.md", "docs/replication.md"])
def test_the_count_is_quoted(judged, page):
    sentence = headline(line for lines in judged.values() for line in lines)
    assert sentence in (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("printed", "result", "verdict"),
    [
        ("30.60", Result(30.5998), "reproduced: to the digit"),
        ("30.59", Result(30.5998), "reproduced: to the digit"),
        ("30.500", Result(30.5998), "reproduced: within 1%"),
        ("2.99e6", Result(2_993_000), "reproduced: to the digit"),
        ("100", Result(102), "differs: unknown"),
        ("100", Result(math.nan), "differs: unknown"),
        ("100", Result(102, REVISED), "differs: revised"),
        ("100", Result(102, REVISED, retried=100.2), "differs: revised"),
        ("100", Result(102, REVISED, retried=105), "differs: unknown"),
        ("100", Result(108, REVISED, printed_range=(90, 110)), "inside the printed range"),
        ("100.0", Result(100.7, printed_range=(90, 110)), "reproduced: within 1%"),
        ("100", Result(111, REVISED, printed_range=(90, 110)), "differs: revised"),
        ("100", Result(math.nan, printed_range=(90, 110)), "differs: unknown"),
        ("1.825476", Result(1.828476, implied=1.828476), "misprint"),
    ],
)
def test_the_rule(printed, result, verdict):
    assert Line(("table", "row", "quantity"), printed, result).verdict == verdict

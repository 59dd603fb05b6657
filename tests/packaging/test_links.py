import re
import shutil
import subprocess
from urllib.parse import parse_qs, urlsplit

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epikit.classroom import contents, handouts
from epikit.classroom.editions import LESSONS
from tools import links

README = "Before\n<!-- binder -->\n<!-- /binder -->\nAfter\n"
WORDS = (
    "# The SIR model\n\n[a](00_start.ipynb#A-b) [c](../docs/d.md) [e](#F) [g](https://doi.org/1.2)"
)


@pytest.fixture
def readme(tmp_path, monkeypatch):
    monkeypatch.setattr(links, "ROOT", tmp_path)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    (tmp_path / "notebooks").mkdir()
    setup = new_code_cell('ADDRESS = "git+https://NOT-YET"', metadata={"tags": ["setup"]})
    lesson = new_notebook(cells=[new_markdown_cell(WORDS), setup])
    nbformat.write(lesson, tmp_path / "notebooks/01_sir.ipynb")
    (tmp_path / "README.md").write_text(README, encoding="utf-8")
    return tmp_path / "README.md"


@pytest.mark.parametrize(
    "address",
    [
        "https://github.com/owner/my.kit",
        "https://github.com/owner/my.kit.git",
        "https://www.github.com/owner/my.kit/",
        "https://user:secret@github.com/owner/my.kit.git",
        "git@github.com:owner/my.kit.git",
        "ssh://git@github.com:22/owner/my.kit.git",
        "github.com/owner/my.kit",
    ],
)
def test_every_form_of_address(address):
    assert links.public(address) == "https://github.com/owner/my.kit"


@pytest.mark.parametrize(
    "address",
    [
        *("/srv/git/kit", "../a/kit", "file:///a/b/c", "kit", "https://github.com/a"),
        "https://github.com/a/b/tree/main",
        "https://github.com/a/b?tab=readme",
        "https://github.com/orgs/a",
        "https://gitlab.com/a/b/-/tree/main",
        "https://gitlab.example.org/a/b/c/-/blob/main/README.md",
        "https://codeberg.org/a/b/src/branch/main",
        "https://bitbucket.org/a/b/branches",
        "https://a.github.io/b/c",
        "https://gist.github.com/a/123",
        "https://raw.githubusercontent.com/a/b/main/c",
        "https://mybinder.org/v2/gh/a/b/HEAD",
    ],
)
def test_other_addresses_are_refused(readme, address):
    with pytest.raises(SystemExit, match="OWNER/NAME"):
        links.main([address])
    assert readme.read_text(encoding="utf-8") == README


def test_links_are_replaced_not_repeated(readme, capsys):
    links.main(["https://github.com/old/kit"])
    links.main(["git@github.com:new/kit.git", "--hub", "https://hub.example.org/hub/"])
    text = readme.read_text(encoding="utf-8")
    assert text.startswith("Before\n<!-- binder -->\n")
    assert text.endswith(
        "- **The SIR model** [Binder](https://mybinder.org/v2/gh/new/kit/HEAD"
        "?urlpath=lab/tree/notebooks/01_sir.ipynb) · [Colab](https://colab.research.google.com"
        "/github/new/kit/blob/main/notebooks/01_sir.ipynb)\n<!-- /binder -->\nAfter\n"
    )
    assert "old/kit" not in text
    pull = urlsplit(capsys.readouterr().out.split()[-1])
    assert (pull.netloc, pull.path) == ("hub.example.org", "/hub/user-redirect/git-pull")
    assert parse_qs(pull.query) == {
        "repo": ["https://github.com/new/kit"],
        "urlpath": ["lab/tree/kit/notebooks/01_sir.ipynb"],
    }


def lesson_beside(readme):
    return [cell.source for cell in contents.read(readme.parent / "notebooks/01_sir.ipynb").cells]


def test_a_lesson_works_away_from_its_folder_and_in_it(readme):
    links.main(["https://gitlab.com/old/group/kit"])
    assert "(https://gitlab.com/old/group/kit/-/blob/HEAD/docs/d.md)" in lesson_beside(readme)[0]
    assert "Colab" not in readme.read_text(encoding="utf-8")
    links.main(["https://github.com/new/kit", "--branch=spring"])
    pages = "https://github.com/new/kit/blob/spring"
    assert lesson_beside(readme) == [
        WORDS.replace("(00", f"({pages}/notebooks/00").replace("(..", f"({pages}"),
        'ADDRESS = "git+https://github.com/new/kit@spring"',
    ]
    lesson = contents.read(readme.parent / "notebooks/01_sir.ipynb")
    lesson.cells.append(new_code_cell("from answers.mine import check"))
    copy, _ = handouts.as_handed_out(lesson, readme.parent)
    assert copy.cells[0].source == WORDS.replace("../", "")


def test_a_handouts_links_change_no_file(readme, capsys):
    before = lesson_beside(readme)
    links.main(["https://github.com/a/term", "--handout", str(readme.parent / "notebooks")])
    pull = urlsplit(capsys.readouterr().out.split()[-1])
    assert parse_qs(pull.query)["urlpath"] == ["lab/tree/term/01_sir.ipynb"]
    assert (lesson_beside(readme), readme.read_text(encoding="utf-8")) == (before, README)


@pytest.mark.parametrize("path", sorted(LESSONS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_published_lesson_needs_no_other_file(path):
    lesson = contents.read(path)
    links.publish(lesson, "https://github.com/a/b", None)
    assert sum('ADDRESS = "git+https://github.com/a/b"' in c.source for c in lesson.cells) == 1
    text = "\n".join(cell.source for cell in lesson.cells if cell.cell_type == "markdown")
    assert not re.findall(r"\]\((?!https?:|#)\S*\.[a-z]{2}\S*\)", text)


def test_other_hosts():
    assert "/v2/gl/a%2Fb%2Fc/HEAD?" in links.binder("https://gitlab.com/a/b/c", "x.ipynb")
    elsewhere = links.binder("https://git.example.org/a/b", "x.ipynb", "spring")
    assert "/v2/git/https%3A%2F%2Fgit.example.org%2Fa%2Fb/spring?" in elsewhere


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_git_remote_is_the_default(readme):
    with pytest.raises(SystemExit, match="no git remote"):
        links.main([])
    for command in (["init", "-q"], ["remote", "add", "origin", "git@github.com:owner/kit.git"]):
        subprocess.run(["git", *command], cwd=readme.parent, check=True)
    links.main([])
    assert "/gh/owner/kit/HEAD" in readme.read_text(encoding="utf-8")


def test_a_readme_without_markers_is_left_alone(readme):
    readme.write_text("Mine", encoding="utf-8")
    with pytest.raises(SystemExit, match="<!-- binder -->"):
        links.main(["https://github.com/owner/kit"])
    assert readme.read_text(encoding="utf-8") == "Mine"

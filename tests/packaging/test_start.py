"""When start.py keeps, mends and refuses an environment. test_install.py runs it with real pip."""

import ast
import shutil
import subprocess
import sys
import venv

import pytest

from tests.helpers.paths import ROOT
from tools import environment


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """A checkout in which pip is replaced by writing one small package. Lists the slow steps."""
    root = tmp_path / "José Álvaro"
    (root / "notebooks").mkdir(parents=True)
    for name in ("pyproject.toml", "requirements.txt", "constraints.txt"):
        shutil.copy(ROOT / name, root)
    for name in ("VENV", "PYTHON", "RECEIPT", "ROOT"):
        path = getattr(environment, name).relative_to(environment.ROOT)
        monkeypatch.setattr(environment, name, root / path)
    taken = []

    def create(folder, with_pip, symlinks):
        taken.append("create")
        venv.EnvBuilder(symlinks=symlinks).create(folder)

    def install(testing):
        taken.append("install tests" if testing else "install")
        (packages() / "pip-1.dist-info").mkdir(exist_ok=True)
        (packages() / "pip-1.dist-info/RECORD").write_bytes(b"pip.py,sha256=x,5\n")
        (packages() / "pip.py").write_bytes(b"x = 1")
        return True

    monkeypatch.setattr(venv, "create", create)
    monkeypatch.setattr(environment, "install", install)
    return taken


def packages():
    return next(environment.VENV.rglob("site-packages"))


def test_later_starts_install_nothing(steps):
    for testing in (False, False, True, True, False):
        environment.prepare(testing)
    assert steps == ["create", "install", "install tests"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda: environment.PYTHON.unlink(),
        lambda: (environment.VENV / "pyvenv.cfg").unlink(),
        lambda: (packages() / "pip.py").unlink(),
        lambda: (packages() / "pip.py").write_bytes(b""),
        lambda: environment.RECEIPT.write_bytes(b"{}"),
        lambda: environment.RECEIPT.write_bytes(b'{"ro'),
        lambda: environment.RECEIPT.write_bytes(
            environment.RECEIPT.read_bytes().replace(b"lvaro", b"old place")
        ),
    ],
    ids=["python", "config", "file gone", "file emptied", "unfinished", "cut receipt", "moved"],
)
def test_a_broken_environment_is_made_again(steps, damage):
    environment.prepare(False)
    damage()
    environment.prepare(False)
    environment.prepare(False)
    assert steps == ["create", "install"] * 2


def test_a_missing_or_new_requirement_is_added_in_place(steps):
    environment.prepare(False)
    shutil.rmtree(packages() / "pip-1.dist-info")
    environment.prepare(False)
    (environment.ROOT / "requirements.txt").write_bytes(b"-e .\nsympy\n")
    environment.prepare(False)
    assert steps == ["create", "install", "install", "install"]


def test_a_failed_install_of_the_test_tools_leaves_the_lessons_working(steps, monkeypatch):
    def offline(testing):
        raise environment.SetupError("no network")

    environment.prepare(False)
    monkeypatch.setattr(environment, "install", offline)
    assert environment.main(["test"]) == 1
    environment.prepare(False)
    assert steps == ["create", "install"]


@pytest.mark.parametrize(
    "names", [["thesis.txt"], ["lib/thesis.txt"], ["pyvenv.cfg", "thesis.txt"]]
)
def test_other_things_in_dot_venv_are_never_deleted(steps, names, capsys):
    paths = [environment.VENV / name for name in names]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"mine")
    assert environment.main([]) == 1
    assert "left alone" in capsys.readouterr().err
    assert all(path.read_bytes() == b"mine" for path in paths)
    assert steps == []


@pytest.mark.parametrize(
    ("versions", "are_there", "tries", "notes"),
    [("", True, [True], 0), ("", False, [True, False], 1), ("newest", True, [False], 0)],
)
def test_tested_versions_come_first(versions, are_there, tries, notes, monkeypatch, capsys):
    pinned = []

    def pip_install(*arguments):
        pinned.append("constraints.txt" in arguments)
        return are_there or not pinned[-1]

    monkeypatch.setenv("EPIKIT_VERSIONS", versions)
    monkeypatch.setattr(environment, "pip_install", pip_install)
    monkeypatch.setattr(environment, "runs", lambda *_, **__: True)
    assert environment.install(False)
    assert pinned == tries
    assert capsys.readouterr().out.count(environment.UNTESTED) == notes


def test_kernels_find_the_course_in_any_locale_and_with_no_pth_file(steps):
    environment.prepare(False)
    (environment.ROOT / "epikit.py").touch()
    link = packages() / "_epikit_course.pth"
    link.write_text(str(environment.ROOT), encoding="utf-8")
    environment.link_course()
    assert link.read_bytes().isascii()
    as_an_editor_starts_it = [environment.PYTHON, "-I", "-c", "import epikit"]
    assert not subprocess.call(as_an_editor_starts_it, cwd=environment.ROOT / "notebooks")
    link.unlink()
    assert environment.runs("import epikit")


def test_an_old_python_gets_a_plain_message():
    source = (ROOT / "start.py").read_text(encoding="ascii")
    assert not any(isinstance(n, ast.JoinedStr | ast.arg) for n in ast.walk(ast.parse(source)))
    pretend = "import runpy, sys; sys.version_info = (3, 10, 0); runpy.run_path('start.py')"
    result = subprocess.run([sys.executable, "-c", pretend], cwd=ROOT, capture_output=True)
    assert result.returncode == 1
    assert result.stderr.startswith(b"This course needs Python 3.11 or newer")

"""The ways of getting the course, each for real in a clean environment."""

import json
import os
import shutil
import socket
import sys
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import nbformat
import pandas as pd
import pytest
from packaging.version import Version

from epikit.classroom import contents
from tests.helpers import released
from tests.helpers.installing import ROOT, environment, pip, repository, run
from tests.helpers.teaching import add, cell_of, code, exercise, save, sections, table, text
from tools.benchmarks.marking import solved
from tools.browser import PATIENCE, serving
from tools.refresh import execute

pytestmark = pytest.mark.network
BINDERS_OWN = ["ipykernel==7.0.1", "jupyterlab==4.4.9", "ipywidgets", "notebook"]


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    yield tmp_path
    shutil.rmtree(tmp_path, ignore_errors=True)  # an environment is half a gigabyte


@pytest.fixture
def checkout(work):
    return repository(work / "my course")


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_course_runs_without_the_checkout(checkout, work, way):
    scripts = environment(work / "env")
    source = f"git+{checkout.as_uri()}"
    if way == "wheel":
        pip(scripts, "install", "build")
        run(scripts / "python", "-m", "build", checkout)  # an sdist, and the wheel from that
        (source,) = (checkout / "dist").glob("*.whl")
        with zipfile.ZipFile(source) as wheel:
            assert not [name for name in wheel.namelist() if "/old." in name]
    pip(scripts, "install", "--no-compile", source)
    checkout.rename(work / "gone")

    run(scripts / "epikit", "lessons", "handout", "--no-solutions", cwd=work)
    lessons = sorted((work / "handout").glob("*.ipynb"))
    assert [p.name for p in lessons] == sorted(p.name for p in ROOT.glob("notebooks/*.ipynb"))
    tables = "from epikit.tables import DATA; print(DATA, len(list(DATA.rglob('*.csv'))))"
    found = run(scripts / "python", "-c", tables, cwd=work)
    assert found.endswith(f"{Path('epikit/course/data')} {len(list(ROOT.glob('data/**/*.csv')))}\n")
    own_kernel = os.environ | {"JUPYTER_PATH": str(work / "env/share/jupyter")}
    (work / "in").mkdir()
    alone = shutil.copy(lessons[0], work / "in/blank.ipynb")
    run(scripts / "jupyter-execute", alone, cwd=work, env=own_kernel)

    old = nbformat.reads(released.FIRST.files[lessons[0].name].decode(), 4)
    released.solve(old)
    nbformat.write(old, work / "in/old.ipynb")
    nbformat.write(solved(ROOT / "notebooks" / lessons[0].name), work / "in/solved.ipynb")
    run(scripts / "epikit", "mark", "in", "--timeout=600", cwd=work)
    marks = pd.read_csv(work / "marks.csv")
    assert list(marks.solved / marks.out_of) == [0, 1, 1]


def test_a_term_with_the_teacher_and_a_student_on_separate_installs(checkout, work):
    teacher, student = environment(work / "teacher"), environment(work / "student")
    for scripts in (teacher, student):
        pip(scripts, "install", "--no-compile", checkout)
    checkout.rename(work / "gone")

    # The teacher cuts an exercise, adds one with its judge and its data, and tries another.
    run(teacher / "epikit", "lessons", "mine", cwd=work)
    path = min((work / "mine").glob("*.ipynb"))
    lesson = contents.read(path)
    (module,), solutions = contents.judges_of(lesson), contents.solutions(lesson)
    tried, cut, *others = solutions
    place = lesson.cells.index(cell_of(lesson, cut))
    del lesson.cells[place : place + 3]
    cell_of(lesson, tried).source = solutions[tried]
    add(lesson, "check.progress()", *exercise("0.99", "int(open('ward.csv').read())"), below=False)
    save(lesson, path)
    with (work / "mine" / f"{module.replace('.', '/')}.py").open("a", encoding="utf-8") as judges:
        judges.write("\ncheck.exercise('0.99')(lambda n: expect(n, 41, 'No.') or 'Yes.')\n")
    (work / "mine/ward.csv").write_bytes(b"41")
    (work / "mine/patients.csv").write_bytes(b"private")
    options = ["--from", "mine", "--no-solutions", "--with", "ward.csv"]
    assert "patients.csv" in run(teacher / "epikit", "lessons", "handout", *options, cwd=work)

    # The student updates the folder, as `epikit lab` would, and solves all but the first exercise.
    home = shutil.copytree(work / "handout", work / "home")
    run(student / "epikit", "lessons", home)
    assert not (home / "patients.csv").exists() and not list(home.rglob("*.new*"))
    copy = contents.read(home / path.name)
    for number in [*others, "0.99"]:
        cell_of(copy, number).source = contents.solutions(lesson)[number]
    add(copy, "0.99", text("The ward is full."))
    copy.cells.append(code("check.progress()"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JPY_SESSION_NAME", str(save(copy, home / path.name)))
        execute(copy, home, shutil.which("python", path=student))
    count = len(others) + 1
    assert f"Solved {count} of {count + 1}." in copy.cells[-1].outputs[0].data["text/plain"]
    save(copy, work / "in/zoe.ipynb")

    run(teacher / "epikit", "mark", "in", "--course", "mine", "--timeout=600", cwd=work)
    (row,) = table(work / "marks.csv").values()
    assert (int(row["solved"]), int(row["out_of"]), row["notes"]) == (count, count + 1, "")
    assert (row[tried], row["0.99"], row.get(cut)) == ("0", "1", None)
    assert "The ward is full." in sections(work / "marks-written.html")["At or near Exercise 0.99"]


def wait_until_listening(address):
    """Jupyter prints its address just before it opens the port."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(ConnectionError), socket.create_connection((address.hostname, address.port)):
            return
        time.sleep(0.1)


def test_binder_gets_the_pinned_versions_and_the_kits_settings(checkout, work, monkeypatch):
    monkeypatch.delenv("PIP_CONSTRAINT", raising=False)
    scripts = environment(work / "env")
    pip(scripts, "install", "--no-compile", *BINDERS_OWN)
    pip(scripts, "install", "--no-compile", "-r", ".binder/requirements.txt", cwd=checkout)
    pip(scripts, "check")
    listed = json.loads(pip(scripts, "list", "--format=json"))
    versions = {package["name"]: Version(package["version"]) for package in listed}
    assert versions["ipykernel"] >= Version("7.4") and versions["jupyterlab"] >= Version("4.7")

    lab = [scripts / "jupyter-lab", "--ip=127.0.0.1", "--port=0", "--no-browser", "--allow-root"]
    with serving([*lab, str(checkout)], {"JUPYTER_CONFIG_DIR": str(work)}) as printed:
        address = urlsplit(printed)
        wait_until_listening(address)

        def default(plugin, name):
            page = f"http://{address.netloc}/lab/api/settings/{plugin}?{address.query}"
            with build_opener(ProxyHandler({})).open(page) as reply:
                return json.load(reply)["schema"]["properties"][name]["default"]

        assert default("@jupyter-widgets/jupyterlab-manager:plugin", "saveState") is True
        assert default("@jupyterlab/apputils-extension:notification", "fetchNews") == "false"


def test_start_sets_up_once_and_then_needs_no_network(checkout):
    start = [sys.executable, str(checkout / "start.py")]
    assert "Installing" in run(*start, "test", "-n0", "tests/packaging/test_links.py")
    offline = {"PIP_NO_INDEX": "1"}
    again = run(*start, "test", "-n0", "tests/packaging/test_links.py", env=os.environ | offline)
    assert "Installing" not in again
    first = min(checkout.glob("notebooks/*.ipynb")).name
    with serving([*start, "--no-browser", "--port=0"], offline) as address:
        assert f"/lab/tree/notebooks/{first}?token=" in address
    assert not list((checkout / ".venv").glob("**/site-packages/epikit"))

"""The ways of getting the course, each for real in a clean environment."""

import json
import os
import shutil
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import nbformat
import pandas as pd
import pytest
from packaging.version import Version

from tests.helpers import released
from tests.helpers.installing import ROOT, environment, pip, repository, run
from tools.benchmarks.marking import solved
from tools.browser import serving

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

        def default(plugin, name):
            page = f"http://{address.netloc}/lab/api/settings/{plugin}?{address.query}"
            with build_opener(ProxyHandler({})).open(page) as reply:
                return json.load(reply)["schema"]["properties"][name]["default"]

        assert default("@jupyter-widgets/jupyterlab-manager:plugin", "saveState") is True
        assert default("@jupyterlab/apputils-extension:notification", "fetchNews") == "false"


def test_start_sets_up_once_and_then_needs_no_network(checkout):
    start = [sys.executable, str(checkout / "start.py")]
    assert "Installing" in run(*start, "test", "-n0", "tests/test_links.py")
    offline = {"PIP_NO_INDEX": "1"}
    again = run(*start, "test", "-n0", "tests/test_links.py", env=os.environ | offline)
    assert "Installing" not in again
    first = min(checkout.glob("notebooks/*.ipynb")).name
    with serving([*start, "--no-browser", "--port=0"], offline) as address:
        assert f"/lab/tree/notebooks/{first}?token=" in address
    assert not list((checkout / ".venv").glob("**/site-packages/epikit"))

"""Each lesson alone in an empty folder, with the versions that Colab has. Not Colab itself."""

import shutil

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from epikit.classroom import contents
from tests.helpers.installing import ROOT, environment, pip, repository
from tools import links, refresh
from tools.benchmarks.marking import solved

pytestmark = pytest.mark.network
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))
COLABS_OWN = [
    *("ipywidgets==7.7.1", "ipython==7.34.0", "ipykernel==6.17.1", "babel", "openpyxl"),
    *("numpy==2.1.3", "pandas==2.2.3", "matplotlib==3.10.0", "scipy==1.16.3"),
]
AS_ON_COLAB = "import sys, types\nsys.modules['google.colab'] = types.ModuleType('colab')"
DRIVE = f"import runpy\nrunpy.run_path({str(ROOT / 'tests/helpers/drive.py')!r})['drive_all']()"
UPLOAD = """
import gc, ipywidgets
def live(kind):
    return [one for one in gc.get_objects() if isinstance(one, kind)]
table = "date,new\\n" + "".join(f"2031-03-{day:02},{day**2}\\n" for day in range(1, 29))
upload, sent = live(ipywidgets.FileUpload)[0], memoryview(table.encode())
for count, name in enumerate(["first.csv", "second.csv"], 1):  # as the browser sends them
    upload.set_state({"metadata": [{"name": name}], "data": [sent], "_counter": count})
print([text.value for text in live(ipywidgets.HTML)])
"""


def shown(cell):
    parts = (out.get("text") or out.get("data", {}).get("text/plain", "") for out in cell.outputs)
    return "".join(parts)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """A Python like Colab's, into which a lesson's setup cell has installed the course."""
    work = tmp_path_factory.mktemp("colab")
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("PIP_CONSTRAINT", "PYTHONPATH"):
            patch.delenv(variable, raising=False)
        scripts = environment(work / "env")
        python = shutil.which("python", path=scripts)
        pip(scripts, "install", "--no-compile", *COLABS_OWN)
        before = set(pip(scripts, "freeze").splitlines())

        lesson = contents.read(LESSONS[0])
        links.publish(lesson, repository(work / "course").as_uri(), None)
        (setup,) = (cell for cell in lesson.cells if "setup" in contents.tags(cell))
        with pytest.raises(refresh.LessonError, match=r"Install the course first: %pip.*file:"):
            refresh.execute(new_notebook(cells=[setup]), work, python)
        refresh.execute(new_notebook(cells=[new_code_cell(AS_ON_COLAB), setup]), work, python)
        (added,) = before ^ set(pip(scripts, "freeze").splitlines())
        assert added.startswith("epikit-course")
        yield python
    shutil.rmtree(work, ignore_errors=True)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_runs_with_its_checks_and_sliders(python, path, tmp_path):
    lesson = solved(path)
    progress, drive, upload = map(new_code_cell, ["check.progress()", DRIVE, UPLOAD])
    takes_uploads = any("Workbench(" in cell.source for cell in lesson.cells)
    lesson.cells += [progress, drive, upload] if takes_uploads else [progress, drive]
    refresh.execute(lesson, tmp_path, python)
    assert shown(progress).startswith("✓ Solved"), shown(progress)
    assert int(shown(drive)) >= 1
    outputs = [output for cell in lesson.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    if takes_uploads:
        assert "second.csv" in shown(upload) and "2031" in shown(upload)

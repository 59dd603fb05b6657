import os

import pytest

from tests.helpers.students import new_student, student  # noqa: F401
from tools.browser import NoBrowserError, chromium, jupyterlab

FULL = os.environ.get("EPIKIT_FULL_TESTS") == "1"


def pytest_runtest_setup(item):
    if item.get_closest_marker("network") and not FULL:
        pytest.skip("installs packages; set EPIKIT_FULL_TESTS=1 to run it")
    if item.get_closest_marker("slow") and not FULL:
        pytest.skip("takes minutes; set EPIKIT_FULL_TESTS=1 to run it")


@pytest.fixture(scope="session", autouse=True)
def usual_encoding():
    """start.py sets this for pytest's workers. Commands under test must do without it."""
    os.environ.pop("PYTHONIOENCODING", None)


# Not for the whole session: Playwright's event loop must end before nbval starts its own.
@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as started:
            yield started
    except NoBrowserError as error:
        (pytest.fail if FULL else pytest.skip)(str(error))


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """JupyterLab on a copy of the lessons: `with lab.open(name) as page`."""
    with jupyterlab(browser, tmp_path_factory.mktemp("lessons")) as running:
        yield running

"""A pytest plugin that has nbval run each cell as JupyterLab would.

nbval keeps no history, and without one IPython ignores a closing semicolon.
"""

import tempfile

import matplotlib
import pytest
from nbval.kernel import RunningKernel


def execute(kernel: RunningKernel, source: str, allow_stdin: bool | None = None) -> str:
    return kernel.kc.execute(source, allow_stdin=allow_stdin, stop_on_error=False)


def pytest_configure(config: pytest.Config) -> None:
    matplotlib.use("agg")  # as in a notebook, a figure opens no window
    patch = pytest.MonkeyPatch()
    patch.setattr(RunningKernel, "execute_cell_input", execute)
    # Each process gets its own history, apart from the user's history and start-up files.
    profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    patch.setenv("IPYTHONDIR", profile.name)
    config.add_cleanup(profile.cleanup)
    config.add_cleanup(patch.undo)

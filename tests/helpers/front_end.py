"""The kernel's view of a front end, for tests of panels that need no browser."""

import itertools
from types import SimpleNamespace

RUNS = itertools.count()


def run_cell_as(monkeypatch, metadata, person=True, **names):
    """From now on, panels are made in a new run of the cell that `metadata` names."""
    request = {
        "metadata": metadata,
        "header": {"msg_id": next(RUNS)},
        "content": {"allow_stdin": person},
    }
    shell = SimpleNamespace(kernel=SimpleNamespace(get_parent=lambda: request), user_ns=names)
    for module in ("panel", "saved_work"):
        monkeypatch.setattr(f"epikit.widgets.{module}.get_ipython", lambda: shell)

"""Running a notebook's cells in a fresh kernel, whatever they do to it."""

import ast
import json
import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty
from subprocess import DEVNULL
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbformat import NotebookNode

from epikit.classroom import contents, editions
from epikit.errors import DataError

MOST_RUNS = 12
INSTALLS = re.compile(r"^([ \t]*)(?:[%!].*\b)?(?:pip3?|conda|mamba) +(?:un)?install\b.*", re.M)
COPY = "lesson.ipynb"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
VARIABLES = {"JPY_SESSION_NAME": COPY, "MPLBACKEND": "agg", **ONE_THREAD}
# Pyplot is slow to load, and that is not the student's time. An endless loop may print, or fill a
# list. The student may have deleted the cell that calls `prepare`.
START = """
import os, pathlib, sys, matplotlib.pyplot
from epikit.classroom import editions, lesson
course = editions.first_edition() if is_first else editions.LESSONS
lesson.LessonFiles(pathlib.Path.cwd().resolve(), course).install()
sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")
if sys.platform == "linux":
    import resource
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
    if not 0 <= allowed < 3 * 2**30:
        resource.setrlimit(resource.RLIMIT_DATA, (3 * 2**30, ceiling))
"""


@dataclass
class Outcome:
    """What came of a run. A cell's place counts from 1, among cells of every kind."""

    verdicts: dict[str, list[str]]  # as `Checks.verdicts` has them
    errors: dict[int, str]  # a sentence, by the cell's place
    lost: dict[int, str]  # those errors that cost the kernel


class KernelLost(Exception):
    """The kernel has died, or is stuck. The message says which."""


@dataclass
class Runner:
    """Runs notebooks among copies of `files`, from any number of threads, until `stop` is set."""

    timeout: float
    files: dict[str, bytes]
    stop: threading.Event = field(default_factory=threading.Event)

    def run(self, notebook: NotebookNode, module: str) -> Outcome:
        """Run the code in order, as far as its last check, and ask the judges for their record.

        If a cell takes the kernel with it, start again without that cell.
        """
        code = contents.code_cells(notebook)
        last = max((n for n in code if re.search(r"\bcheck *\(", code[n].source)), default=0)
        start = f"exec({START!r}, dict(is_first={editions.is_first_edition(notebook.cells)}))"
        record = f"__import__('importlib').import_module({module!r}).check.verdicts"
        lost: dict[int, str] = {}
        for _ in range(MOST_RUNS):
            errors = {}
            place = 0
            try:
                with self._kernel(notebook) as client:
                    self._evaluate(client, start, "Starting Python")
                    for place in (n for n in code if n <= last and n not in lost):
                        if error := self._run_cell(client, code[place]):
                            errors[place] = f"{called(code[place], place)} {error}."
                    verdicts = self._evaluate(client, record, f"Reading the judges in {module}")
                    return Outcome(ast.literal_eval(verdicts), errors | lost, lost)
            except KernelLost as why:
                if place:  # a kernel that did not start is no cell's fault
                    lost[place] = f"{called(code[place], place)} {why}."
        raise DataError(" ".join([f"Python stopped in each of {MOST_RUNS} tries.", *lost.values()]))

    @contextmanager
    def _kernel(self, notebook: NotebookNode) -> Iterator[Any]:
        with ExitStack() as undo:
            scratch = undo.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
            folder = Path(scratch, "lesson")
            for name, content in (self.files | {COPY: json.dumps(notebook).encode()}).items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
            # With no kernel folders to search, the only kernel is this very Python.
            manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            variables = os.environ | VARIABLES | dict.fromkeys(["IPYTHONDIR", "TMPDIR"], scratch)
            manager.start_kernel(cwd=folder, env=variables, stdout=DEVNULL, stderr=DEVNULL)
            undo.callback(manager.shutdown_kernel, now=True)
            client = manager.blocking_client()
            undo.callback(client.context.destroy, linger=0)  # it holds five files open
            # Outputs are never read: they prove nothing, and a loop that prints has no end of them.
            client.start_channels(iopub=False, stdin=False, hb=False, control=False)
            yield client

    def _run_cell(self, client: Any, cell: NotebookNode) -> str:
        """Run a cell as JupyterLab would. Gives its error, if it has one."""
        code = INSTALLS.sub(r"\1pass", cell.source)  # `%pip install` must not change this Python
        reply = self._ask(client, self.timeout, cell.get("id"), code=code, silent=False)
        if any(payload.get("source") == "ask_exit" for payload in reply.get("payload", [])):
            raise KernelLost("shut the kernel down")
        if reply.get("ename") == "MemoryError":
            raise KernelLost("ran out of memory")
        return _error_in(reply)

    def _evaluate(self, client: Any, code: str, purpose: str) -> str:
        reply = self._ask(client, 300, None, code="", silent=True, user_expressions={"": code})
        answer = reply.get("user_expressions", {}).get("", reply)
        if error := _error_in(answer):
            raise DataError(f"{purpose} {error}.")
        return answer["data"]["text/plain"]

    def _ask(self, client: Any, timeout: float, cell_id: str | None, **content: Any) -> Any:
        content |= {"allow_stdin": False, "stop_on_error": False}
        request = client.session.msg("execute_request", content, metadata={"cellId": cell_id})
        client.shell_channel.send(request)
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            if self.stop.is_set():
                raise KeyboardInterrupt
            with suppress(Empty):
                return client.get_shell_msg(timeout=0.2)["content"]
            if not client.is_alive():
                raise KernelLost("killed the kernel")
        raise KernelLost(f"was still running after {timeout:g} s")


def called(cell: NotebookNode, place: int) -> str:
    """What a note calls a cell."""
    numbers = ", ".join(contents.checks_in(cell))
    opening = cell.source.strip().partition("\n")[0]
    return f"Exercise {numbers}" if numbers else f"Cell {place} (`{opening[:40]}`)"


def _error_in(reply: dict[str, Any]) -> str:
    reason = str(reply.get("evalue", "")).strip().partition("\n")[0].rstrip(".")
    return "" if reply["status"] == "ok" else f"stopped with {reply.get('ename')}: {reason[:100]}"

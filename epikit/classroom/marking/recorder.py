"""The part of marking that runs inside the kernel, beside the student's code."""

import os
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot  # noqa: F401  (slow to load, and that is not the student's time)

from epikit.classroom import Checks, editions
from epikit.classroom.lesson import LessonFiles, prepare

MOST_MEMORY = 3 * 2**30  # bytes; an endless loop may be filling a list
verdicts: dict[str, str] = {}


def start(module: str, is_first_edition: bool) -> None:
    """From now on, keep in `verdicts` the last thing that `module.check` said of each exercise."""
    judge = Checks.__call__

    def judge_and_record(self: Checks, name: str, *answers: Any) -> Any:
        verdict = judge(self, name, *answers)
        if self is getattr(sys.modules.get(module), "check", None):
            verdicts[str(name)] = verdict.state
        return verdict

    Checks.__call__ = judge_and_record  # type: ignore[method-assign]
    prepare()  # the student may have deleted the cell that does
    if is_first_edition:
        LessonFiles(Path.cwd(), editions.first_edition()).install()
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    if sys.platform == "linux":
        import resource

        allowed, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        if not 0 <= allowed < MOST_MEMORY:
            resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, ceiling))

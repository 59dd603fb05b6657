"""What lets a lesson be one file: its `answers` and `support` come from the installed course."""

import sys
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

from IPython import get_ipython

from epikit.classroom import editions
from epikit.classroom.cells import open_notebook, stored_cells
from epikit.classroom.checks import Checks
from epikit.classroom.editions import LESSONS, PACKAGES


def prepare(folder: str | Path = ".") -> None:
    """Let a lesson import its checks and figures, wherever it was opened.

    Parameters
    ----------
    folder : str or Path
        A file that someone has written or edited in this folder's `answers/` or `support/` is
        used in place of the course's own.

    Examples
    --------
    >>> prepare()
    >>> from answers.lesson_1 import check
    """
    LessonFiles(Path(folder).resolve(), LESSONS).install()


def recognise_first_edition() -> None:
    """Stand in for the setup cell, which a lesson of the first edition lacks."""
    if get_ipython() is None or any(isinstance(one, LessonFiles) for one in sys.meta_path):
        return
    notebooks = [open_notebook()] if open_notebook().is_file() else Path().glob("*.ipynb")
    if any(editions.is_first_edition(stored_cells(path)) for path in notebooks):
        LessonFiles(Path.cwd(), editions.first_edition()).install()


class LessonFiles(MetaPathFinder):
    """Takes each module of `answers` and `support` from a folder, or else from the course.

    Python alone would take a whole package from one place, so a teacher who changed one file
    would have to hand out all of them.
    """

    def __init__(self, folder: Path, course: Path) -> None:
        self.folder, self.course = folder, course

    def install(self) -> None:
        """Have Python's `import` ask here first."""
        others = [finder for finder in sys.meta_path if not isinstance(finder, LessonFiles)]
        sys.meta_path[:] = [self, *others]

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.partition(".")[0] not in PACKAGES:
            return None
        local, installed = _find(name, self.folder), _find(name, self.course)
        if local is None or installed is None:
            return local or installed
        file = Path(str(local.origin))
        if self._is_unedited(file):
            return installed
        local.loader = EditedFile(name, str(file), installed)
        return local

    def _is_unedited(self, file: Path) -> bool:
        """Whether a file in the folder is as this version of the course has it, or a release did.

        The folder's receipt cannot tell, since it also lists what a teacher edited and handed out.
        """
        name = file.relative_to(self.folder).as_posix()
        known = editions.lines_of(editions.RELEASED_FILES)
        if (LESSONS / name).is_file():
            known |= editions.entries(name, (LESSONS / name).read_bytes())
        return editions.entries(name, file.read_bytes()) <= known


class EditedFile(SourceFileLoader):
    """Loads an edited copy of a module. What a newer lesson needs and it lacks is the course's."""

    def __init__(self, name: str, path: str, installed: ModuleSpec) -> None:
        super().__init__(name, path)
        self.installed = installed

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        original = module_from_spec(self.installed)
        SourceFileLoader(self.name, str(self.installed.origin)).exec_module(original)
        if isinstance(getattr(module, "check", None), Checks):
            module.check.judges = original.check.judges | module.check.judges
        vars(module).update(vars(original) | vars(module))


def _find(name: str, folder: Path) -> ModuleSpec | None:
    package = folder.joinpath(*name.split(".")[:-1])
    spec = PathFinder.find_spec(name, [str(package), str(package / "released")])
    if spec is None or spec.origin is None:  # nothing, or a folder with no __init__.py
        return None
    is_students = name in PACKAGES and not spec.submodule_search_locations  # their answers.py
    return None if is_students else spec

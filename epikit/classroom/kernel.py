"""Following the cells as a kernel runs them, by four rules.

1. A student's cell is plain Python.
2. A cell of the lesson's, or an exercise, takes back a name that it reads and that the student has
   replaced, and says so.
3. Editing a cell of the lesson's changes the lesson. If a cell may be either edited or added, it
   changes the lesson too, and the student is told.
4. Advice is certain, or absent.
"""

from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from IPython import get_ipython
from IPython.display import display

from epikit.classroom.cells import IMPORTS_CHECK, Author, Cell, LessonCells, exercise_in
from epikit.classroom.names import ABSENT, Names, names_in, statements_in
from epikit.classroom.replies import Verdict, advice_on_code, advice_on_error
from epikit.errors import in_code

RUN_ALL = "restart the kernel and run all cells"
CHANGED = (
    "This cell has changed the lesson's {}, and the cells below will use what it made. If you did "
    f"not mean that, choose other names, then {RUN_ALL}."
)
LESSON = "_epikit_lesson"


@dataclass(eq=False)
class Run:
    """One run of one cell."""

    text: str
    author: Author = "unknown"
    cell: Cell | None = None
    crashed: bool = False
    verdicts: dict[tuple[object, str], str] = field(default_factory=dict)  # by checks and exercise


class Lesson:
    """The lesson that a kernel is running."""

    def __init__(self, module: str, namespace: dict[str, Any]) -> None:
        self.module = module
        self.cells = LessonCells(module)
        self.names = Names(namespace)
        self.edited: dict[str, str] = {}  # a name, and the statement that an edit replaced
        self._before: dict[str, Any] = {}
        self._students: set[str] = set()
        for cell in takewhile(lambda cell: not IMPORTS_CHECK.search(cell.text), self.cells.cells):
            self.names.keep(names_in(cell.text).bound & namespace.keys())  # it ran unseen

    def before(self, run: Run) -> list[str]:
        """Get ready for a cell. Returns what the student is to be told."""
        notes = []
        if run.author in ("lesson", "exercise"):
            replaced = self.names.replaced(self.names.needed_by(run.text))
            notes = [self.names.take_back(name) for name in sorted(replaced)]
        if run.author == "lesson":
            stand_ins = sorted(filter(self.is_skipped, names_in(run.text).read))
            if stand_ins := [name for name in stand_ins if name in self.names.namespace]:
                self.names.keep(stand_ins)
                notes.append(f"This cell uses your own {in_code(stand_ins)}, not the lesson's.")
        if run.author in ("lesson", "unknown"):
            self._before = dict(self.names.namespace)
            self._students = self.names.replaced(self.names.kept)
        return notes

    def after(self, run: Run) -> list[str]:
        """Keep what a cell has made for the lesson. Returns what the student is to be told."""
        if run.author in ("exercise", "student"):
            if run.cell and exercise_in(run.text) != exercise_in(run.cell.text):
                line = run.cell.text.splitlines()[-1]
                return [f"This cell's exercise was not checked. End the cell with `{line}`."]
            return []
        names, bound = self.names, set(names_in(run.text).bound)
        if run.crashed:  # it may not have got as far as all of them
            now = names.namespace
            bound = {n for n in bound if now.get(n, ABSENT) is not self._before.get(n, ABSENT)}
        differing = names.replaced(bound | names.kept.keys() - self._students)
        if run.author == "unknown":  # it may stand for the cell that is due, but for none later
            so_far = self.cells.cells[: self.cells.position + 1]
            bound = {n for n in bound if self.is_skipped(n) and self._maker_of(n) in so_far}
        self._note_edits(run, bound | differing)
        names.keep(bound | differing)
        if run.author == "lesson" or not differing:
            return []
        to_come = self.cells.cells[self.cells.position :] or self.cells.cells  # after Run All, any
        if needed := sorted(differing & set().union(*(names.needed_by(c.text) for c in to_come))):
            return [CHANGED.format(in_code(needed))]
        return []

    def _note_edits(self, run: Run, made: set[str]) -> None:
        """Remember which names now rest on a statement that is not the lesson's."""
        if not self.edited and run.cell and run.cell.text == run.text:
            return
        for statement in statements_in(run.text):
            names = names_in(statement)
            inherited = [self.edited[name] for name in sorted(names.read & self.edited.keys())]
            for name in names.bound & made:
                original = run.cell or self._maker_of(name)
                as_given = statements_in(original.text) if original else []
                replaced = [one for one in as_given if name in names_in(one).bound]
                causes = inherited if statement in as_given else replaced + inherited
                self.edited.pop(name, None)
                if causes:
                    self.edited[name] = causes[0]

    def _maker_of(self, name: str) -> Cell | None:
        """The first of the lesson's cells that sets a name."""
        own = (cell for cell in self.cells.cells if not exercise_in(cell.text))
        return next((cell for cell in own if name in names_in(cell.text).bound), None)

    def is_skipped(self, name: str) -> bool:
        """Whether the lesson sets this name, but has yet to."""
        return name not in self.names.kept and self._maker_of(name) is not None

    def advice_on_inputs(self, run: Run) -> str:
        """After a wrong answer: whether it was worked out from other values than the lesson's."""
        needed = self.names.needed_by(run.text)
        if edited := sorted(needed & self.edited.keys()):
            return (
                f"The lesson's code behind {in_code(edited)} has been changed. The exercise is "
                f"about the lesson as it was, with `{self.edited[edited[0]].splitlines()[0]}`."
            )
        if replaced := sorted(self.names.replaced(needed - names_in(run.text).bound)):
            return f"Your code has changed the lesson's {in_code(replaced)}, which this cell reads."
        return ""


class Kernel:
    """Hears of each cell that IPython runs. `Kernel.current()` gives the one that there is."""

    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.run: Run | None = None
        self.latest_runs: dict[object, Run] = {}  # of each cell
        self._info: Any = None
        shell.events.register("pre_run_cell", self._before_cell)
        shell.events.register("post_run_cell", self._after_cell)

    @classmethod
    def current(cls) -> "Kernel | None":
        """None outside IPython."""
        shell = get_ipython()
        if shell is None:
            return None
        if "epikit" not in shell.meta:
            shell.meta["epikit"] = cls(shell)
        return shell.meta["epikit"]

    @property
    def lesson(self) -> Lesson | None:
        return self.shell.user_ns_hidden.get(LESSON)  # which %reset empties

    def advice(self, error: BaseException | None) -> str:
        """What is certain about an error in the running cell or, with none, a wrong answer."""
        lesson = self.lesson
        if isinstance(error, NameError) and lesson and lesson.is_skipped(error.name or ""):
            return (
                f"`{error.name}` is made by one of the lesson's cells, which has not run to its "
                "end. Run the cells in order from the top."
            )
        if error:
            return advice_on_error(error)
        if self.run is None or lesson is None:
            return ""
        return advice_on_code(self.run.text) or lesson.advice_on_inputs(self.run)

    def _before_cell(self, info: Any) -> None:
        if self.run is not None:  # a magic such as %%capture runs one cell inside another
            return
        run = self.run = Run(info.raw_cell.replace("\r\n", "\n").strip())
        self._info, cell_id = info, self._id_of(info)
        self.latest_runs[cell_id or run] = run
        imported = IMPORTS_CHECK.search(run.text)
        if imported and (self.lesson is None or self.lesson.module != imported[1]):
            lesson = self.shell.user_ns_hidden[LESSON] = Lesson(imported[1], self.shell.user_ns)
            lesson.names.keep(["exit", "quit", "open", "get_ipython"])  # IPython has its own
        if self.lesson:
            run.author, run.cell = self.lesson.cells.identify(run.text, cell_id)
            if imported and run.author == "unknown":
                run.author = "lesson"
            _show(self.lesson.before(run))

    def _after_cell(self, result: Any) -> None:
        if self.run is None and self._info is None and result:  # the cell that loaded the checks
            self._before_cell(result.info)
        if self.run is None or (result and result.info is not self._info):
            return
        run = self.run
        try:
            run.crashed = not (result and result.success)  # an interrupt leaves no result
            error = result and (result.error_before_exec or result.error_in_exec)
            notes = [self.advice(error)] if error else []
            _show(notes + (self.lesson.after(run) if self.lesson else []))
        finally:
            self.run = None

    def _id_of(self, info: Any) -> str | None:
        request = getattr(self.shell, "parent_header", None) or {}
        from_colab = request.get("metadata", {}).get("colab", {}).get("cell_id")
        return from_colab or getattr(info, "cell_id", None)  # IPython 7 has no ids


def _show(notes: list[str]) -> None:
    if text := "\n".join(filter(None, notes)):
        display(Verdict("note", text))

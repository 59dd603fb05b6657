"""The `epikit` command: hand the lessons out, open them, show them as slides, and mark them."""

import argparse
import os
import secrets
import sys
from pathlib import Path
from urllib.parse import quote

from epikit.classroom.editions import LESSONS
from epikit.classroom.folders import copy_lessons
from epikit.errors import DataError

DEFAULT = "default: %(default)s"
MARKING = """Run each notebook in FOLDER again, and judge it by the course's own checks.
This runs the students' code with your rights, and is no defence against a determined cheat.
docs/teaching.md shows how to do it in a container."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command.

    Parameters
    ----------
    arguments : list of str, optional
        By default, those on the command line.

    Examples
    --------
    >>> main(["lessons", str(getfixture("tmp_path"))])  # doctest: +ELLIPSIS
    The lessons are in ...
    """
    options = _parser().parse_args(arguments)
    run = {"lab": _lab, "lessons": _lessons, "slides": _slides, "mark": _mark}[options.command]
    if hasattr(sys.stdout, "reconfigure"):  # its encoding may lack a letter of a file's name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        run(options)
    except (DataError, OSError) as error:
        sys.exit(f"epikit {options.command}: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. Nothing is lost: the same command starts it again.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="epikit", description="A course on epidemic modelling.")
    commands = parser.add_subparsers(dest="command", required=True)

    lab = commands.add_parser("lab", help="copy the lessons to a folder and open JupyterLab there")
    lab.add_argument("folder", nargs="?", type=_path, default="epikit-lessons", help=DEFAULT)
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    lab.add_argument("--port", type=int, default=8888, help="the first port to try")

    lessons = commands.add_parser("lessons", help="copy the lessons to a folder, or update it")
    lessons.add_argument("folder", type=_path)
    lessons.add_argument("--no-solutions", action="store_true", help="leave out the solutions")
    lessons.add_argument("--from", dest="source", type=_path, help="your own folder of lessons")
    lessons.add_argument("--with", dest="also", action="append", metavar="FILE", help="and FILE")

    slides = commands.add_parser("slides", help="make slides from lessons")
    slides.add_argument("notebooks", nargs="*", type=_path, help="default: every lesson")
    slides.add_argument("--out", type=_path, default="slides", help=DEFAULT)

    mark = commands.add_parser("mark", help="mark handed-in notebooks", description=MARKING)
    mark.add_argument("folder", type=_path, metavar="FOLDER")
    mark.add_argument("--out", type=_path, default="marks.csv", help=f".csv or .xlsx; {DEFAULT}")
    mark.add_argument("--timeout", type=positive, default=60, help="seconds a cell; default: 60")
    mark.add_argument("--jobs", type=positive, help="notebooks at once; default: one a core")
    mark.add_argument("--course", type=_path, help="a folder with your own lessons or answers/")
    return parser


def _path(text: str) -> Path:
    return Path(text).expanduser().resolve()


def positive(text: str) -> float:
    """A number above 0. argparse puts this name in its message."""
    if not 0 < float(text) < float("inf"):  # argparse reports a text that is no number
        raise argparse.ArgumentTypeError(f"give a number above 0, not {text!r}")
    return float(text)


def _lab(options: argparse.Namespace) -> None:
    """Serve the lessons to this computer alone, behind a token, whatever Jupyter's settings say."""
    is_in_place = options.folder == LESSONS.resolve()  # as start.py has it
    root = options.folder.parent if is_in_place else options.folder  # so that docs/ is in reach
    if not is_in_place:
        copy_lessons(options.folder)
    # A teacher may have cut the first lesson. A copy of one has a longer name.
    lessons = options.folder.glob("[0-9]*.ipynb")
    first = min(lessons, key=lambda path: (path.name[:2], len(path.name)), default=root)

    # Look here first, so that another "python3" kernel of the user's does not hide this one.
    searched = [str(Path(sys.prefix, "share", "jupyter")), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, searched))
    from jupyterlab.labapp import LabApp

    page = f"lab/tree/{quote(first.relative_to(root).as_posix())}"
    token = secrets.token_hex(24)
    settings = [
        "--ServerApp.ip=127.0.0.1",
        f"--ServerApp.port={options.port}",
        f"--ServerApp.root_dir={root}",
        "--ServerApp.allow_root=True",
        "--ServerApp.log_level=WARN",
        f"--IdentityProvider.token={token}",
        f"--LabApp.default_url=/{page}",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = LabApp.initialize_server(settings + (["--no-browser"] if options.no_browser else []))
    server.io_loop.add_callback(  # after the server's own, which opens the port
        print,
        "\nJupyterLab is running. If no browser opens, paste this address into one:\n\n"
        f"    {server.connection_url}{page}?token={token}\n\n"
        "Keep this window open while you work. To stop, press Ctrl-C twice.",
        flush=True,
    )
    server.start()


def _lessons(options: argparse.Namespace) -> None:
    source = options.source or LESSONS.resolve()
    also = [source / f if (source / f).exists() else _path(f) for f in options.also or []]
    copy_lessons(options.folder, not options.no_solutions, options.source, also)


def _slides(options: argparse.Namespace) -> None:
    from epikit.classroom.slides import write_slides  # nbconvert is slow to load

    for lesson in options.notebooks or sorted(LESSONS.glob("*.ipynb")):
        print(write_slides(lesson, options.out))


def _mark(options: argparse.Namespace) -> None:
    from epikit.classroom.marking import mark

    mark(options.folder, options.out, options.timeout, options.jobs, options.course)

"""What start.py does: keep a working environment in .venv, and run things in it.

Nothing is installed yet when this runs, so it uses the standard library alone.
"""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
SITE_PACKAGES = "Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"
RECEIPT = VENV / "epikit-install.json"
ENVIRONMENT_PARTS = {
    *("bin", "scripts", "lib", "lib64", "include", "share", "etc", "man"),
    *("pyvenv.cfg", ".gitignore", ".lock", "cachedir.tag", ".ds_store", RECEIPT.name),
}
# Matplotlib builds its font cache once and says so on stderr, which would fail a lesson.
BUILD_FONT_CACHE = "import matplotlib.font_manager"
UNTESTED = (
    "Note: the versions that the course was tested with could not be installed for this Python "
    "(pip's reason is above), so the newest were installed instead. If a lesson fails, delete "
    ".venv and start again with Python 3.12."
)


class SetupError(Exception):
    """Set-up cannot go on. The message says what to do."""


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    if arguments and not testing and not arguments[0].startswith("-"):
        print(f"Unknown command {arguments[0]!r}. See python start.py --help", file=sys.stderr)
        return 2
    try:
        prepare(testing)
    except (SetupError, OSError) as error:
        print(f"\nSet-up stopped. {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nSet-up was interrupted. The same command starts it again.", file=sys.stderr)
        return 130
    if not testing:
        return hand_over("-m", "epikit", "lab", str(ROOT / "notebooks"), *arguments)
    runs(BUILD_FONT_CACHE)
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(threads, "1")  # the tests already use every core
    # Pytest sends its workers a path in UTF-8, which Windows would read in the locale's encoding.
    os.environ["PYTHONIOENCODING"] = "utf-8"
    return hand_over("-m", "pytest", "-n", "auto", "--maxprocesses", "4", *arguments[1:])


def prepare(testing: bool) -> None:
    """Make .venv ready, with as little work as will do."""
    receipt = read_receipt()
    # No receipt means that someone made this environment themselves: add to it if it works.
    sound = runs("import sys; assert sys.version_info >= (3, 11) and sys.prefix != sys.base_prefix")
    if receipt is not None:
        sound = (
            sound
            and receipt.get("root") == str(ROOT)
            and damaged_files() <= set(receipt["overwritten"])
        )
        if (
            sound
            and receipt["requirements"] == requirements()
            and set(receipt["packages"]) <= packages()
            and (receipt["testing"] or not testing)
        ):
            return
        testing = testing or receipt.get("testing", False)

    if not (sound and runs("import pip") and install(testing)):
        create()
        if not install(testing):
            raise SetupError("The packages were installed but do not load; the error is above.")
    receipt = {
        "root": str(ROOT),
        "requirements": requirements(),
        "testing": testing,
        "packages": sorted(packages()),
        "overwritten": sorted(damaged_files()),  # two packages may ship the same file
    }
    RECEIPT.write_text(json.dumps(receipt, indent=1), encoding="utf-8")


def read_receipt() -> dict[str, Any] | None:
    """What the last install left: None if there was none, empty if it did not finish."""
    if not RECEIPT.is_file():
        return None
    try:
        return dict(json.loads(RECEIPT.read_text(encoding="utf-8")))
    except ValueError:
        return {}


def requirements() -> list[object]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    files = [ROOT / "requirements.txt", ROOT / "constraints.txt"]
    listed = [file.read_text(encoding="utf-8") for file in files]
    return [listed, project["dependencies"], project["optional-dependencies"]["test"]]


def records() -> list[Path]:
    """pip's lists of installed files, one for each package."""
    return list(VENV.glob(f"{SITE_PACKAGES}/*.dist-info/RECORD"))


def packages() -> set[str]:
    return {record.parent.name.partition("-")[0].lower() for record in records()}


def damaged_files() -> set[str]:
    """Installed files that are gone or have changed size. Quicker than importing them."""
    damaged = set()
    for record in records():
        folder = str(record.parent.parent)
        lines = record.read_text(encoding="utf-8", errors="replace").splitlines()
        for name, *_, size in (row for row in csv.reader(lines) if len(row) == 3 and row[2]):
            path = os.path.join(folder, name)
            if not os.path.isfile(path) or str(os.path.getsize(path)) != size:
                damaged.add(name)
    return damaged


def create() -> None:
    if VENV.is_symlink() or (VENV.exists() and not is_only_an_environment()):
        raise SetupError(
            f"{VENV} must be made afresh, but it is not just a Python environment, so it has been "
            "left alone. Move it somewhere else and try again."
        )
    again = " afresh, as the old one is broken, unfinished or has moved" if VENV.exists() else ""
    print(f"Making the environment in {VENV}{again}.", flush=True)
    VENV.mkdir(exist_ok=True)
    RECEIPT.write_text("{}", encoding="utf-8")
    for part in set(VENV.iterdir()) - {RECEIPT}:
        if part.is_dir() and not part.is_symlink():
            shutil.rmtree(part)
        else:
            part.unlink()
    try:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        raise SetupError(
            "This Python cannot make environments. On Debian or Ubuntu, run "
            "'sudo apt install python3-venv' and try again."
        ) from None


def is_only_an_environment() -> bool:
    if not VENV.is_dir():
        return False
    names = {part.name.lower() for part in VENV.iterdir()}
    return not names or (names <= ENVIRONMENT_PARTS and bool(names & {"pyvenv.cfg", RECEIPT.name}))


def install(testing: bool) -> bool:
    """Install the packages, and say whether they load."""
    print("Installing packages. This needs the internet and takes a few minutes.", flush=True)
    wanted = ["-r", "requirements.txt", *(["-e", ".[test]"] if testing else [])]
    # Without --only-binary, a Python newer than the tested versions would try to compile them.
    tested = ["-c", "constraints.txt", "--only-binary", ":all:"]
    if not (wants_tested_versions() and pip_install(*wanted, *tested)):
        if not pip_install(*wanted):
            raise SetupError(
                "pip could not install the packages; its reason is above. Check your internet "
                "connection and disk space, then run the same command again."
            )
        if wants_tested_versions():
            print(UNTESTED, flush=True)
    modules = "epikit, ipykernel, ipywidgets, jupyterlab.labapp, scipy.optimize"
    return runs(f"import {modules}; {BUILD_FONT_CACHE}", quietly=False)


def wants_tested_versions() -> bool:
    return os.environ.get("EPIKIT_VERSIONS") != "newest"


def pip_install(*arguments: str) -> bool:
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    into_venv = variables() | {"PIP_USER": "0"}
    try:
        return not subprocess.call([*pip, *arguments], cwd=ROOT, env=into_venv)
    finally:
        link_course()


def link_course() -> None:
    """Replace the course's full path, in the file that pip wrote, by a relative one.

    Python 3.11 reads that file in the locale's encoding. On Windows, an accent in the path then
    hides the course, or stops Python from starting at all.
    """
    for link in VENV.glob(f"{SITE_PACKAGES}/*epikit*.pth"):
        if not link.read_bytes().isascii():
            link.write_text(os.path.relpath(ROOT, link.parent), encoding="ascii")


def runs(code: str, quietly: bool = True) -> bool:
    """Whether the code succeeds where the lessons' kernels run."""
    command, folder = [str(PYTHON), "-c", code], ROOT / "notebooks"
    try:
        done = subprocess.run(command, cwd=folder, env=variables(), capture_output=quietly)
    except OSError:
        return False
    return not done.returncode


def variables() -> dict[str, str]:
    """The variables of an activated environment, without those that point at another Python."""
    kept = {k: v for k, v in os.environ.items() if k != "PYTHONHOME"}
    path = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", os.defpath)])
    # Python skips a hidden .pth file, and iCloud hides those in .venv. So name the course here too.
    return kept | {"PATH": path, "VIRTUAL_ENV": str(VENV), "PYTHONPATH": str(ROOT)}


def hand_over(*arguments: str) -> int:
    """Become the environment's Python, so that Ctrl-C reaches it."""
    command = [str(PYTHON), *arguments]
    os.chdir(ROOT)
    if os.name != "nt":
        os.execve(PYTHON, command, variables())
    with subprocess.Popen(command, env=variables()) as process:  # Windows has no true exec
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return process.wait()

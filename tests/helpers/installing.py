"""Clean environments, and a repository to install the course from."""

import os
import shutil
import subprocess
import sysconfig
import venv
from pathlib import Path

from tests.helpers.paths import ROOT


def run(*command, **options):
    result = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", **options
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def environment(folder):
    """Make an empty environment, and give the folder of its commands."""
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    return Path(sysconfig.get_path("scripts", "venv", {"base": str(folder)}))


def pip(scripts, *arguments, **options):
    return run(scripts / "python", "-m", "pip", *arguments, **options)


def repository(copy):
    """A repository of the present files, with the litter that working in one leaves."""
    listed = run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    for litter in ("notebooks/.ipynb_checkpoints/old.ipynb", "notebooks/__pycache__/old.pyc"):
        (copy / litter).parent.mkdir(exist_ok=True)
        (copy / litter).touch()
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *command, cwd=copy)
    return copy

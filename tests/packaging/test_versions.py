"""The course's own version, and those that it pins."""

import re
import tomllib

from packaging.requirements import Requirement
from packaging.version import Version

from tests.helpers.paths import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_version_is_past_the_last_release_and_is_the_one_to_cite():
    assert Version(PROJECT["version"]) > Version("0.2.0")
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_constraints_pin_every_dependency_and_name_no_server():
    text = (ROOT / "constraints.txt").read_text(encoding="utf-8")
    assert "://" not in text
    pins = re.findall(r"^([\w.-]+)==(\S+)", text, re.MULTILINE)
    needed = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["hub"]
    for wanted in map(Requirement, [*needed, "ipykernel>=7.4", "jupyterlab>=4.7"]):
        pinned = [version for name, version in pins if name == wanted.name]
        assert pinned and all(version in wanted.specifier for version in pinned), wanted

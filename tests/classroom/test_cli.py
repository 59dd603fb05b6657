import json
import sys
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from epikit import cli
from epikit.tables import COURSE
from tools.browser import serving


@pytest.mark.parametrize(
    ("target", "reason"),
    [("docs/glossary.md", "is a file"), ("notebooks", "the originals"), (".", "the originals")],
)
def test_unusable_folders(target, reason):
    with pytest.raises(SystemExit, match=reason):
        cli.main(["lessons", str(COURSE / target)])


def test_lab_keeps_its_token_and_kernel_whatever_the_users_settings(tmp_path):
    home = tmp_path / "jupyter"
    (home / "kernels/python3").mkdir(parents=True)
    other = {"argv": ["another-python"], "display_name": "Other", "language": "python"}
    (home / "kernels/python3/kernel.json").write_text(json.dumps(other), encoding="utf-8")
    settings = {"ServerApp": {"ip": "localhost"}, "IdentityProvider": {"token": ""}}
    (home / "jupyter_server_config.json").write_text(json.dumps(settings), encoding="utf-8")
    variables = dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_PATH"], str(home))
    folder = tmp_path / "my lessons"
    command = [sys.executable, "-m", "epikit", "lab", str(folder), "--no-browser", "--port=0"]
    fetch = build_opener(ProxyHandler({})).open

    with serving(command, variables) as printed:
        address = urlsplit(printed)
        assert address.hostname == "127.0.0.1"
        assert address.path == f"/lab/tree/{min(folder.glob('*.ipynb')).name}"
        with pytest.raises(HTTPError, match="403"):
            fetch(f"http://{address.netloc}/api/contents")
        with fetch(f"http://{address.netloc}/api/kernelspecs?{address.query}") as reply:
            assert (
                "ipykernel_launcher" in json.load(reply)["kernelspecs"]["python3"]["spec"]["argv"]
            )

"""Tie the course to its public repository: python tools/links.py [ADDRESS]

Writes Binder and Colab links into the README, and the address into each lesson, so that it works
away from its folder. Prints nbgitpuller links.
"""

import argparse
import posixpath
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote, urlencode

from nbformat import NotebookNode

from epikit.classroom import contents

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"(<!-- binder -->).*?(<!-- /binder -->)", re.DOTALL)
ADDRESS = re.compile(
    r"(?:https?://(?:[^/]*@)?(?P<web>[^/@]+)/"  # https://host/owner/name
    r"|(?:ssh|git)://(?:[^/]*@)?(?P<ssh>[^/:@]+)(?::\d+)?/"  # ssh://git@host:22/owner/name
    r"|(?:[^/]*@)?(?P<short>[\w-]+(?:\.[\w-]+)+)[:/])"  # git@host:owner/name, host/owner/name
    r"(?P<path>[\w.~-]+(?:/[\w.~-]+)+)/?"
)
# Sites that show a repository without being its home, and words that begin a page inside one.
NOT_A_HOST = re.compile(r"^(gist|raw|api|docs|colab|nbviewer)\.|\.git(hub|lab)\.io$|mybinder\.org$")
NOT_AN_OWNER = {"orgs", "users", "groups", "settings", "topics", "explore", "marketplace"}
PAGES = {"-", "tree", "blob", "raw", "src", "commit", "commits", "issues", "pulls", "wiki", "tags"}
FLAT_HOSTS = {"github.com", "bitbucket.org", "codeberg.org"}  # with no groups within groups
EXAMPLE = "python tools/links.py https://github.com/OWNER/NAME"


class LinkError(Exception):
    """The links cannot be made. The message says why."""


def git(*arguments: str) -> str:
    try:
        result = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)
    except FileNotFoundError:
        return ""
    return result.stdout.decode().strip()


def remote() -> str:
    names = git("remote").split()
    if not names:
        raise LinkError(f"There is no git remote here. Give the public address: {EXAMPLE}")
    return git("remote", "get-url", "origin" if "origin" in names else names[0])


def public(address: str) -> str:
    """The https form of a git address, without any user name or password."""
    found = ADDRESS.fullmatch(address.strip())
    if not found:
        raise LinkError(f"That is not the address of a public repository. Try: {EXAMPLE}")
    host = (found["web"] or found["ssh"] or found["short"]).lower().removeprefix("www.")
    owner, name, *deeper = found["path"].split("/")
    if NOT_A_HOST.search(host) or owner in NOT_AN_OWNER:
        raise LinkError(f"That is not a repository's own page. Try: {EXAMPLE}")
    is_file = found["path"].endswith((".ipynb", ".md", ".html", ".zip"))
    if name == "-" or (deeper and (host in FLAT_HOSTS or is_file or PAGES & {*deeper})):
        raise LinkError(f"That is a page inside a repository. Give only its start: {EXAMPLE}")
    return f"https://{host}/{found['path'].removesuffix('.git')}"


def publish(notebook: NotebookNode, repository: str, branch: str | None) -> None:
    """Make a lesson install the course from this repository, and link to the pages there."""
    contents.make_links_relative(notebook)
    address = f"git+{repository}@{branch}" if branch else f"git+{repository}"
    for cell in notebook.cells:
        if "setup" in contents.tags(cell):
            cell.source = contents.SETUP_LINE.sub(lambda _: f'ADDRESS = "{address}"', cell.source)
    if pages := contents.pages_of(repository, branch):
        contents.relink(notebook, lambda link: pages + posixpath.normpath(f"notebooks/{link}"))


def binder(repository: str, lesson: str, branch: str | None = None) -> str:
    host, path = repository.removeprefix("https://").split("/", 1)
    source = {"github.com": f"gh/{path}", "gitlab.com": f"gl/{quote(path, safe='')}"}.get(
        host, f"git/{quote(repository, safe='')}"
    )
    ref = quote(branch or "HEAD", safe="")
    return f"https://mybinder.org/v2/{source}/{ref}?urlpath=lab/tree/notebooks/{quote(lesson)}"


def nbgitpuller(hub: str, repository: str, lesson: str, branch: str | None = None) -> str:
    """The link that opens a lesson, which is given by its path in the repository."""
    clone = repository.rpartition("/")[2]
    query = {"repo": repository, "urlpath": f"lab/tree/{clone}/{lesson}"}
    query |= {"branch": branch} if branch else {}
    base = re.sub(r"/hub(/home|/login)?$", "", hub.rstrip("/"))
    return f"{base}/hub/user-redirect/git-pull?{urlencode(query)}"


def colab(repository: str, lesson: str, branch: str) -> str:
    path = repository.removeprefix("https://github.com/")
    page = f"{path}/blob/{quote(branch, safe='')}/notebooks/{quote(lesson)}"
    return f"https://colab.research.google.com/github/{page}"


def default_branch() -> str:
    """Colab has to be told a branch's name."""
    if remotes := git("symbolic-ref", "--short", "refs/remotes/origin/HEAD"):
        return remotes.removeprefix("origin/")
    if git("branch", "--list", "master") and not git("branch", "--list", "main"):
        return "master"
    return "main"


def write_into_readme(titles: dict[Path, str], repository: str, branch: str | None) -> None:
    lines = [
        "Open a lesson in your browser, with nothing to install.",
        "[Keep a copy of your work](docs/install.md#binder) before you leave.",
        "",
    ]
    for lesson, title in titles.items():
        line = f"- **{title}** [Binder]({binder(repository, lesson.name, branch)})"
        if repository.startswith("https://github.com/"):  # Colab opens no other host's
            line += f" · [Colab]({colab(repository, lesson.name, branch or default_branch())})"
        lines.append(line)
    readme, block = ROOT / "README.md", "\n".join(["", *lines, ""])
    text, found = BLOCK.subn(lambda m: m[1] + block + m[2], readme.read_text(encoding="utf-8"))
    if not found:
        raise LinkError("Put <!-- binder --> and <!-- /binder --> in README.md, to hold the links.")
    readme.write_text(text, encoding="utf-8", newline="\n")


def write_into_lessons(
    lessons: dict[Path, NotebookNode], repository: str, branch: str | None
) -> None:
    for path, notebook in lessons.items():
        publish(notebook, repository, branch)
        path.write_bytes(contents.as_stored(notebook))
    print(f"Wrote links into README.md, and the address into {len(lessons)} lessons: commit them.")
    if not contents.pages_of(repository, branch):
        print("This host's pages are not known, so links in a lesson still need its folder.")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Make Binder, Colab and nbgitpuller links.")
    parser.add_argument("address", nargs="?", help="the public repository; default: the git remote")
    parser.add_argument("--hub", default="https://YOUR-HUB", help="your JupyterHub's address")
    parser.add_argument("--branch", help="default: the repository's default branch")
    parser.add_argument(
        "--handout",
        type=Path,
        metavar="FOLDER",
        help="only print the hub's links, for a repository that holds this folder of lessons",
    )
    options = parser.parse_args(arguments)
    if not options.hub.startswith(("http://", "https://")):
        parser.error(f"--hub needs a full address, such as https://{options.hub}")
    if options.branch and not re.fullmatch(r"\w[\w./-]*", options.branch):
        parser.error("--branch takes a name of letters, digits and . / - only")
    root = options.handout or ROOT
    paths = sorted(root.glob("*.ipynb" if options.handout else "notebooks/*.ipynb"))
    if options.handout and not (paths and options.address):
        parser.error("--handout needs a folder of lessons, and the address of its repository")
    lessons = {path: contents.read(path) for path in paths}
    titles = {path: contents.title(notebook) or path.stem for path, notebook in lessons.items()}
    try:
        repository = public(options.address or remote())
        if not options.handout:
            write_into_readme(titles, repository, options.branch)
            write_into_lessons(lessons, repository, options.branch)
    except LinkError as error:
        sys.exit(str(error))
    print("nbgitpuller links, for the JupyterHub that --hub names:")
    for path, title in titles.items():
        lesson = path.relative_to(root).as_posix()
        print(f"\n{title}\n{nbgitpuller(options.hub, repository, lesson, options.branch)}")


if __name__ == "__main__":
    main()

"""Run lessons and store clean outputs: python tools/refresh.py [NOTEBOOK ...]

A stored widget opens as "model not found", so only its picture is kept. Saving in JupyterLab
brings the widget back: run this before you commit a lesson.
"""

import argparse
import base64
import io
import re
import sys
from collections import Counter
from pathlib import Path

import matplotlib.font_manager  # noqa: F401  (builds the font cache now, not noisily in a cell)
import nbformat
import numpy as np
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError
from nbformat import NotebookNode
from PIL import Image
from scipy.spatial import KDTree

from epikit.classroom.cells import id_for

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
CAPTION = re.compile(r"\*Figure:\s*(.+?)\*[ \t]*(?:\n\s*\n|\s*\Z)", re.DOTALL)
ANSWER_LABEL = re.compile(r"\*\*Your answer to (.+?):\*\*")
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


class LessonError(Exception):
    """The lesson is not fit to store."""


def refresh(path: Path) -> bool:
    """Run one notebook and store it. Says whether the file changed."""
    notebook = nbformat.read(path, as_version=4)
    execute(notebook, path.parent)
    clean(notebook)
    content = (nbformat.writes(notebook) + "\n").encode("utf-8")
    changed = content != path.read_bytes()
    if changed:
        path.write_bytes(content)
    return changed


def execute(notebook: NotebookNode, folder: Path, python: str = sys.executable) -> None:
    # With no kernel folders to search, the only kernel is the one that comes with ipykernel.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    assert kernel.kernel_spec is not None
    kernel.kernel_spec.argv = [python, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    client = NotebookClient(
        notebook,
        km=kernel,
        resources={"metadata": {"path": str(folder)}},
        startup_timeout=300,
        timeout=600,
        extra_arguments=["--log-level=ERROR"],
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    )
    client.comm_open_handlers = {}  # nbclient's stand-in for an Output widget can stall the run
    try:
        client.execute(cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError) as error:
        raise LessonError(str(error)) from None


def clean(notebook: NotebookNode) -> None:
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    seen: Counter[str] = Counter()
    for cell, following in zip(notebook.cells, [*notebook.cells[1:], None], strict=True):
        seen[cell.source] += 1
        cell.id = id_for(cell.source, seen[cell.source])
        kept = {key: cell.metadata[key] for key in ("tags", "jupyter") if cell.metadata.get(key)}
        cell.metadata = nbformat.from_dict(kept)
        if cell.source.startswith("# Going further"):
            cell.metadata["jp-MarkdownHeadingCollapsed"] = True  # Shift+Enter and Run All unfold it
        if "written" in kept.get("tags", []):
            cell.metadata["question"] = question(cell)
        if cell.cell_type == "code":
            cell.execution_count = None  # a number would tell a student that the cell has run
            # A line of progress leaves an output with nothing in it.
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
        for output in cell.get("outputs", []):
            clean_output(output, cell)
            if "image/png" in output.get("data", {}):
                cell.metadata["alt"] = caption(following, cell)
        if "unstored" in kept.get("tags", []):  # it would give away a prediction's answer
            cell.outputs = []
            cell.metadata["tags"] = sorted({*kept["tags"], "nbval-ignore-output"})


def clean_output(output: NotebookNode, cell: NotebookNode) -> None:
    if output.output_type == "error":
        raise LessonError(f"{named(cell)} raised {output.ename}: {output.evalue}")
    if output.get("name") == "stderr":
        raise LessonError(f"{named(cell)} wrote to stderr:\n{output.text}")
    if "execution_count" in output:
        output.execution_count = None
    data = output.get("data", {})
    data.pop(WIDGET_VIEW, None)
    if "image/png" in data:
        data["image/png"] = base64.b64encode(shrink(base64.b64decode(data["image/png"]))).decode()


def caption(following: NotebookNode | None, cell: NotebookNode) -> str:
    """The words that stand for a picture, from the paragraph under it."""
    if following and following.cell_type == "markdown":
        found = CAPTION.match(following.source.lstrip())
        if found:
            return " ".join(found[1].split())
    raise LessonError(
        f"{named(cell)} shows a picture, so the next cell must be Markdown that starts with "
        "a paragraph such as *Figure: what it shows.*"
    )


def question(cell: NotebookNode) -> str:
    """Which question a cell is for. Stored apart, it outlasts whatever the student types there."""
    found = ANSWER_LABEL.match(cell.source)
    if not found:
        raise LessonError(f"{named(cell)} is tagged 'written', so start it **Your answer to 1.5:**")
    return found[1]


def shrink(png: bytes) -> bytes:
    """The picture in 256 colours, unless that would show or would save nothing."""
    picture = Image.open(io.BytesIO(png)).convert("RGBA")
    if picture.getchannel("A").getextrema()[0] != 255:
        return png
    picture = picture.convert("RGB")
    # Keep the commonest colours (page, lines, bands) exact, and spread the rest over the edges.
    counted = sorted(picture.getcolors(picture.width * picture.height) or [], reverse=True)
    spread = picture.quantize(192, method=Image.Quantize.MAXCOVERAGE).getpalette() or []
    commonest = np.array([colour for _, colour in counted[:64]])
    palette = np.vstack([commonest, np.reshape(spread, (-1, 3))[:192]])
    error, nearest = KDTree(palette).query(np.asarray(picture))
    small = Image.fromarray(nearest.astype(np.uint8))
    small.putpalette(palette.astype(np.uint8).tobytes())
    stored = io.BytesIO()
    small.save(stored, "PNG", optimize=True)
    looks_right = error.max() <= 48 and error.mean() <= 2  # distances in 0-255 RGB
    return stored.getvalue() if looks_right and stored.tell() < len(png) else png


def named(cell: NotebookNode) -> str:
    return f"The cell that starts {cell.source.strip().splitlines()[0]!r}"


def main() -> int:
    parser = argparse.ArgumentParser(description="Run lessons and store clean outputs.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, every lesson")
    failed = False
    for path in parser.parse_args().notebooks or sorted(NOTEBOOKS.glob("*.ipynb")):
        try:
            outcome = "refreshed" if refresh(path) else "unchanged"
        except (LessonError, OSError) as error:
            print(f"{path.name}: NOT WRITTEN. {error}", file=sys.stderr)
            failed = True
        else:
            print(f"{path.name}: {outcome}, {path.stat().st_size // 1000} kB")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

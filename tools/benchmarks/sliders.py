"""A slider move against `interact` drawing a new figure: python tools/benchmarks/sliders.py

Times every slider of every lesson in the kernel, and a last-day slider on every one of its days.
Then times one explorer in Chromium from key press to picture.
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell

from tools.browser import chromium, jupyterlab, run_all
from tools.refresh import execute

ROOT = Path(__file__).resolve().parents[2]
SET_UP = """
import epikit as ek
_known = ek.load("covid19", "Italy").loc[:"2020-04-10"]
_fit = ek.fit(ek.BirthDeath, _known)
"""
# What a student would write without the kit.
PEER = """
import ipywidgets, matplotlib.pyplot as plt
def _draw(a):
    curves = ek.BirthDeath(a, *_fit.params.iloc[1:]).curves(range(1, 57))
    _, ax = plt.subplots(figsize=(7.2, 3.4))
    for name in ["active", "total"]:
        ax.plot(_known.index, _known[name], "o")
        ax.plot(_known.index, curves[name], label=name)
    ax.set(title="Italy", ylabel="people")
    ax.legend()
    plt.show()
_peer = ipywidgets.interact(_draw, a=(0.5, 1.5, 0.01)).widget.children[0]
"""
TIME_ALL = f"""
import json, runpy
_result = json.dumps(runpy.run_path({str(ROOT / "tools/benchmarks/moves.py")!r})["time_all"](_peer))
"""
KEY_TO_PICTURE = """cell => {
    const output = document.querySelectorAll('.jp-CodeCell')[cell];
    const picture = () => output.querySelector('img'), before = picture().src;
    window.took = new Promise(resolve => addEventListener('keydown', () => {
        const start = performance.now();
        const look = () => picture() && picture().src !== before && picture().complete
            ? resolve(performance.now() - start) : setTimeout(look, 1);
        look();
    }, {once: true, capture: true}));
}"""


def in_the_kernel(lessons: list[Path]) -> None:
    for path in lessons:
        lesson = nbformat.read(path, 4)
        lesson.cells += map(new_code_cell, [SET_UP, PEER, TIME_ALL, "print(_result)"])
        execute(lesson, path.parent)
        print(path.stem)
        for row in json.loads(lesson.cells[-1].outputs[0].text):
            print(
                "  {median:4.0f} ms, at worst {worst:4.0f} against {peer:3.0f}".format(**row),
                f"({row['peer'] / row['worst']:4.1f} times as fast): {row['what']}",
                flush=True,
            )


def in_the_browser() -> None:
    cells = [SET_UP.strip(), "ek.explore(_fit)", PEER.strip()]
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        jupyterlab(browser, Path(folder)) as lab,
        lab.open(lab.write("race.ipynb", *cells)) as page,
    ):
        run_all(page)
        took = {}
        for name, cell in [("explore", 1), ("interact", 2)]:
            page.locator(".jp-CodeCell").nth(cell).locator(".noUi-handle").first.focus()
            times = []
            for _ in range(15):
                page.evaluate(KEY_TO_PICTURE, cell)
                page.keyboard.press("ArrowLeft")
                times.append(page.evaluate("window.took"))
                page.wait_for_timeout(300)
            took[name] = statistics.median(times)
        print(
            f"Key press to picture: {took['explore']:.0f} ms against {took['interact']:.0f} ms "
            f"({took['interact'] / took['explore']:.1f}x)"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", type=Path, help="by default, all")
    parser.add_argument("--kernel", action="store_true", help="leave out Chromium")
    parser.add_argument("--browser", action="store_true", help="only Chromium")
    options = parser.parse_args()
    if not options.browser:
        in_the_kernel(options.lessons or sorted((ROOT / "notebooks").glob("*.ipynb")))
    if not options.kernel:
        in_the_browser()

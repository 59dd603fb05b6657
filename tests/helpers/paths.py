"""Where the tests find the course."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
NOTEBOOKS = ROOT / "notebooks"
HELPERS = Path(__file__).parent
SAMPLES = ROOT.parent / "shared" / "samples"  # other people's files; tests skip without them

"""Finds the files that ship beside the code: in the wheel, or at the root of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
APP = ROOT / "app.py"
FIRST_LESSON = "first-lesson"


def sample_paths() -> dict[str, Path]:
    """The first lesson, the other planning cases, then the papers' examples."""
    cases = [FIRST_LESSON, "water-and-crops", "two-divisions"]
    paths = {path.stem: path for path in sorted((ROOT / "sample_problems").glob("*.toml"))}
    return {name: paths[name] for name in cases if name in paths} | paths

"""Finds the files that ship beside the code: in the wheel, or at the root of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
APP = ROOT / "app.py"
FIRST_LESSON = "first-lesson"


_GROUPS = {
    "Lessons": (FIRST_LESSON, "zimmermann", "model-t"),
    "Planning cases": (
        "water-and-crops",
        "two-divisions",
        "supply-network",
        "district-crops",
        "crop-response",
        "regional-bakeries",
    ),
}


def sample_groups() -> dict[str, dict[str, Path]]:
    """Any sample that is not listed above is a paper's."""
    paths = {path.stem: path for path in sorted((ROOT / "sample_problems").glob("*.toml"))}
    groups = {title: {name: paths.pop(name) for name in names} for title, names in _GROUPS.items()}
    return groups | {"Papers": paths}


def sample_paths() -> dict[str, Path]:
    return {name: path for group in sample_groups().values() for name, path in group.items()}

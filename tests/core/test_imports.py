"""The core stands alone."""

import re
import subprocess
import sys
from pathlib import Path


def test_importing_the_core_brings_in_nothing_of_the_app():
    code = "import sys, fgpcore; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"fgpapp", "jinja2", "plotly", "sqlite3", "streamlit", "typer"}


def test_pages_see_only_the_faces_of_the_core():
    """They are no package, so import-linter cannot see them."""
    root = Path(__file__).parents[2]
    imports = [
        line
        for page in (root / "app.py", *root.glob("pages/*.py"))
        for line in re.findall(r"^from (fgpcore\S*)", page.read_text("utf-8"), re.MULTILINE)
    ]
    assert imports and [module for module in imports if module.count(".") > 1] == []

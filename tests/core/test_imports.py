"""The core stands alone."""

import subprocess
import sys


def test_importing_the_core_brings_in_nothing_of_the_app():
    code = "import sys, fgpcore; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"fgpapp", "jinja2", "plotly", "sqlite3", "streamlit", "typer"}

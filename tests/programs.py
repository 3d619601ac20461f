"""The other programs that tests compare with. In CI, none may be missing."""

import os
import shutil

import pytest


def program(name):
    if shutil.which(name) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {name}")
    return name

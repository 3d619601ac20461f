"""The other programs that tests compare with. In CI, none may be missing."""

import io
import os
import re
import shutil
import subprocess
import zipfile

import pytest


def program(name):
    if shutil.which(name) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {name}")
    return name


def recalculated(workbooks, folder):
    """Each .xlsx file as LibreOffice saves it, with every formula worked out anew."""
    names = [f"{at}.xlsx" for at in range(len(workbooks))]
    for name, data in zip(names, workbooks, strict=True):
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(folder / name, "w") as target:
            for part in source.namelist():  # with no stored values, nothing but a recalculation can give them
                target.writestr(part, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(part)))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *names]
    subprocess.run(convert, cwd=folder, check=True, capture_output=True)
    return [(folder / "out" / name).read_bytes() for name in names]

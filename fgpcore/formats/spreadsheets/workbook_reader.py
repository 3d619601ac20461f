"""Reads .xlsx, .ods and .xls workbooks into sheets."""

from __future__ import annotations

import io
import zipfile

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError
from fgpcore.formats.spreadsheets.ods_reader import read_ods
from fgpcore.formats.spreadsheets.sheets import MOST_ROWS, Sheet, too_large
from fgpcore.formats.spreadsheets.xls_reader import read_xls
from fgpcore.formats.spreadsheets.xlsx_reader import read_xlsx

ZIP_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TAGS_A_CELL = 4


def read_workbook(data: bytes) -> list[Sheet]:
    """The content decides the kind, whatever the extension says."""
    try:
        if data.startswith(XLS_SIGNATURE):
            sheets = read_xls(data)
        else:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _screen(archive)
                sheets = read_ods(archive) if "content.xml" in archive.namelist() else read_xlsx(archive)
        for sheet in sheets:
            sheet.drop_covered_cells()
        return sheets
    except InputError:
        raise
    except Exception:  # the libraries raise many kinds of error for a damaged file
        raise InputError(
            "it is damaged, protected by a password, or not a workbook",
            "Open it in a spreadsheet program, and save it again as .xlsx.",
        ) from None


def _screen(archive: zipfile.ZipFile) -> None:
    """Counts marks in the raw XML, which is far quicker than parsing it."""
    if sum(entry.file_size for entry in archive.infolist()) > size_limits.UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {size_limits.UNPACKED_BYTES >> 20} MB",
            "Copy the problem's sheets into a new workbook.",
        )
    tags = rows = 0
    for name in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
        with archive.open(name) as stream:
            while chunk := stream.read(1 << 22):
                if b"<!ENTITY" in chunk:
                    raise ValueError("entities could unpack without limit")
                tags, rows = tags + chunk.count(b"<"), rows + chunk.count(b"row>")
                if tags > _TAGS_A_CELL * size_limits.CELLS or rows > MOST_ROWS:
                    raise too_large()

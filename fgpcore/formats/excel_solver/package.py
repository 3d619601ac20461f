"""The parts of an .xlsx file, edited as text so that whatever is not touched stays as it was."""

from __future__ import annotations

import io
import re
import textwrap
import zipfile
from collections.abc import Callable
from xml.sax.saxutils import escape

from fgpcore.formats.spreadsheets.xlsx_reader import sheet_parts

_TYPES, _LINKS = "[Content_Types].xml", "xl/_rels/workbook.xml.rels"
_SCHEMAS = "http://schemas.openxmlformats.org"
_OFFICE = f"{_SCHEMAS}/officeDocument/2006/relationships"
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_CHARACTERS_A_LINE = 100


class Package:
    def __init__(self, data: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
            self.sheets = sheet_parts(archive)

    def edit(self, path: str, change: Callable[[str], str]) -> None:
        self.parts[path] = change(self.parts[path].decode()).encode()

    def remove(self, name: str) -> None:
        """A part in the folder xl, with its mentions."""
        if self.parts.pop(f"xl/{name}", None) is not None:
            for listing in (_TYPES, _LINKS):
                self.edit(listing, lambda xml: re.sub(rf"<[^<>]*{re.escape(name)}[^<>]*/>", "", xml))

    def put_text_sheet(self, title: str, text: str) -> None:
        """A sheet with a red tab, after the others, whose places the defined names rely on."""
        if title not in self.sheets:
            self.sheets[title] = path = "xl/worksheets/fgp-caution.xml"
            ids = re.findall(r"""sheetId=["'](\d+)""", self.parts["xl/workbook.xml"].decode())
            own = f'name="{escape(title)}" sheetId="{max(map(int, ids)) + 1}"'
            self._append("xl/workbook.xml", "sheets", f'sheet {own} xmlns:fgp="{_OFFICE}" fgp:id="fgp"')
            self._append(
                _LINKS, "Relationships", f'Relationship Id="fgp" Type="{_OFFICE}/worksheet" Target="/{path}"'
            )
            self._append(_TYPES, "Types", f'Override PartName="/{path}" ContentType="{_WORKSHEET}"')
        rows = "".join(
            f'<row r="{at}"><c r="A{at}" t="inlineStr"><is><t>{escape(line)}</t></is></c></row>'
            for at, line in enumerate(textwrap.wrap(text, _CHARACTERS_A_LINE), 1)
        )
        self.parts[self.sheets[title]] = (
            f'<worksheet xmlns="{_SCHEMAS}/spreadsheetml/2006/main">'
            '<sheetPr><tabColor rgb="FFC00000"/></sheetPr>'
            f"<sheetData>{rows}</sheetData></worksheet>"
        ).encode()

    def _append(self, path: str, parent: str, element: str) -> None:
        self.edit(
            path, lambda xml: re.sub(rf"</(\w+:|){parent}>", lambda end: f"<{end[1]}{element}/>{end[0]}", xml)
        )

    def to_bytes(self) -> bytes:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self.parts.items():
                archive.writestr(name, content)
        return stream.getvalue()

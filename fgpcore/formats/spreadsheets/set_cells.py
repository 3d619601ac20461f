"""A set as the text of one cell: `North, South`, `1 to 12`, or `same as asset`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from fgpcore.basics.spelling import as_name
from fgpcore.formulas.sets import split_items, written_member

_RANGE = re.compile(r"(?:from )?(-?\d{1,15}) ?(?:to|\.\.\.?|…) ?(-?\d{1,15})", re.IGNORECASE)
_SAME = re.compile(r"same as (.+)", re.IGNORECASE)


def read_set(text: str) -> Any:
    if found := _RANGE.fullmatch(text.strip()):
        return {"from": int(found[1]), "to": int(found[2])}
    if found := _SAME.fullmatch(text.strip()):
        return as_name(found[1])
    return [item.strip('"') for item in split_items(re.sub(r"[\n\t]", ",", text))]


def set_text(entry: str | dict[str, Any] | Iterable[str]) -> str:
    if isinstance(entry, str):
        return f"same as {entry}"
    if isinstance(entry, dict) and "from" in entry:
        return f"{entry['from']} to {entry['to']}"
    members = list(entry["members"] if isinstance(entry, dict) else entry)
    text = ", ".join(map(written_member, members))
    return text if read_set(text) == members else ", ".join(f'"{member}"' for member in members)

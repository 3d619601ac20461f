"""An MPS file's sense and objectives, which its writers state in several ways."""

from __future__ import annotations

import re
from typing import NamedTuple

from fgpcore.basics.errors import InputError, listing, quote

_PULP_SENSE = re.compile(r"\*\s*SENSE\s*:\s*(\w+)", re.IGNORECASE)
_SECTIONS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_FREE_ROW = re.compile(r"(\s*)[Nn](\s+)(.*?)((?:\s+[-+.\deE]+){4})?\s*")


class Objectives(NamedTuple):
    """In `text` the first objective alone is an N row. The others are >= rows, to be taken out again."""

    text: str
    maximize: bool
    goals: list[str]
    unused: list[str]


def read_objectives(text: str, notes: list[str]) -> Objectives:
    lines, section, sense, named = text.split("\n"), "", "MIN", None
    free_rows: dict[str, tuple[int, str]] = {}
    for at, line in enumerate(lines):
        words = line.split()
        if comment := _PULP_SENSE.match(line):
            sense = sense if section.startswith("OBJSENS") else comment[1]
        if not words or line.startswith("*"):
            continue
        if words[0].upper() in _SECTIONS and (not line[0].isspace() or len(words) == 1):
            section, words = words[0].upper(), words[1:]
        if section.startswith("OBJSENS"):
            sense, lines[at] = words[0] if words else sense, "*"
            if sense[:3].upper() not in ("MAX", "MIN"):
                raise InputError(f"{quote(sense)} is not a sense", "Write MAX or MIN.", f"line {at + 1}")
        elif section == "OBJNAME":
            named, lines[at] = (" ".join(words), at) if words else named, "*"
        elif section == "ROWS" and (row := _FREE_ROW.fullmatch(line)):
            free_rows[row[3]] = at, f"{row[1]}{{}}{row[2]}"
    if named and named[0] not in free_rows:
        raise InputError(
            f"the objective {quote(named[0])} is not an N row",
            "Name one that is listed under ROWS.",
            f"line {named[1] + 1}",
        )
    goals = [named[0]] if named else list(free_rows)
    for name, (at, start) in free_rows.items():
        lines[at] = start.format("N" if name == goals[0] else "G") + name
    unused = [name for name in free_rows if name not in goals]
    if unused:
        notes.append(f"OBJNAME chooses {quote(goals[0])}, so {listing(map(quote, unused))} was left out.")
    return Objectives("\n".join(lines), sense[:3].upper() == "MAX", goals, unused)

"""A draft's rows as sentences, in HTML. They rest on the cells alone, so they outlast a mistake."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from html import escape

from fgpapp.studies.drafts import Draft
from fgpcore.basics import listing
from fgpcore.formats import read_title

Row = Mapping[str, str]
_MOST_SENTENCES = 10
_MOST_CHARACTERS = 110  # of a formula
_MOST_MEMBERS = 8
_SENSES = {"<=": "is at most", "≤": "is at most", ">=": "is at least", "≥": "is at least", "=": "equals"}
_WISHES = {"max": "as high as possible", "min": "as low as possible", "tar": "on target"}


def sentences(draft: Draft, table: str) -> list[str]:
    """Return a sentence for each of the table's first rows, and one that counts the rest."""
    rows = [row for row in draft.rows(table) if any(row.values())]
    if table == "parameters":  # the data tables among them are named with the sets
        rows = [row for row in rows if row["likely"] or not _split(row["parameter"])[1]]
    said = [_SENTENCES[table](row) for row in rows[:_MOST_SENTENCES]]
    if more := rows[_MOST_SENTENCES:]:
        said.append(f"And {len(more):,} more.")
    if table == "sets" and (titles := draft.data_titles()):
        tables = (f"<b>{escape(own.name)}</b> (by {escape(listing(own.sets))})" for own in titles)
        said.append(f"The tables are {listing(tables, _MOST_SENTENCES)}.")
    return said


def _code(text: str) -> str:
    text = text.strip()
    return f"<code>{escape(text if len(text) <= _MOST_CHARACTERS else f'{text[:_MOST_CHARACTERS]}…')}</code>"


def _split(key: str) -> tuple[str, tuple[str, ...]]:
    title = read_title(key)
    return (title.name, title.sets) if title else (key, ())


def _named(row: Row, column: str, shows_name: bool = False) -> str:
    """Return the row's label or name. With `shows_name`, a label is followed by what formulas call it."""
    name, label = _split(row[column])[0], row.get("label", "")
    return f"<b>{escape(label or name)}</b>" + (f" ({_code(name)})" if label and shows_name else "")


def _each(row: Row, column: str) -> str:
    sets = _split(row[column])[1]
    where = f" where {_code(row['where'])}" if row.get("where") else ""
    return f", for each {escape(listing(sets))}{where}" if sets else ""


def _who(row: Row) -> str:
    who = row["decision maker"] or "The one who controls it"
    return escape(f"E{who[1:]}" if who.startswith("each ") else who)


def _maker(row: Row) -> str:
    level = f"is on level {escape(row['level'])}" if row["level"] else "has no level yet"
    controls = f", and controls {_code(row['controls'])}" if row.get("controls") else ""
    return f"<b>{_who(row)}</b> {level}{controls}."


def _variable(row: Row) -> str:
    parts = [f"{_who(row)} decides {_named(row, 'variable', shows_name=True)}{_each(row, 'variable')}"]
    if row["unit"]:
        parts.append(f"in {escape(row['unit'])}")
    if row["integer"] in ("yes", "binary"):
        parts.append("as yes or no" if row["integer"] == "binary" else "in whole numbers")
    if row["integer"] != "binary":
        parts += [
            f"at {word} {escape(row[end])}" for end, word in (("min", "least"), ("max", "most")) if row[end]
        ]
    return f"{', '.join(parts)}."


def _goal(row: Row) -> str:
    wish = _WISHES.get(row["direction"].strip().lower()[:3], "")
    return f"{_who(row)} wants {_named(row, 'goal')} {wish}{_each(row, 'goal')}: {_code(row['formula'])}."


def _constraint(row: Row) -> str:
    parts = re.split(r"(<=|>=|≤|≥|=)", row["formula"])
    rule = _code(row["formula"])
    if len(parts) == 3 and not re.search(r"[<>]|\bwhere\b|\[[^]]*$", parts[0] + parts[2][:1]):
        rule = f"{_code(parts[0])} {_SENSES[parts[1]]} {_code(parts[2])}"
    return (
        f"{_named(row, 'constraint')}{_each(row, 'constraint')}: {rule}." if row["constraint"] else f"{rule}."
    )


def _quantity(row: Row) -> str:
    return f"{_named(row, 'quantity', shows_name=True)}{_each(row, 'quantity')}: {_code(row['formula'])}."


def _parameter(row: Row) -> str:
    name = _named(row, "parameter")
    if row["low"] and row["high"]:
        low, likely, high = (escape(row[end]) for end in ("low", "likely", "high"))
        return f"{name} is about {likely}, between {low} and {high}."
    return f"{name} is {_code(row['likely'])}{_each(row, 'parameter')}."


def _set(row: Row) -> str:
    members = listing((member.strip() for member in row["members"].split(",")), _MOST_MEMBERS)
    return f"<b>{escape(row['set'])}</b>: {escape(members)}."


_SENTENCES: dict[str, Callable[[Row], str]] = {
    "makers": _maker,
    "variables": _variable,
    "goals": _goal,
    "constraints": _constraint,
    "quantities": _quantity,
    "parameters": _parameter,
    "sets": _set,
}

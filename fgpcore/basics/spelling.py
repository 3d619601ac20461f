"""Brings typed and pasted mathematics to one spelling, and settles which name is meant."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from fgpcore.basics.errors import InputError, quote, suggest

# Python's \w leaves out combining marks, which many scripts need inside a word.
_MARKS = "".join(c for c in map(chr, range(0x300, 0x3100)) if unicodedata.category(c) in ("Mn", "Mc"))
NAME = rf"[^\W\d][\w{_MARKS}]*"
_WHOLE_NAME = re.compile(NAME)
_NOT_IN_NAME = re.compile(rf"[^\w{_MARKS}]+")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\u2061\ufeff"))
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("×·⋅∙•∗✕\u2062", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("≤⩽≦", "<=")
    | dict.fromkeys("≥⩾≧", ">=")
    | {"ˆ": "^"}
)
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION = re.compile(r"(\d*) ?([¼-¾⅐-⅞])")


def plain_mathematics(text: str) -> str:
    if text.isascii():
        return text
    # Before NFKC, which would turn x² into the name x2, and 1½ into 11/2.
    text = _SUPERSCRIPT.sub(lambda match: f"^{match[0]} ", text.translate(_INVISIBLE).translate(_SIGNS))
    text = _FRACTION.sub(lambda match: f"({match[1]}+{match[2]})" if match[1] else f" ({match[2]})", text)
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def plain_label(text: str) -> str:
    """A free-text name without stray or invisible spaces."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def plain_name(text: str) -> str:
    """A name as formulas spell it."""
    return unicodedata.normalize("NFKC", plain_label(text))


def is_name(text: str) -> bool:
    return _WHOLE_NAME.fullmatch(text) is not None


def as_name(text: str) -> str:
    """The nearest thing to `text` that a formula can hold."""
    name = plain_name(text)
    if is_name(name):
        return name
    name = _NOT_IN_NAME.sub("_", name).strip("_")
    return name if is_name(name) else f"v_{name}"


def keyword(text: object) -> str:
    """A key, heading or choice, whatever its case and separators."""
    return re.sub(r"[\s_\-–]+", " ", plain_label(str(text)).casefold()).strip()


def folded(name: str) -> str:
    """The same for names that differ only in letter case or Unicode form."""
    return name.lower() if name.isascii() else plain_name(plain_name(name).casefold())


class Names:
    """Known names. Another letter case or Unicode form is accepted where one name fits, with a note."""

    def __init__(self, known: Iterable[str], notes: list[str] | None = None) -> None:
        self.known = dict.fromkeys(known)
        self.notes = [] if notes is None else notes
        self._noted: set[str] = set()

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        matches: dict[str, list[str]] = {}
        for name in self.known:
            matches.setdefault(folded(name), []).append(name)
        return matches

    def find(self, name: str) -> str | None:
        if name in self.known:
            return name
        matches = self._folded.get(folded(name), [])
        if len(matches) != 1:
            return None
        self._note(name, matches[0])
        return matches[0]

    def require(self, name: str, kind: str, otherwise: str = "") -> str:
        found = self.find(name)
        if found is None:
            raise InputError(f"{quote(name)} is not a known {kind}", suggest(name, self.known, otherwise))
        return found

    def split(self, name: str) -> tuple[str, str] | None:
        """x1x2 as x1 and x2, as papers print products, if there is just one way to read it."""
        pairs = [(name[:at], name[at:]) for at in range(1, min(len(name), 40))]
        pairs = [pair for pair in pairs if pair[0] in self.known and pair[1] in self.known]
        if len(pairs) != 1:
            return None
        self._note(name, "*".join(pairs[0]))
        return pairs[0]

    def _note(self, written: str, meant: str) -> None:
        self.note(f"{quote(written)} was read as {quote(meant)}.")

    def note(self, text: str) -> None:
        if text not in self._noted:
            self._noted.add(text)
            self.notes.append(text)

"""What headings and labels say: a unit, a period, a measure, or nothing in particular."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fgpcore.basics.spelling import as_name, keyword, plain_label

_UNIT = re.compile(r"(.*?)[\s,:-]*(?:\(([^()]*)\)|\[([^\[\]]*)\]|\bin ([€$£¥₹%].*))\s*")
_LIKE_A_UNIT = re.compile(r"[€$£¥₹%]|^\w{1,5} ?/ ?\w{1,5}$|^(?:eur|usd|gbp|kg|km|t|ha|h)$", re.IGNORECASE)
_MONTHS = (
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|"
    "mär|mai|okt|dez|fév|avr|juin|juil|aoû|déc|ene|abr|ago|dic"
)
_ENDINGS = "uary|ruary|ch|il|e|y|ust|t|tember|ober|ember|uar|ruar|z|i|vier|rier|s|let|tembre|obre|embre"
_YEAR = r"(?:[ '’/_-]*\d{2,4})?"
_PERIODS = {
    "month": rf"(?:\d{{4}}[ /-])?(?:{_MONTHS})(?:{_ENDINGS})?\.?{_YEAR}|\d{{4}}[/-]\d\d?|\d\d?[/.]\d{{4}}"
    r"|month ?\d+",
    "day": r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?|day ?\d+",
    "week": rf"(?:week|wk|kw|cw) ?\d+{_YEAR}|\d{{4}}-?w\d+",
    "quarter": rf"(?:\d{{4}}[ -]?)?q[1-4]{_YEAR}",
    "year": r"(?:fy ?)?(?:19|20)\d\d(?:[/-]\d\d)?|fy ?\d\d|year ?\d+",
    "date": rf"\d{{1,4}}([-/.])\d\d?\1\d{{2,4}}(?: [\d:]+)?|\d\d?[ -](?:{_MONTHS})\w*{_YEAR}",
    "period": r"(?:period|hour) ?\d+|\d\d?:\d\d(?: ?- ?\d\d?:\d\d)?",
}
TIME_WORDS = (*_PERIODS, "hour", "season", "time")
_MEASURES = re.compile(
    r"\b(least|most|min(imum)?|max(imum)?|lower|upper|limits?|needs?|needed|required|requirements?|available|"
    r"availability|capacity|supply|demand|stock|inventory|costs?|prices?|profits?|margins?|revenues?|returns?|"
    r"budget|freight|distances?|scores?|yield|target|rent)\b"
)
# As a heading, one of these may be a resource among others. As a title, it says what all the cells hold.
_WHOLE_TABLES = re.compile(r"\b(hours|minutes|times?|ratings?|skills?|preferences?|usage|contents?|rates?)\b")
_NAMELESS = re.compile(
    r"(names?|ids?|codes?|labels?|items?|keys?|no\.?|nr\.?|#|values?|amounts?|qty|quantity|numbers?|data|"
    r"parameters?|settings?|from|to|(sheet|table|tabelle|feuil|hoja|blad|book|export) ?\d*)?"
)


def without_unit(text: object) -> tuple[str, str]:
    """“Prod. cost (€/t)” as its words, and its unit."""
    label = plain_label(str(text)).replace("（", "(").replace("）", ")")
    found = _UNIT.fullmatch(label)
    if found and (found[1] or not found[3]):
        return found[1], (found[2] or found[3] or found[4] or "").strip()
    return ("", label) if _LIKE_A_UNIT.search(label) and len(label) < 12 and " " not in label else (label, "")


def name_from(text: object) -> str:
    """As formulas can hold it. Two texts name the same thing if this is equal but for its underscores."""
    words = keyword(without_unit(text)[0]).removeprefix("table ")
    return as_name(words)[:40].strip("_") if re.search(r"\w", words) else ""


def same_name(text: object) -> str:
    return name_from(text).replace("_", "")


def is_nameless(text: object) -> bool:
    """Such as Name, Amount or Sheet1."""
    return text is None or _NAMELESS.fullmatch(keyword(without_unit(text)[0])) is not None


def is_measure(text: object) -> bool:
    """Whether it names a quantity, such as Supply or Least, as opposed to a thing."""
    return _MEASURES.search(keyword(without_unit(text)[0])) is not None


def names_one_quantity(title: str) -> bool:
    return is_measure(title) or _WHOLE_TABLES.search(keyword(without_unit(title)[0])) is not None


def period_of(labels: Sequence[str]) -> str:
    """The kind of period that they all are, such as "month"; or ""."""
    if labels and all(re.fullmatch(r"\d{4}-\d\d-01", label) for label in labels):
        return "month"
    kinds = (
        kind for kind, form in _PERIODS.items() if all(re.fullmatch(form, each.lower()) for each in labels)
    )
    return next(kinds, "") if labels else ""


def singular(name: str) -> str:
    if name.endswith("ies") and len(name) > 4:
        return f"{name[:-3]}y"
    return re.sub(r"(?<=ch|sh|ss)es$|(?<=\w[^sui])s$", "", name)

"""Splits a formula into tokens, and settles what its commas mean."""

import re
from collections.abc import Callable

from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.spelling import NAME

HIDDEN = "\ue000"  # stands in for a name's brackets, whose members are not mathematics
END = ""
SENSES = {"<=": "<=", "=<": "<=", ">=": ">=", "=>": ">=", "=": "=", "==": "="}
# Up to three deep, as in budget[zone[home[plant]]].
BRACKETS = r"\[(?:[^\[\]]|\[(?:[^\[\]]|\[[^\[\]]*+\])*+\])*+\]"
_BRACKETS = re.compile(rf"({NAME} ?)({BRACKETS})?")
_QUOTED = '["“][^"”]*["”]'
_SIGNS = r"\*\*|<=|>=|=<|=>|==|!=|<>"
TOKEN = re.compile(rf"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|{NAME}|{HIDDEN}+|{_QUOTED}|{_SIGNS}|\S")
_CALL = re.compile(r"((?<![^\W\d])(?:tri|trap|lr)\s*\((?:[^()]|\([^()]*\))*\))", re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+)+")
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def hide_brackets(text: str) -> tuple[str, list[str]]:
    """The text with the square brackets after each name blanked out, and those brackets."""
    hidden: list[str] = []

    def blanked(match: re.Match[str]) -> str:
        hidden.extend(filter(None, [match[2]]))
        return match[1] + HIDDEN * len(match[2] or "")

    return _BRACKETS.sub(blanked, text.replace(HIDDEN, "?")) if "[" in text else text, hidden


def show_brackets(text: str, hidden: list[str]) -> str:
    brackets = iter(hidden)
    return re.sub(f"{HIDDEN}+", lambda match: next(brackets, match[0]), text)


def ambiguous_number(text: str) -> InputError:
    whole, fraction = re.split("[.,]", text)
    return InputError(
        f"{quote(text)} could mean {whole}{fraction} or {whole}.{fraction}",
        f"Write {whole}{fraction}, or {text}0 for the decimal.",
    )


def read_separators(text: str, decimal_comma: bool = False) -> str:
    """Digits with commas or points in any locale, as Python spells them.

    `decimal_comma` says that the rest of the file is known to write decimals with a comma.
    """
    if _COULD_BE_THOUSANDS.fullmatch(text) and ("," in text) != decimal_comma:
        raise ambiguous_number(text)
    for group, point in ((",", "."), (".", ",")):
        grouped = re.fullmatch(rf"[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{point}\d+)?", text)
        if grouped and len(re.findall("[.,]", text)) > 1:
            return text.replace(group, "").replace(point, ".")
    return text.replace(",", ".") if text.count(",") == 1 and "." not in text else text


def with_decimal_points(text: str, decimal_comma: bool = False) -> str:
    """A formula with decimal commas turned to points; commas between arguments stay."""
    if "," not in text and ";" not in text:
        return text

    def numbers(part: str) -> str:
        return _COMMA_NUMBER.sub(
            lambda match: read_separators(match[0], decimal_comma) if "," in match[0] else match[0], part
        )

    def call(part: str) -> str:
        wanted = 3 if part[:4].lower() == "trap" else 2
        if ";" in part or (part.count(",") > wanted and len(re.findall(r",\s", part)) == wanted):
            return ",".join(map(numbers, re.split(r";|,(?=\s)", part)))
        return part

    return "".join(call(part) if at % 2 else numbers(part) for at, part in enumerate(_CALL.split(text)))


def with_spaced_arguments(text: str, is_function: Callable[[str], bool]) -> str:
    """With a space after each comma that parts a function's arguments, so that max(x-3,0) holds no 3.0."""
    if "(" not in text or not re.search(r"\d,\d|;", text):
        return text
    letters = list(text)
    open_calls: list[list[int] | None] = []  # for each open bracket of a function, where its commas stand
    for mark in re.finditer(rf"({NAME}) ?\(|{NAME}|[(),;]", text):
        if mark[0].endswith("("):
            open_calls.append([] if mark[1] and is_function(mark[1]) else None)
        elif mark[0] == ")" and open_calls:
            for at in _separators(text, open_calls.pop() or []):
                letters[at] = "," if text[at + 1] == " " else ", "
        elif mark[0] in (",", ";") and open_calls and open_calls[-1] is not None:
            open_calls[-1].append(mark.start())
    return "".join(letters)


def _separators(text: str, marks: list[int]) -> list[int]:
    """Those of one call's commas and semicolons that are no decimal commas."""
    if semicolons := [at for at in marks if text[at] == ";"]:
        return semicolons
    if any(re.match(r", *(over|where)\b", text[at : at + 12], re.IGNORECASE) for at in marks):
        return []
    tight = [at for at in marks if text[at - 1].isdigit() and text[at + 1].isdigit()]
    if tight and any(text[at + 1] == " " for at in marks):
        raise InputError(
            f"the comma in {quote(text[tight[0] - 1 : tight[0] + 2])} could be a decimal point, or part two "
            "arguments",
            "Write decimals with a point, and a space after each comma between arguments.",
        )
    return marks

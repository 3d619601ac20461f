"""The base of every part of a problem document: frozen, forgiving about spelling, strict about meaning."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Path, quote, suggest
from fgpcore.basics.spelling import keyword, plain_label, plain_mathematics
from fgpcore.formulas.tokens import read_separators

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_SYNONYMS = {"maximise": "maximize", "minimise": "minimize"}
_WANTED = {
    "bool": "Write true or false.",
    "dict": "Write a table of name = value pairs.",
    "model": "Write a table of name = value pairs.",
    "int": "Write a whole number.",
    "tuple": 'Write a list, such as ["x", "y"]; each decision maker goes under [[decision_makers]].',
    "string": "Write text in quotes.",
}


def read_number(value: object, decimal_comma: bool = False) -> float:
    """A number from a file or a cell, however it was typed. Infinity passes; NaN does not."""
    number, times = math.nan, 1.0
    if isinstance(value, str):
        text = plain_mathematics(value).strip().replace("∞", "inf")
        if text.endswith("%"):
            text, times = text[:-1], 100.0
        text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", re.sub(r"\s*[$€£¥₹]\s*", "", text)).strip()
        text = re.sub(r"\d+(?:[.,]\d+)+(?![\d.,]*[eE])", lambda m: read_separators(m[0], decimal_comma), text)
        try:
            number = _with_power(re.sub(r"^([+-]?\d+),(?=\d+[eE])", r"\1.", text)) / times
        except (ValueError, ArithmeticError):
            number = math.nan
    elif hasattr(value, "__float__") and not isinstance(value, bool):
        number = float(value) if not isinstance(value, int) or abs(value) < 1e300 else 1e300
    if math.isnan(number):
        raise InputError(f"{quote(value)} is not a number", "Write a number such as 12 or 0.5.")
    if math.isfinite(number) and abs(number) > size_limits.MAGNITUDE:
        raise InputError(f"{number:g} is too large", "Use a larger unit; the limit is 1e18.")
    return number


def is_formula(value: object) -> bool:
    """Whether text that is no number starts as a formula does, and is not a mistyped number such as 12 t."""
    if not isinstance(value, str) or value.strip().lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return False
    return re.match(r"\s*[-−+(]*\s*(?:[^\W\d]|[\d.]+%?\s*[-+*/×]\s*[(\w])", value) is not None


def _with_power(text: str) -> float:
    """Also 10^3 and 2.5*10^-3, as raised digits are spelled."""
    power = re.fullmatch(r"([+-]?)(?:([\d.]+) ?[*x] ?)?([\d.]+)\^([+-]?\d{1,2})", text)
    if power is None:
        return float(text)
    sign, times, base, exponent = power.groups()
    return float(Decimal(sign + (times or "1")) * Decimal(base) ** int(exponent))


def between(low: float = -math.inf, high: float = math.inf) -> BeforeValidator:
    """Accepts a finite number in this range, however it was typed."""

    def check(value: object) -> float:
        number = read_number(value)
        if not (math.isfinite(number) and low <= number <= high):
            wanted = f"a number from {low:g} to {high:g}" if high < math.inf else f"{low:g} or more"
            raise InputError(
                f"{number:g} is out of range", f"Use {wanted if low > -math.inf else 'a finite number'}."
            )
        return number

    return BeforeValidator(check)


def one_of(choices: Sequence[str]) -> BeforeValidator:
    def check(value: object) -> str:
        for choice in choices:
            if keyword(value).replace(" ", "") == choice.replace("-", ""):
                return choice
        raise InputError(f"{quote(value)} is not a known choice", suggest(str(value), choices))

    return BeforeValidator(check)


def printable(text: str) -> str:
    if found := _UNPRINTABLE.search(text):
        raise InputError(f"it holds the control character U+{ord(found[0]):04X}", "Retype the text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def plain_text(text: str, most: int) -> str:
    """A comment or title, cut to length, without what a workbook cannot hold."""
    return _UNPRINTABLE.sub("", text).strip()[:most]


def label_text(text: str) -> str:
    label = plain_label(printable(text))
    if not 0 < len(label) <= 255:
        raise InputError("a name is empty or too long", "Use 1 to 255 characters.")
    return label


def distinct_keys(clean: Callable[[str], str]) -> BeforeValidator:
    """Cleans a table's keys, refusing two that become one."""

    def check(table: object) -> object:
        if not isinstance(table, Mapping):
            return table
        cleaned = {}
        for key, value in table.items():
            name = clean(label_text(str(key)))
            if name in cleaned:
                raise InputError(f"{quote(name)} is given twice", "Rename or remove one.")
            cleaned[name] = value
        return cleaned

    return BeforeValidator(check)


Bound = Annotated[float, BeforeValidator(read_number)]
Number = Annotated[float, between()]
Amount = Annotated[float, between(0)]
Share = Annotated[float, between(0, 1)]
Text = Annotated[str, AfterValidator(printable)]
Label = Annotated[str, AfterValidator(label_text)]


def later(default: Any) -> Any:
    """A field that format 1 lacks. Left out at its default, so that stored fingerprints stay valid."""
    return Field(default, exclude_if=lambda value: value == default)


class Part(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", ser_json_inf_nan="strings", coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        fields = cls.__pydantic_fields__
        if not isinstance(data, Mapping) or data.keys() <= fields.keys():
            return data
        cleaned = {}
        for key, value in data.items():
            name = keyword(key).replace(" ", "_")
            name = _SYNONYMS.get(name, name)
            if name not in fields:
                raise InputError(f"{quote(key)} is not a known key", suggest(name, fields), path=(key,))
            if name in cleaned:
                raise InputError(f"{quote(name)} is given twice", "Remove one.", path=(key,))
            cleaned[name] = value
        return cleaned

    @classmethod
    def read(cls, data: object, within: Path = ()) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as failure:
            errors = [_explained(entry, within) for entry in failure.errors(include_url=False)[:20]]
        errors[0].others = errors[1:]
        raise errors[0]

    def stated(self) -> dict[str, Any]:
        """What differs from the defaults, as plain data."""
        return self.model_dump(exclude_defaults=True)


def _explained(entry: Any, within: Path) -> InputError:
    path, error = within + entry["loc"], entry.get("ctx", {}).get("error")
    if not isinstance(error, InputError):
        if entry["type"] == "missing":
            error = InputError("this is missing", "Add it.")
        else:
            remedy = _WANTED.get(entry["type"].split("_")[0], f"{entry['msg']}.")
            error = InputError(f"{quote(entry['input'])} does not fit here", remedy)
    place = ".".join(f"#{step + 1}" if isinstance(step, int) else step for step in path)
    return error.at(place, path + error.path)

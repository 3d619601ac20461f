"""A problem as a file states it: names, text and numbers, with the formulas still unread."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import exact
from fgpcore.basics.spelling import keyword, plain_label, plain_name
from fgpcore.model.preferences import METHOD_NAMES, Preferences, check_order
from fgpcore.model.schema import Bound, Label, Number, Part, Text, distinct_keys, one_of, read_number

FORMAT = 1


def _formula_text(value: object) -> object:
    return exact(read_number(value)) if isinstance(value, int | float) else value


Formula = Annotated[Text, BeforeValidator(_formula_text)]
Formulas = Annotated[dict[str, Formula], distinct_keys(plain_label)]


class VariableEntry(Part):
    min: Bound = 0.0
    max: Bound = math.inf
    integer: bool = False
    unit: Text = ""
    label: Text = ""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min == math.inf or self.max == -math.inf:
            raise InputError(
                "no number lies within these bounds", "Use min = -inf or max = inf for no bound."
            )
        check_order(self.min, self.max, "min", "max")
        return self


class DecisionMakerEntry(Part):
    name: Label
    level: Annotated[int, Field(ge=1, le=1000)] | None = None
    controls: tuple[Annotated[Label, AfterValidator(plain_name)], ...] = ()
    maximize: Formulas = {}
    minimize: Formulas = {}


class PublishedAnswer(Part):
    """What a paper prints for this problem; shown beside the recomputed plan, never used to solve."""

    method: Annotated[str, one_of(METHOD_NAMES)]
    variables: Annotated[dict[str, Number], distinct_keys(plain_name)]
    note: Text = ""


class Document(Part):
    format: int = FORMAT
    title: Text = ""
    description: Text = ""
    source: Text = ""
    variables: Annotated[dict[str, VariableEntry], distinct_keys(plain_name)] = {}
    parameters: Annotated[dict[str, Formula], distinct_keys(plain_name)] = {}
    decision_makers: tuple[DecisionMakerEntry, ...] = ()
    constraints: Formulas = {}
    preferences: Preferences = Preferences()
    published: PublishedAnswer | None = None

    @classmethod
    def read(cls, data: object, within: tuple[str | int, ...] = ()) -> Self:
        if isinstance(data, Mapping):
            _screen({keyword(key): value for key, value in data.items()})
        return super().read(data, within)

    @field_validator("format")
    @classmethod
    def _supported(cls, number: int) -> int:
        return check_format(number)


def check_format(number: int) -> int:
    if number != FORMAT:
        remedy = "Update FGP Planner to open it." if number > FORMAT else f"Write format = {FORMAT}."
        raise InputError(f"this is format {number}, and this version reads format {FORMAT}", remedy)
    return number


def _screen(data: Mapping[str, Any]) -> None:
    """Refuses a newer format or an oversized table before any work is spent on it."""
    if isinstance(data.get("format"), int):
        check_format(data["format"])
    sizes = {
        "variables": size_limits.VARIABLES,
        "constraints": size_limits.CONSTRAINTS,
        "parameters": size_limits.PARAMETERS,
    }
    for key, most in (sizes | {"decision makers": size_limits.GOALS}).items():
        if isinstance(data.get(key), Mapping | list):
            size_limits.check_count(len(data[key]), most, key)

"""A problem as a file states it: names, text and numbers, with the formulas still unread."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError
from fgpcore.basics.spelling import keyword, plain_label, plain_name
from fgpcore.model.entries import NumberOrFormula, Parameter, SetEntry, Stated, Statement, set_options
from fgpcore.model.preferences import METHOD_NAMES, Preferences, check_order, respelled
from fgpcore.model.schema import Label, Number, Part, Text, distinct_keys, later, one_of

FORMAT = 4  # the newest that can be read; a file is written in the oldest that holds it
DIRECTIONS = ("maximize", "minimize", "target")
Amend = Callable[[dict[str, Any]], dict[str, Any]]  # changes the plain data before it is read
Formulas = Annotated[dict[str, Stated], distinct_keys(plain_label)]


class VariableEntry(Part):
    min: NumberOrFormula = 0.0
    max: NumberOrFormula = math.inf
    integer: bool = False
    unit: Text = ""
    label: Text = ""
    binary: bool = later(False)
    where: Text = later("")
    initial: NumberOrFormula | None = later(None)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min == math.inf or self.max == -math.inf:
            raise InputError(
                "no number lies within these bounds", "Use min = -inf or max = inf for no bound."
            )
        if not isinstance(self.min, str) and not isinstance(self.max, str):
            check_order(self.min, self.max, "min", "max")
        return self


def split_control(text: str) -> tuple[str, str]:
    """`make where home = region` as the variable, and the condition."""
    found = re.fullmatch(r"([^\s\[\],]+(?: ?\[[^\[\]]*\])?),? where (.+)", text, re.IGNORECASE)
    return (found[1], found[2]) if found else (text, "")


class DecisionMakerEntry(Part):
    name: Label = ""
    each: Text = later("")  # a set: one decision maker for each member, named after it
    level: Annotated[int, Field(ge=1, le=1000)] | None = None
    controls: tuple[Annotated[Label, AfterValidator(plain_name)], ...] = ()
    maximize: Formulas = {}
    minimize: Formulas = {}
    target: Formulas = later({})

    @model_validator(mode="after")
    def _named(self) -> Self:
        if not self.name and not self.each:
            raise InputError("their name is missing", "Add it.", path=("name",))
        return self

    @property
    def goals(self) -> list[tuple[str, str, str | Statement]]:
        """Each with its direction and name."""
        return [(way, name, entry) for way in DIRECTIONS for name, entry in getattr(self, way).items()]


class PublishedAnswer(Part):
    """What a paper prints for this problem; shown beside the recomputed plan, never used to solve."""

    method: Annotated[str, one_of(METHOD_NAMES)]
    variables: Annotated[dict[str, Number], distinct_keys(plain_name)]
    note: Text = ""


class Block(Part):
    """Single variables that a workbook lays out as a grid, and that share their settings."""

    label: Text = ""
    rows: tuple[Label, ...]
    columns: tuple[Label, ...]
    cells: tuple[str, ...]  # the variables' names, row by row

    @property
    def names(self) -> set[str]:
        return set(self.cells)


class Document(Part):
    format: int = 1
    title: Text = ""
    description: Text = ""
    source: Text = ""
    sets: Annotated[dict[str, SetEntry], distinct_keys(plain_name)] = later({})
    variables: Annotated[dict[str, VariableEntry], distinct_keys(plain_name)] = {}
    parameters: Annotated[dict[str, Parameter], distinct_keys(plain_name)] = {}
    quantities: Annotated[dict[str, Stated], distinct_keys(plain_name)] = later({})
    decision_makers: tuple[DecisionMakerEntry, ...] = ()
    constraints: Formulas = {}
    preferences: Preferences = Preferences()
    published: PublishedAnswer | None = None
    saved_plan: dict[str, Number] = later({})  # a Solver workbook's, from which solving starts
    blocks: dict[str, Block] = later({})  # a Solver workbook's, for the app alone
    unconfirmed: dict[str, Text] = later({})  # by table or set: what new data left open, and what was done

    @classmethod
    def read(cls, data: object, within: tuple[str | int, ...] = ()) -> Self:
        if isinstance(data, Mapping):
            _screen({keyword(key): value for key, value in data.items()})
            if isinstance(chosen := data.get("preferences"), Mapping):
                data = {
                    **data,
                    "preferences": respelled(chosen, bool(data.get("sets")), bool(data.get("parameters"))),
                }
        return super().read(data, within)

    @property
    def oldest_format(self) -> int:
        """The oldest format that can hold it. Only reading its formulas shows all that they need."""
        if self.format == 4 or self.quantities or any(set_options(own).chances for own in self.sets.values()):
            return 4
        if self.format == 3 or self.blocks:
            return 3
        makers, variables = self.decision_makers, self.variables.values()
        statements = [*self.constraints.values(), *(entry for maker in makers for _, _, entry in maker.goals)]
        is_newer = (
            self.format == 2
            or self.sets
            or any(maker.target for maker in makers)
            or any(isinstance(entry, Statement) for entry in statements)
            or any(
                v.binary or v.where or v.initial is not None or str in (type(v.min), type(v.max))
                for v in variables
            )
        )
        return max(2 if is_newer else 1, self.preferences.oldest_format)

    @field_validator("format")
    @classmethod
    def _supported(cls, number: int) -> int:
        return check_format(number)


def check_format(number: int) -> int:
    if not 1 <= number <= FORMAT:
        remedy = "Update FGP Planner to open it." if number > FORMAT else "Remove that line."
        raise InputError(f"this is format {number}, and this version reads up to format {FORMAT}", remedy)
    return number


def _screen(data: Mapping[str, Any]) -> None:
    """Refuses a newer format or an oversized table before any work is spent on it."""
    if isinstance(data.get("format"), int):
        check_format(data["format"])
    sizes = {
        "variables": size_limits.VARIABLES,
        "constraints": size_limits.CONSTRAINTS,
        "parameters": size_limits.PARAMETERS,
        "quantities": size_limits.QUANTITIES,
    }
    for key, most in (sizes | {"decision makers": size_limits.GOALS}).items():
        if isinstance(data.get(key), Mapping | list):
            size_limits.check_count(len(data[key]), most, key)

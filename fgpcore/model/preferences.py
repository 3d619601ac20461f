"""What the decision makers choose, as opposed to what the problem is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import field_validator, model_validator

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.spelling import plain_label, plain_name
from fgpcore.model.schema import Amount, Number, Part, Share, between, distinct_keys, one_of

METHOD_NAMES: list[str] = []  # filled from the table in methods/catalogue.py
READINGS = ("optimistic", "cautious", "three-point")
LIMITS = ("range", "payoff")
AGGREGATES = ("maxmin", "sum", "distance")
GOAL_ENDS = ("low", "likely", "high")


def check_order(low: float | None, high: float | None, low_key: str, high_key: str) -> None:
    if low is not None and high is not None and low > high:
        raise InputError(
            f"{low_key} ({low:g}) is above {high_key} ({high:g})", "Swap or correct them.", path=(high_key,)
        )


class GoalPreference(Part):
    best: Number | None = None
    worst: Number | None = None
    weight: Amount | None = None
    at_least: Share | None = None


class DecisionPreference(Part):
    value: Number | None = None
    below: Amount | None = None
    above: Amount | None = None
    min: Number | None = None
    max: Number | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        check_order(self.min, self.max, "min", "max")
        return self

    @property
    def has_tolerance(self) -> bool:
        return self.below is not None or self.above is not None


class Balance(Part):
    """The leader's check on a plan. It judges the result and does not steer the solve."""

    at_least: Share | None = None
    ratio_min: Amount | None = None
    ratio_max: Amount | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        check_order(self.ratio_min, self.ratio_max, "ratio_min", "ratio_max")
        return self


class Preferences(Part):
    method: Annotated[str, one_of(METHOD_NAMES)] = "exact"
    alpha: Share = 0.5
    reading: Annotated[str, one_of(READINGS)] = "optimistic"
    limits: Annotated[str, one_of(LIMITS)] = "range"
    aggregate: Annotated[str, one_of(AGGREGATES)] | None = None
    time_limit: Annotated[float, between(0, 1e7)] = 60.0
    gap: Annotated[float, between(tolerances.NEGLIGIBLE, 0.1)] = tolerances.DEFAULT_GAP
    goals: Annotated[dict[str, GoalPreference], distinct_keys(plain_label)] = {}
    decisions: Annotated[dict[str, DecisionPreference], distinct_keys(plain_name)] = {}
    balance: Balance = Balance()

    @field_validator("goals", mode="before")
    @classmethod
    def _join_dotted_names(cls, goals: Any) -> Any:
        """TOML reads goals.profit.low as a table inside a table."""
        if not isinstance(goals, Mapping):
            return goals
        flat: dict[str, Any] = {}
        for name, settings in goals.items():
            if isinstance(settings, Mapping):
                ends = {end: settings[end] for end in GOAL_ENDS if isinstance(settings.get(end), Mapping)}
                flat |= {f"{name}.{end}": value for end, value in ends.items()}
                settings = {key: value for key, value in settings.items() if key not in ends}
            if settings != {}:
                flat[name] = settings
        return flat

    def decision(self, variable: str) -> DecisionPreference:
        return self.decisions.get(variable, _NO_DECISION)

    def goal(self, name: str) -> GoalPreference:
        return self.goals.get(name, _NO_GOAL)


_NO_DECISION, _NO_GOAL = DecisionPreference(), GoalPreference()

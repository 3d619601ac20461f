"""What the decision makers choose, as opposed to what the problem is."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import exact, significant
from fgpcore.basics.spelling import keyword, plain_label, plain_name
from fgpcore.crisp.readings import READINGS
from fgpcore.model.schema import (
    Amount,
    Number,
    Part,
    Share,
    Text,
    between,
    distinct_keys,
    is_formula,
    later,
    one_of,
    read_number,
)

METHOD_NAMES = (
    "exact", "pramanik-dey", "baky-1", "baky-2", "saraj-sadeghi", "kumar-rakshit", "osman", "stackelberg"
)  # fmt: skip
LIMITS = ("range", "payoff")
AGGREGATES = ("maxmin", "sum", "distance", "blend")
SMOOTH_SHAPES = ("exponential", "hyperbolic")
SHAPES = ("diminishing", "s-curve", *SMOOTH_SHAPES)
STEEPEST = 50.0  # beyond this, a smooth shape is a step to within rounding
GOAL_ENDS = ("low", "likely", "high")
_MOST_POINTS = 30


def check_order(low: float | None, high: float | None, low_key: str, high_key: str) -> None:
    if low is not None and high is not None and low > high:
        raise InputError(
            f"{low_key} ({low:g}) is above {high_key} ({high:g})", "Swap or correct them.", path=(high_key,)
        )


def _read_points(value: object) -> tuple[tuple[float, float], ...] | None:
    """Pairs of a value and its satisfaction, as a list or as text such as `20: 0%; 50: 80%; 80: 100%`."""
    if isinstance(value, str):
        value = [pair.split(":") for pair in re.split(r";|,\s|\n", value) if pair.strip()] or None
    if value is None:
        return None
    remedy = "Give values with satisfactions that rise from 0 to 1, as in 20: 0; 50: 0.8; 80: 1."
    is_pairs = isinstance(value, list | tuple) and all(
        isinstance(p, list | tuple) and len(p) == 2 for p in value
    )
    if not is_pairs or not isinstance(value, list | tuple) or not 2 <= len(value) <= _MOST_POINTS:
        raise InputError(f"these are not 2 to {_MOST_POINTS} pairs of numbers", remedy)
    points = [(read_number(at), read_number(met)) for at, met in value]
    points = points[::-1] if points[0][1] > points[-1][1] else points
    steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points)]
    if (points[0][1], points[-1][1]) != (0, 1) or any(rise < 0 for _, rise in steps):
        raise InputError("their satisfactions do not rise from 0 to 1", remedy)
    if not all(math.isfinite(run) and run * steps[0][0] > 0 for run, _ in steps):
        raise InputError("their values do not all rise, or all fall", remedy)
    return tuple(points)


def points_text(points: Sequence[tuple[float, float]]) -> str:
    return "; ".join(f"{exact(at)}: {exact(met)}" for at, met in points)


Priority = Annotated[int, Field(ge=1, le=100)]


class Setting(Part):
    """Keys in one group of `RIVALS` say the same thing in different ways, so one excludes the others."""

    RIVALS: ClassVar[tuple[tuple[str, ...], ...]] = ()

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        for first, second in (pair for group in self.RIVALS for pair in combinations(group, 2)):
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise InputError(f"{first} and {second} are both given", "Clear one of them.", path=(second,))
        return self

    def under(self, own: Self) -> Self:
        """These settings for a family, with a narrower name's `own` in place of them."""
        stated = {key: value for key, value in own if value is not None}
        cleared = {key: None for group in self.RIVALS if stated.keys() & set(group) for key in group}
        return self.model_copy(update=cleared | stated)


class GoalPreference(Setting):
    RIVALS = (("best", "points"), ("worst", "points"), ("shape", "points"))

    best: Number | None = None
    worst: Number | None = None
    weight: Amount | None = None
    at_least: Share | None = None
    priority: Priority | None = later(None)
    points: Annotated[tuple[tuple[float, float], ...] | None, BeforeValidator(_read_points)] = later(None)
    shape: Annotated[str, one_of(SHAPES)] | None = later(None)
    steepness: Annotated[float, between(-STEEPEST, STEEPEST)] | None = later(None)  # of a smooth shape
    value: Number | None = later(None)  # these three are a target's
    below: Amount | None = later(None)
    above: Amount | None = later(None)
    need: Number | None = later(None)  # the least (to minimise: the most) that its owner accepts

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """The stated best and worst, which points give too."""
        return (self.points[-1][0], self.points[0][0]) if self.points else (self.best, self.worst)

    def check_fits(self, direction: str) -> None:
        is_target = direction == "target"
        directed = ("best", "worst", "points", "shape", "steepness", "need")
        unfit = directed if is_target else ("value", "below", "above")
        if key := next((key for key in unfit if getattr(self, key) is not None), None):
            raise InputError(
                f"{key} does not apply to {'a target' if is_target else f'a goal to {direction}'}",
                "Give it a value, with below and above."
                if is_target
                else "Give it a best and a worst value.",
                path=(key,),
            )
        best, worst = self.limits
        if (
            best is not None
            and worst is not None
            and best != worst
            and (best > worst) != (direction == "maximize")
        ):
            raise InputError(
                f"best ({best:g}) is {'below' if best < worst else 'above'} worst ({worst:g}), "
                f"but the goal is to be {direction}d",
                "Swap or correct them.",
                path=("points" if self.points else "best",),
            )


HARD_BOUNDS = ("min", "max", "total_min", "total_max")


def tolerance_keys(side: str) -> tuple[str, str, str]:
    """A tolerance is an amount, a share, or comes from a table."""
    return side, f"{side}_share", f"{side}_from"


class DecisionPreference(Setting):
    RIVALS = (tolerance_keys("below"), tolerance_keys("above"), ("pin", "pin_from"))

    value: Number | None = None
    below: Amount | None = None
    above: Amount | None = None
    min: Number | None = None
    max: Number | None = None
    below_share: Amount | None = later(None)  # of the preferred or proposed value
    above_share: Amount | None = later(None)
    priority: Priority | None = later(None)
    total_min: Number | None = later(None)  # of all the variables under its name; min and max hold for each
    total_max: Number | None = later(None)
    below_from: Text | None = later(None)  # a table, or a formula of data
    above_from: Text | None = later(None)
    pin: Number | None = later(None)  # the value that it is held at
    pin_from: Text | None = later(None)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        check_order(self.min, self.max, "min", "max")
        check_order(self.total_min, self.total_max, "total_min", "total_max")
        return self

    @property
    def hard_bounds(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in HARD_BOUNDS if getattr(self, key) is not None}

    @property
    def is_pinned(self) -> bool:
        return self.pin is not None or bool(self.pin_from)

    @property
    def has_tolerance(self) -> bool:
        return self.rooms(0.0) != (None, None) or bool(self.below_from or self.above_from)

    def rooms(self, value: float) -> tuple[float | None, float | None]:
        """The tolerances below and above this value, as amounts."""
        below = self.below if self.below_share is None else self.below_share * abs(value)
        return below, self.above if self.above_share is None else self.above_share * abs(value)


class ConstraintPreference(Setting):
    RIVALS = (tolerance_keys("tolerance"),)

    tolerance: Amount | None = None
    weight: Amount | None = None
    priority: Priority | None = None
    tolerance_share: Amount | None = later(None)  # of the right side
    tolerance_from: Text | None = later(None)

    @property
    def is_soft(self) -> bool:
        return bool(self.tolerance or self.tolerance_share or self.tolerance_from)

    def as_amount(self, right_side: float) -> Self:
        if self.tolerance_share is None:
            return self
        tolerance = significant(self.tolerance_share * abs(right_side), 14)
        return self.model_copy(update={"tolerance": tolerance, "tolerance_share": None})


def respelled(preferences: Mapping[str, Any], has_sets: bool, has_parameters: bool) -> dict[str, Any]:
    """With each tolerance under the key for its kind. Without sets, "20%" is the amount 0.2."""

    def key_for(side: str, value: object) -> str:
        if has_parameters and is_formula(value):
            return f"{side}_from"
        return f"{side}_share" if side != "pin" and has_sets and str(value).strip().endswith("%") else side

    def setting(stated: Any, sides: tuple[str, ...]) -> Any:
        if not isinstance(stated, Mapping):
            return stated
        return {
            key_for(keyword(key), value) if isinstance(value, str) and keyword(key) in sides else key: value
            for key, value in stated.items()
        }

    changed = dict(preferences)
    for table, sides in (("decisions", ("below", "above", "pin")), ("constraints", ("tolerance",))):
        if isinstance(settings := preferences.get(table), Mapping):
            changed[table] = {name: setting(stated, sides) for name, stated in settings.items()}
    return changed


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
    reading: Annotated[str, one_of(tuple(READINGS))] = "optimistic"
    limits: Annotated[str, one_of(LIMITS)] = "range"
    aggregate: Annotated[str, one_of(AGGREGATES)] | None = None
    time_limit: Annotated[float, between(0, 1e7)] = 60.0
    gap: Annotated[float, between(tolerances.NEGLIGIBLE, 0.1)] = tolerances.DEFAULT_GAP
    goals: Annotated[dict[str, GoalPreference], distinct_keys(plain_label)] = {}
    decisions: Annotated[dict[str, DecisionPreference], distinct_keys(plain_name)] = {}
    balance: Balance = Balance()
    fairness: Share = later(0.5)
    constraints: Annotated[dict[str, ConstraintPreference], distinct_keys(plain_label)] = later({})

    @property
    def has_tolerance_tables(self) -> bool:
        in_decisions = any(
            own.below_from or own.above_from or own.pin_from for own in self.decisions.values()
        )
        return in_decisions or any(own.tolerance_from for own in self.constraints.values())

    @property
    def oldest_format(self) -> int:
        if any(own.is_pinned for own in self.decisions.values()):
            return 4
        if any(own.need is not None for own in self.goals.values()):
            return 4
        if any(own.shape in SMOOTH_SHAPES or own.steepness is not None for own in self.goals.values()):
            return 4
        if self.has_tolerance_tables:
            return 3
        newer = (
            self.constraints,
            self.fairness != 0.5,
            self.aggregate == "blend",
            self.reading == "expected",
            any(g.stated().keys() - {"best", "worst", "weight", "at_least"} for g in self.goals.values()),
            any(
                d.stated().keys() & {"below_share", "above_share", "priority", "total_min", "total_max"}
                for d in self.decisions.values()
            ),
        )
        return 2 if any(newer) else 1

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

    def constraint(self, name: str) -> ConstraintPreference:
        return self.constraints.get(name, _HARD)


_NO_DECISION, _NO_GOAL, _HARD = DecisionPreference(), GoalPreference(), ConstraintPreference()

"""What a solve returns. Every figure comes from the true objectives at the returned plan."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel, ConfigDict

from fgpcore.diagnosis.finding import Remedy
from fgpcore.solvers.outcome import Status

Plan = dict[str, float]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class GoalResult(Record):
    value: float | None
    satisfaction: float | None
    best: float
    worst: float
    min: float | None
    max: float | None


class DecisionResult(Record):
    value: float
    below: float | None
    above: float | None
    satisfaction: float


class MakerResult(Record):
    level: int
    satisfaction: float  # of their least satisfied goal


class StageResult(Record):
    level: int
    variables: Plan
    values: dict[str, float]  # of every goal, at this stage's plan


class Result(Record):
    """The outcome of a solve. `to_dict()` is the JSON that `fgp solve --json` prints."""

    format: int = 1
    status: Status
    gap: float | None = None
    method: str
    alpha: float
    variables: Plan = {}
    goals: dict[str, GoalResult] = {}
    min_satisfaction: float | None = None
    distance: float | None = None
    stages: list[StageResult] = []
    messages: list[str] = []
    decision_makers: dict[str, MakerResult] = {}
    decisions: dict[str, DecisionResult] = {}
    binding: list[str] = []
    conflict: list[str] = []
    remedies: list[Remedy] = []

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def satisfactions(self) -> dict[str, float]:
        return {name: goal.satisfaction for name, goal in self.goals.items() if goal.satisfaction is not None}

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

"""A checked problem, with its formulas read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.memo import Memo, fingerprint
from fgpcore.basics.spelling import Names
from fgpcore.formulas.algebra import Polynomial
from fgpcore.formulas.fuzzy import Coefficient
from fgpcore.model.document import Document, VariableEntry
from fgpcore.model.preferences import GOAL_ENDS, GoalPreference, Preferences


@dataclass(frozen=True)
class DecisionMaker:
    name: str
    level: int
    controls: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Objective:
    """A goal's formula. With fuzzy coefficients it stands for three goals."""

    name: str
    owner: DecisionMaker
    maximize: bool
    text: str
    numerator: Polynomial
    denominator: Polynomial

    @cached_property
    def is_fuzzy(self) -> bool:
        return has_fuzzy(self.numerator) or has_fuzzy(self.denominator)

    @property
    def goal_names(self) -> list[str]:
        return [f"{self.name}.{end}" for end in GOAL_ENDS] if self.is_fuzzy else [self.name]


@dataclass(frozen=True, eq=False)
class Constraint:
    """`body` (left side minus right side) compared with 0."""

    name: str
    text: str
    body: Polynomial
    sense: str

    @cached_property
    def is_fuzzy(self) -> bool:
        return has_fuzzy(self.body)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A problem and the preferences that it was filed with. Get one from `fgpcore.load`."""

    document: Document
    decision_makers: tuple[DecisionMaker, ...]
    variables: Mapping[str, VariableEntry]
    owners: Mapping[str, DecisionMaker]
    parameters: Mapping[str, float | Coefficient]
    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...]
    goals: Mapping[str, Objective]  # by goal name, so a fuzzy objective stands here three times
    model_key: str  # the same for all preferences
    notes: tuple[str, ...] = ()  # what the reader had to assume
    # Both are shared with every variant of this problem, and keyed by content.
    cuts: Memo = field(default_factory=lambda: Memo(8))
    solved: Memo = field(default_factory=lambda: Memo(1500))

    def __repr__(self) -> str:
        return f"<Problem {self.title!r}: {len(self.variables)} variables, {len(self.goals)} goals>"

    @property
    def title(self) -> str:
        return self.document.title or "Untitled problem"

    @property
    def preferences(self) -> Preferences:
        return self.document.preferences

    @property
    def levels(self) -> list[int]:
        return sorted({maker.level for maker in self.decision_makers})

    @property
    def is_fuzzy(self) -> bool:
        return any(o.is_fuzzy for o in self.objectives) or any(c.is_fuzzy for c in self.constraints)

    @cached_property
    def key(self) -> str:
        """Equal for two problems that must give the same plan."""
        chosen = self.preferences
        general = chosen.model_dump_json(exclude={"balance", "goals", "decisions"})
        return fingerprint(
            self.model_key, general, sorted(chosen.goals.items()), sorted(chosen.decisions.items())
        )

    def formula_names(self) -> Names:
        """What its formulas may name. A new one each time, since it gathers notes."""
        return Names([*self.variables, *self.parameters])

    def makers_on(self, level: int) -> list[DecisionMaker]:
        return [maker for maker in self.decision_makers if maker.level == level]

    def goals_of(self, maker: str) -> list[str]:
        return [name for name, objective in self.goals.items() if objective.owner.name == maker]

    def goal_preference(self, goal: str) -> GoalPreference:
        """Settings for `profit` reach `profit.low` too, unless that has its own."""
        own, shared = self.preferences.goal(goal), self.preferences.goal(self.goals[goal].name)
        return own if own is shared else shared.model_copy(update=own.stated())

    def preferring(self, **overrides: Any) -> Problem:
        """This problem, with each keyword replacing that preference whole."""
        if not overrides:
            return self
        return self.with_preferences(
            Preferences.read(self.preferences.stated() | overrides, ("preferences",))
        )

    def with_preferences(self, preferences: Preferences) -> Problem:
        goals = Names([*self.goals, *(objective.name for objective in self.objectives)])
        resolved = {
            "goals": _resolve(preferences.goals, goals, "goals", "goal"),
            "decisions": _resolve(preferences.decisions, self._variable_names, "decisions", "variable"),
        }
        document = self.document.model_copy(update={"preferences": preferences.model_copy(update=resolved)})
        problem = replace(self, document=document)
        for goal in self.goals:
            problem._check_limits(goal)
        return problem

    @cached_property
    def _variable_names(self) -> Names:
        return Names(self.variables)

    def _check_limits(self, goal: str) -> None:
        chosen, maximize = self.goal_preference(goal), self.goals[goal].maximize
        if chosen.best is None or chosen.worst is None or chosen.best == chosen.worst:
            return
        if (chosen.best > chosen.worst) != maximize:
            key = goal if goal in self.preferences.goals else self.goals[goal].name
            raise InputError(
                f"best ({chosen.best:g}) is {'below' if maximize else 'above'} worst ({chosen.worst:g}), "
                f"but the goal is to be {'maximized' if maximize else 'minimized'}",
                "Swap or correct them.",
                f"limits of goal {quote(goal)}",
                ("preferences", "goals", key, "best"),
            )


def has_fuzzy(polynomial: Polynomial) -> bool:
    return any(isinstance(coefficient, Coefficient) for coefficient in polynomial.values())


def _resolve(settings: Mapping[str, Any], names: Names, table: str, kind: str) -> dict[str, Any]:
    resolved = {}
    for name, setting in settings.items():
        try:
            known = names.require(name, kind)
            if known in resolved:
                raise InputError(f"{quote(known)} is given twice", "Remove one.")
        except InputError as error:
            raise error.at(f"preferences.{table}", ("preferences", table, name)) from None
        if any(value is not None for _, value in setting):
            resolved[known] = setting
    return resolved

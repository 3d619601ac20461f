"""A checked problem, with its formulas read."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Path, quote
from fgpcore.basics.memo import Memo, fingerprint
from fgpcore.basics.spelling import Names
from fgpcore.crisp.readings import READINGS
from fgpcore.formulas.doubts import Doubt
from fgpcore.formulas.functions import Piecewise, Smooth
from fgpcore.formulas.fuzzy import Coefficient
from fgpcore.formulas.parser import parse_formula, parse_relation
from fgpcore.formulas.polynomials import Polynomial
from fgpcore.formulas.scope import Scope
from fgpcore.formulas.sets import Sets, members_of, split_key, tightened_name
from fgpcore.formulas.tree import Node, Relation
from fgpcore.model.document import Document
from fgpcore.model.entries import Statement
from fgpcore.model.families import Families
from fgpcore.model.preferences import (
    GOAL_ENDS,
    ConstraintPreference,
    DecisionPreference,
    GoalPreference,
    Preferences,
    Setting,
    respelled,
    tolerance_keys,
)
from fgpcore.model.tolerance_tables import with_amounts

S = TypeVar("S", bound=Setting)


class Variable(NamedTuple):
    min: float = 0.0
    max: float = math.inf
    integer: bool = False
    unit: str = ""
    label: str = ""


@dataclass(frozen=True)
class DecisionMaker:
    name: str
    level: int
    controls: tuple[str, ...]
    groups: tuple[str, ...]  # the same variables, with a family or a slice as one name


@dataclass(frozen=True, eq=False)
class Objective:
    """A goal's formula. With fuzzy coefficients it stands for three goals, except in the expected reading."""

    name: str
    owner: DecisionMaker
    direction: str  # "maximize", "minimize" or "target"
    statement: Statement
    numerator: Polynomial
    denominator: Polynomial
    family: str  # its name without any members
    fixed: Mapping[str, int]  # the position of each of those members
    has_rough_atoms: bool = False

    @property
    def text(self) -> str:
        return self.statement.formula

    @property
    def maximize(self) -> bool:
        return self.direction != "minimize"

    @property
    def is_target(self) -> bool:
        return self.direction == "target"

    @cached_property
    def is_fuzzy(self) -> bool:
        return self.has_rough_atoms or has_fuzzy(self.numerator) or has_fuzzy(self.denominator)

    @property
    def goal_names(self) -> list[str]:
        return [f"{self.name}.{end}" for end in GOAL_ENDS] if self.is_fuzzy else [self.name]


@dataclass(eq=False)
class Constraint:
    """`body` (left side minus right side) compared with 0. A ratio's is multiplied by its denominator.

    `capacity >= make` is turned round, so that the limit is always on the right.
    """

    name: str
    statement: Statement
    body: Polynomial
    sense: str
    owner: DecisionMaker | None = None
    denominator: Polynomial | None = None
    limit: float = 0.0  # the likely right side, as it was written
    other_side: Constraint | None = None  # of `2 <= e <= 10`, the first comparison
    has_rough_atoms: bool = False

    @property
    def text(self) -> str:
        return self.statement.formula

    @cached_property
    def is_fuzzy(self) -> bool:
        return self.has_rough_atoms or has_fuzzy(self.body)

    @property
    def sides(self) -> tuple[Constraint, ...]:
        return (self.other_side, self) if self.other_side else (self,)


class QuantityCell(NamedTuple):
    """A named formula, for one member of each of its sets."""

    family: str
    statement: Statement
    numerator: Polynomial
    denominator: Polynomial | None


class HiddenColumn(NamedTuple):
    """Stands for a `min`, a `max` or an `abs` of decisions. It has no owner, and no plan shows it."""

    text: str
    function: Piecewise
    bounds: Variable
    rows: tuple[Constraint, ...]  # each piece minus the column, against 0
    is_exact: bool  # it needs 0-1 choices, as something would gain if it strayed from its pieces
    place: str  # of a formula that uses it
    path: Path


class AtomColumn(NamedTuple):
    """Stands for a smooth function of decisions, or for a quadratic that stands in a row or a function."""

    text: str
    function: Smooth
    argument: Polynomial
    bounds: Variable
    argument_bounds: tuple[float, float]
    is_rough: bool  # it holds a fuzzy number, and so has a column for each end that is read


@dataclass(frozen=True, eq=False)
class Layout:
    """How the single variables and rows are grouped, and where the document states each group."""

    scope: Scope
    variables: Families
    rows: Families
    keys: Mapping[tuple[str, str], str]  # by the document's table and a name: that name with its sets
    by_row: Mapping[str, Constraint]
    hidden: Mapping[str, HiddenColumn]
    atoms: Mapping[str, AtomColumn]

    @cached_property
    def hidden_rows(self) -> list[Constraint]:
        return [row for column in self.hidden.values() for row in column.rows]

    @cached_property
    def fuzzy_rows(self) -> list[Constraint]:
        """Also those whose rough numbers stand inside a `min`, a `max` or an `abs`."""
        rough: set[str] = set()

        def is_rough(row: Constraint) -> bool:
            return row.is_fuzzy or (
                bool(rough) and any(name in rough for names in row.body for name in names)
            )

        for name, column in self.hidden.items():
            if any(map(is_rough, column.rows)):
                rough.add(name)
        return [side for row in self.by_row.values() for side in row.sides if is_rough(side)]

    @property
    def has_fuzzy_rows(self) -> bool:
        return bool(self.fuzzy_rows)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A problem and the preferences that it was filed with. Get one from `fgpcore.load`.

    >>> import fgpcore
    >>> fgpcore.load("first-lesson").preferring(alpha=0.8).preferences.alpha
    0.8
    """

    document: Document
    decision_makers: tuple[DecisionMaker, ...]
    variables: Mapping[str, Variable]
    owners: Mapping[str, DecisionMaker]
    parameters: Mapping[str, float | Coefficient]  # those without sets
    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...]
    layout: Layout
    model_key: str  # the same for all preferences
    quantities: Mapping[str, QuantityCell] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # what the reader had to assume
    plan: Mapping[str, float] | None = None  # of an exported study: the one that was agreed
    doubts: tuple[Doubt, ...] = ()
    flipped: frozenset[str] = frozenset()  # ratio constraints whose denominator is shown to be negative
    # Both are shared with every variant of this problem, and keyed by content.
    cuts: Memo = field(default_factory=lambda: Memo(12))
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
    def sets(self) -> Sets:
        return self.layout.scope.sets

    @property
    def levels(self) -> list[int]:
        return sorted({maker.level for maker in self.decision_makers})

    @property
    def is_large(self) -> bool:
        return len(self.variables) >= size_limits.LARGE

    @property
    def is_nonlinear(self) -> bool:
        """Whether it holds more than linear constraints, and goals that are ratios of quadratics."""
        return bool(self.layout.atoms)

    @property
    def is_fuzzy(self) -> bool:
        return any(o.is_fuzzy for o in self.objectives) or self.layout.has_fuzzy_rows

    @cached_property
    def goals(self) -> Mapping[str, Objective]:
        """By goal name, so a fuzzy objective may stand here three times."""
        is_split = READINGS[self.preferences.reading].goal is None
        return {name: o for o in self.objectives for name in (o.goal_names if is_split else [o.name])}

    @cached_property
    def key(self) -> str:
        """Equal for two problems that must give the same plan."""
        tables = ("goals", "decisions", "constraints")
        general = self.preferences.model_dump_json(exclude={"balance", *tables})
        return fingerprint(
            self.model_key, general, *(sorted(getattr(self.preferences, t).items()) for t in tables)
        )

    def formula_names(self) -> Names:
        """What its formulas may name. A new one each time, since it gathers notes."""
        scope = self.layout.scope
        variables = scope.variables if scope.sets else self.variables
        return Names([*variables, *self.parameters, *scope.tables, *scope.quantities, *scope.sets.members])

    def parse(self, text: str) -> Node:
        return parse_formula(text, self._names, self.sets)

    def parse_relation(self, text: str) -> Relation:
        return parse_relation(text, self._names, self.sets)

    @cached_property
    def _names(self) -> Names:
        return self.formula_names()

    def statements_of(self, rows: str) -> list[str]:
        """A constraint's name; for a family, also the names under which some of its rows are restated."""
        if rows not in self.layout.rows.by_name:
            return [rows]
        return [
            name for table, name in self.layout.keys if table == "constraints" and split_key(name)[0] == rows
        ]

    def makers_on(self, level: int) -> list[DecisionMaker]:
        return [maker for maker in self.decision_makers if maker.level == level]

    def goals_of(self, maker: str) -> list[str]:
        return [name for name, objective in self.goals.items() if objective.owner.name == maker]

    def goal_title(self, name: str) -> str:
        """What people call a goal or an objective: its label, if it has one."""
        objective = self._goal_scopes.get(name, [None])[0]
        if objective is None or not objective.statement.label:
            return name
        is_single = name.startswith(objective.name)
        end = name.removeprefix(objective.name if is_single else objective.family).replace(".", ", ")
        return (
            _with_members(objective.statement.label, objective.name * (is_single and bool(objective.fixed)))
            + end
        )

    def constraint_title(self, name: str) -> str:
        row, family = self.layout.by_row.get(name), self.layout.rows.family_of(name)
        label = row.statement.label if row else family and family.label
        return _with_members(label, name * bool(family)) if label else name

    def domain_of(self, row: str) -> tuple[str, tuple[float, float]]:
        """Return the term that a hidden row keeps within its domain, and that domain's ends."""
        function, _, text = self.layout.scope.hidden.by_name[row.split()[0]]
        return text, function.domain

    def is_balance(self, constraint: str) -> bool:
        """Say whether it is an equality with decisions on both sides: bookkeeping, and no limit."""
        row = self.layout.by_row[constraint]
        if row.sense == "=" and row.text not in self._balances:
            written = self.parse_relation(row.text)
            self._balances[row.text] = all(
                map(self.layout.scope.has_variables, (written.left, written.right))
            )
        return row.sense == "=" and self._balances[row.text]

    @cached_property
    def _balances(self) -> dict[str, bool]:
        return {}

    def quantity_title(self, name: str) -> str:
        label = self.quantities[name].statement.label
        return _with_members(label, name) if label else name

    def variable_title(self, name: str) -> str:
        """A family's label, with any members. A single variable keeps the name that formulas know it by."""
        family = self.layout.variables.family_of(name)
        if not (family and family.label):
            return name
        return " · ".join([family.label, *self.layout.variables.members_of(name)])

    def relabelled(self, text: str) -> str:
        """A message, with labels in place of the goals and constraints that it quotes."""

        def title(match: re.Match[str]) -> str:
            titles = {self.goal_title(match[1]), self.constraint_title(match[1])} - {match[1]}
            is_both = match[1] in self._goal_scopes and match[1] in self.layout.by_row
            return quote(titles.pop(), 120) if titles and not is_both else match[0]

        return re.sub("“([^“”]*)”", title, text)

    @cached_property
    def _goal_scopes(self) -> dict[str, list[Objective]]:
        """Every name that a goal's settings may have, and the objectives that it reaches."""
        scopes: dict[str, list[Objective]] = {}
        for o in self.objectives:
            ends = ["", *(f".{end}" for end in GOAL_ENDS if o.is_fuzzy)]
            for name in dict.fromkeys(base + end for base in (o.name, o.family) for end in ends):
                scopes.setdefault(name, []).append(o)
        return scopes

    def objectives_under(self, name: str) -> list[Objective]:
        return self._goal_scopes.get(name, [])

    def _goal_chain(self, goal: str) -> list[str]:
        objective = self.goals[goal]
        end = goal.removeprefix(objective.name)
        return list(dict.fromkeys([objective.family, objective.family + end, objective.name, goal]))

    def goal_preference(self, goal: str) -> GoalPreference:
        """Settings for `profit` reach `profit.low` and `profit[North]` too, unless those have their own."""
        return _merged(self.preferences.goals, self._goal_chain(goal)) or self.preferences.goal(goal)

    def goal_terms(self, goal: str) -> GoalPreference:
        """The same, with the best and worst that any points give."""
        chosen = self.goal_preference(goal)
        best, worst = chosen.limits
        return chosen.model_copy(update={"best": best, "worst": worst}) if chosen.points else chosen

    @cached_property
    def decision_scopes(self) -> dict[str, tuple[str, ...]]:
        """For each variable with settings, the names that they were given under: the widest first."""
        return self.layout.variables.reach(self.preferences.decisions)

    @cached_property
    def decisions(self) -> dict[str, DecisionPreference]:
        """The settings of each single variable that has any."""
        spread = _spread(self.preferences.decisions, self.decision_scopes)
        return self._with_amounts(spread, ("below", "above", "pin"), self.layout.variables)

    @cached_property
    def pins(self) -> dict[str, float]:
        return {name: own.pin for name, own in self.decisions.items() if own.pin is not None}

    def _with_amounts(self, settings: dict[str, S], sides: Sequence[str], names: Families) -> dict[str, S]:
        if not self.preferences.has_tolerance_tables:
            return settings
        return with_amounts(settings, sides, names, self.layout.scope, self.parse)

    def decision(self, variable: str) -> DecisionPreference:
        return self.decisions.get(variable) or self.preferences.decision(variable)

    def tolerance_path(self, variable: str, side: str) -> tuple[str, str, str]:
        """Where the variable's tolerance on that side is set: perhaps on its family, and not as an amount."""
        scopes = reversed(self.decision_scopes.get(variable, ()))
        paths = (("decisions", scope, key) for scope in scopes for key in tolerance_keys(side))
        is_set = (path for path in paths if getattr(self.preferences.decisions[path[1]], path[2]) is not None)
        return next(is_set, ("decisions", variable, side))

    @cached_property
    def soft_scopes(self) -> dict[str, tuple[str, ...]]:
        return self.layout.rows.reach(self.preferences.constraints)

    @cached_property
    def soft_rows(self) -> dict[str, ConstraintPreference]:
        """The settings of each single constraint that may be broken a little, with shares as amounts."""
        spread = _spread(self.preferences.constraints, self.soft_scopes)
        spread = self._with_amounts(spread, ("tolerance",), self.layout.rows)
        spread = {name: own.as_amount(self.layout.by_row[name].limit) for name, own in spread.items()}
        return {name: chosen for name, chosen in spread.items() if chosen.tolerance}

    def preferring(self, **overrides: Any) -> Problem:
        """This problem, with each keyword replacing that preference whole."""
        if not overrides:
            return self
        stated = self.preferences.stated() | respelled(
            overrides, bool(self.sets), bool(self.document.parameters)
        )
        return self.with_preferences(Preferences.read(stated, ("preferences",)))

    def _refuse_totals_of_alternatives(self) -> None:
        for name, chosen in self.preferences.decisions.items():
            key = next((key for key in ("total_min", "total_max") if getattr(chosen, key) is not None), "")
            for each in self.layout.variables.alternatives_in(name) if key else ():
                family = split_key(name)[0]
                raise InputError(
                    f"it would add up over {each}, whose members are alternatives",
                    f"Bound the total of one {each}, as {family}[{self.sets.members[each][0]}] does. Or "
                    f"write a constraint on sum({family}) for each {each}.",
                    f"the bound on the total of {quote(name)}",
                    path=("preferences", "decisions", name, key),
                )

    def with_preferences(self, preferences: Preferences) -> Problem:
        goals = Families("goal", Sets({}), (), self._goal_scopes)
        stated = {
            tightened_name(name) if self.sets and name not in goals.singles else name: chosen
            for name, chosen in preferences.goals.items()
        }
        resolved = {
            "goals": _resolve(stated, goals, "goals"),
            "decisions": _resolve(preferences.decisions, self.layout.variables, "decisions"),
            "constraints": _resolve(preferences.constraints, self.layout.rows, "constraints"),
        }
        document = self.document.model_copy(update={"preferences": preferences.model_copy(update=resolved)})
        problem = replace(self, document=document)
        problem._refuse_totals_of_alternatives()
        if preferences.has_tolerance_tables:
            _ = problem.decisions, problem.soft_rows  # a mistake in a table is refused now
        for goal, objective in problem.goals.items():
            try:
                problem.goal_preference(goal).check_fits(objective.direction)
            except InputError as error:
                key = next(name for name in reversed(problem._goal_chain(goal)) if name in resolved["goals"])
                raise error.at(
                    f"limits of goal {quote(goal)}", ("preferences", "goals", key, *error.path)
                ) from None
        return problem


def has_fuzzy(polynomial: Polynomial) -> bool:
    return Coefficient in set(map(type, polynomial.values()))


def _with_members(label: str, name: str) -> str:
    return " · ".join([label, *members_of(name)])


def _merged(settings: Mapping[str, S], scopes: Sequence[str]) -> S | None:
    merged: S | None = None
    for name in (name for name in scopes if name in settings):
        merged = settings[name] if merged is None else merged.under(settings[name])
    return merged


def _spread(settings: Mapping[str, S], chains: Mapping[str, tuple[str, ...]]) -> dict[str, S]:
    merged = {scopes: _merged(settings, scopes) for scopes in set(chains.values())}
    return {name: setting for name, scopes in chains.items() if (setting := merged[scopes]) is not None}


def _resolve(settings: Mapping[str, Any], names: Families, table: str) -> dict[str, Any]:
    resolved = {}
    for name, setting in settings.items():
        try:
            known = names.resolve(name)
            if known in resolved:
                raise InputError(f"{quote(known)} is given twice", "Remove one.")
        except InputError as error:
            raise error.at(f"preferences.{table}", ("preferences", table, name)) from None
        if any(value is not None for _, value in setting):
            resolved[known] = setting
    return resolved

"""From settled sentences and the people who decide to an ordinary problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.formats.tables.identity import unused
from fgpcore.formulas.sets import join_key, written_member
from fgpcore.model.problem import Problem
from fgpcore.model.usage import LEFT_OUT, unused_tables
from fgpcore.sentences.decisions import is_time
from fgpcore.sentences.formulas import Formulas
from fgpcore.sentences.reading import SentenceReading
from fgpcore.sentences.rule_formulas import with_rule
from fgpcore.sentences.rules import built_plainly, rules_of
from fgpcore.sentences.suggestions import suggested_rules
from fgpcore.sentences.totals import in_a_sentence, totals_of


class DecisionSlice(NamedTuple):
    """A decision, or its slice for one member of its first set."""

    decision: str
    member: str = ""


@dataclass
class Level:
    name: str
    decides: Sequence[DecisionSlice] = ()  # the top level also has whatever no other decides
    wants: dict[str, str] = field(default_factory=dict)  # totals, each with its direction
    each: str = ""  # a set: one decision maker for each member


class SentenceModel:
    """Raises InputError while a question is open."""

    def __init__(self, reading: SentenceReading) -> None:
        if count := len(reading.questions):
            raise InputError(
                "one question is open" if count == 1 else f"{count} questions are open",
                f"Answer {'it' if count == 1 else 'them'} to go on.",
            )
        self.reading, self.found = reading, reading.found
        self.tables = {own.name: own for own in reading.found.tables if own.name in reading.columns.tables}
        self.formulas = Formulas(reading)
        self.totals = totals_of(self.formulas)

    def may_be_rough(self, name: str) -> bool:
        """Say whether a table is used, holds plain numbers, and marks out no periods or places on a curve."""
        sentences = self.reading.sentences
        is_span = any((own.span and name in own.factors) or name == own.along for own in sentences.values())
        is_plain = all(isinstance(value, float) for value in self.tables[name].cells.values())
        return is_plain and not is_span and sentences[name].kind not in ("unused", "opening")

    def parts(self) -> dict[DecisionSlice, str]:
        """Return what a level can decide, each with its label."""
        labels = {name: own["label"] for name, own in self.formulas.variables.items()}
        parts = {DecisionSlice(name): label for name, label in labels.items()}
        for name, label in labels.items():
            parts |= {DecisionSlice(name, member): f"{label}: {member}" for member in self._members(name)}
        return parts

    def _members(self, decision: str) -> list[str]:
        return self.found.members(self.formulas.sets_of[decision][0])

    def guessed_level(self, number: int, count: int) -> Level:
        """The lowest level gets the last decision, and each level the next total."""
        sums = [key for key, total in self.totals.items() if not total.ratio_of]
        sides = {each.name: each.side for each in self.reading.decisions.each}
        decisions = [name for name in self.formulas.variables if sides.get(name, "deliver") != "deliver"]
        key, at = sums[(number - 1) % len(sums)], len(decisions) - 1 - (count - number)
        name = f"Level {number}" if number > 1 else "Head office" if count > 1 else "Planner"
        decides = [DecisionSlice(decisions[at])] if number > 1 and at > 0 else []
        return Level(name, decides, {key: self.totals[key].direction})

    def preset_level(self, number: int, count: int) -> Level:
        """Return the guessed level, without a wish whose direction the tables do not show."""
        level = self.guessed_level(number, count)
        return replace(
            level, wants={key: way for key, way in level.wants.items() if self.totals[key].is_evident}
        )

    def _with_the_rest(self, levels: Sequence[Level]) -> list[Level]:
        taken = [part for level in levels[1:] for part in level.decides]
        for at, part in enumerate(taken):
            if part in taken[:at] or (part.member and DecisionSlice(part.decision) in taken):
                raise InputError(
                    f"{quote(self.parts()[part])} is decided twice", "Give it to one level only."
                )
        rest: list[DecisionSlice] = []
        for key in (key for key in self.formulas.variables if DecisionSlice(key) not in taken):
            slices = [DecisionSlice(key, member) for member in self._members(key)]
            left = [part for part in slices if part not in taken]
            rest += [DecisionSlice(key)] if left == slices else left
        return [replace(levels[0], decides=rest), *levels[1:]]

    def shared_sets(self, level: Level) -> list[str]:
        """Return those for each of whose members the level could have a decision maker."""
        parts = [
            *(set() if part.member else set(self.formulas.sets_of[part.decision]) for part in level.decides),
            *(set(self.totals[key].sets) for key in level.wants),
        ]
        untimed = (
            name
            for name in self.found.sets
            if not is_time(self.found, name) and name not in self.formulas.spread.sets
        )
        return [name for name in untimed if parts and all(name in sets for sets in parts)]

    def people(self, levels: Sequence[Level]) -> list[str]:
        said, labels = [], self.parts()
        for level in self._with_the_rest(levels):
            decides = listing(in_a_sentence(labels[part]) for part in level.decides)
            wants = listing(
                f"{in_a_sentence(self.totals[key].label)} {'high' if way == 'maximize' else 'low'}"
                for key, way in level.wants.items()
            )
            who = f"Each {level.each}" if level.each else level.name
            said.append(
                f"{who} decides {decides}, and wants {wants}." if decides else f"{who} wants {wants}."
            )
        return said

    def sentences(self) -> list[str]:
        return [*self.reading.settled(), *(f"{text}." for text in self.formulas.said)]

    def unused(self, problem: Problem) -> dict[str, str]:
        """Return why each column is not used, by its label. A rule may have taken some up."""
        idle = unused_tables(problem)
        taken_up = {self.reading.columns.label(name) for name in self.tables if name not in idle}
        return {label: why for label, why in self.reading.unused.items() if label not in taken_up}

    def in_words(self, problem: Problem) -> list[str]:
        return [*self.sentences(), *(f"{text}." for text in rules_of(problem).values())]

    def problem(self, title: str, levels: Sequence[Level] = ()) -> Problem:
        """With no levels, one planner wants the main total."""
        levels = levels or [self.guessed_level(1, 1)]
        for level in (level for level in levels if not level.wants):
            raise InputError(
                f"{level.name or 'a level'} wants nothing", "Give each level a total to care about."
            )
        levels, formulas, quantities = self._with_the_rest(levels), self.formulas, dict[str, Any]()
        for key in (key for key, total in self.totals.items() if not total.ratio_of):
            self._quantity(key, "", quantities)
        self._by_outcome(quantities)
        labels = {self.reading.columns.label(name) for name in self.tables}
        description = [*self.people(levels), *self.sentences()]
        if left_out := [label for label in self.reading.unused if label not in labels]:
            description.append(f"{LEFT_OUT}{listing(left_out, 30)}.")
        data = {
            "title": title,
            "description": " ".join(description),
            "sets": formulas.sets,
            "parameters": formulas.parameters,
            "variables": {
                join_key(name, formulas.sets_of[name]): v for name, v in formulas.variables.items()
            },
            "decision_makers": [
                self._maker(level, levels[:at], quantities) for at, level in enumerate(levels)
            ],
            "quantities": quantities,
            "constraints": formulas.constraints,
            "preferences": {"reading": "expected", "limits": "payoff"},
        }
        problem = built_plainly(data)
        for rule in suggested_rules(problem) if self.reading.applies_rules else ():
            problem = with_rule(problem, rule)
        return problem

    def _quantity(self, key: str, each: str, quantities: dict[str, Any]) -> str:
        """Add a total to the quantities, for everyone or for each member of a set, and return its formula."""
        total, taken = self.totals[key], self.formulas.taken
        if total.ratio_of:
            return " / ".join(self._quantity(part, each, quantities) for part in total.ratio_of)
        name = f"{key}_by_{each}" if each else f"total_{key}" if key in taken else key
        name = unused(name, [*taken, *(other for other in self.totals if other != key)])
        entry = {
            "formula": self.formulas.spread.expected(total.formula),
            "label": self._label(key),
            "unit": total.unit,
        }
        quantities[join_key(name, [each] if each else [])] = entry
        return name

    def _label(self, key: str) -> str:
        total = self.totals[key]
        is_mean = self.formulas.spread.sets_in(total.formula)
        return f"Expected {in_a_sentence(total.label)}" if is_mean else total.label

    def _by_outcome(self, quantities: dict[str, Any]) -> None:
        """Add the main total as it turns out in each outcome."""
        key, total = next(iter(self.totals.items()))
        if sets := self.formulas.spread.sets_in(total.formula):
            name = unused(f"{key}_in_{sets[0]}", self.formulas.taken)
            entry = {"formula": total.formula, "label": total.label, "unit": total.unit}
            quantities[join_key(name, sets)] = entry

    def _maker(self, level: Level, above: Sequence[Level], quantities: dict[str, Any]) -> dict[str, Any]:
        maker: dict[str, Any] = {"each": level.each} if level.each else {"name": level.name}
        for key, direction in level.wants.items():
            total, earlier = self.totals[key], sum(key in other.wants for other in above)
            goal = {
                "formula": self._quantity(key, level.each, quantities),
                "label": self._label(key),
                "unit": total.unit,
            }
            maker.setdefault(direction, {})[f"{key}_{earlier + 1}" if earlier else key] = goal
        return maker | {"controls": [self._control(part) for part in level.decides]}

    def _control(self, part: DecisionSlice) -> str:
        name, others = part.decision, self.formulas.sets_of[part.decision][1:]
        return f"{name}[{', '.join([written_member(part.member), *others])}]" if part.member else name

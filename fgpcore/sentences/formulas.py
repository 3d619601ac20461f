"""Turns settled sentences into variables, constraints and the terms of totals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fgpcore.basics.errors import listing
from fgpcore.formats.tables.found import FoundTable
from fgpcore.formats.tables.identity import unused
from fgpcore.formulas.sets import join_key, written_member
from fgpcore.model.cells import nested
from fgpcore.model.chances import adds_up_to_one
from fgpcore.sentences.decisions import DecisionFamily, FlowBalance, Sets, numbers_in, spoken
from fgpcore.sentences.reading import SentenceReading
from fgpcore.sentences.sentence import LIMITS, TERMS, UNUSED, Sentence
from fgpcore.sentences.units import Unit
from fgpcore.sentences.waiting import Spread

_SIGNS = {"most": "<=", "least": ">=", "exactly": "="}
_NEEDS = ("least", "exactly", "closing", "lot")


class TotalTerm(NamedTuple):
    kind: str  # a key of TERMS
    table: FoundTable
    formula: str
    sets: frozenset[str]  # of its variables


class Formulas:
    def __init__(self, reading: SentenceReading) -> None:
        self.reading, self.decisions, self.tables = reading, reading.decisions, reading.columns.tables
        self.sentences = {name: own for name, own in reading.sentences.items() if own.decision}
        self.unit = reading.evidence.unit
        self.parameters: dict[str, Any] = {}
        self.variables: dict[str, dict[str, Any]] = {}
        self.sets_of: dict[str, Sets] = {}  # of each variable
        self.constraints: dict[str, dict[str, str]] = {}
        self.terms: list[TotalTerm] = []
        self.said: list[str] = []  # the sentences that no column has
        self.taken = [*reading.found.sets, *(own.name for own in reading.found.tables)]
        self.taken += [decision.name for decision in self.decisions.each]
        self._zero_when_empty = set(reading.zero_when_empty)
        self._waiting = set(reading.waiting)
        self.sets: dict[str, Any] = dict(reading.found.sets)
        self._add_decisions()
        self._close_gaps()
        for balance in self.decisions.balances:
            self._add_balance(balance)
        for name, sentence in self.sentences.items():
            self._add(self.tables[name], sentence)
        self._add_implied()
        self.parameters = dict(self._tables()) | self.parameters
        waiting = {name: sets for name, sets in self.sets_of.items() if name in self._waiting}
        self.spread = Spread(reading.found, reading.outcomes, waiting)
        if reading.outcomes:
            self._add_outcomes()

    def _add_outcomes(self) -> None:
        spread = self.spread
        for own in self.reading.outcomes:
            chances: str | list[float] = own.table.name if own.table else list(own.chances.values())
            if own.table and not adds_up_to_one([own.total]):
                name, chances = own.table.name, self.name("chance")
                self.parameters[join_key(chances, [own.set])] = f"{name}/sum({name}, over {own.set})"
            self.sets[own.set] = {"members": list(own.chances), "chances": chances}
        for name, entry in self.variables.items():
            if name in spread.waiting:
                self.sets_of[name] += spread.sets
            else:
                self.variables[name] = spread.settled_early(entry)
        self.constraints = dict(spread.row(key, entry) for key, entry in self.constraints.items())
        if varying := [self.reading.columns.label(name) for name in self.tables if spread.sets_in(name)]:
            names = spoken(spread.sets)
            self.said.append(f"{listing(varying)} {'depend' if varying[1:] else 'depends'} on the {names}")
            self.said.append(f"Limits hold for every {names}, and totals are expected values")

    def name(self, wanted: str) -> str:
        self.taken.append(unused(wanted, self.taken))
        return self.taken[-1]

    def _about(self, decision: DecisionFamily, *kinds: str) -> dict[str, Sentence]:
        return {n: s for n, s in self.sentences.items() if s.decision == decision.name and s.kind in kinds}

    def _add_decisions(self) -> None:
        spoken_of = {sentence.decision for sentence in self.sentences.values()}
        for decision in self.decisions.each:
            is_idle = decision.side == "stock" and decision.name not in spoken_of
            if decision.parts or (is_idle and not self.reading.keeps_stock):
                continue
            entry: dict[str, Any] = {"label": decision.label, "unit": self.unit}
            entry |= {"label": self.decisions.curves.places.label} if self.decisions.curves else {}
            entry |= {"integer": self.decisions.kind == "whole", "binary": self.decisions.kind == "binary"}
            if decision.side == "stock":
                opening = self._about(decision, "opening")
                self._zero_when_empty |= opening.keys()
                entry["initial"] = " + ".join(_scaled(name, own) for name, own in opening.items()) or 0.0
            if decision.ends:
                priced = self._about(decision, *TERMS).items()
                names = (name for key, own in priced if own.kind != "adds" for name in (key, *own.factors))
                grids = [name for name in names if set(decision.ends) <= set(self.tables[name].sets)]
                entry["where"] = " and ".join(_filled(self.tables[name]) for name in grids)
                if any(self.reading.columns.gaps(self.tables[name]) for name in grids):
                    self.said.append(
                        f"Nothing is {decision.done} where {self.tables[grids[0]].label} is empty"
                    )
            self.variables[decision.name], self.sets_of[decision.name] = entry, decision.sets

    def _close_gaps(self) -> None:
        for name in sorted(self.reading.closed_when_empty):
            for variable in self.decisions[self.sentences[name].decision].variables:
                conditions = [self.variables[variable].get("where"), _filled(self.tables[name])]
                self.variables[variable]["where"] = " and ".join(filter(None, conditions))

    def _add_row(self, name: str, sets: Sets, formula: str, label: str, **rest: str) -> None:
        taken = [key.partition("[")[0] for key in self.constraints]
        self.constraints[join_key(unused(name, taken), sets)] = {"formula": formula, "label": label, **rest}

    def _add_balance(self, balance: FlowBalance) -> None:
        stock, formula = balance.stock, f"{balance.comes} = {balance.leaves}"
        text = (
            f"What comes to each {spoken([balance.place])}, or is made there,"
            if balance.place
            else "What is made"
        )
        text += " is delivered" if self.decisions.shape == "time" else " leaves it"
        if stock in self.variables:
            formula = f"{stock}[{self.decisions.period} - 1] + {formula} + {stock}"
            text += " or is stored" + (
                ", with none in stock at the start" if not self.variables[stock]["initial"] else ""
            )
        self._add_row(f"{balance.place}_balance".strip("_"), balance.sets, formula, "Balance", unit=self.unit)
        self.said.append(text)

    def _sum(
        self, decision: DecisionFamily, factors: Sequence[str] = (), rows: Sets = (), tail: str = ""
    ) -> str:
        """Return the decision times the factors, added over whatever the rows leave free."""
        parts, used = [], [name for name in factors if name in self.tables and rows]
        curves = self.decisions.curves
        if curves and (heights := next((name for name in factors if name in curves.heights), "")):
            curve = f"curve({decision.name}, {curves.places.name}, {heights}, {curves.places.sets[1]})"
            product = "*".join([*(name for name in factors if name not in ("", heights)), curve])
            return product if set(decision.sets) <= set(rows) else f"sum({product})"
        for name in decision.variables:
            product = "*".join([*filter(None, factors), name])
            sets = {*self.sets_of[name], *(each for own in used for each in self.tables[own].sets)}
            parts.append(product if sets <= set(rows) and not tail else f"sum({product}{tail})")
        return " + ".join(parts)

    def _add(self, table: FoundTable, sentence: Sentence) -> None:
        decision, number = self.decisions[sentence.decision], _scaled(table.name, sentence)
        rows = (*self.reading.columns.sets_of(table, decision), *sentence.each)
        if sentence.kind in TERMS:
            sets = frozenset.intersection(*(frozenset(self.sets_of[name]) for name in decision.variables))
            self.terms.append(
                TotalTerm(sentence.kind, table, self._sum(decision, [number, sentence.by]), sets)
            )
        elif sentence.kind in LIMITS:
            self._add_limit(table, sentence, rows)
        elif sentence.kind == "once":
            self._add_switch(table, sentence, rows)
        elif sentence.kind == "lot":
            amount, where = self._sum(decision, rows=rows), _filled(table) if table.sets else ""
            self._add_row(
                table.name, rows, f"max(-({amount}), {amount} - {number}) >= 0", table.label, where=where
            )
        elif sentence.kind == "closing":
            rows = tuple(name for name in decision.sets if name != self.decisions.period)
            formula = f"{decision.name}[{self.decisions.period} = last] >= {number}"
            self._add_row(table.name, rows, formula, table.label, where=_filled(table) if table.sets else "")
        elif sentence.kind == "net":
            self._zero_when_empty.add(table.name)
            self._add_row(
                table.name, rows, f"{decision.name} - {self.decisions.each[1].name} = {number}", "Net"
            )

    def _add_limit(self, table: FoundTable, sentence: Sentence, rows: Sets) -> None:
        is_marks = set(table.cells.values()) <= {0.0, 1.0} and self.decisions.kind == "binary"
        is_demand = sentence.kind != "most" and self.decisions[sentence.decision].side == "deliver"
        if is_demand or (is_marks and sentence.kind == "most" and len(table.sets) > 1):
            self._zero_when_empty.add(table.name)
        conditions = [_filled(table)] if table.sets and table.name not in self._zero_when_empty else []
        outer = [name for name in rows if name not in self.decisions.sets]
        unit = Unit.of(table).of_what if sentence.times == 1 else ""
        for (name, member), own in self.reading.rows.items():
            if name == table.name:
                conditions.append(f"{outer[0]} != {written_member(member)}")
            if name == table.name and own != UNUSED:
                rest = tuple(each for each in rows if each not in outer)
                formula = self._limit(f"{name}[{outer[0]} = {written_member(member)}]", own, rest)
                self._add_row(f"{name}_row", rest, formula, f"{table.label}: {member}")
        if sentence.is_by_row:
            return
        formula = self._limit(table.name, sentence, rows)
        self._add_row(table.name, rows, formula, table.label, unit=unit, where=" and ".join(conditions))

    def _limit(self, limit: str, sentence: Sentence, rows: Sets) -> str:
        decision, tail, limit = self.decisions[sentence.decision], "", _scaled(limit, sentence)
        if not sentence.divides and not sentence.along:
            self._zero_when_empty |= {sentence.by} - self.sentences.keys()
        if span := sentence.span:
            after, before = f"{span.start} <= {rows[0]}", f"{rows[0]} <{'=' * span.covers_end} {span.end}"
            overnight = f"{span.end} < {span.start} and ({after} or {before})"
            tail = f", where ({after} and {before}) or ({overnight})"
        if sentence.is_share:
            mixed = [name for name in decision.sets if (name not in rows if sentence.by else name in rows)]
            whole = mixed if sentence.by else [*mixed, *(name for name in decision.sets if name not in rows)]
            limit += f"*sum({decision.name}, over {', '.join(whole)})" if whole else f"*{decision.name}"
        by = f"1/{sentence.by}" if sentence.divides else sentence.by
        return f"{self._sum(decision, [by], rows, tail)} {_SIGNS[sentence.kind]} {limit}"

    def _add_switch(self, table: FoundTable, sentence: Sentence, rows: Sets) -> None:
        decision, switch = self.decisions[sentence.decision], self.name("open")
        self.variables[switch], self.sets_of[switch] = {"label": "Which are in use", "binary": True}, rows
        self._waiting |= {switch} if table.name in self._waiting else set()
        grids = self.variables.get(decision.name, {}).get("where", "")
        if grids and set(decision.sets) <= set(rows):
            self.variables[switch]["where"] = grids
        elif table.name in self.reading.closed_when_empty:
            self.variables[switch]["where"] = _filled(table)
        self.terms.append(
            TotalTerm("costs", table, f"sum({_scaled(table.name, sentence)}*{switch})", frozenset(rows))
        )
        amount = self._sum(decision, rows=rows)
        if self.decisions.kind == "binary":
            self._add_row("in_use", decision.sets, f"{decision.name} <= {switch}", "In use", where=grids)
        elif bound := self._all_demand():
            self._add_row("in_use", rows, f"{amount} <= {bound}*{switch}", "In use")
        else:  # the solver derives a bound from the other limits
            self._add_row("in_use", rows, f"min({amount}, 1 - {switch}) <= 0", "In use")

    def _all_demand(self) -> str:
        """Name the sum of all demand, if no best plan makes more than that."""
        needs = {name: own for name, own in self.sentences.items() if own.kind in _NEEDS}
        is_worth_more = any(own.kind in ("earns", "scores", "net") for own in self.sentences.values())
        if len(needs) != 1 or is_worth_more:
            return ""
        ((name, own),) = needs.items()
        if (
            self.decisions[own.decision].side != "deliver"
            or own.factors
            or own.each
            or not self.tables[name].sets
        ):
            return ""
        demand = _scaled(name, own)
        if outcomes := Spread(self.reading.found, self.reading.outcomes, {}).sets_in(name):
            demand = f"max({demand}, over {', '.join(outcomes)})"
        self.parameters[total := self.name("all_demand")] = f"sum({demand})"
        return total

    def _add_implied(self) -> None:
        main, sentences = self.decisions.each[0], self.sentences.values()
        for name, kind in self.reading.ones.items():
            if kind:
                self._add_row(
                    f"each_{name}", (name,), f"sum({main.name}) {_SIGNS[kind]} 1", f"One for each {name}"
                )
        for member in map(written_member, self.reading.relays):
            lane = self.decisions.each[-1]
            formula = f"{main.name}[{lane.ends[0]} = {member}] = sum({lane.name}[{lane.ends[1]} = {member}])"
            self._add_row("passed_on", main.sets[1:], formula, f"Passed on at {member}")
        if any(own.along for own in sentences) and (curves := self.decisions.curves):
            self.said.append(f"{curves.places.label} stays between each curve's first point and its last")
        has_size = any(
            own.kind == "earns" or (own.kind in ("least", "exactly") and not own.is_share)
            for own in (*sentences, *self.reading.rows.values())
        )
        if any(own.is_share for own in sentences) and not has_size:
            self._add_row("whole", (), f"sum({main.name}) = 1", "The whole mix")
            self.said.append("The amounts add up to 1")

    def _tables(self) -> Iterator[tuple[str, Any]]:
        chances = {own.table.name: own.table for own in self.reading.outcomes if own.table}
        for table in (chances.get(own.name, own) for own in numbers_in(self.reading.found)):
            name, sentence = table.name, self.sentences.get(table.name)
            decision = self.decisions[sentence.decision] if sentence else None
            sets = self.reading.columns.sets_of(table, decision) if decision else table.sets
            empty = {"empty": 0.0} if name in self._zero_when_empty else {}
            entry = {"values": nested(table.cells)} | empty if sets else table.cells[()]
            yield join_key(name, sets), entry
        members = [set(self.reading.found.members(name)) for name in self.reading.found.sets]
        for table in (table for table in self.reading.found.tables if table.holds_labels and table.sets):
            if any(set(table.cells.values()) <= own for own in members):
                yield table.title, {"values": nested(table.cells)}


def _filled(table: FoundTable) -> str:
    """Return the condition that its cell is filled. The bare name of a table of 0 and 1 reads in two ways."""
    values = set(table.cells.values())
    return f"({table.name} and {table.name} >= 0)" if 0 in values and values <= {0.0, 1.0} else table.name


def _scaled(name: str, sentence: Sentence) -> str:
    return name if sentence.times == 1 else f"{sentence.times:.15g}*{name}"

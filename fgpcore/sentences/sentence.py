"""One sentence about a column, its wording, and all those that a column's sets allow."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from fgpcore.basics.numbers import short
from fgpcore.formats.tables.found import Found, FoundTable
from fgpcore.sentences.decisions import DecisionFamily, Decisions, Sets, numbers_in, root_of, spoken
from fgpcore.sentences.headings import LIMIT_MEANINGS, meaning_of

LIMITS = {"most": "at most", "least": "at least", "exactly": "exactly"}
TERMS = {
    "costs": "costs {}",
    "earns": "earns {}",
    "scores": "scores {}, and more is better",
    "adds": "adds {} to a total of its own",
}
_ALONG_A_CURVE = {
    "costs": ("is a cost", "each unit of it costs {}"),
    "earns": ("is a gain", "each unit of it earns {}"),
    "scores": ("more is better", ""),
    "adds": ("adds to a total of its own", ""),
}
_MOST_FACTORS = 16


class Span(NamedTuple):
    """The columns that say from which period to which each shift works."""

    start: str
    end: str
    covers_end: bool


class Sentence(NamedTuple):
    kind: str  # a key of LIMITS or TERMS; or once, lot, opening, closing, net, factor or unused
    decision: str = ""
    by: str = ""  # a table that multiplies the decision
    each: Sets = ()  # the sets that it holds for, besides the column's own
    is_share: bool = False
    times: float = 1.0  # converts the column's unit
    span: Span | None = None
    divides: bool = False  # `by` is a speed, such as tonnes an hour
    is_by_row: bool = False  # each row limits something else, and has a sentence of its own
    along: str = ""  # a table of places: this column, or else `by`, holds the heights of a curve through them

    @property
    def factors(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.by, self.along, *(self.span or ())[:2])))


UNUSED, FACTOR = Sentence("unused"), Sentence("factor")


class DataColumns:
    """A planner's columns of numbers, as they stand to one choice of decisions."""

    def __init__(self, found: Found, decisions: Decisions) -> None:
        self.found, self.decisions = found, decisions
        self.tables = {table.name: table for table in numbers_in(found)}

    def sets_of(self, table: FoundTable, decision: DecisionFamily) -> Sets:
        """Return its sets as the decision names them: a town's demand is that of the town shipped to."""
        names = {root_of(self.found, name): name for name in decision.sets}
        own = tuple(name if name in decision.sets else names.get(name, name) for name in table.sets)
        return own if len(set(own)) == len(own) else table.sets

    def fits(self, table: FoundTable, decision: DecisionFamily) -> bool:
        sets = set(self.sets_of(table, decision))
        is_of_one_end = decision.side == "lane" and len(sets & set(decision.ends)) == 1
        return sets <= set(decision.sets) and not is_of_one_end

    def gaps(self, table: FoundTable) -> int:
        """Count its empty cells."""
        return math.prod(len(self.found.members(name)) for name in table.sets) - len(table.cells)

    def fitting(self, table: FoundTable) -> list[DecisionFamily]:
        return [decision for decision in self.decisions.each if self.fits(table, decision)]

    def is_of_a_curve(self, table: FoundTable) -> bool:
        return self.decisions.curves is not None and self.decisions.curves.holds(table)

    def rates(self, decision: DecisionFamily) -> list[FoundTable]:
        """Return the columns that could put a price on a curve's height."""
        fitting = (table for table in self.tables.values() if self.fits(table, decision))
        return [table for table in fitting if meaning_of(table) not in LIMIT_MEANINGS][:_MOST_FACTORS]

    def factors(self, table: FoundTable, decision: DecisionFamily) -> list[FoundTable]:
        """Return the columns that could say how much of this one a unit of the decision uses."""
        outer = set(self.sets_of(table, decision)) - set(decision.sets)
        others = (
            other for other in self.tables.values() if other is not table and not self.is_of_a_curve(other)
        )
        linking = []
        for other in others:
            own, is_of_the_decision = (
                set(other.sets) - set(decision.sets),
                set(other.sets) & set(decision.sets),
            )
            if own == outer == set() or (is_of_the_decision and own and (own <= outer or not outer)):
                linking.append(
                    (own != outer, not outer and meaning_of(other) in LIMIT_MEANINGS and not own, other)
                )
        linking.sort(key=lambda each: each[1::-1])
        exact = [other for is_loose, _, other in linking if not is_loose]
        return (exact if outer and exact else [other for *_, other in linking])[:_MOST_FACTORS]

    def further_sets(self, table: FoundTable, decision: DecisionFamily, by: str) -> Sets:
        """Return the sets that only the factor runs over, as the seasons of a crop's need for water."""
        return tuple(name for name in self.tables[by].sets if name not in (*table.sets, *decision.sets))

    def spans(self, table: FoundTable, decision: DecisionFamily) -> list[Span]:
        """Return the pairs of the decision's columns that could mark out this one's numbered periods."""
        if len(table.sets) != 1 or table.sets[0] in decision.sets:
            return []
        members = self.found.members(table.sets[0])
        if not all(map(str.isdecimal, members)) or self.decisions.shape != "plain" or decision.ends:
            return []
        periods = range(min(map(int, members)) - 1, 2 * max(map(int, members)) + 2)
        own = (other for other in self.tables.values() if other.sets == decision.sets)
        marks = [other.name for other in own if all(value in periods for value in other.cells.values())][:3]
        pairs = ((start, end) for at, start in enumerate(marks) for end in marks[at + 1 :])
        return [Span(*pair, covers_end) for pair in pairs for covers_end in (False, True)]

    def sentences(self, table: FoundTable) -> list[Sentence]:
        """Return all that could be said of a column, the plainest first."""
        said = list(self._along_curves(table))
        if not self.is_of_a_curve(table):
            said += [each for decision in self.decisions.each for each in self._sentences(table, decision)]
        plain = [each for each in said if not (each.factors or each.is_share or each.is_by_row)]
        return [*plain, *(each for each in said if each not in plain), UNUSED]

    def _along_curves(self, table: FoundTable) -> Iterator[Sentence]:
        curves, decision = self.decisions.curves, self.decisions.each[0]
        if curves is None:
            return
        name, along = decision.name, curves.places.name
        if table.name in curves.heights:
            yield from (Sentence(kind, name, along=along) for kind in TERMS)
            for rate in self.rates(decision):
                yield from (Sentence(kind, name, rate.name, along=along) for kind in ("costs", "earns"))
        elif self.fits(table, decision):
            yield from (Sentence(kind, name, by, along=along) for by in curves.heights for kind in LIMITS)

    def _sentences(self, table: FoundTable, decision: DecisionFamily) -> Iterator[Sentence]:
        name, sets, period = decision.name, self.sets_of(table, decision), self.decisions.period
        lacking = tuple(each for each in decision.sets if each not in sets)
        every, fits = [other.name for other in self.factors(table, decision)], self.fits(table, decision)
        factors = [by for by in every if not self.further_sets(table, decision, by)]
        by_period = [(period,)] if period in lacking else []
        by_lane = [(*decision.ends, *each) for each in (*by_period, ()) if set(decision.ends) <= set(lacking)]
        ways = list(dict.fromkeys([*by_period, (), *((each,) for each in lacking), lacking, *by_lane]))
        if fits:
            yield from (Sentence(kind, name) for kind in TERMS)
            yield from (Sentence(kind, name, each=each) for each in ways for kind in LIMITS)
            if decision.side == "stock" and period not in sets:
                yield from (Sentence("opening", name), Sentence("closing", name))
            elif decision.side not in ("stock", "deliver"):
                yield from (Sentence("once", name, each=each) for each in ways if sets or each)
                yield Sentence("lot", name, each=lacking)
            if self.decisions.shape == "network" and decision.side == "make" and not lacking:
                yield Sentence("net", name)
            rates = [by for by in factors if meaning_of(self.tables[by]) not in LIMIT_MEANINGS]
            if decision.side != "stock":
                yield from (Sentence(kind, name, by) for by in rates for kind in ("costs", "earns"))
                each = tuple(name for name in lacking if name == period)
                yield from (
                    Sentence("most", name, by, each, divides=True) for by in rates if self.tables[by].sets
                )
        elif len(set(sets) - self.decisions.sets) == 1 and decision == self.decisions.each[0]:
            for each in (*by_period, ()):
                yield from (Sentence(kind, name, each=each, is_by_row=True) for kind in LIMITS)
        if decision.side == "amount":
            for by in [*factors, *[""] * (fits and bool(sets))]:
                yield from (Sentence(kind, name, by, is_share=True) for kind in LIMITS)
        if fits or not set(sets) <= set(decision.sets):
            for each in (*by_period, ()):
                yield from (Sentence(kind, name, by, each) for by in every for kind in LIMITS)
            for by in (by for by in every if by not in factors):
                each = self.further_sets(table, decision, by)
                yield from (Sentence(kind, name, by, each) for kind in LIMITS)
        yield from (Sentence("least", name, span=span) for span in self.spans(table, decision))

    def text(self, table: FoundTable, sentence: Sentence, member: str = "") -> str:
        """`member` narrows a limit to one row of its column."""
        label = f"{table.label} of {member}" if member else self.label(table.name)
        if sentence.kind in ("unused", "factor"):
            return f"{label} is {'not used' if sentence.kind == 'unused' else 'part of another sentence'}"
        decision, by = self.decisions[sentence.decision], sentence.by and self.label(sentence.by)
        label += f" × {short(sentence.times, 6)}" if sentence.times != 1 else ""
        rows = (*(() if member else self.sets_of(table, decision)), *sentence.each)
        for_each = f"for each {spoken(rows)}" if rows else "in all"
        what = "The amount" if decision.side == "amount" else f"What is {decision.done}"
        what = "The number" if self.decisions.kind != "amount" else what
        if sentence.along:
            curve = f"a curve of {self.label(sentence.along)}"
            if sentence.kind in LIMITS:
                return f"{by}, on {curve}, comes to {LIMITS[sentence.kind]} {label}, {for_each}"
            meaning = _ALONG_A_CURVE[sentence.kind][bool(by)].format(by)
            return f"{label} follows {curve} through these points, and {meaning}"
        if sentence.kind in TERMS:
            unit = f"Each unit {decision.done}"
            if decision.side == "amount":
                unit = "Each yes" if self.decisions.kind == "binary" else "Each unit"
            return f"{unit} {TERMS[sentence.kind].format(f'{label} × {by}' if by else label)}"
        if sentence.span:
            start, end = self.label(sentence.span.start), self.label(sentence.span.end)
            until = "through" if sentence.span.covers_end else "until just before"
            return f"Those who work from {start} {until} {end} are at least {label}, {for_each}"
        if sentence.kind in LIMITS:
            limit = f"{LIMITS[sentence.kind]} {label}, {for_each}"
            if sentence.is_by_row:
                return f"What is used or brought is {limit}, by a column for each row"
            if sentence.is_share:
                return f"The mix's average {by} is {limit}" if by else f"The share of the whole is {limit}"
            if by and not self.fits(self.tables[sentence.by], decision):
                return f"What is used or brought, by the table {by}, is {limit}"
            sign = "÷" if sentence.divides else "×"
            return f"{what} {sign} {by} comes to {limit}" if by else f"{what} is {limit}"
        return {
            "once": f"Anything {decision.done} at all costs {label} once, {for_each}",
            "lot": f"{what} is either 0, or at least {label}, {for_each}",
            "opening": f"{what} at the start is {label}",
            "closing": f"{what} at the end is at least {label}",
            "net": f"What leaves each {spoken(rows)}, less what arrives, is {label}",
        }[sentence.kind]

    def label(self, name: str) -> str:
        """Return a column's heading, with its sets where two share a heading."""
        table = self.tables[name]
        twins = [other for other in self.tables.values() if other.label == table.label and other is not table]
        if any(other.sets == table.sets for other in twins):
            return name
        return f"{table.label} by {spoken(table.sets)}" if twins and table.sets else table.label

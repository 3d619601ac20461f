"""What could be decided, given only the sets that the tables run over."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fgpcore.basics.errors import listing
from fgpcore.basics.periods import TIME_WORDS, period_of
from fgpcore.formats.tables.found import Found, FoundTable
from fgpcore.formats.tables.identity import unused

Kind = Literal["amount", "whole", "binary"]
Sets = tuple[str, ...]
_MOST_SETS, _MOST_STAGES = 9, 4
_KINDS: dict[Kind, str] = {"amount": "Any amount", "whole": "A whole number", "binary": "Yes or no"}
_WORDS = {  # a decision's label, and what is done to a unit of it
    "make": ("Output", "made"),
    "lane": ("Shipments", "shipped"),
    "through": ("Throughput", "passed on"),
    "deliver": ("Deliveries", "delivered"),
    "stock": ("Stock", "in stock"),
    "amount": ("Amounts", "chosen"),
}


class DecisionFamily(NamedTuple):
    name: str
    side: str  # a key of _WORDS
    sets: Sets
    ends: Sets = ()  # of a lane, or of a pair
    parts: tuple[str, ...] = ()  # the lanes that it only adds up
    where: str = ""  # tells it from others of its side, as "from plant to depot" does

    @property
    def label(self) -> str:
        return f"{_WORDS[self.side][0]} {self.where}".strip()

    @property
    def done(self) -> str:
        return f"{_WORDS[self.side][1]} {self.where}".strip()

    @property
    def variables(self) -> tuple[str, ...]:
        return self.parts or (self.name,)


class FlowBalance(NamedTuple):
    """What comes to a place leaves it, or goes into its stock."""

    place: str
    sets: Sets
    comes: str
    leaves: str
    stock: str = ""


class Curves(NamedTuple):
    """Points for each member: a table of the decision's amounts, and those of what it then comes to."""

    places: FoundTable
    heights: tuple[str, ...]

    def holds(self, table: FoundTable) -> bool:
        return table.name in (self.places.name, *self.heights)


@dataclass(frozen=True)
class Decisions:
    text: str
    shape: Literal["flow", "network", "time", "plain"]
    kind: Kind
    each: tuple[DecisionFamily, ...]
    balances: tuple[FlowBalance, ...] = ()
    period: str = ""
    curves: Curves | None = None

    def __getitem__(self, name: str) -> DecisionFamily:
        return next(decision for decision in self.each if decision.name == name)

    @property
    def sets(self) -> frozenset[str]:
        return frozenset(name for decision in self.each for name in decision.sets)


def numbers_in(found: Found) -> list[FoundTable]:
    return [table for table in found.tables if not table.holds_labels]


def root_of(found: Found, name: str) -> str:
    entry = found.sets[name]
    return entry if isinstance(entry, str) else name


def is_time(found: Found, name: str) -> bool:
    members = found.members(name)
    return name in TIME_WORDS or (bool(period_of(members)) and not all(map(str.isdecimal, members)))


def spoken(names: Sequence[str]) -> str:
    return listing(name.replace("_", " ") for name in names)


def possible_decisions(found: Found) -> list[Decisions]:
    """Return them with the most usual first."""
    search = _DecisionSearch(found)
    return list(
        {each.text: each for each in (*search.flows(), *search.over_time(), *search.plain())}.values()
    )


class _DecisionSearch:
    def __init__(self, found: Found) -> None:
        self.found, self.taken = found, [*found.sets, *(table.name for table in found.tables)]
        self.shapes = list(dict.fromkeys(table.sets for table in numbers_in(found) if table.sets))
        self.sets = list(dict.fromkeys(name for shape in self.shapes for name in shape))[:_MOST_SETS]
        self.periods = [name for name in self.sets if is_time(found, name)]
        # Headings 1, 2, 3 are called periods for want of a name, but beside other periods they are shifts.
        if any(set(name.split("_")) & set(TIME_WORDS) for name in self.sets if name != "period"):
            self.periods = [name for name in self.periods if name != "period" or not self._is_counted(name)]

    def _is_counted(self, name: str) -> bool:
        return all(map(str.isdecimal, self.found.members(name)))

    def _name(self, wanted: str) -> str:
        return unused(wanted, self.taken)

    def _are_linked(self, *sets: str) -> bool:
        return any(set(sets) <= set(shape) for shape in self.shapes)

    def flows(self) -> Iterator[Decisions]:
        places = [name for name in self.sets if name not in self.periods]
        pairs = (pair for shape in self.shapes for pair in itertools.combinations(shape, 2))
        chains: list[Sets] = [pair for pair in pairs if set(pair) <= set(places)]
        chains = list(dict.fromkeys([*chains, *(chain[::-1] for chain in chains)]))
        for chain in chains:  # the list grows as it is read
            if root_of(self.found, chain[0]) == root_of(self.found, chain[1]):
                yield from (self._flow(chain), self._network(chain))
                continue
            yield self._flow(chain)
            if len(chain) < _MOST_STAGES and len(chains) < 60:
                chains += [
                    (*chain, to) for to in places if to not in chain and self._are_linked(chain[-1], to)
                ]

    def _carried(self, chain: Sets) -> tuple[Sets, str]:
        """Return the sets that run through every stage, such as products and months, and the period."""
        last = {chain[-1], root_of(self.found, chain[-1])}
        others = (name for shape in self.shapes if last & set(shape) for name in shape if name not in chain)
        carried = sorted(dict.fromkeys(others), key=self.periods.__contains__)
        return tuple(carried), next((name for name in carried if name in self.periods), "")

    def _flow(self, chain: Sets) -> Decisions:
        carried, period = self._carried(chain)
        pairs = [pair for pair in itertools.combinations(chain, 2) if self._are_linked(*pair)]
        lanes = [
            DecisionFamily(
                self._name(f"ship_{a}_{b}"), "lane", (a, b, *carried), (a, b), where=f"from {a} to {b}"
            )
            for a, b in pairs
        ]
        if len(lanes) == 1:
            lanes = [lanes[0]._replace(name=self._name("ship"), where="")]
        each, balances = [DecisionFamily(self._name("make"), "make", (chain[0], *carried))], []
        for place in chain:
            sets, at = (place, *carried), "" if place == chain[0] else f"at each {place}"
            coming, leaving = (
                tuple(lane.name for lane in lanes if lane.ends[end] == place) for end in (1, 0)
            )
            if coming:
                side = "through" if leaving else "deliver"
                each.append(
                    DecisionFamily(f"{side} {place}", side, sets, parts=coming, where=at if leaving else "")
                )
            if leaving:
                stock = self._name(f"{place}_stock" if coming else "stock") if period else ""
                each += [DecisionFamily(stock, "stock", sets, where=at)] if stock else []
                balances.append(
                    FlowBalance(place, sets, _added(coming) or each[0].name, _added(leaving), stock)
                )
        text = f"How much to ship from each {' to each '.join(spoken([name]) for name in chain)}"
        text += f", for each {spoken(carried)}" if carried else ""
        text = text.replace(" to each to ", " straight to each ")
        return Decisions(text, "flow", "amount", (*each, *lanes), tuple(balances), period)

    def _network(self, ends: Sets) -> Decisions:
        carried, period = self._carried(ends)
        make, deliver, ship = map(self._name, ("make", "deliver", "ship"))
        sets, into = (ends[0], *carried), ", ".join((*ends[::-1], *carried))
        each = [DecisionFamily(make, "make", sets), DecisionFamily(deliver, "deliver", sets)]
        each.append(DecisionFamily(ship, "lane", (*ends, *carried), ends))
        balance = FlowBalance(ends[0], sets, f"{make} + sum({ship}[{into}])", f"{deliver} + sum({ship})")
        text = f"How much to ship from {spoken(ends[:1])} to {spoken(ends[:1])}, also by way of others"
        return Decisions(text, "network", "amount", tuple(each), (balance,), period)

    def over_time(self) -> Iterator[Decisions]:
        make, deliver, stock = map(self._name, ("make", "deliver", "stock"))
        for shape in self.shapes:
            period = next((name for name in shape if name in self.periods), "")
            sets = (*(name for name in shape if name != period), period)
            for site in ("", *(name for name in self.sets if name not in sets)) if period else ():
                made = (site, *sets) if site else sets
                each = (
                    DecisionFamily(make, "make", made),
                    DecisionFamily(stock, "stock", sets),
                    DecisionFamily(deliver, "deliver", sets),
                )
                text = f"How much to make and deliver, for each {spoken(sets)}"
                text += f", at each {spoken([site])}" if site else ""
                balance = FlowBalance("", sets, f"sum({make})" if site else make, deliver, stock)
                yield Decisions(text, "time", "amount", each, (balance,), period)

    def plain(self) -> Iterator[Decisions]:
        lists = [shape[0] for shape in self.shapes if len(shape) == 1]
        unlinked = [pair for pair in itertools.combinations(lists, 2) if not self._are_linked(*pair)]
        for sets in dict.fromkeys([*((name,) for name in self.sets), *self.shapes, *unlinked]):
            period = next((name for name in sets if name in self.periods), "")
            for kind, words in _KINDS.items():
                name = self._name("chosen" if kind == "binary" else "amount")
                decision = DecisionFamily(name, "amount", sets, sets if len(sets) == 2 else ())
                yield Decisions(f"{words} for each {spoken(sets)}", "plain", kind, (decision,), (), period)


def _added(names: Sequence[str]) -> str:
    return " + ".join(f"sum({name})" for name in names)

"""What the names of a problem with sets stand for, and which sets a formula runs over."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.basics.spelling import Names
from fgpcore.formulas.arithmetic import Expansion, Fraction
from fgpcore.formulas.functions.curve import FUNCTION as CURVE
from fgpcore.formulas.hidden import HiddenVariables
from fgpcore.formulas.sets import Pick, Sets, split_key
from fgpcore.formulas.terms import NONE, Algebra, Array, Terms
from fgpcore.formulas.tree import (
    EXPECTED,
    Call,
    Indexed,
    Node,
    Power,
    Product,
    Relation,
    Sum,
    Total,
    children,
    descendants,
    name_of,
    to_text,
    with_children,
)


@dataclass(frozen=True, eq=False)
class Table:
    """A parameter over sets. Its terms are sorted by cell, and each cell's begin at its entry of `starts`."""

    sets: tuple[str, ...]
    terms: Terms
    starts: Array
    has_value: Array
    faults: Array  # for each cell, why it cannot be used
    members: Array | None = None  # in a mapping, the position of each cell's member, or NONE

    @property
    def is_fuzzy(self) -> bool:
        return bool(self.terms.factors.any())


@dataclass(frozen=True, eq=False)
class Columns:
    sets: tuple[str, ...]
    columns: Array  # for each cell, its place among Algebra.variables, or NONE where it is absent
    initial: Node | None = None  # a number, or a parameter


@dataclass(frozen=True, eq=False)
class Quantity:
    """A named formula, which may hold decisions."""

    sets: tuple[str, ...]
    formula: Node
    has_variables: bool = True


@dataclass(frozen=True)
class Points:
    """Combinations of members: for each set, the position of its member in each of `count` rows."""

    count: int = 1
    at: Mapping[str, Array] = field(default_factory=dict)

    @classmethod
    def single(cls, members: Mapping[str, int]) -> Points:
        return cls(1, {name: np.array([at]) for name, at in members.items()})

    @classmethod
    def of(cls, sets: Sets, own: Sequence[str], cells: Array) -> Points:
        """From places in the flattened table over these sets."""
        at = np.unravel_index(cells, sets.shape(own)) if own else ()
        return cls(len(cells), dict(zip(own, at, strict=True)))

    def taken(self, which: Array) -> Points:
        return Points(len(which), {name: positions[which] for name, positions in self.at.items()})

    def crossed(self, sets: Sets, more: Sequence[str]) -> Points:
        """Each row with every combination of the further sets, which vary fastest."""
        shape = sets.shape(more, times=self.count)
        size = math.prod(shape)
        outer = {name: np.repeat(positions, size) for name, positions in self.at.items()}
        inner = np.indices(shape, np.int32).reshape(len(shape), size)
        return Points(self.count * size, outer | dict(zip(more, np.tile(inner, self.count), strict=True)))

    def describe(self, sets: Sets, row: int) -> str:
        return listing(f"{name} {quote(sets.members[name][at[row]])}" for name, at in self.at.items())


@dataclass(eq=False)
class Scope:
    sets: Sets
    numbers: Mapping[str, Expansion]  # the parameters that have no sets
    tables: dict[str, Table] = field(default_factory=dict)
    variables: dict[str, Columns] = field(default_factory=dict)
    algebra: Algebra = field(default_factory=Algebra)
    hidden: HiddenVariables = field(default_factory=HiddenVariables)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    # Each quantity for all its cells, by whether it was multiplied out with atoms.
    multiplied_out: dict[tuple[Quantity, bool], Terms | list[Fraction]] = field(default_factory=dict)

    def sets_of(self, name: str) -> tuple[str, ...]:
        known = self.tables.get(name) or self.variables.get(name) or self.quantities.get(name)
        return known.sets if known else (name,) * (name in self.sets.members)

    def picks(self, node: Indexed) -> dict[str, Pick]:
        """For each of a name's sets, where its member comes from."""
        own = self.sets_of(node.name)
        return dict(zip(own, self.sets.picks(node.name, own, node.items), strict=True))

    def inner(self, text: str) -> Indexed:
        """A set or a table that stands in another name's brackets."""
        name, items = split_key(text)
        if name not in self.sets.members and name not in self.tables:
            known = Names([*self.sets.members, *self.tables, *self.numbers])
            name = known.require(name, "parameter", "A lag is a whole number, or a table of them.")
        return Indexed(name, items)

    def free_sets(self, node: Node, fixed: Collection[str]) -> list[str]:
        """The sets that the formula still runs over, in the order in which they appear."""
        if isinstance(node, str):
            return list(self.sets_of(node))
        if isinstance(node, Indexed):
            if not node.items:
                return list(self.sets_of(node.name))
            inputs = (self.inner(text) for pick in self.picks(node).values() for text in pick.inputs)
            return _distinct(name for inner in inputs for name in self.free_sets(inner, fixed))
        if not isinstance(node, Total):
            free = _distinct(name for child in children(node) for name in self.free_sets(child, fixed))
            if isinstance(node, Call) and node.function == CURVE.name:
                free.remove(self.set_of_points(node, fixed))
            return free
        free = self.free_sets(node.body, fixed_inside(node, fixed))
        summed = node.over or self._left_open(node, free, fixed)
        if node.where is not None:
            free = _distinct([*free, *self.free_sets(node.where, [*fixed, *summed])])
        return [name for name in free if name not in summed]

    def set_of_points(self, curve: Call, fixed: Collection[str]) -> str:
        """Return the set that a curve's tables run over, and that it uses up."""
        argument, places, heights, *named = (self.free_sets(part, fixed) for part in curve.arguments)
        options = [name for name in places if name in heights and name not in argument]
        if named or len(options) > 1:
            options = [name for name in options if (name in named[0] if named else name not in fixed)]
        if len(options) > 1:
            raise InputError(
                f"the points of {quote(to_text(curve))} could run over {listing(options, joiner='or')}",
                f"Name their set last, as in curve(…, {options[-1]}).",
            )
        if not options:
            raise no_points(to_text(curve))
        return options[0]

    def summed_sets(self, node: Total, fixed: Collection[str]) -> list[str]:
        if node.over:
            return node.over
        return self._left_open(node, self.free_sets(node.body, fixed_inside(node, fixed)), fixed)

    def _left_open(self, node: Total, free: Sequence[str], fixed: Collection[str]) -> list[str]:
        """Without `over`, a sum never runs over alternatives, and `expected` over nothing else."""
        if node.function == EXPECTED:
            return [name for name in free if name in node.alternatives]
        spared = self.sets.alternatives if node.function == "sum" else ()
        return [name for name in free if name not in fixed and name not in spared]

    def with_sets_named(self, node: Node, fixed: Collection[str]) -> Node:
        """The same formula, with each sum saying what it adds over."""
        named = with_children(
            node, [self.with_sets_named(c, fixed_inside(node, fixed)) for c in children(node)]
        )
        if isinstance(node, Total) and isinstance(named, Total):
            named.over = self.summed_sets(node, fixed)
        return named

    def require_fixed(self, nodes: Sequence[Node], fixed: Collection[str], or_else: str) -> None:
        """Refuses a formula whose meaning would have to be guessed."""
        for node in nodes:
            self._require_even_sums(node, fixed)
            if left := [name for name in self.free_sets(node, fixed) if name not in fixed]:
                culprit = self._culprit(node, fixed)
                if set(left) <= set(self.sets.alternatives):
                    raise InputError(
                        f"{quote(to_text(culprit))} still runs over {listing(left)}, whose members are "
                        "alternatives and are not added up",
                        f"Take the mean with expected(…), or the least with min(…, over {left[0]}), pick a "
                        f"member in brackets, or {or_else.format(', '.join([*fixed, *left]))}. To add them "
                        f"up all the same, write sum(…, over {left[0]}).",
                    )
                raise InputError(
                    f"{quote(to_text(culprit))} still runs over {listing(left)}",
                    self._ways_to_fix(culprit, fixed, left)
                    + self._twins(node, [*fixed, *left], left)
                    + "Add it up with sum(…), pick a member in brackets, or "
                    f"{or_else.format(', '.join([*fixed, *left]))}.",
                )

    def _ways_to_fix(self, node: Node, fixed: Collection[str], left: Collection[str]) -> str:
        for part in descendants(node):
            if isinstance(part, Total) and part.where is not None:
                unbound = set(self.free_sets(part.where, fixed)) - set(self.summed_sets(part, fixed))
                if named := [name for name in left if name in unbound]:
                    return f"Its condition names {listing(named)}, which must be added over too, or fixed. "
        for mapping, target in self.sets.mappings.items():
            if target in left and set(self.sets_of(mapping)) <= set(fixed):
                return f"For each one's own {target}, put {mapping} in the brackets. Otherwise: "
        return ""

    def _twins(self, node: Node, sets: Sequence[str], suspects: Collection[str]) -> str:
        """The usual remedies would pair every member of one set with every member of its twin."""
        for part in descendants(node):
            if (name := name_of(part)) is None:
                continue
            own = self.sets_of(name)
            for twin, other in itertools.product(own, sets):
                if twin in suspects and other not in own and self.sets.overlap(twin, other):
                    if self.sets.widest(twin) == self.sets.widest(other):
                        return f"For {other} alone, write {name}[{other}]. Otherwise: "
                    return (
                        f"The sets {twin} and {other} share members: if they are the same things, write "
                        f"{name}[{twin} = {other}], or declare one within the other. If not: "
                    )
        return ""

    def has_variables(self, node: Node) -> bool:
        if (name := name_of(node)) is None:
            return not isinstance(node, float) and any(map(self.has_variables, children(node)))
        if name in self.quantities:
            return self.quantities[name].has_variables
        return not (name in self.numbers or name in self.tables or name in self.sets.members)

    def limit_side(self, relation: Relation) -> str:
        """The right, unless the constraint is written as in `capacity >= make`."""
        is_mirrored = self.has_variables(relation.right) and not self.has_variables(relation.left)
        return "left" if is_mirrored else "right"

    def _culprit(self, node: Node, fixed: Collection[str]) -> Node:
        terms = children(node) if isinstance(node, Sum) else [node]
        return next(term for term in terms if set(self.free_sets(term, fixed)) - set(fixed))

    def _require_even_sums(self, node: Node, fixed: Collection[str]) -> None:
        for child in children(node):
            self._require_even_sums(child, fixed_inside(node, fixed))
        is_open_sum = isinstance(node, Total) and node.function == "sum" and not node.over
        spared = (*fixed, *self.sets.alternatives)
        if isinstance(node, Total) and is_open_sum and len(kinds := self._kinds(node.body, spared)) > 1:
            wording = listing(
                f"over {listing(sorted(kind)) or 'no set'}" for kind in sorted(kinds, key=sorted)
            )
            sets = sorted(set().union(*kinds))
            rarest = [name for name in sets if sum(name in kind for kind in kinds) == 1]
            raise InputError(
                f"the terms of {quote(to_text(node))} run over different sets ({wording}), so some would be "
                "counted several times",
                self._twins(node, sets, rarest)
                + "Give each term its own sum(…), to count it once. Or say what to add up, as in "
                "sum(…, over market), which counts every term once for each market.",
            )

    def _kinds(self, node: Node, fixed: Collection[str]) -> set[frozenset[str]]:
        """The sets of each term, once the brackets are multiplied out. A power or a divisor is one factor."""
        if isinstance(node, Sum):
            return {kind for _, term in node.terms for kind in self._kinds(term, fixed)}
        if isinstance(node, Product):
            kinds = {frozenset[str]()}
            for sign, factor in node.factors:
                more = self._kinds(factor if sign == "*" else Power(factor, -1.0), fixed)
                kinds = {kind | other for kind in kinds for other in more}
            return kinds
        return {frozenset(self.free_sets(node, fixed)) - frozenset(fixed)}

    def table_from(self, sets: tuple[str, ...], terms: Terms) -> Table:
        """A cell with a faulty term has no value."""
        count = math.prod(self.sets.shape(sets))
        faults = terms.faults(count)
        sound = terms.taken(faults[terms.row] == NONE).simplified()
        self.algebra.require_sound(sound)
        return Table(sets, *sound.by_row(count), faults == NONE, faults)


def no_points(text: str) -> InputError:
    return InputError(
        f"the two tables of {quote(text)} share no set of points",
        "Give both a set that the first argument lacks, as in depth[crop, point] and tonnes[crop, point].",
    )


def fixed_inside(node: Node, fixed: Collection[str]) -> tuple[str, ...]:
    """An inner sum leaves alone the sets that an enclosing sum names."""
    return (*fixed, *node.over, *node.alternatives) if isinstance(node, Total) else tuple(fixed)


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))

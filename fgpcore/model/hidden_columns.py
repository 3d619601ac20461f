"""The hidden columns behind functions of decisions, and which `min`, `max` and `abs` need 0-1 choices.

A column z with the rows z >= each piece may lie above their largest. That does no harm if no goal and no
constraint gains from a larger z, and the model then stays a linear program. Otherwise z must equal one piece.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fgpcore.basics.errors import InputError, Path, quote
from fgpcore.formulas.functions import Piecewise, Smooth
from fgpcore.formulas.functions.piecewise import Interval
from fgpcore.formulas.fuzzy import Coefficient, cut_of
from fgpcore.formulas.hidden import HiddenVariables
from fgpcore.formulas.polynomials import Polynomial, collect
from fgpcore.model.entries import statement
from fgpcore.model.problem import AtomColumn, Constraint, HiddenColumn, Objective, Variable, has_fuzzy

_BOTH = frozenset({1, -1})
_GAINS = {"<=": {-1}, "minimize": {-1}, ">=": {1}, "maximize": {1}}
Signs = set[int] | frozenset[int]


@dataclass
class _Use:
    place: str
    path: Path
    gains: set[int] = field(default_factory=set)  # 1 if something gains from more of it, -1 from less
    is_read_by_ends: bool = False  # it stands in a goal or in an atom

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.place, self.path)


def hidden_columns(
    hidden: HiddenVariables,
    variables: Mapping[str, Variable],
    objectives: Sequence[Objective],
    constraints: Sequence[Constraint],
) -> tuple[dict[str, HiddenColumn], dict[str, AtomColumn]]:
    """Return the piecewise and the smooth ones that a goal or a constraint uses, inner ones first."""
    if not hidden.by_name:
        return {}, {}
    pieces = {name: [collect(piece) for piece in own.pieces] for name, own in hidden.by_name.items()}
    bounds, ranges = dict(variables), dict[str, list[Interval]]()
    for name, own in hidden.by_name.items():
        ranges[name] = [_interval(piece, bounds) for piece in pieces[name]]
        bounds[name] = Variable(*own.function.over(ranges[name]))
    uses = _Uses(hidden, bounds)
    for objective in objectives:
        uses.of_goal(objective)
    for constraint in constraints:
        uses.of_constraint(constraint)
    for name in reversed(hidden.by_name):
        if name in uses.found:
            uses.of_hidden(name, pieces[name], ranges[name][0])
    extrema, atoms = {}, {}
    for name, (function, _, text) in hidden.by_name.items():
        if name in uses.found and isinstance(function, Smooth):
            is_rough = name in hidden.rough_atoms
            atoms[name] = AtomColumn(text, function, pieces[name][0], bounds[name], ranges[name][0], is_rough)
        elif name in uses.found:
            extrema[name] = _column(name, hidden, pieces[name], bounds[name], uses.found[name])
    return extrema, atoms


def _interval(polynomial: Polynomial, bounds: Mapping[str, Variable]) -> Interval:
    low = high = 0.0
    for monomial, coefficient in polynomial.items():
        sizes: Sequence[float] = bounds[monomial[0]][:2] if monomial else (1.0,)
        if len(monomial) == 2 and monomial[0] == monomial[1]:
            sizes = [size * size for size in (*sizes, min(max(0.0, sizes[0]), sizes[1]))]
        elif len(monomial) == 2:
            sizes = _products(sizes, bounds[monomial[1]][:2])
        ends = _products(cut_of(coefficient, 0.0)[:2], sizes)
        low, high = low + min(ends), high + max(ends)
    return low, high


def _products(left: Sequence[float], right: Sequence[float]) -> list[float]:
    return [one * other if one and other else 0.0 for one in left for other in right]


def _column(
    name: str, hidden: HiddenVariables, pieces: Sequence[Polynomial], bounds: Variable, use: _Use
) -> HiddenColumn:
    function, _, text = hidden.by_name[name]
    assert isinstance(function, Piecewise)
    is_alone = len(pieces) == 1
    is_exact = function.sign in use.gains and not is_alone
    is_rough = [hidden.are_rough(piece) for piece in pieces]
    if (is_exact or is_alone or use.is_read_by_ends) and any([*is_rough, *map(has_fuzzy, pieces)]):
        allowed = "at most" if function.sign > 0 else "at least"
        raise InputError(
            f"{quote(text)} holds both a decision and a fuzzy number, and here that has no sound reading",
            "Use a plain number inside it, or a fuzzy factor outside it."
            + ("" if is_alone else f" It may stand in a constraint that keeps it {allowed} some limit."),
            use.place,
            use.path,
        )
    entry, sense = statement(text), "=" if is_alone else "<=" if function.sign > 0 else ">="
    rows = tuple(
        Constraint(name, entry, {**piece, (name,): -1.0}, sense, has_rough_atoms=rough)
        for piece, rough in zip(pieces, is_rough, strict=True)
    )
    return HiddenColumn(text, function, bounds, rows, is_exact, use.place, use.path)


class _Uses:
    def __init__(self, hidden: HiddenVariables, bounds: Mapping[str, Variable]) -> None:
        self.hidden, self.bounds = hidden, bounds
        self.found: dict[str, _Use] = {}

    def of_goal(self, goal: Objective) -> None:
        where = _Use(f"goal {quote(goal.name)}", ("decision_makers", goal.family), is_read_by_ends=True)
        gains: Signs = _GAINS.get(goal.direction, _BOTH)
        if goal.is_fuzzy and any(goal.denominator):  # which of its ratios counts depends on its sign
            gains = _BOTH
        self.add(goal.numerator, _times(gains, self._signs(goal.denominator)), where)
        self.add(goal.denominator, _times(gains, {-sign for sign in self._signs(goal.numerator)}), where)

    def of_constraint(self, row: Constraint) -> None:
        where = _Use(f"constraint {quote(row.name)}", ("constraints", row.name))
        self.add(
            row.body, _times(_GAINS.get(row.sense, _BOTH), self._signs(row.denominator or {(): 1.0})), where
        )
        self.add(row.denominator or {}, _BOTH, where)

    def of_hidden(self, name: str, pieces: Sequence[Polynomial], argument: Interval) -> None:
        """Pass on what its uses gain from, to the hidden variables inside it."""
        use, (function, _, text) = self.found[name], self.hidden.by_name[name]
        gains, (least, most) = set(use.gains), function.domain
        if isinstance(function, Smooth):
            trend = int(function.trend(*argument))
            if name in self.hidden.rough_atoms and not trend:
                raise use.error(
                    f"{quote(text)} holds a fuzzy number, and can both rise and fall with it",
                    "Use a plain number inside it, or bound the variables so that it moves only one way.",
                )
            is_near_pole = function.has_pole and argument[0] <= 0 <= argument[1]
            gains = _times(gains, {trend} if trend and not is_near_pole else _BOTH)
            use = replace(use, is_read_by_ends=True)
            for monomial, coefficient in pieces[0].items():
                self._require_known_signs(monomial, coefficient, use)
        gains |= {
            way for way, is_limited in ((1, argument[0] < least), (-1, argument[1] > most)) if is_limited
        }
        for piece in pieces:
            self.add(piece, gains, use)

    def add(self, polynomial: Polynomial, gains: Signs, where: _Use) -> None:
        """`gains` are the directions in which it is good for the polynomial to move."""
        for monomial, coefficient in polynomial.items():
            for at, name in enumerate(monomial):
                if (own := self.hidden.by_name.get(name)) is not None:
                    self._require_known_signs(monomial, coefficient, where)
                    use = self.found.setdefault(name, _Use(where.place, where.path))
                    slope = {monomial[:at] + monomial[at + 1 :]: coefficient}
                    wanted = _times(gains, self._signs(slope))
                    takes_choice = isinstance(own.function, Piecewise) and own.function.sign in wanted
                    if takes_choice or where.is_read_by_ends > use.is_read_by_ends:
                        use.place, use.path = where.place, where.path
                    use.gains |= wanted
                    use.is_read_by_ends |= where.is_read_by_ends

    def _require_known_signs(self, monomial: Sequence[str], coefficient: object, where: _Use) -> None:
        """Which end of a fuzzy number is the low one depends on the sign of what it multiplies."""
        for at, name in enumerate(monomial):
            partners = {*monomial[:at], *monomial[at + 1 :]}
            if not isinstance(coefficient, Coefficient) and not partners & self.hidden.rough_atoms:
                continue
            own, (low, high) = self.hidden.by_name.get(name), self.bounds[name][:2]
            if low < 0 and not (own and isinstance(own.function, Smooth) and high <= 0):
                way = (
                    "Give it a min of 0 or more"
                    if own is None
                    else "Keep it on one side of 0, as max(0, …) does"
                )
                raise where.error(
                    f"{quote(own.text if own else name)} has a fuzzy coefficient, but may be negative",
                    f"{way}, or use a crisp coefficient.",
                )

    def _signs(self, polynomial: Polynomial) -> set[int]:
        """Those that its terms can have."""
        return {
            sign for monomial, number in polynomial.items() for sign in self._term_signs(monomial, number)
        }

    def _term_signs(self, monomial: Sequence[str], coefficient: float | Coefficient) -> Iterator[int]:
        ranges = [cut_of(coefficient, 0.0)[:2], *(self.bounds[name][:2] for name in monomial)]
        signs = {1}
        for ends in ranges:
            signs = _times(signs, {int(math.copysign(1, end)) for end in ends if end})
        yield from signs


def _times(left: Signs, right: Signs) -> set[int]:
    return {one * other for one in left for other in right}

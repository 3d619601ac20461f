"""Breaks a tie: each phase is optimised over the plans that hold what the earlier ones reached.

A sum of squares is strictly convex, so on a polyhedron it leaves each of its criteria one value. Whole
numbers can leave several, and those criteria are then named.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.algorithms.tied_plans import TiedPlans
from fgpcore.solvers.answer import Answer, SolverError, Tie
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import scip
from fgpcore.solvers.engines.conic import maximize_concave
from fgpcore.solvers.questions import Criterion, Efficient, Extreme, Phase, Solve, Subproblem, TieBreak
from fgpcore.solvers.reductions.free_columns import FreeColumns, can_move
from fgpcore.solvers.space import Hints, Space

_SEARCH_SECONDS = 2.0  # for a search among whole numbers that no proof rests on


def solve(question: TieBreak, budget: Budget, onward: Solve) -> Answer:
    """Return the chosen plan, which is proven if every max-min and sum is. Its `Tie` names what is left."""
    search = _Phases(question, budget, onward)
    search.run()
    x = search.plans.x
    if question.region.atoms and x is not question.start:  # rows stood in for some, to within rounding
        x = question.region.settled(x)
    if x is not question.start and question.tied.region.violation(x) > tolerances.ROW_NEARLY_EXACT:
        raise SolverError("its choice among tied plans breaks a row")
    criteria = [criterion for phase in question.phases for criterion in phase.criteria]
    broken = _differing(criteria, question.start, [x, *search.seen], tolerances.GOAL_KEPT)
    tie = Tie(tuple(broken), tuple(dict.fromkeys(search.left)))
    return Answer(
        "optimal" if search.is_proven else "feasible", x, gap=0.0, ties=(tie,), face=search.plans.face
    )


def _differing(criteria: Sequence[Criterion], x: Vector, others: Sequence[Vector], by: float) -> list[str]:
    moved = [other for other in others if other is not x]
    return list(dict.fromkeys(c.name for c in criteria if any(abs(c(y) - c(x)) > by for y in moved)))


class _Phases:
    def __init__(self, question: TieBreak, budget: Budget, onward: Solve) -> None:
        self.question, self.budget, self.onward = question, budget, onward
        self.plans = TiedPlans(question.tied, question.start, question.face)
        self.is_whole = bool(question.tied.region.integer.any())
        self.is_large = question.tied.space.is_large
        if self.is_whole and self.is_large:  # the last digits would take the time that the plan needs
            self.budget = replace(budget, gap=max(budget.gap, tolerances.NOTICEABLE))
        self.is_proven = True
        self.is_unique = False  # only one plan is left
        self.settled: set[Criterion] = set()  # those that all the plans left give one value
        self.seen: list[Vector] = []  # other tied plans
        self.left: list[str] = []

    def run(self) -> None:
        phases = self.question.phases
        everyone = [criterion for phase in phases for criterion in phase.criteria]
        # On a large model, looking for a tie takes as long as breaking it.
        if not (self.is_large or phases[0].measure == "squares" or self._can_differ(everyone)):
            return
        for at, phase in enumerate(phases):
            phase = phase._replace(criteria=[own for own in phase.criteria if own not in self.settled])
            if self.is_unique or not phase.criteria:
                continue
            budget = self.budget.one_of(len(phases) - at)
            if phase.measure == "squares":
                self._least_squares(phase)
            elif at and self.is_large and self.budget.is_spent:  # a later step needs the time more
                self.is_proven, self.budget.journal.ran_out = False, True
                self.left += [criterion.name for criterion in everyone]
                return
            elif not (self._lowest if phase.measure == "lowest" else self._total)(phase, budget):
                self.is_proven = False
                self.left += [criterion.name for criterion in phase.criteria]

    def _briefly(self) -> Budget:
        return self.budget.share(0.25, _SEARCH_SECONDS)

    def _highest(
        self, free: FreeColumns, function: Quadratic, budget: Budget, is_relaxed: bool = False
    ) -> Answer:
        """If it `is_relaxed`, rows that hold atoms are left out."""
        slopes = free.slopes(function)
        if not slopes.degree or not can_move(free.region).any():
            return Answer("optimal", free.start, 0.0, 0.0)
        space = self._space_of(free)
        try:
            return self.onward(
                Extreme(space.linear if is_relaxed else space, Ratio.whole(slopes), free.start), budget
            )
        except SolverError:  # the earlier phases still stand
            return Answer("stopped")

    def _space_of(self, free: FreeColumns) -> Space:
        """Return the free columns as a space. Those that good plans use are still the likely ones."""
        likely = self.question.tied.space.hints.likely
        if likely is None:
            return Space(free.region)
        likely = np.append(likely, np.ones(free.whole.size - len(likely), bool))[free.columns]
        return Space(free.region, Hints(likely=likely | (free.start != free.region.lower)))

    def _can_differ(self, criteria: Sequence[Criterion]) -> bool:
        """Return False only if all tied plans give the criteria one value, as a random mix of them shows."""
        plans, random = self.plans, np.random.default_rng(0)
        mix = np.zeros(plans.region.size)
        for piece in (piece for criterion in criteria for piece in criterion.pieces):
            if piece.is_linear and not plans.region.is_atom[piece.used].any():
                slopes = piece.parametric(0.0, None)
                mix[slopes.columns] += random.uniform(1, 2) * random.choice((-1, 1)) * slopes.slopes
            else:
                used = plans.region.under(piece.used) if plans.region.atoms else piece.used
                mix[used] += random.uniform(1, 2, len(used)) * ~plans.region.is_atom[used]
        free, budget = plans.lifted(holds_whole_numbers=self.is_large), self._briefly()
        for sign in (1.0, -1.0):
            found = self._highest(free, Quadratic.of(0.0, sign * mix), budget, is_relaxed=True)
            if found.status != "optimal":
                return True
            other = free.outward(found.x)[: len(mix)] if free.region.atoms else plans.plan(free, found.x)
            if abs(mix @ (other - plans.x)) > tolerances.SETTLED_LOCAL:
                self.seen += [] if free.region.atoms else [other]
                return True
        return False

    def _lowest(self, phase: Phase, budget: Budget) -> bool:
        plans, tied = self.plans, self.question.tied
        assert not plans.totals, "a max-min phase cannot follow a total"
        space = Space(plans.region, tied.space.hints)
        subproblem = Subproblem(space, phase.criteria, plans.conditions, [plans.x], guess=tied.guess)
        found = self.onward(subproblem, budget)
        least_gain = tolerances.NEGLIGIBLE if plans.region.atoms else tolerances.NO_GAIN
        if found.point is not None and found.value > subproblem.score(plans.x) + least_gain:
            plans.move_to(found.x)
        plans.narrow_to(found.face)
        plans.hold_each(phase.criteria, [subproblem.score(plans.x)] * len(phase.criteria))
        self.is_unique = found.unique
        self.settled |= set(itertools.compress(phase.criteria, found.settled))
        return found.proven

    def _total(self, phase: Phase, budget: Budget) -> bool:
        plans, criteria = self.plans, phase.criteria
        is_linear = all(piece.is_linear for criterion in criteria for piece in criterion.pieces)
        if self.is_whole or not is_linear:
            assert not plans.totals, "only a linear total can follow another"
            subproblem = Subproblem(Space(plans.region), criteria, plans.conditions)
            found = self.onward(Efficient(subproblem, plans.x, is_thorough=False), budget)
            plans.x = found.x
        else:
            plans.flatten([])
            found = self._raise_all(criteria, budget)
            plans.narrow_to(found.face)
            self.is_unique = found.unique
        plans.totals.append(list(criteria))
        if len(criteria) == 1:
            self.settled.add(criteria[0])
        return found.proven

    def _raise_all(self, criteria: Sequence[Criterion], budget: Budget, is_plain: bool = True) -> Answer:
        """Move to the largest sum of linear criteria, with whole numbers held, unless that gains nothing.

        The plain sum is tried first. It needs no dense row for each criterion, and stands if no cap binds.
        """
        plans = self.plans
        is_plain &= all(len(criterion.pieces) == 1 for criterion in criteria)
        free = plans.lifted(() if is_plain else criteria, holds_whole_numbers=True)
        if is_plain:
            total = sum((criterion.pieces[0].parametric(0.0, None) for criterion in criteria), Quadratic())
        else:
            total = Quadratic(0.0, free.whole.size + np.arange(-len(criteria), 0), np.ones(len(criteria)))
        found = self._highest(free, total, budget)
        x = plans.x if found.point is None else plans.plan(free, found.x)
        is_capped = any(criterion.pieces[0](x) > criterion.cap + tolerances.SETTLED for criterion in criteria)
        if is_plain and (is_capped or found.status == "unbounded"):
            return self._raise_all(criteria, budget, is_plain=False)
        if sum(criterion(x) - criterion(plans.x) for criterion in criteria) > tolerances.NO_GAIN:
            plans.move_to(x)
        return replace(found, face=found.face and free.face(found.face))

    def _least_squares(self, phase: Phase) -> None:
        plans = self.plans
        criteria = plans.flatten(phase.criteria)
        is_searched = self.is_whole and not self.is_large
        if self.is_whole and self.is_large:  # its whole numbers stay as they are
            self.left += [criterion.name for criterion in criteria]
        if not self._can_differ(criteria):  # under loose limits they still may, by less than can be seen
            plans.hold_each(criteria, [criterion(plans.x) for criterion in criteria])
            return
        if is_searched:
            self._choose_whole_numbers(criteria)
        free = plans.lifted(criteria, holds_whole_numbers=True)
        targets = self._nearest_to_their_caps(free, criteria)
        # An interior point is a hair off its rows, and adrift in all that no criterion cares about.
        aimed = [replace(own, cap=target) for own, target in zip(criteria, targets or (), strict=False)]
        if not (aimed and self._raise_all(aimed, self.budget, is_plain=False).proven):
            self.left += [criterion.name for criterion in criteria]
        elif is_searched:
            self.left += self._still_tied(criteria)
        plans.hold_each(criteria, [criterion(plans.x) for criterion in criteria])

    def _nearest_to_their_caps(self, free: FreeColumns, criteria: Sequence[Criterion]) -> list[float] | None:
        """Return each criterion's value where the sum of squared shortfalls is least."""
        if self.is_large and self.budget.seconds == 0:
            return None
        region = free.region
        if region.atoms:
            columns = range(region.size - len(criteria), region.size)
            own = [
                replace(c, pieces=(Ratio.whole(Quadratic.variable(at)),))
                for at, c in zip(columns, criteria, strict=True)
            ]
            found = self.onward(Subproblem(Space(region), own, (), [free.start], "squares"), self._briefly())
            return found.x[-len(criteria) :].tolist() if found.status == "optimal" else None
        # Tied plans often have no interior. If Clarabel needs one, each row gets a hair of room.
        hair = tolerances.SETTLED * (region.absolute @ np.maximum(region.distances(free.start), 1.0))
        wider = replace(region, row_lower=region.row_lower - hair, row_upper=region.row_upper + hair)
        for rows in (region, wider):
            model = Model(rows, objective=_minus_squares(free, criteria))
            if peak := maximize_concave(model, free.start, self.budget, least_gain=tolerances.SETTLED):
                return peak.point[-len(criteria) :].tolist()
        return None

    def _choose_whole_numbers(self, criteria: Sequence[Criterion]) -> None:
        free = self.plans.lifted(criteria)
        squares = _minus_squares(free, criteria)
        model = Model(free.region, objective=squares - squares(free.start), near=free.start)
        stops = scip.Stops(tolerances.NEGLIGIBLE, above=tolerances.NEGLIGIBLE)
        found = scip.maximize(model, Space(free.region), self._briefly(), stops)
        is_sound = found.point is not None and free.region.violation(found.x) <= tolerances.ROW_EXACT
        if is_sound:
            self.plans.x = self.plans.plan(free, found.x)
        if not found.proven or (found.point is not None and not is_sound):
            self.left += [criterion.name for criterion in criteria]

    def _still_tied(self, criteria: Sequence[Criterion]) -> list[str]:
        """Return the criteria that other whole numbers would change, with no larger sum of squares."""
        free, budget, names = self.plans.lifted(criteria), self._briefly(), list[str]()
        space, squares = Space(free.region), _minus_squares(free, criteria)
        as_good = Row(squares - squares(free.start), -tolerances.SETTLED)
        for at, criterion in enumerate(criteria, free.region.size - len(criteria)):
            higher = float(free.start[at]) + tolerances.HALF_A_POINT
            if criterion.name in names or higher > criterion.cap:
                continue
            model = Model(free.region, [as_good, Row(Quadratic.variable(at) - higher)], near=free.start)
            found = scip.maximize(model, space, budget, scip.Stops(first_only=True))
            if found.point is not None:
                other = self.plans.plan(free, found.x)
                names += _differing(criteria, self.plans.x, [other], tolerances.NOTICEABLE)
            elif not found.proven or budget.is_spent:
                return [criterion.name for criterion in criteria]
        return names


def _minus_squares(free: FreeColumns, criteria: Sequence[Criterion]) -> Quadratic:
    """Return minus the weighted squared shortfalls of the last columns, without a constant."""
    columns = np.arange(free.region.size - len(criteria), free.region.size)
    caps, weights = np.array([(criterion.cap, criterion.weight) for criterion in criteria]).T
    slopes = np.zeros(free.region.size)
    slopes[columns] = 2 * weights * caps
    return Quadratic.of(0.0, slopes, np.column_stack([columns, columns]), -weights)

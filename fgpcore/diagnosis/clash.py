"""Preferences that cannot all hold: which ones, and their smallest relaxation."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.diagnosis.finding import UNEXPLAINED, NoPlan, Remedy
from fgpcore.model.changes import Change, merged
from fgpcore.solvers import Budget, Criterion, Space, Subproblem, minimal_conflict


@dataclass(frozen=True, eq=False)
class Demand:
    """A hard preference. It holds where `margin` is 0 or more; a margin of -1 is a whole range short."""

    text: str
    path: tuple[str, ...]
    margin: Ratio
    relaxed_to: Callable[[Vector], list[Change]]  # the changes that would let this plan through
    reluctance: float = 1.0


def unexplained_clash(level: int, demands: Sequence[Demand]) -> NoPlan:
    conflict = [demand.text for demand in demands]
    cause = f"At level {level}, no plan allows {listing(conflict)}."
    return NoPlan("infeasible", cause, UNEXPLAINED, conflict=conflict)


def explain_clash(
    space: Space,
    level: int,
    demands: Sequence[Demand],
    starts: Sequence[Vector],
    budget: Budget,
    protected: Collection[tuple[str, ...]] = (),
) -> NoPlan:
    """The relaxation leaves alone the settings whose paths are `protected`. Raises SolverError."""

    def clash(some: list[Demand]) -> bool:
        subproblem = Subproblem(space, (), [demand.margin for demand in some], starts)
        return solvers.solve(subproblem, budget.share(0.2)).status == "infeasible"

    loose = [demand for demand in demands if demand.path not in protected]
    criteria = [Criterion((demand.margin,), demand.reluctance, cap=0.0) for demand in loose]
    firm = [demand.margin for demand in demands if demand.path in protected]
    nearest = solvers.solve(Subproblem(space, criteria, firm, starts, "total"), budget.share(0.5, 5))
    remedies, suspects = [], list(demands)
    if nearest.point is not None:
        broken = (demand for demand in loose if demand.margin(nearest.x) < -tolerances.SETTLED)
        changes = [c for demand in broken for c in demand.relaxed_to(nearest.x)]
        # One tolerance may cover many variables, and must be wide enough for each.
        changes = merged(
            changes, sorted(changes, key=lambda c: c.value if isinstance(c.value, float) else 0.0)
        )
        wording = "The smallest relaxation" if nearest.proven else "The smallest relaxation found in the time"
        remedies = [Remedy(text=wording, changes=changes)] if changes else []
        tight = [demand for demand in demands if demand.margin(nearest.x) < tolerances.NEGLIGIBLE]
        suspects = tight if clash(tight) else suspects
    conflict = [demand.text for demand in minimal_conflict(suspects, clash, budget)] if not protected else []
    cause = (
        f"these preferences clash: {listing(conflict)}"
        if len(conflict) > 1
        else f"no plan allows {listing(conflict) or 'these preferences'}"
    )
    return NoPlan("infeasible", f"At level {level}, {cause}.", remedies=remedies, conflict=conflict)

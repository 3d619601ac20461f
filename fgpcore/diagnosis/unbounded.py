"""A goal with no best value: which variables run away, and what would stop them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing, quote
from fgpcore.basics.numbers import round_up, short, significant
from fgpcore.crisp.region import Region
from fgpcore.diagnosis.finding import NoPlan, Remedy
from fgpcore.model.alpha_cut import Goal
from fgpcore.model.changes import change
from fgpcore.model.families import Families
from fgpcore.solvers import Answer


def explain_unbounded(variables: Families, region: Region, runaways: Sequence[tuple[Goal, Answer]]) -> NoPlan:
    """Each outcome maximised the goal times its sign."""
    messages, bounds, targets = [], {}, []
    endless: dict[str, list[str]] = {}
    reach = _generous_bound(region)
    for goal, outcome in runaways:
        assert outcome.ray is not None
        moving = np.flatnonzero(abs(outcome.ray[: region.written]) > tolerances.RAY_ENTRY).tolist()
        verb = "grow" if (outcome.ray[moving] > 0).all() else "move"
        how = (
            f"{listing(variables.summary(region.names[at] for at in moving))} can "
            f"{verb}{' together' * (len(moving) > 1)} "
            "without limit"
        )
        if not moving and region.atoms:
            atom = region.atoms.by_column[int(abs(outcome.ray).argmax())]
            how = f"{quote(atom.text)} falls without limit as its argument nears 0"
        if math.isinf(outcome.value):
            endless.setdefault(how, []).append(quote(goal.name))
        else:
            limit = goal.sign * outcome.value
            messages.append(
                f"Goal {quote(goal.name)} approaches {short(limit, 6)} but never reaches it: {how}."
            )
            near = limit - (limit - goal.ratio(outcome.x)) / 20
            targets.append(change("goals", goal.name, "best", to=significant(near, 6)))
        for at in moving:
            bounds[
                region.names[at].partition("[")[0] if variables.sets else region.names[at],
                "max" if outcome.ray[at] > 0 else "min",
            ] = math.copysign(reach, outcome.ray[at])
    messages += [
        f"There is no best value for {listing(names)} (unbounded): {how}." for how, names in endless.items()
    ]
    messages.append("Bound those variables, or set the best value that would fully satisfy each such goal.")
    wording = listing(
        f"{name} {'≤' if side == 'max' else '≥'} {short(to)}" for (name, side), to in bounds.items()
    )
    remedies = [
        Remedy(
            text=f"Suggested bound, to be replaced by a real limit: {wording}.",
            changes=[change("variables", name, side, to=to) for (name, side), to in bounds.items()],
        )
    ]
    remedies = remedies if bounds else []
    if len(targets) == len(runaways):
        wording = listing(f"{quote(target.path[1])} at {target.value}" for target in targets)
        remedies.append(Remedy(text=f"Count as fully met: {wording}.", changes=targets))
    return NoPlan("unbounded", *messages, remedies=remedies, conflict=[goal.name for goal, _ in runaways])


def _generous_bound(region: Region) -> float:
    """Ten times the largest amount that any bound or single term speaks of."""
    entries = region.matrix.tocoo()
    amounts = abs(
        np.concatenate([region.lower, region.upper, region.right_sides[entries.row] / entries.data])
    )
    return round_up(10 * max(10.0, amounts[np.isfinite(amounts)].max(initial=0.0)), 1)

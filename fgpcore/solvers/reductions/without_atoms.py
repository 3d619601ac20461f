"""A goal with no atoms, in a model whose constraints have none either: other goals' atoms do not matter."""

from __future__ import annotations

from dataclasses import replace

from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Extreme, Solve


def accepts(question: Extreme) -> bool:
    region = question.region
    is_atom = region.is_atom
    return bool(region.atoms) and not (
        is_atom[question.ratio.used].any() or is_atom[region.matrix.indices].any()
    )


def solve(question: Extreme, budget: Budget, onward: Solve) -> Answer:
    region = question.region
    found = onward(
        question._replace(space=question.space.linear, start=question.start * ~region.is_atom), budget
    )
    face = found.face and found.face._replace(
        point=region.settled(found.face.point), fixed=found.face.fixed & ~region.is_atom
    )
    return replace(found, face=face)

"""The worst of a goal that holds `min`, `max` or `abs`: there, a slack hidden column would be a gain.

Those columns get 0-1 choices for this one question; see crisp/choices.py.
"""

from __future__ import annotations

import numpy as np

from fgpcore.crisp.choices import with_choices
from fgpcore.crisp.functions import Mask, Ratio, padded
from fgpcore.crisp.region import Region
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Extreme, Solve
from fgpcore.solvers.space import Space


def loose_pieces(region: Region, ratio: Ratio) -> Mask:
    """Those that would need a choice."""
    if region.extrema is None:
        return np.zeros(0, bool)
    return region.extrema.loose_among(region.under(ratio.used))


def can_find_worst(region: Region, ratio: Ratio) -> bool:
    """Choices need finite bounds."""
    return region.extrema is None or bool(
        np.isfinite(region.extrema.spans[loose_pieces(region, ratio)]).all()
    )


def accepts(question: Extreme) -> bool:
    return question.is_worst and bool(loose_pieces(question.space.region, question.ratio).any())


def solve(question: Extreme, budget: Budget, onward: Solve) -> Answer:
    region, ratio = question.space.region, question.ratio
    if not can_find_worst(region, ratio):
        return question.at_start
    wider = with_choices(region, loose_pieces(region, ratio))
    found = onward(Extreme(Space(wider), ratio, wider.settled(padded(question.start, wider.size))), budget)
    point, ray = (None if each is None else each[: region.size] for each in (found.point, found.ray))
    return Answer(found.status, point, found.value, found.gap, ray, timed_out=found.timed_out)

"""Each number lies α of the way along its expected interval, towards its bad end (Jiménez et al., 2007)."""

from functools import partial

from fgpcore.crisp.readings.reading import CrispRows, Reading, inequalities
from fgpcore.formulas.fuzzy import expected_value


def _rows(sense: str, alpha: float) -> CrispRows:
    senses = inequalities(sense)
    sure = alpha / len(senses)
    return [(partial(expected_value, towards_high=sure if own == "<=" else 1 - sure), own) for own in senses]


_SUMMARY = (
    "Each rough number counts at what is to be expected of it. Here α is how surely a constraint must "
    "hold, and 0.5 is neutral."
)
READING = Reading("Expected", _SUMMARY, _rows, shrinks=True, goal=expected_value)

"""Each number lies α of the way along its expected interval, towards its bad end (Jiménez et al., 2007)."""

from fgpcore.crisp.readings.reading import CrispRows, Read, Reading, inequalities


def _rows(sense: str, alpha: float) -> CrispRows:
    senses = inequalities(sense)
    sure = alpha / len(senses)
    return [(Read("expected", sure if own == "<=" else 1 - sure), own) for own in senses]


_SUMMARY = (
    "Each rough number counts at what is to be expected of it. Here α is how surely a constraint must "
    "hold, and 0.5 is neutral."
)
READING = Reading("Expected", _SUMMARY, _rows, shrinks=True, goal=Read("expected", 0.5))

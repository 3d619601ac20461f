"""Some numbers in the α-cuts meet the row: `<=` takes each low end, and `>=` each high one."""

from fgpcore.crisp.readings.reading import CrispRows, Reading, end_of_cut, inequalities


def _rows(sense: str, alpha: float) -> CrispRows:
    return [(end_of_cut(alpha, "low" if own == "<=" else "high"), own) for own in inequalities(sense)]


_SUMMARY = "A constraint counts as met if some plausible numbers meet it. This allows the most plans."
READING = Reading("Optimistic", _SUMMARY, _rows, shrinks=True)

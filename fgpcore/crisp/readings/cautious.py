"""All numbers in the α-cuts meet the row: `<=` takes each high end, and `>=` each low one."""

from fgpcore.crisp.readings.reading import CrispRows, Reading, end_of_cut, inequalities


def _rows(sense: str, alpha: float) -> CrispRows:
    return [(end_of_cut(alpha, "high" if own == "<=" else "low"), own) for own in inequalities(sense)]


_SUMMARY = "A constraint must be met for all plausible numbers. This is the safest."
READING = Reading("Cautious", _SUMMARY, _rows, shrinks=False)

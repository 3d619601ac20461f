"""Three rows, with each fuzzy number as written at its low end, its mode and its high end."""

from fgpcore.crisp.readings.reading import CrispRows, Reading, end_of_cut


def _rows(sense: str, alpha: float) -> CrispRows:
    return [(end_of_cut(alpha, end), sense) for end in ("at_low", "likely", "at_high")]


_SUMMARY = "A constraint must be met with all its numbers low, all likely, and all high."
READING = Reading("Three-point", _SUMMARY, _rows, shrinks=False)

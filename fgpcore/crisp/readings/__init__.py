"""The table of readings. Each has a file."""

from fgpcore.crisp.readings import cautious, expected, optimistic, three_point

READINGS = {
    "optimistic": optimistic.READING,
    "cautious": cautious.READING,
    "three-point": three_point.READING,
    "expected": expected.READING,
}

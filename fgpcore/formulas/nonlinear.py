"""The arithmetic of formulas that are no fractions of quadratics. What is too high becomes an atom."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import short
from fgpcore.formulas.arithmetic import MOST_FACTORS, Arithmetic, Expansion, degree, number, plain_value
from fgpcore.formulas.functions import curve, exponential, logarithm, maximum, minimum
from fgpcore.formulas.functions.power import Power
from fgpcore.formulas.hidden import Hidden, HiddenVariables, scaled


class Nonlinear:
    """Each result is a polynomial of degree 2 at most. `text` is the formula that it stands for."""

    def __init__(self, arithmetic: Arithmetic, hidden: HiddenVariables) -> None:
        self._arithmetic, self._hidden = arithmetic, hidden

    def times(self, left: Expansion, right: Expansion, text: str) -> Expansion:
        if degree(left) + degree(right) > 2:
            left, right = self._hidden.linear(left, text), self._hidden.linear(right, text)
        return self._arithmetic.times((left, None), (right, None))[0]

    def inverse(self, divisor: Expansion, text: str) -> Expansion:
        if degree(divisor) == 0:
            return self._arithmetic.inverse((divisor, None))[0]
        return self._hidden.smooth(Power(-1.0), divisor, text)

    def power(self, base: Expansion, exponent: Expansion, text: str) -> Expansion:
        plain = plain_value((exponent, None))
        if plain is None:
            if (fixed := plain_value((base, None))) is not None and fixed <= 0:
                raise InputError(f"the base of {quote(text)} is {short(fixed)}", "Use a base above 0.")
            logarithm_of_base = self._hidden.smooth(logarithm.FUNCTION, base, text)
            return self._hidden.smooth(
                exponential.FUNCTION, self.times(exponent, logarithm_of_base, text), text
            )
        if plain in (0, 1):
            return base if plain else number(1.0)[0]
        is_whole = plain % 1 == 0 and abs(plain) <= MOST_FACTORS
        is_data = plain_value((base, None)) is not None or (degree(base) == 0 and is_whole)
        # A squared bracket stays whole, which keeps its digits and shows that it is convex.
        if is_data or (plain == 2 and len(base) == 1 and degree(base) == 1):
            return self._arithmetic.power((base, None), plain)[0]
        if abs(plain) > size_limits.POWER:
            raise InputError(f"the power {plain:g} is too large", f"The limit is {size_limits.POWER}.")
        return self._hidden.smooth(Power(plain), base, text)

    def curve(self, argument: Expansion, points: Sequence[tuple[float, Expansion]], text: str) -> Expansion:
        """Return the straight pieces through points, of which each is a place and a height."""
        self._hidden.needs_format_4 = True
        points = sorted(points, key=lambda point: point[0])
        places, heights = [place for place, _ in points], [height for _, height in points]
        _require_a_curve(places, text)
        if degree(argument) > 0:
            within = curve.within(places[0], places[-1])
            argument = self._hidden.variable(Hidden(within, [self._hidden.linear(argument, text)], text))
        else:
            _require_on_it(plain_value((argument, None)), places, text)
        plain = [plain_value((height, None)) for height in heights]
        if None in plain:
            return self._by_heights(argument, places, heights, text)
        return self._by_bends(argument, places, [height or 0.0 for height in plain], text)

    def _sum(self, parts: Sequence[tuple[float, Expansion]]) -> Expansion:
        return self._arithmetic.total((times, (part, None)) for times, part in parts if times)[0]

    def _beyond(self, argument: Expansion, place: float) -> Expansion:
        return self._sum([(1.0, argument), (-place, number(1.0)[0])])

    def _by_bends(
        self, argument: Expansion, places: Sequence[float], heights: Sequence[float], text: str
    ) -> Expansion:
        """Return the first piece, plus max(0, e - x) for each bend. Only a bend that gains needs a choice."""
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(zip(places, heights, strict=True))]
        parts = [(heights[0], number(1.0)[0]), (slopes[0], self._beyond(argument, places[0]))]
        for place, (before, after) in zip(places[1:], pairwise(slopes), strict=False):
            if abs(after - before) > tolerances.WRITTEN * abs(before):
                beyond = self._hidden.extremum(maximum.FUNCTION, [{}, self._beyond(argument, place)], text)
                parts.append((after - before, beyond))
        return self._sum(parts)

    def _by_heights(
        self, argument: Expansion, places: Sequence[float], heights: Sequence[Expansion], text: str
    ) -> Expansion:
        """Return each height times its share, which is never negative, so that fuzzy heights have ends."""
        parts = []
        for at, height in enumerate(heights):
            neighbours = [places[other] for other in (at - 1, at + 1) if 0 <= other < len(places)]
            sides = [scaled(self._beyond(argument, end), 1 / (places[at] - end)) for end in neighbours]
            lowest = self._hidden.extremum(minimum.FUNCTION, sides, text)
            share = self._hidden.extremum(maximum.FUNCTION, [{}, lowest], text)
            parts.append((1.0, self.times(height, share, text)))
        return self._sum(parts)


def _require_a_curve(places: Sequence[float], text: str) -> None:
    if len(places) < 2:
        raise InputError(f"{quote(text)} has fewer than two points", "Fill in both tables for two or more.")
    for place in (a for a, b in pairwise(places) if a == b):
        raise InputError(
            f"{quote(text)} has two points at {short(place)}",
            "A curve cannot jump. Move one of them a little, to make the step steep.",
        )


def _require_on_it(value: float | None, places: Sequence[float], text: str) -> None:
    if value is None:
        raise InputError(f"{quote(text)} is taken at a fuzzy number", "Only its heights may be fuzzy.")
    if not places[0] <= value <= places[-1]:
        raise InputError(
            f"{quote(text)} is taken at {short(value)}, and its points run from {short(places[0])} to "
            f"{short(places[-1])}",
            "Add a point that far out.",
        )

"""What kind of problem something is. Whatever solves or reads one lists the kinds that it takes.

A kind that is not listed is refused by name, so a new kind of row can never pass for a linear one.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.crisp.atoms import Atoms
from fgpcore.crisp.functions import Ratio
from fgpcore.crisp.region import Region

LINEAR, RATIO, QUADRATIC, COMPLEMENTARY = "linear", "linear ratio", "quadratic", "complementary"
NONLINEAR = Atoms.kind


class OutsideClass(InputError):
    """A problem holds a kind of row or goal that was not listed."""


class ProblemClass(NamedTuple):
    """Each kind of row and of criterion that a problem holds, with the name of one example, if any."""

    has_whole_numbers: bool
    rows: dict[str, str]
    criteria: dict[str, str]

    @classmethod
    def of(
        cls, region: Region, criteria: Iterable[tuple[str, Ratio]] = (), rows: Iterable[str] = ()
    ) -> ProblemClass:
        """`criteria` come with their names. `rows` are the kinds of any rows beside the region's."""
        kinds = {LINEAR: ""} | dict.fromkeys(rows, "")
        kinds |= {region.atoms.kind: region.atoms.each[0].text} if region.atoms else {}
        named = {kind_of(ratio): name for name, ratio in reversed(list(criteria))}
        return cls(bool(region.integer.any()), kinds, named)


def kind_of(ratio: Ratio) -> str:
    """A ratio with a quadratic side counts as quadratic. Whether it is convex depends on its level."""
    return LINEAR if ratio.is_linear else RATIO if ratio.is_linear_ratio else QUADRATIC


class Takes(NamedTuple):
    rows: tuple[str, ...]
    criteria: tuple[str, ...]
    whole_numbers: bool = True

    def refusal(self, problem: ProblemClass) -> str | None:
        """Return why a problem of this class is not taken, or None if it is."""
        for what, taken, held in (
            ("constraints", self.rows, problem.rows),
            ("goals", self.criteria, problem.criteria),
        ):
            for kind in (kind for kind in held if kind not in taken):
                example = f", as in {quote(held[kind])}" if held[kind] else ""
                if example and what == "constraints":  # an atom, which may stand in a goal as well
                    return f"it takes no {kind} terms, such as {quote(held[kind])}"
                return f"it takes {listing(taken)} {what}, and no {kind} ones{example}"
        return "it takes no whole numbers" if problem.has_whole_numbers and not self.whole_numbers else None

    def require(self, problem: ProblemClass, who: str) -> None:
        if reason := self.refusal(problem):
            raise OutsideClass(
                f"{who} cannot take this model: {reason}", "Rewrite that part, or leave it out."
            )


LINEAR_PROGRAMS = Takes((LINEAR,), (LINEAR,))
LINEAR_RATIOS = Takes((LINEAR,), (LINEAR, RATIO))
QUADRATIC_GOALS = Takes((LINEAR,), (LINEAR, RATIO, QUADRATIC))
QUADRATICS = Takes((LINEAR, QUADRATIC), (LINEAR, RATIO, QUADRATIC))
NONLINEAR_GOALS = QUADRATIC_GOALS._replace(rows=(LINEAR, NONLINEAR))
NONLINEAR_MODELS = QUADRATICS._replace(rows=(LINEAR, QUADRATIC, NONLINEAR))

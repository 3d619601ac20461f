"""A smooth function of one argument: all that the readers, the solvers and the pages need to know of it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.formulas.functions.piecewise import Interval

Numbers = Any  # one number, or an array of them
CONVEX, CONCAVE, NEITHER = 1.0, -1.0, 0.0


class Cone(NamedTuple):
    """Three sides u, v and w, each as its multiples of the function's value, of the argument, and of 1.

    With a `power` p, they keep u^p · v^(1-p) >= |w|. With none, they keep v · exp(u/v) <= w.
    """

    sides: tuple[tuple[Numbers, Numbers, Numbers], ...]
    power: Numbers = None


@dataclass(frozen=True)
class Smooth(ABC):
    """Its methods work on arrays. Unless it says otherwise, it turns round nowhere, or only at 0."""

    name: ClassVar[str]
    latex: ClassVar[str]  # with %s for its argument
    takes_many: ClassVar[bool] = False

    @abstractmethod
    def formula(self, argument: Any, maths: Any) -> Any:
        """Return it as written with `maths`, which is NumPy or a solver's module of the same names."""

    @abstractmethod
    def slope(self, argument: Numbers) -> Numbers: ...

    def curvature(self, low: Numbers, high: Numbers) -> Numbers:
        """Return CONVEX, CONCAVE or NEITHER, between these arguments. For the first two it needs a `cone`."""
        return NEITHER

    def cone(self, near: Numbers, size: Numbers) -> Cone:
        """Return the convex side of its graph, with sides of about 1 `near` an argument of this `size`."""
        raise NotImplementedError

    @property
    def least(self) -> Numbers:
        """Where its domain begins."""
        return -math.inf

    @property
    def has_pole(self) -> Numbers:
        """Whether it has no value at 0, and grows without limit on the way there."""
        return False

    @classmethod
    def together(cls, functions: Sequence[Self]) -> Self:
        """Return one function that treats each entry of an array as one of these does."""
        return functions[0]

    @property
    def domain(self) -> Interval:
        return float(self.least), math.inf

    def is_defined(self, argument: Numbers) -> Numbers:
        at_pole = self.has_pole & (argument == 0)
        return (argument >= np.minimum(self.least, 0.0)) & ~np.asarray(at_pole)

    def inside(self, argument: Numbers) -> Numbers:
        """Return the nearest argument at which it has a value."""
        floor, at_zero = self._edges
        argument = np.maximum(argument, floor)
        return argument if at_zero is None else np.where(argument == 0, at_zero, argument)

    @cached_property
    def _edges(self) -> tuple[Numbers, Numbers]:
        """The lowest argument, and what stands in for 0 if there is a pole. A search asks at every step."""
        at_zero = np.where(self.has_pole, tolerances.NEXT_TO_A_POLE, 0.0)
        return np.minimum(self.least, 0.0), at_zero if at_zero.any() else None

    def values(self, argument: Numbers) -> Numbers:
        """Return finite values, even outside its domain, where a search may stray."""
        with np.errstate(all="ignore"):
            values = self.formula(self.inside(argument), np)
        return np.minimum(np.maximum(values, -tolerances.ENDLESS), tolerances.ENDLESS)

    def between(self, low: Numbers, high: Numbers) -> tuple[Numbers, Numbers]:
        """Return its lowest and highest value for arguments from `low` to `high`."""
        just_below = np.where((low < 0) & (high >= 0) & self.has_pole, -tolerances.NEXT_TO_A_POLE, low)
        last = np.where((low < 0) & (high == 0) & self.has_pole, just_below, high)
        tried = np.array([self.values(at) for at in (low, last, np.clip(0.0, low, last), just_below)])
        tried = np.where(abs(tried) >= tolerances.ENDLESS, np.copysign(np.inf, tried), tried)
        return tried.min(axis=0), tried.max(axis=0)

    def trend(self, low: Numbers, high: Numbers) -> Numbers:
        """Return 1 where it never falls between these arguments, -1 where it never rises, and otherwise 0."""
        with np.errstate(all="ignore"):
            last = np.where((low < 0) & (high == 0), low, high)
            signs = np.sign([self.slope(self.inside(np.clip(at, -1.0, 1.0))) for at in (low, last)])
        return np.sign(signs.sum(axis=0))

    def of(self, arguments: Sequence[float]) -> float:
        """Return its value, which is NaN outside its domain."""
        (argument,) = arguments
        return float(self.values(argument)) if self.is_defined(argument) else math.nan

    def over(self, pieces: Sequence[Interval]) -> Interval:
        low, high = self.between(*np.array(pieces[0]))
        return float(low), float(high)

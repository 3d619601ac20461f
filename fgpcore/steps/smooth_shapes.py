"""The exponential and hyperbolic shapes, as formulas.

Each takes the distance from the best value, from 0 to 1, and gives the shortfall. That keeps the digits near
the best. Towards the best, each curve bends up and then down, or only one way; so does minus its square.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector


@dataclass(frozen=True)
class SmoothShape(ABC):
    name: ClassVar[str]
    usual_steepness: ClassVar[float]
    steepness: float

    @abstractmethod
    def shortfall(self, distance: float | Vector) -> Vector:
        """Return 1 minus the satisfaction."""

    @abstractmethod
    def slope(self, distance: float) -> float:
        """Return how fast the shortfall grows with the distance."""

    @abstractmethod
    def distance(self, shortfall: float) -> float:
        """Return the distance that has this shortfall, which must be below 1."""

    def satisfaction(self, progress: float | Vector) -> Vector:
        """Return the satisfaction at this share of the way from worst to best."""
        distance = np.clip(1 - np.asarray(progress), 0.0, 1.0)
        return np.where(distance == 1, 0.0, np.clip(1 - self.shortfall(distance), 0.0, 1.0))


class Exponential(SmoothShape):
    """(e^(st) - 1)/(e^s - 1), where t is the progress."""

    name, usual_steepness = "exponential", 1.0

    def shortfall(self, distance: float | Vector) -> Vector:
        return np.expm1(-self.steepness * np.asarray(distance)) / math.expm1(-self.steepness)

    def slope(self, distance: float) -> float:
        return -self.steepness * math.exp(-self.steepness * distance) / math.expm1(-self.steepness)

    def distance(self, shortfall: float) -> float:
        return -math.log1p(shortfall * math.expm1(-self.steepness)) / self.steepness


class Hyperbolic(SmoothShape):
    """1/2 + tanh(s(t - 1/2))/(2 tanh(s/2)), where t is the progress."""

    name, usual_steepness = "hyperbolic", 6.0

    def shortfall(self, distance: float | Vector) -> Vector:
        half, stretched = self.steepness / 2, self.steepness * np.asarray(distance)
        return np.sinh(stretched) / (2 * math.sinh(half) * np.cosh(stretched - half))

    def slope(self, distance: float) -> float:
        half = self.steepness / 2
        return half / (math.tanh(half) * math.cosh(self.steepness * distance - half) ** 2)

    def distance(self, shortfall: float) -> float:
        up, down = (math.log1p(shortfall * math.expm1(sign * self.steepness)) for sign in (1, -1))
        return (up - down) / (2 * self.steepness)


SMOOTH: dict[str | None, type[SmoothShape]] = {
    Exponential.name: Exponential,
    Hyperbolic.name: Hyperbolic,
}


def smooth_shape(name: str | None, steepness: float | None) -> SmoothShape | None:
    """Return the shape of this name. None if it is not a smooth one, or so gentle that it is straight."""
    if name not in SMOOTH:
        return None
    if steepness is None:
        steepness = SMOOTH[name].usual_steepness
    return SMOOTH[name](steepness) if abs(steepness) > tolerances.NEGLIGIBLE else None

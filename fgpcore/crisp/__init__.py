"""The crisp model that solvers take, and the readings that make fuzzy rows crisp."""

from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Quadratic, Ratio, Vector, stacked
from fgpcore.crisp.model import Column, Model
from fgpcore.crisp.readings import READINGS
from fgpcore.crisp.region import DOMAIN, Region

"""One file a method, their table, and `solve`."""

from fgpcore.methods.catalogue import METHODS, method_of, objection, require_method
from fgpcore.methods.solving import Solved, first_plan, solve, solve_fully

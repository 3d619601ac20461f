"""The functions that formulas may call, beside `sum` and the fuzzy shapes. One file each."""

from fgpcore.formulas.functions import absolute, maximum, minimum
from fgpcore.formulas.functions.function import Function

__all__ = ["FUNCTIONS", "Function"]

FUNCTIONS = {module.FUNCTION.name: module.FUNCTION for module in (minimum, maximum, absolute)}

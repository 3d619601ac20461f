"""The functions that formulas may call, beside `sum` and the fuzzy shapes. One file each."""

from importlib import import_module

from fgpcore.formulas.functions.curve import Curve
from fgpcore.formulas.functions.piecewise import Piecewise
from fgpcore.formulas.functions.smooth import Smooth

__all__ = ["FUNCTIONS", "Curve", "Piecewise", "Smooth"]

_FILES = (
    "minimum",
    "maximum",
    "absolute",
    "square_root",
    "exponential",
    "logarithm",
    "curve",
    "common_logarithm",
)
_ALL = [import_module(f"{__name__}.{file}").FUNCTION for file in _FILES]
FUNCTIONS: dict[str, Piecewise | Smooth | Curve] = {function.name: function for function in _ALL}

"""Fuzzy goal programming for decision makers on several levels. Only the names below are public."""

from fgpcore.formats.files import load
from fgpcore.methods.result import Result
from fgpcore.methods.solving import solve
from fgpcore.model.errors import InputError
from fgpcore.model.problem import Problem

__all__ = ["InputError", "Problem", "Result", "load", "solve"]

"""Models that a planner gets by answering questions. One data file a pattern."""

from fgpcore.patterns.building import Choices, Level, Model, Part, Total
from fgpcore.patterns.fitting import Fit, fits, guessed, tables_for
from fgpcore.patterns.pattern import Pattern, Role, patterns

"""What all methods share: optima, limits, memberships, stages and the result."""

from fgpcore.steps.aggregates import by_priority
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.result import DoubtResult, GoalResult, NeutralScale, Plan, Record, Result
from fgpcore.steps.scoring import named
from fgpcore.steps.smooth_shapes import SMOOTH, smooth_shape
from fgpcore.steps.stages import Rewriting, Run, Stage

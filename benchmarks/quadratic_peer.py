"""The exact method for quadratic ratios, as a user would write it: one plain SCIP model for each step.

It finds the ranges, then each stage's max-min plan and its efficient second phase. Unlike FGP
Planner it does not prove the denominators' signs, or break ties in the payoff table.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyscipopt

from fgpcore.crisp.functions import Quadratic
from fgpcore.model.alpha_cut import Goal, cut
from fgpcore.model.problem import Problem


class PlainScip:
    def __init__(self, problem: Problem, seconds: float) -> None:
        """`seconds` is the limit for each model."""
        self.problem, self.crisp, self.seconds = problem, cut(problem), seconds
        self.timed_out = 0

    def _model(self, lower: Any, upper: Any) -> tuple[Any, list[Any]]:
        region, model = self.crisp.region, pyscipopt.Model()
        model.hideOutput()
        gap = self.problem.preferences.gap
        model.setParams({"limits/time": self.seconds, "limits/absgap": gap, "limits/gap": gap})
        x = [
            model.addVar(lb=low, ub=high if high < math.inf else None)
            for low, high in zip(lower, upper, strict=True)
        ]
        for row, low, high in zip(region.matrix.toarray(), region.row_lower, region.row_upper, strict=True):
            body = pyscipopt.quicksum(value * column for value, column in zip(row, x, strict=True) if value)
            model.addCons(body <= high if high < math.inf else body >= low)
        return model, x

    def _ratio(self, model: Any, x: list[Any], goal: Goal) -> Any:
        def expression(function: Quadratic) -> Any:
            return pyscipopt.quicksum(
                value * math.prod(x[at] for at in indices) for indices, value in function.terms()
            )

        value = model.addVar(lb=None)
        model.addCons(value * expression(goal.ratio.denominator) == expression(goal.ratio.numerator))
        return value

    def _maximize(self, model: Any, x: list[Any], objective: Any) -> np.ndarray | None:
        model.setObjective(objective, "maximize")
        model.optimize()
        self.timed_out += model.getStatus() == "timelimit"
        return np.array([model.getVal(column) for column in x]) if model.getNSols() else None

    def _limits(self) -> list[tuple[float, float]]:
        region, goals, points = self.crisp.region, self.crisp.goals, {}
        from_payoff = self.problem.preferences.limits == "payoff"
        for goal in goals:
            for side in (1, -1):
                model, x = self._model(region.lower, region.upper)
                points[goal.name, side] = self._maximize(
                    model, x, side * goal.sign * self._ratio(model, x, goal)
                )
        limits = []
        for goal in goals:
            others = [points[other.name, 1] for other in goals] if from_payoff else [points[goal.name, -1]]
            limits.append(
                (goal.ratio(points[goal.name, 1]), goal.sign * min(goal.sign * goal.ratio(x) for x in others))
            )
        return limits

    def solve(self) -> float:
        """The least goal satisfaction of the last stage's plan."""
        region, chosen, limits = self.crisp.region, self.problem.preferences, self._limits()
        lower, upper, centres = region.lower.copy(), region.upper.copy(), {}
        for name, decision in chosen.decisions.items():
            at = region.index[name]
            lower[at], upper[at] = (decision.min or lower[at]), (decision.max or upper[at])
        for level in self.problem.levels:
            floor = None
            for phase in (1, 2):
                model, x = self._model(lower, upper)
                met = [
                    (self._ratio(model, x, goal) - worst) / (best - worst)
                    for goal, (best, worst) in zip(self.crisp.goals, limits, strict=True)
                    if goal.owner.level <= level
                ]
                for name, centre in centres.items():
                    decision, offset, held = (
                        chosen.decisions[name],
                        x[region.index[name]] - centre,
                        model.addVar(ub=1),
                    )
                    model.addCons(held <= 1 + offset / decision.below)
                    model.addCons(held <= 1 - offset / decision.above)
                    met.append(held)
                least = model.addVar(lb=0 if floor is None else floor - 1e-6, ub=1)
                for satisfaction in met:
                    model.addCons(satisfaction >= least)
                found = self._maximize(model, x, least if phase == 1 else pyscipopt.quicksum(met))
                if found is not None:
                    plan, floor = found, model.getVal(least)
            own = [
                name
                for name, d in chosen.decisions.items()
                if d.has_tolerance and self.problem.owners[name].level == level
            ]
            centres |= {name: plan[region.index[name]] for name in own}
        return min(
            (goal.ratio(plan) - worst) / (best - worst)
            for goal, (best, worst) in zip(self.crisp.goals, limits, strict=True)
        )

"""Small problems for tests, and a grid over them that owes nothing to the solvers."""

import itertools
import json
import math
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import fgpcore
from fgpcore.formats.files import read_problem
from fgpcore.model.building import build
from fgpcore.model.changes import apply_changes
from fgpcore.model.document import Document

SIDE = 4.0
FIXTURES = Path(__file__).parent / "fixtures"
FGP = (sys.executable, "-m", "fgpapp.cli")


def toml(text):
    return read_problem(text.encode(), "problem.toml")


def single(goal, *constraints, direction="maximize", names="x y", preferences=None, **more):
    """One decision maker; `goal` is a formula, or several by name."""
    goals = goal if isinstance(goal, dict) else {"g": goal}
    data = {
        "decision_makers": [{"name": "Planner", "controls": names.split(), direction: goals}],
        "constraints": {f"c{at}": text for at, text in enumerate(constraints, 1)},
        "preferences": preferences or {},
    }
    return build(Document.read(data | more))


def model(variables, goal, constraints=None, **more):
    """One decision maker, who controls every variable and maximizes the goal g."""
    maker = {
        "name": "Planner",
        "controls": [key.partition("[")[0] for key in variables],
        "maximize": {"g": goal},
    }
    return fgpcore.load(
        {"variables": variables, "decision_makers": [maker], "constraints": constraints or {}} | more
    )


_REGION = {"c1": "-x + 3*y <= 21", "c2": "x + 3*y <= 27", "c3": "4*x + 3*y <= 45", "c4": "3*x + y <= 30"}


def two_parties(goals, second=None, **preferences):
    """Zimmermann's region, with a party for each goal."""
    makers = [
        {"name": "Trade", "controls": ["x"], "maximize": {"f1": "-x + 2*y"}},
        {"name": "Treasury", "controls": ["y"], "level": 1} | (second or {"maximize": {"f2": "2*x + y"}}),
    ]
    chosen = {"limits": "payoff", "goals": goals} | preferences
    return fgpcore.load({"decision_makers": makers, "constraints": _REGION, "preferences": chosen})


def plan(result):
    return list(result.variables.values())


@dataclass
class Case:
    """Polynomials are dicts from a tuple of variable positions to a coefficient."""

    size: int
    goals: list  # (numerator, denominator, maximize)
    rows: list  # (coefficients, right side), all <=
    integer: bool
    levels: int

    @classmethod
    def random(cls, seed, kind="linear-ratio", size=2, goals=3, levels=2, integer=False):
        random = np.random.default_rng(seed)

        def polynomial(low, high, degree):
            terms = [
                t for d in range(degree + 1) for t in itertools.combinations_with_replacement(range(size), d)
            ]
            return {term: round(float(random.uniform(low, high)), 2) for term in terms}

        degree = 2 if kind.startswith("quadratic") else 1
        made = [
            (
                polynomial(-3, 3, degree),
                polynomial(0.1, 1.5, degree) | {(): 2.0} if kind.endswith("ratio") else {(): 1.0},
                bool(random.integers(2)),
            )
            for _ in range(goals)
        ]
        rows = []
        for _ in range(3):
            row = random.uniform(-1, 2, size).round(2)
            rows.append((row, round(float(row @ np.full(size, 2.0) + random.uniform(0.7, 3)), 2)))
        return cls(size, made, rows, integer, levels)

    def problem(self, unit=1.0, negate=False, reverse=False):
        """The options respell the first goal, or the order of the variables, without changing the meaning."""
        names = [f"x{self.size - at if reverse else at + 1}" for at in range(self.size)]

        def text(polynomial):
            return " + ".join(
                "*".join([str(value), *(names[at] for at in term)]) for term, value in polynomial.items()
            )

        makers = [
            {
                "name": f"Level {level + 1}",
                "controls": names[level :: self.levels],
                "maximize": {},
                "minimize": {},
            }
            for level in range(self.levels)
        ]
        for at, (top, bottom, maximize) in enumerate(self.goals):
            times, flip = (unit, negate) if at == 0 else (1.0, False)
            formula = f"{-times if flip else times} * ({text(top)}) / ({text(bottom)})"
            makers[at % self.levels]["maximize" if maximize != flip else "minimize"][f"g{at}"] = formula
        data = {
            "variables": {
                name: {"max": SIDE, "integer": self.integer and name == names[0]} for name in names
            },
            "decision_makers": makers,
            "constraints": {
                f"c{at}": f"{text({(i,): value for i, value in enumerate(row)})} <= {side}"
                for at, (row, side) in enumerate(self.rows)
            },
        }
        return build(Document.read(data))

    def is_feasible(self, points, slack=1e-6):
        inside = ((points >= -slack) & (points <= SIDE + slack)).all(axis=-1)
        if self.integer:
            inside &= abs(points[..., 0] - points[..., 0].round()) <= slack
        return inside & np.all([points @ row <= side + slack for row, side in self.rows], axis=0)

    def grid(self):
        axis = np.linspace(0, SIDE, 401 if self.size == 2 else 61)
        points = np.stack(np.meshgrid(*[axis] * self.size), axis=-1).reshape(-1, self.size)
        return points[self.is_feasible(points, 1e-12)]

    def values(self, points):
        """A column for each goal."""

        def at(polynomial):
            ones = np.ones(points.shape[:-1])
            return sum(
                value * math.prod((points[..., i] for i in term), start=ones)
                for term, value in polynomial.items()
            )

        return np.stack([at(top) / at(bottom) for top, bottom, _ in self.goals], axis=-1)

    def satisfactions(self, points, result):
        best, worst = np.array(
            [[result.goals[f"g{at}"].best, result.goals[f"g{at}"].worst] for at in range(len(self.goals))]
        ).T
        return np.clip((self.values(points) - worst) / (best - worst), 0, 1)

    def point(self, variables):
        return np.array([variables[f"x{at + 1}"] for at in range(self.size)])

    def reported(self, result):
        return np.array([result.goals[f"g{at}"].satisfaction for at in range(len(self.goals))])


AWKWARD = r"""
title = '<img src=x> $$\input{x}$$ :red[100%] & _more_'
description = '![a](http://127.0.0.1:9/a.png) www.example.org :smile:'
[variables]
x = { label = "<i>x</i>", unit = "$ {%}" }
[[decision_makers]]
name = "<b>Boss</b>"
controls = ["x"]
maximize."=1+1" = "(x + 1) / (y + 2)"
[[decision_makers]]
name = '**Team** #1 \end{document}'
controls = ["y", "z"]
maximize."<i>$a_b^c$</i>" = "y + z/2"
[constraints]
"[link](x)" = "x + y + z <= tri(8, 10, 13)"
[preferences.decisions]
x = { below = 8, above = 1 }
"""


TWO_LEVELS = """
[[decision_makers]]
name = "Boss"
controls = ["x"]
maximize.mine = "x"
[[decision_makers]]
name = "Team"
controls = ["y"]
maximize.ours = "y"
[constraints]
room = "x + y <= 10"
"""


def solved(*arguments, **keywords):
    return fgpcore.solve(single(*arguments, **keywords))


def assert_remedies_work(problem, result):
    assert result.remedies
    json.dumps(result.to_dict(), allow_nan=False)
    for remedy in result.remedies:
        assert remedy.text in result.messages
        assert fgpcore.solve(apply_changes(problem, remedy.changes)).status == "optimal", remedy.text

"""Prices, against reference values and against solving again with each limit moved."""

import math
import random
from functools import cache, partial

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import fgpcore
from fgpcore.analysis import breakdown, family_gains, forced, loosening, reasons
from fgpcore.model import apply_changes
from tests.support import single

STEP = 1e-4


def test_one_linear_goal_gives_the_sensitivity_report():
    result = fgpcore.explain(single("3x + 5y", "x <= 4", "2y <= 12", "3x + 2y <= 18"))
    prices = [list(dict(own["g"]).values()) for own in result.prices.values()]
    assert prices == [approx([1.5, 1.5, 6, 6]), approx([1, 1, 6, 6])]
    assert result.coefficients == {"x": approx((0, 3, 7.5)), "y": (approx(2), 5, None)}


def test_reference_values():
    f1, f2 = fgpcore.explain(fgpcore.load("zimmermann")).prices["c2"].values()
    assert (f1.more, f1.less, f1.increase) == approx((1, 1, 2.9032), abs=1e-4)
    assert (f2.more, f2.less, f2.increase) == approx((1, 1, 1.3196), abs=1e-4)
    water = fgpcore.explain(fgpcore.load("first-lesson")).prices["water"]["income"]
    assert (water.more, water.less, water.increase) == approx((414.939, 576, 22.239), abs=1e-3)


class RandomModel:
    """Small whole coefficients, and a repeated row, make ties and degenerate plans common."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.size = rng.randint(2, 4)
        self.names = [f"x{at}" for at in range(self.size)]

        def vector(low, high):
            return np.array([rng.randint(low, high) for _ in self.names], float)

        self.rows = [
            (vector(0, 3) + np.eye(self.size)[at % self.size], 1, 6.0 * rng.randint(1, 3)) for at in range(3)
        ]
        self.rows += [rng.choice(self.rows), (vector(1, 2), -1, float(rng.randint(1, 3)))]
        self.upper = vector(3, 8)
        self.goals = {
            f"g{at}": (
                rng.choice([1, -1]),
                vector(-2, 4) + np.eye(self.size)[0] / 2,
                vector(0, 2) * (rng.random() < 0.4),
            )
            for at in range(rng.randint(1, 3))
        }
        self.room = rng.choice([None, 0.0, 1.0, 3.0]) if len(self.goals) > 1 else None
        self.give = rng.choice([0, 0, 2])

    def text(self, vector):
        return " + ".join(f"{value}*{name}" for value, name in zip(vector, self.names, strict=True))

    def problem(self):
        makers = [{"name": "A", "controls": self.names[:1]}, {"name": "B", "controls": self.names[1:]}]
        if len(self.goals) == 1:
            makers = [{"name": "A", "controls": self.names}]
        for at, (name, (sign, top, bottom)) in enumerate(self.goals.items()):
            goals = makers[min(at, 1)].setdefault("maximize" if sign > 0 else "minimize", {})
            goals[name] = f"({self.text(top)}) / ({self.text(bottom)} + 1)"
        rows = {
            f"c{at}": f"{self.text(a)} {'<=' if way > 0 else '>='} {b}"
            for at, (a, way, b) in enumerate(self.rows)
        }
        chosen = {
            "decisions": {"x0": {"below": self.room, "above": self.room}},
            "constraints": {"c0": {"tolerance": self.give}},
        }
        variables = {name: {"max": high} for name, high in zip(self.names, self.upper, strict=True)}
        return fgpcore.load(
            {"variables": variables, "decision_makers": makers, "constraints": rows, "preferences": chosen}
        )

    def best(self, result, goal, limit="", step=0.0):
        """V(step), by the Charnes-Cooper program. None if there is no plan."""

        def moved(name):
            return step * (name == limit)

        rows = []  # a x <= b
        for at, (a, way, b) in enumerate(self.rows):
            soft = result.soft_constraints.get(f"c{at}")
            rows.append((way * a, way * (b + moved(f"c{at}")) + (soft.broken_by if soft else 0)))
        for unit, name, high in zip(np.eye(self.size), self.names, self.upper, strict=True):
            rows.append((unit, high + moved(f"{name}.max")))
        for own in result.decisions.values():
            for way, side, room in ((-1, "below", own.below), (1, "above", own.above)):
                used = 1 - own.satisfaction if room else 1
                rows.append(
                    (way * np.eye(self.size)[0], way * own.value + used * (room + moved(f"x0.{side}")))
                )
        for name, (sign, top, bottom) in self.goals.items():
            level = sign * min(sign * result.goals[name].value, sign * result.goals[name].best)
            rows += [(-sign * (top - level * bottom), -sign * level)] * (name != goal)
        sign, top, bottom = self.goals[goal]
        matrix = [[*a, -b - 1e-11] for a, b in rows]
        options = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        found = linprog(
            [*(-sign * top), 0], matrix, np.zeros(len(rows)), [[*bottom, 1]], [1], options=options
        )
        return None if found.status else -sign * found.fun


def agrees_with_solving_again(seed):
    model = RandomModel(seed)
    problem = model.problem()
    result = fgpcore.explain(problem)
    if not result.has_plan:
        return 0
    assert set(result.prices) == set(result.binding)
    tables = result.prices | result.bound_prices | result.tolerance_prices
    for limit, own in tables.items():
        for goal, price in own.items():
            base = model.best(result, goal)
            is_linear = not model.goals[goal][2].any()
            for way, slope, reach in ((1, price.more, price.increase), (-1, price.less, price.decrease)):
                near = model.best(result, goal, limit, way * STEP)
                assert slope == (
                    None if near is None else approx((near - base) / (way * STEP), rel=1e-2, abs=1e-3)
                )
                if is_linear and slope is not None:
                    far = way * (1000 if reach is None else reach * (1 - 1e-7))
                    assert model.best(result, goal, limit, far) == approx(
                        base + slope * far, rel=1e-6, abs=1e-5
                    )
                    beyond = reach and model.best(result, goal, limit, far * 1.01)
                    assert not beyond or beyond != approx(base + slope * far * 1.01, rel=0, abs=1e-8)
    for goal, (sign, *_) in model.goals.items():
        gains = [max(sign * (own[goal].more or 0), -sign * (own[goal].less or 0)) for own in tables.values()]
        dearest = sorted((gain for gain in gains if gain > 1e-8), reverse=True)[:2]
        assert [worth.gain for worth in reasons(problem, result, goal, 2).dearest] == approx(dearest)
    return len(tables)


@pytest.mark.slow
def test_prices_agree_with_solving_again():
    assert sum(map(agrees_with_solving_again, range(60))) > 100


def test_a_curved_goal_and_a_ratio_constraint():
    price = fgpcore.explain(single("-(x - 4)^2 - (y - 4)^2", "x + y <= 6")).prices["c1"]["g"]
    assert (price.more, price.less, price.increase) == (approx(2, rel=1e-3), approx(2, rel=1e-3), None)
    price = fgpcore.explain(single("x", "x / y <= 2", "y <= 5")).prices["c1"]["g"]
    assert (price.more, price.less) == approx((5, 5))


def test_a_range_is_priced_and_loosened_at_the_end_that_binds():
    problem = single("x + 2y", "3 <= x + y <= 9", direction="minimize")
    result = fgpcore.solve(problem)
    (worth,) = reasons(problem, result, "g").dearest
    assert (worth.direction, worth.gain, worth.reach) == (-1, approx(1), approx(3))
    assert (
        apply_changes(problem, loosening(problem, result, worth)[1]).document.constraints["c1"]
        == "0 <= x + y <= 9"
    )


def test_whole_numbers_stay_and_the_result_says_so():
    problem = single("3x + 2y", "2x + y <= 7", "y <= 2", variables={"x": {"integer": True}})
    result = fgpcore.explain(problem)
    assert result.variables == {"x": 3, "y": 1} and result.prices["c1"]["g"].more == approx(2)
    assert result.prices["c1"]["g"].increase == approx(1) and "whole numbers" in result.messages[-1]


def test_why_a_decision_is_zero():
    problem = single("5x + 4y", "x + 2y <= 10", "x <= 30")
    result = fgpcore.solve(problem)
    assert reasons(problem, result, "g").zeros == ["y"]
    found = forced(problem, result, "g", "y")
    assert (found.cost, found.own, found.reasons) == (approx(6), 4, [("c1", approx(10))])


@pytest.mark.parametrize("sample", ["supply-network", "regional-bakeries", "first-lesson", "two-divisions"])
@pytest.mark.slow
def test_every_suggested_step_applies_and_a_familys_grid_agrees(sample):
    problem = fgpcore.load(sample)
    result = fgpcore.solve(problem)
    for goal in list(problem.goals)[:3]:
        gains = cache(partial(family_gains, problem, result, goal))
        for worth in reasons(problem, result, goal, 12).dearest:
            assert apply_changes(problem, loosening(problem, result, worth)[1]).key != problem.key
            if family := worth.limit.kind == "constraint" and problem.layout.rows.family_of(worth.limit.name):
                assert gains(family.name)[worth.limit.name] == approx(worth.gain)


@pytest.mark.parametrize("sample", ["supply-network", "regional-bakeries", "first-lesson", "pramanik-dey"])
def test_a_breakdown_adds_up_to_the_goal(sample):
    problem = fgpcore.load(sample)
    result = fgpcore.solve(problem)
    for goal in (name for name, objective in problem.goals.items() if not objective.is_fuzzy):
        parts = breakdown(problem, goal, result.variables)
        top, bottom = (math.fsum(term.value for term in terms) for terms in (parts.terms, parts.divisor))
        assert top / (bottom if parts.divisor else 1) == approx(result.goals[goal].value, abs=1e-6)
        for term in (*parts.terms, *parts.divisor):
            assert all(sum(values) == approx(term.value) for values in term.by_member.values())


def test_a_breakdown_names_its_terms_and_sets():
    problem = fgpcore.load("supply-network")
    plan = fgpcore.solve(problem).variables
    making, freight, storage = breakdown(problem, "unit_cost", plan).terms
    assert [making.text, freight.text, storage.text] == ["making × make", "freight × ship", "storage × stock"]
    assert making.by_member["plant"][0] == approx(
        21 * sum(v for n, v in plan.items() if n.startswith("make[North"))
    )


def test_tidy_frames_the_payoff_table_and_saving(tmp_path):
    problem = fgpcore.load("first-lesson")
    result = fgpcore.explain(problem)
    prices = result.table("prices").set_index(["limit", "goal"])
    assert prices.loc["water", "income"]["less"] == approx(576)
    assert result.table("constraints").query("binding")["constraint"].tolist() == ["water"]
    assert result.table("goals")["best"].tolist() == approx(
        [result.payoff[name][name] for name in problem.goals]
    )
    swept = fgpcore.sweep(problem, alpha=[0, 1]).table()
    assert swept[["alpha", "goal"]].values.tolist() == [[a, goal] for a in (0, 1) for goal in problem.goals]
    fgpcore.save(problem.preferring(alpha=0.9), tmp_path / "mine.xlsx")
    assert fgpcore.load(tmp_path / "mine.xlsx").preferences.alpha == 0.9

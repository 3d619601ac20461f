"""Small seeded models as planners write them, and a judge that holds each answer against exact truth.

`python -m tests.awkward_models 2000` judges that many, and prints a count of each status.
"""

import random
import sys
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction as F

import pytest

import fgpcore
from fgpcore.basics.errors import InputError
from fgpcore.basics.size_limits import MAGNITUDE
from fgpcore.model.building import build
from fgpcore.model.document import Document
from tests.rational_truth import candidates, combine, product, value

KINDS = (
    "loose",
    "switch",
    "either-or",
    "penalty",
    "offset",
    "far",
    "loose-quadratic",
    "denominator",
    "units",
    "mixed",
)
MEASURES = {"maxmin": max, "sum": sum, "distance": lambda shortfalls: sum(s * s for s in shortfalls)}
ONE = {(): F(1)}
NO_BOUND = F(10) ** 40  # stands in for none, so that every optimum is at a vertex


def digits(number):
    return format(Decimal(number.numerator) / Decimal(number.denominator), "f")


def text(polynomial):
    return (
        " + ".join(
            "*".join([f"({digits(F(c))})", *(f"x{at}" for at in term)]) for term, c in polynomial.items()
        )
        or "0"
    )


@dataclass
class Goal:
    top: dict
    maximize: bool
    bottom: dict = field(default_factory=lambda: ONE)
    written: str = ""

    def __call__(self, x):
        return value(self.top, x) / value(self.bottom, x)

    @property
    def sign(self):
        return 1 if self.maximize else -1

    @property
    def curved_part(self):
        return next((side for side in (self.top, self.bottom) if any(len(term) == 2 for term in side)), None)

    @property
    def is_curved(self):
        return self.curved_part is not None


@dataclass
class Model:
    bounds: list  # (lower, upper or None)
    switches: list
    rows: list
    goals: list
    preferences: dict
    levels: int = 1
    padding: int = 0  # variables that no goal uses, which take the model past the methods for tiny ones

    @property
    def free(self):
        return [at for at in range(len(self.bounds)) if at not in self.switches]

    @property
    def all_rows(self):
        sides = [
            ({(at,): F(-1), (): F(low)}, {(at,): F(1), (): -(high or NO_BOUND)})
            for at, (low, high) in enumerate(self.bounds)
        ]
        return [*self.rows, *(row for at in self.free for row in sides[at])]

    def points(self, curved=None, more_rows=(), more_free=()):
        return list(candidates([*self.all_rows, *more_rows], [*self.free, *more_free], self.switches, curved))

    def document(self):
        maker = {
            "name": "Planner",
            "controls": [f"x{at}" for at in range(len(self.bounds))],
            "maximize": {},
            "minimize": {},
        }
        for at, goal in enumerate(self.goals):
            formula = goal.written or (
                text(goal.top) if goal.bottom == ONE else f"({text(goal.top)}) / ({text(goal.bottom)})"
            )
            maker["maximize" if goal.maximize else "minimize"][f"g{at}"] = formula
        variables = {
            f"x{at}": {"min": float(low), "max": float(high or "inf"), "integer": at in self.switches}
            for at, (low, high) in enumerate(self.bounds)
        }
        makers = [maker]
        if self.levels == 2 and maker["maximize"] and maker["minimize"]:
            makers.append({"name": "Team", "maximize": maker.pop("maximize")})
        constraints = {f"c{at}": f"{text(row)} <= 0" for at, row in enumerate(self.rows)}
        for at in range(self.padding):
            maker["controls"].append(f"p{at}")
            variables[f"p{at}"] = {"max": 1, "integer": bool(self.switches) and at < 20}
            constraints[f"r{at}"] = (
                f"2*p{at} + 3*p{(at + 1) % self.padding} + p{(at + 5) % self.padding} >= 2"
            )
        return Document.read(
            {
                "variables": variables,
                "decision_makers": makers,
                "constraints": constraints,
                "preferences": self.preferences,
            }
        )


def random_model(seed):
    """A plain small model, and then the awkward habits of its kind."""
    draw, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    habits = (
        set(draw.sample(("loose", "switch", "either-or", "penalty", "offset", "units"), 2))
        if kind == "mixed"
        else {kind}
    )
    if kind in ("far", "loose-quadratic", "denominator") and draw.random() < 0.5:
        habits.add(draw.choice(("switch", "either-or", "penalty", "offset", "loose")))
    size = 2 if len(habits) > 1 or "far" in habits else draw.choice((2, 2, 3))

    def huge(least=5, most=9):
        return F(10) ** draw.choice([*range(least, most + 1), most, most])

    def linear(low, high, constant=0):
        return combine(
            (1, {(at,): F(draw.randint(low, high)) for at in range(size)} | {(): F(constant)})
        ) or {(0,): F(1)}

    is_loose = bool(habits & {"loose", "loose-quadratic"}) or (
        habits & {"switch", "either-or"} and draw.random() < 0.6
    )
    bounds = [
        (F(0), (huge() if draw.random() < 0.8 else None) if is_loose else F(draw.randint(8, 40)))
        for _ in range(size)
    ]
    rows = [combine((-1, linear(1, 6, -draw.randint(5, 40))))]
    rows += [linear(-3, 6, -draw.randint(-5, 90)) for _ in range(draw.randint(0, 2))]
    goals = [
        Goal(linear(1, 9), False),
        *(Goal(linear(-4, 9), draw.random() < 0.4) for _ in range(draw.choice((0, 1, 1, 2)))),
    ]
    model = Model(bounds, [], rows, goals, {"limits": draw.choice(("range", "payoff")), "time_limit": 20})

    def add_variable(upper, is_switch=False):
        model.switches += [len(bounds)] * is_switch
        bounds.append((F(0), upper))
        return len(bounds) - 1

    if "switch" in habits:
        for at in range(draw.randint(1, 2)):
            switch = add_variable(F(1), True)
            rows.append({(at,): F(1), (switch,): -huge()})
            goals[0].top[switch,] = F(draw.randint(10, 200))
    if "either-or" in habits:
        switch, big = add_variable(F(1), True), huge()
        rows.append({(0,): F(1), (1,): F(-1), (): F(draw.randint(1, 6)), (switch,): -big})
        rows.append({(0,): F(-1), (1,): F(1), (): draw.randint(1, 6) - big, (switch,): big})
    if "penalty" in habits:
        short = add_variable(draw.choice((F(100), None, huge())))
        rows[0][short,] = F(-1)
        goals[0].top[short,] = huge()
    if "denominator" in habits:
        goal, tiny = draw.choice(goals), draw.choice((1, 1, 1, 1, 0, -1)) / huge(6, 10)
        goal.bottom = combine((1, {(draw.randrange(size),): F(draw.randint(1, 3)), (): tiny}))
    elif not habits & {"far", "loose-quadratic"} and draw.random() < 0.25:
        goals[-1].bottom = linear(1, 5, draw.randint(1, 20))
    shift = [huge(4, 8) + draw.choice((0, F(3, 10))) if "far" in habits else F(0) for _ in range(size)]
    if "far" in habits:
        for at in range(size):
            low, high = bounds[at]
            bounds[at] = (low + shift[at], high and high + shift[at])
        for row in rows:
            row[()] = row.get((), 0) - sum(row.get((at,), 0) * shift[at] for at in range(size))
    if habits & {"far", "loose-quadratic"}:
        for goal in goals[: draw.randint(1, 2)]:
            gaps = [{(at,): F(1), (): -shift[at] - draw.randint(0, 30)} for at in range(size)]
            pairs = [(draw.randint(1, 3), gap, gap) for gap in gaps]
            pairs += [(draw.choice((-5, -1, 1, 5)), gaps[0], gaps[1])] * (draw.random() < 0.4)
            rest = {term: c for term, c in goal.top.items() if term and term[0] >= size}
            goal.top = combine((1, rest), *((times, product(a, b)) for times, a, b in pairs))
            goal.written = " + ".join(
                [text(rest), *(f"({times})*({text(a)})*({text(b)})" for times, a, b in pairs)]
            )
            goal.maximize = False
        if len(habits) == 1 and draw.random() < 0.3:  # a peak: a number over the sum of squares
            goal, floor = goals[0], draw.choice((1, 1, 1 / huge(3, 9), 0))
            squares = [{(at,): F(1), (): -shift[at] - draw.randint(0, 30)} for at in range(size)]
            goal.top, goal.maximize = {(): F(5)}, True
            goal.bottom = combine((floor, ONE), *((1, product(gap, gap)) for gap in squares))
            goal.written = f"5 / ({digits(F(floor))} + {' + '.join(f'({text(gap)})^2' for gap in squares)})"
    if "offset" in habits:
        goal, offset = draw.choice(goals), huge(6, 10)
        goal.written = f"{digits(offset)} + ({goal.written or text(goal.top)}) / ({text(goal.bottom)})"
        goal.top = combine((1, goal.top), (offset, goal.bottom))
    if "units" in habits:
        _change_units(model, draw, size)
    if draw.random() < 0.25 and not any(goal.is_curved for goal in goals):
        model.preferences["aggregate"] = "sum" if all(goal.bottom == ONE for goal in goals) else "maxmin"
    elif draw.random() < 0.15:
        model.preferences["aggregate"] = "distance"
    model.levels = draw.choice((1, 2))
    model.padding = draw.choice((0, 0, 0, 0, 0, 0, 24, 160))
    return model


def _change_units(model, draw, size):
    units = {at: F(10) ** draw.randint(-7, 7) for at in range(size)}

    def rescaled(polynomial, times=1):
        return {term: c * times * (units.get(term[0], 1) if term else 1) for term, c in polynomial.items()}

    for at, unit in units.items():
        low, high = model.bounds[at]
        model.bounds[at] = (low / unit, high and high / unit)
    model.rows[:] = [rescaled(row, F(10) ** draw.randint(-4, 4)) for row in model.rows]
    for goal in model.goals:
        goal.top, goal.written = rescaled(goal.top, F(10) ** draw.randint(-4, 2)), ""
        goal.bottom = rescaled(goal.bottom)


def moved_far(model, draw):
    """A linear model with its first two variables kept far from zero, on either side."""
    for at in model.free[:2]:
        low, high = model.bounds[at]
        shift = F(10) ** draw.randint(3, 8) * draw.choice((1, 1, -1)) + draw.choice((0, F(3, 10)))
        shift = abs(shift) if high is None or high + shift >= 0 else shift
        model.bounds[at] = (low + shift, high and high + shift)
        moved = [*model.rows]
        for goal in model.goals:
            moved += (goal.top, goal.bottom) if goal.bottom != ONE else (goal.top,) * (draw.random() < 0.5)
        for polynomial in moved:
            polynomial[()] = polynomial.get((), 0) - polynomial.get((at,), 0) * shift
    return model


def left_no_room(model, draw):
    """A model with rows that only just meet, as when supply equals demand."""
    vertices = [x for x in model.points() if max(x.values()) < 10**4]
    if not vertices:
        return model
    a = draw.choice(vertices)
    b = draw.choice([x for x in vertices if all(x[at] == a[at] for at in model.switches)])
    parts = draw.choice((1, 1, 2, 10))
    point = {at: F(round((a[at] + b[at]) / 2 * parts), parts) for at in a}
    if all(value(row, point) <= 0 for row in model.all_rows):
        p, q, r, s = (draw.randint(1, 7) for _ in range(4))
        corners = [(-p, -q), (0, r), (s, 0)], [(p, q), (-r, 0), (0, -s)], [(-p, -q), (0, r), (s, -s)]
        for slopes in draw.choice((*corners, [(p, 0), (-q, 0)])):
            row = {(at,): F(slope) for at, slope in enumerate(slopes) if slope}
            model.rows.append(row | {(): -value(row, point)})
    return model


def extremes(model, goal, vertices):
    """The minimum and the maximum, each with whether a real plan reaches it."""
    points = model.points(goal.curved_part) if goal.is_curved else vertices
    real = [x for x in points if max(x.values()) < NO_BOUND / 10**10]
    ends = [pick(map(goal, points)) for pick in (min, max)]
    return [(end, any(goal(x) == end for x in real)) for end in ends], real


def judge(seed, change=None):
    """The status, once it has been checked. Raises AssertionError for a wrong answer."""
    model = change(random_model(seed), random.Random(-seed)) if change else random_model(seed)
    if any(abs(c) > MAGNITUDE for goal in model.goals if not goal.written for c in goal.top.values()):
        with pytest.raises(InputError, match="too large"):
            build(model.document())
        return "refused"
    vertices = model.points()
    if not vertices:
        return _expect(model, "infeasible")
    for goal in model.goals:
        _cancel(goal)
        points = model.points(goal.bottom) if goal.curved_part is goal.bottom else vertices
        if min(sizes := [value(goal.bottom, x) for x in points]) <= 0 <= max(sizes):
            return _expect(model, "undefined")
    ranges = [extremes(model, goal, vertices) for goal in model.goals]
    if not all(ends[goal.maximize][1] for goal, (ends, _) in zip(model.goals, ranges, strict=True)):
        return _expect(model, "unbounded")
    if seed % 3 == 0:
        _state_limits(model, ranges)
    result = fgpcore.solve(build(model.document()))
    assert result.status in ("optimal", "feasible", "stopped"), f"wrongly {result.status}"
    if result.has_plan:
        x = {at: F(result.variables[f"x{at}"]) for at in range(len(model.bounds))}
        _check_plan(model, x, result)
    if result.status == "optimal":
        _check_limits(model, ranges, result)
        _check_compromise(model, x, result, [point for _, points in ranges for point in points])
    return result.status


def _cancel(goal):
    """4x / 2x is read as 2, wherever x is."""
    top, bottom = ({term: c for term, c in side.items() if c} for side in (goal.top, goal.bottom))
    if top.keys() == bottom.keys() != {()} and len(times := {top[at] / bottom[at] for at in top}) == 1:
        goal.written = goal.written or f"({text(goal.top)}) / ({text(goal.bottom)})"
        goal.top, goal.bottom = {(): F(times.pop())}, ONE


def _expect(model, status):
    result = fgpcore.solve(build(model.document()))
    if result.has_plan and status == "unbounded":
        assert result.status == "feasible", "wrongly optimal, where a best value is never reached"
    else:
        assert result.status in (status, "stopped"), f"wrongly {result.status}, not {status}"
    return result.status


def _state_limits(model, ranges):
    """Limits as a planner would state them: around the goals' values at one another's optima."""
    optima = [
        max(points, key=lambda x, g=goal: (g.sign * g(x), -sum(x.values())))
        for goal, (_, points) in zip(model.goals, ranges, strict=True)
    ]
    model.preferences["goals"] = {}
    for at, goal in enumerate(model.goals):
        best, worst = goal(optima[at]), goal.sign * min(goal.sign * goal(x) for x in optima)
        if best != worst and max(abs(best), abs(worst)) < 10**17:
            stated = {"best": float(best - (best - worst) / 5), "worst": float(worst - (best - worst) / 5)}
            model.preferences["goals"][f"g{at}"] = stated


def _stake(polynomial, x, model):
    """The terms in play at `x`, measured from the lower bounds, and the rounding of all of them."""
    low = {at: model.bounds[at][0] for at in x}
    moved = sum(abs(value(polynomial, x) - value(polynomial, x | {at: low[at]})) for at in model.free)
    return moved + sum(
        abs(c * x[term[0]] if term else c) for term, c in polynomial.items() if len(term) < 2
    ) * F(1, 10**9) * all(len(term) < 2 for term in polynomial)


def _precision(goal, x, model):
    """How exactly a goal's value can be asked for near `x`."""
    level = goal(x)
    stake = _stake(combine((1, goal.top), (-level, goal.bottom)), x, model) / abs(value(goal.bottom, x))
    return (
        (stake + 1) / 10**4 + abs(level) / 10**14
        if goal.is_curved
        else stake / 10**6 + abs(level) / 10**14 + min(abs(level), 1) / 10**9
    )


def _check_plan(model, x, result):
    assert all(x[at] in (0, 1) for at in model.switches), "a switch is not whole"
    for row in model.all_rows:
        assert (
            value(row, x) <= _stake(row, x, model) / 10**6 + min(map(abs, filter(None, row.values()))) / 10**6
        ), "the plan breaks a row"
    for at, goal in enumerate(model.goals):
        assert abs(F(result.goals[f"g{at}"].value) - goal(x)) <= _precision(goal, x, model), (
            "a value is not the plan's"
        )


def _check_limits(model, ranges, result):
    for at, (goal, (ends, points)) in enumerate(zip(model.goals, ranges, strict=True)):
        reported = result.goals[f"g{at}"]
        for found, (true, is_reached) in zip((reported.min, reported.max), ends, strict=True):
            if found is not None:
                assert is_reached, "an extreme that is never reached"
                precision = max(_precision(goal, x, model) for x in points if goal(x) == true)
                assert abs(F(found) - true) <= precision, f"an extreme of g{at} is {found}, not {float(true)}"
        stated = model.preferences.get("goals", {}).get(f"g{at}")
        if stated:
            assert (reported.best, reported.worst) == (stated["best"], stated["worst"]), (
                "stated limits were changed"
            )


def _check_compromise(model, x, result, points):
    """No plan is clearly fairer, or better on one goal at no cost to the others."""
    limits = [(F(g.best), F(g.worst)) for g in (result.goals[f"g{at}"] for at in range(len(model.goals)))]
    # A goal with no term in play has no precision of its own, so the last digit of the rows decides.
    last_digits = dict.fromkeys(x, max(map(abs, x.values())) / 10**15)
    for row in model.rows:
        terms = sum(abs(c * x[term[0]]) for term, c in row.items() if term)
        for at in (at for at in x if row.get((at,))):
            last_digits[at] = max(last_digits[at], terms / abs(row[at,]) / 10**15)
    precisions = [
        _precision(goal, x, model)
        or max(abs(c) * last_digits[term[0] if term else 0] for term, c in goal.top.items())
        / abs(value(goal.bottom, x))
        for goal in model.goals
    ]

    def shortfalls(point):
        return [
            max(0, (best - goal(point)) / (best - worst)) if best != worst else 0
            for goal, (best, worst) in zip(model.goals, limits, strict=True)
        ]

    def at_least(goal, level):
        sign = goal.sign * (1 if value(goal.bottom, x) > 0 else -1)
        return combine((-sign, goal.top), (sign * level, goal.bottom))

    def gains(point):
        return [goal.sign * (goal(point) - goal(x)) for goal in model.goals]

    for goal, (best, worst), precision in zip(model.goals, limits, precisions, strict=True):
        assert goal.sign * (goal(x) - worst) >= -precision - abs(best - worst) / 10**5, (
            "a goal is below its worst"
        )
    measure, ours = MEASURES[model.preferences.get("aggregate", "maxmin")], shortfalls(x)
    is_sum = measure is not max
    is_short = any(  # by more than rounding
        own * abs(best - worst) > precision / 1000
        for own, (best, worst), precision in zip(ours, limits, precisions, strict=True)
    )
    rivals = []
    if not any(goal.is_curved for goal in model.goals):
        nearly = [
            at_least(g, g(x) - g.sign * ((abs(best - worst) / 10**4 or precision) + abs(g(x)) / 10**12))
            for g, (best, worst), precision in zip(model.goals, limits, precisions, strict=True)
        ]
        assert model.points(more_rows=nearly), "the plan owes its satisfactions to a row that it breaks"
        floors = [at_least(goal, goal(x)) for goal in model.goals]
        rivals = model.points(more_rows=floors)
        level = max(ours) * F(999, 1000)
        rises = [
            at_least(g, best - (1 if is_sum else level) * (best - worst))
            for g, (best, worst) in zip(model.goals, limits, strict=True)
        ]
        rivals += model.points(more_rows=rises)
    alike = [p for p in points if all(p[at] == x[at] for at in model.switches)]
    steps = [F(1, 3**power) for power in range(24)]
    rivals += [*points, *({at: x[at] + step * (p[at] - x[at]) for at in x} for p in alike for step in steps)]
    for point in rivals:
        change = gains(point)
        is_real = any(gain > 100 * precision for gain, precision in zip(change, precisions, strict=True))
        assert not (is_real and min(change) >= 0), "the plan is dominated"
        is_allowed = all(
            g.sign * (g(point) - worst) >= 0 for g, (_, worst) in zip(model.goals, limits, strict=True)
        )
        if is_allowed and is_real:
            theirs = shortfalls(point)
            is_fairer = measure(theirs) < measure(ours) - F(2, 10**4)
            is_far_fairer = (
                not is_sum and not any(g.is_curved for g in model.goals) and 0 < max(theirs) <= level
            )
            assert not (is_fairer or (is_short and is_far_fairer)), "a fairer plan exists"


if __name__ == "__main__":
    from tests import awkward_preferences

    first, count = (0, int(sys.argv[1])) if len(sys.argv) == 2 else map(int, sys.argv[1:])
    statuses = Counter()
    for number in range(first, first + count):
        kind = "preferences" if number % 3 == 2 else KINDS[number % len(KINDS)]
        # Not with a penalty: a far row's last digit, times 1e9, is a real amount that no double holds.
        is_far = kind in KINDS[:3] and number % 7 < 2
        change = moved_far if is_far else left_no_room if number % 7 == 2 else None
        try:
            status = (
                awkward_preferences.judge(number // 3) if kind == "preferences" else judge(number, change)
            )
        except AssertionError as fault:
            status = "WRONG"
            print(f"seed {number} ({kind}): {fault}".splitlines()[0], flush=True)
        if status in ("feasible", "stopped"):
            print(f"seed {number} ({kind}): {status}", flush=True)
        statuses[status] += 1
    print(dict(statuses))

"""The awkward linear models again, with shapes, priorities, or a leader and a follower. Truth is exact."""

import itertools
import random
from fractions import Fraction as F

import fgpcore
from tests.awkward_models import NO_BOUND, ONE, _check_plan, _precision, extremes, random_model
from tests.rational_truth import combine

CURVES = {
    None: [(0, 0), (1, 1)],
    "diminishing": [(0, 0), (F(1, 4), F(1, 2)), (F(1, 2), F(4, 5)), (1, 1)],
    "s-curve": [(0, 0), (F(1, 4), F(1, 10)), (F(3, 4), F(9, 10)), (1, 1)],
    "late": [(0, 0), (F(4, 5), F(1, 10)), (1, 1)],  # stated as points
}
CLEARLY = F(98, 100)


def linear_model(seed):
    """The first from this seed on with several linear goals, each of which has a best."""
    for number in range(1000 * seed, 1000 * seed + 1000):
        model = random_model(number + random.Random(seed).randrange(10))
        if len(model.goals) > 1 and not any(goal.is_curved or goal.bottom != ONE for goal in model.goals):
            vertices = model.points()
            if vertices and all(extremes(model, goal, vertices)[0][goal.maximize][1] for goal in model.goals):
                return model, vertices
    raise LookupError(seed)


def judge(seed):
    """The status, once it has been checked. Raises AssertionError for a wrong answer."""
    model, vertices = linear_model(seed)
    if seed % 3 == 0 and all(high for _, high in model.bounds):
        return _judge_leader(model, vertices, random.Random(seed))
    return _judge_compromise(model, vertices, random.Random(seed))


def _solved(model, document):
    result = fgpcore.solve(fgpcore.load(document))
    assert result.status in ("optimal", "feasible"), f"wrongly {result.status}"
    x = {at: F(result.variables[f"x{at}"]) for at in range(len(model.bounds))}
    _check_plan(model, x, result)
    return result, x


def _judge_compromise(model, vertices, draw):
    aggregate = draw.choice(("maxmin", "maxmin", "sum", "distance"))
    model.preferences |= {"aggregate": aggregate, "goals": {}}
    shapes, ranks = (
        [draw.choice(list(CURVES)) for _ in model.goals],
        [draw.choice((1, 1, 2)) for _ in model.goals],
    )
    for at, goal in enumerate(model.goals):
        own = model.preferences["goals"][f"g{at}"] = {"priority": ranks[at]}
        worst, best = sorted((pick(map(goal, vertices)) for pick in (min, max)), reverse=not goal.maximize)
        if shapes[at] == "late" and best != worst and max(abs(worst), abs(best)) < 10**17 and at == 0:
            own["points"] = sorted(
                [float(worst + a * (best - worst)), float(met)] for a, met in CURVES["late"]
            )
        else:
            shapes[at] = own["shape"] = None if shapes[at] == "late" else shapes[at]
    result, x = _solved(model, model.document().stated())
    if result.status != "optimal":
        return result.status
    limits = [(F(goal.best), F(goal.worst)) for goal in (result.goals[f"g{at}"] for at in range(len(ranks)))]

    def shortfall(at, point):
        best, worst = limits[at]
        progress = 1 if best == worst else min(1, (model.goals[at](point) - worst) / (best - worst))
        (a, low), (b, high) = next(
            pair for pair in itertools.pairwise(CURVES[shapes[at]]) if progress <= pair[1][0]
        )
        return 1 - low - (progress - a) * (high - low) / (b - a)

    def reaching(at, level):
        return combine((-model.goals[at].sign, model.goals[at].top), (model.goals[at].sign * level, ONE))

    def short_by(at, amount):
        (a, low), (b, high) = next(
            pair for pair in itertools.pairwise(CURVES[shapes[at]]) if 1 - amount <= pair[1][1]
        )
        best, worst = limits[at]
        return reaching(at, worst + (best - worst) * (a + (1 - amount - low) * (b - a) / (high - low)))

    def is_at_best(at):
        """To the last digit of its terms, since both the plan and the best value are doubles."""
        terms = sum(abs(c * x[term[0]]) for term, c in model.goals[at].top.items() if term)
        return abs(model.goals[at](x) - limits[at][0]) <= terms / 10**15

    def is_real(point):
        return any(
            g.sign * (g(point) - g(x)) > 100 * _precision(g, x, model) + F(1, 10**9) for g in model.goals
        )

    def plans(rows):
        return [p for p in model.points(more_rows=rows) if max(p.values()) < NO_BOUND / 10**10 and is_real(p)]

    everyone = range(len(ranks))
    no_worse = [reaching(at, model.goals[at](x)) for at in everyone]
    assert not plans(no_worse), "the plan is dominated"
    for rank in set(ranks):
        group = [at for at in everyone if ranks[at] == rank]
        kept = [no_worse[at] if ranks[at] < rank else reaching(at, limits[at][1]) for at in everyone]
        ours = [0 if is_at_best(at) else shortfall(at, x) for at in group]
        if aggregate == "maxmin":
            rivals = plans(kept + [short_by(at, CLEARLY * max(ours)) for at in group])
            assert not (rivals and max(ours) > 0), f"priority {rank} could be fairer"
            continue
        power = 2 if aggregate == "distance" else 1
        total = sum(own**power for own in ours)
        for corner in itertools.product(*([1 - met for _, met in CURVES[shapes[at]][:-1]] for at in group)):
            for point in plans(
                kept + [short_by(at, amount) for at, amount in zip(group, corner, strict=True)]
            ):
                theirs = sum(shortfall(at, point) ** power for at in group)
                is_within_gap = total - theirs <= F(2, 10**4) and max(ours) >= F(1, 100)
                assert is_within_gap or theirs >= CLEARLY * total, (
                    f"priority {rank} could have a better total"
                )
    return result.status


def _judge_leader(model, vertices, draw):
    """The leader's optimum is at a vertex that is a best reply."""
    model.goals, model.padding = model.goals[:2], 0
    leader, follower = model.goals
    follows = draw.sample(model.free, draw.randint(1, len(model.free) - 1))
    leads = [at for at in range(len(model.bounds)) if at not in follows]
    document = model.document().stated()
    document["preferences"] = {"method": "stackelberg"}
    formulas = {
        name: text
        for maker in document["decision_makers"]
        for way in ("maximize", "minimize")
        for name, text in maker.get(way, {}).items()
    }
    document["decision_makers"] = [
        {
            "name": name,
            "controls": [f"x{at}" for at in own],
            "maximize" if goal.maximize else "minimize": {name: formulas[name]},
        }
        for name, goal, own in (("g0", leader, leads), ("g1", follower, follows))
    ]
    result, x = _solved(model, document)

    def best_reply(point):
        fixed = [{(at,): F(sign), (): -sign * point[at]} for at in leads for sign in (1, -1)]
        return max((follower.sign * follower(p) for p in model.points(more_rows=fixed)), default=None)

    truth = max(
        (p for p in vertices if follower.sign * follower(p) == best_reply(p)),
        key=lambda p: leader.sign * leader(p),
    )
    room = 100 * max(_precision(leader, point, model) for point in (x, truth))
    assert result.status != "optimal" or abs(leader(x) - leader(truth)) <= room, "the leader's value is wrong"
    return result.status

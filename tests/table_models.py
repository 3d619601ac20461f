"""Problems with sets, and random ones beside twins that are written out variable by variable."""

import itertools

import numpy as np

import fgpcore


def plants(**changes):
    """Two plants, three markets and four months, with every part of the syntax."""
    data = {
        "sets": {
            "plant": ["North", "South"],
            "market": ["Coast", "Hills", "Lake Town"],
            "month": {"from": 1, "to": 4},
        },
        "parameters": {
            "capacity[plant]": {"North": "tri(80, 90, 110)", "South": 70},
            "setup[plant]": [400, 250],
            "price[market]": [14, 15, 13],
            "demand[market, month]": [[30, 40, 55, 35], [20, 25, 45, 30], [15, 20, 40, 25]],
            "freight[plant, market]": {"North": [2, 4, 5], "South": {"Hills": 2, "Lake Town": 1}},
            "margin[plant, market]": "price - freight",
        },
        "variables": {
            "run[plant, month]": {"binary": True},
            "make[plant, month]": {"unit": "t"},
            "stock[plant, month]": {"max": 30, "initial": 10},
            "ship[plant, market, month]": {"where": "freight", "unit": "t", "label": "Shipments"},
        },
        "decision_makers": [
            {
                "name": "Head office",
                "controls": ["run"],
                "minimize": {
                    "cost": {
                        "formula": "sum(setup*run) + sum(freight*ship) + 1.5*sum(stock)",
                        "label": "Total cost",
                        "unit": "$",
                    }
                },
            },
            {
                "each": "plant",
                "controls": ["make", "stock", "ship"],
                "maximize": {"earnings": "sum(margin*ship)"},
            },
        ],
        "constraints": {
            "line[plant, month]": "make <= capacity*run",
            "balance[plant, month]": "stock = stock[month - 1] + make - sum(ship)",
            "sales[market, month]": "sum(ship) = demand",
            "reserve[plant, month]": {"formula": "stock >= 5", "where": "month >= 3"},
        },
    }
    return data | {
        key: data.get(key, {}) | value if isinstance(value, dict) else value for key, value in changes.items()
    }


def twins(seed):
    """One model with sets, and the same written out by plain loops."""
    random = np.random.default_rng(seed)
    ps, ms, ts = ([f"{letter}{at}" for at in range(random.integers(2, 4))] for letter in "pmt")
    cost = {
        (p, m): int(random.integers(1, 9))
        for p in ps
        for m in ms
        if p == ps[0] or random.random() < 0.7 or m == ms[0]
    }
    need = {(m, t): int(random.integers(2, 9)) for m in ms for t in ts}
    room = {p: f"tri({(size := int(random.integers(25, 40))) - 3}, {size}, {size + 5})" for p in ps}
    start = {p: int(random.integers(0, 4)) for p in ps}
    risk = {(a, b): 2 if a == b else 0.5 for a in ps for b in ps}
    is_whole, is_curved = seed % 3 == 0, seed % 3 == 1
    tolerance = {"below": 30, "above": 30}
    model = {
        "sets": {"plant": ps, "other": "plant", "market": ms, "time": ts},
        "parameters": {
            "cost[plant, market]": {p: {m: cost[p, m] for m in ms if (p, m) in cost} for p in ps},
            "need[time, market]": [[need[m, t] for m in ms] for t in ts],
            "room[plant]": room,
            "start[plant]": list(start.values()),
            "risk[plant, other]": [[risk[a, b] for b in ps] for a in ps],
        },
        "variables": {
            "make[plant, time]": {"max": 45, "integer": is_whole},
            "keep[plant, time]": {"max": 12, "initial": "start"},
            "send[plant, market, time]": {"where": "cost"},
        },
        "decision_makers": [
            {
                "name": "Head",
                "controls": ["make"],
                "minimize": {
                    "spend": "sum(risk*make[time = t0]*make[other, t0])"
                    if is_curved
                    else "(sum(cost*send) + sum(keep)) / (1 + sum(make))"
                },
            },
            {
                "each": "plant",
                "controls": ["keep", "send"],
                "maximize": {"earn": "sum((10 - cost)*send) - keep[t1]"},
            },
        ],
        "constraints": {
            "line[plant, time]": "make <= room",
            "flow[plant, time]": "keep = keep[time - 1] + make - sum(send, over market)",
            "low[market, time]": "sum(send) >= need/2",
            "high[market]": "sum(send) <= 2*sum(need)",
            "steady[plant, time]": {
                "formula": "make - make[time - 1] <= 9",
                "where": "time > t0 and plant != p1",
            },
        },
        "preferences": {"decisions": {"make": tolerance}},
    }

    def total(terms):
        return " + ".join(terms) or "0"

    def sent(p=None, m=None, t=None, times=lambda route: 1):
        routes = (r for r in cost if p in (None, r[0]) and m in (None, r[1]))
        return total(
            f"{times(r)}*send_{r[0]}_{r[1]}_{when}" for r in routes for when in ts if t in (None, when)
        )

    pairs = list(itertools.product(ps, ts))
    before = dict(zip(ts[1:], ts, strict=False))
    rows = [f"make_{p}_{t} <= {room[p]}" for p, t in pairs]
    rows += [
        f"keep_{p}_{t} + {sent(p, t=t)} = {f'keep_{p}_{before[t]}' if t in before else start[p]} + "
        f"make_{p}_{t}"
        for p, t in pairs
    ]
    rows += [f"{sent(m=m, t=t)} >= {need[m, t] / 2}" for m, t in need]
    rows += [f"{sent(m=m)} <= {2 * sum(need[m, t] for t in ts)}" for m in ms]
    rows += [f"make_{p}_{t} - make_{p}_{before[t]} <= 9" for p, t in pairs if t in before and p != "p1"]
    kept, made = (total(f"{name}_{p}_{t}" for p, t in pairs) for name in ("keep", "make"))
    spend = f"({sent(times=cost.get)} + {kept}) / (1 + {made})"
    if is_curved:
        spend = total(f"{risk[a, b]}*make_{a}_t0*make_{b}_t0" for a, b in risk)
    twin = {
        "variables": {f"make_{p}_{t}": {"max": 45, "integer": is_whole} for p, t in pairs}
        | {f"keep_{p}_{t}": {"max": 12} for p, t in pairs},
        "decision_makers": [
            {"name": "Head", "controls": [f"make_{p}_{t}" for p, t in pairs], "minimize": {"spend": spend}},
            *(
                {
                    "name": p,
                    "level": 2,
                    "controls": [f"keep_{p}_{t}" for t in ts]
                    + [f"send_{p}_{m}_{t}" for m in ms if (p, m) in cost for t in ts],
                    "maximize": {f"earn[{p}]": f"{sent(p, times=lambda r: 10 - cost[r])} - keep_{p}_t1"},
                }
                for p in ps
            ),
        ],
        "constraints": {f"c{at}": row for at, row in enumerate(rows)},
        "preferences": {"decisions": {f"make_{p}_{t}": tolerance for p, t in pairs}},
    }
    return fgpcore.load(model), fgpcore.load(twin)


AWKWARD_TABLES = {
    "sets": {"who": ["<i>A</i>", "$b_1$, :smile:"], "week": {"from": 1, "to": 3}},
    "parameters": {"cap[who]": ["tri(8, 10, 13)", 6]},
    "variables": {"x[who, week]": {"label": "<img src=x> **x**", "unit": "% {$}"}, "total": {"max": 30}},
    "decision_makers": [
        {
            "name": "Boss",
            "controls": ["total"],
            "target": {"level": {"formula": "total", "label": "<i>\\end{a}</i>", "unit": "$"}},
        },
        {
            "each": "who",
            "controls": ["x"],
            "maximize": {"gain": {"formula": "sum(week*x)", "label": "![a](x) 100%"}},
        },
    ],
    "constraints": {
        "own[who]": {"formula": "sum(x) <= cap", "label": "<i>own</i> #1", "owner": "who"},
        "all": "sum(x) <= total",
        "even[week]": "sum(x) / (1 + total) <= 0.5",
    },
    "preferences": {
        "aggregate": "blend",
        "goals": {"level": {"value": 8, "above": 12}, "gain": {"shape": "s-curve", "priority": 2}},
        "decisions": {"total": {"below": "50%", "above": "50%"}},
        "constraints": {"own": {"tolerance": 2}},
    },
}

"""A top level over many plants or districts, at a real size. The numbers are illustrative."""

from __future__ import annotations

from typing import Any

import numpy as np

import fgpcore
from fgpcore.model import Problem

BELOW, ABOVE = 100, 140
COST = "sum(making*make) + sum(freight*ship) + 1.5*sum(stock)"


def network(plants: int, markets: int, cost: str = COST, setups: bool = False, seed: int = 1) -> Problem:
    random = np.random.default_rng(seed)
    demand = random.integers(20, 80, (markets, 12))
    capacity = (demand.sum() / 12 / plants * random.uniform(0.8, 1.4, plants)).round()
    parameters = {
        "capacity[plant]": capacity,
        "setup[plant]": capacity * random.integers(3, 8, plants),
        "making[plant]": random.integers(18, 28, plants),
        "price[market]": random.integers(42, 55, markets),
        "freight[plant, market]": random.integers(3, 14, (plants, markets)),
        "demand[market, month]": demand,
    }
    office = {
        "name": "Head office",
        "controls": ["make"],
        "minimize": {"cost": cost, "lost": "sum(demand) - sum(ship)"},
    }
    earnings = "sum((price - freight - making)*ship) - 1.5*sum(stock)"
    document: dict[str, Any] = {
        "sets": {
            "plant": [f"P{at}" for at in range(plants)],
            "market": [f"M{at}" for at in range(markets)],
            "month": {"from": 1, "to": 12},
        },
        "parameters": {name: values.tolist() for name, values in parameters.items()},
        "variables": {
            "make[plant, month]": {},
            "stock[plant, month]": {"max": 200, "initial": 10},
            "ship[plant, market, month]": {},
        },
        "decision_makers": [
            office,
            {"each": "plant", "controls": ["stock", "ship"], "maximize": {"earnings": earnings}},
        ],
        "constraints": {
            "line[plant, month]": "make <= capacity*run" if setups else "make <= capacity",
            "balance[plant, month]": "stock = stock[month - 1] + make - sum(ship)",
            "sales[market, month]": "sum(ship) <= demand",
            "service[market, month]": "sum(ship) >= 0.5*demand",
        },
        "preferences": {"limits": "payoff", "decisions": {"make": {"below": BELOW, "above": ABOVE}}},
    }
    if setups:
        document["variables"]["run[plant, month]"] = {"binary": True}
        office |= {
            "controls": ["make", "run"],
            "minimize": office["minimize"] | {"cost": f"{cost} + sum(setup*run)"},
        }
    return fgpcore.load(document)


def districts(count: int, seed: int = 1) -> Problem:
    """The sample district-crops, with more districts on a larger river."""
    random = np.random.default_rng(seed)
    document = fgpcore.load("district-crops").document.stated()
    tables = document["parameters"]
    profits = tables["profit[district, crop]"]["values"]
    document["sets"]["district"] = [f"D{at}" for at in range(count)]
    tables["land[district]"] = random.integers(7, 16, count).tolist()
    tables["aquifer[district]"] = random.integers(3, 15, count).tolist()
    tables["reaches[district]"] = random.uniform(0.7, 0.95, count).round(2).tolist()
    tables["usual_flow[month]"]["times"] = count / len(profits)
    tables["profit[district, crop]"] = [
        [cell and round(cell * random.uniform(0.85, 1.15), 2) for cell in profits[at % len(profits)]]
        for at in range(count)
    ]
    return fgpcore.load(document)

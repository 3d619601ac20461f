"""Conditions in sums, subsets, mappings, cyclic sets, lags and ends, against rows written out by loops."""

import random
from collections import Counter

import pandas as pd
import pytest

import fgpcore
from fgpapp.studies.drafts import Draft
from fgpcore.basics import InputError
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.formats.read_back import differences
from fgpcore.model import apply_changes

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


class World:
    """Random data, as a problem states it and as plain dictionaries."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.plants, self.regions = (
            [f"P{n}" for n in range(rng.randint(3, 6))],
            ["North", "Lake Side", "South"],
        )
        self.weeks = list(range(1, rng.randint(4, 6)))
        self.big = rng.sample(self.plants, 2)
        self.home = {p: rng.choice(self.regions) for p in self.plants}
        self.zone = {r: rng.choice(["Up", "Down"]) for r in self.regions}
        self.lead = {p: rng.randint(0, 2) for p in self.plants}
        self.due = {p: rng.choice(self.weeks) for p in self.plants}
        self.cost = {p: rng.randint(1, 9) for p in self.plants}
        self.bonus = {p: rng.randint(1, 9) for p in self.big}
        self.quota = {r: rng.randint(10, 30) for r in self.regions}
        self.budget = {"Up": 7, "Down": 11}

    def data(self, **changes):
        return {
            "sets": {
                "plant": self.plants,
                "region": self.regions,
                "side": ["Up", "Down"],
                "week": {"from": 1, "to": len(self.weeks)},
                "before": "week",
                "day": {"members": DAYS, "cyclic": True},
                "other_day": "day",
                "k": {"from": 0, "to": 2},
                "big": {"within": "plant", "members": self.big},
            },
            "parameters": {
                "home[plant]": self.home,
                "zone[region]": self.zone,
                "zone_of[plant]": "zone[home]",
                "lead[plant]": self.lead,
                "due[plant]": {"values": self.due, "in": "week"},
                "cost[plant]": self.cost,
                "bonus[big]": self.bonus,
                "quota[region]": self.quota,
                "budget[side]": self.budget,
            },
            "variables": {
                "x[plant, week]": {"initial": 0, "max": 9},
                "u[plant]": {"max": 9},
                "e[big]": {"max": 9},
                "s[day]": {"max": 9},
            },
            "decision_makers": [{"name": "D", "controls": ["x", "u", "e", "s"], "maximize": {"g": "sum(x)"}}],
        } | changes

    def twins(self):
        """For each formula: its row's set, and for a member of that, the terms and the limit."""
        plants, weeks, home, big = self.plants, self.weeks, self.home, self.big

        def x(p, w):
            return f"x[{p},{w}]"

        def ones(names):
            return [(name, 1) for name in names]

        def day(d, back):
            return f"s[{DAYS[(DAYS.index(d) - back) % 5]}]"

        return {
            ("region", "sum(cost*x, where home = region) <= quota"): lambda r: (
                [(x(p, w), self.cost[p]) for p in plants for w in weeks if home[p] == r],
                self.quota[r],
            ),
            ("region", "sum(u, where home != region and cost > 3) <= 1"): lambda r: (
                ones(f"u[{p}]" for p in plants if home[p] != r and self.cost[p] > 3),
                1,
            ),
            ("side", "sum(u, where zone[home] = side) <= budget"): lambda z: (
                ones(f"u[{p}]" for p in plants if self.zone[home[p]] == z),
                self.budget[z],
            ),
            ("plant", "u <= quota[home] + budget[zone_of] + budget[zone[home[plant]]]"): lambda p: (
                ones([f"u[{p}]"]),
                self.quota[home[p]] + 2 * self.budget[self.zone[home[p]]],
            ),
            ("week", "sum(x[before], where before <= week) <= 5*week"): lambda w: (
                ones(x(p, b) for p in plants for b in weeks if b <= w),
                5 * w,
            ),
            ("week", "sum(x[week - lead]) <= 4"): lambda w: (
                ones(x(p, w - self.lead[p]) for p in plants if w > self.lead[p]),
                4,
            ),
            (
                "week",
                "sum(x[plant, week - lead[plant] - 1], over plant, where home = Lake Side) <= 4",
            ): lambda w: (
                ones(
                    x(p, w - self.lead[p] - 1)
                    for p in plants
                    if w > self.lead[p] + 1 and home[p] == "Lake Side"
                ),
                4,
            ),
            ("plant", "x[due] + sum(x, where week > due or week = first) <= due"): lambda p: (
                ones([x(p, self.due[p]), *(x(p, w) for w in weeks if w > self.due[p] or w == 1)]),
                self.due[p],
            ),
            ("plant", "x[week = last] - x[week = first] + x[week = last - 1] <= 80%"): lambda p: (
                [(x(p, weeks[-1]), 1), (x(p, 1), -1), (x(p, weeks[-2]), 1)],
                0.8,
            ),
            ("day", "sum(s[day - k]) + s[day + 1] <= 9"): lambda d: (
                ones(day(d, k) for k in (0, 1, 2, -1)),
                9,
            ),
            ("day", "sum(s[other_day], where day - 2 <= other_day < day) <= 9"): lambda d: (
                ones(f"s[{o}]" for o in DAYS if -2 <= DAYS.index(o) - DAYS.index(d) < 0),
                9,
            ),
            ("week", "sum(bonus*x) + sum(cost*x[big]) <= 3"): lambda w: (
                [(x(p, w), self.bonus[p] + self.cost[p]) for p in big],
                3,
            ),
            ("week", "sum(bonus*x, over plant) + sum(cost*x, over big) <= 3"): lambda w: (
                [(x(p, w), self.bonus[p] + self.cost[p]) for p in big],
                3,
            ),
            ("week", "sum(x, where big) + 2*sum(x, where plant not in big) <= 3"): lambda w: (
                [(x(p, w), 1 if p in big else 2) for p in plants],
                3,
            ),
            ("big", "u + e + sum(x) - 0.5*sum(u, over plant) <= bonus + quota[home]"): lambda p: (
                [
                    *ones([f"u[{p}]", f"e[{p}]", *(x(p, w) for w in weeks)]),
                    *((f"u[{q}]", -0.5) for q in plants),
                ],
                self.bonus[p] + self.quota[home[p]],
            ),
            ("plant", "u + e + sum(u, over big) + sum(u[big]) <= 5"): lambda p: (
                ones([f"u[{p}]", *[f"e[{p}]"] * (p in big), *(f"u[{q}]" for q in big * 2)]),
                5,
            ),
            (
                "region",
                "sum(bonus*u, where home = region) <= max(cost) - min(quota, 20) + abs(quota - 20)",
            ): lambda r: (
                [(f"u[{p}]", self.bonus[p]) for p in big if home[p] == r],
                max(self.cost.values()) - min(self.quota[r], 20) + abs(self.quota[r] - 20),
            ),
        }

    def members(self, name):
        named = {
            "plant": self.plants,
            "region": self.regions,
            "week": self.weeks,
            "day": DAYS,
            "big": self.big,
        }
        return named.get(name, ["Up", "Down"])

    def problem(self):
        rows = {f"c{at}[{over}]": text for at, (over, text) in enumerate(self.twins())}
        return fgpcore.load(self.data(constraints=rows))


@pytest.mark.parametrize("seed", range(12))
def test_rows_equal_their_written_out_twins(seed):
    world = World(seed)
    problem, written = world.problem(), {}
    for at, ((over, text), twin) in enumerate(world.twins().items()):
        for member in world.members(over):
            terms, limit = twin(member)
            wanted = Counter({(): -limit})
            for name, value in terms:
                wanted[name,] += value
            body = problem.layout.by_row[f"c{at}[{member}]"].body
            assert body == pytest.approx({key: value for key, value in wanted.items() if value}), text
            left = " + ".join(f"{value}*{name}" for name, value in terms) or "0"
            written[f"c{at} {member}"] = f"{left} <= {limit}"
    result, flat = (fgpcore.solve(each) for each in (problem, fgpcore.load(world.data(constraints=written))))
    assert (result.status, result.goals and result.goals["g"].value) == (
        flat.status,
        flat.goals and pytest.approx(flat.goals["g"].value),
    )


def three_levels(world):
    return fgpcore.load(
        world.data(
            variables=world.data()["variables"]
            | {"u[plant]": {"max": "min(cost, bonus)", "min": "10%*cost*0"}},
            decision_makers=[
                {"name": "Head", "controls": ["s", "e"], "maximize": {"g": "sum(x) + min(u)"}},
                {
                    "each": "region",
                    "controls": ["u where home = region"],
                    "minimize": {"h": "sum(abs(u - 2), where home = region)"},
                },
                {"each": "plant", "controls": ["x"], "minimize": {"peak": "max(x)"}},
            ],
            constraints={
                "line[plant]": {"formula": "1 <= sum(x) <= 3*u", "owner": "home"},
                "cap[region]": "sum(x, where home = region) <= quota",
            },
            preferences={
                "decisions": {"u": {"below": "lead", "above": "0.5*cost"}, "u[big]": {"below": 1}},
                "constraints": {"cap": {"tolerance": "0.1*quota"}},
            },
        )
    )


def test_a_region_owns_its_plants_and_tolerances_come_from_tables():
    world = World(1)
    problem = three_levels(world)
    for plant in world.plants:
        name = f"u[{plant}]"
        assert (
            problem.owners[name].name
            == problem.layout.by_row[f"line[{plant}]"].owner.name
            == world.home[plant]
        )
        assert problem.variables[name].max == min(world.cost[plant], world.bonus.get(plant, 99))
        below = 1 if plant in world.big else world.lead[plant]
        assert problem.decision(name).rooms(0) == (below, world.cost[plant] / 2)
    assert {name: row.tolerance for name, row in problem.soft_rows.items()} == pytest.approx(
        {f"cap[{region}]": quota / 10 for region, quota in world.quota.items()}
    )


@pytest.mark.parametrize("suffix", [".toml", ".xlsx", ".csv"])
@pytest.mark.parametrize("make", [World.problem, three_levels])
def test_it_survives_every_format(make, suffix):
    problem = make(World(2))
    copy = read_problem(write_problem(problem, suffix), f"copy{suffix}")
    assert not list(differences(problem, copy)) and copy.document.oldest_format == 3


def test_it_survives_the_editor_and_its_renaming():
    problem = three_levels(World(2)).preferring(decisions={}, constraints={})
    draft = Draft.of(problem)
    assert not list(differences(problem, draft.problem()))

    def renamed(draft, table, column, old, new):
        return draft.with_table(
            table, [row | {column: row[column].replace(old, new)} for row in draft.rows(table)]
        )

    rows = [
        row | {"members": row["members"].replace("P0", "Leeds")} if row["set"] == "plant" else row
        for row in draft.rows("sets")
    ]
    draft = renamed(draft.with_table("sets", rows), "sets", "members", "North", "Top")
    draft = renamed(draft, "parameters", "parameter", "home[", "base[")
    draft = renamed(draft, "sets", "set", "plant", "site")
    owners = {
        name: maker.name.replace("North", "Top").replace("P0", "Leeds")
        for name, maker in problem.owners.items()
    }
    assert {
        name.replace("Leeds", "P0"): maker.name for name, maker in draft.problem().owners.items()
    } == owners


def one_row(text, over="", **changes):
    return fgpcore.load(World(0).data(**{"constraints": {f"c[{over}]" if over else "c": text}} | changes))


@pytest.mark.parametrize(
    ("over", "text", "message"),
    [
        ("", "sum(i in plant, u[i]) <= 1", "no index letters"),
        ("", "sum(u[i] for i in plant) <= 1", "no index letters"),
        ("", "sum{p in plant} u[p] <= 1", "no index letters"),
        ("", "sum(u[i]) <= 1", "no index letters"),
        ("", "x[P0][1] <= 1", "one pair of brackets"),
        ("plant", "if cost > 3 then u <= 1", "There is no if"),
        ("plant", "ln(u) <= 1", "Write log"),
        ("plant", "sin(u) <= 1", "is not available"),
        ("plant", "|u - 1| <= 1", r"Write abs"),
        ("plant", "u <= quota", "put home in the brackets"),
        ("plant", "u <= home", "mapping “home” is used as a number"),
        ("plant", "u <= bonus", "has no such member"),
        ("", "sum(u, where home = region) <= 1", "condition names region"),
        ("", "sum((cost + bonus)*u) <= 1", "different sets"),
        ("", "sum(u, where home = Nord) <= 1", "Did you mean “North”"),
        ("", "max(u, where cost > 99) <= 1", "nothing to choose from"),
        ("week", "sum(x[week + 1]) <= 1", "mark the set week as cyclic"),
        ("week", "sum(x[week - led]) <= 1", "Did you mean “lead”"),
        ("week", "sum(x[week - 2*lead]) <= 1", "work a formula out in a table"),
        ("week", "sum(x[week - u]) <= 1", "not a known parameter"),
        ("", "1 <= sum(u) >= 2", "Only a range"),
    ],
)
def test_refusals_say_what_to_write(over, text, message):
    with pytest.raises(InputError, match=message):
        one_row(text, over)


@pytest.mark.parametrize(
    ("table", "entries", "message"),
    [
        ("sets", {"big": {"within": "plant", "members": ["P9"]}}, "“P9” is not a member of plant"),
        ("sets", {"big": {"within": "big", "members": ["P0"]}}, "within itself"),
        ("sets", {"port": ["North", "South", "Lake Side"]}, "could be members of region or port"),
        ("parameters", {"home[plant]": {"P0": "North", "P1": "Suoth"}}, r"home\[P1\].*Did you mean “South”"),
        ("parameters", {"lead[plant]": 0.5}, "the lag “lead” is 0.5"),
        ("parameters", {"lead[plant]": "tri(0, 1, 2)"}, "the lag “lead” is fuzzy"),
    ],
)
def test_bad_data_is_refused_by_name(table, entries, message):
    with pytest.raises(InputError, match=message):
        one_row("sum(x[week - lead]) <= 1", "week", **{table: World(0).data()[table] | entries})


def test_a_range_is_repaired_at_the_end_that_conflicts():
    problem = one_row("100 <= sum(s) <= 120")
    result = fgpcore.solve(problem)
    repaired = apply_changes(problem, result.remedies[0].changes)
    assert repaired.document.constraints["c"] == "45 <= sum(s) <= 120" and fgpcore.solve(repaired).has_plan


def test_own_names_win_and_keep_the_older_format():
    data = {
        "sets": {"rank": ["last", "first", "mid"]},
        "parameters": {"where": 2, "mid": 3, "cap[rank]": ["mid", "mid", 1]},
        "variables": {"x[rank]": {"max": "cap"}},
        "decision_makers": [{"name": "D", "controls": ["x"], "maximize": {"g": "sum(where*x) + x[last]"}}],
    }
    problem = fgpcore.load(data)
    assert fgpcore.solve(problem).goals["g"].value == 17 and problem.document.oldest_format == 2


def test_pandas_gives_mappings_and_subsets(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(
        '[sets]\nregion = ["1-2", "B"]\nbig = { within = "plant" }\n'
        '[variables]\n"u[plant]" = { max = "cap" }\n'
        '[[decision_makers]]\nname = "D"\ncontrols = ["u"]\nmaximize.g = "sum(u[big])"\n'
        '[constraints]\n"c[region]" = "sum(u, where home = region) <= 5"\n'
    )
    frame = pd.DataFrame({"home": ["1-2", "1-2", "B"], "cap": [4, 4, 9], "big": [True, True, False]})
    frame.index = pd.Index(["P", "Q", "R"], name="plant")
    assert fgpcore.solve(fgpcore.load(path, data=dict(frame))).goals["g"].value == 5


SHEET = """Oil,Margin,Cap,Veg,Home
V1,5,8,yes,Lake Side
V2,4,,Yes,Hill
O1,3,2,no,Hill

[Variables]
Variable,Max
use[oil],cap

[Goals]
Goal,Direction,Formula
profit,maximize,sum(margin*use)

[Constraints]
Constraint,Formula,Tolerance
line,{line} <= 6
depot[site],"sum(use, where home = site) <= 7"
"""


@pytest.mark.parametrize("line", ["sum(use[veg])", "sum(veg*use)", "sum(use where veg)"])
def test_a_sheet_with_a_column_of_labels_and_one_of_yes_and_no(line):
    problem = read_problem(SHEET.format(line=line).encode(), "oils.csv")
    assert problem.sets.members["site"] == ("Lake Side", "Hill") and not problem.doubts
    assert fgpcore.solve(problem).goals["profit"].value == 36

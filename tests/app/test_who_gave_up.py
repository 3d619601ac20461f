"""No stated limit can change who is said to have gained or given up most."""

import re

import pytest

import fgpcore
from fgpapp.figures.result_figures import rounds_figure
from fgpapp.figures.standings import standings
from fgpapp.reports.debrief import Stretch
from fgpapp.reports.report import Report, RoundLine
from fgpapp.studies.access import EditConflict
from fgpapp.studies.store import Store
from fgpapp.text.comparing import Yardsticks
from fgpapp.text.verdicts import who_gave_up_most
from fgpcore.steps.result import Result
from tests.support import two_parties

ZIMMERMANN = two_parties({})
PLANS = [(6, 7), (3.6, 7.8)]  # f1 and f2 are 8 and 19, and then 12 and 15
BLUFFS = [
    {"f1": {"worst": 11.5}},
    {"f1": {"best": 100}},
    {"f2": {"best": 15}},
    {"f2": {"shape": "diminishing"}},
]


def rounds_with(goals):
    """Return the same two plans, which pins hold, under these stated limits."""
    problem = ZIMMERMANN.preferring(goals=goals, limits="range")
    pins = ({name: {"pin": at} for name, at in zip(problem.variables, plan, strict=True)} for plan in PLANS)
    return problem, [fgpcore.solve(problem, decisions=own) for own in pins]


def lines_of(results):
    return [RoundLine(n, n - 1 or None, "", "", "", [], result, []) for n, result in enumerate(results, 1)]


def claims(problem, results):
    lines = lines_of(results)
    stretch = Stretch(0, results, None, problem, problem, False)
    traces = rounds_figure(problem, Yardsticks(lines, 2))["data"]
    return {
        "sentences": [who_gave_up_most(problem, result) for result in results],
        "standings": re.findall(r'fgp-neutral">(.*?)</td>', standings(problem, results[1], results[0])),
        "history": [[round(y, 6) for y in trace["y"]] for trace in traces],
        "report": [row[-2:] for row in Report("", problem, results[1], lines, 2).sections()["Rounds"]],
        "debrief": [stretch.conceded(maker.name) for maker in problem.decision_makers],
    }


def test_the_claims_are_those_of_the_payoff_table():
    said, (first, second) = claims(*rounds_with({})), (m.name for m in ZIMMERMANN.decision_makers)
    assert [own[0].partition(" gave up most")[0] for own in said["sentences"]] == [first, second]
    assert said["debrief"] == [round(-400 / 17, 1), round(400 / 14, 1)]
    assert said["report"][2] == ["f2 19 → 15\nf1 8 → 12", f"{second} (at 57%)"]
    assert ">+23<" in said["standings"][0] and ">−29<" in said["standings"][1]


@pytest.mark.parametrize("bluff", BLUFFS)
def test_a_false_limit_changes_no_claim_about_the_same_plans(bluff):
    honest, bluffed = rounds_with({}), rounds_with(bluff)
    assert bluffed[1][1].satisfactions != pytest.approx(honest[1][1].satisfactions)
    assert claims(*bluffed) == claims(*honest)


def test_a_round_with_no_neutral_scale_shows_real_values_and_names_nobody():
    problem, results = rounds_with({})
    without = {"goals": {"__all__": {"neutral", "neutral_scale"}}}
    old = [Result.model_validate(result.model_dump(exclude=without)) for result in results]
    assert who_gave_up_most(problem, old[1]) == ["The plan gives f1 12 and f2 15."]
    assert "Neutral" not in standings(problem, old[1], old[0])
    assert "f2 19 → 15" in Report("", problem, old[1], lines_of(old), 2).html().decode()


def test_a_need_goes_with_a_rejection_into_the_report_and_changes_no_setting(tmp_path):
    study = Store(tmp_path).create(fgpcore.load("first-lesson"))
    study.record_round(study.overview(), fgpcore.solve(study.overview().problem))
    with pytest.raises(EditConflict, match="goes with a rejection"):
        study.say_need(1, "income", 130_000)
    study.judge("Farmers", 1, False)
    study.say_need(1, "income", 130_000)
    assert not study.overview().is_out_of_date
    assert "would need income of at least $130,000" in study.export().report().conditions[0]


def test_only_a_bar_on_stated_limits_says_that_its_owner_set_the_scale():
    plain, stated = (standings(problem, results[1]) for problem, results in map(rounds_with, ({}, BLUFFS[0])))
    assert "*" not in plain
    assert "Its owner set this scale" in stated and stated.count("%*") == 1

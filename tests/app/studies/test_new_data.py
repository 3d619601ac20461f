"""A study across new data: its notes, and the figures of its earlier rounds."""

import json

import pytest
from pytest import approx

import fgpcore
from fgpapp.studies.archive import read_study_file
from fgpapp.studies.drafts import Draft
from fgpapp.studies.records import VIEWER
from fgpapp.text.comparing import Yardsticks
from fgpapp.text.new_data import history_text
from fgpcore.new_data import with_new_data
from tests.planners_books import built, csv, guessed_model, supply
from tests.support import FIXTURES

NO_PORTO = csv("caps.csv", "Plant,Capacity\nLeeds,510\nGdańsk,700")
NOTE = "caps.csv has no capacity for Porto, so the old 400 stays."


def solve_round(study):
    seen = study.overview()
    study.record_round(seen, fgpcore.solve(seen.problem))


def bring_in(study, file):
    seen = study.overview()
    update = with_new_data(seen.problem, [file])
    study.renew_problem(update.problem, seen.state.model, history_text([file.name], update))
    solve_round(study)


@pytest.fixture
def study(store):
    created = store.create(built(guessed_model(supply()), 2))
    solve_round(created)
    return created


def notes(study):
    return list(study.overview().problem.document.unconfirmed.values())


def test_a_note_outlasts_an_edit_and_an_export_and_goes_when_it_is_confirmed(study, store):
    bring_in(study, NO_PORTO)
    study.replace_problem(Draft.of(study.overview().problem).problem(), study.overview().state.model)
    saved = study.export().to_bytes()
    assert json.loads(saved)["format"] == 4 and notes(store.restore(read_study_file(saved, "a"))) == [NOTE]
    solve_round(study)
    assert NOTE in study.export().report().cautions
    with pytest.raises(fgpcore.InputError, match="may not"):
        store.open(study.issue_link(VIEWER)).confirm_data(study.overview().state.model)
    study.confirm_data(study.overview().state.model)
    assert not notes(study) and not study.overview().is_out_of_date
    assert NOTE not in study.export().report().cautions


def test_going_back_to_the_round_before_takes_the_note_away(study):
    bring_in(study, NO_PORTO)
    study.go_back(1)
    assert not notes(study)


def test_history_keeps_last_months_satisfactions(study):
    bring_in(
        study, supply({"Feb": [600, 500, 200, 200], "Mar": [600, 500, 200, 200], "Apr": [600, 500, 200, 200]})
    )
    first, second = study.rounds()
    as_agreed = min(first.result.satisfactions.values())
    assert min(first.result.satisfactions_on(second.result).values()) == 1 > as_agreed
    limits = Yardsticks([first, second], 2).limits
    assert (limits[1], limits[2]) == (first.result, second.result) and study.overview().has_new_data
    assert study.export().report().sections()["Rounds"][1][-1].endswith(f"(at {as_agreed:.0%})")


def test_a_study_that_release_5c1c162_built_keeps_its_land_limit(store):
    study = store.restore(read_study_file((FIXTURES / "crops-built-by-5c1c162.fgpstudy").read_bytes(), "a"))
    rows = "Wheat,640,1500,12\nMaize,950,5200,20\nTomato,3200,6500,160\nSunflower,480,900,9"
    bring_in(study, csv("crops.csv", f"Crop,Margin (€/ha),Water (m3/ha),Labour (h/ha)\n{rows}"))
    result = study.overview().round.result
    assert (result.goals["total_gain"].value, sum(result.variables.values())) == approx((429_605.99, 400))
    assert not notes(study)

"""Roles, rounds, concurrent saves, and study files."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import fgpcore
from fgpapp.studies.access import EditConflict, NoAccess, WouldReopen, protecting_agreements
from fgpapp.studies.archive import read_study_file
from fgpapp.studies.drafts import Draft
from fgpapp.studies.overview import seen_from_above
from fgpapp.studies.records import FACILITATOR, Role
from fgpapp.studies.store import Store
from fgpcore import InputError
from fgpcore.model.changes import change

WIDER = change("decisions", "wheat", "below", to=70)


def solve_round(study, comment=""):
    if comment:
        study.comment(comment)
    overview = study.overview()
    study.record_round(overview, fgpcore.solve(overview.problem))
    return study.overview().round


def test_the_core_enforces_roles(roles):
    facilitator, authority, farmers, viewer = roles
    entry = solve_round(facilitator)
    overview = facilitator.overview()
    others_business = [
        lambda study: study.change([WIDER]),
        lambda study: study.change(
            [change("goals", "income", "weight", to=2), change("goals", "food_per_water", "weight", to=0)]
        ),
        lambda study: study.change([change("balance", "at_least", to=0.1)]),
        lambda study: study.judge("Water authority", 1, True),
        lambda study: study.pass_on("Water authority"),
        lambda study: study.propose_alpha("Water authority", 0.1),
        lambda study: study.request("food_per_water", 0.9),
        lambda study: study.say_need(1, "food_per_water", 1.5),
    ]
    facilitators_business = [
        lambda study: study.change([change("alpha", to=0.1)]),
        lambda study: study.change([change("constraints", "land", to="wheat <= 1")]),
        lambda study: study.change([change("variables", "wheat", "max", to=1)]),
        lambda study: study.replace_problem(overview.problem, overview.state.model),
        lambda study: study.save_draft(Draft.blank()),
        lambda study: study.go_back(1),
        lambda study: study.links(),
        lambda study: study.issue_link(FACILITATOR),
        lambda study: study.revoke_link(Role(kind="viewer")),
        lambda study: study.restore_scenario("a"),
        lambda study: study.delete_scenario("a"),
        lambda study: study.rename("Mine"),
        lambda study: study.delete(),
    ]
    participants_business = [
        lambda study: study.record_round(overview, entry.result),
        lambda study: study.save_scenario("a", overview.problem, entry.result),
        lambda study: study.judge("", 1, True),
    ]
    forbidden = [
        (authority, facilitators_business),
        (farmers, others_business + facilitators_business),
        (viewer, others_business + facilitators_business + participants_business),
    ]
    for study, actions in forbidden:
        for action in actions:
            with pytest.raises(NoAccess):
                action(study)
    assert facilitator.overview() == overview
    authority.change([WIDER])
    assert viewer.overview().problem.preferences.decision("wheat").below == 70


def test_links_are_long_can_be_revoked_and_are_the_only_way_in(store, roles):
    facilitator, _, farmers, viewer = roles
    assert len(farmers.token) >= 32
    facilitator.revoke_link(Role(kind="maker", maker="Farmers"))
    facilitator.issue_link(Role(kind="viewer"))
    for attempt in (farmers.overview, viewer.export, store.open("' OR 1=1 --").overview, store.studies):
        with pytest.raises(NoAccess):
            attempt()


def test_a_private_copy_is_separate(store, roles):
    copy = store.copy(roles[3])
    copy.change([WIDER])
    assert copy.overview().role.is_facilitator and list(copy.links()) == [FACILITATOR]
    assert roles[0].overview().problem.preferences.decision("wheat").below == 40


def test_a_machines_own_list(tmp_path):
    store = Store(tmp_path, may_list=True)
    first, second = store.create(fgpcore.load("baky")), store.create(None)
    first.rename("Robert'); DROP TABLE studies; --")
    second.delete()
    assert [(saved.title, saved.token) for saved in store.studies()] == [
        ("Robert'); DROP TABLE studies; --", first.token)
    ]


def test_turns_rounds_and_acceptances(roles):
    facilitator, authority, farmers, viewer = roles
    assert viewer.overview().turn.startswith("Water authority")
    authority.pass_on("Water authority")
    assert viewer.overview().turn.startswith("Farmers")
    farmers.pass_on("Farmers")
    solve_round(farmers)
    authority.judge("Water authority", 1, True)
    farmers.judge("Farmers", 1, False, "Too little")
    authority.change([WIDER])
    overview = viewer.overview()
    assert overview.is_out_of_date and (
        overview.progress_of("Water authority"),
        overview.progress_of("Farmers"),
    ) == ("done", "out of date")
    with pytest.raises(EditConflict):
        farmers.judge("Farmers", 1, True)
    second = solve_round(authority, "More room")
    assert (second.parent, second.author, second.comment, second.accepted_by) == (
        1,
        "Water authority",
        "More room",
        [],
    )
    assert [(edit.who, edit.text) for edit in second.edits] == [
        ("Water authority", "allowed fall of wheat: 40 → 70")
    ]
    for study, name in ((authority, "Water authority"), (farmers, "Farmers")):
        assert not viewer.overview().is_agreed
        study.judge(name, 2, True)
    assert viewer.overview().is_agreed
    facilitator.change([change("alpha", to=0.6)])
    assert not viewer.overview().is_agreed and "out of date" in viewer.export().report().agreement


def test_going_back_branches(roles):
    facilitator = roles[0]
    solve_round(facilitator)
    facilitator.change([WIDER, change("constraints", "land", to="wheat + vegetables <= 90")])
    solve_round(facilitator)
    facilitator.go_back(1)
    overview = facilitator.overview()
    assert overview.problem.key == fgpcore.load("first-lesson").key and not overview.is_out_of_date
    facilitator.change([change("alpha", to=0.7)])
    solve_round(facilitator)
    assert [(entry.number, entry.parent) for entry in facilitator.rounds()] == [(1, None), (2, 1), (3, 1)]


def test_a_change_made_during_a_solve_waits_for_the_next_round(roles):
    facilitator, authority, *_ = roles
    started = facilitator.overview()
    authority.change([WIDER])
    facilitator.record_round(started, fgpcore.solve(started.problem))
    now = facilitator.overview()
    assert now.is_out_of_date and now.round.edits == [] and len(now.state.pending) == 1


def test_saving_at_once_keeps_both_or_tells_the_later(tmp_path, roles):
    facilitator, authority, farmers, _ = roles

    def save_often(study, goal):
        own_connection = Store(tmp_path / "data").open(study.token)
        for weight in range(2, 22):
            own_connection.change([change("goals", goal, "weight", to=weight)])

    with ThreadPoolExecutor() as pool:
        list(pool.map(save_often, (authority, farmers), ("food_per_water", "income")))
    overview = facilitator.overview()
    assert [goal.weight for goal in overview.problem.preferences.goals.values()] == [21, 21] and len(
        overview.state.pending
    ) == 40
    authority.change([WIDER], {WIDER.path: 40})
    with pytest.raises(EditConflict, match="Someone else"):
        facilitator.change([change(*WIDER.path, to=5)], {WIDER.path: 40})


def test_a_refused_change_saves_nothing(roles):
    before = roles[0].overview()
    with pytest.raises(InputError, match="below worst"):
        roles[0].change(
            [WIDER, change("goals", "income", "best", to=1), change("goals", "income", "worst", to=2)]
        )
    assert roles[0].overview() == before


def test_scenarios(roles):
    facilitator, _, farmers, viewer = roles
    problem = farmers.overview().problem
    farmers.save_scenario("As filed", problem, fgpcore.solve(problem))
    facilitator.change([WIDER])
    with pytest.raises(InputError, match="already"):
        facilitator.save_scenario("As filed", problem, fgpcore.solve(problem))
    facilitator.restore_scenario("As filed")
    assert viewer.overview().problem.key == problem.key and [s.author for s in viewer.scenarios()] == [
        "Farmers"
    ]


def test_a_study_moves_to_another_machine_whole_and_without_its_links(tmp_path, roles):
    facilitator, authority, *_ = roles
    solve_round(facilitator)
    facilitator.change(
        [
            change("variables", "wheat", "min", to=float("-inf")),
            change("constraints", "land", to="wheat <= 90"),
        ]
    )
    solve_round(authority, "«second»")
    authority.judge("Water authority", 2, True)
    data = facilitator.export().to_bytes()
    assert not any(study.token.encode() in data for study in roles)
    assert all("time" in entry for entry in json.loads(data, parse_constant=pytest.fail)["rounds"])
    moved = Store(tmp_path / "elsewhere").restore(read_study_file(data, "a.fgpstudy"))
    assert moved.rounds() == facilitator.rounds() and moved.export().to_bytes() == data


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda saved: saved.update(format=5), "newer version"),
        (lambda saved: saved.update(models={}), "not a whole"),
        (lambda saved: saved["state"].update(round=7), "not a whole"),
        (lambda saved: saved["rounds"][0]["result"].update(variables={"z": 1}), "not a whole"),
        (lambda saved: saved.clear(), "not a whole"),
    ],
)
def test_a_newer_or_damaged_study_file_is_refused(roles, damage, words):
    solve_round(roles[0])
    saved = json.loads(roles[0].export().to_bytes())
    damage(saved)
    with pytest.raises(InputError, match=words):
        read_study_file(json.dumps(saved).encode(), "a.fgpstudy")


def agree(roles):
    solve_round(roles[0])
    roles[0].judge("Water authority", 1, True)
    roles[2].judge("Farmers", 1, True)


def test_the_same_plan_keeps_its_acceptances(roles):
    facilitator = roles[0]
    agree(roles)
    assert solve_round(facilitator).number == 1 and facilitator.overview().is_agreed
    facilitator.change([change("goals", "income", "at_least", to=0.01)])
    second = solve_round(facilitator)
    assert second.number == 2 and facilitator.overview().is_agreed
    assert [verdict.origin for verdict in second.verdicts] == [
        "entered by the facilitator, for the same plan in round 1",
        "for the same plan in round 1",
    ]
    assert "The facilitator entered the answer of Water authority" in facilitator.export().report().agreement
    facilitator.change([WIDER])
    assert solve_round(facilitator).verdicts == []


def test_whatever_would_undo_an_agreement_can_be_held_back(roles):
    facilitator, _, farmers, _ = roles
    agree(roles)
    before = facilitator.overview()
    with protecting_agreements():
        for action in (
            lambda: facilitator.change([WIDER]),
            lambda: farmers.judge("Farmers", 1, False),
            lambda: facilitator.replace_problem(fgpcore.load("baky"), before.state.model),
        ):
            with pytest.raises(WouldReopen):
                action()
        assert facilitator.overview() == before
        facilitator.rename("Agreed plan")
        facilitator.delete()


def test_a_stale_view_of_a_draft_a_title_or_a_proposal_changes_nothing(roles):
    facilitator, _, farmers, _ = roles
    seen = seen_from_above(farmers.overview().problem, "Farmers")
    facilitator.change([WIDER])
    facilitator.edit_draft(lambda draft: draft.with_setting("title", "New"), lambda _: True)
    for action in (
        lambda: farmers.pass_on("Farmers", seen),
        lambda: facilitator.rename("Mine", "An older title"),
        lambda: facilitator.edit_draft(lambda _: None, lambda draft: draft.setting("title") == "Old"),
    ):
        with pytest.raises(EditConflict):
            action()
    assert facilitator.draft().based_on == facilitator.overview().state.model


def test_writes_are_flushed_past_the_drives_cache(store):
    with store.database.transaction() as connection:
        assert connection.execute("PRAGMA fullfsync").fetchone()[0] == 1

"""Roles, rounds, concurrent saves, and study files."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import fgpcore
from fgpcore import InputError
from fgpcore.formats.drafts import Draft
from fgpcore.model.changes import change
from fgpcore.studies.archive import read_study_file
from fgpcore.studies.records import FACILITATOR, Role
from fgpcore.studies.seat import Conflict, NoAccess, WouldReopen, protecting_agreements
from fgpcore.studies.standing import seen_from_above
from fgpcore.studies.store import Store

WIDER = change("decisions", "wheat", "below", to=70)


def solve_round(seat, comment=""):
    standing = seat.standing()
    seat.record_round(standing, fgpcore.solve(standing.problem), comment)
    return seat.standing().round


def test_the_core_enforces_roles(seats):
    facilitator, authority, farmers, viewer = seats
    entry = solve_round(facilitator)
    standing = facilitator.standing()
    others_business = [
        lambda seat: seat.change([WIDER]),
        lambda seat: seat.change(
            [change("goals", "income", "weight", to=2), change("goals", "food_per_water", "weight", to=0)]
        ),
        lambda seat: seat.change([change("balance", "at_least", to=0.1)]),
        lambda seat: seat.judge("Water authority", 1, True),
        lambda seat: seat.pass_on("Water authority"),
        lambda seat: seat.propose_alpha("Water authority", 0.1),
        lambda seat: seat.request("food_per_water", 0.9),
    ]
    facilitators_business = [
        lambda seat: seat.change([change("alpha", to=0.1)]),
        lambda seat: seat.change([change("constraints", "land", to="wheat <= 1")]),
        lambda seat: seat.change([change("variables", "wheat", "max", to=1)]),
        lambda seat: seat.replace_problem(standing.problem, standing.state.model),
        lambda seat: seat.save_draft(Draft.blank()),
        lambda seat: seat.go_back(1),
        lambda seat: seat.links(),
        lambda seat: seat.issue_link(FACILITATOR),
        lambda seat: seat.revoke_link(Role(kind="viewer")),
        lambda seat: seat.restore_scenario("a"),
        lambda seat: seat.delete_scenario("a"),
        lambda seat: seat.rename("Mine"),
        lambda seat: seat.delete(),
    ]
    participants_business = [
        lambda seat: seat.record_round(standing, entry.result),
        lambda seat: seat.save_scenario("a", standing.problem, entry.result),
        lambda seat: seat.judge("", 1, True),
    ]
    forbidden = [
        (authority, facilitators_business),
        (farmers, others_business + facilitators_business),
        (viewer, others_business + facilitators_business + participants_business),
    ]
    for seat, actions in forbidden:
        for action in actions:
            with pytest.raises(NoAccess):
                action(seat)
    assert facilitator.standing() == standing
    authority.change([WIDER])
    assert viewer.standing().problem.preferences.decision("wheat").below == 70


def test_links_are_long_can_be_revoked_and_are_the_only_way_in(store, seats):
    facilitator, _, farmers, viewer = seats
    assert len(farmers.token) >= 32
    facilitator.revoke_link(Role(kind="maker", maker="Farmers"))
    facilitator.issue_link(Role(kind="viewer"))
    for attempt in (farmers.standing, viewer.export, store.seat("' OR 1=1 --").standing, store.studies):
        with pytest.raises(NoAccess):
            attempt()


def test_a_private_copy_is_separate(store, seats):
    copy = store.copy(seats[3])
    copy.change([WIDER])
    assert copy.standing().role.is_facilitator and list(copy.links()) == [FACILITATOR]
    assert seats[0].standing().problem.preferences.decision("wheat").below == 40


def test_a_machines_own_list(tmp_path):
    store = Store(tmp_path, may_list=True)
    first, second = store.create(fgpcore.load("baky")), store.create(None)
    first.rename("Robert'); DROP TABLE studies; --")
    second.delete()
    assert [(study.title, study.token) for study in store.studies()] == [
        ("Robert'); DROP TABLE studies; --", first.token)
    ]


def test_turns_rounds_and_acceptances(seats):
    facilitator, authority, farmers, viewer = seats
    assert viewer.standing().turn.startswith("Water authority")
    authority.pass_on("Water authority")
    assert viewer.standing().turn.startswith("Farmers")
    farmers.pass_on("Farmers")
    solve_round(farmers)
    authority.judge("Water authority", 1, True)
    farmers.judge("Farmers", 1, False, "Too little")
    authority.change([WIDER])
    standing = viewer.standing()
    assert standing.is_out_of_date and (
        standing.progress_of("Water authority"),
        standing.progress_of("Farmers"),
    ) == ("done", "out of date")
    with pytest.raises(Conflict):
        farmers.judge("Farmers", 1, True)
    second = solve_round(authority, "More room")
    assert (second.parent, second.author, second.comment, second.accepted_by) == (
        1,
        "Water authority",
        "More room",
        [],
    )
    assert [(edit.who, edit.text) for edit in second.edits] == [
        ("Water authority", "tolerance below of wheat: 40 → 70")
    ]
    for seat, name in ((authority, "Water authority"), (farmers, "Farmers")):
        assert not viewer.standing().is_agreed
        seat.judge(name, 2, True)
    assert viewer.standing().is_agreed
    facilitator.change([change("alpha", to=0.6)])
    assert not viewer.standing().is_agreed and "out of date" in viewer.export().report().agreement


def test_going_back_branches(seats):
    facilitator = seats[0]
    solve_round(facilitator)
    facilitator.change([WIDER, change("constraints", "land", to="wheat + vegetables <= 90")])
    solve_round(facilitator)
    facilitator.go_back(1)
    standing = facilitator.standing()
    assert standing.problem.key == fgpcore.load("first-lesson").key and not standing.is_out_of_date
    facilitator.change([change("alpha", to=0.7)])
    solve_round(facilitator)
    assert [(entry.number, entry.parent) for entry in facilitator.rounds()] == [(1, None), (2, 1), (3, 1)]


def test_a_change_made_during_a_solve_waits_for_the_next_round(seats):
    facilitator, authority, *_ = seats
    started = facilitator.standing()
    authority.change([WIDER])
    facilitator.record_round(started, fgpcore.solve(started.problem))
    now = facilitator.standing()
    assert now.is_out_of_date and now.round.edits == [] and len(now.state.pending) == 1


def test_saving_at_once_keeps_both_or_tells_the_later(tmp_path, seats):
    facilitator, authority, farmers, _ = seats

    def save_often(seat, goal):
        own_connection = Store(tmp_path / "data").seat(seat.token)
        for weight in range(2, 22):
            own_connection.change([change("goals", goal, "weight", to=weight)])

    with ThreadPoolExecutor() as pool:
        list(pool.map(save_often, (authority, farmers), ("food_per_water", "income")))
    standing = facilitator.standing()
    assert [goal.weight for goal in standing.problem.preferences.goals.values()] == [21, 21] and len(
        standing.state.pending
    ) == 40
    authority.change([WIDER], {WIDER.path: 40})
    with pytest.raises(Conflict, match="Someone else"):
        facilitator.change([change(*WIDER.path, to=5)], {WIDER.path: 40})


def test_a_refused_change_saves_nothing(seats):
    before = seats[0].standing()
    with pytest.raises(InputError, match="below worst"):
        seats[0].change(
            [WIDER, change("goals", "income", "best", to=1), change("goals", "income", "worst", to=2)]
        )
    assert seats[0].standing() == before


def test_scenarios(seats):
    facilitator, _, farmers, viewer = seats
    problem = farmers.standing().problem
    farmers.save_scenario("As filed", problem, fgpcore.solve(problem))
    facilitator.change([WIDER])
    with pytest.raises(InputError, match="already"):
        facilitator.save_scenario("As filed", problem, fgpcore.solve(problem))
    facilitator.restore_scenario("As filed")
    assert viewer.standing().problem.key == problem.key and [s.author for s in viewer.scenarios()] == [
        "Farmers"
    ]


def test_a_study_moves_to_another_machine_whole_and_without_its_links(tmp_path, seats):
    facilitator, authority, *_ = seats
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
    assert not any(seat.token.encode() in data for seat in seats)
    assert all("time" in entry for entry in json.loads(data, parse_constant=pytest.fail)["rounds"])
    moved = Store(tmp_path / "elsewhere").restore(read_study_file(data, "a.fgpstudy"))
    assert moved.rounds() == facilitator.rounds() and moved.export().to_bytes() == data


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda study: study.update(format=2), "newer version"),
        (lambda study: study.update(models={}), "not a whole"),
        (lambda study: study["state"].update(round=7), "not a whole"),
        (lambda study: study["rounds"][0]["result"].update(variables={"z": 1}), "not a whole"),
        (lambda study: study.clear(), "not a whole"),
    ],
)
def test_a_newer_or_damaged_study_file_is_refused(seats, damage, words):
    solve_round(seats[0])
    study = json.loads(seats[0].export().to_bytes())
    damage(study)
    with pytest.raises(InputError, match=words):
        read_study_file(json.dumps(study).encode(), "a.fgpstudy")


def agree(seats):
    solve_round(seats[0])
    seats[0].judge("Water authority", 1, True)
    seats[2].judge("Farmers", 1, True)


def test_the_same_plan_keeps_its_acceptances(seats):
    facilitator = seats[0]
    agree(seats)
    assert solve_round(facilitator).number == 1 and facilitator.standing().is_agreed
    facilitator.change([change("goals", "income", "at_least", to=0.01)])
    second = solve_round(facilitator)
    assert second.number == 2 and facilitator.standing().is_agreed
    assert [verdict.origin for verdict in second.verdicts] == [
        "entered by the facilitator, for the same plan in round 1",
        "for the same plan in round 1",
    ]
    assert "The facilitator entered the answer of Water authority" in facilitator.export().report().agreement
    facilitator.change([WIDER])
    assert solve_round(facilitator).verdicts == []


def test_whatever_would_undo_an_agreement_can_be_held_back(seats):
    facilitator, _, farmers, _ = seats
    agree(seats)
    before = facilitator.standing()
    with protecting_agreements():
        for action in (
            lambda: facilitator.change([WIDER]),
            lambda: farmers.judge("Farmers", 1, False),
            lambda: facilitator.replace_problem(fgpcore.load("baky"), before.state.model),
        ):
            with pytest.raises(WouldReopen):
                action()
        assert facilitator.standing() == before
        facilitator.rename("Agreed plan")
        facilitator.delete()


def test_a_stale_view_of_a_draft_a_title_or_a_proposal_changes_nothing(seats):
    facilitator, _, farmers, _ = seats
    seen = seen_from_above(farmers.standing().problem, "Farmers")
    facilitator.change([WIDER])
    facilitator.edit_draft(lambda draft: draft.with_setting("title", "New"), lambda _: True)
    for action in (
        lambda: farmers.pass_on("Farmers", seen),
        lambda: facilitator.rename("Mine", "An older title"),
        lambda: facilitator.edit_draft(lambda _: None, lambda draft: draft.setting("title") == "Old"),
    ):
        with pytest.raises(Conflict):
            action()
    assert facilitator.draft().based_on == facilitator.standing().state.model


def test_writes_are_flushed_past_the_drives_cache(store):
    with store.database.transaction() as connection:
        assert connection.execute("PRAGMA fullfsync").fetchone()[0] == 1

"""Proposals that overlap, and proposals of which each decision maker owns a part."""

from types import SimpleNamespace

import pytest

import fgpcore
from fgpapp.studies.access import NoAccess
from fgpapp.studies.archive import read_study_file
from fgpapp.studies.records import Role
from fgpapp.workers.dispatcher import Dispatcher
from fgpcore.model.changes import change
from tests.support import model

WIDER = change("decisions", "wheat", "below", to=70)
AT_LEAST = change("goals", "income", "at_least", to=0.7)


def finish(study, started):
    study.record_round(started, fgpcore.solve(started.problem))


def assert_nothing_is_lost(study, comments):
    rounds, overview = study.rounds(), study.overview()
    assert not overview.is_out_of_date and not overview.state.pending
    assert overview.round.result == fgpcore.solve(overview.problem)
    assert sum(len(entry.edits) for entry in rounds) == 2
    assert all(any(comment in entry.comment for entry in rounds) for comment in comments)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
@pytest.mark.parametrize("sees_both", [False, True])
def test_two_proposals_at_once_keep_both_changes_and_both_comments(roles, order, sees_both):
    _, authority, farmers, _ = roles
    authority.change([WIDER])
    authority.comment("Ours")
    first = authority.overview()
    farmers.change([AT_LEAST])
    farmers.comment("Theirs")
    solves = [(authority, authority.overview() if sees_both else first), (farmers, farmers.overview())]
    for at in order:
        finish(*solves[at])
    assert_nothing_is_lost(authority, ["Ours", "Theirs"])


class HeldWorkers:
    """Jobs end when the test says so, even one that was cancelled too late."""

    def __init__(self):
        self.endings = []

    def submit(self, _task, problem, _arguments, _study, on_done, _twin):
        job = SimpleNamespace(is_running=True, items=[fgpcore.solve(problem)], cancel=lambda: None)
        self.endings.append(lambda: on_done(job))
        return job


@pytest.mark.parametrize("step", [1, -1])
def test_a_solve_that_is_overtaken_hands_on_its_comment(roles, step):
    host, authority, farmers, _ = roles
    dispatcher = Dispatcher(workers := HeldWorkers())
    authority.change([WIDER])
    authority.comment("Ours")
    dispatcher.start_round(authority)
    farmers.change([AT_LEAST])
    farmers.comment("Theirs")
    job = dispatcher.start_round(farmers)
    host.comment("Go on")
    assert dispatcher.start_round(host) is job
    for end in workers.endings[::step]:
        end()
    assert_nothing_is_lost(host, [])
    assert [entry.comment for entry in host.rounds()] == ["Water authority: Ours\nTheirs\nFacilitator: Go on"]


def test_an_offer_waits_for_the_missing_part_and_ends_with_it(roles):
    _, authority, farmers, viewer = roles
    farmers.change([AT_LEAST])
    farmers.offer([WIDER], "Income would rise.")
    assert authority.overview().missing_parts == {"Water authority": [WIDER]}
    assert authority.overview().state.offer.outcome == "Income would rise."
    for action in (viewer.end_offer, lambda: viewer.offer([WIDER]), lambda: farmers.change([WIDER])):
        with pytest.raises(NoAccess):
            action()
    authority.change([WIDER])
    assert farmers.overview().state.offer is None


def test_an_offer_that_is_declined_is_in_the_history_and_leaves_all_as_it_was(roles):
    host, authority, farmers, _ = roles
    finish(host, host.overview())
    authority.judge("Water authority", 1, False, "Too dry")
    farmers.change([AT_LEAST])
    farmers.offer([WIDER], made={AT_LEAST.path: None})
    authority.end_offer()
    overview = farmers.overview()
    assert overview.state.offer is None and not overview.is_out_of_date
    assert [edit.text for edit in overview.state.pending[1:]] == [
        "asked others for allowed fall of wheat: 40 → 70",
        "declined the offer of Farmers, which takes back minimum satisfaction of income: 70% → not set",
    ]
    finish(host, host.overview())
    assert host.overview().round.latest_verdicts["Water authority"].comment == "Too dry"


def test_data_that_are_edited_start_a_new_yardstick(store):
    def with_demand(demand, room=9):
        return model(
            {"x": {}},
            "x - demand",
            {"sales": "x <= demand", "room": f"x <= {room}"},
            parameters={"demand": demand},
        )

    study = store.create(with_demand(10))
    for problem in (with_demand(10), with_demand(10, 8), with_demand(5, 8)):
        study.replace_problem(problem, study.overview().state.model)
        finish(study, study.overview())
    assert [entry.brings_new_data for entry in study.rounds()] == [False, False, True]
    assert study.rounds()[-1].edits[0].text == "edited the data or the goals: demand"


def test_a_comment_outlasts_a_solve_that_never_ends_an_export_and_a_step_back(roles, store):
    host, authority, _, viewer = roles
    finish(host, host.overview())
    authority.change([WIDER])
    authority.comment("Only this year")
    Dispatcher(HeldWorkers()).start_round(authority)
    with pytest.raises(NoAccess):
        viewer.comment("Hello")
    host.go_back(1)
    copy = store.restore(read_study_file(host.export().to_bytes(), "a.fgpstudy"))
    finish(copy, copy.overview())
    entry = copy.overview().round
    assert entry.comment == "Water authority: Only this year" and not copy.overview().state.comments
    (edit,) = entry.edits
    assert edit.text.startswith("went back to round 1, which drops: allowed fall of wheat")


def test_a_comment_stays_on_record_when_its_author_changes_their_answer(roles):
    host, authority, farmers, _ = roles
    finish(host, host.overview())
    for study, accepted, comment in (
        (farmers, True, "If it rains"),
        (farmers, False, ""),
        (authority, True, ""),
    ):
        study.judge(study.overview().role.maker, 1, accepted, comment)
    page = host.export().report().html().decode()
    assert "If it rains" in page and "Round 1 is not agreed" in page


@pytest.mark.parametrize(
    ("accepted", "has_link", "then"),
    [
        (True, False, "Farmers"),
        (True, True, "Water authority"),
        (False, False, "Water authority"),
        (False, True, "Water authority"),
    ],
)
def test_a_facilitator_moves_on_only_after_accepting_and_never_to_a_linked_role(
    store, accepted, has_link, then
):
    study = store.create(fgpcore.load("first-lesson"))
    if has_link:
        study.issue_link(Role(kind="maker", maker="Farmers"))
    finish(study, study.overview())
    study.judge("Water authority", 1, accepted, "")
    assert study.overview().answered_for_next("Water authority") == then

"""A class: its seats, its surprises and its debrief."""

import csv
import inspect
import io
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from pytest import approx

import fgpcore
from fgpapp.studies import seating
from fgpapp.studies.access import EditConflict, NoAccess
from fgpapp.studies.database import FILE_NAME
from fgpapp.studies.records import FACILITATOR
from fgpapp.studies.store import Store
from fgpapp.studies.teaching import Teaching
from fgpcore.analysis import Axis
from fgpcore.model import change
from tests.processes import wait_until

LEADER, FOLLOWER = (maker.name for maker in fgpcore.load("first-lesson").decision_makers)


@pytest.fixture
def teacher(store):
    study = store.create(fgpcore.load("first-lesson"))
    solve(study)
    study.start_class()
    return study


@pytest.fixture
def join(store, teacher):
    code = teacher.roll().door.code
    return lambda name, browser=None: store.open(store.invitation(code, browser or name).join(name))


def solve(study):
    started = study.overview()
    study.record_round(started, fgpcore.solve(started.problem))


def agree(*students):
    for student in students:
        overview = student.overview()
        student.judge(overview.role.maker, overview.round.number, True)


def places(teacher):
    return {seat.name: (seat.group, *seat.roles) for seat in teacher.roll().seats}


def credits(teacher):
    return {
        row["Name"]: row for row in csv.DictReader(io.StringIO(teacher.debrief().csv().decode("utf-8-sig")))
    }


def move(teacher, student, group, role):
    teacher.move_student(student.overview().place.own.id, group, role)


def is_on_disk(store, name):
    return any(name.encode() in path.read_bytes() for path in store.folder.glob(f"{FILE_NAME}*"))


def drought(teacher, message="A drought"):
    roll = teacher.roll()
    changes = Axis(kind="rhs", name="water").changes(roll.problem, 240)
    teacher.surprise(changes, "less water", message, len(roll.situations))


def test_students_fill_fresh_groups_in_order(teacher, join):
    students = [join(name) for name in ("Ann", "Bo", "Cy")]
    assert places(teacher) == {"Ann": (1, LEADER), "Bo": (1, FOLLOWER), "Cy": (2, LEADER)}
    assert teacher.rounds() and not any(student.rounds() for student in students)
    students[0].change([change("decisions", "wheat", "below", to=7)])
    rooms = [study.overview().problem.decision("wheat").below for study in (*students, teacher)]
    assert rooms[:2] == [7, 7] and 7 not in rooms[2:]


def test_a_browser_keeps_its_seat_and_a_name_claims_none(teacher, join):
    first = join("Ann", "phone")
    assert join("Someone else", "phone").token == first.token != join("ann", "other phone").token
    assert list(places(teacher)) == ["Ann", "ann (2)"]
    with pytest.raises(fgpcore.InputError, match="name is missing"):
        join(" \u200b ", "third")


def test_those_who_join_at_once_never_share_a_seat(teacher, store):
    code, folder = teacher.roll().door.code, store.folder
    with ThreadPoolExecutor(8) as pool:  # each with a connection of its own
        list(pool.map(lambda n: Store(folder).invitation(code, f"phone {n}").join("Kim"), range(24)))
    assert len(set(places(teacher).values())) == 24 and len(teacher.roll().groups) == 12


def test_a_class_holds_300(teacher, join):
    first, *_ = (join(f"Student {number}") for number in range(seating.MOST_SEATS))
    with pytest.raises(NoAccess, match="holds 300 students"):
        join("One more")
    assert join("Student 0").token == first.token


def test_closing_and_replacing_keep_those_who_are_in(teacher, join, store):
    ann = join("Ann")
    teacher.open_joining(False)
    with pytest.raises(NoAccess, match="closed"):
        join("Bo")
    teacher.replace_join_link()
    with pytest.raises(NoAccess, match="replaced"):
        join("Ann")
    assert store.invitation(teacher.roll().door.code.upper(), "Ann").look()[1] == ann.token


def test_a_seat_opens_only_its_own_role_in_its_own_group(teacher, join, store):
    ann, bo, _ = map(join, ("Ann", "Bo", "Cy"))
    solve(ann)
    assert [seat.name for seat in bo.overview().place.seats] == ["Ann", "Bo"]
    forbidden = [
        lambda: bo.change([change("decisions", "wheat", "below", to=99)]),
        lambda: bo.change([change("alpha", to=1)]),
        lambda: bo.offer([change("alpha", to=1)]),
        lambda: bo.judge(LEADER, 1, True),
        lambda: bo.play(LEADER),
        lambda: bo.issue_link(FACILITATOR),
        bo.links,
        bo.delete,
    ]
    for action in forbidden:
        with pytest.raises(NoAccess):
            action()
    assert "Ann" not in bo.export().model_dump_json()
    for study in (bo, store.open(teacher.group_link(1))):
        for name in (name for name in vars(Teaching) if not name.startswith("_")):
            action = getattr(study, name)
            with pytest.raises(NoAccess):
                action(*[1] * len(inspect.signature(action).parameters))


def test_the_join_link_and_the_boards_number_open_nothing_else(teacher, join, store):
    ann, number = join("Ann"), str(teacher.remember_board("projector"))
    assert store.board(number, "projector").token == teacher.token
    attempts = [
        lambda: store.open(teacher.roll().door.code).overview(),
        lambda: store.invitation(ann.token, "Ann").look(),
        lambda: store.board(number, "Ann"),
        lambda: store.board(number, ""),
    ]
    for attempt in attempts:
        with pytest.raises(NoAccess):
            attempt()
    teacher.issue_link(FACILITATOR)
    with pytest.raises(NoAccess):
        store.board(number, "projector")


def test_moving_swaps_and_a_solve_does_not_follow(teacher, join, store):
    ann, *_ = map(join, ("Ann", "Bo", "Cy"))
    started = ann.overview()
    teacher.move_student(started.place.own.id, 2, LEADER)
    assert places(teacher) == {"Ann": (2, LEADER), "Bo": (1, FOLLOWER), "Cy": (1, LEADER)}
    with pytest.raises(EditConflict, match="moved"):
        ann.record_round(started, fgpcore.solve(started.problem))
    assert store.open(ann.token).overview().place.group == 2


def test_one_student_plays_two_roles_until_another_is_given_one(teacher, join):
    ann = join("Ann")
    teacher.add_role(ann.overview().place.own.id, FOLLOWER)
    solve(ann)
    agree(ann)
    ann.play(FOLLOWER)
    agree(ann)
    assert teacher.roll().step_of(1) == "Agreed"
    teacher.move_student(join("Bo").overview().place.own.id, 1, FOLLOWER)
    assert places(teacher) == {"Ann": (1, LEADER), "Bo": (1, FOLLOWER)}
    assert ann.overview().role.maker == LEADER and list(teacher.roll().active) == [1]


def test_a_surprise_reaches_every_group_and_those_to_come(teacher, join):
    ann, bo = join("Ann"), join("Bo")
    ann.change([change("decisions", "wheat", "below", to=7)])
    solve(ann)
    agree(ann, bo)
    drought(teacher)
    teacher.surprise([change("alpha", to=0.9)], "α", "", 2)
    for student, room in ((bo, 7), (join("Cy"), teacher.overview().problem.decision("wheat").below)):
        problem = student.overview().problem
        assert Axis(kind="rhs", name="water").current(problem) == 240
        assert (problem.preferences.alpha, problem.decision("wheat").below) == (0.9, room)
    assert teacher.roll().step_of(1) == "Surprised" and not teacher.overview().is_out_of_date
    with pytest.raises(EditConflict):
        teacher.surprise([change("alpha", to=0.1)], "α", "", 2)
    with pytest.raises(fgpcore.InputError, match="change nothing"):
        drought(teacher)


def test_the_debrief_tells_a_concession_from_a_surprise(teacher, join):
    ann, bo, _ = map(join, ("<i>Ann</i>", "=Bo", "Cy"))
    solve(ann)
    ann.change([change("decisions", "wheat", "below", to=60)])
    solve(ann)
    drought(teacher, "<script>dry</script>")
    solve(bo)
    agree(ann, bo)
    first, second, _ = (entry.result.goals["food_per_water"].neutral for entry in ann.rounds())
    debrief = teacher.debrief()
    leader, follower, alone = csv.DictReader(io.StringIO(debrief.csv().decode("utf-8-sig")))
    assert float(leader["Points given up"]) == approx(100 * (first - second), abs=0.05) and first > second
    assert leader["What they changed"].endswith("→ 60") and follower["What they changed"] == ""
    assert [follower[key] for key in ("Name", "Agreed", "Rounds", "Rounds proposed")] == [
        "'=Bo",
        "yes",
        "3",
        "1",
    ]
    assert (alone["Agreed"], alone["First satisfaction"]) == ("no", "")
    page = debrief.html(None).decode()
    assert "&lt;i&gt;Ann" in page and "<i>Ann" not in page and "<script>dry" not in page


def test_the_debrief_shows_what_a_surprise_took(teacher, join):
    ann, _ = join("Ann"), join("Bo")
    solve(ann)
    drought(teacher)
    solve(ann)
    was, now = (f"${entry.result.goals['income'].value:,.0f}" for entry in ann.rounds())
    at_first, surprised = credits(teacher)["Bo"]["Goals"].split("; ")
    assert at_first.endswith(f"stayed at {was}") and was != now
    assert surprised.endswith(f"{was} before the surprise, then {now}")


def test_rounds_and_acceptances_stay_with_the_student_who_was_there(teacher, join, store):
    ann, bo, cy = map(join, ("Ann", "Bo", "Cy"))
    solve(ann)
    ann.change([change("decisions", "wheat", "below", to=60)])
    solve(ann)
    agree(ann, bo)
    before = credits(teacher)
    move(teacher, cy, 1, LEADER)
    after, cy = credits(teacher), store.open(cy.token)
    assert after["Bo"] == before["Bo"]
    assert after["Cy"] == before["Cy"] | {"Group": "1", "Agreed": "an earlier player did"}
    for key in ("Rounds", "Rounds proposed", "Last satisfaction", "Points given up"):
        assert after["Ann"][key] == before["Ann"][key]
    assert (
        after["Ann"]["What they changed"] == f"As {LEADER} in group 1: {before['Ann']['What they changed']}"
    )

    cy.change([change("decisions", "wheat", "below", to=5)])
    solve(cy)
    agree(cy, bo)
    own = credits(teacher)["Cy"]
    assert [own[key] for key in ("Agreed", "Rounds", "Rounds proposed")] == ["yes", "1", "1"]
    assert own["What they changed"].endswith("60 → 5") and float(own["Points given up"]) < 0
    assert own["First satisfaction"] == before["Ann"]["Last satisfaction"]

    def who():
        debrief = teacher.debrief()
        return [row[1] for row in debrief.concessions(debrief.groups)[1:]]

    assert who() == [f"Ann ({LEADER}), rounds 1–2", f"Cy ({LEADER}), round 3", f"Bo ({FOLLOWER})"]
    teacher.remove_student(store.open(ann.token).overview().place.own.id)
    assert who()[0] == f"{LEADER}, rounds 1–2" and credits(teacher)["Cy"] == own


def test_a_carried_acceptance_is_its_givers_and_a_late_one_counts(teacher, join, store):
    ann = join("Ann")
    solve(ann)
    agree(ann)
    bo, cy = join("Bo"), join("Cy")
    agree(bo)
    assert [credits(teacher)["Bo"][key] for key in ("Agreed", "Rounds", "Rounds proposed")] == [
        "yes",
        "1",
        "0",
    ]
    move(teacher, cy, 1, LEADER)
    cy = store.open(cy.token)
    started = cy.overview()
    cy.comment("The same again")
    cy.record_round(started, started.round.result)
    assert [credits(teacher)[name]["Agreed"] for name in ("Bo", "Cy")] == ["yes", "an earlier player did"]
    agree(cy)
    assert credits(teacher)["Cy"]["Agreed"] == "yes"


def test_only_those_whose_seat_changed_are_told(teacher, join):
    ann, _, cy = map(join, ("Ann", "Bo", "Cy"))
    move(teacher, cy, 2, LEADER)
    move(teacher, ann, 1, FOLLOWER)
    assert [seat.is_moved for seat in teacher.roll().seats] == [True, True, False]
    ann.note_told_of_move()
    assert [seat.is_moved for seat in teacher.roll().seats] == [False, True, False]


@pytest.mark.parametrize("delete", ["delete_class", "delete"])
def test_deleting_leaves_no_group_and_no_name(teacher, join, store, delete):
    student = join("Wilhelmina")
    solve(student)
    getattr(teacher, delete)()
    with store.database.transaction() as connection:
        assert connection.execute("SELECT count(*) FROM studies").fetchone()[0] == (delete == "delete_class")
    assert not is_on_disk(store, "Wilhelmina")


@pytest.mark.parametrize("is_restarted", [False, True])
def test_names_are_erased_once_a_backup_has_finished_reading(teacher, join, store, is_restarted):
    join("Wilhelmina")
    with closing(sqlite3.connect(store.folder / FILE_NAME, isolation_level=None)) as backup:
        backup.execute("BEGIN")
        backup.execute("SELECT * FROM seats").fetchall()
        statements = []
        store.database._connection.set_trace_callback(statements.append)
        teacher.delete_class()
        checkpoint = statements.index("PRAGMA wal_checkpoint(TRUNCATE)")
        assert statements[checkpoint - 1] == "PRAGMA busy_timeout = 0"  # nobody is kept waiting
        assert not teacher.has_class() and is_on_disk(store, "Wilhelmina")
        if is_restarted:
            store.database.close()
        backup.execute("COMMIT")
        with closing(Store(store.folder).database if is_restarted else store.database):
            wait_until(lambda: not is_on_disk(store, "Wilhelmina"))


def test_groups_are_not_listed_as_studies(teacher, join, store):
    join("Ann")
    assert [listed.token for listed in Store(store.folder, may_list=True).studies()] == [teacher.token]

"""What a study stores. These shapes are part of the database and study file formats."""

from __future__ import annotations

import math
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from pydantic import ConfigDict

from fgpapp.text.new_data import BROUGHT_IN, EDITED_DATA
from fgpapp.text.wording import need_text
from fgpcore.basics import InputError, listing, tolerances
from fgpcore.model import Change, Preferences, Problem, Share, later
from fgpcore.steps import Record, Result


def no_problem_yet() -> InputError:
    return InputError("this study has no problem yet", "Write one in the editor first.")


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")


class Role(Record):
    kind: Literal["facilitator", "maker", "viewer"]
    maker: str = ""

    @property
    def name(self) -> str:
        return self.maker or self.kind.capitalize()

    @property
    def is_facilitator(self) -> bool:
        return self.kind == "facilitator"

    @property
    def takes_part(self) -> bool:
        return self.kind != "viewer"

    def speaks_for(self, maker: str | None) -> bool:
        """The facilitator may act for anyone, which is how one person plays every role."""
        return self.is_facilitator or (self.kind == "maker" and self.maker == maker)


FACILITATOR = Role(kind="facilitator")
VIEWER = Role(kind="viewer")


class Edit(Record):
    who: str
    text: str
    time: str


class Verdict(Record):
    maker: str
    accepted: bool
    by: str
    comment: str = ""
    time: str
    given_in: int | None = None  # an earlier round with the same plan
    needs: dict[str, float] = later({})  # by goal: what a decision maker who rejects would need

    def words(self, problem: Problem) -> str:
        """Return the comment, with any needs."""
        needs = listing(need_text(problem, goal, value) for goal, value in self.needs.items())
        return " · ".join(filter(None, [self.comment, needs and f"would need {needs}"]))

    @property
    def origin(self) -> str:
        """How the answer came about, unless its decision maker gave it in this very round."""
        parts = ["entered by the facilitator"] * (self.by != self.maker)
        return ", ".join(parts + [f"for the same plan in round {self.given_in}"] * bool(self.given_in))


class Snapshot(Record):
    """A problem, by the key of its stored model, with its preferences and their result."""

    model: str
    preferences: Preferences
    result: Result
    author: str
    time: str


def _figures(result: Result) -> dict[tuple[str, str], float]:
    values = {("goal", name): goal.value or 0.0 for name, goal in result.goals.items()}
    return values | {("variable", name): value for name, value in result.variables.items()}


class Round(Snapshot):
    number: int
    parent: int | None = None
    comment: str = ""
    edits: list[Edit] = []
    verdicts: list[Verdict] = []

    @property
    def latest_verdicts(self) -> dict[str, Verdict]:
        """Each decision maker's latest word."""
        return {verdict.maker: verdict for verdict in self.verdicts}

    @property
    def answers_on_record(self) -> list[Verdict]:
        """The latest words, and the earlier ones that came with a comment."""
        latest = self.latest_verdicts
        return [own for own in self.verdicts if own.comment or own.needs or own is latest[own.maker]]

    @property
    def brings_new_data(self) -> bool:
        return any(edit.text.startswith((BROUGHT_IN, EDITED_DATA)) for edit in self.edits)

    @property
    def accepted_by(self) -> list[str]:
        return [maker for maker, verdict in self.latest_verdicts.items() if verdict.accepted]

    def has_plan_of(self, result: Result) -> bool:
        """Whether the result has the same decisions, and the same values of the same goals."""
        ours, theirs = _figures(self.result), _figures(result)
        return (
            self.result.has_plan
            and result.has_plan
            and ours.keys() == theirs.keys()
            and all(
                math.isclose(value, theirs[key], rel_tol=tolerances.SETTLED, abs_tol=tolerances.SETTLED)
                for key, value in ours.items()
            )
        )

    @property
    def is_agreed(self) -> bool:
        return self.result.has_plan and set(self.accepted_by) >= set(self.result.decision_makers)


class Scenario(Snapshot):
    name: str


class Workbook(Record):
    """The Solver workbook that a study came from, kept so that a plan can be written back into it."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: str
    sheet: str
    content: bytes


class Request(Record):
    """A decision maker's wish for more satisfaction, which everyone sees with its advice."""

    goal: str
    wanted: Share
    round: int


class Offer(Record):
    """The parts of a proposal that are not its author's to make."""

    by: str
    changes: list[Change]
    outcome: str = ""
    undo: list[tuple[Change, Change]] = later([])  # each part that was made, and what takes it back


class Baseline(Record):
    """The plan that every round is set against, such as last year's."""

    name: str
    variables: dict[str, float]


class State(Record):
    model: str | None = None  # None until a blank study's first valid problem
    preferences: Preferences = Preferences()
    round: int | None = None
    pending: list[Edit] = []  # since that round
    passed_on: dict[str, str] = {}  # by decision maker: a fingerprint of what they saw when they finished
    passed_on_for: list[str] = []  # the decision makers for whom the facilitator did that
    proposed_alpha: dict[str, Share] = {}
    request: Request | None = None
    offer: Offer | None = later(None)
    baseline: Baseline | None = later(None)
    comments: list[Edit] = later([])  # that wait for the next round
    made_up: list[Change] = later([])  # bounds that the app suggested, and that were taken unedited


class Situation(Record):
    """What every group of a class faces: at the start, and after each surprise."""

    model: str
    preferences: Preferences
    change: str = ""
    message: str = ""

    @property
    def news(self) -> str:
        return f"{self.message} ({self.change})" if self.message else self.change


class Seat(NamedTuple):
    id: int
    group: int
    name: str
    roles: tuple[str, ...]  # its link holds one of them at a time
    is_moved: bool = False  # and its student has not been told yet


class Spell(Record):
    """A student's time in one role of one group. A moment is the last round, and its number of answers."""

    group: int
    role: str
    start: tuple[int, int] = (0, 0)
    end: tuple[int, int] | None = None
    settings: Preferences | None = None  # as the student found them

    def saw_solved(self, entry: Round) -> bool:
        return self.start[0] < entry.number and (self.end is None or entry.number <= self.end[0])

    def answers_to(self, entry: Round) -> list[Verdict]:
        """Those that this student gave in that very round."""
        return [
            verdict
            for at, verdict in enumerate(entry.verdicts)
            if verdict.maker == self.role
            and not verdict.given_in
            and self.start <= (entry.number, at) < (self.end or (math.inf, 0))
        ]


class Place(NamedTuple):
    """A group, as one of its links sees it."""

    group: int
    class_size: int
    seats: list[Seat]
    own: Seat | None  # None for the teacher
    news: str  # of the last surprise

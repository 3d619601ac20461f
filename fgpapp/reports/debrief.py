"""What a class did: how each group's plan moved, and who conceded what."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fgpapp.figures.class_figure import (
    ENDS_CAPTION,
    MOVES_CAPTION,
    Landmarks,
    Trail,
    class_figure,
    moves_figure,
)
from fgpapp.figures.style import Figure
from fgpapp.reports.first_page import FirstPage
from fgpapp.reports.printed import Printed, html_page
from fgpapp.text.comparing import value_text
from fgpapp.text.neutral import NEUTRAL_NOTE, neutral_on
from fgpapp.text.tables import Table
from fgpapp.text.wording import count
from fgpcore.basics import listing
from fgpcore.formats import write_csv
from fgpcore.model import Change, Problem, owner_of, value_at
from fgpcore.steps import Result

_MOST_CHANGES = 6
POINTS_NOTE = (
    "Points are what a role's worst-off goal lost on the neutral scale, between the first plan and the last. "
    f"What a surprise takes away is not counted. {NEUTRAL_NOTE}"
)


class Stretch(NamedTuple):
    """Plans of one group in one situation: before any surprise, or after one."""

    situation: int
    plans: list[Result]
    unsurprised: Result | None  # the last plan before the surprise that these follow
    before: Problem  # with the settings at the start
    after: Problem  # and those of the last plan
    is_agreed: bool

    def goals_of(self, role: str) -> list[str]:
        return [goal for goal in self.after.goals_of(role) if goal in self.plans[-1].satisfactions]

    def satisfaction(self, role: str, at: int) -> float:
        """Return the role's worst-off goal in one of the plans, on the first plan's neutral scale."""
        met = neutral_on(self.plans[at], self.plans[0])
        return min((met[goal] for goal in self.goals_of(role) if goal in met), default=1.0)

    def conceded(self, role: str) -> float:
        """In points; below 0 for a gain."""
        return round(100 * (self.satisfaction(role, 0) - self.satisfaction(role, -1)), 1) + 0.0

    def moves(self, role: str) -> list[str]:
        return [f"{self.after.goal_title(goal)} {self._move(goal)}" for goal in self.goals_of(role)]

    def _move(self, goal: str) -> str:
        plans = (self.unsurprised or self.plans[0], self.plans[0], self.plans[-1])
        was, first, last = (value_text(self.after, plan, goal) for plan in plans)
        if was != first:
            return f"{was} before the surprise, then {first}" + f" → {last}" * (first != last)
        return f"{first} → {last}" if first != last else f"stayed at {last}"

    def changes(self, role: str) -> list[str]:
        """Of the role's own settings, from end to end."""
        paths = dict.fromkeys(
            (table, name, key)
            for stated in (self.before.preferences.stated(), self.after.preferences.stated())
            for table in ("decisions", "goals", "constraints")
            for name, entry in stated.get(table, {}).items()
            for key in entry
        )
        own = (path for path in paths if owner_of(self.after, path) == role)
        changes = (Change(path=path, value=value_at(self.after, path)) for path in own)
        return [
            item.describe(self.before) for item in changes if item.value != value_at(self.before, item.path)
        ]


class DebriefPart(NamedTuple):
    """A stretch as far as one student played one role in it."""

    group: int
    name: str  # empty if it was nobody who is still in the class
    role: str
    rounds: list[int]
    stretch: Stretch


class Student(NamedTuple):
    name: str
    group: int
    roles: tuple[str, ...]
    is_group_agreed: bool
    has_accepted: bool  # that plan, in person
    rounds: int
    proposed: int
    parts: list[DebriefPart]  # in any group, oldest first


class GroupStory(NamedTuple):
    number: int
    rounds: int
    is_agreed: bool
    stretches: list[Stretch]
    parts: list[DebriefPart]


@dataclass(frozen=True)
class Debrief:
    title: str
    problem: Problem
    surprises: list[str]
    groups: list[GroupStory]
    students: list[Student]
    hides_names: bool

    @property
    def summary(self) -> str:
        agreed = sum(group.is_agreed for group in self.groups)
        rounds = sum(group.rounds for group in self.groups)
        return f"{agreed} of {count(len(self.groups), 'group')} agreed, with {count(rounds, 'round')} in all."

    def figures(self, landmarks: Landmarks | None) -> list[tuple[str, Figure]]:
        trails = [
            Trail(group.number, stretch.plans, stretch.is_agreed, stretch.situation == len(self.surprises))
            for group in self.groups
            for stretch in group.stretches
        ]
        drawn = ((ENDS_CAPTION, class_figure), (MOVES_CAPTION, moves_figure))
        return [(caption, draw(self.problem, landmarks, trails)) for caption, draw in drawn if landmarks]

    def concessions(self, groups: Sequence[GroupStory]) -> Table:
        head = ["Group", "When", "Who", "First plan → last plan", "Points given up", "What they changed"]
        rows: Table = [head, *(self._concession(group, part) for group in groups for part in group.parts)]
        return rows if self.surprises else [[row[0], *row[2:]] for row in rows]

    def _concession(self, group: GroupStory, part: DebriefPart) -> list[str | float]:
        stretch, role = part.stretch, part.role
        who = role if self.hides_names or not part.name else f"{part.name} ({role})"
        if (
            sum((other.role, other.stretch.situation) == (role, stretch.situation) for other in group.parts)
            > 1
        ):
            first, last = part.rounds[0], part.rounds[-1]
            who += f", round {first}" if first == last else f", rounds {first}–{last}"
        return [
            str(part.group),
            _when(stretch) + ", agreed" * stretch.is_agreed,
            who,
            "\n".join(stretch.moves(role)),
            stretch.conceded(role),
            listing(stretch.changes(role), _MOST_CHANGES),
        ]

    def html(self, landmarks: Landmarks | None) -> bytes:
        surprises = [f"Surprise {at}: {news}" for at, news in enumerate(self.surprises, 1)]
        sections = {"The class": Printed([*surprises, POINTS_NOTE], [], [], set(), "")}
        for group in self.groups:
            head, *rows = (row[1:] for row in self.concessions([group]))
            points = head.index("Points given up")
            cells = [
                [f"{value:g}" if at == points else str(value) for at, value in enumerate(r)] for r in rows
            ]
            verdict = "Agreed" if group.is_agreed else "Not agreed"
            outcome = f"{verdict}, after {count(group.rounds, 'round')}."
            names = (
                "" if self.hides_names else listing(s.name for s in self.students if s.group == group.number)
            )
            lead = f"{names}. {outcome}" if names else outcome
            sections[f"Group {group.number}"] = Printed([lead], list(map(str, head)), cells, {points}, "")
        opening = FirstPage(f"Debrief: {self.title}", self.summary)
        return html_page(opening, sections, {"The class": self.figures(landmarks)})

    def csv(self) -> bytes:
        """A row for each student. It holds the names even while the board hides them."""
        head = ["Name", "Group", "Role", "Agreed", "Rounds", "Rounds proposed"]
        head += ["First satisfaction", "Last satisfaction", "Points given up", "Goals", "What they changed"]
        return write_csv([head, *map(self._student_row, self.students)])

    def _student_row(self, student: Student) -> list[object]:
        parts = student.parts

        def satisfaction(at: int) -> float | str:
            """Of the worst-off, if the student had several roles in that round."""
            own = (p for p in parts if (p.group, p.rounds[at]) == (parts[at].group, parts[at].rounds[at]))
            return round(min(p.stretch.satisfaction(p.role, at) for p in own), 4) if parts else ""

        def lead(part: DebriefPart) -> str:
            is_elsewhere = part.group != student.group or part.role not in student.roles
            where = f"As {part.role} in group {part.group}: " * is_elsewhere
            return where + f"{_when(part.stretch)}: " * bool(self.surprises)

        return [
            student.name,
            student.group,
            listing(student.roles),
            "yes" if student.has_accepted else "an earlier player did" if student.is_group_agreed else "no",
            student.rounds,
            student.proposed,
            satisfaction(0),
            satisfaction(-1),
            round(sum((part.stretch.conceded(part.role) for part in parts), 0.0), 1),
            "; ".join(lead(part) + text for part in parts for text in part.stretch.moves(part.role)),
            "; ".join(lead(part) + text for part in parts for text in part.stretch.changes(part.role)),
        ]


def _when(stretch: Stretch) -> str:
    return f"After surprise {stretch.situation}" if stretch.situation else "At first"

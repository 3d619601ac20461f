"""What a class did: how each group's plan moved, and who conceded what."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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
from fgpapp.reports.printed import Opening, Printed, html_page
from fgpapp.text.comparing import move_text, value_text
from fgpapp.text.tables import Table
from fgpapp.text.wording import count
from fgpcore import __version__
from fgpcore.basics import listing
from fgpcore.formats import write_csv
from fgpcore.model import Change, Problem, owner_of, value_at
from fgpcore.steps import Result

_MOST_CHANGES = 6
POINTS_NOTE = (
    "Points are percentage points of satisfaction that a role's worst-off goal lost between the first plan "
    "and the last, on the first plan's limits. What a surprise takes away is not counted."
)


class Student(NamedTuple):
    name: str
    roles: tuple[str, ...]


class Stretch(NamedTuple):
    """One group's plans in one situation: before any surprise, or after one."""

    situation: int
    plans: list[Result]
    before: Problem  # with the settings that the group came with
    after: Problem  # and those of its last plan
    is_agreed: bool

    def goals_of(self, role: str) -> list[str]:
        return [goal for goal in self.after.goals_of(role) if goal in self.plans[-1].satisfactions]

    def satisfaction(self, role: str, at: int) -> float:
        met = self.plans[at].satisfactions_on(self.plans[0])
        return min((met[goal] for goal in self.goals_of(role) if goal in met), default=1.0)

    def conceded(self, role: str) -> float:
        """In points; below 0 for a gain."""
        return round(100 * (self.satisfaction(role, 0) - self.satisfaction(role, -1)), 1) + 0.0

    def moves(self, role: str) -> list[str]:
        problem, first, last = self.after, self.plans[0], self.plans[-1]
        return [
            move_text(problem, first, last, goal)
            if value_text(problem, first, goal) != value_text(problem, last, goal)
            else f"{problem.goal_title(goal)} stayed at {value_text(problem, last, goal)}"
            for goal in self.goals_of(role)
        ]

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


class GroupStory(NamedTuple):
    number: int
    students: list[Student]
    proposers: list[str]  # the role behind each round
    is_agreed: bool
    stretches: list[Stretch]


@dataclass(frozen=True)
class Debrief:
    title: str
    problem: Problem
    surprises: list[str]
    groups: list[GroupStory]
    hides_names: bool

    @property
    def summary(self) -> str:
        agreed = sum(group.is_agreed for group in self.groups)
        rounds = sum(len(group.proposers) for group in self.groups)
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
        rows: Table = [head, *(row for group in groups for row in self._concessions(group))]
        return rows if self.surprises else [[row[0], *row[2:]] for row in rows]

    def _concessions(self, group: GroupStory) -> Iterator[list[str | float]]:
        players = {role: student.name for student in group.students for role in student.roles}
        for stretch in group.stretches:
            for role in (maker.name for maker in self.problem.decision_makers):
                yield [
                    str(group.number),
                    _when(stretch) + ", agreed" * stretch.is_agreed,
                    role if self.hides_names or role not in players else f"{players[role]} ({role})",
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
            outcome = f"{verdict}, after {count(len(group.proposers), 'round')}."
            names = "" if self.hides_names else listing(student.name for student in group.students)
            lead = f"{names}. {outcome}" if names else outcome
            sections[f"Group {group.number}"] = Printed([lead], list(map(str, head)), cells, {points}, "")
        opening = Opening(f"Debrief: {self.title}", self.summary, f"Made with FGP Planner {__version__}.")
        return html_page(opening, sections, {"The class": self.figures(landmarks)})

    def csv(self) -> bytes:
        """A row for each student. It holds the names even while the board hides them."""
        head = ["Name", "Group", "Role", "Agreed", "Rounds", "Rounds proposed"]
        head += ["First satisfaction", "Last satisfaction", "Points given up", "Goals", "What they changed"]
        rows = (self._student_row(group, student) for group in self.groups for student in group.students)
        return write_csv([head, *rows])

    def _student_row(self, group: GroupStory, student: Student) -> list[object]:
        stretches, roles = group.stretches, student.roles
        ends = [
            round(min(stretches[at].satisfaction(role, at) for role in roles), 4) if stretches else ""
            for at in (0, -1)
        ]
        parts = [(f"{_when(own)}: " * bool(self.surprises), own, role) for own in stretches for role in roles]
        return [
            student.name,
            group.number,
            listing(roles),
            "yes" if group.is_agreed else "no",
            len(group.proposers),
            sum(role in roles for role in group.proposers),
            *ends,
            round(sum((own.conceded(role) for _, own, role in parts), 0.0), 1),
            "; ".join(when + text for when, own, role in parts for text in own.moves(role)),
            "; ".join(when + text for when, own, role in parts for text in own.changes(role)),
        ]


def _when(stretch: Stretch) -> str:
    return f"After surprise {stretch.situation}" if stretch.situation else "At first"

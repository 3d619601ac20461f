"""Where a whole class stands at one moment, and how it got there."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from fgpapp.reports.debrief import Debrief, GroupStory, Stretch, Student
from fgpapp.studies.class_rows import Door
from fgpapp.studies.overview import Overview
from fgpapp.studies.records import Round, Seat, Situation
from fgpcore.model import Problem


@dataclass(frozen=True)
class Roll:
    title: str
    door: Door
    situations: list[Situation]
    problems: list[Problem]  # of each situation
    seats: list[Seat]
    groups: dict[int, Overview]

    @property
    def problem(self) -> Problem:
        return self.problems[-1]

    @property
    def roles(self) -> list[str]:
        return [maker.name for maker in self.problem.decision_makers]

    @cached_property
    def active(self) -> dict[int, Overview]:
        """Without the groups that were emptied before they had a round."""
        return {number: own for number, own in self.groups.items() if self.members(number) or own.round}

    def members(self, group: int) -> list[Seat]:
        return [seat for seat in self.seats if seat.group == group]

    def free_roles(self, group: int) -> list[str]:
        taken = {role for seat in self.members(group) for role in seat.roles}
        return [role for role in self.roles if role not in taken]

    def is_current(self, entry: Round) -> bool:
        """Whether the round was solved since the last surprise."""
        return _faces(entry, self.situations[-1])

    def step_of(self, group: int) -> str:
        overview = self.groups[group]
        if overview.is_agreed:
            return "Agreed"
        if self.free_roles(group):
            return "Needs a player"
        if overview.round is None:
            return "Setting goals"
        if not self.is_current(overview.round):
            return "Surprised"
        return "Negotiating" if overview.round.result.has_plan else "No plan"


def _faces(entry: Round, situation: Situation) -> bool:
    """Students can change neither the model nor α, so those two tell a round's situation."""
    return (entry.model, entry.preferences.alpha) == (situation.model, situation.preferences.alpha)


def debrief_of(roll: Roll, rounds: Mapping[int, Sequence[Round]]) -> Debrief:
    stories = [
        GroupStory(
            number,
            [Student(seat.name, seat.roles) for seat in roll.members(number)],
            [entry.author for entry in rounds[number]],
            overview.is_agreed,
            list(_stretches(roll, rounds[number])),
        )
        for number, overview in roll.active.items()
    ]
    surprises = [situation.news for situation in roll.situations[1:]]
    return Debrief(roll.title, roll.problem, surprises, stories, roll.door.hides_names)


def _stretches(roll: Roll, rounds: Sequence[Round]) -> Iterator[Stretch]:
    at, settings = 0, roll.situations[0].preferences
    planned = (entry for entry in rounds if entry.result.has_plan)
    for _, run in itertools.groupby(planned, lambda entry: (entry.model, entry.preferences.alpha)):
        own = list(run)
        at = next((n for n, each in enumerate(roll.situations) if n >= at and _faces(own[0], each)), at)
        before, after = (roll.problems[at].with_preferences(each) for each in (settings, own[-1].preferences))
        yield Stretch(at, [entry.result for entry in own], before, after, own[-1].is_agreed)
        settings = own[-1].preferences

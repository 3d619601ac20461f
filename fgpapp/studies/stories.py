"""From a class's rounds to its debrief. A student is credited only with what happened in their own spells."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

from fgpapp.reports.debrief import Debrief, DebriefPart, GroupStory, Stretch, Student
from fgpapp.studies.records import Round, Seat, Spell
from fgpapp.studies.roll import Roll, faces
from fgpcore.analysis import with_payoff_table


def debrief_of(
    roll: Roll, rounds: Mapping[int, Sequence[Round]], spells: Mapping[int, Sequence[Spell]]
) -> Debrief:
    """`rounds` are by group, and `spells` by seat."""
    groups = {number: _Group(roll, number, own) for number, own in rounds.items()}
    students = [_student(seat, spells[seat.id], groups) for seat in roll.seats]
    parts = [part for student in students for part in student.parts]
    stories = [groups[number].story([p for p in parts if p.group == number]) for number in roll.active]
    surprises = [situation.news for situation in roll.situations[1:]]
    students.sort(key=lambda student: student.group)
    return Debrief(roll.title, roll.problem, surprises, stories, students, roll.door.hides_names)


def _student(seat: Seat, spells: Sequence[Spell], groups: Mapping[int, _Group]) -> Student:
    played = [(spell, entry) for spell in spells for entry in groups[spell.group].rounds_in(spell)]
    parts = [part for spell in spells for part in groups[spell.group].parts(seat.name, spell)]
    group = groups[seat.group]
    return Student(
        seat.name,
        seat.group,
        seat.roles,
        group.is_agreed,
        group.is_agreed and any(group.is_accepted_in(spell, group.rounds[-1]) for spell in spells),
        len({(spell.group, entry.number) for spell, entry in played}),
        sum(spell.saw_solved(entry) and entry.author == spell.role for spell, entry in played),
        sorted(parts, key=lambda part: part.stretch.situation),
    )


class _Group:
    def __init__(self, roll: Roll, number: int, rounds: Sequence[Round]) -> None:
        self.roll, self.number, self.rounds = roll, number, rounds
        self.is_agreed = roll.groups[number].is_agreed
        self.planned = [entry for entry in rounds if entry.result.has_plan]
        self.situations: dict[int, int] = {}  # by round
        at = 0
        for entry in self.planned:
            at = next((n for n, each in enumerate(roll.situations) if n >= at and faces(entry, each)), at)
            self.situations[entry.number] = at

    def rounds_in(self, spell: Spell) -> list[Round]:
        """Those solved during the spell, and one from before it that its student answered."""
        return [entry for entry in self.rounds if spell.saw_solved(entry) or spell.answers_to(entry)]

    def is_accepted_in(self, spell: Spell, entry: Round) -> bool:
        """Whether the acceptance that stands for the role is this student's own."""
        verdict = entry.latest_verdicts.get(spell.role)
        if spell.group != self.number or not (verdict and verdict.accepted):
            return False
        source = next(each for each in self.rounds if each.number == (verdict.given_in or entry.number))
        return any(own is source.latest_verdicts[spell.role] for own in spell.answers_to(source))

    def parts(self, name: str, spell: Spell) -> Iterator[DebriefPart]:
        for run in self._runs(self.rounds_in(spell)):
            stretch = self._stretch(run, spell)
            own = stretch._replace(is_agreed=stretch.is_agreed and self.is_accepted_in(spell, run[-1]))
            yield DebriefPart(self.number, name, spell.role, [entry.number for entry in run], own)

    def story(self, parts: Sequence[DebriefPart]) -> GroupStory:
        """Rounds in which a role was free, or its student has been removed since, go under no name."""
        roles, nameless = self.roll.roles, []
        for role in roles:
            played = {number for part in parts if part.role == role for number in part.rounds}
            marked = [(entry.number in played, entry) for entry in self.planned]
            for is_played, own in itertools.groupby(marked, lambda pair: pair[0]):
                nameless += [
                    DebriefPart(self.number, "", role, [entry.number for entry in run], self._stretch(run))
                    for run in self._runs([entry for _, entry in own if not is_played])
                ]
        return GroupStory(
            self.number,
            len(self.rounds),
            self.is_agreed,
            [self._stretch(run) for run in self._runs(self.planned)],
            sorted([*parts, *nameless], key=lambda p: (p.stretch.situation, roles.index(p.role), p.rounds)),
        )

    def _runs(self, rounds: Sequence[Round]) -> list[list[Round]]:
        """The rounds that have a plan, parted at each surprise."""
        planned = (entry for entry in rounds if entry.number in self.situations)
        return [list(run) for _, run in itertools.groupby(planned, lambda e: self.situations[e.number])]

    def _stretch(self, run: list[Round], spell: Spell | None = None) -> Stretch:
        at, last = self.situations[run[0].number], run[-1]
        earlier = [entry for entry in self.planned if entry.number < run[0].number]
        before = earlier[-1].preferences if earlier else self.roll.situations[0].preferences
        if spell and spell.settings and not (earlier and spell.saw_solved(earlier[-1])):
            before = spell.settings
        after = last.preferences if spell is None or spell.saw_solved(last) else before
        # Whoever takes over starts from the plan that was on the table.
        found = earlier[-1:] if spell is None or spell.saw_solved(run[0]) else []
        is_surprised = bool(found) and self.situations[found[0].number] != at
        problem = self.roll.problems[at]
        first, *later = run if is_surprised else found + run
        # A round from an older release has no neutral scale yet.
        start = with_payoff_table(problem.with_preferences(first.preferences), first.result)
        return Stretch(
            at,
            [start, *(entry.result for entry in later)],
            found[0].result if is_surprised else None,
            problem.with_preferences(before),
            problem.with_preferences(after),
            last.is_agreed,
        )

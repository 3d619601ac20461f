"""Where a study stands at one moment, and whose turn it is."""

from __future__ import annotations

from dataclasses import dataclass

from fgpapp.studies.records import Offer, Place, Role, Round, State
from fgpapp.text.checked import Compared, compared_with
from fgpcore.basics import InputError, fingerprint, listing
from fgpcore.model import Change, Problem, owner_of, value_at


@dataclass(frozen=True)
class Overview:
    study_id: int
    title: str
    revision: int
    role: Role
    state: State
    problem: Problem | None
    round: Round | None
    round_problem: Problem | None  # as it was when that round was solved
    earlier: Round | None  # the last round on its branch that had a plan
    is_shared: bool
    workbook_name: str | None
    place: Place | None = None  # if the study is a group of a class
    has_new_data: bool = False  # since `earlier`, whose satisfactions then do not compare
    linked: frozenset[str] = frozenset()  # the decision makers who have a link of their own

    @property
    def is_out_of_date(self) -> bool:
        """The problem or a preference has changed since the round was solved."""
        return bool(self.problem and self.round_problem and self.problem.key != self.round_problem.key)

    @property
    def is_agreed(self) -> bool:
        return self.round is not None and self.round.is_agreed and not self.is_out_of_date

    @property
    def last_plan(self) -> Round | None:
        """The round on the table if it has a plan, and else the last one before it that had."""
        return self.round if self.round and self.round.result.has_plan else self.earlier

    def baseline_in(self, problem: Problem) -> Compared | None:
        baseline = self.state.baseline
        return compared_with(problem, baseline.name, baseline.variables) if baseline else None

    def may_change(self, path: tuple[str, ...]) -> bool:
        return self.problem is not None and may_change(self.role, self.problem, path)

    @property
    def missing_parts(self) -> dict[str, list[Change]]:
        return missing_parts(self.state.offer, self.problem) if self.problem else {}

    def progress_of(self, maker: str) -> str:
        """One of "waiting", "done" and "out of date"."""
        assert self.problem is not None
        if maker not in self.state.passed_on:
            return "waiting"
        return (
            "done" if self.state.passed_on[maker] == seen_from_above(self.problem, maker) else "out of date"
        )

    @property
    def unfinished(self) -> list[str]:
        """The decision makers of the highest level that has not yet passed its plan on."""
        for level in self.problem.levels if self.problem else ():
            assert self.problem is not None
            if names := [m.name for m in self.problem.makers_on(level) if self.progress_of(m.name) != "done"]:
                return names
        return []

    def answered_for_next(self, last: str) -> str:
        """Return whom a facilitator answers for after `last`: never, unasked, someone with their own link."""
        assert self.problem is not None and self.round is not None
        verdicts = self.round.latest_verdicts
        if last and not (last in verdicts and verdicts[last].accepted):
            return last
        waiting = [maker.name for maker in self.problem.decision_makers if maker.name not in verdicts]
        return next((name for name in waiting if name not in self.linked), last)

    def _named(self, makers: list[str]) -> str:
        """The visitor first, so that a shortened list still shows that it is their turn."""
        own = [f"{name} (you)" for name in makers if name == self.role.maker]
        return listing([*own, *(name for name in makers if name != self.role.maker)], 3)

    @property
    def turn(self) -> str:
        if self.problem is None:
            return "Facilitator, to write the problem"
        if missing := list(self.missing_parts):
            return f"{self._named(missing)}, to answer an offer"
        if self.round is None:
            return (
                f"{self._named(self.unfinished)}, to set goals and tolerances"
                if self.unfinished
                else "anyone, to find the compromise"
            )
        if self.is_out_of_date:
            return "anyone, to re-solve with the changes"
        if not self.round.result.has_plan:
            return "anyone, to relax a setting and get a plan"
        if waiting := [
            m.name for m in self.problem.decision_makers if m.name not in self.round.latest_verdicts
        ]:
            return f"{self._named(waiting)}, to accept or reject the plan"
        return "nobody; the plan is agreed" if self.is_agreed else "anyone, to make a concession and re-solve"


def may_change(role: Role, problem: Problem, path: tuple[str, ...]) -> bool:
    if path[0] == "balance":
        return any(role.speaks_for(maker.name) for maker in problem.makers_on(problem.levels[0]))
    return role.speaks_for(owner_of(problem, path))


def missing_parts(offer: Offer | None, problem: Problem) -> dict[str, list[Change]]:
    """What has still to be made of the offer, by who may make it."""
    parts: dict[str, list[Change]] = {}
    try:
        for item in offer.changes if offer else ():
            if value_at(problem, item.path) != item.value:
                parts.setdefault(owner_of(problem, item.path) or "the facilitator", []).append(item)
    except InputError:  # the problem has been edited since
        return {}
    return parts


def seen_from_above(problem: Problem, maker: str) -> str:
    """A fingerprint of everything upstream of a decision maker."""
    level, chosen = next(m.level for m in problem.decision_makers if m.name == maker), problem.preferences
    above = [
        problem.goal_preference(name).stated() for name, o in problem.goals.items() if o.owner.level < level
    ]
    decisions = sorted(
        (name, d.model_dump_json())
        for name, d in chosen.decisions.items()
        if any(problem.owners[single].level < level for single in problem.layout.variables.elements(name))
    )
    # Only where they are set, so that the fingerprints in stored studies stay valid.
    finer = chosen.model_dump(include={"fairness", "constraints"}, exclude_defaults=True)
    return fingerprint(
        problem.model_key,
        chosen.alpha,
        chosen.reading,
        chosen.limits,
        chosen.method,
        chosen.aggregate,
        above,
        decisions,
        *finer.items(),
    )

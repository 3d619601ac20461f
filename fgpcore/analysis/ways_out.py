"""Ways out of a caution. Each is offered only once a solve has confirmed it."""

from __future__ import annotations

from collections.abc import Sequence

from fgpcore.analysis.payoff_table import for_optima, individual, suggest_tolerances
from fgpcore.analysis.risk import Outcome, broken_when_likely
from fgpcore.basics.errors import listing, quote
from fgpcore.diagnosis.finding import Remedy
from fgpcore.formulas.tree import OPPOSITE, to_text
from fgpcore.methods.solving import result_with
from fgpcore.model.changes import Change, apply_changes, change, value_at
from fgpcore.model.problem import Problem

_CAUTIOUS = change("reading", to="cautious")


class WayOut(Remedy):
    label: str  # for its button; `text` says what it means, where that is not plain


def suggested_tolerances(problem: Problem) -> list[WayOut]:
    """For levels that have no say, since no tolerance is set."""
    optima = individual(for_optima(problem))
    changes = [
        item
        for stage in result_with(problem).stages[:-1]
        for maker in problem.makers_on(stage.level)
        for item in suggest_tolerances(problem, optima, maker.name, stage.variables)
    ]
    works = bool(changes) and result_with(problem, changes).has_plan
    return [WayOut(label="Use suggested ones", text="", changes=changes)] if works else []


def safer_plans(problem: Problem) -> list[WayOut]:
    """For a plan that counts on luck."""

    def works(changes: Sequence[Change]) -> bool:
        result = result_with(problem, changes)
        return result.has_plan and not broken_when_likely(apply_changes(problem, changes), result.variables)

    if works([_CAUTIOUS]):
        return [WayOut(label="Plan cautiously", text="", changes=[_CAUTIOUS])]
    likely = [change("alpha", to=1.0)]
    if problem.preferences.reading != "optimistic":
        likely.append(change("reading", to="optimistic"))
    ways = [WayOut(label="Use the likely numbers", text="", changes=likely), *_as_inequalities(problem)]
    return [way for way in ways if works(way.changes)]


def _as_inequalities(problem: Problem) -> list[WayOut]:
    """No plan meets an equality for every plausible number. Each is kept on the side that the plan misses."""
    plan = result_with(problem).variables
    equalities = [row for row in problem.constraints if plan and row.is_fuzzy and row.sense == "="]
    groups = problem.layout.rows.grouped(row.name for row in equalities)
    changes, wording = [], []
    for group, names in groups.items():
        misses = sum(Outcome(problem, plan).value(problem.layout.by_row[name].body) for name in names)
        sense = "<=" if misses > 0 else ">="
        wording.append(
            f"{quote(problem.constraint_title(group))} {'at most' if sense == '<=' else 'at least'} its limit"
        )
        for stated in problem.statements_of(group):
            relation = problem.parse_relation(value_at(problem, ("constraints", stated)))
            if relation.sense == "=":
                relation.sense = (
                    sense if problem.layout.scope.limit_side(relation) == "right" else OPPOSITE[sense]
                )
                changes.append(change("constraints", stated, to=to_text(relation)))
    text = (
        f"An equality cannot hold for every plausible number. An inequality can, and changes the model: it "
        f"keeps {listing(wording, 3)}."
    )
    return [WayOut(label="Use an inequality", text=text, changes=[*changes, _CAUTIOUS])] if changes else []

"""Why there is no plan, and the ways out."""

from __future__ import annotations

from collections.abc import Sequence

from pydantic import BaseModel, ConfigDict

from fgpcore.basics.errors import listing
from fgpcore.basics.numbers import short
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.model.changes import Change
from fgpcore.model.schema import later
from fgpcore.solvers import Budget, Status

UNEXPLAINED = (
    "Which of them conflict could not be narrowed down, because the numbers differ too much in size."
)


class Remedy(BaseModel):
    model_config = ConfigDict(frozen=True)

    text: str
    changes: list[Change]
    givers: list[str] = later([])  # the decision makers whose needs give way
    values: dict[str, float] = later({})  # of the goals, in the plan that the changes lead to


class NoPlan(Exception):
    """Ends a solve. The first message is the cause; `conflict` names what clashes."""

    def __init__(
        self, status: Status, *messages: str, remedies: Sequence[Remedy] = (), conflict: Sequence[str] = ()
    ) -> None:
        super().__init__(*messages)
        self.status, self.messages = status, list(messages)
        self.remedies, self.conflict = list(remedies), list(conflict)


def gave_up(step: str, budget: Budget) -> NoPlan:
    """More time is advised only if the time did run out."""
    if budget.is_spent or budget.journal.ran_out:
        return NoPlan("stopped", f"Time ran out while {step}. Raise the time limit and solve again.")
    return numerical_trouble(budget.journal.failure or f"it gave no sound answer while {step}")


def numerical_trouble(cause: object) -> NoPlan:
    return NoPlan(
        "stopped",
        f"The solver ran into numerical trouble: {cause}. Choose units that bring the problem's numbers "
        "closer in size.",
    )


def point_text(region: Region, x: Vector) -> str:
    shown = [at for at in range(region.written) if x[at] or region.written <= 6]
    text = listing(f"{region.names[at]} = {short(x[at], 6)}" for at in shown)
    if not shown:
        return "every variable at 0"
    return text if len(shown) == region.written else f"{text} (the rest 0)"


def zero_denominator(subject: str, region: Region, x: Vector) -> NoPlan:
    """The `subject` quotes a goal's name after the word goal, or a part of a formula alone."""
    kind, _, name = subject.partition("“")
    what = "the goal" if kind else "that formula"
    verb = "reaches zero or changes sign" if region.integer.any() else "reaches zero"
    return NoPlan(
        "undefined",
        f"The denominator of {subject} {verb} at {point_text(region, x)}, so {what} has no value there.",
        "Add a constraint or a lower bound that keeps the denominator away from zero, or add a fixed amount "
        "to it.",
        conflict=[name.removesuffix("”")],
    )

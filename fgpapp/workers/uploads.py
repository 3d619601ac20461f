"""What an uploaded file turns out to be."""

from __future__ import annotations

from dataclasses import dataclass, field

from fgpapp.studies.drafts import Draft
from fgpcore.formats import LP_FILES, OnlyTables, SeveralModels, model_sheets, open_problem
from fgpcore.model import Problem


@dataclass
class Upload:
    problem: Problem | None = None
    sheet: str | None = None  # of the Solver model that the problem came from
    choices: list[str] = field(default_factory=list)  # sheets with a model each, of which one must be chosen
    draft: Draft | None = None  # where there are only tables
    notes: list[str] = field(default_factory=list)


def read_upload(data: bytes, name: str, sheet: str | None = None) -> Upload:
    try:
        problem, sheet = open_problem(data, name, sheet=sheet)
    except SeveralModels:
        return Upload(choices=model_sheets(data))
    except OnlyTables as only:
        return Upload(draft=Draft.blank().with_data(only.found), notes=only.notes)
    # Our own files that state no limits mean the default. Another program's cannot state any.
    is_foreign = sheet or name.lower().removesuffix(".gz").endswith(LP_FILES)
    return Upload(problem.preferring(limits="payoff") if is_foreign else problem, sheet)

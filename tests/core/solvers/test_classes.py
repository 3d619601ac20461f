"""A kind of row that nothing lists is refused by name, wherever it arrives."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fgpcore
from fgpcore import analysis, solvers
from fgpcore.crisp.atoms import Atom, Atoms
from fgpcore.crisp.classes import OutsideClass
from fgpcore.crisp.functions import Ratio
from fgpcore.crisp.model import Model
from fgpcore.formats.files import write_problem
from fgpcore.formulas.functions import FUNCTIONS
from fgpcore.methods.catalogue import METHODS, objection
from fgpcore.model import alpha_cut, hidden_rows
from fgpcore.solvers import Efficient, Extreme, Space, Subproblem, TieBreak, fairest
from fgpcore.solvers.route import ROUTES
from tests.core.solvers.questions import X, Y, budget, criteria, region
from tests.support import single

PLAIN = region("x + y <= 10")
CURVED = replace(PLAIN, atoms=Atoms((Atom(1, FUNCTIONS["exp"], X, "wave(x)"),), "wavy"))
NAMED = r"no wavy terms, such as “wave\(x\)”"
START = np.zeros(2)


@pytest.fixture
def problem(monkeypatch):
    """With atoms of a kind that nothing lists."""
    monkeypatch.setattr(
        alpha_cut, "crisp_atoms", lambda *own: replace(hidden_rows.crisp_atoms(*own), kind="wavy")
    )
    return single({"a": "x", "b": "y"}, "exp(x) + y <= 4", "x <= 9")


def test_no_route_takes_it():
    assert all("wavy" in route.takes.refusal(Model(CURVED).problem_class) for route in ROUTES)
    assert CURVED.key != PLAIN.key


@pytest.mark.parametrize(
    "question",
    [
        lambda space: Model(space.region, objective=X),
        lambda space: Extreme(space, Ratio.whole(X), START),
        lambda space: Subproblem(space, criteria(X, Y)),
        lambda space: Efficient(Subproblem(space, criteria(X, Y)), START),
        lambda space: TieBreak(Subproblem(space, ()), fairest(criteria(X, Y)), START),
    ],
)
def test_the_door_refuses_every_question(question):
    space = Space(PLAIN)
    space.region = CURVED
    with pytest.raises(OutsideClass, match=NAMED):
        solvers.solve(question(space), budget())


@pytest.mark.parametrize(
    "use",
    [
        lambda: Space(CURVED),
        lambda: solvers.ranging(CURVED, START, budget()),
        lambda: solvers.is_empty(CURVED, budget()),
        lambda: solvers.least_shifts(CURVED, budget()),
    ],
)
def test_so_does_all_else_that_reads_a_region(use):
    with pytest.raises(OutsideClass, match=NAMED):
        use()


@pytest.mark.parametrize("method", METHODS)
def test_every_method_refuses_it(problem, method):
    assert "no wavy terms, such as “exp(x)”" in objection(problem, method)
    with pytest.raises(fgpcore.InputError, match="no wavy terms"):
        fgpcore.solve(problem, method=method)


@pytest.mark.parametrize(
    "use",
    [
        fgpcore.explain,
        analysis.individual,
        lambda problem: analysis.advise(problem, "a", 0.9),
        lambda problem: list(analysis.frontier(problem, *analysis.sides_named(problem, ["a", "b"]))),
        lambda problem: write_problem(problem, ".lp"),
    ],
)
def test_every_analysis_and_export_refuses_it(problem, use):
    with pytest.raises(fgpcore.InputError, match="no wavy terms"):
        use(problem)


def test_a_sweep_reports_the_refusal_at_each_point(problem):
    results = list(fgpcore.sweep(problem, alpha=[0.2, 0.8]).values())
    assert len(results) == 2
    assert all(not result.has_plan and "no wavy terms" in result.messages[0] for result in results)


def test_nothing_outside_the_solvers_goes_round_the_door():
    root = Path(fgpcore.__file__).parents[1]
    sources = (path for folder in ("fgpcore", "fgpapp", "pages") for path in (root / folder).rglob("*.py"))
    texts = {path.name: path.read_text("utf-8") for path in sources if "solvers" not in path.parts}
    assert texts and not [name for name, text in texts.items() if ".engine" in text or "Ranging(" in text]

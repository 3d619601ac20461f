"""After an edit, neither the description nor the history leaves an old formula standing."""

from fgpapp.studies.drafts import Draft
from fgpcore.model import apply_changes, change
from tests.planners_books import built, guessed_model, supply


def use(study, problem):
    study.replace_problem(problem, study.overview().state.model)
    return study.overview()


def test_an_edited_formula_is_flagged_once_and_told_in_the_history(store):
    study = store.create(built(guessed_model(supply()), 2))
    problem = study.overview().problem
    description, (key, row) = problem.document.description, next(iter(problem.document.constraints.items()))
    name = key.partition("[")[0]
    assert use(study, Draft.of(problem).problem()).problem.document.description == description

    was = row.formula
    for now in (f"{row.formula} + 1", f"{row.formula} + 2"):
        edited = apply_changes(study.overview().problem, [change("constraints", name, to=now)])
        overview = use(study, edited)
        assert overview.state.pending[-1].text.startswith(f"edited the problem: {name} ({was}")
        assert f"→ {now}" in overview.state.pending[-1].text
        flag, _, rest = overview.problem.document.description.partition("the formulas count. ")
        assert flag.startswith(f"Edited since it was built: {name}. ") and rest == description
        was = now

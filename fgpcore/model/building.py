"""Checks a document and reads its formulas, giving a Problem."""

from __future__ import annotations

from dataclasses import replace

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, quote
from fgpcore.basics.memo import Memo, fingerprint
from fgpcore.basics.spelling import Names
from fgpcore.formulas.parser import check_nesting
from fgpcore.formulas.sets import split_key
from fgpcore.model.alpha_cut import region_at
from fgpcore.model.document import Document
from fgpcore.model.entries import statement
from fgpcore.model.families import Families
from fgpcore.model.hidden_columns import hidden_columns
from fgpcore.model.hierarchy import Hierarchy
from fgpcore.model.parameters import Parameters
from fgpcore.model.problem import Layout, Problem
from fgpcore.model.quantities import read_quantities
from fgpcore.model.set_reading import read_sets
from fgpcore.model.statements import Statements
from fgpcore.model.variables import Variables, declared_variables

_built = Memo(12)


def build(document: Document, like: Problem | None = None, mistakes: Mistakes | None = None) -> Problem:
    """`like` is a problem that this one varies: its unchanged formulas and solved work are reused.

    With `mistakes` that have room for several, the error that is raised lists the others too.
    """
    mistakes, notes = mistakes or Mistakes(), list[str]()
    try:
        problem = _built_from(document, like, mistakes, notes)
        problem = replace(problem, cuts=like.cuts, solved=like.solved) if like else problem
        problem = problem.with_preferences(document.preferences)
        if any(column.is_exact for column in problem.layout.hidden.values()):
            region_at(problem, problem.preferences.alpha, problem.preferences.reading)  # needs finite bounds
        return problem
    except InputError as error:
        if error not in mistakes.found:
            mistakes.add(error)
        mistakes.raise_any()
        raise


def _built_from(document: Document, like: Problem | None, mistakes: Mistakes, notes: list[str]) -> Problem:
    _check_size(document)
    sets = read_sets(document.sets, mistakes)
    declared = declared_variables(document, sets, notes, mistakes)
    parameters = Parameters(document, sets, declared, mistakes)
    variables = Variables(declared, parameters.reader, document.blocks, mistakes)
    hierarchy = Hierarchy(document, variables, mistakes)
    names = Names([*declared, *parameters.earlier.known], notes)
    names, quantities = read_quantities(document, parameters, names, mistakes)
    statements = Statements(parameters, variables.all, names, mistakes)
    if (
        like
        and not (sets or quantities or like.document.format >= 3)
        and (like.document.parameters, like.variables) == (document.parameters, variables.all)
    ):
        statements.reuse(like)
    objectives = sorted(
        statements.objectives(document, hierarchy), key=lambda objective: objective.owner.level
    )
    size_limits.check_count(len(objectives), size_limits.GOALS, "goals")
    rows = statements.constraints(document, hierarchy)
    mistakes.raise_any()
    row_families = Families("constraint", sets, statements.row_families.values(), rows)
    keys = {("variables", name): entry.key for name, entry in declared.items()}
    keys |= {("parameters", name): key for name, key in parameters.keys.items()}
    keys |= {("constraints", _row_name(key, row_families)): key for key in document.constraints}
    model = {"sets", "variables", "parameters", "quantities", "decision_makers", "constraints", "blocks"}
    constraints = tuple(side for row in rows.values() for side in row.sides)
    hidden, atoms = hidden_columns(parameters.scope.hidden, variables.all, objectives, constraints)
    needed = 3 if parameters.reader.needs_format_3 else 1 + any(row.denominator for row in constraints)
    if document.quantities or sets.alternatives or parameters.scope.hidden.needs_format_4:
        needed = 4
    return Problem(
        document=document if needed == document.format else document.model_copy(update={"format": needed}),
        decision_makers=tuple(sorted((maker for _, maker, _ in hierarchy.makers), key=lambda m: m.level)),
        variables=variables.all,
        owners=hierarchy.owners,
        parameters=parameters.numbers(),
        objectives=tuple(objectives),
        constraints=constraints,
        layout=Layout(parameters.scope, variables.families, row_families, keys, rows, hidden, atoms),
        model_key=fingerprint(document.model_dump_json(include=model)),
        quantities=quantities,
        notes=tuple(notes),
        doubts=tuple(parameters.reader.doubts),
    )


def _row_name(key: str, rows: Families) -> str:
    """A family's name without its sets, or the one spelling of a single row or a slice."""
    name = split_key(key)[0]
    if name not in rows.by_name:
        return key
    fixed = rows.fixed_by(name + key[key.index("[") :])
    return rows.slice_name(rows.by_name[name], fixed) if fixed else name


def problem_from_json(text: str) -> Problem:
    """A stored document as a Problem. Recent ones are kept, with the work already done on them."""
    return _built.recall(fingerprint(text), lambda: build(Document.model_validate_json(text)))


def shared_json(problem: Problem) -> str:
    """Text for `problem_from_json`, which in this process and its forks will not build it again."""
    text = problem.document.model_dump_json(exclude_defaults=True)
    _built.put(fingerprint(text), problem)
    return text


def model_json(problem: Problem) -> str:
    """The document without its preferences, which change far more often."""
    return problem.document.model_dump_json(exclude={"preferences"}, exclude_defaults=True)


def _check_size(document: Document) -> None:
    goals = [statement(entry).formula for m in document.decision_makers for _, _, entry in m.goals]
    size_limits.check_count(len(goals), size_limits.GOALS, "goals")
    controls = sum(len(maker.controls) for maker in document.decision_makers)
    size_limits.check_count(controls, size_limits.VARIABLES, "variables")
    rows = {
        name: entry if isinstance(entry, str) else entry.formula
        for name, entry in document.constraints.items()
    }
    numbers = [entry for entry in document.parameters.values() if isinstance(entry, str)]
    goals += [statement(entry).formula for entry in document.quantities.values()]
    text = "\n".join([*goals, *rows.values(), *numbers])
    size_limits.check_count(sum(map(text.count, "+-−")), size_limits.WRITTEN_TERMS, "terms")
    size_limits.check_count(sum(map(text.count, "*/^(")), 4 * size_limits.WRITTEN_TERMS, "operations")
    # Constraints are read last, so a fault there would otherwise wait for all the others.
    for name, formula in rows.items():
        if len(formula) > size_limits.NESTING:
            with Mistakes().within(f"constraint {quote(name)}", ("constraints", name)):
                check_nesting(formula)

"""Checks a document and reads its formulas, giving a Problem."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Path, quote
from fgpcore.basics.memo import Memo, fingerprint
from fgpcore.basics.spelling import Names, as_name, is_name
from fgpcore.formulas.algebra import Expander, Polynomial, collect
from fgpcore.formulas.fuzzy import SHAPES, Coefficient
from fgpcore.formulas.parser import check_nesting, parse_formula, parse_relation
from fgpcore.formulas.tree import Sum
from fgpcore.model.document import Document, VariableEntry
from fgpcore.model.problem import Constraint, DecisionMaker, Objective, Problem

_built = Memo(12)


def build(document: Document, like: Problem | None = None) -> Problem:
    """`like` is a problem that this one varies: its unchanged formulas and solved work are reused."""
    _check_size(document)
    notes: list[str] = []
    makers, owners = _hierarchy(document)
    variables = _variables(document, owners, notes)
    expander = _parameters(document, variables)
    reader = _Reader(Names([*variables, *document.parameters], notes), expander, variables)
    if like and like.document.parameters == document.parameters and like.variables == variables:
        reader.reuse(like)
    objectives = sorted(reader.objectives(document, makers), key=lambda objective: objective.owner.level)
    problem = Problem(
        document=document,
        decision_makers=tuple(sorted(makers, key=lambda maker: maker.level)),
        variables=variables,
        owners=owners,
        parameters={name: collect(value).get((), 0.0) for name, value in expander.parameters.items()},
        objectives=tuple(objectives),
        constraints=tuple(reader.constraint(name, text) for name, text in document.constraints.items()),
        goals={goal: objective for objective in objectives for goal in objective.goal_names},
        model_key=fingerprint(
            document.model_dump_json(include={"variables", "parameters", "decision_makers", "constraints"})
        ),
        notes=tuple(notes),
    )
    if like:
        problem = replace(problem, cuts=like.cuts, solved=like.solved)
    return problem.with_preferences(document.preferences)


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


@contextmanager
def _within(place: str, path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.at(place, path) from None


def _check_size(document: Document) -> None:
    goals = [text for m in document.decision_makers for text in (*m.maximize.values(), *m.minimize.values())]
    size_limits.check_count(len(goals), size_limits.GOALS, "goals")
    size_limits.check_count(
        sum(len(m.controls) for m in document.decision_makers), size_limits.VARIABLES, "variables"
    )
    text = "\n".join([*goals, *document.constraints.values(), *document.parameters.values()])
    size_limits.check_count(sum(map(text.count, "+-−")), size_limits.WRITTEN_TERMS, "terms")
    size_limits.check_count(sum(map(text.count, "*/^(")), 4 * size_limits.WRITTEN_TERMS, "operations")
    # Constraints are read last, so a fault there would otherwise wait for all the others.
    for name, formula in document.constraints.items():
        if len(formula) > size_limits.NESTING:
            with _within(f"constraint {quote(name)}", ("constraints", name)):
                check_nesting(formula)


def _hierarchy(document: Document) -> tuple[list[DecisionMaker], dict[str, DecisionMaker]]:
    if not document.decision_makers:
        raise InputError(
            "there is no decision maker",
            "Add one, with the variables they control and a goal.",
            path=("decision_makers",),
        )
    makers: list[DecisionMaker] = []
    owners: dict[str, DecisionMaker] = {}
    for position, entry in enumerate(document.decision_makers):
        maker = DecisionMaker(entry.name, entry.level or position + 1, entry.controls)
        with _within(f"decision maker {quote(entry.name)}", ("decision_makers", position, "name")):
            if any(other.name == entry.name for other in makers):
                raise InputError("two decision makers have this name", "Rename one.")
            if not entry.maximize and not entry.minimize:
                raise InputError("they have no goal", "Give them something to maximize or minimize.")
        for name in entry.controls:
            with _within(f"variable {quote(name)}", ("variables", name)):
                _check_name(name)
                if name in owners:
                    raise InputError(
                        f"it is controlled by both {quote(owners[name].name)} and {quote(maker.name)}",
                        "Every variable has exactly one owner: list it once.",
                    )
            owners[name] = maker
        makers.append(maker)
    if not owners:
        raise InputError("there is no variable", "Give a decision maker one to control.", path=("variables",))
    return makers, owners


def _check_name(name: str) -> None:
    if not is_name(name):
        raise InputError(
            "formulas cannot hold this name",
            f"Start with a letter, and use only letters, digits and _, as in {quote(as_name(name))}.",
        )
    if name.lower() in SHAPES:
        raise InputError("this word is kept for fuzzy numbers", "Choose another name.")


def _variables(
    document: Document, owners: Mapping[str, DecisionMaker], notes: list[str]
) -> dict[str, VariableEntry]:
    variables = dict.fromkeys(owners, VariableEntry())
    names, listed = Names(owners, notes), set()
    for name, entry in document.variables.items():
        with _within(f"variable {quote(name)}", ("variables", name)):
            known = names.require(name, "variable of any decision maker", "Add it to someone's controls.")
            if known in listed:
                raise InputError("it is listed twice", "Remove one.")
            listed.add(known)
            variables[known] = entry
    return variables


def _parameters(document: Document, variables: Mapping[str, VariableEntry]) -> Expander:
    expander, earlier = Expander(), Names([])
    for name, text in document.parameters.items():
        with _within(f"parameter {quote(name)}", ("parameters", name)):
            _check_name(name)
            if name in variables:
                raise InputError("a variable has this name too", "Rename one.")
            try:
                expander.define(name, parse_formula(text, earlier))
            except InputError as error:
                if "not a known variable" in error.cause:
                    error.remedy = "A parameter is made of numbers, and of parameters listed before it."
                raise
            collect(expander.parameters[name])  # refuses an overflow here, where it can be named
        earlier.known[name] = None
    return expander


class _Reader:
    def __init__(self, names: Names, expander: Expander, variables: Mapping[str, VariableEntry]) -> None:
        self.names, self.expander = names, expander
        self.can_be_negative = {name for name, entry in variables.items() if entry.min < 0}
        self.ratios: dict[str, tuple[Polynomial, Polynomial]] = {}
        self.rows: dict[tuple[str, str], Constraint] = {}

    def reuse(self, problem: Problem) -> None:
        self.ratios = {o.text: (o.numerator, o.denominator) for o in problem.objectives}
        self.rows = {(c.name, c.text): c for c in problem.constraints}

    def objectives(self, document: Document, makers: list[DecisionMaker]) -> Iterator[Objective]:
        taken: set[str] = set()
        for position, (entry, maker) in enumerate(zip(document.decision_makers, makers, strict=True)):
            for direction, goals in (("maximize", entry.maximize), ("minimize", entry.minimize)):
                for name, text in goals.items():
                    with _within(f"goal {quote(name)}", ("decision_makers", position, direction, name)):
                        objective = Objective(name, maker, direction == "maximize", text, *self._ratio(text))
                        if taken & {name, *objective.goal_names}:
                            raise InputError("two goals have this name", "Rename one.")
                    taken |= {name, *objective.goal_names}
                    yield objective

    def _ratio(self, text: str) -> tuple[Polynomial, Polynomial]:
        if text in self.ratios:
            return self.ratios[text]
        top, bottom = self.expander.expand(parse_formula(text, self.names))
        return self._checked(collect(top)), {(): 1.0} if bottom is None else self._checked(collect(bottom))

    def constraint(self, name: str, text: str) -> Constraint:
        if (name, text) in self.rows:
            return self.rows[name, text]
        with _within(f"constraint {quote(name)}", ("constraints", name)):
            relation = parse_relation(text, self.names)
            top, bottom = self.expander.expand(Sum([(1, relation.left), (-1, relation.right)]))
            if bottom is not None:
                raise InputError(
                    "it divides by a variable, and constraints must be linear",
                    "Multiply both sides by the denominator, or make the ratio a goal.",
                )
            body = self._checked(collect(top))
            if curved := next((monomial for monomial in body if len(monomial) > 1), None):
                raise InputError(
                    f"it holds {'*'.join(curved)}, and constraints must be linear",
                    "Remove that product, or make this a goal with a worst value.",
                )
            return Constraint(name, text, body, relation.sense)

    def _checked(self, polynomial: Polynomial) -> Polynomial:
        if self.can_be_negative:
            for monomial, coefficient in polynomial.items():
                if isinstance(coefficient, Coefficient) and (free := self.can_be_negative & set(monomial)):
                    raise InputError(
                        f"{quote(min(free))} has a fuzzy coefficient, but may be negative",
                        "Give it a min of 0 or more, or use a crisp coefficient.",
                    )
        return polynomial

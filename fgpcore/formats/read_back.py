"""Compares a problem with what its export reads back as."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import quote
from fgpcore.basics.memo import fingerprint
from fgpcore.crisp.functions import Mask, Quadratic, Vector
from fgpcore.crisp.region import Region
from fgpcore.formulas.polynomials import Polynomial, collect
from fgpcore.model.problem import Problem


def differences(problem: Problem, copy: Problem) -> Iterator[str]:
    """What a format that holds everything has failed to keep."""
    ours, theirs = _parts(problem), _parts(copy)
    return (part for part in ours | theirs if ours.get(part) != theirs.get(part))


def _parts(problem: Problem) -> dict[str, object]:
    def meaning(polynomial: Polynomial) -> dict[object, object]:
        return {
            tuple(sorted(hidden.get(name, name) for name in term)): (
                value if isinstance(value, float) else (value.cut(0), value.cut(1))
            )
            for term, value in polynomial.items()
        }

    hidden: dict[str, str] = {}  # their numbers depend on the order in which formulas are read
    for name, own in problem.layout.scope.hidden.by_name.items():
        pieces = (sorted(map(str, meaning(collect(piece)).items())) for piece in own.pieces)
        hidden[name] = fingerprint(own.function, sorted(pieces))

    document = problem.document
    parts: dict[str, object] = {
        f"the {key}": getattr(document, key) for key in ("title", "description", "source", "preferences")
    }
    parts["the published answer"] = document.published
    parts |= {f"decision maker {quote(m.name, 300)}": m.level for m in problem.decision_makers}
    parts |= {f"variable {quote(n, 300)}": (v, problem.owners[n].name) for n, v in problem.variables.items()}
    parts |= {f"parameter {quote(n, 300)}": meaning({(): value}) for n, value in problem.parameters.items()}
    scope, sets = problem.layout.scope, problem.sets
    parts |= {
        f"set {quote(n, 300)}": (
            members,
            sets.roots[n],
            sets.parents.get(n),
            n in sets.cyclic,
            sets.chances.get(n),
        )
        for n, members in sets.members.items()
    }
    for name, table in scope.tables.items():
        cells = map(meaning, scope.algebra.polynomials(table.terms, len(table.faults)))
        parts[f"table {quote(name, 300)}"] = (
            table.sets,
            table.has_value.tolist(),
            (table.faults < 0).tolist(),
            [*cells],
            None if table.members is None else (sets.mappings[name], table.members.tolist()),
        )
    for c in problem.layout.by_row.values():
        said = (c.statement.label, c.statement.unit, c.owner and c.owner.name)
        parts[f"constraint {quote(c.name, 300)}"] = (
            c.sense,
            [meaning(side.body) for side in c.sides],
            meaning(c.denominator or {}),
            said,
        )
    for name, (_, entry, top, bottom) in problem.quantities.items():
        parts[f"quantity {quote(name, 300)}"] = (meaning(top), meaning(bottom or {}), entry.label, entry.unit)
    for o in problem.objectives:
        said = (o.statement.label, o.statement.unit, o.owner.name)
        parts[f"goal {quote(o.name, 300)}"] = (
            o.direction,
            meaning(o.numerator),
            meaning(o.denominator),
            said,
        )
    return parts


def crisp_differences(
    region: Region, objective: Quadratic, copy: Region, copied: Quadratic
) -> Iterator[tuple[str, int]]:
    """The same for a model file, which may reorder the columns. Each is a kind of part, with its position."""
    if missing := [at for at, name in enumerate(region.names) if name not in copy.index]:
        yield "variable", missing[0]
        return
    order = np.array([copy.index[name] for name in region.names])
    is_kept = _close(region.lower, copy.lower[order]) & _close(region.upper, copy.upper[order])
    yield from (
        ("variable", int(at)) for at in np.flatnonzero(~is_kept | (region.integer != copy.integer[order]))
    )
    rows = {name: at for at, name in enumerate(copy.row_names)}
    if missing := [at for at, name in enumerate(region.row_names) if name not in rows]:
        yield "constraint", missing[0]
        return
    picked = np.array([rows[name] for name in region.row_names], int)
    is_kept = _close(region.row_lower, copy.row_lower[picked]) & _close(
        region.row_upper, copy.row_upper[picked]
    )
    excess = abs(region.matrix - copy.matrix[picked][:, order]) - tolerances.WRITTEN * region.absolute
    yield from (("constraint", int(at)) for at in np.flatnonzero(~is_kept | ((excess > 0).sum(axis=1) > 0)))
    ours, theirs = (
        {tuple(sorted(names[at] for at in term)): value for term, value in function.terms()}
        for function, names in ((objective, region.names), (copied, copy.names))
    )
    if ours.keys() != theirs.keys() or not all(_close(value, theirs[term]) for term, value in ours.items()):
        yield "goal", 0


def _close(ours: Vector | float, theirs: Vector | float) -> Mask:
    return np.isclose(ours, theirs, rtol=tolerances.WRITTEN, atol=0)

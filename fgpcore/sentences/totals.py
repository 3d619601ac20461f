"""The totals that someone could care about, and the ratios of any two."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fgpcore.sentences.formulas import Formulas, TotalTerm
from fgpcore.sentences.headings import meaning_in, says
from fgpcore.sentences.units import Unit

_HARMS = r"co2e?|ghg|emissions?|pollution|waste"


class NamedTotal(NamedTuple):
    label: str
    direction: str
    formula: str
    unit: str
    sets: frozenset[str]  # that every term runs over, so that each member could have its own
    ratio_of: tuple[str, ...] = ()
    is_evident: bool = True  # whether the tables show the direction


def totals_of(formulas: Formulas) -> dict[str, NamedTotal]:
    """Return them with the main one first."""
    totals = dict(_totals(formulas))
    for (above, top), (below, bottom) in itertools.permutations(list(totals.items()), 2):
        unit = f"{top.unit}/{bottom.unit}" if top.unit and bottom.unit and top.unit != bottom.unit else ""
        label = f"{top.label} per {in_a_sentence(bottom.label)}"
        totals[f"{above}_per_{below}"] = NamedTotal(
            label, top.direction, "", unit, top.sets & bottom.sets, (above, below), top.is_evident
        )
    return totals


def in_a_sentence(label: str) -> str:
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def _totals(formulas: Formulas) -> Iterator[tuple[str, NamedTotal]]:
    money, decisions = formulas.reading.evidence.money, formulas.decisions
    costs, earnings, scores, others = (
        [term for term in formulas.terms if term.kind == kind]
        for kind in ("costs", "earns", "scores", "adds")
    )
    if earnings:
        yield "profit", _total("Profit" if costs else "Total gain", "maximize", money, earnings, costs)
    if scores:
        yield "score", _total("Total score", "maximize", "", scores)
    if costs:
        yield "cost", _total("Total cost", "minimize", money, costs)
    if earnings and costs:
        yield "revenue", _total("Revenue", "maximize", money, earnings)
    last = list(formulas.sets_of.values())[-1] if decisions.shape == "plain" else decisions.each[-1].sets
    parts = [*costs * (len(costs) > 1), *earnings * (len(earnings) > 1), *scores * (len(scores) > 1)]
    for term in (*sorted(parts, key=lambda term: term.sets != set(last)), *others):
        direction = "minimize" if term.kind in ("costs", "adds") else "maximize"
        unit = Unit.of(term.table).of_what if term.kind in ("adds", "scores") else money
        label = formulas.reading.columns.label(term.table.name)
        is_evident = term.kind != "adds" or says(_HARMS, label) or meaning_in(label) in ("costs", "effort")
        yield (
            f"total_{term.table.name}",
            _total(label, direction, unit, [term])._replace(is_evident=is_evident),
        )
    main = decisions.each[0]
    has_needs = any(sentence.kind in ("least", "exactly") for sentence in formulas.sentences.values())
    label = (
        "Total output" if main.side == "make" else "Total amount" if decisions.kind == "amount" else "Number"
    )
    direction = "minimize" if has_needs else "maximize"
    volume = NamedTotal(label, direction, f"sum({main.name})", formulas.unit, frozenset(main.sets))
    # Limits show which way it should go only where nothing else is at stake.
    yield "volume", volume._replace(is_evident=not (costs or earnings or scores or others))


def _total(
    label: str, direction: str, unit: str, terms: Sequence[TotalTerm], less: Sequence[TotalTerm] = ()
) -> NamedTotal:
    formula = " + ".join(term.formula for term in terms)
    formula += "".join(f" - {term.formula.replace(' + ', ' - ')}" for term in less)
    return NamedTotal(
        label, direction, formula, unit, frozenset.intersection(*(t.sets for t in (*terms, *less)))
    )

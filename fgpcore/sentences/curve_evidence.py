"""The likeliest sentences where the decision runs along curves."""

from __future__ import annotations

from fgpcore.basics.units import factor
from fgpcore.formats.tables.found import FoundTable
from fgpcore.sentences.decisions import Curves
from fgpcore.sentences.evidence import Evidence, Guess
from fgpcore.sentences.headings import LIMIT_MEANINGS, MONEY_MEANINGS, meaning_of, own_words, says
from fgpcore.sentences.sentence import DataColumns, Sentence
from fgpcore.sentences.units import Unit


class CurveEvidence(Evidence):
    """A limit or a price may be about the decision, or about a curve's height. Only units and words tell."""

    def __init__(self, columns: DataColumns, curves: Curves) -> None:
        super().__init__(columns)
        self.places, self.heights = curves.places, [columns.tables[name] for name in curves.heights]
        self.decision, self.unit = self.decisions.each[0], _counted_in(curves.places)

    def guess(self, table: FoundTable) -> Guess:
        if table.name == self.places.name:
            return Guess()
        if table in self.heights:
            return self._height(table)
        guess, meaning = super().guess(table), self.meaning(table)
        if meaning in LIMIT_MEANINGS and self.columns.fits(table, self.decision):
            return self._limit_on_a_curve(table)
        if any(_are_one(Unit.of(table).per, _counted_in(height)) for height in self.heights):
            return Guess()  # a rate for a height, which that one's sentence takes up
        if meaning in MONEY_MEANINGS and not _are_one(Unit.of(table).per, self.unit):
            return guess._replace(doubt=f"It may not be for each unit of {self.places.label}.")
        return guess

    def _height(self, table: FoundTable) -> Guess:
        meaning, unit = meaning_of(table), Unit.of(table)
        sentence = Sentence("adds", self.decision.name, along=self.places.name)
        if meaning in MONEY_MEANINGS:
            is_total = says("total", table.label) or meaning != "price"
            is_rate = unit.per or says("units?|each|per", table.label) or not is_total
            doubt = "It may be a rate for each unit, and a curve needs totals." if is_rate else ""
            doubt = doubt or ("A price may be paid or earned." if meaning == "price" else "")
            doubt = doubt or self._about_other_money(table)
            kind = "costs" if meaning in ("costs", "price") else "earns"
            return Guess(sentence._replace(kind=kind), "From its heading", doubt)
        for rate in self.columns.rates(self.decision):
            if self.meaning(rate) in MONEY_MEANINGS and _are_one(Unit.of(rate).per, _counted_in(table)):
                kind = "costs" if self.meaning(rate) == "costs" else "earns"
                is_clear = self.meaning(rate) != "price" or says(
                    "yields?|harvest|output|crops?", " ".join([table.label, *table.sets])
                )
                doubt = self._about_other_money(rate) if is_clear else "A price may be paid or earned."
                return Guess(
                    sentence._replace(kind=kind, by=rate.name), f"{rate.label} is in {rate.unit}", doubt
                )
        return Guess(sentence, doubt="It may be a gain, a cost, or a total of its own.")

    def _about_other_money(self, table: FoundTable) -> str:
        is_same = factor(Unit.of(table).of_what, self.money) == 1
        return "" if is_same else f"It is in {table.unit}, and other money is in {self.money}."

    def _limit_on_a_curve(self, table: FoundTable) -> Guess:
        kind, doubt = self._sense(table, is_resource=False)
        each, unclear = self._rows(table, self.decision)
        named = [own for own in (self.places, *self.heights) if _is_about(table, own)]
        sentence = Sentence(kind, self.decision.name, each=each)
        if len(named) != 1:
            return Guess(
                sentence, doubt=f"It may be a limit on {self.places.label}, or on {self.heights[0].label}."
            )
        if named[0] in self.heights:
            sentence = sentence._replace(by=named[0].name, along=self.places.name)
        return Guess(sentence, f"It shares a word or its unit with {named[0].label}", doubt or unclear)


def _counted_in(table: FoundTable) -> str:
    """A heading such as Tonnes is its own unit."""
    return Unit.of(table).of_what or ("t" if says("tonnes?|tons?", table.label) else "")


def _are_one(unit: str, other: str) -> bool:
    return bool(unit and other) and factor(unit, other) == 1


def _is_about(limit: FoundTable, column: FoundTable) -> bool:
    if _counted_in(limit) and _counted_in(column):
        return _are_one(_counted_in(limit), _counted_in(column))
    return bool((own_words(limit.label) & own_words(column.label)) - {"total"})

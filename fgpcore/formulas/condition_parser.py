"""The part of the grammar for conditions: comparisons of formulas, with and, or, not and brackets."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

from fgpcore.formulas.sets import ENDS
from fgpcore.formulas.tokens import END, HIDDEN, SENSES
from fgpcore.formulas.tree import Indexed, Logic, Member, Node, Relation

if TYPE_CHECKING:
    from fgpcore.formulas.parser import Parser

_SIGNS = SENSES | {"<": "<", ">": ">", "!=": "!=", "<>": "!=", "≠": "!="}


class ConditionParser:
    """Reads on from where `parser` stands."""

    def __init__(self, parser: Parser, is_in_sum: bool = False) -> None:
        self.parser, self.tokens, self.sets = parser, parser.tokens, parser.sets
        self.enders = {")", *_SIGNS, *((",", ";", "over") if is_in_sum else ())}

    def joined_by(self, word: str) -> Node:
        """“and” binds more tightly than “or”."""
        parts = []
        while True:
            parts.append(self.joined_by("and") if word == "or" else self._negated())
            if self.parser.token.lower() != word:
                return parts[0] if len(parts) == 1 else Logic(word, parts)
            self.parser.take()

    def _negated(self) -> Node:
        parser, is_negated = self.parser, False
        while parser.token.lower() == "not" and self._starts_operand(parser.at + 1):
            parser.take()
            is_negated = not is_negated
        node = self._grouped() if self._is_group() else self._comparison()
        return Logic("not", [node]) if is_negated else node

    def _starts_operand(self, at: int) -> bool:
        return self.tokens[at] not in (END, *self.enders) and not self.tokens[at].startswith(HIDDEN)

    def _operand_end(self, start: int) -> int:
        """A member may be called OR, so a word joins only where it stands between two operands."""
        at, depth = start, 0
        while (token := self.tokens[at]) != END:
            is_joiner = token.lower() in ("and", "or") and at > start and self._starts_operand(at + 1)
            if depth == 0 and (is_joiner or token in self.enders):
                break
            depth += (token == "(") - (token == ")")
            at += 1
        return at

    def _is_group(self) -> bool:
        """Brackets around a condition, as opposed to those in (a + b) <= 3."""
        return self.parser.token == "(" and self.tokens[self._operand_end(self.parser.at)] not in _SIGNS

    def _grouped(self) -> Node:
        self.parser.descend()
        node = self.joined_by("or")
        self.parser.close(")")
        return node

    def _comparison(self) -> Node:
        """A chain, such as 2 <= month <= 5, is each of its comparisons."""
        spans = [range(self.parser.at, self._operand_end(self.parser.at))]
        while self.tokens[spans[-1].stop] in _SIGNS:
            spans.append(range(spans[-1].stop + 1, self._operand_end(spans[-1].stop + 1)))
        if len(spans) == 1:
            return self._membership(spans[0]) or self._formula(spans[0])
        sets = [self._set_of(span, is_exact=True) for span in spans]
        sets = sets if any(sets) else [self._set_of(span) for span in spans]
        named = [name for name in sets if name]
        compared = next((name for name in named if self.sets.numbers(name) is None), "".join(named[:1]))
        operands: list[Node] = []
        signs = []
        for span, name in zip(spans, sets, strict=True):
            if operands:
                signs.append(_SIGNS[self.parser.take()])
            member = self._member(span, compared) if compared and span and not name else None
            operands.append(member or self._formula(span))
        pairs = zip(pairwise(operands), signs, strict=True)
        parts: list[Node] = [Relation(left, sign, right) for (left, right), sign in pairs]
        return parts[0] if len(parts) == 1 else Logic("and", parts)

    def _set_of(self, span: range, is_exact: bool = False) -> str | None:
        """The set whose member this stands for, if it is a set's name or a mapping."""
        words = [self.tokens[at] for at in span if not self.tokens[at].startswith(HIDDEN)]
        name = self.sets.selector(words[0]) if len(words) == 1 else None
        return self.sets.target(name) if name and (name == words[0] or not is_exact) else None

    def _membership(self, span: range) -> Node | None:
        """`oil in veg` is the subset, looked up by that set's member."""
        words = [self.tokens[at] for at in span]
        if len(words) < 3 or " ".join(words[1:-1]).lower() not in ("in", "not in"):
            return None
        source, subset = self.sets.selector(words[0]), self.sets.names.find(words[-1])
        if source is None or subset is None:
            return None
        for _ in span:
            self.parser.take()
        node = Indexed(subset, (source,))
        return node if len(words) == 3 else Logic("not", [node])

    def _formula(self, span: range) -> Node:
        parser, outside = self.parser, self.parser.stop
        parser.stop = span.stop
        node = parser.sum()
        parser.stop = outside
        if parser.at != span.stop:
            parser.finish()
        return node

    def _member(self, span: range, of_set: str) -> Member | None:
        """Whatever is compared with a set of labels is a label, such as Lake Town or 2025-01.

        The exception is a count of places from another set's member, as in `month - 2`.
        """
        parser, sets = self.parser, self.sets
        text = parser.text_of(span).strip('"“”')
        if sets.numbers(of_set) is not None:
            if text.lower() not in ENDS or parser.names.find(text):
                return None
        elif sets.position(of_set, text) is None:
            label = next((member for member in sets.members[of_set] if parser.is_spelled(member, text)), None)
            if label is None and len(span) > 1 and any(sets.selector(self.tokens[at]) for at in span):
                return None
            text = label or text
        for _ in span:
            parser.take()
        return Member(text)

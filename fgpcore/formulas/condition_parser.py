"""The part of the grammar for conditions: comparisons of formulas, with and, or, not and brackets."""

from __future__ import annotations

from itertools import pairwise

from fgpcore.basics.spelling import Names, plain_label
from fgpcore.formulas.parser import END, SENSES, Parser
from fgpcore.formulas.sets import Sets
from fgpcore.formulas.tokens import HIDDEN
from fgpcore.formulas.tree import Logic, Member, Node, Relation

_SIGNS = SENSES | {"<": "<", ">": ">", "!=": "!=", "<>": "!=", "≠": "!="}


def parse_condition(text: str, names: Names, sets: Sets) -> Node:
    parser = _ConditionParser(plain_label(text), names, sets)
    node = parser.joined_by("or")
    parser.finish()
    return node


class _ConditionParser(Parser):
    def joined_by(self, word: str) -> Node:
        """“and” binds more tightly than “or”."""
        parts = []
        while True:
            parts.append(self.joined_by("and") if word == "or" else self._negated())
            if self.token.lower() != word:
                return parts[0] if len(parts) == 1 else Logic(word, parts)
            self.take()

    def _negated(self) -> Node:
        is_negated = False
        while self.token.lower() == "not" and self._starts_operand(self.at + 1):
            self.take()
            is_negated = not is_negated
        node = self._grouped() if self._is_group() else self._comparison()
        return Logic("not", [node]) if is_negated else node

    def _starts_operand(self, at: int) -> bool:
        return self.tokens[at] not in (END, ")", *_SIGNS) and not self.tokens[at].startswith(HIDDEN)

    def _operand_end(self, start: int) -> int:
        """A member may be called OR, so a word joins only where it stands between two operands."""
        at, depth = start, 0
        while (token := self.tokens[at]) != END:
            is_joiner = token.lower() in ("and", "or") and at > start and self._starts_operand(at + 1)
            if depth == 0 and (is_joiner or token in _SIGNS or token == ")"):
                break
            depth += (token == "(") - (token == ")")
            at += 1
        return at

    def _is_group(self) -> bool:
        """Brackets around a condition, as opposed to those in (a + b) <= 3."""
        return self.token == "(" and self.tokens[self._operand_end(self.at)] not in _SIGNS

    def _grouped(self) -> Node:
        self.descend()
        node = self.joined_by("or")
        self.close(")")
        return node

    def _comparison(self) -> Node:
        """A chain, such as 2 <= month <= 5, is each of its comparisons."""
        spans = [range(self.at, self._operand_end(self.at))]
        while self.tokens[spans[-1].stop] in _SIGNS:
            spans.append(range(spans[-1].stop + 1, self._operand_end(spans[-1].stop + 1)))
        words = [self.tokens[span.start] if len(span) == 1 else "" for span in spans]
        sets = [word if word in self.sets.members else None for word in words]
        sets = sets if any(sets) else [self.sets.names.find(word) for word in words]
        labelled = [name for name in sets if name and self.sets.numbers(name) is None]
        operands: list[Node] = []
        signs = []
        for span, name in zip(spans, sets, strict=True):
            if operands:
                signs.append(_SIGNS[self.take()])
            is_member = labelled and span and not name
            operands.append(self._member(span, labelled[0]) if is_member else self._formula(span))
        if not signs:
            return operands[0]
        pairs = zip(pairwise(operands), signs, strict=True)
        parts: list[Node] = [Relation(left, sign, right) for (left, right), sign in pairs]
        return parts[0] if len(parts) == 1 else Logic("and", parts)

    def _formula(self, span: range) -> Node:
        self.stop = span.stop
        node = self.sum()
        if self.at != span.stop:
            self.finish()
        return node

    def _member(self, span: range, of_set: str) -> Member:
        """Whatever is compared with a set of labels is a label, such as Lake Town or 2025-01."""
        text = self.text_of(span).strip('"“”')
        for _ in span:
            self.take()
        if self.sets.position(of_set, text) is None:
            respelled = (member for member in self.sets.members[of_set] if self.is_spelled(member, text))
            text = next(respelled, text)
        return Member(text)

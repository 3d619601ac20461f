"""Reads formulas into trees. Nothing here evaluates text as code."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, UnknownName, listing, quote, suggest
from fgpcore.basics.spelling import Names, folded, is_name, plain_label, plain_mathematics
from fgpcore.formulas.condition_parser import ConditionParser
from fgpcore.formulas.functions import FUNCTIONS, Curve, Piecewise, Smooth
from fgpcore.formulas.fuzzy import SHAPES
from fgpcore.formulas.sets import NO_SETS, Sets, split_items
from fgpcore.formulas.syntax_hints import syntax_hint
from fgpcore.formulas.tokens import (
    END,
    HIDDEN,
    SENSES,
    TOKEN,
    hide_brackets,
    show_brackets,
    with_decimal_points,
    with_spaced_arguments,
)
from fgpcore.formulas.tree import EXPECTED, Call, Fuzzy, Indexed, Node, Power, Product, Relation, Sum, Total

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_ENDS_PRODUCT = {"", "+", "-", ",", "<", ">", "!=", "<>", *SENSES, *_CLOSERS.values()}
_TOO_DEEP = (f"the nesting is deeper than the limit of {size_limits.NESTING}", "Remove some brackets.")


def parse_formula(text: str, names: Names, sets: Sets = NO_SETS) -> Node:
    with _parser(text, names, sets) as parser:
        node = parser.sum()
        if parser.token in SENSES:
            raise parser.error(
                f"{quote(parser.token)} does not belong in this formula",
                "Give the expression alone; comparisons go under constraints.",
            )
    return node


def parse_relation(text: str, names: Names, sets: Sets = NO_SETS) -> Relation:
    with _parser(text, names, sets) as parser:
        left = parser.sum()
        if parser.token == END:
            raise InputError("nothing is compared", "Add <=, >= or = and a right side, as in x + y <= 10.")
        if parser.token not in SENSES:
            parser.finish()
        relation = Relation(left, SENSES[parser.take()], parser.sum())
        if SENSES.get(parser.token) == relation.sense != "=":
            relation = Relation(relation, SENSES[parser.take()], parser.sum())
        if parser.token in SENSES:
            raise parser.error(
                "there is a further comparison",
                "Write it as a constraint of its own. Only a range, such as 2 <= x <= 10, may have two.",
            )
    return relation


def parse_condition(text: str, names: Names, sets: Sets) -> Node:
    with _parser(plain_label(text), names, sets) as parser:
        return ConditionParser(parser).joined_by("or")


@contextmanager
def _parser(text: str, names: Names, sets: Sets) -> Iterator[Parser]:
    """One that must read the whole text."""
    try:
        parser = Parser(text, names, sets)
        yield parser
        parser.finish()
    except InputError as error:
        raise syntax_hint(text, {name.lower() for name in names.known}) or error from None


def check_nesting(text: str) -> None:
    """The parser's own refusal, found without parsing."""
    if text.count("(") > size_limits.NESTING:
        codes = np.frombuffer(text.encode("utf-8", "replace"), np.uint8)
        steps = np.where(
            codes[(codes == ord("(")) | (codes == ord(")"))] == ord("("), np.int8(1), np.int8(-1)
        )
        if steps.cumsum(dtype=np.int32).max() > size_limits.NESTING:
            raise InputError(*_TOO_DEEP)


def _is_number(token: str) -> bool:
    return token[:1].isdecimal() or (token[:1] == "." and len(token) > 1)


class Parser:
    def __init__(self, text: str, names: Names, sets: Sets) -> None:
        size_limits.check_count(len(text), size_limits.FORMULA_CHARACTERS, "characters in it")
        text, self.brackets = hide_brackets(text) if sets else (text, [])
        self.names, self.sets, self.unread_brackets = names, sets, iter(self.brackets)
        self.text = with_decimal_points(with_spaced_arguments(plain_mathematics(text), self.is_function))
        self.tokens = [*TOKEN.findall(self.text), END]
        self.at = self.depth = 0
        self.stop = len(self.tokens)  # where a formula must end, inside a condition
        self.token: str = self.tokens[0]
        self.second_half: str | None = None  # of a name that was split in two
        if self.token == END:
            raise InputError("the formula is empty", "Write one, such as 3*x + 2*y.")

    def take(self) -> str:
        token = self.token
        self.at += 1
        self.token = self.tokens[self.at]
        return token

    def is_function(self, word: str) -> bool:
        return word.lower() in FUNCTIONS and not self.is_own_name(word)

    def is_own_name(self, word: str) -> bool:
        """A user's own name wins over a function's."""
        return bool(self.names.find(word) or self.names.split(word))

    def text_of(self, span: range) -> str:
        matches = list(itertools.islice(TOKEN.finditer(self.text), span.start, span.stop))
        return self.text[matches[0].start() : matches[-1].end()]

    @staticmethod
    def is_spelled(label: str, text: str) -> bool:
        """Whether `label` comes to `text` once its dashes, signs and commas are read as mathematics."""
        with suppress(InputError):
            return folded(with_decimal_points(plain_mathematics(label)).strip()) == folded(text)
        return False

    def error(self, cause: str, remedy: str, kind: type[InputError] = InputError) -> InputError:
        match = next(itertools.islice(TOKEN.finditer(self.text), self.at, None), None)
        start = match.start() if match else len(self.text)
        nearby = show_brackets(self.text, self.brackets)[max(0, start - 15) : start + 15].strip()
        return kind(cause, remedy, f"character {start + 1} (near {quote(nearby)})")

    def finish(self) -> None:
        if self.token in ("!=", "<>"):
            raise self.error("a plan cannot be held away from one value", "Use <= or >=.")
        if self.token in ("<", ">"):
            raise self.error(
                f"a strict {quote(self.token)} has no best plan", f"Write {self.token}= instead."
            )
        if self.token in _CLOSERS.values():
            raise self.error(f"{quote(self.token)} closes no bracket", "Remove it, or add the opening one.")
        if self.token != END:
            raise self.error(f"{quote(self.token)} is not expected here", "Remove it.")

    def sum(self) -> Node:
        terms = [(self.sign(), self.product())]
        while self.token in ("+", "-"):
            terms.append((self.sign(), self.product()))
        return terms[0][1] if len(terms) == 1 and terms[0][0] > 0 else Sum(terms)

    def sign(self) -> int:
        sign = 1
        while self.token in ("+", "-"):
            sign *= -1 if self.take() == "-" else 1
        return sign

    def product(self) -> Node:
        factors = [("*", self.factor())]
        while self.token not in _ENDS_PRODUCT and self.at != self.stop:
            if self.token != "*" and self.is_at_clause():
                break
            if len(factors) > size_limits.FACTORS:
                raise self.error(
                    f"more than {size_limits.FACTORS} factors are multiplied",
                    "Check for missing + or - signs.",
                )
            if self.token in ("*", "/") and self.second_half is None:
                factors.append((self.take(), self.factor()))
                continue
            if _is_number(self.token):
                raise self.error(
                    f"the number {quote(self.token)} follows with no sign before it",
                    "Put *, ^, + or - before it, and write numbers without spaces.",
                )
            if factors[-1][0] == "/" and (self.token in _CLOSERS or is_name(self.token)):
                raise self.error(
                    "a product right after a division is ambiguous: 1/2x could mean (1/2)*x or 1/(2*x)",
                    "Add brackets to say which.",
                )
            factors.append(("*", self.factor()))
        return factors[0][1] if len(factors) == 1 else Product(factors)

    def is_at_clause(self) -> bool:
        if not self.sets or self.token.lower() not in (";", "over", "where"):
            return False
        return self.token == "over" or self.names.find(self.token) is None

    def factor(self) -> Node:
        sign = self.sign() if self.token in ("+", "-") else 1
        if _is_number(self.token):
            node: Node = self.number()
        elif self.token in _CLOSERS:
            node = self.bracketed(_CLOSERS[self.token], many=False)[0]
        else:
            node = self.name()
        if self.token in ("^", "**"):
            self.descend()
            node = power = Power(node, self.factor())
            self.depth -= 1
            if power.exponent == 1 and self.token == "/" and _is_number(below := self.tokens[self.at + 1]):
                self.names.note(
                    f"“^1/{below}” divides by {below}. A root needs brackets, as in x^(1/{below})."
                )
        return node if sign > 0 else Sum([(-1, node)])

    def descend(self) -> None:
        self.depth += 1
        if self.depth > size_limits.NESTING:
            raise self.error(*_TOO_DEEP)
        self.take()

    def bracketed(self, closer: str, many: bool) -> list[Node]:
        self.descend()
        nodes = [self.sum()]
        while many and self.token == ",":
            self.take()
            nodes.append(self.sum())
        self.close(closer)
        return nodes

    def close(self, closer: str) -> None:
        if self.token != closer:
            raise self.error("a bracket is still open", f"Close it with {quote(closer)}.")
        self.take()
        self.depth -= 1

    def number(self) -> float:
        value = float(self.token)
        if value > size_limits.MAGNITUDE:
            raise self.error(f"{quote(self.token)} is too large", "Use a larger unit; the limit is 1e18.")
        if "e" in self.token or "E" in self.token:
            name = re.findall(r"[eE]\d*", self.token)[0]
            if name in self.names.known:
                raise self.error(
                    f"{quote(self.token)} could be one number, or a product with {quote(name)}",
                    "Write the number in full, or put * before the name.",
                )
        digits = self.take()
        if self.token != "%":
            return value
        self.take()
        return float(Decimal(digits) / 100)

    def name(self) -> Node:
        token = self.token
        shape = token.lower()
        is_called = token != END and self.tokens[self.at + 1] == "("
        if is_called and shape in SHAPES:
            return self.fuzzy(shape)
        if is_called and self.sets and shape in ("sum", "σ"):
            return self.total()
        if is_called and shape == EXPECTED and not self.is_own_name(token):
            return self.expected()
        if is_called and self.is_function(token):
            return self.call(FUNCTIONS[shape])
        found = self.names.find(token) if self.second_half is None else self.second_half
        if found is not None:
            self.second_half = None
            self.take()
            return self.indexed(found) if self.brackets and self.token.startswith(HIDDEN) else found
        if not is_name(token):
            cause = f"{quote(token)} is not expected here" if token else "the formula ends too early"
            raise self.error(cause, "Put a number, a name or a bracket here.")
        if halves := self.names.split(token):
            self.second_half = halves[1]  # the token stays, and is read again as its second half
            return halves[0]
        if shape in ("nan", "inf", "infinity"):
            raise self.error(f"{quote(token)} is not a finite number", "Write an ordinary number.")
        if is_called:
            functions = [*["sum"] * bool(self.sets), *FUNCTIONS, *SHAPES]
            functions += [EXPECTED] * bool(self.sets.alternatives)
            remedy = suggest(
                token, [*functions, *self.names.known], f"The only functions are {listing(functions)}."
            )
            if shape == "sum":
                remedy = "It adds up over sets, and this problem has none: list them first."
            raise self.error(f"{quote(token)} is not a known function or name", remedy)
        remedy = suggest(token, self.names.known, "Give it to a decision maker, or list it as a parameter.")
        raise self.error(f"{quote(token)} is not a known variable or parameter", remedy, UnknownName)

    def indexed(self, name: str) -> Indexed:
        items = split_items(next(self.unread_brackets, "")[1:-1])
        if not items:
            raise self.error("these brackets are empty", "Name a member in them, or remove them.")
        self.take()
        return Indexed(name, items)

    def total(self) -> Total:
        self.take()
        self.descend()
        return self.with_clauses(Total(self.sum(), []))

    def expected(self) -> Total:
        if not self.sets.alternatives:
            raise self.error(
                "expected(…) is a mean over alternatives, and no set has chances",
                'Give a set its chances, as in year = { members = ["Dry", "Wet"], chances = [0.4, 0.6] }.',
            )
        node = self.total()
        if node.where is not None or not set(node.over) <= set(self.sets.alternatives):
            raise InputError(
                f"expected(…) runs only over the whole of {listing(self.sets.alternatives, joiner='or')}",
                "Put any other set, or a condition, in a sum(…) inside it.",
            )
        return Total(node.body, node.over, None, EXPECTED, () if node.over else self.sets.alternatives)

    def call(self, function: Piecewise | Smooth | Curve) -> Call | Total:
        self.take()
        self.descend()
        arguments = [self.sum()]
        while self.token == "," and not self.next_clause():
            self.take()
            arguments.append(self.sum())
        name = function.name
        if isinstance(function, Curve) and len(arguments) not in (3, 4):
            raise self.error(
                "curve takes a formula and two tables", "Write it as in curve(water, depth, tonnes)."
            )
        if len(arguments) == 1 and function.takes_many and self.sets:
            return self.with_clauses(Total(arguments[0], [], function=name))
        if function.takes_many != (len(arguments) > 1):
            if function.takes_many:
                raise self.error(f"{name} has only one value to choose from", f"Write {name}(a, b).")
            remedy = "For a base b, write log(a)/log(b)." if name == "log" else f"Write {name}(a - b)."
            raise self.error(f"{name} takes one formula", remedy)
        if self.next_clause():
            raise self.error(
                f"this {name} cannot run over sets as well",
                f"Put it inside a sum, a min or a max, as in sum({name}(…), over plant).",
            )
        self.close(")")
        return Call(name, arguments)

    def next_clause(self) -> str:
        """“over” or “where”, if one follows, with or without a comma before it."""
        at = self.at + (self.token in (",", ";"))
        word = self.tokens[at].lower()
        if not self.sets or word not in ("over", "where"):
            return ""
        return "" if word == "where" and self.tokens[at + 1] in (")", ",") else word

    def with_clauses(self, node: Total) -> Total:
        while clause := self.next_clause():
            if self.take() in (",", ";"):
                self.take()
            if clause == "over":
                node.over += self.set_names()
            elif node.where is None:
                node.where = ConditionParser(self, is_in_sum=True).joined_by("or")
            else:
                raise self.error("there is a second where", "Join the conditions with “and”.")
        if self.token != ")" or len(set(node.over)) < len(node.over):
            name = node.function
            raise self.error(
                f"this {name} is not well closed",
                f"Write {name}(ship), {name}(ship, over market), or {name}(ship, where distance < 100).",
            )
        self.close(")")
        return node

    def set_names(self) -> list[str]:
        names = []
        while True:
            if not is_name(self.token):
                raise self.error("a set must follow", "Write it as in sum(ship, over market).")
            names.append(self.sets.require(self.take()))
            if self.token.lower() not in (",", ";", "and") or self.next_clause():
                return names
            self.take()
            if self.token.lower() == "over":
                self.take()

    def fuzzy(self, shape: str) -> Fuzzy:
        start = self.at
        self.take()
        arguments = self.bracketed(")", many=True)
        wanted = SHAPES[shape].count(",") + 1
        if len(arguments) != wanted:
            self.at = start
            raise self.error(
                f"{shape} takes {wanted} numbers, not {len(arguments)}",
                f"Write {shape}({SHAPES[shape]}), with decimal points and no thousands separators.",
            )
        return Fuzzy(shape, arguments)

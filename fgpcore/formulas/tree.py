"""A formula as it was written, and its way back to text."""

from __future__ import annotations

from dataclasses import dataclass

from fgpcore.basics.numbers import exact


@dataclass(slots=True)
class Sum:
    terms: list[tuple[int, Node]]  # each with its sign


@dataclass(slots=True)
class Product:
    factors: list[tuple[str, Node]]  # each with "*" or "/"


@dataclass(slots=True)
class Power:
    base: Node
    exponent: Node


@dataclass(slots=True)
class Fuzzy:
    shape: str
    arguments: list[Node]


@dataclass(slots=True)
class Indexed:
    name: str
    items: tuple[str, ...]  # what stands in its brackets


@dataclass(slots=True)
class Total:
    body: Node
    over: list[str]  # if empty, every set that the row does not fix


Node = float | str | Sum | Product | Power | Fuzzy | Indexed | Total


def children(node: Node) -> list[Node]:
    match node:
        case Sum(parts) | Product(parts):
            return [part for _, part in parts]
        case Power(base, exponent):
            return [base, exponent]
        case Fuzzy(_, arguments):
            return arguments
        case Total(body, _):
            return [body]
    return []


@dataclass(slots=True)
class Relation:
    left: Node
    sense: str  # "<=", ">=" or "="
    right: Node


def to_text(node: Node | Relation) -> str:
    """Text that parses back to the same tree."""
    match node:
        case Relation(left, sense, right):
            return f"{to_text(left)} {sense} {to_text(right)}"
        case Sum(terms):
            text = "".join(f" {'-' if sign < 0 else '+'} {_inside(term, (Sum,))}" for sign, term in terms)
            return ("-" if terms[0][0] < 0 else "") + text[3:]
        case Product(factors):
            return "".join(sign + _inside(factor, (Sum, Product)) for sign, factor in factors)[1:]
        case Power(base, exponent):
            return "^".join(_inside(part, (Sum, Product, Power)) for part in (base, exponent))
        case Fuzzy(shape, arguments):
            return f"{shape}({', '.join(map(to_text, arguments))})"
        case Indexed(name, items):
            return f"{name}[{', '.join(items)}]" if items else name
        case Total(body, over):
            return f"sum({to_text(body)}{', over ' * bool(over)}{', '.join(over)})"
        case str():
            return node
    return exact(node)


def _inside(node: Node, bracketed: tuple[type, ...]) -> str:
    return f"({to_text(node)})" if isinstance(node, bracketed) else to_text(node)

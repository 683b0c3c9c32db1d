"""Statements as they are written. Vadalog spells atoms and functions alike, so both are a `Node`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import Diagnostic, Span
from wardlog.frontend.model import Constant, Term, Variable
from wardlog.frontend.values.keys import encode, text_key

TRUE, FALSE = Constant(encode(True)), Constant(encode(False))
CONTRIBUTORS = "<...>"
COLLECTIONS = {"[": "list", "{": "set"}
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?")


class Leaf(NamedTuple):
    term: Term
    kind: str
    """The type of a constant, "word" for text without quotes, "parameter" or "variable"."""
    span: Span


class Node(NamedTuple):
    """An atom, a function, an operator, a collection or a list of contributors."""

    name: str
    arguments: tuple[Tree, ...]
    span: Span
    depth: int = 1

    @property
    def is_named(self) -> bool:
        return self.name.isidentifier() and self.name not in ("not", "in")


Tree: TypeAlias = Leaf | Node


class Clause(NamedTuple):
    """A rule, a constraint, or without a body some facts."""

    head: tuple[Tree, ...]
    body: tuple[Tree, ...]
    span: Span


class Rejected(Exception):
    """Ends the work on one statement."""

    def __init__(self, code: str, message: str, span: Span, hint: str | None = None) -> None:
        self.diagnostic = Diagnostic(code, message, span, hint)


def refusal(feature: str, span: Span, hint: str | None = None) -> Rejected:
    return Rejected("unsupported-feature", f"Vadalog's {feature} is not supported", span, hint)


def constant(spelling: str, span: Span) -> Leaf:
    """A number, a Boolean or a date if it is spelled as one, and else text."""
    if number := _NUMBER.fullmatch(spelling):
        return Leaf(Constant(encode(Decimal(spelling))), "double" if number.lastindex else "int", span)
    if spelling in ("#T", "#F"):
        return Leaf(TRUE if spelling == "#T" else FALSE, "boolean", span)
    is_date = re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", spelling)
    return Leaf(Constant(text_key(spelling)), "date" if is_date else "text", span)


def walk(*trees: Tree) -> Iterator[Tree]:
    for tree in trees:
        yield tree
        if isinstance(tree, Node):
            yield from walk(*tree.arguments)


def variables(*trees: Tree) -> list[Variable]:
    terms = (tree.term for tree in walk(*trees) if isinstance(tree, Leaf))
    return list(dict.fromkeys(term for term in terms if isinstance(term, Variable)))

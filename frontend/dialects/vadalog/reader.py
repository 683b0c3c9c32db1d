"""Parses a Vadalog file. `program.py` gives the statements their meaning, once all files are read."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

from lark import Token

from wardlog.frontend.diagnostics import Source, Span
from wardlog.frontend.dialects.foreign import ForeignReader
from wardlog.frontend.model import Constant, Variable
from wardlog.frontend.parsing.formulas import MAX_NESTING
from wardlog.frontend.parsing.plain_facts import NUMBER, OWN_KEY, STRING, PlainFacts, fact_pattern
from wardlog.frontend.values.keys import encode, is_number, text_key

from .program import VadalogProgram
from .syntax import CONTRIBUTORS, Clause, Leaf, Node, Tree, constant

_OPERATORS = {"<>": "!=", "!": "not"}
_PLAIN_VALUE = rf'(?!"[^"]*\$\{{){STRING}|(?!(?:not|in)\b)[a-z]\w*+|{NUMBER}'


class VadalogReader(ForeignReader):
    grammar = Path(__file__).with_name("vadalog.lark")
    language = "Vadalog"
    plain_fact = fact_pattern(r"(?!(?:not|in)\b)[a-z]\w*+", _PLAIN_VALUE, OWN_KEY)
    unsupported_syntax = (
        (r"(?i:(?:select|with)\b|(?<=select\s)\S+|(?<=with\s)\S+)", "SQL in a rule"),
        (r"(?<=\[[-+])\]|<[-+]>|@[\[(]", "temporal operator"),
        (r"(?<=\bdom\()\*", "dom(*)"),
    )

    def __init__(self, source: Source, program: VadalogProgram, include: Callable[[str, Span], None]) -> None:
        super().__init__(source, program.statements)
        self._program, self._include = program, include

    def plain_key(self, value: str) -> str:
        if value[0] == '"':
            return text_key(value[1:-1])
        return text_key(value) if value[0].isalpha() else encode(Decimal(value))

    def add_plain_facts(self, facts: PlainFacts) -> None:
        """A key does not tell `1` from `1.0`, so one fact of each shape is looked at as it is spelled."""
        name, rows, spans = facts
        shapes = {
            tuple([is_number(key) and 1 + ("." in key) for key in row]): i for i, row in enumerate(rows)
        }
        for index in shapes.values():
            span = spans[index]
            values = re.findall(_PLAIN_VALUE, span.text.partition("(")[2])
            self._program.note_fact(name, [constant(value, span) for value in values])
        super().add_plain_facts(facts)

    def value(self, children: list[Token]) -> Tree:
        token, span = children[0], self.span_of(children[0])
        if token.type == "VARIABLE":
            return Leaf(self.anonymous() if token == "_" else Variable("?" + token), "variable", span)
        if token.type == "STRING":
            inside = re.sub(r'(\\.)|""', lambda match: match[1] or '"', token[1:-1])
            return Leaf(Constant(text_key(self.string(token.update(value=f'"{inside}"')))), "text", span)
        if token.type in ("WORD", "PARAMETER"):
            return Leaf(Constant(text_key(str(token))), token.type.lower(), span)
        if " " in token:
            self.refuse("date with a time", span)
        return constant(str(token), span)

    def _node(self, token: Token, arguments: list[Tree]) -> Node:
        depth = 1 + max([0, *(tree.depth for tree in arguments if isinstance(tree, Node))])
        # Past the limit only the depth is kept, so that nothing has to walk such a tree.
        kept = tuple(arguments) if depth <= MAX_NESTING else ()
        return Node(_OPERATORS.get(token, str(token)), kept, self.span_of(token), depth)

    def call(self, children: list[Any]) -> Node:
        return self._node(children[0], self.literals(children[1:]))

    prefix = call

    def infix(self, children: list[Any]) -> Node:
        return self._node(children[1], children[::2])

    def contributors(self, children: list[Token]) -> Node:
        span = self.span_of(children[0])
        names = re.findall(r"\w+", children[0])
        return Node(
            CONTRIBUTORS, tuple([Leaf(Variable("?" + name), "variable", span) for name in names]), span
        )

    def facts(self, children: list[Any]) -> None:
        self._program.add(Clause(tuple(children[0]), (), self.statement_span(children[1])), self)

    def rule(self, children: list[Any]) -> None:
        span = self.statement_span(children[2])
        self._program.add(Clause(tuple(children[0]), tuple(children[1]), span), self)

    def annotation(self, children: list[Any]) -> None:
        self._program.annotate(self.call(children), self._include)

    def annotated(self, children: list[Any]) -> None:
        if children[-1] is not None:
            self.statement_span(children[-1])

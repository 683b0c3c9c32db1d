"""The reader of Vadalog's rules. `annotations.py` gives the annotations their meaning."""

from __future__ import annotations

import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from lark import Token

from wardlog.frontend.diagnostics import Source, Span
from wardlog.frontend.dialects.expressions import Call, ExpressionReader, Refused
from wardlog.frontend.dialects.foreign import with_local_negation
from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable, term_text, variables_of
from wardlog.frontend.parsing.plain_facts import NUMBER, OWN_KEY, STRING, PlainFacts, fact_pattern
from wardlog.frontend.parsing.statements import Literal, Negation, Statements
from wardlog.frontend.values.keys import encode, is_number, text_key

from .annotations import Annotations

_OPERATORS = {"==": "=", "<>": "!="}
_TESTS = ("contains", "contains_any", "starts_with", "ends_with", "is_null", "is_not_null", "between")
_AGGREGATES = ("msum", "mprod", "mcount", "mmin", "mmax", "mavg", "munion", "maxcount")


class VadalogReader(ExpressionReader):
    grammar = Path(__file__).with_name("vadalog.lark")
    language = "Vadalog"
    plain_fact = fact_pattern(
        rf"(?!(?:not|in|{'|'.join(_TESTS)})\b)[a-z]\w*+",
        rf"{STRING}|(?!(?:not|in)\b)[a-z]\w*+|{NUMBER}",
        OWN_KEY,
    )
    unsupported_syntax = (
        (r"\$\{\w+\}", "parameter \\g<0>"),
        (r"(?i:select|with)\b", "SQL in a rule"),
        (r"(?<=\[[-+])\]|<[-+]>|@[\[(]", "temporal operator"),
    )

    def __init__(self, source: Source, statements: Statements, annotations: Annotations) -> None:
        super().__init__(source, statements)
        self._annotations = annotations

    def function_kind(self, name: str) -> str:
        return "aggregate" if name in _AGGREGATES else "Skolem function" if name[0] == "#" else "function"

    def _text(self, token: Token) -> str:
        inside = re.sub(r'(\\.)|""', lambda match: match[1] or '"', token[1:-1])
        return self.string(token.update(value=f'"{inside}"'))

    def _term(self, token: Token) -> Term:
        if token.type == "VARIABLE":
            return self.anonymous() if token == "_" else Variable("?" + token)
        if token.type == "NUMBER":
            return Constant(encode(Decimal(token)))
        if token.type == "BOOLEAN":
            return Constant(encode(token == "#T"))
        if token.type == "DATE":
            self.refuse("date literal", self.span_of(token))
        elif token.type == "CONTRIBUTORS":
            self.refuse("list of contributors", self.span_of(token))
        return Constant(text_key(self._text(token) if token.type == "STRING" else str(token)))

    def plain_key(self, value: str) -> str:
        if value[0] == '"':
            return text_key(value[1:-1])
        return text_key(value) if value[0].isalpha() else encode(Decimal(value))

    def add_plain_facts(self, facts: PlainFacts) -> None:
        for row in {tuple(map(is_number, row)): row for row in facts.rows}.values():
            self._annotations.note([Atom(facts.name, tuple(map(Constant, row)))])
        super().add_plain_facts(facts)

    def collection(self, children: list[Any]) -> Refused:
        return self.refused("list" if children[0] == "[" else "set", children[0])

    def _part(self, item: Any, span: Span) -> Literal:
        if isinstance(item, Call):
            if item.name in _TESTS:
                self._annotations.possible_built_ins.setdefault(str(item.name), self.span_of(item.name))
            return Atom(str(item.name), tuple(map(self._term, item.arguments)))
        if isinstance(item, Token):
            if item.type == "WORD":
                return Atom(str(item), ())
            self.refuse(f"use of the value {item[:40]} as a condition", self.span_of(item))
            return Atom("", ())
        if item.operator.type != "NOT":
            operator = _OPERATORS.get(item.operator, str(item.operator))
            return Condition(operator, tuple(map(self._term, item.operands)))
        negated = self._part(item.operands[0], span)
        assert isinstance(negated, Atom)
        return Negation(negated)

    def facts(self, children: list[Any]) -> None:
        span = self.statement_span(children[1])
        for part in [self._part(item, span) for item in children[0]] if self.is_whole() else ():
            if not isinstance(part, Atom):
                self.statements.error("bad-head", "only an atom can be a fact", span)
            elif variables := variables_of([part]):
                name = term_text(variables[0]).removeprefix("?")
                message, hint = f"a fact cannot have the variable {name}", f'for text write "{name}"'
                self.statements.error("variable-in-fact", message, span.narrowed_to(name), hint)
            else:
                self._annotations.note([part])
                self.statements.add_fact(part, span)

    def rule(self, children: list[Any]) -> None:
        span = self.statement_span(children[2])
        if not self.is_whole():
            return
        head = [] if children[0] == ["#F"] else [self._part(item, span) for item in children[0]]
        body = with_local_negation([self._part(item, span) for item in children[1]], self, span)
        parts = [p for p in head if isinstance(p, Atom) or (isinstance(p, Condition) and p.operator == "=")]
        if len(parts) < len(head):
            self.statements.error("bad-head", "a head is atoms and equalities, or #F alone", span)
            return
        named = {term for item in children[1] for term in self.tokens_of(item) if term.type == "VARIABLE"}
        kept = {term for part in body for term in (part.atom if isinstance(part, Negation) else part).terms}
        for variable in variables_of(Atom("", part.terms) for part in parts):
            if variable[1:] in named and variable not in kept:
                message = f"{variable[1:]} is in the head, but in the body only under `not`"
                self.statements.error("unsafe-variable", message, span.narrowed_to(variable))
        self._annotations.note([*parts, *body])
        self.statements.add_rule(parts, body, span, trust_spelling=True)

    def annotation(self, children: list[Any]) -> None:
        name, *items = (child for child in children if child is not None)
        self._annotations.add(name[1:], list(map(self._argument_value, items)), self.span_of(name))

    def _argument_value(self, item: Any) -> str | int | None:
        if not isinstance(item, Token):
            return None
        if item.type == "STRING":
            return self._text(item)
        return int(item) if re.fullmatch("[0-9]{1,8}", item) else None

    def annotated(self, children: list[Any]) -> None:
        if children[-1] is not None:
            self.statement_span(children[-1])
            self.forget_statement()

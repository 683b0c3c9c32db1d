"""The reader of Nemo's rules. A prefix may be declared after its use, so names are resolved at the file's end."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from lark import Token

from wardlog.frontend.diagnostics import Source, Span
from wardlog.frontend.dialects.expressions import Call, ExpressionReader, Operation, Refused
from wardlog.frontend.dialects.foreign import with_local_negation
from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable, variables_of
from wardlog.frontend.parsing.reader import MAX_ERRORS
from wardlog.frontend.parsing.statements import Literal, Negation, Statements
from wardlog.frontend.values.keys import encode, iri_key, literal_key, text_key

from .imports import transfer
from .negation import with_filtered_negation
from .program import NemoProgram
from .values import number_of, typed_key

_TESTS = re.compile(
    "isInteger|isFloat|isDouble|isIri|isNumeric|isNull|isString|contains|strStarts|strEnds|regex|and|or|not|"
    "equality|unequality|numGreater|numGreaterEq|numLess|numLessEq",
    re.IGNORECASE | re.ASCII,
)
"""The built-in functions that can stand in a body as if they were atoms."""


class _Tagged(NamedTuple):
    text: Token
    tag: Token


class _Tuple(NamedTuple):
    opening: Token
    items: list[Any]


class NemoReader(ExpressionReader):
    grammar = Path(__file__).with_name("nemo.lark")
    language = "Nemo"
    space = re.compile(r"(?:\s|%.*|/\*(?:[^*]|\*(?!/))*\*/)*")
    unsupported_syntax = (
        (r'f"', "format string"),
        (r"\{", "map"),
        (r"_:\w+", "blank node \\g<0> in a rule file"),
        (r"@(?:declare|source)\b", "directive \\g<0>"),
    )

    def __init__(self, source: Source, statements: Statements, program: NemoProgram) -> None:
        super().__init__(source, statements)
        self._program = program
        self._base = ""
        self._parameters: dict[str, Any] = {}
        self._later: list[Callable[[], None]] = []

    def read(self) -> None:
        super().read()
        for action in self._later:
            if len(self.statements.errors) < MAX_ERRORS:
                action()

    def function_kind(self, name: str) -> str:
        return "aggregate" if name[0] == "#" else "function"

    def value(self, item: Any) -> Any:
        return self.refused("tuple", item.opening) if isinstance(item, _Tuple) else super().value(item)

    def bracketed(self, children: list[Any]) -> Any:
        if len(children) == 3:
            return children[1]
        return _Tuple(children[0], [self.value(item) for item in children[1:-1:2]])

    def literal(self, children: list[Token]) -> _Tagged:
        return _Tagged(*children)

    def _iri(self, token: Token) -> str:
        if token.type == "PREFIXED":
            return self.expand(token, lambda: self.span_of(token))
        return token[1:-1] if token.type == "IRI" else self._base + token

    def _predicate(self, token: Token) -> str:
        return self.predicate_name(self._iri(token))

    def _given(self, item: Any) -> Any:
        """The value of a parameter, in place of its name."""
        if isinstance(item, Token) and item.type == "GLOBAL":
            if item not in self._parameters:
                message = f"the parameter {item} has no value"
                hint = f"@parameter {item} = ... ."
                self.statements.error("unknown-parameter", message, self.span_of(item), hint)
            return self._parameters.get(item, item)
        return item

    def _term(self, item: Token | _Tagged) -> Term:
        item = self._given(item)
        try:
            if isinstance(item, _Tagged):
                item, tag = item
                if tag.type == "LANGUAGE":
                    return Constant(literal_key(_text(item), language=tag[1:]))
                return Constant(typed_key(_text(item), self._iri(tag)))
            if item.type == "NUMBER":
                return Constant(number_of(item))
        except ValueError as error:
            assert isinstance(item, Token)
            self.statements.error("bad-value", str(error), self.span_of(item))
        if item.type in ("VARIABLE", "EXISTENTIAL"):
            return Variable(item)
        if item.type == "ANONYMOUS":
            return self.anonymous()
        if item.type == "STRING":
            return Constant(text_key(_text(item)))
        return Constant(encode(item == "true") if item in ("true", "false") else iri_key(self._iri(item)))

    def _part(self, item: Any, span: Span) -> Literal:
        if isinstance(item, Operation) and item.operator.type != "NOT":
            return Condition(str(item.operator), tuple(map(self._term, item.operands)))
        call = item.operands[0] if isinstance(item, Operation) else item
        if not isinstance(call, Call):
            self.statements.error("syntax", "expected an atom or a comparison, found a value", span)
            return Condition("=", (Constant("0"), Constant("0")))
        if _TESTS.fullmatch(call.name):
            self.refuse(f"function {call.name}", self.span_of(call.name))
        atom = Atom(self._predicate(call.name), tuple(map(self._term, call.arguments)))
        return atom if call is item else Negation(atom)

    def fact(self, children: list[Any]) -> None:
        self.rule([children[0], None, children[1]])

    def rule(self, children: list[Any]) -> None:
        span = self.statement_span(children[2])
        if self.is_whole():
            self._later.append(partial(self._rule, children[0], children[1], span))

    def _rule(self, heads: list[Any], items: list[Any] | None, span: Span) -> None:
        errors = len(self.statements.errors)
        head = [self._part(item, span) for item in heads]
        body = [self._part(item, span) for item in items or ()]
        atoms = [part for part in head if isinstance(part, Atom)]
        used = {term for part in body for term in (part.atom if isinstance(part, Negation) else part).terms}
        bound = {term for part in body if not isinstance(part, Negation) for term in part.terms}
        if len(atoms) < len(head):
            self.statements.error("bad-head", "a head is one or more atoms", span)
        for variable in sorted(term for term in used if isinstance(term, Variable) and term[0] == "!"):
            self.statements.error("unsafe-variable", f"{variable} may stand only in a head", span)
        for variable in variables_of(atoms):
            name = "_" if variable.is_anonymous else variable
            if items is None:
                self.statements.error("variable-in-fact", f"a fact cannot have the variable {name}", span)
            elif variable[0] == "?" and variable not in bound:
                message, hint = f"{name} is in the head, but has no value", "a value to invent is written !X"
                self.statements.error("unsafe-variable", message, span.narrowed_to(name), hint)
        body = with_filtered_negation(atoms, body, self._program, self, span)
        body = with_local_negation(body, self, span)
        if len(self.statements.errors) == errors:
            self._program.add(atoms, body, span)

    def attribute(self, children: list[Any]) -> None:
        """`name` and `display` only label a rule in Nemo's traces."""
        self.statement_span(children[1])
        self.forget_statement()
        if not isinstance(children[0], Call) or children[0].name not in ("name", "display"):
            self.refuse(f"attribute {getattr(children[0], 'name', '')}", self.span_of(children[1]))

    def prefix(self, children: list[Token]) -> None:
        span, iri = self.statement_span(children[2]), children[1][1:-1]
        if self.prefixes.setdefault(children[0][:-1], iri) != iri:
            self.statements.error("syntax", f"the prefix {children[0]} is declared twice", span)

    def base(self, children: list[Token]) -> None:
        span = self.statement_span(children[1])
        if self._base:
            self.statements.error("syntax", "the base is declared twice", span)
        self._base = children[0][1:-1]

    def parameter(self, children: list[Any]) -> None:
        name, operator, item, stop = children
        span, item = self.statement_span(stop), self.value(item)
        if self.is_whole() and item is not None:
            item = self._given(item)
            if operator != "=" or getattr(item, "type", "") in ("VARIABLE", "EXISTENTIAL", "ANONYMOUS"):
                self.statements.error("syntax", f"expected {name} = a value", span)
            self._parameters[name] = item

    def output(self, children: list[Token]) -> None:
        self.statement_span(children[-1])
        self._later += [partial(self._output, name) for name in children[:-1]]

    def _output(self, name: Token) -> None:
        self.statements.outputs.setdefault(self._predicate(name), self.span_of(name))

    def option(self, children: list[Any]) -> tuple[Token, Any]:
        item = children[2]
        return children[0], item if isinstance(item, _Tuple | Refused) else self.value(item)

    options = ExpressionReader.literals

    def transfer(self, children: list[Any]) -> None:
        directive, name, (kind, *options), conditions, stop = children
        span = self.statement_span(stop)
        if conditions or not isinstance(name, Token):
            self.refused(f"{directive} with variables or conditions", directive)
        if self.is_whole():
            export = directive == "@export"
            self._later.append(partial(self._transfer, export, name, str(kind), options, span))

    def _transfer(
        self, export: bool, name: Token, kind: str, options: list[tuple[Token, Any]], span: Span
    ) -> None:
        settings = {
            str(key): tuple(map(self._setting, item.items))
            if isinstance(item, _Tuple)
            else self._setting(item)
            for key, item in options
        }
        transfer(self._program, export, self._predicate(name), kind, settings, span)

    def _setting(self, item: Any) -> str:
        item = self._given(item)
        token = item.text if isinstance(item, _Tagged) else item
        return _text(token) if token.type == "STRING" else token[1:-1] if token.type == "IRI" else str(token)


def _text(token: Token) -> str:
    """Nemo's strings have no escapes."""
    return token[3:-3] if token.startswith('"""') else token[1:-1]

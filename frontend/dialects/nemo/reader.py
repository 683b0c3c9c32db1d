"""The reader of Nemo's rules. A prefix may be declared after its use, so names are resolved at the file's end."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from lark import Token, UnexpectedInput

from wardlog.frontend.diagnostics import Source, Span
from wardlog.frontend.dialects.foreign import ForeignReader
from wardlog.frontend.model import Constant
from wardlog.frontend.parsing.reader import MAX_ERRORS
from wardlog.frontend.parsing.statements import Statements

from .imports import old_source, transfer
from .program import NemoProgram
from .rules import RuleBuilder
from .syntax import Fault, Item, Node, Tagged, first_token, node, text_of
from .terms import Terms

_FORMAT_PIECE = re.compile(r'(\{\{|\}\}|[^{}]+)|\{((?:[^{}"]|"[^"]*")*)\}')


class NemoReader(ForeignReader):
    grammar = Path(__file__).with_name("nemo.lark")
    language = "Nemo"
    space = re.compile(r"(?:\s|%.*|/\*(?:[^*]|\*(?!/))*\*/)*")
    unsupported_syntax = (
        (r"\{", "map"),
        (r"_:\w+", "blank node \\g<0> in a rule file"),
        (r"@declare\b", "directive \\g<0>"),
    )

    def __init__(self, source: Source, statements: Statements, program: NemoProgram) -> None:
        super().__init__(source, statements)
        self._program = program
        self._terms = Terms(self, program)
        self._undefined: dict[str, Callable[[], None]] = {}
        self._declarations: list[Callable[[], None]] = []
        self._later: list[Callable[[], None]] = []

    def read(self) -> None:
        super().read()
        for action in (*self._declarations, *self._later):
            if len(self.statements.errors) >= MAX_ERRORS:
                return
            try:
                action()
            except Fault as fault:
                if fault.code:
                    self.statements.error(fault.code, fault.message, self.span_of(fault.token), fault.hint)
                else:
                    self.refuse(fault.message, self.span_of(fault.token), fault.hint)

    def embedded(self, children: list[Item]) -> Item:
        return children[0]

    def literal(self, children: list[Token]) -> Tagged:
        return Tagged(*children)

    def call(self, children: list[Any]) -> Node:
        return node(*self.literals(children))

    negation = call

    def infix(self, children: list[Any]) -> Node:
        return node(children[1], children[0], children[2])

    comparison = infix

    def bracketed(self, children: list[Any]) -> Any:
        opening, *items = (child for child in children if child not in (",", ")"))
        return items[0] if len(items) == 1 and "," not in children else node(opening, *items)

    def format_string(self, children: list[Token]) -> Node:
        (token,) = children
        quotes, start = 3 if token.startswith('f"""') else 1, token.start_pos or 0
        parts: list[Item] = []
        for piece in _FORMAT_PIECE.finditer(
            self.source.text, start + 1 + quotes, start + len(token) - quotes
        ):
            if text := piece[1]:
                parts.append(Token("STRING", f'"""{text[0] if text[0] in "{}" else text}"""', piece.start()))
            else:
                parts.append(self.read_embedded(*piece.span(2)))
        return node(token, *parts)

    def fact(self, children: list[Any]) -> None:
        self.rule([children[0], None, children[1]])

    def rule(self, children: list[Any]) -> None:
        self._later.append(partial(self._rule, children[0], children[1], self.statement_span(children[2])))

    def _rule(self, heads: list[Item], items: list[Item] | None, span: Span) -> None:
        RuleBuilder(self, self._terms, self._program, span).add(heads, items)

    def attribute(self, children: list[Any]) -> None:
        """`name` and `display` only label a rule in Nemo's traces."""
        self.statement_span(children[1])
        if children[0].token not in ("name", "display"):
            self.refuse(f"attribute {children[0].token}", self.span_of(children[1]))

    def prefix(self, children: list[Token]) -> None:
        span, iri = self.statement_span(children[2]), children[1][1:-1]
        if self.prefixes.setdefault(children[0][:-1], iri) != iri:
            self.statements.error("syntax", f"the prefix {children[0]} is declared twice", span)

    def base(self, children: list[Token]) -> None:
        span = self.statement_span(children[1])
        if self._terms.base:
            self.statements.error("syntax", "the base is declared twice", span)
        self._terms.base = children[0][1:-1]

    def parameter(self, children: list[Any]) -> None:
        span, name = self.statement_span(children[-1]), children[0]
        if name in self._undefined:
            self.statements.error("syntax", f"the parameter {name} is declared twice", span)
        self._undefined[name] = partial(self._parameter, *children[:-1])
        self._declarations.append(partial(self._define, name))

    def _define(self, name: Token) -> None:
        if define := self._undefined.pop(name, None):
            try:
                define()
            except RecursionError:
                raise Fault(name, "too many parameters wait for later ones", "too-large") from None

    def _parameter(self, name: Token, operator: Token | None, item: Item | None) -> None:
        if operator not in ("=", None):
            raise Fault(name, f"expected {name} = a value", "syntax")
        self.statements.used_parameters.add(name[1:])
        if (given := self.statements.parameters.get(name[1:])) is not None:
            self._terms.values[name] = self._given(name, given)
        elif item is not None:
            for used in _parameters_in(item):  # It may be declared further down.
                self._define(used)
            self._terms.values[name] = self._constant(item)

    def _given(self, name: Token, text: str) -> Constant:
        """As on Nemo's command line, the text is a value as the rules would write it."""
        reader = NemoReader(Source(name, text), Statements(), self._program)
        reader.prefixes = self.prefixes
        try:
            value = reader._constant(reader.read_embedded(0, len(text)))
        except (Fault, UnexpectedInput):
            value = None
        if value is None or reader.statements.errors:
            hint = f"""write it as in the rules; a string needs its quotes: --param '{name[1:]}="text"'"""
            raise Fault(name, f"{text[:40]!r}, given for {name}, is no value", "bad-value", hint)
        return value

    def _constant(self, item: Item) -> Constant:
        value = self._terms.expression(item)
        if not isinstance(value, Constant):
            raise Fault(item, "expected a value, but this has none", "syntax")
        return value

    def output(self, children: list[Token]) -> None:
        self.statement_span(children[-1])
        self._later += [partial(self._output, name) for name in children[:-1]]

    def _predicate(self, token: Token) -> str:
        return self.predicate_name(self._terms.iri(token))

    def _output(self, name: Token) -> None:
        self.statements.outputs.setdefault(self._predicate(name), self.span_of(name))

    def option(self, children: list[Any]) -> tuple[Token, Item]:
        return children[0], children[2]

    options = ForeignReader.literals

    def transfer(self, children: list[Any]) -> None:
        directive, name, (kind, *options), conditions, stop = children
        span = self.statement_span(stop)
        self._later.append(partial(self._transfer, directive, name, kind, options, conditions or [], span))

    def _transfer(
        self,
        directive: Token,
        name: Item,
        kind: Token,
        options: list[tuple[Token, Item]],
        conditions: list[Item],
        span: Span,
    ) -> None:
        if not isinstance(name, Token) or not all(map(_is_assignment, conditions)):
            raise Fault(directive, f"{directive} with variables or conditions")
        parameters = dict(self._terms.values)
        try:
            for variable, value in (item.parts for item in conditions if isinstance(item, Node)):
                if variable in self._terms.values:
                    raise Fault(directive, f"{directive} with variables or conditions")
                self._terms.values[str(variable)] = self._constant(value)
            settings = {
                str(key): tuple(map(self._setting, item.parts))
                if isinstance(item, Node) and item.token == "("
                else self._setting(item)
                for key, item in options
            }
        finally:
            self._terms.values = parameters
        transfer(self._program, directive == "@export", self._predicate(name), str(kind), settings, span)

    def _setting(self, item: Item) -> str:
        if isinstance(item, Token) and item.type in ("NAME", "STRING"):  # The base does not apply.
            return text_of(item) if item.type == "STRING" else str(item)
        from wardlog.frontend.values.nemo.conversions import lexical_form

        return lexical_form(self._constant(item))

    def old_source(self, children: list[Any]) -> None:
        name, *columns, loader, resource, stop = self.literals(children)
        self._later.append(
            partial(self._old_source, name, columns, loader, resource, self.statement_span(stop))
        )

    def _old_source(
        self, name: Token, columns: list[Token], loader: Token, resource: Item, span: Span
    ) -> None:
        old_source(self._program, self._predicate(name), columns, loader, self._setting(resource), span)

    def first_argument(self, children: list[Item]) -> Item:
        return children[0]


def _parameters_in(item: Item) -> Iterator[Token]:
    pending = [item]
    while pending:
        if isinstance(part := pending.pop(), Node):
            pending += part.parts
        elif isinstance(part, Token) and part.type == "GLOBAL":
            yield part


def _is_assignment(item: Item) -> bool:
    return isinstance(item, Node) and item.token == "=" and first_token(item.parts[0]).type == "VARIABLE"

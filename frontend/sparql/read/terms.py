"""The parser's cursor, and the grammar of RDF terms."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import TypeVar

from wardlog.frontend.diagnostics import ProgramError, Source, nearest_name_hint, program_error
from wardlog.frontend.model import Constant, Variable
from wardlog.frontend.sparql.algebra import Node
from wardlog.frontend.sparql.iris import has_illegal_character, resolve
from wardlog.frontend.values.keys import iri_key, literal_key
from wardlog.frontend.values.types import XSD

from .tokens import Token, syntax_error, tokens

_Item = TypeVar("_Item")
NUMBERS = ("integer", "decimal", "double")
IRIS = ("iri", "name")
CONSTANTS = (*IRIS, *NUMBERS, "string", "TRUE", "FALSE")


class TermReader:
    def __init__(self, source: Source, base: str | None) -> None:
        self.base = base
        self.prefixes: dict[str, str] = {}
        self._tokens = tokens(source)
        self._position = 0
        self._numbers = count(1)

    @property
    def next(self) -> Token:
        return self._tokens[self._position]

    def at(self, *kinds: str) -> bool:
        return self.next.kind in kinds

    def at_pair(self, first: str, second: str) -> bool:
        return self.at(first) and self._tokens[self._position + 1].kind == second

    def advance(self) -> Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def take(self, *kinds: str) -> Token | None:
        return self.advance() if self.at(*kinds) else None

    def expect(self, kind: str, wanted: str | None = None) -> Token:
        if not self.at(kind):
            raise self.unexpected(wanted or kind)
        return self.advance()

    def separated(self, mark: str, read: Callable[[], _Item]) -> tuple[_Item, ...]:
        """One or more items, with `mark` between them."""
        items = [read()]
        while self.take(mark):
            items.append(read())
        return tuple(items)

    def unexpected(self, wanted: str, hint: str | None = None) -> ProgramError:
        found = "the end of the query" if self.at("end") else self.next.span.text[:40]
        if self.at("<"):
            hint = "an IRI ends with > and holds no space"
        elif self.at("iri") and "&&" in self.next.text:
            hint = "from < to > this reads as an IRI; for a comparison, put a space after <"
        return syntax_error(f"expected {wanted}, but found {found}", self.next.span, hint)

    def fresh(self, role: str) -> Variable:
        return Variable(f"?{role}#{next(self._numbers)}")

    def variable(self) -> Variable:
        return Variable("?" + self.expect("variable", "a variable").text[1:])

    def full_iri(self) -> str:
        token = self.expect("iri", "an IRI in angle brackets")
        if has_illegal_character(token.text[1:-1]):
            raise syntax_error("an escape puts a character in this IRI that no IRI may hold", token.span)
        return resolve(token.text[1:-1], self.base)

    def _iri_text(self) -> str:
        if self.at("iri"):
            return self.full_iri()
        token = self.expect("name", "an IRI")
        prefix, _, local = token.text.partition(":")
        if prefix not in self.prefixes:
            hint = nearest_name_hint(prefix, self.prefixes) or f"start the query with PREFIX {prefix}: <...>"
            raise program_error("unknown-prefix", f"the prefix {prefix}: is not declared", token.span, hint)
        return self.prefixes[prefix] + local

    def iri(self) -> Constant:
        return Constant(iri_key(self._iri_text()))

    def string(self) -> str:
        token = self.expect("string", "a string")
        quotes = 3 if token.span.text[:3] in ('"""', "'''") else 1
        return token.text[quotes:-quotes]

    def constant(self, wanted: str = "an IRI or a literal") -> Constant:
        if self.at(*IRIS):
            return self.iri()
        if token := self.take(*NUMBERS):
            return Constant(literal_key(token.text, XSD + token.kind))
        if token := self.take("TRUE", "FALSE"):
            return Constant(literal_key(token.text.lower(), XSD + "boolean"))
        if not self.at("string"):
            raise self.unexpected(wanted)
        text = self.string()
        if token := self.take("language"):
            return Constant(literal_key(text, language=token.text[1:]))
        return Constant(literal_key(text, self._iri_text() if self.take("^^") else None))

    def variable_or_iri(self) -> Node:
        if not self.at("variable", *IRIS):
            raise self.unexpected("a variable or an IRI")
        return self.variable() if self.at("variable") else self.iri()

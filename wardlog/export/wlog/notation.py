"""The text of values, rules and `@input`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from itertools import islice

from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Aggregate, Apply, Atom, Term, Variable, term_text
from wardlog.frontend.parsing.plain_facts import IRI
from wardlog.frontend.parsing.statements import Literal, Negation
from wardlog.frontend.values import types
from wardlog.frontend.values.functions import TEXT_TESTS
from wardlog.frontend.values.keys import decode, encode, source_text
from wardlog.frontend.values.types import XSD, quoted
from wardlog.frontend.wlog.input_options import OPTIONS

from .clauses import Clause
from .names import WORD

is_plain_iri = re.compile(IRI).fullmatch

_LINE = 100
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2}
_KEYWORDS = ("exists", "false", *TEXT_TESTS)
_NEGATIONS: dict[Term | str, str] = {encode(True): "", encode(False): "not "}
_is_local_name = re.compile(r"\w+(?:[-.]\w+)*").fullmatch


class Notation:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = {
            prefix: iri
            for prefix, iri in {"xsd": XSD, **prefixes}.items()
            if re.fullmatch(f"(?!_$|exists)(?:{WORD})?", prefix) and is_plain_iri(f"<{iri}>")
        }
        self._used: set[str] = set()
        self.name, self.value = cache(self._name), cache(self._value)

    def declarations(self) -> list[str]:
        """Of the prefixes that have been written so far."""
        return [f"@prefix {name}: <{iri}> ." for name, iri in self._prefixes.items() if name in self._used]

    def _name(self, name: str) -> str:
        if name[0] != "<":
            return name
        for prefix, iri in sorted(self._prefixes.items(), key=lambda item: -len(item[1])):
            if name.startswith(iri, 1) and _is_local_name(local := name[1 + len(iri) : -1]):
                self._used.add(prefix)
                return f"{prefix}:{local}"
        return name

    def _value(self, key: str) -> str:
        value = decode(key) if key[0] in "<^" else None
        if isinstance(value, types.IRI):
            return self.name(str(value))
        if isinstance(value, types.Literal):
            return f"{quoted(value.text)}^^{self.name(f'<{value.datatype}>')}"
        return quoted(key) if key in _KEYWORDS else source_text(key)

    def term(self, term: Term, binding: int = 0) -> str:
        """In brackets, if its operator binds less tightly than that."""
        if isinstance(term, Apply) and (own := _BINDING.get(term.name)):
            left, right = term.arguments
            text = f"{self.term(left, own)} {term.name} {self.term(right, own + 1)}"
            return f"({text})" if own < binding else text
        if isinstance(term, Apply | Aggregate):
            return f"{term.name}({', '.join(map(self._operand, term.arguments))})"
        return term_text(term) if isinstance(term, Variable) else self.value(str(term))

    def _operand(self, term: Term) -> str:
        """Where a function takes text, a bare word would look like a name."""
        text = self.term(term)
        return quoted(text) if text.isidentifier() and text != "_" else text

    def literal(self, part: Literal) -> str:
        if isinstance(part, Negation):
            return f"not {self.literal(part.atom)}"
        if isinstance(part, Atom):
            return f"{self.name(part.predicate)}({', '.join(map(self.term, part.terms))})"
        test, outcome = part.terms[0], part.terms[-1]
        if (
            part.operator == "="
            and isinstance(test, Apply)
            and test.name in TEXT_TESTS
            and outcome in _NEGATIONS
        ):
            return _NEGATIONS[outcome] + f" {test.name} ".join(map(self._operand, test.arguments))
        return f" {part.operator} ".join(map(self.term, part.terms))

    def fact(self, predicate: str, row: tuple[str, ...]) -> str:
        return f"{self.name(predicate)}({', '.join(map(self.value, row))}) ."

    def clause(self, clause: Clause, *, is_query: bool) -> str:
        parts = map(self.literal, clause.head)
        head = (
            " | ".join(", ".join(islice(parts, n)) for n in clause.branches or [len(clause.head)]) or "false"
        )
        if named := [variable for variable in clause.existentials if not variable.is_anonymous]:
            # The list would run on into a head that starts like a variable.
            end = ":" if re.match(r"[?A-Z]", head) else ""
            head = f"exists {', '.join(named)}{end} {head}"
        if not clause.body:
            return f"{head} ."
        head += " <-" if is_query else " :-"
        body = list(map(self.literal, clause.body))
        line = f"{head} {', '.join(body)} ."
        return line if len(line) <= _LINE else f"{head}\n    " + ",\n    ".join(body) + " ."

    def input(self, spec: InputSpec) -> str:
        """A URL shows no password."""
        items = [] if spec.path is None else [quoted(str(spec.path))]
        for option in OPTIONS:
            if (value := getattr(spec, option)) is not None:
                items.append(f"{option}={_setting(value, is_word=option in ('types', 'missing', 'dates'))}")
        return f"@input {self.name(spec.predicate)}({', '.join(items)}) ."


def _setting(value: object, *, is_word: bool) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(_setting(item, is_word=is_word) for item in value)}]"
    return quoted(value) if isinstance(value, str) and not is_word else str(value).lower()

"""The reader of DLGP, the format of Graal and InteGraal."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lark import Token

from wardlog.frontend.diagnostics import Source, Span, warning
from wardlog.frontend.model import Atom, Condition, Constant, Term, Variable, variables_in, variables_of
from wardlog.frontend.parsing.plain_facts import IRI, NUMBER, PREFIXED, STRING, PlainFacts, fact_pattern
from wardlog.frontend.parsing.statements import Statements
from wardlog.frontend.sparql.iris import is_absolute
from wardlog.frontend.values.keys import iri_key, literal_key, text_key
from wardlog.frontend.values.types import XSD

from .foreign import ForeignReader


class DlgpReader(ForeignReader):
    """Without `@base`, `ann` and `<ann>` are the text ann, so they meet the same word in CSV and `.wlog`."""

    grammar = Path(__file__).with_name("dlgp.lark")
    language = "DLGP"
    plain_fact = fact_pattern(
        rf"[a-z]\w*+|{PREFIXED}|{IRI}", rf"{STRING}|{IRI}|{PREFIXED}|[a-z]\w*+|{NUMBER}"
    )
    unsupported_syntax = (
        (r"@(?:import|computed|view|patterns)\b", "directive \\g<0>"),
        (r"(?<!\w)-(?=[\w<(:])|(?<=\bnot )\S", "negation"),
        (r"[<>!]=|[<>](?=\s)", "comparison `\\g<0>`"),
        (r"\(", "function term"),
        (r"[;|]|\[(?=\()", "disjunction"),
        (r"\$\w*", "pattern \\g<0>"),
    )

    def __init__(self, source: Source, statements: Statements) -> None:
        super().__init__(source, statements)
        self._base: str | None = None
        self._top: str | None = None
        self._argument_lists: dict[str, tuple[Term, ...]] = {}
        self._unique_names = False
        self._equality: Span | None = None
        self._names: set[str] = set()
        self._strings: dict[str, Token] = {}
        self._unlabelled: list[tuple[tuple[Term, ...], list[Atom | Condition], Span]] = []

    def read(self) -> None:
        super().read()
        outputs = self.statements.outputs
        number = 0
        for query in self._unlabelled:  # Named last, so that no label can claim the same name.
            while f"query{(number := number + 1)}" in outputs:
                pass
            self.statements.add_labelled_query(f"query{number}", *query)
        if self._equality and not self._unique_names:
            message = "two different constants are never equal here: equating them is an inconsistency"
            self._warn("unique-names", message, self._equality, "@una says that this is meant")
        if text := next((text for text in self._strings if text in self._names), None):
            message = f'the name {text} and the string "{text}" are one value here, but two in DLGP'
            self._warn("name-is-text", message, self.span_of(self._strings[text]), "@base keeps them apart")

    def _warn(self, code: str, message: str, span: Span, hint: str) -> None:
        self.statements.warnings.append(warning(code, message, span, hint))

    def _text(self, token: Token) -> str:
        return self.string(token.update(value=token[2:-2]) if token[:3] in ('"""', "'''") else token)

    def _reference(self, token: Token) -> str:
        return self.string(token) if "\\" in token else token[1:-1]

    def _resolve(self, reference: str) -> str:
        if self._base is None or is_absolute(reference):
            return reference
        return self._base + reference

    def _identifier(self, token: Token) -> str:
        if token.type == "PREFIXED":
            return self.expand(token.replace("\\", ""), lambda: self.span_of(token))
        return self._resolve(self._reference(token) if token.type == "IRI" else str(token))

    def _term(self, item: Token | Constant) -> Term:
        if not isinstance(item, Token):
            return item
        if item.type == "VARIABLE":
            return self.anonymous() if item == "_" else Variable("?" + item)
        if item.type == "STRING":
            text = self._text(item)
            self._strings.setdefault(text, item)
            return Constant(text_key(text))
        if item.type == "NUMBER":
            datatype = "double" if "e" in item.lower() else "decimal" if "." in item else "integer"
            return Constant(literal_key(str(item), XSD + datatype))
        if item.type == "WORD" and item in ("true", "false"):
            return Constant(literal_key(str(item), XSD + "boolean"))
        identifier = self._identifier(item)
        if is_absolute(identifier):
            return Constant(iri_key(identifier))
        self._names.add(identifier)
        return Constant(text_key(identifier))

    def _token(self, text: str) -> Token:
        """Of a plain fact. It gets the place of the first fact of the run, from which `span_of` finds its own."""
        kinds = {'"': "STRING", "<": "IRI"}
        kind = kinds.get(text[0]) or (
            "PREFIXED" if ":" in text else "WORD" if text[0].isalpha() else "NUMBER"
        )
        return Token(kind, text, self._position)

    def span_of(self, token: Token) -> Span:
        start = max(token.start_pos or 0, self.source.text.find(token, token.start_pos))
        return Span(self.source, start, start + len(token))

    def plain_key(self, value: str) -> str:
        return str(self._term(self._token(value)))

    def add_plain_facts(self, facts: PlainFacts) -> None:
        name = self._predicate(self._identifier(self._token(facts.name)), len(facts.rows[0]))
        super().add_plain_facts(facts._replace(name=name))

    def _predicate(self, identifier: str, arity: int) -> str:
        name = self.predicate_name(identifier)
        self.statements.overloadable.add((name, arity))
        return name

    def literal(self, children: list[Token]) -> Constant:
        text, tag = self._text(children[0]), children[1]
        if tag.type == "LANGUAGE":
            return Constant(literal_key(text, language=tag[1:]))
        return Constant(literal_key(text, datatype=self._identifier(tag)))

    def terms(self, children: list[Any]) -> tuple[Term, ...]:
        return tuple(map(self._term, children))

    def atom(self, children: list[Any]) -> Atom:
        terms = children[1] or ()
        return Atom(self._predicate(self._identifier(children[0]), len(terms)), terms)

    def plain_atom(self, children: list[Token]) -> Atom:
        reference, _, arguments = children[0][1:-1].partition(">(")
        if arguments not in self._argument_lists:
            names = arguments.split(",")
            self._argument_lists[arguments] = tuple(Variable("?" + name.strip()) for name in names)
        terms = self._argument_lists[arguments]
        return Atom(self._predicate(self._resolve(reference), len(terms)), terms)

    def equality(self, children: list[Any]) -> Condition:
        return Condition("=", self.terms(children))

    def _body(self, literals: list[Atom | Condition] | None, span: Span) -> list[Atom | Condition]:
        """Everything is `@top`, so such an atom says nothing about a term that another atom binds."""
        if literals is None or self._top is None:
            return literals or []
        rest = [part for part in literals if part[0] != self._top or len(part.terms) != 1]
        atoms = [part for part in literals if isinstance(part, Atom)]
        if set(variables_of(atoms)) - set(variables_of(part for part in rest if isinstance(part, Atom))):
            feature = f"@top predicate {self._top}, as the only atom that binds a variable,"
            self.refuse(feature, span, "bind it by another atom too")
            return literals
        return rest

    def facts(self, children: list[Any]) -> None:
        span = self.statement_span(children[2])
        parts = children[1]
        if all(isinstance(part, Atom) for part in parts) and not variables_of(parts):
            for atom in parts:
                self.statements.add_fact(atom, span)
        else:
            self._add_rule(parts, [], span)

    def _add_rule(self, head: list[Atom | Condition], body: list[Atom | Condition], span: Span) -> None:
        for part in head:
            if isinstance(part, Condition):
                self._equality = self._equality or span
                if not all(any(v in other.terms for other in body) for v in variables_in(part.terms)):
                    hint = "write the other term in its place"
                    self.refuse("equality on an existential variable", span, hint)
                    return
                if not self._unique_names and len({t for t in part.terms if isinstance(t, Constant)}) == 2:
                    hint = "use one name; with @una, this is an inconsistency"
                    self.refuse("equality of two names", span, hint)
        self.statements.add_rule(head, body, span, trust_spelling=True)

    def rule(self, children: list[Any]) -> None:
        span = self.statement_span(children[3])
        self._add_rule(children[1], self._body(children[2], span), span)

    def constraint(self, children: list[Any]) -> None:
        span = self.statement_span(children[2])
        self.statements.add_rule([], self._body(children[1], span), span)

    def query(self, children: list[Any]) -> None:
        label, terms, body, stop = children
        span = self.statement_span(stop)
        query = (terms or (), self._body(body, span), span)
        if label and (name := label[1:-1].strip()):
            self.statements.add_labelled_query(name, *query)
        else:
            self._unlabelled.append(query)

    def prefix(self, children: list[Any]) -> None:
        self.statement_span(children[2] or children[1])
        self.prefixes[children[0][:-1]] = self._resolve(self._reference(children[1]))

    def base(self, children: list[Any]) -> None:
        self.statement_span(children[1] or children[0])
        self._base = self._resolve(self._reference(children[0]))

    def top(self, children: list[Any]) -> None:
        self.statement_span(children[1] or children[0])
        self._top = self.predicate_name(self._identifier(children[0]))

    def marker(self, children: list[Any]) -> None:
        """Sections only organise a file, and `@una` asks for what always holds here."""
        self.statement_span(children[1] or children[0])
        self._unique_names |= children[0] == "@una"

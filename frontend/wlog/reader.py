"""The reader of `.wlog` files, and of ChaseBench's `.txt` files."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from lark import Token

from wardlog.frontend.diagnostics import Source, Span, warning
from wardlog.frontend.libraries import libraries
from wardlog.frontend.model import (
    Atom,
    Condition,
    Constant,
    Term,
    Variable,
    term_text,
    variables_in,
    variables_of,
)
from wardlog.frontend.parsing.formulas import MAX_NESTING, Call, Expression, Extractor, call
from wardlog.frontend.parsing.hints import choice_hint
from wardlog.frontend.parsing.plain_facts import (
    IRI,
    NUMBER,
    OWN_KEY,
    PREFIXED,
    STRING,
    PlainFacts,
    fact_pattern,
)
from wardlog.frontend.parsing.reader import Reader
from wardlog.frontend.parsing.statements import Literal, Negation, Statements
from wardlog.frontend.values.keys import cell_key, encode, iri_key, literal_key, text_key

from .input_options import input_spec

_Branch: TypeAlias = tuple[Token | None, list[Literal]]
"""Its `exists`, and its parts."""

_FALSE = Atom("false", ())
_DATE_LIKE = re.compile(
    r"""
    "(?:[^"\\\n]|\\.)*" | %.* | (?<![\w)])<[^\s<>"]*> | \?\w+ | (?:[^\W\d]|:\w)\w*(?:[-.]\w+)*
    | (?P<date> (?<![\w.]) \d{4,}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])
        | (?<![\w.:/]) (?<![\w)]-) (?: \d{4}([-/])\d\d?\2\d\d? | \d\d?([-/])\d\d?\3\d{4} )
    ) (?!\.?\d)
    """,
    re.VERBOSE,
)
"""Passes over strings, comments, IRIs and names, and finds what looks like a date."""
_DAY = "[0-9]{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01])"
_ON_NUMBERS = ("mod", "abs", "floor", "ceil", "round")


class WlogReader(Reader):
    grammar = Path(__file__).with_name("wlog.lark")
    plain_fact = fact_pattern(
        rf"(?!(?:not|exists|false)\b)[a-zA-Z]\w*+|{PREFIXED}|{IRI}",
        rf"{STRING}|{IRI}|{PREFIXED}|[a-z]\w*+(?:-\w++)*+|{_DAY}|{NUMBER}",
        OWN_KEY,
    )

    def __init__(
        self, source: Source, statements: Statements, include: Callable[[str, Span], None], chasebench: bool
    ) -> None:
        super().__init__(source, statements)
        self._include = include
        self._chasebench = chasebench
        self._words: dict[str, Term] = {}
        self._capitalised: dict[str, None] = {}
        self._hyphenated: list[str] = []
        self._dates: dict[int, str] = {}
        """The statement's unquoted dates that are read as text, by where they start."""
        self._saw_question_mark = False
        self._extractor = Extractor(statements.formulas)

    def forget_statement(self) -> None:
        self._capitalised, self._hyphenated, self._saw_question_mark = {}, [], False
        self._dates = {}
        self._extractor.atoms, self._extractor.faults = [], []

    def hint(self, position: int) -> str | None:
        return choice_hint(self.source.text, self._position, position) or super().hint(position)

    def _word(self, word: str) -> Term:
        if word[0] == "?":
            self._saw_question_mark = True
            return Variable(word)
        if word == "_":
            return self.anonymous()
        if word[0].isupper() or word[0] == "_":
            if "-" not in word:
                self._capitalised[word] = None
                # Told apart from ?X until the statement ends and its style is known.
                return Variable("??" + word)
            self._hyphenated.append(word)
        if word not in self._words:
            self._words[word] = Constant(cell_key(word))
        return self._words[word]

    def _plain_iri(self, text: str) -> str:
        return text[1:-1] if text[0] == "<" else self.expand(text, lambda: self.next_mention(text))

    def plain_key(self, value: str) -> str:
        if value[0] == '"':
            return text_key(value[1:-1])
        if value[0] == "<" or ":" in value:
            return iri_key(self._plain_iri(value))
        return value if value[0].isalpha() else cell_key(value)

    def add_plain_facts(self, facts: PlainFacts) -> None:
        is_iri = facts.name[0] == "<" or ":" in facts.name
        super().add_plain_facts(facts._replace(name=f"<{self._plain_iri(facts.name)}>") if is_iri else facts)

    def _iri(self, token: Token) -> str:
        return token[1:-1] if token.type == "IRI" else self.expand(token, lambda: self.span_of(token))

    def _expression(self, item: Token | Atom | Expression) -> Expression:
        if isinstance(item, Atom):
            return call(*item)
        if not isinstance(item, Token):
            return item
        if item.type in ("IRI", "PREFIXED"):
            return Constant(iri_key(self._iri(item)))
        if item.type == "STRING":
            return Constant(text_key(self.string(item)))
        if item.type == "NUMBER" and "e" in item.lower():
            return Constant(encode(Decimal(item)))
        if item.type == "DATE":
            self._dates[item.start_pos or 0] = str(item)
        return Constant(item) if item.type == "BLANK" else self._word(str(item))

    def _name(self, token: Token) -> str:
        return str(token) if token.type == "WORD" else f"<{self._iri(token)}>"

    def literal(self, children: list[Token]) -> Constant:
        text, tag = self.string(children[0]), children[1]
        if tag.type == "LANGUAGE":
            return Constant(literal_key(text, language=tag[1:]))
        return Constant(literal_key(text, datatype=self._iri(tag)))

    def arguments(self, children: list[Any]) -> tuple[Expression, ...]:
        return tuple(map(self._expression, children))

    def call(self, children: list[Any]) -> Call:
        return call(self._name(children[0]), children[1] or ())

    def operation(self, children: list[Any]) -> Call:
        return call(str(children[1]), self.arguments(children[::2]))

    def signed(self, children: list[Any]) -> Call:
        return self.operation([Constant("0"), *children])

    def _atom_of(self, item: Token | Call | Atom) -> Atom:
        if isinstance(item, Call):
            if item.depth > MAX_NESTING:
                self._extractor.term(item)
            return Atom(item.name, tuple(map(self._extractor.term, item.arguments)))
        return Atom(self._name(item), ()) if isinstance(item, Token) else item

    def plain_atom(self, children: list[Token]) -> Atom:
        name, _, arguments = children[0][:-1].replace(" ", "").partition("(")
        return Atom(name, tuple(map(self._word, arguments.split(","))))

    def negation(self, children: list[Any]) -> Negation:
        return Negation(self._atom_of(children[0]))

    def comparison(self, children: list[Any]) -> Condition:
        return Condition(str(children[1]), tuple(map(self._extractor.term, self.arguments(children[::2]))))

    def text_test(self, children: list[Any], outcome: bool = True) -> Condition:
        if children[1] == "matches" and getattr(children[2], "type", None) == "STRING":
            try:
                re.compile(self.string(children[2]))
            except (re.error, OverflowError, RecursionError) as error:
                self.statements.error(
                    "bad-pattern", f"this is no regular expression: {error}", self.span_of(children[2])
                )
        return Condition("=", (self._extractor.term(self.operation(children)), Constant(encode(outcome))))

    def failed_text_test(self, children: list[Any]) -> Condition:
        return self.text_test(children, outcome=False)

    def literals(self, children: list[Any]) -> list[Literal]:
        return [self._atom_of(item) if isinstance(item, Token | Call) else item for item in children]

    def _check_dates(self, atoms: list[Atom], span: Span) -> None:
        calls = [self.statements.formulas[atom.predicate].expression for atom in atoms]
        for outer in calls:
            calls += [inner for inner in outer.arguments if isinstance(inner, Call)]
        numeric = {argument: c.name for c in calls if c.name in _ON_NUMBERS for argument in c.arguments}
        for match in _DATE_LIKE.finditer(span.text):
            date, start = match["date"], span.start + match.start()
            if date and start not in self._dates:
                message = f"{date} looks like a date, but is read as arithmetic"
            elif date and (function := numeric.get(self._word(self._dates[start]))):
                message = f"{date} is read as a date, which is text, so {function} has no value"
            else:
                continue
            hint = f'a date stands alone, as 2024-01-31; write text as "{date}", and arithmetic with spaces'
            place = Span(span.source, start, start + len(date))
            self.statements.warnings.append(warning("date-like", message, place, hint))

    def _check_constant_expressions(self, atoms: list[Atom], span: Span, *, in_fact: bool) -> None:
        from wardlog.frontend.parsing.computations import lacks_a_value

        formulas = [self.statements.formulas[atom.predicate] for atom in atoms if len(atom.terms) == 1]
        if any(not formula.is_aggregate and lacks_a_value(formula.expression) for formula in formulas):
            hint = (
                "arithmetic takes numbers, and 007 or a date is text; put quotes around what is meant as text"
            )
            if in_fact:
                self.statements.error("no-value", "an expression in this fact has no value", span, hint)
            else:
                message = "an expression in this rule has no value, so the rule never matches"
                self.statements.warnings.append(warning("never-applies", message, span, hint))

    def _finish(self, span: Span, head: list[Literal], body: list[Literal]) -> list[list[Literal]]:
        """The head and the body, which gains an atom for each computed value."""
        extractor = self._extractor
        if not extractor.atoms:
            return self._settle_words(span, head, body)
        self._extractor = Extractor(self.statements.formulas)
        for code, message, word, hint in extractor.faults:
            self.statements.error(code, message, span.narrowed_to(word) if word else span, hint)
        if not extractor.faults:
            self._check_dates(extractor.atoms, span)
            self._check_constant_expressions(extractor.atoms, span, in_fact=not body)
        # What the body uses, directly or through other computed values, cannot be an aggregate.
        tested = {term for part in body for term in (part.atom if isinstance(part, Negation) else part).terms}
        for atom in reversed(extractor.atoms):
            if atom.terms[-1] in tested:
                tested.update(atom.terms)
                if (formula := self.statements.formulas[atom.predicate]).is_aggregate:
                    name = formula.expression.name
                    hint = f"as in: total(?Key, {name}(?Value)) :- item(?Key, ?Value) ."
                    self.statements.error(
                        "bad-call", f"{name} stands only in a head", span.narrowed_to(name), hint
                    )
        formulas = self.statements.formulas
        shown = {term for part in head if isinstance(part, Atom) for term in part.terms}
        for atom in reversed(extractor.atoms):
            if atom.terms[-1] in shown and not formulas[atom.predicate].is_aggregate:
                shown.update(atom.terms)
        if any(isinstance(term, Variable) for term in shown & tested):
            formulas.update(
                {a.predicate: formulas[a.predicate]._replace(is_grouped=True) for a in extractor.atoms}
            )
        return self._settle_words(span, head, [*body, *extractor.atoms])

    def _settle_words(self, span: Span, *parts: list[Literal]) -> list[list[Literal]]:
        """Decides what the capitalised words of the finished statement are."""
        words, mixed = self._capitalised, self._saw_question_mark
        for word in self._hyphenated:
            if word.split("-")[0] in words:
                hint = f'to subtract, put spaces around the minus; for text, write "{word}"'
                self.statements.error(
                    "syntax", f"{word} starts with a variable", span.narrowed_to(word), hint
                )
        self.forget_statement()
        if not words:
            return list(parts)
        constants = mixed and self._chasebench
        if mixed:
            word = next(iter(words))
            message = f"this rule mixes ?variables with capitalised words: {word} is read as a "
            message += "constant, as ChaseBench means it" if constants else "variable"
            hint = f'write ?{word} for a variable, or "{word}" for a constant'
            self.statements.warnings.append(warning("mixed-variables", message, span.narrowed_to(word), hint))
        meanings: dict[Term, Term] = {
            Variable("??" + word): Constant(text_key(word)) if constants else Variable("?" + word)
            for word in words
        }
        return [
            [
                Negation(part.atom.substituted(meanings))
                if isinstance(part, Negation)
                else part.substituted(meanings)
                for part in literals
            ]
            for literals in parts
        ]

    def facts(self, children: list[Any]) -> None:
        span = self.statement_span(children[1])
        parts, computed = self._finish(span, children[0], [])
        if computed and all(isinstance(part, Atom) for part in parts):
            self.statements.add_rule(
                [part for part in parts if isinstance(part, Atom)], computed, span, existentials=()
            )
            return
        for part in parts:
            if not isinstance(part, Atom) or part == _FALSE:
                self.statements.error("bad-head", "only an atom can be a fact", span)
            elif variables := variables_of([part]):
                self._variable_in_fact(variables[0], span)
            else:
                self.statements.add_fact(part, span)

    def _variable_in_fact(self, variable: Variable, span: Span) -> None:
        name = term_text(variable)
        hint = f'a capitalised word is a variable; for text write "{name.removeprefix("?")}"'
        message = f"a fact cannot have the variable {name}"
        self.statements.error("variable-in-fact", message, span.narrowed_to(name), hint)

    def branches(self, children: list[Any]) -> list[_Branch]:
        return list(zip(children[::2], children[1::2], strict=True))

    def choice(self, children: list[Any]) -> None:
        first, others, stop = children
        self._rule([(None, first), *others], [], stop)

    def forward(self, children: list[Any]) -> None:
        body, exists, head, others, stop = children
        self._rule([(exists, head), *(others or ())], body, stop)

    def backward(self, children: list[Any]) -> None:
        exists, head, others, body, stop = children
        self._rule([(exists, head), *(others or ())], body, stop)

    def headless(self, children: list[Any]) -> None:
        self._rule([(None, [_FALSE])], *children)

    def _rule(self, branches: list[_Branch], body: list[Literal], stop: Token) -> None:
        span, is_fact = self.statement_span(stop), not body
        head, body = self._finish(span, [part for _, branch in branches for part in branch], body)
        names = [name for exists, _ in branches if exists for name in re.findall(r"\w+", exists)[1:]]
        declared = [Variable("?" + name) for name in names] or None
        parts = [p for p in head if isinstance(p, Atom) or (isinstance(p, Condition) and p.operator == "=")]
        if len(parts) < len(head) or (_FALSE in head and len(head) > 1):
            hint = "to forbid something, move it to the body and write false as the head"
            self.statements.error("bad-head", "a head is atoms and equalities, or false alone", span, hint)
        elif len(branches) > 1:
            unbound = [v for v in variables_in(t for part in parts for t in part.terms) if "Value#" not in v]
            if any(map(self._is_aggregate, body)):
                hint = "take the aggregate in a rule of its own, and choose from its result"
                self.statements.error(
                    "unsupported-choice", "an aggregate cannot stand in a choice", span, hint
                )
            elif is_fact and unbound and not declared:
                self._variable_in_fact(unbound[0], span)
            else:
                rest = iter(parts)
                heads = [list(islice(rest, len(branch))) for _, branch in branches]
                self.statements.add_choice(heads, body, span, declared)
        elif any(self._is_aggregate(part) for part in body) and not all(isinstance(p, Atom) for p in parts):
            self.statements.error("bad-head", "an aggregate cannot stand beside an equality", span)
        else:
            self.statements.add_rule([] if parts == [_FALSE] else parts, body, span, existentials=declared)

    def _is_aggregate(self, part: Literal) -> bool:
        formula = self.statements.formulas.get(part.predicate) if isinstance(part, Atom) else None
        return formula is not None and formula.is_aggregate

    def query(self, children: list[Any]) -> None:
        span = self.statement_span(children[2])
        head, body = self._finish(span, children[0], children[1])
        if len(head) == 1 and isinstance(head[0], Atom) and head[0] != _FALSE:
            self.statements.add_query(head[0], body, span)
        else:
            hint = "<- makes a query; a rule is written with -> or :-"
            self.statements.error("bad-head", "the head of a query is one atom", span, hint)

    def prefix(self, children: list[Token]) -> None:
        self.statement_span(children[2])
        self.prefixes[children[0][:-1]] = children[1][1:-1]

    def output(self, children: list[Token]) -> None:
        self.statement_span(children[-1])
        for name in children[:-1]:
            self.statements.outputs.setdefault(self._name(name), self.span_of(name))

    def include(self, children: list[Token]) -> None:
        span = self.statement_span(children[1])
        if children[0].type == "STRING":
            self._include(self.string(children[0]), span)
        elif children[0] in (shipped := libraries()):
            self._include(str(shipped[children[0]].absolute()), span)
        else:
            hint = f'there are {", ".join(shipped)}; a file needs quotes: @include "{children[0]}.wlog" .'
            self.statements.error("unknown-library", f"no library is named {children[0]}", span, hint)

    def _option_value(self, token: Token) -> str | int:
        if token.type == "NUMBER" and token.isdigit() and len(token) < 10:
            return int(token)
        return self.string(token) if token.type == "STRING" else str(token)

    def settings(self, children: list[Token]) -> list[str | int]:
        return [self._option_value(token) for token in children]

    def option(self, children: list[Any]) -> tuple[str, object, Span]:
        name, value = children
        return str(name), value if isinstance(value, list) else self._option_value(value), self.span_of(name)

    def input(self, children: list[Any]) -> None:
        name, *items, stop = (child for child in children if child is not None)
        path = self.string(items.pop(0)) if items and isinstance(items[0], Token) else None
        spec, errors = input_spec(self._name(name), path, items, self.statement_span(stop))
        self.statements.inputs.append(spec)
        self.statements.errors += errors

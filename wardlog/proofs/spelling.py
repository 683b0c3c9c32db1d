"""Reads the fact that the user asks about, and writes facts back as the user would."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from wardlog.frontend.diagnostics import Source, Span, nearest_name_hint, program_error, usage_error
from wardlog.frontend.dialects.nemo.values import LEAST_NUMBER
from wardlog.frontend.model import (
    Atom,
    Condition,
    Constant,
    Program,
    Rule,
    Term,
    Variable,
    is_generated,
    variables_of,
)
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.parsing.statements import Statements
from wardlog.frontend.tables.booleans import with_booleans
from wardlog.frontend.values.keys import MISSING_KEY, decode, encode, source_text
from wardlog.frontend.values.types import quoted
from wardlog.frontend.wlog.reader import WlogReader
from wardlog.runners.sources.dataset import Dataset

Question: TypeAlias = str | tuple[str, Iterable[object]]

MISSING_TEXT = "missing"
_PREFIXED = re.compile(r"(.*[/#:])(\w+(?:[-.]\w+)*)", re.DOTALL)
_HINT = "write one atom, such as 'q(ann, 7, \"New York\", <http://example.org/a>)'; _ stands for any value"


class Spelling:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._prefixes: Mapping[str, str] = program.prefixes if isinstance(program, LoadedProgram) else {}
        self._has_missing_values = isinstance(program, LoadedProgram) and bool(program.may_be_missing)
        self._short = {iri: prefix for prefix, iri in self._prefixes.items()}
        self.labels = {predicate: label for label, predicate in program.labels.items()}
        self._shared_names = {one: name for name, own in program.overloads.items() for one in own.values()}

    def name(self, predicate: str) -> str:
        predicate = self._shared_names.get(predicate, predicate)
        parts = _PREFIXED.fullmatch(predicate[1:-1]) if predicate[0] == "<" else None
        if parts and parts[1] in self._short:
            return f"{self._short[parts[1]]}:{parts[2]}"
        return self.labels.get(predicate, predicate)

    def value(self, key: str) -> str:
        """The empty key is any value."""
        if not key:
            return "_"
        if key == MISSING_KEY:
            return MISSING_TEXT
        if key == MISSING_TEXT and self._has_missing_values:
            return quoted(key)
        return self.name(str(decode(key))) if key[0] == "<" else source_text(key)

    def atom(self, predicate: str, row: Sequence[str]) -> str:
        return f"{self.name(predicate)}({', '.join(map(self.value, row))})"

    def pattern(self, atom: Atom) -> str:
        """A variable keeps its name only where that says something: that two values are the same."""
        names = {term: str(term) if atom.terms.count(term) > 1 else "_" for term in variables_of([atom])}
        terms = [names[term] if isinstance(term, Variable) else self.value(str(term)) for term in atom.terms]
        return f"{self.name(atom.predicate)}({', '.join(terms)})"

    def negation(self, atom: Atom, tests: Sequence[Condition], spell: Callable[[Term], str]) -> str:
        """Takes what `unfolded_negation` gives, and leaves out the `not`."""
        where = ", ".join(f" {test.operator} ".join(map(spell, test.terms)) for test in tests)
        return f"{self.name(atom.predicate)}({', '.join(map(spell, atom.terms))}){' where ' * bool(where)}{where}"

    def read(self, question: Question, data: Dataset) -> list[Atom]:
        """What the question can mean: a name may be both a query's label and a predicate."""
        program = self._program
        atom = self._parsed(question) if isinstance(question, str) else _from_python(question)
        namesakes = program.overloads.get(atom.predicate, {0: atom.predicate}).values()
        arities = {
            predicate: program.arities[predicate] if predicate in program.arities else data.arity(predicate)
            for predicate in (program.labels.get(atom.predicate, atom.predicate), *namesakes)
            if predicate in data.sources or (predicate in program.arities and self._is_visible(predicate))
        }
        name = self.name(atom.predicate)
        if not arities:
            known = {self.name(other) for other in (*program.arities, *data.sources)}
            hint = nearest_name_hint(name, [other for other in known if not is_generated(other)])
            raise program_error("unknown-query", f"nothing is named {name}", hint=hint)
        fitting = [predicate for predicate, arity in arities.items() if arity in (None, len(atom.terms))]
        if not fitting:
            counts = " or ".join(map(str, dict.fromkeys(arities.values())))
            message = f"{name} has {counts} argument{'s' * (counts != '1')}, not {len(atom.terms)}"
            raise program_error("arity-mismatch", message, hint="_ stands for any value")
        booleans = program.booleans if isinstance(program, LoadedProgram) else ()
        return [with_booleans(atom._replace(predicate=predicate), booleans) for predicate in fitting]

    def _is_visible(self, predicate: str) -> bool:
        return predicate in self.labels or not is_generated(predicate)

    def _parsed(self, text: str) -> Atom:
        text = text.strip().removesuffix(".").strip()
        # A label can be any text, which the reader would not take for a name.
        labels = [x for x in self._program.labels if text == x or text.startswith(x + "(")]
        label = max(labels, key=len, default=None)
        body = text if label is None else f"label{text[len(label) :]}"
        statements = Statements()

        def include(path: str, mention: Span) -> None:
            statements.error("syntax", "", mention)

        # In ChaseBench's dialect, a capitalised word beside a ?variable is text, as it is in a printed answer.
        source = Source("--fact", f"{body} -> __asked(?__) .")
        reader = WlogReader(source, statements, include, chasebench=True)
        reader.prefixes.update(self._prefixes)
        if re.search("[\ud800-\udfff]", body):
            raise usage_error(f"the fact {text!r} is not valid UTF-8")
        reader.read()
        parsed = statements.program()
        rules = parsed.statements
        is_one_atom = len(rules) == len(rules[0].body) == 1 if rules else False
        if statements.errors or not is_one_atom or parsed.facts or rules[0].negated or rules[0].conditions:
            fault = "".join(f": {error.message}" for error in statements.errors[:1] if error.code != "syntax")
            raise usage_error(f"cannot read the fact {text!r}{fault}", _hint(text))
        atom = rules[0].body[0]
        if any(re.fullmatch("_:null[0-9]+", str(term)) for term in atom.terms):
            message = "an invented value has a name only within one result"
            raise usage_error(message, "write _ in its place")
        return atom if label is None else atom._replace(predicate=label)


def _hint(text: str) -> str:
    unquoted = re.sub(r'"(?:[^"\\]|\\.)*"|<[^\s<>]+>', "", text)
    if unquoted.startswith("?-"):
        return f"leave out the `?-`; {_HINT}"
    if re.search(r";|\||\)\s*(?i:or)\b", unquoted):
        return f"there is no `or`, and a fact needs no `;` at its end; {_HINT}"
    if re.search(r"[=<>&]|\)\s*(?:,|(?i:and)\b)", unquoted):
        query = "`q(?X) <- p(?X, ?Y), ?Y = 7 .`"
        return f"put comparisons and further atoms in a query, as in {query}, and ask about that; {_HINT}"
    return _HINT


def is_unwritten_test(terms: Sequence[Term]) -> bool:
    """Whether a reader added this comparison: that a value is not missing, or in Nemo that it is a number."""
    return terms[-1] in (MISSING_KEY, LEAST_NUMBER)


def unfolded_negation(helper: Rule, arguments: Sequence[Term]) -> tuple[Atom, list[Condition]]:
    """The atom that the user negated, with the comparisons that Nemo makes part of a negation."""
    given: dict[Term, Term] = {term: term for term in helper.head[0].terms if isinstance(term, Constant)}
    tests = [test for test in helper.conditions if not is_unwritten_test(test.terms)]
    equations = []
    for term, argument in zip(helper.head[0].terms, arguments, strict=True):
        if (
            given.setdefault(term, argument) != argument
        ):  # The reader made an equality a constant or a repeat.
            equations.append(Condition("=", (given[term], argument)))
    return helper.body[0].substituted(given), [*(test.substituted(given) for test in tests), *equations]


def _from_python(question: tuple[str, Iterable[object]]) -> Atom:
    try:
        predicate, row = question
        if not isinstance(predicate, str) or not predicate or isinstance(row, str):
            raise ValueError("expected the name of a predicate and a row of values")
        return Atom(
            predicate, tuple([Constant(MISSING_KEY if value is None else encode(value)) for value in row])
        )
    except (TypeError, ValueError) as error:
        raise usage_error(f"cannot read the fact {question!r}: {error}") from None

"""Reads the fact that the user asks about, and writes facts back as the user would."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from wardlog.frontend.diagnostics import Source, Span, nearest_name_hint, program_error, usage_error
from wardlog.frontend.model import Atom, Constant, Program, Variable, is_generated, variables_of
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.parsing.statements import Statements
from wardlog.frontend.values.keys import decode, encode, source_text
from wardlog.frontend.wlog.reader import WlogReader
from wardlog.runners.sources.dataset import Dataset

Question: TypeAlias = str | tuple[str, Iterable[object]]

_PREFIXED = re.compile(r"(.*[/#:])(\w+(?:[-.]\w+)*)", re.DOTALL)
_HINT = "write one atom, such as 'q(ann, 7, \"New York\", <http://example.org/a>)'; _ stands for any value"


class Spelling:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._prefixes: Mapping[str, str] = program.prefixes if isinstance(program, LoadedProgram) else {}
        self._short = {iri: prefix for prefix, iri in self._prefixes.items()}
        self.labels = {predicate: label for label, predicate in program.labels.items()}

    def name(self, predicate: str) -> str:
        parts = _PREFIXED.fullmatch(predicate[1:-1]) if predicate[0] == "<" else None
        if parts and parts[1] in self._short:
            return f"{self._short[parts[1]]}:{parts[2]}"
        return self.labels.get(predicate, predicate)

    def value(self, key: str) -> str:
        """The empty key is any value."""
        if not key:
            return "_"
        return self.name(str(decode(key))) if key[0] == "<" else source_text(key)

    def atom(self, predicate: str, row: Sequence[str]) -> str:
        return f"{self.name(predicate)}({', '.join(map(self.value, row))})"

    def pattern(self, atom: Atom) -> str:
        """A variable keeps its name only where that says something: that two values are the same."""
        names = {term: str(term) if atom.terms.count(term) > 1 else "_" for term in variables_of([atom])}
        terms = [names[term] if isinstance(term, Variable) else self.value(str(term)) for term in atom.terms]
        return f"{self.name(atom.predicate)}({', '.join(terms)})"

    def read(self, question: Question, data: Dataset) -> list[Atom]:
        """What the question can mean: a name may be both a query's label and a predicate."""
        program = self._program
        atom = self._parsed(question) if isinstance(question, str) else _from_python(question)
        arities = {
            predicate: program.arities[predicate] if predicate in program.arities else data.arity(predicate)
            for predicate in (program.labels.get(atom.predicate, atom.predicate), atom.predicate)
            if predicate in data.sources or (predicate in program.arities and self._is_visible(predicate))
        }
        name = self.name(atom.predicate)
        if not arities:
            known = {self.name(other) for other in (*program.arities, *data.sources)}
            hint = nearest_name_hint(name, [other for other in known if not is_generated(other)])
            raise program_error("unknown-query", f"nothing is named {name}", hint=hint)
        fitting = [predicate for predicate, arity in arities.items() if arity in (None, len(atom.terms))]
        if not fitting:
            arity = next(iter(arities.values()))
            message = f"{name} has {arity} argument{'s' * (arity != 1)}, not {len(atom.terms)}"
            raise program_error("arity-mismatch", message, hint="_ stands for any value")
        return [atom._replace(predicate=predicate) for predicate in fitting]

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
            raise usage_error(f"cannot read the fact {text!r}{fault}", _HINT)
        atom = rules[0].body[0]
        if any(re.fullmatch("_:null[0-9]+", str(term)) for term in atom.terms):
            message = "an invented value has a name only within one result"
            raise usage_error(message, "write _ in its place")
        return atom if label is None else atom._replace(predicate=label)


def _from_python(question: tuple[str, Iterable[object]]) -> Atom:
    try:
        predicate, row = question
        if not isinstance(predicate, str) or not predicate or isinstance(row, str):
            raise ValueError("expected the name of a predicate and a row of values")
        return Atom(predicate, tuple([Constant(encode(value)) for value in row]))
    except (TypeError, ValueError) as error:
        raise usage_error(f"cannot read the fact {question!r}: {error}") from None

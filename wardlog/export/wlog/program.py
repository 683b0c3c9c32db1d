"""Writes a whole program, and reads the text back to see that it says the same."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import NamedTuple

from wardlog.frontend.diagnostics import Span, WardlogError, printable, unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.load import load_text
from wardlog.frontend.model import (
    Apply,
    Atom,
    Condition,
    Constant,
    Term,
    aggregates_in,
    is_generated,
    variables_in,
)
from wardlog.frontend.parsing.computations import lacks_a_value
from wardlog.frontend.parsing.formulas import Formula, computed_atom
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.values.keys import decode, source_text, text_key
from wardlog.frontend.values.types import quoted

from .clauses import Clause, clause_of, predicates_of, terms_of, with_plain_negations, with_whole_choices
from .names import predicate_names, with_plain_variables
from .notation import Notation, is_plain_iri

Row = tuple[str, ...]

_ALWAYS = Condition("=", (Constant("1"), Constant("1")))


class Bindings(NamedTuple):
    """Where the written program gets the facts that are not in the rule files."""

    inputs: Sequence[InputSpec]
    rows: Mapping[str, Sequence[Row]]
    notes: Sequence[str]
    from_databases: Collection[str]
    """The predicates whose names may choose a table."""


class WlogText(NamedTuple):
    rules: str
    data: str
    """The rows of the bindings, if they are in a file of their own."""


def refusal(what: str, place: Span | None = None) -> WardlogError:
    return unsupported_error("unsupported-export", f".wlog cannot say {what}", place, "Wardlog can run it")


def write_program(
    program: LoadedProgram, queries: Collection[str], bindings: Bindings, data_file: str | None = None
) -> WlogText:
    return _Writer(program, queries, bindings).write(data_file)


def _clauses(program: LoadedProgram) -> Iterator[Clause]:
    for number, (written, branches) in enumerate(with_whole_choices(program.written), 1):
        *helpers, own = (
            clause_of(r, program.written_formulas) for r in with_plain_negations(written, number)
        )
        yield from (*helpers, replace(own, branches=branches))


def _is_odd_iri(key: Term | str) -> bool:
    return isinstance(key, str) and key[0] == "<" and not is_plain_iri(str(decode(key)))


def _spellable(term: Term) -> Term:
    """An IRI with a space in it, say, can only be computed."""
    return Apply("iri", (Constant(text_key(str(decode(str(term)))[1:-1])),)) if _is_odd_iri(term) else term


def _is_computed_fact(clause: Clause) -> bool:
    """Without a value it must stay a rule, which then does not match. As a fact it would be an error."""
    terms = terms_of(clause.head)
    if (
        any(variables_in(terms))
        or any(aggregates_in(terms))
        or len(predicates_of(clause.head)) < len(clause.head)
    ):
        return False
    formulas: dict[str, Formula] = {}
    for term in terms:
        if isinstance(term, Apply):
            computed_atom(formulas, term)
    is_stated = bool(formulas or clause.branches)
    return is_stated and not any(lacks_a_value(formula.expression) for formula in formulas.values())


def _finished(clause: Clause) -> Clause:
    clause = with_plain_variables(clause.with_terms(_spellable))
    return clause if clause.body or _is_computed_fact(clause) else replace(clause, body=(_ALWAYS,))


class _Writer:
    def __init__(self, program: LoadedProgram, queries: Collection[str], bindings: Bindings) -> None:
        self._program, self._bindings = program, bindings
        self._notation = Notation(program.prefixes)
        clauses = list(_clauses(program))
        derived = {name for clause in clauses for name in predicates_of(clause.head)}
        self._asked = {query: program.labels.get(query, query) for query in queries}
        given = [*program.facts, *bindings.rows, *(spec.predicate for spec in bindings.inputs if spec.path)]
        used = [name for clause in clauses for name in predicates_of([*clause.head, *clause.body])]
        described = [spec.predicate for spec in bindings.inputs]
        predicates = dict.fromkeys([*used, *given, *described, *self._asked.values()])
        # Data that comes later finds its predicate by name.
        awaited = (predicates.keys() - derived - set(given)) | (set(described) - set(given))
        self._names = predicate_names(predicates, program.labels, [*awaited, *bindings.from_databases])
        self._clauses = [_finished(clause.with_parts(self._renamed)) for clause in clauses]
        self._outputs = [self._names[predicate] for predicate in self._asked.values()]
        self._inputs = [replace(spec, predicate=self._names[spec.predicate]) for spec in bindings.inputs]
        self._facts: dict[str, set[Row]] = {}
        self._computed_facts: list[Clause] = []

    def _renamed(self, part: Atom | Condition) -> Atom | Condition:
        return Atom(self._names[part.predicate], part.terms) if isinstance(part, Atom) else part

    def write(self, data_file: str | None) -> WlogText:
        notation = self._notation
        data = self._fact_lines(self._bindings.rows)
        data_text = _joined([notation.declarations(), data]) if data and data_file else ""
        facts = self._fact_lines(self._program.facts)
        read = {name for clause in self._clauses for name in predicates_of(clause.body)}
        askable = set(self._outputs) - read
        asking = [_query_of(clause) if _query_of(clause) in askable else None for clause in self._clauses]
        rules = [
            notation.clause(clause, is_query=query is not None)
            for clause, query in zip(self._clauses, asking, strict=True)
        ]
        directives = list(map(notation.input, self._inputs))
        if list(dict.fromkeys(filter(None, asking))) != self._outputs:
            directives.append(f"@output {', '.join(map(notation.name, self._outputs))} .")
        notes = [f"% {printable(note)}" for note in (*self._renamings(), *self._bindings.notes)]
        start = [notes, notation.declarations(), directives]
        text = _joined([*start, data, facts, rules])
        self._check(text)
        if data_file and data:
            text = _joined([*start, [f"@include {quoted(data_file)} ."], facts, rules])
        return WlogText(text, data_text)

    def _fact_lines(self, facts: Mapping[str, Sequence[Row]]) -> list[str]:
        lines = []
        for predicate, rows in facts.items():
            name = self._names[predicate]
            odd = set(filter(_is_odd_iri, set(chain.from_iterable(rows))))
            for row in dict.fromkeys(rows):
                if odd.isdisjoint(row):
                    self._facts.setdefault(name, set()).add(row)
                    lines.append(self._notation.fact(name, row))
                else:
                    self._computed_facts.append(
                        _finished(Clause((Atom(name, tuple(map(Constant, row))),), ()))
                    )
                    lines.append(self._notation.clause(self._computed_facts[-1], is_query=False))
        return lines

    def _renamings(self) -> Iterator[str]:
        labels = {predicate: label for label, predicate in self._program.labels.items()}
        for predicate, name in self._names.items():
            if predicate in labels and labels[predicate] != name:
                yield f"The query {labels[predicate]} is named {name} here."
            elif not is_generated(predicate) and predicate != name:
                yield f"The predicate {predicate} is named {name} here."

    def _check(self, text: str) -> None:
        try:
            again = load_text(text, "the converted program")
        except WardlogError as error:
            fault = error.diagnostics[0]
            raise refusal(f"this program: at {_line_of(fault._span)}, {fault.message}") from None
        assert isinstance(again, LoadedProgram)
        for name, rows in self._facts.items():
            if lost := rows.difference(again.facts.get(name, ())):
                raise refusal(f"a value of the fact {name}({', '.join(map(source_text, min(lost)))})")
        written = [*self._computed_facts, *self._clauses]
        for clause, other in zip_longest(written, map(_finished, _clauses(again))):
            if clause != other:
                raise refusal("this rule", clause.origin if clause else None)
        if list(again.outputs) != self._outputs:
            raise refusal("the names of the queries")
        for spec, other in zip(self._inputs, again.inputs, strict=True):
            if self._notation.input(replace(other, path=spec.path)) != self._notation.input(spec):
                raise refusal(f"how {spec.predicate} is read", spec.origin)


def _query_of(clause: Clause) -> str | None:
    """The predicate of a rule that could be written as a query."""
    head = clause.head
    is_plain = len(head) == 1 and bool(clause.body) and not clause.existentials
    return head[0].predicate if is_plain and isinstance(head[0], Atom) else None


def _line_of(place: Span | None) -> str:
    return f"`{place.source.text.split(chr(10))[place.line - 1].strip()[:200]}`" if place else "its end"


def _joined(sections: Iterable[Sequence[str]]) -> str:
    return "\n".join("".join(f"{line}\n" for line in lines) for lines in sections if lines)

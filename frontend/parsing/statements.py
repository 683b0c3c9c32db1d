"""Collects the statements that the readers find, and checks each one on its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from wardlog.frontend.analysis.choices import choice_atoms
from wardlog.frontend.analysis.safety import unsafe_variables
from wardlog.frontend.analysis.strata import negation_cycles
from wardlog.frontend.analysis.typos import suspected_typos
from wardlog.frontend.diagnostics import Diagnostic, Span, warning
from wardlog.frontend.model import (
    Atom,
    Condition,
    Equality,
    InputSpec,
    Program,
    Rule,
    Term,
    Variable,
    variables_of,
)
from wardlog.frontend.simplify import simplified

from .formulas import Formula

MAX_ARITY = 500
MAX_BODY = 500
_EQUATED = "#equated"


class Negation(NamedTuple):
    atom: Atom


Literal: TypeAlias = Atom | Negation | Condition


class WrittenRule(NamedTuple):
    """A rule, query or constraint before it is simplified. Its expressions are atoms that have a formula."""

    head: tuple[Atom | Condition, ...]
    body: tuple[Literal, ...]
    span: Span


class Statements:
    """The program read so far, from any number of files."""

    def __init__(self, facts: dict[str, list[tuple[str, ...]]] | None = None) -> None:
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        self.inputs: list[InputSpec] = []
        self.outputs: dict[str, Span] = {}
        self.arities: dict[str, int] = {}
        self.formulas: dict[str, Formula] = {}
        self.written: list[WrittenRule] = []
        self.aborts: dict[Span, Diagnostic] = {}
        self.parameters: Mapping[str, str] = {}
        """The text that the user gave for each, which the language that uses it reads in its own way."""
        self.used_parameters: set[str] = set()
        self.overloadable: set[tuple[str, int]] = set()
        """Each name and arity in the files whose language lets a name have several."""
        self._other_arities: dict[tuple[str, int], None] = {}
        self._rules: list[Rule] = []
        self._constraints: list[Rule] = []
        self._equalities: list[Equality] = []
        self._facts = {} if facts is None else facts
        self._first_use: dict[str, Span] = {}
        self._labels: dict[str, str] = {}
        self._projections = self._choices = 0

    def error(self, code: str, message: str, span: Span, hint: str | None = None) -> None:
        self.errors.append(Diagnostic(code, message, span, hint))

    def as_read(self) -> Program:
        """Its computed atoms have no computations yet."""
        program = Program(
            tuple(self._rules),
            tuple(self._constraints),
            tuple(self._equalities),
            self._facts,
            tuple(self.inputs),
            tuple(self.outputs),
            self._labels,
            self.arities,
            tuple(self.warnings),
            aborts=self.aborts,
        )
        if self._other_arities:
            from .overloads import separated

            program = separated(program, self._other_arities)
        return program

    def program(self) -> Program:
        program = self.as_read()
        if not self.formulas or self.errors or negation_cycles(program.rules):
            return program
        from .computations import with_computations

        return with_computations(program, self.formulas, self.errors)

    def add_fact(self, atom: Atom, span: Span) -> None:
        self.add_facts(atom.predicate, [tuple(map(str, atom.terms))], [span])

    def add_facts(self, predicate: str, rows: Sequence[tuple[str, ...]], spans: Sequence[Span]) -> None:
        """Takes rows of one arity, each with its place."""
        self._note_arity(predicate, len(rows[0]), spans[0])
        self._facts.setdefault(predicate, []).extend(rows)

    def add_query(self, head: Atom, body: Sequence[Literal], span: Span) -> None:
        self.outputs.setdefault(head.predicate, span)
        self.add_rule([head], body, span, existentials=(), is_query=True)

    def add_labelled_query(
        self, label: str, terms: tuple[Term, ...], body: Sequence[Literal], span: Span
    ) -> None:
        """A label is no predicate, so the query gets one of its own that no user's predicate can meet."""
        predicate = self._labels.setdefault(label, f"{label}#query")
        self.outputs.setdefault(label, span)
        self.add_rule([Atom(predicate, terms)], body, span, existentials=(), is_query=True)

    def add_rule(
        self,
        head: Sequence[Atom | Condition],
        body: Sequence[Literal],
        span: Span,
        *,
        existentials: Sequence[Variable] | None = None,
        is_query: bool = False,
        trust_spelling: bool = False,
    ) -> None:
        """An empty head makes a constraint. `existentials` are the declared ones, if any were declared."""
        rule = _sorted_rule(head, body, span)
        for atom in (*rule.head, *rule.body, *rule.negated):
            self._note_arity(atom.predicate, len(atom.terms), span)
        if len(body) > MAX_BODY:
            self.error("too-large", f"this body has {len(body)} parts; the limit is {MAX_BODY}", span)
            return
        equated = _equated(head)
        if problems := unsafe_variables(rule, equated, existentials, is_query=is_query):
            self.errors += problems
            return
        if existentials is None and not trust_spelling:
            self.warnings += suspected_typos(rule)
        self.written.append(WrittenRule(tuple(head), tuple(body), span))
        normal = simplified(rule._replace(head=rule.head + equated) if equated else rule)
        if normal is None and any(
            self.formulas[a.predicate].is_aggregate for a in rule.body if a.predicate in self.formulas
        ):
            self.error("never-applies", "this body can never hold, so there is nothing to aggregate", span)
        elif normal is None:
            self.warnings.append(warning("never-applies", "this body can never hold", span))
            for atom in rule.head:
                self._facts.setdefault(atom.predicate, [])  # Empty, but not undefined.
        else:
            self._file(self._without_negated_wildcards(normal, span), is_constraint=not head)

    def add_choice(
        self,
        branches: Sequence[Sequence[Atom | Condition]],
        body: Sequence[Literal],
        span: Span,
        existentials: Sequence[Variable] | None,
    ) -> None:
        """Adds the plain rules that analysis/choices.py describes."""
        head = [part for branch in branches for part in branch]
        whole = _sorted_rule(head, body, span)
        if problems := unsafe_variables(whole, _equated(head), existentials, is_query=False):
            self.errors += problems
            return
        if existentials is None:
            self.warnings += suspected_typos(whole)
        bound = {*variables_of(whole.body), *whole.tested_variables}
        frontier = tuple([v for v in variables_of([*whole.head, *_equated(head)]) if v in bound])
        self._choices += 1
        trigger, atoms = choice_atoms(self._choices, len(branches), frontier)
        self.add_rule([trigger], body, span, trust_spelling=True)
        for atom, branch in zip(atoms, branches, strict=True):
            self.add_rule([atom], [trigger], span)
            self.add_rule(branch, [atom], span, trust_spelling=True)

    def _file(self, rule: Rule, *, is_constraint: bool) -> None:
        atoms = tuple([atom for atom in rule.head if atom.predicate != _EQUATED])
        if is_constraint:
            self._constraints.append(rule)
        elif atoms:
            self._rules.append(rule if len(atoms) == len(rule.head) else rule._replace(head=atoms))
        for atom in rule.head[len(atoms) :]:
            if atom.terms[0] != atom.terms[1]:
                self._equalities.append(Equality(rule._replace(head=()), *atom.terms))

    def _without_negated_wildcards(self, rule: Rule, span: Span) -> Rule:
        """`not p(?X, _)` says that no such row exists, which needs a projection to negate."""
        if not rule.negated:
            return rule
        bound = set(variables_of(rule.body))
        negated = []
        for atom in rule.negated:
            variables = variables_of([atom])
            if not bound.issuperset(variables):
                self._projections += 1
                name = f"{atom.predicate}#any{self._projections}"
                projection = Atom(name, tuple(variable for variable in variables if variable in bound))
                self._rules.append(Rule((projection,), (atom,), origin=span))
                atom = projection
            negated.append(atom)
        return rule._replace(negated=tuple(negated))

    def _note_arity(self, name: str, arity: int, span: Span) -> None:
        if name not in self.arities:
            self.arities[name], self._first_use[name] = arity, span
            if arity > MAX_ARITY:
                self.error("too-large", f"{name} has {arity} arguments; the limit is {MAX_ARITY}", span)
        elif self.arities[name] == arity:
            return
        elif arity <= MAX_ARITY and {(name, arity), (name, self.arities[name])} <= self.overloadable:
            self._other_arities[name, arity] = None
        else:
            self.error(
                "arity-mismatch",
                f"{name} has {_arguments(arity)} here, but {self.arities[name]} at {self._first_use[name]}",
                span.narrowed_to(name),
                "a predicate has one arity; use _ for an argument that does not matter",
            )


def _sorted_rule(head: Sequence[Atom | Condition], body: Sequence[Literal], span: Span) -> Rule:
    return Rule(
        tuple([part for part in head if isinstance(part, Atom)]),
        tuple([part for part in body if isinstance(part, Atom)]),
        tuple([part.atom for part in body if isinstance(part, Negation)]),
        tuple([part for part in body if isinstance(part, Condition)]),
        span,
    )


def _equated(head: Sequence[Atom | Condition]) -> tuple[Atom, ...]:
    return tuple([Atom(_EQUATED, part.terms) for part in head if isinstance(part, Condition)])


def _arguments(count: int) -> str:
    return f"{count} argument{'' if count == 1 else 's'}"

"""Collects the rules and facts that an ontology becomes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.model import Atom, Condition, Constant, Equality, Program, Rule, Term, Variable
from wardlog.frontend.owl.forms import Form
from wardlog.frontend.owl.vocabulary import THING, TYPE

X, Y, Z, C, P = map(Variable, ("?X", "?Y", "?Z", "?C", "?P"))
IS_A = Constant(TYPE)
LITERALS, BLANKS = "literal#owl", "blank#owl"
"""The terms of the graph that are of this kind. Whoever runs the rules supplies them."""


def triple(subject: Term, verb: Term, object: Term) -> Atom:
    return Atom("triple", (subject, verb, object))


def local_name(iri: str) -> str:
    return re.split("[#/:]", iri[1:-1].rstrip("#/"))[-1]


class Writer:
    def __init__(self) -> None:
        self.rules: list[Rule] = []
        self.constraints: list[Rule] = []
        self.equalities: list[Equality] = []
        self.facts: dict[str, dict[tuple[str, ...], None]] = {}
        self._names: dict[tuple[object, str], str] = {}
        self._counts: dict[str, int] = {}
        self._axioms: dict[Form, int] = {}
        self.name(THING, "class")  # No class of the user's gets this name.

    def name(self, about: object, role: str) -> str:
        """The same predicate for the same arguments. That for an IRI starts with the IRI's last part."""
        if (about, role) not in self._names:
            is_iri = isinstance(about, str) and about.startswith("<")
            words = local_name(str(about)) if is_iri else "helper"
            stem = re.sub("[^A-Za-z0-9]+", "_", words).strip("_")[:60]
            name = f"{stem if stem[:1].isalpha() else 'n' + stem}#{role}"
            count = self._counts[name.lower()] = self._counts.get(name.lower(), 0) + 1
            self._names[about, role] = f"{name}{count}" if count > 1 else name
        return self._names[about, role]

    def helper(self, about: object, role: str, *terms: Term) -> tuple[Atom, bool]:
        """An atom of the predicate that `name` gives, and whether that is new, and so still needs its rules."""
        is_new = (about, role) not in self._names
        return Atom(self.name(about, role), terms), is_new

    def rule(
        self, head: Atom, *body: Atom, negated: Sequence[Atom] = (), conditions: Iterable[Condition] = ()
    ) -> None:
        if head not in body:
            self.rules.append(Rule((head,), body, tuple(negated), tuple(conditions)))

    def forbid(
        self, axiom: Form, *body: Atom, negated: Sequence[Atom] = (), conditions: Iterable[Condition] = ()
    ) -> None:
        self.constraints.append(Rule((), body, tuple(negated), tuple(conditions), self.origin(axiom)))

    def origin(self, axiom: Form) -> Span:
        return axiom.origin(self._axioms.setdefault(axiom, len(self._axioms) + 1))

    def fact(self, atom: Atom) -> None:
        self.facts.setdefault(atom.predicate, {})[tuple(map(str, atom.terms))] = None

    def table(self, name: str, rows: Iterable[tuple[str, ...]], *terms: Term) -> Atom:
        self.facts.setdefault(name, {}).update(dict.fromkeys(rows))
        return Atom(name, terms)

    def added_to(self, program: Program) -> Program:
        program = replace(
            program,
            rules=(*program.rules, *self.rules),
            constraints=(*program.constraints, *self.constraints),
            equalities=(*program.equalities, *self.equalities),
        )
        used = {a.predicate: len(a.terms) for r in program.statements for a in r.head + r.body + r.negated}
        facts = {name: list(rows) for name, rows in self.facts.items() if rows and name in used}
        return replace(program, facts={**program.facts, **facts}, arities={**program.arities, **used})

"""Makes the rules of a query, or of the user, read the closure. They join on representatives, and then name them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Protocol

from wardlog.frontend.model import Atom, Constant, Program, Rule, Term, Variable, variables_of
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Row
from wardlog.frontend.owl.translate.patterns import MATCHED
from wardlog.frontend.owl.translate.writer import BLANKS, LITERALS, Writer

from .equality import Equality

WRITTEN = "written#rl"
"""The triples that the user's rules derive."""
_READ = (MATCHED, "triple")
_NAME = Variable("?Name#rl")


class Closure(Protocol):
    writer: Writer

    def atom(self, subject: Term, verb: Term, object: Term, *, is_generalised: bool) -> Atom: ...

    def may_have_literal_subject(self, verb: Term, object: Term) -> bool: ...


def literals_in(program: Program) -> set[str]:
    atoms = (a for rule in program.statements for a in rule.body + rule.negated if a.predicate in _READ)
    return {
        term for atom in atoms for term in atom.terms if isinstance(term, Constant) and v.is_literal(term)
    }


class Patterns:
    """`spelled` has, for a triple of representatives, each spelling in which its object is to be shown."""

    def __init__(self, closure: Closure, equality: Equality, spelled: Sequence[Row]) -> None:
        self._closure, self._writer, self._equality = closure, closure.writer, equality
        self._aliases, self._spelled = equality.aliases, spelled
        self._spelled_verbs = {row[1] for row in spelled}

    def reading_closure(self, program: Program) -> Program:
        return replace(
            program,
            rules=tuple(map(self._rule, program.rules)),
            constraints=tuple(map(self._rule, program.constraints)),
            equalities=tuple([one._replace(when=self._rule(one.when)) for one in program.equalities]),
        )

    def _rule(self, rule: Rule) -> Rule:
        head = tuple(
            [Atom(WRITTEN, atom.terms) if atom.predicate == "triple" else atom for atom in rule.head]
        )
        negated = [self._as_one_atom(atom) if atom.predicate == "triple" else atom for atom in rule.negated]
        body: list[Atom] = []
        inner: dict[Term, Term] = {}
        for atom in rule.body:
            body += self._matching(atom, inner) if atom.predicate in _READ else [atom]
        negated += self._ill_formed(atom for atom in rule.body if atom.predicate == MATCHED)
        return rule._replace(head=head, body=tuple(body), negated=tuple(dict.fromkeys(negated)))

    def _as_one_atom(self, atom: Atom) -> Atom:
        head, is_new = self._writer.helper(atom, "rl_negated", *variables_of([atom]))
        if is_new:
            self._writer.rule(head, *self._matching(atom, {}))
        return head

    def _representatives(self, atom: Atom) -> list[Term]:
        return [
            Constant(self._equality.representative(t)) if isinstance(t, Constant) else t for t in atom.terms
        ]

    def _ill_formed(self, patterns: Iterable[Atom]) -> Iterable[Atom]:
        """The rules also derive triples about literals, or with a blank node for a property, which are no answers."""
        for pattern in patterns:
            subject, verb, object = self._representatives(pattern)
            may_be_literal = isinstance(subject, Variable) or v.is_literal(str(subject))
            if may_be_literal and self._closure.may_have_literal_subject(verb, object):
                yield Atom(LITERALS, (subject,))
            if isinstance(verb, Variable):
                yield from (Atom(kind, (verb,)) for kind in (LITERALS, BLANKS))

    def _matching(self, pattern: Atom, inner: dict[Term, Term]) -> list[Atom]:
        """`inner` has the variable for the representative of each variable that an earlier pattern binds."""
        terms = self._representatives(pattern)
        fresh = [term for term in variables_of([pattern]) if term not in inner]
        verb, object = terms[1:]
        is_spelled = object in fresh and bool(self._spelled)
        is_spelled &= isinstance(verb, Variable) or verb in self._spelled_verbs
        for term in fresh:
            is_named = self._aliases or (is_spelled and term == object)
            inner[term] = Variable(f"?Representative{len(inner)}#rl") if is_named else term
        terms = [inner.get(term, term) for term in terms]
        atom = self._closure.atom(*terms, is_generalised=pattern.predicate != MATCHED)
        names = [
            self._names(atom, inner[term], term, terms if is_spelled and term == object else None)
            for term in fresh
            if inner[term] != term
        ]
        return [atom, *names]

    def _names(self, atom: Atom, inner: Term, outer: Term, spelled: Sequence[Term] | None) -> Atom:
        """An atom that gives `outer` each name of the representative `inner`."""
        writer = self._writer
        context = [term for term in dict.fromkeys(spelled or [inner]) if isinstance(term, Variable)]
        head, is_new = writer.helper((atom, inner, bool(spelled)), "rl_names", *context, _NAME)
        if is_new:
            stated = []
            if spelled:
                writer.rule(head, atom, writer.table("spelled#rl", self._spelled, *spelled, _NAME))
                stated = [writer.table("has_spelling#rl", (row[:3] for row in self._spelled), *spelled)]
            writer.rule(head.substituted({_NAME: inner}), atom, negated=stated)
            if self._aliases:
                writer.rule(head, atom, writer.table("alias#rl", self._aliases.items(), _NAME, inner))
        return head.substituted({_NAME: outer})

"""One predicate for each class and property, and an existential rule for each demand.

This is the translation of Calì, Gottlob and Lukasiewicz. Its rules are guarded, and linear for DL-Lite.
"""

from __future__ import annotations

from collections.abc import Collection

from wardlog.frontend.model import Atom, Constant, Rule, Term, Variable, is_constant
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, NormalForm
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.vocabulary import THING

from .encoding import Encoding
from .writer import C, P, Writer, X, Y, Z


class AsPredicates(Encoding):
    def __init__(self, normal: NormalForm, roles: Roles, writer: Writer) -> None:
        super().__init__(normal, roles, writer)
        member, link = self.member, self.link
        inclusions, lookups = roles.without_chains()
        for premises, conclusion in inclusions:
            self._conclude(conclusion, X, *(member(premise, X) for premise in premises))
        for role, filler, conclusion in lookups:
            one, other = (Y, X) if role.backwards else (X, Y)
            tests = () if filler == ANYTHING else (member(filler, other),)
            self._conclude(conclusion, one, link(role, one, other), *tests)
        for premise, role, filler in normal.demands:
            facts = () if filler == ANYTHING else (member(filler, Y),)
            writer.rules.append(Rule((link(role, X, Y), *facts), (member(premise, X),)))
        for role in sorted({d.role for d in normal.demands if d.role.name not in normal.data_properties}):
            writer.rule(member(THING, Y), link(role, X, Y))
        for premise, role, value in normal.values:
            writer.rule(link(role, X, Constant(value)), member(premise, X))
        for premise, role in normal.loops:
            writer.rule(link(role, X, X), member(premise, X))
        for role, conclusion, _ in normal.loop_tests:
            self._conclude(conclusion, X, link(role, X, X))
        for sub, sup in normal.sub_roles:
            writer.rule(link(sup, X, Y), link(sub, X, Y))

    def _conclude(self, name: str, term: Term, *body: Atom) -> None:
        if name in self.normal.clashes:
            self.writer.forbid(self.normal.clashes[name], *body)
        else:
            self.writer.rule(self.member(name, term), *body)

    def member(self, name: str, term: Term) -> Atom:
        return Atom(self.writer.name(name, "class"), (term,))

    def _atom(self, role: Role, kind: str, subject: Term, object: Term) -> Atom:
        """Equivalent and inverse properties share a predicate."""
        name, backwards = self.roles.canonical(role)
        return Atom(self.writer.name(name, kind), (object, subject) if backwards else (subject, object))

    def link(self, role: Role, subject: Term, object: Term) -> Atom:
        return self._atom(role, "property", subject, object)

    def implied_link(self, role: Role, subject: Term, object: Term, *, between_names: bool) -> Atom:
        if self.roles.is_simple(role):
            return self.link(role, subject, object)
        between_names = between_names and not self._may_pass_through_nulls(role)
        kind, own = "path" if between_names else "anypath", Role(self.roles.canonical(role).name)
        _, is_new = self.writer.helper(own.name, kind)
        if is_new:
            self._close(own, self._atom(own, kind, X, Y), between_names)
        return self._atom(role, kind, subject, object)

    def _close(self, role: Role, head: Atom, between_names: bool) -> None:
        def rule(head: Atom, body: list[Atom], named: Collection[Term]) -> None:
            self.writer.rule(head, *body, conditions=map(is_constant, named if between_names else ()))

        def step(role: Role, start: Term, end: Term) -> Atom:
            return self.implied_link(role, start, end, between_names=between_names)

        rule(head, [self.link(role, X, Y)], [X, Y])
        for chain in self.roles.chains_into(role):
            if role in self.roles.below(chain.role):
                nodes = [X, *(Variable(f"?Via{n}") for n in range(1, len(chain.steps))), Y]
                rule(head, list(map(step, chain.steps, nodes, nodes[1:])), nodes)
            else:
                rule(head, [step(chain.role, X, Y)], [X, Y])
            if between_names and chain.is_transitivity and self._leads_there_and_back({chain.role}):
                there_and_back = [self.link(chain.role, X, Z), self.link(chain.role, Z, X)]
                rule(head.substituted({Y: X}), there_and_back, [X])

    def _leads_there_and_back(self, steps: set[Role]) -> bool:
        """Whether a path can go to an invented individual, and return."""
        above = self.roles.above
        made = {demand.role for demand in self.normal.demands}
        if any(self.roles.above(role) & above(other) for role in made for other, _ in self.normal.functional):
            # A functional property can put several demands on one link.
            return all(any(steps & above(r) for r in way) for way in (made, {r.inverse for r in made}))
        return any(steps & above(role) and steps & above(role.inverse) for role in made)

    def _may_pass_through_nulls(self, role: Role) -> bool:
        """Whether closing the links between names could miss one."""
        steps, normal = self.roles.steps_of(role), self.normal
        ways = {way for _, own, _ in normal.values for way in (own, own.inverse)}
        if normal.demands and any(steps & self.roles.above(way) for way in ways):
            return True
        return not self.roles.is_only_transitive(role) and self._leads_there_and_back(steps)

    def load(self, classes: Collection[str], properties: Collection[str], typed: Atom, linked: Atom) -> None:
        for name in classes:
            self.writer.rule(self.member(name, X), typed.substituted({C: Constant(name)}))
        for name in properties:
            self.writer.rule(self.link(Role(name), X, Y), linked.substituted({P: Constant(name)}))

    def list_members(self, classes: Collection[str], head: Atom) -> None:
        for name in classes:
            self.writer.rule(head.substituted({C: Constant(name)}), self.member(name, X))

    def list_links(self, properties: Collection[str], head: Atom, *, between_names: bool) -> None:
        for name in properties:
            link = self.implied_link(Role(name), X, Y, between_names=between_names)
            self.writer.rule(head.substituted({P: Constant(name)}), link)

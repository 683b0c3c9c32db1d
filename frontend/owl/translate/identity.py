"""Which names are one individual. Different names are different things, unless owl:sameAs links them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import combinations

from wardlog.frontend.analysis.graphs import find_root
from wardlog.frontend.model import Atom, Condition, Variable, is_constant
from wardlog.frontend.owl.forms import Role, form
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.owl.normalise.normal_form import NormalForm
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.vocabulary import is_blank, is_literal

from .encoding import Encoding
from .writer import BLANKS, X, Y


class Identity:
    """A blank node is no name, so a functional property makes it one with another value, and does not clash."""

    def __init__(self, normal: NormalForm, roles: Roles, graph: Graph) -> None:
        self._parents: dict[str, str] = {}
        for one, other in normal.same:
            self._join(one, other)
        links = [self._links(role, roles, graph) for role, _ in normal.functional]
        while any([self._join_blank_values(pairs) for pairs in links]):  # noqa: C419 - each must run
            pass
        self.aliases = {name: self.chosen(name) for name in self._parents}
        """For each further name of an individual, the one that the rules use."""

    def chosen(self, name: str) -> str:
        return find_root(self._parents, name)

    def _join(self, one: str, other: str) -> bool:
        first, second = sorted((self.chosen(one), self.chosen(other)))  # An IRI sorts before a blank node.
        if first != second:
            self._parents[second] = first
        return first != second

    @staticmethod
    def _links(role: Role, roles: Roles, graph: Graph) -> list[tuple[str, str]]:
        below = [sub for sub in roles.below(role) if sub.name in graph.verbs]
        if not any(graph.verbs[sub.name].blanks and graph.verbs[sub.name].resources for sub in below):
            return []
        ends = ((s, o, sub.backwards) for sub in below for s, _, o in graph.triples([sub.name]))
        return [(o, s) if backwards else (s, o) for s, o, backwards in ends]

    def _join_blank_values(self, links: Iterable[tuple[str, str]]) -> bool:
        values: dict[str, set[str]] = {}
        for subject, value in links:
            if not is_literal(value):
                values.setdefault(self.chosen(subject), set()).add(value)
        joined = False
        for group in values.values():
            first, *others = sorted(map(self.chosen, group))
            for other in others:
                joined |= is_blank(self.chosen(other)) and self._join(first, other)
        return joined


def write_differences(encoding: Encoding, identity: Identity) -> None:
    for axiom in encoding.normal.different:
        names: dict[str, list[str]] = {}
        for name in axiom.parts:
            names.setdefault(identity.chosen(name), []).append(name)
        if pair := next((pair for group in names.values() for pair in combinations(group, 2)), None):
            same = encoding.writer.table(encoding.writer.name(pair, "same"), [pair], X, Y)
            encoding.writer.forbid(form(axiom.kind, *pair), same)


def write_keys(encoding: Encoding, by_value: Callable[[Atom], Atom]) -> None:
    """A key is about named individuals only, and two of those are never one."""
    other = Variable("?Other")
    for name, roles, axiom in encoding.normal.keys:
        values = [Variable(f"?Value{number + 1}") for number in range(len(roles))]
        body = [encoding.member(name, X), encoding.member(name, other)]
        for role, value in zip(roles, values, strict=True):
            link = encoding.implied_link(role, X, Y, between_names=True)
            body += [link.substituted({Y: value}), by_value(link).substituted({X: other, Y: value})]
        named = (X, other, *values)
        tests = [Condition("!=", (X, other)), *map(is_constant, named)]
        blank = [Atom(BLANKS, (term,)) for term in named]
        encoding.writer.forbid(axiom, *body, negated=blank, conditions=tests)

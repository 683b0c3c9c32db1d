"""Classification: which classes include which, by consequence-based saturation.

Each node is an individual of which only some classes are given, and is shared by all parents that give the same.
A class is added to a node only if it follows from those; once the agenda is empty, no axiom adds another."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, NormalForm, in_pairs
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.vocabulary import NOTHING, THING


class _Node:
    """An individual of which only some classes are given."""

    __slots__ = ("classes", "demands", "parents")

    def __init__(self) -> None:
        self.classes: set[str] = set()
        self.demands: list[tuple[Role, str]] = []
        self.parents: dict[Role, set[_Node]] = {}


class Classifier:
    """Exact for ELI with a hierarchy of properties, chains and disjointness. Sound for the rest."""

    def __init__(self, normal: NormalForm, roles: Roles, checkpoint: Callable[[], None]) -> None:
        self._normal, self._roles, self._checkpoint = normal, roles, checkpoint
        self._valued = set(normal.data_properties)
        inclusions, lookups = roles.without_chains()
        self._superclasses: dict[str, list[str]] = {name: [NOTHING] for name in normal.clashes}
        self._conjunctions: dict[str, dict[str, list[str]]] = {}
        for premises, conclusion in in_pairs(inclusions):
            if len(premises) == 1:
                self._superclasses.setdefault(premises[0], []).append(conclusion)
            else:
                for one, other in (premises, premises[::-1]):
                    self._conjunctions.setdefault(one, {}).setdefault(other, []).append(conclusion)
        self._lookups: dict[Role, list[tuple[str, str]]] = {}
        for role, filler, conclusion in lookups:
            self._lookups.setdefault(role, []).append((filler, conclusion))
        values = [(name, role, normal.nominals.get(value, ANYTHING)) for name, role, value in normal.values]
        demands = [*normal.demands, *values]
        demands += [(name, way, name) for name, role in normal.loops for way in (role, role.inverse)]
        self._demands: dict[str, list[tuple[Role, str]]] = {}
        for premise, role, filler in demands:
            self._demands.setdefault(premise, []).append((role, filler))
        self._offers: dict[Role, dict[str, list[str]]] = {}
        demanded = {role for _, role, _ in demands}
        self._passed_down = {filler for role in demanded for filler in self._offered(role.inverse)}
        self._nodes: dict[frozenset[str], _Node] = {}
        self._agenda: list[tuple[_Node, Iterable[str]]] = []

    def _offered(self, role: Role) -> dict[str, list[str]]:
        """For each class, what follows for one that has a member of it for the role."""
        if role not in self._offers:
            self._index(role, self._roles.above(role))
        return self._offers[role]

    def _index(self, role: Role, above: frozenset[Role]) -> None:
        offers = self._offers[role] = {NOTHING: [NOTHING]}
        for sup in above:
            for filler, conclusion in self._lookups.get(sup, ()):
                offers.setdefault(filler, []).append(conclusion)
        for one, other, _ in self._normal.disjoint_roles:
            if above >= {one, other} or above >= {one.inverse, other.inverse}:
                offers[ANYTHING] = [NOTHING]

    def _node(self, given: Iterable[str]) -> _Node:
        core = frozenset(given) | {ANYTHING}
        if core not in self._nodes:
            self._nodes[core] = _Node()
            self._agenda.append((self._nodes[core], core))
        return self._nodes[core]

    def _child(self, parent_classes: set[str], role: Role, filler: str) -> _Node:
        down = self._offered(role.inverse)
        given = [filler, *(name for own in down.keys() & parent_classes for name in down[own])]
        return self._node(given if role.name in self._valued else [*given, THING])

    def _link_child(self, parent: _Node, role: Role, filler: str) -> None:
        child, up = self._child(parent.classes, role, filler), self._offered(role)
        parents = child.parents.setdefault(role, set())
        if parent not in parents:
            parents.add(parent)
            self._agenda += [(parent, up[own]) for own in up.keys() & child.classes]

    def _saturate(self) -> None:
        agenda, rounds = self._agenda, 0
        while agenda:
            node, names = agenda.pop()
            if not (rounds := rounds + 1) & 0xFFF:
                self._checkpoint()
            classes, waiting = node.classes, list(names)
            for name in waiting:
                if name in classes:
                    continue
                classes.add(name)
                waiting += self._superclasses.get(name, ())
                if partners := self._conjunctions.get(name):
                    for other in partners.keys() & classes:
                        waiting += partners[other]
                for role, parents in node.parents.items():
                    if found := self._offers[role].get(name):
                        agenda += [(parent, found) for parent in parents]
                new = self._demands.get(name, ())
                node.demands += new
                for role, filler in node.demands if name in self._passed_down else new:
                    self._link_child(node, role, filler)

    def implied_by(self, *classes: str) -> set[str]:
        """With NOTHING if no individual can be in them all."""
        node = self._node([THING, *classes])
        self._saturate()
        return node.classes

    def implied_by_having(self, role: Role, *others: Role) -> set[str]:
        """For one that has the same individual or value for all these roles."""
        if others:
            joint = Role(f"#all of {role} {others}")
            for way in (joint, joint.inverse):
                parts = [part.inverse if way.backwards else part for part in (role, *others)]
                self._index(way, frozenset().union(*map(self._roles.above, parts)))
            if role.name in self._normal.data_properties:
                self._valued.add(joint.name)
            role = joint
        name = f"#has {role!r}"
        self._demands[name] = [(role, ANYTHING)]
        self._passed_down.update(self._offered(role.inverse))
        return self.implied_by(name)

    def implied_of_values(self, role: Role) -> set[str]:
        """For each value of a data property, whoever has it."""
        value = self._child(self.implied_by_having(role), role, ANYTHING)
        self._saturate()
        return value.classes

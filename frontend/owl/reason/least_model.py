"""Checks whether the least model also satisfies the choices and cardinalities. Where it does, no search is needed.

Each test may err on the side of a fault.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import Cardinality
from wardlog.frontend.owl.vocabulary import NOTHING

from .classify import INVENTED_VALUE, Node, descendants
from .individuals import Individuals
from .links import LinkUses
from .terminology import Need, Terminology


class Neighbour(NamedTuple):
    roles: frozenset[Role]
    classes: set[str]
    number: int = 1

    def meets(self, need: Need) -> bool:
        return need.role in self.roles and need.filler in self.classes and need.number <= self.number


class Inherited:
    """A property that a node has if it, or any node below it, passes a test."""

    def __init__(self, test: Callable[[Node], bool]) -> None:
        self._test = test
        self._seen: set[Node] = set()
        self._having: set[Node] = set()

    def __call__(self, node: Node) -> bool:
        if node not in self._seen:
            new = list(descendants([node], self._seen))
            parents: dict[Node, list[Node]] = {}
            for parent in new:
                for child in parent.children.values():
                    parents.setdefault(child, []).append(parent)
            self._having |= reachable(parents, [*filter(self._test, new), *(parents.keys() & self._having)])
        return node in self._having


class LeastModel:
    def __init__(self, terminology: Terminology, uses: LinkUses, individuals: Individuals) -> None:
        self._terminology, self._uses, self._individuals = terminology, uses, individuals
        self._branches: dict[str, list[tuple[str, ...]]] = {name: [()] for name in terminology.normal.unread}
        for premise, branches in terminology.choices:
            self._branches.setdefault(premise, []).append(branches)
        self._limits: dict[str, list[Cardinality]] = {}
        for limit in terminology.limits:
            self._limits.setdefault(limit.premise, []).append(limit)
        self._is_faulty_below = Inherited(lambda node: self._is_faulty(node, is_named=False))
        self.reaches_nominal = Inherited(lambda node: bool(self._nominals_in(node)))
        self._verdicts: dict[Node, bool] = {}

    def _nominals_in(self, node: Node) -> set[str]:
        return self._terminology.nominals.keys() & node.classes

    def invented_children(self, node: Node) -> Iterator[tuple[Need, Node]]:
        return ((need, child) for need, child in node.children.items() if not self._nominals_in(child))

    def _is_faulty(self, node: Node, *, is_named: bool) -> bool:
        """In itself, or in a link to a child. A name's links to other names are checked with the data."""
        terminology, classes, paths = self._terminology, node.classes, self._uses.always_on_paths
        if any(
            classes.isdisjoint(each)
            for name in self._branches.keys() & classes
            for each in self._branches[name]
        ):
            return True
        if paths and any(name in classes and role.name in paths for name, role in terminology.normal.loops):
            return True
        for need, child in node.children.items():
            role = need.role
            if role.name in paths:
                return True
            if self._nominals_in(child):
                if (
                    need.number > 1
                    or self._says_more(child)
                    or (role.name in self._uses.compared and not is_named)
                ):
                    return True
            elif INVENTED_VALUE in child.classes:
                if not self._has_value(need, child.classes):
                    return True
            elif not terminology.values.asserted.keys().isdisjoint(child.classes):
                return True  # An individual in a data range.
            elif self._limits and self._is_overfull(
                child, [Neighbour(terminology.roles.above(role.inverse), classes)]
            ):
                return True
        return False

    def _says_more(self, node: Node) -> bool:
        """Whether it is a named individual, with a class that the data does not give to that."""
        individuals, names = self._individuals, self._terminology.nominals
        known = (individuals.types[individuals.chosen(names[name])] for name in self._nominals_in(node))
        return any(not node.classes - {INVENTED_VALUE} <= each.classes for each in known)

    def _has_value(self, need: Need, classes: set[str]) -> bool:
        needs_new = (
            need.number > 1 or need.role.name in self._uses.sharing or need.role.name in self._uses.asked
        )
        return self._terminology.values.has_plain_value(classes, is_new=needs_new)

    def _is_overfull(self, node: Node, neighbours: Sequence[Neighbour]) -> bool:
        """With a child for each need that no neighbour meets."""
        terminology, classes = self._terminology, node.classes
        if not (limits := [limit for name in self._limits.keys() & classes for limit in self._limits[name]]):
            return False
        loops = [role for premise, role in terminology.normal.loops if premise in classes]
        around = [*neighbours, *(Neighbour(terminology.both_ways(role), classes) for role in loops)]
        above = terminology.roles.above
        children = [
            (need, child) for need, child in node.children.items() if need.role.name in self._uses.counted
        ]
        children.sort(
            key=lambda pair: (pair[0].number, len(above(pair[0].role)), len(pair[1].classes)), reverse=True
        )
        for need, child in children:
            if not any(neighbour.meets(need) for neighbour in around):
                around.append(Neighbour(above(need.role), child.classes, need.number))
        return any(
            sum(each.number for each in around if limit.role in each.roles and limit.filler in each.classes)
            > limit.number
            for limit in limits
        )

    def neighbours(self, name: str) -> list[Neighbour]:
        """By the properties that are counted."""
        roles: dict[str, frozenset[Role]] = {}
        for role, other in self._individuals.links(name):
            if role.name in self._uses.counted:
                roles[other] = roles.get(other, frozenset()) | self._terminology.roles.above(role)
        return [Neighbour(ways, self._individuals.types[other].classes) for other, ways in roles.items()]

    def is_overfull(self, name: str) -> bool:
        return bool(self._limits) and self._is_overfull(self._individuals.types[name], self.neighbours(name))

    def is_faulty(self, name: str) -> bool:
        individuals, paths = self._individuals, self._uses.always_on_paths
        if (node := individuals.types[name]) not in self._verdicts:
            below = (child for _, child in self.invented_children(node))
            self._verdicts[node] = self._is_faulty(node, is_named=True) or any(
                map(self._is_faulty_below, below)
            )
        is_on_path = bool(paths) and any(role.name in paths for role, _ in individuals.links(name))
        return self._verdicts[node] or is_on_path or self.is_overfull(name)

    def is_model(self, node: Node) -> bool:
        """Whether the node and those below it can join the least model of the data as they are."""
        if NOTHING in node.classes:
            return True
        return not (self._is_faulty_below(node) or self._says_more(node) or self._is_overfull(node, ()))

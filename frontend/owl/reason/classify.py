"""Classification: which classes include which, by consequence-based saturation.

Each node is an individual of which only some classes are given, and is shared by all parents that give the same.
A class is added to a node only if it follows from those; once the agenda is empty, no inclusion or lookup adds
another. Unfolded into a tree, the nodes are the least model of those axioms.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator

from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import ANYTHING
from wardlog.frontend.owl.vocabulary import NOTHING, THING

from .terminology import Need, Terminology

INVENTED_VALUE = "#invented value"


class Node:
    __slots__ = ("children", "classes", "offers", "parents", "unlinked", "waiting")

    def __init__(self, given: Iterable[str]) -> None:
        self.classes: set[str] = set()
        self.waiting = list(given)
        self.children: dict[Need, Node] = {}
        self.unlinked: dict[Need, None] = {}
        """The needs that have no child yet, or one that lacks what the node now passes down."""
        self.parents: dict[Role, dict[Node, None]] = {}
        self.offers: dict[Role, list[str]] = {}
        """What each parent for the role gains."""


def descendants(nodes: Iterable[Node], seen: set[Node]) -> Iterator[Node]:
    """With the nodes themselves, but without those `seen`, to which it adds."""
    stack = list(nodes)
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            yield node
            stack += node.children.values()


class Classifier:
    """Exact for ELI with a hierarchy of properties, chains, loops and disjointness. Sound for the rest."""

    def __init__(self, terminology: Terminology, checkpoint: Callable[[], None]) -> None:
        self._terminology, self._checkpoint = terminology, checkpoint
        self._superclasses: dict[str, list[str]] = {name: [NOTHING] for name in terminology.clashes}
        self._conjunctions: dict[str, dict[str, list[str]]] = {}
        for premises, conclusion in terminology.inclusions:
            if len(premises) == 1:
                self._superclasses.setdefault(premises[0], []).append(conclusion)
            else:
                for one, other in (premises, premises[::-1]):
                    self._conjunctions.setdefault(one, {}).setdefault(other, []).append(conclusion)
        self._lookups: dict[Role, list[tuple[str, str]]] = {}
        for role, filler, conclusion in terminology.lookups:
            self._lookups.setdefault(role, []).append((filler, conclusion))
        self._needs = dict(terminology.needs)
        self._offers: dict[Role, dict[str, list[str]]] = {}
        self._passed_down: dict[str, set[Role]] = {}
        for role in {need.role for need in terminology.all_needs}:
            self._note_demanded(role)
        self._joint: dict[Role, Role] = {}
        self._nodes: dict[frozenset[str], Node] = {}
        self._to_close: list[Node] = []
        self._to_link: deque[Node] = deque()

    def _note_demanded(self, role: Role) -> None:
        for name in self.offered(role.inverse).keys() - {NOTHING}:
            self._passed_down.setdefault(name, set()).add(role)

    def offered(self, role: Role) -> dict[str, list[str]]:
        """For each class, what follows for one that has a member of it for the role."""
        if role not in self._offers:
            self._index(role, self._terminology.roles.above(role))
        return self._offers[role]

    def _index(self, role: Role, above: frozenset[Role]) -> None:
        offers = self._offers[role] = {NOTHING: [NOTHING]}
        for sup in above:
            for filler, conclusion in self._lookups.get(sup, ()):
                offers.setdefault(filler, []).append(conclusion)
        for one, other, clash in self._terminology.disjoint_roles:
            if above >= {one, other} or above >= {one.inverse, other.inverse}:
                offers.setdefault(ANYTHING, []).append(clash)

    def gained(self, role: Role, neighbour: set[str]) -> list[str]:
        """By one that has a value of the role with these classes."""
        offers = self._offers.get(role) or self.offered(role)
        shared = offers.keys() & neighbour
        return [name for own in shared for name in offers[own]] if shared else []

    def _node(self, given: Iterable[str], base: Node | None = None) -> Node:
        """`base` is a node whose classes follow from the given ones, and spares their derivation."""
        core = frozenset(given) | {ANYTHING}
        if (node := self._nodes.get(core)) is None:
            node = self._nodes[core] = Node(core)
            self._to_close.append(node)
            if base and not (base.waiting or base.unlinked):
                node.classes, node.children = set(base.classes), dict(base.children)
                node.waiting = list(core - node.classes) or [ANYTHING]
                for need, child in node.children.items():
                    child.parents[need.role][node] = None
        return node

    def _add(self, node: Node, names: list[str]) -> None:
        if not node.classes.issuperset(names):
            self._to_close += [] if node.waiting else [node]
            node.waiting += names

    def _close(self, node: Node) -> None:
        """Adds all that follows without a new child."""
        classes, waiting, new = node.classes, node.waiting, set[str]()
        was_linked = not node.unlinked
        for name in waiting:
            if name not in classes:
                classes.add(name)
                new.add(name)
                waiting += self._superclasses.get(name, ())
                if partners := self._conjunctions.get(name):
                    for other in partners.keys() & classes:
                        waiting += partners[other]
        node.waiting = []
        for name in sorted(self._needs.keys() & new):
            for need in self._needs[name]:
                if need not in node.children:
                    node.unlinked[need] = None
        if node.children and (passed := self._passed_down.keys() & new):
            roles = set[Role]().union(*map(self._passed_down.__getitem__, passed))
            node.unlinked.update((need, None) for need in node.children if need.role in roles)
        if was_linked and node.unlinked:
            self._to_link.append(node)
        for role, parents in node.parents.items():
            if found := self.gained(role, new):
                node.offers[role] += found
                for parent in parents:
                    self._add(parent, found)
        if INVENTED_VALUE in classes:
            self._add(node, list(self._terminology.values.implied(classes)))

    def _link(self, node: Node) -> None:
        needs, node.unlinked = node.unlinked, {}
        if NOTHING in node.classes:
            return
        passed = {role: self.gained(role.inverse, node.classes) for role in {need.role for need in needs}}
        for need in needs:
            role, before = need.role, node.children.get(need)
            if before is None or not before.classes.issuperset(passed[role]):
                kind = INVENTED_VALUE if self._terminology.is_data(self._joint.get(role, role)) else THING
                child = node.children[need] = self._node([need.filler, kind, *passed[role]], before)
                if role not in child.parents:
                    child.parents[role], child.offers[role] = {}, self.gained(role, child.classes)
                child.parents[role][node] = None
                self._add(node, child.offers[role])

    def _saturate(self) -> None:
        """A child is made as late as can be, since each class that its parent gains may call for another."""
        steps = 0
        while self._to_close or self._to_link:
            if self._to_close:
                self._close(self._to_close.pop())
            else:
                self._link(self._to_link.popleft())
            if not (steps := steps + 1) & 0xFF:
                self._checkpoint()

    def node(self, classes: Iterable[str]) -> Node:
        """It has NOTHING if nothing can be in them all."""
        node = self._node(classes)
        self._saturate()
        return node

    def extended(self, node: Node, classes: Collection[str]) -> Node:
        if not node.classes.issuperset(classes):
            node = self._node(node.classes.union(classes), node)
            self._saturate()
        return node

    def learn(self, nominal: str, classes: set[str]) -> None:
        """Adds what the data says of the one member of a class."""
        known = self._superclasses.setdefault(nominal, [])
        if new := list(classes.difference(known)):
            known += new
            for node in self._nodes.values():
                if nominal in node.classes:
                    self._add(node, new)
            self._saturate()

    def having(self, roles: tuple[Role, ...]) -> tuple[str, Need]:
        """A class whose members have one individual or value for all these roles."""
        role = roles[0]
        if len(roles) > 1:
            role = Role(f"#all of {roles}")
            self._joint[role] = roles[0]
            above = self._terminology.roles.above
            self._index(role, frozenset().union(*map(above, roles)))
            self._index(role.inverse, frozenset().union(*(above(each.inverse) for each in roles)))
        name, need = f"#has {role!r}", Need(role, ANYTHING)
        self._needs[name] = [need]
        self._note_demanded(role)
        return name, need

    def clash_in(self, node: Node) -> str:
        """The class that shows why a node has NOTHING."""
        clashes = self._terminology.clashes.keys()
        found = (min(names) for each in descendants([node], set()) if (names := clashes & each.classes))
        return next(found, NOTHING)

"""The part of the data that a search sees.

A name that is inside comes with each link along which it could change a neighbour. Those neighbours are the rim,
which stays as the least model has it. If a search would change one, that is taken in.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.vocabulary import is_literal

from .classify import Node
from .saturation import Saturation


class Excerpt:
    def __init__(self, saturation: Saturation) -> None:
        self.saturation = saturation
        self._terminology, self._uses = saturation.terminology, saturation.uses
        self._classifier, self._individuals = saturation.classifier, saturation.individuals
        self.inside: dict[str, None] = {}
        self.names: dict[str, None] = {}
        """With the rim."""
        self.links: dict[tuple[str, Role, str], None] = {}
        self.twins: dict[Node, list[str]] = {}
        """Names that have one type and no link that matters. One node is searched for them all."""
        self._whole: set[str] = set()
        self._spent: dict[tuple[Role, Node], bool] = {}
        self._reach = 1

    def start(self, faulty: Iterable[str]) -> None:
        """From the names at which the least model falls short."""
        model = self.saturation.model
        terminology, uses, individuals = self._terminology, self._uses, self._individuals
        shares = any(
            terminology.is_data(need.role) and need.role.name in uses.sharing
            for need in terminology.all_needs
        )
        may_copy = not (terminology.normal.has_nominals or terminology.normal.rules or shares)
        for name in faulty:
            if model.is_overfull(name):
                self.take_whole(name)
            elif may_copy and not is_literal(name) and not any(self._live_links(name)):
                self.twins.setdefault(individuals.types[name], []).append(name)
            else:
                self.take(name)
        for name in self._always_inside():
            self.take(individuals.chosen(name))

    def _always_inside(self) -> Iterator[str]:
        """Rules and chains join links from afar, and so does a nominal that invented individuals link to."""
        terminology, uses, individuals = self._terminology, self._uses, self._individuals
        rules, model = terminology.normal.rules, self.saturation.model
        yield from (terminology.nominals[name] for name in terminology.nominal_axioms)
        yield from (term for rule in rules for term in rule.constants)
        classes = {atom.parts[0] for rule in rules for atom in rule.body if atom.kind == "ClassAtom"}
        joined, verdicts = uses.ruled | uses.on_paths, dict[Node, bool]()
        for name, node in individuals.types.items():
            if node not in verdicts:
                children = list(model.invented_children(node))
                verdicts[node] = not classes.isdisjoint(node.classes) or any(
                    need.role.name in uses.ruled or model.reaches_nominal(child) for need, child in children
                )
            if verdicts[node] or (joined and any(role.name in joined for role, _ in individuals.links(name))):
                yield name

    def _live_links(self, name: str) -> Iterator[tuple[Role, str]]:
        types = self._individuals.types
        for role, other in self._individuals.links(name):
            if role.name in self._uses.live or not self._is_spent(role.inverse, types[other]):
                yield role, other

    def _is_spent(self, role: Role, node: Node) -> bool:
        """Whether it has all that a value of the role could give it, but for a clash of that value's own."""
        if (role, node) not in self._spent:
            offers = self._classifier.offered(role)
            gains = {name for names in offers.values() for name in names} - node.classes
            self._spent[role, node] = len(gains) == 1
        return self._spent[role, node]

    def _add(self, name: str, links: Iterable[tuple[Role, str]]) -> None:
        self.inside[name] = self.names[name] = None
        for role, other in sorted(links):
            self.names[other] = None
            self.links[(other, role.inverse, name) if role.backwards else (name, role, other)] = None

    def take(self, name: str) -> None:
        if name not in self.inside:
            self._add(name, self._live_links(name))

    def take_whole(self, name: str) -> None:
        """With all its links, as one that may be merged needs."""
        if name not in self._whole:
            self._whole.add(name)
            self._add(name, self._individuals.links(name))

    def widen(self, touched: Iterable[str]) -> None:
        """It reaches twice as far each time, so that a long chain of changes takes few rounds."""
        for _ in range(self._reach):
            fresh = [name for name in touched if name not in self.inside]
            for name in fresh:
                self.take(name)
            touched = sorted({other for name in fresh for _, other in self._live_links(name)})
        self._reach = min(2 * self._reach, 1 << 16)

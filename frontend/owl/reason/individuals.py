"""The least model of the data: each individual's classes, and which names must be one.

An individual's classes are those of a node of the classifier, which all that are alike share.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from itertools import product

from wardlog.frontend.analysis.graphs import find_root
from wardlog.frontend.owl import datatypes
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Form, Role, form
from wardlog.frontend.owl.graph import Graph
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, HUB, Cardinality
from wardlog.frontend.owl.vocabulary import NOTHING, THING, is_literal

from .classify import INVENTED_VALUE, Classifier, Node, descendants
from .links import LinkUses
from .terminology import Terminology


class Clash(Exception):
    """The ontology has no model. It gives an axiom that is broken, and the terms that break it."""

    def __init__(self, axiom: Form, *terms: str) -> None:
        super().__init__(axiom.kind)
        self.axiom, self.terms = axiom, terms


class Individuals:
    """Each set of equal names, and each value, is known by one representative."""

    def __init__(
        self,
        terminology: Terminology,
        classifier: Classifier,
        uses: LinkUses,
        checkpoint: Callable[[], None],
        *,
        unique_names: bool,
    ) -> None:
        self._terminology, self._classifier, self._uses = terminology, classifier, uses
        self._checkpoint, self.unique_names = checkpoint, unique_names
        self.types: dict[str, Node] = {}
        self._links: dict[str, list[tuple[Role, str]]] = {}
        """In both directions, for the properties that are followed."""
        self.made_links: set[tuple[str, Role, str]] = set()
        self.parents: dict[str, str] = {}
        self.doubts: dict[str, None] = {}
        self._spellings: dict[Hashable, str] = {}
        self._queue: deque[str] = deque()
        self._queued: set[str] = set()
        self._gifts: dict[str, set[str]] = {}
        """The classes that each gains at its next visit. Few types are made if it takes many at once."""
        self._steps: dict[tuple[Node, Role], set[str]] = {}
        self._duties: dict[Node, tuple[list[str], list[tuple[Role, str]], list[Cardinality]]] = {}

    def chosen(self, name: str) -> str:
        if is_literal(name):
            return self._spellings.setdefault(datatypes.value_of(name) or name, name)
        return find_root(self.parents, name)

    def links(self, name: str) -> set[tuple[Role, str]]:
        parents = self.parents
        return {(role, find_root(parents, other)) for role, other in self._links.get(name, ())}

    def load(self, graph: Graph, classes: Iterable[str], properties: Iterable[str]) -> None:
        """Raises Clash."""
        terminology, normal = self._terminology, self._terminology.normal
        given: dict[str, list[str]] = {}
        for one, other in normal.same:
            self._join(self.chosen(one), self.chosen(other))
        stated = [(subject, name) for name, subject in normal.members]
        stated += [(value, name) for name, value in terminology.nominals.items()]
        if wanted := set(classes):
            stated += [(subject, name) for subject, _, name in graph.triples([v.TYPE]) if name in wanted]
        self._load_links(graph, properties, given)
        others = [HUB, *terminology.individuals, *(term for rule in normal.rules for term in rule.constants)]
        for subject, name in (*stated, *((other, ANYTHING) for other in others)):
            given.setdefault(self.chosen(subject), []).append(name)
        for name, names in given.items():
            self._introduce(name, names)
        self._saturate()

    def load_nominals(self) -> None:
        """In place of `load`, for a search that sees no data."""
        given: dict[str, list[str]] = {}
        for name, value in self._terminology.nominals.items():
            given.setdefault(self.chosen(value), []).append(name)
        for value, names in given.items():
            self._introduce(value, names)

    def _load_links(self, graph: Graph, properties: Iterable[str], given: dict[str, list[str]]) -> None:
        plans = {}
        for name in properties:
            forwards, backwards = Role(name), Role(name, backwards=True)
            domains, ranges = (self._classifier.gained(way, {ANYTHING}) for way in (forwards, backwards))
            plans[name] = (forwards, backwards, domains, ranges, self._uses.is_followed(name))
        for number, (subject, verb, value) in enumerate(graph.triples(plans)):
            forwards, backwards, domains, ranges, is_followed = plans[verb]
            subject = self.chosen(subject)
            given.setdefault(subject, []).extend(domains)
            if ranges or is_followed or not is_literal(value):
                given.setdefault(value := self.chosen(value), []).extend(ranges)
            if is_followed:
                self._links.setdefault(subject, []).append((forwards, value))
                self._links.setdefault(value, []).append((backwards, subject))
            if not number & 0xFFFF:
                self._checkpoint()

    def _introduce(self, name: str, classes: list[str]) -> None:
        if is_literal(name):
            tests = self._terminology.values.tests(name)
            classes = [*classes, *(test for test, holds in tests.items() if holds)]
            if None in tests.values():
                self._doubt_range(name)
        self.types[name] = self._classifier.node(classes if is_literal(name) else [THING, *classes])
        self._enqueue(name)

    def literal(self, key: str) -> str:
        """The representative of a value that the data need not have."""
        if (name := self.chosen(key)) not in self.types:
            self._introduce(name, [])
        return name

    def _doubt_range(self, literal: str) -> None:
        datatype = v.short(datatypes.datatype_of(literal))
        self.doubts[f"a literal of the datatype {datatype} cannot be checked against a data range"] = None

    def _enqueue(self, name: str) -> None:
        if name not in self._queued:
            self._queued.add(name)
            self._queue.append(name)

    def _give(self, name: str, classes: Collection[str]) -> None:
        if not self.types[name].classes.issuperset(classes):
            self._gifts.setdefault(name, set()).update(classes)
            self._enqueue(name)

    def _saturate(self) -> None:
        while self._queue:
            while self._queue:
                self._queued.remove(name := self._queue.popleft())
                if name not in self.parents:
                    self._visit(name)
                if not len(self._queue) & 0xFFF:
                    self._checkpoint()
            self._exchange_with_nominals()
            self._apply_keys()
            if not self._queue:
                self._check_pairs()
        self._check_differences()

    def _visit(self, name: str) -> None:
        """Passes its classes on to its neighbours, and does what they demand of it."""
        types, steps = self.types, self._steps
        node = types[name] = self._classifier.extended(types[name], self._gifts.pop(name, ()))
        if NOTHING in node.classes:
            clash = self._classifier.clash_in(node)
            raise Clash(self._terminology.clashes.get(clash, form("ClassAssertion", NOTHING, name)), name)
        for role, other in self._links.get(name, ()):
            if (gained := steps.get((node, role))) is None:
                gained = steps[node, role] = set(self._classifier.gained(role.inverse, node.classes))
            self._give(find_root(self.parents, other), gained)
        marks, links, limits = self._duties_of(node)
        for role, value in links:
            self._make_link(name, role, self.chosen(value) if value else name)
        for mark in marks:
            self._honour(self.chosen(name), mark)
        for limit in limits:
            self._merge_values(self.chosen(name), limit)
        if self._uses.merges_by_class:
            for role, other in self.links(name):
                if role.name in self._uses.merges_by_class:
                    for limit in self._duties_of(types[other := self.chosen(other)])[2]:
                        if limit.filler != ANYTHING and limit.filler in node.classes:
                            self._merge_values(self.chosen(other), limit)

    def _duties_of(self, node: Node) -> tuple[list[str], list[tuple[Role, str]], list[Cardinality]]:
        """Its nominal classes and asserted ranges; its links to names, or to itself as ""; its limits of one."""
        if node not in self._duties:
            terminology, classes = self._terminology, node.classes
            nominals = terminology.nominals
            links = [(role, "") for premise, role in terminology.normal.loops if premise in classes]
            for need, child in node.children.items():
                links += [(need.role, nominals[name]) for name in nominals.keys() & child.classes]
            marks = sorted((nominals.keys() & classes) | (terminology.values.asserted.keys() & classes))
            limits = [limit for limit in terminology.limits if limit.number == 1 and limit.premise in classes]
            self._duties[node] = (marks, links, limits)
        return self._duties[node]

    def _make_link(self, subject: str, role: Role, value: str) -> None:
        if (subject, role, value) not in self.made_links:
            self.made_links.add((subject, role, value))
            if self._uses.is_followed(role.name):
                for one, way, other in ((subject, role, value), (value, role.inverse, subject)):
                    self._links.setdefault(one, []).append((way, other))
                    self._enqueue(one)

    def _honour(self, name: str, mark: str) -> None:
        terminology = self._terminology
        if mark in terminology.nominals:
            value = terminology.nominals[mark]
            self._merge(name, self.chosen(value), terminology.nominal_axioms.get(mark, form("OneOf", value)))
        elif not is_literal(name):
            self.doubts["a property with a data range has values that are not literals"] = None
        elif (fits := terminology.values.fits(mark, name)) is None:
            self._doubt_range(name)
        elif not fits:
            raise Clash(terminology.values.asserted[mark][1], name)

    def _merge_values(self, name: str, limit: Cardinality) -> None:
        if len(links := self._links.get(name, ())) > 1:
            below = self._terminology.roles.below(limit.role)
            values = {find_root(self.parents, other) for role, other in links if role in below}
            counted = sorted(value for value in values if limit.filler in self.types[value].classes)
            for other in counted[1:]:
                self._merge(self.chosen(counted[0]), self.chosen(other), limit.axiom, name)

    def may_be_one(self, one: str, other: str) -> bool | None:
        """None if it cannot be told, or acted on."""
        if is_literal(one) and is_literal(other):
            return False if datatypes.exact_value(one) and datatypes.exact_value(other) else None
        if is_literal(one) or is_literal(other):
            return None
        return not self.unique_names or v.is_blank(one) or v.is_blank(other)

    def _merge(self, one: str, other: str, axiom: Form, *witnesses: str) -> None:
        if one == other:
            return
        if (may := self.may_be_one(one, other)) is None:
            self.doubts[f"it cannot be told whether two values are one, as this axiom needs: {axiom}"] = None
        elif not may:
            raise Clash(axiom, *witnesses, one, other)
        else:
            kept, gone = self._join(one, other)
            self._links.setdefault(kept, []).extend(moved := self._links.pop(gone, ()))
            self._give(kept, self.types.pop(gone).classes.union(self._gifts.pop(gone, ())))
            for name in (kept, *(find_root(self.parents, neighbour) for _, neighbour in moved)):
                self._enqueue(name)

    def _join(self, one: str, other: str) -> tuple[str, str]:
        """An IRI is kept before a blank node, and that before the hub."""
        kept, gone = sorted((one, other), key=lambda name: (name == HUB, name))
        if kept != gone:
            self.parents[gone] = kept
        return kept, gone

    def _exchange_with_nominals(self) -> None:
        """An invented individual in a nominal class is that individual, so each has the other's classes."""
        nominals = self._terminology.nominals
        if not self._terminology.normal.has_nominals:
            return
        sizes = {node: self._size(node) for node in self.types.values()}
        for node in list(descendants(sizes, set())):
            for name in nominals.keys() & node.classes:
                self._give(self.chosen(nominals[name]), node.classes - {INVENTED_VALUE})
        for name in self._terminology.nominal_axioms:
            self._classifier.learn(name, set(self.types[self.chosen(nominals[name])].classes))
        self._steps.clear()
        self._duties.clear()
        changed = {node for node, size in sizes.items() if size != self._size(node)}
        for name in (name for name, node in self.types.items() if node in changed):
            self._enqueue(name)

    @staticmethod
    def _size(node: Node) -> int:
        return len(node.classes) + sum(len(child.classes) for child in node.children.values())

    def _apply_keys(self) -> None:
        for key_class, roles, axiom in self._terminology.normal.keys:
            owners: dict[tuple[str, ...], str] = {}
            for name in [
                name for name, node in self.types.items() if key_class in node.classes and name[0] == "<"
            ]:
                for values in product(*(self._named_values(self.chosen(name), role) for role in roles)):
                    self._checkpoint()
                    self._merge(self.chosen(owners.setdefault(values, name)), self.chosen(name), axiom)

    def _named_values(self, name: str, role: Role) -> Iterator[str]:
        below = self._terminology.roles.below(role)
        return (value for way, value in self.links(name) if way in below and not v.is_blank(value))

    def _check_pairs(self) -> None:
        """Applies the tests for loops, and checks the disjoint properties."""
        terminology, tested = self._terminology, self._uses.tested
        above, verdicts = terminology.roles.above, dict[frozenset[Role], str | None]()
        for name in list(self._links) if tested else ():
            pairs: dict[str, set[Role]] = {}
            for role, other in self._links[name]:
                if role.name in tested:
                    pairs.setdefault(find_root(self.parents, other), set()).add(role)
            for other, ways in pairs.items():
                if (key := frozenset(ways)) not in verdicts:
                    roles = {sup for way in ways for sup in above(way)}
                    clashes = (clash for *pair, clash in terminology.disjoint_roles if roles.issuperset(pair))
                    verdicts[key] = next(clashes, None)
                if clash := verdicts[key]:
                    raise Clash(terminology.clashes[clash], name, other)
            loops = {sup for way in pairs.get(name, ()) for sup in above(way)}
            self._give(name, [found for role, found, _ in terminology.normal.loop_tests if role in loops])

    def _check_differences(self) -> None:
        for axiom in self._terminology.normal.different:
            seen: dict[str, str] = {}
            for name in axiom.parts:
                if (chosen := self.chosen(name)) in seen:
                    raise Clash(form(axiom.kind, seen[chosen], name), seen[chosen], name)
                seen[chosen] = name

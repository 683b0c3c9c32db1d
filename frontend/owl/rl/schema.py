"""The triples of an ontology, and what the rules of the schema vocabulary (scm-*) add to them."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product

from wardlog.frontend.analysis.graphs import reachable, strong_components
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Row

from .literals import DATATYPES

EQUIVALENT_CLASS, EQUIVALENT_PROPERTY = v.key("owl:equivalentClass"), v.key("owl:equivalentProperty")
IMPLIED_VERBS = (v.SUB_CLASS, EQUIVALENT_CLASS, v.SUB_PROPERTY, EQUIVALENT_PROPERTY, v.DOMAIN, v.RANGE)
"""Those in the heads of the scm rules."""
AXIOM_VERBS = {*IMPLIED_VERBS, v.FIRST, v.REST} | v.keys(
    "owl",
    """members distinctMembers propertyChainAxiom propertyDisjointWith inverseOf hasKey sourceIndividual
    assertionProperty targetIndividual targetValue intersectionOf unionOf complementOf someValuesFrom allValuesFrom
    hasValue onProperty maxCardinality maxQualifiedCardinality onClass oneOf disjointWith""",
)
AXIOM_CLASSES = v.keys(
    "owl",
    """Class ObjectProperty DatatypeProperty FunctionalProperty InverseFunctionalProperty IrreflexiveProperty
    SymmetricProperty AsymmetricProperty TransitiveProperty AllDifferent AllDisjointClasses AllDisjointProperties""",
)
"""The specialised rules depend on the triples of these verbs and the members of these classes."""
AXIOMATIC_TRIPLES: list[Row] = [
    *((name, v.TYPE, v.CLASS) for name in (v.THING, v.NOTHING)),
    *((name, v.TYPE, v.ANNOTATION_PROPERTY) for name in sorted(v.BUILT_IN_ANNOTATIONS)),
    *((name, v.TYPE, v.DATATYPE) for name in sorted(DATATYPES)),
]


class Irregular(Exception):
    """Something that only the general rules cover."""


class Hierarchy:
    """A transitive relation, by its direct steps."""

    def __init__(self, steps: Iterable[tuple[str, str]]) -> None:
        self.parents: dict[str, dict[str, None]] = {}
        self._above: dict[str, frozenset[str]] = {}
        self.add(steps)

    def add(self, steps: Iterable[tuple[str, str]]) -> bool:
        """Returns whether one was new."""
        self._above.clear()
        is_new = False
        for lower, upper in steps:
            if upper not in (parents := self.parents.setdefault(lower, {})):
                parents[upper], is_new = None, True
        return is_new

    def nearest(self, name: str, among: Container[str]) -> Iterator[str]:
        """Those that are above it, by a path through no other of them."""
        seen: set[str] = set()
        waiting = [name]
        while waiting:
            for upper in self.parents.get(waiting.pop(), ()):
                if upper not in seen:
                    seen.add(upper)
                    if upper in among:
                        yield upper
                    else:
                        waiting.append(upper)

    def above(self, name: str) -> frozenset[str]:
        """By one step or more."""
        if name not in self._above:
            self._above[name] = frozenset(reachable(self.parents, self.parents.get(name, ())))
        return self._above[name]

    def below(self, name: str) -> set[str]:
        children: dict[str, list[str]] = {}
        for lower, uppers in self.parents.items():
            for upper in uppers:
                children.setdefault(upper, []).append(lower)
        return reachable(children, children.get(name, ()))

    def pairs(self) -> Iterator[tuple[str, str]]:
        return ((lower, upper) for lower in self.parents for upper in sorted(self.above(lower)))

    def equivalents(self) -> Iterator[tuple[str, str]]:
        for group in strong_components(self.parents):
            if len(group) > 1 or group[0] in self.parents.get(group[0], ()):
                yield from product(group, group)


class Schema:
    def __init__(self, triples: Iterable[Row], checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self._objects: dict[str, dict[str, list[str]]] = {}
        self._members: dict[str, list[str]] = {}
        for subject, verb, object in triples:
            if verb == v.TYPE:
                self._members.setdefault(object, []).append(subject)
            else:
                self._objects.setdefault(verb, {}).setdefault(subject, []).append(object)

    def _by_subject(self, verb: str) -> Mapping[str, list[str]]:
        return self._objects.get(v.key(verb), {})

    def members(self, kind: str) -> list[str]:
        return self._members.get(v.key(kind), [])

    def objects(self, subject: str, verb: str) -> list[str]:
        return self._by_subject(verb).get(subject, [])

    def pairs(self, verb: str) -> list[tuple[str, str]]:
        return [(subject, object) for subject, own in self._by_subject(verb).items() for object in own]

    def restrictions(self, verb: str) -> list[tuple[str, str, str]]:
        """Each with its property, and its object for this verb."""
        return [(c, p, filler) for c, filler in self.pairs(verb) for p in self.objects(c, "owl:onProperty")]

    def lists(self, verb: str) -> list[tuple[str, list[str]]]:
        """Each subject with its items. A list that is empty, or never reaches rdf:nil, matches no rule."""
        return [(subject, items) for subject, start in self.pairs(verb) if (items := self._items(start))]

    def _items(self, cell: str) -> list[str]:
        firsts, rests = self._by_subject("rdf:first"), self._by_subject("rdf:rest")
        items: dict[str, str] = {}
        while cell in firsts and cell in rests and cell not in items:
            if len(firsts[cell]) > 1 or len(rests[cell]) > 1 or cell == v.NIL:
                raise Irregular("a list branches")
            items[cell], cell = firsts[cell][0], rests[cell][0]
        return list(items.values()) if cell == v.NIL else []

    def _both_ways(self, verb: str) -> list[tuple[str, str]]:
        return [pair for one, other in self.pairs(verb) for pair in ((one, other), (other, one))]

    @cached_property
    def properties(self) -> Hierarchy:
        declared = [*self.members("owl:ObjectProperty"), *self.members("owl:DatatypeProperty")]
        steps = [*self.pairs("rdfs:subPropertyOf"), *self._both_ways("owl:equivalentProperty")]
        return Hierarchy([*steps, *((name, name) for name in declared)])

    @cached_property
    def classes(self) -> Hierarchy:
        classes = Hierarchy([*self.pairs("rdfs:subClassOf"), *self._both_ways("owl:equivalentClass")])
        for name in self.members("owl:Class"):
            classes.add([(name, name), (name, v.THING), (v.NOTHING, name)])
        classes.add((name, part) for name, parts in self.lists("owl:intersectionOf") for part in parts)
        classes.add((part, name) for name, parts in self.lists("owl:unionOf") for part in parts)
        while True:
            self._checkpoint()
            if not classes.add(list(self._between_restrictions(classes))):
                return classes

    def _between_restrictions(self, classes: Hierarchy) -> Iterator[tuple[str, str]]:
        """Steps whose closure is what scm-hv, scm-svf1, scm-svf2, scm-avf1 and scm-avf2 give."""
        for verb in ("owl:hasValue", "owl:someValuesFrom", "owl:allValuesFrom"):
            alike: dict[str, dict[str, list[str]]] = {}
            for name, role, filler in self.restrictions(verb):
                alike.setdefault(role, {}).setdefault(filler, []).append(name)
            for role, by_filler in alike.items():
                wider = [alike[other] for other in sorted(self.properties.above(role)) if other in alike]
                for filler, names in by_filler.items():
                    is_reflexive = role in self.properties.above(role)
                    if is_reflexive:  # They are equivalent, so a ring will do, and one stands for all.
                        yield from zip(names, (*names[1:], names[0]), strict=True)
                    for others in (own[filler] for own in wider if filler in own):
                        pairs = product(names[:1] if is_reflexive else names, others)
                        yield from (pair[::-1] if verb == "owl:allValuesFrom" else pair for pair in pairs)
                    for upper in classes.nearest(filler, by_filler) if verb != "owl:hasValue" else ():
                        others = by_filler[upper]
                        yield from product(names[:1], others[:1]) if is_reflexive else product(names, others)

    def implied(self, verb: str) -> Iterable[tuple[str, str]]:
        """All the pairs of one of IMPLIED_VERBS."""
        if verb in (v.DOMAIN, v.RANGE):
            return self._signatures(self._objects.get(verb, {}))
        hierarchy = self.classes if verb in (v.SUB_CLASS, EQUIVALENT_CLASS) else self.properties
        return hierarchy.pairs() if verb in (v.SUB_CLASS, v.SUB_PROPERTY) else hierarchy.equivalents()

    def _signatures(self, told: Mapping[str, list[str]]) -> Iterator[tuple[str, str]]:
        for role in dict.fromkeys([*told, *self.properties.parents]):
            own = {name for wider in (role, *self.properties.above(role)) for name in told.get(wider, ())}
            yield from ((role, name) for name in sorted(own.union(*map(self.classes.above, own))))

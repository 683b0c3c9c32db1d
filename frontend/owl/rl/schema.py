"""The triples of an ontology, and what the rules of the schema vocabulary (scm-*) add to them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from wardlog.frontend.analysis.graphs import reachable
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

    def add(self, steps: Iterable[tuple[str, str]]) -> None:
        self._above.clear()
        for lower, upper in steps:
            self.parents.setdefault(lower, {})[upper] = None

    def above(self, name: str) -> frozenset[str]:
        """By one step or more."""
        if name not in self._above:
            self._above[name] = frozenset(reachable(self.parents, self.parents.get(name, ())))
        return self._above[name]

    def pairs(self) -> Iterator[tuple[str, str]]:
        return ((lower, upper) for lower in self.parents for upper in sorted(self.above(lower)))

    def equivalents(self) -> Iterator[tuple[str, str]]:
        return ((lower, upper) for lower, upper in self.pairs() if lower in self.above(upper))


class Schema:
    def __init__(self, triples: Iterable[Row]) -> None:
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
        while steps := [(c, d) for c, d in self._between_restrictions(classes) if d not in classes.above(c)]:
            classes.add(sorted(steps))
        return classes

    def _between_restrictions(self, classes: Hierarchy) -> Iterator[tuple[str, str]]:
        """scm-hv, scm-svf1, scm-svf2, scm-avf1 and scm-avf2."""
        for verb in ("owl:hasValue", "owl:someValuesFrom", "owl:allValuesFrom"):
            alike: dict[tuple[str, str], list[str]] = {}
            for name, role, filler in self.restrictions(verb):
                alike.setdefault((role, filler), []).append(name)
            for (role, filler), names in alike.items():
                by_role = [d for wider in self.properties.above(role) for d in alike.get((wider, filler), ())]
                yield from ((d, c) if verb == "owl:allValuesFrom" else (c, d) for c in names for d in by_role)
                if verb != "owl:hasValue":
                    by_filler = [d for wider in classes.above(filler) for d in alike.get((role, wider), ())]
                    yield from ((c, d) for c in names for d in by_filler)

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

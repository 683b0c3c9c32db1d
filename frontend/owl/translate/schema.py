"""The axioms between names that an ontology implies, for patterns such as `?c rdfs:subClassOf ?d`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.datatypes import BUILT_IN_DATATYPES, covers
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import ANYTHING, NormalForm
from wardlog.frontend.owl.normalise.roles import Roles
from wardlog.frontend.owl.vocabulary import NOTHING, key

from .classify import Classifier
from .functional import conflicts, needs_merging

_EQUIVALENT, DISJOINT = key("owl:equivalentClass"), key("owl:disjointWith")
_EQUIVALENT_PROPERTY, _DISJOINT_PROPERTY = key("owl:equivalentProperty"), key("owl:propertyDisjointWith")
BETWEEN_CLASSES = (v.SUB_CLASS, _EQUIVALENT, DISJOINT)
_BETWEEN_PROPERTIES = (v.SUB_PROPERTY, _EQUIVALENT_PROPERTY, _DISJOINT_PROPERTY, v.INVERSE_OF)
IMPLIED_VERBS = (*BETWEEN_CLASSES, *_BETWEEN_PROPERTIES, v.DOMAIN, v.RANGE)


@dataclass
class Schema:
    _normal: NormalForm
    _roles: Roles
    _classes: set[str]
    _properties: set[str]
    _checkpoint: Callable[[], None]
    tops_and_bottoms: set[str]
    """The top and bottom properties that are in play."""

    @cached_property
    def _classifier(self) -> Classifier:
        return Classifier(self._normal, self._roles, self._checkpoint)

    @cached_property
    def _datatypes(self) -> set[str]:
        return {*BUILT_IN_DATATYPES, *self._normal.datatypes, *self._normal.definitions}

    def undecided(self, verb: str) -> str | None:
        """What may imply more than `pairs` finds."""
        normal, roles = self._normal, self._roles
        if normal.values or normal.nominals:
            return "owl:hasValue or owl:oneOf"
        constrained = normal.chains or normal.functional or normal.loop_tests
        if normal.loops and (constrained or normal.disjoint_roles):
            return "a reflexive property or owl:hasSelf, with chains or constraints on properties"
        if any(name != v.THING for name, _ in normal.loops):
            return "owl:hasSelf"
        if normal.loops and any(lookup.filler != ANYTHING for lookup in normal.lookups):
            return "a reflexive property, with owl:someValuesFrom in a subclass"
        if conflicts(normal, roles) or needs_merging(normal, roles):
            return "a functional property with a subproperty, or in a qualified restriction"
        if verb == _DISJOINT_PROPERTY and constrained:
            return "chains or constraints on properties"
        has_proper_chains = not all(chain.is_transitivity for chain in normal.chains)
        if verb in _BETWEEN_PROPERTIES and normal.demands and has_proper_chains:
            ways = {way for d in normal.demands for way in (d.role, d.role.inverse)}
            steps = {step for chain in normal.chains for step in (*chain.steps, *chain.inverse.steps)}
            if any(steps & roles.above(way) and steps & roles.above(way.inverse) for way in ways):
                return "a chain that leads to an invented individual and back"
        return None

    def pairs(self, verb: str, subject: str | None, object: str | None) -> Iterator[tuple[str, str]]:
        """A subject or object that is given may be a helper class."""
        if verb == _EQUIVALENT:
            yield from self._definitions(subject, object)
        yield from self._pairs(verb, subject, object)

    def _pairs(self, verb: str, subject: str | None, object: str | None) -> Iterator[tuple[str, str]]:
        tops_and_bottoms = {*v.TOPS, *v.BOTTOMS} if verb == v.SUB_PROPERTY else self.tops_and_bottoms
        names = self._classes if verb in BETWEEN_CLASSES else self._properties | tops_and_bottoms
        if subject is None and object is not None and verb in (_EQUIVALENT, DISJOINT):
            yield from ((other, object) for _, other in self._pairs(verb, object, None))
            return
        if verb == v.SUB_PROPERTY and object is not None and object not in names:
            return  # Not even the bottom property is below an annotation property.
        if object is not None:
            wanted = {object}
        elif verb == v.RANGE:
            wanted = self._classes | self._datatypes
        else:
            wanted = self._classes if verb == v.DOMAIN else names
        for name in sorted(names) if subject is None else [subject]:
            if name in names or name[0] == "#":
                self._checkpoint()
                yield from ((name, other) for other in sorted(self._related(verb, name, wanted)))

    def _above(self, classes: set[str], wanted: set[str]) -> set[str]:
        return wanted if NOTHING in classes else wanted & classes

    def _related(self, verb: str, name: str, wanted: set[str]) -> set[str]:
        implied = self._classifier.implied_by
        if verb == DISJOINT:
            return {other for other in wanted if NOTHING in implied(name, other)}
        if verb in BETWEEN_CLASSES:
            above = self._above(implied(name), wanted)
            return above if verb == v.SUB_CLASS else {c for c in above if self._above(implied(c), {name})}
        role, is_data = Role(name), self._is_data(name)
        if verb == v.DOMAIN:
            return self._above(self._end(role), wanted)
        if verb == v.RANGE:
            wanted = {other for other in wanted if (other not in self._classes) == is_data}
            return self._range(role, wanted) if is_data else self._above(self._end(role.inverse), wanted)
        others = [Role(other) for other in wanted if self._is_data(other) == is_data]
        if verb == _DISJOINT_PROPERTY:
            return {other.name for other in others if NOTHING in self._end(role, other)}
        if verb == v.INVERSE_OF:
            others = [] if is_data else [other.inverse for other in others]
        wider = [other for other in others if self._implies(role, other)]
        return {other.name for other in wider if verb == v.SUB_PROPERTY or self._implies(other, role)}

    def _is_data(self, name: str) -> bool:
        return name in self._normal.data_properties or name in (v.TOP_DATA, v.BOTTOM_DATA)

    def _end(self, role: Role, *others: Role) -> set[str]:
        if any(each.name in v.BOTTOMS for each in (role, *others)):
            return {NOTHING}
        return self._classifier.implied_by_having(role, *others)

    def _range(self, role: Role, wanted: set[str]) -> set[str]:
        if NOTHING in self._end(role):
            return wanted
        typed = self._normal.typed
        ranges = {typed[name][0] for name in self._classifier.implied_of_values(role) if name in typed}
        return {name for name in wanted if self._covers(name, ranges)}

    def _parts(self, datatype: str) -> tuple[str, ...]:
        return self._normal.definitions.get(datatype, (datatype,))

    def _covers(self, datatype: str, inners: Collection[str]) -> bool:
        return all(covers(part, inners) for part in self._parts(datatype))

    def _definitions(self, subject: str | None, object: str | None) -> Iterator[tuple[str, str]]:
        """The pairs among each own datatype and the datatypes that have the same values."""
        for name, parts in self._normal.definitions.items():
            wider = (other for other in sorted(self._datatypes) if self._covers(other, parts))
            same = [other for other in wider if self._covers(name, self._parts(other))]
            for one in (name, *(other for other in same if other not in self._normal.definitions)):
                if subject in (one, None):
                    yield from ((one, other) for other in same if object in (other, None))

    def _implies(self, sub: Role, sup: Role) -> bool:
        return sup.name in v.TOPS or sup in self._roles.above(sub) or NOTHING in self._end(sub)

"""The axioms between names that an ontology implies, for patterns such as `?c rdfs:subClassOf ?d`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.datatypes import BUILT_IN_DATATYPES, covers
from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.normal_form import NormalForm
from wardlog.frontend.owl.reason.probes import Prober
from wardlog.frontend.owl.reason.reasoner import Reasoner
from wardlog.frontend.owl.vocabulary import NOTHING, key

EQUIVALENT, DISJOINT = key("owl:equivalentClass"), key("owl:disjointWith")
_EQUIVALENT_PROPERTY, _DISJOINT_PROPERTY = key("owl:equivalentProperty"), key("owl:propertyDisjointWith")
BETWEEN_CLASSES = (v.SUB_CLASS, EQUIVALENT, DISJOINT)
OF_THE_HIERARCHY = (v.SUB_PROPERTY, _EQUIVALENT_PROPERTY, v.INVERSE_OF)
IMPLIED_VERBS = (*BETWEEN_CLASSES, *OF_THE_HIERARCHY, _DISJOINT_PROPERTY, v.DOMAIN, v.RANGE)


@dataclass
class Schema:
    _normal: NormalForm
    _classes: set[str]
    _properties: set[str]
    tops_and_bottoms: set[str]
    """The top and bottom properties that are in play."""
    _reasoner: Callable[[], Reasoner]

    @cached_property
    def _prober(self) -> Prober:
        return Prober(self._reasoner())

    @cached_property
    def _datatypes(self) -> set[str]:
        return {*BUILT_IN_DATATYPES, *self._normal.datatypes, *self._normal.definitions}

    def pairs(self, verb: str, subject: str | None, object: str | None) -> list[tuple[str, str]]:
        """A subject or object that is given may be a helper class. Raises Clash."""
        found = self._prober.settled(lambda: list(self._pairs(verb, subject, object)))
        return [*self._definitions(subject, object), *found] if verb == EQUIVALENT else found

    def _pairs(self, verb: str, subject: str | None, object: str | None) -> Iterator[tuple[str, str]]:
        tops_and_bottoms = {*v.TOPS, *v.BOTTOMS} if verb == v.SUB_PROPERTY else self.tops_and_bottoms
        names = self._classes if verb in BETWEEN_CLASSES else self._properties | tops_and_bottoms
        if subject is None and object is not None and verb in (EQUIVALENT, DISJOINT):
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
                yield from ((name, other) for other in sorted(self._related(verb, name, wanted)))

    def _above(self, classes: set[str], wanted: set[str]) -> set[str]:
        return wanted if NOTHING in classes else wanted & classes

    def _related(self, verb: str, name: str, wanted: set[str]) -> set[str]:
        implied = self._prober.implied_by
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
        if NOTHING in self._end(role):
            wider = others
        else:
            implied_roles = self._above_role(role)
            wider = [other for other in others if other in implied_roles or other.name in v.TOPS]
        return {other.name for other in wider if verb == v.SUB_PROPERTY or self._implies(other, role)}

    def _is_data(self, name: str) -> bool:
        return name in self._normal.data_properties or name in (v.TOP_DATA, v.BOTTOM_DATA)

    def _end(self, role: Role, *others: Role) -> set[str]:
        if any(each.name in v.BOTTOMS for each in (role, *others)):
            return {NOTHING}
        return self._prober.implied_by_having(role, *others)

    def _range(self, role: Role, wanted: set[str]) -> set[str]:
        if NOTHING in self._end(role):
            return wanted
        typed = self._normal.typed
        ranges = {typed[name][0] for name in self._prober.implied_of_values(role) if name in typed}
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

    def _above_role(self, role: Role) -> frozenset[Role]:
        above = self._prober.roles_above
        return above(role) | above(Role(v.TOP_OBJECT)) if self._normal.universal else above(role)

    def _implies(self, sub: Role, sup: Role) -> bool:
        return sup.name in v.TOPS or NOTHING in self._end(sub) or sup in self._above_role(sub)

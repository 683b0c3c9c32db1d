"""An excerpt of the data, and what probes suppose, as facts for models.lp."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from wardlog.frontend.owl.vocabulary import THING, is_blank, is_literal

from .axiom_facts import AxiomFacts, Numbering, fact
from .classify import Node
from .elements import Element, Probe, Supposed
from .excerpt import Excerpt


class DataFacts:
    def __init__(self, excerpt: Excerpt, axioms: AxiomFacts, nodes: Numbering[Element]) -> None:
        self._excerpt, self._axioms, self._nodes = excerpt, axioms, nodes
        self._terminology, self._individuals = excerpt.saturation.terminology, excerpt.saturation.individuals

    def of_probe(self, case: int, probe: Probe) -> Iterator[str]:
        classes, roles = probe
        is_value = bool(roles) and self._terminology.is_data(roles[0])
        one, other = self._nodes(Supposed(0)), self._nodes(Supposed(1, is_value))
        yield f"{{ case({case}) }}."
        yield from (fact("supposed", case, one, self._axioms.of_class(name)) for name in (THING, *classes))
        yield from (fact("supposed", case, one, self._axioms.of_role(role), other) for role in roles)
        if roles:
            yield fact("value", other) if is_value else fact("supposed", case, other, "thing")
        for node in (one, other) if roles else (one,):
            yield from (fact(kind, node) for kind in ("given", "real", "subject"))

    def of_excerpt(self, *, is_asked: bool) -> Iterator[str]:
        excerpt, axioms, nodes = self._excerpt, self._axioms, self._nodes
        given: dict[Element, Node] = {name: self._individuals.types[name] for name in excerpt.names}
        given |= {node: node for node in excerpt.twins}
        types = {node: number for number, node in enumerate(dict.fromkeys(given.values()))}
        for node, number in types.items():
            yield from (fact("type_has", number, axioms.of_class(name)) for name in sorted(node.classes))
        for element, node in given.items():
            own = nodes(element)
            yield from (fact("given", own), fact("real", own), fact("type_of", own, types[node]))
            if is_asked:
                yield fact("subject", own)
            if isinstance(element, str):
                yield from self._of_name(element, own)
        for subject, role, value in excerpt.links:
            yield fact("stated", nodes(subject), axioms.of_role(role), nodes(value))
        for axiom in self._terminology.normal.different:
            names = (name for name in map(self._individuals.chosen, axiom.parts) if name in excerpt.names)
            number = axioms.axioms(axiom)
            yield from (fact("different", number, nodes(name)) for name in names)
        yield from self._room_for_values()

    def _of_name(self, name: str, own: int) -> Iterator[str]:
        values, axioms = self._terminology.values, self._axioms
        if not is_blank(name):
            yield fact("named", own)
        if name not in self._excerpt.inside:
            yield fact("rim", own)
        elif children := self._individuals.types[name].children:
            neighbours = self._excerpt.saturation.model.neighbours(name)
            met = (need for need in children if any(neighbour.meets(need) for neighbour in neighbours))
            yield from (fact("met", own, axioms.needs(need)) for need in met)
        for asserted in values.asserted if is_literal(name) else ():
            if not (fits := values.fits(asserted, name)):
                yield fact("unsure" if fits is None else "outside", own, axioms.of_class(asserted))

    def _room_for_values(self) -> Iterator[str]:
        """How many values of a region no literal has taken."""
        values = self._terminology.values

        def unfit(literal: str) -> frozenset[str]:
            return frozenset(name for name in values.asserted if not values.fits(name, literal))

        scarce = {n: each for n, each in enumerate(values.regions) if not each.is_ample and not each.values}
        taken = Counter(map(unfit, filter(is_literal, self._excerpt.names if scarce else ())))
        for number, region in scarce.items():
            yield fact("room", number, max(0, (region.size or 0) - taken[region.unfit]))

"""Brings axioms into the normal form, as far as a regime covers them."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import combinations, pairwise

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Expression, Form, Role, form
from wardlog.frontend.owl.omissions import Omissions, Outside
from wardlog.frontend.owl.read.axioms import Ontology
from wardlog.frontend.owl.vocabulary import NOTHING, THING

from .classes import ClassNormaliser
from .definitions import Definitions
from .normal_form import ANYTHING, Chain, Inclusion, Lookup

_TRUE_OF_TOP = ("TransitiveProperty", "SymmetricProperty", "ReflexiveProperty")


class Normaliser(ClassNormaliser):
    def __init__(self, ontology: Ontology, axioms: Iterable[Form], regime: str, omissions: Omissions) -> None:
        definitions = Definitions(ontology)
        super().__init__(regime, omissions, {*ontology.of_kind(v.DATATYPE), *definitions.parts})
        self.normal.definitions = definitions.parts
        self._annotations = ontology.annotations
        self.definitions: set[Form] = set()
        """The axioms that define a datatype as more than an intersection."""
        self._prepare(ontology)
        for self.axiom in axioms:
            try:
                if not definitions.axioms or self.axiom not in definitions.axioms:
                    self._add(self.axiom)
            except Outside as reason:
                self.leave_out(reason)
        self._join_like_expressions()
        normal = self.normal
        declared = ontology.of_kind(v.CLASS) | ontology.of_kind(v.key("rdfs:Class"))
        normal.classes |= {name for name in declared if name[0] == "<" and not v.is_reserved(name)}
        normal.classes = (normal.classes - normal.definitions.keys()) | {THING, NOTHING}
        normal.datatypes |= {name for parts in normal.definitions.values() for name in parts}
        normal.data_properties |= {name for name in ontology.of_kind(v.DATA_PROPERTY) if name[0] == "<"}
        normal.object_properties |= {name for name in ontology.of_kind(v.OBJECT_PROPERTY) if name[0] == "<"}
        normal.properties |= (normal.data_properties | normal.object_properties) - {v.TOP_DATA, v.TOP_OBJECT}

    def _prepare(self, ontology: Ontology) -> None:
        """Looks at the whole before any axiom is taken apart."""

    def forbid_empty(self, used: Collection[str]) -> None:
        """Adds the axioms that go without saying, for the reserved names that are `used`."""
        normal = self.normal
        if NOTHING in used:
            clash = normal.clash(form("ClassAssertion", NOTHING, "_:"))
            normal.inclusions.append(Inclusion((NOTHING,), clash))
        for name in (name for name in (v.BOTTOM_OBJECT, v.BOTTOM_DATA) if name in used):
            empty = normal.clash(form("PropertyDomain", Role(name), NOTHING))
            normal.lookups.append(Lookup(Role(name), ANYTHING, empty))

    def _add(self, axiom: Form) -> None:
        normal, (kind, parts) = self.normal, axiom
        if kind in ("SubClassOf", "PropertyDomain", "PropertyRange") and parts[1] in (THING, v.RESOURCE):
            with suppress(Outside):
                self._mention(parts[0])
            if parts[1] == v.RESOURCE:
                return  # RDFS's way of saying that anything will do.
        if kind in _TRUE_OF_TOP and parts[0].name == v.TOP_OBJECT:
            return
        if kind != "PropertyRange" and any(isinstance(p, str) and p in normal.definitions for p in parts):
            raise Outside("a second definition of a datatype, or a datatype in place of a class")
        if kind == "SubClassOf":
            self.include(*parts)
        elif kind == "EquivalentClasses":
            self.include(*parts)
            self.include(*parts[::-1])
        elif kind == "DisjointClasses":
            self._disjoint(parts)
        elif kind == "DisjointUnion":
            self._add(form("EquivalentClasses", parts[0], Form("UnionOf", parts[1:])))
            self._disjoint(parts[1:])
        elif kind == "ClassAssertion":
            normal.members.append((self.asserted(parts[0]), parts[1]))
        elif kind == "NegativePropertyAssertion":
            self.needs_el(kind)
            denial = form("ComplementOf", form("HasValue", parts[0], parts[2]))
            normal.members.append((self.asserted(denial), parts[1]))
        elif kind == "SameIndividual":
            normal.same += pairwise(parts)
        elif kind == "DifferentIndividuals":
            normal.different.append(axiom)
        elif kind == "HasKey":
            normal.keys.append((self.tested(parts[0]), tuple(map(self.role, parts[1:])), axiom))
        elif kind == "PropertyDomain":
            self.include(form("SomeValuesFrom", self.role(parts[0]), THING), parts[1])
        elif kind == "PropertyRange":
            self.include(THING, Form("AllValuesFrom", parts))
        elif kind == "Rule":
            raise Outside("a SWRL rule", "--entailment owl covers it")
        elif len(parts) == 1 and kind.endswith("Property"):
            self._characteristic(kind, parts[0])
        else:
            self._between_properties(axiom)

    def _mention(self, part: Expression | Role) -> None:
        """Notes the names in an axiom that says nothing."""
        if isinstance(part, Role):
            self.role(part)
        elif isinstance(part, str):
            self._named(part)
        elif part.kind not in ("OneOf", "HasValue", "DatatypeRestriction"):
            for inner in part.parts:
                if isinstance(inner, str | Role | Form):
                    self._mention(inner)

    def _disjoint(self, classes: tuple[Form | str, ...]) -> None:
        whole = self.axiom
        for one, other in combinations(classes, 2):
            if len(classes) > 2 and isinstance(one, str) and isinstance(other, str):
                self.axiom = form("DisjointClasses", one, other)
            self.include(one, form("ComplementOf", other))
            self.axiom = whole

    def _between_properties(self, axiom: Form) -> None:
        normal, (kind, parts) = self.normal, axiom
        if kind == "SubPropertyOf" and (parts[1].name in v.TOPS or parts[1].name in self._annotations):
            if isinstance(parts[0], Role) and not v.is_reserved(parts[0].name):
                self.role(parts[0])
        elif isinstance(parts[0], Form):
            self.needs_el("PropertyChain")
            *steps, role = (self.role(role, NOTHING) for role in (*parts[0].parts, parts[1]))
            if len(steps) == 1:
                normal.sub_roles.append((steps[0], role))
            else:
                normal.chains.append(Chain(tuple(steps), role, axiom))
        elif kind == "DisjointProperties":
            normal.disjoint_roles += [(*pair, axiom) for pair in combinations(map(self.role, parts), 2)]
        else:
            one, other = map(self.role, parts)
            if kind == "InverseProperties":
                one, other = self.role(one, NOTHING), self.role(other, NOTHING).inverse
            normal.sub_roles += [(one, other)] if kind == "SubPropertyOf" else [(one, other), (other, one)]

    def _characteristic(self, kind: str, role: Role) -> None:
        normal, axiom = self.normal, self.axiom
        self.role(role, ANYTHING if kind.endswith("FunctionalProperty") else NOTHING)
        if kind == "FunctionalProperty":
            normal.functional.append((role, axiom))
        elif kind == "InverseFunctionalProperty":
            normal.functional.append((role.inverse, axiom))
        elif kind == "SymmetricProperty":
            normal.sub_roles.append((role, role.inverse))
        elif kind == "AsymmetricProperty":
            normal.disjoint_roles.append((role, role.inverse, axiom))
        elif kind == "ReflexiveProperty":
            normal.loops.append((THING, role))
        elif kind == "IrreflexiveProperty":
            normal.loop_tests.append((role, normal.clash(axiom), axiom))
        else:
            self.needs_el(kind)
            normal.chains.append(Chain((role, role), role, axiom))

"""The axioms that the triples of an ontology state, after the W3C's mapping of OWL 2 to RDF graphs."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.forms import Form, form
from wardlog.frontend.owl.omissions import Omissions, Outside
from wardlog.frontend.owl.vocabulary import is_blank, key, keys, short

from .expressions import ExpressionReader
from .swrl import read_rule

_BETWEEN_CLASSES = {
    v.SUB_CLASS: "SubClassOf",
    key("owl:equivalentClass"): "EquivalentClasses",
    key("owl:disjointWith"): "DisjointClasses",
}
_BETWEEN_PROPERTIES = {
    v.SUB_PROPERTY: "SubPropertyOf",
    key("owl:equivalentProperty"): "EquivalentProperties",
    key("owl:propertyDisjointWith"): "DisjointProperties",
    v.INVERSE_OF: "InverseProperties",
}
_OF_A_PROPERTY = {v.DOMAIN: "PropertyDomain", v.RANGE: "PropertyRange"}
_BETWEEN_INDIVIDUALS = {v.SAME_AS: "SameIndividual", v.DIFFERENT_FROM: "DifferentIndividuals"}
_CHAIN, _KEY, _UNION = key("owl:propertyChainAxiom"), key("owl:hasKey"), key("owl:disjointUnionOf")
_MEMBERS, _DISTINCT_MEMBERS = key("owl:members"), key("owl:distinctMembers")
_LISTS = {_CHAIN, _KEY, _UNION, _MEMBERS, _DISTINCT_MEMBERS} | keys("owl", "intersectionOf unionOf oneOf")
_TYPES_OF_PARTS = {
    _MEMBERS: keys("owl", "AllDisjointClasses AllDisjointProperties AllDifferent"),
    _DISTINCT_MEMBERS: keys("owl", "AllDifferent"),
    key("owl:assertionProperty"): keys("owl", "NegativePropertyAssertion"),
    key("swrl:head"): keys("swrl", "Imp"),
}
CHARACTERISTICS = keys(
    "owl",
    """FunctionalProperty InverseFunctionalProperty TransitiveProperty SymmetricProperty AsymmetricProperty
    ReflexiveProperty IrreflexiveProperty""",
)
_DECLARATIONS = (
    keys("owl", "Class Restriction ObjectProperty DatatypeProperty AnnotationProperty OntologyProperty")
    | keys("owl", "Ontology Axiom Annotation DataRange DeprecatedClass DeprecatedProperty")
    | keys("rdfs", "Class Datatype Resource Container ContainerMembershipProperty")
    | keys("rdf", "Property List Statement Bag Seq Alt")
)
_PARTS_OF_OTHERS = (v.NAMESPACES["xsd"], v.NAMESPACES["swrl"], key("rdf:langRange"))


class Ontology:
    """`triples` are those with a schema verb, and the memberships of schema classes."""

    def __init__(self, triples: Sequence[Sequence[str]], omissions: Omissions) -> None:
        self._reader = reader = ExpressionReader(triples)
        self.declared: dict[str, set[str]] = {}
        """The members of each reserved class."""
        for subject, verb, object in triples:
            if verb == v.TYPE:
                self.declared.setdefault(object, set()).add(subject)
        logical = self.of_kind(v.OBJECT_PROPERTY) | self.of_kind(v.DATA_PROPERTY)
        self.annotations = (self.of_kind(v.ANNOTATION_PROPERTY) - logical) | v.ANNOTATIONS
        self.axioms: list[Form] = []
        for subject, verb, object in triples:
            try:
                if verb not in v.STRUCTURE and (axiom := self._axiom(subject, verb, object)):
                    self.axioms.append(axiom)
                elif verb in _TYPES_OF_PARTS and not any(
                    subject in self.of_kind(k) for k in _TYPES_OF_PARTS[verb]
                ):
                    raise Outside(f"malformed OWL ({short(verb)} without the rdf:type of its axiom)")
            except Outside as reason:
                if verb == v.SUB_CLASS and subject[0] == "<":  # It may not matter, if the class is empty.
                    self.axioms.append(form("SubClassOf", subject, form("Unreadable", reason)))
                else:
                    omissions.axiom(reason, form("Triple", subject, verb, object))
        for node in reader.nodes:
            if node[0] == "<" and reader.is_defined(node):
                try:
                    self.axioms += [
                        form("EquivalentClasses", node, each) for each in reader.definitions(node)
                    ]
                except Outside as reason:
                    omissions.axiom(reason, form("Class", node))

    def of_kind(self, kind: str) -> set[str]:
        return self.declared.get(kind, set())

    def structural_nodes(self) -> set[str]:
        """The blank nodes that only spell out an axiom."""
        nodes, marks = self._reader.nodes, {*v.STRUCTURE, v.INVERSE_OF} - {v.FIRST, v.REST}
        found = {node for node, said in nodes.items() if is_blank(node) and not marks.isdisjoint(said)}
        cells = [o for said in nodes.values() for verb in said if verb in _LISTS for o in said[verb]]
        for cell in cells:
            if is_blank(cell) and cell not in found:
                found.add(cell)
                cells += nodes.get(cell, {}).get(v.REST, ())
        return found

    def _axiom(self, subject: str, verb: str, object: str) -> Form | None:
        read = self._reader
        if verb == v.TYPE:
            return self._membership(subject, object)
        if verb in _BETWEEN_CLASSES:
            return form(_BETWEEN_CLASSES[verb], read.expression(subject), read.expression(object))
        if verb in _BETWEEN_PROPERTIES or verb in _OF_A_PROPERTY:
            if subject in self.annotations:
                return None
            if verb == v.INVERSE_OF and is_blank(subject):
                read.role(subject)  # With a second owl:inverseOf, it is an axiom too, and is reported.
                return None
            if verb in _OF_A_PROPERTY:
                return form(_OF_A_PROPERTY[verb], read.role(subject), read.expression(object))
            return form(_BETWEEN_PROPERTIES[verb], read.role(subject), read.role(object))
        if verb in _BETWEEN_INDIVIDUALS:
            if v.is_literal(subject) or v.is_literal(object):
                raise Outside("malformed OWL (a literal in place of an individual)")
            return form(_BETWEEN_INDIVIDUALS[verb], subject, object)
        if verb == _CHAIN:
            return form("SubPropertyOf", Form("PropertyChain", self._roles(object)), read.role(subject))
        if verb == _KEY:
            return form("HasKey", read.expression(subject), *self._roles(object))
        if verb == _UNION:
            return form("DisjointUnion", read.expression(subject), *map(read.expression, read.items(object)))
        if verb in (v.IMPORTS, v.VERSION, v.TOP_OBJECT, v.TOP_DATA) or verb.startswith(_PARTS_OF_OTHERS):
            return None
        raise Outside(f"{short(verb)}, which OWL 2 does not define", "check its spelling")

    def _roles(self, items: str) -> tuple[object, ...]:
        if not (roles := tuple(map(self._reader.role, self._reader.items(items)))):
            raise Outside("malformed OWL (an empty list of properties)")
        return roles

    def _membership(self, node: str, kind: str) -> Form | None:
        read, name = self._reader, short(kind)
        if kind in _DECLARATIONS:
            return None
        if is_blank(kind):
            return form("ClassAssertion", read.expression(kind), node)
        if kind in CHARACTERISTICS:
            return form(name.removeprefix("owl:"), read.role(node))
        if name == "owl:AllDisjointClasses":
            return form("DisjointClasses", *map(read.expression, read.items(read.one(node, _MEMBERS))))
        if name == "owl:AllDisjointProperties":
            return Form("DisjointProperties", self._roles(read.one(node, _MEMBERS)))
        if name == "owl:AllDifferent":
            if read.nodes[node].keys() >= {_MEMBERS, _DISTINCT_MEMBERS}:
                raise Outside("malformed OWL (both owl:members and owl:distinctMembers)")
            verb = _MEMBERS if _MEMBERS in read.nodes[node] else _DISTINCT_MEMBERS
            return form("DifferentIndividuals", *read.items(read.one(node, verb)))
        if name == "owl:NegativePropertyAssertion":
            target = "Value" if key("owl:targetValue") in read.nodes[node] else "Individual"
            parts = ("assertionProperty", "sourceIndividual", f"target{target}")
            verb, source, value = (read.one(node, key(f"owl:{part}")) for part in parts)
            return form("NegativePropertyAssertion", read.role(verb), source, value)
        if name == "swrl:Imp":
            return read_rule(read, node)
        if name.startswith("swrl:"):
            return None
        raise Outside(f"{name}, which is not a class of OWL 2", "check its spelling")

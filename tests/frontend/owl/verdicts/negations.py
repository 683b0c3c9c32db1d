"""The negation of each axiom of a graph, as Turtle. A premise implies the axiom if the two are inconsistent."""

from itertools import combinations, pairwise

from tests.frontend.owl.helpers import NAMESPACES, some

X, Y, Z, FRESH = (f"<urn:refutation:{name}>" for name in ("x", "y", "z", "property"))
_DEFINING = ("owl:intersectionOf", "owl:unionOf", "owl:complementOf", "owl:oneOf")
_PARTS = {*_DEFINING, "rdf:first", "rdf:rest", "rdf:langRange"} | {
    f"owl:{name}"
    for name in """onProperty someValuesFrom allValuesFrom hasValue hasSelf minCardinality maxCardinality cardinality
    minQualifiedCardinality maxQualifiedCardinality qualifiedCardinality onClass onDataRange onDatatype
    withRestrictions datatypeComplementOf""".split()  # noqa: SIM905
}
_ENTITIES = {
    "owl:Class",
    "owl:ObjectProperty",
    "owl:DatatypeProperty",
    "owl:AnnotationProperty",
    "rdfs:Datatype",
}
_DECLARATIONS = _ENTITIES | {"owl:Restriction", "owl:DataRange", "rdf:List"}


class NoNegation(Exception):
    pass


def shortened(term):
    """A term of N-Triples, with a prefix if it is reserved."""
    for prefix, iri in NAMESPACES.items():
        if prefix and term.startswith(f"<{iri}"):
            return f"{prefix}:{term[len(iri) + 1 : -1]}"
    return term


def _is_blank(term):
    return term.startswith("_:")


def _is_reserved(term):
    return term[0].isalpha()


def _not(expression):
    return f"[ a owl:Class ; owl:complementOf {expression} ]"


def _outside(data_range):
    return f"[ a rdfs:Datatype ; owl:datatypeComplementOf {data_range} ]"


def _restriction(verb, rest):
    return f"[ a owl:Restriction ; owl:onProperty {verb} ; {rest} ]"


def _unlinked(subject, verb, value):
    target = "targetValue" if value[0] == '"' else "targetIndividual"
    parts = f"owl:sourceIndividual {subject} ; owl:assertionProperty {verb} ; owl:{target} {value}"
    return f"[] a owl:NegativePropertyAssertion ; {parts} ."


class Conclusion:
    """`triples` and `premise` hold shortened terms. The premise is read for its declarations."""

    def __init__(self, triples, premise):
        self._triples, self._said = triples, {}
        for subject, verb, value in triples:
            self._said.setdefault(subject, {}).setdefault(verb, []).append(value)
        self._types = {(s, o) for s, verb, o in (*triples, *premise) if verb == "rdf:type"}

    def context(self):
        """The declarations and expressions, which the negations refer to. They assert nothing."""
        return "".join(f"{s} {verb} {o} .\n" for s, verb, o in self._triples if self._is_context(s, verb, o))

    def _is_context(self, subject, verb, value):
        if verb == "rdf:type":
            return value in _DECLARATIONS
        return _is_blank(subject) and (verb in _PARTS or verb == "owl:inverseOf" or verb.startswith("xsd:"))

    def negations(self):
        for triple in self._triples:
            if not self._is_context(*triple) and not self._is_assertion(*triple):
                yield from self._of_axiom(*triple)
        yield from self._of_assertions([triple for triple in self._triples if self._is_assertion(*triple)])

    def _is_assertion(self, subject, verb, value):
        if verb == "rdf:type":
            return not _is_reserved(value) or value in ("owl:Thing", "owl:Nothing")
        if _is_reserved(verb):
            return verb.endswith(("ObjectProperty", "DataProperty"))
        return (verb, "owl:AnnotationProperty") not in self._types and (
            subject,
            "owl:Ontology",
        ) not in self._types

    def _of_assertions(self, assertions):
        """Anonymous individuals form trees, each of which is rolled up into a class."""
        children = [o for _, verb, o in assertions if verb != "rdf:type" and _is_blank(o)]
        reached = []

        def rolled(verb, value):
            if verb == "rdf:type":
                return value
            return (
                some(verb, tree(value)) if _is_blank(value) else _restriction(verb, f"owl:hasValue {value}")
            )

        def tree(node):
            if node in reached:
                raise NoNegation("the anonymous individuals do not form trees")
            reached.append(node)
            parts = [rolled(verb, value) for subject, verb, value in assertions if subject == node]
            if len(parts) > 1:
                return f"[ a owl:Class ; owl:intersectionOf ( {' '.join(parts)} ) ]"
            return parts[0] if parts else "owl:Thing"

        for subject, verb, value in assertions:
            if _is_blank(subject):
                if subject not in children and subject not in reached:
                    yield f"{tree(subject)} rdfs:subClassOf owl:Nothing ."
            elif verb == "rdf:type" or _is_blank(value):
                yield f"{subject} a {_not(rolled(verb, value))} ."
            else:
                yield _unlinked(subject, verb, value)
        if not set(children) <= set(reached):
            raise NoNegation("the anonymous individuals form a cycle")

    def _one(self, node, verb):
        return self._said[node][verb][0]

    def _items(self, node):
        return (
            []
            if node == "rdf:nil"
            else [self._one(node, "rdf:first"), *self._items(self._one(node, "rdf:rest"))]
        )

    def _is_data(self, verb):
        return (verb, "owl:DatatypeProperty") in self._types or verb.endswith("DataProperty")

    def _link(self, subject, verb, value):
        return (
            f"{value} {self._one(verb, 'owl:inverseOf')} {subject} . "
            if _is_blank(verb)
            else f"{subject} {verb} {value} . "
        )

    def _some_value(self, axioms):
        return f"{FRESH} a owl:DatatypeProperty ; {axioms} . {X} a {some(FRESH, 'rdfs:Literal')} ."

    def _not_below(self, sub, sup):
        if (sub, "rdfs:Datatype") in self._types or (sup, "rdfs:Datatype") in self._types:
            return self._some_value(f"rdfs:range {sub} , {_outside(sup)}")
        return f"{X} a {sub} , {_not(sup)} ."

    def _not_subproperty(self, sub, sup):
        if self._is_data(sub):
            return self._some_value(f"rdfs:subPropertyOf {sub} ; owl:propertyDisjointWith {sup}")
        return self._link(X, sub, Y) + _unlinked(X, sup, Y)

    def _of_axiom(self, one, verb, other):
        if (one, "owl:AnnotationProperty") in self._types:
            return
        both = ((one, other), (other, one))
        match verb:
            case "rdf:type":
                yield from self._of_membership(one, other)
            case "rdfs:subClassOf":
                yield self._not_below(one, other)
            case "owl:equivalentClass":
                yield from (self._not_below(*pair) for pair in both)
            case _ if verb in _DEFINING:
                yield from self._of_axiom(one, "owl:equivalentClass", f"[ a owl:Class ; {verb} {other} ]")
            case "owl:disjointWith":
                yield f"{X} a {one} , {other} ."
            case "owl:disjointUnionOf":
                yield from self._of_axiom(one, "owl:unionOf", other)
                yield from self._of_pairs(other, "owl:disjointWith")
            case "rdfs:subPropertyOf":
                yield self._not_subproperty(one, other)
            case "owl:equivalentProperty":
                yield from (self._not_subproperty(*pair) for pair in both)
            case "owl:inverseOf":
                yield from (self._link(X, first, Y) + _unlinked(Y, second, X) for first, second in both)
            case "owl:propertyDisjointWith" if self._is_data(one):
                yield self._some_value(f"rdfs:subPropertyOf {one} , {other}")
            case "owl:propertyDisjointWith":
                yield self._link(X, one, Y) + self._link(X, other, Y)
            case "owl:propertyChainAxiom":
                steps = self._items(other)
                nodes = [f"<urn:refutation:{place}>" for place in range(len(steps) + 1)]
                path = (
                    self._link(start, step, end)
                    for step, (start, end) in zip(steps, pairwise(nodes), strict=True)
                )
                yield " ".join(path) + _unlinked(nodes[0], one, nodes[-1])
            case "rdfs:domain":
                yield self._not_below(some(one, "rdfs:Literal" if self._is_data(one) else "owl:Thing"), other)
            case "rdfs:range":
                yield f"{X} a {some(one, _outside(other) if self._is_data(one) else _not(other))} ."
            case "owl:sameAs" | "owl:differentFrom" if not _is_blank(one) and not _is_blank(other):
                yield f"{one} {'owl:sameAs' if verb != 'owl:sameAs' else 'owl:differentFrom'} {other} ."
            case "owl:sameAs" | "owl:differentFrom" | "owl:hasKey":
                raise NoNegation(f"the test does not negate this {verb}")

    def _of_pairs(self, items, verb):
        for one, other in combinations(self._items(items), 2):
            yield from self._of_axiom(one, verb, other)

    def _of_membership(self, node, kind):
        said = self._said[node]
        members = next(
            (said[verb][0] for verb in ("owl:members", "owl:distinctMembers") if verb in said), None
        )
        match kind.removeprefix("owl:"):
            case "AllDifferent":
                yield from self._of_pairs(members, "owl:differentFrom")
            case "AllDisjointClasses":
                yield from self._of_pairs(members, "owl:disjointWith")
            case "AllDisjointProperties":
                yield from self._of_pairs(members, "owl:propertyDisjointWith")
            case "NegativePropertyAssertion":
                [value] = said.get("owl:targetValue") or said["owl:targetIndividual"]
                yield self._link(
                    self._one(node, "owl:sourceIndividual"), self._one(node, "owl:assertionProperty"), value
                )
            case "FunctionalProperty":
                yield f"{X} a {_restriction(node, 'owl:minCardinality 2')} ."
            case "InverseFunctionalProperty":
                yield f"{self._link(X, node, Z)} {self._link(Y, node, Z)} {X} owl:differentFrom {Y} ."
            case "TransitiveProperty":
                yield self._link(X, node, Y) + self._link(Y, node, Z) + _unlinked(X, node, Z)
            case "SymmetricProperty":
                yield self._link(X, node, Y) + _unlinked(Y, node, X)
            case "AsymmetricProperty":
                yield self._link(X, node, Y) + self._link(Y, node, X)
            case "ReflexiveProperty":
                yield _unlinked(X, node, X)
            case "IrreflexiveProperty":
                yield self._link(X, node, X)

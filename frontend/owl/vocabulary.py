"""The keys of the IRIs that RDF, RDFS and OWL reserve."""

from __future__ import annotations

from wardlog.frontend.values.keys import source_text

NAMESPACES = {
    "rdf": "<http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "<http://www.w3.org/2000/01/rdf-schema#",
    "owl": "<http://www.w3.org/2002/07/owl#",
    "xsd": "<http://www.w3.org/2001/XMLSchema#",
    "swrl": "<http://www.w3.org/2003/11/swrl#",
}
RESERVED = tuple(NAMESPACES.values())


def key(name: str) -> str:
    prefix, local = name.split(":")
    return f"{NAMESPACES[prefix]}{local}>"


def keys(prefix: str, names: str) -> frozenset[str]:
    return frozenset(key(f"{prefix}:{name}") for name in names.split())


def short(term: str) -> str:
    for prefix, namespace in NAMESPACES.items():
        if term.startswith(namespace):
            return f"{prefix}:{term[len(namespace) : -1]}"
    return source_text(term)


def is_reserved(term: str) -> bool:
    return term.startswith(RESERVED)


def is_blank(term: str) -> bool:
    return term[0] == "_"


def is_literal(term: str) -> bool:
    return term[0] not in "<_#"


TYPE, FIRST, REST, NIL = map(key, ("rdf:type", "rdf:first", "rdf:rest", "rdf:nil"))
SUB_CLASS, SUB_PROPERTY = key("rdfs:subClassOf"), key("rdfs:subPropertyOf")
DOMAIN, RANGE, LITERAL = key("rdfs:domain"), key("rdfs:range"), key("rdfs:Literal")
RESOURCE, DATATYPE, ANNOTATION_PROPERTY = map(
    key, ("rdfs:Resource", "rdfs:Datatype", "owl:AnnotationProperty")
)
THING, NOTHING, INDIVIDUAL = key("owl:Thing"), key("owl:Nothing"), key("owl:NamedIndividual")
CLASS, OBJECT_PROPERTY, DATA_PROPERTY = map(key, ("owl:Class", "owl:ObjectProperty", "owl:DatatypeProperty"))
SAME_AS, DIFFERENT_FROM, INVERSE_OF = key("owl:sameAs"), key("owl:differentFrom"), key("owl:inverseOf")
IMPORTS, ONTOLOGY, VERSION = key("owl:imports"), key("owl:Ontology"), key("owl:versionIRI")
TOP_OBJECT, TOP_DATA = key("owl:topObjectProperty"), key("owl:topDataProperty")
BOTTOM_OBJECT, BOTTOM_DATA = key("owl:bottomObjectProperty"), key("owl:bottomDataProperty")
TOPS, BOTTOMS = (TOP_OBJECT, TOP_DATA), (BOTTOM_OBJECT, BOTTOM_DATA)

BUILT_IN_ANNOTATIONS = keys("rdfs", "label comment seeAlso isDefinedBy") | keys(
    "owl", "versionInfo deprecated priorVersion backwardCompatibleWith incompatibleWith"
)
"""Those that OWL 2 declares in every ontology."""

ANNOTATIONS = (
    BUILT_IN_ANNOTATIONS
    | keys("rdfs", "member")
    | keys("rdf", "value subject predicate object")
    | keys("owl", "annotatedSource annotatedProperty annotatedTarget")
)
"""Reserved properties that imply nothing."""

STRUCTURE = {FIRST, REST} | keys(
    "owl",
    """intersectionOf unionOf complementOf oneOf onProperty onProperties someValuesFrom allValuesFrom hasValue
    hasSelf minCardinality maxCardinality cardinality minQualifiedCardinality maxQualifiedCardinality
    qualifiedCardinality onClass onDataRange onDatatype withRestrictions datatypeComplementOf members
    distinctMembers sourceIndividual assertionProperty targetIndividual targetValue""",
)
"""The properties that spell out an expression, or an axiom with more than two parts."""

ASSERTED_CLASSES = frozenset({THING, NOTHING, INDIVIDUAL})
"""The reserved classes whose members are individuals."""


def is_container_index(verb: str) -> bool:
    start = NAMESPACES["rdf"] + "_"
    return verb.startswith(start) and verb[len(start) : -1].isdecimal() and verb[len(start)] != "0"


def is_schema_verb(verb: str) -> bool:
    """Whether its triples belong to the ontology, and not to the data."""
    if verb in (TYPE, BOTTOM_OBJECT, BOTTOM_DATA) or verb in ANNOTATIONS:
        return False
    return is_reserved(verb) and not is_container_index(verb)


def is_schema_class(name: str) -> bool:
    return is_blank(name) or (is_reserved(name) and name not in ASSERTED_CLASSES)

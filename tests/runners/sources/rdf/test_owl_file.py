import importlib.util

import pyoxigraph
import pytest
import rdflib
from rdflib.compare import isomorphic

from tests.frontend.owl.helpers import NAMESPACES, PREFIXES
from wardlog.runners.sources.rdf.opening import opened

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("pyhornedowl"), reason="py-horned-owl is missing"
)

SWRL = "http://www.w3.org/2003/11/swrl#"
ONE = '"1"^^xsd:nonNegativeInteger'
X, A, P, D = '<Variable IRI="x"/>', '<Class IRI="A"/>', '<ObjectProperty IRI="p"/>', '<DataProperty IRI="d"/>'
INT = '<Datatype abbreviatedIRI="xsd:int"/>'
THREE = '<Literal datatypeIRI="http://www.w3.org/2001/XMLSchema#integer">3</Literal>'
IS_A = "[ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :x ]"


def atoms(first, *rest):
    return f"[ a swrl:AtomList ; rdf:first {first} ; rdf:rest {atoms(*rest) if rest else '()'} ]"


def restriction(rest):
    return f":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty {rest} ]"


CASES = {
    "a rule": (
        "DLSafeRule(Body(DataPropertyAtom(:d Variable(:x) Variable(:n))"
        ' BuiltInAtom(:less Variable(:n) "3"^^xsd:integer) SameAsAtom(Variable(:x) :i))'
        " Head(ObjectPropertyAtom(:p :i Variable(:x))))",
        f'<DLSafeRule><Body><DataPropertyAtom>{D}{X}<Variable IRI="n"/></DataPropertyAtom>'
        f'<BuiltInAtom IRI="less"><Variable IRI="n"/>{THREE}</BuiltInAtom>'
        f'<SameIndividualAtom>{X}<NamedIndividual IRI="i"/></SameIndividualAtom></Body>'
        f'<Head><ObjectPropertyAtom>{P}<NamedIndividual IRI="i"/>{X}</ObjectPropertyAtom></Head></DLSafeRule>',
        ":x a swrl:Variable . :n a swrl:Variable . [] a swrl:Imp ; swrl:body "
        + atoms(
            "[ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :d ; swrl:argument1 :x ; swrl:argument2 :n ]",
            "[ a swrl:BuiltinAtom ; swrl:builtin :less ; swrl:arguments ( :n 3 ) ]",
            "[ a swrl:SameIndividualAtom ; swrl:argument1 :x ; swrl:argument2 :i ]",
        )
        + " ; swrl:head "
        + atoms(
            "[ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :p ; swrl:argument1 :i ; swrl:argument2 :x ]"
        ),
    ),
    "an empty head": (
        "DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head( ))",
        f"<DLSafeRule><Body><ClassAtom>{A}{X}</ClassAtom></Body><Head/></DLSafeRule>",
        f":x a swrl:Variable . [] a swrl:Imp ; swrl:body {atoms(IS_A)} ; swrl:head ()",
    ),
    "an empty body": (
        "DLSafeRule(Body() Head(ClassAtom(:A :x)))",
        f'<DLSafeRule><Body/><Head><ClassAtom>{A}<NamedIndividual IRI="x"/></ClassAtom></Head></DLSafeRule>',
        f"[] a swrl:Imp ; swrl:body () ; swrl:head {atoms(IS_A)}",
    ),
    "facets": (
        'SubClassOf(:A DataSomeValuesFrom(:d DatatypeRestriction(xsd:int xsd:minExclusive "3"^^xsd:integer)))',
        f"<SubClassOf>{A}<DataSomeValuesFrom>{D}<DatatypeRestriction>{INT}"
        f'<FacetRestriction facet="http://www.w3.org/2001/XMLSchema#minExclusive">{THREE}</FacetRestriction>'
        "</DatatypeRestriction></DataSomeValuesFrom></SubClassOf>",
        restriction(
            ":d ; owl:someValuesFrom"
            " [ a rdfs:Datatype ; owl:onDatatype xsd:int ; owl:withRestrictions ( [ xsd:minExclusive 3 ] ) ]"
        ),
    ),
    "a key": (
        "HasKey(:A (:p ObjectInverseOf(:p)) (:d))",
        f"<HasKey>{A}{P}<ObjectInverseOf>{P}</ObjectInverseOf>{D}</HasKey>",
        ":A owl:hasKey ( :p [ owl:inverseOf :p ] :d )",
    ),
    "a qualified cardinality": (
        "SubClassOf(:A ObjectMaxCardinality(1 :p :A))",
        f'<SubClassOf>{A}<ObjectMaxCardinality cardinality="1">{P}{A}</ObjectMaxCardinality></SubClassOf>',
        restriction(f":p ; owl:maxQualifiedCardinality {ONE} ; owl:onClass :A"),
    ),
    "a qualified cardinality of data": (
        "SubClassOf(:A DataExactCardinality(1 :d xsd:int))",
        f'<SubClassOf>{A}<DataExactCardinality cardinality="1">{D}{INT}</DataExactCardinality></SubClassOf>',
        restriction(f":d ; owl:qualifiedCardinality {ONE} ; owl:onDataRange xsd:int"),
    ),
    "a plain cardinality of data": (
        "SubClassOf(:A DataMaxCardinality(1 :d))",
        f'<SubClassOf>{A}<DataMaxCardinality cardinality="1">{D}</DataMaxCardinality></SubClassOf>',
        restriction(f":d ; owl:maxCardinality {ONE}"),
    ),
    "an anonymous individual": (
        'SubClassOf(:A ObjectOneOf(:i _:b)) AnnotationAssertion(rdfs:label _:b "a _:b")',
        f'<SubClassOf>{A}<ObjectOneOf><NamedIndividual IRI="i"/><AnonymousIndividual nodeID="_:b"/></ObjectOneOf>'
        '</SubClassOf><AnnotationAssertion><AnnotationProperty abbreviatedIRI="rdfs:label"/>'
        '<AnonymousIndividual nodeID="_:b"/><Literal>a _:b</Literal></AnnotationAssertion>',
        ':A rdfs:subClassOf [ a owl:Class ; owl:oneOf ( :i _:b ) ] . _:b rdfs:label "a _:b"',
    ),
}


@pytest.mark.parametrize("suffix", [".ofn", ".owx"])
@pytest.mark.parametrize("name", CASES)
def test_axioms_become_the_standard_triples(tmp_path, name, suffix):
    functional, xml, turtle = CASES[name]
    if suffix == ".ofn":
        text = "".join(f"Prefix({p}:=<{iri}>)\n" for p, iri in NAMESPACES.items())
        text += f"Ontology(<urn:x:o> <urn:x:v> Import(<urn:x:other>) {functional})"
    else:
        text = '<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="urn:x:" ontologyIRI="urn:x:o" '
        text += 'versionIRI="urn:x:v">' + "".join(
            f'<Prefix name="{p}" IRI="{i}"/>' for p, i in NAMESPACES.items()
        )
        text += f"<Import>urn:x:other</Import>{xml}</Ontology>"
    (path := tmp_path / f"o{suffix}").write_text(text)
    with opened(path).quads() as quads:
        found = rdflib.Graph().parse(
            data=pyoxigraph.serialize(quads, format=pyoxigraph.RdfFormat.N_QUADS), format="nt"
        )
    header = ":o a owl:Ontology ; owl:versionIRI :v ; owl:imports :other ."
    expected = rdflib.Graph().parse(
        data=f"{PREFIXES}@prefix swrl: <{SWRL}> . {header} {turtle} .", format="turtle"
    )
    assert isomorphic(found, expected), found.serialize()

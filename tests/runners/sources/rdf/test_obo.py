import gzip
import importlib.util

import pytest
import rdflib
from rdflib.compare import isomorphic

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, lines
from wardlog.runners.sources.rdf.opening import opened
from wardlog.runners.sources.rdf.source import plain_rows

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("fastobo"), reason="fastobo is missing")

HEADER = "format-version: 1.2\nontology: t\nidspace: X urn:x:\n"
MORE_PREFIXES = "PREFIX obo: <http://purl.obolibrary.org/obo/> PREFIX oio: <http://www.geneontology.org/formats/oboInOwl#>\n"
UNDECLARED = """CONSTRUCT { ?s ?p ?o } { ?s ?p ?o
    FILTER(?p NOT IN (oio:id, oio:hasOBOFormatVersion) && !STRSTARTS(STR(?p), STR(oio:treat)))
    FILTER(?p != rdf:type || ?o NOT IN (owl:Class, owl:Restriction, owl:ObjectProperty, owl:AnnotationProperty,
        owl:Ontology)) }"""
TWO = '"2"^^xsd:nonNegativeInteger'
SOME = "[ owl:onProperty :p ; owl:someValuesFrom :B ]"
ONLY = "[ owl:onProperty :p ; owl:allValuesFrom :B ]"
TERM, TYPEDEF = "[Term]\nid: X:A\n", "[Typedef]\nid: X:p\n"


@pytest.fixture
def run(tmp_path):
    def run(text, query, **options):
        (tmp_path / "t.obo").write_text(HEADER + text, encoding="utf-8")
        return wardlog.sparql(QUERY_PREFIXES + MORE_PREFIXES + query, tmp_path / "t.obo", **options)

    return run


@pytest.mark.parametrize(
    ("obo", "turtle"),
    [
        (TERM + "is_a: GO:1 ! c\ndisjoint_from: X:B", ":A rdfs:subClassOf obo:GO_1 ; owl:disjointWith :B"),
        (TERM + "relationship: X:p X:B", f":A rdfs:subClassOf {SOME}"),
        (TERM + 'relationship: X:p X:B {all_only="true"}', f":A rdfs:subClassOf {ONLY}"),
        (
            TERM + 'relationship: X:p X:B {all_only="true", all_some="true"}',
            f":A rdfs:subClassOf [ owl:intersectionOf ( {SOME} {ONLY} ) ]",
        ),
        (
            TERM + "relationship: X:p X:B {cardinality=2} ! c",
            f":A rdfs:subClassOf [ owl:onProperty :p ; owl:onClass :B ; owl:qualifiedCardinality {TWO} ]",
        ),
        (
            TERM + 'relationship: X:p X:B {maxCardinality="0"}',
            ":A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom [ owl:complementOf :B ] ]",
        ),
        (
            TERM + 'is_a: X:C {gci_relation="X:p", gci_filler="X:B"}',
            f"[ owl:intersectionOf ( :A {SOME} ) ] rdfs:subClassOf :C",
        ),
        (
            TERM + "intersection_of: X:C\nintersection_of: X:p X:B\nunion_of: X:D\nunion_of: X:E",
            f":A owl:equivalentClass [ owl:intersectionOf ( :C {SOME} ) ], [ owl:unionOf ( :D :E ) ]",
        ),
        (
            f"{TERM}union_of: X:B\nunion_of: X:C\n{TERM}union_of: X:D",
            ":A owl:equivalentClass [ owl:unionOf ( :B :C :D ) ]",
        ),
        (
            f"{TERM}relationship: X:p X:B\n{TYPEDEF}is_metadata_tag: true",
            ":A :p :B . :p oio:is_metadata_tag true",
        ),
        (
            f"{TERM}relationship: X:p X:B\n{TYPEDEF}is_class_level: true",
            ":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :B ] . :p oio:is_class_level true",
        ),
        (
            "[Typedef]\nid: part_of\nxref: BFO:0000050\nis_a: overlaps\nis_transitive: true\nis_symmetric: false",
            "obo:BFO_0000050 a owl:TransitiveProperty ; rdfs:subPropertyOf obo:t\\#overlaps ;"
            'oio:is_symmetric false ; oio:shorthand "part_of" ; oio:hasDbXref "BFO:0000050"',
        ),
        (
            TYPEDEF
            + "transitive_over: X:q\nholds_over_chain: X:q X:r\ndisjoint_from: X:r\nequivalent_to: X:s\n"
            "inverse_of: X:t\ndomain: X:A\nrange: X:B\nis_inverse_functional: true",
            ":p owl:propertyChainAxiom ( :p :q ), ( :q :r ) ; owl:propertyDisjointWith :r ; owl:equivalentProperty :s ;"
            "owl:inverseOf :t ; rdfs:domain :A ; rdfs:range :B ; a owl:InverseFunctionalProperty",
        ),
        (
            '[Instance]\nid: X:i\ninstance_of: X:A\nrelationship: X:p X:j\nproperty_value: X:d "2" xsd:integer',
            ":i a owl:NamedIndividual, :A ; :p :j ; :d 2",
        ),
        (
            f"treat-xrefs-as-reverse-genus-differentia: CL X:p X:B\ntreat-xrefs-as-is_a: GO\n"
            f"{TERM}xref: CL:1\nxref: GO:1",
            f"obo:CL_1 owl:equivalentClass [ owl:intersectionOf ( :A {SOME} ) ] ."
            ':A rdfs:subClassOf obo:GO_1 ; oio:hasDbXref "CL:1", "GO:1"',
        ),
        (
            "owl-axioms: Ontology(\\nSubClassOf(<urn:x:A> ObjectSomeValuesFrom(<urn:x:p> <urn:x:B>))\\n)\n",
            f":A rdfs:subClassOf {SOME}",
        ),
        (
            "import: go\nimport: http://example.org/o\ndata-version: v1\nremark: a\\nb ! c",
            "obo:t.owl owl:imports obo:go.owl, <http://example.org/o> ; rdfs:comment 'a\\nb' ;"
            "owl:versionIRI <http://purl.obolibrary.org/obo/t/v1/t.owl>",
        ),
        (
            f'! c\n{TERM}  ! c\nname: a{{b}} 5" é! ! c\nxref: Wiki:A b\nxref: http://example.org/a\\,b\n'
            "creation_date: 2009\n"
            'exact_synonym: "e" []\nsynonym: "r"\nown_tag: "x"\nis_obsolete: true\nreplaced_by: X:B\nconsider: X:C',
            ":A rdfs:label 'a{b} 5\" é!' ; oio:hasDbXref 'Wiki:A b', 'http://example.org/a,b' ;"
            "oio:creation_date '2009' ;"
            "oio:hasExactSynonym 'e' ; oio:hasRelatedSynonym 'r' ; oio:own_tag '\"x\"' ; owl:deprecated true ;"
            "obo:IAO_0100001 :B ; oio:consider :C",
        ),
        (
            TERM + 'def: "a \\"b\\" ! {k=v}" [PMID:1 "x, y", http://example.org/] {source="s"}',
            ":A obo:IAO_0000115 'a \"b\" ! {k=v}' . [] a owl:Axiom ; owl:annotatedSource :A ;"
            "owl:annotatedProperty obo:IAO_0000115 ; owl:annotatedTarget 'a \"b\" ! {k=v}' ;"
            "oio:hasDbXref 'PMID:1', 'http://example.org/' ; oio:source 's'",
        ),
    ],
    ids=lambda text: text[-30:],
)
def test_clauses_become_the_standard_triples(run, obo, turtle):
    found = run(obo, UNDECLARED).graph
    expected = rdflib.Graph().parse(data=f"{PREFIXES}{MORE_PREFIXES}{turtle} .", format="turtle")
    assert isomorphic(found, expected), found.serialize()


def test_what_owl_cannot_say_leaves_a_run_incomplete(run):
    text = (
        TYPEDEF + "intersection_of: X:q\nintersection_of: X:r\n[Instance]\nid: X:i\nrelationship: X:p X:j\n"
    )
    result = run(text, "SELECT ?o { :i :q ?o }", entailment="owl2el")
    assert lines(result, "incomplete") == [":j"]
    assert "intersection_of at" in result.warnings[-1].message and "t.obo:6" in result.warnings[-1].message


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (TERM + "is-a: X:B", "t.obo:6"),
        (TERM + "\n\nrelationship: X:p", "t.obo:8"),
        (TERM + "no tag here", "t.obo:6"),
        (TERM + "intersection_of: X:B", "in X:A, one intersection_of needs another"),
        (TERM + 'is_a: X:B {gci_filler="X:C"}', "go together"),
        (TERM + 'relationship: X:p X:B {cardinality="few"}', "whole number"),
        ("owl-axioms: SubClassOf(\n", "owl-axioms is not OWL functional syntax"),
    ],
)
def test_a_fault_has_its_place(run, text, error):
    with pytest.raises(wardlog.DataError, match=error):
        run(text, "ASK { ?s ?p ?o }")


def test_an_obo_file_imports_and_is_imported(run, tmp_path):
    (tmp_path / "other.obo.gz").write_bytes(gzip.compress(b"ontology: go\n[Term]\nid: GO:1\nis_a: GO:2"))
    (tmp_path / "more.obo").write_text("[Term]\nid: GO:2\nis_a: GO:3\n")
    text = "import: go\nimport: more.obo\n[Instance]\nid: X:i\ninstance_of: GO:1"
    assert lines(run(text, "SELECT ?x { ?x a obo:GO_3 }", entailment="owl2ql")) == [":i"]


def test_the_relation_ontology_has_the_axioms_of_its_owl_form(public_data):
    def axioms(name):
        rows = set(plain_rows(opened(public_data / "owl-real" / name)))
        said = {(s, p.rpartition("#")[2][:-1]): o for s, p, o in rows if s[0] == "_"}

        def tree(node):
            parts = ("first", "rest", "onProperty", "someValuesFrom", "allValuesFrom")
            return node if node[0] != "_" else tuple(tree(said.get((node, part), "-")) for part in parts)

        verbs = ("#subClassOf>", "#subPropertyOf>", "#domain>", "#range>", "Axiom>", "#type>", "isjointWith>")
        return {
            (s, p, tree(o))
            for s, p, o in rows
            if s[0] == "<"
            and p.endswith(verbs)
            and not o.endswith(("AnnotationProperty>", "SubsetProperty>"))
        }

    found = axioms("ro.obo.gz")
    assert len(found) > 2000 and found - axioms("ro.nt.gz") == set()

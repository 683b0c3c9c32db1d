import importlib.util
from pathlib import Path

import pytest

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, lines
from tests.frontend.owl.random_ontologies import java, sample
from wardlog.frontend.owl.omissions import Omissions
from wardlog.frontend.owl.read.axioms import Ontology
from wardlog.planning.sparql.regimes.stored_graph import StoredGraph
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.rdf.source import rdf_sources
from wardlog.runners.workspace.workspace import Workspace

needs_library = pytest.mark.skipif(
    not importlib.util.find_spec("pyhornedowl"), reason="py-horned-owl is missing"
)
XML = '<?xml version="1.0"?>\n%s<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="urn:x:">\n%s</Ontology>'
FUNCTIONAL = "Prefix(:=<urn:x:>)\nOntology(\n%s)"
RARE = """
:d a owl:DatatypeProperty, owl:FunctionalProperty ; rdfs:range xsd:int . :A0 owl:hasKey (:p0 :d) .
:A1 owl:disjointUnionOf (:A2 :A3 :A4) . [] a owl:AllDisjointProperties ; owl:members (:p0 :p1 :p2) .
[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :i0 ; owl:assertionProperty :p0 ; owl:targetIndividual :i1 .
:A0 rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :d ; owl:hasValue 7 ],
    [ a owl:Restriction ; owl:onProperty :p0 ; owl:maxQualifiedCardinality "2"^^xsd:nonNegativeInteger ;
      owl:onClass :A1 ],
    [ a owl:Class ; owl:complementOf :A2 ], [ a owl:Restriction ; owl:onProperty :p1 ; owl:allValuesFrom :A3 ] .
"""


def ask(tmp_path, name, text, query):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return wardlog.sparql(QUERY_PREFIXES + query, tmp_path / name, entailment="owl2ql", engine="clingo")


def axioms(path):
    def unordered(part):
        if not hasattr(part, "kind"):
            return part
        is_set = part.kind.startswith(
            ("Intersection", "Disjoint", "Equivalent", "Same", "InverseP", "HasKey")
        )
        return part.kind, (frozenset if is_set else tuple)(map(unordered, part.parts))

    with Workspace() as workspace:
        graph = StoredGraph(Dataset(rdf_sources([path])), workspace)
        links = set(graph.triples([f"<urn:x:p{n}>" for n in range(4)]))
        return links, {unordered(axiom) for axiom in Ontology(graph.schema, Omissions()).axioms}


@pytest.mark.slow
@needs_library
def test_the_axioms_are_those_that_the_owl_api_saved(tmp_path):
    files = [tmp_path / f"sample{seed}.ttl" for seed in range(8)]
    for seed, file in enumerate(files):
        file.write_text(f"{PREFIXES}<urn:x:o> a owl:Ontology . {sample('eicfos', seed).turtle}{RARE}")
    java("Convert.java", files)
    for file in files:
        for suffix in (".owx", ".ofn"):
            assert axioms(Path(f"{file}{suffix}")) == axioms(file)


@needs_library
def test_all_pairs_of_disjoint_classes_are_kept(tmp_path):
    text = FUNCTIONAL % "DisjointClasses(:A :B :C) ClassAssertion(:B :a) ClassAssertion(:C :a)"
    assert ask(tmp_path, "o.owl", text, "ASK {}").status == "inconsistent"


@needs_library
def test_entities_relative_iris_and_empty_text(tmp_path):
    value = '<DataPropertyAssertion><DataProperty IRI="d"/><NamedIndividual IRI="&x;a"/>%s</DataPropertyAssertion>'
    values = "".join(
        value % literal for literal in ("<Literal/>", '<Literal xml:lang="fr"> é&amp; </Literal>')
    )
    text = XML % ('<!DOCTYPE Ontology [<!ENTITY x "urn:x:">]>', values)
    assert lines(ask(tmp_path, "o.owl", text, "SELECT ?v { :a :d ?v }")) == ['" é& "@fr', '""']


@needs_library
@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        (FUNCTIONAL % "SubClassOf(:A)", "bad-rdf", 3),
        (FUNCTIONAL % f"SubClassOf(:A {'ObjectComplementOf(' * 9000}:B{')' * 9000})", "too-large", None),
        (XML % ("", "<SubClassOf>"), "bad-rdf", 3),
        (XML % ("", "<Unknown/>"), "bad-rdf", None),
        (XML % ("", "<a>" * 9000 + "</a>" * 9000), "too-large", None),
    ],
    ids=range(5),
)
def test_faults(tmp_path, text, code, line):
    with pytest.raises(wardlog.DataError) as caught:
        ask(tmp_path, "o.owl", text, "ASK {}")
    assert (caught.value.diagnostics[0].code, caught.value.diagnostics[0].line) == (code, line)


@pytest.mark.parametrize(
    ("text", "syntax"), [(XML % ("", ""), "OWL/XML"), (FUNCTIONAL % "", "functional syntax")]
)
def test_without_the_library_the_syntax_is_named(tmp_path, monkeypatch, text, syntax):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(wardlog.UnsupportedError, match=syntax):
        ask(tmp_path, "o.owl", text, "ASK {}")

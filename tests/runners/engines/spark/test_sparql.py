"""SPARQL on Spark."""

import pytest

import wardlog
from tests.runners.engines.spark.helpers import ON_SPARK
from wardlog.runners.sources.rdf.source import RdfSource

pytestmark = ON_SPARK

DATA = """@prefix : <urn:x:> .
:a :n 1, 2.5 ; :name "Ann"@en . :b :n 4 ; :knows :a . :c :n 4 . :g { :a :n 9 }"""


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s (SUM(?n) * 2 AS ?t) { ?s :n ?n FILTER(REGEX(STR(?s), 'a|b') && ?n + 1 > 0) } GROUP BY ?s",
        "SELECT ?n ?m { ?s :n ?n OPTIONAL { ?s :name ?m } } ORDER BY DESC(?n) ?s LIMIT 3",
        "CONSTRUCT { ?s :p ?n . ?n :p ?s } FROM :g { ?s :n ?n }",
    ],
    ids=["groups", "order", "graph"],
)
def test_queries(tmp_path, spark, in_executors, query):
    (tmp_path / "a.trig").write_text(DATA)
    found, wanted = (
        wardlog.sparql(f"PREFIX : <urn:x:> {query}", tmp_path / "a.trig", spark=session)
        for session in (spark, None)
    )
    assert (found.engine, found.status, found.warnings) == ("spark", "complete", wanted.warnings)
    assert list(found) == list(wanted) != []


ONTOLOGY = """@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:rex a :Dog . [] a :Dog ; <urn:x:it's> "a name" . <urn:x:it's> rdfs:domain :Animal .
:Dog rdfs:subClassOf :Animal, [ a owl:Restriction ; owl:onProperty :eats ; owl:someValuesFrom owl:Thing ] ."""


@pytest.mark.parametrize(
    ("entailment", "pattern"), [("rdfs", "?x a :Animal"), ("owl2ql", "?x :eats []")], ids=["rdfs", "owl2ql"]
)
def test_regimes_do_not_load_the_graph_on_the_driver(
    tmp_path, spark, in_executors, monkeypatch, entailment, pattern
):
    (tmp_path / "a.ttl").write_text(ONTOLOGY)
    query, options = (
        f"PREFIX : <urn:x:> SELECT ?x {{ {pattern} }}",
        {"entailment": entailment, "anonymous": True},
    )
    wanted = list(wardlog.sparql(query, tmp_path / "a.ttl", **options))
    monkeypatch.delattr(RdfSource, "table")
    assert list(wardlog.sparql(query, tmp_path / "a.ttl", spark=spark, **options)) == wanted
    assert len(wanted) == 2

"""The specialised rules against the library, the general rules, and owlrl. WARDLOG_RL_SEEDS makes a long run."""

import os
import random
import re

import pytest
import rdflib
from rdflib import OWL, RDF, RDFS, BNode, Literal

import wardlog
from tests.frontend.owl.helpers import NAMESPACES, QUERY_PREFIXES, RULE_PREFIXES
from tests.frontend.owl.rl.random_graphs import graph
from wardlog.planning.sparql.regimes.owl2rl import Irregular, Owl2Rl

SEEDS = range(*map(int, os.environ.get("WARDLOG_RL_SEEDS", "0:4").split(":")))
ENGINE = os.environ.get("WARDLOG_RL_ENGINE", "clingo")
EVERYTHING = "SELECT * { ?s ?p ?o }"
QUERIES = [
    f"SELECT DISTINCT * {{ {pattern} }}"
    for pattern in (
        "{ :A rdfs:subClassOf ?c } UNION { ?d rdfs:subClassOf :B } UNION { ?p rdfs:subPropertyOf :q }",
        "?x a :A OPTIONAL { ?x :q ?y }",
        "?x :p ?v . ?y :q ?v",
        "?x :r+ ?y MINUS { ?y a :B }",
        "?x a ?c . ?c owl:equivalentClass ?d",
        "{ :a ?p ?y } UNION { ?x ?q 1 } UNION { ?z :s ?z }",
    )
]
RULES = [
    "triple(?X, ex:p, ?Y), triple(?Y, rdf:type, ex:A) -> triple(?Y, ex:q, ?X) .",
    "triple(?X, ex:r, ?Y), ?X != ?Y -> triple(?X, owl:sameAs, ?Y) .",
    "triple(ex:a, rdf:type, ?C) -> triple(?C, rdfs:subClassOf, ex:B) .",
    "triple(ex:b, ?P, ex:c) -> triple(?P, rdf:type, owl:SymmetricProperty) .",
    "triple(?X, rdf:type, ex:C), not triple(?X, ex:p, _), not triple(?X, rdf:type, ex:D) -> false .",
]
LIBRARY = wardlog.Program.from_text("@include owl2rl .")


@pytest.fixture
def file(tmp_path, family, seed):
    (tmp_path / "graph.ttl").write_text(graph(family, seed), encoding="utf-8")
    return tmp_path / "graph.ttl"


def closure(file, query=EVERYTHING, **options):
    result = wardlog.sparql(query, file, **{"entailment": "owl2rl", "engine": ENGINE, **options})
    if result.status == "inconsistent":
        return None
    assert result.status == "complete"
    assert len(result.rows) == len(set(result.rows))
    return set(result.rows)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", ["keys", "strange"])
def test_agrees_with_the_library(file):
    own, general = closure(file), closure(file, entailment="simple", rules=LIBRARY, engine="clingo")
    if general is not None:
        general = {
            row for row in general if not isinstance(row[0], Literal) and type(row[1]) is rdflib.URIRef
        }
    if own != general and re.search(
        '"text"|Cardinality', file.read_text()
    ):  # The library knows no datatypes.
        assert general is not None and (own is None or own > general)
        return
    assert own == general
    if own is not None:
        links = {(s, o) for s, p, o in own if str(p) == "urn:x:p"}
        members = {s for s, p, o in own if p == RDF.type and str(o) == "urn:x:A"}
        joined = closure(file, "SELECT ?s ?o { ?s <urn:x:p> ?o . ?o a <urn:x:A> }")
        assert {row for row in joined if not isinstance(row[1], Literal)} == {
            r for r in links if r[1] in members
        }


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", ["valued", "strange", "keys"])
def test_agrees_with_the_general_rules(file, family, seed, monkeypatch):
    def refuse(*_):
        raise Irregular

    chance = random.Random(seed)
    query, rules = QUERY_PREFIXES + chance.choice(QUERIES), chance.choice(RULES)
    program = wardlog.Program.from_text(RULE_PREFIXES + rules) if family == "keys" else None

    def answers():
        found = closure(file, rules=program), closure(file, query, rules=program)
        return [rows and {tuple(map(_value, row)) for row in rows} for rows in found]

    specialised = answers()
    monkeypatch.setattr(Owl2Rl, "_specialised", refuse)
    assert specialised == answers()


def _value(term):
    """The two may show a value in different spellings."""
    return (term.toPython(), isinstance(term.toPython(), bool)) if isinstance(term, Literal) else term


def _is_compared(row):
    """Leaves out the faults of owlrl, as docs/owl2rl.md lists them, and the cells of lists, whose labels differ."""
    subject, verb, object = row
    if isinstance(subject, Literal) or any(isinstance(term, BNode) for term in row):
        return False
    if str(subject) in _EXTRA_DATATYPES:
        return False
    return subject != object or (verb not in _LOOPS and subject not in _LOOPS)


_EXTRA_DATATYPES = {
    *(f"{NAMESPACES['xsd']}{name}" for name in ("date", "time")),
    str(RDF.HTML),
    str(RDF.langString),
}
_LOOPS = (RDFS.subClassOf, OWL.equivalentClass, RDFS.subPropertyOf, OWL.equivalentProperty)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", ["plain"])
def test_agrees_with_owlrl(file):
    owlrl = pytest.importorskip("owlrl")
    theirs = rdflib.Graph().parse(file)
    semantics = owlrl.OWLRL_Semantics(theirs, False, False)
    semantics.closure()
    own = closure(file)
    assert (own is None) == bool(semantics.error_messages)
    if own is not None:
        assert set(filter(_is_compared, own)) == set(filter(_is_compared, theirs))

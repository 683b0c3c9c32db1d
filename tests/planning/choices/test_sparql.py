"""SPARQL on triples that depend on choices."""

import pytest

import wardlog
from tests.frontend.sparql import random_queries
from tests.helpers.choice_checks import cautious_rows
from wardlog import Program, UnsupportedError

RULES = """triple(?X, ex:wheels, _) -> triple(?X, ex:is, ex:bus) | triple(?X, ex:is, ex:van) .
triple(?X, ex:is, ex:bus) -> triple(?X, ex:is, ex:vehicle) .
triple(?X, ex:is, ex:van) -> triple(?X, ex:is, ex:vehicle) .
triple(?X, ex:is, ex:bus), triple(?X, ex:wheels, ?N), ?N < 5 -> false .
triple(?X, ex:is, ex:vehicle) -> quad(?X, ex:is, ex:taxed, ex:g) .
"""
DATA = ":v :wheels 4 . :w :wheels 6 . :u :wheels 8 ; :is :bus . :bus :kindOf :big . :van :kindOf :big ."
CERTAIN = f"""{DATA} :v :is :van , :vehicle . :w :is :vehicle . :u :is :vehicle .
:g {{ :v :is :taxed . :w :is :taxed . :u :is :taxed }}"""


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x { ?x :is ?c }",
        "SELECT ?x { ?x :is :vehicle ; :wheels ?n FILTER (?n > 4) } ORDER BY DESC(?n)",
        "SELECT ?x (?n / 3 AS ?m) { ?x :is :vehicle ; :wheels ?n } ORDER BY ?n LIMIT 1 OFFSET 1",
        "SELECT * { ?x :wheels ?n OPTIONAL { ?x :is/:kindOf+ ?k } }",
        "SELECT ?x { ?x :wheels ?n FILTER NOT EXISTS { ?x :is :van } }",
        "SELECT ?x { ?x :is :vehicle MINUS { ?x :is :bus } }",
        "SELECT ?c (COUNT(*) AS ?n) { ?x :is ?c } GROUP BY ?c",
        "SELECT ?x { { ?x :is :bus } UNION { ?x :is :van } }",
        "SELECT * { { SELECT (MAX(?n) AS ?m) { ?x :is :vehicle ; :wheels ?n } } ?y :wheels ?m ; :is+ ?c }",
        "SELECT * { VALUES ?n { " + " ".join(map(str, range(30))) + " } ?x :wheels ?n ; :is :vehicle }",
        "SELECT * { GRAPH ?g { ?x :is ?c } FILTER (false || ?x != :w) }",
        "SELECT * { { ?x :is ?c FILTER (1 > 2) } UNION { BIND (1 AS ?x) } }",
        "ASK { :w :is :bus }",
        "ASK { :v :is :van }",
        "CONSTRUCT { ?c :has ?x } { ?x :is ?c }",
        "DESCRIBE :v",
    ],
)
def test_a_query_works_on_the_certain_answers(ask, query):
    def content(result):
        assert result.status == "complete"
        if query.startswith("SELECT"):
            return result.rows
        return result.boolean if query.startswith("ASK") else set(result.graph)

    assert content(ask(query, DATA, RULES, engine="clingo")) == content(ask(query, CERTAIN, engine="clingo"))


@pytest.mark.parametrize(("anonymous", "count"), [(False, 2), (True, 3)])
def test_a_blank_node_may_differ_between_models(ask, anonymous, count):
    result = ask("SELECT ?x { ?x :is [ :kindOf :big ] }", DATA, RULES, engine="clingo", anonymous=anonymous)
    assert len(result.rows) == count


def test_no_model(ask):
    rules = RULES + "triple(?X, ex:is, ex:van) -> false ."
    assert ask("SELECT (COUNT(*) AS ?n) { ?x :is ?c }", DATA, rules, engine="clingo").status == "inconsistent"


@pytest.mark.parametrize(
    ("rest", "count"),
    [("FILTER (?x != :w)", 2), ("FILTER NOT EXISTS { ?x :is :van }", 0), ("} ORDER BY ?x LIMIT 1 #", 0)],
)
def test_only_sure_rows_rest_on_an_incomplete_search(ask, rest, count):
    endless = """triple(?X, ex:is, ex:van) -> link(?X, ?Y) . link(_, ?X) -> link(?X, ?Y) | back(?X) .
        back(?X) -> link(?X, ?Y) . link(?X, ?Y), link(?Y, ?Z) -> link(?X, ?Z) . link(?X, ?X) -> false ."""
    result = ask(f"SELECT ?x {{ ?x :is :vehicle {rest} }}", DATA, RULES + endless, "clingo", max_depth=2)
    assert (result.status, len(result.rows)) == ("incomplete", count)


@pytest.mark.parametrize("regime", ["rdfs", "owl2ql", "owl2el", "owl2rl", "owl"])
def test_a_regime_refuses(ask, regime):
    with pytest.raises(UnsupportedError, match=f"under the regime {regime}"):
        ask("ASK { ?x :is ?c }", DATA, RULES, entailment=regime)


@pytest.fixture
def store(tmp_path):
    (tmp_path / "d.ttl").write_text("@prefix : <urn:x:> ." + DATA)
    with wardlog.Store(
        tmp_path / "d.ttl", rules=Program.from_text("@prefix ex: <urn:x:> ." + RULES)
    ) as store:
        yield store


def test_a_store(store):
    assert [store.query(f"ASK {{ <urn:x:{x}> ?p <urn:x:van> }}").boolean for x in "vw"] == [True, False]


def test_an_export_means_the_same_or_is_refused(store):
    [rows] = cautious_rows(store.compile("SELECT * { ?x <urn:x:is> <urn:x:vehicle> }", "clingo")).values()
    assert len(rows) == 3
    for query in ("ASK { ?x <urn:x:is> ?c }", "SELECT ?x { { ?x <urn:x:is> 1 } UNION { ?x <urn:x:is> 2 } }"):
        with pytest.raises(UnsupportedError, match="only a SELECT of joined patterns"):
            store.compile(query, "clingo")


IDLE = """@prefix ex: <urn:x:> .
triple(?X, ex:q, ?Y) -> held(?X, ?Y) | kept(?X, ?Y) .
held(?X, ?Y) -> triple(?X, ex:q, ?Y) . kept(?X, ?Y) -> triple(?X, ex:q, ?Y) .
held(?X, ?Y) -> quad(?X, ex:q, ?Y, ex:uncertain) .
"""


@pytest.mark.parametrize("seed", range(12))
def test_random_queries_ignore_a_choice_that_makes_nothing_certain(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(random_queries, "RULES", IDLE)
    monkeypatch.setattr(random_queries, "RULES_AS_UPDATES", "")
    data, query = random_queries.case(seed)
    assert random_queries.agree(
        *random_queries.both_answers(data, query, tmp_path, "clingo", with_rules=True)
    )

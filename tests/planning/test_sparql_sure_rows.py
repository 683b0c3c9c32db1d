"""Which queries are answered from some of their solutions, and which must wait for all."""

import pytest

import wardlog
from tests.helpers.sparql import UNSETTLED, lines

# :c is a :Loop too, whichever branch it is in.
WITH_A_UNION = """
PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
:holds rdfs:domain [ owl:unionOf ( :Box :Bag ) ] . :c :holds :a .
:Box rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :is ; owl:hasValue :Loop ] .
:Bag rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :is ; owl:hasValue :Loop ] .
"""
SURE = ":a :is :Loop ; :size 1 . :b :is :Loop ; :size 2 . :c :is :Start ; :size 3 ."

ANSWERED = {
    "SELECT ?x { ?x :is :Loop } LIMIT 10": [":a", ":b"],
    "SELECT ?x { ?x :is :Loop } LIMIT 1": [":a"],
    "SELECT DISTINCT ?x { ?x :is :Loop, :Loop } LIMIT 10": [":a", ":b"],
    "SELECT ?x (?n + 1 AS ?m) { ?x :is :Loop ; :size ?n FILTER(?n > 1) } LIMIT 10": [":b 3"],
    "SELECT ?n { { SELECT ?x { ?x :is :Loop } LIMIT 5 } ?x :size ?n }": ["1", "2"],
    "SELECT DISTINCT ?x { ?x :is :Loop } ORDER BY DESC(?x)": [":b", ":a"],
    "SELECT ?x { ?x :is :Loop } GROUP BY ?x": [":a", ":b"],
    "SELECT ?x (SAMPLE(?n) AS ?m) { ?x :is :Loop ; :size ?n } GROUP BY ?x": [":a 1", ":b 2"],
    "SELECT ?x { ?x :is :Loop FILTER(?x NOT IN (:a, :d)) }": [":b"],
    "SELECT ?x { ?x :is :Loop MINUS { VALUES ?x { :a } } }": [":b"],
    "SELECT ?x { ?x :size ?n FILTER(EXISTS { ?x :is :Loop } && ?n > 1) }": [":b"],
    "CONSTRUCT { ?x :in [] } { ?x :is :Loop } LIMIT 1": 1,
    "CONSTRUCT { ?x :in :y } { ?x :is :Loop } LIMIT 5": 2,
    "ASK { ?x :is :Loop } LIMIT 1": True,
    "ASK { ?x :is :Loop } OFFSET 1": True,
    "ASK { ?x :is :Loop } OFFSET 2": None,
}
WAITING = [
    "SELECT ?x { ?x :is :Loop } ORDER BY DESC(?x) LIMIT 1",
    "SELECT DISTINCT ?x { ?x :is :Loop } ORDER BY DESC(?x) LIMIT 1",
    "SELECT ?x { { SELECT ?x { ?x :is :Loop } ORDER BY DESC(?x) } } LIMIT 1",
    "SELECT ?x { ?x :is :Loop } OFFSET 1 LIMIT 1",
    "SELECT (COUNT(*) AS ?n) { ?x :is :Loop } LIMIT 1",
    "SELECT (COUNT(*) AS ?n) { { SELECT ?x { ?x :is :Loop } LIMIT 5 } }",
    "SELECT (SAMPLE(?x) AS ?n) { ?x :is :Loop }",
    "SELECT ?x { ?x :is :Start MINUS { SELECT ?x { ?x :is :Loop } LIMIT 5 } }",
    "SELECT ?x { VALUES ?x { :c } FILTER NOT EXISTS { ?x :is :Loop } } LIMIT 1",
]


def shown(result):
    assert result.status == "incomplete" or (result.form == "ask" and result.boolean)
    if result.form == "select":
        return lines(result)
    return result.boolean if result.form == "ask" else len(result.graph)


@pytest.mark.parametrize("query", ANSWERED)
def test_sure_rows_are_given_beside_a_dropped_axiom(ask, query):
    assert shown(ask(query, WITH_A_UNION + SURE, engine="clingo", entailment="owl2el")) == ANSWERED[query]


@pytest.mark.parametrize("query", ANSWERED)
def test_sure_rows_are_given_where_the_rules_do_not_settle(ask, query):
    assert shown(ask(query, SURE, UNSETTLED, engine="clingo", max_depth=2)) == ANSWERED[query]


def test_a_limit_takes_the_same_sure_rows_on_each_engine(ask, engine):
    query = "SELECT ?x { ?x :is :Loop } LIMIT 1"
    assert shown(ask(query, WITH_A_UNION + SURE, engine=engine, entailment="owl2el")) == [":a"]


@pytest.mark.parametrize("query", WAITING)
def test_a_row_that_more_solutions_could_change_is_not_given(ask, query):
    with pytest.raises(wardlog.UnsupportedError, match="could then give wrong rows"):
        ask(query, WITH_A_UNION + SURE, engine="clingo", entailment="owl2el")
    assert shown(ask(query, SURE, UNSETTLED, engine="clingo", max_depth=2)) == []

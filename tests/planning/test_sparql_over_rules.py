"""Queries over what rules derive, and the seam for entailment regimes."""

from dataclasses import replace

import pytest

import wardlog
from tests.helpers.sparql import UNSETTLED, lines
from wardlog.frontend.diagnostics import warning
from wardlog.frontend.load import load_text
from wardlog.frontend.model import Atom
from wardlog.planning.sparql.regimes import rdfs
from wardlog.planning.sparql.regimes.regime import Regime

EATS = "triple(?X, ex:is, ex:Animal) -> triple(?X, ex:eats, ?Y), triple(?Y, ex:is, ex:Food) ."
ANIMALS = ":dog :is :Animal . :cat :is :Animal ; :eats :fish, :mouse . :rock :is :Stone ."
ANCESTORS = "triple(?X, ex:is, ex:Person) -> triple(?X, ex:parent, ?Y), triple(?Y, ex:is, ex:Person) ."


def test_recursive_rules(ask, engine):
    rules = "triple(?X, ex:in, ?Y), triple(?Y, ex:in, ?Z) -> triple(?X, ex:in, ?Z) ."
    query = "SELECT ?x (COUNT(*) AS ?n) { ?x :in ?y } GROUP BY ?x"
    assert lines(ask(query, ":a :in :b . :b :in :c .", rules, engine)) == [":a 2", ":b 1"]


@pytest.mark.parametrize(
    ("query", "anonymous", "wanted"),
    [
        ("SELECT ?x { ?x :eats ?y }", False, [":cat", ":cat"]),
        ("SELECT ?x { ?x :eats ?y }", True, [":cat", ":cat"]),
        ("SELECT ?x { ?x :eats [] }", False, [":cat", ":cat"]),
        ("SELECT ?x { ?x :eats [] }", True, [":cat", ":dog"]),
        ("SELECT ?x { ?x :eats/:is :Food }", False, []),
        ("SELECT ?x { ?x :eats/:is :Food }", True, [":cat", ":dog"]),
        ("SELECT ?x { ?x (:eats|:likes)/:is :Food }", True, [":cat", ":dog"]),
        ("SELECT ?y { :dog (:eats|:is)+ ?y }", False, [":Animal"]),
        ("SELECT ?y { :dog (:eats|:is)+ ?y }", True, [":Animal", ":Food"]),
        ("SELECT ?x { ?x :is ?c FILTER NOT EXISTS { ?x :eats [] } }", False, [":dog", ":rock"]),
        ("SELECT ?x { ?x :is ?c FILTER NOT EXISTS { ?x :eats [] } }", True, [":rock"]),
        ("SELECT ?y { :dog :is ?c OPTIONAL { :dog :eats ?y } }", True, ["-"]),
        ("SELECT (COUNT(*) AS ?n) { ?x :eats [ :is :Food ] }", True, ["2"]),
    ],
)
def test_only_blank_nodes_match_nulls(query, anonymous, wanted, ask, engine):
    result = ask(query, ANIMALS, EATS, engine, anonymous=anonymous)
    assert (result.status, lines(result)) == ("complete", wanted)


def test_an_endless_chase_is_answered_completely(ask):
    query = "SELECT ?x { ?x :parent [ :parent [ :parent [ :is :Person ] ] ] } ORDER BY ?x LIMIT 1"
    result = ask(query, ":b :is :Person . :a :is :Person .", ANCESTORS, anonymous=True)
    assert (result.status, lines(result)) == ("complete", [":a"])


def test_rules_can_put_literals_in_any_place(ask):
    rules = "triple(?X, ex:n, ?Y) -> triple(?Y, ex:of, ?X) ."
    result = ask("SELECT ?x ?y { ?x :of :a . ?y :of :b FILTER(?x = ?y) }", ":a :n 1 . :b :n 1.0 .", rules)
    assert lines(result) == ["1 1.0"]


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("SELECT ?c { :a :is ?c }", [":Start"]),
        ("SELECT ?c { :a :is ?c FILTER(isIRI(?c)) } ORDER BY ?c", [":Start"]),
        ("SELECT ?c { :a :is ?c } ORDER BY ?c LIMIT 1", []),
        ("SELECT (COUNT(*) AS ?n) { :a :is ?c }", []),
        ("SELECT * { { SELECT (COUNT(*) AS ?n) { :a :is ?c } } ?x :is :Start }", []),
        ("SELECT * { ?x :is :Start OPTIONAL { ?x ?p :Loop } }", []),
        ("SELECT * { ?x :is :Start OPTIONAL { ?x :is ?c FILTER(STRENDS(STR(?c), 'Loop')) } }", []),
        ("SELECT * { ?x :is :Start MINUS { ?x :is :Loop } }", []),
    ],
)
def test_an_incomplete_run_gives_no_row_that_could_be_wrong(query, wanted, ask):
    result = ask(query, ":a :is :Start .", UNSETTLED, max_depth=2)
    assert (result.status, lines(result)) == ("incomplete", wanted)
    assert "#" not in result.reason


def test_an_incomplete_ask_is_not_false(ask):
    assert ask("ASK { :a :is :Loop }", ":a :is :Start .", UNSETTLED, max_depth=2).boolean is None


def test_an_inconsistent_run_has_no_answer(ask):
    result = ask("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", ANIMALS, "triple(?X, ex:is, ex:Stone) -> false .")
    assert result.status == "inconsistent"
    assert result.violations[0].values == {"?X": wardlog.IRI("urn:x:rock")}
    with pytest.raises(wardlog.UsageError, match="inconsistent"):
        list(result)


def test_from_chooses_what_the_rules_read(ask):
    rules = "triple(ex:f, ex:p, 3) . triple(?X, ex:p, ?Y) -> triple(?X, ex:q, ?Y) ."
    assert lines(ask("SELECT ?n FROM :g { ?s :q ?n }", ":a :p 1 . :g { :a :p 2 }", rules)) == ["2", "3"]


def test_rules_can_fill_named_graphs(ask):
    rules = "triple(?S, ?P, ?O) -> quad(?S, ?P, ?O, ?S) ."
    assert lines(ask("SELECT ?g ?o { GRAPH ?g { ?s :p ?o } }", ":a :p 1 .", rules)) == [":a 1"]


@pytest.mark.parametrize("entailment", ["rdfs", "owl2ql", "owl2el"])
def test_a_regime_needs_triples_of_three(ask, entailment):
    with pytest.raises(wardlog.WardlogError, match="arity-mismatch"):
        ask("SELECT * { ?s a :C }", ":a a :C .", "triple(a) . q(?X) <- triple(?X) .", entailment=entailment)


def test_rules_must_leave_triple_its_arity(ask):
    with pytest.raises(wardlog.WardlogError, match="arity-mismatch"):
        ask("ASK { ?s ?p ?o }", "", "triple(a, b) .")


class Symmetric(Regime):
    """A regime in which every property is symmetric, and an axiom is always dropped."""

    def matcher(self):
        self.well_formed, self.dropped = False, (warning("dropped-axiom", "an axiom was dropped"),)
        return self

    def atom(self, subject, verb, object, graph):
        return Atom("either", (subject, verb, object))

    def with_own_rules(self, program):
        added = load_text("triple(?S, ?P, ?O) -> either(?S, ?P, ?O), either(?O, ?P, ?S) .")
        return replace(program, rules=program.rules + added.rules), self.data


def test_a_regime_that_drops_axioms(ask, monkeypatch):
    monkeypatch.setattr(rdfs, "Rdfs", Symmetric)
    result = ask("SELECT ?x { ?x :p ?y } ORDER BY ?x", ":a :p :b .", entailment="rdfs")
    assert (result.status, lines(result)) == ("incomplete", [":a", ":b"])
    assert [doubt.code for doubt in result.warnings] == ["dropped-axiom"]
    for query in ("SELECT * { ?x :p ?y OPTIONAL { ?y :q ?z } }", "SELECT (COUNT(*) AS ?n) { ?x :p ?y }"):
        with pytest.raises(wardlog.UnsupportedError, match="an axiom was dropped"):
            ask(query, ":a :p :b .", entailment="rdfs")

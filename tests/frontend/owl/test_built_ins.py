"""A variable gives the same answers as the built-in name that is put in its place."""

import pytest

import wardlog
from tests.frontend.owl.helpers import lines

DATA = ":o a owl:ObjectProperty ; rdfs:domain :C . :idle a owl:ObjectProperty . :a :o :b ; :d 1 ."
TOP = "owl:topObjectProperty"
PROPERTIES = (TOP, "owl:bottomObjectProperty", "owl:topDataProperty", "owl:bottomDataProperty")
OF_PROPERTIES = (
    "$ a owl:ObjectProperty",
    "$ a owl:DatatypeProperty",
    "$ rdfs:domain ?y",
    "$ rdfs:range ?y",
    "$ rdfs:subPropertyOf ?y",
    "$ owl:inverseOf ?y",
    "?y owl:equivalentProperty $",
    "?y owl:propertyDisjointWith $",
)
OF_CLASSES = (
    "$ a owl:Class",
    "?y a $",
    "?y rdfs:domain $",
    "?y rdfs:range $",
    "$ rdfs:subClassOf ?y",
    "?y owl:equivalentClass $",
    "?y owl:disjointWith $",
)


@pytest.mark.parametrize(
    ("pattern", "names"),
    [*((p, PROPERTIES) for p in OF_PROPERTIES), *((p, ("owl:Thing", "owl:Nothing")) for p in OF_CLASSES)],
)
def test_a_variable_matches_as_the_constant(ask, pattern, names):
    for name in names:
        wanted = lines(ask(f"SELECT ?y {{ {pattern.replace('$', name)} }}", DATA))
        for binding in (f"VALUES ?v {{ {name} }}", f"FILTER(?v = {name} || isBlank(?v))"):
            assert lines(ask(f"SELECT ?y {{ {binding} {pattern.replace('$', '?v')} }}", DATA)) == wanted


@pytest.mark.parametrize(
    ("pattern", "rows", "status"),
    [
        ("?p a owl:ObjectProperty FILTER NOT EXISTS { ?x ?p ?y }", [":idle"], "complete"),
        ("?p a owl:DatatypeProperty FILTER NOT EXISTS { ?x ?p ?y }", [], "complete"),
        ("?p a owl:ObjectProperty . ?x ?p ?y", [":o"], "complete"),
        (f"VALUES ?p {{ {TOP} }} ?p rdfs:domain owl:Thing", [TOP], "complete"),
        (":o rdfs:subPropertyOf ?p . ?p rdfs:range owl:Thing", [":o", TOP], "complete"),
        (":o rdfs:subPropertyOf ?p FILTER NOT EXISTS { ?p a owl:ObjectProperty }", [], "complete"),
        ("?p rdfs:subPropertyOf :o . ?x ?p ?y", [":o"], "complete"),
        (":o rdfs:subPropertyOf ?p . ?x ?p ?y", [":o"], "incomplete"),
        (f":o rdfs:subPropertyOf ?p . ?x ?p ?y FILTER(?p != {TOP} && ?x != ?y)", [":o"], "complete"),
        (f":a ?p :b FILTER(?p NOT IN ({TOP}, :z))", [":o"], "complete"),
        (f"VALUES ?p {{ {TOP} }} ?x ?p ?y", [], "incomplete"),
        ("?x ?p ?y FILTER(?p = owl:topDataProperty)", [], "incomplete"),
    ],
)
def test_patterns_agree_on_the_top_properties(ask, pattern, rows, status):
    assert lines(ask(f"SELECT ?p {{ {pattern} }}", DATA), status) == rows


def test_the_pairs_of_a_top_property_are_not_negated(ask):
    with pytest.raises(wardlog.UnsupportedError, match=TOP):
        ask("SELECT ?p { :o rdfs:subPropertyOf ?p FILTER NOT EXISTS { ?x ?p ?y } }", DATA)


def test_a_rule_brings_a_top_property_into_play(ask):
    rules = f"asked({TOP}) . asked(?P), triple(?P, rdfs:domain, ?C) -> triple(ex:a, ex:found, ?C) ."
    assert lines(ask("SELECT ?c { :a :found ?c }", DATA, rules=rules)) == ["owl:Thing"]


@pytest.mark.parametrize(
    "source",
    [
        ":doc rdfs:seeAlso ?q",
        'BIND(IRI(CONCAT("http://www.w3.org/2002/07/owl#", "topObjectProperty")) AS ?q)',
    ],
)
@pytest.mark.parametrize("negation", ["FILTER NOT EXISTS", "MINUS"])
def test_a_negation_knows_what_the_data_or_a_function_gives_it(ask, source, negation):
    query = f"SELECT ?q {{ {source} {negation} {{ ?q a owl:ObjectProperty }} }}"
    result = ask(query, ":doc rdfs:seeAlso owl:bottomObjectProperty .")
    assert (result.status, lines(result)) == ("complete", [])

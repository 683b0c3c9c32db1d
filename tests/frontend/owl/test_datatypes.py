"""What follows from datatypes together, and what OWL 2 declares by itself."""

import pytest

from tests.frontend.owl.helpers import lines, some
from wardlog.frontend.owl.translate import method

BOTH = "[ a rdfs:Datatype ; owl:intersectionOf (xsd:nonNegativeInteger xsd:byte) ]"
SMALL = f":Small a rdfs:Datatype ; owl:equivalentClass {BOTH} ."
COUNT = ":Count owl:equivalentClass :Natural . :Natural owl:equivalentClass xsd:nonNegativeInteger ."
TWO = ":p rdfs:range xsd:nonNegativeInteger, xsd:byte ."
EMPTY = ":p rdfs:range xsd:negativeInteger, xsd:unsignedInt ."
ONLY = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom xsd:byte ] ."


@pytest.fixture(params=["owl2ql", "owl2el", "tables"])
def regime(request, monkeypatch):
    if request.param == "tables":
        monkeypatch.setattr(method, "MANY_LOOKUPS", 0)
    return request.param.replace("tables", "owl2el")


def holds(ask, pattern, data, regime):
    return lines(ask(f"SELECT (1 AS ?yes) {{ {pattern} }}", data, regime)) == ["1"]


@pytest.mark.parametrize(
    ("data", "implied", "not_implied"),
    [
        (TWO, ":p rdfs:range xsd:unsignedByte", ":p rdfs:range xsd:positiveInteger"),
        (
            ":p rdfs:range xsd:short ; rdfs:subPropertyOf :q . :q rdfs:range xsd:positiveInteger .",
            ":p rdfs:range xsd:unsignedShort",
            ":q rdfs:range xsd:unsignedShort",
        ),
        (
            ":p rdfs:range xsd:nonNegativeInteger, xsd:nonPositiveInteger .",
            ":p rdfs:range xsd:byte",
            ":p rdfs:range xsd:negativeInteger",
        ),
        (f":p rdfs:range {BOTH} .", ":p rdfs:range xsd:unsignedByte", ":p rdfs:range xsd:string"),
        (TWO, ":p rdfs:range ?d FILTER(?d = xsd:unsignedInt)", ":p rdfs:range ?d FILTER(?d = xsd:double)"),
        (EMPTY, ":p rdfs:range xsd:string", "owl:topDataProperty rdfs:range xsd:string"),
        (
            EMPTY,
            "owl:bottomDataProperty owl:equivalentProperty :p",
            "owl:topDataProperty rdfs:subPropertyOf :p",
        ),
        (
            TWO,
            "owl:bottomDataProperty rdfs:range xsd:string",
            ":p owl:equivalentProperty owl:bottomDataProperty",
        ),
        (f"{SMALL} {TWO}", ":p rdfs:range :Small", ":Small owl:equivalentClass xsd:unsignedByte"),
        (f"{SMALL} :p rdfs:range :Small .", ":p rdfs:range xsd:unsignedByte", ":Small a owl:Class"),
        (f"{SMALL} :p rdfs:range xsd:byte .", ":Small a rdfs:Datatype", ":p rdfs:range :Small"),
        (
            COUNT,
            ":Count owl:equivalentClass xsd:nonNegativeInteger",
            ":Count owl:equivalentClass xsd:integer",
        ),
        (f"{COUNT} {some(':p', ':Count')} rdfs:subClassOf :C . :a :p 3 . :b :p -3 .", ":a a :C", ":b a :C"),
        (
            f"{SMALL} :a a {some(':p', ':Small')} .",
            f":a a {some(':p', 'xsd:decimal')}",
            f":a a {some(':p', 'xsd:string')}",
        ),
        (
            f"{SMALL} :p rdfs:range :Small . :A rdfs:subClassOf {some(':p', 'xsd:negativeInteger')} ."
            f" :B rdfs:subClassOf {some(':p', 'xsd:int')} .",
            ":A rdfs:subClassOf owl:Nothing",
            ":B rdfs:subClassOf owl:Nothing",
        ),
        (
            f"{some(':p', '[ owl:intersectionOf (rdfs:Literal xsd:integer) ]')} rdfs:subClassOf :C ."
            " :a :p 3 . :b :p 'x' .",
            ":a a :C",
            ":b a :C",
        ),
        ("", "xsd:decimal a rdfs:Datatype", "xsd:decimal a owl:Class"),
        ("", "rdfs:Literal a rdfs:Datatype", "xsd:nonsense a rdfs:Datatype"),
        ("", "owl:Thing a owl:Class . owl:Nothing a owl:Class", "owl:Thing a rdfs:Datatype"),
        ("", "owl:topObjectProperty a owl:ObjectProperty", "owl:topObjectProperty a owl:DatatypeProperty"),
        ("", "owl:bottomDataProperty a owl:DatatypeProperty", "owl:bottomDataProperty a owl:ObjectProperty"),
        ("", "rdfs:label a owl:AnnotationProperty", "rdf:value a owl:AnnotationProperty"),
    ],
)
def test_implied(ask, regime, data, implied, not_implied):
    assert holds(ask, implied, data + " :z a :Z .", regime)
    assert not holds(ask, not_implied, data + " :z a :Z .", regime)


def test_a_restriction_is_a_range_only_for_its_domain(ask):
    assert not holds(ask, ":p rdfs:range xsd:byte", ONLY, "owl2el")
    data = f"{ONLY} :p rdfs:domain :A ; rdfs:range xsd:nonNegativeInteger ."
    assert holds(ask, ":p rdfs:range xsd:unsignedByte", data, "owl2el")


@pytest.mark.parametrize(
    ("value", "status"), [(127, "complete"), (128, "inconsistent"), (-1, "inconsistent")]
)
def test_values_are_checked_against_a_definition(ask, regime, value, status):
    assert ask("ASK {}", f"{SMALL} :p rdfs:range :Small . :a :p {value} .", regime).status == status


@pytest.mark.parametrize(
    "data",
    [
        ":D a rdfs:Datatype ; owl:equivalentClass xsd:int, xsd:string .",
        ":D a rdfs:Datatype ; owl:equivalentClass [ owl:intersectionOf (:D xsd:int) ] .",
        ":D a rdfs:Datatype ; owl:equivalentClass [ owl:unionOf (xsd:boolean xsd:string) ] .",
    ],
)
def test_other_definitions_are_reported(ask, data):
    result = ask("SELECT ?x { ?x a :C }", f"{data} :p rdfs:range :D . :a a :C ; :p 1 .")
    assert lines(result, "incomplete") == [":a"]


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("xsd:integer owl:equivalentClass :D BIND(1 AS ?d)", ["1"]),
        ("xsd:decimal owl:equivalentClass :D", []),
        ("xsd:integer owl:equivalentClass ?d", [":D", ":E", "xsd:integer"]),
        ("?d owl:equivalentClass :E", [":D", ":E", "xsd:integer"]),
    ],
)
def test_a_definition_holds_both_ways(ask, regime, pattern, rows):
    data = ":D a rdfs:Datatype ; owl:equivalentClass xsd:integer . :E owl:equivalentClass :D ."
    assert lines(ask(f"SELECT ?d {{ {pattern} }}", data, regime)) == rows


@pytest.mark.parametrize(
    "pattern",
    [
        ":Count rdfs:subClassOf xsd:decimal",
        "?d owl:disjointWith :Count",
        ":Count rdfs:subClassOf+ xsd:decimal",
        "VALUES ?d { :Count } ?d rdfs:subClassOf ?e",
        "?d rdfs:subClassOf xsd:decimal",
    ],
)
def test_other_relations_of_a_defined_datatype_are_undecided(ask, pattern):
    assert ask(f"ASK {{ {pattern} }}", COUNT).status == "incomplete"


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (':f a owl:FunctionalProperty . :a :f "1/2"^^owl:rational, 0.5 .', "complete"),
        (':f a owl:InverseFunctionalProperty . :a :f 1 . :b :f "01"^^xsd:int .', "inconsistent"),
        (
            f":K owl:hasKey (:f) ; rdfs:subClassOf {some(':f', 'xsd:boolean')} . :a a :K . :b a :K .",
            "complete",
        ),
        (
            f":K owl:hasKey (:f) ; rdfs:subClassOf {some(':f', 'xsd:boolean')} . :a a :K . :b a :K . :c a :K .",
            "inconsistent",
        ),
    ],
)
def test_values_are_told_apart_by_value(ask, data, status):
    assert ask("ASK {}", data).status == status

"""An axiom that a profile leaves out makes a run incomplete only if it can matter."""

import pytest

from tests.frontend.owl.helpers import lines, listed, restriction, some

RANGE = f":holds rdfs:range {listed('unionOf', ':Box', ':Bag')} . :saw a :Tool ; rdfs:label 'saw' ."
HOLDERS = ":Box rdfs:subClassOf :Holder . :Bag rdfs:subClassOf :Holder . :ann :holds :it ."
CHAIN = ":r owl:propertyChainAxiom (:p :q) . :a :p :b . :c :q :d . :b owl:sameAs :c ."
HAS_H = restriction(":p", "owl:hasValue :h")
UP_TO_150 = "[ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:maxInclusive 150 ]) ]"
AT_MOST_ONE = (
    f":Bus rdfs:subClassOf {restriction(':seats', 'owl:maxCardinality 1')} . :bus a :Bus ; :seats 40"
)


@pytest.mark.parametrize(
    ("regime", "data", "pattern", "rows"),
    [
        ("owl2el", RANGE, "?x a :Tool", [":saw"]),
        ("owl2el", RANGE + HOLDERS, "?x a :Tool", [":saw"]),
        ("owl2el", RANGE + HOLDERS, "?x a :Box", []),
        ("owl2el", RANGE + HOLDERS + ":it a :Bag .", "?x a :Holder", [":it"]),
        ("owl2el", RANGE + HOLDERS, ":saw a ?x", [":Tool", "owl:Thing"]),
        ("owl2el", RANGE + HOLDERS, "?x rdfs:label ?name", [":saw"]),
        ("owl2el", RANGE + HOLDERS, ":Box rdfs:subClassOf ?x", [":Box", ":Holder", "owl:Thing"]),
        ("owl2el", AT_MOST_ONE + " .", "?x a :Bus", [":bus"]),
        ("owl2ql", CHAIN, "?x :p :c", [":a"]),
        (
            "owl2el",
            ":kind rdfs:range owl:Class . :a :kind :b .",
            "?x a owl:Class",
            [":b", "owl:Nothing", "owl:Thing"],
        ),
        ("owl2el", ":steps rdfs:range rdf:List . :a :steps :b .", "?x a rdf:List", [":b"]),
        (
            "owl2el",
            f":A rdfs:subClassOf {listed('oneOf', ':a')} . :c a {some(':p', ':A')} .",
            ":c :p ?x",
            [":a"],
        ),
    ],
)
def test_it_cannot_matter(ask, regime, data, pattern, rows):
    result = ask(f"SELECT ?x {{ {pattern} }}", data, regime)
    assert (lines(result), result.warnings) == (rows, ())


@pytest.mark.parametrize(
    ("regime", "data", "pattern"),
    [
        ("owl2el", RANGE + HOLDERS, "?x a :Holder"),
        ("owl2el", RANGE + HOLDERS, ":holds rdfs:range ?x"),
        (
            "owl2el",
            RANGE + HOLDERS + ":it a :Tool . :Tool owl:disjointWith :Box, :Bag .",
            "?x rdfs:label ?name",
        ),
        ("owl2el", AT_MOST_ONE + ", 41 .", "?x a :Bus"),
        ("owl2ql", CHAIN, "?x :r ?y"),
        ("owl2ql", ":p owl:propertyChainAxiom (:q) . :a :q :b .", "?x :p ?y"),
        ("owl2ql", f"owl:Thing rdfs:subClassOf :A . :B rdfs:subClassOf {HAS_H} .", "?x a :A"),
        ("owl2el", f":Age owl:equivalentClass {UP_TO_150} . :age rdfs:range :Age . :a :age 200 .", "?x a ?c"),
        ("owl2el", RANGE, "?x a owl:Class"),
        ("owl2el", f":A rdfs:subClassOf {listed('oneOf', ':a', ':b')} .", "?x a owl:Thing"),
    ],
)
def test_it_matters(ask, regime, data, pattern):
    result = ask(f"SELECT ?x {{ {pattern} }}", data, regime)
    assert result.status == "incomplete"
    assert "dropped-axiom" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("shared", "data"),
    [
        (some(":p", "[ owl:complementOf :C ]"), ":a :p :b . :b a :D . :D owl:disjointWith :C ."),
        (some("owl:topObjectProperty", ":C"), ":b a :C ."),
        (restriction(":p", "owl:hasSelf true"), ":p a owl:TransitiveProperty . :a :p :b . :b :p :a ."),
    ],
)
@pytest.mark.parametrize("names", ["AZ", "ZA"])
def test_each_axiom_with_a_shared_expression_counts(ask, shared, data, names):
    idle, firing = (
        f"_:{name} owl:intersectionOf (:{own} {shared})" for name, own in zip(names, "XA", strict=True)
    )
    data += f"{idle} ; rdfs:subClassOf :Y . {firing} ; rdfs:subClassOf :B . :a a :A ."
    rules = "triple(?X, rdf:type, ex:G) <- triple(?X, rdf:type, ex:B) ."
    assert ask("SELECT ?x { ?x a :G }", data, "owl2el", rules).status == "incomplete"

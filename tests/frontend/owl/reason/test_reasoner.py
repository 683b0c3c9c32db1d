"""The regime `owl`, on ontologies whose answers can be worked out by hand."""

import pytest

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, lines, listed, only, restriction, some

GOOD = "SELECT ?x { ?x a :Good }"
EITHER = f":Either rdfs:subClassOf {listed('unionOf', ':A', ':B')} ."
BOTH_GOOD = f"{EITHER} :A rdfs:subClassOf :Good . :B rdfs:subClassOf :Good ."
SWRL = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> . @prefix b: <http://www.w3.org/2003/11/swrlb#> ."


def at_most(count, verb=":p", more=""):
    return restriction(verb, f"owl:max{'Qualified' * bool(more)}Cardinality {count} {more}")


def at_least(count, verb=":p"):
    return restriction(verb, f"owl:minCardinality {count}")


def between(low, high):
    facets = f"[ xsd:minInclusive {low} ] [ xsd:maxInclusive {high} ]"
    return f"[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( {facets} ) ]"


def rule(body, head):
    def atom(text):
        name, *terms = text.split()
        if name.startswith("b:"):
            return f"[ a swrl:BuiltinAtom ; swrl:builtin {name} ; swrl:arguments ( {' '.join(terms)} ) ]"
        if len(terms) == 1:
            return f"[ a swrl:ClassAtom ; swrl:classPredicate {name} ; swrl:argument1 {terms[0]} ]"
        arguments = f"swrl:argument1 {terms[0]} ; swrl:argument2 {terms[1]}"
        return f"[ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate {name} ; {arguments} ]"

    body, head = (" ".join(map(atom, side.split(","))) for side in (body, head))
    variables = ":x a swrl:Variable . :y a swrl:Variable . :z a swrl:Variable ."
    return f"{SWRL} {variables} [] a swrl:Imp ; swrl:body ( {body} ) ; swrl:head ( {head} ) ."


MEMBERS = {
    "both branches": (f"{BOTH_GOOD} :a a :Either .", [":a"]),
    "one branch": (f"{EITHER} :A rdfs:subClassOf :Good . :a a :Either .", []),
    "a branch is ruled out": (
        f"{EITHER} :A rdfs:subClassOf :Good . :B owl:disjointWith :C . :a a :Either, :C . :b a :Either .",
        [":a"],
    ),
    "a choice on an endless path": (
        f"{BOTH_GOOD} :P rdfs:subClassOf {some(':p', ':P')}, {only(':p', ':Either')} . "
        f"{some(':p', ':Good')} rdfs:subClassOf :Good . :p a owl:AsymmetricProperty . :a a :P .",
        [":a"],
    ),
    "cases across the data": (
        f":a :p :b, :c . :b :p :c ; a :A . :c :p :d . :d a [ owl:complementOf :A ] . "
        f"{some(':p', listed('intersectionOf', ':A', some(':p', '[ owl:complementOf :A ]')))} rdfs:subClassOf :Good .",
        [":a"],
    ),
    "only, in a subclass": (
        f"{only(':p', ':A')} rdfs:subClassOf :Good . :a :p :b ; a {at_most(1)} . :b a :A . :c :p :b .",
        [":a"],
    ),
    "two that differ": (
        f"{at_least(2)} rdfs:subClassOf :Good . :a :p :b, :c . :d :p :b, :e . :b owl:differentFrom :c .",
        [":a"],
    ),
    "more than 32 bits": (
        f"{at_least(2**32 + 1)} rdfs:subClassOf :Good . :a :p :b, :c . :b owl:differentFrom :c .",
        [],
    ),
    "two of three are one": (
        f":a a {at_most(2)} ; :p :b, :c, :d . :b owl:differentFrom :c . :b a :Good . :c a :Good .",
        [":b", ":c", ":d"],
    ),
    "one of a list": (f":a a {listed('oneOf', ':b', ':c')} . :b a :Good . :c a :Good .", [":a", ":b", ":c"]),
    "a qualified limit": (
        f":a a {at_most(1, more='; owl:onClass :A')} ; :p :b, :c, :d . :b a :A, :Good . :c a :A .",
        [":b", ":c"],
    ),
    "an invented individual is a named one": (f":a a {some(':p', ':Good')}, {at_most(1)} ; :p :b .", [":b"]),
    "no literal": (':Good owl:oneOf ("red") . :a :p "red" .', []),
    "a key": (":A owl:hasKey (:p) . :a a :A, :Good ; :p 1 . :b a :A ; :p 1.0 . :c :p 1 .", [":a", ":b"]),
    "one duration, spelled twice": (
        f"""{restriction(":p", 'owl:hasValue "P1D"^^xsd:duration')} rdfs:subClassOf :Good .
        :a :p "PT24H"^^xsd:duration .""",
        [":a"],
    ),
    "facets": (
        f"{some(':p', between(13, 19))} rdfs:subClassOf :Good . :a :p 13 . :b :p 20 . "
        f":c a {some(':p', between(14, 15))} . :d a {some(':p', between(19, 20))} .",
        [":a", ":c"],
    ),
    "true or false": (
        f":a a {some(':p', 'xsd:boolean')} . {restriction(':p', 'owl:hasValue true')} rdfs:subClassOf :Good . "
        f"{restriction(':p', 'owl:hasValue false')} rdfs:subClassOf :Good .",
        [":a"],
    ),
    "the top property": (
        f"{some('owl:topObjectProperty', ':A')} rdfs:subClassOf :Good . :a a {some(':p', ':A')} . :b a :B .",
        [":a", ":b"],
    ),
    "a name in an axiom that is idle": (
        f"owl:Thing rdfs:subClassOf :Good . :Y rdfs:subClassOf {restriction(':z', 'owl:hasValue :h')} . "
        ":f a owl:FunctionalProperty . :a :f :b .",
        [":a", ":b", ":h"],
    ),
    "a chain that is not regular": (
        f":p owl:propertyChainAxiom (:q :p :q) . {some(':p', ':A')} rdfs:subClassOf :Good . "
        ":a :q :b . :b :p :c . :c :q :d . :d a :A .",
        [":a"],
    ),
    "a rule takes no invented individual": (
        f"{rule(':p :x :y, :A :y', ':Good :x')} :a :p :b . :b a :A . :c a {some(':p', ':A')} .",
        [":a"],
    ),
    "a rule in each case": (
        f"{rule(':A :x', ':Good :x')} {EITHER} :B rdfs:subClassOf :Good . :a a :Either .",
        [":a"],
    ),
    "a rule that computes": (
        f"{rule(':p :x :y, b:add :z :y 1, b:greaterThan :z 18', ':Good :x')} :a :p 18 . :b :p 17 .",
        [":a"],
    ),
}


@pytest.mark.parametrize("name", MEMBERS)
def test_members(ask, name):
    data, rows = MEMBERS[name]
    assert lines(ask(GOOD, data, "owl")) == rows


@pytest.mark.parametrize("engine", ["duckdb", "auto"])
def test_the_rest_of_sparql_reads_the_certain_answers(ask, engine):
    query = "SELECT (COUNT(*) AS ?n) { ?x a :Good FILTER NOT EXISTS { ?x a :A } }"
    assert lines(
        ask(query, f"{BOTH_GOOD} :a a :Either . :b a :Either . :c a :A .", "owl", engine=engine)
    ) == ["2"]


def test_names_turn_out_equal(ask):
    data = ":p a owl:InverseFunctionalProperty . :a :p :m ; :q :c . :b :p :m . :q a owl:TransitiveProperty . :d :q :b ."
    assert lines(ask("SELECT ?y { :a owl:sameAs ?y }", data, "owl")) == [":a", ":b"]
    assert ":a owl:sameAs :b" in lines(ask("SELECT * { ?s ?p ?o }", data, "owl"))
    assert lines(ask("SELECT ?y { :d :q ?y }", data, "owl")) == [":a", ":b", ":c"]


def test_a_link_that_holds_by_one_path_or_another(ask):
    ways = [restriction(":p", f"owl:hasValue {name}") for name in (":b", ":c")]
    data = f":a a {listed('unionOf', *ways)} . :b :p :d . :c :p :d . :p a owl:TransitiveProperty ."
    assert lines(ask("SELECT ?y { :a :p ?y }", data, "owl")) == [":d"]


@pytest.mark.parametrize("regime", ["owl", "owl2el"])
def test_a_chain_through_the_top_property(ask, regime):
    data = ":p owl:propertyChainAxiom (:q owl:topObjectProperty :r) . :a :q :b . :c :r :d ."
    assert lines(ask("SELECT * { ?x :p ?y }", data, regime)) == [":a :d"]


def test_a_chain_that_only_an_idle_axiom_makes_irregular(ask):
    data = ":t owl:propertyChainAxiom (:r :s) . :r owl:propertyChainAxiom (:t :u) . :a :r :b . :b :s :c ."
    assert lines(ask("SELECT * { ?x :t ?y }", f"{data} :s a owl:FunctionalProperty .", "owl")) == [":a :c"]


@pytest.mark.parametrize(
    "axiom",
    [
        f":b a {restriction(':p', 'owl:hasValue 1')} .",
        f":q rdfs:subPropertyOf :p . :b a {some(':q', 'xsd:integer')} .",
        rule(":r :x :y", ":p :x :y") + " :b :r 1.00 .",
    ],
)
def test_a_derived_value_is_no_second_spelling(ask, axiom):
    data = f":p a owl:FunctionalProperty . :a :p 1.0 . :b :p 1 . {axiom}"
    assert lines(ask("SELECT ?y { :b :p ?y }", data, "owl")) == ["1"]


def test_a_change_travels_along_a_long_path(ask):
    path = " ".join(f":n{n} :p :n{n + 1} ." for n in range(200))
    data = f"{BOTH_GOOD} :Good rdfs:subClassOf {only(':p', ':Good')} . :n0 a :Either . {path}"
    assert len(lines(ask(GOOD, data, "owl"))) == 201


def test_merges_and_loops_may_take_turns_for_long(ask):
    data = f"{restriction(':p', 'owl:hasSelf true')} rdfs:subClassOf :Good, {only(':q', at_most(1, ':f'))} ."
    data += " ".join(f":n{n - 1} :q :n{n} . :n{n} :f :n{n}, :m{n} ; :p :m{n} ." for n in range(1, 600))
    assert len(lines(ask(GOOD, data + " :n0 :p :n0 .", "owl"))) == 1199


def test_the_bottom_property_is_empty_in_a_query_too(ask):
    query = f"SELECT ?x {{ ?x a {only('owl:bottomObjectProperty', ':A')} }}"
    assert lines(ask(query, ":a a :B .", "owl")) == [":a"]


@pytest.mark.parametrize("regime", ["owl", "owl2el"])
def test_a_datatype_with_facets_is_not_decided_as_a_range(ask, regime):
    data = (
        f":Small a rdfs:Datatype ; owl:equivalentClass {between(0, 999)} . :p rdfs:range xsd:unsignedByte ."
    )
    assert ask("ASK { :p rdfs:range :Small }", data, regime).status == "incomplete"


def test_blank_nodes_match_by_cases(ask):
    data = f"{EITHER} :B rdfs:subClassOf {some(':p', ':A')} . :a a :Either ; :p :a . :A owl:disjointWith :C . :c a :C ."
    assert lines(ask("SELECT ?x { ?x :p [ a :A ] }", data, "owl", anonymous=True)) == [":a"]
    assert lines(ask("SELECT ?x { ?x :p [ a :A ] }", data, "owl")) == []
    assert lines(ask("SELECT ?x { ?x :p [ a :A ] ; rdfs:label [] }", data, "owl", anonymous=True)) == []
    assert lines(ask("SELECT ?n { [] a :A VALUES ?n { 1 } }", data, "owl", anonymous=True)) == ["1"]
    assert lines(ask("SELECT ?x { ?x :p _:y . _:y :p _:y }", data, "owl", anonymous=True), "incomplete") == [
        ":a"
    ]


@pytest.mark.parametrize(
    ("data", "axiom"),
    [
        (f"{EITHER} :a a :Either, :C . :C owl:disjointWith :A, :B .", "DisjointClasses"),
        (
            ":p a owl:TransitiveProperty ; owl:propertyDisjointWith :q . :a :p :b ; :q :c . :b :p :c .",
            "Disjoint",
        ),
        (f":a a {at_most(2)} ; :p 1, 2, 3 .", "MaxCardinality"),
        (f":a a {at_least(3)} . :p rdfs:range xsd:boolean .", "PropertyRange"),
        (":p a owl:FunctionalProperty . :a :p :b, :c . :b owl:differentFrom :c .", "DifferentIndividuals"),
        (f":p rdfs:range {between(1, 5)} . :a :p 6 .", "PropertyRange"),
        (f"owl:Thing rdfs:subClassOf {at_least(2)}, {listed('oneOf', ':a')} .", "OneOf"),
    ],
)
def test_an_inconsistency_names_an_axiom(ask, data, axiom):
    result = ask("ASK {}", data, "owl")
    assert result.status == "inconsistent"
    assert axiom in result.violations[0].rule


@pytest.mark.parametrize(
    ("data", "pattern", "holds"),
    [
        (BOTH_GOOD, ":Either rdfs:subClassOf :Good", True),
        (BOTH_GOOD, ":Either rdfs:subClassOf :A", False),
        (
            ":p rdfs:domain :A .",
            f"{some(':p', 'xsd:byte')} rdfs:subClassOf {some(':p', 'xsd:integer')}",
            True,
        ),
        (":A a owl:Class .", f"{listed('intersectionOf', ':A', ':Z')} rdfs:subClassOf :Z", True),
        (":p rdfs:range rdf:List . :q rdfs:subPropertyOf :p .", ":q rdfs:range rdf:List", True),
        (":p rdfs:range rdfs:Resource . owl:Thing rdfs:subClassOf :C .", ":p rdfs:domain :C", True),
        (":A rdfs:subClassOf owl:Thing . owl:Thing rdfs:subClassOf :C .", ":A rdfs:subClassOf :C", True),
        (
            f":p rdfs:range {between(1, 1)} ; rdfs:domain {some(':q', between(1, 1))} .",
            ":p rdfs:subPropertyOf :q",
            True,
        ),
        (f"{BOTH_GOOD} :p rdfs:range :Either .", ":p rdfs:range :Good", True),
        (f"{EITHER} :C owl:disjointWith :A, :B .", ":C owl:disjointWith :Either", True),
        (
            ":p a owl:ReflexiveProperty . :r owl:propertyChainAxiom (:q :p) .",
            ":q rdfs:subPropertyOf :r",
            True,
        ),
        (
            # What the data says of a nominal leads to a choice.
            f"{BOTH_GOOD} :C rdfs:subClassOf {restriction(':p', 'owl:hasValue :a')} . :a a :D . "
            f"{some(':p', ':D')} rdfs:subClassOf :Either .",
            ":C rdfs:subClassOf :Good",
            True,
        ),
    ],
)
def test_the_schema(ask, data, pattern, holds):
    assert lines(ask(f"SELECT ?n {{ {pattern} VALUES ?n {{ 1 }} }}", data, "owl")) == ["1"] * holds


def test_only_an_infinite_model_is_no_proof(ask):
    data = (
        f":N rdfs:subClassOf {some(':p', ':N')} . :p a owl:InverseFunctionalProperty . "
        f":a a :N, :Good, {at_most(0, '[ owl:inverseOf :p ]')} . :N rdfs:subClassOf {listed('unionOf', ':A', ':B')} . "
        ":A owl:disjointWith :B ."
    )
    result = ask(GOOD, data, "owl", max_depth=3)
    assert lines(result, "incomplete") == [":a"]
    assert "depth 3" in result.warnings[0].message


@pytest.mark.slow
def test_a_rule_that_counts_for_ever_leaves_the_sure_rows(ask):
    data = rule(":p :x :y, b:add :z :y 1", ":p :x :z") + " :a :p 1 ; a :Good . :p rdfs:range xsd:integer ."
    assert lines(ask(GOOD, data, "owl", timeout=20), "incomplete") == [":a"]


def test_what_cannot_be_read_counts_only_where_it_applies(ask):
    data = f":A rdfs:subClassOf {restriction(':p', '')} . :a a :Good ."
    assert lines(ask(GOOD, data, "owl")) == [":a"]
    assert "malformed" in ask(GOOD, data + " :b a :A .", "owl").warnings[0].message


def test_rules_and_axioms_feed_each_other(ask):
    rules = "triple(?X, ex:p, ?Y) <- triple(?X, rdf:type, ex:Good), triple(?X, ex:q, ?Y) ."
    data = f"{BOTH_GOOD} :p rdfs:range :Either . :a a :Either ; :q :b . :b :q :c ."
    assert lines(ask(GOOD, data, "owl", rules)) == [":a", ":b", ":c"]
    with pytest.raises(wardlog.UnsupportedError, match="invented value"):
        ask(GOOD, data, "owl", "triple(?X, ex:q, ?Y) -> triple(?X, ex:r, ?Z) .")


def test_only_what_rules_can_say_is_compiled(tmp_path):
    def compiled(data):
        (tmp_path / "o.ttl").write_text(PREFIXES + data)
        with wardlog.Store(tmp_path / "o.ttl") as store:
            return store.compile(QUERY_PREFIXES + GOOD, "clingo", entailment="owl")

    assert "urn:x:A" in compiled(":A rdfs:subClassOf :Good .")
    for data in (BOTH_GOOD, ":p a owl:FunctionalProperty ."):
        with pytest.raises(wardlog.UnsupportedError, match="choices, equal names or SWRL"):
            compiled(data)

import pytest

import wardlog
from tests.frontend.owl.helpers import lines, restriction, some
from wardlog.frontend.owl.translate import method, translator

MEMBERS = "SELECT ?x { ?x a :C }"


@pytest.mark.parametrize(
    ("regime", "data", "members"),
    [
        ("owl2ql", ":p rdfs:domain :C . :q rdfs:subPropertyOf :p . :a :q 7 .", ":a"),
        ("owl2ql", ":p rdfs:range :C . :q owl:inverseOf :p . :a :q :b .", ":a"),
        ("owl2ql", f":p rdfs:domain :C . :A owl:equivalentClass {some(':p')} . :a a :A .", ":a"),
        ("owl2ql", f":p rdfs:domain :C . :a a {some(':p', 'xsd:int')} .", ":a"),
        (
            "owl2ql",
            f"{some(':p', 'xsd:integer')} rdfs:subClassOf :C . :a :p 2.0 . :b :p 2.5 . :c :p 'x' .",
            ":a",
        ),
        ("owl2ql", f"{some(':p', 'xsd:decimal')} rdfs:subClassOf :C . :a a {some(':p', 'xsd:int')} .", ":a"),
        ("owl2ql", "[ owl:intersectionOf (:A :B) ] rdfs:subClassOf :C . :a a :A, :B . :b a :A .", ":a"),
        ("owl2ql", "[ owl:unionOf (:A :B) ] rdfs:subClassOf :C . :a a :A . :b a :B .", ":a :b"),
        ("owl2ql", ":C owl:intersectionOf (:A :B) . :a a :A, :B .", ":a"),
        ("owl2ql", "owl:Thing rdfs:subClassOf :C . :a :p :b, 7 . :c a owl:NamedIndividual .", ":a :b :c"),
        ("owl2ql", ":p a owl:ReflexiveProperty ; rdfs:range :C . :a a :A .", ":a"),
        ("owl2ql", f":p a owl:FunctionalProperty . :a :p :b ; a {some(':p', ':C')} .", ":b"),
        ("owl2ql", ":p a owl:FunctionalProperty . :a :p :b, [ a :C ] . :a :p :b .", None),
        ("owl2ql", ":a owl:sameAs :b . :c owl:sameAs :b ; a :C .", ":a :b :c"),
        ("owl2ql", ":A owl:sameAs :C . :a a :A .", ""),
        ("owl2ql", ":n a owl:AnnotationProperty ; rdfs:domain :C . :a :n :b .", ""),
        (
            "owl2el",
            f"{restriction(':p', 'owl:hasValue 1')} rdfs:subClassOf :C . :a :p '01'^^xsd:byte .",
            ":a",
        ),
        ("owl2el", f":a :p :b ; a {restriction(':p', 'owl:allValuesFrom :C')} .", ":b"),
        ("owl2el", f":p rdfs:range :C . :a a {restriction(':p', 'owl:hasValue :b')} .", ":b"),
        ("owl2el", "[ owl:oneOf (:a :b) ] rdfs:subClassOf :C .", ":a :b"),
        (
            "owl2el",
            f":p a owl:TransitiveProperty . {some(':p', ':B')} rdfs:subClassOf :C . :a :p :b ."
            f" :b a {some(':p', some(':p', ':B'))} .",
            ":a :b",
        ),
    ],
)
def test_members(ask, engine, regime, data, members):
    found = lines(ask(MEMBERS, data, regime, engine=engine))
    if members is None:  # The blank node stays in the answer, as a further name.
        assert (found[0], len(found)) == (":b", 2)
    else:
        assert found == members.split()


@pytest.mark.parametrize(
    ("data", "axiom", "value"),
    [
        (":A owl:disjointWith :B . :a a :A, :B .", "DisjointClasses(<urn:x:A> <urn:x:B>)", "urn:x:a"),
        (
            "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :a a :A, :C .",
            "<urn:x:A> <urn:x:C>",
            "urn:x:a",
        ),
        (f":B rdfs:subClassOf owl:Nothing . :a a {some(':p', some(':q', ':B'))} .", "owl:Nothing", "urn:x:a"),
        (":a a owl:Nothing .", "owl:Nothing", "urn:x:a"),
        (":p a owl:FunctionalProperty . :a :p :b, :c .", "FunctionalProperty(<urn:x:p>)", "urn:x:c"),
        (":p a owl:FunctionalProperty . :a :p 1, '02'^^xsd:int .", "FunctionalProperty", "urn:x:a"),
        (":p a owl:InverseFunctionalProperty . :a :p :c . :b :p :c .", "InverseFunctional", "urn:x:b"),
        (":p rdfs:range xsd:integer . :a :p 'x' .", "PropertyRange(<urn:x:p> xsd:integer)", "urn:x:a"),
        (":p rdfs:range xsd:string . :a :p 'x'@en .", "xsd:string", "urn:x:a"),
        (":p rdfs:range xsd:byte . :q rdfs:subPropertyOf :p . :a :q 300 .", "xsd:byte", "urn:x:a"),
        (f":p rdfs:range xsd:integer . :a a {some(':p', 'xsd:string')} .", "xsd:", "urn:x:a"),
        (f":p a owl:FunctionalProperty . :a :p 1 ; a {some(':p', 'xsd:string')} .", "xsd:string", "urn:x:a"),
        (":A owl:hasKey (:p :q) . :a a :A ; :p 1 ; :q :c . :b a :A ; :p 1.0 ; :q :c .", "HasKey", "urn:x:b"),
        (":p owl:propertyDisjointWith :q . :a :p 1 ; :q 1.0 .", "DisjointProperties", "urn:x:a"),
        (":p a owl:AsymmetricProperty . :a :p :b . :b :p :a .", "Asymmetric", "urn:x:b"),
        (":p a owl:IrreflexiveProperty . :a :p :b ; owl:sameAs :b .", "Irreflexive", "urn:x:a"),
        (
            ":a owl:sameAs :b . :b owl:sameAs :c . :a owl:differentFrom :c .",
            "DifferentIndividuals",
            "urn:x:c",
        ),
        (":a owl:bottomObjectProperty :b .", "bottomObjectProperty", "urn:x:a"),
    ],
)
def test_an_inconsistency_names_the_axiom_and_the_individuals(ask, data, axiom, value):
    result = ask(MEMBERS, data)
    assert result.status == "inconsistent"
    assert axiom in result.violations[0].rule
    assert wardlog.IRI(value) in result.violations[0].values.values()


def test_an_ontology_without_individuals_can_be_inconsistent(ask):
    data = "owl:Thing rdfs:subClassOf :A, :B . :A owl:disjointWith :B ."
    assert ask(MEMBERS, data).status == "inconsistent"


@pytest.mark.parametrize(
    "data",
    [
        ":p a owl:FunctionalProperty . :a :p :b, :c . :b owl:sameAs :c .",
        ":p a owl:FunctionalProperty . :a :p 1, 1.0, '+01'^^xsd:int .",
        ":p a owl:FunctionalProperty . :a :p true, '1'^^xsd:boolean .",
        ":p a owl:InverseFunctionalProperty . _:x :p :c . _:y :p :c . :a :p :c .",
        ":p rdfs:range xsd:nonNegativeInteger . :a :p 3, 3.0, '7'^^xsd:byte .",
        ":p rdfs:range rdfs:Resource . :A rdfs:subClassOf rdfs:Resource . :a :p 7 .",
        ":p rdfs:range xsd:date . :a :p '2020-02-29'^^xsd:date .",
        ":p rdfs:range rdf:PlainLiteral . :a :p 'x', 'x'@en, '7' .",
        ":A owl:hasKey (:p :q) . :a a :A ; :p 1 ; :q :c . :b a :A ; :p 1 ; :q :d . [] a :A ; :p 1 ; :q :c .",
        f":A rdfs:subClassOf {some(':p', 'owl:Nothing')} . :a a :B .",
        "<urn:x:o> owl:imports <urn:x:other> . <urn:x:other> a owl:Ontology .",
        ":p rdfs:subPropertyOf owl:topObjectProperty . :d rdfs:subPropertyOf owl:topDataProperty . :a :p :b .",
        "[] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :B .",
    ],
)
def test_consistent(ask, data):
    assert lines(ask(MEMBERS, data)) == []


@pytest.mark.slow
@pytest.mark.parametrize(("count", "parts"), [(400, "_:n{0}"), (60, "_:n{0} _:n{0}")])
def test_a_huge_expression_is_reported(ask, count, parts):
    nodes = [
        f"_:n{n + 1} owl:intersectionOf ({parts.format(n)}) . :A{n} rdfs:subClassOf _:n{n} ."
        for n in range(count)
    ]
    result = ask(MEMBERS, " ".join(nodes) + f" :a a :C, :A{count - 1} .")
    assert lines(result, "incomplete") == [":a"]


def test_subproperties_of_an_annotation_property_are_mentioned(ask):
    result = ask("SELECT ?x { ?x rdfs:label ?name }", ":name rdfs:subPropertyOf rdfs:label . :a :name 'A' .")
    assert (lines(result), result.warnings[0].code) == ([], "annotation-axiom")


def test_a_literal_is_never_a_subject(ask):
    result = ask(MEMBERS, ":p rdfs:range :C . :a :p 7, :b .")
    assert lines(result) == [":b"]
    assert [doubt.code for doubt in result.warnings] == ["mixed-property"]


@pytest.mark.parametrize(
    ("more", "value"),
    [
        ("", None),
        (":B rdfs:subClassOf owl:Nothing .", "urn:x:a"),
        (":f a owl:FunctionalProperty . :a :f 1, 2 .", "urn:x:a"),
        (":C owl:hasKey (:f) . :a :f 1 . :b a :C ; :f 1 .", "urn:x:b"),
    ],
)
def test_an_ontology_as_tables(ask, monkeypatch, more, value):
    monkeypatch.setattr(method, "MANY_LOOKUPS", 0)
    monkeypatch.delattr(translator, "AsPredicates")
    data = f"{some(':p', ':B')} rdfs:subClassOf :C . :B rdfs:subClassOf {some(':p', ':B')} . :a a {some(':p', ':B')} ."
    result = ask(MEMBERS, data + " :z a :Z ." + more, "owl2el")
    if value:
        assert wardlog.IRI(value) in result.violations[0].values.values()
    else:
        assert lines(result) == [":a"]


def test_values_that_cannot_be_compared_are_no_clash(ask):
    with pytest.raises(wardlog.UnsupportedError, match="cannot tell whether two values are one"):
        ask(MEMBERS, ":p a owl:FunctionalProperty . :a :p 'PT1H'^^xsd:duration, 'PT60M'^^xsd:duration .")


TRANSITIVE_LOOP = ":p a owl:TransitiveProperty, owl:IrreflexiveProperty . :a :p :b . :b :p :a ."
TWO_UNIONS = """:b a :A . :A rdfs:subClassOf [ owl:unionOf (:B :D) ], [ owl:unionOf (:B :E) ] .
    :B rdfs:subClassOf :C . :D rdfs:subClassOf :C ."""
ONLY_B = restriction(":p", "owl:allValuesFrom :B")


@pytest.mark.parametrize(
    ("regime", "data", "kind"),
    [
        ("owl2ql", TRANSITIVE_LOOP, "TransitiveProperty, outside OWL 2 QL: 1 axiom is"),
        ("owl2ql", f":C owl:equivalentClass {some(':p', ':C')} . :b :p :a .", "SomeValuesFrom with a class"),
        ("owl2el", TWO_UNIONS, "2 axioms are"),
        ("owl2el", f":a :p 1, 2, 3 ; a {restriction(':p', 'owl:maxCardinality 2')} .", "MaxCardinality"),
        ("owl2el", f"{ONLY_B} rdfs:subClassOf :C . :p rdfs:range :B . :b a :D .", "AllValuesFrom"),
        ("owl2el", ":b a [ owl:oneOf (:a :c) ] .", "OneOf"),
        (
            "owl2el",
            ":p rdfs:range [ owl:onDatatype xsd:int ; owl:withRestrictions ([ xsd:minInclusive 1 ]) ] . :a :p 0 .",
            "Datatype",
        ),
        ("owl2el", ":C rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ] .", "malformed"),
        (
            "owl2el",
            ":C rdfs:subClassOf _:x . _:x owl:onProperty :p ; owl:someValuesFrom _:x .",
            "contains itself",
        ),
        ("owl2el", f":a a {restriction(':p', 'owl:maxQualifiedCardinality 1')} .", "without owl:onClass"),
        ("owl2el", "[] a owl:AllDifferent ; owl:members (:a :b) ; owl:distinctMembers (:a :c) .", "both"),
        ("owl2el", "[] <http://www.w3.org/2003/11/swrl#head> () .", "without the rdf:type"),
        ("owl2el", ":A owl:hasKey _:x . _:x rdf:first :p ; rdf:rest _:x .", "without an end"),
        ("owl2el", ":A rdfs:subclassOf :B .", "rdfs:subclassOf, which OWL 2 does not define"),
        ("owl2el", ":p rdfs:subPropertyOf rdf:type .", "reserved IRI"),
        ("owl2el", "[] a <http://www.w3.org/2003/11/swrl#Imp> .", "swrl:body"),
        ("owl2el", ":p rdfs:range xsd:int . :b :p :c .", "values that are not literals"),
        ("owl2el", ":p rdfs:range xsd:int . :b :p '7'^^:own .", "unknown datatype"),
        ("owl2el", "<urn:x:o> owl:imports <urn:x:other> .", "not supplied, such as <urn:x:other>"),
    ],
)
def test_nothing_is_dropped_in_silence(ask, regime, data, kind):
    result = ask(MEMBERS, data + " :a a :C .", regime)
    assert lines(result, "incomplete") == [":a"]
    assert any(kind in doubt.message for doubt in result.warnings), result.warnings


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x { ?x a :A FILTER NOT EXISTS { ?x a :B } }",
        "SELECT ?x { ?x a :A MINUS { ?x a :B } }",
        "SELECT ?x { ?x a :A OPTIONAL { ?x :p ?y } }",
        "SELECT (MIN(?y) AS ?x) { ?y a :A }",
    ],
)
def test_a_missing_axiom_could_make_these_wrong(ask, query):
    data = ":a a :A . :b a [ owl:unionOf (:B :D) ] . :B rdfs:subClassOf :A . :D rdfs:subClassOf :A ."
    with pytest.raises(wardlog.UnsupportedError, match="UnionOf"):
        ask(query, data)
    result = ask(query, data, accept_dropped=True)
    assert lines(result, "incomplete") == [":a"]
    assert "may be wrong" in result.reason


ZOO = f"""
:Dog rdfs:subClassOf :Animal, {some(":eats", ":Meat")} . :Meat owl:disjointWith :Animal .
:eats rdfs:subPropertyOf :likes ; rdfs:domain :Eater . :feeds owl:inverseOf :eats .
:age a owl:DatatypeProperty ; rdfs:range xsd:integer . :Ghost rdfs:subClassOf :Dog, :Meat .
:rex a :Dog ; :age "07"^^xsd:int ; rdfs:label "Rex" . :tom :eats :fish ; :age 7 .
"""


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?c { :rex a ?c }", ":Animal, :Dog, :Eater, owl:Thing"),
        ("SELECT ?p { :tom ?p :fish }", ":eats, :likes"),
        ("SELECT ?p { :fish ?p ?x }", ":feeds, rdf:type"),
        ("SELECT ?c { ?c rdfs:subClassOf :Eater }", ":Dog, :Eater, :Ghost, owl:Nothing"),
        ("SELECT ?c { :Dog rdfs:subClassOf ?c }", ":Animal, :Dog, :Eater, owl:Thing"),
        ("SELECT ?c { ?c owl:equivalentClass owl:Nothing }", ":Ghost, owl:Nothing"),
        ("SELECT ?c { ?c owl:disjointWith :Meat }", ":Animal, :Dog, :Ghost, owl:Nothing"),
        ("SELECT ?p { ?p rdfs:subPropertyOf :likes }", ":eats, :likes, owl:bottomObjectProperty"),
        ("SELECT ?p { :eats owl:inverseOf ?p }", ":feeds"),
        ("SELECT ?c { :feeds rdfs:range ?c }", ":Eater, owl:Thing"),
        (
            "SELECT ?c { :age rdfs:range ?c }",
            "owl:rational, owl:real, rdfs:Literal, xsd:decimal, xsd:integer",
        ),
        ("SELECT ?p { ?p a owl:ObjectProperty }", ":eats, :feeds, :likes"),
        ("SELECT ?x { ?x a owl:NamedIndividual }", ":fish, :rex, :tom"),
        ("SELECT ?x { ?x rdfs:label 'Rex' }", ":rex"),
        ("SELECT ?x { ?x :age 7.0 }", ":rex, :tom"),
        ("SELECT ?x { :tom :age ?n . ?x :age ?n }", ":rex, :tom"),
        (f"SELECT ?x {{ ?x a {some(':likes', ':Meat')} }}", ":rex"),
        (
            "SELECT ?x { ?x a [ owl:unionOf (:Dog [ owl:onProperty :feeds ; owl:hasValue :tom ]) ] }",
            ":fish, :rex",
        ),
        (f"SELECT ?c {{ ?c rdfs:subClassOf {some(':likes')} }}", ":Dog, :Ghost, owl:Nothing"),
        ("SELECT ?x { ?x a :Eater FILTER NOT EXISTS { ?x :likes ?y } }", ":rex"),
        ("SELECT ?y { :tom (:likes/:feeds)+ ?y }", ":tom"),
        ("SELECT ?c { :rex a/rdfs:subClassOf* ?c FILTER(?c = :Dog) }", ":Dog"),
    ],
)
@pytest.mark.parametrize("regime", ["owl2ql", "owl2el"])
def test_patterns(ask, regime, query, rows):
    assert lines(ask(query, ZOO, regime)) == rows.split(", ")


@pytest.mark.parametrize("anonymous", [False, True])
def test_no_helper_reaches_an_answer(ask, anonymous):
    terms = {
        term for row in lines(ask("SELECT * { ?s ?p ?o }", ZOO, anonymous=anonymous)) for term in row.split()
    }
    assert terms - set(ZOO.replace(",", " ").split()) == {"rdf:type", "owl:Thing"}


def test_one_invented_individual_serves_all_names(ask):
    data = f":a owl:sameAs :b ; a {some(':p')} . :c a {some(':p')} ."
    assert lines(ask("SELECT ?x { :b :p _:n . ?x :p _:n }", data, anonymous=True)) == [":a", ":b"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { GRAPH ?g { ?x a :A } }",
        "SELECT * { ?r owl:onProperty :p }",
        "SELECT * { ?x a [ owl:onProperty ?p ; owl:someValuesFrom :A ] }",
        "SELECT * { ?x a [ owl:complementOf :A ] }",
        "SELECT * { ?x owl:topObjectProperty ?y }",
    ],
)
def test_refused_patterns(ask, query):
    with pytest.raises(wardlog.UnsupportedError) as caught:
        ask(query, ZOO)
    assert caught.value.diagnostics[0].code == "unsupported-pattern"


@pytest.mark.parametrize("regime", ["rdfs", "owl2ql"])
def test_rules_read_implied_triples_and_derive_axioms(ask, regime):
    data = ":Dog rdfs:subClassOf :Animal . :rex a :Dog ; :kind :Pet . :Pet rdfs:subClassOf :C . :tom :bites :rex ."
    rules = """
        triple(?X, rdf:type, ex:Animal), triple(?X, ex:kind, ?K) -> triple(ex:Dog, rdfs:subClassOf, ?K) .
        triple(?X, rdf:type, ex:Pet) -> triple(ex:bites, rdfs:domain, ex:C), triple(?X, ex:size, 3) .
    """
    assert lines(ask(MEMBERS, data, regime, rules)) == [":rex", ":tom"]


@pytest.mark.parametrize("regime", ["rdfs", "owl2ql"])
def test_what_rules_invent_is_reasoned_about(ask, regime):
    rules = "triple(?X, rdf:type, ex:A) -> triple(?X, ex:p, ?Y) ."
    result = ask(
        "SELECT ?x { ?x :q [ a :C ] }",
        ":a a :A . :p rdfs:subPropertyOf :q . :q rdfs:range :C .",
        regime,
        rules,
        anonymous=True,
    )
    assert lines(result) == [":a"]


def test_an_invented_axiom_is_refused(ask):
    with pytest.raises(wardlog.UnsupportedError, match="invented value"):
        ask(MEMBERS, ":a a :A .", rules="triple(_, rdf:type, ex:A) -> triple(ex:A, rdfs:subClassOf, ?D) .")


def test_rules_are_checked_against_datatypes(ask):
    rules = 'triple(?X, rdf:type, ex:A) -> triple(?X, ex:p, "x") .'
    assert ask(MEMBERS, ":a a :A . :p rdfs:range xsd:int .", rules=rules).status == "inconsistent"


@pytest.mark.parametrize(
    ("query", "data", "rows"),
    [
        (MEMBERS, ":p rdfs:range :C . :a :p 7, :b .", ":b"),
        (MEMBERS, ":is rdfs:subPropertyOf rdf:type . :a :is :C .", ":a"),
        (MEMBERS, ":kindOf rdfs:subPropertyOf rdfs:subClassOf . :A :kindOf :C . :a a :A .", ":a"),
        (MEMBERS, "rdfs:Resource rdfs:subClassOf :D . :p rdfs:range :C . :a :p 7, :b .", ":b"),
        ("SELECT ?x { :s rdfs:member ?x }", ":s rdf:_1 :a ; rdf:_12 :b .", ":a :b"),
        ("SELECT ?p { :a ?p :b }", ":a :p :b . :p rdfs:subPropertyOf [ rdfs:subPropertyOf :q ] .", ":p :q"),
        ("SELECT ?c { :a a ?c }", ":a a :A .", ":A rdfs:Resource"),
        ("SELECT ?x { ?x rdfs:label 'A' }", ":name rdfs:subPropertyOf rdfs:label . :a :name 'A' .", ":a"),
    ],
)
def test_rdfs(ask, engine, query, data, rows):
    assert lines(ask(query, data, "rdfs", engine=engine)) == rows.split()


def test_rdfs_says_that_it_gives_owl_no_meaning(ask):
    result = ask("SELECT ?x { ?x :q ?y }", ":p owl:inverseOf :q . :a :p :b .", "rdfs")
    assert lines(result) == []
    assert "owl:inverseOf: 1" in result.warnings[0].message


@pytest.mark.slow
@pytest.mark.parametrize("regime", ["rdfs", "owl2ql"])
def test_bulk_data(ask, regime):
    data = ":p rdfs:range :C . :f a owl:FunctionalProperty ; rdfs:range xsd:integer . :K owl:hasKey (:f) .\n"
    data += "".join(f":s{n} a :K ; :f '0{n}'^^xsd:int ; :p <urn:x:it's{n % 3}> .\n" for n in range(22_000))
    assert len(lines(ask(MEMBERS, data, regime, engine="duckdb"))) == 3


@pytest.mark.parametrize("datatype", ["xsd:NMTOKEN", "xsd:Name", "xsd:NCName"])
@pytest.mark.parametrize(
    ("text", "status"),
    [("नमस्ते", "complete"), ("e\u0301-1.x", "complete"), ("a\u00b2", "inconsistent"), ("a,b", "inconsistent")],
)
def test_names_have_the_characters_of_xml(ask, datatype, text, status):
    assert ask(MEMBERS, f":p rdfs:range {datatype} . :a :p '{text}' .").status == status


@pytest.mark.parametrize(
    "data",
    [
        "[ owl:inverseOf :p ] owl:inverseOf :q .",
        "[] owl:distinctMembers (:a :b) .",
        "[] owl:members (:A :B) .",
        "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b .",
    ],
)
def test_an_axiom_that_cannot_be_read_is_reported(ask, data):
    result = ask(MEMBERS, f"{data} :a a :C .")
    assert lines(result, "incomplete") == [":a"]
    assert "malformed OWL" in result.warnings[0].message


def test_an_invented_value_that_can_only_be_zero(ask):
    data = f":A rdfs:subClassOf {some(':p', 'xsd:nonNegativeInteger')} . :a a :A ."
    assert lines(ask("SELECT ?x { ?x :p 0 }", f"{data} :p rdfs:range xsd:int .")) == []
    assert (
        ask("SELECT ?x { ?x :p 0 }", f"{data} :p rdfs:range xsd:nonPositiveInteger .").status == "incomplete"
    )


def test_an_annotation_property_has_only_its_stated_subproperties(ask):
    data = ":n a owl:AnnotationProperty . :m a owl:AnnotationProperty ; rdfs:subPropertyOf :n ."
    assert lines(ask("SELECT ?x { ?x rdfs:subPropertyOf :n }", data)) == [":m"]


def test_the_schema_is_not_decided_where_rules_invent_links_of_a_nominal(ask):
    data = f"""{some(":q", ":B")} rdfs:subClassOf :E . {some(":p", ":E")} rdfs:subClassOf :L .
        :a a :A . :K rdfs:subClassOf {restriction(":p", "owl:hasValue :a")} ."""
    rules = "triple(?X, rdf:type, ex:A) -> triple(?X, ex:q, ?Z), triple(?Z, rdf:type, ex:B) ."
    assert ask("ASK { :K rdfs:subClassOf :L }", data, "owl2el", rules).status == "incomplete"

import re
from itertools import pairwise

import pytest

import wardlog
from tests.frontend.owl.helpers import PREFIXES, QUERY_PREFIXES, RULE_PREFIXES, lines, some
from wardlog.planning.sparql.regimes.owl2rl import Irregular, Owl2Rl


@pytest.fixture(params=["specialised", "general"])
def rl(ask, request, monkeypatch):
    def refuse(*_):
        raise Irregular

    if request.param == "general":
        monkeypatch.setattr(Owl2Rl, "_specialised", refuse)
    return lambda query, data, **options: ask(query, data, "owl2rl", **options)


def names(count, stem="n"):
    return [f":{stem}{number}" for number in range(count)]


FAMILY = f"""
:father a owl:FunctionalProperty ; rdfs:subPropertyOf :parent . :parent owl:inverseOf :child .
:grandparent owl:propertyChainAxiom ( :parent :parent ) . :Parent owl:equivalentClass {some(":child")} .
:ann :father :bob , :robert . :robert :parent :cy ; :age 50 . :dee :age 9 .
"""
ANSWERS = {
    "derived equality": ("SELECT ?x { :bob owl:sameAs ?x }", FAMILY, [":bob", ":robert"]),
    "count": ("SELECT (COUNT(*) AS ?n) { ?x a :Parent }", FAMILY, ["3"]),
    "negation": ("SELECT ?x { ?x :age ?a FILTER NOT EXISTS { ?x a :Parent } }", FAMILY, [":dee"]),
    "optional": (
        "SELECT ?x ?a { ?x a :Parent OPTIONAL { ?x :age ?a } }",
        FAMILY,
        [":bob 50", ":cy -", ":robert 50"],
    ),
    "limit": ("SELECT ?x { ?x a :Parent } ORDER BY DESC(?x) LIMIT 1", FAMILY, [":robert"]),
    "path": ("SELECT ?x { :cy :child* ?x }", FAMILY, [":ann", ":bob", ":cy", ":robert"]),
    "any verb": ("SELECT ?p { :ann ?p :cy }", FAMILY, [":grandparent"]),
    "names differ in a filter": ("SELECT ?y { :ann :father ?y FILTER(?y != :bob) }", FAMILY, [":robert"]),
    "equal classes": (
        "SELECT ?c { :a a ?c }",
        ":A owl:sameAs :B . :B rdfs:subClassOf :C . :a a :A .",
        [":A", ":B", ":C"],
    ),
    "equal properties": ("SELECT ?p { :a ?p :b }", ":p owl:sameAs :q . :a :p :b .", [":p", ":q"]),
    "another name of owl:sameAs": (
        "SELECT ?x { ?x a :A }",
        ":is owl:sameAs owl:sameAs . :equals :is :is . :a a :A ; :equals :b .",
        [":a", ":b"],
    ),
    "derived axiom": (
        "SELECT ?x { ?x a :B }",
        ":broader rdfs:subPropertyOf rdfs:subClassOf . :A :broader :B . :a a :A .",
        [":a"],
    ),
    "derived characteristic": (
        "SELECT ?x { ?x :p :a }",
        ":Mutual rdfs:subClassOf owl:SymmetricProperty . :p a :Mutual . :a :p :b .",
        [":b"],
    ),
    "equal reserved names": (
        "SELECT ?x { ?x a :B }",
        "rdfs:seeAlso owl:sameAs rdfs:subClassOf . :A rdfs:seeAlso :B . :a a :A .",
        [":a"],
    ),
    "branching list": (
        "SELECT ?x { ?x a :C }",
        ":C owl:intersectionOf [ rdf:first :A , :B ; rdf:rest rdf:nil ] . :a a :A .",
        [":a"],
    ),
    "endless list": (
        "SELECT ?x { ?x a :C }",
        ":C owl:unionOf :l . :l rdf:first :A ; rdf:rest :l . :a a :A .",
        [],
    ),
    "key": (
        "SELECT ?x { :a owl:sameAs ?x }",
        ":C owl:hasKey ( :p :q ) . :a a :C ; :p 1 ; :q 2 . :b a :C ; :p 1.0 ; :q 2 . :c a :C ; :p 1 ; :q 3 .",
        [":a", ":b"],
    ),
    "value in a pattern": ('SELECT ?x { ?x :p "01"^^xsd:int }', ":a :p 1.0 . :b :p 2 .", [":a"]),
    "value in a join": (
        "SELECT ?x ?y { ?x :p ?v . ?y :q ?v }",
        ":a :p 1.0 . :b :q 1 . :c :q 1e0 .",
        [":a :b"],
    ),
    "spellings stay": (
        "SELECT ?x ?v { ?x :wide ?v }",
        ":p rdfs:subPropertyOf :wide . :a :p 1.0 ; :q 1 . :b :p 1 .",
        [":a 1.0", ":b 1"],
    ),
    "value in an axiom": (
        "SELECT ?x { ?x a :C }",
        ":C owl:onProperty :p ; owl:hasValue 1 . :a :p 1.0 .",
        [":a"],
    ),
    "tagged value": ('SELECT ?x { ?x :p "a"@en }', ':a :p "a@en"^^rdf:PlainLiteral .', [":a"]),
    "datatype as a filler": (
        "SELECT ?x { ?x a :C }",
        ':C owl:onProperty :p ; owl:someValuesFrom xsd:byte . :a :p 7.0 . :b :p 300 . :c :p "7" .',
        [":a"],
    ),
    "no literal subject": ("SELECT ?x { ?x a :C }", ':p rdfs:range :C . :a :p "text" , :b .', [":b"]),
    "through a literal": (
        "SELECT ?y { :a :twin ?y }",
        ":twin owl:propertyChainAxiom ( :p [ owl:inverseOf :p ] ) . :a :p 1 . :b :p 1.0 .",
        [":a", ":b"],
    ),
    "named values differ": (
        "SELECT ?y { :a owl:differentFrom ?y FILTER isIRI(?y) }",
        ":a owl:sameAs 1 . :b owl:sameAs 2 .",
        [":b"],
    ),
    "schema": (
        "SELECT ?c { :p rdfs:domain ?c }",
        ":p rdfs:subPropertyOf :q . :q rdfs:domain :A . :A rdfs:subClassOf :B .",
        [":A", ":B"],
    ),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_answers(rl, name):
    query, data, rows = ANSWERS[name]
    assert lines(rl(query, data)) == rows


def test_each_engine(rl, engine):
    query, data, rows = ANSWERS["optional"]
    assert lines(rl(query, data, engine=engine)) == rows


LIMITED = ":a a :C ; :p :b . :C owl:onProperty :p ; "
CLASHES = {
    "eq-diff1": ":p a owl:FunctionalProperty . :x :p :a , :b . :a owl:differentFrom :b .",
    "eq-diff2": "[] a owl:AllDifferent ; owl:members ( :a :b :c ) . :a owl:sameAs :c .",
    "eq-diff3": "[] a owl:AllDifferent ; owl:distinctMembers ( :b :a :a ) .",
    "prp-irp": ":p a owl:IrreflexiveProperty . :a :p :b . :a owl:sameAs :b .",
    "prp-asyp": ":p a owl:AsymmetricProperty . :a :p :b . :b :p :a .",
    "prp-pdw": ":p owl:propertyDisjointWith :q . :a :p 1 ; :q 1.0 .",
    "prp-adp": "[] a owl:AllDisjointProperties ; owl:members ( :p :r :q ) . :a :p :b ; :q :b .",
    "prp-npa1": "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b . :a :p :b .",
    "prp-npa2": "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1 . :a :p 1.0 .",
    "cls-nothing2": ":C rdfs:subClassOf owl:Nothing . :a a :C .",
    "cls-com": ":C owl:complementOf :D . :a a :C , :D .",
    "cls-maxc1": LIMITED + 'owl:maxCardinality "0"^^xsd:nonNegativeInteger .',
    "cls-maxqc1": LIMITED + "owl:maxQualifiedCardinality 0 ; owl:onClass :D . :b a :D .",
    "cls-maxqc2": LIMITED + "owl:maxQualifiedCardinality 0 ; owl:onClass owl:Thing .",
    "cax-dw": ":C owl:disjointWith :D . :a a :C , :D .",
    "cax-adc": "[] a owl:AllDisjointClasses ; owl:members ( :C :E :D ) . :a a :C , :D .",
    "dt-diff": ":p a owl:FunctionalProperty . :x :p 40 , 41 .",
    "dt-not-type": ":p rdfs:range xsd:byte . :x :p 400 .",
}


@pytest.mark.parametrize("rule", CLASHES)
def test_a_clash_names_its_rule_and_terms(rl, rule):
    [violation] = rl("ASK {}", CLASHES[rule]).violations
    assert violation.rule.startswith(f"{rule}: ")
    assert set(re.findall(r"\?\w", violation.rule)) <= violation.values.keys()
    assert str(violation.values["?x"]) in ("<urn:x:a>", "<urn:x:b>", "40", "400")


@pytest.mark.parametrize("rule", ["eq-diff2", "cax-dw", "dt-diff"])
def test_the_library_names_its_rule(ask, rule):
    [violation] = ask("ASK {}", CLASHES[rule], "simple", rules="@include owl2rl .").violations
    assert rule.replace("-", "_") in violation.rule


RULES = {
    "read and derive": (
        "triple(?X, ex:grandparent, ?Y) -> triple(?Y, ex:child, ex:eve) .",
        "SELECT ?x { :eve :parent ?x }",
        [":cy"],
    ),
    "derive an axiom": (
        "triple(?P, owl:inverseOf, _) -> triple(?P, rdf:type, owl:TransitiveProperty) .",
        "SELECT ?x { :ann :parent ?x }",
        [":bob", ":cy", ":robert"],
    ),
    "derive equality": (
        "triple(?X, ex:age, 9) -> triple(?X, owl:sameAs, ex:cy) .",
        "SELECT ?x { :ann :grandparent ?x }",
        [":cy", ":dee"],
    ),
    "derive a literal": (
        'triple(ex:bob, ex:age, _) -> triple(ex:eve, ex:age, "09"^^xsd:int) .',
        "SELECT ?x { ?x :age 9 }",
        [":dee", ":eve"],
    ),
    "invent an equal value": (
        "triple(?X, ex:grandparent, _) -> exists ?F triple(?X, ex:father, ?F), triple(?F, ex:tall, 1) .",
        "SELECT ?x { ?x :tall 1 }",
        [":bob", ":robert"],
    ),
    "negate": (
        "triple(?X, ex:age, _), not triple(?X, ex:child, _) -> young(?X) . young(?X), ?X != ex:dee -> false .",
        "SELECT ?x { ?x :age 9 }",
        [":dee"],
    ),
}


@pytest.mark.parametrize("name", RULES)
def test_with_rules(rl, name):
    rules, query, rows = RULES[name]
    assert lines(rl(query, FAMILY, rules=rules)) == rows


def test_a_constraint_reads_implied_triples(rl):
    rules = "triple(ex:bob, ex:age, ?A), not triple(ex:bob, rdf:type, ex:Child) -> false ."
    assert [violation.values for violation in rl("ASK {}", FAMILY, rules=rules).violations] == [{"?A": 50}]


def test_long_lists(ask):
    classes, roles, steps = names(300, "C"), names(120, "p"), names(121)
    data = f":All owl:intersectionOf ( {' '.join(classes)} ) ."
    data += f":a a {', '.join(classes)} . :b a {', '.join(classes[1:])} ."
    data += f":far owl:propertyChainAxiom ( {' '.join(roles)} ) . :n0 owl:sameAs :a ."
    data += "".join(f"{steps[i]} {role} {steps[i + 1]} ." for i, role in enumerate(roles))
    assert lines(ask("SELECT * { ?x a :All ; :far ?y }", data, "owl2rl")) == [":a :n120", ":n0 :n120"]


def test_a_clique_is_not_copied(ask):
    """Copied, its links alone would be a million rows, and its equalities a billion joins."""
    clique = names(1000)
    data = "".join(f"{one} owl:sameAs {other} ; :knows {other} ." for one, other in pairwise(clique))
    data += ":knows a owl:TransitiveProperty ; rdfs:domain :Person ."
    result = ask("SELECT ?x { ?x a :Person ; :knows :n7 }", data, "owl2rl", memory="500MB")
    assert lines(result) == sorted(clique)


def test_reserved_names_may_be_the_same(ask):
    data = "rdfs:domain owl:sameAs rdfs:range . :p rdfs:range :B . :x :p :y ."
    assert lines(ask("SELECT ?x { ?x a :B }", data, "owl2rl")) == [":x", ":y"]
    data = "xsd:integer owl:sameAs xsd:string . :a :p 1 ."
    assert ask("ASK {}", data, "owl2rl").violations[0].rule.startswith("dt-not-type")


def test_dozens_of_equal_reserved_names_are_not_copied(ask):
    """Things with a common class are the same, so all datatypes are, and owl:Thing is owl:Nothing."""
    data = """rdf:type rdfs:subPropertyOf :s . :s owl:inverseOf :q . :q a owl:FunctionalProperty , :D . :d a :D .
        :p owl:propertyChainAxiom ( :p :q :p ) ; a owl:FunctionalProperty . :C a owl:Class . :e a :C ; :p :d ."""
    assert ask("ASK {}", data, "owl2rl", memory="500MB").violations[0].rule.startswith("cls-nothing2")


def test_merges_that_each_cause_the_next(ask):
    left, right = names(30, "a"), [":a0", *names(30, "b")[1:]]
    data = "".join(f"{side[i]} :next {side[i + 1]} ." for side in (left, right) for i in range(29))
    result = ask("SELECT ?x { :a29 owl:sameAs ?x }", data + ":next a owl:FunctionalProperty .", "owl2rl")
    assert lines(result) == [":a29", ":b29"]


@pytest.mark.parametrize("regime", ["rdfs", "owl2rl"])
def test_a_missing_import_only_warns(ask, regime):
    result = ask("SELECT (COUNT(*) AS ?n) { ?x a :A }", ":o owl:imports :other . :a a :A .", regime)
    assert lines(result) == ["1"]
    assert [warning.code for warning in result.warnings] == ["missing-import"]


def test_store_and_compile(tmp_path):
    (tmp_path / "data.ttl").write_text(PREFIXES + FAMILY)
    query = QUERY_PREFIXES + "SELECT ?x { ?x a :Parent }"
    with wardlog.Store(tmp_path / "data.ttl", rules=wardlog.Program.from_text(RULE_PREFIXES)) as store:
        assert lines(store.query(query, entailment="owl2rl")) == [":bob", ":cy", ":robert"]
        assert lines(store.query(query)) == []
        with pytest.raises(wardlog.UnsupportedError, match="owl2rl"):
            store.compile(query, "sql-query", entailment="owl2rl")
        store.compile(query, "clingo", out=tmp_path / "out", entailment="owl2rl")
    import clingo

    control, found = clingo.Control(["--warn=none"]), []
    for file in (tmp_path / "out").rglob("*.lp"):
        control.load(str(file))
    control.ground([("base", [])])
    control.solve(on_model=lambda model: found.extend(model.symbols(shown=True)))
    assert sorted(symbol.arguments[0].string for symbol in found) == [
        f"<urn:x:{x}>" for x in ("bob", "cy", "robert")
    ]


def test_the_closure_is_written_without_a_query(cli):
    files = {"data.ttl": PREFIXES + FAMILY}
    written = cli("sparql", "--data", "data.ttl", "--entailment", "owl2rl", "--format", "nt", files=files)
    assert "<urn:x:bob> <urn:x:parent> <urn:x:cy> ." in written.stdout.splitlines()
    assert "no QUERY" in cli("sparql", "--data", "data.ttl").stderr


def test_a_literal_that_clashes_is_located(rl):
    [violation] = rl("ASK {}", ":a :q 40 . " + CLASHES["dt-diff"]).violations
    assert [str(violation.values[name]) for name in ("a subject with ?x", "its property")] == [
        "<urn:x:x>",
        "<urn:x:p>",
    ]


def test_a_shared_key_in_bulk(ask):
    """The pairs of its subjects would be 900 million."""
    data = "".join(f"{name} :mailbox :none ." for name in names(30_000))
    data += ":mailbox a owl:InverseFunctionalProperty . :n7 :age 1.0 . :other :mailbox :own ; :age 1 ."
    assert lines(ask("SELECT (COUNT(*) AS ?n) { ?x :age 1 }", data, "owl2rl", engine="duckdb")) == ["30001"]

"""What the W3C's suites and the comparison with pyoxigraph leave open."""

import pytest

import wardlog
from tests.helpers.sparql import PREFIXES, lines
from wardlog.frontend.model import Program
from wardlog.frontend.sparql.read.parser import parse_query
from wardlog.frontend.sparql.translate.graphs import Graphs
from wardlog.frontend.sparql.translate.query import translate

CHAIN = ":a :p :b . :b :p :c . :a :q :b ."
NUMBERS = ":a :n 1, 2 . :b :n 10 . :c :m 5 ."

CASES = {
    "constant-false-filter": ("SELECT ?s { ?s :p ?o FILTER(false) }", CHAIN, []),
    "inverse-in-negated-set": ("SELECT * { ?x !(^:p) ?y }", CHAIN, [":b :a"]),
    "escaped-local-name": (r"SELECT ?s { ?s :p :k\/1 }", ":a :p <urn:x:k/1> .", [":a"]),
    "negative-decimal": ("SELECT ?s { ?s :t -2.5 }", ":a :t -2.5 .", [":a"]),
    "values-then-optional": ("SELECT * { VALUES ?s { :z } OPTIONAL { ?s :p ?o } }", CHAIN, [":z -"]),
    "values-repeat": ("SELECT * { VALUES ?s { :a :a UNDEF } ?s :q ?o }", CHAIN, [":a :b"] * 3),
    "many-values": (
        f"SELECT * {{ VALUES ?n {{ {' '.join(map(str, range(2, 99)))} }} ?s :n ?n }}",
        NUMBERS,
        ["10 :b", "2 :a"],
    ),
    "spelling-is-kept": (
        "SELECT ?o { :a :n ?o FILTER(?o = 1) }",
        ":a :n 1, 01, 1.0, 1e0, true .",
        ["01", "1", "1.0", "1e0"],
    ),
    "patterns-match-terms": ("SELECT ?s { ?s :n 1 }", ":a :n 01 . :b :n 1 . :c :n true .", [":b"]),
    "text-is-not-the-marker": (
        "SELECT * { ?s :n ?o FILTER(BOUND(?o)) }",
        """:a :n "'unbound", "unbound" .""",
        [':a "\'unbound"', ':a "unbound"'],
    ),
    "choice-counts-twice": ("SELECT ?y { :a :p|:q ?y }", CHAIN, [":b", ":b"]),
    "negated-set-counts-triples": ("SELECT ?y { :a !:r ?y }", CHAIN, [":b", ":b"]),
    "closure-counts-once": ("SELECT ?y { :a (:p|:q)+ ?y }", CHAIN, [":b", ":c"]),
    "empty-path-at-a-constant": ("SELECT ?y { :z :p* ?y }", CHAIN, [":z"]),
    "empty-path-needs-a-node": ("SELECT ?x { VALUES ?x { :z :c } ?x :p* ?x }", CHAIN, [":c"]),
    "inner-node-is-a-variable": ("SELECT ?y { :z (:p*/:q*)+ ?y }", CHAIN, []),
    "nested-closures-at-a-constant": ("SELECT ?y { :z (:p+|:q)* ?y }", CHAIN, [":z"]),
    "nested-closures-backwards": ("SELECT ?x { ?x (:q/:p+)+ :c }", CHAIN, [":a"]),
    "unbound-copies-stay-apart": (
        "SELECT ?x { { VALUES ?x { :a UNDEF } } { VALUES ?x { :a UNDEF } } }",
        "",
        ["-", ":a", ":a", ":a"],
    ),
    "many-unsure-variables": (
        "SELECT * { VALUES (?a ?b ?c ?d) { (1 UNDEF 3 UNDEF) (UNDEF 2 UNDEF 9) } "
        "VALUES (?a ?b ?c ?d) { (UNDEF 2 UNDEF 4) (1 UNDEF 3 UNDEF) } }",
        "",
        ["1 - 3 -", "1 2 3 4", "1 2 3 9"],
    ),
    "exists-sees-outer-values": (
        "SELECT ?n { ?s :n ?n FILTER NOT EXISTS { ?t :n ?m FILTER(?m > ?n) } }",
        NUMBERS,
        ["10"],
    ),
    "exists-as-a-value": (
        "SELECT DISTINCT ?s (EXISTS { ?s :m [] } AS ?e) { ?s ?p ?o }",
        NUMBERS,
        [":a false", ":b false", ":c true"],
    ),
    "count-inside-exists": (
        "SELECT DISTINCT ?s { ?s ?p ?o FILTER EXISTS { { SELECT ?s { ?s :n ?n } GROUP BY ?s "
        "HAVING (COUNT(*) > 1) } ?s :n ?k FILTER(?k > ?o) } }",
        NUMBERS,
        [":a"],
    ),
    "bind-inside-exists": (
        "SELECT ?n { ?s :n ?n FILTER EXISTS { ?s :n ?m BIND(?m + 1 AS ?n) FILTER(?n > 0) } }",
        NUMBERS,
        ["2"],
    ),
    "count-distinct-solutions": (
        "SELECT (COUNT(DISTINCT *) AS ?d) (COUNT(*) AS ?c) { ?s :n [] }",
        NUMBERS,
        ["2 3"],
    ),
    "aggregates-of-nothing": (
        "SELECT (SUM(?n) AS ?a) (AVG(?n) AS ?b) (MIN(?n) AS ?c) (GROUP_CONCAT(?n) AS ?d) { ?s :z ?n }",
        "",
        ['0 0 - ""'],
    ),
    "aggregates-of-unbound": (
        "SELECT (COUNT(?n) AS ?a) (SUM(?n) AS ?b) (MIN(?n) AS ?c) { ?s ?p ?o OPTIONAL { ?s :m ?n } }",
        NUMBERS,
        ["1 - 5"],
    ),
    "concat-follows-a-subquery": (
        "SELECT (GROUP_CONCAT(?n; SEPARATOR='>') AS ?c) { SELECT ?n { ?s :n ?n } ORDER BY DESC(?n) }",
        NUMBERS,
        ['"10>2>1"'],
    ),
    "limit-in-each-graph": (
        "SELECT * { GRAPH ?g { SELECT ?n { ?s :n ?n } ORDER BY ?n LIMIT 1 } }",
        ":g { :a :n 2, 3 } :h { :a :n 5, 4 }",
        [":g 2", ":h 4"],
    ),
    "a-blank-node-for-each-copy": (
        "SELECT (COUNT(DISTINCT ?b) AS ?c) { ?s :n [] BIND(BNODE() AS ?b) }",
        NUMBERS,
        ["3"],
    ),
    "odd-variable-names": ("SELECT * { ?é :q ?É . ?1 :q ?_ }", CHAIN, [":a :b :a :b"]),
    "describe-follows-blank-nodes": ("DESCRIBE :a", ":a :p :b . :b :p :c . :c :q [] .", [":a :p :b"]),
}


@pytest.mark.parametrize("name", CASES)
def test_case(name, ask, engine):
    query, data, wanted = CASES[name]
    assert sorted(lines(ask(query, data, engine=engine))) == wanted


def test_a_description_includes_its_blank_nodes(ask):
    graph = ask("DESCRIBE ?s { ?s :q 1 }", ":a :q 1 ; :p [ :p [ :p :b ] ] . :b :p :c . [] :p :a .").graph
    assert len(graph) == 4


def test_order_is_by_value_and_kind(ask):
    data = ':a :v 10, 9.5, -1e0, "b", "a"@en, :z, true . :b :w 1 .'
    result = ask("SELECT ?v { { ?s :v ?v } UNION { ?s :w ?w } } ORDER BY ?v", data)
    assert lines(result) == ["-", ":z", "-1e0", "9.5", "10", "true", '"a"@en', '"b"']


@pytest.mark.parametrize("order", ["?v ?s", "DESC(?v) ?s", "?v DESC(?s)"])
def test_a_limit_takes_the_first_rows_of_the_whole_order(order, ask):
    query, data = f"SELECT * {{ ?s :v ?v }} ORDER BY {order}", ":a :v 1.0, 3 . :b :v 1, 3 . :c :v 01, 2 ."
    whole = lines(ask(query, data))
    assert [lines(ask(f"{query} LIMIT {n} OFFSET 1", data)) for n in range(4)] == [
        whole[1 : 1 + n] for n in range(4)
    ]


def test_pages_without_an_order_cover_the_result(ask, engine):
    pages = [
        lines(ask(f"SELECT ?s {{ ?s ?p ?o }} LIMIT 3 OFFSET {n}", NUMBERS, engine=engine)) for n in (0, 3)
    ]
    assert pages == [[":a", ":a", ":b"], [":c"]]


def test_blank_node_labels_are_local_to_a_file(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.nt").write_text(f"_:n <urn:x:p> <urn:x:{name}> .")
    assert wardlog.sparql(PREFIXES + "ASK { ?x :p :a, :b }", tmp_path).boolean is False


def program_for(pattern):
    return translate(parse_query(f"{PREFIXES} SELECT * {{ {pattern} }}"), Program(), Graphs()).program


@pytest.mark.parametrize(
    "pattern",
    [
        lambda n: " ".join(f"OPTIONAL {{ ?s :p{i} ?v{i % 3} }}" for i in range(n)),
        lambda n: 2 * ("{" + " ".join(f"OPTIONAL {{ ?s :p ?v{i} }}" for i in range(n)) + "}"),
        lambda n: " ".join(f"{{ ?s :p ?v{i} }} UNION {{ ?s :q ?w{i} }}" for i in range(n)),
        lambda n: "?s :p ?o FILTER(?o > 1 || EXISTS { " * n + "})" * n,
        lambda n: "?s ?p ?o FILTER(!(" + " || ".join(f"(?s = :a{i} && ?o = :b{i})" for i in range(n)) + "))",
        lambda n: ":a " + "(:p?/" * n + ":q" + ")*" * n + " ?o",
    ],
)
def test_the_rules_grow_in_proportion_to_the_query(pattern):
    assert len(program_for(pattern(30)).rules) < 2.3 * len(program_for(pattern(15)).rules)


@pytest.mark.parametrize(
    "test",
    [
        "BOUND(?o)",
        "?o != :a || sameTerm(?s, ?o)",
        "?o NOT IN (:a, :b)",
        '?o = "x"',
        "NOT EXISTS { ?o :q [] }",
        "1 < 2",
    ],
)
def test_rules_alone_decide_what_they_can(test):
    assert not program_for(f"?s :p+ ?t OPTIONAL {{ ?t :q ?o }} FILTER({test})").computations


@pytest.mark.parametrize("count", [3, 30])
def test_a_subquery_computes_on_a_table_of_values(ask, count):
    numbers = " ".join(map(str, range(count + 1)))
    inner = f"SELECT (MAX(?n) AS ?m) {{ VALUES ?n {{ {numbers} }} }}"
    rows = ask(f"SELECT * {{ {{ {inner} }} VALUES ?m {{ {count} 1 }} }}", engine="clingo").rows
    assert [row[0].toPython() for row in rows] == [count]

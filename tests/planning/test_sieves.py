"""Tests of text, top rows and joins on `=` give the same answer in SQL, and on a large store, as in Python."""

import os
import subprocess
import sys
from itertools import product

import pytest

import wardlog
from tests.helpers.bulk import as_if_large
from tests.helpers.sparql import PREFIXES
from wardlog.planning import restated
from wardlog.runners.sources import snapshot

TERMS = [
    '"ab"',
    '"Ab c"',
    '""',
    '"12"',
    '"a%22b"',
    r'"a\"b\n"',
    '"<ab>"',
    '"ß İab"',
    '"_ab"',
    '"\'ab"',
    '"a+b"',
]
TERMS += [
    '"ab"@en',
    '"AB"@de-CH',
    '"unbound"',
    ":ab",
    "<urn:x:ab!>",
    "<urn:x:a%20b>",
    "_:ab",
    "12",
    "-1.5",
    "2",
]
TERMS += [
    "012",
    "12.0",
    "1.2e1",
    '"12"^^xsd:float',
    '"0.1"^^xsd:float',
    "0.1",
    "1e-1",
    '"NaN"^^xsd:double',
    "true",
]
TERMS += [
    '"1"^^xsd:boolean',
    '"ab"^^:type',
    '"2024-01-31"^^xsd:date',
    '"2024-01-31Z"^^xsd:date',
    "16777217",
    "16777216",
]
TERMS += ['"2024-01-31T01:00:00+01:00"^^xsd:dateTime', '"2024-01-31T00:00:00Z"^^xsd:dateTime']
DATA = (
    "".join(f":s{n} :a {term} ; :n {n} . :t{n} :b {term} ." for n, term in enumerate(TERMS)) + ":none :n 99 ."
)
PATTERN = "?s :n ?n OPTIONAL { ?s :a ?a }"


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """The second has the data twice, in two files that it keeps as Parquet."""
    folder = tmp_path_factory.mktemp("data")
    (folder / "one.ttl").write_text(PREFIXES + DATA, encoding="utf-8")
    (folder / "two.ttl").write_text(
        PREFIXES + DATA.replace("_:ab", "2").replace(":s17 :a 2 ;", ":s17").replace(":t17 :b 2 .", ""),
        encoding="utf-8",
    )
    with pytest.MonkeyPatch.context() as patch, wardlog.Store(folder / "one.ttl") as small:
        patch.setattr(snapshot, "BULK_ROWS", 1)
        with wardlog.Store(folder) as large:
            patch.undo()
            yield small, large


def both(stores, query):
    expected = stores[0].query(PREFIXES + query, engine="clingo").rows
    with as_if_large():
        return stores[1].query(PREFIXES + query, engine="duckdb").rows, expected


@pytest.mark.parametrize(
    "operand", ["?a", "STR(?a)", "LCASE(?a)", "UCASE(STR(?a))", "STR(LCASE(?a))", "LANG(?a)"]
)
def test_tests_of_text(stores, operand, monkeypatch):
    calls, sieved = [], restated.sieved
    monkeypatch.setattr(restated, "sieved", lambda *call: calls.append(call) or sieved(*call))
    tests = [
        'CONTAINS({}, "ab")',
        '!CONTAINS({}, "2")',
        'STRSTARTS({}, "SS")',
        '!STRENDS({}, "b")',
        '{} != "en"',
    ]
    for test in [*tests, r'CONTAINS({}, "\"")', '{} = "12"', 'STRSTARTS({}, "") && ?n > 3']:
        found, expected = both(stores, f"SELECT ?s {{ {PATTERN} FILTER({test.format(operand)}) }}")
        assert found == expected, test
    assert len(calls) >= 6


@pytest.mark.parametrize("order", ["?a", "DESC(?a)"])
def test_top_rows(stores, order):
    for limit in (0, 1, 3, 5, 9, 16, 24):
        found, expected = both(
            stores, f"SELECT ?s {{ {PATTERN} }} ORDER BY {order} ?n LIMIT {limit} OFFSET 1"
        )
        assert found == expected
        assert len(found) == limit


@pytest.mark.parametrize(
    "pattern",
    [
        "?s :a ?a . ?t :b ?b FILTER({})",
        "?s :n ?n OPTIONAL {{ ?s :a ?a }} {{ ?t :b ?b }} UNION {{ ?t :n ?b }} FILTER({} && ?n != 3)",
        "?s :a ?a OPTIONAL {{ ?t :b ?b FILTER({}) }}",
        "?s :a ?a FILTER NOT EXISTS {{ ?t :n ?b FILTER({}) }}",
        "?s :n ?n . ?t :b ?b BIND(?n / 10 AS ?a) ?s :a [] FILTER({})",
    ],
)
def test_a_join_on_equal_values(stores, pattern):
    found, expected = both(stores, f"SELECT ?s ?t {{ {pattern.format('?a = ?b')} }}")
    pair_by_pair = stores[0].query(f"{PREFIXES}SELECT ?s ?t {{ {pattern.format('COALESCE(?a = ?b)')} }}").rows
    assert found == expected == pair_by_pair != []


def test_such_a_join_lists_no_product(ask):
    data = "".join(f':s{n} :a "v{n}" . :t{n} :b "v{n}" .' for n in range(4000))
    assert len(ask("SELECT * { ?s :a ?a . ?t :b ?b FILTER(?a = ?b) }", data, memory="100MB")) == 4000


def test_a_large_store_counts_each_triple_once(stores):
    queries = [
        "SELECT (COUNT(*) AS ?k) { ?s ?p ?o }",
        "SELECT ?s ?p { ?s ?p ?o } LIMIT 7",
        "SELECT ?s { ?s :a 12 }",
    ]
    for query, memory in product([*queries, "SELECT DISTINCT ?p { ?s ?p ?o }"], [None, "200MB"]):
        assert (
            stores[1].query(query := PREFIXES + query, engine="duckdb", memory=memory).rows
            == stores[0].query(query).rows
        )


def test_such_a_join_meets_a_string_with_a_datatype(tmp_path):
    (tmp_path / "name.csv").write_text('"""foo"""\n')
    (tmp_path / "graph.nt").write_text('<urn:b> <urn:q> "foo" .\n')
    rules = '@import name :- csv{resource="name.csv"} . triple(<urn:a>, <urn:p>, ?X) :- name(?X) .'
    (tmp_path / "rules.rls").write_text(rules)
    with wardlog.Store(
        tmp_path / "graph.nt", rules=wardlog.Program.from_files(tmp_path / "rules.rls")
    ) as store:
        assert len(store.query("SELECT * { ?s <urn:p> ?a . ?t <urn:q> ?b FILTER(?a = ?b) }").rows) == 1


def test_such_a_join_asks_nothing_of_invented_subjects():
    rules = wardlog.Program.from_text(
        """
        triple(<urn:s>, <urn:p>, 1) .
        triple(?X, <urn:p>, ?Y) -> triple(?X, <urn:q>, ?Y + 1) .
        triple(?X, <urn:q>, ?Y) -> triple(?X, <urn:r>, ?N), triple(?N, <urn:p>, ?Y) .
        """
    )
    with wardlog.Store(rules=rules) as store:
        result = store.query("SELECT * { ?s <urn:p> ?a . ?t <urn:p> ?b FILTER(?a = ?b) }", timeout=120)
    assert (result.status, len(result.rows)) == ("complete", 1)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_leaves_a_large_store_without_a_crash():
    script = """
import os, sys, wardlog
rows = [(wardlog.IRI(f"urn:s{n}"), wardlog.IRI("urn:p"), n) for n in range(40_000)]
store = wardlog.Store(facts={"triple": rows})
if not (child := os.fork()):
    store.close()
    sys.exit(0)
sys.exit(os.waitpid(child, 0)[1] != 0)
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0

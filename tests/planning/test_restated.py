"""SPARQL's steps give the same answer in the engine as in Python, whatever the columns hold."""

from random import Random

import pytest

from wardlog.planning import restated

POOLS = {
    "integers": [
        "0",
        "1",
        "-3",
        "7",
        "12",
        "100",
        "2147483647",
        "9223372036854775807",
        "-9223372036854775808",
    ],
    "decimals": ["0.5", "1.5", "-0.25", "2", "10", "3.125"],
    "spelled": ["1", "01", "2.0", "2", "1e0", '"3"^^xsd:byte'],
    "text": ['"a"', '"B"', '"é"', '"ab"', '"z"'],
    "mixed": ["1", "2", '"a"', ":x", '"7"', "true"],
}
PATTERN = "?s :g ?g ; :a ?a ; :b ?b ."
OPTIONAL = "?s :g ?g ; :a ?a OPTIONAL { ?s :c ?b }"
QUERIES = [
    "SELECT * {{ {} FILTER(?a * 2 > ?b - -1.0 && ?a != 7) }}",
    "SELECT * {{ {} FILTER(?a / ?b >= 1 / 3) }}",
    "SELECT * {{ {} FILTER(ABS(-?a) = ?b) }}",
    "SELECT * {{ {} FILTER(?a < 1e1) }}",
    "SELECT ?s (?a * ?b - 1 AS ?c) (5 AS ?d) {{ {} }}",
    "SELECT ?s (?a * 1.0 AS ?c) {{ {} }}",
    "SELECT ?g (COUNT(*) AS ?n) (COUNT(?b) AS ?m) (COUNT(DISTINCT ?a) AS ?k) {{ {} }} GROUP BY ?g",
    "SELECT ?g (SUM(?a) AS ?n) (AVG(?b) AS ?m) (MAX(?b) AS ?k) {{ {} }} GROUP BY ?g HAVING(COUNT(*) > 1)",
    "SELECT (MIN(?a) AS ?n) (MAX(?b) AS ?m) {{ {} }}",
    "SELECT (SUM(DISTINCT ?a) AS ?n) (COUNT(DISTINCT *) AS ?m) {{ {} }}",
    "SELECT ?a (SUM(?a * ?b) AS ?n) {{ {} }} GROUP BY ?a ORDER BY DESC(?n) ?a LIMIT 2",
    "SELECT ?g {{ {} }} GROUP BY ?g",
    "SELECT * {{ {} }} ORDER BY DESC(?a) ?b LIMIT 4 OFFSET 1",
    "SELECT * {{ {} }} ORDER BY ?b LIMIT 3",
    "SELECT * {{ ?s :g ?g {{ SELECT ?g (SUM(?b) AS ?n) {{ {} }} GROUP BY ?g }} }}",
]


def graph(pool):
    pick = Random(1).choice
    triples = [f":s{i} :g :g{i % 3} ; :a {pick(pool)} ; :b {pick(pool)} ." for i in range(20)]
    return "\n".join(triples + [f":s{i} :c {pick(pool)} ." for i in range(10)])


@pytest.mark.parametrize("pattern", [PATTERN, pytest.param(OPTIONAL, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "pool", ["integers", *(pytest.param(p, marks=pytest.mark.slow) for p in list(POOLS)[1:])]
)
def test_the_engine_agrees_with_python(ask, monkeypatch, pool, pattern):
    data, queries = graph(POOLS[pool]), [query.format(pattern) for query in QUERIES]

    def answers():
        found = [list(ask(query, data).rows) for query in queries]
        return [
            rows if "ORDER" in q else sorted(map(repr, rows)) for q, rows in zip(queries, found, strict=True)
        ]

    in_python = answers()
    taken, load_text = [], restated.load_text
    monkeypatch.setattr(restated, "BULK_ROWS", 1)
    monkeypatch.setattr(restated, "load_text", lambda rule: taken.append(load_text(rule)) or taken[-1])
    assert answers() == in_python
    assert len(taken) >= (12 if (pool, pattern) == ("integers", PATTERN) else 1)

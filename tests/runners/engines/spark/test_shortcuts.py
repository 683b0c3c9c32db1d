"""Longer steps change no answer, and end a long walk in few rounds. DuckDB runs the plan here, since it is quick."""

import random
from dataclasses import replace

import pytest

from wardlog import Program
from wardlog.runners.engines.duckdb import engine as duckdb

WALKS = {
    "closure": "e(X, Y) -> t(X, Y) . t(X, Y), t(Y, Z) -> t(X, Z) .",
    "backwards": "e(X, Y) -> t(X, Y) . e(X, Y), t(Y, Z) -> t(X, Z) .",
    "from one node": "r(0) . r(X), e(X, Y) -> r(Y) . r(X) -> t(X, X) .",
    "labelled": "t(0, 0) . t(A, X), w(X, a, Y, _), not bad(A) -> t(A, Y) .",
}
NO_WALKS = {
    "a test on the way": "t(0, 0) . t(A, X), e(X, Y), not bad(Y) -> t(A, Y) .",
    "a comparison": "t(0, 0) . t(A, X), e(X, Y), X != 50 -> t(A, Y) .",
    "an edge that sees the start": "t(a, 0) . t(b, 0) . t(A, X), w(X, A, Y, _) -> t(A, Y) .",
    "a second atom": "t(0, 0) . t(A, X), e(X, Y), w(Y, a, _, _) -> t(A, Y) .",
    "two places": "t(0, 0) . t(X, X), e(X, Y) -> t(X, Y) . t(_, X), e(X, Y), bad(X) -> t(Y, Y) .",
}


@pytest.fixture
def statements(monkeypatch):
    dialect = replace(duckdb.DUCKDB, recursive_queries=False, costly_rounds=True, joins_as_written=True)
    monkeypatch.setattr(duckdb, "DUCKDB", dialect)
    seen, define = [], duckdb._Backend.define
    monkeypatch.setattr(duckdb._Backend, "define", lambda *call: seen.append(call[1]) or define(*call))
    return seen


def facts(edges, labels="a"):
    rng = random.Random(1)
    return {"e": edges, "w": [(x, rng.choice(labels), y, x) for x, y in edges], "bad": [50]}


@pytest.mark.parametrize("rules", [*WALKS.values(), *NO_WALKS.values()], ids=[*WALKS, *NO_WALKS])
def test_same_answers(statements, rules):
    rng = random.Random(rules)
    edges = [(n, n + 1) for n in range(80)] + [(rng.randrange(80), rng.randrange(20)) for _ in range(4)]
    program, given = Program.from_text(f"{rules} @output t ."), facts(edges, "a" * 40 + "b")
    assert program.run(facts=given, engine="duckdb")["t"] == program.run(facts=given, engine="clingo")["t"]


@pytest.mark.parametrize("rules", WALKS.values(), ids=WALKS)
def test_few_rounds(statements, rules):
    result = Program.from_text(f"{rules} @output t .").run(
        facts=facts([(n, n + 1) for n in range(300)]), engine="duckdb"
    )
    assert len(result["t"]) in (301, 300 * 301 // 2)
    assert sum("delta" in table for table in statements) < 20

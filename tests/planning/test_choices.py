"""The choices that `auto` makes, and what it does when one goes wrong."""

import pytest

from wardlog import Program, UnsupportedError
from wardlog.codegen import strategies
from wardlog.planning import deepening
from wardlog.runners.engines.clingo import engine as clingo
from wardlog.runners.engines.duckdb import engine as duckdb

CLOSURE = "e(X, Y) -> t(X, Y) . t(X, Y), e(Y, Z) -> t(X, Z) . "
CHAIN = "n(a) . n(?X) -> e(?X, ?Y), n(?Y) . q(?X) <- e(?X, ?Y), e(?Y, ?Z) ."


def pairs(count):
    return {"e": [(2 * i, 2 * i + 1) for i in range(count)]}


@pytest.mark.parametrize(
    ("text", "edges", "chosen"),
    [
        (CLOSURE + "q(X, Y) <- t(X, Y) .", 10, "clingo"),
        (CLOSURE + "q(X, Y) <- t(X, Y) .", 2000, "duckdb"),
        (CLOSURE + "q(Y) <- t(0, Y) .", 2000, "clingo"),
        ("q(X) <- e(X, Y) .", 20_000, "duckdb"),
    ],
)
def test_the_engine_follows_shape_and_size(text, edges, chosen, monkeypatch):
    monkeypatch.setattr(clingo, "_TRIAL_SECONDS", 600)
    assert Program.from_text(text).run(facts=pairs(edges)).engine == chosen


def test_a_slow_first_choice_is_given_up(monkeypatch):
    monkeypatch.setattr(clingo, "_TRIAL_SECONDS", 0)
    result = Program.from_text(CHAIN).run()
    assert (result.engine, result["q"]) == ("duckdb", [("a",)])


def test_sql_is_given_up_on_many_small_rounds(monkeypatch):
    monkeypatch.setattr(clingo, "_SECONDS_PER_FACT", 1)
    monkeypatch.setattr(duckdb, "_PATIENCE", 20)
    program = Program.from_text("r(0) . r(1) . r(X), r(Y), e(X, Y, Z) -> r(Z) . q(X) <- r(X) .")
    result = program.run(facts={"e": [(i, i + 1, i + 2) for i in range(100)]})
    assert result.engine != "duckdb"
    assert len(result["q"]) == 102


def test_folding_stops_at_its_budget_and_falls_back(monkeypatch):
    monkeypatch.setattr(strategies, "FOLD_BUDGET", 3)
    monkeypatch.setattr(strategies, "QUICK_FOLD_BUDGET", 2)
    result = Program.from_text(CHAIN).run()
    assert (result.strategy, result.status, result["q"]) == ("skolem", "complete", [("a",)])
    with pytest.raises(UnsupportedError, match="budget of 3 steps"):
        Program.from_text(CHAIN).run(strategy="fold")


@pytest.mark.parametrize("step", ["t(X, Y), e(Y, Z)", "e(X, Y), t(Y, Z)", "t(X, Y), t(Y, Z)"])
@pytest.mark.parametrize("goal", ["t(a, X)", "t(X, a)"])
def test_a_bound_closure_derives_one_column(step, goal):
    rules = Program.from_text(f"e(X, Y) -> t(X, Y) . {step} -> t(X, Z) . q(X) <- {goal} .").compile("rules")
    heads = [line.split("-> ")[1] for line in rules.splitlines() if "-> " in line]
    assert heads
    assert not any("," in head for head in heads)


def test_a_file_that_no_query_needs_is_not_read(tmp_path):
    (tmp_path / "used.csv").write_text("a\n")
    (tmp_path / "unused.csv").write_text('a,"broken\n')
    program = Program.from_text("unused(X, Y) -> other(X) . q(X) <- used(X) .")
    assert program.run(data=tmp_path)["q"] == [("a",)]


def test_demands_are_no_cross_product():
    text = (
        CLOSURE + "t(X, Y), hop(Y, Z) -> t(X, Z) . q(P, N) <- fact(P, city, c7), fact(V, name, N), t(P, V) ."
    )
    demands = [
        line for line in Program.from_text(text).compile("rules").splitlines() if "-> t_wanted" in line
    ]
    assert demands
    assert not any("name" in line for line in demands)


def test_non_linear_recursion_with_many_kinds_of_call_gets_no_magic_sets():
    text = """
        new(V, O) -> pt(V, O) . assign(V, W), pt(W, O) -> pt(V, O) .
        store(B, W), pt(B, O), pt(W, P) -> heap(O, P) . load(V, B), pt(B, O), heap(O, P) -> pt(V, P) .
        q(O) <- pt(1, O) ."""
    assert "wanted" not in Program.from_text(text).compile("rules")


def test_a_large_group_merges_without_listing_its_pairs():
    text = "rec(I, E) -> ent(I, N), mail(N, E) . mail(A, E), mail(B, E) -> A = B . q(I) <- ent(1, N), ent(I, N) ."
    result = Program.from_text(text).run(facts={"rec": [(i, i % 2) for i in range(20_000)]}, memory="300MB")
    assert result["q"] == [(i,) for i in range(1, 20_000, 2)]


def test_a_very_long_body(engine):
    values = [f"?V{i}" for i in range(120)]
    body = ", ".join(f"e(?S, {i}, {value})" for i, value in enumerate(values))
    program = Program.from_text(f"q(?S, {', '.join(values)}) <- {body}, ?V0 < ?V119, not e(?S, x, ?V1) .")
    rows = [(s, i, i * sign) for s, sign in (("up", 1), ("down", -1)) for i in range(120)]
    assert program.run(facts={"e": rows}, engine=engine)["q"] == [("up", *range(120))]


MERGE_CHAIN = """
    n(?X) -> a(?X, ?A), b(?X, ?B) .
    a(0, ?A), b(0, ?B) -> ?A = ?B .
    a(?X, ?N), b(?X, ?N), e(?X, ?Y), a(?Y, ?A), b(?Y, ?B) -> ?A = ?B .
"""
ROAD = {"n": range(100), "e": [(i, i + 1) for i in range(90)]}


def test_a_chain_of_merges_takes_a_few_runs(engine, monkeypatch):
    monkeypatch.setattr(deepening, "_LEAST_SEARCH_SECONDS", 600)
    runs, attempt = [], deepening.DeepeningRun._attempt
    monkeypatch.setattr(deepening.DeepeningRun, "_attempt", lambda *call: runs.append(1) or attempt(*call))
    result = Program.from_text(MERGE_CHAIN + "q(?X) <- a(?X, ?N), b(?X, ?N) .").run(facts=ROAD, engine=engine)
    assert (result["q"], len(runs)) == ([(i,) for i in range(91)], 4)


def test_merges_that_nothing_sees_are_not_made():
    result = Program.from_text(MERGE_CHAIN + "q(?X) <- a(?X, ?N), b(?X, ?M) .").run(facts=ROAD)
    assert (result.strategy, len(result["q"])) == ("fold", 100)

"""Blocking as a user meets it: how many runs it takes, its budget, and what it does beside the other features."""

from itertools import combinations

import clingo
import pytest

from tests.helpers.marks import NEEDS_SOUFFLE, slow
from tests.helpers.paths import ROOT
from tests.proofs.proof_checker import Checker
from wardlog import Program, UnsupportedError
from wardlog.planning import solving
from wardlog.planning.blocking import BlockedRun

CHAIN = """
node(a) . red(a) .
node(?X) -> next(?X, ?Y), node(?Y) .
next(?X, ?Y), red(?X) -> blue(?Y) .
next(?X, ?Y), blue(?X) -> red(?Y) .
"""
BLANK = CHAIN + "blank() <- node(?X), not red(?X), not blue(?X) ."
COUNTER = """
state(s) . first(0) . first(?B) -> bit(?B) . after(?A, ?B) -> bit(?B) . bit(?B) -> zero(s, ?B) .
state(?S) -> next(?S, ?T), state(?T) .
state(?S), first(?B) -> flip(?S, ?B) .
flip(?S, ?A), one(?S, ?A), after(?A, ?B) -> flip(?S, ?B) .
zero(?S, ?A), after(?A, ?B) -> keep(?S, ?B) .
keep(?S, ?A), after(?A, ?B) -> keep(?S, ?B) .
next(?S, ?T), flip(?S, ?B), zero(?S, ?B) -> one(?T, ?B) .
next(?S, ?T), flip(?S, ?B), one(?S, ?B) -> zero(?T, ?B) .
next(?S, ?T), keep(?S, ?B), zero(?S, ?B) -> zero(?T, ?B) .
next(?S, ?T), keep(?S, ?B), one(?S, ?B) -> one(?T, ?B) .
set(?B) <- one(?S, ?B) .
never(?B) <- bit(?B), not set(?B) .
clash() <- one(?S, ?B), zero(?S, ?B) .
"""


def bits(count):
    return {"after": [(bit, bit + 1) for bit in range(count - 1)]}


@pytest.fixture
def runs(monkeypatch):
    made, attempt = [], BlockedRun._attempt
    monkeypatch.setattr(BlockedRun, "_attempt", lambda *call: made.append(1) or attempt(*call))
    return made


def test_auto_blocks_where_the_bounds_stay_apart():
    result = Program.from_text(BLANK).run()
    assert (result.status, result.strategy, result["blank"]) == ("complete", "block", [])


def test_auto_needs_no_blocking_where_the_bounds_meet(monkeypatch):
    monkeypatch.setattr(solving, "_GLANCE_SECONDS", 60)
    result = Program.from_text(CHAIN + "q(?X) <- next(?X, ?Y), not red(?Y) .").run()
    assert (result.status, result.strategy, result["q"]) == ("complete", "skolem", [("a",)])


@pytest.mark.parametrize("steps", [20, 400])
def test_a_longer_road_takes_no_more_runs(steps, runs):
    text = """
        start(0) . start(?X) -> at(?T, ?X), day(?T) .
        at(?T, ?X), road(?X, ?Y) -> leg(?T, ?X, ?U), at(?U, ?Y) .
        leg(?T, ?X, ?U), day(?T), at(?T, ?X) -> night(?U) .
        leg(?T, ?X, ?U), night(?T) -> day(?U) .
        by_day(?X) <- at(?T, ?X), not night(?T) ."""
    road = [pair for place in range(steps) for pair in ((place, place + 1), (place + 1, place))]
    result = Program.from_text(text).run(facts={"road": road}, strategy="block", engine="clingo")
    assert (result.status, result["by_day"]) == ("complete", [(place,) for place in range(0, steps + 1, 2)])
    assert len(runs) == 3


def test_a_long_chain_of_types_takes_few_runs(runs):
    result = Program.from_text(COUNTER).run(facts=bits(7), strategy="block", engine="clingo")
    assert (result.status, len(result["set"]), result["never"], result["clash"]) == ("complete", 7, [], [])
    assert len(runs) < 2**7 / 8


@pytest.mark.parametrize("strategy", ["block", "auto"])
def test_past_the_budget_the_rows_are_sure(strategy):
    result = Program.from_text(COUNTER).run(facts=bits(20), strategy=strategy, max_steps=5000, max_depth=3)
    assert (result.status, result["never"], set(result.possible)) == (
        "incomplete",
        [],
        {"set", "never", "clash"},
    )
    assert 2 < len(result["set"]) < 20
    assert "budget of 5,000" in result.reason


def test_a_boolean_query_that_holds_ends_the_search():
    result = Program.from_text(COUNTER + "q() <- one(?S, 3) .").run(
        facts=bits(30), strategy="block", queries="q"
    )
    assert (result.status, result["q"]) == ("complete", [()])


@pytest.mark.parametrize("lacking", [(), slow(((0, 1), (2, 3), (4, 5)))])
def test_a_dense_query_on_a_dozen_nulls(lacking):
    atoms = [f"next(?V{i}, ?V{j})" for i, j in combinations(range(12), 2) if (i, j) not in lacking]
    program = Program.from_text(CHAIN + f"q() <- {', '.join(atoms)} .")
    result, looping = program.run(), program.run(facts={"next": [("b", "b")]}, strategy="block")
    assert (result.status, result.strategy, result["q"], looping["q"]) == ("complete", "block", [], [()])


@pytest.mark.parametrize(
    ("size", "engine", "members"),
    [
        (3, "clingo", "abcde"),
        (4, "clingo", "abcd"),
        (5, "clingo", ""),
        pytest.param(4, "duckdb", "abcd", marks=pytest.mark.slow),
        pytest.param(4, "souffle", "abcd", marks=[NEEDS_SOUFFLE, pytest.mark.slow]),
    ],
)
def test_the_clique_example(size, engine, members):
    text = (ROOT / "examples/triq/clique.wlog").read_text()
    chain = " ".join(f"succ({n}, {n + 1}) ." for n in range(size))
    text = text.replace("succ(0, 1) . succ(1, 2) . succ(2, 3) . succ(3, 4) .", chain)
    result = Program.from_text(text).run(strategy="block", engine=engine)
    assert (result.status, result["member"]) == ("complete", [(vertex,) for vertex in members])
    assert result["has_clique"] == [()] * bool(members)


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("colours", {"some_blank": []}),
        ("frontier-guarded", {"q": [("b", "a"), ("b", "c")], "continued": [("b",)]}),
    ],
)
def test_the_other_examples(name, answers):
    result = Program.from_files(ROOT / f"examples/triq/{name}.wlog").run(strategy="block")
    assert (result.status, result.answers) == ("complete", answers)


def test_a_constraint_with_negation_on_nulls():
    holding = Program.from_text(CHAIN + "node(?X), not red(?X), not blue(?X) -> false .").run()
    broken = Program.from_text(CHAIN + "next(?X, ?Y), not red(?Y) -> false .").run(strategy="block")
    assert (holding.status, broken.status) == ("complete", "inconsistent")
    assert broken.violations[0].values == {"?X": "a", "?Y": None}


def test_an_aggregate_of_what_blocking_finds():
    text = CHAIN + "c(1) . c(2) . node(?X), not red(?X), c(?C) -> odd(?C) . q(sum(?C)) <- odd(?C) ."
    for strategy in ("auto", "block"):
        result = Program.from_text(text).run(strategy=strategy)
        assert (result.status, result["q"]) == ("complete", [(3,)])


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        ("q() <- next(?X, ?Y), next(?Y, ?Z), not next(?X, ?Z) .", {}, r"negates next\(\?X, \?Z\)"),
        ("q() <- red(?X), red(?Y), ?X != ?Y .", {}, r"tests \?X != \?Y"),
        ("next(?X, ?Y), next(?Y, ?Z) -> next(?X, ?Z) . q() <- next(?X, ?X) .", {}, "passes on nulls"),
        ("next(?X, ?Y), next(?Y, ?Z) -> ?X = ?Z . q() <- red(?X), blue(?X) .", {}, "merge nulls"),
        ("q(?X) <- red(?X) .", {"nulls": True}, "no nulls to show"),
    ],
)
def test_what_cannot_be_blocked_is_named(text, options, reason):
    with pytest.raises(UnsupportedError, match=reason) as refusal:
        Program.from_text(CHAIN + text).run(strategy="block", **options)
    assert refusal.value.diagnostics[0].code == "unsupported-block"


def test_check_promises_what_blocking_keeps():
    assert Program.from_text(BLANK).check().always_complete
    unguarded = Program.from_text(CHAIN + "q() <- next(?X, ?Y), next(?Y, ?Z), not next(?X, ?Z) .").check()
    assert not unguarded.always_complete
    assert "note[block]: This rule negates next(?X, ?Z)" in str(unguarded)


def test_check_does_not_promise_a_recursion_that_is_refused():
    counting = (
        "at(a, 0) . next(?X, ?Y), at(?X, ?N), not blue(?Y), ?N < 5 -> at(?Y, ?N + 1) . q(?N) <- at(_, ?N) ."
    )
    program = Program.from_text(CHAIN + counting)
    with pytest.raises(UnsupportedError, match="in a recursion with invented values"):
        program.run()
    assert not program.check().always_complete


def test_crosscheck_blocks_too():
    checked = Program.from_text(BLANK).crosscheck(engines=["clingo"], max_depth=2)
    statuses = {trial.strategy: trial.result.status for trial in checked.trials}
    assert (checked.agree, statuses) == (True, {"skolem": "incomplete", "block": "complete"})


def test_compile_writes_blocking_only_as_one_run():
    with pytest.raises(UnsupportedError, match="several runs"):
        Program.from_text(BLANK).compile("clingo", strategy="block")
    assert "node_open" in Program.from_text(BLANK).compile("rules", strategy="block")
    assert "Strategy: skolem" in Program.from_text(BLANK).compile("clingo")


def test_an_exported_blocking_runs_by_itself():
    text = "node(a) . node(?X) -> next(?X, ?Y) . next(?X, ?Y) -> node(?Y), inner(?X) ."
    text += "leaf() <- node(?X), not inner(?X) . q(?X) <- next(?X, ?Y), inner(?Y) ."
    control = clingo.Control()
    control.add(Program.from_text(text).compile("clingo", strategy="block"))
    control.ground()
    with control.solve(yield_=True) as models:
        assert [str(model) for model in models] == ['q("a")']


def test_explain_confirms_negations_that_no_depth_settles():
    text = """node(a) . node(?X) -> next(?X, ?Y), node(?Y) .
next(?X, ?Y), goal(?Y) -> near(?X, ?Y) . next(?X, ?Y), near(?Y, ?Z) -> near(?X, ?Y) .
next(?X, ?Y), next(?Y, ?Z), next(?Z, ?X) -> goal(?X) .
q(?X) <- next(?X, ?Y), next(?Y, ?Z), not near(?Y, ?Z) .
r(?X) <- next(?X, ?Y), not q(?X) .
"""
    program = Program.from_text(text, name="p.wlog")
    proof = program.explain("q(a)")
    assert (proof.status, program.explain("r(a)").status) == ("proved", "false")
    checker = Checker(proof.to_json(), {"p.wlog": text})
    assert checker.check() and checker.tests


def test_explain_takes_a_query_whose_variables_have_no_guard():
    program = Program.from_text(
        CHAIN + "node(b) . q(?X, ?Y) <- red(?X), next(?Y, ?Z), not blue(?Z), not red(?Z) ."
    )
    assert [program.explain(fact).status for fact in ("q(a, b)", "q(a, a)")] == ["proved", "false"]


def test_a_key_that_one_rule_keeps_needs_no_merges():
    program = Program.from_text(BLANK + "next(?X, ?Y), next(?X, ?Z) -> ?Y = ?Z . q(?X) <- node(?X) .")
    assert program.run(strategy="block").answers == {"blank": [], "q": [("a",)]}
    assert program.run(facts={"next": [("a", "b")]}, max_depth=2)["q"] == [("a",), ("b",)]


def test_the_values_that_break_a_constraint_take_no_long_search(runs, monkeypatch):
    monkeypatch.setattr(solving, "_GLANCE_SECONDS", 60)
    result = Program.from_text(COUNTER + "one(?S, ?B) -> false .").run(facts=bits(30))
    assert (result.status, result.violations[0].values, runs) == ("inconsistent", {"?S": None, "?B": 0}, [])


@pytest.mark.slow
def test_a_timeout_while_blocking_keeps_the_sure_rows():
    result = Program.from_text(COUNTER).run(facts=bits(30), timeout=3, max_steps=10**9)
    assert (result.status, result["never"], (0,) in result["set"]) == ("incomplete", [], True)
    assert "limit of 3 s" in result.reason

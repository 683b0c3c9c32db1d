"""Budgets, limits and bulk data in programs that compute."""

from decimal import Decimal

import pytest

from tests.helpers.marks import slow
from tests.helpers.number_checks import check_numbers
from tests.helpers.paths import ROOT
from wardlog import LimitError, Program
from wardlog.runners.engines.python import agenda
from wardlog.runners.workspace.workspace import Workspace

COUNTER = "n(0) . n(?X + 1) :- n(?X) ."


def test_a_long_recursion_is_not_cut():
    text = "n(0) . n(?X + 1) :- n(?X), ?X < 100000 . q(max(?X)) <- n(?X) ."
    result = Program.from_text(text).run()
    assert (result.status, result["q"]) == ("complete", [(100_000,)])


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "clingo", "duckdb"])
def test_a_long_path_is_not_cut(engine):
    text = "d(0, 0) . d(?Y, min(?D + ?W)) :- d(?X, ?D), e(?X, ?Y, ?W) . q(?D) <- d(100000, ?D) ."
    edges = [(node, node + 1, 2) for node in range(100_000)]
    result = Program.from_text(text).run(facts={"e": edges}, engine=engine)
    assert (result.status, result["q"]) == ("complete", [(200_000,)])


def test_an_endless_recursion_gives_only_sure_rows(engine):
    text = COUNTER + "\nsmall(?X) <- n(?X), ?X < 2 . absent() <- not n(5000) . total(count()) <- n(_) ."
    result = Program.from_text(text).run(max_steps=100, engine=engine)
    assert (result.status, result.answers) == (
        "incomplete",
        {"small": [(0,), (1,)], "absent": [], "total": []},
    )
    assert "the rule at <text>:1 kept making new values" in result.reason


def test_a_number_that_squares_itself_is_cut():
    result = Program.from_text("n(2) . n(?X * ?X) :- n(?X) . q(?X) <- n(?X), ?X < 20 .").run()
    assert (result.status, result["q"]) == ("incomplete", [(2,), (4,), (16,)])


@pytest.mark.slow
def test_memory_covers_what_python_computes(cli):
    files = {"p.wlog": COUNTER + " q(?X) <- n(?X) ."}
    done = cli("run", "p.wlog", "--memory", "150MB", "--max-steps", "100000000", files=files)
    assert (done.returncode, done.stdout) == (1, "")
    assert "error[memory" in done.stderr


def test_the_timeout_covers_what_python_computes():
    with pytest.raises(LimitError):
        Program.from_text(COUNTER + " @output n .").run(max_steps=10**9, timeout=0.3)


@pytest.mark.parametrize(
    ("last", "total"), [("5", 305), ("0.5", Decimal("300.5")), ("9" * 30, 10**30 + 299), ("-0", 300)]
)
def test_a_column_that_starts_with_integers_may_go_on_otherwise(tmp_path, monkeypatch, last, total):
    monkeypatch.setattr(Workspace, "bulk_bytes", 0)
    (tmp_path / "t.csv").write_text("".join(f"r{row},1\n" for row in range(300)) + f"z,{last}\nr0,1\n")
    result = Program.from_text("q(sum(?N), count()) <- t(_, ?N) .").run(data=tmp_path, engine="duckdb")
    assert result["q"] == [(total, 301)]


@pytest.mark.parametrize(
    ("example", "query", "row"),
    [
        ("company-control/control.wlog", "linked", ("bolt", "cogs")),
        ("shortest-paths/paths.wlog", "route", ("harbour", Decimal("16.5"), "bridge")),
        ("bill-of-materials/bill.wlog", "bill", ("bicycle", 1, Decimal("180.4"), 11)),
    ],
)
def test_examples(example, query, row):
    result = Program.from_files(ROOT / "examples" / example).run()
    assert (result.status, result.warnings) == ("complete", ())
    assert row in result[query]


def test_a_test_on_text_written_as_an_atom_gets_a_hint():
    [warning] = Program.from_text('w(ann) . q(?X) <- w(?X), contains(?X, "an") .').run().warnings
    assert '?Name contains "an"' in warning.hint


def test_a_seed_that_adds_for_each_match_gets_a_warning():
    text = "e(a, b) . n(?X, 1) :- e(?X, _) . n(?Y, sum(?N)) :- n(?X, ?N), e(?X, ?Y) ."
    assert [warning.code for warning in Program.from_text(text).warnings] == ["adds-for-each-match"]
    assert not Program.from_text(text.replace("?X, 1", "?X, sum(1)")).warnings


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "rules",
    [
        "v(?Y, sum(?D)) :- v(?X, ?D), e(?X, ?Y) .",
        "given(?X, ?Y, ?D) :- v(?X, ?D), e(?X, ?Y) . v(?Y, sum(?D)) :- given(_, ?Y, ?D) .",
    ],
)
def test_a_sum_along_a_chain_takes_few_steps_for_each_link(rules, step):
    program = Program.from_text(rules + " v(?Y, sum(1)) :- e(_, ?Y) . q(max(?D)) <- v(_, ?D) .")
    edges = [(node, node + 1) for node in range(1000)][::step]
    result = program.run(facts={"e": edges}, max_steps=60_000)
    assert (result.status, result["q"]) == ("complete", [(1000,)])


@pytest.mark.parametrize("family", ["paths", "labels", "thresholds", "roll-ups"])
@pytest.mark.parametrize("seeds", [range(3), slow(range(3, 25))], ids=["few", "many"])
def test_one_group_at_a_time_agrees_with_the_oracle(monkeypatch, family, seeds):
    monkeypatch.setattr(agenda, "_FREE_MOVES", -(10**6))
    assert "python" in [check_numbers(family, seed, engine="clingo") for seed in seeds]

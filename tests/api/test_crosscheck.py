import json

from tests.helpers.marks import NEEDS_SOUFFLE
from wardlog import Difference, Program
from wardlog.runners.engines.duckdb.engine import DuckDB
from wardlog.runners.tables.table import MemoryTable

CHAIN = "n(a) . n(?X) -> e(?X, ?Y), n(?Y) . q(?X) <- e(?X, ?Y), e(?Y, ?Z) . loop() <- e(?X, ?X) ."


@NEEDS_SOUFFLE
def test_every_engine_and_strategy_is_tried(cli):
    done = cli("crosscheck", "a.wlog", "--max-depth", "2", "--format", "json", files={"a.wlog": CHAIN})
    report = json.loads(done.stdout)
    assert (done.returncode, report["agree"]) == (0, True)
    assert {(trial["engine"], trial["strategy"], trial["status"]) for trial in report["trials"]} >= {
        (engine, *way)
        for engine in ("clingo", "souffle", "duckdb")
        for way in (("skolem", "incomplete"), ("fold", "complete"), ("block", "complete"))
    }


def test_what_does_not_apply_is_named(cli):
    files = {"a.wlog": CHAIN + " e(?X, ?Y), e(?Y, ?Z) -> e(?X, ?Z) ."}
    done = cli("crosscheck", "a.wlog", "--max-depth", "1", files=files, env={"WARDLOG_SOUFFLE": "none"})
    assert "skipped: Soufflé is not installed" in done.stdout
    assert "skipped: cannot fold" in done.stdout
    assert "All 2 runs agree." in done.stdout


def test_a_faulty_engine_is_found_out(monkeypatch):
    monkeypatch.setattr(DuckDB, "run", lambda *_: {"q#answer": MemoryTable([("a",), ("z",)], 1)})
    checked = Program.from_text("n(a) . n(b) . q(?X) <- n(?X) .").crosscheck(engines=["clingo", "duckdb"])
    assert not checked.agree
    assert checked.differences == (
        Difference("q", ("b",), ("clingo/datalog",), ("duckdb/datalog",)),
        Difference("q", ("z",), ("duckdb/datalog",), ("clingo/datalog",)),
    )
    assert "q(b): found by clingo/datalog; ruled out by duckdb/datalog" in str(checked)

"""Rules give on Spark what they give elsewhere."""

import os

import psutil
import pytest

from tests.cases import CASES, expected_rows
from tests.runners.engines.spark.helpers import ON_SPARK, verdict
from wardlog import LimitError, Program, UnsupportedError
from wardlog.runners.engines.spark import runner
from wardlog.runners.engines.spark.cluster import storage
from wardlog.runners.engines.spark.tables import query

pytestmark = ON_SPARK

CHOSEN = (
    "proof-tree-example",
    "body-without-positive-atom",
    "licence-example",
    "negation-sees-the-oblivious-chase",
    "constraint-broken-on-a-null",
    "key-conflicts-through-a-second-head-atom",
    "text-stays-text",
    "a-constraint-settles-the-choice",
)
"""WARDLOG_SPARK_CASES=all runs the others too."""
CLOSURE = "e(X, Y) -> t(X, Y) . t(X, Y), t(Y, Z) -> t(X, Z) . q(?X, ?Y) <- t(?X, ?Y) ."


def path(edges):
    return {"e": [(number, number + 1) for number in range(edges)]}


def held(spark):
    return spark.sparkContext._jsc.getPersistentRDDs().size()


def after_each_statement(monkeypatch, action):
    store = storage.Storage.store

    def watched(self, frame):
        block = store(self, frame)
        action()
        return block

    monkeypatch.setattr(storage.Storage, "store", watched)


@pytest.mark.parametrize(
    "case",
    [c for c in CASES if "error" not in c and (c["name"] in CHOSEN or os.environ.get("WARDLOG_SPARK_CASES"))],
    ids=lambda case: case["name"],
)
def test_case(case, spark):
    result = Program.from_text(case["program"]).run(spark=spark, max_depth=12)
    assert result.engine == "spark"
    assert result.status in (case.get("status", "complete"), case.get("may_be_incomplete") and "incomplete")
    assert {name: set(rows) for name, rows in result.answers.items()} == expected_rows(case)


def test_text_that_spark_would_read_as_its_own(spark):
    text = r"""v("${spark.app.name}") . v("`block 1`") . v("`v`") . v("/*+ COALESCE(1) */") . v("a\\u0041'") .
        v("😀 -- é") . q(?X, "$x`") <- v(?X), ?X != "${x}" . Q(?X) <- v(?X), ?X = "`v`" ."""
    assert verdict(text, spark=spark) == verdict(text)
    assert len(verdict(text)[1]["q"]) == 6


def test_ranks_that_a_long_body_passes_on(spark):
    walk = ", ".join(f"e(X{step}, X{step + 1})" for step in range(24))
    text = f"e(1, 2) . e(2, 2) . e(2, 3) . r(1) . r(X0), {walk}, X0 < X24 -> q(X24) . @output q ."
    assert verdict(text, spark=spark)[1] == {"q": [(2,), (3,)]}


def test_nulls_have_the_same_numbers(spark):
    text = "p(a) . p(b) . p(X) -> r(X, N), s(N, M) . @output r . @output s ."
    assert verdict(text, spark=spark, nulls=True) == verdict(text, nulls=True)


def test_functions_aggregates_and_comparisons_need_no_driver(spark, no_driver, monkeypatch):
    monkeypatch.setattr(query, "MAX_DRIVER_ROWS", 1)  # The summary of what a column holds.
    text = """sale(Shop, N), N > 2 -> doubled(Shop, N * 2) .
        total(?Shop, sum(?N)) <- doubled(?Shop, ?N) . all(count(?Shop)) <- total(?Shop, ?N) ."""
    rows = [(f"s{number % 3}", number) for number in range(30)]
    frame = spark.range(30, numPartitions=2).selectExpr("'s' || string(id % 3)", "id")
    result = Program.from_text(text).run_spark(spark, facts={"sale": frame})
    wanted = Program.from_text(text).run(facts={"sale": rows})
    assert {
        name: sorted(map(tuple, found.collect())) for name, found in result.answers.items()
    } == wanted.answers


def test_an_error_in_an_executor_is_the_usual_one(spark, in_executors):
    text = "v(1) . v(a) . q(sum(?X)) <- v(?X) ."
    assert "bad-aggregate" in verdict(text)
    assert verdict(text, spark=spark) == verdict(text)


def test_the_drivers_limit(spark, monkeypatch):
    monkeypatch.setattr(query, "MAX_DRIVER_ROWS", 2)
    with pytest.raises(LimitError, match="3 rows through Spark's driver"):
        Program.from_text("v(1) . v(2) . v(3) . q(?X) <- v(?X) .").run(spark=spark)


def test_a_time_limit_cancels_the_jobs(spark):
    before = held(spark)
    endless = spark.range(10**13, numPartitions=2).where("hash(id) = id")
    with pytest.raises(LimitError, match="limit of 2 s"):
        Program.from_text("q(?X) <- v(?X) .").run(facts={"v": endless}, timeout=2)
    # With both cores still taken, this would never end.
    assert spark.range(2, numPartitions=2).count() == 2
    assert held(spark) <= before


def test_the_session_is_left_as_it_was(spark):
    spark.range(1).createOrReplaceTempView("`block 1`")

    def state():
        context = spark.sparkContext
        return dict(spark.conf.getAll), spark.catalog.listTables(), context.getJobTags(), type(spark).active()

    before, stored = state(), held(spark)
    assert len(Program.from_text(CLOSURE).run(facts=path(2), spark=spark)["q"]) == 3
    assert state() == before
    assert held(spark) <= stored
    spark.catalog.dropTempView("block 1")


def test_large_plans_with_checkpoints_on_shared_storage(spark, monkeypatch, tmp_path):
    monkeypatch.setattr(storage, "NARROW_ROWS", 0)
    monkeypatch.setattr(runner, "_MAX_PARTS", 3)
    text = "r(0) . r(X), e(X, Y) -> r(Y) . q(?X) <- r(?X), not e(?X, 3), not e(99, 0) ."
    written = []
    after_each_statement(monkeypatch, lambda: written.extend(tmp_path.glob("*/rdd-*")))
    spark.sparkContext.setCheckpointDir(str(tmp_path))
    try:
        assert verdict(text, facts=path(8), spark=spark) == verdict(text, facts=path(8))
    finally:
        spark.sparkContext.setCheckpointDir(None)
    assert written
    assert not list(tmp_path.glob("*/rdd-*"))


def test_the_loss_of_an_executor_changes_no_answer_and_old_rounds_are_freed(spark, monkeypatch):
    monkeypatch.setattr(runner, "_REMEMBERED_ROWS", 0)
    driver = psutil.Process(spark.sparkContext._gateway.proc.pid)
    children = [child for child in driver.children() if child.status() != psutil.STATUS_ZOMBIE]
    executors = [child for child in children if "CoarseGrainedExecutorBackend" in " ".join(child.cmdline())]
    assert len(executors) == 2
    before, counts = held(spark), []

    def count_and_kill():
        counts.append(held(spark) - before)
        if len(counts) == 8:
            executors[0].kill()

    after_each_statement(monkeypatch, count_and_kill)
    result = Program.from_text(CLOSURE).run(facts=path(60), spark=spark)
    assert result["q"] == [(start, end) for start in range(61) for end in range(start + 1, 61)]
    assert not executors[0].is_running()
    assert max(counts) < 20 < len(counts) < 40


def test_blocking_is_refused(spark):
    with pytest.raises(UnsupportedError, match="cannot block on spark"):
        Program.from_text("n(a) . n(?X) -> e(?X, ?Y), n(?Y) . q(?X) <- e(?X, _) .").run(
            strategy="block", spark=spark
        )

"""Spark computes what the oracle does. WARDLOG_SPARK_SEEDS asks for more programs of each family."""

import logging
import os

import pytest

from tests.helpers.number_checks import check_numbers
from tests.oracle.number_programs import EXPRESSIONS
from tests.runners.engines.spark.helpers import ON_SPARK, verdict

pytestmark = ON_SPARK


@pytest.mark.parametrize("family", EXPRESSIONS)
def test_expressions(spark, family):
    for seed in range(int(os.environ.get("WARDLOG_SPARK_SEEDS", "1"))):
        assert check_numbers(family, seed, spark=spark) != "incomplete"


def test_a_minimum_and_a_sum_in_recursion(spark):
    text = """e(a, b, 0.5) . e(a, c, 0.1) . e(c, b, 0.25) . d(a, 0) . n(a, 1) .
        d(?Y, min(?D + ?W)) :- d(?X, ?D), e(?X, ?Y, ?W) . n(?Y, sum(?N)) :- n(?X, ?N), e(?X, ?Y, _) .
        q(?D * 100, ?N) <- d(b, ?D), n(b, ?N) ."""
    assert verdict(text, spark=spark)[:2] == ("complete", {"q": [(35, 2)]})


def test_an_overflow_neither_wraps_nor_is_logged(spark, monkeypatch):
    logged = []
    monkeypatch.setattr(logging.getLogger("SQLQueryContextLogger"), "callHandlers", logged.append)
    text = "n(1, 4611686018427387904) . n(2, 4611686018427387904) . q(sum(?X)) <- n(_, ?X) ."
    assert verdict(text, spark=spark)[:2] == ("complete", {"q": [(2**63,)]})
    assert logged == []

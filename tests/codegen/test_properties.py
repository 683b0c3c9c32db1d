"""Seeded random programs against the oracle, and against themselves."""

import random

import pytest

from tests.fuzzing import BLOCKED, TREE_MOTIFS, answer_sets, case, check, run
from tests.helpers.marks import NEEDS_SOUFFLE, slow
from tests.oracle.generate import FAMILIES
from tests.oracle.motifs import MOTIFS
from tests.oracle.syntax import renamed, shuffled
from wardlog.codegen.optimise import PASS_NAMES

ON_AUTO = [family for family in (*FAMILIES, *MOTIFS) if family not in TREE_MOTIFS]
"""The others are made for blocking, which has a test of its own."""


@pytest.mark.parametrize("family", ON_AUTO)
def test_a_few_seeds_match_the_oracle(family):
    runs = ((0, "clingo"), (1, "clingo"), (2, "clingo"), (40, "duckdb"))
    assert "complete" in [check(family, seed, engine=engine, max_depth=3) for seed, engine in runs]


@pytest.mark.slow
@pytest.mark.parametrize("family", ON_AUTO)
def test_answers_match_the_oracle(family, engine):
    seeds = {"clingo": range(20), "souffle": range(30, 42), "duckdb": range(40, 46)}[engine]
    statuses = [check(family, seed, engine=engine, max_depth=3) for seed in seeds]
    assert statuses.count("complete") >= len(seeds) / 3


@pytest.mark.parametrize("name", ["duckdb", pytest.param("souffle", marks=[NEEDS_SOUFFLE, pytest.mark.slow])])
@pytest.mark.parametrize("family", ["pivots", slow("datalog"), slow("merge-chains")])
def test_the_paths_for_large_data_match_the_oracle(family, name):
    assert "complete" in [check(family, seed, large=True, engine=name) for seed in range(8)]


@pytest.mark.slow
@pytest.mark.parametrize("family", ["warded", "guarded"])
def test_the_two_bounds_hold(family, engine):
    statuses = {check(family, seed, engine=engine, strategy="skolem", max_depth=2) for seed in range(8)}
    assert {"complete", "incomplete"} <= statuses


@pytest.mark.parametrize("family", BLOCKED)
@pytest.mark.parametrize("seeds", [range(3), slow(range(3, 12))])
def test_blocking_matches_the_oracle_and_the_other_strategies(family, seeds):
    assert "incomplete" not in [check(family, seed, engine="clingo", strategy="block") for seed in seeds]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["duckdb", pytest.param("souffle", marks=NEEDS_SOUFFLE)])
@pytest.mark.parametrize("family", ["warded", "triq", "colours", "heirlooms"])
def test_blocking_on_the_other_engines(family, name):
    assert "incomplete" not in [check(family, seed, engine=name, strategy="block") for seed in (40, 41)]


@pytest.mark.parametrize("disabled", ["all", *map(slow, PASS_NAMES)])
def test_no_optimisation_changes_an_answer(disabled):
    statuses = [
        check(family, seed, engine="clingo", max_depth=2, disable=disabled)
        for family, count in (("datalog", 8), ("warded", 3), ("arbitrary", 2))
        for seed in range(count)
    ]
    assert statuses.count("complete") >= len(statuses) / 3


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("change", [shuffled, renamed])
def test_order_and_names_change_nothing(family, change):
    for seed in range(6):
        program, _ = case(family, seed)
        first, second = (
            run(p, engine="clingo", max_depth=2) for p in (program, change(program, random.Random(seed)))
        )
        assert (first and (first.status, answer_sets(first))) == (
            second and (second.status, answer_sets(second))
        )


@pytest.mark.slow
@pytest.mark.parametrize("family", ["arbitrary", "keys"])
def test_nulls_are_named_alike_on_every_engine(family, engine):
    for seed in range(4):
        program, _ = case(family, seed)
        first, second = (run(program, engine=name, nulls=True, max_depth=1) for name in ("clingo", engine))
        assert (first and (first.status, first.answers)) == (second and (second.status, second.answers))

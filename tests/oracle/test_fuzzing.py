"""The comparison with the oracle can fail, even where the oracle's own verdict is "unknown"."""

from dataclasses import replace

import pytest

from tests.fuzzing import case, judged, run


@pytest.fixture(scope="module")
def undecided():
    """A seed whose chase does not settle, its result, and a query with a sure row."""
    for seed in range(500):
        program, truth = case("arbitrary", seed)
        queries = [query for query, rows in truth.sure.items() if any(rows)]
        if (truth.status, truth.certainty) == ("consistent", "unknown") and queries:
            result = run(program, engine="clingo", strategy="skolem", max_depth=2)
            if result[queries[0]]:
                assert judged("arbitrary", seed, result, 2) == (None, True)
                return seed, result, queries[0]
    return pytest.fail("the oracle decides every generated program")


def test_an_invented_row_is_found(undecided):
    seed, result, query = undecided
    rows = [*result[query], ("invented",) * len(result[query][0])]
    problem, _ = judged("arbitrary", seed, replace(result, answers={**result.answers, query: rows}), 2)
    assert "invented" in problem


@pytest.mark.parametrize("status", ["complete", "incomplete"])
def test_a_lost_row_is_found(undecided, status):
    seed, result, query = undecided
    lacking = replace(result, status=status, answers={**result.answers, query: []}, possible={})
    assert "lacks the sure rows" in judged("arbitrary", seed, lacking, 2)[0]


def test_an_invented_inconsistency_is_found(undecided):
    seed, result, _ = undecided
    problem, _ = judged("arbitrary", seed, replace(result, status="inconsistent", answers={}), 2)
    assert "nothing can be broken" in problem

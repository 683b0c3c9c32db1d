"""Every case of this folder, on every engine."""

import pytest

from tests.cases import CASES, expected_rows
from tests.helpers.marks import slow
from wardlog import Program, UnsupportedError, WardlogError

each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])


@each_case
def test_case(case, engine):
    if "error" in case:
        with pytest.raises(WardlogError, match=case["error"]):
            Program.from_text(case["program"]).run(engine=engine)
        return
    result = Program.from_text(case["program"]).run(engine=engine, max_depth=12)
    assert result.status in (case.get("status", "complete"), case.get("may_be_incomplete") and "incomplete")
    assert {query: set(rows) for query, rows in result.answers.items()} == expected_rows(case)


@pytest.mark.parametrize("case", [c for c in CASES if "answers" in c], ids=lambda case: case["name"])
@pytest.mark.parametrize("depth", [0, slow(2)])
def test_a_shallow_guard_is_never_wrong(case, depth):
    result = Program.from_text(case["program"]).run(engine="clingo", strategy="skolem", max_depth=depth)
    for query, rows in expected_rows(case).items():
        assert set(result[query]) <= rows
        assert set(result[query]) == rows or (result.status == "incomplete" and query in result.possible)


@pytest.mark.slow
@pytest.mark.parametrize("case", [c for c in CASES if "answers" in c], ids=lambda case: case["name"])
def test_blocking_is_right_or_refuses(case):
    try:
        result = Program.from_text(case["program"]).run(engine="clingo", strategy="block")
    except UnsupportedError as refusal:
        assert refusal.diagnostics[0].code == "unsupported-block"
        return
    assert {query: set(rows) for query, rows in result.answers.items()} == expected_rows(case)

"""The oracle for numbers gives the known answers, and the comparison with it can fail."""

import tomllib
from decimal import Decimal

import pytest

from tests.cases import expected_rows
from tests.helpers.number_checks import Disagreement, check_export, check_text
from tests.helpers.paths import ROOT
from tests.oracle.number_model import Meaning, meaning

CASES = tomllib.loads((ROOT / "tests/cases/numbers.toml").read_text(encoding="utf-8"))["case"]


@pytest.mark.parametrize("case", [case for case in CASES if "answers" in case], ids=lambda case: case["name"])
def test_known_answers(case):
    status = "endless" if case.get("status") == "incomplete" else "complete"
    assert meaning(case["program"]) == (status, expected_rows(case))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("mod(-7, 2)", 1),
        ("mod(7, -2)", -1),
        ("round(-2.5)", -3),
        ("round(1250, -2)", 1300),
        ("1 / 3 * 3", 1),
        ("20 / 3", Decimal("6." + "6" * 32 + "7")),
        ("substr(abc, 0, 2)", "a"),
        ("concat(1.50, <urn:a>)", "1.5urn:a"),
        ('"7" + 1', None),
        ("least(a, 1)", None),
    ],
)
def test_values(expression, value):
    assert meaning(f"p(a) . q({expression}) <- p(a) .").answers["q"] == ({(value,)} - {(None,)})


def test_a_negative_term_has_no_meaning():
    assert meaning("v(a, 6) . v(a, sum(-3)) :- v(a, ?D), ?D > 5 . @output v .").status == "error"


@pytest.mark.parametrize(("rows", "complaint"), [({(1,)}, "wrong rows"), ({(2,), (3,)}, "lacks")])
def test_a_difference_is_found(rows, complaint):
    text, truth = "p(1) . q(?X + 1) <- p(?X) .", Meaning("complete", {"q": rows})
    with pytest.raises(Disagreement, match=complaint):
        check_text(text, truth, engine="duckdb")
    with pytest.raises(Disagreement, match=complaint):
        check_export(text, truth, "sql")

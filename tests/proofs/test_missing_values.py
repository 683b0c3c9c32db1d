import json

import pytest

from wardlog import Program

RULES = """\
same(A, B) :- user(A, E, _), user(B, E, _), A != B .
old(A) :- user(A, _, N), N > 30 .
large(A) :- user(A, _, N), N * 2 > 30 .
clean(A) :- user(A, E, _), not banned(E) .
mail(A, E) :- user(A, E, _) .
next(A, N + 1) :- user(A, _, N) .
total(sum(N)) :- user(_, _, N) .
"""
FACTS = {"user": [("a", None, None), ("b", None, 40), ("c", "x", 20)], "banned": [(None,), ("x",)]}


def explain(fact):
    return Program.from_text(RULES).explain(fact, facts=FACTS, missing="null")


def test_a_proof_leaves_out_the_tests_that_a_value_is_there():
    assert [step.text for step in explain("old(b)").steps] == ["user(b, missing, 40)", "40 > 30", "old(b)"]
    assert explain("clean(a)").steps[1].text == "not banned(missing)"


def test_none_is_a_missing_value():
    explanation = explain(("mail", ("a", None)))
    last, as_json = explanation.steps[-1], json.loads(explanation.to_json())["steps"][-1]
    assert (last.text, last.values) == ("mail(a, missing)", ("a", None))
    assert as_json["bindings"] == last.bindings == {"?A": "a", "?E": None}


@pytest.mark.parametrize(
    ("fact", "said"),
    [
        ("same(a, b)", "?E is missing"),
        ("old(a)", "?N is missing"),
        ("large(a)", "?N is missing"),
        ("clean(c)", "not banned(x) fails, since banned(x) holds"),
        ("next(a, 1)", "missing + 1 is missing, not 1"),
        ("total(1)", "the sum is 60, not 1"),
        (
            "mail(a, missing)",
            'user(a, missing, missing) is in the data, but missing is a missing value while "missing" is text',
        ),
    ],
)
def test_why_not(fact, said):
    assert said in [f"{step.text} {step.note}" for step in explain(fact).why_not]


def test_a_negation_says_that_a_missing_value_matches_no_row():
    said = "not banned(missing)   holds, since a missing value matches no row"
    assert said in str(explain("clean(a)"))
    program = Program.from_text("k(X) :- user(X, E, _), not banned(E), not user(X, _, _) .")
    assert said in str(program.explain("k(a)", facts=FACTS, missing="null"))

from decimal import Decimal

import pytest

from wardlog import IRI, DataError, Program, ProgramError, UnsupportedError

ITEMS = "item(a, x, 2) . item(a, y, 2) . item(a, z, 0.5) . item(b, x, 10) . "


def answers(text, **options):
    result = Program.from_text(text).run(**options)
    assert result.status == "complete"
    return result["q"]


def code_of(text, error=ProgramError):
    with pytest.raises(error) as caught:
        Program.from_text(text).run()
    return caught.value.diagnostics[0].code


def test_each_function():
    cases = {
        "1 + 2 * 3": 7,
        "(1 + 2) * 3": 9,
        "10 - 3 - 2": 5,
        "7 -2": 5,
        "-(2 * 3)": -6,
        "0.1 + 0.2": Decimal("0.3"),
        "4294967296 * 4294967296 * 4294967296": 2**96,
        "6 / 3": 2,
        "1 / 1024": Decimal("0.0009765625"),
        "1 / 3": Decimal("0." + "3" * 34),
        "mod(-7, 3)": 2,
        "abs(-2.5)": Decimal("2.5"),
        "floor(-2.5)": -3,
        "ceil(2.1)": 3,
        "round(2.5)": 3,
        "round(1.005, 2)": Decimal("1.01"),
        "round(1250, -2)": 1300,
        'number("007")': 7,
        "str(7)": "7",
        'iri(concat("urn:", "x"))': IRI("urn:x"),
        'strlen("café")': 4,
        'substr("wardlog", 5)': "log",
        'substr("wardlog", 1, 4)': "ward",
        'upper(trim(" a "))': "A",
        'lower("A")': "a",
        'replace("a.b", ".", "\\"")': 'a"b',
        'before("a@b", "@")': "a",
        'after("a@b", "@")': "b",
        'position("abc", "c")': 3,
        '"1.50"^^<http://www.w3.org/2001/XMLSchema#double> * 2': 3,
    }
    text = " ".join(f"q({number}, {expression}) ." for number, expression in enumerate(cases))
    assert answers(text + " @output q .") == list(enumerate(cases.values()))


def test_an_undefined_value_is_no_match():
    assert answers("n(0) . n(4) . n(x) . q(?N, ?Y) <- n(?N), ?Y = 8 / ?N .") == [(4, 2)]


def test_values_are_computed_alike_on_every_engine(engine):
    text = (
        ITEMS
        + "q(?K, ?W) <- item(?K, _, ?P), ?V = ?P * 2, ?W = ?V + 1, ?W > ?P + 2, not item(?K, x, ?V / 2 * 9) ."
    )
    assert answers(text, engine=engine) == [("a", 5), ("b", 21)]


def test_aggregates(engine):
    text = (
        ITEMS
        + "q(?K, sum(?P), count(), count(?P), min(?P), max(?N), round(avg(?P), 1)) <- item(?K, ?N, ?P) ."
    )
    half = Decimal("0.5")
    assert answers(text, engine=engine) == [
        ("a", 4 + half, 3, 2, half, "z", 1 + half),
        ("b", 10, 1, 1, 10, "x", 10),
    ]


def test_a_sum_takes_equal_values_of_different_matches():
    assert answers(ITEMS + "q(sum(?P * 2)) <- item(a, _, ?P) .") == [(9,)]


def test_aggregates_of_nothing():
    assert answers(ITEMS + "q(count(), sum(?P)) <- item(c, _, ?P) .") == [(0, 0)]
    assert answers(ITEMS + "q(min(?P)) <- item(c, _, ?P) .") == []


def test_aggregates_stack_and_follow_recursion():
    text = """
        e(a, b) . e(b, c) . e(c, d) .
        t(X, Y) :- e(X, Y) . t(X, Z) :- t(X, Y), e(Y, Z) .
        reach(X, count(Y)) :- t(X, Y) . most(max(N)) :- reach(_, N) .
        q(X) <- reach(X, N), most(N) ."""
    assert answers(text) == [("a",)]


def test_a_recursive_rule_may_compute_from_outside_its_recursion():
    text = "at(a) . e(a, b, 2) . e(b, c, 9) . at(Y) :- at(X), e(X, Y, W), W * 2 < 10 . q(X) <- at(X) ."
    assert answers(text) == [("a",), ("b",)]


def test_a_count_may_pass_over_nulls_that_it_does_not_count():
    assert answers("p(a) . p(b) . p(?X) -> r(?X, ?Y), p(?Y) . c(a) . q(count(?X)) <- c(?X), r(?X, ?Y) .") == [
        (1,)
    ]


def test_a_constraint_sees_computed_values():
    result = Program.from_text(ITEMS + "item(?K, _, ?P), ?P * 2 > 10 -> false .").run()
    assert result.status == "inconsistent"
    assert result.violations[0].values == {"?K": "b", "?P": 10}


def test_no_aggregate_of_an_incomplete_relation_is_shown():
    text = """
        c(a) . c(b) . node(a) . node(?X) -> next(?X, ?Y) . next(?X, ?Y) -> node(?Y), inner(?X) .
        node(?X), not inner(?X), c(?C) -> odd(?C) .
        q(count(?C)) <- odd(?C) . fine(?C) <- c(?C) ."""
    result = Program.from_text(text).run(strategy="skolem", max_depth=2)
    assert (result.status, result["q"], result["fine"]) == ("incomplete", [], [("a",), ("b",)])
    assert result.possible == {"q": None}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("q(?Y) <- n(?X), ?Y = ?Z + 1 .", "unsafe-variable"),
        ("q(?Y) <- n(?X), ?Y = ?Z + 1, ?Z = ?Y + 1 .", "unsafe-variable"),
        ("q(sum(count(?X))) <- n(?X) .", "unsafe-variable"),
        ("q(?N) <- n(?X), ?N = count(?X) + 1 .", "bad-call"),
        ("q(strlen(?X, ?X)) <- n(?X) .", "bad-call"),
        ("q(f(?X)) <- n(?X) .", "unknown-function"),
        ("q(N-1) <- n(N) .", "syntax"),
        ("q(" + "abs(" * 5000 + "1" + ")" * 5000 + ") .", "too-large"),
    ],
    ids=range(8),
)
def test_what_has_no_meaning_is_an_error(text, code):
    assert code_of(text) == code


def test_nulls_are_not_aggregated():
    assert (
        code_of("p(?X) -> r(?X, ?Y) . q(count(?Y)) <- r(?X, ?Y) .", UnsupportedError)
        == "unsupported-aggregate"
    )


def test_an_aggregate_does_not_skip_a_value_in_silence():
    assert code_of("n(1) . n(x) . q(sum(?X)) <- n(?X) .", DataError) == "bad-aggregate"
    assert code_of("n(1) . n(x) . q(max(?X)) <- n(?X) .", DataError) == "bad-aggregate"

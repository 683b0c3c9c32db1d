"""Proofs and drawings of programs with arithmetic and aggregates in a recursion."""

import json
import re

import pytest

from tests.proofs.number_checker import NumberChecker
from wardlog import DataError, Program, ProgramError

ROADS = """\
road(a, b, 5) . road(b, c, 3) . road(a, c, 10) . road(c, d, 0) . road(d, c, 0) . dist(a, 0) .
dist(?Y, min(?D + ?W)) :- dist(?X, ?D), road(?X, ?Y, ?W) .
"""
CONTROL = """\
owns(a, b, 60) . owns(a, c, 30) . owns(b, c, 30) . owns(c, d, 70) . owns(d, c, 20) . controls(a, a) .
total(?X, ?Z, sum(?S)) :- controls(?X, ?Y), owns(?Y, ?Z, ?S) .
controls(?X, ?Z) :- total(?X, ?Z, ?T), ?T > 50 .
"""
AGENTS = """\
on(a) . e(a, b, 2) . e(b, c, 2) .
v(?Y, sum(?W)) :- on(?X), e(?X, ?Y, ?W) .
v(?X, ?D), ?D > 1 -> agent(?X, ?A), acts(?A) .
agent(?X, ?A), acts(?A) -> on(?X) .
"""
COUNTER = "n(0) . n(?N + 1) :- n(?N) .\n"


def load(text):
    return Program.from_text(text, name="p.wlog")


def proved(text, fact, **options):
    explanation = load(text).explain(fact, **options)
    assert explanation.status == ("proved" if fact else "inconsistent") and explanation.steps, (
        explanation.reason
    )
    shown = str(explanation) + explanation.to_json() + explanation.to_dot()
    assert "#" not in re.sub('"#[0-9a-f]{6}"|XMLSchema#', "", shown)
    return explanation


def checked(text, fact=None, **options):
    explanation = proved(text, fact, **options)
    NumberChecker(text).check(explanation.to_json())
    return explanation


def texts(explanation, *kinds):
    return [step.text for step in explanation.steps if step.kind in kinds]


def test_a_minimum_shows_its_path_past_a_cycle_of_no_weight():
    assert texts(checked(ROADS, "dist(d, _)"), "rule", "bound") == ["dist(b, 5)", "dist(c, 8)", "dist(d, 8)"]


@pytest.mark.parametrize(
    ("text", "fact"),
    [(ROADS, "dist(c, 10)"), (ROADS + "dist(b, 7) .", "dist(b, 7)"), (CONTROL, "total(a, c, 60)")],
)
def test_a_passing_value_is_false(text, fact):
    assert load(text).explain(fact).status == "false"


def test_the_compilers_predicates_cannot_be_asked_about():
    with pytest.raises(ProgramError, match="nothing is named"):
        load(ROADS).explain(("dist#passing", ("c", 10)))


def test_a_minimum_that_is_reached_through_passing_values():
    text = "v(a, 4) .\nhalf(?X, floor(?D / 2)) :- v(?X, ?D) .\nv(?X, min(?D)) :- half(?X, ?D) ."
    explanation = checked(text, "v(a, 0)")
    assert texts(explanation, "bound")[:3] == ["v(a, at most 4)", "half(a, at most 2)", "v(a, at most 2)"]
    assert texts(explanation, "fact", "rule") == ["v(a, 0)"]


def test_control_rests_on_the_shares_before_it():
    explanation = checked(CONTROL, "controls(a, c)")
    assert texts(explanation, "bound") == ["total(a, b, at least 60)", "total(a, c, at least 60)"]
    assert "owns(d, c, 20)" not in texts(explanation, "fact")
    whole = checked(CONTROL, "total(a, c, 80)").steps
    assert sorted(whole[premise].values[2] for premise in whole[-1].premises) == [20, 30, 30]


def test_the_checker_rejects_a_passing_value_and_a_term_counted_twice():
    proof = json.loads(proved(CONTROL, "controls(a, c)").to_json())
    bound = [step for step in proof["steps"] if step["kind"] == "bound"][-1]
    for change in (
        {"kind": "total", "bounds": {}},
        {"premises": bound["premises"] * 2, "values": ["a", "c", 120]},
    ):
        steps = [step | change if step is bound else step for step in proof["steps"]]
        with pytest.raises(AssertionError):
            NumberChecker(CONTROL).check(json.dumps({"steps": steps}))


def test_given_terms_have_their_places(tmp_path):
    (tmp_path / "cost.csv").write_text("hub,1\nhub,2\n")
    text = "uses(wheel, hub, 4) .\ncost(?P, sum(?N * ?C)) :- uses(?P, ?S, ?N), cost(?S, ?C) ."
    explanation = proved(text, "cost(wheel, 12)", data=tmp_path)
    given = [(s.text, s.line) for s in explanation.steps if s.file.endswith(".csv")]
    assert given == [("1 towards cost(hub, _)", 1), ("2 towards cost(hub, _)", 2)]
    assert not texts(explanation, "comparison", "bound")


def test_a_given_term_with_an_expression():
    explanation = checked(AGENTS + "v(b, 1 + 2) .", "v(b, 5)")
    assert {step.line for step in explanation.steps if step.kind == "contribution"} == {2, 5}


def test_the_latest_date():
    text = """task(a, b, 3) . start(a, "2024-02-27") .
        start(?Y, max(days_after(?D, ?N))) :- start(?X, ?D), task(?X, ?Y, ?N) ."""
    shown = texts(proved(text, "start(b, _)"), "computation", "comparison")
    assert shown == ['days_after("2024-02-27", 3) = "2024-03-01"']


def test_an_outdone_fact_can_be_negated():
    checked(ROADS + "dist(b, 7) .\nq(?X) <- road(?X, _, _), not dist(?X, 7) .", "q(b)")


def test_a_sum_leaves_out_what_a_negation_bars():
    text = AGENTS + "e(a, z, 1) . e(b, z, 4) . shut(?X) :- e(?X, c, _) .\n"
    text += "v(?Y, sum(?W * 10)) :- on(?X), e(?X, ?Y, ?W), not shut(?X) .\n"
    checked(text + "acts(?A) -> boss(?A, ?B), acts(?B) .", "v(z, 15)")


def test_a_rule_that_invents_shows_the_value_that_it_tested():
    step = checked(AGENTS, "agent(c, _)").steps[-1]
    assert (step.line, step.bindings["?D"], len(step.invented)) == (3, 2, 1)


@pytest.mark.parametrize("engine", ["auto", "clingo", "duckdb"])
@pytest.mark.parametrize(
    ("text", "values"),
    [
        (ROADS + "dist(?X, ?D), road(?X, c, 0), ?D / 3 > 2 -> false .", {"?X": "d", "?D": 8}),
        (CONTROL + "total(?X, ?Y, ?T), ?T > 75 -> false .", {"?X": "a", "?Y": "c", "?T": 80}),
        (AGENTS + "agent(c, ?A), v(c, ?D), ?D * 2 > 3 -> false .", {"?A": None, "?D": 2}),
        (COUNTER + "n(?N), ?N * ?N = 49 -> false .", {"?N": 7}),
    ],
)
def test_inconsistencies(text, values, engine):
    checked(text, engine=engine, max_steps=100)
    assert load(text).run(engine=engine, max_steps=100).violations[0].values == values


@pytest.mark.parametrize("fact", ["controls(a, b)", None])
def test_a_negative_term_is_the_error_of_a_run(fact):
    program = load(CONTROL + "owns(b, d, -1) . @output controls .")
    with pytest.raises(DataError) as of_run:
        program.run()
    with pytest.raises(DataError) as of_explain:
        program.explain(fact)
    assert str(of_explain.value) == str(of_run.value)


def test_an_endless_recursion():
    assert len(texts(checked(COUNTER, "n(20)", max_steps=50), "rule")) == 20
    explanation = load(COUNTER).explain("n(-1)", max_steps=50, effort=20_000)
    assert explanation.status == "unknown" and "#" not in explanation.reason


def test_an_endless_recursion_does_not_starve_the_nulls():
    text = (
        "p(a) . p(?X) -> f(?X, ?Y), p(?Y) .\nq(?N) <- n(?N), ?N > 5, f(a, ?X), f(?X, ?Y), f(?Y, ?Z), p(?Z) ."
    )
    checked(COUNTER + text, "q(_)", max_steps=50)


def test_too_little_effort_is_unexplained():
    explanation = load(ROADS).explain("dist(d, 8)", effort=5)
    assert explanation.status == "unexplained" and "dist(d, 8)" in explanation.reason


@pytest.mark.parametrize("depth", [2_000, pytest.param(100_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "rule",
    [
        "v(?X + 1, ?D + 1) :- v(?X, ?D), e(?X, _) .",
        "v(?Y, min(?D + 1)) :- v(?X, ?D), e(?X, ?Y) .",
        "v(?Y, sum(?D + 1)) :- v(?X, ?D), e(?X, ?Y) .",
    ],
)
def test_deep_proofs(rule, depth):
    edges = {"e": [(n, n + 1) for n in range(depth)]}
    explanation = load(f"v(0, 0) . {rule}").explain(("v", (depth, depth)), facts=edges)
    assert len(explanation.steps) > depth and str(explanation)


def test_an_aggregate_over_a_counter_takes_linear_effort():
    text = "n(0) . n(?N + 1) :- n(?N), ?N < 2000 . all(count()) <- n(_) ."
    proved(text, "all(2001)", effort=50_000)


def test_an_average_reads_as_one():
    text = "p(a, 1) . p(a, 4) .\nq(?K, avg(?N) * 2, count()) <- p(?K, ?N) ."
    expected = ["the avg and count over 2 matches: 2.5 and 2", "2.5 * 2 = 5"]
    assert texts(checked(text, "q(a, 5, 2)"), "computation") == expected


def test_functions_and_tests_read_as_written():
    text = """p(abc, "2024-01-01") .
        q(least(2, days_between(?D, days_after(?D, 3)))) <- p(?X, ?D), upper(?X) contains "B", not ?X matches "^b" ."""
    assert sorted(texts(proved(text, "q(2)"), "computation", "comparison")) == [
        'least(2, days_between("2024-01-01", days_after("2024-01-01", 3))) = 2',
        'not abc matches "^b"',
        'upper(abc) contains "B"',
    ]


def test_a_recursion_is_drawn_in_the_users_predicates():
    source = load(AGENTS).check().to_dot("predicates")
    names = dict(re.findall(r"(p\d+) \[.*?(\w+)/\d", source))
    edges = {(names[a], names[b]): rest for a, b, rest in re.findall(r"(p\d+) -> (p\d+)(.*)", source)}
    assert set(edges) == {
        ("on", "v"), ("e", "v"), ("v", "agent"), ("v", "acts"), ("agent", "on"), ("acts", "on")
    }  # fmt: skip
    assert "aggregat" in edges["on", "v"] and "invent" in edges["v", "agent"]
    assert source.count("subgraph") == 1
    assert load(AGENTS).check().to_dot("nulls").count("invents") == 1

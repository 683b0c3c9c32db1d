import json
from pathlib import Path

import pytest

from tests.oracle.syntax import parse
from tests.proofs.proof_checker import Checker
from wardlog import IRI, LimitError, Program, ProgramError, UsageError

FAMILY = """\
person(ann) . born(ann, 1990) . ward(bob, court) .
person(?X) -> parent(?X, ?P), person(?P) .
born(?X, ?Y), ?Y < 2008, not ward(?X, _), not minor(?X) -> adult(?X) .
ward(?X, ?Y) -> minor(?X) .
q(?X) <- parent(?X, ?Y), parent(?Y, ?Z), adult(?X) .
"""
KEY = "f(?X, ?Y), f(?X, ?Z) -> ?Y = ?Z .\n"
TRIP = """\
start(?X) -> at(?T, ?X) .
at(?T, ?X), road(?X, ?Y) -> leg(?T, ?U), at(?U, ?Y) .
before(?X) <- at(?T, ?X), leg(?T, ?U), at(?U, ?Y), goal(?Y) .
"""


def explain(text, fact=None, name="p.wlog", **options):
    return Program.from_text(text, name=name).explain(fact, **options)


def checked(text, fact=None, **options):
    explanation = explain(text, fact, **options)
    assert explanation.status == ("proved" if fact else "inconsistent") and explanation.steps, (
        explanation.reason
    )
    checker = Checker(explanation.to_json(), {"p.wlog": text})
    assert (checker.check() is None) == (fact is None)
    if checker.tests and "_)" not in text:
        checker.confirm_tests(parse(text), depth=5)
    return explanation


def texts(explanation, *kinds):
    return [step.text for step in explanation.steps if step.kind in kinds]


def lines(template, count):
    return "".join(template.format(i, i + 1) + "\n" for i in range(count))


def test_a_proof_reads_as_a_tree(engine):
    assert str(checked(FAMILY, "q(ann)", engine=engine)).split("\n") == [
        "q(ann)   by p.wlog:5",
        "│    q(?X) <- parent(?X, ?Y), parent(?Y, ?Z), adult(?X) .",
        "├─ parent(ann, _:null1)   by p.wlog:2, which invents _:null1",
        "│  │    person(?X) -> parent(?X, ?P), person(?P) .",
        "│  └─ person(ann)   p.wlog:1",
        "├─ parent(_:null1, _:null2)   by p.wlog:2, which invents _:null2",
        "│  │    person(?X) -> parent(?X, ?P), person(?P) .",
        "│  └─ person(_:null1)   by p.wlog:2, which invents _:null1",
        "│     │    person(?X) -> parent(?X, ?P), person(?P) .",
        "│     └─ person(ann)   p.wlog:1",
        "└─ adult(ann)   by p.wlog:3",
        "   │    born(?X, ?Y), ?Y < 2008, not ward(?X, _), not minor(?X) -> adult(?X) .",
        "   ├─ born(ann, 1990)   p.wlog:1",
        "   ├─ not ward(ann, _)   does not follow",
        "   ├─ not minor(ann)   does not follow",
        "   └─ 1990 < 2008",
    ]


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        ("fact", "line", 2),
        ("fact", "values", ["bob"]),
        ("rule", "values", ["ann", "bob"]),
        ("rule", "line", 4),
        ("rule", "premises", []),
        ("rule", "bindings", {"?X": "ann", "?P": "ann"}),
        ("absence", "values", ["bob", None]),
        ("comparison", "values", [2010, 2008]),
    ],
)
def test_the_checker_rejects_a_forged_step(kind, field, value):
    proof = json.loads(explain(FAMILY, "q(ann)").to_json())
    next(step for step in proof["steps"] if step["kind"] == kind)[field] = value
    with pytest.raises(AssertionError):
        Checker(json.dumps(proof), {"p.wlog": FAMILY}).check()


def test_the_checker_rejects_a_false_absence():
    text = "u(a) .\nu(?X), not v(?X) -> w(?X) .\n"
    checker = Checker(explain(text, "w(a)").to_json(), {"p.wlog": text})
    checker.check()
    assert checker.confirm_tests(parse(text)) == 1
    with pytest.raises(AssertionError):
        checker.confirm_tests(parse(text + "u(?X) -> v(?X) ."))


def test_a_proof_is_shared_and_not_copied():
    text = "a0(x) . b0(x) .\n" + lines("a{0}(?X), b{0}(?X) -> a{1}(?X), b{1}(?X) .", 60)
    explanation = checked(text, "a60(x)")
    assert len(explanation.steps) == 121
    assert len(str(explanation).split("\n")) < 600


@pytest.mark.slow
def test_a_deep_proof_needs_no_recursion_and_no_wide_margin():
    text = "reach(v0) .\nreach(?X), road(?X, ?Y) -> reach(?Y) .\n" + lines("road(v{}, v{}) .", 5000)
    explanation = checked(text, "reach(v5000)")
    assert len(explanation.steps) == 10_001
    assert max(map(len, str(explanation).split("\n"))) < 100
    assert explanation.to_dot().count(" -> s") == 10_000


def test_the_null_lies_as_deep_as_the_data_is_long():
    text = TRIP + "start(v0) . goal(v300) . road(v300, v0) .\n" + lines("road(v{}, v{}) .", 300)
    assert len({null for step in checked(text, "before(v299)").steps for null in step.invented}) == 301


def test_a_chase_that_doubles_at_each_level_does_not_hide_a_deep_null():
    roads = lines("road(v{0}, l{0}) . road(v{0}, r{0}) . road(l{0}, v{1}) . road(r{0}, v{1}) .", 60)
    checked(TRIP + "start(v0) . goal(v60) . road(v60, v0) .\n" + roads, "before(r59)", effort=50_000)


@pytest.mark.parametrize(
    "closure",
    [
        "e(?X, ?Y) -> p(?X, t, ?Y) .\np(?X, t, ?Y), p(?Y, t, ?Z) -> p(?X, t, ?Z) .",
        "e(?X, ?Y) -> p(?X, t, ?Y) .\nk(t) .\nk(?P), p(?Y, ?P, ?Z), p(?X, ?P, ?Y) -> p(?X, ?P, ?Z) .",
    ],
)
def test_transitivity_is_searched_one_link_at_a_time(closure):
    checked(closure + "\n" + lines("e(v{}, v{}) .", 150), "p(v0, t, v150)", effort=10_000)


def test_independent_parts_of_a_body_are_not_multiplied():
    body = ", ".join(f"e(?X, ?Y{i}), u(?Y{i})" for i in range(12))
    checked(f"q(?X) <- {body} .\n" + lines("e(a, v{0}) . u(v{0}) .", 20), "q(a)", effort=20_000)


@pytest.mark.parametrize(
    "endless", ["", "r(?X, ?N) -> s(?N, ?M) .\ns(?N, ?M) -> s(?M, ?K) .\ns(?N, ?N) -> bad(?N) .\n"]
)
def test_negation_on_nulls_picks_the_null_that_passes(endless):
    text = lines("u(v{}) .", 200) + lines("marked(v{}) .", 199) + endless
    text += "u(?X) -> r(?X, ?N) .\nr(?X, ?N), marked(?X) -> bad(?N) .\nq() <- r(?X, ?N), not bad(?N) .\n"
    assert texts(checked(text, "q", max_depth=4), "fact", "absence") == ["u(v199)", "not bad(_:null1)"]


def test_a_short_way_that_negation_blocks_is_not_shown():
    text = "e(a, x) . e(x, z) . e(a, b) . e(b, c) . e(c, z) . at(a) . fire(x) .\nfire(?X) -> shut(?X) .\n"
    text += "at(?X), e(?X, ?Y), not shut(?Y) -> at(?Y) .\n"
    assert texts(checked(text, "at(z)"), "absence") == ["not shut(b)", "not shut(c)", "not shut(z)"]


def test_inequality_sees_one_null_for_each_match():
    text = "e(a, b) . e(a, c) .\ne(?X, ?Y) -> r(?X, ?N) .\nq(?X) <- r(?X, ?N), r(?X, ?M), ?N != ?M .\n"
    assert texts(checked(text, "q(a)"), "fact", "comparison") == ["e(a, b)", "e(a, c)", "_:null1 != _:null2"]


def test_an_inequality_that_a_merge_undoes_is_not_shown():
    text = KEY + "u(a) . u(c) . f(a, b) .\nu(?X) -> f(?X, ?N), s(?N) .\nq() <- s(?N), ?N != b .\n"
    assert texts(checked(text, "q()"), "fact") == ["u(c)"]


def test_merges_are_steps():
    text = KEY + "u(a) . f(a, b) .\nu(?X) -> f(?X, ?Y), rich(?Y) .\n"
    explanation = checked(text, "rich(b)")
    assert (explanation.steps[-1].kind, len(texts(explanation, "equality"))) == ("merge", 1)


def test_each_merge_allows_the_next():
    text = (
        KEY + "at(v0, v0) .\nat(?X, ?N), f(?X, ?Y) -> f(?N, ?M), at(?Y, ?M) .\n" + lines("f(v{}, v{}) .", 8)
    )
    assert len(texts(checked(text, "at(v8, v8)"), "merge")) >= 8


@pytest.mark.parametrize(
    ("text", "conclusion"),
    [
        ("u(a) .\nu(?X) -> r(?X, ?N), u(?N) .\nr(?X, ?Y), r(?Y, ?Z), not v(?X) -> false .", "false"),
        (KEY + "f(a, b) . f(a, c) .", "false: b and c are different values"),
        (
            KEY + "u(a) . f(a, b) . g(c) .\nu(?X) -> f(?X, ?N), s(?N) .\ns(?N), g(?Z) -> ?N = ?Z .",
            "false: b and c are different values",
        ),
        (
            KEY + "f(a, b) . g(c) . u(a) .\nw(?X) -> v(?X) .\nu(?X), not v(?X) -> f(?X, ?N), s(?N) .\n"
            "s(?N), g(?Z) -> ?N = ?Z .",
            "false: b and c are different values",
        ),
        (KEY + "u(a) . f(a, b) . t(b) .\nu(?X) -> f(?X, ?N), s(?N) .\ns(?X), t(?X) -> false .", "false"),
    ],
)
def test_an_inconsistency_has_a_proof(text, conclusion):
    assert checked(text).steps[-1].text.replace("c and b", "b and c") == conclusion


def test_computed_values_are_steps():
    text = """\
        item(a, 2, 3) . item(a, 5, 1) . item(b, 7, 7) .
        cost(K, N * (P + 1)) :- item(K, N, P) .
        span(K, min(C), max(N)) :- cost(K, C), item(K, N, _) .
        label(concat("{", upper(K), "}")) :- span(K, 8, _) .
    """
    explanation = explain(text, 'label("{A}")')
    assert sorted(texts(explanation, "computation")) == [
        "2 * (3 + 1) = 8",
        "5 * (1 + 1) = 10",
        'concat("{", upper(a), "}") = "{A}"',
        "the min and max over 4 matches: 8 and 5",
    ]
    (aggregate,) = (step for step in explanation.steps if "matches" in step.text)
    group = {explanation.steps[premise].text for premise in aggregate.premises}
    assert (group, aggregate.line) == ({"cost(a, 8)", "cost(a, 10)", "item(a, 2, 3)", "item(a, 5, 1)"}, 3)
    assert texts(explain("p(a) . n(count()) :- p(X), X != a .", "n(0)"), "computation") == [
        "the count over 0 matches: 0"
    ]


def test_facts_have_their_places(tmp_path):
    (tmp_path / "a.csv").write_text('name\n"two\nlines"\n\nx\n')
    (tmp_path / "g.nt").write_text('<urn:s> <urn:p> "x" .\n')
    text = "@input a(header=true) .\n\nb(y) . b(x) .\nq(?X) <- a(?X), b(?X), c(?X), triple(_, _, ?X) ."
    steps = explain(text, "q(x)", data=tmp_path, facts={"c": ["x"]}).steps
    places = [(step.file and Path(step.file).name, step.line) for step in steps]
    assert places == [("a.csv", 5), ("p.wlog", 3), (None, None), ("g.nt", None), ("p.wlog", 4)]
    assert len(explain("", "triple(_, _, x)", data=tmp_path / "g.nt").steps) == 1


def test_other_tools_rules_are_quoted_as_written(tmp_path):
    dlgp = "@prefix : <http://x/>\n:p(:a).\n:r(X, Y) :- % why\n :p(X).\n[my query] ?(X) :- :r(X, Y)."
    explanation = explain(dlgp, "my query(:a)", "o.dlp")
    assert [step.text for step in explanation.steps] == [":p(:a)", ":r(:a, _:null1)", "my query(:a)"]
    assert ":r(X, Y) :- :p(X)." in str(explanation)
    assert explain(dlgp, ("my query", [IRI("http://x/a")]), "o.dlp").steps == explanation.steps
    (tmp_path / "e.csv").write_text("1,2\n 007 ,8\n")
    nemo = '@import e :- csv{resource="e.csv"} .\nq(?x, !n) :- e(?x, ?y), ?x < ?y .'
    steps = explain(nemo, "q(7, _)", str(tmp_path / "n.rls")).steps
    assert [(step.text, step.line) for step in steps] == [
        ("e(7, 8)", 2),
        ("7 < 8", None),
        ("q(7, _:null1)", 2),
    ]


def test_a_negation_shows_its_condition():
    steps = explain("a(1, 2) . b(1) . q(?x) :- b(?x), ~a(?x, ?y), ?y > 3 .", "q(1)", "n.rls").steps
    assert [step.text for step in steps] == ["b(1)", "not a(1, ?y) where ?y > 3", "q(1)"]


UNDECIDED = """\
s(a) . s(?X) -> e(?X, ?Y), s(?Y) . e(?X, ?Y) -> t(?X, ?Y) . t(?X, ?Y), t(?Y, ?Z) -> t(?X, ?Z) .
loop() <- t(?X, ?X) . far() <- e(a, ?A), e(?A, ?B), e(?B, ?C), e(?C, ?D), t(?D, ?E) .
"""


def test_false_is_told_from_not_proved():
    assert explain(FAMILY, "adult(bob)").status == "false"
    assert explain(FAMILY).status == "consistent"
    unknown = explain(UNDECIDED, "loop()", max_depth=2, effort=20_000)
    assert (unknown.status, unknown.steps) == ("unknown", ())
    assert "#" not in unknown.reason
    assert explain(UNDECIDED + "t(?X, ?X) -> false .", max_depth=2).status == "unknown"
    spent = explain(FAMILY, "q(ann)", effort=3)
    assert (spent.status, spent.steps) == ("unexplained", ())
    assert explain(FAMILY + "person(ann) -> false .", "adult(bob)").status == "inconsistent"


def test_the_search_may_see_deeper_than_the_run():
    checked(UNDECIDED, "far()", max_depth=1)


@pytest.mark.slow
def test_a_run_that_uses_up_the_time_leaves_the_fact_unknown():
    text = "p(a) . p(?X) -> e(?X, ?Y), p(?Y) . e(?X, ?Y), e(?Y, ?Z) -> e(?X, ?Z) ."
    explanation = explain(text, "e(?X, ?X)", max_depth=100_000, timeout=3)
    assert explanation.status == "unknown" and "limit of 3 s" in explanation.reason


def test_a_repeated_variable_is_named_in_the_verdict():
    assert explain("p(a, b, c) .", "p(?X, ?X, ?Y)").reason.startswith("p(?X, ?X, _) does not follow")


@pytest.mark.parametrize(("fact", "kind"), [("p(a)", "fact"), ("p(b)", "rule"), ("p(c)", None)])
def test_a_label_does_not_hide_the_predicate_of_its_name(fact, kind):
    explanation = explain("p(a). q(b). [p] ?(X) :- q(X).", fact, name="p.dlp")
    assert explanation.status == ("proved" if kind else "false")
    assert [step.kind for step in explanation.steps[-1:]] == [kind] * bool(kind)


@pytest.mark.slow
def test_the_limits_stop_the_search(cli):
    with pytest.raises(LimitError):
        explain(UNDECIDED, "loop()", max_depth=1, effort=10**12, timeout=1)
    options = ["--max-depth", 1, "--effort", 10**8, "--memory", "80MB"]
    done = cli("explain", "p.wlog", "--fact", "loop", *options, files={"p.wlog": UNDECIDED})
    assert done.returncode == 1 and "search for a proof passed the memory limit" in done.stderr


def test_a_capitalised_word_is_text():
    text = 'p("Ann") . p(bob) .'
    assert explain(text, "p(Ann) .").steps[-1].values == ("Ann",)
    assert explain(text, "p(Bob)").status == "false"


@pytest.mark.parametrize(
    "fact",
    [
        "",
        "q(",
        "q(a), q(b)",
        "not q(a)",
        "q(a) . q(b)",
        "q(no:a)",
        "q(_:null1)",
        'q("\ud800")',
        7,
        ("q", "ann"),
    ],
)
def test_a_bad_question_is_a_usage_error(fact):
    with pytest.raises(UsageError):
        explain(FAMILY, fact)


def test_a_question_reads_no_file(tmp_path):
    (tmp_path / "other.wlog").write_text("@prefix a: <urn:a> .")
    with pytest.raises(UsageError):
        explain(FAMILY, f'@include "{tmp_path / "other.wlog"}" . q(ann)')


@pytest.mark.parametrize(
    ("fact", "message"), [("adlt(ann)", "did you mean adult"), ("q(a, b)", "1 argument,")]
)
def test_a_question_must_fit_the_program(fact, message):
    with pytest.raises(ProgramError, match=message):
        explain(FAMILY, fact)


def test_the_command(cli):
    done = cli("explain", "p.wlog", "--fact", "q(ann)", "--format", "json", files={"p.wlog": FAMILY})
    assert (done.returncode, done.stderr) == (0, "")
    assert Checker(done.stdout, {"p.wlog": FAMILY}).check() == ("q", ("ann",))
    done = cli("explain", "p.wlog", "--fact", "q(bob)")
    assert done.returncode == 5 and done.stderr.startswith("false: q(bob)")
    assert cli("explain", "p.wlog", "--fact", "q(ann)", "--effort", "1").returncode == 4
    done = cli("explain", "k.wlog", "--format", "dot", files={"k.wlog": KEY + "f(a, b) . f(a, c) ."})
    assert done.returncode == 3 and done.stdout.startswith("digraph")


@pytest.mark.parametrize(
    ("scenario", "data", "query"),
    [("lubm", "lubm", "q09"), ("deep300", "deep100", "q"), ("doctors10k", "doctors10k", "q08")],
)
def test_chasebench(public_data, scenario, data, query):
    folder = public_data / "chasebench"
    files = [*(folder / scenario).glob("dependencies/*gds.txt"), *(folder / scenario).glob("queries/*.txt")]
    program, data = Program.from_files(*sorted(files)), folder / data / "data"
    row = program.run(data=data, queries=query)[query][-1]
    predicate, _ = Checker(program.explain((query, row), data=data).to_json()).check()
    assert predicate == query

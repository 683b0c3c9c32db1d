import json

import pytest

from wardlog import Program
from wardlog.proofs.why_not import probes
from wardlog.runners.workspace.resources import time_limit_error

PEOPLE = """\
born(ann, 1990) . born(bob, 1980) . born(cy, 2010) . born(di, "1990") . born("Ed", 1970) . ward(bob, court) .
born(?X, ?Y), ?Y < 2008, not ward(?X, _) -> adult(?X) .
born(?X, _) -> parent(?X, ?P), person(?P) .
person(?X) -> parent(?X, ?P), person(?P) .
q(?X) <- parent(?X, ?P), parent(?P, ?G), adult(?G) .
kind(human, ?X) :- born(?X, _) .
"""
ORDERS = """\
line(o1, pen, 3, 1.2) . line(o1, ink, 1, 3) . line(o2, pad, 0, 2) .
cost(O, I, C * P) :- line(O, I, C, P) .
total(O, sum(C), count()) :- cost(O, _, C) .
mean(O, avg(C)) :- cost(O, _, C) .
unit(O, P / C) :- line(O, _, C, P) .
odd(I) :- line(_, I, _, _), not I contains "e" .
large(count()) :- line(_, _, C, _), C > 9 .
next(I) :- line(_, I, C, _), line(_, _, C + 1, _) .
"""
SHARES = """\
owns(a, b, 60) . owns(b, a, 10) . controls(a, a) .
total(?X, ?Z, sum(?S)) :- controls(?X, ?Y), owns(?Y, ?Z, ?S) .
controls(?X, ?Z) :- total(?X, ?Z, ?T), ?T > 70 .
"""


def refuted(text, fact, name="p.wlog", **options):
    explanation = Program.from_text(text, name=name).explain(fact, **options)
    assert (explanation.status, explanation.steps) == ("false", ())
    return explanation


def said(explanation, *kinds):
    return [f"{step.text} {step.note}".strip() for step in explanation.why_not if step.kind in kinds]


def failures(*arguments, **options):
    return said(refuted(*arguments, **options), "failure", "undecided")[:-1]


def test_it_reads_as_a_tree(engine):
    assert str(refuted(PEOPLE, "adult(bob)", engine=engine)).split("\n") == [
        "adult(bob)   does not follow",
        "└─ not by p.wlog:2   with ?X = bob, ?Y = 1980",
        "   │    born(?X, ?Y), ?Y < 2008, not ward(?X, _) -> adult(?X) .",
        "   ├─ born(bob, 1980)   holds",
        "   ├─ 1980 < 2008   holds",
        "   └─ not ward(bob, _)   fails, since ward(bob, _) holds",
    ]


@pytest.mark.parametrize(
    ("text", "fact", "failure"),
    [
        (PEOPLE, "adult(cy)", "2010 < 2008 is false"),
        (PEOPLE, "adult(di)", '"1990" < 2008 is false, since there is no order between text and a number'),
        (PEOPLE, "adult(flo)", "born(flo, ?Y) is not in the data"),
        (PEOPLE, "kind(dog, ann)", "kind(human, ?X) is its head, which does not fit"),
        (ORDERS, "cost(o1, pen, 4)", "3 * 1.2 is 3.6, not 4"),
        (ORDERS, "total(o1, 7, _)", "the sum is 6.6, not 7"),
        (ORDERS, "total(o1, 6.6, 3)", "the count is 2, not 3"),
        (ORDERS, "total(o1, ?N, ?N)", "the count is 2, not 6.6"),
        (ORDERS, "total(o3, _, _)", "cost(o3, _, ?C) does not follow"),
        (ORDERS, "mean(o1, 3)", "the avg is 3.3, not 3"),
        (ORDERS, "unit(o2, _)", "2 / 0 has no value"),
        (ORDERS, "odd(pen)", "not pen contains e is false"),
        (ORDERS, "large(1)", "the count is 0, not 1"),
        (ORDERS, "next(pen)", "line(_, _, 4, _) is not in the data"),
        (SHARES, "total(a, b, 61)", "the sum is 60, not 61"),
        (SHARES, "total(a, c, 5)", "owns(a, c, ?S) is not in the data"),
        (SHARES, "controls(a, b)", "60 > 70 is false"),
        ("e(a, b) . p(X, Y) :- e(X, Y) .", "p(?Z, ?Z)", "e(?X, ?X) is not in the data"),
    ],
    ids=lambda value: value[:20],
)
def test_the_part_that_fails(text, fact, failure):
    assert failures(text, fact) == [failure]


def test_an_invented_value_keeps_its_variable():
    explanation = refuted(PEOPLE, "q(ann)")
    assert said(explanation, "attempt") == ["not by p.wlog:5 with ?X = ann, ?G invented, ?P invented"]
    assert said(explanation, "match") == ["parent(ann, ?P) holds", "parent(?P, ?G) holds"]
    invents = "parent(ann, ?P) has an invented value for ?P, which is not the one asked for"
    assert failures(PEOPLE, "parent(ann, bob)") == [invents, invents]


def test_the_values_are_those_of_one_match():
    text = "u(k) . a(x) . b(y) . a(?X) -> e(?X, ?N) . b(?Y) -> e(?N, ?Y) . q(?K) <- u(?K), e(?X, ?Y), w(?X, ?Y) ."
    assert said(refuted(text, "q(k)"), "attempt") == ["not by p.wlog:1 with ?K = k, ?X = x, ?Y invented"]


def test_the_match_that_gets_furthest_is_shown():
    text = "e(a, b) . e(a, c) . e(a, d) . f(c, 1) . f(d, 2) . q(X) :- e(X, Y), f(Y, N), N > 5 ."
    explanation = refuted(text, "q(a)")
    assert said(explanation, "match") == ["e(a, c) holds", "f(c, 1) holds"]
    assert said(explanation, "failure")[0] == "1 > 5 is false; every match of the parts above fails here"


def test_a_merged_value_is_shown_as_its_constant():
    text = "f(?X, ?Y), f(?X, ?Z) -> ?Y = ?Z . u(a) . f(a, b) . u(?X) -> f(?X, ?N), g(?X, ?N) ."
    assert failures(text + "q(?X) <- g(?X, ?N), ?N != b .", "q(a)") == ["b != b is false"]


def test_a_given_term_of_an_aggregate_is_not_said_to_be_absent():
    text = "d(a, 0) . d(b, 9) . e(a, b, 2) . d(Y, min(D + W)) :- d(X, D), e(X, Y, W) ."
    assert said(refuted(text, "d(b, 9)"), "failure") == ["the min is 2, not 9", "d(b, 9) does not follow"]


def test_a_long_body_takes_few_runs():
    body = ", ".join(f"p{number}(?X)" for number in range(40))
    facts = "".join(f"p{number}(a) . " for number in range(40) if number != 23)
    assert failures(f"{facts} q(?X) <- {body} .", "q(a)", effort=4_000) == ["p23(a) is not in the data"]


@pytest.mark.parametrize(
    ("held", "asked", "difference"),
    [
        ("1001", '"1001"', '1001 is a number while "1001" is text'),
        ('"007"', "7", '"007" is text while 7 is a number'),
        ('"1.50"', "1.5", '"1.50" is text while 1.5 is a number'),
        ('"Ann"', "ann", '"Ann" and ann differ in letter case'),
        ('"ann "', "ann", '"ann " and ann differ in spelling'),
        ('"ann"@en', "ann", '"ann"@en is text in the language en while ann is text'),
        ("<urn:a>", '"urn:a"', '<urn:a> is an IRI while "urn:a" is text'),
        ("100", "10", None),
        ("anna", "ann", None),
    ],
)
def test_a_near_miss(held, asked, difference):
    near = [f"id(k, {held}) is in the data, but {difference}"] if difference else []
    explanation = refuted(f"id(k, {held}) .", f"id(_, {asked})")
    assert said(explanation, "near") == near
    assert explanation.why_not[-1].note == "is not in the data, and no rule can derive id"


def test_a_near_miss_in_a_join(tmp_path):
    (tmp_path / "sale.csv").write_text("s1,1001\n")
    text = "q(S) :- sale(S, C), customer(C, _) ."
    explanation = refuted(text, "q(s1)", data=tmp_path, facts={"customer": [("1001", "ann")]})
    assert said(explanation, "near") == [
        'customer("1001", ann) is in the data, but "1001" is text while 1001 is a number'
    ]


def test_other_languages():
    nemo = "a(1, 5) . b(1) . q(?x) :- b(?x), ~a(?x, ?y), ?y > 3 ."
    assert failures(nemo, "q(1)", "n.rls") == [
        "not a(1, ?y) where ?y > 3 fails, since a(1, ?y) where ?y > 3 holds"
    ]
    assert failures("a(x, y) . q(?x) :- a(?x, ?y), ?x < ?y .", "q(x)", "n.rls") == ["x is not a number"]
    assert failures("p(a). [my q] ?(X) :- p(X), r(X).", "my q(a)", "o.dlp") == ["r(a) is not in the data"]
    assert failures('p(1). q(X) :- p(X), X > 2. @output("q").', "q(1)", "v.vada") == ["1 > 2 is false"]


def test_a_part_that_no_run_decides_is_not_said_to_fail():
    text = """\
        s(a) . s(?X) -> e(?X, ?Y), s(?Y) . e(?X, ?Y) -> t(?X, ?Y) . t(?X, ?Y), t(?Y, ?Z) -> t(?X, ?Z) .
        t(?X, ?X) -> loop(a) . q(?X) <- s(?X), loop(?X), absent(?X) .
    """
    program = Program.from_text(text)
    assert said(program.explain("q(a)", max_depth=2), "match", "undecided") == [
        "s(a) holds",
        "which further part fails is not known: the run that asked was incomplete",
    ]
    unknown = program.explain("loop(a)", max_depth=2, effort=2_000)
    assert (unknown.status, unknown.why_not) == ("unknown", ())


def test_an_inconsistent_program_has_no_why_not():
    explanation = Program.from_text(PEOPLE + "adult(ann) -> false .").explain("adult(bob)")
    assert (explanation.status, explanation.why_not) == ("inconsistent", ())


def test_the_verdict_outlasts_the_effort():
    spent = "is not known: the effort of {} is used up; raise --effort"
    assert failures(PEOPLE, "adult(cy)", effort=3) == ["which part fails " + spent.format(3)]
    assert failures(PEOPLE, "adult(cy)", effort=1_500) == [
        "?Y < 2008 is false; every match of the parts above fails here",
        "which values match " + spent.format("1,500"),
    ]


def test_the_verdict_outlasts_the_time(monkeypatch):
    def late(*arguments):
        raise time_limit_error(60)

    monkeypatch.setattr(probes, "evaluate_exactly", late)
    assert failures(PEOPLE, "adult(cy)") == [
        "which part fails is not known: the run passed its limit of 60 s"
    ]


def test_the_command(cli):
    done = cli("explain", "p.wlog", "--fact", "adult(cy)", files={"p.wlog": PEOPLE})
    assert done.returncode == 5 and done.stderr.startswith("false: adult(cy) does not follow")
    assert done.stdout.endswith("└─ 2010 < 2008   is false\n")
    found = json.loads(cli("explain", "p.wlog", "--fact", "adult(cy)", "--format", "json").stdout)
    assert (found["status"], found["steps"]) == ("false", [])
    assert [
        (step["kind"], step["predicate"], step["values"], step["premises"]) for step in found["why_not"]
    ] == [
        ("match", "born", ["cy", 2010], []),
        ("failure", "<", [2010, 2008], []),
        ("attempt", None, [], [0, 1]),
        ("failure", "adult", ["cy"], [2]),
    ]
    assert found["why_not"][2]["bindings"] == {"?X": "cy", "?Y": 2010}


def test_it_can_be_drawn():
    assert refuted(PEOPLE, "adult(ed)").to_dot().count(" -> s") == 3


def test_where_invented_values_merge_the_body_is_tried_first():
    text = """emp(ann) . boss(ann, eve) . boss(cy, eve) . emp(?X) -> boss(?X, ?B), reviews(?B, ?X) .
        boss(?X, ?B), boss(?X, ?C) -> ?B = ?C ."""
    assert failures(text, "reviews(eve, cy)") == ["emp(cy) is not in the data"]
    invents = "reviews(?B, ann) has an invented value for ?B, which is not the one asked for"
    assert failures(text, "reviews(ida, ann)") == [invents]
    assert failures(text, "reviews(?A, ?A)") == [invents]

import json

import pytest

from tests.oracle.classes import is_guarded, is_warded
from tests.oracle.generate import generate
from tests.oracle.syntax import render
from wardlog import Program

GROW = "p(?X) -> e(?X, ?Y), p(?Y) . "


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        (
            "e(X, Y), e(Y, Z) -> e(X, Z) .",
            "datalog warded nearly-frontier-guarded weakly-acyclic",
            "frontier-guarded",
        ),
        (GROW, "linear multi-linear guarded warded triq-lite-1.0", "datalog weakly-acyclic jointly-acyclic"),
        (GROW + "e(X, Y), e(Y, X) -> s(X) .", "multi-linear guarded", "linear warded"),
        (GROW + "e(X, Y), p(X) -> s(Y) .", "guarded triq-1.0", "multi-linear warded triq-lite-1.0"),
        (GROW + "e(X, Y), e(Y, Z) -> s(X) .", "frontier-guarded nearly-frontier-guarded", "weakly-guarded"),
        (
            GROW + "p(X), c(Y) -> s(X, Y) .",
            "weakly-guarded warded",
            "frontier-guarded nearly-frontier-guarded",
        ),
        (GROW + "e(X, Y), e(Y, Z) -> e(X, Z) .", "", "weakly-frontier-guarded triq-1.0"),
        (GROW + "p(X), not e(X, X) -> s(X) .", "warded triq-1.0", "triq-lite-1.0"),
        (GROW + "q(X) <- p(X), e(X, Y), e(Y, Z), not e(X, X) .", "linear triq-lite-1.0", ""),
        ("p(X), c(X) -> e(X, Y), p(Y) .", "jointly-acyclic", "weakly-acyclic"),
        # Example 4.1 of Arenas, Gottlob and Pieris.
        (
            "p(X, Y), s(Y, Z) -> t(Y, X, W) . t(X, Y, Z) -> p(W, Z) . t(X, Y, Z) -> s(X, Y) .",
            "weakly-frontier-guarded",
            "weakly-guarded",
        ),
    ],
)
def test_membership(text, inside, outside):
    classes = Program.from_text(text).check().classes
    wanted = dict.fromkeys(inside.split(), True) | dict.fromkeys(outside.split(), False)
    assert {name: classes[name] for name in wanted} == wanted


@pytest.mark.parametrize("family", ["warded", "guarded", "arbitrary"])
def test_classes_match_the_oracle(family):
    for seed in range(10):
        program = generate(family, seed)
        report = Program.from_text(render(program)).check()
        assert report.classes["warded"] == is_warded(program.rules)
        assert report.classes["guarded"] == is_guarded(program.rules)
        assert report.always_complete or family == "arbitrary"


def test_an_unwarded_rule_is_shown_with_the_way_of_its_null(cli):
    files = {"a.wlog": "a(?X) -> b(?X, ?N) .\nb(?X, ?Y) -> c(?Y), a(?Y) .\nc(?U), c(?V) -> d(?U, ?V) .\n"}
    report = json.loads(cli("check", "a.wlog", "--format", "json", files=files).stdout)
    breach = report["breaches"]["warded"]
    assert (breach["line"], breach["variable"]) == (3, "?V")
    assert [(step["line"], step["position"]) for step in breach["chain"]] == [(1, "b[2]"), (2, "c[1]")]
    text = cli("check", "a.wlog").stdout
    assert "a.wlog:1: invents ?N at b[2]" in text
    assert "a.wlog:2: ?Y carries it from b[2] to c[1]" in text


@pytest.mark.parametrize(
    ("rules", "kind"),
    [
        ("p(X) -> f(X, Y) . f(X, Y) -> p(Y) .", "non-conflicting key"),
        ("p(X) -> f(X, Y) . given(X, Y) -> f(X, Y) .", "non-conflicting key"),
        ("p(X) -> f(Y, X) . p(X) -> f(X, Z) .", "non-conflicting key"),
        ("given(X, Y) -> f(X, Y) .", "check on constants"),
        ("p(X) -> f(X, Y), rich(Y) .", "merges nulls"),
        ("p(X) -> g(X, Y) . g(X, Y) -> f(X, Y) .", "merges nulls"),
        ("p(X) -> f(X, Y) . f(X, Y), not known(Y) -> odd(X) .", "merges nulls"),
    ],
)
def test_keys_are_recognised(rules, kind):
    report = Program.from_text(rules + " f(X, Y), f(X, Z) -> Y = Z .").check()
    assert [equality["kind"] for equality in report.to_dict()["equalities"]] == [kind]
    assert kind in str(report)


def test_no_promise_where_none_can_be_kept():
    report = Program.from_text(GROW + "e(X, Y), e(Y, Z) -> e(X, Z) . q() <- e(X, X) .").check()
    assert not report.always_complete
    assert "may end `incomplete`" in str(report)

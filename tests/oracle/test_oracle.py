"""The oracle on programs small enough to work out on paper, and the generators' promises."""

import os
import random
import subprocess
import sys
from functools import cache

import pytest

from tests.helpers.marks import mostly_slow
from tests.helpers.paths import ROOT
from tests.oracle.chase import expected
from tests.oracle.classes import is_guarded, is_warded, strata
from tests.oracle.generate import FAMILIES, generate
from tests.oracle.syntax import parse, renamed, render, shuffled, variables

CHAIN = "node(a) . node(?X) -> next(?X, ?Y), node(?Y) . "
KEY = "f(?X, ?Y), f(?X, ?Z) -> ?Y = ?Z . "

# name: (program, certainty, rows of q)
CASES = {
    "a chain goes on": (CHAIN + "q(?X) <- next(?X, ?Y), next(?Y, ?Z), next(?Z, ?W) .", "stable", {("a",)}),
    "a chain has no loop": (CHAIN + "q() <- next(?X, ?X) .", "stable", set()),
    "a cut that no query reads": (CHAIN + "u(b) . q(?X) <- u(?X) .", "exact", {("b",)}),
    "head atoms share their null": (
        "e(a, b) . e(c, d) . e(?X, ?Y) -> w(?X, ?N), w(?Y, ?N) . q(?Y) <- w(a, ?N), w(?Y, ?N) .",
        "exact",
        {("a",), ("b",)},
    ),
    "inequality sees one null per body match": (
        "e(a, b) . e(a, c) . e(d, b) . e(?X, ?Y) -> r(?X, ?N) . q(?X) <- r(?X, ?N), r(?X, ?M), ?N != ?M .",
        "exact",
        {("a",)},
    ),
    "order holds within one type": (
        "v(2) . v(10) . v(a) . v(b) . v(2) -> v(?N) . q(?X, ?Y) <- v(?X), v(?Y), ?X < ?Y .",
        "exact",
        {(2, 10), ("a", "b")},
    ),
    "a null has no order": ("u(a) . u(?X) -> v(?N) . q() <- v(?X), ?X <= ?X .", "exact", set()),
    "negation waits for nulls": (
        "u(a) . u(b) . v(a) . u(?X), not s(?X) -> t(?X) . v(?X) -> w(?X, ?N) . w(?X, ?N) -> s(?X) ."
        "q(?X) <- t(?X) .",
        "exact",
        {("b",)},
    ),
    "a null merges into a constant": (
        KEY + "u(a) . f(a, b) . u(?X) -> f(?X, ?Y), rich(?Y) . q(?X) <- rich(?X) .",
        "exact",
        {("b",)},
    ),
    "merged nulls have merged children": (
        KEY + "u(a) . u(?X) -> f(?X, ?N), s(?N) . u(?X) -> g(?X, ?N), s(?N) . s(?Y) -> c(?Y, ?N) ."
        "g(?X, ?Y), c(?Y, ?Z) -> f(?X, ?Y) . q() <- c(?A, ?N), c(?B, ?M), ?N != ?M .",
        "exact",
        set(),
    ),
    "negation reads the merged facts": (
        KEY + "u(a) . u(b) . f(a, b) . u(?X) -> f(?X, ?Y), rich(?Y) . q(?X) <- u(?X), not rich(?X) .",
        "exact",
        {("a",)},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_answers(name):
    text, certainty, rows = CASES[name]
    result = expected(parse(text))
    assert (result.status, result.certainty, result.answers) == ("consistent", certainty, {"q": rows})


@pytest.mark.parametrize(
    "text",
    [
        CHAIN + "next(?X, ?Y), next(?Y, ?Z) -> false .",
        KEY + "f(a, b) . f(a, c) .",
        "r(a, b) . r(?X, ?Y) -> s(?X, ?Y, ?N) . s(?X, ?Y, ?Z) -> ?Y = ?Z . s(?X, ?Y, ?Z) -> ?X = ?Z .",
    ],
)
def test_inconsistent(text):
    result = expected(parse(text))
    assert (result.status, result.certainty) == ("inconsistent", "exact")


def test_a_cut_is_not_an_absence():
    text = CHAIN + "next(?X, ?Y) -> inner(?X) . leaf() <- node(?X), not inner(?X) . q(?X) <- inner(?X) ."
    result = expected(parse(text))
    assert (result.certainty, result.sure) == ("unknown", {"leaf": set(), "q": {("a",)}})


def test_a_merge_that_undoes_its_own_reason_is_unknown():
    text = "u(a) . u(?X) -> f(?X, ?N) . f(?X, ?Y), not u(?Y) -> ?X = ?Y ."
    assert expected(parse(text)).status == "unknown"


def test_limits_can_be_raised():
    roads = "".join(f"road({i}, {i + 1}) . " for i in range(30))
    rules = "at(t, 0) . at(?T, ?X), road(?X, ?Y) -> leg(?T, ?U), at(?U, ?Y) . q() <- at(?T, 30) ."
    program = parse(roads + rules)
    assert expected(program).certainty == "unknown"
    assert expected(program, max_work=0).certainty == "unknown"
    assert expected(program, max_depth=40).answers == {"q": {()}}


def test_classes():
    side = parse(CHAIN + "next(?X, ?Y), node(?X) -> red(?X) .").rules
    path = parse(CHAIN + "next(?X, ?Y), next(?Y, ?Z) -> far() .").rules
    assert is_guarded(side) and not is_warded(side)
    assert is_warded(path) and not is_guarded(path)
    assert strata(parse("move(?X, ?Y), not wins(?Y) -> wins(?X) .").rules) is None


def test_awkward_constants_survive_rendering():
    program = parse('p("a\\"). %", "007", 7, -3, "not", "") .')
    assert program.facts[0].args == ('a"). %', "007", 7, -3, "not", "")
    assert parse(render(program)) == program


@cache
def programs(family):
    return [generate(family, seed) for seed in range(12)]


@pytest.mark.parametrize("family", mostly_slow(FAMILIES, quick=2))
def test_programs_are_in_their_family(family):
    for program in programs(family):
        rules = program.rules
        assert parse(render(program)) == program
        assert strata(rules, heads_together=True) is not None
        assert all(set(variables(r.body)) == set(variables(r.positive)) for r in rules)
        assert {r.kind for r in rules if r.existentials} == (set() if family == "datalog" else {"rule"})
        assert bool(program.of_kind("equality")) == (family == "keys")
        assert family != "warded" or is_warded(rules)
        assert family != "guarded" or is_guarded(rules)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_order_and_names_do_not_change_the_meaning(family):
    rng = random.Random(0)
    for program in programs(family):
        one, other = expected(program), expected(renamed(shuffled(program, rng), rng))
        if "unknown" not in (one.certainty, other.certainty):
            assert (one.status, one.answers) == (other.status, other.answers)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["warded", "guarded", "arbitrary", "keys"])
def test_answers_often_need_nulls_of_nulls(family):
    deep = [p for p in programs(family) if expected(p).sure != expected(p, max_depth=1).sure]
    assert len(deep) >= 4


def test_programs_do_not_depend_on_hashing():
    code = "from tests.oracle.test_oracle import *; print([render(generate(f, 1)) for f in FAMILIES])"
    env = {**os.environ, "PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=env)
    assert printed.decode().strip() == str([render(generate(f, 1)) for f in FAMILIES])

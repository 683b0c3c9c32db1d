"""Numbered keys print as the keys themselves do, and numbers are used only where they can stand for keys."""

import re
from random import Random

import pytest

from tests.helpers.bulk import as_if_large
from tests.helpers.marks import NEEDS_SOUFFLE
from wardlog import IRI, BlankNode, Literal, Program
from wardlog.cli.main import _execute
from wardlog.runners.engines import dictionary, souffle

ENGINES = ["duckdb", pytest.param("souffle", marks=NEEDS_SOUFFLE)]
CLOSURE = "e(X, Y) -> t(X, Y) . t(X, Y), e(Y, Z) -> t(X, Z) . "
VALUES = [-10, -2, 0, 2.5, 9, 10, 10**30, "", "10", "a", "a b", "a,b", 'a"', "=1", "é", "Z", "a\n", "%"]
VALUES += [IRI("urn:a"), IRI("urn:a/b"), Literal("a", language="en"), BlankNode("b")]


@pytest.fixture
def dictionaries(monkeypatch):
    made, make = [], dictionary.Dictionary.__init__
    monkeypatch.setattr(dictionary.Dictionary, "__init__", lambda *call: made.append(make(*call)))
    return made


@pytest.mark.parametrize("name", ENGINES)
@pytest.mark.parametrize(
    ("rules", "must_be_numbered"),
    [
        ("q(X, Y) <- t(X, Y) . r(Y) <- t(X, Y), X != absent, not e(Y, 9) . s() <- t(X, X) .", True),
        ('q(X, Y, "new") <- t(X, Y), X < Y .', True),
        ("q(X, count()) <- t(X, Y) .", False),
        ("q(X, concat(X, Y)) <- t(X, Y) .", False),
        ("q(X, Y + 1) <- t(X, Y), Y < 100 .", False),
    ],
)
def test_the_same_rows_in_the_same_order(rules, must_be_numbered, name, dictionaries):
    rng = Random(rules)
    program, facts = Program.from_text(CLOSURE + rules), {"e": [rng.sample(VALUES, 2) for _ in range(30)]}
    expected = program.run(facts=facts, engine="clingo").answers
    with as_if_large():
        assert program.run(facts=facts, engine=name).answers == expected
    assert len(expected["q"]) > 5
    assert dictionaries or not must_be_numbered


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize("name", ENGINES)
def test_the_same_files(form, name, tmp_path, dictionaries):
    values = [
        "-10",
        "2.5",
        "9",
        "10",
        '""',
        '"10"',
        "a",
        '"a,b"',
        r'"a\""',
        '"=1"',
        "<urn:a>",
        '"a"@en',
        "_:b",
    ]
    rng = Random(1)
    facts = "".join(f"e({', '.join(rng.sample(values, 2))}) ." for _ in range(20))
    (rules := tmp_path / "p.wlog").write_text(f"{CLOSURE} {facts} @output t .")

    def written(folder):
        assert _execute(["run", str(rules), "--engine", name, "--format", form, "--out", str(folder)]) == 0
        return [path.read_bytes() for path in folder.iterdir()]

    expected = written(tmp_path / "plain")
    with as_if_large():
        assert written(tmp_path / "numbered") == expected
    assert len(dictionaries) == 1


@NEEDS_SOUFFLE
def test_souffle_is_not_told_to_look_up_by_a_column_with_few_values(monkeypatch):
    sources, write = [], souffle._write
    monkeypatch.setattr(
        souffle, "_write", lambda emitted, *rest: sources.append(emitted.source) or write(emitted, *rest)
    )
    text = """
        alloc(V, O) -> points(V, O) . store(V, F, W), points(V, B), points(W, O) -> heap(B, F, O) .
        load(To, V, F), points(V, B), heap(B, F, O) -> points(To, O) . q(V, O) <- points(V, O) ."""
    facts = {
        "alloc": [(n, n) for n in range(2000)],
        "store": [(n, n % 2, n + 1) for n in range(2000)],
        "load": [(n + 5000, n, n % 2) for n in range(2000)],
    }
    assert len(Program.from_text(text).run(facts=facts, engine="souffle")["q"]) == 3999
    ((body, plan),) = re.findall(r":- (.*load.*)\.  //.*\n.* 1: \((.*)\)", sources[0])
    atoms = re.findall(r"(\w+)\(", body)
    assert [atoms[int(place) - 1] for place in plan.split(", ")] == ["heap", "points", "load"]

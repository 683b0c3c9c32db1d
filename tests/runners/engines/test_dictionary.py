"""Numbered keys print as the keys themselves do, and numbers are used only where they can stand for keys."""

from random import Random

import pytest

from tests.helpers.bulk import as_if_large
from tests.helpers.marks import NEEDS_SOUFFLE
from wardlog import IRI, BlankNode, Literal, Program
from wardlog.cli.main import _execute
from wardlog.runners.engines import dictionary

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

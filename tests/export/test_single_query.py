"""One non-recursive SQL query over the user's own tables, run on SQLite and DuckDB."""

import random
import sqlite3

import duckdb
import pytest

from tests.helpers.marks import slow
from wardlog import Program, UnsupportedError

each_database = pytest.mark.parametrize(
    "connect", [lambda: sqlite3.connect(":memory:"), duckdb.connect], ids=["sqlite", "duckdb"]
)


def results(connection, sql):
    assert "RECURSIVE" not in sql
    statements = [part for part in sql.split(";\n") if part.strip()]
    return [set(connection.execute(statement).fetchall()) for statement in statements]


@each_database
def test_a_dl_lite_ontology(connect):
    program = Program.from_text("""
        @input teaches(columns=["who", "what"], table="Course list") . @input professor() . @input retired() .
        professor(?X) -> teaches(?X, ?C) .
        teaches(?X, ?C) -> course(?C), faculty(?X) .
        faculty(?X) -> staff(?X) . staff(?X) -> faculty(?X) .
        course(?C) -> teaches(?T, ?C) .
        professor("O'Neil") .
        active(?X) <- staff(?X), teaches(?X, ?C), course(?C), not retired(?X) .
        course(?X), staff(?X) -> false .""")
    connection = connect()
    for statement in (
        'CREATE TABLE "Course list"(year INTEGER, what TEXT, who TEXT)',
        """INSERT INTO "Course list" VALUES (1, 'logic', 'ann'), (1, 'art', 'cy'), (1, 'x', NULL)""",
        "CREATE TABLE professor AS SELECT 'bob' AS name",
        "CREATE TABLE retired AS SELECT 'cy' AS name",
    ):
        connection.execute(statement)
    sql = program.compile("sql-query")
    assert results(connection, sql) == [{("ann",), ("bob",), ("O'Neil",)}, set()]
    connection.execute("INSERT INTO professor VALUES ('logic')")
    assert results(connection, sql)[1] == {(1,)}


def linear_program(rng):
    arities = {"a": 1, "b": 1, "r": 2, "s": 2, "t": 3}

    def atom(terms):
        name = rng.choice(list(arities))
        return f"{name}({', '.join(rng.choices(terms, k=arities[name]))})"

    lines = [f"@input {name}() ." for name in (*arities, "u")]
    for _ in range(8):
        body = atom(["X", "Y", "Z", "X", "Y", "c0"])
        head = ", ".join(atom(["X", "Y", "N", "M", "X", "Y", "N", "c1"]) for _ in range(rng.randint(1, 2)))
        lines.append(f"{body} -> {head} .")
    for number in range(3):
        body = ", ".join(atom(["X", "Y", "Z"]) for _ in range(rng.randint(1, 3)))
        negation = ", not u(X)" if rng.random() < 0.4 else ""
        lines.append(f"q{number}(X) <- {body}{negation} ." if "X" in body else f"q{number}(c0) <- {body} .")
    facts = {
        name: [tuple(f"c{rng.randrange(5)}" for _ in range(arity)) for _ in range(2)]
        for name, arity in {**arities, "u": 1}.items()
    }
    return Program.from_text("\n".join(lines)), facts


@each_database
@pytest.mark.parametrize("seeds", [5, slow(25)])
def test_random_linear_programs_agree_with_a_run(connect, seeds):
    answered = 0
    for seed in range(seeds):
        program, facts = linear_program(random.Random(seed))
        connection = connect()
        for name, rows in facts.items():
            connection.execute(f"CREATE TABLE {name}({', '.join(f'k{i} TEXT' for i in range(len(rows[0])))})")
            connection.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(rows[0]))})", rows)
        wanted = [set(rows) for rows in program.run(facts=facts, engine="clingo").answers.values()]
        assert results(connection, program.compile("sql-query")) == wanted, seed
        answered += any(wanted)
    assert answered > seeds * 3 / 5


def test_a_wide_union_fits_sqlite():
    text = " ".join(f"kind({i}, ?X) -> thing(?X) ." for i in range(600)) + " q(?X) <- thing(?X) ."
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE kind AS SELECT 599 AS k, 'a' AS v UNION SELECT 600, 'b'")
    assert results(connection, Program.from_text(text).compile("sql-query")) == [{("a",)}]


def test_real_recursion_is_refused():
    program = Program.from_text("e(X, Y) -> t(X, Y) .\nt(X, Y), e(Y, Z) -> t(X, Z) . q(X, Y) <- t(X, Y) .")
    with pytest.raises(UnsupportedError, match="does not unfold") as caught:
        program.compile("sql-query")
    assert caught.value.diagnostics[0].line == 2

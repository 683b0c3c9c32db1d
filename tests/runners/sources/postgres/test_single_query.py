"""The target `sql-query` on the server, against Wardlog's answers from the same tables."""

import random

import pytest

from tests.export.test_single_query import linear_program, results
from tests.helpers.marks import slow
from tests.helpers.reading import failure
from wardlog import Program

pytestmark = pytest.mark.xdist_group("postgres")


def agreed_answers(db, text):
    program = Program.from_text(text)
    wanted = [set(rows) for rows in program.run(data=db.url).answers.values()]
    assert results(db, program.compile("sql-query", data=db.url)) == wanted
    return wanted


@pytest.mark.parametrize("seeds", [5, slow(25)])
def test_random_linear_programs(db, seeds):
    for seed in range(seeds):
        program, facts = linear_program(random.Random(seed))
        for name, rows in facts.items():
            columns = ", ".join(f"k{index} text" for index in range(len(rows[0])))
            values = ", ".join(f"({', '.join(map(repr, row))})" for row in rows)
            db.execute(
                f"DROP TABLE IF EXISTS {name}; CREATE TABLE {name}({columns}); INSERT INTO {name} VALUES {values}"
            )
        wanted = [set(rows) for rows in program.run(facts=facts, engine="clingo").answers.values()]
        assert results(db, program.compile("sql-query")) == wanted, seed


def test_numbers_a_schema_and_a_column_that_cannot_be_compared(db):
    db.execute("""
        CREATE SCHEMA hr; CREATE TABLE hr.staff(id int, pay numeric, notes json); CREATE TABLE gone(id bigint);
        INSERT INTO hr.staff VALUES (1, 9.5, '{}'), (2, 10, '{}'), (3, 100, '{}'); INSERT INTO gone VALUES (3)""")
    text = """
        @input staff(table="hr.staff") . least(9.75) .
        staff(I, _, _) -> boss(I, B) .
        q(I) <- boss(I, _), staff(I, P, _), least(L), P > L, not gone(I) .
        pairs(I, J) <- boss(I, _), boss(J, _), I != J, I < 2 ."""
    wanted = [{(2,)}, {(1, 2), (1, 3)}]
    assert agreed_answers(db, text) == wanted
    assert results(db, Program.from_text(text).compile("sql-query")) == wanted


def test_names_are_spelled_as_on_the_server(db):
    db.execute("CREATE TABLE worksfor AS SELECT 'ann' AS who, 'a\\b''c' AS firm")
    text = f'@input worksFor("{db.url}", columns=["Firm", 1]) . q(W) <- worksFor("a\\\\b\'c", W) .'
    assert agreed_answers(db, text) == [{("ann",)}]


def test_long_names_stay_apart(db):
    db.execute("CREATE TABLE a AS SELECT 1 UNION SELECT 2; CREATE TABLE b AS SELECT 2")
    long = "p" * 70
    text = f"""@input {long}a(table="a") . @input {long}b(table="b") . q(X) <- {long}a(X), not {long}b(X) ."""
    assert agreed_answers(db, text) == [{(1,)}]


def test_two_tables_for_one_predicate_are_refused(db):
    db.execute("CREATE TABLE a(n int); CREATE TABLE b(n int)")
    text = f'@input p("{db.url}", table="a") . @input p("{db.url}", table="b") . q(X) <- p(X) .'
    assert "several tables" in failure(Program.from_text(text).compile, "sql-query").message


def test_numbered_rows_are_refused():
    program = Program.from_text("@input p(numbered=true) . q(N, X) <- p(N, X) .")
    assert "no numbers" in failure(program.compile, "sql-query").message

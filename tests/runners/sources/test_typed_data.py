"""Parquet, SQLite and DuckDB tables."""

import math
import random
import sqlite3
import struct
from contextlib import closing
from decimal import Decimal

import duckdb
import pytest

from tests.helpers.reading import BulkWorkspace, codes, copying, failure, write
from wardlog import IRI, Literal, Program
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.values.types import XSD
from wardlog.runners.sources.cells import value_key
from wardlog.runners.sources.typed.parquet import ParquetSource

PEOPLE = "CREATE TABLE p(name TEXT, age INTEGER); INSERT INTO p VALUES ('ann', 30), ('7', NULL)"


def make(folder, form, script=PEOPLE):
    path = folder / f"p.{form}"
    with closing(
        sqlite3.connect(path) if form == "sqlite" else duckdb.connect(path if form == "duckdb" else "")
    ) as db:
        (db.executescript if form == "sqlite" else db.execute)(script)
        if form == "parquet":
            db.table("p").write_parquet(str(path))
    return path


@pytest.fixture(params=["parquet", "sqlite", "duckdb"])
def people(request, tmp_path):
    (tmp_path / "it's [1] #?%").mkdir()
    return make(tmp_path, request.param).rename(tmp_path / "it's [1] #?%" / f"p.{request.param}")


def test_through_data_and_input(people, engine):
    before, expected = people.read_bytes(), [("7", ""), ("ann", 30)]
    assert copying(2).run(data=people, engine=engine)["q"] == expected
    assert copying(2, f'"{people}"').run(data=people.parent, engine=engine)["q"] == expected
    assert Program.from_text("").run(data=people.parent, queries="p", engine=engine)["p"] == expected
    assert (people.read_bytes(), list(people.parent.iterdir())) == (before, [people])


def test_options(people):
    assert copying(2, 'columns=["AGE", 1], missing=skip').run(data=people)["q"] == [(30, "ann")]
    assert copying(2, "types=[iri, text]").run(data=people)["q"] == [(IRI("7"), ""), (IRI("ann"), "30")]
    for arity, options, code in [
        (2, "missing=error", "bad-cell"),
        (2, "types=[number, auto]", "bad-cell"),
        (1, "", "arity-mismatch"),
        (1, 'columns=["nam"]', "unknown-column"),
        (2, f'"{people}", delimiter=";"', "bad-option"),
    ]:
        assert failure(copying(arity, options).run, data=people).code == code


def test_a_damaged_file(people):
    people.write_bytes(people.read_bytes()[:110])
    error = failure(copying(2).run, data=people)
    assert (error.code, people.name in error.message) == ("unreadable-file", True)


@pytest.mark.parametrize("form", ["sqlite", "duckdb"])
def test_tables_and_views_by_name(tmp_path, form):
    path = make(tmp_path, form, PEOPLE + '; CREATE VIEW "old ""ones""" AS SELECT name FROM p WHERE age > 20')
    table = r'table="old \"ones\""'
    assert copying(1, table, "r").run(data=path)["q"] == [("ann",)]
    assert copying(1, f'"{path}", {table}', "r").run()["q"] == [("ann",)]
    assert failure(copying(1, f'"{path}"', "r").run).code == "unknown-table"


@pytest.mark.parametrize("form", ["sqlite", "duckdb"])
def test_the_time_limit_holds_for_a_view(tmp_path, form):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    path = make(tmp_path, form, f"CREATE VIEW p AS {endless}")
    assert failure(copying(1).run, data=path, timeout=0.3).code == "time-limit"


@pytest.mark.parametrize("form", ["parquet", "duckdb"])
def test_column_types(tmp_path, form):
    values = {
        "true": Literal("true", XSD + "boolean"),
        "2.0::DOUBLE": 2,
        "0.1::FLOAT": Decimal("0.1"),
        "1e-7::DOUBLE": Decimal("0.0000001"),
        "'nan'::DOUBLE": "",
        "-0.120::DECIMAL(3, 3)": Decimal("-0.12"),
        "18446744073709551615::UBIGINT": 2**64 - 1,
        "DATE '2024-01-31'": "2024-01-31",
        "TIMESTAMP '2024-01-31 08:00:00.50'": "2024-01-31 08:00:00.5",
        "TIMESTAMPTZ '2024-01-31 08:00:00+02'": "2024-01-31 06:00:00+00:00",
        "TIMESTAMPTZ 'infinity'": "infinity",
        "TIME '08:30:00'": "08:30:00",
        "'<a>' || chr(10) || chr(0) || '%41\"'": '<a>\n\0%41"',
        "'b'::ENUM('a', 'b')": "b",
        "NULL": "",
    }
    path = make(tmp_path, form, f"CREATE TABLE p AS SELECT {', '.join(values)}")
    assert copying(len(values)).run(data=path)["q"] == [tuple(values.values())]


@pytest.mark.parametrize(
    ("form", "value", "words"),
    [("parquet", "[1]", "INTEGER[]"), ("duckdb", "'inf'::DOUBLE", "inf"), ("sqlite", "x'00'", "bytes")],
)
def test_values_without_a_counterpart(tmp_path, form, value, words):
    path = make(tmp_path, form, f"CREATE TABLE p AS SELECT 1 AS a, {value} AS odd")
    message = failure(copying(2).run, data=path).message
    assert words in message and "odd" in message
    assert copying(1, 'columns=["a"]').run(data=path)["q"] == [(1,)]


@pytest.mark.parametrize("kind", ["auto", "text", "iri"])
def test_floats_have_pythons_spelling(tmp_path, kind):
    rng = random.Random(1)
    floats = [struct.unpack("d", rng.randbytes(8))[0] for _ in range(500)]
    floats += [rng.random() * 10 ** rng.randint(-6, 18) for _ in range(500)]
    floats = [
        *filter(math.isfinite, floats),
        *(2.0**power for power in range(-200, 200)),
        -0.0,
        1e22,
        1e23,
        5e-324,
    ]
    path = make(tmp_path, "parquet", f"CREATE TABLE p AS SELECT unnest({list(map(repr, floats))})::DOUBLE")
    with BulkWorkspace() as workspace:
        rows = ParquetSource(path, InputSpec("p", types=(kind,))).table(1, [0], workspace).rows()
    assert set(rows) == {(value_key(kind, number),) for number in floats}


def test_a_parquet_folder_with_partitions(tmp_path):
    duckdb.sql("SELECT * FROM (VALUES ('a', 1), ('b', 2)) t(n, y)").write_parquet(
        str(tmp_path / "p.parquet"), partition_by=["y"]
    )
    write(tmp_path, {"p.parquet/_SUCCESS": ""})
    assert copying(2).run(data=tmp_path)["q"] == [("a", 1), ("b", 2)]


def test_files_that_look_like_data_are_named(tmp_path):
    quiet = ["README.md", "notes.txt", "a.wlog", "catalog.xml", "Thumbs.db", "~$p.xlsx", "out/q.csv"]
    write(tmp_path, {"p.csv": "a", **dict.fromkeys(quiet, "<x/>")})
    assert codes(copying(1).run(data=tmp_path)) == []
    loud = ["r.xlsx", "p.txt", "s.csv.zip", "t.db"]
    write(tmp_path, dict.fromkeys(loud, "x"))
    result = copying(1).run(data=tmp_path)
    assert (result["q"], codes(result)) == ([("a",)], ["data-not-loaded"])
    assert all(name in result.warnings[0].message for name in loud)
    assert "CSV" in failure(copying(1).run, data=tmp_path / "r.xlsx").hint


def test_a_file_name_with_separate_accents(tmp_path):
    write(tmp_path, {"cafe\u0301.csv": "a"})
    assert copying(1, predicate="café").run(data=tmp_path)["q"] == [("a",)]

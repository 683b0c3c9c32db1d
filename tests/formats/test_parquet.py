"""A Parquet file holds what `to_arrow` gives, whether Python or DuckDB had the rows."""

import io
from decimal import Decimal

import pytest

from tests.helpers.bulk import as_if_large
from tests.helpers.random_keys import random_keys
from tests.helpers.reading import BulkWorkspace
from wardlog import IRI, BlankNode, Literal, Result
from wardlog.formats.parquet import write_parquet
from wardlog.frontend.values.keys import MISSING_KEY, encode
from wardlog.runners.tables.sorting import python_rows
from wardlog.runners.tables.table import MemoryTable, StoredTable

parquet = pytest.importorskip("pyarrow.parquet")

COLUMNS = [
    ("int64", [-(2**63), 0, 2**63 - 1]),
    ("decimal128(38, 0)", [-(2**63), 2**63, 2**63 - 1]),
    ("double", [0.1, -3, 0.30000000000000004, 1e-300]),
    ("decimal128(38, 20)", [1e-20, Decimal("0.30000000000000005"), 10]),
    ("decimal128(38, 1)", [0.5, 2**53]),
    ("string", [10**38, 1]),
    ("bool", [True, False]),
    ("string", [True, 1]),
    ("string", ["7", "", "a+b, 100%", "\0\n", "<urn:a>", "é😀"]),
    ("string", ["plain", "words"]),
    ("string", [IRI("urn:a"), BlankNode("b"), Literal('a"', language="en"), Decimal("1.5"), "x"]),
]


@pytest.fixture(scope="module")
def workspace():
    with BulkWorkspace() as workspace:
        yield workspace


def written(table, names, workspace):
    stream = io.BytesIO()
    warnings = write_parquet(table, names, "complete", stream, workspace)
    return parquet.read_table(io.BytesIO(stream.getvalue())), warnings


def assert_like_to_arrow(rows, in_bulk, workspace):
    table = MemoryTable(rows, len(rows[0]))
    names = tuple(f"V{index}" for index in range(table.arity))
    verdict = {"reason": None, "possible": {}, "violations": (), "warnings": (), "engine": "", "strategy": ""}
    answers = {"q": python_rows(table, workspace)}
    wanted = Result(status="complete", answers=answers, columns={"q": names}, **verdict).to_arrow()
    with as_if_large():
        stored = StoredTable(workspace, table.query(workspace), table.arity, len(table))
        found, _ = written(stored if in_bulk else table, names, workspace)
    assert (found.schema.types, found.to_pylist()) == (wanted.schema.types, wanted.to_pylist())
    return found


@pytest.mark.parametrize("in_bulk", [False, True])
@pytest.mark.parametrize("gaps", [[], [MISSING_KEY]])
def test_types(workspace, in_bulk, gaps):
    columns = [[*map(encode, values), *gaps] for _, values in COLUMNS]
    rows = [tuple(column[row % len(column)] for column in columns) for row in range(7)]
    found = assert_like_to_arrow(rows, in_bulk, workspace)
    assert list(map(str, found.schema.types)) == [name for name, _ in COLUMNS]


@pytest.mark.parametrize("in_bulk", [False, True])
def test_any_values_in_the_printed_order(workspace, in_bulk):
    assert_like_to_arrow([(key, MISSING_KEY) for key in random_keys(300)], in_bulk, workspace)


def test_invented_values_come_last(workspace):
    found = assert_like_to_arrow([("#10",), ("#9",), ("z",)], False, workspace)
    assert found["V0"].to_pylist() == ["z", "_:null9", "_:null10"]


def test_no_rows_and_no_columns(workspace):
    empty, _ = written(MemoryTable([], 2), ["A", "B"], workspace)
    assert (empty.to_pydict(), empty.schema.metadata) == ({"A": [], "B": []}, {b"status": b"complete"})
    assert written(MemoryTable([], 0), ['a "b"'], workspace)[0].to_pydict() == {'a "b"': [False]}


def test_names_that_differ_only_in_case(workspace):
    table, [warning] = written(MemoryTable([("1", "2")], 2), ["x", "X"], workspace)
    assert (table.to_pylist(), warning.message) == ([{"x": 1, "X_2": 2}], "the column X is named X_2")

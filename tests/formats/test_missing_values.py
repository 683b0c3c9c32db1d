"""A missing value comes out as each format's own, however large the table."""

import csv
import io
import json
from decimal import Decimal

import pytest

from tests.helpers.bulk import as_if_large
from tests.helpers.reading import BulkWorkspace, run_file
from wardlog import IRI, Program, sparql
from wardlog.formats.delimited import write_delimited
from wardlog.formats.json import write_json
from wardlog.formats.text import result_text, violation_text
from wardlog.frontend.values.keys import MISSING_KEY, encode
from wardlog.frontend.values.order import print_order
from wardlog.planning.outcome import Outcome
from wardlog.runners.tables.sorting import python_rows
from wardlog.runners.tables.table import MemoryTable, NumberedTable, StoredTable

MISSING = '""^^<urn:wardlog:missing>'
ROWS = [(7, None), ("", "a"), (None, ""), (None, None)]


def table_of(rows):
    keys = [tuple(MISSING_KEY if value is None else encode(value) for value in row) for row in reversed(rows)]
    return MemoryTable(keys, len(rows[0]))


def numbered(table, workspace):
    keys = sorted({key for row in table.rows() for key in row}, key=print_order)
    entries = MemoryTable([(key, str(number)) for number, key in enumerate(keys)], 2).query(workspace)
    rows = MemoryTable([tuple(str(keys.index(key)) for key in row) for row in table.rows()], table.arity)
    dictionary, _ = workspace.database.create(f"SELECT c0 AS key, c1::INT AS number FROM ({entries})")
    numbers, _ = workspace.database.create(f"SELECT COLUMNS(*)::INT FROM ({rows.query(workspace)})")
    return NumberedTable(workspace, numbers, dictionary, table.arity, len(table))


@pytest.fixture(scope="module")
def workspace():
    with BulkWorkspace() as workspace:
        yield workspace


@pytest.fixture(params=["memory", "stored", "numbered"])
def held(request, workspace):
    """Makes each kind of table that an engine can return."""

    def make(rows):
        table = table_of(rows)
        if request.param == "stored":
            return StoredTable(workspace, table.query(workspace), table.arity, len(table))
        return numbered(table, workspace) if request.param == "numbered" else table

    with as_if_large():
        yield make


def delimited(table, workspace, separator=",", label=None):
    stream = io.BytesIO()
    write_delimited(table, label, separator, False, stream, workspace)
    return stream.getvalue().decode()


def test_python_and_json(held, workspace):
    assert python_rows(held(ROWS), workspace) == ROWS
    stream = io.BytesIO()
    write_json(Outcome("complete", {"q": held(ROWS)}, "", ""), [], stream, workspace)
    assert json.loads(stream.getvalue())["answers"]["q"] == list(map(list, ROWS))


def test_csv_has_an_empty_cell_and_no_blank_line(held, workspace):
    assert delimited(held(ROWS), workspace) == '7,\n"",a\n,""\n"",""\n'
    assert delimited(held([(1, None), (2, 3)]), workspace, "\t") == "1\t\n2\t3\n"
    assert delimited(held([(1,), (None,)]), workspace) == '1\n""\n'
    assert delimited(held([(1,), (None,)]), workspace, label="q") == "q,1\nq,\n"


@pytest.mark.parametrize("arity", [1, 2])
def test_a_row_of_missing_values_reads_back(workspace, tmp_path, arity):
    text = delimited(table_of([(1,) * arity, (None,) * arity]), workspace)
    assert list(csv.reader(io.StringIO(text))) == [["1"] * arity, [""] * arity]
    assert len(run_file(tmp_path, text, arity)["q"]) == 2


def test_people_can_tell_it_from_text(cli):
    rules = f'p({MISSING}) . p("(missing)") . p("") . q(?X) <- p(?X) .'
    shown = ['  ""', '  "(missing)"', "  (missing)"]
    assert cli("run", "p.wlog", files={"p.wlog": rules}).stdout.splitlines()[-3:] == shown
    result = Program.from_text(rules).run()
    assert result_text(result).splitlines()[-3:] == shown
    assert "<td>&quot;(missing)&quot;</td></tr><tr><td><i>(missing)</i></td>" in result._repr_html_()


def test_a_violation_tells_it_from_an_invented_value():
    result = Program.from_text(f"p({MISSING}) . p(?X) -> r(?X, ?Y) . r(?X, ?Y) -> false .").run()
    words = "?X is a missing value, ?Y is an invented value"
    assert words in violation_text(result.violations[0])
    assert words in result._repr_html_()


@pytest.fixture(scope="module")
def with_gaps():
    true = '"true"^^<http://www.w3.org/2001/XMLSchema#boolean>'
    rules = f"""
        p(1, {2**63 - 1}, 0.5, 0.{"1" * 20}, {true}, a, <urn:a>, {MISSING}) .
        p(2{f", {MISSING}" * 7}) .
        q(?K, ?I, ?F, ?D, ?B, ?T, ?O, ?N) <- p(?K, ?I, ?F, ?D, ?B, ?T, ?O, ?N) ."""
    return Program.from_text(rules).run()


FIRST = (1, 2**63 - 1, 0.5, Decimal("0." + "1" * 20), True, "a", "<urn:a>", None)


def test_pandas_keeps_its_types(with_gaps):
    pytest.importorskip("pandas")
    frame = with_gaps.to_pandas()
    assert list(map(str, frame.dtypes))[:5] == ["int64", "Int64", "float64", "object", "boolean"]
    assert [frame[name][0] for name in "KIFDBTO"] == [*FIRST[:6], IRI("urn:a")]
    assert frame.isna().to_numpy().tolist() == [[False] * 7 + [True], [False] + [True] * 7]


def test_polars_and_arrow_keep_their_types(with_gaps):
    pytest.importorskip("polars")
    pytest.importorskip("pyarrow")
    rows, table = [FIRST, (2, *[None] * 7)], with_gaps.to_arrow()
    assert with_gaps.to_polars().rows() == [tuple(row.values()) for row in table.to_pylist()] == rows
    types = ["int64", "int64", "double", "decimal128(38, 20)", "bool", "string", "string", "string"]
    assert list(map(str, table.schema.types)) == types


def test_sparql_leaves_the_variable_unbound():
    rules = Program.from_text(f"triple(<urn:a>, <urn:p>, {MISSING}) . triple(<urn:b>, <urn:p>, 1) .")
    result = sparql("SELECT ?s ?o { ?s <urn:p> ?o }", rules=rules)
    assert [value is None for _, value in result.rows] == [True, False]
    assert result.serialize("csv") == "s,o\r\nurn:a,\r\nurn:b,1\r\n"
    assert [list(row) for row in json.loads(result.serialize("json"))["results"]["bindings"]] == [
        ["s"],
        ["s", "o"],
    ]


def test_a_graph_keeps_the_triple():
    rules = Program.from_text(f"triple(<urn:a>, <urn:p>, {MISSING}) .")
    result = sparql("CONSTRUCT WHERE { ?s ?p ?o }", rules=rules)
    assert (len(result.graph), result.serialize("nt")) == (1, f"<urn:a> <urn:p> {MISSING} .\n")

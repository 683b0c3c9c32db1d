"""A workbook holds each value exactly, or is refused."""

import io
from decimal import Decimal

import pytest

from tests.formats.test_missing_values import table_of
from tests.helpers.reading import failure
from wardlog import IRI
from wardlog.formats.excel import write_workbook
from wardlog.planning.outcome import Outcome
from wardlog.runners.tables.table import MemoryTable
from wardlog.runners.workspace.workspace import Workspace

pytest.importorskip("xlsxwriter")
openpyxl = pytest.importorskip("openpyxl")


def written(tables, status="complete", reason=None):
    columns = {query: [f"V{n}" for n in range(table.arity)] or [query] for query, table in tables.items()}
    stream = io.BytesIO()
    with Workspace() as workspace:
        warnings = write_workbook(Outcome(status, tables, "", "", reason), columns, stream, workspace)
    return io.BytesIO(stream.getvalue()), warnings


def column_of(values):
    return {"q": table_of([(value,) for value in values])}


def cells(values):
    file, warnings = written(column_of(values))
    return openpyxl.load_workbook(file)["q"]["A"][1:], warnings


def test_text_is_never_a_formula_a_link_or_markup():
    texts = sorted(
        ["=1+1", "{=1}", "+1", "@A1", "007", "7", " a ", "https://example.org/", "<r><t>a</t></r>"]
    )
    found, warnings = cells(texts)
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in found] == [(t, "s", None) for t in texts]
    assert warnings == []


def test_control_characters_and_escapes_read_back():
    calamine = pytest.importorskip("python_calamine")
    texts = sorted(["a\r\nb", "a\x01", "_x0041_", "😀" * 16_383, "a" * 32_767])
    file, _ = written(column_of(texts))
    assert calamine.load_workbook(file).get_sheet_by_name("q").to_python()[1:] == [[text] for text in texts]


def test_numbers_that_would_be_rounded_are_text():
    numbers = [-(10**15), Decimal("1E-400"), Decimal("0.07"), Decimal("0.1234567890123456"), 10**15 - 1]
    found, [warning] = cells(numbers)
    wanted = ["-1000000000000000", f"0.{'0' * 399}1", 0.07, "0.1234567890123456", 10**15 - 1]
    assert [cell.value for cell in found] == wanted
    assert (found[-1].number_format, warning.code) == ("0", "number-as-text")
    assert "V0 of q" in warning.message


def test_other_values_and_boolean_queries():
    tables = {"q": table_of([(1, None), (IRI("urn:a"), True), (None, None)]), "no": MemoryTable([], 0)}
    book = openpyxl.load_workbook(written(tables)[0])
    assert list(book["q"].values) == [("V0", "V1"), (1, None), ("<urn:a>", True), ("", None)]
    assert list(book["no"].values) == [("no",), (False,)]
    assert (book.sheetnames, book.custom_doc_props["status"].value) == (["q", "no"], "complete")


def test_sheets_get_safe_names_and_an_incomplete_workbook_says_so():
    queries = ["q", "Q", "a" * 31, "a" * 32, "<http://a/b>", "'😀'", "History", "incomplete"]
    file, warnings = written(dict.fromkeys(queries, table_of([(1,)])), "incomplete", "more may exist")
    book = openpyxl.load_workbook(file)
    names = ["q", "Q_2", "a" * 31, "a" * 29 + "_2", "<http_a_b>", "_", "History_2", "incomplete_2"]
    assert book.sheetnames == [*names, "incomplete"]
    assert book["incomplete"]["A2"].value == "Every row is right, but more may exist"
    assert (len(warnings), warnings[0].message) == (6, "the sheet of Q is named Q_2")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"q": MemoryTable([("1",)] * 1_048_576, 1)}, "q has 1,048,576 rows"),
        ({"q": MemoryTable([], 16_385)}, "q has 16,385 columns"),
        (column_of(["a", "b" * 32_768]), "row 2 of q, in the column V0, is longer"),
        (column_of(["😀" * 16_384]), "is longer"),
        (column_of(["_x0041_x0042_"]), "would read as other characters"),
    ],
)
def test_what_excel_cannot_hold_is_refused(tables, words):
    refusal = failure(written, tables)
    assert (refusal.code, words in refusal.message) == ("unwritable-output", True)

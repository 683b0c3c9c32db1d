"""Workbooks as people save them: the clean table's result, or a message that names the sheet and the cell."""

import sys
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest

from tests.helpers.reading import codes, copying, failure, write
from tests.helpers.workbooks import WRITERS, write_ods, write_xlsx
from wardlog import Literal, Program
from wardlog.frontend.values.types import XSD

pytest.importorskip("python_calamine")

HEADER, BODY = ["name", "age"], [["Zoë", 30.0], ["bo", 4], ["cy", 7.5]]
ROWS = [("Zoë", 30), ("bo", 4), ("cy", Decimal("7.5"))]


@pytest.fixture
def read(tmp_path):
    def run(rows, options="", arity=2, suffix=".xlsx", **more):
        return copying(arity, options).run(data=WRITERS[suffix](tmp_path / f"book{suffix}", rows, **more))

    return run


def shifted(rows):
    return [[], [], *([None, None, *row] for row in rows)]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (BODY, ""),
        ([HEADER, *BODY], "header=true"),
        (shifted([HEADER, *BODY]), "header=true"),
        (shifted(BODY), "columns=[3, 4]"),
        ([HEADER, [], BODY[0], [" ", None], *BODY[1:]], "header=true"),
        ([[name, None, age] for name, age in [HEADER, *BODY]], "header=true"),
        ([["Staff in May"], *shifted([HEADER, *BODY])], "skip=1, header=true"),
        ([[age, "#N/A", name] for name, age in [["NAME", "Age "], *BODY]], 'columns=["name", "age"]'),
        ([[f" {name} ", age] for name, age in BODY], "trim=true"),
        ([[name, str(age)] for name, age in BODY], "types=[text, number]"),
        ([*BODY[:2], ["cy", "7,500"]], 'types=[text, number], decimal=","'),
    ],
)
def test_same_result_as_the_clean_sheet(read, rows, options):
    result = read(rows, options)
    assert (result["q"], codes(result)) == (ROWS, [])


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_format_has_its_values_errors_and_merges(read, suffix):
    assert read(shifted([HEADER, *BODY]), "header=true", suffix=suffix)["q"] == ROWS
    for rows, cell in [
        ([["a", 1], ["b", "#N/A"]], "D4"),
        ([["a", 1], ["#N/A", "#N/A"]], "C4"),
        ([["a", "#N/A"]], "D3"),
    ]:
        error = failure(read, shifted(rows), "header=false, missing=skip", suffix=suffix)
        assert (error.code, error.message) == ("bad-cell", f"cell {cell}: it holds the error #N/A")
        assert error.file.endswith(f"book{suffix}[p]")
    merged = read([["a", 1], [None, 2], ["b", None]], suffix=suffix, merges=[(0, 1, 0, 0), (2, 2, 0, 1)])
    assert (merged["q"], codes(merged)) == ([("a", 1), ("a", 2), ("b", "")], ["merged-cells"])


@pytest.mark.parametrize(
    ("rows", "options", "code", "hint"),
    [
        ([HEADER, *BODY], "", "unclear-header", "--header"),
        ([["Staff in May"], [], HEADER, *BODY], "header=true", "unclear-title", "--skip 2"),
        ([["Staff"], ["x", "y"], ["a", "b"]], "header=true", "unclear-title", "--skip 1"),
        ([["Staff"], *shifted([HEADER, *BODY])], "header=true", "unclear-title", "--skip 3"),
        ([["Staff"], ["x", "y"], ["a", "b"]], 'columns=["x", "y"]', "unknown-column", "--skip 1"),
        ([[*row, 1] for row in BODY], "", "arity-mismatch", "A, B, C"),
        ([["a", "=1+1"]], "", "bad-cell", "recalculate"),
        ([["a", date(1895, 1, 1)]], "", "bad-cell", "as text"),
        ([["a", timedelta(hours=30)]], "", "bad-cell", "as a number"),
        ([["a", 1], ["b"]], "missing=error", "bad-cell", ""),
    ],
)
def test_refusals(read, rows, options, code, hint):
    error = failure(read, rows, options)
    assert error.code == code
    assert hint in (error.hint or "")


def test_a_title_merged_across_the_table_is_no_fact(read):
    assert failure(read, [["Staff"], ["a", "b"], ["c", "d"]], merges=[(0, 0, 0, 1)]).code == "unclear-title"


@pytest.mark.parametrize(
    ("last", "code", "line"),
    [
        ([["Total", 41.5]], "totals-row", 4),
        ([[], ["Source: the payroll"]], "stray-row", 5),
        ([[None, 41.5]], "totals-row", 4),
        ([["di", "1,200"]], "number-as-text", 4),
        ([["di", "12"]], "number-as-text", 4),
        ([["di", 4111111111111110]], "rounded-number", 4),
        ([["di ", 1]], "padded-cell", 4),
    ],
)
def test_doubtful_rows_are_read_with_a_warning(read, last, code, line):
    result = read([*BODY, *last])
    assert len(result["q"]) == 4
    assert [(warning.code, warning.line) for warning in result.warnings] == [(code, line)]


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_values(read, epoch):
    cells = [date(2024, 1, 31), datetime(2024, 1, 31, 8, 30), time(8, 30), True, 1.0, "007", 1e-7, None, "x"]
    wanted = ["2024-01-31", "2024-01-31 08:30:00", "08:30:00", Literal("true", XSD + "boolean"), 1, "007"]
    result = read([cells], arity=9, change=lambda workbook: setattr(workbook, "epoch", epoch))
    assert result["q"] == [(*wanted, Decimal("1e-7"), "", "x")]


def test_midnight_among_timestamps_is_a_timestamp(read):
    rows = [[datetime(2024, 1, 31)], [datetime(2024, 1, 31, 8)]]
    assert read(rows, arity=1)["q"] == [("2024-01-31 00:00:00",), ("2024-01-31 08:00:00",)]


def test_a_formula_gives_its_saved_value(tmp_path):
    path = tmp_path / "p.xlsx"
    with pytest.importorskip("xlsxwriter").Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_formula("A1", "=0.1+0.2", None, 0.1 + 0.2)
        sheet.write_formula("B1", "=1+1")  # Saved as 0.
    assert copying(1, "columns=[1]").run(data=path)["q"] == [(Decimal("0.3"),)]
    assert failure(copying(2).run, data=path).message == "cell B1: this formula has no saved value"


def test_what_calamine_misreads_in_opendocument(tmp_path):
    def run(attributes):
        return copying(1).run(data=write_ods(tmp_path / "p.ods", [[{"attributes": attributes}]]))["q"]

    assert run('office:value-type="time" office:time-value="PT08H30M00S"') == [("08:30:00",)]
    assert "duration" in failure(run, 'office:value-type="time" office:time-value="PT30H00M00S"').message
    assert "no saved value" in failure(run, 'table:formula="of:=1+1"').message


def test_a_sheet_for_each_predicate(tmp_path, engine):
    def add_sheets(workbook):
        workbook.create_sheet("Old names").append(["bo"])
        workbook.create_sheet("broken").append(["#REF!"])
        workbook.create_sheet("hidden").append(["cy"])
        workbook["hidden"].sheet_state = "hidden"

    path = write_xlsx(tmp_path / "book.xlsx", BODY, change=add_sheets)
    rules = '@input old(table="Old names") . q(?N, ?A) <- p(?N, ?A), not old(?N), not hidden(?N) .'
    result = Program.from_text(rules).run(data=path, engine=engine)
    assert (result["q"], codes(result)) == (ROWS[:1], ["hidden-sheet"])


def test_spare_sheets_do_not_count(tmp_path):
    def rename(workbook):
        workbook.active.title = "Sheet1"
        workbook.create_sheet("Sheet2")

    assert copying(2).run(data=write_xlsx(tmp_path / "p.xlsx", BODY, change=rename))["q"] == ROWS


def test_a_sheet_is_aligned_with_a_csv_file_by_name(tmp_path):
    write(tmp_path, {"p.csv": "age,name\n1,al\n"})
    data = [tmp_path / "p.csv", write_xlsx(tmp_path / "p.xlsx", [HEADER, BODY[1]])]
    assert copying(2, "header=true").run(data=data)["q"] == [(1, "al"), (4, "bo")]


def test_the_flags_hold_and_a_proof_names_the_row(tmp_path, cli):
    write_xlsx(tmp_path / "book.xlsx", [["Staff in May"], HEADER, *BODY])
    files = {"q.wlog": "q(?N) <- p(?N, _) ."}
    done = cli(
        "explain", "q.wlog", "--fact", "q(bo)", "--data", "book.xlsx", "--header", "--skip", 1, files=files
    )
    assert "book.xlsx[p]:4" in done.stdout


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    path = write_xlsx(tmp_path / "p.xlsx", BODY)
    locked = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    for content, words in [
        (path.read_bytes()[:900], "cannot read"),
        (b"a,1\n", "not a workbook"),
        (locked, "password"),
    ]:
        path.write_bytes(content)
        error = failure(copying(2).run, data=path)
        assert (error.code, words in error.message) == ("unreadable-file", True)
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert "excel" in failure(copying(2).run, data=path).hint


@pytest.mark.parametrize(
    ("code", "number", "value"),
    [
        ("0.0,,M", 5, 5),
        ("#,##0 DM", -0.5, Decimal("-0.5")),
        ("USD 0.00", 123456789, 123456789),
        ("[$-409]d mmm", 45322, "2024-01-31"),
        ("mm:ss.00", 0.5, "12:00:00"),
    ],
)
def test_a_unit_in_the_format_makes_no_date(tmp_path, code, number, value):
    with pytest.importorskip("xlsxwriter").Workbook(tmp_path / "p.xlsx") as book:
        book.add_worksheet().write("B2", number, book.add_format({"num_format": code}))
    assert copying(1).run(data=tmp_path / "p.xlsx")["q"] == [(value,)]

import json
from collections import Counter
from unittest.mock import patch

import pandas
import pytest

from tests.helpers.reading import BulkWorkspace, codes, write
from wardlog import Program
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.values.keys import MISSING_KEY
from wardlog.planning.inspection.shapes import Shape, count_shapes, shape_of
from wardlog.runners.sources.casting.source import CastSource
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.tables.table import MemoryTable, united
from wardlog.runners.workspace.database import Database
from wardlog.runners.workspace.workspace import Workspace

_GOOD_ROWS = 1100


@pytest.fixture
def warnings(tmp_path):
    """Those of a small file, which must be those of a large one. The rows of interest come last."""

    def found(rules, last_rows, usual="{}", **options):
        rows = "".join(f"k{number},{usual.format(number)}\n" for number in range(_GOOD_ROWS))
        write(tmp_path, {"p.csv": f"key,value\n{rows}{last_rows}\n"})
        results = []
        for size in (2**62, 0):
            with patch.object(Workspace, "bulk_bytes", size):
                results.append(
                    Program.from_text(rules).run(data=tmp_path, header=True, engine="duckdb", **options)
                )
        assert list(map(str, results[0].warnings)) == list(map(str, results[1].warnings))
        assert results[0].answers == results[1].answers
        return results[0].warnings

    return found


@pytest.mark.parametrize(
    ("code", "rules", "last_rows", "usual", "remedy"),
    [
        ("missing-value", "q(?A) <- p(?A, ?V), p(?B, ?V), ?A != ?B .", "x,\ny,", "{}", "--missing null"),
        ("missing-value", "r(?V) :- p(_, ?V) . q(?A) <- p(?A, ?V), not r(?V) .", "x,", "{}", "missing=null"),
        ("missing-value", "q(min(?V)) <- p(_, ?V) .", "x,", "2024-01-05", "missing=null"),
        ("missing-value", "q(count(?V)) <- p(_, ?V) .", "x,", "{}", "missing=null"),
        ("missing-value", "q(?V * 2) <- p(_, ?V) .", "x,", "{}", "missing=null"),
        ("missing-value", "p(?K, ?V), p(?K, ?W) -> ?V = ?W .", "k1,", "{}", "missing=null"),
        ("mixed-types", "q(?K) <- p(?K, ?V), ?V > 5000 .", "x,60%", "{}", 'replace(?Value, "%"'),
        ("mixed-types", "q(?V + 1) <- p(_, ?V) .", "x,$60.00", "{}", 'replace(?Value, "$"'),
        ("mixed-types", "q(?V) <- p(?K, ?V), p(?K, ?W), ?V < ?W .", "x,SC12", "{}", "types=[auto, text]"),
        ("mixed-types", 'q(?K) <- p(?K, ?V), ?V < "2024-02-01" .', "x,31/01/2024", "2024-03-01", "date"),
        (
            "mixed-types",
            'q(?K) <- p(?K, ?V), ?V <= "2024-01-31" .',
            "x,2024-01-31 00:00:00",
            "2024-03-01",
            "date",
        ),
        ("mixed-types", "q(days_after(?V, 1)) <- p(_, ?V) .", "x,2024-01-31T08:00:00", "2024-03-01", "date"),
        ("mixed-types", "q(?K) <- p(?K, true) .", "x,True", "false", "types=[auto, boolean]"),
        ("mixed-types", 'q(?K) <- p(?K, ?V), ?V = "7" .', "", "{}", "types=[auto, text]"),
        (
            "missing-value",
            "p(?K, ?V), p(?L, ?W), lower(?V) = lower(?W) -> ?K = ?L .",
            "x,\ny,",
            "e{}",
            "null",
        ),
        ("missing-value", 'q(?K) <- p(?K, ?V), p(_, ?V), not ?V contains "test" .', "x,", "e{}", "null"),
        ("mixed-types", "q(?K) <- p(?K, ?V), coalesce(?V, 0) > 5000 .", "x,60%", "{}", "replace"),
        ("mixed-types", "q(max(?V)) <- p(_, ?V) .", "", "{}%", "replace"),
        ("mixed-types", "q(max(?V)) <- p(_, ?V) .", "", "2024/9/1", "date"),
        ("mixed-types", "q(max(?V)) <- p(_, ?V) .", "", '"Jan 31, 2024"', "date"),
        ("mixed-types", 'q(?K) <- p(?K, ?V), ?V > "31 Jan 2024" .', "", "2024-02-01", "in a rule, write"),
        ("mixed-types", "q(?K) <- p(?K, true) .", "", "Y", "boolean"),
        ("mixed-types", "r(0.00005) . q(?K) <- p(?K, ?V), r(?V) .", "x,5e-05\ny,unknown", "{}", "number"),
        (
            "mixed-types",
            "@input p(types=[auto, text]) . r(a) . r(7) . q(?K) <- p(?K, ?V), r(?V) .",
            "x,7",
            "e{}",
            "number",
        ),
        ("merged-rows", "r(?V) :- p(_, ?V) . q(sum(?V)) <- r(?V) .", "k3,3", "{}", "numbered=true"),
        ("merged-rows", "q(sum(?V)) <- p(_, ?V) .", "k3,3", "{}", "numbered=true"),
        (
            "merged-rows",
            "r(?K, ?V * 2) :- p(?K, ?V) . q(count()) <- r(_, _) .",
            "k3,3",
            "{}",
            "numbered=true",
        ),
    ],
)
def test_a_warning_names_the_file_the_column_a_row_and_the_remedy(
    warnings, code, rules, last_rows, usual, remedy
):
    [found] = warnings(rules, last_rows, usual)
    assert (found.code, found.line) == (code, _GOOD_ROWS + 2 if last_rows else 2)
    assert "p.csv" in found.message and "value" in found.message and remedy in found.hint


@pytest.mark.parametrize(
    ("rules", "last_rows", "usual"),
    [
        ("q(?K, ?V) <- p(?K, ?V) .", "x,\ny,n/a\nk1,1", "{}"),
        ('q(?A) <- p(?A, ?V), p(?B, ?V), ?V != "", ?A != ?B .', "x,\ny,", "{}"),
        ('q(?K) <- p(?K, "") .', "x,", "{}"),
        ("r(1) . q(?K) <- p(?K, ?V), r(?V) .", "x,", "{}"),
        ("q(?V, count()) <- p(_, ?V) .", "x,", "{}"),
        ("@input p(missing=empty) . q(?A) <- p(?A, ?V), p(?B, ?V), ?A != ?B .", "x,\ny,", "{}"),
        ("q(?V) <- p(k1, ?V), ?V > 0 .", "x,\ny,tall", "{}"),
        ('q(?K) <- p(?K, ?V), ?V != "n/a", ?V > 5000 .', "x,n/a", "{}"),
        ("@input p(types=[auto, auto]) . q(?K) <- p(?K, ?V), ?V > 5000 .", "x,n/a", "{}"),
        ("q(?A) <- p(?A, ?V), p(?B, ?V), ?A != ?B .", "x,SC12", "{}"),
        ("q(?K) <- p(?K, SC-12) .", "x,SC-12", "{}"),
        ('q(?K) <- p(?K, ?V), ?V >= "2024-01-31", ?V < "2024-02" .', "", "2024-03-01 08:00:00"),
        ("q(?V) <- p(?K, ?V), ?K = k1, ?V > 0 .", "y,tall", "{}"),
        ('q(?K) <- p(?K, ?V), ?V matches "^[0-9]+$", ?V > 5000 .', "x,\ny,tall", "{}"),
        ("q(sum(?V)) <- p(k1, ?V) .", "k3,3", "{}"),
        ("@input p(types=[auto, text]) . q(max(?V)) <- p(_, ?V) .", "", "{}"),
        ("q(count(?V), max(?V)) <- p(_, ?V) .", "k3,3", "{}"),
        ("r(?V) :- p(_, ?V) . q(count()) <- r(_) .", "k3,3", "{}"),
        ("@input p(numbered=false) . q(sum(?V)) <- p(_, ?V) .", "k3,3", "{}"),
        ("unasked(?K) :- p(?K, ?V), ?V > 1 . q(?K) <- p(?K, _) .", "x,", "{}"),
    ],
)
def test_what_cannot_change_an_answer_is_quiet(warnings, rules, last_rows, usual):
    assert warnings(rules, last_rows, usual) == ()


def test_an_id_from_csv_against_the_same_text_from_a_frame(warnings):
    facts = {"known": pandas.DataFrame({"id": ["SC12", "1001"]})}
    [found] = warnings("q(?K) <- p(?K, ?V), not known(?V) .", "x,SC12", facts=facts)
    assert 'the frame of known, column id, in the row ("1001")' in found.message
    assert "the number 0 of" in found.message and "p.csv, column value" in found.message


def test_a_padded_id_against_the_integers_of_a_frame(warnings):
    facts = {"known": pandas.DataFrame({"id": [1234567, 5]})}
    [found] = warnings("q(?K) <- p(?K, ?V), not known(?V) .", "x,01234567", facts=facts)
    assert 'the text "01234567" is never equal' in found.message


def test_true_against_a_boolean_column():
    result = Program.from_text("q(?K) <- p(?K, true) .").run(
        facts={"p": pandas.DataFrame({"k": [1], "on": [True]})}
    )
    assert (result["q"], codes(result)) == ([], ["mixed-types"])
    assert "the Boolean true is never equal to the text true" in result.warnings[0].message


def test_equal_rows_in_two_files(tmp_path):
    write(tmp_path, {"a/p.csv": "ann,10\n", "b/p.csv": "bob,1\nann,10.0\n"})
    [found] = (
        Program.from_text("q(avg(?V)) <- p(_, ?V) .").run(data=[tmp_path / "a", tmp_path / "b"]).warnings
    )
    assert (found.code, found.file, found.line) == ("merged-rows", str(tmp_path / "b/p.csv"), 2)


def test_a_warning_comes_before_the_error_that_it_explains(cli):
    files = {"r.wlog": "q(sum(?V)) <- p(_, ?V) .", "p.csv": "a,1\nb,\n"}
    done = cli("run", "r.wlog", "--data", "p.csv", files=files)
    assert 0 <= done.stderr.index("warning[missing-value]") < done.stderr.index("error[bad-aggregate]")


def test_check_lists_the_inputs(cli):
    rules = "@input p(types=[auto, date]) . q(?A) <- p(?A, _), r(?A) ."
    files = {"r.wlog": rules, "in/p.csv": "id,day\n1,1 May 2024\nx,\n2,2024-05-02\n", "in/r.csv": "a\n1,2\n"}
    done = cli("check", "r.wlog", "--data", "in", "--header", "--format", "json", files=files)
    good, bad = json.loads(done.stdout)["inputs"]
    assert (good["predicate"], good["source"], good["rows"]) == ("p", "in/p.csv", 3)
    assert good["columns"] == [
        {"name": "id", "type": "auto", "values": {"number": 2, "text": 1}},
        {"name": "day", "type": "date", "values": {"date": 2, "empty": 1}},
    ]
    assert (done.returncode, bad["rows"]) == (0, None) and "in/r.csv:2" in bad["error"]


@pytest.fixture
def statements(monkeypatch):
    """Those that DuckDB is sent."""
    sent, rows = [], Database.rows
    monkeypatch.setattr(Database, "rows", lambda self, text: sent.append(text) or rows(self, text))
    return sent


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("amount", [3, 2.5])
@pytest.mark.parametrize("twin", [None, "row", "file", "fact"])
def test_a_sum_skips_its_distinct_only_where_no_row_repeats(tmp_path, statements, suffix, amount, twin):
    frame = pandas.DataFrame({"id": [*range(5000), *[7] * (twin == "row")], "amount": amount})
    files = [tmp_path / f"{name}.{suffix}" for name in ("all", "more")[: 1 + (twin == "file")]]
    for file, rows in zip(files, (frame, frame[7:8]), strict=False):
        getattr(rows, f"to_{suffix}")(file, index=False)
    rules = f"p(7, {amount}) . " * (twin == "fact") + "q(sum(?A)) <- p(_, ?A) ."
    result = Program.from_text(rules).run(data={"p": files}, header=True, engine="duckdb")
    assert result["q"] == [(5000 * amount,)]
    assert codes(result) == ["merged-rows"] * (twin in ("row", "file"))
    [terms] = [text for text in statements if 'argument_rows" AS' in text.split("\n")[0]]
    assert ("DISTINCT" in terms) == (twin is not None)


def test_the_kept_columns_of_a_large_file_hold_each_row_once(tmp_path):
    """A join would multiply their repeats."""
    write(tmp_path, {"p.csv": "".join(f"{number},{number % 3}\n" for number in range(2000))})
    source = CastSource(CsvSource(tmp_path / "p.csv", InputSpec("p"), 2))
    with BulkWorkspace() as workspace:
        source.kept_columns(2, [1], workspace, [1])
        assert sorted(source.table(2, [1], workspace).rows()) == [("0",), ("1",), ("2",)]


def test_python_and_duckdb_see_the_same_shapes():
    keys = ["7", "-7", "0.5", "9" * 30, "007", "'7", "5e-05", "'", "a", "a,b", "true", "True", "é", "60%25"]
    keys += ["2024-01-31", "2024-1-31", "2024-01-31 08:00", "Jan 5, 2024", "<a>", MISSING_KEY]
    assert len(set(map(shape_of, keys))) == 13
    with Workspace() as workspace:
        for key in keys:
            rows = MemoryTable([("1", "1")] * _GOOD_ROWS + [("1", key)], 2)
            expected = [{Shape.NUMBER: len(rows)}, Counter(shape_of(key) for _, key in rows.rows())]
            for table in (rows, united([rows], 2, workspace).stored()):
                assert count_shapes(table, [0, 1], workspace) == expected

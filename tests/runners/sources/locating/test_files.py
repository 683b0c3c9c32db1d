"""Globs, folders of parts, and data that is named for a predicate."""

import gzip

import duckdb
import pytest

from tests.helpers.reading import codes, copying, failure, write
from wardlog import Program
from wardlog.frontend.load import load_text
from wardlog.runners.sources.gathering.gather import gather

EDGES = [(1, 2), (2, 3)]
COPY = "q(?A, ?B) <- edge(?A, ?B) ."


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(text=COPY, **options):
    return Program.from_text(text).run(engine="clingo", **options)


def test_a_glob_in_input_is_relative_to_rules_whose_folder_has_brackets(tmp_path, engine):
    rules = '@input edge("**/edge_*.csv") .' + COPY
    write(
        tmp_path / "a[1]",
        {"r.wlog": rules, "edge_1.csv": "1,2\n", "old/edge_2.csv": "2,3\n", "x.csv": "8,9\n"},
    )
    result = Program.from_files("a[1]/r.wlog").run(engine=engine)
    assert (result["q"], codes(result)) == (EDGES, [])


def test_the_first_match_by_name_sets_the_order_of_columns(tmp_path):
    write(tmp_path, {"e_b.csv": "to,from\n3,2\n", "e_a.csv": "from,to\n1,2\n"})
    assert run('@input edge("e_?.csv", header=true) .' + COPY)["q"] == EDGES


def test_a_file_of_the_very_name_wins(tmp_path):
    write(tmp_path, {"e[1].csv": "1,2\n", "e1.csv": "8,9\n"})
    assert run('@input edge("e[1].csv") .' + COPY)["q"] == [(1, 2)]


def test_each_match_in_data_gives_its_own_predicate(tmp_path):
    write(tmp_path, {"in/a.csv": "1\n", "in/b.csv": "2\n", "in/b.tsv": "3\n"})
    assert run("q(?A, ?B) <- a(?A), b(?B) .", data="in/*.csv")["q"] == [(1, 2)]


def test_no_match_is_an_error():
    fault = failure(run, '\n@input edge("e_*.csv") .' + COPY)
    assert (fault.message, fault.line) == ("cannot read e_*.csv: no file has this name, or matches it", 2)
    assert "matches" in failure(run, data="in/*.csv").message


def test_a_mapping_names_the_predicate(tmp_path):
    write(tmp_path, {"a.csv": "x,1,2\n", "b_1.csv": "y,2,3\n"})
    text = "@input edge(columns=[2, 3]) ." + COPY
    assert run(text, data={"edge": ["a.csv", "b_*.csv"]})["q"] == EDGES
    assert "facts=" in failure(run, data={"edge": [(1, 2)]}).hint
    assert run("edge(1, 2) ." + COPY, data={"egde": "a.csv"}).warnings[0].hint == "did you mean edge?"


SPARK = {
    "edge.csv/_SUCCESS": "",
    "edge.csv/._SUCCESS.crc": b"crc\0",
    "edge.csv/.part-00000-c000.csv.crc": b"crc\0",
    "edge.csv/part-00000-c000.csv": "from,to\n1,2\n",
    "edge.csv/part-00001-c000.csv.gz": gzip.compress(b"from,to\n2,3\n"),
    "edge.csv/part-00002-c000.csv": "",
}


@pytest.mark.parametrize("data", ["edge.csv", ".", "*.csv", {"edge": "edge.csv"}, {"edge": "edge.csv/*"}])
def test_parts_as_spark_saves_them(tmp_path, data):
    write(tmp_path, SPARK)
    result = run("@input edge(header=true) ." + COPY, data=data)
    assert (result["q"], codes(result)) == (EDGES, [])


def test_parts_as_dask_saves_them(tmp_path):
    write(tmp_path, {"out/0.part": "1,2\n", "out/1.part": "2,3\n", "out/README.md": "Edges"})
    assert run('@input edge("out") .' + COPY)["q"] == EDGES


def test_a_folder_of_parquet_parts_needs_no_suffix(tmp_path):
    duckdb.execute("COPY (SELECT 1 AS a, 2 AS b) TO 'out' (FORMAT parquet, PARTITION_BY b)")
    assert run(data={"edge": "out"})["q"] == [(1, 2)]


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("part-00003.csv.bz2", "BZh", "unsupported-format"),
        ("year=2024/part-0.csv", "from,to\n5,6\n", "unsupported-format"),
        ("_temporary/0/part-00003.csv", "from,to\n5,6\n", "unreadable-file"),
        ("part-00003.csv", "5,6\n7,8\n", "unclear-header"),
    ],
)
def test_no_part_and_no_row_is_dropped_in_silence(tmp_path, name, content, code):
    write(tmp_path, {**SPARK, f"edge.csv/{name}": content})
    fault = failure(run, "@input edge(header=true) ." + COPY, data="edge.csv")
    assert fault.code == code and name.split("/")[0] in fault.message


def test_a_folder_whose_files_name_predicates_is_no_table(tmp_path):
    write(tmp_path, {"all.csv/edge.csv": "1,2\n", "all.csv/node.csv": "7\n"})
    assert run(data="all.csv")["q"] == [(1, 2)]
    assert run(data="all.csv", queries="node")["node"] == [(7,)]
    write(tmp_path, {"edge.csv/edge.csv": "1,2\n", "edge.csv/part-1.csv": "2,3\n"})
    result = run(data="edge.csv")
    assert (result["q"], codes(result)) == ([(1, 2)], ["data-not-loaded"])


@pytest.mark.parametrize("other", ["edge.csv/part-0.csv", "edge.jsonl", "edge.xlsx"])
def test_in_a_folder_these_add_to_no_other_data(tmp_path, other):
    write(tmp_path, {"edge.tsv": "1\t2\n", other: '{"a": 8, "b": 9}\n'})
    result = run(data=".")
    assert (result["q"], codes(result)) == ([(1, 2)], ["data-not-loaded"])


def test_in_a_folder_parts_with_a_fault_are_all_left_out(tmp_path):
    write(tmp_path, {**SPARK, "edge.csv/part-00003.csv": "5,6\n7,8\n"})
    result = run("@input edge(header=true) ." + COPY, data=".")
    assert (result["q"], codes(result)) == ([], ["data-not-loaded", "undefined-predicate"])


def test_a_broken_or_unrelated_file_in_a_folder_fails_no_run(tmp_path):
    write(tmp_path, {"p.csv": "1\n", "book.xlsx": "PK", "package.json": '{"name": "x", "scripts": {}}'})
    result = run("q(?X) <- p(?X), not package(?X) .", data=".")
    assert result["q"] == [(1,)]
    assert codes(result) == ["data-not-loaded", "data-not-loaded", "undefined-predicate"]


def save_workbook(path, sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    pytest.importorskip("python_calamine")
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def test_a_single_sheet_gives_the_predicate_of_the_file():
    save_workbook("edge.xlsx", {"Sheet1": EDGES})
    assert run(data="edge.xlsx")["q"] == run(data=".")["q"] == EDGES
    assert copying(2).run(data={"p": "edge.xlsx"})["q"] == copying(2, '"edge.xlsx"').run()["q"] == EDGES
    assert copying(2, predicate="Sheet1").run(data="edge.xlsx")["q"] == EDGES


def test_in_a_folder_a_workbook_gives_only_what_is_lacking(tmp_path):
    save_workbook("book.xlsx", {"a": [(8,)], "b": [(2,)]})
    write(tmp_path, {"a.csv": "1\n"})
    result = run("q(?A, ?B) <- a(?A), b(?B) .", data=".")
    assert (result["q"], codes(result)) == ([(1, 2)], ["data-not-loaded"])
    assert "has data for a," in result.warnings[0].message


def test_a_part_may_be_named_like_a_licence(tmp_path):
    write(tmp_path, {"p/license-holders.csv": "1,2\n", "p/README.csv": "2,3\n", "p/LICENSE.txt": "Free"})
    assert run(data={"edge": "p"})["q"] == EDGES
    write(tmp_path, {"p/licence.csv.bz2": "BZh"})
    assert failure(run, data={"edge": "p"}).code == "unsupported-format"


@pytest.mark.parametrize("data", [{"edge": "*/edge.csv"}, "*/edge.csv"])
@pytest.mark.parametrize(
    ("second", "warned"), [("cy,di\ned,flo\n", ["unclear-header"]), ("From,dest\ned,flo\n", [])]
)
def test_a_match_whose_header_shares_no_name(tmp_path, data, second, warned):
    write(tmp_path, {"a/edge.csv": "from,to\nann,bo\n", "b/edge.csv": second})
    result = run(data=data, header=True)
    assert (result["q"], codes(result)) == ([("ann", "bo"), ("ed", "flo")], warned)


def test_keys_are_no_header_row(tmp_path):
    write(tmp_path, {"a.jsonl": '{"a": 1, "b": 2}', "b.jsonl": '{"c": 2, "d": 3}'})
    result = run(data={"edge": "*.jsonl"}, header=True)
    assert (result["q"], codes(result)) == (EDGES, [])


def test_two_stars_at_the_end_match_each_file_once(tmp_path):
    write(tmp_path, {"g/a.csv": "1,2\n", "g/sub/b.csv/part-0": "2,3\n"})
    assert run(data={"edge": "g/**"})["q"] == EDGES
    assert "matches" in failure(run, data={"edge": "h/**"}).message


def test_data_for_an_unknown_name_is_said(tmp_path):
    write(tmp_path, {"a.csv": "1,2\n"})
    assert codes(run(data={"edge": "a.csv", "zzzz": "a.csv"})) == ["unused-data"]
    assert gather(load_text(COPY), {"zzzz": "a.csv"}, {}, asked=["zzzz"]).warnings() == []


def test_a_workbook_that_gives_nothing_is_said():
    save_workbook("edge.xlsx", {"Jan": EDGES, "Feb": EDGES})
    (unused,) = run("edge(8, 9) ." + COPY, data="edge.xlsx").warnings
    assert (unused.code, unused.hint) == ("unused-data", 'choose a sheet, as in @input edge(table="Jan")')
    assert codes(run('@input edge(table="Jan") .' + COPY, data="edge.xlsx")) == []
    assert gather(load_text(COPY), "edge.xlsx", {}, asked=["Jan"]).warnings() == []


def test_a_table_that_input_chooses_from_the_data():
    with duckdb.connect("d.duckdb") as database:
        database.execute("CREATE SCHEMA hr; CREATE TABLE hr.links AS SELECT 2, 3")
    result = run('@input edge(table="hr.Links") . edge(1, 2) .' + COPY, data="d.duckdb")
    assert (result["q"], codes(result)) == (EDGES, [])
    result = run('@input edge(table="hr.lnks") . edge(1, 2) .' + COPY, data="d.duckdb")
    assert (result["q"], codes(result)) == ([(1, 2)], ["unknown-table"])
    assert result.warnings[0].hint == "did you mean hr.links?"


@pytest.mark.parametrize("name", ["edge.xls", "edge.xlsx", "edge.json", "edge.jsonl"])
def test_a_delimiter_makes_misnamed_text_csv(tmp_path, name):
    write(tmp_path, {name: "1,2\n2,3\n"})
    assert run(data=name, delimiter=",")["q"] == EDGES
    assert run(f'@input edge("{name}", delimiter=",") .' + COPY)["q"] == EDGES
    assert codes(run(data=".", delimiter=",")) == ["data-not-loaded", "undefined-predicate"]


def test_a_delimiter_for_other_files_leaves_json_and_workbooks(tmp_path):
    save_workbook("edge.xlsx", {"edge": [(1, 2)]})
    write(tmp_path, {"edge.jsonl": "[2,3]\n", "edge.json": 'Title\n[{"a":1,"b":2}]'})
    assert run(data=["edge.xlsx", "edge.jsonl"], delimiter=",")["q"] == EDGES
    assert run(data="edge.json", delimiter=",", skip=1)["q"] == [(1, 2)]


@pytest.mark.parametrize(
    "source", ['"p"', '"p", columns=["a", "b"]', '"p/*.json", columns=["a", "b"]', '"p", columns=[1, 2]']
)
def test_json_parts_as_spark_saves_them(tmp_path, source):
    write(tmp_path, {"p/part-0.json": '{"b":5}\n', "p/part-1.json": '{"a":1,"b":2}\n{"a":2,"b":3}\n'})
    result = run(f"@input edge({source}) ." + COPY)
    assert (set(result["q"]), codes(result)) == ({*EDGES, ("", 5)}, [])
    assert failure(run, '@input edge("p", columns=["a", "c"]) .' + COPY).code == "unknown-column"

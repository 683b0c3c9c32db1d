"""`run` with a header row, and with Parquet and Excel under `--out`."""

import sys

import duckdb
import pytest

from tests.helpers.reading import failure
from wardlog.cli.arguments import parser
from wardlog.cli.progress import Progress

FILES = {
    "p.wlog": "p(ann, 7) . q(?Name, ?Age, 1) <- p(?Name, ?Age) . yes() <- p(ann, 7) . no(?X) <- p(?X, 8) ."
}
ENDLESS = {"p.wlog": "n(0) . n(?X) -> n(?X + 1) . q(?X) <- n(?X) ."}


def test_a_header_row(cli, tmp_path):
    done = cli("run", "p.wlog", "--query", "q", "--format", "tsv", "--out-header", files=FILES)
    assert done.stdout == "Name\tAge\tcolumn3\nann\t7\t1\n"
    cli("run", "p.wlog", "--out", "out", "--out-header")
    wanted = {"q.csv": "Name,Age,column3\nann,7,1\n", "yes.csv": "yes\ntrue\n", "no.csv": "X\n"}
    assert {file.name: file.read_text() for file in (tmp_path / "out").iterdir()} == wanted


def test_one_header_cannot_name_several_queries(cli):
    done = cli("run", "p.wlog", "--format", "csv", "--out-header", files=FILES)
    assert (done.returncode, done.stdout, "choose one with --query" in done.stderr) == (2, "", True)


def refusal(flags):
    argv = ["run", "absent.wlog", *flags.split()]
    arguments = parser(argv).parse_args(argv)
    progress = Progress(False)
    try:
        return failure(arguments.execute, arguments, progress).message
    finally:
        progress.stop()


def test_refusals_come_before_any_work(monkeypatch):
    assert refusal("--format parquet") == "the format parquet is not written to standard output"
    assert refusal("--out-header") == "--out-header is for csv and tsv, not table"
    assert refusal("--out-header --format xlsx --out out") == "--out-header is for csv and tsv, not xlsx"
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    assert refusal("--format xlsx --out out") == "xlsxwriter is not installed"


def test_parquet_keeps_an_incomplete_status(cli, tmp_path):
    done = cli("run", "p.wlog", "--max-steps", 3, "--format", "parquet", "--out", "it's [out]", files=ENDLESS)
    assert (done.returncode, done.stderr.startswith("incomplete: ")) == (4, True)
    file = str((tmp_path / "it's [out]" / "q.parquet").rename(tmp_path / "q.parquet"))
    assert duckdb.execute("SELECT X FROM read_parquet(?) LIMIT 2", [file]).fetchall() == [(0,), (1,)]
    status = duckdb.execute("SELECT key, value FROM parquet_kv_metadata(?)", [file]).fetchall()
    assert status == [(b"status", b"incomplete")]


def test_parquet_does_not_replace_an_input(cli, tmp_path):
    cli("run", "p.wlog", "--format", "parquet", "--out", ".", files=FILES)
    before = (tmp_path / "q.parquet").read_bytes()
    done = cli("run", "p.wlog", "--data", "q.parquet", "--format", "parquet", "--out", ".")
    assert ("output-is-input" in done.stderr, (tmp_path / "q.parquet").read_bytes()) == (True, before)


def test_a_workbook_is_whole_or_absent(cli, tmp_path):
    pytest.importorskip("xlsxwriter")
    openpyxl = pytest.importorskip("openpyxl")
    flags = ("run", "p.wlog", "--format", "xlsx", "--out", "out")
    assert cli(*flags, files=FILES).stderr == ""
    too_long = cli(*flags, files={"p.wlog": f"p({'a' * 40_000}) . q(?X) <- p(?X) ."})
    inconsistent = cli(*flags, files={"p.wlog": "p(1) . q(?X) <- p(?X) . p(?X) -> false ."})
    assert (too_long.returncode, inconsistent.returncode) == (1, 3)
    [file] = (tmp_path / "out").iterdir()
    assert {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(file)} == {
        "q": [("Name", "Age", "column3"), ("ann", 7, 1)],
        "yes": [("yes",), (True,)],
        "no": [("X",)],
    }

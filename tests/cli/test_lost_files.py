"""No output takes the place of an input, by whatever name it reaches it."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import duckdb
import pytest

from tests.helpers.marks import slow
from wardlog import DataError, Program, Store

SYMMETRIC = "edge(?X, ?Y) -> edge(?Y, ?X) . @output edge ."
STARTS = "q(?X) <- edge(?X, _) ."
TRIPLE = "<urn:a> <urn:p> <urn:b> .\n"
SELECT = "SELECT ?s { ?s ?p ?o }"
FILES = {
    "both.wlog": SYMMETRIC,
    "q.wlog": STARTS,
    "named.wlog": '@input edge("e/q.csv") . ' + STARTS,
    "including.wlog": '@include "lib/program.lp" . edge(a, b) . ' + STARTS,
    "graph.wlog": "triple(?S, ?P, ?O) -> triple(?O, ?P, ?S) .",
    "s.rq": SELECT,
    "d/edge.csv": "a,b\n",
    "e/q.csv": "a,b\n",
    "g/triple.nt": TRIPLE,
    "g/facts.ttl": TRIPLE,
    "lib/program.lp": "% Only a comment.\n",
    "lib/program.txt": "edge(?X, ?Y) -> node(?X) .",
    "lib/ontology.wlog": "triple(?S, ?P, ?O) -> seen(?S) .",
    "lib/facts/edge.facts": "a\tb\n",
    "tabs.wlog": '@input edge("lib/facts/edge.facts", delimiter="\\t") . ' + STARTS,
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def contents(folder=Path()):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_refused(cli, command):
    before = contents()
    done = cli(*command.split(), "--verbose")
    assert (done.returncode, done.stdout) == (1, "")
    assert "error[output-is-input]" in done.stderr
    assert "] engine " not in done.stderr
    assert contents() == before


@pytest.mark.parametrize(
    "command",
    [
        "run both.wlog --data d --out d",
        "run both.wlog --data d --out d --engine spark",
        "run both.wlog --data d/edge.csv --out e/../d",
        "run both.wlog --data d --out absent/../d",
        "run named.wlog --out e",
        "run graph.wlog --data g --format nt --out g",
        "compile including.wlog --target clingo --out lib",
        "compile lib/program.txt --target rules --out lib",
        "compile tabs.wlog --target souffle --out lib",
        "compile tabs.wlog --target sql --out lib",
        "compile q.wlog --data d --data g --target sparql --out g",
        "compile g/facts.ttl --entailment rdfs --rules lib/ontology.wlog --target rules --out lib",
    ],
)
def test_an_output_with_the_path_of_an_input_is_refused(cli, command):
    assert_refused(cli, command)


@pytest.mark.parametrize("link", [os.symlink, slow(os.link)])
@pytest.mark.parametrize(
    ("command", "output", "linked"),
    [
        ("run q.wlog --data d", "q.csv", "d/edge.csv"),
        ("run q.wlog --data d --format json", "result.json", "q.wlog"),
        ("run q.wlog --data edges.sqlite", "q.csv", "edges.sqlite"),
        ("run q.wlog --data edge.parquet", "q.csv", "edge.parquet/part.parquet"),
        ("compile s.rq --target sql-query", "query.sql", "s.rq"),
        ("compile s.rq --graph urn:g=g/triple.nt --target rules", "program.txt", "g/triple.nt"),
    ],
)
def test_an_output_that_is_linked_to_an_input_is_refused(cli, link, command, output, linked):
    with closing(sqlite3.connect("edges.sqlite")) as database:
        database.executescript("CREATE TABLE edge AS SELECT 'a' AS x, 'b' AS y")
    os.mkdir("edge.parquet")
    duckdb.execute("COPY (SELECT 'a' AS x, 'b' AS y) TO 'edge.parquet/part.parquet'")
    os.mkdir("out")
    link(Path(linked).absolute(), Path("out", output))
    assert_refused(cli, f"{command} --out out")


@pytest.mark.parametrize("folders", ["--data d --out alias", "--data alias --out d"])
def test_a_linked_folder_is_the_same_folder(cli, folders):
    os.symlink("d", "alias")
    assert_refused(cli, f"run both.wlog {folders}")


def test_outputs_may_stand_beside_the_inputs_and_replace_other_files(cli):
    assert cli("run", "q.wlog", "--data", "d", "--out", "d").returncode == 0
    assert cli("run", "both.wlog", "--data", "d/edge.csv", "--out", "d", "--format", "tsv").returncode == 0
    Path("d/q.csv").write_text("stale\n")
    assert cli("run", "q.wlog", "--data", "d/edge.csv", "--out", "d").returncode == 0
    written = {path.name: path.read_text() for path in Path("d").iterdir()}
    assert written == {"edge.csv": "a,b\n", "q.csv": "a\n", "edge.tsv": "a\tb\nb\ta\n"}


def test_the_api_refuses_too_even_from_another_working_folder(tmp_path):
    os.link("s.rq", "g/program.txt")
    included, read = Program.from_text(FILES["including.wlog"]), Program.from_files("lib/program.txt")
    before = contents(tmp_path)
    with Store("g/triple.nt", rules=read) as store:
        os.chdir("lib")
        for attempt in (
            lambda: included.compile("clingo", out="."),
            lambda: read.compile("rules", out="."),
            lambda: Program.from_text(STARTS).compile("sparql", data=["../d", "../g"], out="../g"),
            lambda: store.compile(SELECT, out="."),
            lambda: store.compile(Path("../s.rq"), out="../g"),
        ):
            with pytest.raises(DataError, match="output-is-input"):
                attempt()
    assert contents(tmp_path) == before


def redirected(command, file, mode):
    with open(file, mode) as stdout:
        arguments = [sys.executable, "-m", "wardlog", *command.split()]
        return subprocess.run(arguments, stdout=stdout, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("run both.wlog --data d --format csv", "d/edge.csv"),
        ("check including.wlog", "lib/program.lp"),
        ("compile q.wlog --target rules", "q.wlog"),
        ("crosscheck named.wlog", "e/q.csv"),
        ("explain q.wlog --data d --fact q(a)", "d/edge.csv"),
        ("sparql s.rq --data g", "g/triple.nt"),
        ("sparql s.rq --data g", "s.rq"),
    ],
)
def test_nothing_is_appended_to_an_input(command, file):
    done = redirected(command, file, "a")
    assert (done.returncode, Path(file).read_text()) == (1, FILES[file])
    assert "error[output-is-input]" in done.stderr


@pytest.mark.parametrize("command", ["run q.wlog --data d", "run both.wlog --data d/edge.csv"])
def test_an_input_that_the_shell_emptied_gives_no_empty_answer(command):
    done = redirected(command, "d/edge.csv", "w")
    assert done.returncode == 1
    assert "has left this one empty" in done.stderr


@pytest.mark.parametrize(
    ("command", "file", "text"),
    [
        ("run q.wlog --data d --format csv", "d/q.csv", "a\n"),
        ("run graph.wlog --data g --format nt", "g/new.nt", TRIPLE + "<urn:b> <urn:p> <urn:a> .\n"),
    ],
)
def test_a_new_file_in_the_data_folder_may_take_the_answer(command, file, text):
    assert redirected(command, file, "w").returncode == 0
    assert Path(file).read_text() == text

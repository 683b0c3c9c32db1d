"""`--data name=file`, standard input and pipes."""

import gzip
import os
import subprocess
import sys

import duckdb
import pytest

from tests.helpers.reading import copying, write
from wardlog import IRI, Program
from wardlog.runners.sources.locating.spool import spooled

RULES = "q(?A, ?B) <- edge(?A, ?B) ."
EDGES = "1,2\n2,3\n"


@pytest.fixture
def shell(tmp_path):
    """Runs a line of bash, and checks that it leaves no temporary file and names none."""
    write(tmp_path, {"r.wlog": RULES, "links.csv": EDGES, "q.rq": "SELECT ?o { ?s ?p ?o }"})
    (temporary := tmp_path / "temporary").mkdir()

    def run(line):
        done = subprocess.run(
            ["bash", "-c", f'wardlog() {{ "{sys.executable}" -m wardlog "$@"; }}; {line}'],
            cwd=tmp_path,
            env={**os.environ, "TMPDIR": str(temporary)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        assert list(temporary.iterdir()) == [] and "temporary" not in done.stdout + done.stderr
        return done

    return run


@pytest.mark.parametrize(
    "line",
    [
        "RUN --data edge=links.csv",
        "mkdir -p g/sub; cp links.csv g/sub; RUN --data 'edge=g/**'",
        "printf '[1,2]\\n[2,3]\\n' | RUN --data edge=-",
        "cat links.csv | RUN --data - --engine duckdb",
        "RUN --data edge=<(cat links.csv)",
        "mkfifo edge.csv; cat links.csv > edge.csv & RUN --data edge.csv",
        "mkdir year=1; cp links.csv year=1/edge.csv; RUN --data 'year=*/edge.csv'",
    ],
)
def test_ways_to_give_a_predicate(shell, line):
    done = shell(line.replace("RUN", "wardlog run r.wlog --format csv"))
    assert (done.stdout.split(), done.stderr) == (EDGES.split(), "")


def test_a_file_of_the_very_name_wins(shell):
    done = shell(
        "echo 7 > edge=links.csv; wardlog run r.wlog --data edge=links.csv --query edge=links --format csv"
    )
    assert done.stdout.split() == ["7"]


def test_an_error_and_a_proof_name_standard_input(shell):
    assert "--> standard input:2:1" in shell("printf '1,2\\n3\\n' | wardlog run r.wlog --data edge=-").stderr
    assert "standard input:2" in shell("wardlog explain r.wlog --fact 'q(2, 3)' --data - < links.csv").stdout


def test_an_unclear_predicate_is_refused(shell):
    done = shell("echo 'q(?A) <- a(?A), b(?A) .' > r.wlog; echo 1 | wardlog run r.wlog --data -")
    assert done.returncode == 2 and "which predicate standard input gives: a, b have no data" in done.stderr


def test_empty_input_is_said(shell):
    assert "standard input is empty" in shell("false | wardlog run r.wlog --data edge=-").stderr


def test_sparql_takes_rdf_from_standard_input(shell):
    done = shell("echo '@prefix : <urn:> . :a :p :b .' | wardlog sparql q.rq --data - --format csv")
    assert done.stdout.split() == ["o", "urn:b"]
    assert "--> standard input:1" in shell("echo '<urn:a> <urn:p> .' | wardlog sparql q.rq --data -").stderr
    assert "cannot give the data" in shell("wardlog sparql - --data - < q.rq").stderr


def test_a_stream_that_never_ends_meets_the_time_limit(shell):
    assert "time-limit" in shell("mkfifo f; wardlog run r.wlog --data edge=f --timeout 0.2").stderr


@pytest.mark.parametrize(
    "content",
    [
        b"a,b\n",
        gzip.compress(b"a,b\n", mtime=0),
        "a\tb\r\n".encode("utf-16"),
        b'{"x": "a", "y": "b"}\n',
        b'[\n {"x": "a", "y": "b"}]',
        b'["a","b"]',
        b'["a", "b"]\r\n["a", "b"]\r\n',
        b'[["a","b"],["a","b"]]',
        pytest.param(b"[" + b'["a","b"],\n' * 9_000 + b'["a","b"]]', id="long"),
        "parquet",
    ],
)
def test_the_content_tells_the_format(tmp_path, content):
    if content == "parquet":
        duckdb.sql("SELECT 'a', 'b'").to_parquet(str(tmp_path / "saved"))
        content = (tmp_path / "saved").read_bytes()
    stream = spooled([content], "standard input")
    assert copying(2).run(data={"p": stream})["q"] == [("a", "b")]


@pytest.mark.parametrize(
    ("content", "predicate"),
    [
        ("# A note\n<urn:a>\t<urn:p>\t<urn:b>\t.\n", "triple(_, _, ?O)"),
        ('_:a <urn:p> "x" .\n<urn:a> <urn:p> <urn:b> <urn:g> .\n', "quad(_, _, ?O, _)"),
        ('{"@context": {}, "@id": "urn:a", "urn:p": {"@id": "urn:b"}}', "triple(_, _, ?O)"),
    ],
)
def test_the_content_tells_the_syntax_of_rdf(content, predicate):
    stream = spooled([content.encode()], "standard input")
    assert Program.from_text(f"q(?O) <- {predicate} .").run(data=stream)["q"] == [(IRI("urn:b"),)]


def test_a_large_stream_is_read_in_bulk():
    stream = spooled((f"{number},x\n".encode() for number in range(20_000)), "standard input")
    assert len(copying(2).run(data=stream, engine="duckdb")["q"]) == 20_000


@pytest.mark.parametrize("first", ["[1]", "[draft] a", "[[1]]", "[1"])
def test_a_cell_of_csv_may_start_with_a_bracket(first):
    stream = spooled([f"{first},b\n".encode()], "standard input")
    assert copying(2).run(data={"p": stream})["q"] == [(first, "b")]


def test_the_delimiter_of_input_makes_arrays_csv():
    stream = spooled([b"[1]\n[2]\n"], "standard input")
    assert copying(1, 'delimiter=","').run(data={"p": stream})["q"] == [("[1]",), ("[2]",)]


@pytest.mark.parametrize("data", ["edge=- < q.csv", "edge=/dev/fd/3 3< q.csv"])
def test_the_file_behind_a_stream_is_not_replaced(shell, data):
    done = shell(f"cp links.csv q.csv; wardlog run r.wlog --format csv --out . --data {data}")
    assert "output-is-input" in done.stderr

import json
import subprocess
import sys

import pytest

from tests.helpers.sparql import PREFIXES, UNSETTLED

DATA = {"d.ttl": PREFIXES + ':a :name "Ann" ; :age 7 . :b :name "李" .'}


def sparql(cli, query, *options, files=None):
    return cli(
        "sparql",
        "q.rq",
        "--data",
        "d.ttl",
        *options,
        files={**DATA, "q.rq": PREFIXES + query, **(files or {})},
    )


def test_a_table(cli):
    done = sparql(cli, "SELECT * { ?s :name ?n OPTIONAL { ?s :age ?age } }")
    assert done.stdout == 's   n      age\n--  -----  ---\n:a  "Ann"  7\n:b  "李"\n(2 rows)\n'


def test_a_named_graph(cli):
    query = "ASK FROM <http://example.org/?g=1> { :a :age 7 }"
    done = sparql(cli, query, "--graph", "http://example.org/?g=1=d.ttl", "--format", "json")
    assert json.loads(done.stdout) == {"head": {}, "boolean": True}


def test_a_query_on_standard_input():
    command = [sys.executable, "-m", "wardlog", "sparql", "-", "--format", "tsv"]
    done = subprocess.run(
        command, input=b"SELECT (1 + 1 AS ?n) { OPTIONAL { ?s ?p ?o } }", capture_output=True
    )
    assert done.stdout == b"?n\n2\n"
    assert b"the default graph is empty" in done.stderr


@pytest.mark.parametrize(
    ("query", "options", "code", "stdout", "message"),
    [
        (
            "ASK { :a :is :Loop }",
            ["--rules", "open.wlog", "--max-depth", "1"],
            4,
            "unknown\n",
            "does not prove",
        ),
        ("SELECT * { ?s ?p ?o }", ["--rules", "broken.wlog", "--format", "json"], 3, "", "inconsistent"),
        ("SELECT * { ?s ?p ?o }", ["--format", "ttl"], 2, "", "is for CONSTRUCT"),
        ("SELECT * { ?s ?p ?o }", ["--data", "bad.ttl", "--format", "json"], 1, "", "bad.ttl:2"),
        (f'ASK {{ FILTER REGEX("{"a" * 60}!", "(a+)+$") }}', ["--timeout", "0.5"], 1, "", "limit of 0.5 s"),
        ("CLEAR ALL", [], 1, "", "unsupported"),
    ],
)
def test_exit_codes(query, options, code, stdout, message, cli):
    files = {
        "open.wlog": "@prefix ex: <urn:x:> . triple(ex:a, ex:is, ex:Start) ." + UNSETTLED,
        "broken.wlog": "triple(_, _, 7) -> false .",
        "bad.ttl": "<urn:a> <urn:b> 1 .\n<urn:a> oops .",
    }
    done = sparql(cli, query, *options, files=files)
    assert (done.returncode, done.stdout) == (code, stdout)
    assert message in done.stderr


def test_run_writes_rdf(cli, tmp_path):
    rules = (
        "triple(?X, <urn:x:age>, ?N) -> triple(?X, <urn:x:mother>, ?M), triple(?N, <urn:x:of>, ?X), old(?X) ."
    )
    done = cli("run", "r.wlog", "--data", "d.ttl", "--format", "nt", files={**DATA, "r.wlog": rules})
    assert done.returncode == 0
    assert "<urn:x:a> <urn:x:mother> _:null1 .\n" in done.stdout
    assert len(done.stdout.splitlines()) == 4
    assert "1 row is not an RDF triple" in done.stderr
    assert cli("run", "r.wlog", "--data", "d.ttl", "--format", "ttl", "--out", "out").returncode == 0
    assert "_:null1" in (tmp_path / "out" / "triple.ttl").read_text(encoding="utf-8")
    assert cli("run", "r.wlog", "--format", "nt", "--query", "old").returncode == 2


def test_compile_shows_the_rules_of_a_query(cli):
    files = {"q.rq": PREFIXES + "SELECT ?s { ?s :age ?n FILTER(?n > 5) }"}
    shown = cli("compile", "q.rq", "--target", "rules", files=files).stdout
    assert "triple(?s, <urn:x:age>, ?n)" in shown
    assert "FILTER (line 2)" in shown
    refused = cli("compile", "q.rq", "--target", "clingo")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "FILTER cannot be part of one program for clingo" in refused.stderr


def test_a_variable_that_nothing_binds_gets_a_warning(cli):
    done = sparql(cli, "SELECT ?nmae (1 AS ?one) { ?s :name ?name } ORDER BY ?one ?typo")
    assert [line for line in done.stderr.splitlines() if line.startswith("warning")] == [
        "warning[never-bound]: nothing binds ?nmae",
        "warning[never-bound]: nothing binds ?typo",
    ]
    assert "did you mean ?name?" in done.stderr


def test_data_with_only_named_graphs_gets_a_warning(cli):
    files = {"q.rq": "SELECT * { ?s ?p ?o }", "d.nq": '<urn:a> <urn:p> "1" <urn:g> .\n'}
    assert "no triple in the default graph" in cli("sparql", "q.rq", "--data", "d.nq", files=files).stderr
    assert sparql(cli, "SELECT * { ?s :absent ?o }").stderr == ""

import json

import pytest

FAMILY = "p(ann) . p(bob) . f(ann, cy) . p(?X) -> f(?X, ?Y) . q(?X, ?Y) <- f(?X, ?Y) . any() <- f(bob, _) ."
ENDLESS = """n(a) . n(?X) -> e(?X, ?Y), n(?Y) . e(?X, ?Y), e(?Y, ?Z) -> e(?X, ?Z) .
q() <- e(?X, ?X) . r(?X) <- n(?X) ."""


def test_json_has_the_fixed_shape(cli):
    program = 'v(7) . v(-1.5) . v("7") . v(<urn:a>) . v("x"@en) . v(_:b) . q(?X) <- v(?X) . no() <- v(8) .'
    done = cli("run", "a.wlog", "--format", "json", files={"a.wlog": program})
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], done.stderr) == (0, "complete", "")
    rows = [-1.5, 7, "7", {"iri": "urn:a"}, {"text": "x", "language": "en"}, {"blank": "b"}]
    assert result["answers"] == {"q": [[value] for value in rows], "no": []}


def test_nulls_are_shown_on_request(cli, engine):
    done = cli("run", "a.wlog", "--nulls", "--format", "csv", "--engine", engine, files={"a.wlog": FAMILY})
    assert done.stdout.splitlines() == ["q,ann,cy", "q,ann,_:null1", "q,bob,_:null2", "any,true"]


def test_incomplete_says_why_and_what_to_try(cli):
    done = cli("run", "a.wlog", "--max-depth", "3", "--format", "json", files={"a.wlog": ENDLESS})
    result = json.loads(done.stdout)
    assert (done.returncode, result["answers"], result["possible"]) == (4, {"q": [], "r": [["a"]]}, {"q": 1})
    assert "depth 3" in done.stderr
    assert "--max-depth" in done.stderr


def test_inconsistent_shows_the_rule_and_the_values(cli, engine):
    program = "cat(tom) . cat(?X) -> owner(?X, ?O), firm(?O) .\nowner(?X, ?O), firm(?O) -> false .\nq(?X) <- cat(?X) ."
    done = cli("run", "a.wlog", "--format", "json", "--engine", engine, files={"a.wlog": program})
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["answers"]) == (3, "inconsistent", {})
    assert result["violations"][0]["values"] == {"?X": "tom", "?O": None}
    assert "a.wlog:2" in done.stderr
    assert "?X is tom, ?O is an invented value" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["run", "absent.wlog"], 1, "absent.wlog"),
        (["run", "a.wlog", "--data", "absent"], 1, "absent"),
        (["run", "a.wlog", "--query", "anny"], 1, "did you mean any?"),
        (["run", "a.wlog", "--strategy", "fold", "--nulls"], 1, "unsupported-fold"),
        (["run", "a.wlog", "--out", "a.wlog"], 1, "cannot write"),
        (["run", "a.wlog", "--engine", "prolog"], 2, "prolog"),
        (["run", "a.wlog", "--memory", "lots"], 2, "2GB"),
        (["run", "a.wlog", "--timeout", "-1"], 2, "positive"),
        (["run", "a.wlog", "--max-depth", "-1"], 2, "depth"),
        (["compile", "a.wlog"], 2, "--target"),
    ],
)
def test_exit_codes(cli, arguments, code, message):
    done = cli(*arguments, files={"a.wlog": FAMILY})
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr


def test_a_missing_souffle_says_where_to_get_it(cli):
    done = cli(
        "run", "a.wlog", "--engine", "souffle", files={"a.wlog": FAMILY}, env={"WARDLOG_SOUFFLE": "none"}
    )
    assert done.returncode == 1
    assert "souffle-lang.github.io/install" in done.stderr


def test_a_failing_engine_is_an_error_and_not_an_empty_answer(cli, tmp_path):
    (tmp_path / "broken").write_text("#!/bin/sh\necho out of order >&2\nexit 7\n")
    (tmp_path / "broken").chmod(0o755)
    done = cli(
        "run", "a.wlog", "--engine", "souffle", files={"a.wlog": FAMILY}, env={"WARDLOG_SOUFFLE": "./broken"}
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert "out of order" in done.stderr


def test_out_writes_a_file_for_each_query(cli, tmp_path):
    done = cli("run", "a.wlog", "--out", "new/out", files={"a.wlog": FAMILY + " Q(?X) <- f(?X, dee) ."})
    assert (done.returncode, done.stdout) == (0, "")
    written = {path.name: path.read_text() for path in (tmp_path / "new/out").iterdir()}
    assert written == {"q.csv": "ann,cy\n", "any.csv": "true\n", "Q_2.csv": ""}


def test_verbose_gives_the_reasons(cli):
    stderr = cli("run", "a.wlog", "--verbose", files={"a.wlog": FAMILY}).stderr
    assert "strategy fold: " in stderr
    assert "engine clingo: " in stderr


def test_a_small_run_imports_no_heavy_library(cli):
    stderr = cli("run", "a.wlog", files={"a.wlog": FAMILY}, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.rpartition("|")[2].strip() for line in stderr.splitlines()}
    assert "lark" in imported
    assert imported.isdisjoint({"duckdb", "rdflib", "pyoxigraph", "pyspark", "pandas", "psutil"})

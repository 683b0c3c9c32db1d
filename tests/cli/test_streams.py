"""Whatever the standard streams are, the output is whole or the exit code says that it is not."""

import os
import resource
import select
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.helpers.marks import mostly_slow

WARDLOG = [sys.executable, "-m", "wardlog"]
FILES = {
    "a.wlog": "n(a) . n(b) . q(?X) <- n(?X) .",
    "warns.wlog": "n(a) . q(?X) <- n(?X), not absent(?X) .",
    "broken.wlog": "n(a) . n(?X) -> false .",
    "wide.wlog": " ".join(f"n({i}) ." for i in range(250)) + " q(?X, ?Y) <- n(?X), n(?Y) .",
    "g.nt": "<urn:a> <urn:p> <urn:b> .\n",
    "select.rq": "SELECT * { ?s ?p ?o }",
    "construct.rq": "CONSTRUCT WHERE { ?s ?p ?o }",
}
COMMANDS = [
    "--help",
    "--version",
    *(f"run a.wlog --format {form}" for form in ("table", "csv", "tsv", "json")),
    "run a.wlog --data g.nt --query triple --format nt",
    "check a.wlog",
    "compile a.wlog --target sql",
    "crosscheck a.wlog --engine clingo",
    "explain a.wlog --fact q(a)",
    *(f"sparql select.rq --data g.nt --format {form}" for form in ("table", "csv", "json", "xml")),
    "sparql construct.rq --data g.nt",
]
NEEDS_FULL_DEVICE = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
UNUSABLE = [">&-", pytest.param(">/dev/full", marks=NEEDS_FULL_DEVICE)]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture(params=["1", ""], ids=["unbuffered", "buffered"])
def either_buffering(request, project, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", request.param)


def in_a_shell(command, redirection):
    arguments = ["sh", "-c", f'exec "$@" {redirection}', "sh", *WARDLOG, *command.split()]
    return subprocess.run(arguments, capture_output=True, text=True)


def assert_blames_stdout(done):
    assert done.returncode == 1
    [line] = done.stderr.splitlines()
    assert line.startswith("error[unwritable-output]: cannot write to standard output: ")


@pytest.mark.parametrize("command", mostly_slow(COMMANDS, quick=3))
def test_a_last_write_that_is_cut_short_is_an_error(command):
    limit = 1 << 26  # Far above what the working files need.
    size = len(in_a_shell(command, "").stdout)
    with open("printed", "wb") as stdout:
        stdout.seek(limit - size + 1)
        done = subprocess.run(
            [*WARDLOG, *command.split()],
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        )
    assert_blames_stdout(done)


@pytest.mark.parametrize("redirection", UNUSABLE)
@pytest.mark.parametrize("command", ["--help", "run a.wlog", "check a.wlog", "sparql select.rq --data g.nt"])
def test_an_unusable_stdout_is_named(either_buffering, command, redirection):
    assert_blames_stdout(in_a_shell(command, redirection))


def test_out_needs_no_standard_stream(engine):
    assert in_a_shell(f"run warns.wlog --out out -v --engine {engine}", "<&- >&- 2>&-").returncode == 0
    assert Path("out/q.csv").read_text() == "a\n"


@pytest.mark.parametrize("redirection", UNUSABLE)
@pytest.mark.parametrize(
    ("command", "code", "printed"),
    [("run warns.wlog --format csv -v", 0, "a\n"), ("run broken.wlog", 3, ""), ("run --nonsense", 2, "")],
)
def test_an_unusable_stderr_changes_no_result(redirection, command, code, printed):
    done = in_a_shell(command, f"2{redirection}")
    assert (done.returncode, done.stdout) == (code, printed)


@pytest.mark.parametrize("engine", ["clingo", "duckdb"])
def test_a_non_blocking_pipe_gets_every_row(either_buffering, engine):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    command = [*WARDLOG, "run", "wide.wlog", "--format", "csv", "--engine", engine]
    with subprocess.Popen(command, stdout=writer) as process, open(reader, "rb", buffering=0) as pipe:
        os.close(writer)
        printed = b"".join(iter(lambda: pipe.read(100), b""))
    assert process.returncode == 0
    assert printed.decode().splitlines() == [f"{x},{y}" for x in range(250) for y in range(250)]


def test_a_reader_that_leaves_ends_the_run_quietly(either_buffering):
    command = [*WARDLOG, "run", "wide.wlog", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"0,0\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_a_query_on_a_non_blocking_pipe_is_read_to_its_end():
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    os.write(writer, b"SELECT ?s { ?s ?p ?o }")
    command = [*WARDLOG, "sparql", "-", "--data", "g.nt", "--format", "tsv"]
    with subprocess.Popen(command, stdin=reader, stdout=subprocess.PIPE) as process:
        while select.select([reader], [], [], 0)[0] and process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.05)
        os.write(writer, b" LIMIT 0")
        os.close(writer)
        os.close(reader)
        assert process.stdout.read() == b"?s\n"
    assert process.returncode == 0


def test_a_closed_stdin_is_named():
    done = in_a_shell("sparql - --data g.nt", "<&-")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "error[unreadable-file]: cannot read standard input: it is closed\n"

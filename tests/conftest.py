import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import wardlog
from tests.helpers.marks import NEEDS_SOUFFLE
from tests.helpers.sparql import PREFIXES


def pytest_configure():
    # A shell starts a background job with SIGINT ignored. Children inherit that, but not a handler.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time, and each worker must collect the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)  # Before -m selects.
def pytest_collection_modifyitems(items):
    for item in items:
        if "public_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def pytest_terminal_summary(terminalreporter, config):
    if config.option.markexpr == "not slow":
        terminalreporter.write_line(
            "The slow tests were left out: Spark, the public test sets, other reasoners, most seeds and most "
            "runs on Soufflé. Run them with -m slow, or every test with -m ''."
        )


@pytest.fixture(params=["clingo", pytest.param("souffle", marks=[NEEDS_SOUFFLE, pytest.mark.slow]), "duckdb"])
def engine(request):
    return request.param


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("WARDLOG_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("WARDLOG_TEST_DATA does not name the folder of public test sets")
    return Path(folder).resolve()


@pytest.fixture
def cli(tmp_path):
    """Runs the command in tmp_path, after writing `files` (name to text or bytes) there."""

    def run(*arguments, files=None, env=None):
        for name, content in (files or {}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        command = [sys.executable, "-m", "wardlog", *map(str, arguments)]
        environment = {**os.environ, "WARDLOG_DEBUG": "1", **(env or {})}
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", env=environment)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture
def ask(tmp_path):
    """Answers a query over TriG data and rules, all with the prefixes : and xsd:."""

    def answer(query, data="", rules=None, engine="duckdb", **options):
        (tmp_path / "data.trig").write_text(PREFIXES + data, encoding="utf-8")
        program = rules and wardlog.Program.from_text("@prefix ex: <urn:x:> .\n" + rules)
        return wardlog.sparql(
            PREFIXES + query, tmp_path / "data.trig", rules=program, engine=engine, **options
        )

    return answer

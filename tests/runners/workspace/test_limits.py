"""Time, memory and signals stop the engine, and leave no process and no file behind."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time

import duckdb
import psutil
import pytest

from tests.helpers.marks import NEEDS_SOUFFLE, slow
from wardlog import LimitError, Program
from wardlog.runners.workspace.resources import Limits
from wardlog.runners.workspace.threads import run_in_threads
from wardlog.runners.workspace.workspace import Workspace

HUGE = (
    " ".join(f"n({i}) ." for i in range(400))
    + " q(A, B, C, D) <- n(A), n(B), n(C), n(D), A != B, B != C, C != D ."
)

SEVERAL = " ".join(
    [*(f"n({i}) ." for i in range(700)), *(f"q{k}(A, B) <- n(A), n(B), A != {k} ." for k in range(6))]
)


@pytest.fixture
def start(tmp_path):
    (tmp_path / "huge.wlog").write_text(HUGE)
    (tmp_path / "scratch").mkdir()
    processes = []

    def start(*options, stderr=subprocess.PIPE):
        command = [sys.executable, "-m", "wardlog", "run", "huge.wlog", "--out", "out", *options]
        environment = {**os.environ, "TMPDIR": str(tmp_path / "scratch")}
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=stderr, text=True))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["huge.wlog", "scratch"]
    assert not [p for p in psutil.process_iter(["cwd"]) if (p.info["cwd"] or "").startswith(str(tmp_path))]


def test_timeout(start, engine):
    process = start("--engine", engine, "--timeout", "1.5")
    assert "error[time-limit]" in process.communicate(timeout=60)[1]
    assert process.returncode == 1


def test_memory(start, engine):
    process = start(
        "--engine", engine, "--memory", "10MB" if engine == "duckdb" else "60MB", "--timeout", "50"
    )
    assert "error[memory-limit]" in process.communicate(timeout=60)[1]
    assert process.returncode == 1


@pytest.mark.parametrize("number", [signal.SIGINT, slow(signal.SIGTERM)])
def test_signals(start, engine, number):
    process = start("--engine", engine, "--verbose", "--timeout", "50")
    while f"engine {engine}" not in (line := process.stderr.readline()):
        assert line
    time.sleep(0.7)
    process.send_signal(number)
    assert process.communicate(timeout=60)[1] == "wardlog: stopped\n"
    assert process.returncode == 128 + number


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_duckdb_prints_several_queries(tmp_path, number):
    (tmp_path / "several.wlog").write_text(SEVERAL)
    command = [sys.executable, "-m", "wardlog", "run", "several.wlog", "--engine=duckdb", "--format=csv"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while (line := process.stdout.readline()) != b"q0,699,699\n":
            assert line
        time.sleep(0.03)  # Into the sorting of the next query. It cannot get past that, as nobody reads.
        process.send_signal(number)
        assert process.communicate(timeout=60)[1] == b"wardlog: stopped\n"
    assert process.returncode == 128 + number


def test_a_signal_stops_one_long_step_of_duckdb(tmp_path):
    with duckdb.connect(tmp_path / "slow.duckdb") as database:
        database.execute("CREATE VIEW n AS SELECT count(*) FROM range(1000000000000) WHERE range % 7 = 1")
    (tmp_path / "a.wlog").write_text("q(X) <- n(X) .")
    command = [sys.executable, "-m", "wardlog", "run", "a.wlog", "--data=slow.duckdb", "--threads=1", "-v"]
    with subprocess.Popen([*command, "--engine=duckdb"], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            while b"engine duckdb" not in (line := process.stderr.readline()):
                assert line
            time.sleep(0.7)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[1] == b"wardlog: stopped\n"
        finally:
            process.kill()
    assert process.returncode == 130


def test_ctrl_c_inside_duckdb_reaches_the_caller():
    for _ in range(5):
        with Workspace(Limits(timeout=30)) as workspace:
            assert workspace.database.rows("SELECT 1") == [(1,)]
            with pytest.raises(KeyboardInterrupt):
                threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
                while True:
                    workspace.database.rows("SELECT count(*) FROM range(3000000) WHERE range % 7 = 1")


def test_ctrl_c_while_threads_start_leaves_none_working(monkeypatch):
    begun, interrupted, ended = threading.Event(), threading.Event(), []
    start_thread = threading.Thread.start

    def start_and_be_stopped(thread):
        start_thread(thread)
        begun.wait()
        raise KeyboardInterrupt

    def work(item):
        begun.set()
        interrupted.wait()
        ended.append(item)

    monkeypatch.setattr(threading.Thread, "start", start_and_be_stopped)
    with pytest.raises(KeyboardInterrupt):
        run_in_threads(work, "ab", [(), ()], 2, interrupted.set)
    assert ended == ["a"]


def test_a_terminal_sees_the_phase_and_the_time(start):
    screen, terminal = os.openpty()
    process = start("--engine", "clingo", "--timeout", "50", stderr=terminal)
    os.close(terminal)
    shown = b""
    while b" s  running 1 rules" not in shown:
        shown += os.read(screen, 1000)
    process.terminate()
    assert process.wait(timeout=60) == 143


def test_the_api_raises_and_can_go_on():
    program = Program.from_text(HUGE)
    with pytest.raises(LimitError):
        program.run(engine="duckdb", timeout=0.5)
    assert len(program.run(engine="duckdb", queries="n")["n"]) == 400


@pytest.mark.slow
def test_a_timeout_while_deepening_keeps_the_sure_answers():
    text = "n(a) . n(X) -> e(X, Y), e(X, Z) . e(X, Y) -> n(Y), i(X) . q() <- n(X), not i(X) . r(X) <- n(X) ."
    result = Program.from_text(text).run(engine="clingo", strategy="skolem", timeout=8, max_depth=1000)
    assert (result.status, result["r"]) == ("incomplete", [("a",)])
    assert "limit of 8 s" in result.reason


@pytest.mark.parametrize("name", ["clingo", pytest.param("souffle", marks=NEEDS_SOUFFLE)])
def test_the_engine_does_not_outlive_a_killed_command(start, tmp_path, name):
    process, children = start("--engine", name, "--timeout", "50"), []
    while not any(child.cpu_times().user > 0.4 for child in children):
        time.sleep(0.05)
        children = psutil.Process(process.pid).children()
    process.kill()
    deadline = time.monotonic() + 30
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    for leftover in (tmp_path / "scratch").iterdir():
        shutil.rmtree(leftover)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False

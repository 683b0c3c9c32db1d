"""The command starts a Spark of its own, and leaves nothing of it."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.runners.engines.spark.helpers import ON_SPARK
from wardlog import Program, UsageError

RULES = {"p.wlog": "e(a, b) . e(b, c) . q(?X, ?Z) <- e(?X, ?Y), e(?Y, ?Z) ."}


def on_spark(test):
    for mark in ON_SPARK:
        test = mark(test)
    return test


@on_spark
def test_crosscheck_includes_spark_on_request(cli, tmp_path):
    (tmp_path / "a temp").mkdir()
    assert "spark" not in cli("crosscheck", "p.wlog", files=RULES).stdout
    done = cli("crosscheck", "p.wlog", "--engine", "spark", env={"TMPDIR": str(tmp_path / "a temp")})
    assert (done.returncode, done.stderr) == (0, "")
    assert all(word in done.stdout for word in ("spark/datalog", "duckdb/datalog", "runs agree"))
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a temp", "p.wlog"]


@on_spark
def test_ctrl_c_leaves_no_process_and_no_file(tmp_path):
    (tmp_path / "p.wlog").write_text(RULES["p.wlog"])
    command = [sys.executable, "-m", "wardlog", "run", "p.wlog", "--spark-master", "local[1]", "--out", "out"]
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not list(tmp_path.glob("wardlog-*/spark*/blockmgr-*")):
            time.sleep(0.05)
        children = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(signal.SIGINT)
        assert (run.communicate()[1], run.returncode) == ("wardlog: stopped\n", 130)
    assert children
    assert not psutil.wait_procs(children, timeout=30)[1]
    assert [path.name for path in tmp_path.iterdir()] == ["p.wlog"]


@on_spark
def test_without_java(cli, tmp_path):
    done = cli("run", "p.wlog", "--engine", "spark", files=RULES, env={"JAVA_HOME": str(tmp_path)})
    assert done.returncode == 1
    assert "needs Java" in done.stderr


def test_without_the_extra(cli, tmp_path):
    files = {**RULES, "hidden/pyspark.py": "raise ImportError"}
    done = cli(
        "run", "p.wlog", "--engine", "spark", files=files, env={"PYTHONPATH": str(tmp_path / "hidden")}
    )
    assert done.returncode == 1
    assert "pip install 'pyspark>=4'" in done.stderr
    assert cli("run", "p.wlog", env={"PYTHONPATH": str(tmp_path / "hidden")}).returncode == 0


@pytest.mark.parametrize(
    "options", [{"spark": "lokal"}, {"spark": 7}, {"spark": "local", "engine": "duckdb"}]
)
def test_options_that_make_no_sense(options):
    with pytest.raises(UsageError, match="Spark"):
        Program.from_text(RULES["p.wlog"]).run(**options)

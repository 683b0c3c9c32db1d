"""Makes calls to Spark in threads of their own, so that a time limit or Ctrl-C can cancel their jobs."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from importlib import import_module
from logging import LogRecord
from typing import Any, TypeVar
from uuid import uuid4

from wardlog.frontend.diagnostics import Diagnostic, EngineError, IntegerOverflow, WardlogError
from wardlog.runners.workspace.workspace import Workspace

from .launch import Launch
from .requirements import require_classic

Value = TypeVar("Value")

STATEMENTS_AT_ONCE = 4
_POLL_SECONDS = 0.05
_CANCEL_SECONDS = 10
_THREAD_NAME = "wardlog-spark"

_HINTS = {
    "CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND": (
        "both copies of some rows were lost with their executors; "
        "set spark.checkpoint.dir to keep rows on shared storage"
    ),
    "No module named 'wardlog": "install the same Wardlog for the executors' Python, which PYSPARK_PYTHON names",
    "PYTHON_VERSION_MISMATCH": "set PYSPARK_PYTHON to a Python of the driver's version that has Wardlog",
}


class SparkFailure(EngineError):
    """An error that Spark itself raised."""


class _SparkOverflow(SparkFailure, IntegerOverflow):
    pass


def _is_not_ours(record: LogRecord) -> bool:
    """PySpark logs each failed statement, but we report ours, or go on in wider numbers."""
    return not (record.threadName or "").startswith(_THREAD_NAME)


class Cluster:
    """The caller's threads never call Spark, so their job groups and active sessions stay as they were."""

    session: Any

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._tag = f"wardlog-{uuid4().hex}"
        self._launch: Launch | None = None
        self._threads = ThreadPoolExecutor(STATEMENTS_AT_ONCE, _THREAD_NAME)
        self._thread = threading.local()

    def connect(self, spark: Any, facts: Callable[[], int]) -> None:
        if spark is None or isinstance(spark, str):
            launch = self._launch = Launch(spark, facts(), self.workspace)
            spark = self._result(self._threads.submit(launch.start), launch.abort)
        require_classic(spark)
        import_module("pyspark.logger").PySparkLogger.getLogger("SQLQueryContextLogger").addFilter(
            _is_not_ours
        )
        self.session, self.context = spark, spark.sparkContext
        if self.context._jsc is None:
            raise EngineError(Diagnostic("engine-failed", "this Spark session has been stopped"))
        self.jvm = self.context._jvm

    def call(self, work: Callable[[], Value]) -> Value:
        if getattr(self._thread, "is_ours", False):
            return work()
        self.workspace.checkpoint()
        return self._result(self._threads.submit(self._tagged, work), self._cancel_jobs)

    def _tagged(self, work: Callable[[], Value]) -> Value:
        if not getattr(self._thread, "is_ours", False):
            self.context.addJobTag(self._tag)
            self._thread.is_ours = True
        return work()

    def _cancel_jobs(self) -> None:
        with suppress(Exception):  # Whatever made us cancel is the error to report.
            self.context.cancelJobsWithTag(self._tag)

    def _result(self, future: Future[Value], cancel: Callable[[], None]) -> Value:
        try:
            while not wait([future], _POLL_SECONDS).done:
                self.workspace.checkpoint()
        except BaseException:
            # A statement is several jobs, and may be between two of them.
            deadline = time.monotonic() + _CANCEL_SECONDS
            while not (future.cancel() or future.done()) and time.monotonic() < deadline:
                cancel()
                wait([future], _POLL_SECONDS)
            raise
        try:
            return future.result()
        except Exception as error:
            if type(error).__module__.partition(".")[0] not in ("py4j", "pyspark") and not isinstance(
                error, ConnectionError | EOFError
            ):
                raise
            self.workspace.checkpoint()
            raise self._own_error(error) from None

    def _own_error(self, error: Exception) -> WardlogError:
        text = "its JVM has ended"
        with suppress(Exception):  # The text is fetched from the JVM.
            text = text if isinstance(error, ConnectionError) else str(error)
        if "OutOfMemoryError" in text:
            return self.workspace.memory_error()
        lines = [
            line for line in text.splitlines() if line and not re.match(r"\s|An error occurred while", line)
        ]
        hint = next((hint for sign, hint in _HINTS.items() if sign in text), None)
        reason = "\n".join(dict.fromkeys(lines))[:2000] or text[:2000]
        is_overflow = re.search(r"\[(?:\w+_OVERFLOW|CAST_INVALID_INPUT)\b", text)
        return (_SparkOverflow if is_overflow else SparkFailure)(
            Diagnostic("engine-failed", f"Spark failed: {reason}", None, hint)
        )

    def close(self, free: Callable[[], None] | None) -> None:
        try:
            if free:
                wait([self._threads.submit(self._tagged, free)], _CANCEL_SECONDS)
        finally:
            self._threads.shutdown(wait=False, cancel_futures=True)
            if self._launch:
                self._launch.stop()

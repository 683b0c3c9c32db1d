"""Finds the Spark of a run: the caller's, or one that starts for the run and ends with it."""

from __future__ import annotations

import logging
import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

from wardlog.frontend.diagnostics import Diagnostic, EngineError, LimitError
from wardlog.runners.workspace.workspace import Workspace

from .processes import kill, processes_naming
from .requirements import find_java, load_pyspark

_HEAP_SHARE = 0.7
"""Of --memory, which also has to cover the JVM's own code and stacks."""
_LEAST_HEAP = 512 << 20
_FEW_FACTS = 3_000_000
_STOP_SECONDS = 10
_ONE_CONTEXT = threading.Lock()
"""A process can have one Spark context, so runs that start their own take turns."""


class Launch:
    """`start` may take long and is called in a thread. `abort` cuts it short from another."""

    def __init__(self, master: str | None, facts: int, workspace: Workspace) -> None:
        self._pyspark = load_pyspark()
        self._asked, self._facts, self._workspace = master, facts, workspace
        self._master = master or f"local[{workspace.threads}]"
        self._folder = workspace.new_path("spark")
        self._context: Any = None
        self._has_turn = self._owns_jvm = self._aborted = False

    def start(self) -> Any:
        """Returns a SparkSession."""
        # No run uses pandas, and the command's messages are its own.
        warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
        while not _ONE_CONTEXT.acquire(timeout=0.05):
            if self._aborted:
                return None
        contexts, sessions = self._pyspark.SparkContext, import_module("pyspark.sql").SparkSession
        if (running := contexts._active_spark_context) is not None:
            _ONE_CONTEXT.release()
            if self._asked not in (None, running.master):
                message = f"this process already runs Spark on {running.master}, and cannot have a second one"
                raise EngineError(Diagnostic("engine-failed", message, None, "pass that session as spark="))
            return sessions.getActiveSession() or sessions.builder.getOrCreate()
        self._has_turn = True
        self._folder.mkdir()
        settings = self._pyspark.SparkConf().setAll(list(self._settings().items()))
        gateway = None if contexts._gateway else self._gateway(settings)
        self._context = contexts(conf=settings, gateway=gateway)
        if self._master.startswith("local") and "PYSPARK_PYTHON" not in os.environ:
            self._context.pythonExec = sys.executable
        return sessions(self._context)

    @property
    def _on_loopback(self) -> bool:
        return bool(re.match(r"local|spark://(?:localhost|127\.0\.0\.1):", self._master))

    def _settings(self) -> dict[str, str]:
        settings = {
            "spark.master": self._master,
            "spark.app.name": "wardlog",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.sql.catalogImplementation": "in-memory",
            "spark.sql.codegen.cache.maxEntries": "2000",
            "spark.sql.warehouse.dir": (self._folder / "warehouse").as_uri(),
        }
        # Deep plans need a deep stack. On little data the optimising JIT costs more than it saves.
        java = ["-Xss16m", "-XX:-UsePerfData", "-XX:+UseParallelGC", "-Xms256m"]
        if self._facts < _FEW_FACTS:
            java += ["-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=240m"]
        if self._master.startswith("local"):
            folder = str(self._folder).replace("\\", "\\\\").replace('"', '\\"')
            settings["spark.driver.extraJavaOptions"] = " ".join([*java, f'"-Djava.io.tmpdir={folder}"'])
        if self._on_loopback:
            settings |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
        in_one_process = bool(re.fullmatch(r"local(?:\[.*\])?", self._master))
        if memory := self._workspace.memory:
            if (heap := int(memory * _HEAP_SHARE)) < _LEAST_HEAP:
                message = f"Spark cannot start within {memory >> 20:,} MiB"
                raise LimitError(Diagnostic("memory-limit", message, None, "give --memory 1GB or more"))
            settings[f"spark.{'driver' if in_one_process else 'executor'}.memory"] = f"{heap >> 20}m"
        elif in_one_process:
            settings["spark.driver.memory"] = f"{max(psutil.virtual_memory().total // 3, _LEAST_HEAP) >> 20}m"
        return settings

    def _gateway(self, settings: Any) -> Any:
        hint = "install Java 17 or 21, and put it on PATH or name its folder in JAVA_HOME"
        if not find_java():
            where = f" in {os.environ['JAVA_HOME']}" if os.environ.get("JAVA_HOME") else ""
            message = f"the Spark engine needs Java, and there is none{where or ' on PATH'}"
            raise EngineError(Diagnostic("engine-missing", message, None, hint))
        variables = {"SPARK_LOCAL_IP": "127.0.0.1"} if self._on_loopback else {}
        if self._master.startswith("local-cluster"):
            variables |= {"SPARK_HOME": str(self._home()), "SPARK_SCALA_VERSION": "2.13"}
        self._owns_jvm = "PYSPARK_GATEWAY_PORT" not in os.environ  # Under spark-submit, the JVM came first.
        logging.getLogger().addFilter(_not_from_py4j)
        log = self._folder / "log"
        with log.open("wb") as stream, _defaults(variables):
            streams = {"stdout": stream, "stderr": stream, "start_new_session": True}
            try:
                return import_module("pyspark.java_gateway").launch_gateway(settings, streams)
            except (RuntimeError, OSError) as error:
                reason = log.read_text(errors="replace").strip()[:1000] or error
                raise EngineError(
                    Diagnostic("engine-failed", f"Spark did not start: {reason}", None, hint)
                ) from None

    def _home(self) -> Path:
        """The workers of a local cluster keep their files in Spark's home, so they get one that goes with the run."""
        home = self._folder / "home"
        home.mkdir()
        for name in ("bin", "jars", "python"):
            (home / name).symlink_to(Path(self._pyspark.__file__).with_name(name))
        return home

    def abort(self) -> None:
        """Ends the JVM that this run started, and all that the JVM started."""
        self._aborted = True
        if self._owns_jvm:
            kill(processes_naming(self._folder))

    def stop(self) -> None:
        if not self._has_turn:
            return
        contexts = self._pyspark.SparkContext
        try:
            # Listed first: once the JVM has let go of its workers, they are no longer found through it.
            processes = processes_naming(self._folder) if self._owns_jvm else []
            stopping = threading.Thread(target=self._stop_context, daemon=True)
            stopping.start()
            try:
                stopping.join(_STOP_SECONDS)
            finally:
                kill(processes)
            stopping.join(_STOP_SECONDS)
        finally:
            if self._owns_jvm:
                if process := getattr(contexts._gateway, "proc", None):
                    process.communicate()
                contexts._gateway = contexts._jvm = contexts._active_spark_context = None
                sys.path[:] = [entry for entry in sys.path if not entry.startswith(str(self._folder))]
            logging.getLogger().removeFilter(_not_from_py4j)
            self._has_turn = False
            _ONE_CONTEXT.release()

    def _stop_context(self) -> None:
        sessions = import_module("pyspark.sql").SparkSession
        with suppress(Exception), warnings.catch_warnings():  # The JVM may be gone already.
            warnings.simplefilter("ignore")
            if self._context is not None:
                self._context.stop()
        sessions._instantiatedSession = sessions._activeSession = None
        if self._owns_jvm and (gateway := self._pyspark.SparkContext._gateway):
            with suppress(Exception):
                gateway.shutdown()


def _not_from_py4j(record: logging.LogRecord) -> bool:
    """It logs a traceback when the JVM goes away, and then raises the error too."""
    return "py4j" not in record.pathname


@contextmanager
def _defaults(variables: Mapping[str, str]) -> Iterator[None]:
    added = {name: value for name, value in variables.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)

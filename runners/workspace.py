"""What one run holds and must give back: a temporary folder, an engine process, a database, time and memory."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from ..frontend.diagnostics import Diagnostic, EngineError, LimitError
from .signal_watch import was_signalled
from .threads import Item, run_in_threads

if TYPE_CHECKING:
    from .database import Database

_WATCH_INTERVAL = 0.02
_MAX_STATEMENTS = 4


class Workspace:
    def __init__(
        self,
        timeout: float | None = None,
        memory: int | None = None,
        threads: int | None = None,
        started: float | None = None,
    ) -> None:
        self.memory = memory
        self.threads = threads or (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        )
        self._deadlines: list[tuple[float, LimitError]] = []
        if timeout is not None:
            self._deadlines.append(((started or time.monotonic()) + timeout, time_limit_error(timeout)))
        self._process: subprocess.Popen[bytes] | None = None
        self._over_memory = False
        self._numbers = count(1)
        self._closed = threading.Event()
        self._watchdog = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Workspace:
        self.folder = Path(tempfile.mkdtemp(prefix="wardlog-"))
        self._watchdog.start()
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self._closed.set()
            self._watchdog.join()
            if "database" in vars(self):
                self.database.close()
        finally:
            shutil.rmtree(self.folder, ignore_errors=True)

    @cached_property
    def database(self) -> Database:
        from .database import Database  # Importing DuckDB takes a quarter of a small run's time.

        return Database(self)

    @property
    def bulk_bytes(self) -> int:
        """From this size a file is better left to DuckDB: much lower once its start-up is paid for."""
        return 30_000 if "database" in vars(self) else 1_000_000

    def unique(self, stem: str) -> str:
        return f"{stem}{next(self._numbers)}"

    def new_path(self, stem: str) -> Path:
        return self.folder / self.unique(stem)

    @contextmanager
    def scratch_folder(self) -> Iterator[Path]:
        folder = self.new_path("run")
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    @contextmanager
    def time_budget(self, seconds: float, error: LimitError) -> Iterator[None]:
        outer = self._deadlines
        self._deadlines = [*outer, (time.monotonic() + seconds, error)]
        try:
            yield
        finally:
            self._deadlines = outer

    def lift_time_limit(self) -> None:
        """The limit is on finding the answers. Once they are found, they are delivered whole."""
        self._deadlines = []

    def _overdue(self) -> LimitError | None:
        return next((error for deadline, error in self._deadlines if time.monotonic() > deadline), None)

    def checkpoint(self) -> None:
        if self._deadlines and (error := self._overdue()):
            raise error

    def memory_error(self) -> LimitError:
        limit = (
            f"the limit of {self.memory / 2**20:,.0f} MiB" if self.memory else "the memory of this machine"
        )
        hint = "raise --memory, or try --engine duckdb, which spills most work to disk"
        return LimitError(Diagnostic("memory-limit", f"the engine needs more than {limit}", None, hint))

    def execute(
        self,
        engine: str,
        command: Sequence[str] | Callable[[Path], subprocess.Popen[bytes]],
        folder: Path,
        succeeded: Sequence[int] = (0,),
    ) -> Path:
        """Runs a command, or the process that a function starts. Returns the file that holds what it printed."""
        self.checkpoint()
        printed, complaints = folder / "stdout", folder / "stderr"
        self._over_memory = False
        with printed.open("wb") as stdout, complaints.open("wb") as stderr:
            try:
                # In a group of its own, so that a compiler that it starts can be stopped with it.
                self._process = process = (
                    command(folder)
                    if callable(command)
                    else subprocess.Popen(
                        command,
                        cwd=folder,
                        env={**os.environ, "TMPDIR": str(folder)},
                        stdin=subprocess.DEVNULL,
                        stdout=stdout,
                        stderr=stderr,
                        start_new_session=True,
                    )
                )
            except OSError as error:
                raise EngineError(Diagnostic("engine-failed", f"cannot start {engine}: {error}")) from None
            try:
                with _dying_with_us(process):
                    process.wait()
            finally:
                self._process = None
                if process.returncode is None:
                    _kill(process)
                    process.wait()
        if process.returncode in succeeded:
            return printed
        self.checkpoint()
        reason = complaints.read_text(encoding="utf-8", errors="replace").strip()[-2000:]
        if self._over_memory or "bad_alloc" in reason or "MemoryError" in reason:
            raise self.memory_error()
        message = f"{engine} failed with exit code {process.returncode}" + (f":\n{reason}" if reason else "")
        raise EngineError(Diagnostic("engine-failed", message))

    def side_by_side(
        self, work: Callable[[Item], None], items: Sequence[Item], after: Sequence[Collection[int]] = ()
    ) -> None:
        """Works on the items in several threads. `after` gives, for each, the earlier items that it waits for.

        DuckDB uses one thread on a table of under 120,000 rows, so this is where small tables get the cores.
        Under a memory limit the items take turns, since each may need all of it.
        """
        if self.threads == 1 or self.memory or len(items) < 2:
            for item in items:
                work(item)
        else:
            run_in_threads(
                work, items, after or [()] * len(items), min(self.threads, _MAX_STATEMENTS), self._interrupt
            )

    def _interrupt(self) -> None:
        if "database" in vars(self):
            self.database.interrupt()

    def _watch(self) -> None:
        while not self._closed.wait(_WATCH_INTERVAL):
            process = self._process
            if process and self.memory and _resident_bytes(process.pid) > self.memory:
                self._over_memory = True
                _kill(process)
            elif self._overdue():
                if process:
                    _kill(process)
                self._interrupt()
            elif was_signalled():
                self._interrupt()


def time_limit_error(seconds: float) -> LimitError:
    return LimitError(
        Diagnostic("time-limit", f"the run passed its limit of {seconds:g} s", None, "raise --timeout")
    )


@contextmanager
def _dying_with_us(process: subprocess.Popen[bytes]) -> Iterator[None]:
    """If this process is killed outright, a shell sees its pipe close, and ends the engine's group."""
    if not os.path.exists("/bin/sh"):
        yield
        return
    command = ["/bin/sh", "-c", f"read line; kill -s KILL -- -{process.pid}"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    ) as watcher:
        try:
            yield
        finally:
            watcher.kill()


def _kill(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()


def _resident_bytes(pid: int) -> int:
    import psutil

    try:
        process = psutil.Process(pid)
        return sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
    except psutil.Error:
        return 0

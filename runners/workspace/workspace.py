"""The resources of one run, released at its end: a temporary folder, an engine process and a database."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from wardlog.frontend.diagnostics import Diagnostic, EngineError

from .processes import Starter, kill, resident_bytes, wait_for
from .resources import Limits, Resources
from .signal_watch import was_signalled
from .threads import Item, run_in_threads

if TYPE_CHECKING:
    from .database import Database, SharedInstance

_WATCH_INTERVAL = 0.02
_MAX_STATEMENTS = 4


class Workspace(Resources):
    """A watchdog thread stops the engine's process or statement when a limit is passed."""

    def __init__(self, limits: Limits | None = None, instance: SharedInstance | None = None) -> None:
        super().__init__(limits or Limits())
        self._instance = instance
        self._process: subprocess.Popen[bytes] | None = None
        self._over_memory = self._was_killed = self._expects_bulk = False
        self._watching = threading.Lock()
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

        return Database(self, self._instance)

    @property
    def bulk_bytes(self) -> int:
        """From this size a file is better left to DuckDB: much lower once its start-up is paid for."""
        return 30_000 if self._expects_bulk or "database" in vars(self) else 1_000_000

    def expect_bulk(self) -> None:
        """Says that there is so much data that DuckDB will start in any case."""
        self._expects_bulk = True

    def execute(self, engine: str, start: Starter, folder: Path, succeeded: Sequence[int] = (0,)) -> Path:
        """Runs an engine's work to its end. Returns the file that holds what it printed."""
        self.checkpoint()
        printed, complaints = folder / "stdout", folder / "stderr"
        complaints.write_bytes(b"")
        self._over_memory = self._was_killed = False
        try:
            work = start(folder)
        except OSError as error:
            raise EngineError(Diagnostic("engine-failed", f"cannot start {engine}: {error}")) from None
        try:
            self._process = work.process
            code = wait_for(work)
        finally:
            with self._watching:
                self._process = None
                if self._was_killed:  # Perhaps just after its work was done.
                    work.process.wait()
        if code in succeeded:
            return printed
        self.checkpoint()
        reason = complaints.read_text(encoding="utf-8", errors="replace").strip()[-2000:]
        if self._over_memory or "bad_alloc" in reason or "MemoryError" in reason:
            raise self.memory_error()
        message = f"{engine} failed with exit code {code}" + (f":\n{reason}" if reason else "")
        raise EngineError(Diagnostic("engine-failed", message))

    @property
    def lanes(self) -> int:
        """How many items `side_by_side` works on at once. Under a memory limit, one may need all of it."""
        return 1 if self.memory else min(self.threads, _MAX_STATEMENTS)

    def side_by_side(
        self, work: Callable[[Item], None], items: Sequence[Item], after: Sequence[Collection[int]] = ()
    ) -> None:
        """Works on the items in several threads. `after` gives, for each, the earlier items that it waits for.

        DuckDB uses one thread on a table of under 120,000 rows, so this is where small tables get the cores.
        """
        if self.lanes == 1 or len(items) < 2:
            for item in items:
                work(item)
        else:
            run_in_threads(work, items, after or [()] * len(items), self.lanes, self._interrupt)

    def _interrupt(self) -> None:
        if "database" in vars(self):
            self.database.interrupt()

    def _watch(self) -> None:
        while not self._closed.wait(_WATCH_INTERVAL):
            with self._watching:
                if process := self._process:
                    self._over_memory |= bool(self.memory and resident_bytes(process.pid) > self.memory)
                    if self._over_memory or self._overdue():
                        self._was_killed = True
                        kill(process)
            if self._overdue() or was_signalled():
                self._interrupt()

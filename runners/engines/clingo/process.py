"""Starts clingo's process, and keeps it for the next small run, since starting takes ten times as long as one."""

from __future__ import annotations

import atexit
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

TYPE_CHECKING = False  # This module is imported first of all, and `typing` is slow to import.
if TYPE_CHECKING:
    from pathlib import Path

    from wardlog.runners.workspace.workspace import Workspace

_IDLE_SECONDS = 60
"""Half of what a worker waits before it ends by itself."""
_SMALL_RUN_BYTES = 200_000
_BUSY_SECONDS = 2.0
"""clingo never frees a symbol, so a worker is replaced once it has worked for this long in all."""


class Worker:
    """Runs a folder's program.lp and facts.lp, and prints into its files stdout and stderr."""

    def __init__(self) -> None:
        # -P keeps this folder off the import path. -S skips `site`, which takes as
        # long as importing clingo; the worker is given this process's import path instead.
        script = os.path.join(os.path.dirname(os.path.abspath(__file__)), "worker.py")
        import_path = os.pathsep.join(map(os.path.abspath, filter(None, sys.path)))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-S", script, import_path],
            cwd=os.path.dirname(script),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            bufsize=0,
        )
        self.idle_since, self.busy_seconds = time.monotonic(), 0.0

    def send(self, folder: os.PathLike[str], task: Sequence[str] = (), *, stay: bool) -> None:
        assert self.process.stdin is not None
        words = ["stay" if stay else "exit", os.fsencode(folder).hex(), *task]
        with suppress(OSError):  # If it died, its exit code tells.
            self.process.stdin.write(f"{' '.join(words)}\n".encode())

    def exit_code(self) -> int:
        assert self.process.stdout is not None
        reply = self.process.stdout.readline()
        return int(reply) if reply else self.process.wait()

    def end(self) -> None:
        with self.process:
            self.process.kill()


_idle: list[Worker] = []


def start_spare() -> None:
    """So that it can start while the compiler is still being imported."""
    with suppress(OSError):
        _idle.append(Worker())


@contextmanager
def borrowed_worker(*, unused: bool) -> Iterator[Worker]:
    """If the block raises, the worker is ended. One that was used holds memory that a limit would count."""
    worker = _idle_worker(unused) or Worker()
    started = time.monotonic()
    try:
        yield worker
    except BaseException:
        worker.end()
        raise
    worker.idle_since = time.monotonic()
    worker.busy_seconds += worker.idle_since - started
    if worker.busy_seconds < _BUSY_SECONDS and worker.process.poll() is None:
        _idle.append(worker)
    else:
        worker.end()


def run_worker(folder: Path, workspace: Workspace, succeeded: Sequence[int], *task: str) -> Path:
    """Returns the file with what it printed. After a large run, to just end is quicker than to free memory."""
    from wardlog.runners.workspace.processes import Started

    size = sum(path.stat().st_size for path in folder.iterdir())
    with ExitStack() as borrowing:

        def start(folder: Path) -> Started:
            worker = borrowing.enter_context(borrowed_worker(unused=bool(workspace.memory)))
            worker.send(folder, task, stay=size < _SMALL_RUN_BYTES)
            return Started(worker.process, worker.exit_code)

        return workspace.execute("clingo", start, folder, succeeded)


def _idle_worker(unused: bool) -> Worker | None:
    with suppress(IndexError):
        while worker := _idle.pop():
            is_alive = time.monotonic() - worker.idle_since < _IDLE_SECONDS and worker.process.poll() is None
            if is_alive and not (unused and worker.busy_seconds):
                return worker
            worker.end()
    return None


@atexit.register
def _end_idle_workers() -> None:
    while _idle:
        _idle.pop().end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)

"""Engine processes, whose work never outlives the run that started it."""

from __future__ import annotations

import os
import signal
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeAlias


class Started(NamedTuple):
    process: subprocess.Popen[bytes]
    exit_code: Callable[[], int]
    """Waits for the end of the work, which the process may outlast."""


Starter: TypeAlias = Callable[[Path], Started]
"""Starts work in a folder. It prints into the files `stdout` and `stderr` there."""


def start_command(command: Sequence[str], folder: Path) -> Started:
    """In a group of its own, so that a compiler that it starts can be stopped with it."""
    with (folder / "stdout").open("wb") as stdout, (folder / "stderr").open("wb") as stderr:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, "TMPDIR": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )

    def exit_code() -> int:
        with _dying_with_us(process):
            return process.wait()

    return Started(process, exit_code)


def wait_for(work: Started) -> int:
    """If anything interrupts the wait, the process is ended first."""
    try:
        return work.exit_code()
    except BaseException:
        if work.process.returncode is None:
            kill(work.process)
            work.process.wait()
        raise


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


def kill(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()


def resident_bytes(pid: int) -> int:
    import psutil

    try:
        process = psutil.Process(pid)
        return sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
    except psutil.Error:
        return 0

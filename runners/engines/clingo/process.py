"""Starts clingo's process. It waits for its folder, so it can start while the compiler is still being imported."""

from __future__ import annotations

import atexit
import os
import subprocess
import sys
from contextlib import suppress

_spares: list[subprocess.Popen[bytes]] = []


def _start() -> subprocess.Popen[bytes]:
    # -P keeps this folder off the import path. -S skips `site`, which takes as
    # long as importing clingo; the worker is given this process's import path instead.
    worker = os.path.join(os.path.dirname(os.path.abspath(__file__)), "worker.py")
    import_path = os.pathsep.join(map(os.path.abspath, filter(None, sys.path)))
    return subprocess.Popen(
        [sys.executable, "-P", "-S", worker, import_path],
        cwd=os.path.dirname(worker),
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def start_spare() -> None:
    with suppress(OSError):
        _spares.append(_start())
        atexit.register(_end_spares)


def _end_spares() -> None:
    for process in _spares:
        process.kill()
        process.wait()


def start_in(folder: os.PathLike[str]) -> subprocess.Popen[bytes]:
    """Runs the folder's program.lp and facts.lp, and prints into its files stdout and stderr."""
    process = _spares.pop() if _spares else _start()
    assert process.stdin is not None
    with suppress(BrokenPipeError), process.stdin as pipe:  # If it died, its exit code tells.
        pipe.write(os.fsencode(folder))
    return process

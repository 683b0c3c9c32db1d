"""Lets a thread see a signal whose handler cannot run, because DuckDB holds the main thread."""

from __future__ import annotations

import os
import select
import signal

_pipes: list[int] = []


def watch_signals() -> None:
    """Only for a process of our own, in which every signal that has a handler ends the run."""
    if os.name == "posix":
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        _pipes.append(reader)


def was_signalled() -> bool:
    return bool(_pipes and select.select(_pipes, [], [], 0)[0])

"""The time, memory, threads and temporary folder of one run."""

from __future__ import annotations

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

from wardlog.frontend.diagnostics import Diagnostic, LimitError


class Limits(NamedTuple):
    timeout: float | None = None
    memory: int | None = None
    threads: int | None = None
    started: float | None = None
    """When the timeout began to count, if before the run."""


class Resources:
    folder: Path

    def __init__(self, limits: Limits) -> None:
        self.memory = limits.memory
        self.threads = limits.threads or (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        )
        self._deadlines: list[tuple[float, LimitError]] = []
        if limits.timeout is not None:
            deadline = (limits.started or time.monotonic()) + limits.timeout
            self._deadlines.append((deadline, time_limit_error(limits.timeout)))
        self._numbers = count(1)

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

    def seconds_left(self) -> float:
        return min((deadline for deadline, _ in self._deadlines), default=float("inf")) - time.monotonic()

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


def time_limit_error(seconds: float) -> LimitError:
    message = f"the run passed its limit of {seconds:g} s"
    return LimitError(Diagnostic("time-limit", message, None, "raise --timeout"))

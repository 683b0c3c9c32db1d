"""The processes of a Spark that a run started."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import psutil


def processes_naming(folder: Path) -> list[psutil.Process]:
    """PySpark hands the JVM's process over only once it is up. Before that, it is the child that names our folder."""
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if any(f"{folder.as_uri()}/" in argument for argument in child.cmdline()):
                found += [child, *child.children(recursive=True)]
    return found


def kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()

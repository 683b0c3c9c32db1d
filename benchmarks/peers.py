"""Run a workload on Nemo or Soufflé, and keep the result for later runs without them."""

from __future__ import annotations

import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from .measure import Command, Failure, Timing, measure, repeat
from .translate import PeerProgram, for_nemo, for_souffle
from .workload import Workload

# Passed with -c, so that Nemo's process pays for no import of the harness.
_NEMO_DRIVER = """
import sys, nmo_python as nemo
program, out, *queries = sys.argv[1:]
engine = nemo.NemoEngine(nemo.load_file(program))
engine.reason()
manager = nemo.NemoOutputManager(out, overwrite=True)
for query in queries:
    engine.write_result(query, manager)
"""


@dataclass(frozen=True)
class PeerRun:
    outcome: Timing | Failure
    exports: Path
    saved: bool = False  # measured by an earlier invocation


@dataclass(frozen=True)
class Peer:
    name: str
    version: Callable[[], str | None]  # None if it is not installed
    translate: Callable[[Workload], PeerProgram]
    command: Callable[
        [str, str, tuple[str, ...]], tuple[str, ...]
    ]  # from the source, a folder and the queries

    def run(self, workload: Workload, folder: Path, runs: int, timeout: float) -> PeerRun:
        program = self.translate(workload)
        shutil.rmtree(folder, ignore_errors=True)
        source, exports = folder / "program", folder / "out"
        exports.mkdir(parents=True)
        source.write_text(program.text, encoding="utf-8")
        command = Command(self.command(str(source), str(exports), program.queries))
        outcome = repeat(lambda: measure(command, folder, timeout), runs)
        if isinstance(outcome, Timing):
            _record(folder, program).write_text(json.dumps(asdict(outcome)), encoding="utf-8")
        return PeerRun(outcome, exports)

    def saved(self, workload: Workload, folder: Path) -> PeerRun | None:
        """The last finished run, if it was on the same rules and data."""
        record = _record(folder, self.translate(workload))
        if not record.exists():
            return None
        return PeerRun(Timing(**json.loads(record.read_text(encoding="utf-8"))), folder / "out", saved=True)


def _record(folder: Path, program: PeerProgram) -> Path:
    checksum = zlib.crc32(program.text.encode())
    for table in program.tables:
        checksum = zlib.crc32(table.read_bytes(), checksum)
    return folder / f"timing-{checksum:08x}.json"


def _nemo_version() -> str | None:
    try:
        return importlib.metadata.version("nemo-python")
    except importlib.metadata.PackageNotFoundError:
        return None


def _nemo_command(source: str, out: str, queries: tuple[str, ...]) -> tuple[str, ...]:
    return sys.executable, "-c", _NEMO_DRIVER, source, out, *queries


def _souffle_version() -> str | None:
    if not shutil.which("souffle"):
        return None
    printed = subprocess.run(["souffle", "--version"], capture_output=True, text=True).stdout
    return match[1] if (match := re.search(r"Version: +(\S+)", printed)) else "(it names no version)"


def _souffle_command(source: str, out: str, queries: tuple[str, ...]) -> tuple[str, ...]:
    return shutil.which("souffle") or "souffle", f"-j{os.cpu_count()}", "--no-warn", "-D", out, source


NEMO = Peer("Nemo", _nemo_version, for_nemo, _nemo_command)
SOUFFLE = Peer("Soufflé", _souffle_version, for_souffle, _souffle_command)

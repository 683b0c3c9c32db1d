"""Run a workload on Nemo, and keep the result for later runs without it."""

from __future__ import annotations

import importlib.metadata
import json
import shutil
import sys
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

from .measure import Command, Failure, Timing, measure, repeat
from .translate import PeerProgram, for_nemo
from .workload import Workload

# Passed with -c, so that Nemo's process pays for no import of the harness.
_DRIVER = """
import sys, nmo_python as nemo
program, out, *queries = sys.argv[1:]
engine = nemo.NemoEngine(nemo.load_file(program))
engine.reason()
manager = nemo.NemoOutputManager(out, overwrite=True)
for query in queries:
    engine.write_result(query, manager)
"""


@dataclass(frozen=True)
class NemoRun:
    outcome: Timing | Failure
    exports: Path
    saved: bool = False  # measured by an earlier invocation


def nemo_version() -> str | None:
    try:
        return importlib.metadata.version("nemo-python")
    except importlib.metadata.PackageNotFoundError:
        return None


def run_nemo(workload: Workload, folder: Path, runs: int, timeout: float) -> NemoRun:
    program = for_nemo(workload)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    source, exports = folder / "program.rls", folder / "out"
    source.write_text(program.text, encoding="utf-8")
    command = Command((sys.executable, "-c", _DRIVER, str(source), str(exports), *program.queries))
    outcome = repeat(lambda: measure(command, folder, timeout), runs)
    if isinstance(outcome, Timing):
        _record(folder, program).write_text(json.dumps(asdict(outcome)), encoding="utf-8")
    return NemoRun(outcome, exports)


def saved_nemo(workload: Workload, folder: Path) -> NemoRun | None:
    """The last finished run, if it was on the same rules and data."""
    record = _record(folder, for_nemo(workload))
    if not record.exists():
        return None
    return NemoRun(Timing(**json.loads(record.read_text(encoding="utf-8"))), folder / "out", saved=True)




def _record(folder: Path, program: PeerProgram) -> Path:
    checksum = zlib.crc32(program.text.encode())
    for table in program.tables:
        checksum = zlib.crc32(table.read_bytes(), checksum)
    return folder / f"timing-{checksum:08x}.json"

"""Times local Spark beside DuckDB, from files to files, and checks that they write the same bytes."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from functools import partial
from pathlib import Path

from .harness import timed_command
from .jobs import JOBS
from .measure import Failure, measure, repeat
from .workload import DATA_VARIABLE, Folders, Skipped

_ENGINES = ("duckdb", "spark")


def _cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _compare(name: str, folders: Folders, runs: int, timeout: float) -> bool:
    job = JOBS[name]
    workload = job.build(folders)
    written = []
    for engine in _ENGINES:
        out = folders.work / "out" / f"{name}-beside-spark"
        shutil.rmtree(out, ignore_errors=True)
        before = _cpu_seconds()
        timing = repeat(
            partial(measure, timed_command(job, workload, engine, out), folders.work, timeout), runs
        )
        if isinstance(timing, Failure):
            print(f"{name} {engine}: {timing.label} {timing.detail}")
            return False
        cpu = (_cpu_seconds() - before) / runs
        figures = (
            f"{timing.seconds:.1f} s, {cpu:.1f} s of CPU on average, {timing.peak_bytes / 2**30:.1f} GiB"
        )
        print(f"{name} {engine}: {figures}, load average {os.getloadavg()[0]:.1f}", flush=True)
        written.append({path.name: path.read_bytes() for path in out.iterdir()})
    print(f"{name}: the files {'are the same' if written[0] == written[1] else 'DIFFER'}")
    return written[0] == written[1]


def main() -> int:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    parser = argparse.ArgumentParser(prog="python -m benchmarks.spark", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", default=["lubm-1m", "lubm-10m"])
    parser.add_argument("--repeat", type=int, default=3, metavar="N", help="the median of this many runs")
    parser.add_argument("--timeout", type=float, default=1800, metavar="S", help="seconds for one run")
    parser.add_argument("--work", type=Path, default=cache / "wardlog-benchmarks", metavar="DIR")
    options = parser.parse_args()
    if unknown := [name for name in options.jobs if name not in JOBS]:
        parser.error(f"unknown job {unknown[0]!r}; choose from {', '.join(JOBS)}")
    public = os.environ.get(DATA_VARIABLE)
    folders = Folders(options.work.resolve(), Path(public).resolve() if public else None)
    folders.work.mkdir(parents=True, exist_ok=True)
    try:
        outcomes = [_compare(name, folders, options.repeat, options.timeout) for name in options.jobs]
    except Skipped as reason:
        parser.error(str(reason))
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())

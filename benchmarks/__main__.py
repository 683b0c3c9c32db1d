"""Time Wardlog against Soufflé and Nemo, check that their answers agree, and print Markdown tables."""

from __future__ import annotations

import argparse
import os
import platform
import sys
from collections.abc import Sequence
from pathlib import Path

from .chart import draw_chart
from .harness import Harness, timed_command
from .jobs import ENGINES, JOBS, PLAIN, Job
from .peers import NEMO, SOUFFLE
from .report import report
from .workload import DATA_VARIABLE, Folders, Skipped


def _parse_arguments() -> argparse.Namespace:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog=f"Jobs: {', '.join(JOBS)}. {DATA_VARIABLE} names the folder of the public test sets. "
        "The exit code is 1 if answers differ or a run fails; a timeout or a missed target leaves it 0.",
    )
    add = parser.add_argument
    add("jobs", nargs="*", metavar="JOB", help="default: all")
    add(
        "--engines",
        type=lambda text: list(dict.fromkeys(text.split(","))),
        default=f"{PLAIN},auto",
        help=f"any of {','.join(ENGINES)}, where {PLAIN} is auto without Soufflé (default: %(default)s)",
    )
    add("--repeat", type=int, default=3, metavar="N", help="runs of each command (default: %(default)s)")
    add(
        "--no-peers", action="store_true", help="use the peers' times and answers from their last run, if any"
    )
    add("--chart", type=Path, metavar="FILE", help="draw the headline comparison, as SVG or PNG")
    add("--timeout", type=float, default=600, metavar="S", help="seconds for one run (default: %(default)s)")
    add("--work", type=Path, default=cache / "wardlog-benchmarks", metavar="DIR", help="default: %(default)s")
    add("--show", action="store_true", help="make the data and print Wardlog's command lines; run nothing")
    options = parser.parse_intermixed_args()

    for kind, names, known in (("job", options.jobs, JOBS), ("engine", options.engines, ENGINES)):
        for name in names:
            if name not in known:
                parser.error(f"unknown {kind} {name!r}; choose from {', '.join(known)}")
    if options.repeat < 1 or options.timeout <= 0:
        parser.error("--repeat and --timeout must be positive")
    for peer in {JOBS[name].peer for name in options.jobs or JOBS}:
        if peer and not (options.no_peers or options.show or peer.version()):
            parser.error(f"{peer.name} is not installed: install it, name other jobs, or pass --no-peers")
    return options


def _show(harness: Harness, jobs: Sequence[Job]) -> None:
    for job in jobs:
        try:
            workload = job.build(harness.folders)
        except Skipped as reason:
            print(f"{job.name}: skipped, {reason}", file=sys.stderr)
            continue
        for engine in harness.engines_for(job):
            print(timed_command(job, workload, engine, harness.folders.work / "out" / job.name))


def _method(harness: Harness) -> str:
    peers = "".join(f", {peer.name} {version}" for peer in (SOUFFLE, NEMO) if (version := peer.version()))
    return (
        f"Median wall time of {harness.runs} run{'s' if harness.runs > 1 else ''}, peak memory of the "
        "largest process and, in bold, the share of the peer's time. "
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}{peers}."
    )


def main() -> int:
    options = _parse_arguments()
    public = os.environ.get(DATA_VARIABLE)
    folders = Folders(options.work.resolve(), Path(public).resolve() if public else None)
    folders.work.mkdir(parents=True, exist_ok=True)
    harness = Harness(folders, options.engines, options.repeat, options.timeout, not options.no_peers)
    jobs = [JOBS[name] for name in dict.fromkeys(options.jobs or JOBS)]
    if options.show:
        _show(harness, jobs)
        return 0
    results = [harness.run(job) for job in jobs]
    print(_method(harness), report(results, harness.engines), sep="\n\n")
    if options.chart:
        draw_chart(results, options.chart)
    return 1 if any(result.broken for result in results) else 0


if __name__ == "__main__":
    sys.exit(main())

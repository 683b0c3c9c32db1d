"""Times sums and recursive aggregates from CSV to CSV, beside SQL written for DuckDB by hand."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeAlias

from .measure import Command, Failure, Timing, measure, repeat
from .workload import Folders

Rows: TypeAlias = Iterable[tuple[str, ...]]


class Job(NamedTuple):
    program: str
    """Its query is `q`."""
    tables: Callable[[], Mapping[str, Rows]]
    sql: str | None = None
    """Reads data/*.csv and writes by-hand.csv, with the same DISTINCT on load and the same order."""


def _sales() -> Mapping[str, Rows]:
    draw = Random(1).randrange
    return {
        "t": [(f"i{i}", f"c{draw(50_000)}", str(draw(1, 20)), str(draw(1, 100))) for i in range(2_000_000)]
    }


def _roads() -> Mapping[str, Rows]:
    draw, nodes = Random(1).randrange, 300_000
    return {"edge": [(f"n{draw(nodes)}", f"n{draw(nodes)}", str(draw(1, 100))) for _ in range(5 * nodes)]}


def _stakes(edges: int) -> Iterator[tuple[str, ...]]:
    """Groups of 50 companies. Each has one to three owners among the older ones of its group."""
    random, company = Random(1), 0
    while edges > 0:
        company += 1
        older = range(company - company % 50, company)
        owners = random.sample(older, min(len(older), random.randint(1, 3), edges))
        cuts = [0, *sorted(random.sample(range(1, 101), len(owners)))]
        for owner, low, high in zip(owners, cuts, cuts[1:], strict=False):
            yield f"c{owner}", f"c{company}", f"{(high - low) / 100:g}"
        edges -= len(owners)


_CONTROL = """\
owns(?X, _, _) -> controls(?X, ?X) .
total(?X, ?Z, sum(?S)) :- controls(?X, ?Y), owns(?Y, ?Z, ?S) .
total(?X, ?Z, ?T), ?T > 0.5 -> controls(?X, ?Z) .
q(?X, ?Y) <- controls(?X, ?Y), ?X != ?Y .
"""

JOBS = {
    "grouped-sum": Job(
        "q(?C, sum(?N * ?P), count()) <- t(?I, ?C, ?N, ?P), ?N * ?P > 100 .\n",
        _sales,
        """
        COPY (
            SELECT c, sum(n * p), count(*)
            FROM (SELECT DISTINCT * FROM read_csv('data/t.csv', header = false,
                  columns = {i: 'VARCHAR', c: 'VARCHAR', n: 'BIGINT', p: 'BIGINT'}))
            WHERE n * p > 100 GROUP BY c ORDER BY ALL
        ) TO 'by-hand.csv' (HEADER false)
        """,
    ),
    "shortest-paths": Job(
        "dist(n0, 0) .\ndist(?Y, min(?D + ?W)) :- dist(?X, ?D), edge(?X, ?Y, ?W) .\nq(?X, ?D) <- dist(?X, ?D) .\n",
        _roads,
        """
        CREATE TABLE edge AS SELECT DISTINCT * FROM read_csv('data/edge.csv', header = false,
            columns = {x: 'VARCHAR', y: 'VARCHAR', w: 'BIGINT'});
        COPY (
            WITH RECURSIVE dist(x, d) USING KEY (x, min(d)) AS (
                SELECT 'n0', 0::BIGINT
                UNION
                SELECT edge.y, dist.d + edge.w FROM dist JOIN edge ON edge.x = dist.x
            )
            SELECT * FROM dist ORDER BY ALL
        ) TO 'by-hand.csv' (HEADER false)
        """,
    ),
    "control-100k": Job(_CONTROL, lambda: {"owns": _stakes(100_000)}),
    "control-1m": Job(_CONTROL, lambda: {"owns": _stakes(1_000_000)}),
}


def _describe(outcome: Timing | Failure) -> str:
    if isinstance(outcome, Failure):
        return f"{outcome.label} {outcome.detail}"
    return f"{outcome.seconds:.2f} s, {outcome.peak_bytes / 2**20:,.0f} MiB"


def _compare(name: str, folders: Folders, runs: int, timeout: float) -> bool:
    job = JOBS[name]
    folder = folders.store(name, job.program, job.tables()).files[0].parent
    arguments = ("-m", "wardlog", "run", "program.wlog", "--data", "data", "--out", "out")
    ours = repeat(partial(measure, Command((sys.executable, *arguments)), folder, timeout), runs)
    print(f"{name}: {_describe(ours)}, load average {os.getloadavg()[0]:.1f}", flush=True)
    if job.sql is None or isinstance(ours, Failure):
        return isinstance(ours, Timing)
    script = Command((sys.executable, "-c", "import duckdb, sys; duckdb.sql(sys.argv[1])", job.sql))
    theirs = repeat(partial(measure, script, folder, timeout), runs)
    print(f"{name} by hand: {_describe(theirs)}")
    if isinstance(theirs, Failure):
        return False
    same = (folder / "out" / "q.csv").read_bytes() == (folder / "by-hand.csv").read_bytes()
    print(
        f"{name}: {ours.seconds / theirs.seconds:.2f} times; the files {'are the same' if same else 'DIFFER'}"
    )
    return same


def main() -> int:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    parser = argparse.ArgumentParser(prog="python -m benchmarks.arithmetic", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", default=list(JOBS))
    parser.add_argument("--runs", type=int, default=5, metavar="N", help="the median of this many runs")
    parser.add_argument("--timeout", type=float, default=300, metavar="S", help="seconds for one run")
    parser.add_argument("--work", type=Path, default=cache / "wardlog-benchmarks", metavar="DIR")
    options = parser.parse_args()
    if unknown := [name for name in options.jobs if name not in JOBS]:
        parser.error(f"unknown job {unknown[0]!r}; choose from {', '.join(JOBS)}")
    folders = Folders(options.work.resolve(), None)
    outcomes = [_compare(name, folders, options.runs, options.timeout) for name in options.jobs]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())

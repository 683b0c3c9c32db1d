"""Time `wardlog sparql` against pyoxigraph and rdflib, from the file to a CSV of the answers, and compare those."""

from __future__ import annotations

import argparse
import os
import platform
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from .measure import TIMEOUT, Command, Failure, Timing, measure, repeat
from .sparql_data import QUESTIONS, graph_file, query_text

_RIVALS = {
    "pyoxigraph": """
import sys, pyoxigraph as ox
store = ox.Store()
store.bulk_load(path=sys.argv[2])
store.query(open(sys.argv[1]).read()).serialize(sys.stdout.buffer, ox.QueryResultsFormat.CSV)
""",
    "rdflib": """
import sys, rdflib
sys.setrecursionlimit(1_000_000)  # Its paths recurse once for each step.
graph = rdflib.Graph().parse(sys.argv[2])
sys.stdout.buffer.write(graph.query(open(sys.argv[1]).read()).serialize(format="csv"))
""",
}
_TARGETS = {"pyoxigraph": 1.5, "rdflib": 0.1}
"""The greatest share of a rival's time."""


def _command(system: str, query: Path, data: Path, answers: Path) -> Command:
    if system in _RIVALS:
        arguments = ["-c", _RIVALS[system], str(query), str(data)]
    else:
        arguments = [
            "-m",
            "wardlog",
            "sparql",
            str(query),
            "--data",
            str(data),
            "--format",
            "csv",
            "--engine",
            system,
        ]
    return Command(("/bin/sh", "-c", 'exec "$@" > "$0"', str(answers), sys.executable, *arguments))


def _run(name: str, systems: Sequence[str], options: argparse.Namespace) -> dict[str, Timing | Failure]:
    folder = options.work.resolve()
    query, answers = folder / f"{name}.rq", folder / "answers.csv"
    query.write_text(query_text(QUESTIONS[name]), encoding="utf-8")
    outcomes: dict[str, Timing | Failure] = {}
    first = None
    for system in systems:
        command = _command(
            system, query, graph_file(folder, QUESTIONS[name].triples or options.triples), answers
        )
        runs = 1 if system == "rdflib" else options.repeat
        outcomes[system] = repeat(partial(measure, command, folder, options.timeout), runs)
        if isinstance(outcomes[system], Timing):
            rows = sorted(answers.read_bytes().splitlines())
            first = first or rows
            if rows != first:
                outcomes[system] = Failure("**other answers**")
    return outcomes


def _cell(outcome: Timing | Failure) -> str:
    if isinstance(outcome, Failure):
        return outcome.label
    return f"{outcome.seconds:.2f} s, {outcome.peak_bytes / 2**20:.0f} MiB"


def _share(name: str, own: Timing | Failure, rival: str, outcomes: Mapping[str, Timing | Failure]) -> str:
    other = outcomes[rival]
    if isinstance(own, Failure) or isinstance(other, Failure):
        return ""
    share = own.seconds / other.seconds
    verdict = ", met" if share <= _TARGETS[rival] else ", **missed**"
    return f"{share:.3f}{verdict if QUESTIONS[name].has_target else ''}"


def _parse_arguments() -> argparse.Namespace:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wardlog-benchmarks" / "sparql"
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sparql", description=__doc__)
    add = parser.add_argument
    add("queries", nargs="*", metavar="QUERY", help=f"any of {', '.join(QUESTIONS)}; default: all")
    add("--triples", type=int, default=1_000_000, metavar="N", help="default: %(default)s")
    add("--engines", default="auto", help="parted by commas; the targets are for the first (default: auto)")
    add("--no-rdflib", action="store_true", help="it takes a minute or so for each query")
    add("--repeat", type=int, default=3, metavar="N", help="runs of each command but rdflib's (default: 3)")
    add("--timeout", type=float, default=600, metavar="S", help="seconds for one run (default: 600)")
    add("--work", type=Path, default=cache, metavar="DIR", help="default: %(default)s")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.queries if name not in QUESTIONS]:
        parser.error(f"unknown query {unknown[0]!r}; choose from {', '.join(QUESTIONS)}")
    if min(options.repeat, options.timeout, options.triples) <= 0:
        parser.error("--repeat, --timeout and --triples must be positive")
    return options


def main() -> int:
    options = _parse_arguments()
    options.work.mkdir(parents=True, exist_ok=True)
    rivals = [rival for rival in _RIVALS if rival != "rdflib" or not options.no_rdflib]
    engines = options.engines.split(",")
    print(
        f"{options.triples:,} triples, loading counted. Median wall time of {options.repeat} (rdflib: 1) and peak "
        f"memory. {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"{', '.join(f'{rival} {version(rival)}' for rival in rivals)}.\n"
    )
    header = [
        "Query",
        *rivals,
        *engines,
        *(f"Share of {rival}'s (target {_TARGETS[rival]})" for rival in rivals),
    ]
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    broken = False
    for name in options.queries or QUESTIONS:
        outcomes = _run(name, [*rivals, *engines], options)
        shares = [_share(name, outcomes[engines[0]], rival, outcomes) for rival in rivals]
        print(f"| {' | '.join([name, *map(_cell, outcomes.values()), *shares])} |", flush=True)
        for system, outcome in outcomes.items():
            if isinstance(outcome, Failure) and outcome != TIMEOUT:
                print(f"{name}, {system}: {outcome.label}\n{outcome.detail}", file=sys.stderr)
                broken = broken or system in engines
    return int(broken)


if __name__ == "__main__":
    sys.exit(main())

"""Time `wardlog sparql` against reasonable and owlrl: owl2ql on LUBM, and owl2rl on Brick and on ten times LUBM."""

from __future__ import annotations

import argparse
import csv
import gzip
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

from .measure import Command, Failure, Timing, measure, repeat

_VOCABULARY = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_TEXT_PROPERTIES = ("emailAddress", "name", "researchInterest", "telephone")
_QUERIES = ("Q1", "Q2", "Q3", "Q4", "Q5")
_COPIES, _GREATEST_GROWTH = 10, 12
_RIVALS = {
    "reasonable": """
import sys, reasonable
reasoner = reasonable.PyReasoner()
for file in sys.argv[1:]:
    reasoner.load_file(file)
triples = reasoner.reason()
""",
    "owlrl": """
import sys, owlrl, rdflib
graph = rdflib.Graph()
for file in sys.argv[1:]:
    graph.parse(file)
owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
""",
}
_TARGETS = {"reasonable": 0.5, "owlrl": 0.02}
"""The greatest share of a rival's time."""
_SENSORS = """PREFIX : <https://brickschema.org/schema/Brick#>
SELECT ?ahu ?vav ?point {
  ?ahu a :Air_Handling_Unit ; :feeds+ ?vav . ?point :isPointOf ?vav ; a :Temperature_Sensor
}"""
_CLOSURE = "CONSTRUCT WHERE { ?s ?p ?o }"
Timer = Callable[..., Timing | Failure]


def _write_triples(source: Path, target: Path, copies: int) -> int:
    """ChaseBench's tables of LUBM as N-Triples. Each copy has its own individuals."""
    count = 0
    with target.open("w", encoding="utf-8") as out:
        for file in sorted(source.glob("src_*.csv")):
            name = file.stem.removeprefix("src_")
            rows = [[quote(cell) for cell in row] for row in csv.reader(file.read_text("utf-8").splitlines())]
            count += copies * len(rows)
            for start in (f"<http://example.org/{copy}/" for copy in range(copies)):
                for subject, *rest in rows:
                    if not rest:
                        out.write(f"{start}{subject}> {_TYPE} <{_VOCABULARY}{name}> .\n")
                    else:
                        value = f'"{rest[0]}"' if name in _TEXT_PROPERTIES else f"{start}{rest[0]}>"
                        out.write(f"{start}{subject}> <{_VOCABULARY}{name}> {value} .\n")
    return count


def _as_turtle(ontology: Path, target: Path) -> Path:
    """reasonable reads no RDF/XML."""
    import rdflib

    rdflib.Graph().parse(ontology, format="xml").serialize(target, format="turtle")
    return target


def _own(query: Path, *files: Path, regime: str = "owl2ql", form: str = "tsv") -> tuple[str, ...]:
    options = (*(f"--data={file}" for file in files), f"--entailment={regime}", f"--format={form}")
    return sys.executable, "-m", "wardlog", "sparql", str(query), *options


def _rows(arguments: tuple[str, ...]) -> set[str]:
    return set(subprocess.run(arguments, capture_output=True, encoding="utf-8").stdout.splitlines()[1:])


def _counted(rows: set[str], wanted: set[str]) -> str:
    return f"{len(rows):,}" + ("" if rows == wanted else f", **not reasonable's {len(wanted):,}**")


def _answers_of_reasonable(files: list[Path], queries: list[Path]) -> list[set[str]]:
    """Its closure, asked with pyoxigraph. This is not timed."""
    import pyoxigraph
    import reasonable

    reasoner, store = reasonable.PyReasoner(), pyoxigraph.Store()
    for file in files:
        reasoner.load_file(str(file))
    iris = (row for row in reasoner.reason() if all(type(term).__name__ == "URIRef" for term in row))
    store.extend(pyoxigraph.Quad(*(pyoxigraph.NamedNode(str(term)) for term in row)) for row in iris)
    return [{"\t".join(map(str, row)) for row in store.query(query.read_text("utf-8"))} for query in queries]


def _cell(outcome: Timing | Failure) -> str:
    if isinstance(outcome, Failure):
        print(outcome.detail, file=sys.stderr)
        return outcome.label
    return f"{outcome.seconds:.2f} s, {outcome.peak_bytes / 2**20:.0f} MiB"


def _ratio(one: Timing | Failure, other: Timing | Failure, target: float) -> str:
    if isinstance(one, Failure) or isinstance(other, Failure):
        return ""
    ratio = one.seconds / other.seconds
    return f"{ratio:.3f}, {'met' if ratio <= target else '**missed**'}"


def _parse_arguments() -> argparse.Namespace:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wardlog-benchmarks" / "owl"
    parser = argparse.ArgumentParser(prog="python -m benchmarks.owl", description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=os.environ.get("WARDLOG_TEST_DATA"), help="default: $WARDLOG_TEST_DATA")
    add("--regime", choices=("owl2ql", "owl2rl"), help="default: both")
    add("--no-owlrl", action="store_true", help="it takes a minute or so")
    add("--repeat", type=int, default=3, metavar="N", help="runs of each command but owlrl's (default: 3)")
    add("--timeout", type=float, default=600, metavar="S", help="seconds for one run (default: 600)")
    add("--work", type=Path, default=cache, metavar="DIR", help="default: %(default)s")
    options = parser.parse_args()
    if not options.data or not (options.data / "ontologies" / "university").is_dir():
        parser.error("--data must name the folder of public test sets")
    if min(options.repeat, options.timeout) <= 0:
        parser.error("--repeat and --timeout must be positive")
    return options


def _time_owl2ql(
    files: list[Path],
    ontology: Path,
    queries: list[Path],
    data: dict[Path, int],
    timed: Timer,
    with_owlrl: bool,
) -> bool:
    """Returns whether an answer was wrong, or a run failed. `data` has the small and the large file's triples."""
    (small, large), counts, rivals, broken = data, list(data.values()), {}, False
    for rival in (rival for rival in _RIVALS if rival != "owlrl" or with_owlrl):
        arguments = (sys.executable, "-c", _RIVALS[rival], *map(str, files))
        rivals[rival] = timed(arguments, 1) if rival == "owlrl" else timed(arguments)
        print(f"- {rival} {version(rival)}, the closure of {counts[0]:,} triples: {_cell(rivals[rival])}")
    header = ["Query", "Rows", f"{counts[0]:,} triples"]
    header += [f"Share of {rival}'s (target {_TARGETS[rival]})" for rival in rivals]
    header += [f"{counts[1]:,} triples", f"Growth (target {_GREATEST_GROWTH})"]
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for query, wanted in zip(queries, _answers_of_reasonable(files, queries), strict=True):
        rows = _rows(_own(query, ontology, small))
        own, grown = (timed(_own(query, ontology, file)) for file in (small, large))
        broken |= rows != wanted or isinstance(own, Failure) or isinstance(grown, Failure)
        cells = [query.stem, _counted(rows, wanted), _cell(own)]
        cells += [_ratio(own, rivals[rival], _TARGETS[rival]) for rival in rivals]
        print(f"| {' | '.join([*cells, _cell(grown), _ratio(grown, own, _GREATEST_GROWTH)])} |", flush=True)
    return broken


def _time_owl2rl(name: str, files: list[Path], queries: list[Path], closure: Path, timed: Timer) -> bool:
    """Returns the same. reasonable only reasons: it neither answers a query nor writes its closure."""
    rival, target = (
        timed((sys.executable, "-c", _RIVALS["reasonable"], *map(str, files))),
        _TARGETS["reasonable"],
    )
    print(f"\nowl2rl on {name}. reasonable {version('reasonable')}: {_cell(rival)}\n")
    print(f"| Query | Rows | Wardlog | Share of reasonable's (target {target}) |\n|{' --- |' * 4}")
    broken = False
    for query, wanted in zip(queries, _answers_of_reasonable(files, queries), strict=True):
        arguments = _own(query, *files, regime="owl2rl")
        rows, own = _rows(arguments), timed(arguments)
        broken |= rows != wanted or isinstance(own, Failure)
        print(
            f"| {query.stem} | {_counted(rows, wanted)} | {_cell(own)} | {_ratio(own, rival, target)} |",
            flush=True,
        )
    own = timed(_own(closure, *files, regime="owl2rl", form="nt"))
    print(f"| the closure, as N-Triples | | {_cell(own)} | {_ratio(own, rival, target)} |", flush=True)
    return broken or isinstance(own, Failure)


def _written(path: Path, content: bytes) -> Path:
    path.write_bytes(content)
    return path


def main() -> int:
    options = _parse_arguments()
    work, university = options.work.resolve(), options.data.resolve() / "ontologies" / "university"
    work.mkdir(parents=True, exist_ok=True)
    small, large, ontology = work / "lubm.nt", work / "lubm-large.nt", university / "ontology.owl"
    tables = options.data / "chasebench" / "lubm" / "data"
    data = {small: _write_triples(tables, small, 1), large: _write_triples(tables, large, _COPIES)}
    # reasonable takes N-Triples only under the name of Turtle.
    turtle = _as_turtle(ontology, work / "university.ttl")
    queries, broken = [university / f"{name}.rq" for name in _QUERIES], False

    def timed(arguments: tuple[str, ...], runs: int = options.repeat) -> Timing | Failure:
        return repeat(partial(measure, Command(arguments), work, options.timeout), runs)

    print(
        f"Whole processes, loading counted. Median wall time of {options.repeat} (owlrl: 1) and peak memory. "
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.\n"
    )
    if options.regime != "owl2rl":
        files = [turtle, shutil.copyfile(small, work / "lubm.ttl")]
        broken |= _time_owl2ql(files, ontology, queries, data, timed, not options.no_owlrl)
    if options.regime != "owl2ql":
        brick = _written(
            work / "brick.ttl", gzip.decompress((options.data / "owl-real/brick.nt.gz").read_bytes())
        )
        sensors, closure = (
            _written(work / "sensors.rq", _SENSORS.encode()),
            _written(work / "all.rq", _CLOSURE.encode()),
        )
        broken |= _time_owl2rl("Brick with Soda Hall", [brick], [sensors], closure, timed)
        files = [turtle, shutil.copyfile(large, work / "lubm-large.ttl")]
        broken |= _time_owl2rl(f"LUBM, {data[large]:,} triples", files, queries, closure, timed)
    return int(broken)


if __name__ == "__main__":
    sys.exit(main())

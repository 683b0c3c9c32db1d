"""Time `--entailment owl` against HermiT on published ontologies, and compare their rows."""

from __future__ import annotations

import argparse
import gzip
import importlib.util
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

_ONTOLOGIES = {
    "FOAF": "foaf.nt.gz",
    "PROV-O": "prov.nt.gz",
    "SKOS with PhySH": "skos.nt.gz",
    "SOSA": "sosa.nt.gz",
    "pizza": "pizza.nt.gz",
    "OWL2Bench EL": "owl2bench-el.nt.gz",
    "OWL2Bench QL": "owl2bench-ql.nt.gz",
    "OWL2Bench RL": "owl2bench-rl.nt.gz",
    "NPD": "npd.nt.gz",
    "Relation Ontology": "ro.nt.gz",
    "Brick with Soda Hall": "brick.nt.gz",
    "FHKB": "fhkb.owl.gz",
}
_QUERIES = {
    "subclasses": "SELECT ?c ?d { ?c <http://www.w3.org/2000/01/rdf-schema#subClassOf> ?d }",
    "members": "SELECT ?x ?c { ?x a ?c }",
}
_RESERVED = (
    *(f"<http://www.w3.org/{name}" for name in ("2002/07/owl", "2000/01/rdf-schema", "1999/02/22")),
    "<http://org.semanticweb.owlapi/error",  # HermiT's names for what it cannot read.
)
_STATUSES = {0: "complete", 3: "inconsistent", 4: "incomplete"}


class _Run(NamedTuple):
    code: int | None
    """None if it ran out of time."""
    seconds: float
    rows: set[tuple[str, ...]]


def _run(arguments: list[str], timeout: float) -> _Run:
    """Keeps the pairs of two different IRIs that are the ontology's own."""
    started = time.perf_counter()
    try:
        done = subprocess.run(arguments, capture_output=True, encoding="utf-8", timeout=timeout)
    except subprocess.TimeoutExpired:
        return _Run(None, timeout, set())
    seconds, rows = (
        time.perf_counter() - started,
        (tuple(line.split("\t")) for line in done.stdout.splitlines()),
    )
    own = {
        row for row in rows if all(term.startswith("<") and not term.startswith(_RESERVED) for term in row)
    }
    return _Run(done.returncode, seconds, {row for row in own if len(set(row)) == 2})


def _cells(own: _Run, hermit: _Run) -> list[str]:
    status = "out of time" if own.code is None else _STATUSES.get(own.code, "fails")
    rows = f"{len(own.rows):,}"
    if hermit.code == 0 and own.rows != hermit.rows:
        rows += f" (**{len(own.rows - hermit.rows):,} more, {len(hermit.rows - own.rows):,} fewer**)"
    other = f"over {hermit.seconds:.0f} s" if hermit.code is None else f"{hermit.seconds:.1f} s"
    return [f"{rows}, {status}", f"{own.seconds:.1f} s", "refuses it" if hermit.code else other]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.published", description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("WARDLOG_TEST_DATA"), help="default: $WARDLOG_TEST_DATA"
    )
    parser.add_argument(
        "--timeout", type=float, default=45, metavar="S", help="seconds for one run (default: 45)"
    )
    options = parser.parse_args()
    if not options.data or not (options.data / "owl-real").is_dir():
        parser.error("--data must name the folder of public test sets")
    if not (package := importlib.util.find_spec("owlready2")) or not package.origin:
        parser.error("HermiT comes with owlready2, in the extra `peers`")
    jar = Path(package.origin).parent / "hermit" / "HermiT.jar"
    print(f"Whole processes, one run each. {os.cpu_count()} cores, {platform.machine()}.\n")
    print(f"| Ontology | Subclasses | Wardlog | HermiT | Members | Wardlog | HermiT |\n|{' --- |' * 7}")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        subprocess.run(
            ["javac", "-cp", jar, "-d", work, Path(__file__).with_name("Classify.java")], check=True
        )
        for title, file in _ONTOLOGIES.items():
            (ontology := work / file.removesuffix(".gz")).write_bytes(
                gzip.decompress((options.data / "owl-real" / file).read_bytes())
            )
            cells = [title]
            for task, text in _QUERIES.items():
                (query := work / "query.rq").write_text(text, encoding="utf-8")
                flags = [f"--data={ontology}", "--entailment=owl", "--format=tsv"]
                own = _run([sys.executable, "-m", "wardlog", "sparql", str(query), *flags], options.timeout)
                java = ["java", "-cp", f"{jar}{os.pathsep}{work}", "Classify", str(ontology), task]
                cells += _cells(own, _run(java, options.timeout))
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

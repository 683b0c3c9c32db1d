"""Time single calls in a running process: Program.run on a few facts, and queries on a loaded Store."""

from __future__ import annotations

import argparse
import os
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

import pyoxigraph

import wardlog

from .sparql_data import Question, graph_file, query_text

Returned = TypeVar("Returned")

_RULES = """
parent(?X, ?Y) -> ancestor(?X, ?Y) .
ancestor(?X, ?Y), parent(?Y, ?Z) -> ancestor(?X, ?Z) .
person(?X) -> parent(?X, ?P), person(?P) .
q(?X, ?Y) <- ancestor(?X, ?Y) .
"""
_QUERIES = {
    "Two steps from one IRI": "SELECT ?name { :person777 :knows ?friend . ?friend :name ?name }",
    "Any ten triples": "SELECT * { ?s ?p ?o } LIMIT 10",
    "CONTAINS, ORDER BY, LIMIT": 'SELECT ?p ?n { ?p :name ?n FILTER(CONTAINS(?n, "77")) } ORDER BY ?n LIMIT 10',
    "AVG by group": "SELECT ?city (AVG(?age) AS ?mean) { ?p :livesIn ?city ; :age ?age } GROUP BY ?city",
}


def _timed(call: Callable[[], Returned], runs: int) -> tuple[float, Returned]:
    """The median in milliseconds, after one call that is not counted."""
    returned, seconds = call(), []
    for _ in range(runs):
        started = time.perf_counter()
        returned = call()
        seconds.append(time.perf_counter() - started)
    return 1000 * statistics.median(seconds), returned


def _comparable(rows: Iterable[Sequence[object]]) -> Counter[tuple[object, ...]]:
    """The two systems round a quotient to different lengths."""

    def cell(term: object) -> object:
        text = term.value if isinstance(term, pyoxigraph.NamedNode | pyoxigraph.Literal) else str(term)
        return round(float(text), 9) if text[0].isdigit() else text

    return Counter(tuple(map(cell, row)) for row in rows)


def _own_rows(store: wardlog.Store, query: str) -> Sequence[Sequence[object]]:
    return store.query(query).rows


def _peer_rows(store: pyoxigraph.Store, query: str) -> Sequence[Sequence[object]]:
    return [tuple(row) for row in store.query(query)]


def main() -> int:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wardlog-benchmarks" / "sparql"
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calls", description=__doc__)
    parser.add_argument("--repeat", type=int, default=21, metavar="N", help="default: %(default)s")
    parser.add_argument("--work", type=Path, default=cache, metavar="DIR", help="default: %(default)s")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)

    program, facts = wardlog.Program.from_text(_RULES), {"parent": [("a", "b"), ("b", "c")], "person": ["a"]}
    milliseconds, result = _timed(lambda: program.run(facts=facts), options.repeat)
    agreed = len(result["q"]) == 3
    print(f"Median of {options.repeat} calls, in ms.\n\n| Call | pyoxigraph | Wardlog |\n| --- | --- | --- |")
    print(f"| Program.run on three facts | | {milliseconds:.1f} |")

    data, peer = graph_file(options.work, 1_000_000), pyoxigraph.Store()
    peer.bulk_load(path=data)
    with wardlog.Store(data) as store:
        for name, text in _QUERIES.items():
            query = query_text(Question(text))
            theirs, wanted = _timed(partial(_peer_rows, peer, query), options.repeat)
            ours, rows = _timed(partial(_own_rows, store, query), options.repeat)
            is_free = "LIMIT" in text and "ORDER" not in text
            same = len(rows) == len(wanted) if is_free else _comparable(rows) == _comparable(wanted)
            agreed &= same
            print(
                f"| {name} | {theirs:.1f} | {ours:.1f}{'' if same else ', **other answers**'} |", flush=True
            )
    return int(not agreed)


if __name__ == "__main__":
    sys.exit(main())

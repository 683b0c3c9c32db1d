"""The triples and quads of an rdflib Graph or Dataset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

from wardlog.frontend.diagnostics import data_error
from wardlog.runners.sources.source import Source
from wardlog.runners.tables.table import MemoryTable, Row, Table
from wardlog.runners.workspace.workspace import Workspace

from .rdflib_terms import key_of_term
from .source import ARITIES, check_arity


class _GraphSource:
    def __init__(self, predicate: str, rows: Sequence[Row]) -> None:
        self._predicate, self._rows = predicate, rows

    def arity(self) -> int:
        return ARITIES[self._predicate]

    def estimated_rows(self) -> int:
        return len(self._rows)

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        check_arity(self._predicate, arity, "the rdflib graph")
        return MemoryTable(self._rows, arity).projected(columns)


def graph_sources(given: rdflib.Graph) -> Mapping[str, Sequence[Source]]:
    shared: dict[str, str] = {}

    def keys_of(graph: rdflib.Graph, *name: object) -> list[Row]:
        rows = (map(key_of_term, (*triple, *name)) for triple in graph.triples((None, None, None)))
        return [tuple([shared.setdefault(key, key) for key in row]) for row in rows]

    try:
        # A Dataset gives its default graph here, or the union of its graphs if it was made so.
        triples = keys_of(given)
        quads = [row for graph in _named_graphs(given) for row in keys_of(graph, graph.identifier)]
        "".join(shared).encode()
    except ValueError as error:
        raise data_error("bad-rdf", f"the rdflib graph cannot be read: {error}") from None
    return {
        name: [_GraphSource(name, list(dict.fromkeys(rows)))] if rows or name == "triple" else []
        for name, rows in (("triple", triples), ("quad", quads))
    }


def _named_graphs(given: rdflib.Graph) -> list[rdflib.Graph]:
    if not isinstance(given, rdflib.ConjunctiveGraph):
        return []
    default = (
        DATASET_DEFAULT_GRAPH_ID if isinstance(given, rdflib.Dataset) else given.default_context.identifier
    )
    names: list[Any] = [getattr(context, "identifier", context) for context in given.store.contexts()]
    return [rdflib.Graph(given.store, name) for name in names if name != default]

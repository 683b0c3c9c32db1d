"""RDF as facts: `triple(s, p, o)` is the default graph, and `quad(s, p, o, g)` holds the named graphs."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from wardlog.frontend.diagnostics import data_error
from wardlog.frontend.values.keys import iri_key, literal_key
from wardlog.runners.sources.source import Source
from wardlog.runners.tables.table import MemoryTable, Row, StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace

from .file import RdfFile, newer_feature
from .opening import opened
from .syntax import DATASET_SYNTAXES

if TYPE_CHECKING:
    from pyoxigraph import Quad

    from .bulk import Loaded

ARITIES = {"triple": 3, "quad": 4}
_BYTES_PER_TRIPLE = {"Turtle": 40, "TriG": 40}


def rdf_sources(
    paths: Iterable[str | os.PathLike[str]], graph: str | None = None, base: str | None = None
) -> Mapping[str, Sequence[Source]]:
    """With `graph`, all triples go into that named graph. Relative IRIs start from `base`, or the file's URI."""
    sources: dict[str, list[Source]] = {"triple": [], "quad": []}
    files = [opened(path, graph, base) for path in {os.path.realpath(p): Path(p) for p in paths}.values()]
    total = sum(file.size for file in files)
    for file in files:
        # Many files of middling size pay for DuckDB's start-up together.
        content = _Content(file, weight=min(total, 10 * file.size))
        if graph is None:
            sources["triple"].append(RdfSource(content, "triple"))
        if graph is not None or file.syntax in DATASET_SYNTAXES:
            sources["quad"].append(RdfSource(content, "quad"))
    return sources


def check_arity(predicate: str, arity: int, origin: object) -> None:
    if arity != ARITIES[predicate]:
        message = f"{origin} gives rows of {ARITIES[predicate]} values, but the rules use them with {arity}"
        hint = "RDF data is triple(S, P, O), and quad(S, P, O, G) for named graphs"
        raise data_error("arity-mismatch", message, hint=hint)


class _Content:
    """The tables of one file, which is parsed once for both."""

    def __init__(self, file: RdfFile, weight: int) -> None:
        self.file, self._weight = file, weight
        self._in_memory: Mapping[str, Table] | None = None
        self._stored: WeakKeyDictionary[Workspace, Mapping[str, Loaded]] = WeakKeyDictionary()
        self._lock = Lock()

    def table(self, predicate: str, workspace: Workspace) -> Table:
        with self._lock:
            if self._in_memory or (workspace not in self._stored and self._weight < workspace.bulk_bytes):
                self._in_memory = self._in_memory or plain_tables(self.file, workspace)
                return self._in_memory[predicate]
            if workspace not in self._stored:
                from .bulk import load_in_bulk  # Imports DuckDB.

                self._stored[workspace] = load_in_bulk(self.file, workspace)
            query, length = self._stored[workspace][predicate]
        return StoredTable(workspace, query, ARITIES[predicate], length)


class RdfSource:
    """The triples or the quads of one file."""

    def __init__(self, content: _Content, predicate: str) -> None:
        self._content, self.predicate = content, predicate
        self.file = file = content.file
        self.path, self.syntax, self.graph, self.base = file.path, file.syntax, file.graph, file.base

    def arity(self) -> int:
        return ARITIES[self.predicate]

    def estimated_rows(self) -> int:
        return self._content.file.size // _BYTES_PER_TRIPLE.get(self.syntax, 100) + 1

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        check_arity(self.predicate, arity, self.path)
        return self._content.table(self.predicate, workspace).projected(columns)


def keyed_quads(file: RdfFile, quads: Iterable[Quad], blank_key: Callable[[str], str]) -> Iterator[Row]:
    """Three keys for a triple of the default graph, and four for any other."""
    from pyoxigraph import BlankNode, DefaultGraph, NamedNode

    def key(term: Any) -> str:
        if type(term) is NamedNode:
            return iri_key(term.value)
        if type(term) is BlankNode:
            return blank_key(term.value)
        return literal_key(term.value, term.datatype.value, term.language)

    for quad in quads:
        if newer_feature(quad):
            raise file.refusal()
        row: Row = (key(quad.subject), key(quad.predicate), key(quad.object))
        if type(quad.graph_name) is not DefaultGraph:
            row += (key(quad.graph_name),)
        yield row if file.graph is None else (*row[:3], iri_key(file.graph))


def plain_rows(file: RdfFile) -> Iterator[Row]:
    """This reader defines what a file means; `bulk.py` is a faster way to the same rows."""
    # The parser gives random labels to nodes that have none, so all are numbered as they first appear.
    blanks: dict[str, str] = {}
    with file.quads() as quads:
        yield from keyed_quads(
            file, quads, lambda label: blanks.setdefault(label, f"_:b{len(blanks) + 1}{file.blank_suffix}")
        )


def plain_tables(file: RdfFile, workspace: Workspace) -> Mapping[str, Table]:
    rows: dict[int, dict[Row, None]] = {3: {}, 4: {}}
    for number, row in enumerate(plain_rows(file)):
        if not number & 0xFFF:
            workspace.checkpoint()
        rows[len(row)][row] = None
    return {name: MemoryTable(list(rows[arity]), arity) for name, arity in ARITIES.items()}

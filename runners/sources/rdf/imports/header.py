"""What a graph says of its own name, and of the ontologies that it imports."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.read.imports import is_built_in, ontology_name
from wardlog.runners.sources.source import Source, read_source
from wardlog.runners.tables.table import MemoryTable, RemoteTable, Row, StoredTable
from wardlog.runners.workspace.workspace import Workspace

_MENTIONS = {v.IMPORTS, *v.keys("owl", "priorVersion backwardCompatibleWith incompatibleWith")}
_VERBS = {*_MENTIONS, v.VERSION}
_IN_SQL = f"c1 IN {tuple(sorted(_VERBS))} OR (c1 = '{v.TYPE}' AND c2 = '{v.ONTOLOGY}')"


def is_of_header(row: Row) -> bool:
    return row[1] in _VERBS or (row[2] == v.ONTOLOGY and row[1] == v.TYPE)


class Header(NamedTuple):
    own: set[str]
    """The names of its ontologies, less those that it only mentions."""
    versions: set[str]
    imports: list[str]
    """As keys."""

    @classmethod
    def of(cls, rows: Iterable[Row]) -> Header:
        triples = [row[:3] for row in rows]
        mentioned = {name for subject, verb, name in triples if verb in _MENTIONS and name != subject}
        describing = {subject for subject, verb, _ in triples if verb != v.TYPE}
        declared = {subject for subject, verb, _ in triples if verb == v.TYPE} - (mentioned - describing)
        versions = {name for _, verb, name in triples if verb == v.VERSION}
        imports = {name for _, verb, name in triples if verb == v.IMPORTS and name[0] == "<"}
        own, versions = ({ontology_name(n) for n in names if n[0] == "<"} for names in (declared, versions))
        return cls(own, versions, sorted(name for name in imports if not is_built_in(name)))


def header_of(source: Source, workspace: Workspace) -> Header:
    table = read_source(source, 3, range(3), workspace)
    if isinstance(table, MemoryTable):
        return Header.of(filter(is_of_header, table.rows()))
    rows = table.sql if isinstance(table, RemoteTable) else table.query(workspace)
    query = f"SELECT DISTINCT c0, c1, c2 FROM ({rows}) WHERE {_IN_SQL}"
    if isinstance(table, RemoteTable):
        return Header.of(table.selection(query, 3).rows())
    return Header.of(StoredTable(workspace, query, 3, len(table)).rows())

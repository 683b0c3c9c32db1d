"""The answer to a query, while its rows are still in the workspace."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from wardlog.frontend.diagnostics import Diagnostic, printable, usage_error, warning
from wardlog.frontend.rows import picker
from wardlog.frontend.sparql.evaluate.spelling import short_text
from wardlog.planning.outcome import Outcome
from wardlog.runners.tables.line_format import Order
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import MemoryTable, RemoteTable, Row, StoredTable, Table, is_bulk
from wardlog.runners.workspace.workspace import Workspace

GRAPH_COLUMNS = ("subject", "predicate", "object")

# On keys, and in what `re` and DuckDB have in common. In a key, % starts an escape, and %25 is % itself.
_IRI = r"[A-Za-z][A-Za-z0-9+.-]*:(?:[^% <>{}|^`]|%25)*"
_RDF_TERMS = (rf"<{_IRI}>|[_#].*", rf"<{_IRI}>", rf"<{_IRI}>|\^{_IRI} .*|[^<^].*")


@dataclass(frozen=True)
class Answer:
    form: str
    variables: tuple[str, ...]
    table: Table
    """A bag: a column for each variable, and a row for each copy of a solution."""
    outcome: Outcome
    ordered: bool = False
    prefixes: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def is_graph(self) -> bool:
        return self.form in ("construct", "describe")

    @property
    def order(self) -> Order:
        return Order.AS_GIVEN if self.ordered else Order.BY_KEY

    def rows(self, workspace: Workspace, limit: int | None = None) -> Sequence[Row]:
        return sorted_rows(self.table, workspace, limit, self.order)


def with_columns(table: Table, places: Sequence[int], workspace: Workspace) -> Table:
    """Keeps repeated rows, which `Table.projected` does not."""
    if isinstance(table, RemoteTable):
        return table.with_columns(places)
    if not (is_bulk(table) and places):
        return MemoryTable(list(map(picker(places), table.rows())), len(places))
    columns = ", ".join(f"c{old} AS c{new}" for new, old in enumerate(places))
    query = f"SELECT {columns} FROM ({table.query(workspace)})"
    return StoredTable(workspace, query, len(places), len(table))


def as_graph(
    tables: Sequence[Table], outcome: Outcome, workspace: Workspace, form: str = "construct"
) -> Answer:
    """The rows that are RDF triples, with a warning for those that are not."""
    good: Table
    bad: Table
    if remote := next((table for table in tables if isinstance(table, RemoteTable)), None):
        # Without possessive loops, Java recurses for each character.
        possessive = [term.replace(")*", ")*+") for term in _RDF_TERMS]
        good, bad = remote.split([table for table in tables if table is not remote], possessive)
    else:
        good, bad = _split_in_bulk(tables, workspace) if any(map(is_bulk, tables)) else _split(tables)
    if not len(bad):
        return Answer(form, GRAPH_COLUMNS, good, outcome)
    example = printable(" ".join(map(short_text, sorted_rows(bad, workspace, 1, Order.BY_KEY)[0])))
    several = f"{len(bad):,} rows are not RDF triples and are"
    count = "1 row is not an RDF triple and is" if len(bad) == 1 else several
    hint = "a subject is an IRI or a blank node, a property is an IRI, and every IRI is absolute"
    left_out = warning("ill-formed-triple", f"{count} left out, such as: {example[:300]}", None, hint)
    return Answer(form, GRAPH_COLUMNS, good, outcome, warnings=(left_out,))


def _split(tables: Sequence[Table]) -> tuple[Table, Table]:
    rows = {row for table in tables for row in table.rows()}
    subject, verb, object = (cache(re.compile(pattern).fullmatch) for pattern in _RDF_TERMS)
    good = {row for row in rows if subject(row[0]) and verb(row[1]) and object(row[2])}
    return MemoryTable(list(good), 3), MemoryTable(list(rows - good), 3)


def _split_in_bulk(tables: Sequence[Table], workspace: Workspace) -> tuple[Table, Table]:
    rows = " UNION ".join(f"({table.query(workspace)})" for table in tables)
    test = " AND ".join(f"regexp_full_match(c{i}, '{pattern}')" for i, pattern in enumerate(_RDF_TERMS))
    name, count = workspace.database.create(f"SELECT *, {test} AS good FROM ({rows})")
    [(good,)] = workspace.database.rows(f"SELECT count(*) FROM {name} WHERE good")
    query = f"SELECT c0, c1, c2 FROM {name} WHERE"
    triples = StoredTable(workspace, f"{query} good", 3, good)
    return triples, StoredTable(workspace, f"{query} NOT good", 3, count - good)


def require_triples(arities: Mapping[str, int | None]) -> None:
    for name, arity in arities.items():
        if arity != 3:
            found = "is not a predicate of the rules" if arity is None else f"has {arity}"
            raise usage_error(f"a graph is a predicate with 3 arguments, and {name} {found}")

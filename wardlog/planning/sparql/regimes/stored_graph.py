"""Answers a regime's questions about the default graph, in SQL where the graph is large."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

from wardlog.codegen.targets.sql.dialect import DUCKDB
from wardlog.frontend.model import Program
from wardlog.frontend.owl import vocabulary as v
from wardlog.frontend.owl.graph import Usage
from wardlog.frontend.owl.translate.writer import BLANKS, LITERALS
from wardlog.frontend.values.keys import iri_key
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.sources.rdf.imports.closure import FileRecord
from wardlog.runners.sources.rdf.source import RdfSource
from wardlog.runners.sources.source import read_source
from wardlog.runners.tables.table import MemoryTable, RemoteTable, Row, StoredTable, Table
from wardlog.runners.workspace.workspace import Workspace

_IS_LITERAL = "left(c2, 1) NOT IN ('<', '_')"


class StoredGraph:
    """`derived` are further triples. In them, a term that starts with `#` stands for any invented value."""

    def __init__(self, data: Dataset, workspace: Workspace, derived: Collection[Row] = ()) -> None:
        self._workspace = workspace
        self.files: dict[str, str | None] = {}
        for source in data.sources.get("triple", ()):
            if isinstance(source, RdfSource):
                self.files[iri_key(source.base)] = None
            elif isinstance(source, FileRecord):
                self.files.update(source.files)
        tables = [read_source(source, 3, range(3), workspace) for source in data.sources.get("triple", ())]
        self._rows = [*derived, *(row for t in tables if isinstance(t, MemoryTable) for row in t.rows())]
        bulk = [table for table in tables if not isinstance(table, MemoryTable)]
        self._remote = [table for table in bulk if isinstance(table, RemoteTable)]  # All of them, or none.
        queries = [t.sql for t in self._remote] or [t.query(workspace) for t in bulk]
        self._bulk = " UNION ALL ".join(f"SELECT c0, c1, c2 FROM ({query})" for query in queries)
        self._bulk_rows = sum(map(len, bulk))

    def _listed(self, keys: Iterable[str]) -> str:
        dialect = self._remote[0].dialect if self._remote else DUCKDB
        return f"({', '.join(map(dialect.text, keys)) or 'NULL'})"

    def _table(self, query: str, arity: int) -> Table:
        if self._remote:
            return self._remote[0].selection(query, arity)
        return StoredTable(self._workspace, query, arity, self._bulk_rows)

    def _select(self, columns: str, rest: str, arity: int = 3) -> Sequence[Row]:
        if not self._bulk:
            return []
        return self._table(f"SELECT {columns} FROM ({self._bulk}) {rest}", arity).rows()

    @cached_property
    def verbs(self) -> dict[str, Usage]:
        kinds = {(verb, subject[0], object[0]) for subject, verb, object in self._rows}
        kinds.update(self._select("DISTINCT c1, left(c0, 1), left(c2, 1)", ""))  # type: ignore[arg-type]
        verbs: dict[str, Usage] = {}
        for verb, subject, object in kinds:
            known = verbs.get(verb, Usage())
            verbs[verb] = Usage(
                known.literals or v.is_literal(object),
                known.resources or object in "<_",
                known.blanks or "_" in (subject, object),
            )
        return verbs

    @cached_property
    def classes(self) -> set[str]:
        bulk = self._select("DISTINCT c2", f"WHERE c1 = '{v.TYPE}'", 1)
        return {object for _, verb, object in self._rows if verb == v.TYPE} | {row[0] for row in bulk}

    @cached_property
    def schema(self) -> list[Row]:
        verbs = set(filter(v.is_schema_verb, self.verbs))
        classes = set(filter(v.is_schema_class, self.classes))
        rows = [row for row in self._rows if row[1] in verbs or (row[1] == v.TYPE and row[2] in classes)]
        reserved = self._listed(filter(v.is_reserved, classes))
        typed = f"c1 = '{v.TYPE}' AND (c2 IN {reserved} OR left(c2, 1) = '_')"
        # Sorted, so that the same graph always gives the same rules.
        return sorted({*rows, *self._select("*", f"WHERE c1 IN {self._listed(verbs)} OR ({typed})")})

    def triples(self, verbs: Collection[str]) -> list[Row]:
        wanted = set(verbs)
        rows = [row for row in self._rows if row[1] in wanted and "#" not in (row[0][0], row[2][0])]
        return [*rows, *self._select("*", f"WHERE c1 IN {self._listed(wanted)}")]

    def objects(self, among: Collection[str]) -> set[str]:
        bulk = self._select("DISTINCT c2", f"WHERE c2 IN {self._listed(among)}", 1)
        return {row[-1] for row in (*self._rows, *bulk) if row[-1] in among}

    def literals(self, verbs: Collection[str], starts: str | None = None) -> set[str]:
        wanted = set(verbs)
        objects = (object for _, verb, object in self._rows if verb in wanted)
        found = {key for key in objects if (key[0] in starts if starts else v.is_literal(key))}
        test = f"left(c2, 1) IN {self._listed(starts)}" if starts else _IS_LITERAL
        bulk = self._select("DISTINCT c2", f"WHERE c1 IN {self._listed(wanted)} AND {test}", 1)
        return found | {row[0] for row in bulk}

    def typed_literals(self) -> set[str]:
        """The objects that have a datatype in their key, which plain texts and numbers do not."""
        bulk = self._select("DISTINCT c2", "WHERE left(c2, 1) = '^'", 1)
        return {row[-1] for row in (*self._rows, *bulk) if row[-1][0] == "^"}

    def triples_with_objects(self, among: Collection[str]) -> list[Row]:
        rows = [row for row in self._rows if row[2] in among]
        return [*rows, *self._select("*", f"WHERE c2 IN {self._listed(among)}")]

    def renamed(self, renaming: Mapping[str, str], data: Dataset) -> Dataset:
        """The data, with this graph for `triple` and each of its terms renamed."""
        rows = dict.fromkeys(tuple([renaming.get(term, term) for term in row]) for row in self._rows)
        data = data.replaced({"triple": MemoryTable(list(rows), 3)})
        if not self._bulk:
            return data
        if self._remote:
            pairs = (
                f"SELECT * FROM (VALUES {', '.join(map(self._listed, renaming.items()))}) AS pairs(c0, c1)"
            )
        else:
            pairs = MemoryTable(list(renaming.items()), 2).query(self._workspace)
        columns = ", ".join(f"coalesce(r{i}.c1, t.c{i}) AS c{i}" for i in range(3))
        joins = " ".join(f"LEFT JOIN ({pairs}) AS r{i} ON r{i}.c0 = t.c{i}" for i in range(3))
        table = self._table(f"SELECT {columns} FROM ({self._bulk}) AS t {joins}", 3)
        return data.extended({"triple": table.stored() if isinstance(table, StoredTable) else table})

    def with_kinds(
        self, program: Program, data: Dataset, kinds: Collection[str] = (LITERALS, BLANKS)
    ) -> Dataset:
        """Adds the tables of literals and blank nodes, if the program reads them."""
        queries = {
            LITERALS: f"SELECT DISTINCT c2 AS c0 FROM ({self._bulk}) WHERE {_IS_LITERAL}",
            BLANKS: " UNION ".join(
                f"SELECT {column} AS c0 FROM ({self._bulk}) WHERE left({column}, 1) = '_'"
                for column in ("c0", "c2")
            ),
        }
        for name, test in ((LITERALS, v.is_literal), (BLANKS, v.is_blank)):
            if name in kinds and name in program.arities:
                terms = {term for row in self._rows for term in row if test(term)}
                tables: list[Table] = [MemoryTable([(term,) for term in sorted(terms)], 1)]
                tables += [self._table(queries[name], 1)] if self._bulk else []
                for table in filter(len, tables):
                    data = data.extended({name: table})
        return data

"""One table or view. The server sends the columns that are needed, and DuckDB makes keys of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal
from weakref import WeakKeyDictionary

from wardlog.frontend.diagnostics import data_error, unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.columns import NamedColumns, chosen_columns
from wardlog.runners.sources.typed.relation import reading, store_keys
from wardlog.runners.tables.table import StoredTable, Table
from wardlog.runners.workspace.sql import sql_path
from wardlog.runners.workspace.workspace import Workspace

from .catalog import Column, Relation, columns_of, replaced_tables
from .column_types import TRANSFERS, Transfer
from .session import Session

_LINE_BYTES = 2_000_000


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class PostgresSource(NamedColumns):
    sends_chosen_columns: Literal[True] = True
    """So those who look at its rows ask for no more columns than the run will."""

    def __init__(self, session: Session, relation: Relation, spec: InputSpec) -> None:
        super().__init__(f"the table {relation.full_name} of {session.url}", spec)
        self.relation, self._session = relation, session
        self.path, self.parts = session.url, ()  # A proof names the URL, and there are no files to protect.
        self._stored: WeakKeyDictionary[Workspace, dict[tuple[int, ...], tuple[str, int]]] = (
            WeakKeyDictionary()
        )
        """By the arguments that were read."""

    @cached_property
    def _columns(self) -> list[Column]:
        with self._session.reading(self.origin, self.spec.origin):
            return columns_of(self.relation, self._session)

    def _names(self) -> list[str]:
        return [column.name for column in self._columns]

    def estimated_rows(self) -> int:
        return self.relation.rows

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        stored = self._stored.setdefault(workspace, {})
        # Whether a row counts may depend on any of its values.
        needed = range(arity) if self.spec.missing in ("skip", "error") else sorted(set(columns))
        read = next((earlier for earlier in stored if set(earlier).issuperset(needed)), tuple(needed))
        if read not in stored:
            stored[read] = self._store(read, arity, workspace)
        query, length = stored[read]
        table = StoredTable(workspace, query, len(read), length)
        return table.projected([read.index(column) for column in columns])

    def _transfer(self, column: Column) -> Transfer:
        if transfer := TRANSFERS.get(column.base_type or ""):
            return transfer
        message = (
            f"{self.origin}, column {column.name}: values of the type {column.written_type} are not supported"
        )
        hint = (
            f"convert it to text or a number in a view, or leave it out: {self.spec.saying('columns=[...]')}"
        )
        raise unsupported_error("unsupported-type", message, self.spec.origin, hint)

    def _store(self, arguments: Sequence[int], arity: int, workspace: Workspace) -> tuple[str, int]:
        spec = self.spec
        chosen = chosen_columns(self._names(), spec, arity, self.origin)
        columns = [self._columns[chosen[argument][0]] for argument in arguments]
        transfers = list(map(self._transfer, columns))
        sent = [t.sent.format(_quoted(column.name)) for t, column in zip(transfers, columns, strict=True)]
        table = f"{_quoted(self.relation.schema)}.{_quoted(self.relation.name)}"
        # With a first column of its own, no line is blank or starts like a byte-order mark.
        query = f"SELECT {', '.join(['0', *sent])} FROM {table}" + ("" if sent else " LIMIT 1")
        with workspace.scratch_folder() as folder:
            with self._session.reading(self.origin, spec.origin):
                longest = self._session.copy(query, folder / "rows", workspace.checkpoint)
                if replaced := replaced_tables(self._session):
                    message = (
                        f"cannot read {self.origin}: {replaced[0]} was truncated or replaced during the run"
                    )
                    raise data_error("unreadable-database", message, spec.origin, "run it again")
            fields = ", ".join(f"f{number}: 'VARCHAR'" for number in range(len(sent) + 1))
            line = max(longest + 1, _LINE_BYTES)
            lines = (
                f"read_csv({sql_path(folder / 'rows')}, auto_detect = false, header = false, delim = '\t', "
                "quote = '', escape = '', nullstr = '\\N', new_line = '\\n', hive_partitioning = false, "
                f"max_line_size = {line}, buffer_size = {2 * line}, columns = {{{fields}}})"
            )
            values = [transfer.received.format(f"f{number}") for number, transfer in enumerate(transfers, 1)]
            typed = [(column.name, t.duckdb_type) for t, column in zip(transfers, columns, strict=True)]
            narrowed = replace(
                spec, columns=None, types=spec.types and tuple([spec.types[index] for index in arguments])
            )
            with reading(self.origin, spec):
                if not arguments:
                    name, length = workspace.database.create(f"SELECT 1 AS c0 FROM {lines}")
                    return f"SELECT * FROM {name}", length
                relation = f"(SELECT {', '.join(values)} FROM {lines})"
                return store_keys(
                    relation, typed, self.origin, narrowed, len(arguments), workspace, has_infinity=True
                )

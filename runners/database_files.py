"""The tables of an SQLite or DuckDB file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from ..frontend.diagnostics import DataError, Diagnostic, nearest_name_hint
from ..frontend.input_spec import InputSpec
from .data_files import Kind
from .dataset import TabularSource


def database_tables(
    path: Path, kind: Kind, spec: InputSpec
) -> Mapping[str, Callable[[InputSpec], TabularSource]]:
    if kind is Kind.SQLITE:
        from .sqlite_source import SqliteSource, sqlite_tables

        return {name: partial(SqliteSource, path, table=name) for name in sqlite_tables(path, spec)}
    from .typed_source import DuckDbSource, duckdb_tables

    return {
        name: partial(DuckDbSource, path, schema=schema, table=table, rows=rows)
        for name, (schema, table, rows) in duckdb_tables(path, spec).items()
    }


def table_name(path: Path, spec: InputSpec, tables: Iterable[str]) -> str:
    wanted = spec.table or spec.predicate
    names = sorted(tables, key=lambda name: name != wanted)
    if found := next((name for name in names if name.casefold() == wanted.casefold()), None):
        return found
    hint = (
        nearest_name_hint(wanted, names)
        or f'it has {", ".join(names[:30]) or "none"}; choose with table="..."'
    )
    raise DataError(Diagnostic("unknown-table", f"{path} has no table {wanted}", spec.origin, hint))

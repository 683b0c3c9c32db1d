"""The true columns of Parquet files. DuckDB alone renames some, and gives others a type that loses values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from wardlog.runners.workspace.sql import sql_path
from wardlog.runners.workspace.workspace import Workspace

from .arrow_columns import BOOL8, WIDE_DECIMAL
from .arrow_schema import ARROW_KEY, PANDAS_KEY, noted_types
from .parquet_index import Level, index_levels
from .relation import INT96


class Field(NamedTuple):
    name: str
    sql_type: str


class Footer(NamedTuple):
    fields: tuple[Field, ...]
    levels: tuple[Level, ...]


def file_list(parts: Sequence[Path]) -> str:
    return f"[{', '.join(map(sql_path, parts))}]"


def parts_by_footer(parts: Sequence[Path], workspace: Workspace) -> dict[Footer, list[Path]]:
    """Groups the files that have the same columns, in the order of the files. Raises ValueError."""
    database, files = workspace.database, file_list(parts)
    nodes: dict[str, list[Any]] = {}
    for file, *node in database.rows(
        "SELECT file_name, name, num_children, type, converted_type, duckdb_type "
        f"FROM parquet_schema({files}) ORDER BY column_id"
    ):
        nodes.setdefault(file, []).append(node)
    notes: dict[str, dict[str, bytes]] = {}
    for file, key, note in database.rows(
        f"SELECT file_name, decode(key), value FROM parquet_kv_metadata({files}) "
        f"WHERE key IN (encode('{ARROW_KEY}'), encode('{PANDAS_KEY}'))"
    ):
        notes.setdefault(file, {})[key] = note
    groups: dict[Footer, list[Path]] = {}
    for part in parts:
        file = str(part.absolute())
        noted = notes.get(file, {})
        fields = tuple(_fields(nodes[file], noted_types(noted)))
        levels = [level for level in index_levels(noted.get(PANDAS_KEY)) if _holds(level, part, workspace)]
        groups.setdefault(Footer(fields, tuple(levels)), []).append(part)
    return groups


def _holds(level: Level, part: Path, workspace: Workspace) -> bool:
    """Arrow hands on the note of a RangeIndex even to a file that has only some of the rows."""
    if not isinstance(level.stored, range):
        return True
    [(length,)] = workspace.database.rows(f"SELECT num_rows FROM parquet_file_metadata({sql_path(part)})")
    return bool(length == len(level.stored))


def _fields(nodes: Sequence[Any], noted: dict[str, str]) -> Iterator[Field]:
    """`nodes` is the tree of the schema: first the root, and each node before its children."""
    nested = 0
    for name, children, stored, converted, sql_type in nodes[1:]:
        if nested:
            nested -= 1
        elif name in noted and sql_type not in ("VARCHAR", "JSON", "UUID"):
            yield Field(name, "BOOLEAN" if noted[name] == BOOL8 else noted[name])
        elif converted == "DECIMAL" and sql_type == "DOUBLE":
            yield Field(name, WIDE_DECIMAL)
        else:
            yield Field(name, INT96 if stored == "INT96" and sql_type == "TIMESTAMP" else sql_type)
        nested += children or 0

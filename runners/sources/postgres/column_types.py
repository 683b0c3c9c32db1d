"""How a value of each type of PostgreSQL becomes the same value in DuckDB."""

from __future__ import annotations

from typing import NamedTuple

from wardlog.runners.sources.typed.arrow_columns import WIDE_DECIMAL

_ESCAPES = {"b": 8, "t": 9, "n": 10, "v": 11, "f": 12, "r": 13}


class Transfer(NamedTuple):
    duckdb_type: str
    received: str
    """DuckDB's expression for the value, from `{0}`, which is its text in COPY's format."""
    sent: str = "{0}"
    """The server's expression, from the column."""


def _unescaped() -> str:
    # No text in PostgreSQL holds a NUL, so one can stand for an escaped backslash meanwhile.
    text = r"replace({0}, '\\', chr(0))"
    for letter, code in _ESCAPES.items():
        text = rf"replace({text}, '\{letter}', chr({code}))"
    return rf"CASE WHEN contains({{0}}, '\') THEN replace({text}, chr(0), '\') ELSE {{0}} END"


def _cast(duckdb_type: str) -> Transfer:
    return Transfer(duckdb_type, f"{{0}}::{duckdb_type}")


def _dated(duckdb_type: str) -> Transfer:
    """The two write the era in different places."""
    moved = r"regexp_replace({0}, '^(\S+)(.*) BC$', '\1 (BC)\2')"
    return Transfer(
        duckdb_type, f"(CASE WHEN ends_with({{0}}, 'BC') THEN {moved} ELSE {{0}} END)::{duckdb_type}"
    )


# The cast drops the padding of char(n), which PostgreSQL itself ignores.
_TEXT = Transfer("VARCHAR", _unescaped(), "{0}::pg_catalog.text")

TRANSFERS = {
    **dict.fromkeys(("text", "varchar", "bpchar", "char", "name", "citext"), _TEXT),
    **dict.fromkeys(("anyenum", "uuid", "json", "jsonb"), _TEXT),
    **dict.fromkeys(("int2", "int4", "int8", "oid"), _cast("BIGINT")),
    "numeric": Transfer(WIDE_DECIMAL, "nullif({0}, 'NaN')"),
    "float4": _cast("FLOAT"),
    "float8": _cast("DOUBLE"),
    "bool": _cast("BOOLEAN"),
    "time": _cast("TIME"),
    "date": _dated("DATE"),
    "timestamp": _dated("TIMESTAMP"),
    "timestamptz": _dated("TIMESTAMP WITH TIME ZONE"),
}
"""By the name of the type, or of the one under a domain."""

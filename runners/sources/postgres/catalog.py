"""What the server says of its tables."""

from __future__ import annotations

from typing import NamedTuple

from .session import Session

_UNKNOWN_ROWS = 10_000

_RELATIONS = """
    SELECT c.oid, n.nspname, c.relname, pg_catalog.pg_table_is_visible(c.oid), c.reltuples
    FROM pg_catalog.pg_class AS c JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
    ORDER BY 2, 3"""

_COLUMNS = """
    WITH RECURSIVE typed(place, name, written, type) AS (
        SELECT attnum, attname, pg_catalog.format_type(atttypid, atttypmod), atttypid
        FROM pg_catalog.pg_attribute WHERE attrelid = %s::pg_catalog.oid AND attnum > 0 AND NOT attisdropped
        UNION ALL
        SELECT place, name, written, t.typbasetype
        FROM typed JOIN pg_catalog.pg_type AS t ON t.oid = type WHERE t.typtype = 'd'
    )
    SELECT name, written, CASE t.typtype WHEN 'e' THEN 'anyenum' WHEN 'b' THEN t.typname END
    FROM typed JOIN pg_catalog.pg_type AS t ON t.oid = type WHERE t.typtype <> 'd' ORDER BY place"""

# A snapshot shows pg_class as it was, while the functions answer for now. The locks list all that was read.
_REPLACED = """
    SELECT l.relation::pg_catalog.regclass::text
    FROM pg_catalog.pg_locks AS l LEFT JOIN pg_catalog.pg_class AS c ON c.oid = l.relation
    WHERE l.pid = pg_catalog.pg_backend_pid() AND l.locktype = 'relation'
        AND pg_catalog.pg_index_has_property(l.relation, 'clusterable') IS NULL
        AND (c.oid IS NULL OR c.relfilenode NOT IN (0, pg_catalog.pg_relation_filenode(c.oid))
            OR (pg_catalog.pg_identify_object_as_address(c.tableoid, c.oid, 0)).object_names <> ARRAY[
                (SELECT nspname FROM pg_catalog.pg_namespace WHERE oid = c.relnamespace), c.relname]::text[])"""


class Relation(NamedTuple):
    oid: int
    schema: str
    name: str
    is_on_search_path: bool
    rows: int
    """An estimate."""

    @property
    def full_name(self) -> str:
        return f"{self.schema}.{self.name}"


class Column(NamedTuple):
    name: str
    written_type: str
    base_type: str | None


def relations(session: Session) -> list[Relation]:
    return [
        Relation(oid, schema, name, is_visible, int(rows) if rows > 0 else _UNKNOWN_ROWS)
        for oid, schema, name, is_visible, rows in session.rows(_RELATIONS)
    ]


def columns_of(relation: Relation, session: Session) -> list[Column]:
    return [Column(*row) for row in session.rows(_COLUMNS, relation.oid)]


def replaced_tables(session: Session) -> list[str]:
    """Those that were read, but had been truncated, rewritten or swapped since the snapshot, and so may look empty."""
    return [name for (name,) in session.rows(_REPLACED)]

"""Turns a relation with typed columns into keys, inside DuckDB. `cells.value_key` defines the result."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from wardlog.codegen.targets.sql.select import UNIT
from wardlog.frontend.diagnostics import EngineError, data_error, unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.values.keys import ESCAPED_CHARACTERS, encode
from wardlog.runners.sources.cells import EMPTY, KEY_MAKERS
from wardlog.runners.sources.columns import MISSING_VALUE, bad_value, chosen_columns
from wardlog.runners.sources.csv.bulk import typed_cell_key_sql
from wardlog.runners.tables.key_sql import escaped_sql
from wardlog.runners.tables.table import MemoryTable
from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .arrow_columns import WIDE_DECIMAL

KEYS = "KEYS"
"""The type of a column that holds keys already."""
INT96 = "INT96"
"""Parquet's old timestamp, read as a date and a time: no timestamp of DuckDB has both its range and its digits."""
ZONED_NANOSECONDS = "TIMESTAMPTZ_NS"

_MOMENTS = {
    "TIMESTAMP_NS": ("ns", ""),
    ZONED_NANOSECONDS: ("ns", "+00:00"),
    "TIMESTAMP WITH TIME ZONE": ("us", "+00:00"),
}
_FIRST, _LAST = "1677-09-21 00:12:43.145224193", "2262-04-11 23:47:16.854775807"
_NUMBER_TYPES = (
    rf"{WIDE_DECIMAL}|U?(?:TINY|SMALL|BIG|HUGE)INT|U?INTEGER|BIGNUM|FLOAT|DOUBLE|DECIMAL\([0-9, ]*\)"
)
_TEXT_TYPES = r'VARCHAR|JSON|UUID|ENUM\(.*\)|BOOLEAN|DATE|TIME(?:_NS)?|TIMESTAMP(?:_S|_MS)?|"NULL"'
_PLAIN_NUMBER = r"'-?[0-9]+(\.[0-9]+)?'"
_NEEDS_ESCAPE = r"""'[%"\\\x00-\x1f\x7f]'"""


@contextmanager
def reading(origin: str, spec: InputSpec) -> Iterator[None]:
    """What DuckDB reports here is a fault of the data, not of the engine."""
    try:
        yield
    except EngineError as error:
        reason = error.diagnostics[0].message.removeprefix("DuckDB failed: ").split("\n")[0]
        raise data_error("unreadable-file", f"cannot read {origin}: {reason}", spec.origin) from None


def described(relation: str, workspace: Workspace) -> list[tuple[str, str]]:
    """The name and type of each column."""
    return [(row[0], row[1]) for row in workspace.database.rows(f"DESCRIBE SELECT * FROM {relation}")]


def _moment(column: str, unit: str, zone: str, has_infinity: bool) -> str:
    """In UTC, whatever the time zone of the session."""
    make = "make_timestamp_ns" if unit == "ns" else "make_timestamp"
    first, last = "-infinity", "infinity"
    if unit == "ns" and not has_infinity:  # DuckDB takes the ends of the range for infinities.
        first, last = _FIRST + zone, _LAST + zone
    finite = f"{make}(epoch_{unit}({column}))::VARCHAR || '{zone}'" if zone else f"{column}::VARCHAR"
    return f"CASE {column} WHEN '-infinity' THEN '{first}' WHEN 'infinity' THEN '{last}' ELSE {finite} END"


def _spelling(column: str, sql_type: str, has_infinity: bool) -> str | None:
    if sql_type in ("FLOAT", "DOUBLE"):
        return f"CASE WHEN NOT isnan({column}) THEN {column}::VARCHAR END"
    if sql_type in _MOMENTS:
        return _moment(column, *_MOMENTS[sql_type], has_infinity)
    if sql_type == INT96:
        return f"{column}.date::VARCHAR || ' ' || {column}.time::VARCHAR"
    is_plain = sql_type == KEYS or re.fullmatch(f"{_NUMBER_TYPES}|{_TEXT_TYPES}", sql_type, re.DOTALL)
    return f"{column}::VARCHAR" if is_plain else None


def _text_key(text: str, kind: str) -> str:
    """The escapes go around the whole key, and so stand once: DuckDB takes long to plan them."""
    plain = typed_cell_key_sql(text, kind, ())
    escaped = escaped_sql(plain, ESCAPED_CHARACTERS)
    return f"CASE WHEN regexp_matches({text}, {_NEEDS_ESCAPE}) THEN {escaped} ELSE {plain} END"


def _number_key(text: str, sql_type: str, rows: str, workspace: Workspace) -> tuple[str, str]:
    """The key, and a join that it needs: Python works out the rare spellings, such as 1e-07. Raises ValueError."""
    if sql_type.endswith(("INT", "INTEGER")):
        return f"coalesce({text}, {sql_text(EMPTY)})", ""
    key = typed_cell_key_sql(text, "number", ())
    rare = workspace.database.rows(
        f"SELECT DISTINCT {text} FROM {rows} WHERE {text} <> '' AND NOT regexp_full_match({text}, {_PLAIN_NUMBER})"
    )
    if not rare:
        return key, ""
    keys = MemoryTable([(cell.encode().hex(), KEY_MAKERS["number"](cell)) for (cell,) in rare], 2)
    join = f"LEFT JOIN ({keys.query(workspace)}) AS {text}_rare ON decode(unhex({text}_rare.c0)) = {text}"
    return f"coalesce({text}_rare.c1, {key})", join


def store_keys(
    relation: str,
    columns: Sequence[tuple[str, str]],
    origin: str,
    spec: InputSpec,
    arity: int,
    workspace: Workspace,
    *,
    has_infinity: bool = False,
) -> tuple[str, int]:
    """Returns a query for the new table, and its length. `columns` has the true names and types."""
    chosen = chosen_columns([name for name, _ in columns], spec, arity, origin)
    spellings = []
    for number, (index, _) in enumerate(chosen):
        name, sql_type = columns[index]
        if (spelling := _spelling(f"f{index}", sql_type, has_infinity)) is None:
            message = f"{origin}, column {name}: values of the type {sql_type[:80]} are not supported"
            hint = f"convert it to text or a number, or leave the column out: {spec.saying('columns=[...]')}"
            raise unsupported_error("unsupported-type", message, spec.origin, hint)
        spellings.append(f"{spelling} AS t{number}")
    positional = ", ".join(f"f{index}" for index in range(len(columns)))
    rows = f"(SELECT {', '.join(spellings) or UNIT} FROM {relation} AS given({positional}))"
    keys, joins = [], []
    for number, (index, kind) in enumerate(chosen):
        (name, sql_type), text = columns[index], f"t{number}"
        if sql_type == KEYS:
            key = text
        elif sql_type == "BOOLEAN" and kind == "auto":
            true, false = (sql_text(encode(value)) for value in (True, False))
            key = f"CASE {text} WHEN 'true' THEN {true} WHEN 'false' THEN {false} ELSE {sql_text(EMPTY)} END"
        elif kind == "number" or re.fullmatch(_NUMBER_TYPES, sql_type):
            try:
                key, join = _number_key(text, sql_type, rows, workspace)
            except ValueError as error:
                raise bad_value(origin, name, error, spec) from None
            joins.append(join)
            if kind in ("text", "iri"):
                key = typed_cell_key_sql(f"nullif({key}, {sql_text(EMPTY)})", kind, ())
        else:
            key = _text_key(text, "text" if kind == "auto" else kind)
        keys.append(f"{key} AS c{number}")
    table, length = workspace.database.create(
        f"SELECT {', '.join(keys) or UNIT + ' AS c0'} FROM {rows} {' '.join(joins)}"
    )
    for number, (index, _) in enumerate(chosen) if spec.missing in ("skip", "error") else ():
        removed = workspace.database.execute(f"DELETE FROM {table} WHERE c{number} = {sql_text(EMPTY)}")
        if removed and spec.missing == "error":
            raise bad_value(origin, columns[index][0], MISSING_VALUE, spec)
        length -= removed
    return f"SELECT * FROM {table}", length

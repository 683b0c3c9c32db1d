"""Turns a frame with typed columns into keys, in the executors. `cells.value_key` defines the result."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from wardlog.frontend.diagnostics import Diagnostic, UnsupportedError
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.values.keys import decode, encode
from wardlog.runners.engines.spark.cluster.storage import Block, Storage
from wardlog.runners.engines.spark.dialect import spark_text
from wardlog.runners.engines.spark.tables.key_sql import EMPTY_SQL, cell_key_sql, escaped_sql, number_key_sql
from wardlog.runners.engines.spark.tables.table import SparkTable, mapped
from wardlog.runners.sources.cells import EMPTY, value_key
from wardlog.runners.sources.columns import MISSING_VALUE, bad_value
from wardlog.runners.tables.table import Row

_INTEGERS = "tinyint|smallint|int|bigint"
_NUMBERS = rf"{_INTEGERS}|decimal\(.*\)"
_MOMENTS = ("date", "timestamp", "timestamp_ntz")
_OTHERS = r"string.*|(?:var)?char\(.*\)|boolean|void|float|double"


class Column(NamedTuple):
    name: str
    value: str
    """An expression over the frame."""
    sql_type: str
    kind: str

    @property
    def needs_python(self) -> bool:
        """Java 17 does not always print the shortest digits of a float, and a number in text has many spellings."""
        is_exact = re.fullmatch(_NUMBERS, self.sql_type)
        return self.sql_type in ("float", "double") or (self.kind == "number" and not is_exact)

    @property
    def text(self) -> str:
        text = f"CAST({self.value} AS STRING)"
        if "collate" in self.sql_type:  # Or else joins and DISTINCT would go by that collation.
            return f"CAST(CAST({self.value} AS BINARY) AS STRING)"
        if self.sql_type.startswith("decimal"):
            return number_key_sql(text)
        return f"{text} || '+00:00'" if self.sql_type == "timestamp" else text

    def key(self, text: str) -> str:
        if self.needs_python:
            return cell_key_sql(text, "text")
        if self.kind in ("auto", "number") and re.fullmatch(_NUMBERS, self.sql_type):
            return f"IF({text} = '', {EMPTY_SQL}, {text})"
        if self.kind == "auto" and self.sql_type == "boolean":
            true, false = (spark_text(encode(value)) for value in (True, False))
            return f"CASE {text} WHEN 'true' THEN {true} WHEN 'false' THEN {false} ELSE {EMPTY_SQL} END"
        return cell_key_sql(text, "text" if self.kind == "auto" else self.kind)

    @property
    def fault(self) -> tuple[str, str] | None:
        """A test for a value that has no key, and why."""
        if self.sql_type in _MOMENTS:
            return f"year({self.value}) NOT BETWEEN 1 AND 9999", "a year is not from 1 to 9999"
        if self.sql_type.startswith("string"):
            return f"NOT is_valid_utf8({self.value})", "a text is not valid UTF-8"
        return None


def typed_keys(
    storage: Storage, frame: Any, columns: Sequence[Column], origin: str, spec: InputSpec
) -> SparkTable:
    for column in columns:
        if column.sql_type not in _MOMENTS and not re.fullmatch(f"{_NUMBERS}|{_OTHERS}", column.sql_type):
            message = (
                f"{origin}, column {column.name}: values of the type {column.sql_type[:80]} are not supported"
            )
            hint = f"leave the column out: {spec.saying('columns=[...]')}"
            raise UnsupportedError(Diagnostic("unsupported-type", message, spec.origin, hint))
    faults = [(column.name, *column.fault) for column in columns if column.fault]

    def store() -> Block:
        tests = "".join(f"WHEN {test} THEN '{number}' " for number, (_, test, _) in enumerate(faults))
        texts = [f"coalesce({column.text}, '') AS t{number}" for number, column in enumerate(columns)]
        rows = storage.selected(frame, [*texts, f"CASE {tests}WHEN FALSE THEN '' END AS fault"])
        rows = storage.selected(
            rows, [*(f"{escaped_sql(f't{n}')} AS t{n}" for n in range(len(columns))), "fault"]
        )
        keys = [f"{column.key(f't{number}')} AS c{number}" for number, column in enumerate(columns)]
        return storage.store(storage.selected(rows, [*keys, "fault"]))

    block, arity = storage.cluster.call(store), len(columns)
    checked = SparkTable(storage, f"SELECT * FROM {block.name}", arity, block.length)
    if faults and (found := checked.fetched("fault", "WHERE fault IS NOT NULL LIMIT 1")):
        name, _, reason = faults[int(found[0])]
        raise bad_value(origin, name, reason, spec)
    table = SparkTable(storage, f"SELECT {', '.join(checked.columns)} FROM {block.name}", arity, block.length)
    if any(column.needs_python for column in columns):
        table = mapped(table, partial(_finished, columns, origin, spec), arity)
    if spec.missing == "skip":
        filled = " AND ".join(f"{name} <> {EMPTY_SQL}" for name in table.columns)
        return SparkTable(storage, f"SELECT * FROM ({table.sql}) WHERE {filled}", arity, len(table))
    for column, name in zip(columns, table.columns, strict=True) if spec.missing == "error" else ():
        if table.fetched(name, f"WHERE {name} = {EMPTY_SQL} LIMIT 1"):
            raise bad_value(origin, column.name, MISSING_VALUE, spec)
    return table


def _finished(columns: Sequence[Column], origin: str, spec: InputSpec, rows: Iterator[Row]) -> Iterator[Row]:
    waiting = [(index, column) for index, column in enumerate(columns) if column.needs_python]
    for row in rows:
        keys = list(row)
        for index, column in waiting:
            try:
                keys[index] = row[index] if row[index] == EMPTY else _key(column, str(decode(row[index])))
            except ValueError as error:
                raise bad_value(origin, column.name, error, spec) from None
        yield tuple(keys)


def _key(column: Column, text: str) -> str:
    if column.sql_type not in ("float", "double"):
        return value_key(column.kind, text)
    return value_key(column.kind, float(text) if column.sql_type == "double" else _shortest(float(text)))


def _shortest(number: float) -> float:
    """The number with the fewest digits that is the same 32-bit float."""
    bits = struct.pack("f", number)
    for digits in range(1, 10):
        rounded = float(f"{struct.unpack('f', bits)[0]:.{digits}g}")
        if abs(rounded) < 3.4028235677973366e38 and struct.pack("f", rounded) == bits:
            return rounded
    return number

"""Answers as Spark DataFrames with typed columns. No row passes through the driver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from wardlog.frontend.values.keys import MISSING_KEY, decode, encode, is_number, text_key
from wardlog.runners.tables.table import Row, Table
from wardlog.runners.workspace.workspace import Workspace

from .dialect import spark_text
from .tables.key_sql import is_number_sql, starts_with_one_of, text_sql
from .tables.table import SparkTable, mapped, sent
from .workspace import storage_of

_MAX_DECIMAL_DIGITS = 38
_TRUE, _FALSE = (spark_text(encode(truth)) for truth in (True, False))
_MISSING = spark_text(MISSING_KEY)


def data_frame(table: Table, query: str, names: Sequence[str], workspace: Workspace) -> Any:
    """It belongs to the caller's session, and outlasts the run."""
    storage = storage_of(workspace)
    if not isinstance(table, SparkTable):
        table = sent(storage, table.rows(), table.arity)
    if not table.arity:
        select, names = f"SELECT {bool(len(table))} AS c0", [query]
    else:
        values = _values(table)
        if spelled := [index for index, value in enumerate(values) if value is None]:
            table = mapped(table, partial(_spelled, spelled), table.arity)
        columns = [
            f"IF({name} = {_MISSING}, NULL, {value or text_sql(name)}) AS {name}"
            for name, value in zip(table.columns, values, strict=True)
        ]
        select = f"SELECT {', '.join(columns)} FROM ({table.sql})"

    def hand_over() -> Any:
        block, session = storage.store(storage.frame(select)), storage.cluster.session
        storage.release(block)
        rows = session._jsparkSession.internalCreateDataFrame(block.rdd, block.schema, False)
        return import_module("pyspark.sql").DataFrame(rows, session).toDF(*names)

    return storage.cluster.call(hand_over)


def _values(table: SparkTable) -> list[str | None]:
    """For each column, an expression of the narrowest type that holds it exactly. None if Python must spell it."""
    surveys = []
    for key in table.columns:
        unsigned = f"replace(nullif({key}, {_MISSING}), '-', '')"
        surveys += [
            f"count_if({key} != {_MISSING})",
            f"count_if({is_number_sql(key)})",
            f"count_if(try_cast({key} AS BIGINT) IS NOT NULL)",
            f"count_if({key} IN ({_TRUE}, {_FALSE}))",
            f"count_if({starts_with_one_of(key, '@^#')} AND {key} != {_MISSING})",
            f"coalesce(max(length(split_part({unsigned}, '.', 1))), 0)",
            f"coalesce(max(length(split_part({unsigned}, '.', 2))), 0)",
        ]
    [line] = table.fetched(f"concat_ws(' ', {', '.join(surveys)})")
    counts = list(map(int, line.split()))
    values: list[str | None] = []
    for index, key in enumerate(table.columns):
        rows, numbers, integers, booleans, others, whole, scale = counts[7 * index : 7 * index + 7]
        if rows and numbers == integers == rows:
            values.append(f"CAST({key} AS BIGINT)")
        elif rows and numbers == rows and whole + scale <= _MAX_DECIMAL_DIGITS:
            values.append(f"CAST({key} AS DECIMAL({_MAX_DECIMAL_DIGITS}, {scale}))")
        elif rows and booleans == rows:
            values.append(f"{key} = {_TRUE}")
        else:
            values.append(None if others else text_sql(key))
    return values


def _spelled(columns: Sequence[int], rows: Iterator[Row]) -> Iterator[Row]:
    """As in CSV output."""
    for row in rows:
        yield tuple(
            [
                key
                if n not in columns or key == MISSING_KEY or is_number(key)
                else text_key(str(decode(key)))
                for n, key in enumerate(row)
            ]
        )

"""Reads CSV in the executors. Spark's own CSV reader guesses where ours reports, so it only splits the lines."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from wardlog.frontend.text import READ_ERRORS, open_text
from wardlog.runners.engines.spark.cluster.cluster import SparkFailure
from wardlog.runners.engines.spark.cluster.storage import Block, Storage
from wardlog.runners.engines.spark.dialect import spark_text
from wardlog.runners.engines.spark.tables.key_sql import PLAIN_NUMBER, cell_key_sql, escaped_sql, matches
from wardlog.runners.engines.spark.tables.table import SparkTable, read_parts, sent
from wardlog.runners.sources.cells import UNCLEAR_NUMBER
from wardlog.runners.sources.csv.file import BLANKS
from wardlog.runners.sources.csv.layout import Layout
from wardlog.runners.sources.csv.source import CsvSource
from wardlog.runners.tables.table import Row
from wardlog.runners.workspace.workspace import Workspace

from .files import hadoop_path, partitions_for, reads_exactly

_MAX_LINES_ABOVE = 50
_ABOVE, _IRREGULAR = "'above'", "'irregular'"


def read_csv(storage: Storage, source: CsvSource, arity: int) -> SparkTable:
    if (layout := source.layout(arity)) is None:
        return sent(storage, [], arity)
    if (table := split_by_spark(storage, source, layout)) is not None:
        return table
    # The plain reader, in one task. It is also the one that reports errors.
    spread = partitions_for(source.file.size)
    return read_parts(storage, source.path, [arity], partial(_plain_rows, source), arity, spread)


def _plain_rows(source: CsvSource, arity: int) -> Iterator[Row]:
    return (row for _, row in source.numbered_rows(arity, Workspace()))


def split_by_spark(storage: Storage, source: CsvSource, layout: Layout) -> SparkTable | None:
    """None unless each line proves to be one regular row."""
    above = _lines_above(source, layout)
    if (
        above is None
        or source.file.encoding not in ("utf-8", "utf-8-sig")
        or source.path.resolve().suffix not in (".csv", ".tsv", ".txt", ".gz")
        or source.spec.decimal == ","
        or (layout.trim and layout.delimiter == " ")
    ):
        return None

    def store() -> Block | None:
        lines = storage.wide.read().text(hadoop_path(source.path))
        if not reads_exactly(lines, [source.path]):
            return None
        return storage.store(_keys(storage, lines, source, layout, above))

    block = None
    with suppress(SparkFailure):  # Such as for a name that Hadoop cannot take, or a broken archive.
        block = storage.cluster.call(store)
    if block is None:
        return None
    columns = ", ".join(f"c{index}" for index in range(len(layout.cells)))
    odd = SparkTable(storage, f"SELECT state FROM {block.name} WHERE state IS NOT NULL", 1, block.length)
    # The header is known by its text, so a row that repeats it shows here as one line too many.
    if odd.fetched("state", f"LIMIT {len(above) + 1}") != ["above"] * len(above):
        return None
    query = f"SELECT {columns} FROM {block.name} WHERE state IS NULL"
    return SparkTable(storage, query, len(layout.cells), block.length - len(above))


def _lines_above(source: CsvSource, layout: Layout) -> list[str] | None:
    """The titles and the header."""
    data = layout.sample[bool(source.spec.header) :]
    if not data or data[0].line > _MAX_LINES_ABOVE or not layout.cells:
        return None
    with suppress(*READ_ERRORS, UnicodeError), open_text(source.path, source.file.encoding) as text:
        lines = [line.rstrip("\r\n") for line in islice(text, data[0].line - 1)]
        return [line for line in lines if line.strip(BLANKS + layout.delimiter)]
    return None


def _keys(storage: Storage, lines: Any, source: CsvSource, layout: Layout, above: Sequence[str]) -> Any:
    """The column `state` is NULL for a row of data. The keys of any other line mean nothing."""
    mark, delimiter = rf"\x{{{ord(layout.delimiter):X}}}", spark_text(layout.delimiter)
    cell = rf'"[^"]*+(?:""[^"]*+)*+"|(?!")[^{mark}]*+'
    unquoted = "IF(startswith(cell, '\"'), replace(substr(cell, 2, length(cell) - 2), '\"\"', '\"'), cell)"
    quoted = f"regexp_extract_all(value || {delimiter}, {spark_text(f'({cell}){mark}')}, 1)"
    well_quoted = "FALSE" if layout.trim else matches("value", f"(?:{cell})(?:{mark}(?:{cell}))*+")
    cells = (
        f"CASE WHEN NOT is_valid_utf8(value) THEN NULL "
        f"WHEN NOT contains(value, '\"') THEN split(value, {spark_text(_splitter(layout.delimiter))}, -1) "
        f"WHEN {well_quoted} THEN transform({quoted}, cell -> {unquoted}) END AS cells"
    )
    filled = f"TRIM(LEADING {spark_text(BLANKS + layout.delimiter)} FROM value) <> ''"
    is_above = f"value IN ({', '.join(map(spark_text, above))})" if above else "FALSE"
    frame = storage.selected(lines.where(filled), [f"{is_above} AS above", cells])

    def text(index: int) -> str:
        found = f"coalesce(get(cells, {index}), '')"
        return f"TRIM(BOTH {spark_text(BLANKS)} FROM {found})" if layout.trim else found

    irregular = ["cells IS NULL", f"size(cells) NOT BETWEEN {layout.needed} AND {layout.width}"]
    irregular += [f"{text(index)} <> ''" for index in range(layout.needed, layout.width)]
    for index, kind in zip(layout.cells, layout.types, strict=True):
        if kind == "number":
            irregular.append(f"NOT {matches(text(index), f'(?:{PLAIN_NUMBER})?')}")
        if kind in ("auto", "number") and layout.may_have_decimal_commas:
            irregular.append(matches(text(index), UNCLEAR_NUMBER))
        if source.spec.missing == "error":
            irregular.append(f"{text(index)} = ''")
    state = f"CASE WHEN above THEN {_ABOVE} WHEN {' OR '.join(irregular)} THEN {_IRREGULAR} END AS state"
    escaped = [f"{escaped_sql(text(index))} AS t{number}" for number, index in enumerate(layout.cells)]
    frame = storage.selected(frame, [state, *escaped])
    if source.spec.missing == "skip":
        frame = frame.where(
            "state IS NOT NULL OR " + " AND ".join(f"t{n} <> ''" for n in range(len(escaped)))
        )
    keys = [f"{cell_key_sql(f't{number}', kind)} AS c{number}" for number, kind in enumerate(layout.types)]
    return storage.selected(frame, [*keys, "state"])


def _splitter(delimiter: str) -> str:
    """Java splits without a regular expression if the pattern is one character, perhaps escaped."""
    return "\\" + delimiter if re.fullmatch(r"[][.$|(){}^?*+\\]", delimiter) else delimiter

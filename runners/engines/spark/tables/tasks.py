"""Runs Python in the executors, on rows of keys. An error of Wardlog's own comes back as it was raised."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import chdir, nullcontext
from importlib import import_module
from itertools import groupby, islice
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from wardlog.frontend.diagnostics import WardlogError
from wardlog.runners.tables.table import Row

from .query import BlockQuery

Item = TypeVar("Item")
Task: TypeAlias = Callable[[Iterator[Item]], Iterable[Row]]

_ERROR = "\\"
"""Starts a line that holds an error. No key has a backslash."""
_ROWS_IN_A_CHUNK = 2000
_ROWS_IN_A_BATCH = 20_000


def can_send(function: object) -> bool:
    try:
        import_module("pyspark.cloudpickle").dumps(function)
    except (pickle.PicklingError, TypeError, RecursionError):
        return False
    return True


def chunks_of(task: Task[Any], items: Iterator[Any]) -> Iterator[bytes]:
    """A task that raised would be tried again, and its error would arrive as a traceback."""
    try:
        rows = iter(task(items))
        while some := list(islice(rows, _ROWS_IN_A_CHUNK)):
            yield "\n".join(map("\t".join, some)).encode()
    except WardlogError as error:
        yield (_ERROR + pickle.dumps(error).hex()).encode()
        for _ in items:  # Spark is still sending them.
            pass


def on_lines(task: Task[Row], arity: int, lines: Iterator[str]) -> Iterable[Row]:
    return task(tuple(line.split("\t")) if arity else () for line in lines)


def lines_of(table: BlockQuery, clauses: str = "") -> Any:
    """A Python RDD of the rows, as lines. For use inside `Cluster.call`."""
    texts = import_module("pyspark.serializers").UTF8Deserializer()
    lines = table.strings(table.line, clauses).javaRDD()
    return import_module("pyspark").RDD(lines, table.storage.cluster.context, texts)


def on_parts(
    read: Callable[[Item], Iterable[Row]], folder: Path | None, parts: Iterator[Item]
) -> Iterator[Row]:
    with chdir(folder) if folder else nullcontext():
        for part in parts:
            yield from read(part)


def in_batches(
    compute: Callable[[Sequence[Row]], Iterable[Row]], columns: Sequence[int], rows: Iterator[Row]
) -> Iterator[Row]:
    """The rows of a group are next to each other, and stay in one batch."""
    batch: list[Row] = []
    for _, group in groupby(rows, lambda row: [row[column] for column in columns]):
        batch += group
        if len(batch) >= _ROWS_IN_A_BATCH:
            yield from compute(batch)
            batch = []
    if batch:
        yield from compute(batch)

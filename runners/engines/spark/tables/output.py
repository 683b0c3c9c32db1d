"""Sorts and writes answers. The executors write a file; a pipe or a terminal gets a partition at a time."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias
from uuid import uuid4

from wardlog.frontend.diagnostics import DataError, Diagnostic, WardlogError
from wardlog.frontend.values.order import print_order
from wardlog.runners.engines.spark.cluster.cluster import Cluster
from wardlog.runners.tables.table import BULK_ROWS, Row

from .query import BlockQuery
from .tasks import lines_of

_Text: TypeAlias = Callable[[Iterator[str]], Iterator[bytes]]

_ROWS_IN_A_CHUNK = 10_000
_SHARED = "the executors write the answers, so they must see the folder at the same path as the driver"


def write_lines(
    table: BlockQuery, line: Callable[[Row], str], stream: BinaryIO, drop_last: int, by_key: bool
) -> None:
    file = _file_of(stream)
    if not len(table) or (file is None and len(table) < BULK_ROWS):
        rows = sorted(table.rows(), key=None if by_key else lambda row: list(map(print_order, row)))
        content = "".join(map(line, rows)).encode()
        stream.write(content[: len(content) - drop_last])
        return
    cluster = table.storage.cluster
    lines = cluster.call(lambda: lines_of(*table.ordering(by_key)))
    text = partial(_text, line, table.arity)
    if file is None:
        _pass_on(cluster, lines, text, stream, drop_last)
    else:
        stream.flush()
        stream.seek(_write_file(cluster, lines, text, file, stream.tell(), drop_last))


def _file_of(stream: BinaryIO) -> Path | None:
    """The path of a stream that was opened by its path."""
    name = getattr(stream, "name", None)
    if isinstance(name, str | Path) and os.path.isfile(name) and os.path.samefile(name, stream.fileno()):
        return Path(name).absolute()
    return None


def _text(line: Callable[[Row], str], arity: int, lines: Iterator[str]) -> Iterator[bytes]:
    while some := list(islice(lines, _ROWS_IN_A_CHUNK)):
        yield "".join([line(tuple(keys.split("\t")) if arity else ()) for keys in some]).encode()


def _pass_on(cluster: Cluster, lines: Any, text: _Text, stream: BinaryIO, drop_last: int) -> None:
    guarded = partial(_or_error, text)
    last = b""
    for number in range(cluster.call(lines.getNumPartitions)):
        for chunk in cluster.call(partial(cluster.context.runJob, lines, guarded, [number])):
            _raise_faults([chunk])
            stream.write(last)
            last = chunk
    stream.write(last[: len(last) - drop_last])


def _or_error(text: _Text, lines: Iterator[str]) -> Iterator[bytes | WardlogError]:
    try:
        yield from text(lines)
    except WardlogError as error:  # Some formats cannot hold some characters.
        yield error


def _write_file(cluster: Cluster, lines: Any, text: _Text, file: Path, start: int, drop_last: int) -> int:
    """Each partition becomes a part, and one task joins the parts. Either can be tried twice. Returns the new size."""
    with tempfile.TemporaryDirectory(prefix=".parts-", dir=file.parent, ignore_cleanup_errors=True) as folder:
        shutil.copymode(file.parent, folder)
        write = partial(_write_part, text, Path(folder))
        parts = cluster.call(lambda: lines.mapPartitions(write).collect())
        _raise_faults(parts)
        join = partial(_join_parts, file, start, drop_last)
        [size] = cluster.call(lambda: cluster.context.parallelize([parts], 1).map(join).collect())
        _raise_faults([size])
    if size != file.stat().st_size:
        raise DataError(
            Diagnostic("unwritable-output", f"the executors wrote another {file.name}", None, _SHARED)
        )
    return int(size)


def _raise_faults(results: Sequence[object]) -> None:
    for result in results:
        if isinstance(result, WardlogError):
            raise result
        if isinstance(result, OSError):
            message = f"an executor cannot write the answers: {result.strerror or result}"
            raise DataError(Diagnostic("unwritable-output", message, None, _SHARED))


def _write_part(text: _Text, folder: Path, lines: Iterator[str]) -> list[Path | Exception]:
    part = folder / uuid4().hex
    try:
        with part.open("wb") as stream:
            stream.writelines(text(lines))
    except (OSError, WardlogError) as error:
        return [error]
    return [part]


def _join_parts(file: Path, start: int, drop_last: int, parts: Sequence[Path]) -> int | OSError:
    try:
        with file.open("r+b") as stream:
            stream.seek(start)
            for part in parts:
                with part.open("rb") as lines:
                    shutil.copyfileobj(lines, stream, 1 << 20)
            return stream.truncate(stream.tell() - drop_last)
    except OSError as error:
        return error

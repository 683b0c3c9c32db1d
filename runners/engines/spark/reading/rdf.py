"""Reads RDF in the executors, with the parser that every engine has. N-Triples and N-Quads are shared out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate

from wardlog.frontend.diagnostics import DataError, WardlogError
from wardlog.frontend.text import is_gzipped
from wardlog.runners.engines.spark.cluster.storage import Storage
from wardlog.runners.engines.spark.dialect import spark_text
from wardlog.runners.engines.spark.tables.table import SparkTable, read_parts, stored
from wardlog.runners.sources.rdf.file import RdfFile
from wardlog.runners.sources.rdf.nesting_limits import without_deep_triple_terms
from wardlog.runners.sources.rdf.source import keyed_quads, plain_rows
from wardlog.runners.tables.table import Row

from .files import partitions_for

BYTES_IN_A_PART = 16 << 20
_LINE_FORMATS = {"N-Triples": "nt", "N-Quads": "nq"}
_NO_GRAPH = "-"
_PARTITION_BITS = 33
"""monotonically_increasing_id is a partition's number, then this many bits for the row's."""


def read_rdf(storage: Storage, file: RdfFile) -> dict[int, SparkTable]:
    """The triples and the quads, by their arity."""
    _ = file.blank_suffix  # It depends on the current folder, so it is worked out here.
    table = None
    if file.syntax in _LINE_FORMATS and file.encoding == "utf-8" and not is_gzipped(file.path):
        with suppress(WardlogError):  # The plain reader says where the fault is.
            starts = range(0, file.path.stat().st_size, BYTES_IN_A_PART)
            parts = [(start, start + BYTES_IN_A_PART) for start in starts]
            table = _numbering_blanks(read_parts(storage, file.path, parts, partial(_part, file), 5), file)
    if table is None:
        table = read_parts(storage, file.path, [file], _whole, 4, partitions_for(file.size))
    triples = f"SELECT c0, c1, c2 FROM ({table.sql}) WHERE c3 = '{_NO_GRAPH}'"
    quads = f"SELECT c0, c1, c2, c3 FROM ({table.sql}) WHERE c3 <> '{_NO_GRAPH}'"
    return {3: SparkTable(storage, triples, 3, len(table)), 4: SparkTable(storage, quads, 4, len(table))}


def _whole(file: RdfFile) -> Iterator[Row]:
    return ((*row, _NO_GRAPH)[:4] for row in plain_rows(file))


def _part(file: RdfFile, part: tuple[int, int]) -> Iterator[Row]:
    """The lines that start in a range of bytes. A row that has a blank node ends in its place in the file."""
    import pyoxigraph

    start, end = part
    met = False

    def blank_key(label: str) -> str:
        nonlocal met
        met = True
        return f"_:{label}"

    try:
        with file.path.open("rb") as stream:
            if start:
                stream.seek(start - 1)
                stream.readline()
            content = stream.read(max(0, end - stream.tell()))
            content += b"" if content.endswith(b"\n") or not content else stream.readline()
        [text] = without_deep_triple_terms([content.decode()])
        if text.startswith("\ufeff"):
            raise ValueError("a byte order mark stands inside the file")
        quads = pyoxigraph.parse(content, pyoxigraph.RdfFormat.from_extension(_LINE_FORMATS[file.syntax]))
        for place, row in enumerate(keyed_quads(file, quads, blank_key), start):
            yield (*(*row, _NO_GRAPH)[:4], str(place) if met else "-")
            met = False
    except (SyntaxError, ValueError, OSError, MemoryError):
        raise DataError from None


def _numbering_blanks(table: SparkTable, file: RdfFile) -> SparkTable:
    """Labels them as the plain reader does, in the order in which they first appear."""
    storage, places = table.storage, (0, 2, 3)
    if not table.fetched("c4", "WHERE c4 <> '-' LIMIT 1"):
        return table
    mentions = ", ".join(f"struct(c{place} AS label, bigint(c4) * 4 + {place} AS place)" for place in places)
    labels = stored(
        storage,
        f"SELECT label AS c0 FROM (SELECT inline(array({mentions})) FROM ({table.sql}) WHERE c4 <> '-') "
        "WHERE startswith(label, '_:') GROUP BY label ORDER BY min(place)",
        1,
    )
    ids = stored(storage, f"SELECT c0, monotonically_increasing_id() AS c1 FROM ({labels.sql})", 2)
    partition = f"shiftright(c1, {_PARTITION_BITS})"
    counts = sorted(
        tuple(map(int, line.split()))
        for line in ids.fetched(f"{partition} || ' ' || count(*)", f"GROUP BY {partition}")
    )
    before = accumulate([count for _, count in counts], initial=0)
    shifts = ", ".join(
        f"{number}L, {first + 1 - (number << _PARTITION_BITS)}L"
        for (number, _), first in zip(counts, before, strict=False)
    )
    key = f"'_:b' || string(c1 + map({shifts or '0L, 0L'})[{partition}]) || {spark_text(file.blank_suffix)}"
    keys = f"SELECT c0, {key} AS c1 FROM ({ids.sql})"
    joins = " ".join(f"LEFT JOIN ({keys}) AS b{place} ON b{place}.c0 = t.c{place}" for place in places)
    values = ", ".join(f"coalesce(b{n}.c1, t.c{n}) AS c{n}" if n in places else f"t.c{n}" for n in range(4))
    others = f"SELECT c0, c1, c2, c3 FROM ({table.sql}) WHERE c4 = '-'"
    return stored(
        storage, f"{others} UNION ALL SELECT {values} FROM ({table.sql}) AS t {joins} WHERE t.c4 <> '-'", 4
    )

"""Hands a large CSV file to DuckDB, once it is proved so regular that no two readers could differ on it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from shutil import copyfileobj
from typing import NamedTuple

from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.text import READ_ERRORS, is_gzipped, open_text
from wardlog.frontend.values.keys import ESCAPED_CHARACTERS
from wardlog.runners.sources.cells import EMPTY, UNCLEAR_NUMBER
from wardlog.runners.tables.key_sql import cell_key_sql
from wardlog.runners.tables.table import StoredTable, longest_line
from wardlog.runners.workspace.database import BUFFER_BYTES, MAX_LINE_BYTES
from wardlog.runners.workspace.sql import sql_path, sql_text
from wardlog.runners.workspace.workspace import Workspace

from .file import BLANKS, CsvFile
from .layout import Layout

_CHUNK = 1 << 20


class _Survey(NamedTuple):
    lines: int
    escaped: frozenset[str]
    """The characters in cells that a key must escape."""
    newline: str
    has_quotes: bool


def bulk_table(file: CsvFile, layout: Layout, workspace: Workspace) -> StoredTable | None:
    """None if the plain reader must take the file, which is also the one that reports errors."""
    spec, delimiter = file.spec, layout.delimiter
    if not delimiter.isascii() or spec.decimal == "," or (layout.trim and delimiter == " "):
        return None
    try:
        path = _as_plain_utf8(file, layout.sample[0].line - 1, workspace)
        survey = _survey(path, delimiter, layout.width, workspace)
    except (*READ_ERRORS, UnicodeError):
        return None
    if survey is None or (layout.trim and survey.has_quotes):
        return None
    names = [f"f{index}" for index in range(layout.width)]
    quote = sql_text('"' if survey.has_quotes else "")
    types = ", ".join(f"{name}: 'VARCHAR'" for name in names)
    scan = (
        f"read_csv({sql_path(path)}, auto_detect = false, header = {bool(spec.header)}, compression = 'none', "
        f"delim = {sql_text(delimiter)}, quote = {quote}, escape = {quote}, new_line = '{survey.newline}', "
        f"allow_quoted_nulls = false, hive_partitioning = false, buffer_size = {BUFFER_BYTES}, "
        f"columns = {{{types}}})"
    )
    cells = [f"trim({name}, {sql_text(BLANKS)})" if layout.trim else name for name in names]
    rows = f"{scan} WHERE ({' OR '.join(f'{name} IS NOT NULL' for name in names)})"
    irregular = " OR ".join(_irregularities(cells, layout, spec))
    if irregular and workspace.database.rows(f"SELECT 1 FROM {rows} AND ({irregular}) LIMIT 1"):
        return None
    if spec.missing == "skip":
        rows += "".join(f" AND {cells[cell]} <> ''" for cell in layout.cells)
    keys = [
        f"{typed_cell_key_sql(cells[cell], kind, survey.escaped)} AS c{index}"
        for index, (cell, kind) in enumerate(zip(layout.cells, layout.types, strict=True))
    ]
    return StoredTable(workspace, f"SELECT {', '.join(keys)} FROM {rows}", len(keys), survey.lines)


def typed_cell_key_sql(cell: str, kind: str, present: Collection[str]) -> str:
    """An empty cell is the empty text, whatever the column's type."""
    key = cell_key_sql(cell, kind, present)
    if kind in ("auto", "text"):
        return key
    return f"CASE WHEN {cell} <> '' THEN {key} ELSE {sql_text(EMPTY)} END"


def _irregularities(cells: Sequence[str], layout: Layout, spec: InputSpec) -> Iterator[str]:
    """Tests for a row that only the plain reader can read, or report."""
    yield from (f"{cell} <> ''" for cell in cells[layout.needed :])
    for index, kind in zip(layout.cells, layout.types, strict=True):
        cell = cells[index]
        if kind == "number":
            yield f"NOT regexp_full_match({cell}, '(-?[0-9]+(\\.[0-9]+)?)?')"
        if kind == "auto" and layout.may_have_decimal_commas:
            yield f"({cell} < ':' AND regexp_full_match({cell}, {sql_text(UNCLEAR_NUMBER)}))"
        if spec.missing == "error":
            yield f"coalesce({cell}, '') = ''"


def _as_plain_utf8(file: CsvFile, skip: int, workspace: Workspace) -> Path:
    if file.encoding == "utf-8" and not skip and not is_gzipped(file.path):
        return file.path
    path = workspace.new_path("plain")
    with (
        open_text(file.path, file.encoding) as original,
        path.open("w", encoding="utf-8", newline="") as copy,
    ):
        for _ in range(skip):
            original.readline()
        copyfileobj(original, copy, _CHUNK)
    return path


def _whole_rows(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while chunk := stream.read(_CHUNK) + stream.readline():
            # An odd number of quotes means that the line break was inside a cell.
            rest: list[bytes] = []
            open_quote = b'"' in chunk and chunk.count(b'"') % 2
            while open_quote and len(rest) < 10_000 and (line := stream.readline()):
                rest.append(line)
                open_quote ^= line.count(b'"') % 2
            yield chunk + b"".join(rest)


def _survey(path: Path, delimiter: str, width: int, workspace: Workspace) -> _Survey | None:
    telling = {*ESCAPED_CHARACTERS, delimiter}
    ordinary = bytes(code for code in range(256) if chr(code) not in telling)
    mark = re.escape(delimiter)
    cell = rf'(?:"(?:[^"]++|"")*+"|[^"\r\n{mark}]*+)'
    blanks = BLANKS.replace(delimiter, "")
    blank_line = re.compile(rf"\n{mark}*+[{blanks}][{blanks}{mark}]*+\r?\n".encode())
    lines, newline, has_quotes = 0, b"", False
    escaped: set[str] = set()
    for chunk in _whole_rows(path):
        workspace.checkpoint()
        if not newline:
            newline = b"\r\n" if chunk.split(b"\n", 1)[0].endswith(b"\r") else b"\n"
            if chunk.startswith("\ufeff".encode()):
                return None
        if not chunk.endswith(b"\n"):
            chunk += newline
        if not chunk.isascii():
            chunk.decode()
        if longest_line(chunk) > MAX_LINE_BYTES:
            return None
        # DuckDB would take a line of spaces for a row.
        if any(blank in chunk for blank in blanks.encode()) and blank_line.search(b"\n" + chunk):
            return None
        # What is left of a simple file without its ordinary bytes is one row's delimiters, over and over.
        skeleton = chunk.translate(None, ordinary)
        count = skeleton.count(b"\n")
        lines += count
        is_regular = skeleton == (delimiter.encode() * (width - 1) + newline) * count
        if is_regular and (newline == b"\n" or chunk.count(newline) == count):
            continue
        rows = rf"(?:(?:{cell}(?:{mark}{cell}){{{width - 1}}})?{newline.decode()})*+"
        if b"\0" in skeleton or not re.fullmatch(rows.encode(), chunk):
            return None
        has_quotes = has_quotes or b'"' in skeleton
        if skeleton == (delimiter.encode().join([b'""'] * width) + newline) * count:
            continue  # Each cell has its own two quotes, and nothing to escape.
        escaped.update(character for character in ESCAPED_CHARACTERS if character.encode() in skeleton)
    return _Survey(lines, frozenset(escaped), "\\r\\n" if newline == b"\r\n" else "\\n", has_quotes)

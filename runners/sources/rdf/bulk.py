"""Loads a large RDF file with no Python code per triple: the parser writes N-Quads, and DuckDB splits them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import count, islice
from typing import NamedTuple

import pyoxigraph

from wardlog.frontend.values.keys import ESCAPED_CHARACTERS, iri_key
from wardlog.frontend.values.types import XSD
from wardlog.runners.tables.key_sql import cell_key_sql
from wardlog.runners.tables.table import longest_line
from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .file import RdfFile

QUADS_IN_A_CHUNK = 20_000

_ESCAPE = re.compile(rb"\\(u....|.)")
_SHORT_ESCAPES = {b"\\": "\\", b'"': '"', b"n": "\n", b"r": "\r", b"t": "\t", b"b": "\b", b"f": "\f"}
_NEWER_FEATURE = re.compile(rb' <<\(|"@[^ ]*--')
_LITERAL_OR_BLANK = re.compile(rb'("[^"]*+"|_:(?<![^ \n]_:)[^ ]++)')


class Loaded(NamedTuple):
    query: str
    length: int


def _key_escaped(escape: bytes) -> bytes:
    """Takes what follows the backslash."""
    character = _SHORT_ESCAPES.get(escape) or chr(int(escape[1:], 16))
    return (f"%{ord(character):02X}" if character in ESCAPED_CHARACTERS else character).encode()


def _with_key_escapes(lines: bytes) -> bytes:
    """Afterwards a quote can only start or end a literal."""
    lines = lines.replace(b"%", b"%25") if b"%" in lines else lines
    if b"\\" not in lines:
        return lines
    parts = _ESCAPE.split(lines)
    parts[1::2] = map(cache(_key_escaped), parts[1::2])
    return b"".join(parts)


def _has_newer_feature(lines: bytes) -> bool:
    """Looks outside the literals, if there is a sign of one at all."""
    is_suspect = b"<<(" in lines or (b"--" in lines and (b"--ltr" in lines or b"--rtl" in lines))
    return is_suspect and bool(_NEWER_FEATURE.search(b'"'.join(lines.split(b'"')[::2])))


def _canonical_chunks(file: RdfFile) -> Iterator[bytes]:
    labels: dict[bytes, bytes] = {}
    new_labels = map(f"_:b%d{file.blank_suffix}".encode().__mod__, count(1))
    with file.quads() as quads:
        while chunk := pyoxigraph.serialize(
            islice(quads, QUADS_IN_A_CHUNK), format=pyoxigraph.RdfFormat.N_QUADS
        ):
            chunk = _with_key_escapes(chunk)
            if _has_newer_feature(chunk):
                raise file.refusal()
            if b"_:" in chunk:
                parts = _LITERAL_OR_BLANK.split(chunk)
                found = parts[1::2]
                fresh = [term for term in dict.fromkeys(found) if term[:1] == b"_" and term not in labels]
                labels.update(zip(fresh, new_labels, strict=False))
                parts[1::2] = map(labels.get, found, found)
                chunk = b"".join(parts)
            yield chunk


def _keys_query(lines: str) -> str:
    """From `s p o g .` or `s p "text"tag g .`, where `g` and `tag` may be absent."""
    pieces = f"""SELECT string_split(line, '"') AS piece FROM ({lines})"""
    words = (
        "SELECT string_split(piece[1], ' ') AS head, piece[2] AS text, string_split(piece[3], ' ') AS tail "
        f"FROM ({pieces})"
    )
    terms = (
        "SELECT head[1] AS s, head[2] AS p, head[3] AS o, text, tail[1] AS tag, "
        f"nullif(coalesce(tail[2], head[4]), '.') AS g FROM ({words})"
    )
    number = (
        f"CASE tag WHEN '^^<{XSD}integer>' THEN regexp_full_match(text, '0|-?[1-9][0-9]*') "
        f"WHEN '^^<{XSD}decimal>' THEN regexp_full_match(text, '-?(0|[1-9][0-9]*)\\.[0-9]*[1-9]') END"
    )
    key = (
        f"CASE WHEN text IS NULL THEN o WHEN tag = '' THEN {cell_key_sql('text', 'text', ())} "
        f"WHEN tag LIKE '@%' THEN concat(tag, ' ', text) WHEN {number} THEN text "
        "ELSE concat('^', tag[4:-2], ' ', text) END"
    )
    return f"SELECT s AS c0, p AS c1, {key} AS c2, g AS c3 FROM ({terms})"


def load_in_bulk(file: RdfFile, workspace: Workspace) -> Mapping[str, Loaded]:
    database, path, longest = workspace.database, workspace.new_path("quads"), 0
    with path.open("wb") as stream:
        stream.write(b"line\n")
        for chunk in _canonical_chunks(file):
            workspace.checkpoint()
            longest = max(longest, longest_line(chunk))
            stream.write(chunk)
    name, length = database.create(_keys_query(database.reading_keys(path, ["line"], longest)))
    path.unlink()
    if file.graph is not None:
        graph = sql_text(iri_key(file.graph))
        return {"quad": Loaded(f"SELECT c0, c1, c2, {graph} AS c3 FROM {name}", length)}
    named = database.rows(f"SELECT count(c3) FROM {name}")[0][0]
    return {
        "triple": Loaded(f"SELECT c0, c1, c2 FROM {name} WHERE c3 IS NULL", length - named),
        "quad": Loaded(f"SELECT * FROM {name} WHERE c3 IS NOT NULL", named),
    }

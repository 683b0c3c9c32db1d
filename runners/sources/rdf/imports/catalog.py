"""An OASIS XML catalog, as Protégé and ROBOT write it: which file has the ontology of an IRI."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urljoin, urlsplit
from xml.parsers import expat

from wardlog.frontend.diagnostics import DataError, data_error
from wardlog.frontend.text import TextFile, read_start, read_text
from wardlog.runners.sources.rdf.nesting_limits import RefusedError
from wardlog.runners.sources.rdf.syntax import declared_encoding

CATALOG_NAME = "catalog-v001.xml"
_ATTRIBUTES = {
    "uri": ("name", "uri"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "uriSuffix": ("uriSuffix", "uri"),
    "delegateURI": ("uriStartString", "catalog"),
    "nextCatalog": ("catalog", "catalog"),
}
"""For each kind of entry, the attribute with what it matches and the one with its target."""


class _Entry(NamedTuple):
    kind: str
    pattern: str
    target: str
    """An absolute IRI."""


def local_path(iri: str) -> Path | None:
    """None unless the IRI names a path on this machine. A share of Windows, such as //host/x, is not one."""
    try:
        parts = urlsplit(iri)
    except ValueError:
        return None
    path = unquote(parts.path).replace("\\", "/")
    if parts.scheme != "file" or parts.netloc not in ("", "localhost") or path[:2] == "//" or "\0" in path:
        return None
    from urllib.request import url2pathname  # Imports http and ssl.

    return Path(url2pathname(parts.path.replace("\\", "/")))


def _joined(base: str, reference: str) -> str:
    try:
        return urljoin(base, reference.strip().replace("\\", "/"))
    except ValueError:
        return reference


def _entries(path: Path) -> list[_Entry]:
    start = read_start(path)
    file = TextFile(path, start, declared_encoding(start))
    entries, bases = [], [Path(os.path.abspath(path)).as_uri()]
    parser = expat.ParserCreate()  # It opens no DTD.

    def opening(tag: str, attributes: dict[str, str]) -> None:
        bases.append(_joined(bases[-1], attributes.get("xml:base", "")))
        kind = tag.rpartition(":")[2]
        if kind in _ATTRIBUTES and all(name in attributes for name in _ATTRIBUTES[kind]):
            pattern, target = (attributes[name] for name in _ATTRIBUTES[kind])
            entries.append(_Entry(kind, unquote(pattern.strip()), _joined(bases[-1], target)))

    def entity(name: str, is_parameter: bool, value: str | None, *location: str | None) -> None:
        if value is None or "&" in value:
            raise RefusedError("", f"the entity {name} is not plain text", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = opening, lambda tag: bases.pop()
    parser.EntityDeclHandler = entity
    try:
        parser.Parse(
            read_text(path, DataError, "save the file as UTF-8", file.encoding).lstrip("\ufeff"), True
        )
    except (expat.ExpatError, RefusedError) as error:
        reason = error.msg if isinstance(error, RefusedError) else expat.ErrorString(error.code)
        place = file.place(error.lineno or 1)
        raise data_error("bad-catalog", f"this is not a valid XML catalog: {reason}", place) from None
    return entries


class Catalogs:
    """Reads each catalog once."""

    def __init__(self) -> None:
        self.read: dict[Path, list[_Entry]] = {}

    def targets(self, catalog: Path, iri: str) -> Iterator[tuple[str, Path]]:
        """Where the entries lead, best first, each with its catalog. For one out of reach, its own IRI."""
        waiting, seen, name = [catalog], set(), unquote(iri)
        while waiting:
            if (real := os.path.realpath(path := waiting.pop(0))) in seen:
                continue
            seen.add(real)
            if path not in self.read:
                self.read[path] = _entries(path)
            further = []
            for kind, pattern, target in sorted(self.read[path], key=_precedence):
                if (kind == "uri" and name.rstrip("#/") == pattern.rstrip("#/")) or (
                    kind == "uriSuffix" and name.endswith(pattern)
                ):
                    yield target, path
                elif kind == "rewriteURI" and name.startswith(pattern):
                    yield target + name[len(pattern) :].replace("%", "%25"), path
                elif kind == "nextCatalog" or (kind == "delegateURI" and name.startswith(pattern)):
                    if (other := local_path(target)) is None:
                        yield target, path
                    elif os.path.isfile(other):
                        further.append(other)
            waiting[:0] = further


def _precedence(entry: _Entry) -> tuple[int, int]:
    """By kind; then the longest pattern, or for exact names and further catalogs the first."""
    length = 0 if entry.kind in ("uri", "nextCatalog") else len(entry.pattern)
    return list(_ATTRIBUTES).index(entry.kind), -length

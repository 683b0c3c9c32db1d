"""Finds the files in a folder that declare an ontology IRI or a version IRI."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from wardlog.frontend.diagnostics import DataError, UnsupportedError
from wardlog.frontend.owl.read.imports import ontology_name
from wardlog.frontend.text import format_suffix
from wardlog.runners.sources.rdf.opening import opened
from wardlog.runners.sources.rdf.owl_file import OwlFile
from wardlog.runners.sources.rdf.source import plain_rows
from wardlog.runners.sources.rdf.syntax import RDF_SUFFIXES
from wardlog.runners.workspace.workspace import Workspace

from .header import Header, is_of_header

_WHOLE_BYTES = 4 << 20
_FIRST_TRIPLES = 10_000
"""A file larger than `_WHOLE_BYTES` must name its ontology among these."""


def is_rdf_file(path: Path) -> bool:
    return format_suffix(path) in RDF_SUFFIXES and os.path.isfile(path)


def _files(folder: Path, *, deep: bool) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if deep and not name.startswith("."))
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$")))
        yield from filter(is_rdf_file, paths)


def _last_part(name: str) -> str:
    return name.replace(":", "/").rpartition("/")[2]


class Folders:
    """Looks into each file once."""

    def __init__(self) -> None:
        self._headers: dict[str, Header] = {}

    def declaring(self, iri: str, folder: Path, workspace: Workspace, *, deep: bool) -> list[Path]:
        """Of several, those with this version IRI, and then those that are named as the IRI ends."""
        name = ontology_name(iri)
        paths = {os.path.realpath(path): path for path in _files(folder, deep=deep)}.values()
        headers = {path: self._header(path, name, workspace) for path in paths}
        found = [path for path, header in headers.items() if name in header.versions]
        found = found or [path for path, header in headers.items() if header.own == {name}]
        return [path for path in found if path.name.removesuffix(".gz") == _last_part(name)] or found

    def _header(self, path: Path, wanted: str, workspace: Workspace) -> Header:
        if (real := os.path.realpath(path)) not in self._headers:
            workspace.checkpoint()
            rows = []
            # A fault counts only in a file that is imported, and is reported when that is read.
            with suppress(DataError, UnsupportedError):
                file = opened(path)
                stem = _last_part(wanted).partition(".")[0]
                if isinstance(file, OwlFile) and stem not in file.start.decode(file.encoding, "replace"):
                    return Header.of(())  # These are converted as a whole, but name their ontology first.
                for row in islice(plain_rows(file), _FIRST_TRIPLES if file.size > _WHOLE_BYTES else None):
                    if is_of_header(row):
                        rows.append(row)
            self._headers[real] = Header.of(rows)
        return self._headers[real]

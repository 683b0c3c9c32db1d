"""The imports closure of a graph: its own sources, and those of every file that it imports, each once."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from threading import Lock
from typing import NamedTuple, TypeAlias

from wardlog.frontend.diagnostics import DataError, UnsupportedError
from wardlog.frontend.owl.read.imports import ontology_name
from wardlog.frontend.values.keys import iri_key
from wardlog.runners.sources.rdf.file import RdfFile
from wardlog.runners.sources.rdf.source import RdfSource, rdf_sources
from wardlog.runners.sources.source import Source, TableSource, read_source
from wardlog.runners.tables.table import MemoryTable
from wardlog.runners.workspace.workspace import Workspace

from .header import Header, header_of
from .locating import Locator


class Origin(NamedTuple):
    """Where a graph is from. The paths are absolute, since the working folder may change."""

    homes: tuple[Path, ...] = ()
    """The folder of its file, and for a link also that of its target. A stream has none."""
    file: RdfFile | None = None
    """If the graph is all of a file's default graph."""
    real_path: str = ""

    @classmethod
    def of(cls, file: RdfFile) -> Origin:
        real = os.path.realpath(file.path)
        folders = Path(os.path.abspath(file.path)).parent, Path(real).parent
        is_stream = str(file.path) != os.fspath(file.path)  # Shown by another name than its copy's.
        return cls(() if is_stream else tuple(dict.fromkeys(folders)), file, real)

    @property
    def loss(self) -> str | None:
        return self.file.loss if self.file else None


class Document(NamedTuple):
    source: Source
    header: Header
    origin: Origin

    @property
    def names(self) -> set[str]:
        """By which it can be imported."""
        location = [ontology_name(iri_key(self.origin.file.base))] if self.origin.file else []
        return {*self.header.own, *self.header.versions, *location}


class FileRecord(TableSource):
    """A source without triples. It tells a regime what became of each import, as `Graph.files` does."""

    def __init__(self, files: Mapping[str, str | None]) -> None:
        super().__init__(MemoryTable([], 3))
        self.files = files


Keep: TypeAlias = Callable[[Source], Source]
"""Gives what takes the place of an imported file's source."""
_Found: TypeAlias = Document | DataError | str | None


class Imports:
    """Remembers what it finds, and each fault, so that a store needs the files only once."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self._locator, self._lock = Locator(folders), Lock()
        self._found: dict[tuple[str, tuple[Path, ...]], _Found] = {}
        self._read: dict[str, Document] = {}
        self._imported: list[Path] = []

    @property
    def files(self) -> list[Path]:
        """Those that were read so far, beyond the ones that were given."""
        with self._lock:
            return [*self._imported, *self._locator.catalogs.read]

    def closure(
        self, given: Sequence[Document], workspace: Workspace, keep: Keep | None = None
    ) -> list[Source]:
        """The sources to add. An ontology that is there already is not looked for."""
        names = {name for document in given for name in document.names}
        present = {document.origin.real_path: document for document in given if document.origin.real_path}
        with self._lock:
            self._read = present | self._read
        added: list[Source] = []
        leads: dict[str, str | None] = {}
        waiting = deque((document, document.origin.homes) for document in given)
        while waiting:
            document, homes = waiting.popleft()
            for iri in document.header.imports:
                found = None if ontology_name(iri) in names else self._lookup(iri, homes, workspace, keep)
                if isinstance(found, DataError):
                    raise DataError(*found.diagnostics)
                leads[iri] = found if isinstance(found, str) else leads.get(iri)
                if isinstance(found, Document):
                    names |= {ontology_name(iri), *found.names}
                    if found.origin.real_path not in present:
                        present[found.origin.real_path] = found
                        added.append(found.source)
                        waiting.append((found, tuple(dict.fromkeys([*homes, *found.origin.homes]))))
        files: dict[str, str | None] = {iri: reason for iri, reason in leads.items() if reason}
        files |= {iri: None for iri in leads if ontology_name(iri) in names}
        files |= {path: loss for path, document in present.items() if (loss := document.origin.loss)}
        return [*added, FileRecord(files)] if files else []

    def _lookup(self, iri: str, homes: tuple[Path, ...], workspace: Workspace, keep: Keep | None) -> _Found:
        with self._lock:
            if (iri, homes) not in self._found:
                found: _Found
                try:
                    file = self._locator.file_for(iri, homes, workspace)
                    found = self._document(file, workspace, keep) if isinstance(file, Path) else file
                except UnsupportedError as error:
                    found = error.diagnostics[0].message
                except DataError as error:
                    found = error
                self._found[iri, homes] = found
            return self._found[iri, homes]

    def _document(self, path: Path, workspace: Workspace, keep: Keep | None) -> Document | str:
        if (real := os.path.realpath(path)) not in self._read:
            sources = rdf_sources([path])
            [source] = sources["triple"]
            assert isinstance(source, RdfSource)
            if any(len(read_source(quads, 4, range(4), workspace)) for quads in sources["quad"]):
                return f"{path} has named graphs, and an ontology is one graph"
            header = header_of(source, workspace)
            self._read[real] = Document(keep(source) if keep else source, header, Origin.of(source.file))
            self._imported.append(Path(real))
        return self._read[real]

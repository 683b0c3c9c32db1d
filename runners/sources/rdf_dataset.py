"""The RDF dataset of a query: the graphs that the user supplied, and those of them that FROM selects."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from urllib.parse import unquote

from wardlog.frontend.diagnostics import DataError, data_error, nearest_name_hint, usage_error
from wardlog.frontend.model import Program
from wardlog.frontend.sparql.algebra import GraphClause
from wardlog.frontend.sparql.iris import has_illegal_character, is_absolute
from wardlog.frontend.values.keys import iri_key
from wardlog.runners.workspace.workspace import Workspace

from .dataset import Data, Dataset
from .gathering.gather import gather
from .rdf.imports.closure import Document, Imports, Keep, Origin
from .rdf.imports.header import Header, header_of
from .rdf.moved_source import MovedSource
from .rdf.source import RdfSource, rdf_sources
from .source import Source, read_source


class SuppliedGraphs:
    def __init__(self, data: Dataset, named: Mapping[str, Data]) -> None:
        triples, quads = (list(data.sources.get(name, ())) for name in ("triple", "quad"))
        self.well_formed = all(isinstance(source, RdfSource) for source in (*triples, *quads))
        """Whether a parser has checked every triple."""
        self._files = {
            os.path.realpath(s.path): place for place, s in enumerate(triples) if isinstance(s, RdfSource)
        }
        folders = list(data.folders)
        self.declared = [_graph_key(name) for name in named]
        for (name, given), key in zip(named.items(), self.declared, strict=True):
            gathered = gather(Program(), given, {})
            found = gathered.sources
            folders += gathered.folders
            if others := sorted(set(found) - {"triple", "quad"}):
                raise usage_error(f"the graph {name} takes RDF, but {others[0]} is a table")
            for source in found.get("triple", ()):
                if isinstance(source, RdfSource):
                    quads += rdf_sources([source.path], graph=str(name))["quad"]
                else:
                    quads.append(MovedSource(source, into=key))
                    self.well_formed = False
        self.data = Dataset({**data.sources, **({"quad": quads} if quads else {})})
        self.imports = Imports(folders)
        self._origins = {
            (name, place): Origin.of(source.file)
            for name, sources in (("triple", triples), ("quad", quads))
            for place, source in enumerate(sources)
            if isinstance(source, RdfSource)
        }
        self._headers: dict[tuple[str, int], Header] = {}

    def with_imports(self, data: Dataset, workspace: Workspace) -> Dataset:
        """Adds to the default graph of `data`, which `selected` gave, the local files that it imports."""
        sources = data.sources.get("triple", ())
        added = self.imports.closure(self._documents(sources, workspace), workspace)
        return Dataset({**data.sources, "triple": [*sources, *added]}) if added else data

    def read_imports(self, workspace: Workspace, keep: Keep) -> None:
        """For a store, whose queries may come when the files are gone. A fault waits for one that needs the file."""
        graphs = [self.data.sources.get("triple", ())]
        for (name, place), origin in self._origins.items():
            if name == "quad" and origin.file and origin.file.graph is not None:
                graphs.append(
                    [MovedSource(self.data.sources[name][place], out_of=iri_key(origin.file.graph))]
                )
        for sources in graphs:
            with suppress(DataError):
                self.imports.closure(self._documents(sources, workspace), workspace, keep)

    def _documents(self, sources: Sequence[Source], workspace: Workspace) -> list[Document]:
        # By place, since a store puts other sources there.
        places = {
            id(source): (name, place)
            for name in ("triple", "quad")
            for place, source in enumerate(self.data.sources.get(name, ()))
        }
        documents = []
        for source in sources:
            place = places.get(id(source.original if isinstance(source, MovedSource) else source))
            origin = self._origins.get(place, Origin()) if place else Origin()
            if place is None or place[0] == "quad":
                header = header_of(source, workspace)
            else:
                header = self._headers[place] = self._headers.get(place) or header_of(source, workspace)
            if isinstance(source, MovedSource) and source.out_of and origin.file:
                is_whole = origin.file.graph is not None and iri_key(origin.file.graph) == source.out_of
                origin = origin if is_whole else Origin(origin.homes)
            documents.append(Document(source, header, origin))
        return documents

    def selected(
        self, data: Dataset, clauses: Sequence[GraphClause], workspace: Workspace, *, strict: bool
    ) -> Dataset:
        """The data with the default graph that FROM asks for. A graph that nobody supplied is an error if `strict`."""
        if not clauses:
            return data
        supplied = data.sources.get("quad", ())
        names = {row[0] for source in supplied for row in read_source(source, 4, [3], workspace).rows()}
        names.update(self.declared)
        triples: list[Source] = []
        quads = list(supplied)
        for iri, named, span in clauses:
            if iri in names:
                triples += [] if named else [MovedSource(source, out_of=iri) for source in supplied]
            elif (place := self._files.get(_file_of(iri))) is not None:
                source = data.sources["triple"][place]
                (quads if named else triples).append(MovedSource(source, into=iri if named else None))
            elif strict:
                message = f"the graph {iri} was not supplied, and Wardlog fetches nothing"
                raise data_error("unknown-graph", message, span, _supply_hint(iri, names))
        return Dataset({**data.sources, "triple": triples, "quad": quads})


def _graph_key(name: str) -> str:
    if not isinstance(name, str) or not is_absolute(name) or has_illegal_character(name):
        message = f"the name of a graph is an absolute IRI, such as http://example.org/g, not {name!r}"
        raise usage_error(message)
    return iri_key(str(name))


def _file_of(key: str) -> str:
    if not key.startswith("<file:///") or "%00" in (iri := unquote(key[1:-1])):
        return ""
    from urllib.request import url2pathname  # Imports http and ssl.

    return os.path.realpath(url2pathname(iri.removeprefix("file://")))


def _supply_hint(iri: str, names: Iterable[str]) -> str:
    advice = "give the file with --data" if _file_of(iri) else f"supply it with --graph {iri[1:-1]}=FILE"
    near = nearest_name_hint(iri, names)
    return f"{advice}; or {near}" if near else advice

"""The sources that have been found so far, by predicate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from wardlog.frontend.diagnostics import Diagnostic, WardlogError, data_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program, is_generated
from wardlog.runners.sources.column_order import NamedSource, align_columns
from wardlog.runners.sources.converted import ConvertedSource
from wardlog.runners.sources.locating.spool import SpooledPath
from wardlog.runners.sources.source import Source, TabularSource, TextSource


def sources_of_rdf(files: Sequence[Path]) -> Mapping[str, Sequence[Source]]:
    from wardlog.runners.sources.rdf.source import RdfSource, rdf_sources

    streams = [file for file in files if isinstance(file, SpooledPath)]
    found = rdf_sources(file for file in files if file not in streams)
    sources = {predicate: list(found[predicate]) for predicate in found}
    for stream in streams:
        for predicate, of_stream in rdf_sources([stream], base=Path("-").absolute().as_uri()).items():
            sources[predicate] += of_stream
            for source in of_stream:
                assert isinstance(source, RdfSource)
                source.path = source.file.path = stream
    return sources


def converted(source: Source, spec: InputSpec) -> Source:
    return ConvertedSource(source, spec) if spec.convert else source


class Found:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.sources: dict[str, list[Source]] = {}
        self.tabular: dict[str, list[NamedSource]] = {}
        self.text_files: list[TextSource] = []

    def add(self, predicate: str, sources: Sequence[Source]) -> None:
        program = self._program
        is_reserved = (
            is_generated(predicate) and predicate in program.arities and predicate not in program.facts
        )
        if is_reserved and not any(
            spec.predicate == predicate and spec.is_foreign for spec in program.inputs
        ):
            raise data_error("reserved-name", f"{predicate} is a name of Wardlog's own, and takes no data")
        for source in sources:
            self.sources.setdefault(self._by_width(predicate, source), []).append(source)

    def _by_width(self, name: str, source: Source) -> str:
        """Of the predicates with this name, the one that has as many arguments as the source has columns."""
        if not (predicates := self._program.overloads.get(name)):
            return name
        if (width := source.arity()) is not None and width not in predicates:
            place = getattr(source, "origin", "its data")
            message = f"{name} has {' or '.join(map(str, predicates))} arguments, but {place} has {width}"
            raise data_error("arity-mismatch", message)
        return predicates[min(predicates) if width is None else width]

    def add_rdf(self, files: Sequence[Path], graphs: Sequence[Any]) -> None:
        found = [sources_of_rdf(files)] if files else []
        if graphs:
            from wardlog.runners.sources.rdf.rdflib_source import graph_sources

            found += map(graph_sources, graphs)
        for predicate, sources in (item for by_predicate in found for item in by_predicate.items()):
            self.add(predicate, sources)

    def add_tabular(self, source: TabularSource) -> None:
        if source.spec.predicate in self._program.overloads:
            source.spec = replace(source.spec, predicate=self._by_width(source.spec.predicate, source))
        spec = source.spec
        if isinstance(source, TextSource):
            self.text_files.append(source)
        self.tabular.setdefault(spec.predicate, []).append(source)
        self.add(spec.predicate, [converted(source, spec)])

    def align_columns(self) -> list[Diagnostic]:
        warnings = []
        for predicate, sources in self.tabular.items():
            if len(sources) > 1:
                warnings += align_columns(sources, self._program.arities.get(predicate))
        header = cache(self._first_header)
        for file in self.text_files:
            if file.spec.header is None and (found := header(file.spec.predicate)):
                with suppress(WardlogError):  # It is reported if a query needs the source.
                    file.compare_first_row(*found)
        return warnings

    def _first_header(self, predicate: str) -> tuple[Sequence[str], str] | None:
        sources = self.tabular[predicate]
        for source in sources if len(sources) > 1 else ():
            with suppress(WardlogError):  # It is reported if a query needs the source.
                if names := source.argument_names(self._program.arities.get(predicate)):
                    return names, source.origin
        return None

    def lacking(self) -> set[str]:
        """The predicates that have neither rules nor data so far."""
        program = self._program
        derived = {atom.predicate for rule in program.rules for atom in rule.head}
        used = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
        asked = set(program.outputs) - set(program.labels)
        lacking = {name for name in (used | asked) - derived - set(self.sources) if not is_generated(name)}
        names = {one: name for name, own in program.overloads.items() for one in own.values()}
        return {names.get(name, name) for name in lacking}

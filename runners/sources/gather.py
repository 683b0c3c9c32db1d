"""Finds the sources of each predicate: the program's facts, its `@input` files, `--data`, and Python objects."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeAlias

from wardlog.frontend.diagnostics import Diagnostic, WardlogError, data_error, unsupported_error, usage_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program, Variable, is_generated
from wardlog.frontend.text import format_suffix
from wardlog.runners.tables.table import MemoryTable

from .column_order import NamedSource, align_columns
from .converted import ConvertedSource
from .data_files import folder_files, is_folder, predicate_of, require_file, unloaded_warnings
from .dataset import Data, Dataset, Facts
from .formats import CSV, FORMATS_HINT, RDF, Format, format_of, table_name
from .python_rows import encoded_rows, is_frame, libraries_of
from .source import Source, TableSource, TabularSource, TextSource, Usage

_MAX_WARNINGS = 10

FrameReader: TypeAlias = Callable[[object, InputSpec], TabularSource | None]
"""Gives a source for a frame that only an engine can read, and None for anything else."""


def gather(
    program: Program,
    data: Data,
    facts: Facts,
    defaults: InputSpec | None = None,
    remote_frame: FrameReader | None = None,
) -> Dataset:
    """`defaults` has the options for the CSV files of which the program does not say otherwise."""
    return _Gatherer(program, defaults or InputSpec(""), remote_frame).gather(data, facts)


def _is_graph(given: object) -> bool:
    return "rdflib" in libraries_of(given) and hasattr(given, "triples")


def _paths_and_graphs(data: object) -> tuple[list[Path], list[object]]:
    is_one = isinstance(data, str | bytes | os.PathLike | Mapping) or _is_graph(data) or is_frame(data)
    items: list[Any] = list(data) if isinstance(data, Iterable) and not is_one else [data]
    for item in items:
        if not isinstance(item, str | os.PathLike) and not _is_graph(item):
            message = f"data takes paths and rdflib graphs, not a {type(item).__name__}"
            raise usage_error(message, 'give rows and frames as facts={"p": ...}')
    return [Path(item) for item in items if not _is_graph(item)], list(filter(_is_graph, items))


def _rdf_sources(files: Sequence[Path]) -> Mapping[str, Sequence[Source]]:
    from .rdf.source import rdf_sources

    return rdf_sources(files)


def _converted(source: Source, spec: InputSpec) -> Source:
    return ConvertedSource(source, spec) if spec.convert else source


class _Gatherer:
    def __init__(self, program: Program, defaults: InputSpec, remote_frame: FrameReader | None) -> None:
        self._program, self._defaults, self._remote_frame = program, defaults, remote_frame
        self._described = {spec.predicate: spec for spec in program.inputs if spec.path is None}
        self._sources: dict[str, list[Source]] = {}
        self._text_files: list[TextSource] = []
        self._tabular: dict[str, list[NamedSource]] = {}
        self._taken: set[tuple[str | None, str]] = set()
        """The files that a predicate has already. None stands for every predicate."""

    def gather(self, data: object, facts: Mapping[str, object]) -> Dataset:
        paths, graphs = _paths_and_graphs(data)
        for predicate, rows in self._program.facts.items():
            self._add(predicate, [TableSource(MemoryTable(rows, self._program.arities[predicate]))])
        files, others = [], []
        for path in paths:
            require_file(path)
            loaded, unloaded = folder_files(path) if is_folder(path) else ([path], [])
            files += loaded
            others += unloaded
        for spec in self._program.inputs:
            if spec.path is not None:
                self._bind(self._located(Path(spec.path), spec, [*files, *others]), spec)
        files = [file for file in files if (None, os.path.realpath(file)) not in self._taken]
        rdf_files = [file for file in files if format_of(file) is RDF]
        for file in files:
            if format_of(file) is not RDF:
                self._load(file)
        # After the files, since the first source of a predicate sets the order of its columns.
        for predicate, given in facts.items():
            self._add_python(predicate, given)
        self._add_rdf(rdf_files, graphs)
        return Dataset(self._sources, partial(self._warnings, others, self._align_columns()))

    def _add(self, predicate: str, sources: Sequence[Source]) -> None:
        program = self._program
        if is_generated(predicate) and predicate in program.arities and predicate not in program.facts:
            raise data_error("reserved-name", f"{predicate} is a name of Wardlog's own, and takes no data")
        if sources:
            self._sources.setdefault(predicate, []).extend(sources)

    def _add_rdf(self, files: Sequence[Path], graphs: Sequence[Any]) -> None:
        found = [_rdf_sources(files)] if files else []
        if graphs:
            from .rdf.rdflib_source import graph_sources

            found += map(graph_sources, graphs)
        for predicate, sources in (item for by_predicate in found for item in by_predicate.items()):
            self._add(predicate, sources)

    def _add_tabular(self, source: TabularSource) -> None:
        spec = source.spec
        if isinstance(source, TextSource):
            self._text_files.append(source)
        self._tabular.setdefault(spec.predicate, []).append(source)
        self._add(spec.predicate, [_converted(source, spec)])

    def _align_columns(self) -> list[Diagnostic]:
        warnings = []
        for predicate, sources in self._tabular.items():
            if len(sources) > 1:
                warnings += align_columns(sources, self._program.arities.get(predicate))
        for file in self._text_files:
            arity, others = self._program.arities.get(file.spec.predicate), self._tabular[file.spec.predicate]
            for other in others if file.spec.header is None else ():
                with suppress(WardlogError):  # It is reported if a query needs the source.
                    if names := other.argument_names(arity):
                        file.compare_first_row(names, other.origin)
                        break
        return warnings

    def _spec(self, predicate: str) -> InputSpec:
        return self._described.get(predicate) or InputSpec(predicate)

    def _add_python(self, predicate: str, given: object) -> None:
        arity, spec = self._program.arities.get(predicate), self._spec(predicate)
        if self._remote_frame and (remote := self._remote_frame(given, spec)):
            self._add_tabular(remote)
        elif is_frame(given):
            from .typed.frames import frame_source

            self._add_tabular(frame_source(given, spec, arity))
        else:
            self._add(predicate, [TableSource(encoded_rows(predicate, given, arity))])

    def _located(self, path: Path, spec: InputSpec, candidates: Sequence[Path]) -> Path:
        if spec.search_data and not os.path.exists(path):
            name = re.split(r"[/\\]", str(path))[-1]
            path = next((file for file in candidates if file.name == name), path)
        hint = "give the folder that holds it with --data" if spec.search_data else None
        require_file(path, spec.origin, hint)
        return path

    def _bind(self, path: Path, spec: InputSpec) -> None:
        """A file that `@input` names is read as it says, and not a second time without its options."""
        self._taken.add((None if spec.search_data else spec.predicate, os.path.realpath(path)))
        format = self._format(path, spec)
        format.check_options(path, spec)
        if format is RDF:
            kind = "quad" if self._program.arities.get(spec.predicate) == 4 else "triple"
            if not (sources := _rdf_sources([path])[kind]):
                message = f"{path} has no named graphs, so {spec.predicate} must have 3 arguments"
                raise data_error("arity-mismatch", message, spec.origin)
            self._add(spec.predicate, [_converted(source, spec) for source in sources])
        elif format.is_database:
            tables = format.open_tables(path, spec)
            self._add_tabular(tables[table_name(path, spec, tables)](spec))
        else:
            self._add_tabular(format.open_table(path, spec, self._usage(spec.predicate)))

    def _is_new(self, predicate: str, file: Path) -> bool:
        before = len(self._taken)
        self._taken.add((predicate, os.path.realpath(file)))
        return len(self._taken) > before

    def _load(self, file: Path) -> None:
        spec = self._spec(predicate_of(file, self._program.arities))
        format = self._format(file, spec)
        if not format.is_database:
            if self._is_new(spec.predicate, file):
                self._add_tabular(format.open_table(file, spec, self._usage(spec.predicate)))
            return
        tables = format.open_tables(file, InputSpec(spec.predicate))
        wanted = {name: name for name in tables}
        wanted.update({spec.predicate: spec.table for spec in self._described.values() if spec.table})
        for predicate, name in wanted.items():
            if name in tables and self._is_new(predicate, file):
                self._add_tabular(tables[name](self._spec(predicate)))

    def _format(self, path: Path, spec: InputSpec) -> Format:
        if format := format_of(path, spec.origin):
            return format
        if format_suffix(path) in (".txt", ".tab") or spec.delimiter or self._defaults.delimiter:
            return CSV
        hint = "save the sheet as CSV" if format_suffix(path).startswith((".xls", ".ods")) else FORMATS_HINT
        message = f"{path}: data files of this kind are not supported"
        raise unsupported_error("unsupported-format", message, spec.origin, hint)

    def _usage(self, predicate: str) -> Usage:
        return Usage(self._defaults, self._program.arities.get(predicate), self._names.get(predicate, ()))

    @cached_property
    def _names(self) -> dict[str, set[str]]:
        """For each predicate that rules read, its name and those of its variables: a header may well use them."""
        terms: dict[str, set[object]] = {}
        for rule in self._program.statements:
            for atom in rule.body + rule.negated:
                terms.setdefault(atom.predicate, set()).update(atom.terms)
        return {
            predicate: {
                "".join(filter(str.isalnum, name.lower()))
                for name in (predicate, *(term[1:] for term in used if isinstance(term, Variable)))
                if len(name) > 2
            }
            for predicate, used in terms.items()
        }

    def _warnings(self, others: Sequence[Path], of_order: Sequence[Diagnostic]) -> list[Diagnostic]:
        program = self._program
        used = {*program.arities, *program.outputs}
        read = [source for source in self._text_files if source.spec.predicate in used]
        warnings = [*of_order, *(warning for source in read for warning in source.warnings())]
        bound = {path for _, path in self._taken}
        if others := [file for file in others if os.path.realpath(file) not in bound]:
            given = used - {atom.predicate for rule in program.rules for atom in rule.head}
            return [*unloaded_warnings(others, given, given - set(self._sources)), *warnings[:_MAX_WARNINGS]]
        return warnings[:_MAX_WARNINGS]

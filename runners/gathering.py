"""Finds the sources of each predicate: the program's facts, its `@input` files, `--data`, and Python objects."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..frontend.diagnostics import (
    DataError,
    Diagnostic,
    UnsupportedError,
    UsageError,
    WardlogError,
)
from ..frontend.input_spec import InputSpec
from ..frontend.model import Program, Variable
from ..frontend.text import format_suffix
from .column_order import NamedSource, line_up
from .data_files import (
    FORMATS_HINT,
    Kind,
    check_options,
    folder_files,
    is_folder,
    kind_of,
    predicate_of,
    require_file,
    unloaded_warnings,
)
from .database_files import database_tables, table_name
from .dataset import Dataset, Source, TableSource, TabularSource
from .python_rows import encoded_rows, is_frame, is_from_spark, libraries_of
from .tables import MemoryTable

if TYPE_CHECKING:
    from .csv_source import CsvSource

_MAX_DOUBTS = 10


def _is_graph(given: object) -> bool:
    return "rdflib" in libraries_of(given) and hasattr(given, "triples")


def _paths_and_graphs(data: object) -> tuple[list[Path], list[object]]:
    is_one = isinstance(data, str | bytes | os.PathLike | Mapping) or _is_graph(data) or is_frame(data)
    items: list[Any] = list(data) if isinstance(data, Iterable) and not is_one else [data]
    for item in items:
        if not isinstance(item, str | os.PathLike) and not _is_graph(item):
            message = f"data takes paths and rdflib graphs, not a {type(item).__name__}"
            raise UsageError(
                Diagnostic("bad-option", message, None, 'give rows and frames as facts={"p": ...}')
            )
    return [Path(item) for item in items if not _is_graph(item)], list(filter(_is_graph, items))


def _converted(source: Source, spec: InputSpec) -> Source:
    if not spec.convert:
        return source
    from .converted_source import ConvertedSource

    return ConvertedSource(source, spec)


class Gatherer:
    def __init__(self, program: Program, defaults: InputSpec) -> None:
        self._program, self._defaults = program, defaults
        self._described = {spec.predicate: spec for spec in program.inputs if spec.path is None}
        self._sources: dict[str, list[Source]] = {}
        self._csv: list[CsvSource] = []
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
        rdf_files = [file for file in files if kind_of(file) is Kind.RDF]
        for file in files:
            if kind_of(file) is not Kind.RDF:
                self._load(file)
        # After the files, since the first source of a predicate sets the order of its columns.
        for predicate, given in facts.items():
            self._add_python(predicate, given)
        if rdf_files or graphs:
            from .rdf_source import rdf_sources, rdflib_sources

            for found in (rdf_sources(rdf_files), *map(rdflib_sources, graphs)):
                for predicate, sources in found.items():
                    self._add(predicate, sources)
        return Dataset(self._sources, partial(self._warnings, others, self._line_up()))

    def _add(self, predicate: str, sources: Sequence[Source]) -> None:
        if sources:
            self._sources.setdefault(predicate, []).extend(sources)

    def _add_tabular(self, source: TabularSource) -> None:
        spec = source.spec
        self._tabular.setdefault(spec.predicate, []).append(source)
        self._add(spec.predicate, [_converted(source, spec)])

    def _line_up(self) -> list[Diagnostic]:
        doubts = []
        for predicate, sources in self._tabular.items():
            if len(sources) > 1:
                doubts += line_up(sources, self._program.arities.get(predicate))
        for file in self._csv:
            arity, others = self._program.arities.get(file.spec.predicate), self._tabular[file.spec.predicate]
            for other in others if file.spec.header is None else ():
                with suppress(WardlogError):  # It is reported if a query needs the source.
                    if names := other.argument_names(arity):
                        file.compare_first_row(names, other.origin)
                        break
        return doubts

    def _spec(self, predicate: str) -> InputSpec:
        return self._described.get(predicate) or InputSpec(predicate)

    def _add_python(self, predicate: str, given: object) -> None:
        arity, spec = self._program.arities.get(predicate), self._spec(predicate)
        if is_from_spark(given, "DataFrame"):
            from .spark.frame_source import SparkFrameSource

            self._add_tabular(SparkFrameSource(given, spec))
        elif is_frame(given):
            from .frame_source import frame_source

            self._add_tabular(frame_source(given, spec, arity))
        else:
            self._add(predicate, [TableSource(encoded_rows(predicate, given, arity))])

    def _located(self, path: Path, spec: InputSpec, candidates: Sequence[Path]) -> Path:
        if spec.search_data and not os.path.exists(path):
            name = re.split(r"[/\\]", str(path))[-1]
            path = next((file for file in candidates if file.name == name), path)
        require_file(
            path, spec.origin, "give the folder that holds it with --data" if spec.search_data else None
        )
        return path

    def _bind(self, path: Path, spec: InputSpec) -> None:
        """A file that `@input` names is read as it says, and not a second time without its options."""
        self._taken.add((None if spec.search_data else spec.predicate, os.path.realpath(path)))
        kind = self._kind(path, spec)
        check_options(path, kind, spec)
        if kind is Kind.RDF:
            from .rdf_source import rdf_sources

            sources = rdf_sources([path])[
                "quad" if self._program.arities.get(spec.predicate) == 4 else "triple"
            ]
            if not sources:
                message = f"{path} has no named graphs, so {spec.predicate} must have 3 arguments"
                raise DataError(Diagnostic("arity-mismatch", message, spec.origin))
            self._add(spec.predicate, [_converted(source, spec) for source in sources])
        elif kind in (Kind.SQLITE, Kind.DUCKDB):
            tables = database_tables(path, kind, spec)
            self._add_tabular(tables[table_name(path, spec, tables)](spec))
        else:
            self._add_tabular(self._table_source(path, kind, spec))

    def _is_new(self, predicate: str, file: Path) -> bool:
        before = len(self._taken)
        self._taken.add((predicate, os.path.realpath(file)))
        return len(self._taken) > before

    def _load(self, file: Path) -> None:
        spec = self._spec(predicate_of(file, self._program.arities))
        kind = self._kind(file, spec)
        if kind not in (Kind.SQLITE, Kind.DUCKDB):
            if self._is_new(spec.predicate, file):
                self._add_tabular(self._table_source(file, kind, spec))
            return
        tables = database_tables(file, kind, InputSpec(spec.predicate))
        wanted = {name: name for name in tables}
        wanted.update({spec.predicate: spec.table for spec in self._described.values() if spec.table})
        for predicate, name in wanted.items():
            if name in tables and self._is_new(predicate, file):
                self._add_tabular(tables[name](self._spec(predicate)))

    def _kind(self, path: Path, spec: InputSpec) -> Kind:
        if kind := kind_of(path, spec.origin):
            return kind
        if format_suffix(path) in (".txt", ".tab") or spec.delimiter or self._defaults.delimiter:
            return Kind.CSV
        hint = "save the sheet as CSV" if format_suffix(path).startswith((".xls", ".ods")) else FORMATS_HINT
        message = f"{path}: data files of this kind are not supported"
        raise UnsupportedError(Diagnostic("unsupported-format", message, spec.origin, hint))

    def _table_source(self, path: Path, kind: Kind, spec: InputSpec) -> TabularSource:
        if kind is Kind.PARQUET:
            from .parquet_source import ParquetSource

            return ParquetSource(path, spec)
        from .csv_source import CsvSource

        arity, names = self._program.arities.get(spec.predicate), self._names.get(spec.predicate, ())
        self._csv.append(CsvSource(path, spec.with_defaults(self._defaults), arity, names))
        return self._csv[-1]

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
        read = [source for source in self._csv if source.spec.predicate in used]
        doubts = [*of_order, *(doubt for source in read for doubt in source.warnings())]
        bound = {path for _, path in self._taken}
        if others := [file for file in others if os.path.realpath(file) not in bound]:
            given = used - {atom.predicate for rule in program.rules for atom in rule.head}
            return [*unloaded_warnings(others, given, given - set(self._sources)), *doubts[:_MAX_DOUBTS]]
        return doubts[:_MAX_DOUBTS]

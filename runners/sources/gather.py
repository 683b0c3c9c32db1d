"""Finds the sources of each predicate: the program's facts, its `@input` files, `--data`, and Python objects."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from wardlog.frontend.diagnostics import (
    Diagnostic,
    LimitError,
    Span,
    WardlogError,
    data_error,
    nearest_name_hint,
    unsupported_error,
    usage_error,
    warning,
)
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program, Variable, is_generated
from wardlog.frontend.passwords import Url
from wardlog.frontend.text import format_suffix
from wardlog.runners.tables.table import MemoryTable

from .column_order import NamedSource, align_columns
from .converted import ConvertedSource
from .data_files import (
    folder_files,
    is_folder,
    is_reserve,
    is_workbook,
    predicate_of,
    require_file,
    unloaded_warnings,
)
from .dataset import Data, Dataset, Facts
from .formats import CSV, FORMATS_HINT, JSON, RDF, Format, format_of, is_delimited, offered_tables, table_name
from .locating.globs import named_paths
from .locating.items import DataItem, Place, items_and_graphs
from .locating.parts import (
    has_parquet_parts,
    is_named_like_csv,
    is_one_table,
    odd_header_warnings,
    parts_of,
    require_one_header,
)
from .locating.spool import SpooledPath, is_nameless
from .python_rows import encoded_rows, is_frame, split_by_width
from .source import Opener, Source, TableSource, TabularSource, TextSource, Usage, files_of

if TYPE_CHECKING:
    from .postgres.server import Server

_MAX_WARNINGS = 10

FrameReader: TypeAlias = Callable[[object, InputSpec], TabularSource | None]
"""Gives a source for a frame that only an engine can read, and None for anything else."""


def gather(
    program: Program,
    data: Data,
    facts: Facts,
    defaults: InputSpec | None = None,
    remote_frame: FrameReader | None = None,
    asked: Collection[str] = (),
) -> Dataset:
    """`defaults` has the options for the CSV files of which the program does not say otherwise.

    `asked` are the queries of the run, which may name predicates that only the data has.
    """
    return _Gatherer(program, defaults or InputSpec(""), remote_frame, asked).gather(data, facts)


def _rdf_sources(files: Sequence[Path]) -> Mapping[str, Sequence[Source]]:
    from .rdf.source import RdfSource, rdf_sources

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


def _identity(place: Place) -> str:
    return place.whole if isinstance(place, Url) else os.path.realpath(place)


def _converted(source: Source, spec: InputSpec) -> Source:
    return ConvertedSource(source, spec) if spec.convert else source


def _join_json_parts(sources: Sequence[NamedSource], *, is_folder: bool) -> None:
    from .json.source import join_parts

    join_parts(sources, is_folder=is_folder)


class _Gatherer:
    def __init__(
        self, program: Program, defaults: InputSpec, remote_frame: FrameReader | None, asked: Collection[str]
    ) -> None:
        self._program, self._defaults, self._remote_frame = program, defaults, remote_frame
        self._described = {spec.predicate: spec for spec in program.inputs if spec.path is None}
        self._sources: dict[str, list[Source]] = {}
        self._text_files: list[TextSource] = []
        self._tabular: dict[str, list[NamedSource]] = {}
        self._taken: set[tuple[str | None, str]] = set()
        """The files that a predicate has already. None stands for every predicate."""
        self._known = {*program.arities, *program.overloads, *program.outputs}
        self._used = {*self._known, *asked}
        self._globs: list[set[Path]] = []
        """The matches of each pattern that has several."""
        self._databases: dict[str, Collection[str]] = {}
        """The tables of each database or workbook that the data has for no particular predicate."""
        self._with_table: set[str] = set()
        """The predicates for which a database or a workbook has a table."""
        self._servers: dict[str, Server] = {}
        self._notes: list[Diagnostic] = []

    def gather(self, data: object, facts: Mapping[str, object]) -> Dataset:
        given_items, graphs = items_and_graphs(data)
        for predicate, rows in self._program.facts.items():
            self._add(predicate, [TableSource(MemoryTable(rows, self._program.arities[predicate]))])
        self._note_unused_names(given_items)
        items, others = self._expanded(given_items)
        files = [place for predicate, place in items if predicate is None and isinstance(place, Path)]
        for spec in self._program.inputs:
            if spec.path is not None:
                self._bind(self._located(spec.path, spec, [*files, *others]), spec)
        rdf_files, streams = [], []
        for name, place in items:
            if name is not None:
                self._bind_named(name, place)
            elif (None, _identity(place)) in self._taken:
                continue
            elif isinstance(place, Path) and format_of(place) is RDF:
                rdf_files.append(place)
            elif is_nameless(place):
                streams.append(place)
            else:
                self._load(place)
        # After the files, since the first source of a predicate sets the order of its columns.
        for predicate, given in facts.items():
            for lot in split_by_width(given) if predicate in self._program.overloads else [given]:
                self._add_python(predicate, lot)
        self._add_rdf(rdf_files, graphs)
        for stream in streams:
            self._load(stream)
        others = self._load_reserves(others)
        self._note_missing_tables()
        return Dataset(self._sources, partial(self._warnings, others, self._align_columns()))

    def _expanded(self, items: Sequence[DataItem]) -> tuple[list[DataItem], list[Path]]:
        """With files in place of the patterns and folders that name no predicate; and what else the folders hold."""
        expanded, others = [], []
        for item in items:
            if item.predicate is not None or isinstance(item.place, Url):
                expanded.append(item)
                continue
            for path in self._paths(item.place):
                if is_one_table(path, self._known):
                    expanded.append(DataItem(predicate_of(path, self._known), path))
                    continue
                loaded, unloaded = folder_files(path) if is_folder(path) else ([path], [])
                expanded += [DataItem(None, file) for file in loaded]
                others += unloaded
                if is_named_like_csv(path) and (name := predicate_of(path, self._known)) in self._known:
                    self._note_unread_parts(path, name, loaded)
        return expanded, others

    def _paths(self, pattern: Path, mention: Span | None = None) -> list[Path]:
        paths = named_paths(pattern, mention)
        if len(paths) > 1:
            self._globs.append({path.absolute() for path in paths})
        return paths

    def _note_unused_names(self, items: Sequence[DataItem]) -> None:
        for predicate, place in items:
            if predicate is not None and predicate not in self._used:
                message = f"{place} is given for {predicate}, which the rules do not use"
                self._notes.append(
                    warning("unused-data", message, None, nearest_name_hint(predicate, self._known))
                )

    def _note_unused_workbook(self, path: Path) -> None:
        sheets = self._databases.get(str(path))
        if not sheets or _identity(path) in {bound for _, bound in self._taken}:
            return
        listed = ", ".join(list(sheets)[:10])
        message = f"{path} gives no predicate that the rules use; its sheets are {listed}"
        name = predicate_of(path, self._known)
        name = name if name in self._known else min(self._lacking(), default="p")
        hint = f'choose a sheet, as in @input {name}(table="{next(iter(sheets))}")'
        self._notes.append(warning("unused-data", message, None, hint))

    def _note_missing_tables(self) -> None:
        for predicate, spec in self._described.items() if self._databases else ():
            if spec.table and predicate not in self._with_table:
                message = f"there is no table {spec.table} for {predicate} in {', '.join(self._databases)}"
                tables = [name for names in self._databases.values() for name in names]
                self._notes.append(
                    warning("unknown-table", message, spec.origin, nearest_name_hint(spec.table, tables))
                )

    def _note_unread_parts(self, folder: Path, predicate: str, files: Sequence[Path]) -> None:
        if any(
            format_of(file) is CSV and predicate_of(file, self._known) not in self._known for file in files
        ):
            message = f"{folder} is not read as parts of {predicate}, since some of its files give other data"
            hint = f"if they are all its parts, say --data {predicate}={folder}"
            self._notes.append(warning("data-not-loaded", message, None, hint))

    def _add(self, predicate: str, sources: Sequence[Source]) -> None:
        program = self._program
        is_reserved = (
            is_generated(predicate) and predicate in program.arities and predicate not in program.facts
        )
        if is_reserved and not any(
            spec.predicate == predicate and spec.is_foreign for spec in program.inputs
        ):
            raise data_error("reserved-name", f"{predicate} is a name of Wardlog's own, and takes no data")
        for source in sources:
            self._sources.setdefault(self._by_width(predicate, source), []).append(source)

    def _by_width(self, name: str, source: Source) -> str:
        """Of the predicates with this name, the one that has as many arguments as the source has columns."""
        if not (predicates := self._program.overloads.get(name)):
            return name
        if (width := source.arity()) is not None and width not in predicates:
            place = getattr(source, "origin", "its data")
            message = f"{name} has {' or '.join(map(str, predicates))} arguments, but {place} has {width}"
            raise data_error("arity-mismatch", message)
        return predicates[min(predicates) if width is None else width]

    def _add_rdf(self, files: Sequence[Path], graphs: Sequence[Any]) -> None:
        found = [_rdf_sources(files)] if files else []
        if graphs:
            from .rdf.rdflib_source import graph_sources

            found += map(graph_sources, graphs)
        for predicate, sources in (item for by_predicate in found for item in by_predicate.items()):
            self._add(predicate, sources)

    def _add_tabular(self, source: TabularSource) -> None:
        if source.spec.predicate in self._program.overloads:
            source.spec = replace(source.spec, predicate=self._by_width(source.spec.predicate, source))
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
        header = cache(self._first_header)
        for file in self._text_files:
            if file.spec.header is None and (found := header(file.spec.predicate)):
                with suppress(WardlogError):  # It is reported if a query needs the source.
                    file.compare_first_row(*found)
        return warnings

    def _first_header(self, predicate: str) -> tuple[Sequence[str], str] | None:
        sources = self._tabular[predicate]
        for source in sources if len(sources) > 1 else ():
            with suppress(WardlogError):  # It is reported if a query needs the source.
                if names := source.argument_names(self._program.arities.get(predicate)):
                    return names, source.origin
        return None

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

    def _located(self, written: str, spec: InputSpec, candidates: Sequence[Path]) -> Sequence[Place]:
        if isinstance(written, Url):
            return [written]
        path = Path(written)
        if not spec.is_foreign:
            return self._paths(path, spec.origin)
        if spec.search_data and not os.path.exists(path):
            name = re.split(r"[/\\]", str(path))[-1]
            path = next((file for file in candidates if file.name == name), path)
        hint = "give the folder that holds it with --data" if spec.search_data else None
        require_file(path, spec.origin, hint)
        return [path]

    def _bind_named(self, predicate: str, place: Place) -> None:
        self._bind([place] if isinstance(place, Url) else self._paths(place), self._spec(predicate))

    def _bind(self, places: Sequence[Place], spec: InputSpec) -> None:
        """A file that `@input` names is read as it says, and not a second time without its options."""
        # Each `@input` reads its files, even those that another has read.
        seen: set[tuple[str | None, str]] = set() if spec.path else self._taken

        def is_new(place: Place) -> bool:
            key = None if spec.search_data else spec.predicate, _identity(place)
            was_seen = key in seen
            seen.add(key)
            self._taken.add(key)
            return not was_seen

        matches: list[NamedSource] = []
        for place in filter(is_new, places):
            if isinstance(place, Url):
                self._with_table.add(spec.predicate)
                self._add_tabular(self._server(place, spec).table(spec))
            elif spec.as_tree:
                from .json.tree import TreeSource

                self._add(spec.predicate, [_converted(TreeSource(place, spec), spec)])
            elif not os.path.isdir(place) or spec.is_foreign:
                format = self._format(place, spec)
                self._bind_file(place, format, spec)
                if format is JSON:
                    matches.append(self._tabular[spec.predicate][-1])
            elif has_parquet_parts(place):
                self._bind_file(place, self._format(Path("part.parquet"), spec), spec)
            else:
                self._bind_parts([part for part in parts_of(place, spec.origin) if is_new(part[0])], spec)
        if len(matches) > 1:
            _join_json_parts(matches, is_folder=False)

    def _bind_parts(self, parts: Sequence[tuple[Path, Format]], spec: InputSpec) -> None:
        """All or none."""
        for part, format in parts if spec.path is not None else ():
            format.check_options(part, spec)
        sources = [format.open_table(part, spec, self._usage(spec.predicate)) for part, format in parts]
        if any(format is JSON for _, format in parts):
            _join_json_parts(sources, is_folder=True)
        require_one_header(sources, self._program.arities.get(spec.predicate))
        for source in sources:
            self._add_tabular(source)

    def _bind_file(self, path: Path, format: Format, spec: InputSpec) -> None:
        if spec.path is not None:
            format.check_options(path, spec)
        if format is RDF:
            kind = "quad" if self._program.arities.get(spec.predicate) == 4 else "triple"
            if not (sources := _rdf_sources([path])[kind]):
                message = f"{path} has no named graphs, so {spec.predicate} must have 3 arguments"
                raise data_error("arity-mismatch", message, spec.origin)
            self._add(spec.predicate, [_converted(source, spec) for source in sources])
        elif format.is_database:
            self._with_table.add(spec.predicate)
            tables = self._tables(format, path, spec)
            is_only = is_workbook(path) and len(tables) == 1 and spec.table is None
            self._add_tabular(tables[next(iter(tables)) if is_only else table_name(path, spec, tables)](spec))
        else:
            self._add_tabular(format.open_table(path, spec, self._usage(spec.predicate)))

    def _server(self, url: Url, spec: InputSpec | None = None) -> Server:
        """One for each URL, so that its tables are read in one snapshot."""
        if url.whole not in self._servers:
            from .postgres.server import Server

            self._servers[url.whole] = Server(url, spec.origin if spec else None)
        return self._servers[url.whole]

    def _is_new(self, predicate: str, place: Place) -> bool:
        before = len(self._taken)
        self._taken.add((predicate, _identity(place)))
        return len(self._taken) > before

    def _load(self, place: Place) -> None:
        offered = self._offered(place)
        if isinstance(place, Path) and is_workbook(place) and self._used.isdisjoint(offered):
            self._note_unused_workbook(place)
        for predicate, opener in offered.items():
            if self._is_new(predicate, place):
                self._add_tabular(opener(self._spec(predicate)))

    def _offered(self, place: Place) -> dict[str, Opener]:
        """The predicates that a file or a database gives, where the user has named none for it."""
        chosen = {spec.predicate: spec.table for spec in self._described.values() if spec.table}
        if isinstance(place, Url):
            server = self._server(place)
            return self._noted(place, server.names, server.tables(chosen))
        name = predicate_of(place, self._program.arities)
        format = self._format(place, self._spec(name))
        if not format.is_database:
            name = self._predicate_of_stream(place) if is_nameless(place) else name
            return {name: lambda spec: format.open_table(place, spec, self._usage(spec.predicate))}
        tables = self._tables(format, place, InputSpec(name))
        wanted = offered_tables(tables, chosen, tables)
        offered = self._noted(
            place, tables, {predicate: tables[table] for predicate, table in wanted.items()}
        )
        if is_workbook(place) and len(tables) == 1 and self._known.isdisjoint(offered):
            name = self._predicate_of_stream(place) if is_nameless(place) else name
            return offered if name in chosen else {name: next(iter(tables.values()))}
        return offered

    def _noted(
        self, database: Place, tables: Collection[str], offered: dict[str, Opener]
    ) -> dict[str, Opener]:
        self._databases[str(database)] = tables
        self._with_table.update(offered)
        return offered

    def _lacking(self) -> set[str]:
        """The predicates that have neither rules nor data so far."""
        program = self._program
        derived = {atom.predicate for rule in program.rules for atom in rule.head}
        used = {atom.predicate for rule in program.statements for atom in rule.body + rule.negated}
        asked = set(program.outputs) - set(program.labels)
        lacking = {name for name in (used | asked) - derived - set(self._sources) if not is_generated(name)}
        names = {one: name for name, own in program.overloads.items() for one in own.values()}
        return {names.get(name, name) for name in lacking}

    def _predicate_of_stream(self, stream: Path) -> str:
        if len(lacking := sorted(self._lacking())) == 1:
            return lacking[0]
        reason = f"{', '.join(lacking[:10])} have no data" if lacking else "none lacks data"
        message = f"it is not clear which predicate {stream} gives: {reason}"
        raise usage_error(message, f"put its name in front, as in --data {next(iter(lacking), 'edge')}=-")

    def _load_reserves(self, others: Sequence[Path]) -> list[Path]:
        """Returns the files that are left, of which nothing has been said."""
        reserves = [file for file in others if is_reserve(file)]
        lacking = self._lacking() if reserves else set()
        bound = {path for _, path in self._taken}
        settled = set()
        for file in reserves if lacking else ():
            try:
                if os.path.realpath(file) not in bound and self._load_reserve(file, lacking):
                    settled.add(file)
            except WardlogError as error:
                if isinstance(error, LimitError):
                    raise
                fault = error.diagnostics[0]
                message = f"{file} looks like data, but is not loaded: {fault.message}"
                self._notes.append(
                    replace(fault, code="data-not-loaded", message=message, severity="warning")
                )
                settled.add(file)
        return [file for file in others if file not in settled]

    def _load_reserve(self, file: Path, lacking: Collection[str]) -> bool:
        name = predicate_of(file, self._known)
        if not is_workbook(file) and name not in lacking:
            return False
        if os.path.isdir(file):
            if not is_one_table(file, self._known):
                return False
            self._bind([file], self._spec(name))
            return True
        if self._format(file, self._spec(name)) is CSV:  # Misnamed text is read only where it is named.
            return False
        offered = self._offered(file)
        sources = [opener(self._spec(name)) for name, opener in offered.items() if name in lacking]
        for source in sources:  # So that a file of something else fails now.
            source.argument_names(self._program.arities.get(source.spec.predicate))
        for source in sources:
            self._is_new(source.spec.predicate, file)
            self._add_tabular(source)
        if sources and (left := sorted(self._known.intersection(offered).difference(lacking))):
            message = f"{file} has data for {', '.join(left)}, which is not loaded, since there is other data or a rule"
            self._notes.append(warning("data-not-loaded", message, None, f"to add it, say --data {file}"))
        return bool(sources)

    def _tables(self, format: Format, path: Path, spec: InputSpec) -> Mapping[str, Opener]:
        """The flags for CSV hold for a sheet too."""
        defaults = self._defaults if "skip" in format.options else InputSpec("")

        def opened(opener: Opener, own: InputSpec) -> TabularSource:
            return opener(own.with_defaults(defaults))

        return {name: partial(opened, opener) for name, opener in format.open_tables(path, spec).items()}

    def _format(self, path: Path, spec: InputSpec) -> Format:
        if format := format_of(path, spec.origin):
            return CSV if is_delimited(path, format, spec, self._defaults) else format
        if format_suffix(path) in (".txt", ".tab") or spec.delimiter or self._defaults.delimiter:
            return CSV
        message = f"{path}: data files of this kind are not supported"
        raise unsupported_error("unsupported-format", message, spec.origin, FORMATS_HINT)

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

    def _of_globs(self, read: Sequence[TextSource]) -> list[Diagnostic]:
        groups: dict[tuple[int, str], list[TextSource]] = {}
        for number, paths in enumerate(self._globs):
            for source in read:
                if source.spec.header and not paths.isdisjoint(files_of([source])):
                    groups.setdefault((number, source.spec.predicate), []).append(source)
        return [
            found
            for (_, predicate), matches in groups.items()
            for found in odd_header_warnings(matches, self._program.arities.get(predicate))
        ]

    def _warnings(self, others: Sequence[Path], of_order: Sequence[Diagnostic]) -> list[Diagnostic]:
        program = self._program
        used = {*program.arities, *program.outputs}
        read = [source for source in self._text_files if source.spec.predicate in used]
        warnings = [*self._notes, *of_order, *self._of_globs(read)]
        warnings += [warning for source in read for warning in source.warnings()]
        bound = {path for _, path in self._taken}
        if others := [file for file in others if os.path.realpath(file) not in bound]:
            given = used - {atom.predicate for rule in program.rules for atom in rule.head}
            return [*unloaded_warnings(others, given, given - set(self._sources)), *warnings[:_MAX_WARNINGS]]
        return warnings[:_MAX_WARNINGS]

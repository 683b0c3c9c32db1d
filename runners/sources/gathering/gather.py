"""Decides which file, table or Python object gives which predicate."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

from wardlog.frontend.diagnostics import LimitError, Span, WardlogError, data_error, usage_error, warning
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.model import Program
from wardlog.frontend.passwords import Url
from wardlog.runners.sources.column_order import NamedSource
from wardlog.runners.sources.data_files import (
    folder_files,
    is_folder,
    is_reserve,
    is_workbook,
    predicate_of,
    require_file,
)
from wardlog.runners.sources.dataset import Data, Dataset, Facts
from wardlog.runners.sources.formats import CSV, JSON, RDF, Format, format_of, offered_tables, table_name
from wardlog.runners.sources.locating.globs import named_paths
from wardlog.runners.sources.locating.items import DataItem, Place, items_and_graphs
from wardlog.runners.sources.locating.parts import (
    has_parquet_parts,
    is_named_like_csv,
    is_one_table,
    parts_of,
    require_one_header,
)
from wardlog.runners.sources.locating.spool import is_nameless
from wardlog.runners.sources.python_rows import encoded_rows, is_frame, split_by_width
from wardlog.runners.sources.source import Opener, TableSource, TabularSource
from wardlog.runners.tables.table import MemoryTable

from .found import Found, converted, sources_of_rdf
from .notes import Notes
from .opening import Opening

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


def _identity(place: Place) -> str:
    return place.whole if isinstance(place, Url) else os.path.realpath(place)


class _Bindings:
    """Which predicates have each file or server already. None stands for every predicate."""

    def __init__(self) -> None:
        self._predicates: dict[str, set[str | None]] = {}

    def __contains__(self, place: Place) -> bool:
        return _identity(place) in self._predicates

    def is_for_all(self, place: Place) -> bool:
        return None in self._predicates.get(_identity(place), ())

    def add(self, predicate: str | None, place: Place) -> bool:
        """Returns whether the binding is new."""
        predicates = self._predicates.setdefault(_identity(place), set())
        is_new = predicate not in predicates
        predicates.add(predicate)
        return is_new


def _join_json_parts(sources: Sequence[NamedSource], *, is_folder: bool) -> None:
    from wardlog.runners.sources.json.source import join_parts

    join_parts(sources, is_folder=is_folder)


class _Gatherer:
    def __init__(
        self, program: Program, defaults: InputSpec, remote_frame: FrameReader | None, asked: Collection[str]
    ) -> None:
        self._program, self._remote_frame = program, remote_frame
        self._described = {spec.predicate: spec for spec in program.inputs if spec.path is None}
        self._taken = _Bindings()
        self._folders: list[Path] = []
        self._known = {*program.arities, *program.overloads, *program.outputs}
        self._used = {*self._known, *asked}
        self._found, self._opening = Found(program), Opening(program, defaults)
        self._notes = Notes(program, self._found, self._known, self._used)

    def gather(self, data: object, facts: Mapping[str, object]) -> Dataset:
        given_items, graphs = items_and_graphs(data)
        for predicate, rows in self._program.facts.items():
            self._found.add(predicate, [TableSource(MemoryTable(rows, self._program.arities[predicate]))])
        self._notes.unused_names(given_items)
        items, others = self._expanded(given_items)
        files = [place for predicate, place in items if predicate is None and isinstance(place, Path)]
        for spec in self._program.inputs:
            if spec.path is not None:
                self._bind(self._located(spec.path, spec, [*files, *others]), spec)
        rdf_files, streams = [], []
        for name, place in items:
            if name is not None:
                self._bind_named(name, place)
            elif self._taken.is_for_all(place):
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
        self._found.add_rdf(rdf_files, graphs)
        for stream in streams:
            self._load(stream)
        others = self._load_reserves(others)
        others = [file for file in others if file not in self._taken]
        self._notes.missing_tables(self._described)
        warnings = partial(self._notes.warnings, others, self._found.align_columns())
        return Dataset(self._found.sources, warnings, self._folders)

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
                self._folders += [Path(os.path.abspath(path))] if is_folder(path) else []
                expanded += [DataItem(None, file) for file in loaded]
                others += unloaded
                if is_named_like_csv(path) and (name := predicate_of(path, self._known)) in self._known:
                    self._notes.unread_parts(path, name, loaded)
        return expanded, others

    def _paths(self, pattern: Path, mention: Span | None = None) -> list[Path]:
        paths = named_paths(pattern, mention)
        if len(paths) > 1:
            self._notes.globs.append({path.absolute() for path in paths})
        return paths

    def _spec(self, predicate: str) -> InputSpec:
        return self._described.get(predicate) or InputSpec(predicate)

    def _add_python(self, predicate: str, given: object) -> None:
        arity, spec = self._program.arities.get(predicate), self._spec(predicate)
        if self._remote_frame and (remote := self._remote_frame(given, spec)):
            self._found.add_tabular(remote)
        elif is_frame(given):
            from wardlog.runners.sources.typed.frames import frame_source

            self._found.add_tabular(frame_source(given, spec, arity))
        else:
            self._found.add(predicate, [TableSource(encoded_rows(predicate, given, arity))])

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
        own = _Bindings()
        predicate = None if spec.search_data else spec.predicate

        def is_new(place: Place) -> bool:
            is_first = self._taken.add(predicate, place)
            return own.add(predicate, place) if spec.path else is_first

        matches: list[NamedSource] = []
        for place in filter(is_new, places):
            if isinstance(place, Url):
                self._notes.with_table.add(spec.predicate)
                self._found.add_tabular(self._opening.server(place, spec).table(spec))
            elif spec.as_tree:
                from wardlog.runners.sources.json.tree import TreeSource

                self._found.add(spec.predicate, [converted(TreeSource(place, spec), spec)])
            elif not os.path.isdir(place) or spec.is_foreign:
                format = self._opening.format(place, spec)
                self._bind_file(place, format, spec)
                if format is JSON:
                    matches.append(self._found.tabular[spec.predicate][-1])
            elif has_parquet_parts(place):
                self._bind_file(place, self._opening.format(Path("part.parquet"), spec), spec)
            else:
                self._bind_parts([part for part in parts_of(place, spec.origin) if is_new(part[0])], spec)
        if len(matches) > 1:
            _join_json_parts(matches, is_folder=False)

    def _bind_parts(self, parts: Sequence[tuple[Path, Format]], spec: InputSpec) -> None:
        """All or none."""
        for part, format in parts if spec.path is not None else ():
            format.check_options(part, spec)
        sources = [
            format.open_table(part, spec, self._opening.usage(spec.predicate)) for part, format in parts
        ]
        if any(format is JSON for _, format in parts):
            _join_json_parts(sources, is_folder=True)
        require_one_header(sources, self._program.arities.get(spec.predicate))
        for source in sources:
            self._found.add_tabular(source)

    def _bind_file(self, path: Path, format: Format, spec: InputSpec) -> None:
        if spec.path is not None:
            format.check_options(path, spec)
        if format is RDF:
            kind = "quad" if self._program.arities.get(spec.predicate) == 4 else "triple"
            if not (sources := sources_of_rdf([path])[kind]):
                message = f"{path} has no named graphs, so {spec.predicate} must have 3 arguments"
                raise data_error("arity-mismatch", message, spec.origin)
            self._found.add(spec.predicate, [converted(source, spec) for source in sources])
        elif format.is_database:
            self._notes.with_table.add(spec.predicate)
            tables = self._opening.tables(format, path, spec)
            is_only = is_workbook(path) and len(tables) == 1 and spec.table is None
            self._found.add_tabular(
                tables[next(iter(tables)) if is_only else table_name(path, spec, tables)](spec)
            )
        else:
            self._found.add_tabular(format.open_table(path, spec, self._opening.usage(spec.predicate)))

    def _load(self, place: Place) -> None:
        offered = self._offered(place)
        if (
            isinstance(place, Path)
            and is_workbook(place)
            and self._used.isdisjoint(offered)
            and place not in self._taken
        ):
            self._notes.unused_workbook(place)
        for predicate, opener in offered.items():
            if self._taken.add(predicate, place):
                self._found.add_tabular(opener(self._spec(predicate)))

    def _offered(self, place: Place) -> dict[str, Opener]:
        """The predicates that a file or a database gives, where the user has named none for it."""
        chosen = {spec.predicate: spec.table for spec in self._described.values() if spec.table}
        if isinstance(place, Url):
            server = self._opening.server(place)
            return self._notes.database(place, server.names, server.tables(chosen))
        name = predicate_of(place, self._program.arities)
        format = self._opening.format(place, self._spec(name))
        if not format.is_database:
            name = self._predicate_of_stream(place) if is_nameless(place) else name
            return {name: lambda spec: format.open_table(place, spec, self._opening.usage(spec.predicate))}
        tables = self._opening.tables(format, place, InputSpec(name))
        wanted = offered_tables(tables, chosen, tables)
        offered = self._notes.database(
            place, tables, {predicate: tables[table] for predicate, table in wanted.items()}
        )
        if is_workbook(place) and len(tables) == 1 and self._known.isdisjoint(offered):
            name = self._predicate_of_stream(place) if is_nameless(place) else name
            return offered if name in chosen else {name: next(iter(tables.values()))}
        return offered

    def _predicate_of_stream(self, stream: Path) -> str:
        if len(lacking := sorted(self._found.lacking())) == 1:
            return lacking[0]
        reason = f"{', '.join(lacking[:10])} have no data" if lacking else "none lacks data"
        message = f"it is not clear which predicate {stream} gives: {reason}"
        raise usage_error(message, f"put its name in front, as in --data {next(iter(lacking), 'edge')}=-")

    def _load_reserves(self, others: Sequence[Path]) -> list[Path]:
        """Returns the files that are left, of which nothing has been said."""
        reserves = [file for file in others if is_reserve(file)]
        lacking = self._found.lacking() if reserves else set()
        settled = set()
        for file in [file for file in reserves if lacking and file not in self._taken]:
            try:
                if self._load_reserve(file, lacking):
                    settled.add(file)
            except WardlogError as error:
                if isinstance(error, LimitError):
                    raise
                fault = error.diagnostics[0]
                message = f"{file} looks like data, but is not loaded: {fault.message}"
                self._notes.add(replace(fault, code="data-not-loaded", message=message, severity="warning"))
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
        if (
            self._opening.format(file, self._spec(name)) is CSV
        ):  # Misnamed text is read only where it is named.
            return False
        offered = self._offered(file)
        sources = [opener(self._spec(name)) for name, opener in offered.items() if name in lacking]
        for source in sources:  # So that a file of something else fails now.
            source.argument_names(self._program.arities.get(source.spec.predicate))
        for source in sources:
            self._taken.add(source.spec.predicate, file)
            self._found.add_tabular(source)
        if sources and (left := sorted(self._known.intersection(offered).difference(lacking))):
            message = f"{file} has data for {', '.join(left)}, which is not loaded, since there is other data or a rule"
            self._notes.add(warning("data-not-loaded", message, None, f"to add it, say --data {file}"))
        return bool(sources)

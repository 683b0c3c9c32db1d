"""A Parquet file, or a folder of its parts."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from wardlog.frontend.diagnostics import DataError, data_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.runners.sources.columns import bad_value, chosen_columns, declared_arity, matching_columns
from wardlog.runners.sources.source import Usage
from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .arrow_columns import WIDE_DECIMAL, load_pyarrow
from .parquet_footers import Field, Footer, file_list, parts_by_footer
from .parquet_index import Place, frame_columns
from .parquet_partitions import Partition, partitions
from .relation import reading, store_keys
from .source import TypedSource

_COMPRESSED_ROW_BYTES = 8
_FILE = "wardlog: the file of this row"
_NULL = '"NULL"'


class Group(NamedTuple):
    """Parts with the same columns. Each group is read alone: a type common to all could round their values."""

    parts: Sequence[Path]
    fields: Sequence[Field]
    positions: dict[int, int]
    """From the columns of the whole table to `fields`."""
    counters: dict[int, range]
    """The columns of the whole table that are a RangeIndex here."""

    def scan(self) -> str:
        """The columns are renamed, so none hides the virtual column file_row_number."""
        options = f"hive_partitioning = false, int96_as = 'struct', filename = '{_FILE}'"
        names = ", ".join(f"f{index}" for index in range(len(self.fields)))
        return f"read_parquet({file_list(self.parts)}, {options}) AS stored({names})"


class Layout(NamedTuple):
    names: list[str]
    groups: list[Group]
    partitions: dict[int, Partition]
    """By column."""

    def fields(self, column: int) -> set[Field]:
        """How the parts that hold a column name it, and its types there."""
        return {group.fields[group.positions[column]] for group in self.groups if column in group.positions}


def _placed(own: Sequence[str], names: list[str]) -> dict[int, int]:
    """From places in `names` to those in `own`. A name that is not there yet is added."""
    positions: dict[int, int] = {}
    for index, name in enumerate(own):
        matches = [
            place
            for place in matching_columns(name, names)
            if place not in positions and (names[place] == name or names[place] not in own)
        ]
        if not matches:
            names.append(name)
        positions[matches[0] if matches else len(names) - 1] = index
    return positions


def _layout(alike: Mapping[Footer, list[Path]], in_folders: Sequence[Partition], as_frame: bool) -> Layout:
    names: list[str] = []
    groups = []
    folder_names = [partition.name for partition in in_folders]
    for (fields, levels), parts in alike.items():
        columns = frame_columns([field.name for field in fields], levels if as_frame else (), folder_names)
        placed = _placed([name for name, _ in columns], names)
        places: dict[int, Place] = {column: columns[index][1] for column, index in placed.items()}
        positions = {column: place for column, place in places.items() if isinstance(place, int)}
        counters = {column: place for column, place in places.items() if isinstance(place, range)}
        groups.append(Group(parts, fields, positions, counters))
    return Layout(names, groups, {place: in_folders[n] for place, n in _placed(folder_names, names).items()})


def _add_counters(layout: Layout, footers: Collection[Footer]) -> None:
    """After the stored columns, so that their positions hold."""
    for group, footer in zip(layout.groups, footers, strict=True):
        for name, numbers in footer.levels:
            if name is not None and isinstance(numbers, range):
                [column] = _placed([name], layout.names)
                if column not in group.positions and column not in layout.partitions:
                    group.counters[column] = numbers


class ParquetSource(TypedSource):
    """`arity` is the program's, if it has one."""

    def __init__(self, path: Path, spec: InputSpec, arity: int | None = None) -> None:
        super().__init__(str(path), spec)
        self.path = path
        self._arity, self._has_columns = declared_arity(spec) or arity, spec.columns is not None
        self.parts = sorted(filter(self._is_part, path.rglob("*"))) if path.is_dir() else [path]
        self._layout: Layout | None = None

    def _is_part(self, part: Path) -> bool:
        names = part.relative_to(self.path).parts
        return part.is_file() and not any(name[0] in "._" and "=" not in name for name in names)

    def estimated_rows(self) -> int:
        return sum(part.stat().st_size for part in self.parts) // _COMPRESSED_ROW_BYTES

    def _unreadable(self, reason: object) -> DataError:
        return data_error("unreadable-file", f"cannot read {self.path}: {reason}", self.spec.origin)

    def layout(self, workspace: Workspace) -> Layout:
        """No row is read."""
        if not self.parts:
            raise data_error("unreadable-file", f"{self.path} has no Parquet files", self.spec.origin)
        if self._layout is None:
            try:
                with reading(self.origin, self.spec):
                    alike = parts_by_footer(self.parts, workspace)
                in_folders = partitions(self.path, self.parts)
            except ValueError as error:
                raise self._unreadable(error) from None
            self._layout = self._fitting_layout(alike, in_folders)
        return self._layout

    def _fitting_layout(self, alike: Mapping[Footer, list[Path]], in_folders: Sequence[Partition]) -> Layout:
        """That of the frame that was saved, unless the program is written for the columns as they are stored."""
        stored, framed = (_layout(alike, in_folders, as_frame) for as_frame in (False, True))
        if self._has_columns:
            _add_counters(stored, alike)
            return stored
        fits_only_stored = len(stored.names) == self._arity != len(framed.names)
        return stored if fits_only_stored or self.spec.is_foreign else framed

    def _column_names(self, workspace: Workspace) -> list[str]:
        return self.layout(workspace).names

    def _store(self, arity: int, workspace: Workspace) -> tuple[str, int]:
        layout = self.layout(workspace)
        chosen = {index for index, _ in chosen_columns(layout.names, self.spec, arity, self.origin)}
        stored = []
        for group in layout.groups:
            with self._relation(layout, group, chosen, workspace) as (relation, types):
                columns = list(zip(layout.names, types, strict=True))
                stored.append(store_keys(relation, columns, self.origin, self.spec, arity, workspace))
        return " UNION ALL ".join(query for query, _ in stored), sum(length for _, length in stored)

    @contextmanager
    def _relation(
        self, layout: Layout, group: Group, chosen: Collection[int], workspace: Workspace
    ) -> Iterator[tuple[str, list[str]]]:
        """A group with all the columns of the table, and their types. Those that are not chosen are NULL."""
        values, types = ["NULL"] * len(layout.names), [_NULL] * len(layout.names)
        joins = []
        with ExitStack() as stack:
            for column in chosen:
                partition, position = layout.partitions.get(column), group.positions.get(column)
                if position is not None:
                    value, sql_type = f"stored.f{position}", group.fields[position].sql_type
                    values[column] = f"{value}::BOOLEAN" if sql_type == "BOOLEAN" else value
                    types[column] = sql_type
                    if partition:
                        self._check_folders(group, position, partition, workspace)
                    if sql_type == WIDE_DECIMAL:
                        digits = self._digits(group, group.fields[position].name)
                        name = stack.enter_context(workspace.database.registered(digits))
                        same_row = f'{name}.file = "{_FILE}" AND {name}.number = file_row_number'
                        joins.append(f"JOIN {name} ON {same_row}")
                        values[column] = f"{name}.digits"
                elif (numbers := group.counters.get(column)) is not None:
                    values[column] = f"({numbers.start} + {numbers.step} * file_row_number::HUGEINT)"
                    types[column] = "HUGEINT"
                elif partition:
                    joins.append(_folder_join(group, partition, f"folder{column}"))
                    values[column], types[column] = f"folder{column}.value", partition.sql_type
            yield f"(SELECT {', '.join(values)} FROM {group.scan()} {' '.join(joins)})", types

    def _check_folders(self, group: Group, position: int, partition: Partition, workspace: Workspace) -> None:
        """Some writers keep a partition in the files too. Only exact types have one spelling to compare."""
        sql_type = group.fields[position].sql_type
        if re.fullmatch("VARCHAR|BOOLEAN|DATE|U?[A-Z]*INT(?:EGER)?", sql_type) and (
            differing := workspace.database.rows(
                f"SELECT folder.file FROM {group.scan()} {_folder_join(group, partition, 'folder')} "
                f"WHERE stored.f{position} <> TRY_CAST(folder.value AS {sql_type}) LIMIT 1"
            )
        ):
            reason = f"{differing[0][0]} holds another value than its folder names"
            raise bad_value(self.origin, partition.name, reason, self.spec)

    def _digits(self, group: Group, name: str) -> object:
        """A column of decimals as text, with the file and the number of each row."""
        pyarrow = load_pyarrow(f"the decimals of more than 38 digits in the column {name} of {self.path}")
        tables = []
        for part in group.parts:
            try:
                with part.open("rb") as stream:
                    column = import_module("pyarrow.parquet").ParquetFile(stream).read([name]).column(name)
            except (pyarrow.ArrowException, OSError, KeyError) as error:
                raise self._unreadable(error) from None
            rows, text = len(column), column.cast(pyarrow.string())
            files = pyarrow.DictionaryArray.from_arrays(pyarrow.repeat(0, rows), [str(part.absolute())])
            numbers = pyarrow.array(range(rows), pyarrow.int64())
            tables.append(pyarrow.table({"file": files, "number": numbers, "digits": text}))
        return pyarrow.concat_tables(tables)


def _folder_join(group: Group, partition: Partition, alias: str) -> str:
    values = ((part, partition.values[part]) for part in group.parts)
    rows = ", ".join(
        f"({sql_text(str(part.absolute()))}, {'NULL::VARCHAR' if value is None else sql_text(value)})"
        for part, value in values
    )
    return f'JOIN (VALUES {rows}) AS {alias}(file, value) ON {alias}.file = "{_FILE}"'


def open_table(path: Path, spec: InputSpec, usage: Usage) -> ParquetSource:
    return ParquetSource(path, spec, usage.arity)

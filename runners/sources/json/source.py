"""Reads a table from JSON: rows are objects, whose keys name the columns, or arrays."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from wardlog.frontend.diagnostics import DataError, Span, WardlogError, data_error, unsupported_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.text import TextFile, format_suffix, read_start, read_text
from wardlog.frontend.values.keys import is_number, number_key
from wardlog.frontend.values.numbers import MAX_DIGITS
from wardlog.runners.sources.cell_source import Cells, CellSource
from wardlog.runners.sources.cells import value_key
from wardlog.runners.sources.columns import matching_columns
from wardlog.runners.sources.csv.file import SAMPLE_ROWS, Record
from wardlog.runners.sources.source import Usage

from .rows import TABLE_HINT, JsonText

_KINDS: dict[type, str] = {tuple: "an object", list: "an array", str: "a string", bytes: "a number"}
_LINKED_DATA_HINT = "to read it as RDF, name it .jsonld"
_has_surrogate = re.compile("[\ud800-\udfff]").search


def _kind(value: object) -> str:
    return _KINDS.get(type(value), "a single value")


def _text(value: object) -> str:
    if isinstance(value, tuple | list):
        return "..."
    return value.decode() if isinstance(value, bytes) else "" if value is None else str(value)


def _column_order(shapes: Iterable[Sequence[str]]) -> list[str]:
    """Writers leave out nulls, so a key that turns up late goes before the keys that follow it there."""
    names: list[str] = []
    seen: set[str] = set()
    for shape in shapes:
        if seen.issuperset(shape):
            continue
        places = [names.index(name) for name in shape if name in seen]
        agrees, place = places == sorted(places), len(names)
        for name in reversed(shape):
            if name not in seen:
                names.insert(place, name)
            elif agrees:
                place = names.index(name)
        seen.update(shape)
    return names


def _is_linked_data(keys: Sequence[str]) -> bool:
    return "@context" in keys or "@graph" in keys or ("@id" in keys and any(":" in key for key in keys))


class _JsonCells(Cells):
    def __init__(self, source: JsonSource) -> None:
        self._source = source

    def column(self, index: int) -> Sequence[object]:
        values = self._values(index)
        if not {tuple, list}.isdisjoint(map(type, values)):
            row = next(row for row, value in enumerate(values) if isinstance(value, tuple | list))
            message = f"column {self.names[index]}: {_kind(values[row])} cannot be a value"
            hint = f"flatten it, or leave the column out: {self._source.spec.saying('columns=[...]')}"
            raise unsupported_error("unsupported-type", message, self._source.place(self.lines[row]), hint)
        return values

    @abstractmethod
    def _values(self, index: int) -> list[object]: ...

    def key(self, kind: str, value: object) -> str:
        if isinstance(value, bytes):
            digits = value.decode()
            if kind == "auto" and len(digits) < MAX_DIGITS and is_number(digits):  # As below, but sooner.
                return number_key(digits)
            try:
                value = Decimal(digits)
            except ArithmeticError:
                raise ValueError(f"a number has more than {MAX_DIGITS:,} digits") from None
        elif isinstance(value, str) and not value.isascii() and _has_surrogate(value):
            raise ValueError(f"{value[:80]!a} has half of a surrogate pair, which is no character")
        return value_key(kind, value)

    def fault(self, row: int, index: int, reason: str) -> WardlogError:
        place = self._source.place(self.lines[row])
        return data_error("bad-cell", f"column {self.names[index]}: {reason}", place)

    def _misfit(self, line: int, row: object, first: type) -> DataError:
        message = f"this row is {_kind(row)}, but the first is {_KINDS[first]}"
        return data_error("bad-row", message, self._source.place(line))


class _Objects(_JsonCells):
    is_named = True

    def __init__(self, source: JsonSource, rows: Iterable[tuple[int, Any]]) -> None:
        super().__init__(source)
        self.lines: list[int] = []
        self._rows: list[tuple[object, ...]] = []
        self._shapes: dict[tuple[str, ...], int] = {}
        """Numbers each order of keys."""
        self._shape_of_row: list[int] = []
        for line, row in rows:
            if type(row) is not tuple:
                raise self._misfit(line, row, tuple)
            keys, values = zip(*row, strict=True) if row else ((), ())
            if (shape := self._shapes.get(keys)) is None:
                self._check_keys(line, keys)
                shape = self._shapes[keys] = len(self._shapes)
            self.lines.append(line)
            self._rows.append(values)
            self._shape_of_row.append(shape)
        self.names = _column_order(self._shapes)

    def _check_keys(self, line: int, keys: Sequence[str]) -> None:
        source = self._source
        if len(set(keys)) < len(keys):
            repeated, _ = Counter(keys).most_common(1)[0]
            raise data_error("bad-row", f"this object has the key {repeated} twice", source.place(line))
        if source.spec.columns is None and _is_linked_data(keys):
            message = f"{source.path} is JSON-LD, not a table"
            raise data_error("not-a-table", message, source.place(line), _LINKED_DATA_HINT)

    def _values(self, index: int) -> list[object]:
        name = self.names[index]
        places = [shape.index(name) if name in shape else None for shape in self._shapes]
        return [
            None if (place := places[shape]) is None else row[place]
            for row, shape in zip(self._rows, self._shape_of_row, strict=True)
        ]


class _Arrays(_JsonCells):
    def __init__(self, source: JsonSource, rows: Iterable[tuple[int, Any]]) -> None:
        super().__init__(source)
        lines: list[int] = []
        arrays: list[list[object]] = []
        for line, row in rows:
            if type(row) is not list:
                raise self._misfit(line, row, list)
            if arrays and len(row) != len(arrays[0]):
                message = f"this row has {len(row)} value{'s' * (len(row) != 1)}, but the first has {len(arrays[0])}"
                raise data_error("row-width", message, source.place(line), "a missing value is null")
            lines.append(line)
            arrays.append(row)
        self.sample = [
            Record(line, list(map(_text, row)))
            for line, row in zip(lines[:SAMPLE_ROWS], arrays, strict=False)
            if row
        ]
        self.is_named = bool(source.spec.header)
        self.names = [
            _text(name) if self.is_named else str(number) for number, name in enumerate(arrays[0], 1)
        ]
        self.lines, self._rows = lines[self.is_named :], arrays[self.is_named :]

    def _values(self, index: int) -> list[object]:
        return [row[index] for row in self._rows]


class JsonSource(CellSource):
    def __init__(self, path: Path, spec: InputSpec, usage: Usage) -> None:
        # JSON has no title, so `skip` is never in doubt.
        settled = replace(spec.with_defaults(usage.defaults), skip=0)
        super().__init__(path, str(path), settled, usage.names)
        self._own, self._defaults = spec, usage.defaults
        self._encoding = spec.encoding
        self.is_part = path.name.startswith("part-")
        """Spark names JSON Lines .json, and a part may have a single row."""
        self.keys_of_table: Callable[[], Sequence[str]] = tuple
        """Those of all parts, if the file is one."""

    def place(self, line: int) -> Span:
        return TextFile(self.path, read_start(self.path), self._encoding).place(line)

    def _text(self) -> str:
        """JSON is UTF-8, so `--encoding`, which may be meant for other files, counts only where it is not."""
        read_start(self.path, self.spec.origin)  # Refuses a pipe.
        option = self.spec.saying('encoding="cp1252"', "--encoding cp1252")
        hint = f"save the file as UTF-8 text, or name its encoding: {option}"
        try:
            text = read_text(self.path, DataError, hint, self._encoding, self.spec.origin)
        except DataError:
            if self._encoding == self.spec.encoding:
                raise
            self._encoding = self.spec.encoding
            return self._text()
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def _numbered_values(self) -> Iterator[tuple[int, Any]]:
        text = self._text()
        parsed = JsonText(self.origin, text, self._own.skip or 0)
        if self._own.skip is None and not parsed.starts_with("{") and not parsed.starts_with("["):
            parsed = JsonText(self.origin, text, self._defaults.skip or 0)
        is_json = format_suffix(self.path) == ".json"
        if is_json and parsed.starts_with("["):
            return parsed.elements()
        rows = parsed.sequence()
        first = list(islice(rows, 2))
        if len(first) == 1:
            line, value = first[0]
            if is_json and not self.is_part:
                raise self._no_table(line, value)
            if isinstance(value, list) and all(isinstance(row, tuple) for row in value):
                return parsed.elements()
        return chain(first, rows)

    def _no_table(self, line: int, value: Any) -> DataError:
        members = dict(value) if isinstance(value, tuple) else {}
        kind, hint = _kind(value), TABLE_HINT
        if _is_linked_data(list(members)):
            kind, hint = "JSON-LD", _LINKED_DATA_HINT
        elif arrays := [key for key, member in members.items() if isinstance(member, list)]:
            hint = f'if the rows are under "{arrays[0]}", save that array alone; {hint}'
        elif members:
            hint = f"if it is one row, name the file .jsonl; {hint}"
        return data_error("not-a-table", f"{self.path} is {kind}, not a table", self.place(line), hint)

    def _read(self) -> Cells | None:
        cells = self.cells
        if isinstance(cells, _Objects) and (keys := self.keys_of_table()):
            own = cells.names
            cells.names = [key for key in keys if key in own or not matching_columns(key, own)]
        return cells

    @cached_property
    def cells(self) -> Cells | None:
        rows = self._numbered_values()
        if (first := next(rows, None)) is None:
            return None
        line, row = first
        if not isinstance(row, tuple | list):
            message = f"a row is an object or an array, but this is {_kind(row)}"
            raise data_error("not-a-table", message, self.place(line), TABLE_HINT)
        return (_Objects if isinstance(row, tuple) else _Arrays)(self, chain([first], rows))


def join_parts(sources: Iterable[object], *, is_folder: bool) -> None:
    """Writers leave out nulls, so a part may lack a key in all its rows.

    The matches of a glob may have keys of their own, unless `columns` names them.
    """
    parts = [source for source in sources if isinstance(source, JsonSource)]

    @cache
    def keys() -> list[str]:
        shapes = []
        for part in parts:
            with suppress(WardlogError):  # It is reported when that part is read.
                if isinstance(part.cells, _Objects):
                    shapes.append(part.cells.names)
        return _column_order(shapes)

    for part in parts:
        part.is_part |= is_folder
        columns = part.spec.columns
        if is_folder or (columns and all(isinstance(column, str) for column in columns)):
            part.keys_of_table = keys


def open_table(path: Path, spec: InputSpec, usage: Usage) -> JsonSource:
    return JsonSource(path, spec, usage)

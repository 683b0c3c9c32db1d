"""One JSON document as Nemo imports it: its nodes are numbered, and described by triples."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from wardlog.frontend.diagnostics import DataError, data_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.text import read_text
from wardlog.frontend.values.keys import encode, iri_key, literal_key
from wardlog.frontend.values.types import XSD
from wardlog.runners.tables.table import MemoryTable, Row, Table
from wardlog.runners.workspace.workspace import Workspace

_TYPE, _VALUE = iri_key("type"), iri_key("value")
_TYPE_NAMES = {
    type(None): "null",
    bool: "bool",
    int: "number",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}
_BYTES_PER_ROW = 10


class TreeSource:
    def __init__(self, path: Path, spec: InputSpec) -> None:
        self.path, self._origin = path, spec.origin

    def arity(self) -> int:
        return 3

    def estimated_rows(self) -> int:
        return self.path.stat().st_size // _BYTES_PER_ROW + 1

    def table(self, arity: int, columns: Sequence[int], workspace: Workspace) -> Table:
        text = read_text(self.path, DataError, "save the file as UTF-8", mention=self._origin)
        rows: list[Row] = []
        try:
            document = json.loads(text, parse_int=_integer, parse_float=_double, parse_constant=_double)
            for row in _triples(document):
                if not len(rows) & 0xFFF:
                    workspace.checkpoint()
                "".join(row).encode()  # An escape can spell half a surrogate pair.
                rows.append(row)
        except (ValueError, RecursionError) as error:
            raise data_error(
                "bad-json", f"{self.path} is not a JSON document: {error}", self._origin
            ) from None
        return MemoryTable(rows, 3).projected(columns)


def _double(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{text[:40]} is not a finite number")
    return value


def _integer(text: str) -> int | float:
    """Beyond 64 bits it is a double, and so is -0."""
    return int(text) if len(text) <= 20 and text != "-0" and -(2**63) <= int(text) < 2**64 else _double(text)


def _triples(document: Any) -> Iterator[Row]:
    """Rules can see the numbers, so they are Nemo's: members by key, and the last one is opened first."""
    stack, last = [("0", document)], 0
    while stack:
        node, value = stack.pop()
        yield node, _TYPE, _TYPE_NAMES[type(value)]
        if isinstance(value, list | dict):
            for key, member in enumerate(value) if isinstance(value, list) else sorted(value.items()):
                last += 1
                stack.append((str(last), member))
                yield node, encode(key), str(last)
        elif isinstance(value, float):
            yield node, _VALUE, literal_key(repr(value), XSD + "double")
        elif value is not None:
            yield node, _VALUE, encode(value)

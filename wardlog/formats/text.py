"""Answers and violations as text for people to read."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from typing import BinaryIO

from wardlog.frontend.diagnostics import printable
from wardlog.frontend.model import Program
from wardlog.frontend.values.keys import decode, encode, is_number, source_text
from wardlog.frontend.values.types import quoted
from wardlog.planning.outcome import Violation, column_titles
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.workspace import Workspace

_MAX_PADDING = 60


def violation_text(violation: Violation) -> str:
    lines = [f"inconsistent: the rule at {violation.file}:{violation.line} is broken"]
    lines += [f"    {line}" for line in violation.rule.split("\n")]
    values = [
        f"{name} is {'an invented value' if value is None else source_text(encode(value))}"
        for name, value in violation.values.items()
    ]
    return "\n".join(map(printable, [*lines, *([f"  where {', '.join(values)}"] if values else [])]))


def _display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )


def _shown(key: str) -> str:
    value = key if is_number(key) else decode(key)
    plain = not isinstance(value, str) or value == key or (key[0] != "'" and value.isprintable())
    text = str(value) if plain else quoted(str(value))
    return printable(text if text == text.strip() else quoted(text))


def _aligned(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The titles are underlined, or left out if all are empty."""
    header = [titles] if any(titles) else []
    width_of = cache(_display_width)
    widths = [min(_MAX_PADDING, max(map(width_of, column))) for column in zip(*header, *rows, strict=True)]
    header += [["-" * width for width in widths]] if header else []
    lines = []
    for row in (*header, *rows):
        cells = [cell + " " * (width - width_of(cell)) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(cells).rstrip())
    return lines


def _counted(rows: int) -> str:
    return f"{rows:,} row{'s' * (rows != 1)}"


def write_tables(
    tables: Mapping[str, Table], program: Program, limit: int | None, stream: BinaryIO, workspace: Workspace
) -> None:
    for number, (query, table) in enumerate(tables.items()):
        count = len(table)
        lines = [""] if number else []
        summary = _counted(count) if table.arity else "true" if count else "false"
        lines.append(f"{printable(query)}: {summary}")
        if table.arity and count:
            rows = [[_shown(key) for key in row] for row in sorted_rows(table, workspace, limit)]
            lines += [f"  {line}" for line in _aligned(column_titles(program, query), rows)]
            if (hidden := count - len(rows)) > 0:
                lines.append(f"  ... and {hidden:,} more; --format csv or --out DIR gives them all")
        stream.write("".join(line + "\n" for line in lines).encode())


def solutions_text(titles: Sequence[str], rows: Sequence[Sequence[str]], count: int) -> str:
    """A SPARQL result of `count` solutions, of which `rows` are the first, spelled."""
    lines = _aligned(titles, rows) if titles else []
    if count > len(rows):
        lines.append(f"... and {count - len(rows):,} more; --format csv gives them all")
    return "".join(f"{line}\n" for line in [*lines, f"({_counted(count)})"])

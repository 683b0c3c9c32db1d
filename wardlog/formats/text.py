"""Answers and violations as text for people to read."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from typing import BinaryIO

from wardlog.frontend.diagnostics import printable
from wardlog.frontend.model import Program
from wardlog.frontend.values.keys import MISSING_KEY, decode, encode, is_number, source_text
from wardlog.frontend.values.types import Null, Value, quoted
from wardlog.planning.outcome import Answers, ValueRows, Violation, column_titles
from wardlog.runners.tables.sorting import sorted_rows
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.workspace import Workspace

MISSING_TEXT = "(missing)"
SHOWN_ROWS = 50
"""Of each query, in a notebook."""
_MAX_PADDING = 60


def without_spelling(value: Value | None) -> str | None:
    """Words for a value in a violation that is invented or missing."""
    return (
        "an invented value" if value is None else "a missing value" if encode(value) == MISSING_KEY else None
    )


def violation_text(violation: Violation) -> str:
    lines = [f"inconsistent: the rule at {violation.file}:{violation.line} is broken"]
    lines += [f"    {line}" for line in violation.rule.split("\n")]
    values = [
        f"{name} is {without_spelling(value) or source_text(encode(value))}"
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
    if key.isdecimal() and is_number(key):
        return key
    if key in (MISSING_KEY, MISSING_TEXT):
        return MISSING_TEXT if key == MISSING_KEY else quoted(key)
    value = key if is_number(key) else decode(key)
    plain = not isinstance(value, str) or value == key or (key[0] != "'" and value.isprintable())
    text = str(value) if plain else quoted(str(value))
    return printable(text if text == text.strip() else quoted(text))


def _padded(column: Sequence[str], has_title: bool) -> list[str]:
    is_ascii = "".join(column).isascii()
    width = min(_MAX_PADDING, max(map(len if is_ascii else _display_width, column)))
    cells = [cell.ljust(width if is_ascii else width + len(cell) - _display_width(cell)) for cell in column]
    return [cells[0], "-" * width, *cells[1:]] if has_title else cells


def _aligned(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The titles are underlined, or left out if all are empty."""
    header = [titles] if any(titles) else []
    columns = [_padded(column, bool(header)) for column in zip(*header, *rows, strict=True)]
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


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


def _shown_value(value: Value | None) -> str:
    return str(value) if isinstance(value, Null) else _shown(MISSING_KEY if value is None else encode(value))


def result_text(result: Answers[ValueRows]) -> str:
    preface = "every row is right, but " * (result.status == "incomplete")
    reason = f": {preface}{result.reason}" if result.reason else ""
    lines = [f"{result.status}{reason}", *map(violation_text, result.violations), *map(str, result.warnings)]
    for query, rows in result.answers.items():
        names = result.columns.get(query, ())
        truth = "true" if rows else "unknown" if query in result.possible else "false"
        lines.append(f"{printable(query)}: {_counted(len(rows)) if names else truth}")
        if names and rows:
            cells = [list(map(_shown_value, row)) for row in rows[:SHOWN_ROWS]]
            lines += [f"  {line}" for line in _aligned(names, cells)]
        if len(rows) > SHOWN_ROWS:
            lines.append(f"  ... and {len(rows) - SHOWN_ROWS:,} more")
    return "\n".join(lines)


def solutions_text(titles: Sequence[str], rows: Sequence[Sequence[str]], count: int) -> str:
    """A SPARQL result of `count` solutions, of which `rows` are the first, spelled."""
    lines = _aligned(titles, rows) if titles else []
    if count > len(rows):
        lines.append(f"... and {count - len(rows):,} more; --format csv gives them all")
    return "".join(f"{line}\n" for line in [*lines, f"({_counted(count)})"])

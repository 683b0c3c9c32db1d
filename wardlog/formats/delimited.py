"""Answers as CSV and TSV."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import BinaryIO

from wardlog.frontend.values.keys import MISSING_KEY, decode, is_number
from wardlog.runners.tables.line_format import LineFormat
from wardlog.runners.tables.lines import write_lines
from wardlog.runners.tables.table import Table
from wardlog.runners.workspace.workspace import Workspace

_looks_like_a_formula = re.compile(r"[\t\r]|\s*[=+\-@]", re.ASCII).match


def _cell(text: str, separator: str) -> str:
    needs_quotes = not text.strip() or any(mark in text for mark in (separator, '"', "\n", "\r"))
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def write_delimited(
    table: Table,
    label: str | None,
    separator: str,
    raw: bool,
    stream: BinaryIO,
    workspace: Workspace,
    header: Sequence[str] = (),
) -> None:
    """With a `label`, each row starts with it. A Boolean query is one row, true or false."""

    def guarded(text: str) -> str:
        return _cell("'" + text if not raw and _looks_like_a_formula(text) else text, separator)

    def cell(key: str) -> str:
        return key if is_number(key) else guarded(str(decode(key)))

    start = "" if label is None else guarded(label) + separator
    head = separator.join(map(guarded, header)) + "\n" if header else ""
    if table.arity:
        if_blank = "" if start else separator.join(['""'] * table.arity)
        layout = LineFormat(cell, separator, head, start, absent=(MISSING_KEY,), if_blank=if_blank)
        write_lines(table, layout, stream, workspace)
    else:
        stream.write(f"{head}{start}{'true' if len(table) else 'false'}\n".encode())

"""Warnings about cells in a CSV file's first rows that are read as they stand, but may not be meant so."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterator

from wardlog.frontend.diagnostics import Diagnostic, warning
from wardlog.frontend.input_spec import InputSpec

from .file import BLANKS, CsvFile
from .layout import Layout

_is_another_spelling = re.compile(
    r"[-+]?(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|[\uff10-\uff19][\d.\uff0e]*)"
).fullmatch
_TOTAL = rb'[\r\n]"?(?i:(?:grand )?totals?|sum):?"?[,;\t][^\r\n]*[\s,;]*'


def padding_warning(spec: InputSpec, cell: str) -> tuple[str, str, str]:
    """The code, the message and the hint."""
    hint = f"to drop them say {spec.saying('trim=true', '--trim')}; to keep them, trim=false"
    return "padded-cell", f"the spaces around {cell.strip()[:40]!r} are part of the value", hint


def _cell_warning(spec: InputSpec, cell: str, kind: str) -> tuple[str, str, str] | None:
    if spec.trim is None and kind != "number" and cell != cell.strip(BLANKS):
        return padding_warning(spec, cell)
    if cell.startswith("\ufeff"):
        message = f"{cell[1:40]!r} starts with a byte-order mark, which is part of the value"
        return "invisible-difference", message, "if files were joined, give them one by one"
    if spec.types is not None:
        return None
    hint = f"if that is meant, give the columns their types: {spec.saying('types=[...]')}"
    if _is_another_spelling(cell) and not (spec.decimal == "," and "," in cell):
        hint = f"say what it is: {spec.saying('types=[...]')}"
        return "number-as-text", f"{cell[:40]} is read as text, not as a number", hint
    if "\xa0" in cell and spec.decimal != ",":
        message = f"{cell[:40]!r} has a no-break space, which does not equal a space"
        return "invisible-difference", message, hint
    if not unicodedata.is_normalized("NFC", cell):
        message = (
            f"{cell[:40]} is not in Unicode's form NFC, so it may not equal the same word as you type it"
        )
        return "invisible-difference", message, hint
    return None


def _is_utf8(start: bytes) -> bool:
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(start).isascii()
    except UnicodeError:
        return False


def cell_warnings(file: CsvFile, layout: Layout) -> Iterator[Diagnostic]:
    """At most one of each kind."""
    spec, first = file.spec, layout.sample[0]
    if spec.is_foreign:
        return
    if spec.encoding and not codecs.lookup(file.encoding).name.startswith("utf") and _is_utf8(file.start):
        message = f"{file.path} is read as {spec.encoding}, but looks like UTF-8"
        yield warning("unclear-encoding", message, spec.origin, "say " + spec.saying('encoding="utf-8"'))
    if layout.trim and spec.trim is None:
        hint = f"to agree, say {spec.saying('trim=true', '--trim')}; to keep them, trim=false"
        message = "a space follows every delimiter, so spaces around cells are dropped"
        yield warning("padded-cell", message, file.place(first.line), hint)
    seen = set()
    for line, cells in layout.sample[bool(spec.header) :]:
        for index, kind in zip(layout.cells, layout.types, strict=True) if len(cells) == layout.width else ():
            if (found := _cell_warning(spec, cells[index], kind)) and found[0] not in seen:
                seen.add(found[0])
                yield warning(found[0], found[1], file.place(line), found[2])
    is_whole = file.size == len(file.start)
    if spec.types is None and is_whole and (total := re.search(_TOTAL + rb"\Z", file.start[-500:])):
        line = len(file.start[: len(file.start) - len(total[0]) + 1].splitlines()) + 1
        hint = f"delete it, or if it is a fact give the columns their types: {spec.saying('types=[...]')}"
        message = "this row looks like a total, and is read as a fact"
        yield warning("totals-row", message, file.place(line), hint)

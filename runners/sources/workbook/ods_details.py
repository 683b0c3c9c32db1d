"""The errors, the formulas without a value and the merged cells in a sheet of an .ods file."""

from __future__ import annotations

import re
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from .sheet import DURATION, UNSAVED, Details, Fault, Merge, error_value

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_is_time_of_day = re.compile("PT(?:[01]?[0-9]|2[0-3])H[0-9]+M[0-9.]+S").fullmatch
_MAX_REPEATS = 1000
"""One fault stops the run, so there is no need to mark every copy of it."""


def ods_details(archive: ZipFile, sheet: str) -> Details:
    details, row, is_wanted = Details(), 0, False
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if element.tag == f"{_TABLE}table":
                if is_wanted:
                    break
                is_wanted = event == "start" and element.get(f"{_TABLE}name") == sheet
            elif element.tag == f"{_TABLE}table-row" and event == "end":
                if is_wanted:
                    height = _count(element, "rows-repeated")
                    _note_row(details, element, range(row, row + height))
                    row += height
                element.clear()
    return details


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _note_row(details: Details, cells: Element, rows: range) -> None:
    column = 0
    for cell in cells:
        columns = range(column, column + _count(cell, "columns-repeated"))
        if fault := _fault(cell):
            details.faults.update(dict.fromkeys(product(rows[:_MAX_REPEATS], columns[:_MAX_REPEATS]), fault))
        last = rows.start + _count(cell, "rows-spanned") - 1, column + _count(cell, "columns-spanned") - 1
        if last != (rows.start, column):
            details.merges.append(Merge((rows.start, column), last))
        column = columns.stop


def _fault(cell: Element) -> Fault | None:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind == "error" or cell.get(f"{_CALC}value-type") == "error":  # Excel's mark, and LibreOffice's.
        return error_value("".join(cell.itertext()).strip() or "#N/A")
    if kind == "time" and not _is_time_of_day(cell.get(f"{_OFFICE}time-value", "")):
        return DURATION  # calamine gives its spelling, as text.
    # A formula that gives the empty text has no type either, but it has a paragraph.
    is_unsaved = kind is None and (len(cell) == 0 or any(cell.itertext()))
    return UNSAVED if is_unsaved and cell.get(f"{_TABLE}formula") else None

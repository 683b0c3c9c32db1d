"""The errors, and the formulas without a value, in a sheet of an .xlsx file."""

from __future__ import annotations

import re
from collections.abc import Collection
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from .package import local_name, read_part, related_parts, workbook_part
from .sheet import TOO_EARLY, UNSAVED, Details, Fault, Position, error_value, position_of

_MAY_HAVE_FAULTS = (rb'"e"', rb"'e'", rb"<f[ />]", rb":f[ />]", rb"\0")


def xlsx_details(archive: ZipFile, sheet: str, times: Collection[Position]) -> Details:
    """`times` are the cells that calamine reads as a time of day, as it does every negative date."""
    part = workbook_part(archive)
    elements = [(local_name(element.tag), element) for element in fromstring(read_part(archive, part)).iter()]
    entry = {element.get("name"): element for tag, element in elements if tag == "sheet"}[sheet]
    link = {local_name(name): value for name, value in entry.items()}["id"]
    content = read_part(archive, related_parts(archive, part)[link][1])
    details = Details()
    if not (times and b"v>-" in content) and not any(re.search(mark, content) for mark in _MAY_HAVE_FAULTS):
        return details
    # A writer that cannot calculate saves 0 for each formula, and asks for them to be calculated on loading.
    is_stale = any(
        tag == "calcPr" and element.get("fullCalcOnLoad") in ("1", "true") for tag, element in elements
    )
    row = -1
    for _, element in iterparse(BytesIO(content)):
        if local_name(element.tag) == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                row, column = position_of(name) if (name := cell.get("r")) else (row, column + 1)
                if fault := _fault(cell, is_stale, (row, column) in times):
                    details.faults[row, column] = fault
            element.clear()
    return details


def _fault(cell: Element, is_stale: bool, is_time: bool) -> Fault | None:
    children = {local_name(child.tag): child.text or "" for child in cell}
    value, kind = children.get("v"), cell.get("t")
    if kind == "e":
        return error_value(value or "#N/A")
    if "f" in children and "is" not in children:
        is_empty_text = kind == "str" and value == ""
        if (not value and not is_empty_text) or (is_stale and value == "0" and kind in (None, "n")):
            return UNSAVED
    return TOO_EARLY if is_time and value and value.startswith("-") else None

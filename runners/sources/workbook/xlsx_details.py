"""The errors, and the formulas without a value, in a sheet of an .xlsx file."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from io import BytesIO
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from .package import local_name, read_part, related_parts, workbook_part
from .sheet import TOO_EARLY, UNSAVED, Details, Fault, Position, error_value, position_of

_MAY_HAVE_FAULTS = (rb'"e"', rb"'e'", rb"<f[ />]", rb":f[ />]", rb"\0")
# Quoted and escaped text, padding, colours and conditions, and the fraction of a second.
_NO_PLACEHOLDERS = r'"[^"]*"|[\\_*].|\[[^\]]*\]|(?<=[sS])[.,]0+'


def xlsx_details(archive: ZipFile, sheet: str, times: Collection[Position]) -> Details:
    """`times` are the cells that calamine reads as a time of day, as it does every negative date."""
    part = workbook_part(archive)
    elements = [(local_name(element.tag), element) for element in fromstring(read_part(archive, part)).iter()]
    entry = {element.get("name"): element for tag, element in elements if tag == "sheet"}[sheet]
    link = {local_name(name): value for name, value in entry.items()}["id"]
    related = related_parts(archive, part)
    content = read_part(archive, related[link][1])
    with_unit = _styles_with_a_unit(archive, related.values())
    details = Details()
    if not (
        with_unit
        or (times and b"v>-" in content)
        or any(re.search(mark, content) for mark in _MAY_HAVE_FAULTS)
    ):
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
                is_number = cell.get("s", "0") in with_unit and cell.get("t", "n") == "n"
                if fault := _fault(cell, is_stale, (row, column) in times and not is_number):
                    details.faults[row, column] = fault
                elif is_number and (digits := cell.findtext("{*}v")):
                    details.numbers[row, column] = float(digits)
            element.clear()
    return details


def _has_unit(code: str) -> bool:
    """Whether it is the format of a number, such as `#,##0 DM`, with letters that elsewhere stand for a date."""
    bare = re.sub(_NO_PLACEHOLDERS, "", code).partition(";")[0].lower()
    return bool(
        re.search("[#0?]|general", bare) and re.search("[dmyhs]", bare) and not re.search(":|yy", bare)
    )


def _styles_with_a_unit(archive: ZipFile, related: Iterable[tuple[str, str]]) -> set[str]:
    """By their numbers, as cells name them."""
    for kind, part in related:
        if kind.endswith("/styles"):
            with suppress(KeyError):  # calamine does without the part too.
                styles = fromstring(read_part(archive, part))
                formats = styles.iterfind("{*}numFmts/{*}numFmt")
                ids = {entry.get("numFmtId") for entry in formats if _has_unit(entry.get("formatCode", ""))}
                entries = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
                return {str(number) for number, entry in entries if entry.get("numFmtId") in ids}
    return set()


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

"""The errors and the merged cells in a sheet of an .xls or .xlsb file."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from io import StringIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from .package import read_part, related_parts, workbook_part
from .sheet import TOO_EARLY, Details, Fault, Merge, error_value

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The types of record in [MS-XLSB].
_ROW, _ERROR, _FORMULA_ERROR, _SHEET, _MERGE = 0, 3, 11, 156, 176


def _error(code: int) -> Fault:
    return error_value(_ERRORS.get(code, f"number {code}"))


def xls_details(xlrd: Any, path: Path, name: str) -> Details:
    details = Details()
    with xlrd.open_workbook(path, logfile=StringIO(), on_demand=True, ragged_rows=True) as workbook:
        sheet = workbook.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    details.faults[row, column] = _error(sheet.cell_value(row, column))
                elif kind == xlrd.XL_CELL_DATE and sheet.cell_value(row, column) < 0:
                    details.faults[row, column] = TOO_EARLY
    return details


def _number(content: bytes, position: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first. Also gives the position after it."""
    number = shift = 0
    while content[position] & 0x80:
        number |= (content[position] & 0x7F) << shift
        position, shift = position + 1, shift + 7
    return number | content[position] << shift, position + 1


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(content):
        kind, position = _number(content, position)
        size, position = _number(content, position)
        yield kind, content[position : position + size]
        position += size


def _text(record: bytes, position: int) -> tuple[str, int]:
    end = position + 4 + 2 * max(0, struct.unpack_from("<i", record, position)[0])
    return record[position + 4 : end].decode("utf-16-le"), end


def xlsb_details(archive: ZipFile, sheet: str) -> Details:
    part, links = workbook_part(archive), {}
    for kind, record in _records(read_part(archive, part)):
        if kind == _SHEET:
            link, position = _text(record, 8)
            links[_text(record, position)[0]] = link
    details, row = Details(), 0
    for kind, record in _records(read_part(archive, related_parts(archive, part)[links[sheet]][1])):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", record)
        elif kind in (_ERROR, _FORMULA_ERROR):
            column, _, code = struct.unpack_from("<IIB", record)
            details.faults[row, column] = _error(code)
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            details.merges.append(Merge((top, left), (bottom, right)))
    return details

"""Writes small workbooks. A row is a list of cells, in which None is empty and "#N/A" is that error."""

import struct
from zipfile import ZipFile

import pytest

_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_xlsx(path, rows, merges=(), change=None):
    workbook = pytest.importorskip("openpyxl").Workbook()
    sheet = workbook.active
    sheet.title = "p"
    for row in rows:
        sheet.append(row)
    for top, bottom, left, right in merges:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    if change:
        change(workbook)
    workbook.save(path)
    return path


def write_xls(path, rows, merges=()):
    pytest.importorskip("xlrd")
    workbook = pytest.importorskip("xlwt").Workbook()
    sheet = workbook.add_sheet("p", cell_overwrite_ok=True)
    for merge in merges:
        sheet.merge(*merge)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if value == "#N/A":
                sheet.row(number).set_cell_error(column, 0x2A)
            elif value is not None:
                sheet.write(number, column, value)
    workbook.save(path)
    return path


def _ods_cell(value, spans):
    if value is None:
        return "<table:table-cell/>"
    if isinstance(value, dict):
        return f"<table:table-cell {value['attributes']}/>"
    kind = f'"float" office:value="{value}"' if isinstance(value, int | float) else '"string"'
    if value == "#N/A":
        kind += ' table:formula="of:=NA()" office:string-value="" calcext:value-type="error"'
    return f"<table:table-cell office:value-type={kind} {spans}><text:p>{value}</text:p></table:table-cell>"


def write_ods(path, rows, merges=()):
    spans = {
        (
            top,
            left,
        ): f'table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
        for top, bottom, left, right in merges
    }
    lines = (
        "".join(
            _ods_cell(value, spans.get((number, column), "")) for column, value in enumerate(row or [None])
        )
        for number, row in enumerate(rows)
    )
    table = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {names} "
            'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
            f'<office:body><office:spreadsheet><table:table table:name="p">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def _record(kind, content=b""):
    return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(content)]) + content


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _links(kind, target):
    link = f'<Relationship Id="r" Type="{_RELATIONSHIPS}/{kind}" Target="{target}"/>'
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{link}</Relationships>'


def write_xlsb(path, rows, merges=()):
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, len(rows), 0, 9)) + _record(145)
    for number, row in enumerate(rows):
        sheet += _record(0, struct.pack("<I", number) + bytes(21))
        for column, value in enumerate(row):
            cell = struct.pack("<II", column, 0)
            if value == "#N/A":
                sheet += _record(3, cell + b"\x2a")
            elif isinstance(value, str):
                sheet += _record(6, cell + _wide(value))
            elif value is not None:
                sheet += _record(5, cell + struct.pack("<d", value))
    sheet += (
        _record(146) + b"".join(_record(176, struct.pack("<4I", *merge)) for merge in merges) + _record(130)
    )
    entry = _record(156, struct.pack("<II", 0, 1) + _wide("r") + _wide("p"))
    with ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", _links("officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/_rels/workbook.bin.rels", _links("worksheet", "worksheets/sheet1.bin"))
        archive.writestr("xl/workbook.bin", _record(131) + entry + _record(144) + _record(132))
        archive.writestr("xl/worksheets/sheet1.bin", sheet)
    return path


WRITERS = {
    ".xlsx": write_xlsx,
    ".xlsm": write_xlsx,
    ".xls": write_xls,
    ".xlsb": write_xlsb,
    ".ods": write_ods,
}

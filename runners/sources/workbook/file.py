"""Opens a workbook with python-calamine, and adds to a sheet what that leaves out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import time
from importlib import import_module
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from wardlog.frontend.diagnostics import Span, WardlogError, data_error
from wardlog.frontend.text import READ_ERRORS, read_start

from .binary_details import xls_details, xlsb_details
from .ods_details import ods_details
from .package import workbook_part
from .sheet import Details, Merge, Sheet
from .xlsx_details import xlsx_details

_ZIP, _COMPOUND = b"PK", b"\xd0\xcf\x11\xe0"
_is_default_name = re.compile(
    "(?:Sheet|Tabelle|Feuil|Feuille|Hoja|Foglio|Blad|Plan|Arkusz|Лист)[0-9]"
).fullmatch


class Workbook:
    """Its content tells its format, since exports often have the wrong extension."""

    def __init__(self, path: Path, mention: Span | None) -> None:
        self._path, self._mention = path, mention

    def _library(self, module: str) -> Any:
        try:
            return import_module(module)
        except ImportError:
            message = f"reading {self._path} needs {module.replace('_', '-')}, which is not installed"
            hint = "install the extra excel: pip install 'wardlog[excel]'"
            raise data_error("missing-library", message, self._mention, hint) from None

    def _unreadable(self, reason: str, hint: str) -> WardlogError:
        return data_error("unreadable-file", f"cannot read {self._path}: {reason}", self._mention, hint)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        calamine = self._library("python_calamine")
        if not read_start(self._path, self._mention).startswith((_ZIP, _COMPOUND)):
            hint = "if it is CSV, name it .csv; or open it in a spreadsheet program and save it as .xlsx"
            raise self._unreadable("it is not a workbook", hint)
        try:
            with self._path.open("rb") as stream, calamine.CalamineWorkbook.from_filelike(stream) as workbook:
                yield workbook
        except WardlogError:
            raise
        except BaseException as error:
            # The libraries raise all kinds of errors for a damaged file, and a panic of Rust is no Exception.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            if isinstance(error, calamine.PasswordError) or self._is_encrypted():
                raise self._unreadable("it is protected by a password", "save a copy without one") from None
            hint = "if a spreadsheet program can open it, save it again from there"
            reason = f"it is damaged or too large ({str(error)[:300] or type(error).__name__})"
            raise self._unreadable(reason, hint) from None

    def _is_encrypted(self) -> bool:
        with suppress(*READ_ERRORS, BadZipFile, KeyError), ZipFile(self._path) as archive:
            return b"encryption-data" in archive.read("META-INF/manifest.xml")
        content = self._path.read_bytes()
        return content.startswith(_COMPOUND) and "EncryptedPackage".encode("utf-16-le") in content

    def sheets(self) -> dict[str, bool]:
        """Whether each is hidden. Charts are left out, and so are the spare sheets of a new workbook."""
        calamine = self._library("python_calamine")
        with self._opened() as workbook:
            sheets = [
                sheet for sheet in workbook.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            ]
            used = [
                sheet
                for sheet in sheets
                if len(sheets) == 1
                or not _is_default_name(sheet.name)
                or workbook.get_sheet_by_name(sheet.name).start
            ]
            return {
                sheet.name: sheet.visible != calamine.SheetVisibleEnum.Visible for sheet in used or sheets[:1]
            }

    def sheet(self, name: str) -> Sheet:
        with self._opened() as workbook:
            sheet = workbook.get_sheet_by_name(name)
            top, left = sheet.start or (0, 0)
            margin = [""] * left
            rows = {
                number: margin + row
                for number, row in enumerate(sheet.to_python(), top)
                if row.count("") < len(row)
            }
            details = self._details(name, rows)
            merges = details.merges or [Merge(*corners) for corners in sheet.merged_cell_ranges or ()]
        for (number, column), value in details.numbers.items():
            rows[number][column] = value
        if details.faults:
            width = max(left + sheet.width, 1 + max(column for _, column in details.faults))
            for number in rows.keys() | {number for number, _ in details.faults}:
                row = rows.setdefault(number, [])
                row += [""] * (width - len(row))
            for (number, column), fault in details.faults.items():
                rows[number][column] = fault
        return Sheet(dict(sorted(rows.items())), merges)

    def _details(self, name: str, rows: dict[int, list[object]]) -> Details:
        if read_start(self._path).startswith(_COMPOUND):
            return xls_details(self._library("xlrd"), self._path, name)
        with ZipFile(self._path) as archive:
            if "content.xml" in archive.namelist():
                return ods_details(archive, name)
            if workbook_part(archive).endswith(".bin"):
                return xlsb_details(archive, name)
            times = {
                (number, column)
                for number, row in rows.items()
                for column, value in enumerate(row)
                if type(value) is time
            }
            return xlsx_details(archive, name, times)

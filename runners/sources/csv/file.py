"""The rows of a CSV file, as text."""

from __future__ import annotations

import csv
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wardlog.frontend.diagnostics import DataError, data_error
from wardlog.frontend.input_spec import InputSpec
from wardlog.frontend.text import (
    READ_ERRORS,
    TextFile,
    binary_format,
    open_text,
    read_start,
    read_text,
    unreadable,
)

SAMPLE_ROWS = 20
BLANKS = " \t"
_MAX_CELL = 2**31 - 1


class Record(NamedTuple):
    line: int
    cells: list[str]


class Sample(NamedTuple):
    records: list[Record]
    fault: DataError | None
    """What ended the sample early."""


class CsvFile(TextFile):
    def __init__(self, path: Path, spec: InputSpec) -> None:
        super().__init__(path, read_start(path, spec.origin), spec.encoding)
        self.spec = spec
        # Excel reads the delimiter from a first line such as `sep=;`.
        opening = self.start[:200].decode(self.encoding, "replace")
        marked = re.match(r'"?sep=([^\w"\r\n\0])"?\1*[\r\n]', opening)
        self.delimiter = spec.delimiter or (marked[1] if marked else None)
        """None if neither the user nor the file says."""
        self.skip = max(spec.skip or 0, bool(marked))

    def _explain_encoding(self) -> None:
        option = self.spec.saying('encoding="cp1252"', "--encoding cp1252")
        hint = f"save the file as UTF-8 text, or name its encoding: {option}"
        read_text(self.path, DataError, hint, encoding=self.encoding, mention=self.spec.origin)

    def records(self, delimiter: str, trim: bool) -> Generator[tuple[int, list[str]]]:
        """Each row that is not blank, with the line on which it starts."""
        if binary_format(self.start):
            self._explain_encoding()
        csv.field_size_limit(_MAX_CELL)
        line, latest = self.skip + 1, ""

        def watched(lines: Iterator[str]) -> Iterator[str]:
            nonlocal latest
            for text in lines:
                latest = text
                yield text

        try:
            with open_text(self.path, self.encoding) as text:
                lines = watched(islice(text, self.skip, None))
                reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=trim)
                for cells in reader:
                    if "".join(cells).strip(BLANKS) or '"' in latest:
                        yield line, [cell.strip(BLANKS) for cell in cells] if trim else cells
                    line = self.skip + reader.line_num + 1
        except csv.Error:
            hint = 'a quoted cell ends at a quote before the delimiter; write a quote inside it as ""'
            message = "this row's quotes do not match"
            raise data_error("bad-quotes", message, self.place(line), hint) from None
        except (*READ_ERRORS, UnicodeError) as error:
            self._explain_encoding()
            raise DataError(unreadable(self.path, error, self.spec.origin)) from None

    def sample(self, delimiter: str, trim: bool) -> Sample:
        sample = []
        try:
            with closing(self.records(delimiter, trim)) as records:
                for record in islice(records, SAMPLE_ROWS):
                    sample.append(Record(*record))
        except DataError as error:
            return Sample(sample, error)
        return Sample(sample, None)

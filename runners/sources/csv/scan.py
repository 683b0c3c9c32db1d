"""Quick passes over a CSV file's bytes, which rule out cells that would take a pass over its rows to find."""

from __future__ import annotations

import re
from collections.abc import Callable

from wardlog.frontend.text import READ_ERRORS, is_gzipped

from .file import CsvFile

_CHUNK = 1 << 20
# Each starts with a fixed byte, which `re` finds several times as fast. It is tried only if the lines have that.
_OTHER_NUMBERS = {
    b".": rb"\.(?<![0-9A-Za-z]\.)[0-9]",
    b"e": rb"e(?<=[0-9]e)[-+0-9]",
    b"E": rb"E(?<=[0-9]E)[-+0-9]",
}


def _any_lines(file: CsvFile, test: Callable[[bytes], bool]) -> bool:
    """Tests many whole lines at a time. True too if the bytes cannot tell."""
    if not file.encoding.startswith("utf-8") or is_gzipped(file.path):
        return True
    try:
        with file.path.open("rb") as stream:
            return any(map(test, iter(lambda: stream.read(_CHUNK) + stream.readline(), b"")))
    except READ_ERRORS:
        return True


def may_have_other_numbers(file: CsvFile) -> bool:
    """Such as `5e-05` and `.6`."""
    return file.spec.decimal == "," or _any_lines(
        file,
        lambda lines: any(mark in lines and re.search(form, lines) for mark, form in _OTHER_NUMBERS.items()),
    )


def may_have_empty_cells(file: CsvFile, delimiter: str) -> bool:
    """Takes a file that is not trimmed."""
    mark = delimiter.encode()
    as_breaks = bytes.maketrans(mark[:1] + b"\r", b"\n\n")

    def test(lines: bytes) -> bool:
        if lines.removeprefix(b"\xef\xbb\xbf").startswith(mark) or lines.endswith(mark):
            return True
        if b'"' in lines and b'""' in lines:
            return True
        breaks = (lines.replace(b"\r\n", b"\n") if b"\r" in lines else lines).translate(as_breaks)
        return breaks.rfind(b"\n\n") >= 0  # A third quicker than `in`.

    return len(mark) > 1 or _any_lines(file, test)

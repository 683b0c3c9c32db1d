"""The one place where bytes on disk become text."""

from __future__ import annotations

import codecs
import io
import re
import zlib
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO, TextIO, cast

from .diagnostics import DataError, Diagnostic, Span, WardlogError

READ_ERRORS = (OSError, EOFError, zlib.error)
START_BYTES = 65536
_GZIP_RATIO = 8

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY_MARKS = (
    (b"PK\x03\x04", "a ZIP archive, such as a spreadsheet or a Word document"),
    (b"\xd0\xcf\x11\xe0", "an Excel or Word document"),
    (b"\x1f\x8b", "gzipped, but its name does not end in .gz"),
    (b"PAR1\x15", "a Parquet file"),
    (b"SQLite format 3\0", "an SQLite database"),
    (b"%PDF-1.", "a PDF document"),
    (b"{\\rtf", "a rich-text document"),
)


def format_suffix(path: Path) -> str:
    """`.csv` for `a.csv`, `a.CSV` and `a.csv.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_gzipped(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def open_bytes(path: Path) -> BinaryIO:
    if is_gzipped(path):
        import gzip

        return cast(BinaryIO, gzip.open(path))
    return path.open("rb")


def read_start(path: Path, mention: Span | None = None) -> bytes:
    """Enough of a file to tell what it is."""
    try:
        if path.is_fifo() or path.is_char_device():
            raise ValueError("data is read more than once, so it must be a file, not a pipe or a device")
        with open_bytes(path) as stream:
            return stream.read(START_BYTES)
    except (*READ_ERRORS, ValueError) as error:
        raise DataError(unreadable(path, error, mention)) from None


def is_encoding(name: object) -> bool:
    try:
        return isinstance(name, str) and "a".encode(name).decode(name) == "a"
    except (LookupError, ValueError):
        return False


def detect_encoding(start: bytes, declared: str | None = None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if declared:
        return declared
    # Without a mark, UTF-16 gives itself away: every other byte of Latin text is zero.
    sample = start[:200]
    for zeros, others, encoding in (
        (sample[1::2], sample[::2], "utf-16-le"),
        (sample[::2], sample[1::2], "utf-16-be"),
    ):
        if zeros.count(0) * 2 > len(zeros) > 1 and 0 not in others:
            return encoding
    return "utf-8"


def unreadable(path: Path, error: BaseException, mention: Span | None = None) -> Diagnostic:
    reason = getattr(error, "strerror", None) or error
    return Diagnostic("unreadable-file", f"cannot read {path}: {reason}", mention)


def open_text(path: Path, encoding: str, errors: str = "strict") -> TextIO:
    """Lines keep their own ends."""
    return io.TextIOWrapper(open_bytes(path), encoding, errors, newline="")


class TextFile:
    """A data file of which only the start has been read. `size` is an estimate of its bytes, once unpacked."""

    def __init__(self, path: Path, start: bytes, declared_encoding: str | None) -> None:
        self.path, self.start, self.size = path, start, len(start)
        self.encoding = detect_encoding(start, declared_encoding)
        if len(start) >= START_BYTES:
            self.size = path.stat().st_size * (_GZIP_RATIO if is_gzipped(path) else 1)

    def place(self, line: int) -> Span:
        text = ""
        with suppress(*READ_ERRORS, UnicodeError), open_text(self.path, self.encoding, "replace") as lines:
            text = next(islice(lines, line - 1, None), "")
        return Span.of_line(str(self.path), line, text.rstrip("\r\n"))


def binary_format(start: bytes) -> str | None:
    """What a file is that was taken for text."""
    return next((name for mark, name in _BINARY_MARKS if start.startswith(mark)), None)


def read_text(
    path: Path,
    error_type: type[WardlogError],
    hint: str,
    encoding: str | None = None,
    mention: Span | None = None,
) -> str:
    """Decodes a whole file, or raises with `hint`. No code page is guessed: most accept any bytes."""
    try:
        with open_bytes(path) as stream:
            content = stream.read()
    except (*READ_ERRORS, ValueError) as error:
        raise error_type(unreadable(path, error, mention)) from None
    if kind := binary_format(content):
        raise error_type(Diagnostic("not-text", f"{path} is not plain text: it is {kind}", mention))
    encoding = detect_encoding(content, encoding)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        codec = encoding if error.encoding == "charmap" else error.encoding
        lines = re.split(r"\r\n?|\n", error.object[: error.start].decode(codec, "replace"))
        rest = error.object[error.start : error.start + 80].decode(codec, "replace").splitlines()[0]
        line = Span.of_line(str(path), len(lines), lines[-1] + rest)
        place = line._replace(start=len(lines[-1]), end=len(lines[-1]) + 1)
        message = f"the byte 0x{error.object[error.start]:02X} is not valid {codec.upper()}"
        raise error_type(Diagnostic("bad-encoding", message, place, hint)) from None
    except UnicodeError as error:
        raise error_type(unreadable(path, error, mention)) from None

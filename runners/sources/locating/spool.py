"""Saves a stream in a temporary file, since data is read more than once."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PosixPath, WindowsPath
from typing import TYPE_CHECKING, Any

from wardlog.frontend.diagnostics import data_error
from wardlog.frontend.text import START_BYTES, detect_encoding
from wardlog.runners.sources.formats import FORMATS
from wardlog.runners.sources.json.marks import suffix_of_arrays, suffix_of_objects

if TYPE_CHECKING:
    _LocalPath = Path
else:  # Before Python 3.12, Path itself takes no subclass.
    _LocalPath = WindowsPath if os.name == "nt" else PosixPath

_BINARY_MARKS = ((b"PAR1", ".parquet"), (b"\xd0\xcf\x11\xe0", ".xls"), (b"PK\x03\x04", ".xlsx"))
_COMMENTS = r"(?:\s|#[^\r\n]*+)*+"
_NODE = r"(?:<[^\s<>]*>|_:[\w-]++)"
_LITERAL = r'"(?:[^"\\\n]|\\.)*"(?:@[\w-]+|\^\^<[^\s<>]*>)?'
_TRIPLE = rf"{_NODE}[ \t]+{_NODE}[ \t]+(?:{_NODE}|{_LITERAL})[ \t]*"
_RDF_MARKS = (
    (rf"(?:{_COMMENTS}{_TRIPLE}\.)*+{_COMMENTS}{_TRIPLE}{_NODE}[ \t]*\.", ".nq"),
    (rf"{_COMMENTS}(?:(?i:@?(?:prefix\s+[\w.-]*:|base)\s*<)|{_TRIPLE}\.|{_NODE} +(?:{_NODE}|a) )", ".trig"),
    (r"\s*format-version:", ".obo"),
    (r"\s*<(?:\?xml|!DOCTYPE|rdf:RDF)\s", ".rdf"),
    (r'\s*(?:\[\s*)?\{(?s:.*)"@(?:context|graph)"\s*:', ".jsonld"),
)


class SpooledPath(_LocalPath):
    """It opens as the temporary file, and is shown as the stream. The file lasts as long as this object."""

    shown: str | None = None
    """None in a path that was made from this one."""
    is_nameless = False
    """Whether the stream has no name that could be a predicate's."""

    def __str__(self) -> str:
        return self.shown or os.fspath(self)

    def __fspath__(self) -> str:
        return os.path.join(*self.parts)

    def absolute(self) -> Any:
        return Path(os.fspath(self))

    def __reduce__(self) -> Any:
        return SpooledPath, self.parts, {"shown": self.shown}


def is_nameless(path: object) -> bool:
    return isinstance(path, SpooledPath) and path.is_nameless


def _suffix(start: bytes) -> str:
    """What the content says. Text that is nothing else is CSV."""
    if start.startswith(b"\x1f\x8b"):
        with suppress(zlib.error):
            return _suffix(zlib.decompressobj(zlib.MAX_WBITS + 16).decompress(start, START_BYTES)) + ".gz"
        return ".csv.gz"
    if start.startswith(b"PK") and b"opendocument.spreadsheet" in start[:100]:
        return ".ods"
    for mark, suffix in _BINARY_MARKS:
        if start.startswith(mark) and b"\0" in start:
            return suffix
    for format in FORMATS:
        if format.signature and start.startswith(format.signature[1], format.signature[0]) and b"\0" in start:
            return format.suffixes[0]
    text = start.decode(detect_encoding(start), "replace")
    rdf = next((suffix for mark, suffix in _RDF_MARKS if re.match(mark, text)), None)
    return rdf or suffix_of_objects(text) or suffix_of_arrays(text) or ".csv"


def _remove_folder(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked child shares the file.
        shutil.rmtree(folder, ignore_errors=True)


def spooled(chunks: Iterable[bytes], shown: str, name: str | None = None) -> SpooledPath:
    """Without a `name`, which would tell the format, the content does."""
    folder = Path(tempfile.mkdtemp(prefix="wardlog-stream-"))
    try:
        with (folder / ".partial").open("w+b") as file:
            file.writelines(chunks)
            file.seek(0)
            path = SpooledPath(folder, name or "stream" + _suffix(file.read(START_BYTES)))
        (folder / ".partial").rename(path)
        weakref.finalize(path, _remove_folder, folder, os.getpid())
    except BaseException as error:
        shutil.rmtree(folder, ignore_errors=True)
        if not isinstance(error, OSError):
            raise
        hint = "it is saved in the folder that TMPDIR names"
        raise data_error(
            "unreadable-file", f"cannot read {shown}: {error.strerror or error}", hint=hint
        ) from None
    path.shown, path.is_nameless = shown, name is None
    return path

"""One RDF file: its quads as pyoxigraph parses them, and the place of whatever is wrong with it."""

from __future__ import annotations

import hashlib
import io
import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

from wardlog.frontend.diagnostics import (
    DataError,
    Diagnostic,
    Source,
    Span,
    UnsupportedError,
    WardlogError,
    data_error,
    unsupported_error,
)
from wardlog.frontend.text import (
    READ_ERRORS,
    TextFile,
    binary_format,
    open_text,
    read_start,
    read_text,
    unreadable,
)

from .nesting_limits import TRIPLE_TERMS, RefusedError, shallow_json, without_deep_triple_terms
from .syntax import EXTENSIONS, declared_encoding, syntax_of

if TYPE_CHECKING:
    from pyoxigraph import Quad

_PIECE = 1 << 16


class Feed(io.RawIOBase):
    """Pieces of text as a stream of UTF-8."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = filter(None, pieces)
        self._current = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        if content := self._current.read(size):
            return content
        self._current = io.BytesIO(next(self._pieces, "").encode())
        return self._current.read(size)


def newer_feature(quad: Quad) -> str | None:
    """The name of what RDF 1.2 has in this quad, and RDF 1.1 lacks."""
    if type(quad.object).__name__ == "Triple":
        return TRIPLE_TERMS
    if getattr(quad.object, "direction", None) is not None:
        return "literals with a base direction (RDF 1.2)"
    return None


class RdfFile(TextFile):
    """With a `graph`, all its triples go into the named graph of that IRI."""

    def __init__(self, path: Path, graph: str | None = None, base: str | None = None) -> None:
        start = read_start(path)
        super().__init__(path, start, declared_encoding(start))
        self.graph, self.syntax = graph, syntax_of(path, start)
        self.base = base or Path(os.path.abspath(path)).as_uri()
        self._lines_read = 0

    @cached_property
    def blank_suffix(self) -> str:
        """Ends the label of each blank node. It keeps them apart from those of other files and of rules."""
        name = os.path.realpath(self.path)
        with suppress(ValueError):  # On another drive.
            name = os.path.relpath(name)
        return "." + hashlib.blake2s(ascii((name, self.graph)).encode(), digest_size=6).hexdigest()

    @cached_property
    def loss(self) -> str | None:
        """What the file says and its triples do not, in the words of a warning."""
        return None

    def _pieces(self, by_line: bool) -> Iterator[str]:
        self._lines_read = 0
        with open_text(self.path, self.encoding) as text:
            for piece in text if by_line else iter(partial(text.read, _PIECE), ""):
                self._lines_read += 1
                yield piece

    def _parse(self, by_line: bool = False) -> Iterator[Quad]:
        import pyoxigraph

        if self.syntax == "RDF/XML":
            from .xml import simplified_xml as guarded
        elif self.syntax == "JSON-LD":
            guarded = shallow_json
        else:
            guarded = without_deep_triple_terms
        pieces = guarded(self._pieces(by_line))
        syntax = pyoxigraph.RdfFormat.from_extension(EXTENSIONS[self.syntax])
        return pyoxigraph.parse(cast(IO[bytes], Feed(pieces)), syntax, base_iri=self.base)

    @contextmanager
    def quads(self) -> Iterator[Iterator[Quad]]:
        """A fault that turns up while they are read leaves the block as one of Wardlog's errors."""
        try:
            yield self._parse()
        except SyntaxError as error:
            raise self._syntax_error(error) from None
        except UnicodeError as error:
            self._text()
            raise DataError(unreadable(self.path, error)) from None
        except MemoryError as error:
            if "buffer maximal size" not in str(error):
                raise
            raise data_error("too-large", f"{self.path} has a term of over 16 MB") from None
        except (*READ_ERRORS, ValueError) as error:
            raise DataError(unreadable(self.path, error)) from None

    def _text(self) -> str:
        return read_text(self.path, DataError, "save the file as UTF-8", encoding=self.encoding)

    def _place(self, line: int, column: int | None = None) -> Span:
        place = self.place(max(line, 1))
        return (
            place._replace(start=min(column - 1, place.end), end=min(column, place.end)) if column else place
        )

    def _line_of_fault(self) -> int:
        """For when the parser does not say where: it gets the file again, a line at a time."""
        with suppress(SyntaxError):
            deque(self._parse(by_line=True), maxlen=0)
        return self._lines_read

    def _syntax_error(self, error: SyntaxError) -> WardlogError:
        if binary_format(self.start):
            self._text()
        if "remote context" in error.msg:
            return self._remote_context()
        place = self._place(error.lineno or self._line_of_fault(), error.offset)
        if isinstance(error, RefusedError):
            kind = UnsupportedError if error.code.startswith("unsupported") else DataError
            return kind(Diagnostic(error.code, error.msg, place))
        reason = re.sub(r"^Parser error (?:at|between) [^:]*: ", "", error.msg)[:300]
        return data_error("bad-rdf", f"this is not valid {self.syntax}: {reason}", place)

    def _remote_context(self) -> UnsupportedError:
        text = self._text()
        mention = re.search(r'"@(?:context|import)"\s*:\s*(?:\[\s*)?"', text) or re.search('"@context"', text)
        place = Span(Source(str(self.path), text), *mention.span()) if mention else self._place(1)
        message, hint = "a remote JSON-LD context is not fetched", "put the context itself into the file"
        return unsupported_error("unsupported-remote", message, place, hint)

    def refusal(self) -> WardlogError:
        """For a file that is known to use RDF 1.2."""
        try:
            feature = next(filter(None, map(newer_feature, self._parse(by_line=True))))
        except SyntaxError as error:
            return self._syntax_error(error)
        message = f"{feature} are not supported"
        return unsupported_error("unsupported-rdf", message, self._place(self._lines_read))

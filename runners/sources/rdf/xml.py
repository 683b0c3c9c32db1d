"""Rewrites XML in its simplest form for the RDF/XML parser.

That parser expands entities without a limit, and knows only part of XML. So expat reads the file, and what is
passed on has no DOCTYPE, entity, comment or CDATA section.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from xml.parsers import expat

from .nesting_limits import RefusedError

_MAX_GROWTH = 100
_FREE_CHARACTERS = 1_000_000
MAX_DEPTH = 5000


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


@lru_cache(maxsize=4096)
def _attribute(name: str, value: str) -> str:
    value = _escaped(value).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")
    return f' {name}="{value}"'


class _Rewriter:
    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._allowance = _FREE_CHARACTERS
        self._depth = 0
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        parser.NotStandaloneHandler = self._outside_declarations

    def feed(self, text: str, last: bool = False) -> str:
        self._allowance += _MAX_GROWTH * len(text)
        try:
            self._parser.Parse(text, last)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            if "amplification" in reason:
                raise self._bomb() from None
            if error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_ELEMENTS]:
                reason = "the file ends before its last closing tag"
            raise SyntaxError(reason, (None, error.lineno, error.offset + 1, None)) from None
        rewritten = "".join(self._pieces)
        self._pieces.clear()
        return rewritten

    def _refusal(self, code: str, message: str) -> RefusedError:
        return RefusedError(code, message, self._parser.CurrentLineNumber)

    def _bomb(self) -> RefusedError:
        return self._refusal("too-large", f"the entities expand to over {_MAX_GROWTH} times the file's size")

    def _put(self, piece: str) -> None:
        self._allowance -= len(piece)
        if self._allowance < 0:
            raise self._bomb()
        self._pieces.append(piece)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._refusal("too-large", f"elements nest deeper than {MAX_DEPTH}")
        self._put(f"<{name}{''.join(map(_attribute, attributes, attributes.values()))}>")

    def _end(self, name: str) -> None:
        self._depth -= 1
        self._pieces.append(f"</{name}>")

    def _text(self, text: str) -> None:
        self._put(_escaped(text))

    def _entity(self, name: str, is_parameter: bool, value: str | None, *location: str | None) -> None:
        if value is None:
            raise self._refusal("unsupported-remote", f"the external entity {name} is not fetched")

    def _outside_declarations(self) -> int:
        # With these, expat would drop an entity that it does not know from an attribute, in silence.
        raise self._refusal("unsupported-remote", "an external DTD or a parameter entity is not read")


def simplified_xml(pieces: Iterable[str]) -> Iterator[str]:
    """Raises SyntaxError."""
    rewriter = _Rewriter()
    for piece in pieces:
        yield rewriter.feed(piece)
    yield rewriter.feed("", last=True)

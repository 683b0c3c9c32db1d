"""Splits a query into the terminals of the SPARQL 1.1 grammar."""

from __future__ import annotations

import re
from typing import NamedTuple

from wardlog.frontend.diagnostics import ProgramError, Source, Span, program_error

_CODE_POINT = r"\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}"
# Names take any character past ASCII here, and are checked after: `re` is slow to compile wide ranges.
_LETTER = rf"[A-Za-z]|[^\x00-\x7f]|{_CODE_POINT}"
_NAME = rf"{_LETTER}|[0-9_-]"
_LOCAL = rf"{_NAME}|:|%[0-9A-Fa-f]{{2}}|\\[_~.!$&'()*+,;=/?#@%-]"
_TOKEN = re.compile(
    "|".join(
        f"(?P<{kind}>{pattern})"
        for kind, pattern in {
            "space": r"(?:[ \t\r\n]|#[^\r\n]*)++",
            "iri": rf'<(?:[^<>"{{}}|^`\\\x00-\x20]|{_CODE_POINT})*+>',
            "variable": rf"[?$](?:{_LETTER}|[0-9_])++",
            "blank": rf"_:(?!-)(?:{_NAME})(?:\.*+(?:{_NAME}))*+",
            "name": rf"(?:(?:{_LETTER})(?:\.*+(?:{_NAME}))*+)?:(?:(?!-)(?:{_LOCAL})(?:\.*+(?:{_LOCAL}))*+)?",
            "string": r'"""(?:"{0,2}(?:[^"\\]|\\[\s\S]))*+"""|"(?:[^"\\\r\n]|\\.)*+"|'
            r"'''(?:'{0,2}(?:[^'\\]|\\[\s\S]))*+'''|'(?:[^'\\\r\n]|\\.)*+'",
            "language": r"@[A-Za-z]+(?:-[A-Za-z0-9]+)*",
            "double": r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+",
            "decimal": r"[+-]?[0-9]*\.[0-9]+",
            "integer": r"[+-]?[0-9]+",
            "word": r"[A-Za-z][A-Za-z0-9_]*",
            "mark": r"\^\^|&&|\|\||[!<>]=|[{}()\[\].,;*/|^?+!=<>-]",
        }.items()
    )
)
_NAME_RANGES = (
    *((0xB7, 0xB7), (0xC0, 0xD6), (0xD8, 0xF6), (0xF8, 0x37D), (0x37F, 0x1FFF), (0x200C, 0x200D)),
    *((0x203F, 0x2040), (0x2070, 0x218F), (0x2C00, 0x2FEF), (0x3001, 0xD7FF), (0xF900, 0xFDCF)),
    *((0xFDF0, 0xFFFD), (0x10000, 0xEFFFF)),
)
_ESCAPE = re.compile(rf"{_CODE_POINT}|\\[\s\S]")
_IN_STRINGS = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))


class Token(NamedTuple):
    kind: str
    """For a keyword or a mark, the token itself in capitals. The word `a` keeps its case."""
    text: str
    """With its escapes undone."""
    span: Span


def syntax_error(message: str, span: Span, hint: str | None = None) -> ProgramError:
    return program_error("syntax", message, span, hint)


def tokens(source: Source) -> list[Token]:
    found, position, text = [], 0, source.text
    if half := re.search("[\ud800-\udfff]", text):
        raise syntax_error("this is half a surrogate pair, not a character", Span(source, *half.span()))
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match:
            raise _stray(Span(source, position, position + 1))
        kind, span, position = match.lastgroup or "", Span(source, *match.span()), match.end()
        if kind in ("word", "mark"):
            found.append(Token("a" if match[0] == "a" else match[0].upper(), match[0], span))
        elif kind != "space":
            if kind in ("variable", "blank", "name") and not match[0].isascii():
                _check_name(span)
            found.append(Token(kind, _unescaped(span, kind == "string"), span))
    end = len(text.rstrip())
    return [*found, Token("end", "", Span(source, end, end))]


def _stray(span: Span) -> ProgramError:
    if span.text in "\"'":
        return syntax_error("this string does not end", span, 'a string of several lines is written """so"""')
    return syntax_error(f"the character {span.text!r} cannot stand here", span)


def _check_name(span: Span) -> None:
    for position, character in enumerate(span.text, span.start):
        if not character.isascii() and not any(low <= ord(character) <= high for low, high in _NAME_RANGES):
            raise _stray(Span(span.source, position, position + 1))


def _unescaped(span: Span, is_string: bool) -> str:
    def meaning(match: re.Match[str]) -> str:
        place = Span(span.source, span.start + match.start(), span.start + match.end())
        if len(match[0]) > 2:
            code = int(match[0][2:], 16)
            if 0xD800 <= code <= 0xDFFF or code > 0x10FFFF:
                raise syntax_error(f"{match[0]} is not a character", place)
            return chr(code)
        if is_string and match[0][1] not in _IN_STRINGS:
            raise syntax_error(f"{match[0]} is not an escape", place, "a backslash is written \\\\")
        return _IN_STRINGS[match[0][1]] if is_string else match[0][1]

    return _ESCAPE.sub(meaning, span.text)

"""Nemo's REGEX, for the patterns and texts on which Rust's expressions and Python's agree."""

from __future__ import annotations

import re
from functools import lru_cache

from wardlog.frontend.diagnostics import WardlogError, unsupported_error

_ESCAPE = r"\\[dDsSwWnrt!-/:;=?@\[-`{-~]"
_MEMBER = rf"(?:{_ESCAPE}|(?!--|&&|~~|\|\|)[^\\\[\]])"
_REPEAT = r"(?:(?:[*+?]|\{[0-9]{1,3}(?:,[0-9]{0,3})?\})\??)?"
_PIECE = re.compile(rf"\((?:\?:)?|[|^$]|\\b|(?:{_ESCAPE}|\[\^?+{_MEMBER}+\]|[^\\\[({{}}*+?]){_REPEAT}")
_USES_CLASSES = re.compile(r"\\[sSwWb]|^\(\?i\)")
_PLAIN = frozenset(map(chr, (*range(9, 14), *range(32, 127))))


def _refusal(feature: str) -> WardlogError:
    return unsupported_error("unsupported-regex", f"Nemo's REGEX is not supported {feature}")


@lru_cache(maxsize=256)
def compiled(pattern: str) -> re.Pattern[str]:
    body = pattern.removeprefix("(?i)")
    pieces = _PIECE.findall(body)
    if "".join(pieces) == body:
        respelled = "".join(r"\Z" if piece == "$" else piece for piece in pieces)
        try:
            return re.compile(respelled, re.NOFLAG if body == pattern else re.IGNORECASE)
        except (re.error, RecursionError):
            pass
    raise _refusal(f"with the pattern {pattern[:60]!r}")


def matches(text: str, pattern: str) -> bool:
    regex = compiled(pattern)
    if _USES_CLASSES.search(pattern):
        for character in text + pattern:
            if character not in _PLAIN and (not character.isalpha() or character in "\u0130\u0131"):
                raise _refusal(f"with \\w, \\s, \\b or (?i) on text with U+{ord(character):04X}")
    return regex.search(text) is not None

"""Nemo's functions of strings. They take no names or numbers, keep a language, and count in graphemes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from urllib.parse import unquote

from wardlog.frontend.diagnostics import unsupported_error
from wardlog.frontend.values.functions import Undefined
from wardlog.frontend.values.keys import decode, encode, literal_key, text_key
from wardlog.frontend.values.types import Literal

from .arithmetic import integer_of

_JOINS_BY_OWN_RULES = re.compile(
    "[\u0d4e\u0e33\u0eb3\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff\uff9e\uff9f"
    "\U00011000-\U00011fff\U0001f1e6-\U0001f1ff\U0001f3fb-\U0001f3ff]"
)
_VIRAMA = 9
_CONTROLS = ("Cc", "Zl", "Zp")


def graphemes(text: str) -> list[str]:
    """A character with its accents is one. Python lacks the tables for Unicode's other ways to join."""
    if text.isascii() and "\r\n" not in text:
        return list(text)
    found: list[str] = []
    for character in text:
        category = unicodedata.category(character)
        if (
            category in ("Mc", "Cf", "Cn")
            or unicodedata.combining(character) == _VIRAMA
            or _JOINS_BY_OWN_RULES.match(character)
        ):
            message = f"Nemo's counting of graphemes is not supported in text with U+{ord(character):04X}"
            raise unsupported_error("unsupported-feature", message)
        is_accent = category in ("Mn", "Me") and found and unicodedata.category(found[-1][0]) not in _CONTROLS
        if is_accent or (character == "\n" and found[-1:] == ["\r"]):
            found[-1] += character
        else:
            found.append(character)
    return found


def string_of(key: str) -> tuple[str, str]:
    """The text, and its language if it has one."""
    value = decode(key)
    if isinstance(value, str):
        return value, ""
    if isinstance(value, Literal) and value.language:
        return value.text, value.language
    raise Undefined


def _pair(first: str, second: str) -> tuple[str, str, str]:
    (text, language), (other, other_language) = string_of(first), string_of(second)
    if other_language not in ("", language):
        raise Undefined
    return text, other, language


def of_one(operation: Callable[[str], object]) -> Callable[[str], str]:
    return lambda key: encode(operation(string_of(key)[0]))


def of_two(operation: Callable[[str, str], object]) -> Callable[[str, str], str]:
    return lambda first, second: encode(operation(*_pair(first, second)[:2]))


def in_its_language(operation: Callable[[str], str]) -> Callable[[str], str]:
    def apply(key: str) -> str:
        text, language = string_of(key)
        return literal_key(operation(text), language=language)

    return apply


def concat(*keys: str) -> str:
    texts, languages = zip(*map(string_of, keys), strict=True)
    return literal_key("".join(texts), language=languages[0] if len(set(languages)) == 1 else None)


def with_language(key: str, tag: str) -> str:
    (text, language), (wanted, other) = string_of(key), string_of(tag)
    if language or other:
        raise Undefined
    if not wanted:
        raise unsupported_error("unsupported-feature", "Nemo's STRLANG with an empty tag is not supported")
    return literal_key(text, language=wanted)


def offset_of(text: str, part: str) -> int | None:
    """In code points, where the part first stands as whole graphemes."""
    if part not in text:
        return None
    whole, wanted = graphemes(text), graphemes(part)
    starts = (i for i in range(len(whole) - len(wanted) + 1) if whole[i : i + len(wanted)] == wanted)
    return next((len("".join(whole[:start])) for start in starts), None)


def ends_with(text: str, part: str) -> bool:
    return text.endswith(part) and (not part or graphemes(text)[-len(graphemes(part)) :] == graphemes(part))


def before(first: str, second: str) -> str:
    text, part, language = _pair(first, second)
    offset = offset_of(text, part)
    return text_key("") if offset is None else literal_key(text[:offset], language=language)


def after(first: str, second: str) -> str:
    text, part, language = _pair(first, second)
    offset = offset_of(text, part)
    return text_key("") if offset is None else literal_key(text[offset + len(part) :], language=language)


def substring(key: str, start: str, length: str | None = None) -> str:
    (text, language), first = string_of(key), integer_of(start)
    end: int | None = None
    if length is not None:
        count = integer_of(length)
        if count > 0 and not 0 <= first + count < 2**63:
            raise Undefined
        # Nemo's end wraps round where it comes just before the text.
        end = 0 if count < 1 else first + count - 1 if first + count else None
    return literal_key("".join(graphemes(text)[max(first, 1) - 1 : end]), language=language)


def uri_decoded(text: str) -> str:
    try:
        return unquote(text, errors="strict")
    except UnicodeDecodeError:
        raise Undefined from None


def edit_distance(first: str, second: str) -> int:
    row = list(range(len(second) + 1))
    for number, character in enumerate(first, 1):
        above, row = row, [number]
        for column, other in enumerate(second):
            row.append(min(row[-1] + 1, above[column + 1] + 1, above[column] + (character != other)))
    return row[-1]

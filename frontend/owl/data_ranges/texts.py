"""The cells of strings, IRIs and binary data, which differ by length, by datatype and by language."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterator
from functools import cache, partial

from wardlog.frontend.owl.datatypes import holds_value
from wardlog.frontend.owl.vocabulary import key
from wardlog.frontend.values.keys import literal_key, text_key

from . import values as v
from .cells import Cell, Mentions
from .values import Value

_LAYERS = {
    key(f"xsd:{name}"): example
    for name, example in {
        "language": "a",
        "NCName": "_",
        "Name": ":",
        "NMTOKEN": "1",
        "token": "!",
        "normalizedString": " ",
        "string": "\t",
    }.items()
}
"""From the narrowest datatype of strings to the widest, each with a string that is in no narrower one."""
_MANY = 52 * 52
"""The language tags of two letters. No layer has fewer strings of any one length above 1."""
_LARGE_LAYERS = (key("xsd:NCName"), key("xsd:token"))
"""They have many strings of one character, too. Those of the others all come before U+2041."""


def _layer_of(text: str) -> str:
    return next(layer for layer in _LAYERS if holds_value(layer, v.STRING, text))


@cache
def _characters() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for character in ("\t", "\n", "\r", *map(chr, range(0x20, 0x2041))):
        found.setdefault(_layer_of(character), []).append(character)
    return found


def _lengths(mentions: Mentions) -> list[tuple[int, bool]]:
    """The least length of each interval above 0, and whether it is the last. The first is just 1."""
    starts = sorted({1, 2, *mentions.lengths, *(length + 1 for length in mentions.lengths)} - {0})
    return [(start, start == starts[-1]) for start in starts]


def _many(example: Value, is_endless: bool, listed: int) -> Iterator[Cell]:
    # Very many may be listed, but each layer has far more than that of all but the shortest lengths.
    size = _MANY * (1 if (example.length or 0) < 3 else 52) - listed
    yield Cell(example, None if is_endless else max(size, 0))


def string_cells(mentions: Mentions) -> Iterator[Cell]:
    yield from mentions.singles([text_key("")])
    listed = {value.content for value in mentions.listed_in(v.STRING)}
    for length, is_endless in _lengths(mentions):
        taken = sum(len(text) <= 2 if length <= 2 else len(text) >= length for text in listed)
        for layer, text in _LAYERS.items():
            example = Value(v.STRING, text, True, length)
            if length > 1 or layer in _LARGE_LAYERS:
                yield from _many(example, is_endless, taken)
            elif free := [character for character in _characters()[layer] if character not in listed]:
                yield Cell(example, len(free), partial(map, text_key, free))


def uri_cells(mentions: Mentions) -> Iterator[Cell]:
    yield from mentions.singles([literal_key("", v.URI[1:-1])])
    for length, is_endless in _lengths(mentions):
        yield from _many(Value(v.URI, "a", True, length), is_endless, len(mentions.listed_in(v.URI)))


def _binary_literal(family: str, octets: bytes) -> str:
    return literal_key(octets.hex().upper() if family == v.HEX else b64encode(octets).decode(), family[1:-1])


def binary_cells(mentions: Mentions, family: str) -> Iterator[Cell]:
    spell = partial(_binary_literal, family)
    yield from mentions.singles([spell(b"")])
    listed = {value.content for value in mentions.listed_in(family)}
    if free := [octet for number in range(256) if (octet := bytes([number])) not in listed]:
        yield Cell(Value(family, free[0]), len(free), partial(map, spell, free))
    for length, is_endless in _lengths(mentions)[1:]:
        yield from _many(Value(family, b"", True, length), is_endless, len(listed))


def language_tags(mentions: Mentions) -> list[str]:
    """One for each language range, and one that only `*` matches."""
    firsts = {language.split("-")[0] for language in mentions.languages}
    other = next(tag for number in range(len(firsts) + 1) if (tag := _private_tag(number)) not in firsts)
    tags = {language.replace("-*", "").replace("*", other) for language in mentions.languages}
    return sorted(tag for tag in {other, *tags} if holds_value(key("xsd:language"), v.STRING, tag))


def _private_tag(number: int) -> str:
    return "q" + "".join(chr(ord("a") + int(digit)) for digit in f"{number:02}")


def covers_languages(mentions: Mentions) -> bool:
    """Whether every tag is like one of `language_tags`. Two long ranges may be matched together, or apart."""
    long = [language.split("-")[0] for language in mentions.languages if "-" in language]
    return "*" not in long and len(set(long)) == len(long)


def tagged_cells(mentions: Mentions) -> Iterator[Cell]:
    """Each is infinite, since a tag can be made longer."""
    for tag in language_tags(mentions):
        for text in sorted({"", *mentions.matches}):
            yield Cell(Value(v.TAGGED, (text, tag), True), None)
        for length, _ in _lengths(mentions):
            yield Cell(Value(v.TAGGED, ("a", tag), True, length), None)

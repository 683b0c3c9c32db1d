"""The regular expressions of xsd:pattern, and strings that they match."""

from __future__ import annotations

import random
import re
from collections.abc import Iterator
from functools import lru_cache

from wardlog.frontend.diagnostics import WardlogError
from wardlog.frontend.sparql.evaluate.regexes import compiled
from wardlog.frontend.sparql.evaluate.terms import NoValue

_TRIES, _MAX_LENGTH, _MAX_MATCHES, _MAX_GROUPS = 24, 1000, 300, 100
_ALPHABET = [*map(chr, range(0x20, 0x7F)), *"\t\n\xe9\xc9\u03b1\u0416\u4e2d"]
_CLASS = r"\[(?:\\.|[^\\\[\]]|\[(?:\\.|[^\\\]])*\])*\]"
_TOKEN = re.compile(rf"{_CLASS}|\\[pP]\{{[^}}]*\}}|\\.|\{{[0-9]{{1,9}}(?:,[0-9]{{0,9}})?\}}|.", re.DOTALL)
_REPEATS = {"?": "{0,1}", "*": "{0,}", "+": "{1,}"}
_is_spelled_out = re.compile(r"[^.\\{}]|\\\W|\[(?!\^)(?:[ -Z^-~]|\\(?=[ -~])\W)+\]").fullmatch
"""Whether `_characters` finds all that the token matches."""


@lru_cache(maxsize=256)
def regex_of(pattern: str) -> re.Pattern[str] | None:
    """XML Schema's expressions are XPath's without anchors, back-references and special groups."""
    pieces, depth = re.findall(r"(?s)\\.|\(\?|.", pattern), 0
    for place, piece in enumerate(pieces):
        depth += (piece == "[") - (piece == "]")
        if not depth and re.fullmatch(r"\\[0-9bB]|\(\?", piece):
            return None
        if not depth and piece in "^$":
            pieces[place] = "\\" + piece
    try:
        return compiled("".join(pieces), "")
    except (NoValue, WardlogError):
        return None


class _TooMany(Exception):
    pass


@lru_cache(maxsize=256)
def all_matches(pattern: str) -> frozenset[str] | None:
    """None unless they are few, and the pattern spells out their characters."""
    if not regex_of(pattern) or pattern.count("(") > _MAX_GROUPS:
        return None
    try:
        return frozenset(_all_of_branches(_TOKEN.findall(pattern)[::-1]))
    except _TooMany:
        return None


def _all_of_branches(tokens: list[str]) -> set[str]:
    """Takes tokens off the stack, up to the end of the group."""
    branches: list[list[set[str]]] = [[]]
    while tokens and (token := tokens.pop()) != ")":
        pieces = branches[-1]
        if token == "|":
            branches.append([])
        elif token == "(":
            pieces.append(_all_of_branches(tokens))
        elif pieces and (repeat := _repeat(token)):
            least, most = repeat
            # In XPath, a second quantifier makes the first one lazy. XML Schema does not allow it.
            if most is None or most > _MAX_MATCHES or (tokens and _repeat(tokens[-1])):
                raise _TooMany
            pieces[-1] = _joined([pieces[-1]] * least + [pieces[-1] | {""}] * (most - least))
        elif _is_spelled_out(token):
            pieces.append(set(_characters(token)))
        else:
            raise _TooMany
    return _joined([{text for pieces in branches for text in _joined(pieces)}])


def _joined(pieces: list[set[str]]) -> set[str]:
    texts = {""}
    for piece in pieces:
        texts = {start + end for start in texts for end in piece}
        if len(texts) > _MAX_MATCHES or max(map(len, texts)) > _MAX_LENGTH:
            raise _TooMany
    return texts


def _repeat(token: str) -> tuple[int, int | None] | None:
    if not (match := re.fullmatch(r"\{([0-9]+)(,?)([0-9]*)\}", _REPEATS.get(token, token))):
        return None
    return int(match[1]), int(match[3] or match[1]) if match[3] or not match[2] else None


def witnesses(pattern: str) -> Iterator[str]:
    """Strings that it is likely to match. Whoever uses one tests it."""
    chance = random.Random(pattern)
    if regex_of(pattern) and pattern.count("(") <= _MAX_GROUPS:
        for attempt in range(_TRIES):
            yield _one_of_branches(_TOKEN.findall(pattern)[::-1], chance, 1 + attempt // 2)


def _one_of_branches(tokens: list[str], chance: random.Random, spread: int) -> str:
    """Takes tokens off the stack, up to the end of the group."""
    branches: list[list[str]] = [[]]
    while tokens and (token := tokens.pop()) != ")":
        pieces = branches[-1]
        if token == "|":
            branches.append([])
        elif token == "(":
            pieces.append(_one_of_branches(tokens, chance, spread))
        elif pieces and (repeat := _repeat(token)):
            least, most = repeat
            times = chance.randint(least, least + spread if most is None else min(most, least + spread))
            pieces[-1] = (pieces[-1] * min(times, _MAX_LENGTH))[:_MAX_LENGTH]
        else:
            pieces.append(chance.choice(_characters(token)))
    return "".join(chance.choice(branches))


@lru_cache(maxsize=256)
def _characters(token: str) -> list[str]:
    regex = regex_of(token)
    return [text for text in dict.fromkeys([*_ALPHABET, *token]) if regex and regex.fullmatch(text)] or [""]

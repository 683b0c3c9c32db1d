"""Strings that a pattern is likely to match. Whoever uses one tests it."""

from __future__ import annotations

import random
import re
from collections.abc import Iterator
from functools import lru_cache

from .facets import regex_of

_TRIES, _MAX_LENGTH = 24, 1000
_ALPHABET = [*map(chr, range(0x20, 0x7F)), *"\t\n\xe9\xc9\u03b1\u0416\u4e2d"]
_CLASS = r"\[(?:\\.|[^\\\[\]]|\[(?:\\.|[^\\\]])*\])*\]"
_TOKEN = re.compile(rf"{_CLASS}|\\[pP]\{{[^}}]*\}}|\\.|\{{[0-9]{{1,9}}(?:,[0-9]{{0,9}})?\}}|.", re.DOTALL)
_REPEATS = {"?": "{0,1}", "*": "{0,}", "+": "{1,}"}


def witnesses(pattern: str) -> Iterator[str]:
    chance = random.Random(pattern)
    if regex_of(pattern) and pattern.count("(") < 100:
        for attempt in range(_TRIES):
            yield _one_of_branches(_TOKEN.findall(pattern)[::-1], chance, 1 + attempt // 2)


def _one_of_branches(tokens: list[str], chance: random.Random, spread: int) -> str:
    """Takes tokens off the stack, up to the end of the group."""
    branches: list[list[str]] = [[]]
    while tokens and (token := tokens.pop()) != ")":
        pieces, repeat = branches[-1], _REPEATS.get(token, token)
        if token == "|":
            branches.append([])
        elif token == "(":
            pieces.append(_one_of_branches(tokens, chance, spread))
        elif pieces and repeat[0] == "{" and repeat[-1] == "}":
            least, comma, most = repeat[1:-1].partition(",")
            times = int(least) + (chance.randint(0, spread) if comma else 0)
            pieces[-1] = (pieces[-1] * min(times, int(most or times), _MAX_LENGTH))[:_MAX_LENGTH]
        else:
            pieces.append(chance.choice(_characters(token)))
    return "".join(chance.choice(branches))


@lru_cache(maxsize=256)
def _characters(token: str) -> list[str]:
    regex = regex_of(token)
    return [text for text in dict.fromkeys([*_ALPHABET, *token]) if regex and regex.fullmatch(text)] or [""]

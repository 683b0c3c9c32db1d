"""Reads a run of plain facts with one regular expression, ten times as fast as the grammar does.

A plain fact is a name applied to single tokens. Whatever is not plain is left to the grammar.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from wardlog.frontend.diagnostics import Source, Span

STRING = r'"[^"\\\n]*+"'
NUMBER = r"-?[0-9]++(?:\.[0-9]++)?"
IRI = r'<[^\x00-\x20<>"{}|^`\\]*+>'
PREFIXED = r"[a-zA-Z]\w*+:\w++"
OWN_KEY = r'(?!(?:not|in)\b)[a-z]\w*+|0|[1-9][0-9]*+|"[A-Za-z][^"%,\\\x00-\x1f\x7f]*+"'
"""For a language in which a word is text."""

_LONGEST_RUN = 500
"""The place of a bad value is searched for from the start of its run."""
_VALUES = re.compile(rf"{STRING}|{IRI}|[^\s,]+").findall
_span = partial(tuple.__new__, Span)  # Span() runs Python code, which shows on a million facts.


class PlainFacts(NamedTuple):
    name: str
    """As it is written."""
    rows: list[tuple[str, ...]]
    spans: list[Span]


def fact_pattern(name: str, value: str, own_key: str = "(?!)") -> str:
    """Takes patterns without groups. A value that matches `own_key` is its key, once its quotes are gone."""
    own_keys = rf"(?:{own_key})(?:, ?(?:{own_key}))*+"
    values = rf"(?:{value})(?:\s*+,\s*+(?:{value}))*"
    return rf"(?:\s++|%.*+)*+({name})\((?:({own_keys})|\s*+({values})\s*+)\)\s*+\.(?![0-9])"


def read_plain_facts(
    pattern: re.Pattern[str], source: Source, start: int, key_of: Callable[[str], str]
) -> tuple[list[PlainFacts], int]:
    """A run of facts from `start` on, by name and arity, and where the last ends."""
    found: dict[tuple[str, int], PlainFacts] = {}
    text, key_of = source.text, cache(key_of)
    for _ in range(_LONGEST_RUN):
        if not (match := pattern.match(text, start)):
            break
        name, own_keys, values = match.groups()
        if own_keys:
            row = tuple(own_keys.replace(", ", ",").replace('"', "").split(","))
        else:
            row = tuple(map(key_of, _VALUES(values)))
        start = match.end()
        if (facts := found.get((name, len(row)))) is None:
            facts = found[name, len(row)] = PlainFacts(name, [], [])
        facts.rows.append(row)
        facts.spans.append(_span((source, match.start(1), start)))
    return list(found.values()), start

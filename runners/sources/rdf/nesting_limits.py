"""Stops nesting that the RDF parser would pay for with all the memory there is, or with a crash."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

MAX_JSON_DEPTH = 200
TRIPLE_TERMS = "triple terms, reifiers and annotations (RDF 1.2, RDF-star)"

_DEEP_TERMS = 100
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}


class RefusedError(SyntaxError):
    """What may be valid, but is not read."""

    def __init__(self, code: str, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.code, self.lineno = code, line


def shallow_json(pieces: Iterable[str]) -> Iterator[str]:
    depth, in_string, half_escape = 0, False, ""
    for piece in pieces:
        text = (half_escape + piece).replace("\\\\", "").replace('\\"', "")
        half_escape = "\\" if text.endswith("\\") else ""
        parts = text.split('"')
        brackets = re.findall(r"[][{}]", "".join(parts[in_string::2]))
        depths = list(accumulate(map(_STEPS.__getitem__, brackets), initial=depth))
        if max(depths) > MAX_JSON_DEPTH:
            raise RefusedError("too-large", f"objects and arrays nest deeper than {MAX_JSON_DEPTH}")
        depth, in_string = depths[-1], in_string ^ (len(parts) % 2 == 0)
        yield piece


def without_deep_triple_terms(pieces: Iterable[str]) -> Iterator[str]:
    """Shallow ones are refused once they are parsed, which tells them from text that looks like one."""
    unclosed = 0
    for piece in pieces:
        if unclosed or "<<(" in piece:
            for number, stretch in enumerate(re.split("""[)"']""", piece)):
                unclosed = stretch.count("<<(") + (0 if number else unclosed)
                if unclosed > _DEEP_TERMS:
                    raise RefusedError("unsupported-rdf", f"{TRIPLE_TERMS} are not supported")
        yield piece

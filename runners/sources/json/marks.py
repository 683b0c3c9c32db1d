"""Tells JSON from delimited text by its start."""

from __future__ import annotations

import json
import re


def _first_array(text: str) -> tuple[list[object], str] | None:
    """The array that the text starts with, and what follows it."""
    text = text.lstrip()
    if not text.startswith("["):
        return None
    try:
        array, end = json.JSONDecoder(parse_int=str).raw_decode(text)
    except (ValueError, RecursionError):
        return None
    return array, text[end:]


def suffix_of_objects(start: str) -> str | None:
    if re.match(r'\s*\[\s*(?:\{\s*["}]|\]\s*$)', start):
        return ".json"
    return ".jsonl" if re.match(r'\s*\{\s*"(?:[^"\\\n]|\\.)*"\s*:', start) else None


def suffix_of_arrays(start: str) -> str | None:
    """A bracket is not enough: `[1],a` and `[draft] a,b` are CSV."""
    if first := _first_array(start):
        array, rest = first
        if not rest.strip():
            return ".json" if all(isinstance(row, list) for row in array) else ".jsonl"
        return ".jsonl" if re.match(r"[ \t]*[\r\n][\s\ufeff]*[\[{]", rest) else None
    # An array of rows may go on beyond the start.
    start = start.lstrip()
    row = _first_array(start[1:]) if start.startswith("[") else None
    return ".json" if row and re.match(r"\s*,\s*\[", row[1]) else None

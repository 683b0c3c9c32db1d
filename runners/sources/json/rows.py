"""Splits JSON text into rows, each with its line.

An object is a tuple of pairs, which keeps repeated keys in sight. A number is the bytes that spell it, so none is
rounded.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from wardlog.frontend.diagnostics import DataError, Span, data_error

_decode = json.JSONDecoder(object_pairs_hook=tuple, parse_float=str.encode, parse_int=str.encode).raw_decode
# Files that were joined have a byte-order mark between their rows.
_gap: Callable[[str, int], Any] = re.compile(r"[ \t\n\ufeff]*").match
_separator = re.compile(r"[ \t\n]*([,\]])[ \t\n]*").match

TABLE_HINT = 'a table is an array of objects, [{"a": 1}, {"a": 2}], or has one object on each line'


class JsonText:
    """`text` has its lines ending in \\n."""

    def __init__(self, name: str, text: str, skip: int) -> None:
        self._name, self._text = name, text
        above = re.match(rf"(?:.*(?:\n|\Z)){{0,{min(skip, len(text))}}}", text)
        self._start: int = _gap(text, above.end() if above else 0).end()

    def starts_with(self, bracket: str) -> bool:
        return self._text.startswith(bracket, self._start)

    def _error(self, reason: str, position: int, hint: str | None = None) -> DataError:
        text = self._text
        position = min(position, len(text.rstrip()))
        start, end = text.rfind("\n", 0, position) + 1, text.find("\n", position)
        line = Span.of_line(
            self._name, text.count("\n", 0, start) + 1, text[start : end if end >= 0 else None]
        )
        place = line._replace(start=position - start, end=position - start + 1)
        return data_error("bad-json", f"this is not valid JSON: {reason}", place, hint)

    def _value(self, position: int, is_line: bool) -> tuple[Any, int]:
        try:
            return _decode(self._text, position)
        except json.JSONDecodeError as error:
            reason, fault = error.msg.removesuffix(" at").removesuffix(" starting").lower(), error.pos
        except RecursionError:
            reason, fault = "it is nested too deeply", position
        end = self._text.find("\n", position)
        if is_line and position + 2 < end < fault:  # The line is cut short, so the next one is not to blame.
            fault = end
        hint = None
        if fault == position == self._start:
            hint = f"{TABLE_HINT}; skip=N passes over lines above it"
        raise self._error(reason, fault, hint)

    def sequence(self) -> Iterator[tuple[int, Any]]:
        """The values that follow each other, as in JSON Lines."""
        text, position, counted, line = self._text, self._start, 0, 1
        while position < len(text):
            line += text.count("\n", counted, position)
            value, end = self._value(position, True)
            yield line, value
            counted, position = position, _gap(text, end).end()

    def elements(self) -> Iterator[tuple[int, Any]]:
        """Those of the array that the text is."""
        text, counted, line = self._text, 0, 1
        position = _gap(text, self._start + 1).end()
        is_closed = text.startswith("]", position)
        position += is_closed
        while not is_closed:
            line += text.count("\n", counted, position)
            value, end = self._value(position, False)
            yield line, value
            if not (separator := _separator(text, end)):
                raise self._error("expecting ',' or ']'", _gap(text, end).end())
            counted, position, is_closed = position, separator.end(), separator[1] == "]"
        if (position := _gap(text, position).end()) < len(text):
            hint = "a file with an array on each line must be named .jsonl"
            raise self._error("more follows the array", position, hint)

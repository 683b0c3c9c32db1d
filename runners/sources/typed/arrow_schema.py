"""What Arrow and pandas note in a Parquet footer about types that Parquet lacks. It needs neither library."""

from __future__ import annotations

import json
import struct
from base64 import b64decode
from typing import NamedTuple

ARROW_KEY, PANDAS_KEY = "ARROW:schema", "pandas"
EXTENSION_KEY = b"ARROW:extension:name"
DURATION = "duration"

# The slots and the tag are those of Arrow's Message.fbs and Schema.fbs.
_MESSAGE_HEADER, _SCHEMA_FIELDS = 2, 1
_FIELD_NAME, _FIELD_TYPE_TAG, _FIELD_METADATA = 0, 2, 6
_PAIR_KEY, _PAIR_VALUE = 0, 1
_DURATION_TAG = 18


class _FlatTable(NamedTuple):
    """A table in the FlatBuffers format."""

    content: bytes
    start: int

    def _number(self, form: str, place: int) -> int:
        return int(struct.unpack_from(form, self.content, place)[0])

    def _place(self, slot: int) -> int:
        """0 if the slot is empty."""
        slots = self.start - self._number("<i", self.start)
        entry = 4 + 2 * slot
        offset = self._number("<H", slots + entry) if entry < self._number("<H", slots) else 0
        return offset and self.start + offset

    def _target(self, place: int) -> int:
        return place + self._number("<I", place)

    def table_at(self, place: int) -> _FlatTable:
        return _FlatTable(self.content, self._target(place))

    def table(self, slot: int) -> _FlatTable:
        return self.table_at(self._place(slot))

    def byte(self, slot: int) -> int:
        return self.content[place] if (place := self._place(slot)) else 0

    def _vector(self, slot: int) -> tuple[int, int]:
        if not (place := self._place(slot)):
            return 0, 0
        return self._target(place) + 4, self._number("<I", self._target(place))

    def text(self, slot: int) -> bytes:
        start, length = self._vector(slot)
        return self.content[start : start + length]

    def tables(self, slot: int) -> list[_FlatTable]:
        start, length = self._vector(slot)
        return [self.table_at(start + 4 * index) for index in range(length)]


def _arrow_types(note: bytes) -> dict[str, str]:
    # The message follows its length, before which all but the oldest writers put a marker.
    message = b64decode(note).removeprefix(b"\xff\xff\xff\xff")[4:]
    types = {}
    for field in _FlatTable(message, 0).table_at(0).table(_MESSAGE_HEADER).tables(_SCHEMA_FIELDS):
        name = field.text(_FIELD_NAME).decode()
        if field.byte(_FIELD_TYPE_TAG) == _DURATION_TAG:
            types[name] = DURATION
        for pair in field.tables(_FIELD_METADATA):
            if pair.text(_PAIR_KEY) == EXTENSION_KEY:
                types[name] = pair.text(_PAIR_VALUE).decode()
    return types


def _pandas_types(note: bytes) -> dict[str, str]:
    return {
        str(column.get("field_name", column.get("name"))): str(column["numpy_type"])
        for column in json.loads(note)["columns"]
        if str(column.get("numpy_type")).startswith(("period", "timedelta"))
    }


def noted_types(notes: dict[str, bytes]) -> dict[str, str]:
    """By name, the columns that are stored as another type than their own. Raises ValueError."""
    try:
        # Arrow hands on the note of pandas even after a column has been cast, so its own comes first.
        if ARROW_KEY in notes:
            return _arrow_types(notes[ARROW_KEY])
        return _pandas_types(notes[PANDAS_KEY]) if PANDAS_KEY in notes else {}
    except (ValueError, struct.error, LookupError, TypeError, AttributeError):
        raise ValueError("the note on its column types is damaged") from None

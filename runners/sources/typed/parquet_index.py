"""The index of the pandas frame that a Parquet file was saved from, as pandas notes it in the footer."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias


class Level(NamedTuple):
    name: str | None
    stored: str | range
    """The name of its column in the file. A RangeIndex has none."""


Place: TypeAlias = int | range | None
"""The position of a column in a file, or the numbers that it counts through. None if only folders give it."""


def index_levels(note: bytes | None) -> tuple[Level, ...]:
    try:
        return tuple(_levels(json.loads(note))) if note else ()
    except (ValueError, LookupError, TypeError, AttributeError):
        return ()  # pandas could not restore the index either.


def _levels(note: Any) -> Iterator[Level]:
    names = {column.get("field_name", column["name"]): column["name"] for column in note["columns"]}
    for level in note["index_columns"]:
        if isinstance(level, str):
            name = names.get(level)
            is_unnamed = name is None or str(name).startswith("__index_level_")
            yield Level(None if is_unnamed else str(name), level)
        elif level["name"] is not None:
            yield Level(str(level["name"]), range(level["start"], level["stop"], level["step"]))


def frame_columns(
    stored: Sequence[str], levels: Sequence[Level], partitions: Collection[str]
) -> list[tuple[str, Place]]:
    """As the frame itself gives them: the levels with a name come first, and the others are left out."""
    columns: list[tuple[str, Place]] = []
    for name, column in levels:
        if name is None:
            continue
        if isinstance(column, range):
            columns.append((name, column))
        elif column in stored:
            columns.append((name, stored.index(column)))
        elif column in partitions:
            columns.append((column, None))
    in_index = {level.stored for level in levels}
    return columns + [(name, place) for place, name in enumerate(stored) if name not in in_index]

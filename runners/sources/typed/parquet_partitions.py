"""The columns that folders such as `year=2024` give to the Parquet files in them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

_ABSENT = "__HIVE_DEFAULT_PARTITION__"
_is_date = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}").fullmatch


class Partition(NamedTuple):
    name: str
    sql_type: str
    values: dict[Path, str | None]
    """For each file."""


def partitions(folder: Path, parts: Sequence[Path]) -> list[Partition]:
    """From the outermost inwards. Only the folders below `folder` count. Raises ValueError."""
    columns: dict[str, dict[Path, str]] = {}
    for part in parts:
        for inner in part.relative_to(folder).parts[:-1]:
            name, _, value = inner.partition("=")
            if name and name != inner:
                values = columns.setdefault(unquote(name, errors="strict"), {})
                if part in values:
                    raise ValueError(f"{part} is in two folders for {name}")
                values[part] = unquote(value, errors="strict")
    for name, values in columns.items():
        if outside := next((part for part in parts if part not in values), None):
            raise ValueError(f"{outside} is in no folder {name}=..., as other parts are")
    return [_typed(name, values) for name, values in columns.items()]


def _is_integer(value: str) -> bool:
    return bool(re.fullmatch("0|-?[1-9][0-9]{0,18}", value)) and -(2**63) <= int(value) < 2**63


def _typed(name: str, values: dict[Path, str]) -> Partition:
    # Some writers spell a missing value NULL. Among other words it is a word.
    present = {value for value in values.values() if value not in (_ABSENT, "NULL")}
    for sql_type, fits in (("BIGINT", _is_integer), ("VARCHAR", _is_date)):
        if present and all(map(fits, present)):
            cells = {part: value if value in present else None for part, value in values.items()}
            return Partition(name, sql_type, cells)
    return Partition(name, "VARCHAR", {part: None if v == _ABSENT else v for part, v in values.items()})

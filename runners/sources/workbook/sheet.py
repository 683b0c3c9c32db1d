"""What a sheet holds. Rows and columns count from 0."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

Position: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Fault:
    """Stands in a cell that has no value."""

    shown: str
    reason: str
    hint: str


UNSAVED = Fault(
    "=...",
    "this formula has no saved value",
    "open the workbook in a spreadsheet program, recalculate it and save it",
)
TOO_EARLY = Fault(
    "####", "this date is before the workbook's first day, or the time is negative", "write it as text"
)
DURATION = Fault("[h]:mm", "a duration is not supported", "format it as a number or as a time of day")


def error_value(shown: str) -> Fault:
    return Fault(shown, f"it holds the error {shown}", 'correct it, or make it empty with IFERROR(..., "")')


class Merge(NamedTuple):
    first: Position
    last: Position


@dataclass
class Details:
    """What calamine leaves out. It gives the empty text for an error, and knows the merges of only some formats."""

    faults: dict[Position, Fault] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    numbers: dict[Position, float] = field(default_factory=dict)
    """Those that it takes for dates, because of a unit in their format."""


class Sheet(NamedTuple):
    rows: dict[int, list[object]]
    """Those with a cell, in order and all of one length, from column A."""
    merges: list[Merge]


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def cell_name(row: int, column: int) -> str:
    return f"{column_name(column)}{row + 1}"


def position_of(name: str) -> Position:
    """Raises ValueError."""
    if not (match := re.fullmatch("([A-Z]+)([0-9]+)", name.upper())):
        raise ValueError(f"{name} is not the name of a cell")
    column = 0
    for letter in match[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1

"""How a row becomes a line of text."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from wardlog.frontend.values.keys import UNBOUND_KEY


class Order(Enum):
    PRINTED = auto()
    """Numbers by size, then text by code point, then other values."""
    BY_KEY = auto()
    AS_GIVEN = auto()


class LineFormat(NamedTuple):
    """A line is its cells between `start` and `end`, parted by `separator`."""

    cell: Callable[[str], str]
    """From a key to its text."""
    separator: str
    head: str = ""
    start: str = ""
    end: str = ""
    """Before the line break."""
    tail: str = ""
    around: Sequence[tuple[str, str]] = ()
    """For each column, the text before and after its cell. With this, an unbound variable leaves no empty cell."""
    drop_last: int = 0
    """How many bytes the last line goes without."""
    is_rdf: bool = False
    """Whether `cell` spells RDF terms, in which more characters need care."""
    absent: Collection[str] = (UNBOUND_KEY,)
    """The keys that leave their cell empty."""
    if_blank: str = ""
    """Stands for a line whose cells are all empty, which readers would pass over."""

    def text(self, place: int, key: str) -> str:
        before, after = self.around[place] if self.around else ("", "")
        return "" if key in self.absent else before + self.cell(key) + after

    def joined(self, cells: Sequence[str]) -> str:
        if not any(cells) and self.if_blank:
            return self.if_blank + "\n"
        return f"{self.start}{self.separator.join(filter(None, cells) if self.around else cells)}{self.end}\n"

    def line(self, row: Sequence[str]) -> str:
        return self.joined([self.text(place, key) for place, key in enumerate(row)])

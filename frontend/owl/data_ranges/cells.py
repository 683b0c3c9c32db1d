"""Cells: sets of values that no datatype, bound, length or listed value of some ranges tells apart."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wardlog.frontend.owl import datatypes
from wardlog.frontend.owl.forms import Expression, form
from wardlog.frontend.owl.vocabulary import is_literal
from wardlog.frontend.values.keys import literal_key, text_key

from . import facets
from .patterns import all_matches
from .values import STRING, URI, Value, value_of_literal


class Cell(NamedTuple):
    """It leaves out the listed values."""

    example: Value
    size: int | None
    """It has at least so many values. None stands for infinitely many."""
    literals: Callable[[], Iterable[str]] | None = None
    """Spells each of its values once. A cell that may be small has this."""


def single(literal: str) -> Cell:
    return Cell(value_of_literal(literal), 1, lambda: [literal])


@dataclass
class Mentions:
    """What some ranges are made of."""

    datatypes: set[str] = field(default_factory=set)
    listed: dict[Value, str] = field(default_factory=dict)
    """Each with a literal that spells it."""
    bounds: set[Value] = field(default_factory=set)
    lengths: set[int] = field(default_factory=set)
    patterns: set[str] = field(default_factory=set)
    matches: set[str] = field(default_factory=set)
    """Those of the patterns that have few. Each is listed too, as a string and as an IRI."""
    languages: set[str] = field(default_factory=set)

    def add(self, data_range: Expression) -> None:
        if isinstance(data_range, str):
            self.datatypes.add(data_range)
        elif data_range.kind == "OneOf":
            for literal in filter(is_literal, data_range.parts):
                self.listed.setdefault(value_of_literal(literal), literal)
        elif data_range.kind == "Facet":
            self._add_facet(data_range.parts[0], value_of_literal(data_range.parts[1]))
        elif data_range.kind in ("IntersectionOf", "UnionOf", "DatatypeRestriction", "DataComplementOf"):
            for part in data_range.parts:
                self.add(part)

    def _add_facet(self, facet: str, limit: Value) -> None:
        if facet in facets.BOUNDS:
            self.bounds.add(limit)
        elif facet in facets.LENGTHS and (length := facets.as_length(limit)) is not None:
            self.lengths.add(length)
        elif facet == facets.PATTERN and limit.family == STRING:
            self.patterns.add(limit.content)
            for text in sorted(all_matches(limit.content) or ()):
                self.matches.add(text)
                self.add(form("OneOf", text_key(text), literal_key(text, URI[1:-1])))
        elif facet == facets.LANGUAGE_RANGE and limit.family == STRING:
            self.languages.add(limit.content.lower())

    @property
    def unknown_datatypes(self) -> list[str]:
        return sorted(name for name in self.datatypes if not datatypes.is_datatype(name))

    def listed_in(self, family: str) -> list[Value]:
        return [value for value in self.listed if value.family == family]

    def landmarks(self, family: str) -> list[Value]:
        return [value for value in (*self.listed, *self.bounds) if value.family == family]

    def singles(self, literals: Iterable[str]) -> Iterator[Cell]:
        """A cell for each that is not listed."""
        return (cell for cell in map(single, literals) if cell.example not in self.listed)

"""Divides all data values by the ranges that hold them.

Each family of values is cut into cells, one example of each cell is tested, and cells that fare alike are joined.
A cell that the test leaves open is left out. If a pattern is why, some of its strings are tried one by one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from wardlog.frontend.owl.datatypes import exact_value
from wardlog.frontend.owl.forms import Expression
from wardlog.frontend.owl.vocabulary import keys
from wardlog.frontend.values.keys import literal_key, text_key

from . import ordered, texts
from . import values as v
from .cells import Cell, Mentions, single
from .membership import range_test
from .patterns import witnesses
from .values import Value

MAX_LISTED = 300
_ENDLESS = sorted(keys("xsd", "time gYear gYearMonth") | keys("rdf", "XMLLiteral HTML"))
_RECURRING = sorted(keys("xsd", "gMonth gMonthDay gDay"))
_MONTHS_IN_ZONES = 12 * 1440
"""None of the recurring dates has fewer values."""


class Region(NamedTuple):
    inside: frozenset[int]
    """The places of the ranges that hold its values. The others hold none of them."""
    size: int | None
    """It has at least so many values. None stands for infinitely many."""
    values: tuple[str, ...]
    """A literal for each of its values, or none if there are more than MAX_LISTED."""


class Regions(NamedTuple):
    regions: list[Region]
    """No value is in two."""
    is_exhaustive: bool
    """Whether every data value is proved to be in one."""


def regions(ranges: Sequence[Expression]) -> Regions:
    """An unknown datatype is taken for one more infinite family. That is one reading, so it is not exhaustive."""
    mentions = Mentions()
    for data_range in ranges:
        mentions.add(data_range)
    tests = [range_test(data_range, True) for data_range in ranges]

    def inside(value: Value) -> frozenset[int] | None:
        verdicts = [test(value) for test in tests]
        return None if None in verdicts else frozenset(place for place, holds in enumerate(verdicts) if holds)

    groups: dict[frozenset[int] | None, list[Cell]] = {}
    for cell in _cells(mentions):
        groups.setdefault(inside(cell.example) if cell.size != 0 else None, []).append(cell)
    is_exhaustive = None not in groups and _is_understood(mentions)
    if None in groups:
        for cell in mentions.singles(_trial_literals(mentions)):
            any_like_it = cell.example._replace(is_anonymous=True, length=len(cell.example.text))
            if inside(any_like_it) is None:
                groups.setdefault(inside(cell.example), []).append(cell)
    return Regions(
        [_joined(held, cells) for held, cells in groups.items() if held is not None], is_exhaustive
    )


def _is_understood(mentions: Mentions) -> bool:
    has_known_values = all(
        value.has_known_family and exact_value(literal) for value, literal in mentions.listed.items()
    )
    return has_known_values and not mentions.unknown_datatypes and texts.covers_languages(mentions)


def _cells(mentions: Mentions) -> Iterator[Cell]:
    yield from _listed_cells(mentions)
    yield from mentions.singles(literal_key(text, v.BOOLEAN[1:-1]) for text in ("false", "true"))
    yield from ordered.real_cells(mentions)
    yield from chain(ordered.float_cells(mentions, v.FLOAT), ordered.float_cells(mentions, v.DOUBLE))
    yield from chain(ordered.date_time_cells(mentions), ordered.date_cells(mentions))
    yield from chain(texts.string_cells(mentions), texts.tagged_cells(mentions), texts.uri_cells(mentions))
    yield from chain(texts.binary_cells(mentions, v.HEX), texts.binary_cells(mentions, v.BASE64))
    for family in (v.OTHER, *_ENDLESS, *map(v.unknown_family, mentions.unknown_datatypes)):
        yield Cell(Value(family, "", True), None)
    for family in _RECURRING:
        yield Cell(Value(family, "", True), max(0, _MONTHS_IN_ZONES - len(mentions.listed_in(family))))
    yield from (Cell(Value(v.DURATION, text, True), None) for text in ("P1D", "P1M", "P1M1D"))
    yield from mentions.singles([literal_key("PT0S", v.DURATION[1:-1])])


def _listed_cells(mentions: Mentions) -> Iterator[Cell]:
    """Where two spellings may be one value, only the first of the family is sure to be a value of its own."""
    spelled: set[str] = set()
    for value, literal in mentions.listed.items():
        if value.family != v.ILL_TYPED and value.family not in spelled:
            yield single(literal)
            if value.has_known_family and not exact_value(literal):
                spelled.add(value.family)


def _trial_literals(mentions: Mentions) -> Iterator[str]:
    lengths = {length + step for length in (2, *mentions.lengths) for step in (-1, 0, 1) if length < 1000}
    plain = [
        start.ljust(length, rest) for length in sorted(lengths) for start in "aZ_:1! \t" for rest in "a0"
    ]
    for text in dict.fromkeys(chain(*map(witnesses, sorted(mentions.patterns)), plain)):
        if text and text not in mentions.matches:
            yield from (text_key(text), literal_key(text, v.URI[1:-1]))
            yield from (literal_key(text, language=tag) for tag in texts.language_tags(mentions))


def _joined(inside: frozenset[int], cells: list[Cell]) -> Region:
    sizes = [cell.size for cell in cells if cell.size is not None]
    if len(sizes) < len(cells):
        return Region(inside, None, ())
    spellers = [cell.literals for cell in cells if cell.literals]
    if len(spellers) < len(cells) or sum(sizes) > MAX_LISTED:
        return Region(inside, sum(sizes), ())
    literals = tuple(islice(chain.from_iterable(spell() for spell in spellers), MAX_LISTED + 1))
    return Region(inside, len(literals), literals if len(literals) <= MAX_LISTED else ())

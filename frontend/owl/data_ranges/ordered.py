"""The cells of numbers and times: the points that some range mentions, and the intervals between them."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import TypeAlias

from wardlog.frontend.owl.datatypes import is_decimal
from wardlog.frontend.owl.vocabulary import key
from wardlog.frontend.sparql.evaluate.terms import number
from wardlog.frontend.values import numbers
from wardlog.frontend.values.dates import date_text
from wardlog.frontend.values.keys import exact_key, literal_key

from . import values as v
from .cells import Cell, Mentions
from .values import Value

_Interval: TypeAlias = tuple[Fraction, Fraction, bool]
"""Its open ends, and whether it goes on for ever beyond one of them."""

_DAY = 86_400
_ZONES = range(-v.WIDEST_ZONE // 60, v.WIDEST_ZONE // 60 + 1)
_LAYOUTS = {v.FLOAT: ("<f", "<I", 31), v.DOUBLE: ("<d", "<Q", 63)}


def _intervals(points: Iterable[Fraction], margin: int) -> list[_Interval]:
    ends = sorted(points)
    inner = [(low, high, False) for low, high in pairwise(ends)]
    return [(ends[0] - margin, ends[0], True), *inner, (ends[-1], ends[-1] + margin, True)]


def _multiples(low: Fraction, high: Fraction, step: int) -> range:
    return range((low // step + 1) * step, math.ceil(high / step) * step, step)


def _size(items: range) -> int:
    """`len` fails beyond a machine word."""
    return max(0, (items.stop - items.start) // items.step)


def _real_literal(value: Fraction | int) -> str:
    if is_decimal(value := Fraction(value)):
        return exact_key(numbers.normalised(value))
    return literal_key(str(value), key("owl:rational")[1:-1])


def real_cells(mentions: Mentions) -> Iterator[Cell]:
    limits = [
        end
        for name, ends in numbers.INTEGER_RANGES.items()
        if f"<{name}>" in mentions.datatypes
        for end in ends
    ]
    points = {Fraction(0), *(Fraction(end) for end in limits if math.isfinite(end))}
    points.update(value.content for value in mentions.landmarks(v.REAL))
    yield from mentions.singles(map(_real_literal, sorted(points)))
    for low, high, is_endless in _intervals(points, 2):
        if integers := _multiples(low, high, 1):
            example = Value(v.REAL, Fraction(integers[0]), True)
            spelled = partial(map, _real_literal, integers)
            yield Cell(example, None) if is_endless else Cell(example, _size(integers), spelled)
        # Two steps fit into the interval, and an odd number of half steps is no integer.
        step = Fraction(1, 2 ** (int(2 / (high - low)).bit_length()))
        start = (low // step + 1) * step
        yield Cell(Value(v.REAL, start + step / 2, True), None)
        yield Cell(Value(v.REAL, start + step / 3, True), None)
        yield Cell(Value(v.IRRATIONAL, start, True), None)


def _rank(value: float, family: str) -> int:
    """Numbers the floats in their order. The two zeros are -1 and 0."""
    as_float, as_bits, sign = _LAYOUTS[family]
    bits: int = struct.unpack(as_bits, struct.pack(as_float, value))[0]
    return (1 << sign) - 1 - bits if bits >> sign else bits


def _float_literal(family: str, rank: int) -> str:
    as_float, as_bits, sign = _LAYOUTS[family]
    bits = (1 << sign) - 1 - rank if rank < 0 else rank
    return number(struct.unpack(as_float, struct.pack(as_bits, bits))[0], family[1:-1]).key


def float_cells(mentions: Mentions, family: str) -> Iterator[Cell]:
    points = [-math.inf, -0.0, 0.0, math.inf, *(float(value.content) for value in mentions.landmarks(family))]
    ranks = sorted({_rank(point, family) for point in points if not math.isnan(point)})
    spell = partial(_float_literal, family)
    yield from mentions.singles([*map(spell, ranks), literal_key("NaN", family[1:-1])])
    for low, high in pairwise(ranks):
        if between := range(low + 1, high):
            yield Cell(v.value_of_literal(spell(low + 1)), _size(between), partial(map, spell, between))


def _moment_literal(family: str, instant: Fraction | int, zone: int | None) -> str:
    days, seconds = divmod(instant + 60 * (zone or 0), _DAY)
    text = date_text(int(days))
    if family == v.DATE_TIME:
        minutes, seconds = divmod(seconds, 60)
        digits = _real_literal(seconds)
        text += f"T{minutes // 60:02}:{minutes % 60:02}:{'0' * (seconds < 10)}{digits}"
    if zone is not None:
        text += f"{'-' if zone < 0 else '+'}{abs(zone) // 60:02}:{abs(zone) % 60:02}"
    return literal_key(text, family[1:-1])


def _instants(mentions: Mentions, family: str) -> set[Fraction]:
    bounds = [Fraction(value.content[0]) for value in mentions.bounds if value.family == family]
    shifted = {bound + shift for bound in bounds for shift in (-v.WIDEST_ZONE, 0, v.WIDEST_ZONE)}
    return {Fraction(0), *shifted, *(Fraction(value.content[0]) for value in mentions.listed_in(family))}


def date_time_cells(mentions: Mentions) -> Iterator[Cell]:
    """One instant is another value in each zone."""
    points = _instants(mentions, v.DATE_TIME)
    listed = {value.content for value in mentions.listed_in(v.DATE_TIME)}
    for point in sorted(points):
        spell = partial(_moment_literal, v.DATE_TIME, point)
        yield from mentions.singles([spell(None)])
        taken = {zone for instant, zone in listed if instant == point}
        if zones := [zone for zone in _ZONES if zone not in taken]:
            yield Cell(Value(v.DATE_TIME, (point, zones[0])), len(zones), partial(map, spell, zones))
    for low, high, _ in _intervals(points, 1):
        for zone in (None, 0):
            yield Cell(Value(v.DATE_TIME, ((low + high) / 2, zone), True), None)


def _zoned_dates(starts: Iterable[int]) -> Iterator[str]:
    """A day starts at each minute, in one zone or two."""
    for start in starts:
        east = -start % _DAY // 60
        yield from (_moment_literal(v.DATE, start, zone) for zone in (east - 1440, east) if zone in _ZONES)


def _plain_dates(starts: Iterable[int]) -> Iterator[str]:
    return (_moment_literal(v.DATE, start, None) for start in starts if start % _DAY == 0)


def date_cells(mentions: Mentions) -> Iterator[Cell]:
    points = _instants(mentions, v.DATE)
    for spell, step in ((_plain_dates, _DAY), (_zoned_dates, 60)):
        yield from mentions.singles(spell(sorted(map(int, points))))
        for low, high, is_endless in _intervals(points, 2 * _DAY):
            if starts := _multiples(low, high, step):
                example = v.value_of_literal(next(spell(starts)))
                yield (
                    Cell(example, None)
                    if is_endless
                    else Cell(example, _size(starts), partial(spell, starts))
                )

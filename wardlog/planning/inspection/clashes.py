"""The uses of values that do not do what they seem to: `missing-value` and `mixed-types`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wardlog.frontend.model import ORDER_OPERATORS
from wardlog.runners.sources.csv.source import CsvSource

from .columns import Sighting
from .shapes import MOMENTS, TEXTS, TRUTHS, Shape
from .uses import Held, Use

_LOOK_ALIKE = (frozenset({Shape.NUMBER, Shape.NUMERAL}), TRUTHS, MOMENTS)
_UNORDERED = (Shape.LOCAL_DATE, Shape.OFFSET_TIMESTAMP)
_NO_VALUE = (Shape.EMPTY, Shape.MISSING)


class Clash(NamedTuple):
    """Some value of a shape in `left` is used with one of a shape in `right`, or else on its own."""

    use: Use
    left: list[Sighting]
    right: list[Sighting] | None = None


def _by_shape(held: Held) -> dict[Shape, list[Sighting]]:
    found: dict[Shape, list[Sighting]] = {}
    for seen in held:
        found.setdefault(seen.shape, []).append(seen)
    return dict(sorted(found.items()))


def _kind(shape: Shape) -> Shape:
    return Shape.TEXT if shape in TEXTS else shape


def _look_alike(one: Shape, other: Shape) -> bool:
    return one != other and any(one in family and other in family for family in _LOOK_ALIKE)


def _misordered(left: Shape, right: Shape, operator: str) -> bool:
    if left in MOMENTS and right in MOMENTS:
        if left in _UNORDERED or right in _UNORDERED:
            return True
        if Shape.DATE not in (left, right) or Shape.SLASHED_DATE in (left, right) or left == right:
            return left != right
        # As text, a day comes before its own midnight. That shows only where equal values would pass, or fail.
        return operator in (("<", ">=") if left == Shape.DATE else (">", "<="))
    if left == right:  # A `<` between two codes only breaks a tie.
        return left == Shape.AMOUNT or (left == Shape.NUMERAL and operator not in ORDER_OPERATORS)
    kinds = {_kind(left), _kind(right)}
    return kinds in ({Shape.TEXT, Shape.NUMBER}, {Shape.TEXT, Shape.TERM}, {Shape.BOOLEAN, Shape.NUMBER})


def _unmatched(left: Mapping[Shape, Held], right: Mapping[Shape, Held]) -> Iterator[tuple[Shape, Shape]]:
    """The shapes on the left that find nothing on the right for a likely reason, though others may."""
    if Shape.PADDED in left and Shape.PADDED not in right:  # A typed column has lost the zeros.
        numbers = [seen.column.source.original for seen in right.get(Shape.NUMBER, ()) if seen.column]
        if any(not isinstance(source, CsvSource) for source in numbers):
            yield Shape.PADDED, Shape.NUMBER
    is_written = any(seen.column is None for seen in left.get(Shape.TRUTH, ()))
    if is_written and Shape.TEXT in right and right.keys().isdisjoint({*TRUTHS, Shape.ANY}):
        yield Shape.TRUTH, Shape.TEXT


def clashes(use: Use) -> Iterator[Clash]:
    left, right = _by_shape(use.left), _by_shape(use.right)
    empties = left.get(Shape.EMPTY), right.get(Shape.EMPTY)
    if use.way == "join":
        if empties[0] and empties[1]:
            yield Clash(use, empties[0], empties[1])
    elif use.way != "differ":
        yield from (Clash(use, held) for held in empties if held)
    values = [[shape for shape in side if shape not in _NO_VALUE] for side in (left, right)]
    if use.way in ("number", "date"):
        fitting = (Shape.NUMBER if use.way == "number" else Shape.DATE, Shape.TERM, Shape.ANY)
        yield from (Clash(use, left[shape]) for shape in values[0] if shape not in fitting)
        return
    pairs = [(one, other) for one in values[0] for other in values[1]]
    if use.way == "order":
        found = [
            (one, other)
            for one, other in pairs
            if _misordered(one, other, use.operator)
            or (one in MOMENTS and other == Shape.TEXT and any(seen.column for seen in right[other]))
            or (other in MOMENTS and one == Shape.TEXT and any(seen.column for seen in left[one]))
        ]
    else:
        found = [pair for pair in pairs if _look_alike(*pair)]
        found += [*_unmatched(left, right), *(pair[::-1] for pair in _unmatched(right, left))]
        may_meet = any(Shape.ANY in pair or _kind(pair[0]) == _kind(pair[1]) for pair in pairs)
        if not found and not may_meet and (use.way == "join" or Shape.BOOLEAN in (*left, *right)):
            found = pairs
    yield from (Clash(use, left[one], right[other]) for one, other in found)

"""The data ranges of an ontology as classes: those that literals are in, and those that an invented value can be in."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

from wardlog.frontend.owl import data_ranges
from wardlog.frontend.owl.forms import Expression, form
from wardlog.frontend.owl.normalise.normal_form import NormalForm
from wardlog.frontend.owl.vocabulary import is_literal

_AMPLE = 2**31
"""A region with so many values has a new one for each individual of any graph."""


class Region(NamedTuple):
    """Values that no data range tells apart."""

    classes: frozenset[str]
    """The tested ranges that hold them."""
    unfit: frozenset[str]
    """The asserted ranges that do not."""
    size: int | None
    values: tuple[str, ...]
    """All of them, if they are few."""

    @property
    def is_ample(self) -> bool:
        return self.size is None or self.size >= _AMPLE


class Values:
    def __init__(self, normal: NormalForm, needed: Collection[str], nominals: Mapping[str, str]) -> None:
        self.tested: dict[str, Expression] = {
            name: name for name in sorted(normal.datatypes) if name in needed
        }
        self.tested |= normal.range_tests
        self._listed = {name: form("OneOf", value) for name, value in nominals.items() if is_literal(value)}
        self.asserted = {**normal.typed, **normal.ranged}
        self.clashes = {self.clash_of(name): axiom for name, (_, axiom) in self.asserted.items()}

    @staticmethod
    def clash_of(asserted: str) -> str:
        return f"#outside {asserted}"

    def fits(self, asserted: str, literal: str) -> bool | None:
        return data_ranges.contains(self.asserted[asserted][0], literal)

    def tests(self, literal: str) -> dict[str, bool | None]:
        return {name: data_ranges.contains(each, literal) for name, each in self.tested.items()}

    @cached_property
    def _partition(self) -> tuple[list[Region], bool]:
        tested = self.tested | self._listed
        asserted = {name: data_range for name, (data_range, _) in self.asserted.items()}
        places = {
            each: place for place, each in enumerate(dict.fromkeys([*tested.values(), *asserted.values()]))
        }
        found = data_ranges.regions(list(places))
        regions = [
            Region(
                frozenset(name for name, each in tested.items() if places[each] in inside),
                frozenset(name for name, each in asserted.items() if places[each] not in inside),
                size,
                values,
            )
            for inside, size, values in found.regions
        ]
        # One ample region serves for all that look the same.
        ample = {region[:2]: region for region in regions if region.is_ample}
        return [*ample.values(), *(each for each in regions if each[:2] not in ample)], found.is_exhaustive

    @property
    def regions(self) -> list[Region]:
        return self._partition[0]

    @property
    def is_exhaustive(self) -> bool:
        """Whether each value is like those of some region."""
        return self._partition[1]

    def fitting(self, classes: set[str]) -> list[Region]:
        return [region for region in self.regions if region.unfit.isdisjoint(classes)]

    def has_plain_value(self, classes: set[str], *, is_new: bool) -> bool:
        """Whether some value is in these classes and in no other; with `is_new`, one that nothing else has."""
        return any(
            region.classes <= classes and (region.is_ample or not is_new) for region in self.fitting(classes)
        )

    def implied(self, classes: set[str]) -> set[str]:
        """Of any value that is in these."""
        if not self.is_exhaustive:
            return set()
        if fitting := self.fitting(classes):
            return set(frozenset.intersection(*(region.classes for region in fitting))) - self._listed.keys()
        return {self.clash_of(min(classes & self.asserted.keys()))}

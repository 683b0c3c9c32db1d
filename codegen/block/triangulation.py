"""The ways in which the variables of a join can be spread over a tree of nodes.

A match in the chase is a tree decomposition of the join's graph. It is enough to try the minimal ones, whose bags
are the *potential maximal cliques* of Bouchitté and Todinca. A dense graph has few of them.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import reduce
from operator import or_

from wardlog.codegen.budget import Budget
from wardlog.frontend.model import Term


class JoinGraph:
    """Sets of variables are bit masks."""

    def __init__(self, variables: Sequence[Term], edges: Iterable[Collection[Term]], budget: Budget) -> None:
        self._variables, self._budget = variables, budget
        self._bits = {variable: 1 << index for index, variable in enumerate(variables)}
        self._around = {bit: bit for bit in self._bits.values()}
        for edge in map(self.mask, edges):
            for bit in _members(edge):
                self._around[bit] |= edge

    def mask(self, terms: Iterable[Term]) -> int:
        return reduce(or_, [self._bits.get(term, 0) for term in terms], 0)

    def variables(self, mask: int) -> list[Term]:
        return [self._variables[bit.bit_length() - 1] for bit in _members(mask)]

    def neighbours(self, mask: int) -> int:
        return reduce(or_, [self._around[bit] for bit in _members(mask)], 0) & ~mask

    def components(self, mask: int) -> Iterator[int]:
        while mask:
            component = added = mask & -mask
            while added := self.neighbours(added) & mask & ~component:
                component |= added
            yield component
            mask &= ~component

    def bags(self, component: int) -> Iterator[int]:
        """Each set of variables that can share a node with the component's neighbours, and cannot be made smaller.

        A bag grows for as long as some part of the rest touches all of it, since it then separates nothing.
        """
        separator = self.neighbours(component)
        found = [separator or component & -component]
        seen = set(found)
        for bag in found:
            self._budget.spend(component.bit_count())
            borders = {part: self.neighbours(part) for part in self.components(component & ~bag)}
            if touching_all := reduce(or_, [part for part in borders if borders[part] == bag], 0):
                larger = [bag | bit for bit in _members(touching_all) if bag | bit not in seen]
                found += larger
                seen.update(larger)
            elif all(self._meets_all(bit, bag, borders.values()) for bit in _members(bag & component)):
                yield bag

    def _meets_all(self, bit: int, bag: int, borders: Iterable[int]) -> bool:
        """Whether the variable is joined to each other of the bag, directly or through a part of the rest."""
        return not bag & ~reduce(or_, [border for border in borders if border & bit], self._around[bit])


def _members(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1

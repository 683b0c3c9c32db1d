"""The order in which a recursion follows up its new rows. Any order gives the same result, but not as soon."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import count
from typing import TypeAlias

from wardlog.frontend.analysis.graphs import strong_components
from wardlog.runners.tables.table import Row

from .relations import OneForEachGroup, Relation

Group: TypeAlias = tuple[str, Row]

_FREE_MOVES = 1000
_MOVES_PER_GROUP = 3


class Agenda:
    """Rows go in batches, until the values of groups keep moving.

    Then it takes one group at a time, and learns which groups feed which. A group waits for those that feed it, so
    a sum along a chain is passed on once, and not once for each link.
    """

    def __init__(self, relations: Mapping[str, Relation]) -> None:
        self._relations = relations
        self._batches: dict[str, list[Row]] = {}
        self._moves = 0
        self._is_ordering = False
        self._waiting: list[tuple[int, int, str, Row]] = []
        self._arrivals = count()
        self._feeds: dict[Group, set[Group]] = {}
        self._ranks: dict[Group, int] = {}
        self._current: set[Group] = set()

    def add(self, predicate: str, rows: Sequence[Row]) -> None:
        relation = self._relations[predicate]
        if isinstance(relation, OneForEachGroup):
            self._moves += len(rows)
            if self._is_ordering:
                for row in rows:
                    self._current.add(group := (predicate, row[:-1]))
                    rank = self._ranks.get(group, len(self._ranks))
                    heappush(self._waiting, (rank, next(self._arrivals), predicate, row))
                return
            if self._moves > _FREE_MOVES + _MOVES_PER_GROUP * len(relation.rows) and len(rows) > 1:
                self._is_ordering, self._moves = True, 0
        self._batches.setdefault(predicate, []).extend(rows)

    def take(self) -> tuple[str, list[Row]] | None:
        if self._batches:
            predicate = next(iter(self._batches))
            return predicate, self._relations[predicate].standing(self._batches.pop(predicate))
        if self._moves > _FREE_MOVES + 2 * len(self._feeds):
            self._rank()
        while self._waiting:
            *_, predicate, row = heappop(self._waiting)
            if row in self._relations[predicate].rows:
                self._current = self._feeds.setdefault((predicate, row[:-1]), set())
                return predicate, [row]
        return None

    def _rank(self) -> None:
        components = reversed(strong_components(self._feeds))
        self._ranks = {group: rank for rank, groups in enumerate(components) for group in groups}
        self._waiting = [
            (self._ranks.get((predicate, row[:-1]), len(self._ranks)), arrival, predicate, row)
            for _, arrival, predicate, row in self._waiting
        ]
        heapify(self._waiting)
        self._moves = 0

"""The types that blocking has found so far, and the tables that give them to the engine."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import TypeAlias

from wardlog.codegen.block.vocabulary import (
    AT_TIP,
    BLANK,
    FIRST_STEP,
    MEMBER,
    NEXT_LEVEL,
    NEXT_STEP,
    TIP,
    TYPE,
    Blocking,
)
from wardlog.runners.tables.table import MemoryTable, Row, Table

_Type: TypeAlias = tuple[Row, frozenset[Row]]
"""A layer and a spawn predicate, and the atoms that a node inherits."""


class NodeTypes:
    """A type applies to any constants in the frontier, which is what keeps the rounds few on guarded rules.

    One that names other constants of the data may be a subset of countless offers. So until it is met with a
    second frontier, it applies only to its first.
    """

    def __init__(self, blocking: Blocking) -> None:
        self._blocking = blocking
        self._frontiers: dict[_Type, Row] = {}
        self._ranks: dict[Row, int] = {}
        self._tips: set[_Type] = set()
        self.atom_count = 0

    def __len__(self) -> int:
        return len(self._frontiers)

    def learn(self, rows: Iterable[Row]) -> int:
        """Takes the rows of OPEN. Returns the number of open firings."""
        width, own_keys = self._blocking.atom_width, self._blocking.own_keys
        offers: dict[Row, list[Row]] = {}
        for row in rows:
            offers.setdefault(row[:-width], []).append(row[-width:])
        self._tips = set()
        for atom in sorted({atom for atoms in offers.values() for atom in atoms} - self._ranks.keys()):
            self._ranks[atom] = len(self._ranks)
        for (_, flag, layer, spawn, *constants), atoms in offers.items():
            kind, frontier = ((layer, spawn), frozenset(atoms)), tuple(constants)
            self.atom_count += 0 if kind in self._frontiers else len(atoms)
            if self._frontiers.setdefault(kind, frontier) != frontier or all(map(own_keys.issuperset, atoms)):
                self._frontiers[kind] = (BLANK,) * len(frontier)
            if flag == AT_TIP:
                self._tips.add(kind)
        return len(offers)

    def tables(self, look_ahead: int) -> dict[str, Table]:
        """A type is a path in a trie, newest atom first, since few offers have that one."""
        edges: dict[Row, str] = {}
        first: list[Row] = []
        later: list[Row] = []
        ends: dict[_Type, str] = {}
        for kind, frontier in self._frontiers.items():
            state, steps = (*kind[0], *frontier), first
            for atom in sorted(kind[1], key=self._ranks.__getitem__, reverse=True):
                if (edge := state + atom) not in edges:
                    edges[edge] = f"t{len(edges)}"
                    steps.append((*edge, edges[edge]))
                state, steps = (edges[edge],), later
            ends[kind] = state[0]
        levels = [f"l{level}" for level in range(look_ahead + 1)]
        rows: dict[str, list[Row]] = {
            FIRST_STEP: first,
            NEXT_STEP: later,
            TYPE: [(name,) for name in ends.values()],
            MEMBER: [(name, *atom) for (_, atoms), name in ends.items() for atom in atoms],
            TIP: [(ends[kind], levels[0]) for kind in self._tips],
            NEXT_LEVEL: list(pairwise(levels)),
        }
        inputs = self._blocking.ruleset.inputs
        return {name: MemoryTable(rows[name], inputs[name].width) for name in rows if name in inputs}

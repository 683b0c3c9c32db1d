"""The nulls of a proof search as Skolem terms, and a union-find of their merges that can explain each."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from wardlog.frontend.analysis.graphs import find_root
from wardlog.frontend.values.keys import NULL_MARKER, is_null
from wardlog.runners.tables.table import Row

from .facts import Fact
from .plans import Clause


class SkolemTerm(NamedTuple):
    """What a null stands for: a Skolem function of `clause`, applied to `arguments`."""

    clause: Clause
    arguments: Row
    position: int
    """Among the clause's existential variables."""
    shape: Hashable
    """All of the above, with the nulls among the arguments blanked."""
    repeats: int
    """How many generations, up to this one, brought no shape that was new."""


class Nulls:
    """One null for each existential variable and each value of its clause's arguments."""

    def __init__(self) -> None:
        self.skolem_terms: dict[str, SkolemTerm] = {}
        self._made: dict[tuple[Clause, Row], Row] = {}
        self._shapes: dict[tuple[Clause, Row], int] = {}

    def of(self, clause: Clause, arguments: Row) -> Row:
        if (made := self._made.get((clause, arguments))) is None:
            terms, known = self.skolem_terms, len(self._shapes)
            blanked = tuple(["" if key in terms else key for key in arguments])
            shape = self._shapes.setdefault((clause, blanked), known)
            repeats = 0 if shape == known else 1 + max([terms[k].repeats for k in arguments if k in terms])
            made = tuple([f"{NULL_MARKER}{len(terms) + i + 1}" for i in range(len(clause.existentials))])
            for position, null in enumerate(made):
                terms[null] = SkolemTerm(clause, arguments, position, (shape, position), repeats)
            self._made[clause, arguments] = made
        return made


class Merges:
    """Classes of equal values. The equations that joined two classes form a forest, which explains each merge."""

    def __init__(self) -> None:
        self._merged_into: dict[str, str] = {}
        self._members: dict[str, list[str]] = {}
        self._edges: dict[str, list[Fact]] = {}
        self._upwards: dict[str, tuple[int, str, Fact | None]] = {}

    def __bool__(self) -> bool:
        return bool(self._merged_into)

    def find(self, key: str) -> str:
        return find_root(self._merged_into, key)

    def members(self, key: str) -> list[str]:
        return self._members.get(key) or [key]

    def add(self, equation: Fact) -> bool:
        """False, and no change, if that would make two constants one."""
        roots = map(self.find, equation.row)
        kept, dropped = sorted(roots, key=lambda key: int(key[1:]) if is_null(key) else 0)
        if kept == dropped:
            return True
        if not is_null(dropped):
            return False
        self._merged_into[dropped] = kept
        fewer, more = sorted((self.members(kept), self._members.pop(dropped, [dropped])), key=len)
        more += fewer
        self._members[kept] = more
        for key in equation.row:
            self._edges.setdefault(key, []).append(equation)
        self._upwards = {}
        return True

    def chain(self, start: str, end: str) -> Iterator[Fact]:
        """The equations that lead from one member of a class to another."""
        if start != end and start not in self._upwards:
            self._hang_from(self.find(start))
        rest: list[Fact] = []
        while start != end:
            if self._upwards[start][0] >= self._upwards[end][0]:
                _, start, equation = self._upwards[start]
                assert equation is not None
                yield equation
            else:
                _, end, equation = self._upwards[end]
                assert equation is not None
                rest.append(equation)
        yield from reversed(rest)

    def _hang_from(self, root: str) -> None:
        self._upwards[root] = 0, root, None
        queue = deque([root])
        while queue:
            key = queue.popleft()
            for equation in self._edges[key]:
                if (other := equation.row[equation.row[0] == key]) not in self._upwards:
                    self._upwards[other] = self._upwards[key][0] + 1, key, equation
                    queue.append(other)

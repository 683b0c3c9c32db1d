"""Relations in memory, with their indexes. Some keep only one value for each group."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from math import inf
from operator import itemgetter
from typing import TypeAlias

from wardlog.frontend.values.functions import AGGREGATES, FUNCTIONS
from wardlog.frontend.values.keys import is_short_integer, source_text
from wardlog.frontend.values.order import holds, magnitude
from wardlog.runners.tables.table import Row

Index: TypeAlias = dict[Row, dict[Row, None]]


class Relation:
    def __init__(self) -> None:
        self.rows: dict[Row, None] = {}
        self._indexes: dict[tuple[int, ...], tuple[Callable[[Row], Row], Index]] = {}

    def index(self, columns: tuple[int, ...]) -> Index:
        """From the values in these columns to the rows that have them. It is kept up to date."""
        if columns not in self._indexes:
            pick: Callable[[Row], Row] = (
                itemgetter(*columns) if len(columns) > 1 else itemgetter(slice(columns[0], columns[0] + 1))
            )
            index: Index = {}
            for row in self.rows:
                index.setdefault(pick(row), {})[row] = None
            self._indexes[columns] = pick, index
        return self._indexes[columns][1]

    def add(self, rows: Iterable[Row]) -> list[Row]:
        """Returns the rows that are new."""
        fresh = [row for row in dict.fromkeys(rows) if row not in self.rows]
        self.rows.update(dict.fromkeys(fresh))
        for pick, index in self._indexes.values():
            for row in fresh:
                index.setdefault(pick(row), {})[row] = None
        return fresh

    def _replace(self, values: Mapping[Row, str], old: dict[Row, str]) -> list[Row]:
        for group in values.keys() & old.keys():
            del self.rows[row := (*group, old[group])]
            for pick, index in self._indexes.values():
                del index[pick(row)][row]
        old.update(values)
        return Relation.add(self, [(*group, value) for group, value in values.items()])


class Extremes(Relation):
    """The least or the greatest value in the last column, for each value of the others. Raises ValueError."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._operator = "<" if name == "min" else ">"
        self._choose = AGGREGATES[name]
        self._best: dict[Row, str] = {}

    def add(self, rows: Iterable[Row]) -> list[Row]:
        better: dict[Row, str] = {}
        for row in rows:
            group, value = row[:-1], row[-1]
            best = better.get(group) or self._best.get(group)
            if value == best:
                continue
            if best and is_short_integer(value) and is_short_integer(best):
                is_better = holds(self._operator, value, best)
            else:
                _require_finite(value)
                is_better = self._choose([value, best or value]) == value
            if is_better:
                better[group] = value
        return self._replace(better, self._best)


def _require_finite(key: str) -> None:
    """What was computed from a passing value must be outdone by the final one, and nothing is computed from INF."""
    if key[0] == "^" and (place := magnitude(key)) and place[1] in (inf, -inf):
        raise ValueError(f"{source_text(key)} is not finite")


class Sums(Relation):
    """Takes rows of a group, a contributor and its latest value. A negative value adds nothing. Raises ValueError."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self._width = width
        self._terms: dict[Row, str] = {}
        self._totals: dict[Row, str] = {}

    def add(self, rows: Iterable[Row]) -> list[Row]:
        add, subtract = FUNCTIONS["+"].apply, FUNCTIONS["-"].apply
        totals: dict[Row, str] = {}
        for row in rows:
            group, term = (
                row[: self._width],
                row[-1] if is_short_integer(row[-1]) else AGGREGATES["sum"](row[-1:]),
            )
            before = self._terms.get(row[:-1], "0")
            total = totals.get(group) or self._totals.get(group, "0")
            if holds(">", term, before):
                self._terms[row[:-1]] = term
                total = add(total, subtract(term, before))
            if total != self._totals.get(group):
                totals[group] = total
        return self._replace(totals, self._totals)

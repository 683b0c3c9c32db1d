"""Relations in memory, with their indexes. Some keep only one value for each group."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from math import inf
from operator import gt, itemgetter, lt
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
        fresh, known = [], self.rows
        for row in rows:
            if row not in known:
                known[row] = None
                fresh.append(row)
        for pick, index in self._indexes.values():
            for row in fresh:
                index.setdefault(pick(row), {})[row] = None
        return fresh

    def standing(self, rows: list[Row]) -> list[Row]:
        """Those of its rows that have not been replaced since they were added."""
        return rows


class OneForEachGroup(Relation):
    """The last column is a value, and the others are its group."""

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[Row, str] = {}

    def standing(self, rows: list[Row]) -> list[Row]:
        return [row for row in rows if row in self.rows]

    def _replace(self, values: Mapping[Row, str]) -> list[Row]:
        rows = []
        for group, value in values.items():
            if old := self._values.get(group):
                del self.rows[row := (*group, old)]
                for pick, index in self._indexes.values():
                    del index[pick(row)][row]
            self._values[group] = value
            rows.append((*group, value))
        return Relation.add(self, rows)


class Extremes(OneForEachGroup):
    """The least or the greatest value in the last column, for each value of the others. Raises ValueError."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._outdoes = lt if name == "min" else gt
        self._choose = AGGREGATES[name]

    def add(self, rows: Iterable[Row]) -> list[Row]:
        better: dict[Row, str] = {}
        for row in rows:
            group, value = row[:-1], row[-1]
            best = better.get(group) or self._values.get(group)
            if value == best:
                continue
            if best and is_short_integer(value) and is_short_integer(best):
                is_better = self._outdoes(int(value), int(best))
            else:
                _require_finite(value)
                is_better = self._choose([value, best or value]) == value
            if is_better:
                better[group] = value
        return self._replace(better)


def _require_finite(key: str) -> None:
    """What was computed from a passing value must be outdone by the final one, and nothing is computed from INF."""
    if key[0] == "^" and (place := magnitude(key)) and place[1] in (inf, -inf):
        raise ValueError(f"{source_text(key)} is not finite")


class Sums(OneForEachGroup):
    """Takes rows of a group, a contributor and its latest value. A negative value adds nothing. Raises ValueError."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self._width = width
        self._terms: dict[Row, str] = {}

    def add(self, rows: Iterable[Row]) -> list[Row]:
        add, subtract = FUNCTIONS["+"].apply, FUNCTIONS["-"].apply
        totals: dict[Row, str] = {}
        for row in rows:
            group, term = (
                row[: self._width],
                row[-1] if is_short_integer(row[-1]) else AGGREGATES["sum"](row[-1:]),
            )
            before = self._terms.get(row[:-1], "0")
            total = totals.get(group) or self._values.get(group, "0")
            if holds(">", term, before):
                self._terms[row[:-1]] = term
                total = add(total, subtract(term, before))
            if total != self._values.get(group):
                totals[group] = total
        return self._replace(totals)

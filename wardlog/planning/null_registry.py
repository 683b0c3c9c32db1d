"""Gives nulls names that outlast a run and are the same on every engine, and merges them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from wardlog.codegen.skolem.skolemize import KNOWN_DEPTHS, Inventor
from wardlog.codegen.targets.sql.select import column_names
from wardlog.frontend.values.keys import NULL_MARKER, is_null
from wardlog.runners.tables.table import MemoryTable, Row, StoredTable, Table, is_bulk
from wardlog.runners.workspace.workspace import Workspace


class Clash(Exception):
    """Two different constants would have to be one."""

    def __init__(self, first: str, second: str) -> None:
        self.keys = sorted((first, second))


class NullRegistry:
    """Skolem terms under a congruence: when arguments merge, so do the nulls made from them."""

    def __init__(self, inventors: Sequence[Inventor], checkpoint: Callable[[], None]) -> None:
        self._inventors, self._checkpoint = inventors, checkpoint
        self._values: dict[tuple[int, Row], Row] = {}
        """From the number of an inventor and its arguments to its nulls, or what they were merged into."""
        self._users: dict[str, list[tuple[int, Row]]] = {}
        self._depths: dict[str, int] = {}
        self._merged_into: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._depths)

    def adopt(self, outputs: Mapping[str, Table]) -> dict[str, str]:
        """Names the nulls that a run logged, shallow ones first. Returns the name for each of the run's keys."""
        entries = [
            (number, row[: len(inventor.arguments)], row[len(inventor.arguments) :])
            for number, inventor in enumerate(self._inventors)
            if inventor.log in outputs
            for row in outputs[inventor.log].rows()
        ]
        new = {null for _, _, nulls in entries for null in nulls}
        waiting: dict[str, list[int]] = {}
        missing = [0] * len(entries)
        for index, (_, arguments, _) in enumerate(entries):
            for key in new.intersection(arguments):
                waiting.setdefault(key, []).append(index)
                missing[index] += 1
        names: dict[str, str] = {}
        ready = [index for index, count in enumerate(missing) if not count]
        while ready:
            layer = sorted(
                (entries[i][0], tuple([names.get(key, key) for key in entries[i][1]]), entries[i][2])
                for i in ready
            )
            ready = []
            for number, arguments, nulls in layer:
                self._checkpoint()
                names.update(zip(nulls, self._register(number, arguments), strict=True))
                for index in (index for null in nulls for index in waiting.get(null, ())):
                    missing[index] -= 1
                    if not missing[index]:
                        ready.append(index)
        return names

    def _register(self, number: int, arguments: Row) -> Row:
        inventor = self._inventors[number]
        depth = 1 + max([0, *(self._depths.get(key, 0) for key in arguments)]) if inventor.guarded else 0
        nulls = tuple(
            [f"{NULL_MARKER}{len(self._depths) + offset + 1}" for offset in range(len(inventor.existentials))]
        )
        self._depths.update(dict.fromkeys(nulls, depth))
        self._store((number, arguments), nulls)
        return nulls

    def _store(self, term: tuple[int, Row], values: Row) -> None:
        self._values[term] = values
        for key in filter(is_null, term[1]):
            self._users.setdefault(key, []).append(term)

    def _find(self, key: str) -> str:
        parents, root = self._merged_into, key
        while root in parents:
            root = parents[root]
        while key != root:
            parents[key], key = root, parents[key]
        return root

    def merge(self, pairs: Iterable[Row], names: Mapping[str, str]) -> None:
        """Takes pairs of a run's keys, with what `adopt` returned. Raises Clash."""
        for one, other in pairs:
            one, other = self._find(names.get(one, one)), self._find(names.get(other, other))
            if one != other:
                self._checkpoint()
                self._merge([(one, other)])

    def _merge(self, agenda: list[Row]) -> None:
        while agenda:
            kept, dropped = sorted(map(self._find, agenda.pop()), key=self._seniority)
            if kept == dropped:
                continue
            if not is_null(dropped):
                raise Clash(kept, dropped)
            self._merged_into[dropped] = kept
            for term in self._users.pop(dropped, ()):
                if values := self._values.pop(term, None):
                    renamed = (term[0], tuple(map(self._find, term[1])))
                    if renamed in self._values:
                        agenda += zip(values, self._values[renamed], strict=True)
                    else:
                        self._store(renamed, values)

    def _seniority(self, key: str) -> tuple[int, int]:
        return (self._depths[key], int(key[1:])) if is_null(key) else (-1, 0)

    def tables(self) -> dict[str, Table]:
        """The inputs through which the next run takes up the merged values."""
        rows: list[list[Row]] = [[] for _ in self._inventors]
        for (number, arguments), values in self._values.items():
            rows[number].append(arguments + tuple(map(self._find, values)))
        depths = [(null, str(depth)) for null, depth in self._depths.items() if null not in self._merged_into]
        tables: dict[str, Table] = {KNOWN_DEPTHS: MemoryTable(depths, 2)}
        for inventor, known in zip(self._inventors, rows, strict=True):
            tables[inventor.known] = MemoryTable(known, inventor.width)
        return tables


def pairs_by_key(table: Table, workspace: Workspace) -> Table:
    """From rows (key, value) to enough pairs to merge all the values of each key."""
    if is_bulk(table):
        *key, value = column_names(table.arity)
        least = f"min({value}) OVER ({'PARTITION BY ' * bool(key)}{', '.join(key)})"
        rows = f"SELECT {least} AS least, {value} AS other FROM ({table.query(workspace)})"
        query = f"SELECT DISTINCT least AS c0, other AS c1 FROM ({rows}) WHERE least <> other"
        return StoredTable(workspace, query, 2, len(table)).stored()
    first: dict[Row, str] = {}
    pairs: list[Row] = []
    for row in table.rows():
        workspace.checkpoint()
        if first.setdefault(row[:-1], row[-1]) != row[-1]:
            pairs.append((first[row[:-1]], row[-1]))
    return MemoryTable(pairs, 2)


def renumbered(tables: Mapping[str, Table], names: Mapping[str, str]) -> dict[str, Table]:
    """The tables with their nulls numbered from 1, in the order of the registry's names."""
    rows = {
        name: [tuple([names.get(key, key) for key in row]) for row in table.rows()]
        for name, table in tables.items()
    }
    shown = sorted(
        {key for table in rows.values() for row in table for key in row if is_null(key)},
        key=lambda key: int(key[1:]),
    )
    numbers = {key: f"{NULL_MARKER}{number}" for number, key in enumerate(shown, 1)}
    return {
        name: MemoryTable([tuple([numbers.get(key, key) for key in row]) for row in rows[name]], table.arity)
        for name, table in tables.items()
    }

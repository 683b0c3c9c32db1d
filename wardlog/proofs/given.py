"""The input facts, with indexes for the proof search. Each is read or built when the search first asks for it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

from wardlog.frontend.diagnostics import DataError
from wardlog.frontend.model import Compute, Program
from wardlog.frontend.parsing.loaded import LoadedProgram
from wardlog.frontend.rows import picker
from wardlog.runners.sources.dataset import Dataset
from wardlog.runners.tables.table import Row
from wardlog.runners.workspace.workspace import Workspace

from .budget import Budget
from .monotone import written_name

Place: TypeAlias = tuple[str | None, int | None]


class Given:
    def __init__(
        self,
        program: Program,
        data: Dataset,
        functions: Mapping[str, Compute],
        budget: Budget,
        workspace: Workspace,
    ) -> None:
        """The rows of the `functions` are computed on demand, so their inputs must be known."""
        self._functions, self._budget = functions, budget
        self._program, self.data, self._workspace = program, data, workspace
        self._rows: dict[str, list[Row]] = {}
        self._indexes: dict[tuple[str, tuple[int, ...]], dict[Row, list[Row]]] = {}

    def rows(self, predicate: str) -> list[Row]:
        if predicate not in self._rows:
            arity = self._program.arities[predicate]
            # Sorted, since a database returns rows in any order, and the same question should get the same proof.
            self._rows[predicate] = self.data.rows(predicate, arity, self._workspace)
        return self._rows[predicate]

    def matching(self, predicate: str, positions: tuple[int, ...], values: Row) -> Sequence[Row]:
        if predicate in self._functions:
            return self._applied(predicate, values)
        if (index := self._indexes.get((predicate, positions))) is None:
            index = self._indexes[predicate, positions] = {}
            pick = picker(positions)
            for row in self.rows(predicate) if predicate in self.data.sources else ():
                index.setdefault(pick(row), []).append(row)
        return index.get(values, ())

    def _applied(self, function: str, values: Row) -> Sequence[Row]:
        try:
            rows = list(self._functions[function]([values[: self._program.arities[function] - 1]]))
        except DataError:  # A number with too many digits, where the run did not have to look.
            return ()
        for row in rows:
            self._budget.spend_on(row[-1])
        return [row for row in rows if row[: len(values)] == values]

    def has(self, predicate: str, row: Row) -> bool:
        return bool(self.matching(predicate, tuple(range(len(row))), row))

    def places(self, predicate: str, rows: Collection[Row]) -> dict[Row, Place]:
        """A row that came from Python has no place."""
        program, missing = self._program, set(rows)
        places: dict[Row, Place] = {}
        if isinstance(program, LoadedProgram):
            name = written_name(predicate)
            spans = program.fact_places.get(name, ())
            for row, span in zip(program.facts.get(name, ()), spans, strict=False):
                if row in missing:
                    missing.remove(row)
                    places[row] = span.source.name, span.line
        arity = program.arities[predicate]
        for source in self.data.sources.get(predicate, ()):
            if missing and (find := getattr(source, "places", None)):
                places |= find(missing, arity, self._workspace)
            elif missing and (path := getattr(source, "path", None)):
                held = missing.intersection(source.table(arity, range(arity), self._workspace).rows())
                places |= dict.fromkeys(held, (str(path), None))
            missing.difference_update(places)
        return places

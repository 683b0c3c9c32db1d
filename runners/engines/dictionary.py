"""Dictionary encoding, for a program that derives many rows from few values."""

from __future__ import annotations

from collections.abc import Sequence

from wardlog.codegen.lowering import Lowered
from wardlog.codegen.numbers.dictionary_encoding import can_be_numbered, constants_of, numbered
from wardlog.frontend.analysis.graphs import reachable
from wardlog.frontend.analysis.nullflow import Position
from wardlog.frontend.analysis.strata import dependencies, pairing_predicates
from wardlog.frontend.model import Constant, Term
from wardlog.runners.tables.bulk_lines import sort_keys
from wardlog.runners.tables.line_format import Order
from wardlog.runners.tables.table import MemoryTable, NumberedTable, StoredTable, Table, translated, united
from wardlog.runners.workspace.workspace import Workspace

from .inputs import Inputs

_FEW_FACTS = 500
_LEAST_SHARE = 0.25
"""Of all facts, those that the recursion reads whole. To number the others costs what it saves."""


def needs_dictionary(program: Lowered, inputs: Inputs) -> bool:
    rules = program.ruleset.rules
    facts = {name: sum(map(len, tables)) for name, tables in inputs.items()}
    if sum(facts.values()) < _FEW_FACTS or not (pairing := pairing_predicates(rules)):
        return False
    feeding = reachable(dependencies(rules), pairing)
    scanned = {
        atom.predicate
        for rule in rules
        if rule.head[0].predicate in feeding
        for atom in rule.body + rule.negated
        if not any(isinstance(term, Constant) for term in atom.terms)
    }
    read = sum(facts.get(name, 0) for name in scanned)
    return read >= _LEAST_SHARE * sum(facts.values()) and can_be_numbered(program)


class Dictionary:
    """Numbers the keys of a run in the order in which they are printed, so that answers are sorted as integers.

    `program` and `inputs` are those of the run, with numbers for keys.
    """

    def __init__(self, program: Lowered, inputs: Inputs, workspace: Workspace) -> None:
        self._original, self._workspace = program, workspace
        given = {name: united(tables, program.arities[name], workspace) for name, tables in inputs.items()}
        stored: dict[str, StoredTable] = {}
        workspace.side_by_side(lambda name: stored.update({name: given[name].stored()}), list(given))
        constants = MemoryTable([(str(key),) for key in set(constants_of(program))], 1).query(workspace)
        columns = [
            f"SELECT c{index} FROM ({table.query(workspace)})"
            for name, table in stored.items()
            for index in self._key_columns(name)
        ]
        self._table = self._numbered_keys([f"({constants})", *columns])
        own = workspace.database.rows(f"SELECT key, number FROM {self._table} WHERE key IN ({constants})")
        numbers: dict[Term, int] = {Constant(key): number for key, number in own}
        self.program = numbered(program, numbers)
        self.inputs: dict[str, Sequence[Table]] = {}

        def encode(name: str) -> None:
            self.inputs[name] = [self._encoded(name, stored[name])]
            if stored[name] is not given[name]:
                stored[name].drop()

        workspace.side_by_side(encode, list(stored))

    def _key_columns(self, predicate: str) -> list[int]:
        return [index for index, integer in enumerate(self._original.integers(predicate)) if not integer]

    def _numbered_keys(self, columns: Sequence[str]) -> str:
        workspace, database = self._workspace, self._workspace.database
        name, count = database.create(f"SELECT DISTINCT c0 FROM ({' UNION ALL '.join(columns)})")
        order = sort_keys(StoredTable(workspace, f"SELECT * FROM {name}", 1, count), Order.PRINTED, workspace)
        table, _ = database.create(
            f"SELECT c0 AS key, (row_number() OVER (ORDER BY {order}))::INTEGER AS number FROM {name} AS t"
        )
        database.execute(f"DROP TABLE {name}")
        return table

    def _encoded(self, name: str, table: StoredTable) -> Table:
        rows = f"({table.query(self._workspace)})"
        query = translated(rows, table.arity, self._key_columns(name), self._table, "key", "number")
        return StoredTable(self._workspace, query, table.arity, len(table)).stored()

    def distinct_counts(self) -> dict[Position, int]:
        """For the columns of the inputs, which are quick to count now that they are integers."""
        counts: dict[Position, int] = {}
        for name, (table,) in self.inputs.items():
            if table.arity > 1:
                columns = ", ".join(f"count(DISTINCT c{index})" for index in range(table.arity))
                (row,) = self._workspace.database.rows(
                    f"SELECT {columns} FROM ({table.query(self._workspace)})"
                )
                counts |= {(name, index): int(count) for index, count in enumerate(row)}
        return counts

    def decoded(self, output: str, table: str, length: int) -> Table:
        """From the table that the engine filled, whose columns are integers."""
        arity, columns = self._original.ruleset.outputs[output], self._key_columns(output)
        if 0 < arity == len(columns):
            return NumberedTable(self._workspace, table, self._table, arity, length)
        query = translated(table, arity, columns, self._table, "number", "key")
        return StoredTable(self._workspace, query, arity, length)

"""Sorts a large table and spells its lines inside DuckDB."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial

from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .key_sql import is_number_sql, print_order_sql, starts_with_a_letter
from .line_format import LineFormat, Order
from .table import MemoryTable, Table

_PLAIN_IN_RDF = r"[^%,&<> {}|^`\x{FFFE}\x{FFFF}]"


class _Simple(Enum):
    """Kinds of key that every format writes between two fixed pieces. Each has a sample, and the core of that."""

    TEXT = "Probe", "Probe"
    INTEGER = "7777", "7777"
    IRI = "<Probe>", "Probe"

    def test(self, key: str, is_rdf: bool) -> str:
        if self is _Simple.INTEGER:
            return f"coalesce(TRY_CAST({key} AS BIGINT)::VARCHAR = {key}, false)"
        if is_rdf:
            text, iri = f"[A-Za-z](?:{_PLAIN_IN_RDF}| )*", f"<[A-Za-z]{_PLAIN_IN_RDF}*>"
            return f"regexp_full_match({key}, '{text if self is _Simple.TEXT else iri}')"
        start = starts_with_a_letter(key) if self is _Simple.TEXT else f"{key} LIKE '<%'"
        return f"{start} AND NOT contains({key}, '%') AND NOT contains({key}, ',')"

    def cell(self, key: str, text: Callable[[str], str]) -> str:
        sample, core = self.value
        if text(sample) == sample:
            return key
        opening, closing = text(sample).rsplit(core, 1)
        return f"concat({sql_text(opening)}, {key}{'[2:-2]' * (self is _Simple.IRI)}, {sql_text(closing)})"


def _survey(table: Table, is_rdf: bool, workspace: Workspace) -> list[_Simple | None]:
    """Most columns hold one simple kind of key, which can be sorted and printed as it is."""

    def everywhere(test: str) -> bool:
        exception = f"SELECT 1 FROM ({table.query(workspace)}) WHERE NOT ({test}) LIMIT 1"
        return not workspace.database.rows(exception)

    return [
        next((kind for kind in _Simple if everywhere(kind.test(f"c{index}", is_rdf))), None)
        for index in range(table.arity)
    ]


def _order_by(kinds: Sequence[_Simple | None], order: Order) -> str:
    keys = {_Simple.INTEGER: "{}::BIGINT".format, None: print_order_sql} if order is Order.PRINTED else {}
    return "ORDER BY " + ", ".join(keys.get(kind, str)(f"t.c{index}") for index, kind in enumerate(kinds))


def ordered_query(table: Table, order: Order, workspace: Workspace) -> str:
    kinds = _survey(table, False, workspace) if order is Order.PRINTED else [None] * table.arity
    return f"SELECT * FROM ({table.query(workspace)}) AS t {_order_by(kinds, order)}"


def lines_query(table: Table, layout: LineFormat, order: Order, workspace: Workspace) -> str:
    query, kinds = table.query(workspace), _survey(table, layout.is_rdf, workspace)
    cells, joins = [], []
    for index, kind in enumerate(kinds):
        key, text = f"t.c{index}", partial(layout.text, index)
        if kind:
            cells.append(kind.cell(key, text))
            continue
        simple = {kind.test(key, layout.is_rdf): kind.cell(key, text) for kind in _Simple}
        if not layout.is_rdf:
            simple[is_number_sql(key)] = key
        # Python spells each distinct key that is not simple, so that a format is defined in one place.
        others = workspace.database.rows(
            f"SELECT DISTINCT {key} FROM ({query}) AS t WHERE NOT (({') OR ('.join(simple)}))"
        )
        spelled = MemoryTable([(other, "x" + text(other).encode().hex()) for (other,) in others], 2)
        lookup = f"SELECT c0, decode(unhex(c1[2:])) AS cell FROM ({spelled.query(workspace)})"
        joins.append(f"LEFT JOIN ({lookup}) AS o{index} ON o{index}.c0 = {key}")
        choices = " ".join(f"WHEN {test} THEN {cell}" for test, cell in simple.items())
        cell = f"CASE {choices} ELSE o{index}.cell END"
        cells.append(f"nullif({cell}, '')" if layout.around else cell)
    separator = sql_text(layout.separator)
    middle = (
        f"concat_ws({separator}, {', '.join(cells)})" if layout.around else f", {separator}, ".join(cells)
    )
    line = f"concat({sql_text(layout.start)}, {middle}, {sql_text(layout.end)})"
    return f"SELECT {line} FROM ({query}) AS t {' '.join(joins)} {_order_by(kinds, order)}"

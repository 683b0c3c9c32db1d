"""Sorts a large table and spells its lines inside DuckDB."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from itertools import compress, pairwise

from wardlog.runners.workspace.sql import sql_text
from wardlog.runners.workspace.workspace import Workspace

from .key_sql import is_number_sql, print_order_sql, starts_with_a_letter
from .line_format import LineFormat, Order
from .table import MemoryTable, NumberedTable, StoredTable, Table

_PLAIN_IN_RDF = r"[^%,&<> {}|^`\x{FFFE}\x{FFFF}]"
_SAMPLE = 100
_ROWS_IN_A_SORT = 150_000
_MAX_SORTS = 16
"""Each scans the whole table."""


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
    rows, columns = f"({table.query(workspace)})", range(table.arity)
    tests = {(index, kind): kind.test(f"c{index}", is_rdf) for index in columns for kind in _Simple}
    for sample in (f"(SELECT * FROM {rows} LIMIT {_SAMPLE})", rows):
        if tests:
            [held] = workspace.database.rows(
                f"SELECT {', '.join(f'bool_and({test})' for test in tests.values())} FROM {sample}"
            )
            tests = dict(compress(tests.items(), held))
    kinds = dict(tests.keys())
    return [kinds.get(index) for index in columns]


def _sort_keys(kinds: Sequence[_Simple | None], order: Order) -> str:
    keys = {_Simple.INTEGER: "{}::BIGINT".format, None: print_order_sql} if order is Order.PRINTED else {}
    return ", ".join(keys.get(kind, str)(f"t.c{index}") for index, kind in enumerate(kinds))


def sort_keys(table: Table, order: Order, workspace: Workspace) -> str:
    """What follows ORDER BY, if the table is called `t`."""
    kinds = _survey(table, False, workspace) if order is Order.PRINTED else [None] * table.arity
    return _sort_keys(kinds, order)


def spelled_column(table: Table, column: int, layout: LineFormat, workspace: Workspace) -> tuple[str, str]:
    """The text of a column's cells if the table is called `t`, and the join that it needs."""
    rows = table.query(workspace)
    keys = StoredTable(workspace, f"SELECT c{column} AS c0 FROM ({rows})", 1, len(table))
    [kind] = _survey(keys, layout.is_rdf, workspace)
    return _cell(rows, column, kind, column, layout, workspace)


def lines_queries(table: Table, layout: LineFormat, order: Order, workspace: Workspace) -> list[str]:
    """Each gives some of the lines, and they follow each other."""
    if isinstance(table, NumberedTable) and order is Order.PRINTED:
        return _numbered_lines(table, layout, workspace)
    query, kinds = table.query(workspace), _survey(table, layout.is_rdf, workspace)
    cells, joins = zip(
        *(_cell(query, index, kind, index, layout, workspace) for index, kind in enumerate(kinds)),
        strict=True,
    )
    rows = f"({query}) AS t {' '.join(joins)}"
    absent = ", ".join(map(sql_text, layout.absent))
    empty = [] if any(kinds) else [f"t.c{index} IN ({absent})" for index in range(table.arity)]
    return [f"SELECT {_line(cells, empty, layout)} FROM {rows} ORDER BY {_sort_keys(kinds, order)}"]


def _numbered_lines(table: NumberedTable, layout: LineFormat, workspace: Workspace) -> list[str]:
    """Each key is spelled once. A sort holds all its lines in memory, so each takes a range of the first column."""
    entries = f"SELECT key AS c0, number FROM {table.dictionary}"
    [kind] = _survey(StoredTable(workspace, entries, 1, len(table)), layout.is_rdf, workspace)
    rows = f"{table.numbers} AS t"
    for place in range(table.arity):
        if kind:
            cell = kind.cell("key", partial(layout.text, place))
            spelled = f"(SELECT number, {cell} AS cell FROM {table.dictionary})"
        else:
            spelled = _spelled_entries(table, place, layout, workspace)
        rows += f" JOIN {spelled} AS s{place} ON s{place}.number = t.c{place}"
    cells = [f"s{place}.cell" for place in range(table.arity)]
    line = _line(cells, [] if kind else [f"{cell} = ''" for cell in cells], layout)
    ordered = f"ORDER BY {', '.join(f't.c{place}' for place in range(table.arity))}"
    return [
        f"SELECT {line} FROM {rows} WHERE t.c0 >= {start} AND t.c0 < {stop} {ordered}"
        for start, stop in pairwise([0, *_boundaries(table, workspace), 2**31])
    ]


def _spelled_entries(table: NumberedTable, place: int, layout: LineFormat, workspace: Workspace) -> str:
    """A table of the numbers in one column, each with its `cell`."""
    entries, count = workspace.database.create(table.used_entries(place))
    keys = StoredTable(workspace, f"SELECT * FROM {entries}", 1, count)
    [kind] = _survey(keys, layout.is_rdf, workspace)
    cell, join = _cell(keys.query(workspace), 0, kind, place, layout, workspace)
    return workspace.database.create(f"SELECT t.number, {cell} AS cell FROM {entries} AS t {join}")[0]


def _boundaries(table: NumberedTable, workspace: Workspace) -> list[int]:
    """Rising values of the first column, with about as many rows between any two."""
    parts = min(_MAX_SORTS, -(-len(table) // _ROWS_IN_A_SORT))
    if parts == 1:
        return []
    shares = [part / parts for part in range(1, parts)]
    sample = f"{table.numbers} WHERE rowid % {len(table) // _SAMPLE // _MAX_SORTS | 1} = 0"
    [(quantiles,)] = workspace.database.rows(f"SELECT quantile_disc(c0, {shares}) FROM {sample}")
    return sorted(set(quantiles or ()))


def _cell(
    rows: str, column: int, kind: _Simple | None, place: int, layout: LineFormat, workspace: Workspace
) -> tuple[str, str]:
    """The text of a column of `rows AS t` at a place of the line, and the join that it needs."""
    key, text = f"t.c{column}", partial(layout.text, place)
    if kind:
        return kind.cell(key, text), ""
    simple = [kind.test(key, layout.is_rdf) for kind in _Simple] + [is_number_sql(key)] * (not layout.is_rdf)
    # Python spells each distinct key that is not simple, so that a format is defined in one place.
    others = workspace.database.rows(
        f"WITH t AS MATERIALIZED (SELECT DISTINCT {key} FROM ({rows}) AS t) "
        f"SELECT * FROM t WHERE NOT (({') OR ('.join(simple)}))"
    )
    spelled = MemoryTable([(other, "x" + text(other).encode().hex()) for (other,) in others], 2)
    lookup = f"SELECT c0, decode(unhex(c1[2:])) AS cell FROM ({spelled.query(workspace)})"
    # The first character tells the simple keys apart. Only RDF's formats write anything around a number.
    cell = (
        f"CASE WHEN o{place}.c0 IS NOT NULL THEN o{place}.cell "
        f"WHEN {key} LIKE '<%' THEN {_Simple.IRI.cell(key, text)} "
        f"WHEN {starts_with_a_letter(key)} THEN {_Simple.TEXT.cell(key, text)} "
        f"ELSE {_Simple.INTEGER.cell(key, text)} END"
    )
    join = f"LEFT JOIN ({lookup}) AS o{place} ON o{place}.c0 = {key}"
    return f"nullif({cell}, '')" if layout.around else cell, join


def _line(cells: Sequence[str], empty: Sequence[str], layout: LineFormat) -> str:
    """`empty` tests for each cell whether it is empty. It is left out where some cell never is."""
    separator = sql_text(layout.separator)
    middle = (
        f"concat_ws({separator}, {', '.join(cells)})" if layout.around else f", {separator}, ".join(cells)
    )
    line = f"concat({sql_text(layout.start)}, {middle}, {sql_text(layout.end)})"
    if empty and layout.if_blank:
        return f"CASE WHEN {' AND '.join(empty)} THEN {sql_text(layout.if_blank)} ELSE {line} END"
    return line

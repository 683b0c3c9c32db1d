"""Looks at what a column of keys holds, and turns its numbers into machine integers and back."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial, reduce
from math import inf
from operator import itemgetter

from wardlog.codegen.numbers.values import ANY_VALUE, ENDLESS, MAX_SCALE, Kind, Values, values_of_keys
from wardlog.frontend.values.keys import QUOTIENT_PREFIX, encode, is_short_integer
from wardlog.runners.workspace.workspace import Workspace

from .by_key import dialect_of, selected
from .table import MemoryTable, RemoteTable, Row, StoredTable, Table

_SAMPLE = 200
_SLACK = Fraction(1, 10**12)
"""Bounds are found as floats, and moved outwards by this share."""

_KIND_TESTS = {
    Kind.QUOTED: "left({0}, 1) = chr(39)",
    Kind.ESCAPED: "contains({0}, '%')",
    Kind.TERM: "left({0}, 1) IN ('<', '@', '_')",
    Kind.TYPED: "left({0}, 1) = '^'",
    Kind.QUOTIENT: f"left({{0}}, {len(QUOTIENT_PREFIX)}) = '{QUOTIENT_PREFIX}'",
    Kind.UNICODE: "bit_length({0}) <> 8 * length({0})",
    Kind.TEXT: "NOT {1} AND left({0}, 1) NOT IN ('<', '@', '_', '^')",
}


def _summary(table: Table, aggregates: Sequence[str], workspace: Workspace) -> Row:
    text = dialect_of(table).value_type
    return selected(
        table, [f"coalesce(CAST({aggregate} AS {text}), '')" for aggregate in aggregates], workspace
    ).rows()[0]


class IntegerTable(StoredTable):
    """Some of its columns hold whole numbers only, and are stored as such."""

    def __init__(self, workspace: Workspace, stored: StoredTable, integers: Mapping[int, Values]) -> None:
        keys = [f"CAST(t.c{column} AS VARCHAR)" for column in range(stored.arity)]
        super().__init__(
            workspace, selected(stored, keys, workspace).query(workspace), stored.arity, len(stored)
        )
        self.typed, self.integers = stored, dict(integers)


def stored_for_survey(table: Table, columns: Collection[int], workspace: Workspace) -> Table:
    """Reads a file once. Those of these columns that start with whole numbers are converted on the way."""
    if not isinstance(table, StoredTable) or isinstance(table, IntegerTable) or table.is_stored:
        return table
    values = [f"t.c{column}" for column in range(table.arity)]
    sample = selected(table, values, workspace, f"LIMIT {_SAMPLE}").rows() if columns else []
    whole = [column for column in columns if sample and all(is_short_integer(row[column]) for row in sample)]
    if not whole:
        return table.stored()
    for column in whole:
        integer = f"TRY_CAST(t.c{column} AS BIGINT)"
        values[column] = f"CASE WHEN CAST({integer} AS VARCHAR) = t.c{column} THEN {integer} END"
    name, length = workspace.database.create(selected(table, values, workspace).query(workspace))
    stored, integers = StoredTable(workspace, f"SELECT * FROM {name}", table.arity, length), {}
    for column in whole:
        count, low, high = _summary(
            stored, [f"{name}(t.c{column})" for name in ("count", "min", "max")], workspace
        )
        if int(count) < length:
            workspace.database.execute(f"DROP TABLE {name}")
            return table.stored()
        integers[column] = Values(Fraction(low), Fraction(high))
    return IntegerTable(workspace, stored, integers)


def integer_bounds(table: StoredTable | RemoteTable, column: int, workspace: Workspace) -> Values | None:
    """None unless the column holds machine integers only."""
    known = table.integers if isinstance(table, StoredTable) else {}
    if column in known:
        return known[column]
    key, text = f"t.c{column}", dialect_of(table).value_type
    # On a cluster, a sample would cost as much as the test that it may spare.
    sample = (
        [] if isinstance(table, RemoteTable) else selected(table, [key], workspace, f"LIMIT {_SAMPLE}").rows()
    )
    if all(is_short_integer(key) for (key,) in sample):
        integer = f"TRY_CAST({key} AS BIGINT)"
        others = f"count_if(NOT coalesce(CAST({integer} AS {text}) = {key}, false))"
        strays, low, high = _summary(table, [others, f"min({integer})", f"max({integer})"], workspace)
        if strays in ("", "0"):
            known[column] = Values(Fraction(low), Fraction(high)) if low else Values()
    return known.get(column)


def survey(table: Table, column: int, workspace: Workspace, *, only_integers: bool) -> Values:
    """With `only_integers`, a large column that holds anything else is not looked into."""
    if isinstance(table, MemoryTable) or not len(table):
        return values_of_keys(row[column] for row in table.rows())
    if (bounds := integer_bounds(table, column, workspace)) is not None:
        return bounds
    if only_integers:
        return ANY_VALUE
    key = f"t.c{column}"
    is_number, size = dialect_of(table).call("is_number", key), f"TRY_CAST({key} AS DOUBLE)"
    scale = f"CASE WHEN contains({key}, '.') THEN length({key}) - instr({key}, '.') ELSE 0 END"
    aggregates = [
        f"{name}(CASE WHEN {is_number} THEN {value} END)"
        for name, value in (("min", size), ("max", size), ("max", scale))
    ]
    low, high, digits, strays = _summary(table, [*aggregates, f"count_if(NOT {is_number})"], workspace)
    kinds = Kind(0)
    if strays not in ("", "0"):
        counts = _summary(
            table, [f"count_if({test.format(key, is_number)})" for test in _KIND_TESTS.values()], workspace
        )
        kinds = reduce(
            Kind.__or__, [kind for kind, count in zip(_KIND_TESTS, counts, strict=True) if count != "0"]
        )
    if not digits:
        return Values(kinds=kinds)
    if int(digits) > MAX_SCALE or not math.isfinite(float(low or "nan") + float(high or "nan")):
        return Values(-inf, inf, ENDLESS, kinds)
    least, most = Fraction(float(low)), Fraction(float(high))
    return Values(least - abs(least) * _SLACK, most + abs(most) * _SLACK, int(digits), kinds)


def as_integers(table: Table, scales: Mapping[int, int], bits: int, workspace: Workspace) -> Table:
    """Each of these columns holds numbers only. They become counts of units of the column's scale."""
    if isinstance(table, MemoryTable):
        return _converted(
            table, {column: partial(_units, scale) for column, scale in scales.items() if scale}
        )
    dialect = dialect_of(table).with_integers_of(bits)
    if not scales:
        return table
    values = [f"CAST(t.c{column} AS {dialect.value_type})" for column in range(table.arity)]
    for column, scale in scales.items():
        values[column] = (
            dialect.call("units", values[column], scale)
            if scale
            else f"CAST(t.c{column} AS {dialect.integer_type})"
        )
    converted = selected(table.typed if isinstance(table, IntegerTable) else table, values, workspace)
    if isinstance(table, StoredTable) and isinstance(converted, StoredTable):
        converted.is_set = table.is_set
    return converted


def as_keys(table: Table, scales: Mapping[int, int], bits: int, workspace: Workspace) -> Table:
    if isinstance(table, MemoryTable):
        return _converted(table, {column: partial(_key, scale) for column, scale in scales.items() if scale})
    dialect = dialect_of(table).with_integers_of(bits)
    values = [f"t.c{column}" for column in range(table.arity)]
    for column, scale in scales.items():
        values[column] = dialect.number_key(f"CAST({values[column]} AS {dialect.integer_type})", scale)
    return selected(table, values, workspace) if scales else table


def _units(scale: int, key: str) -> str:
    whole, _, fraction = key.partition(".")
    return str(int(whole + fraction.ljust(scale, "0")))


def _key(scale: int, units: str) -> str:
    return encode(Decimal(f"{units}e-{scale}"))


def _converted(table: MemoryTable, converters: Mapping[int, Callable[[str], str]]) -> MemoryTable:
    if not converters:
        return table
    columns = [
        map(cache(converters.get(i, str)), map(itemgetter(i), table.rows())) for i in range(table.arity)
    ]
    return MemoryTable(list(zip(*columns, strict=True)), table.arity)

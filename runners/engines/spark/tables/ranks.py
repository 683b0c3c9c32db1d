"""The ranks for `<`. On Spark a rank is a text that sorts as the value does, so nothing has to be sorted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

from wardlog.frontend.values.numbers import leading_digits
from wardlog.frontend.values.order import NUMBERS, TEXTS, magnitude
from wardlog.runners.tables.table import Row

from .key_sql import is_number_sql, number_order, number_order_sql, starts_with_one_of, text_sql
from .table import FEW_ROWS, SparkTable, mapped, sent, stored, united


def ranks_table(columns: Sequence[SparkTable]) -> SparkTable:
    """Rows (key, kind, rank) for the keys in tables of one column."""
    storage, everything = columns[0].storage, united(columns)
    unordered = starts_with_one_of("c0", "<@_#")
    keys = stored(storage, f"SELECT DISTINCT c0 FROM ({everything.sql}) WHERE NOT {unordered}", 1)
    number = is_number_sql("c0")
    plain = stored(
        storage,
        f"SELECT c0, IF({number}, '{NUMBERS}', '{TEXTS}') AS c1, "
        f"IF({number}, {number_order_sql('c0')}, {text_sql('c0')}) AS c2 "
        f"FROM ({keys.sql}) WHERE NOT startswith(c0, '^')",
        3,
    )
    typed = SparkTable(storage, f"{keys.sql} WHERE startswith(c0, '^')", 1, len(keys) - len(plain))
    if not len(typed):
        return plain
    # Two different fractions part within as many digits as they have together.
    [longest] = keys.fetched("string(max(length(c0)))", f"WHERE startswith(c0, '^') OR {number}")
    ranked = partial(_typed_ranks, 3 * int(longest) + 20)
    if len(typed) < FEW_ROWS:
        return united([plain, sent(storage, list(ranked(typed.rows())), 3)])
    return united([plain, mapped(typed, ranked, 3)])


def _typed_ranks(digits: int, rows: Iterable[Row]) -> Iterator[Row]:
    """Typed literals and quotients are placed by their value, which only Python works out."""
    for (key,) in rows:
        if place := magnitude(key):
            kind, value = place
            near = leading_digits(value, digits) if isinstance(value, Fraction) else Decimal(value)
            yield key, str(kind), number_order(near)

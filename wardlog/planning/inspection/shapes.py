"""The shapes of values: kinds that are fine enough to show which values look alike, and yet never match."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum, auto
from functools import cache

from wardlog.frontend.values.keys import MISSING_KEY, NUMBER_CELL
from wardlog.frontend.values.types import XSD
from wardlog.runners.sources.casting.columns import other_numbers
from wardlog.runners.sources.cells import EMPTY
from wardlog.runners.tables.by_key import dialect_of, match_sql, selected
from wardlog.runners.tables.key_sql import starts_with_a_letter
from wardlog.runners.tables.table import StoredTable, Table, is_quick_in_python
from wardlog.runners.tables.typed_columns import IntegerTable, integer_bounds
from wardlog.runners.workspace.workspace import Workspace


class Shape(IntEnum):
    """Of two that clash, the earlier is more likely the one to mend."""

    EMPTY = auto()
    MISSING = auto()
    NUMERAL = auto()
    """Text that spells a number."""
    PADDED = auto()
    """Digits after a leading zero."""
    AMOUNT = auto()
    """Such as 60% and $60."""
    LOCAL_DATE = auto()
    """In any spelling that does not sort."""
    SLASHED_DATE = auto()
    OFFSET_TIMESTAMP = auto()
    T_TIMESTAMP = auto()
    UTC_TIMESTAMP = auto()
    TIMESTAMP = auto()
    DATE = auto()
    CAPITAL_TRUTH = auto()
    TRUTH = auto()
    TEXT = auto()
    BOOLEAN = auto()
    TERM = auto()
    NUMBER = auto()
    ANY = auto()
    """Not looked into."""


_DAY, _TIME = "[0-9]{4}-[0-9]{2}-[0-9]{2}", "[0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:[.][0-9]+)?)?"
_PART, _MONTH = "[0-9]{1,2}", "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_TRUTH_WORDS = ("true", "false", "True", "False", "TRUE", "FALSE")
_PATTERNS = {
    Shape.NUMBER: NUMBER_CELL,
    Shape.EMPTY: "'",
    Shape.NUMERAL: f"'{NUMBER_CELL}|{other_numbers('.')}",
    Shape.PADDED: "0[0-9]+",
    Shape.AMOUNT: "[$€£¥] ?-?[0-9][0-9.,]*|-?[0-9][0-9.,]* ?(?:%25|[$€£¥])",
    Shape.DATE: _DAY,
    Shape.TIMESTAMP: f"{_DAY} {_TIME}",
    Shape.UTC_TIMESTAMP: f"{_DAY} {_TIME}[+]00:00",
    Shape.T_TIMESTAMP: f"{_DAY}T{_TIME}(?:Z|[+]00:00)?",
    Shape.OFFSET_TIMESTAMP: f"{_DAY}[ T]{_TIME} ?(?:Z|UTC|[-+][0-9:]+)",
    Shape.SLASHED_DATE: "[0-9]{4}/[0-9]{2}/[0-9]{2}",
    Shape.LOCAL_DATE: (
        f"(?:{_PART}/{_PART}/(?:[0-9]{{2}}){{1,2}}|(?:{_PART}-{_PART}-|{_PART}[.]{_PART}[.])[0-9]{{4}}"
        f"|[0-9]{{4}}[-/]{_PART}[-/]{_PART}|{_PART}[- ]{_MONTH}[- ][0-9]{{4}}|{_MONTH} {_PART}, [0-9]{{4}})(?: .*)?"
    ),
    Shape.TRUTH: "|".join(_TRUTH_WORDS[:2]),
    Shape.CAPITAL_TRUTH: "|".join(_TRUTH_WORDS[2:]),
    Shape.MISSING: "\\" + MISSING_KEY,
    Shape.BOOLEAN: f"\\^{XSD}boolean .*",
    Shape.TERM: "[<@^_].*",
}
"""The first that fits holds, and TEXT if none does."""
_SHAPES = [Shape.TEXT, *_PATTERNS]
_COMMON = {
    Shape.NUMBER: NUMBER_CELL,
    Shape.TEXT: rf"(?!(?:{'|'.join(_TRUTH_WORDS)})\n)[A-Za-z][^,\n]*+",
    Shape.DATE: _DAY,
}
"""What fits one of these has that shape. Clean data seldom needs more, and `_PATTERNS` are slow to compile."""
_match_common = re.compile("|".join(rf"((?:{key}\n)++)" for key in _COMMON.values())).fullmatch
_COMMON_SHAPES = [None, *_COMMON]

MOMENTS = frozenset(shape for shape in Shape if Shape.LOCAL_DATE <= shape <= Shape.DATE)
TRUTHS = frozenset({Shape.BOOLEAN, Shape.TRUTH, Shape.CAPITAL_TRUTH})
TEXTS = frozenset(shape for shape in Shape if Shape.NUMERAL <= shape <= Shape.TEXT)


@cache
def _any_shape() -> re.Pattern[str]:
    return re.compile("|".join(f"({pattern})" for pattern in _PATTERNS.values()))


def _matched_shape(key: str) -> Shape:
    match = _any_shape().fullmatch(key)
    return _SHAPES[match.lastindex or 0] if match else Shape.TEXT


def _common_shape(keys: Sequence[str]) -> Shape | None:
    match = _match_common("\n".join([*keys, ""]))
    return _COMMON_SHAPES[match.lastindex or 0] if match else None


def shape_of(key: str) -> Shape:
    return Shape.EMPTY if key == EMPTY else _common_shape([key]) or _matched_shape(key)


def shape_sql(table: Table, column: int) -> str:
    """The first tests spare most keys the patterns."""
    key, dialect = f"t.c{column}", dialect_of(table)
    is_word = starts_with_a_letter(key)
    truths = ", ".join(map(dialect.text, _TRUTH_WORDS))
    patterns = {Shape.NUMBER: NUMBER_CELL, Shape.DATE: _DAY, **_PATTERNS}
    cases = [
        f"WHEN {is_word} AND {key} NOT IN ({truths}) AND NOT contains({key}, ',') THEN {Shape.TEXT}",
        *(f"WHEN {match_sql(table, column, pattern)} THEN {shape}" for shape, pattern in patterns.items()),
    ]
    return f"CASE {' '.join(cases)} ELSE {Shape.TEXT} END"


def _of_keys(keys: Sequence[str]) -> Counter[Shape]:
    if shape := _common_shape(keys):
        return Counter({shape: len(keys)})
    counts: Counter[Shape] = Counter()
    for key, count in Counter(keys).items():
        counts[_matched_shape(key)] += count
    return counts


def count_shapes(table: Table, columns: Sequence[int], workspace: Workspace) -> list[Counter[Shape]]:
    """For each of the columns."""
    if not columns or is_quick_in_python(table):
        rows = table.rows() if columns else ()
        return [_of_keys([row[column] for row in rows]) for column in columns]
    integers: set[int] = set()
    if isinstance(table, StoredTable) and table.is_stored:  # A run that computes needs the bounds anyway.
        integers.update(column for column in columns if integer_bounds(table, column, workspace) is not None)
    elif isinstance(table, IntegerTable):
        integers.update(table.integers)
    others = iter(_counted_in_sql(table, [c for c in columns if c not in integers], workspace))
    return [Counter({Shape.NUMBER: len(table)}) if c in integers else next(others) for c in columns]


def _counted_in_sql(table: Table, columns: Sequence[int], workspace: Workspace) -> list[Counter[Shape]]:
    """In one pass."""
    if not columns:
        return []
    as_text = f"CAST({{}} AS {dialect_of(table).value_type})".format
    values = [*(as_text(shape_sql(table, column)) for column in columns), as_text("count(*)")]
    groups = ", ".join(str(number) for number in range(1, len(values)))
    counts = [Counter[Shape]() for _ in columns]
    for *shapes, count in selected(table, values, workspace, f"GROUP BY {groups}").rows():
        for counter, shape in zip(counts, shapes, strict=True):
            counter[Shape(int(shape))] += int(count)
    return counts
